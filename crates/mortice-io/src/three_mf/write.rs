//! Writing a model as objects, components and build items.

use std::borrow::Borrow;
use std::io::{self, BufWriter, Cursor, Write};

use glam::{DAffine3, DMat3};
use rustc_hash::FxHashSet;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::palette::{Paints, Palette};
use super::properties::Paint;
use super::xml::{OURS, escaped};
use super::{MIRROR, RELATIONSHIPS, USUAL_MODEL};
use crate::variants::{self, Variants};
use crate::{Content, Instance, Mesh, Model, Object, print};

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const CONTENT_TYPES_XML: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
<Default Extension="png" ContentType="image/png"/>
<Default Extension="jpeg" ContentType="image/jpeg"/>
</Types>"#;

const MODEL_RELATIONSHIPS: &str = "3D/_rels/3dmodel.model.rels";
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";

/// The ids of the groups of properties, and then that of the first object.
struct Ids(Vec<u32>);

impl Ids {
    fn of_group(&self, slot: u32) -> u32 {
        self.0[slot as usize]
    }

    fn of_object(&self, index: usize) -> usize {
        self.0[self.0.len() - 1] as usize + index
    }
}

pub(crate) fn write<S: Borrow<Mesh>>(model: &Model<S>, out: &mut dyn Write) -> io::Result<()> {
    let variants = variants::of(model, without_mirror)?;
    let mut palette = Palette::default();
    let paints = |(index, object): (usize, &Object<_>)| match variants.mesh(index) {
        Some(mesh) => palette.add(&mesh, object.label.colour()),
        None => Paints::default(),
    };
    let paints: Vec<_> = variants.model.objects.iter().enumerate().map(paints).collect();

    // A fixed date keeps the bytes the same from run to run.
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
    let (deflated, stored) =
        (options.compression_level(Some(2)), options.compression_method(CompressionMethod::Stored));
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("[Content_Types].xml", deflated)?;
    writeln!(zip, "{XML_DECLARATION}\n{CONTENT_TYPES_XML}")?;
    zip.start_file(RELATIONSHIPS, deflated)?;
    write_relationships("3dmodel", [USUAL_MODEL.into()], &mut zip)?;
    zip.start_file(USUAL_MODEL, deflated)?;
    let mut xml = BufWriter::new(&mut zip);
    writeln!(xml, "{XML_DECLARATION}\n<model unit=\"millimeter\" xmlns=\"{SCHEMAS}/core/2015/02\"")?;
    writeln!(xml, " xmlns:m=\"{SCHEMAS}/material/2015/02\" xmlns:mortice=\"{OURS}\">\n<resources>")?;
    palette.write(&mut xml)?;
    let ids = Ids(palette.ids());
    write_objects(&variants, &paints, &ids, &mut xml)?;
    writeln!(xml, "</resources>\n<build>")?;
    write_items(&variants.model.items, &ids, &mut xml)?;
    writeln!(xml, "</build>\n</model>")?;
    xml.into_inner()?;
    if palette.images().len() > 0 {
        zip.start_file(MODEL_RELATIONSHIPS, deflated)?;
        write_relationships("3dtexture", palette.images().map(|(part, _)| part), &mut zip)?;
    }
    for (part, image) in palette.images() {
        zip.start_file(part, stored)?;
        zip.write_all(image.bytes())?;
    }
    out.write_all(zip.finish()?.get_ref())
}

/// The specification allows a mirror, but lib3mf turns what it places inside out.
fn without_mirror(map: DAffine3) -> (DAffine3, DMat3) {
    if map.matrix3.determinant() < 0.0 { (map * MIRROR, MIRROR.matrix3) } else { (map, DMat3::IDENTITY) }
}

fn write_relationships(kind: &str, parts: impl IntoIterator<Item = String>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{XML_DECLARATION}")?;
    writeln!(out, "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">")?;
    for (index, part) in parts.into_iter().enumerate() {
        writeln!(out, "<Relationship Id=\"rel{index}\" Target=\"/{part}\" Type=\"{SCHEMAS}/2013/01/{kind}\"/>")?;
    }
    writeln!(out, "</Relationships>")
}

fn write_objects(variants: &Variants<'_>, paints: &[Paints], ids: &Ids, out: &mut dyn Write) -> io::Result<()> {
    let mut seen = FxHashSet::default();
    let repeated: FxHashSet<_> =
        variants.origins.iter().map(|origin| origin.object).filter(|&at| !seen.insert(at)).collect();
    for (index, (object, (default, paints))) in variants.model.objects.iter().zip(paints).enumerate() {
        write!(out, "<object id=\"{}\" type=\"model\"", ids.of_object(index))?;
        write_name("name", object.label.name(), out)?;
        if let &Some(Paint { group, indices: [at, ..] }) = default {
            write!(out, " pid=\"{}\" pindex=\"{at}\"", ids.of_group(group))?;
        }
        let origin = variants.origins[index];
        if repeated.contains(&origin.object) {
            write!(out, " mortice:original=\"{}\"", origin.object)?;
        }
        writeln!(out, "{}>", if origin.baked == DMat3::IDENTITY { "" } else { " mortice:mirrored=\"true\"" })?;
        if let Content::Combination(_, members) = &object.content {
            writeln!(out, "<components>")?;
            members.iter().try_for_each(|member| write_instance("component", member, "mortice:name", ids, out))?;
            writeln!(out, "</components>")?;
        }
        variants.mesh(index).map_or(Ok(()), |mesh| write_mesh(&mesh, paints, ids, out))?;
        writeln!(out, "</object>")?;
    }
    Ok(())
}

fn write_items(items: &[Instance], ids: &Ids, out: &mut dyn Write) -> io::Result<()> {
    let mut taken = FxHashSet::default();
    items.iter().try_for_each(|item| {
        // Part numbers must differ: trimesh drops an item that repeats one.
        let is_new = item.label.name().is_some_and(|name| taken.insert(escaped(name)));
        write_instance("item", item, if is_new { "partnumber" } else { "mortice:name" }, ids, out)
    })
}

fn write_name(key: &str, name: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    name.map_or(Ok(()), |name| write!(out, " {key}=\"{}\"", escaped(name)))
}

fn write_instance(
    element: &str,
    instance: &Instance,
    name_key: &str,
    ids: &Ids,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "<{element} objectid=\"{}\"", ids.of_object(instance.object))?;
    write_name(name_key, instance.label.name(), out)?;
    if instance.map != DAffine3::IDENTITY {
        // Adding zero drops the sign of a zero.
        let numbers = instance.map.to_cols_array().map(|number| print::real_text(number + 0.0));
        write!(out, " transform=\"{}\"", numbers.join(" "))?;
    }
    writeln!(out, "/>")
}

fn write_mesh(mesh: &Mesh, paints: &[Option<Paint>], ids: &Ids, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<mesh>\n<vertices>")?;
    print::records(out, mesh.positions(), |bytes, position| {
        values(bytes, ["<vertex x=\"", "\" y=\"", "\" z=\""], position.to_array(), print::real);
        bytes.extend_from_slice(b"\"/>\n");
    })?;
    writeln!(out, "</vertices>\n<triangles>")?;
    let triangle = |bytes: &mut Vec<u8>, corners: [u32; 3], paint: Option<Paint>| {
        values(bytes, ["<triangle v1=\"", "\" v2=\"", "\" v3=\""], corners, print::index);
        if let Some(Paint { group, indices: [first, second, third] }) = paint {
            values(bytes, ["\" pid=\"", "\" p1=\""], [ids.of_group(group), first], print::index);
            if [second, third] != [first; 2] {
                values(bytes, ["\" p2=\"", "\" p3=\""], [second, third], print::index);
            }
        }
        bytes.extend_from_slice(b"\"/>\n");
    };
    if paints.is_empty() {
        print::records(out, mesh.triangles(), |bytes, &corners| triangle(bytes, corners, None))?;
    } else {
        let painted: Vec<_> = mesh.triangles().iter().zip(paints).collect();
        print::records(out, &painted, |bytes, &(&corners, &paint)| triangle(bytes, corners, paint))?;
    }
    writeln!(out, "</triangles>\n</mesh>")
}

fn values<T, const N: usize>(bytes: &mut Vec<u8>, prefixes: [&str; N], values: [T; N], print: fn(&mut Vec<u8>, T)) {
    for (prefix, value) in prefixes.into_iter().zip(values) {
        bytes.extend_from_slice(prefix.as_bytes());
        print(bytes, value);
    }
}
