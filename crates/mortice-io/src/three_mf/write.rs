//! Writing a model as objects, components and build items.

use std::borrow::Borrow;
use std::io::{self, BufWriter, Cursor, Write};

use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::xml::escaped;
use super::{OURS, RELATIONSHIPS, USUAL_MODEL};
use crate::variants::{self, Variant};
use crate::{Content, Instance, Mesh, Model, print};

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const CONTENT_TYPES_XML: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS_XML: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MIRROR: DMat3 = DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0));

pub(crate) fn write<S: Borrow<Mesh>>(model: &Model<S>, out: &mut dyn Write) -> io::Result<()> {
    let model = variants::of(model, without_mirror)?;
    // A fixed date keeps the bytes the same from run to run.
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default()).compression_level(Some(2));
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("[Content_Types].xml", CONTENT_TYPES_XML), (RELATIONSHIPS, RELATIONSHIPS_XML)] {
        zip.start_file(name, options)?;
        writeln!(zip, "{XML_DECLARATION}\n{text}")?;
    }
    zip.start_file(USUAL_MODEL, options)?;
    let mut xml = BufWriter::new(&mut zip);
    write_model(&model, &mut xml)?;
    xml.into_inner()?;
    out.write_all(zip.finish()?.get_ref())
}

/// The specification allows a mirror, but lib3mf turns what it places inside out.
fn without_mirror(map: DAffine3) -> (DAffine3, DMat3) {
    if map.matrix3.determinant() < 0.0 { (map * DAffine3::from_mat3(MIRROR), MIRROR) } else { (map, DMat3::IDENTITY) }
}

fn write_model(model: &Model<Variant<'_>>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{XML_DECLARATION}\n<model unit=\"millimeter\" xmlns=\"{CORE}\" xmlns:mortice=\"{OURS}\">")?;
    writeln!(out, "<resources>")?;
    let (materials, mut index_of) = (model.objects.len() + 1, FxHashMap::default());
    for colour in model.objects.iter().filter_map(|object| object.label.colour()) {
        let count = index_of.len();
        if count == 0 {
            writeln!(out, "<basematerials id=\"{materials}\">")?;
        }
        if *index_of.entry(colour.to_bytes()).or_insert(count) == count {
            writeln!(out, "<base name=\"{colour}\" displaycolor=\"{colour}\"/>")?;
        }
    }
    if !index_of.is_empty() {
        writeln!(out, "</basematerials>")?;
    }
    for (index, object) in model.objects.iter().enumerate() {
        write!(out, "<object id=\"{}\" type=\"model\"", index + 1)?;
        write_name("name", object.label.name(), out)?;
        if let Some(colour) = object.label.colour() {
            write!(out, " pid=\"{materials}\" pindex=\"{}\"", index_of[&colour.to_bytes()])?;
        }
        writeln!(out, ">")?;
        match &object.content {
            Content::Shape(variant) => write_mesh(&variant.mesh(), out)?,
            Content::Combination(_, members) => {
                writeln!(out, "<components>")?;
                members.iter().try_for_each(|member| write_instance("component", member, "mortice:name", out))?;
                writeln!(out, "</components>")?;
            }
        }
        writeln!(out, "</object>")?;
    }
    writeln!(out, "</resources>\n<build>")?;
    let mut taken = FxHashSet::default();
    for item in &model.items {
        // Part numbers must differ: trimesh drops an item that repeats one.
        let is_new = item.label.name().is_some_and(|name| taken.insert(escaped(name)));
        write_instance("item", item, if is_new { "partnumber" } else { "mortice:name" }, out)?;
    }
    writeln!(out, "</build>\n</model>")
}

fn write_name(key: &str, name: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    name.map_or(Ok(()), |name| write!(out, " {key}=\"{}\"", escaped(name)))
}

fn write_instance(element: &str, instance: &Instance, name_key: &str, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "<{element} objectid=\"{}\"", instance.object + 1)?;
    write_name(name_key, instance.label.name(), out)?;
    if instance.map != DAffine3::IDENTITY {
        let mut numbers = Vec::new();
        for number in instance.map.to_cols_array() {
            numbers.push(b' ');
            // Adding zero drops the sign of a zero.
            print::real(&mut numbers, number + 0.0);
        }
        out.write_all(&[b" transform=\"", &numbers[1..], b"\""].concat())?;
    }
    writeln!(out, "/>")
}

fn write_mesh(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<mesh>\n<vertices>")?;
    print::records(out, mesh.positions(), |bytes, position| {
        element(bytes, ["<vertex x=\"", "\" y=\"", "\" z=\""], position.to_array(), print::real);
    })?;
    writeln!(out, "</vertices>\n<triangles>")?;
    print::records(out, mesh.triangles(), |bytes, &triangle| {
        element(bytes, ["<triangle v1=\"", "\" v2=\"", "\" v3=\""], triangle, print::index);
    })?;
    writeln!(out, "</triangles>\n</mesh>")
}

fn element<T>(bytes: &mut Vec<u8>, prefixes: [&str; 3], values: [T; 3], print: fn(&mut Vec<u8>, T)) {
    for (prefix, value) in prefixes.into_iter().zip(values) {
        bytes.extend_from_slice(prefix.as_bytes());
        print(bytes, value);
    }
    bytes.extend_from_slice(b"\"/>\n");
}
