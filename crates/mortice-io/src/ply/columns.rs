//! The properties of vertices and faces, as attributes.

use std::path::Path;

use mortice_appearance::Material;
use mortice_mesh::{Attributes, Channel, Semantic};
use rustc_hash::FxHashMap;

use crate::builder::{MeshBuilder, Origin};
use crate::colouring::full_scale;
use crate::side_files::Folder;
use crate::values::Scalar;
use crate::{MeshFile, ParseError};

/// Each property takes memory for every triangle, however little the file spends on it. Scanners write about ten.
const MOST_PROPERTIES: usize = 64;

/// The names under which programs write each kind of value.
const COLOURS: [[&str; 4]; 3] = [
    ["red", "green", "blue", "alpha"],
    ["diffuse_red", "diffuse_green", "diffuse_blue", "diffuse_alpha"],
    ["r", "g", "b", "a"],
];
const NORMALS: [&str; 3] = ["nx", "ny", "nz"];
const TEX_COORDS: [[&str; 2]; 4] = [["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];
/// The lists of a face that have values for each corner, and the index of its texture, as MeshLab names them.
pub(super) const CORNER_COLOURS: &str = "color";
pub(super) const CORNER_NORMALS: &str = "wnormal";
pub(super) const CORNER_TEX_COORDS: &str = "texcoord";
pub(super) const TEXTURE: &str = "texnumber";

/// Whether a reader could take properties of these names for something else than a caller's own.
pub(super) fn is_reserved(name: &str, is_present: impl Fn(&str) -> bool) -> bool {
    let fixed =
        ["x", "y", "z", "vertex_indices", "vertex_index", CORNER_COLOURS, CORNER_NORMALS, CORNER_TEX_COORDS, TEXTURE];
    let is_among = |names: &[&str]| names.iter().any(|other| other.eq_ignore_ascii_case(name));
    let mut groups = COLOURS.iter().map(|names| &names[..3]).chain(TEX_COORDS.iter().map(|names| &names[..]));
    [&fixed[..], &COLOURS[0], &NORMALS].into_iter().any(is_among)
        || groups.any(|names| is_among(names) && names.iter().all(|name| is_present(name)))
}

/// What a property has one value for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Domain {
    Vertex,
    Face,
    /// A list of a face.
    Corner,
}

/// A property that is kept. Its values are in the builder's column of the same index; a list's start with its length.
pub(super) struct Column {
    pub name: String,
    pub domain: Domain,
    pub scalar: Scalar,
}

/// The mesh of `builder`, with the attributes in its columns.
pub(super) fn finish(
    mut builder: MeshBuilder,
    columns: &[Column],
    textures: &[&[u8]],
    folder: Option<&Path>,
) -> Result<MeshFile, ParseError> {
    if columns.is_empty() || builder.face_count() == 0 {
        return builder.finish();
    }
    let (mut values, sizes) = (std::mem::take(&mut builder.columns), builder.face_sizes().to_vec());
    values.resize(columns.len(), Vec::new());
    let vertex_count = builder.vertex_count();
    let (mut file, origins) = builder.finish_with_origins()?;
    let unread =
        columns.iter().enumerate().rev().map(|(place, it)| ((it.domain, it.name.to_lowercase()), place)).collect();
    let mut table = Table { columns, values, unread, vertex_count, sizes, origins };

    let numbers = table.take(Domain::Face, &[TEXTURE]).map(|places| std::mem::take(&mut table.values[places[0]]));
    let texture =
        |origin: &Origin| numbers.as_ref().and_then(|all| all.get(origin.face as usize)).map_or(0.0, |&it| it);
    let untextured: Vec<bool> = table.origins.iter().map(|origin| texture(origin) < 0.0).collect();
    let tex_coords = table.tex_coords(&untextured);
    let mut attributes = Attributes::new(table.origins.len());
    if let Some(Ok(tex_coords)) = &tex_coords {
        let (materials, places) = materials(textures, folder, &mut file.warnings);
        let indices = table.origins.iter().enumerate().map(|(triangle, origin)| {
            tex_coords.indices(triangle).filter(|_| !untextured[triangle]).and(*places.get(texture(origin) as usize)?)
        });
        attributes = attributes.with_materials(&materials, indices).expect("each triangle has a texture or none");
    }
    let known =
        [(Semantic::Colour, table.colours()), (Semantic::Normal, table.normals()), (Semantic::TexCoord, tex_coords)];
    let known = known.into_iter().filter_map(|(semantic, channel)| Some((semantic, channel?)));
    let properties = table.properties(&mut file.warnings);
    Ok(file.with_attributes(attributes, known.chain(properties)))
}

/// A material for each texture that can be read, and its place among those.
fn materials(names: &[&[u8]], folder: Option<&Path>, warnings: &mut Vec<String>) -> (Vec<Material>, Vec<Option<u32>>) {
    let (mut folder, mut materials, mut fault) = (Folder::new(folder), Vec::new(), None);
    let places = names.iter().map(|name| {
        let texture = folder.texture(None, name).map_err(|cause| _ = fault.get_or_insert(cause)).ok()?;
        materials.push(Material::new().with_texture(texture));
        Some(materials.len() as u32 - 1)
    });
    let places = places.collect();
    warnings.extend(fault.map(|cause| format!("{cause}, so some faces have no texture")));
    (materials, places)
}

/// A channel, or why its values make none.
type Parsed = Result<Channel, String>;

struct Table<'a> {
    columns: &'a [Column],
    values: Vec<Vec<f64>>,
    /// The places of the columns that have no meaning yet, by their names in lower case.
    unread: FxHashMap<(Domain, String), usize>,
    vertex_count: usize,
    /// Of each face.
    sizes: Vec<u32>,
    origins: Vec<Origin>,
}

impl Table<'_> {
    /// The places of these columns, if all are there.
    fn take(&mut self, domain: Domain, names: &[&str]) -> Option<Vec<usize>> {
        let keys: Vec<_> = names.iter().map(|name| (domain, name.to_lowercase())).collect();
        keys.iter()
            .all(|key| self.unread.contains_key(key))
            .then(|| keys.iter().filter_map(|key| self.unread.remove(key)).collect())
    }

    /// The values of these columns as a channel, after `change` has seen each column's. NaN all over is no value.
    fn channel(&mut self, places: &[usize], change: impl Fn(Scalar, &mut [f64])) -> Parsed {
        let domain = self.columns[places[0]].domain;
        let mut columns: Vec<_> = places.iter().map(|&place| std::mem::take(&mut self.values[place])).collect();
        let (mut width, mut corner_rows) = (places.len(), Vec::new());
        if domain == Domain::Corner {
            (columns[0], corner_rows, width) =
                lists(&columns[0], &self.sizes).ok_or("the lists do not fit the faces")?;
        }
        places.iter().zip(&mut columns).for_each(|(&place, values)| change(self.columns[place].scalar, values));
        let count = if domain == Domain::Vertex { self.vertex_count } else { self.sizes.len() };
        let values = match domain {
            Domain::Corner => columns.swap_remove(0),
            _ if columns.iter().any(|values| values.len() != count) => return Err("only some elements have it".into()),
            _ => (0..count).flat_map(|row| columns.iter().map(move |values| values[row])).collect(),
        };
        let has_value = |&row: &u32| !values[row as usize * width..][..width].iter().all(|value| value.is_nan());
        let indices = self.origins.iter().map(|origin| {
            let rows = match domain {
                Domain::Vertex => origin.vertices,
                Domain::Face => [origin.face; 3],
                Domain::Corner => {
                    let [a, b, c] = origin.corners.map(|corner| corner_rows[corner as usize]);
                    [a?, b?, c?]
                }
            };
            rows.iter().any(has_value).then_some(rows)
        });
        let indices: Vec<_> = indices.collect();
        Channel::indexed(width, values, indices).map_err(|error| error.to_string())
    }

    fn colours(&mut self) -> Option<Parsed> {
        let mut found = Vec::from_iter(self.take(Domain::Corner, &[CORNER_COLOURS]));
        for domain in [Domain::Vertex, Domain::Face] {
            found.extend(
                COLOURS.iter().find_map(|names| self.take(domain, names).or_else(|| self.take(domain, &names[..3]))),
            );
        }
        // Where vertices and faces both have colours, one set is often just a program's default.
        let varies = |&place: &usize| self.values[place].iter().any(|&value| value != self.values[place][0]);
        let places = found.iter().find(|places| places.iter().any(varies)).or(found.first())?;
        // One dark column says nothing of the scale, which the three primaries share.
        let primaries = places.iter().take(3).filter(|_| places.len() > 1).map(|&place| &self.values[place]);
        let largest = primaries.flatten().fold(0.0, |most: f64, &value| most.max(value));
        Some(self.channel(places, |scalar, values| {
            let largest = values.iter().fold(largest, |most, &value| most.max(value));
            let scale = match scalar {
                Scalar::F32 | Scalar::F64 => full_scale(&[largest]),
                Scalar::U16 if largest > 255.0 => u16::MAX.into(),
                _ => 255.0,
            };
            values.iter_mut().for_each(|value| *value /= scale);
        }))
    }

    fn normals(&mut self) -> Option<Parsed> {
        let found = [(Domain::Corner, &[CORNER_NORMALS][..]), (Domain::Vertex, &NORMALS), (Domain::Face, &NORMALS)];
        let places = found.map(|(domain, names)| self.take(domain, names)).into_iter().flatten().next()?;
        Some(self.channel(&places, |_, _| {}))
    }

    /// A face that has no texture, and only zeros for coordinates, has none.
    fn tex_coords(&mut self, untextured: &[bool]) -> Option<Parsed> {
        let of_vertices = TEX_COORDS.iter().find_map(|names| self.take(Domain::Vertex, names));
        let places = self.take(Domain::Corner, &[CORNER_TEX_COORDS]).or(of_vertices)?;
        Some(self.channel(&places, |_, _| {}).and_then(|all| {
            let is_blank = |triangle| untextured[triangle] && all.corners(triangle) == Some([&[0.0; 2][..]; 3]);
            let indices = (0..untextured.len()).map(|triangle| all.indices(triangle).filter(|_| !is_blank(triangle)));
            Channel::indexed(all.width(), all.rows().flatten().copied().collect(), indices).map_err(|it| it.to_string())
        }))
    }

    /// All the other columns. Those named `name_0`, `name_1` and so on are one property.
    fn properties(&mut self, warnings: &mut Vec<String>) -> Vec<(Semantic, Parsed)> {
        let mut properties: Vec<(Semantic, Parsed)> = Vec::new();
        for Column { name, domain, .. } in self.columns {
            let Some(mut places) = self.take(*domain, &[name]) else { continue };
            if properties.len() == MOST_PROPERTIES {
                warnings.push(format!("skipped all properties after the first {MOST_PROPERTIES}"));
                break;
            }
            let stem = name.strip_suffix("_0").filter(|_| *domain != Domain::Corner);
            while let Some(more) = stem.and_then(|stem| self.take(*domain, &[&format!("{stem}_{}", places.len())])) {
                places.extend(more);
            }
            let mut name = stem.filter(|_| places.len() > 1).unwrap_or(name).to_owned();
            while properties.iter().any(|(semantic, _)| *semantic == Semantic::property(&name)) {
                name = format!("face_{name}");
            }
            properties.push((Semantic::property(&name), self.channel(&places, |_, _| {})));
        }
        properties
    }
}

/// The items of one list for each face, the row of each corner, and the width of a row. A list may be empty.
fn lists(mut column: &[f64], sizes: &[u32]) -> Option<(Vec<f64>, Vec<Option<u32>>, usize)> {
    let (mut values, mut rows, mut width) = (Vec::with_capacity(column.len()), Vec::new(), None);
    for &size in sizes {
        let length = *column.split_off_first()? as usize;
        if length == 0 {
            rows.extend((0..size).map(|_| None));
            continue;
        }
        let width = *width.get_or_insert(length.checked_div(size as usize)?);
        if length != width * size as usize {
            return None;
        }
        rows.extend((0..size).map(|corner| Some((values.len() / width) as u32 + corner)));
        values.extend_from_slice(column.split_off(..length)?);
    }
    Some((values, rows, width.unwrap_or(1)))
}
