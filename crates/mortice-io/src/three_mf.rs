//! 3MF: a zip archive of XML models, whose build items place objects made of meshes and other objects.

mod model;

use std::collections::hash_map::Entry;
use std::io::{self, Cursor, Read, Write};

use glam::DAffine3;
use mortice_mesh::Mesh;
use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::builder::MeshBuilder;
use crate::text::{decode, printable};
use crate::{MeshFile, ParseError, Place, print};
use model::{Model, Object, Reference};

/// The most XML unpacked from one archive: about 20 million triangles.
const MAX_UNZIPPED: u64 = 2 << 30;
/// The most triangles, vertices and components after placing everything. A few lines can nest to billions.
const MAX_PLACED: u64 = 100_000_000;
/// The deepest nesting of components.
const MAX_DEPTH: usize = 256;

const RELATIONSHIPS: &str = "_rels/.rels";
const USUAL_MODEL: &str = "3D/3dmodel.model";

pub(crate) fn read(bytes: &[u8]) -> Result<MeshFile, ParseError> {
    let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        let cause = if bytes.starts_with(b"PK") {
            "the archive is cut short or damaged"
        } else {
            "a 3MF file is a zip archive, and this is not"
        };
        ParseError::new(Place::Whole, format!("{cause} ({error})"))
    })?;
    let index_of_part =
        (0..zip.len()).filter_map(|index| Some((part_name(&zip.name_for_index(index)?.ok()?), index))).collect();
    let mut archive = Archive { zip, index_of_part, unzipped: 0 };
    let root = archive.root()?;
    let mut package = Package::default();
    let mut wanted = vec![root.clone()];
    while let Some(part) = wanted.pop() {
        if let Entry::Vacant(entry) = package.models.entry(part.clone()) {
            let model = entry.insert(Model::parse(&archive.text(&part)?, &part)?);
            wanted.extend(model.references().map(|reference| &reference.part).filter(|other| **other != part).cloned());
        }
    }
    package.build(&root)
}

/// Names of parts ignore case and a leading slash, and may be percent-encoded.
fn part_name(name: &str) -> String {
    let mut pieces = name.trim_start_matches('/').split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).replace('\\', "/").to_lowercase()
}

fn error_in(part: &str, cause: impl ToString) -> ParseError {
    ParseError::new(Place::Named(printable(part)), printable(&cause.to_string()))
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    index_of_part: FxHashMap<String, usize>,
    unzipped: u64,
}

impl Archive<'_> {
    fn root(&mut self) -> Result<String, ParseError> {
        let named = match self.index_of_part.contains_key(RELATIONSHIPS) {
            true => model::start_part(&self.text(RELATIONSHIPS)?),
            false => None,
        };
        Ok(part_name(named.as_deref().unwrap_or(USUAL_MODEL)))
    }

    fn text(&mut self, part: &str) -> Result<String, ParseError> {
        let index = *self.index_of_part.get(part).ok_or_else(|| error_in(part, "the archive has no such part"))?;
        let file = self.zip.by_index(index).map_err(|error| error_in(part, error))?;
        let size = file.size();
        self.unzipped = self.unzipped.saturating_add(size);
        if self.unzipped > MAX_UNZIPPED {
            return Err(error_in(part, format!("the models unzip to more than {} GiB", MAX_UNZIPPED >> 30)));
        }
        let mut bytes = Vec::new();
        // Asking for one byte more makes the reader reach the end, where it verifies the checksum.
        file.take(size + 1).read_to_end(&mut bytes).map_err(|error| error_in(part, error))?;
        if bytes.len() as u64 != size {
            return Err(error_in(part, "its size is not the one that the archive states"));
        }
        Ok(String::from_utf8_lossy(&decode(&bytes)).into_owned())
    }
}

#[derive(Default)]
struct Package {
    models: FxHashMap<String, Model>,
}

impl Package {
    fn build(&self, root: &str) -> Result<MeshFile, ParseError> {
        let model = &self.models[root];
        if model.items.is_empty() && !model.objects.is_empty() {
            return Err(error_in(root, "the model has objects, but its build places none"));
        }
        if self.size(&model.items, &mut FxHashMap::default(), 0)? > MAX_PLACED {
            return Err(error_in(
                root,
                format!("the build has more than {MAX_PLACED} triangles, vertices and components"),
            ));
        }
        let mut builder = MeshBuilder::default();
        self.place(
            &model.items,
            &DAffine3::from_scale([model.millimetres; 3].into()),
            model.millimetres,
            &mut builder,
        )?;
        builder.warnings.extend(self.models.values().flat_map(|model| model.warnings.iter().cloned()));
        builder.warnings.sort();
        builder.warnings.dedup();
        builder.finish()
    }

    fn object(&self, reference: &Reference) -> Result<&Object, ParseError> {
        let object = self.models[&reference.part].objects.get(&reference.id);
        object.ok_or_else(|| error_in(&reference.part, format!("there is no object {}", reference.id)))
    }

    /// The work of placing some objects. `sizes` has `None` for those being counted.
    fn size<'a>(
        &'a self,
        references: &'a [Reference],
        sizes: &mut FxHashMap<(&'a str, i64), Option<u64>>,
        depth: usize,
    ) -> Result<u64, ParseError> {
        let mut total = 0;
        for reference in references {
            let key = (reference.part.as_str(), reference.id);
            let size = match sizes.insert(key, None) {
                Some(Some(size)) => size,
                Some(None) => return Err(error_in(key.0, format!("object {} contains itself", key.1))),
                None if depth > MAX_DEPTH => {
                    return Err(error_in(key.0, format!("components are nested more than {MAX_DEPTH} deep")));
                }
                None => {
                    let object = self.object(reference)?;
                    (1 + object.vertices.len() + object.triangles.len()) as u64
                        + self.size(&object.components, sizes, depth + 1)?
                }
            };
            sizes.insert(key, Some(size));
            total = (total + size).min(MAX_PLACED + 1);
        }
        Ok(total)
    }

    /// `outer` takes the coordinates of the referring model, whose unit is `unit`, to millimetres.
    fn place(
        &self,
        references: &[Reference],
        outer: &DAffine3,
        unit: f64,
        builder: &mut MeshBuilder,
    ) -> Result<(), ParseError> {
        for reference in references {
            let (object, inner_unit) = (self.object(reference)?, self.models[&reference.part].millimetres);
            let map = *outer * reference.map * DAffine3::from_scale([inner_unit / unit; 3].into());
            add_mesh(object, &map, builder)
                .map_err(|cause| error_in(&reference.part, format!("object {}: {cause}", reference.id)))?;
            self.place(&object.components, &map, inner_unit, builder)?;
        }
        Ok(())
    }
}

fn add_mesh(object: &Object, map: &DAffine3, builder: &mut MeshBuilder) -> Result<(), String> {
    let (first, mirrored) = (builder.vertex_count(), map.matrix3.determinant() < 0.0);
    object.vertices.iter().try_for_each(|&vertex| builder.vertex(map.transform_point3(vertex)))?;
    for &[a, b, c] in &object.triangles {
        for corner in if mirrored { [a, c, b] } else { [a, b, c] } {
            builder.corner(first + corner as usize)?;
        }
        builder.end_face()?;
    }
    Ok(())
}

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
