//! Mesh files of several objects: holes, modifiers, extensions, and parts that are inside out.

use std::io::{Cursor, Write};

use mortice::{DVec3, Error, Format, Mesh, MeshFormat, Options, Solid};

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const BOOLEANS: &str = "http://schemas.3mf.io/3dmanufacturing/booleanoperations/2023/07";

fn cube(from: f64, to: f64) -> Mesh {
    Mesh::cuboid(DVec3::splat(from), DVec3::splat(to))
}

fn flipped(mut mesh: Mesh) -> Mesh {
    mesh.flip();
    mesh
}

fn together(shells: &[Mesh]) -> Mesh {
    let mut mesh = Mesh::default();
    shells.iter().for_each(|shell| mesh.append(shell));
    mesh
}

fn object(id: u32, kind: &str, mesh: &Mesh) -> String {
    let vertex = |at: &DVec3| format!(r#"<vertex x="{}" y="{}" z="{}"/>"#, at.x, at.y, at.z);
    let triangle = |[a, b, c]: &[u32; 3]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
    let vertices: String = mesh.positions().iter().map(vertex).collect();
    let triangles: String = mesh.triangles().iter().map(triangle).collect();
    format!(
        r#"<object id="{id}" type="{kind}"><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh></object>"#
    )
}

fn group(id: u32, parts: &[u32]) -> String {
    let components: String = parts.iter().map(|part| format!(r#"<component objectid="{part}"/>"#)).collect();
    format!(r#"<object id="{id}"><components>{components}</components></object>"#)
}

fn model(attributes: &str, objects: &[String], items: &[u32]) -> String {
    let items: String = items.iter().map(|id| format!(r#"<item objectid="{id}"/>"#)).collect();
    format!(
        r#"<model xmlns="{CORE}" {attributes}><resources>{}</resources><build>{items}</build></model>"#,
        objects.concat()
    )
}

fn read(model: &str, settings: &[(&str, &str)]) -> Result<Solid, Error> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("3D/3dmodel.model", model)].iter().chain(settings) {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    Solid::from_bytes(zip.finish().unwrap().get_ref(), Format::Mesh(MeshFormat::ThreeMf), &Options::new())
}

#[track_caller]
fn assert_read(solid: Result<Solid, Error>, volume: f64, warnings: usize) {
    let solid = solid.unwrap();
    assert!((solid.volume() - volume).abs() < 1e-9, "the volume is {}", solid.volume());
    assert_eq!(solid.warnings().len(), warnings, "{:?}", solid.warnings());
}

#[test]
fn a_slicer_makes_holes_and_modifiers_of_runs_of_triangles() {
    let volume = |first: u32, kind| {
        format!(
            r#"<volume firstid="{first}" lastid="{}"><metadata key="volume_type" value="{kind}"/></volume>"#,
            first + 11
        )
    };
    let volumes = [volume(0, "ModelPart"), volume(12, "NegativeVolume"), volume(24, "SupportBlocker")].concat();
    let settings = format!(r#"<config><object id="1">{volumes}</object></config>"#);
    let objects = [
        object(1, "model", &together(&[cube(0.0, 4.0), cube(3.0, 6.0), cube(-9.0, 1.0)])),
        object(2, "model", &cube(5.0, 7.0)),
    ];
    // The hole takes nothing from the second object.
    assert_read(read(&model("", &objects, &[1, 2]), &[("Metadata/Slic3r_PE_model.config", &settings)]), 71.0, 1);
}

#[test]
fn a_slicer_makes_holes_of_components() {
    let objects = [object(1, "model", &cube(0.0, 4.0)), object(2, "other", &cube(2.0, 6.0)), group(3, &[1, 2])];
    let settings = r#"<config><object id="3"><part id="1" subtype="normal_part"/><part id="2" subtype="negative_part"/></object></config>"#;
    assert_read(read(&model("", &objects, &[3]), &[("Metadata/model_settings.config", settings)]), 56.0, 0);
    assert_read(read(&model("", &objects, &[3]), &[]), 64.0, 1);
}

#[test]
fn the_boolean_extension_is_evaluated() {
    for (operation, volume) in [("union", 127.0), ("difference", 63.0), ("intersection", 1.0)] {
        let shape = format!(
            r#"<object id="2"><b:booleanshape objectid="1" operation="{operation}">
            <b:boolean objectid="1" transform="1 0 0 0 1 0 0 0 1 3 3 3"/></b:booleanshape></object>"#
        );
        let attributes = format!(r#"xmlns:b="{BOOLEANS}" requiredextensions="b""#);
        assert_read(read(&model(&attributes, &[object(1, "model", &cube(0.0, 4.0)), shape], &[2]), &[]), volume, 0);
    }
}

#[test]
fn names_count_only_in_their_namespace() {
    let objects = ["<v:model><v:item/></v:model>".into(), object(1, "model", &cube(0.0, 10.0))];
    let plain = model(r#"xmlns:v="urn:vendor" v:unit="inch""#, &objects, &[1]);
    assert_read(read(&plain, &[]), 1000.0, 0);
    assert_read(read(&plain.replace(r#"="10""#, r#"="1&#48;""#), &[]), 1000.0, 0);
    let prefixed =
        model("", &objects[1..], &[1]).replace('<', "<c:").replace("<c:/", "</c:").replace("xmlns", "xmlns:c");
    assert_read(read(&prefixed, &[]), 1000.0, 0);
    let required = read(&plain.replace("v:unit=\"inch\"", "requiredextensions=\"v\""), &[]).unwrap_err();
    assert!(required.is_bad_input() && required.to_string().ends_with("urn:vendor"));
}

#[test]
fn each_object_is_filled_before_they_are_united() {
    let objects = [object(1, "model", &cube(0.0, 10.0)), object(2, "model", &flipped(cube(2.0, 8.0)))];
    assert_read(read(&model("", &objects, &[1, 2]), &[]), 1000.0, 1);
}

#[test]
fn objects_that_close_only_together_are_one_mesh() {
    let (positions, triangles) = cube(0.0, 2.0).into_arrays();
    let halves = [1, 2]
        .map(|id| object(id, "model", &Mesh::new(positions.clone(), triangles[6 * id as usize - 6..][..6].to_vec())));
    assert_read(read(&model("", &halves, &[1, 2]), &[]), 8.0, 0);
}

#[test]
fn an_inward_shell_is_a_void_unless_it_stands_apart() {
    let solid = |shells: &[Mesh]| read(&model("", &[object(1, "model", &together(shells))], &[1]), &[]);
    let hollow = together(&[cube(0.0, 4.0), flipped(cube(1.0, 2.0))]);
    assert_read(solid(std::slice::from_ref(&hollow)), 63.0, 0);
    assert_read(solid(&[hollow.clone(), flipped(cube(7.0, 9.0))]), 71.0, 1);
    assert_read(solid(&[flipped(hollow), cube(7.0, 9.0)]), 71.0, 1);
}

#[test]
fn a_build_of_supports_alone_is_no_solid() {
    let error = read(&model("", &[object(1, "solidsupport", &cube(0.0, 1.0))], &[1]), &[]).unwrap_err();
    assert!(error.is_bad_input() && error.to_string().contains("holds no solid"));
}

#[test]
fn depth_counts_however_the_objects_are_listed() {
    let objects: Vec<_> =
        [object(1, "model", &cube(0.0, 1.0))].into_iter().chain((2..400).map(|id| group(id, &[id - 1]))).collect();
    let error = read(&model("", &objects, &(1..400).collect::<Vec<_>>()), &[]).unwrap_err();
    assert!(error.to_string().ends_with("nested more than 256 deep"));
}
