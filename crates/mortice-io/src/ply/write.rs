//! Writes PLY. Values go with the vertices or the faces if they can, and else in a list for each face, so that no
//! vertex is split.

use std::io::{self, Write};

use mortice_appearance::Colour;
use mortice_mesh::{Attributes, Channel, Mesh, Semantic};
use rustc_hash::FxHashSet;

use super::columns::{CORNER_COLOURS, CORNER_NORMALS, CORNER_TEX_COORDS, TEXTURE, is_reserved};
use crate::colouring::{VertexColours, neutral};
use crate::side_files::Images;
use crate::{Encoding, off, print};

/// With a `stem`, it names the textures that are its side files.
pub(crate) fn write(mesh: &Mesh, encoding: Encoding, stem: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    let images = Images::of(mesh);
    let mut fields = Fields { mesh, of_vertices: Vec::new(), of_faces: Vec::new() };
    mesh.attributes().inspect(|attributes| fields.add_all(attributes, &images));

    let format = if encoding == Encoding::Text { "ascii" } else { "binary_little_endian" };
    writeln!(out, "ply\nformat {format} 1.0\ncomment mortice, millimetres")?;
    if let Some(stem) = stem {
        (0..images.len()).try_for_each(|place| writeln!(out, "comment TextureFile {}", images.name(place, stem)))?;
    }
    writeln!(
        out,
        "element vertex {}\nproperty double x\nproperty double y\nproperty double z",
        mesh.positions().len()
    )?;
    fields.of_vertices.iter().try_for_each(|field| field.declare(out))?;
    writeln!(out, "element face {}\nproperty list uchar int vertex_indices", mesh.triangles().len())?;
    fields.of_faces.iter().try_for_each(|field| field.declare(out))?;
    writeln!(out, "end_header")?;

    let print = |fields: &[Field<'_>], bytes: &mut Vec<u8>, record| {
        fields.iter().for_each(|field| field.print(bytes, record, encoding));
    };
    if encoding == Encoding::Text {
        let of_vertex = |bytes: &mut Vec<u8>, vertex| print(&fields.of_vertices, bytes, vertex);
        return off::write_records(mesh, out, of_vertex, |bytes, face| print(&fields.of_faces, bytes, face));
    }
    print::numbered(out, mesh.positions().len(), |bytes, vertex| {
        bytes.extend_from_slice(mesh.positions()[vertex].to_array().map(f64::to_le_bytes).as_flattened());
        print(&fields.of_vertices, bytes, vertex);
    })?;
    print::numbered(out, mesh.triangles().len(), |bytes, face| {
        bytes.push(3);
        bytes.extend_from_slice(mesh.triangles()[face].map(u32::to_le_bytes).as_flattened());
        print(&fields.of_faces, bytes, face);
    })
}

#[derive(Clone, Copy)]
enum Type {
    Byte,
    Int,
    Float,
    Double,
}

impl Type {
    fn name(self) -> &'static str {
        ["uchar", "int", "float", "double"][self as usize]
    }

    fn print(self, bytes: &mut Vec<u8>, value: f64, encoding: Encoding) {
        match (encoding, self) {
            (Encoding::Text, _) => print::reals(bytes, &[value]),
            (_, Self::Byte) => bytes.push(value as u8),
            (_, Self::Int) => bytes.extend((value as i32).to_le_bytes()),
            (_, Self::Float) => bytes.extend((value as f32).to_le_bytes()),
            (_, Self::Double) => bytes.extend(value.to_le_bytes()),
        }
    }
}

/// Some properties of an element, or one list.
struct Field<'a> {
    names: Vec<String>,
    /// Of a list. It is the same for each face, which some readers need.
    length: Option<usize>,
    kind: Type,
    /// From the index of a record, and that of a number in it.
    value: Box<dyn Fn(usize, usize) -> f64 + Sync + 'a>,
}

impl<'a> Field<'a> {
    fn scalars(names: &[impl ToString], kind: Type, value: impl Fn(usize, usize) -> f64 + Sync + 'a) -> Self {
        Self { names: names.iter().map(ToString::to_string).collect(), length: None, kind, value: Box::new(value) }
    }

    /// `width` numbers for each corner. `value` takes a face, a corner and the index of a number there.
    fn list(name: &str, kind: Type, width: usize, value: impl Fn(usize, usize, usize) -> f64 + Sync + 'a) -> Self {
        Self {
            length: Some(3 * width),
            ..Self::scalars(&[name], kind, move |face, at| value(face, at / width, at % width))
        }
    }

    fn length_type(&self) -> Option<Type> {
        self.length.map(|length| if length <= u8::MAX.into() { Type::Byte } else { Type::Int })
    }

    fn declare(&self, out: &mut dyn Write) -> io::Result<()> {
        let list = self.length_type().map_or(String::new(), |kind| format!("list {} ", kind.name()));
        self.names.iter().try_for_each(|name| writeln!(out, "property {list}{} {name}", self.kind.name()))
    }

    fn print(&self, bytes: &mut Vec<u8>, record: usize, encoding: Encoding) {
        let count = self.length.unwrap_or(self.names.len());
        self.length_type().inspect(|kind| kind.print(bytes, count as f64, encoding));
        (0..count).for_each(|at| self.kind.print(bytes, (self.value)(record, at), encoding));
    }
}

struct Fields<'a> {
    mesh: &'a Mesh,
    of_vertices: Vec<Field<'a>>,
    of_faces: Vec<Field<'a>>,
}

impl<'a> Fields<'a> {
    fn add_all(&mut self, attributes: &'a Attributes, images: &'a Images<'a>) {
        if let Some(normals) = attributes.normals() {
            self.add(normals, &["nx", "ny", "nz"], (CORNER_NORMALS, Type::Float), 0.0);
        }
        self.add_colours(attributes);
        if let Some(tex_coords) = attributes.tex_coords() {
            self.add_tex_coords(attributes, tex_coords, images);
        }
        let own = || {
            attributes.channels().filter_map(|(semantic, channel)| match semantic {
                Semantic::Property(name) => Some((print::word(name), channel)),
                _ => None,
            })
        };
        let (given, mut taken) =
            (own().map(|(name, _)| name.to_lowercase()).collect::<FxHashSet<_>>(), FxHashSet::default());
        for (mut name, channel) in own() {
            let columns = |name: &str| match channel.width() {
                1 => vec![name.to_owned()],
                width => (0..width).map(|at| format!("{name}_{at}")).collect(),
            };
            let all = |name: &str| columns(name).into_iter().chain([name.to_owned()]).map(|name| name.to_lowercase());
            while is_reserved(&name, |other| given.contains(other)) || all(&name).any(|name| taken.contains(&name)) {
                name.push('_');
            }
            taken.extend(all(&name));
            self.add(channel, &columns(&name), (&name, Type::Double), f64::NAN);
        }
    }

    /// `blank` stands for the values that a triangle lacks.
    fn add(&mut self, channel: &'a Channel, names: &[impl ToString], (list, kind): (&str, Type), blank: f64) {
        let value = move |face, corner: usize, at: usize| channel.corners(face).map_or(blank, |rows| rows[corner][at]);
        if let Some(rows) = channel.at_vertices(self.mesh) {
            let value = move |vertex: usize, at: usize| rows[vertex].map_or(blank, |row| row[at]);
            self.of_vertices.push(Field::scalars(names, Type::Double, value));
        } else if channel.is_constant_over_triangles() {
            self.of_faces.push(Field::scalars(names, Type::Double, move |face, at| value(face, 0, at)));
        } else {
            self.of_faces.push(Field::list(list, kind, channel.width(), value));
        }
    }

    fn add_colours(&mut self, attributes: &'a Attributes) {
        if attributes.colours().is_none() && attributes.materials().iter().all(|it| it.colour().is_none()) {
            return;
        }
        let shown = move |face| {
            // White leaves a texture as it is.
            let blank = if attributes.is_coloured(face) { Colour::new(1.0, 1.0, 1.0) } else { neutral() };
            attributes.corner_colours(face).unwrap_or([blank; 3])
        };
        let names = ["red", "green", "blue", "alpha"];
        let byte = |colour: Colour, at: usize| f64::from(colour.to_bytes()[at]);
        let VertexColours { colours, has_seams } = VertexColours::new(self.mesh, |face| Some(shown(face)));
        if has_seams && attributes.colours().is_none_or(Channel::is_constant_over_triangles) {
            return self.of_faces.push(Field::scalars(&names, Type::Byte, move |face, at| byte(shown(face)[0], at)));
        }
        // Few programs read the list, so the vertices have the nearest that they can hold.
        let colours = if has_seams {
            VertexColours::new(self.mesh, |face| attributes.corner_colours(face)).colours
        } else {
            colours
        };
        let of_vertex = move |vertex: usize, at| byte(colours[vertex].unwrap_or_else(neutral), at);
        self.of_vertices.push(Field::scalars(&names, Type::Byte, of_vertex));
        if has_seams {
            let is_opaque = (0..attributes.triangle_count()).flat_map(shown).all(|colour| colour.opacity() == 1.0);
            let value = move |face, corner: usize, at: usize| shown(face)[corner].rgba()[at];
            self.of_faces.push(Field::list(CORNER_COLOURS, Type::Float, if is_opaque { 3 } else { 4 }, value));
        }
    }

    fn add_tex_coords(&mut self, attributes: &'a Attributes, channel: &'a Channel, images: &'a Images<'a>) {
        match channel.at_vertices(self.mesh) {
            Some(_) => self.add(channel, &["s", "t"], (CORNER_TEX_COORDS, Type::Float), 0.0),
            None => self.of_faces.push(Field::list(CORNER_TEX_COORDS, Type::Float, 2, move |face, corner, at| {
                channel.corners(face).map_or(0.0, |rows| rows[corner][at])
            })),
        }
        let number = move |face| match attributes.material(face).and_then(|material| material.texture()) {
            _ if channel.indices(face).is_none() => -1.0,
            Some(texture) => images.place(texture) as f64,
            None if images.len() == 0 => 0.0,
            None => -1.0,
        };
        if (0..attributes.triangle_count()).any(|face| number(face) != 0.0) {
            self.of_faces.push(Field::scalars(&[TEXTURE], Type::Int, move |face, _| number(face)));
        }
    }
}
