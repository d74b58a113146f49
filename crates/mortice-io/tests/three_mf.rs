//! Names and properties in 3MF, as other programs write them.

use std::io::{Cursor, Write};

use mortice_io::{Colour, Content, Instance, Material, Mesh, MeshFormat, MeshModel, Operation, Wrap, read_model};

const MATERIALS: &str = include_str!("../../../fixtures/models/materials.model");
const SLICER: &str = include_str!("../../../fixtures/models/slicer.model");
const SETTINGS: &str = include_str!("../../../fixtures/models/slicer.config");
const IMAGE: &[u8] = include_bytes!("../../../fixtures/models/image.png");

fn read(model: &str, settings: &str) -> MeshModel {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let parts = [("3D/3dmodel.model", model.as_bytes()), ("Metadata/model_settings.config", settings.as_bytes())];
    for (name, bytes) in parts.into_iter().chain([("3D/Textures/image.png", IMAGE)]) {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    read_model(zip.finish().unwrap().get_ref(), MeshFormat::ThreeMf).unwrap()
}

fn mesh(model: &MeshModel, object: usize) -> &Mesh {
    let Content::Shape(mesh) = &model.objects[object].content else { panic!("object {object} is a group") };
    mesh
}

fn outline(model: &MeshModel, instances: &[Instance], operation: Operation) -> String {
    let one = |instance: &Instance| {
        let object = &model.objects[instance.object];
        let name = instance.label.or(&object.label).name().unwrap_or_default().to_owned();
        match &object.content {
            Content::Shape(_) => name,
            Content::Combination(operation, members) => format!("{name}({})", outline(model, members, *operation)),
        }
    };
    instances.iter().map(one).collect::<Vec<_>>().join(if operation == Operation::Union { " + " } else { " - " })
}

#[test]
fn a_slicers_volumes_and_parts_are_named_members() {
    let model = read(SLICER, SETTINGS);
    let expected = "sign((plate + letters) - slot) + jar(cup + lid) + notched(cup - lid)";
    assert_eq!(outline(&model, &model.items, Operation::Union), expected);
    assert_eq!(model.warnings, ["skipped what a slicer has painted on object 1"]);
}

#[test]
fn volumes_that_overlap_or_close_only_together_stay_one_mesh() {
    let overlapping = SETTINGS.replace(r#"lastid="3""#, r#"lastid="5""#);
    for settings in [overlapping.replace(r#"firstid="4""#, r#"firstid="6""#), overlapping] {
        let model = read(SLICER, &settings);
        assert_eq!(outline(&model, &model.items[..1], Operation::Union), "sign( - slot)");
        assert_eq!(mesh(&model, 1).triangles().len(), 8);
    }
}

#[test]
fn every_kind_of_group_gives_its_attributes() {
    let model = read(MATERIALS, "");
    assert_eq!(model.warnings, [""; 0]);
    let painted = mesh(&model, 0).attributes().unwrap();
    let colours = |triangle| painted.corner_colours(triangle).map(|colours| colours.map(|colour| colour.to_string()));
    assert_eq!(colours(0).unwrap(), ["#FF0000", "#00FF00", "#0000FF"]);
    assert_eq!(colours(1), None);
    // Half of the light is more than half of the way in sRGB.
    assert_eq!(colours(2).unwrap(), ["#BCBCBC"; 3]);
    assert_eq!(colours(3).unwrap(), ["#0000FF"; 3]);
    for triangle in [1, 3] {
        let texture = painted.material(triangle).unwrap().texture().unwrap();
        assert_eq!((texture.bytes(), texture.wrap()), (IMAGE, [Wrap::Mirror, Wrap::Clamp]));
        assert_eq!(painted.tex_coords().unwrap().corners(triangle).unwrap(), [[0.0, 0.0], [1.0, 0.0], [0.0, 0.25]]);
    }
    let names =
        [0, 3].map(|triangle| mesh(&model, 1).attributes().unwrap().material(triangle).and_then(Material::name));
    assert_eq!(names, [Some("black PLA"), Some("white PLA")]);
}

#[test]
fn one_colour_all_over_is_the_objects_own() {
    let model = read(MATERIALS, "");
    let colours: Vec<_> = model.objects.iter().map(|object| object.label.colour()).collect();
    assert_eq!(colours, [None, None, Colour::from_hex("#00FF00")]);
    assert_eq!((mesh(&model, 2).attributes(), model.items[2].label.name()), (None, Some("G-1")));
}

#[test]
fn a_malformed_property_costs_a_warning_and_no_shape() {
    for (right, wrong, warning) in [
        ("#0000FF", "blue", "`blue` is not a colour"),
        (r#"p3="2""#, r#"p3="9""#, "missing or malformed in object 7"),
        (r#"p1="1""#, r#"p1="-1""#, "-1 is not an index"),
        (r#"pid="5""#, r#"pid="50""#, "missing or malformed in object 7"),
        (r#"v="0.25""#, r#"v="1e999""#, "missing or malformed in object 7"),
        ("image.png", "lost.png", "lost.png: the archive has no such part"),
        (r#"pids="1 2 4""#, r#"pids="6""#, "missing or malformed in object 7"),
        (r#"matid="1""#, r#"matid="5""#, "a mixture lacks a material"),
        ("mix multiply\"", "mix mix\" pids=\"1 4 2\"", "the layers over a texture"),
    ] {
        let model = read(&MATERIALS.replace(right, wrong), "");
        assert!(model.warnings.iter().any(|line| line.contains(warning)), "{wrong}: {:?}", model.warnings);
        assert_eq!(model.into_file().unwrap().mesh.triangles().len(), 12);
    }
}
