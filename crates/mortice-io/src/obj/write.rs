//! Writes OBJ. Corners have their own normals and texture coordinates, so no vertex is split.

use std::io::{self, Write};

use mortice_appearance::{Colour, Material};
use mortice_mesh::{Attributes, Channel, Mesh};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mtl;
use crate::colouring::VertexColours;
use crate::print;
use crate::side_files::{self, Images, SideFile};

/// Triangles of one colour each become materials up to this many colours. Viewers draw each material apart, and stall.
const MOST_COLOURS: usize = 4096;

/// With a `stem`, it names the library that [`side_files`] gives.
pub(crate) fn write(mesh: &Mesh, stem: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b"# mortice, millimetres\n")?;
    let Some(attributes) = mesh.attributes() else {
        print::records(out, mesh.positions(), |bytes, &position| print::point_line(bytes, "v ", position))?;
        return print::records(out, mesh.triangles(), |bytes, corners| {
            print::index_line(bytes, "f ", corners.map(|at| at + 1));
        });
    };
    let colours = vertex_colours(mesh);
    let library = Library::new(attributes, colours.is_none());
    if let Some(stem) = stem.filter(|_| !library.materials.is_empty()) {
        writeln!(out, "mtllib {}", side_files::name(stem, ".mtl"))?;
    }
    print::numbered(out, mesh.positions().len(), |bytes, vertex| {
        bytes.push(b'v');
        print::reals(bytes, &mesh.positions()[vertex].to_array());
        if let Some(VertexColours { colours, .. }) = &colours {
            // White leaves a material's colour as it is.
            print::reals(bytes, &colours[vertex].map_or([1.0; 3], Colour::rgb));
        }
        bytes.push(b'\n');
    })?;
    let [tex_coords, normals] = [attributes.tex_coords(), attributes.normals()].map(|it| it.map(Channel::deduplicated));
    for (keyword, channel) in [(b"vt", &tex_coords), (b"vn", &normals)] {
        let Some(channel) = channel else { continue };
        print::numbered(out, channel.rows().len(), |bytes, row| {
            bytes.extend(keyword);
            print::reals(bytes, channel.row(row as u32));
            bytes.push(b'\n');
        })?;
    }
    print::numbered(out, mesh.triangles().len(), |bytes, triangle| {
        let place = library.places[triangle];
        if place != triangle.checked_sub(1).and_then(|before| library.places[before]) {
            bytes.extend(format!("usemtl {}\n", place.map_or(mtl::BARE, |place| &library.materials[place].0)).bytes());
        }
        let rows = [&tex_coords, &normals].map(|channel| channel.as_ref()?.indices(triangle));
        face_line(bytes, [Some(mesh.triangles()[triangle]), rows[0], rows[1]]);
    })
}

/// The vertices, the texture coordinates and the normals.
fn face_line(bytes: &mut Vec<u8>, indices: [Option<[u32; 3]>; 3]) {
    let used = &indices[..=indices.iter().rposition(Option::is_some).unwrap_or(0)];
    bytes.push(b'f');
    for corner in 0..3 {
        for (indices, separator) in used.iter().zip(*b" //") {
            bytes.push(separator);
            indices.inspect(|indices| print::index(bytes, indices[corner] + 1));
        }
    }
    bytes.push(b'\n');
}

pub(crate) fn side_files(mesh: &Mesh, stem: &str) -> Vec<SideFile> {
    let library = mesh.attributes().map(|attributes| Library::new(attributes, vertex_colours(mesh).is_none()));
    let Some(library) = library.filter(|library| !library.materials.is_empty()) else { return Vec::new() };
    let images = Images::of(mesh);
    let bytes = mtl::text(&library.materials, library.places.contains(&None), &images, stem);
    images.files(stem).chain([SideFile { name: side_files::name(stem, ".mtl"), bytes }]).collect()
}

/// The corner colours of a mesh as those of its vertices, unless materials hold them better.
pub(crate) fn vertex_colours(mesh: &Mesh) -> Option<VertexColours> {
    let channel = mesh.attributes()?.colours()?;
    let colour = |row: &[f64]| Colour::from_rgba([row[0], row[1], row[2], row[3]]);
    let colours = VertexColours::new(mesh, |triangle| Some(channel.corners(triangle)?.map(colour)));
    let is_exact = !colours.has_seams && channel.is_complete() && channel.rows().all(|row| row[3] == 1.0);
    let suits_materials =
        || channel.is_constant_over_triangles() && channel.deduplicated().rows().len() <= MOST_COLOURS;
    (is_exact || !suits_materials()).then_some(colours)
}

/// The materials that a file uses, each with a name of its own.
struct Library {
    materials: Vec<(String, Material)>,
    /// Of each triangle's.
    places: Vec<Option<usize>>,
}

impl Library {
    /// With `takes_colours`, the corner colours are part of the materials.
    fn new(attributes: &Attributes, takes_colours: bool) -> Self {
        let colours = attributes.colours().filter(|_| takes_colours).map(Channel::deduplicated);
        let (mut materials, mut known, mut names) = (Vec::new(), FxHashMap::default(), FxHashSet::default());
        names.extend([mtl::BARE, "(null)"].map(String::from));
        let places = (0..attributes.triangle_count()).map(|triangle| {
            let key = (attributes.material_index(triangle), colours.as_ref().and_then(|it| it.indices(triangle)));
            let add = || {
                let mut material = attributes.material(triangle).cloned().unwrap_or_default();
                if let Some([colour, ..]) = key.1.and_then(|_| attributes.corner_colours(triangle)) {
                    material = material.with_colour(colour);
                }
                let mut name = preferred_name(&material);
                while !names.insert(name.clone()) {
                    name = format!("{name}_{}", materials.len() + 1);
                }
                materials.push((name, material));
                materials.len() - 1
            };
            (key != (None, None)).then(|| *known.entry(key).or_insert_with(add))
        });
        let places = places.collect();
        Self { materials, places }
    }
}

/// Many readers take only one word for a name.
fn preferred_name(material: &Material) -> String {
    match (material.name(), material.colour()) {
        (Some(name), _) => print::word(name),
        (None, Some(colour)) => colour.to_string().replace('#', "colour_"),
        (None, None) => "material".into(),
    }
}
