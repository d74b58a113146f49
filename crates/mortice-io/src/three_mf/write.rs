//! Writing one mesh as one object.

use std::io::{self, Cursor, Write};

use mortice_mesh::Mesh;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{RELATIONSHIPS, USUAL_MODEL};
use crate::print;

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const CONTENT_TYPES_XML: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS_XML: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

const MODEL_START: &str =
    r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#;

pub(crate) fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    // A fixed date keeps the bytes the same from run to run.
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default()).compression_level(Some(2));
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in
        [("[Content_Types].xml", CONTENT_TYPES_XML), (RELATIONSHIPS, RELATIONSHIPS_XML), (USUAL_MODEL, MODEL_START)]
    {
        zip.start_file(name, options)?;
        writeln!(zip, "{XML_DECLARATION}\n{text}")?;
    }
    if mesh.is_empty() {
        writeln!(zip, "<resources/>\n<build/>\n</model>")?;
    } else {
        writeln!(zip, "<resources>\n<object id=\"1\" type=\"model\">\n<mesh>\n<vertices>")?;
        print::records(&mut zip, mesh.positions(), |bytes, position| {
            element(bytes, ["<vertex x=\"", "\" y=\"", "\" z=\""], position.to_array(), print::real);
        })?;
        writeln!(zip, "</vertices>\n<triangles>")?;
        print::records(&mut zip, mesh.triangles(), |bytes, &triangle| {
            element(bytes, ["<triangle v1=\"", "\" v2=\"", "\" v3=\""], triangle, print::index);
        })?;
        writeln!(
            zip,
            "</triangles>\n</mesh>\n</object>\n</resources>\n<build>\n<item objectid=\"1\"/>\n</build>\n</model>"
        )?;
    }
    out.write_all(zip.finish()?.get_ref())
}

fn element<T>(bytes: &mut Vec<u8>, prefixes: [&str; 3], values: [T; 3], print: fn(&mut Vec<u8>, T)) {
    for (prefix, value) in prefixes.into_iter().zip(values) {
        bytes.extend_from_slice(prefix.as_bytes());
        print(bytes, value);
    }
    bytes.extend_from_slice(b"\"/>\n");
}
