//! glTF as other programs write it.

use glam::DVec3;
use mortice_io::{Colour, Content, Mesh, MeshFormat, MeshModel, ParseError, Wrap, read_model};

const FEATURES: &str = include_str!("../../../fixtures/models/features.gltf");

fn read(json: &str) -> Result<MeshModel, ParseError> {
    read_model(json.as_bytes(), MeshFormat::Gltf)
}

fn edited(right: &str, wrong: &str) -> Result<MeshModel, ParseError> {
    assert!(FEATURES.contains(right), "{right}");
    read(&FEATURES.replace(right, wrong))
}

fn shape<'a>(model: &'a MeshModel, name: &str) -> (Option<Colour>, &'a Mesh) {
    let object = model.objects.iter().find(|object| object.label.name() == Some(name)).unwrap();
    let Content::Shape(mesh) = &object.content else { panic!("{name} is a group") };
    (object.label.colour(), mesh)
}

#[test]
fn every_way_to_store_a_mesh_gives_the_solid_in_millimetres_with_z_up() {
    let model = read(FEATURES).unwrap();
    assert_eq!((model.objects.len(), model.warnings.len()), (5, 0));
    let placed: Vec<_> = model.placed_shapes().map(|(mesh, map)| mesh.transformed(&map)).collect();
    assert!(
        placed.iter().all(|mesh| mesh.is_closed() && mesh.positions().len() == 4 && (mesh.volume() - 1e9).abs() < 1e-3)
    );
    let corners: Vec<_> = placed.iter().map(|mesh| mesh.bounds().unwrap().min / 1000.0).collect();
    let expected = [[1.0, -4.0, 2.0], [-6.0, -3.0, 2.0], [1.0, -6.0, 2.0], [1.0, -8.0, 2.0], [-6.0, -1.0, 0.0]];
    assert_eq!(corners, expected.map(DVec3::from));
}

#[test]
fn colours_become_srgb_and_v_runs_up() {
    let model = read(FEATURES).unwrap();
    let (colour, brass) = shape(&model, "fan and lid");
    let material = &brass.attributes().unwrap().materials()[0];
    assert_eq!(colour, Colour::from_hex("#FF8000"));
    assert_eq!(
        (material.name(), material.colour(), material.metallic(), material.roughness()),
        (Some("brass"), colour, 1.0, 0.3)
    );
    let (colour, strip) = shape(&model, "strip");
    let strip = strip.attributes().unwrap();
    assert_eq!((colour, strip.material(0).unwrap().texture().unwrap().wrap()), (None, [Wrap::Clamp, Wrap::Repeat]));
    assert_eq!(strip.corner_colours(1).unwrap().map(|colour| colour.to_string()), ["#0000FF", "#808080", "#00FF00"]);
    assert_eq!(strip.tex_coords().unwrap().corners(1).unwrap(), [[0.0, 0.5], [2.0, 0.5], [2.0, 1.0]]);
}

#[test]
fn an_integer_may_have_a_point_or_an_exponent() {
    let json = FEATURES.replace(r#""count": 12"#, r#""count": 1.2e1"#).replace(r#""mesh": 1"#, r#""mesh": 1.0"#);
    let model = read(&json.replace("quantized", r#"\" 2.0\\"#)).unwrap();
    assert_eq!((shape(&model, r#"" 2.0\"#).1.triangles().len(), model.placed_shapes().count()), (4, 5));
}

#[test]
fn what_is_left_out_gets_a_warning() {
    for (right, wrong, warning) in [
        (
            r#""POSITION": 7}}"#,
            r#""POSITION": 7}}, {"attributes": {"POSITION": 0}, "mode": 1}"#,
            "points or lines in mesh 2",
        ),
        (r#""mode": 5"#, r#""mode": 5, "targets": [{}]"#, "morph targets in mesh 0"),
        (r#""mesh": 1"#, r#""mesh": 1, "skin": 0"#, "a skin"),
        (r#""name": "turned""#, r#""name": 7"#, "the name of node 1"),
        (r#""COLOR_0": 1"#, r#""COLOR_0": 8"#, "colours (there are 2 for 4 vertices) in mesh 0"),
        (r#""TEXCOORD_0""#, r#""TEXCOORD_1""#, "a texture that has no coordinates"),
        (r#""roughnessFactor": 0.3"#, r#""roughnessFactor": []"#, "material 1 is malformed"),
        (r#""bufferView": 6"#, r#""uri": "print.png""#, "image 0 is in `print.png`"),
        (r#"[0, 3]}"#, r#"[0, 3]}, {}"#, "every scene but scene 0"),
    ] {
        let model = edited(right, wrong).unwrap();
        assert!(matches!(&model.warnings[..], [only] if only.contains(warning)), "{wrong}: {:?}", model.warnings);
        assert_eq!(model.placed_shapes().count(), 5);
    }
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    for (right, wrong, message) in [
        (r#"["KHR_mesh_quantization"]"#, r#"["KHR_draco_mesh_compression"]"#, "not read: `KHR_draco_mesh_compression`"),
        (r#""2.0""#, r#""1.0""#, "asset: glTF `1.0` is not read"),
        ("data:application", "parts.bin?", "mesh 0: accessor 0: buffer 0 is in `parts.bin?"),
        (r#""children": [1, 2]"#, r#""children": [1, 0]"#, "node 0: it contains itself"),
        (r#""children": [1, 2]"#, r#""children": [9]"#, "there is no node 9"),
        (r#""POSITION": 7"#, r#""POSITION": 70"#, "mesh 2: there is no accessor 70"),
        (r#""POSITION": 7"#, r#""POSITION": 2"#, "its rows have 2 numbers, not 3"),
        (r#""POSITION": 6"#, r#""POSITION": 8"#, "a triangle uses vertex 2, but there are only 2"),
        (r#""count": 12"#, r#""count": 15"#, "its 15 rows reach past buffer view 4"),
        (r#""count": 12"#, r#""count": 11"#, "11 corners do not make whole triangles"),
        (r#""count": 12"#, r#""count": 4000000000"#, "more than the file can hold"),
        (r#""byteStride": 24"#, r#""byteStride": 4"#, "the stride of buffer view 0 is 4"),
        (r#"{"bufferView": 2,"#, r#"{"bufferView": 1,"#, "sparse indices are out of order"),
        ("[0, 1, 0, 0]", "[0, 0, 0, 0]", "node 1: its rotation is not a unit quaternion"),
        ("0, 0, 0, 1]", "0, 0, 0, 2]", "node 3: its matrix is not affine"),
        ("[1, 2, 3]", "[1, 2, 3e300]", "not within ±1e39"),
        ("[0, 3]", "[]", "the file holds no solid"),
    ] {
        let error = edited(right, wrong).unwrap_err().to_string();
        assert!(error.contains(message), "{wrong}: {error}");
    }
}

#[test]
fn nodes_may_not_nest_too_deep_or_to_too_many() {
    let chain = |length: usize, width: usize| {
        let links: String = (0..length).map(|at| format!(r#"{{"children": {:?}}},"#, vec![at + 1; width])).collect();
        let json =
            FEATURES.replace("[0, 3]", "[0]").replace("\"nodes\": [\n", &format!(r#""nodes": [{links}{{"mesh": 2}},"#));
        read(&json).map(|model| model.placed_shapes().count()).map_err(|error| error.cause)
    };
    assert_eq!(chain(256, 1), Ok(1));
    assert!(chain(20_000, 1).unwrap_err().contains("nested more than 256 deep"));
    assert!(chain(99, 2).unwrap_err().contains("more than 100000000"));
}
