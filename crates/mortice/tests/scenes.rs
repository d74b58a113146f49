//! Scenes: what they mean, and what they say when they are wrong.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::fs;

use mortice::{DVec3, Kind, Options, Scene, Solid};
use serde_json::{Value, json};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");
const CUBE: &str = r#"{"box": {"size": [1, 1, 1]}}"#;

fn scene(text: &str) -> Result<Scene, mortice::Error> {
    Scene::from_json(text, FIXTURES, &Options::new())
}

fn moved(matrix: &str, of: &str) -> String {
    format!(r#"{{"transform": {{"matrix": {matrix}, "of": {of}}}}}"#)
}

#[test]
fn solids_can_be_shared_between_threads() {
    fn shareable<T: Send + Sync + Clone>() {}
    shareable::<Solid>();
    shareable::<Scene>();
    let ball = Solid::sphere(1.0).unwrap();
    assert!(std::ptr::eq(ball.as_brep().unwrap(), ball.clone().as_brep().unwrap()));
}

#[test]
fn the_inner_transform_acts_first_and_a_mirror_keeps_the_volume_positive() {
    for (leaf, kind, volume) in
        [(r#"{"file": "wedge.obj"}"#, Kind::Mesh, 12.0), (r#"{"box": {"size": [2, 2, 2]}}"#, Kind::Brep, 24.0)]
    {
        let shifted = moved("[[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]]", leaf);
        let scene = scene(&moved("[[-3, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]", &shifted)).unwrap();
        let solid = scene.evaluate(&Options::new()).unwrap();
        let (measures, expected) = (solid.measure(), [DVec3::new(-9.0, 0.0, 0.0), DVec3::new(-3.0, 2.0, 2.0)]);
        assert_eq!(solid.kind(), kind);
        assert!((measures.volume - volume).abs() < 1e-12);
        assert!(
            measures.bounds.unwrap().iter().zip(expected).all(|(found, expected)| found.distance(expected) < 1e-12)
        );
    }
}

#[test]
fn a_file_that_is_named_twice_is_read_once() {
    let scene = scene(r#"{"xor": [{"file": "wedge.obj"}, {"file": "step/../wedge.obj"}]}"#).unwrap();
    assert!(std::ptr::eq(scene.operands()[0].as_mesh().unwrap(), scene.operands()[1].as_mesh().unwrap()));
}

#[test]
fn errors_give_the_path_of_the_key() {
    let scenes = [
        r#"{"union": [{"sphere": {"radius": 1}}, {"cylinder": {"radius": 1, "hieght": 2}}]}"#,
        r#"{"subtract": []}"#,
        r#"{"teapot": {}}"#,
        r#"{"union": []}"#,
        r#"{"cylinder": {"radius": 1}}"#,
        r#"{"sphere": {"radius": 1, "radius": 2}}"#,
        r#"{"sphere": {"radius": 1}, "box": {"size": [1, 1, 1]}}"#,
        r#"{"sphere": {"radius": -1}}"#,
        r#"{"sphere": {"radius": "1"}}"#,
        "{\r\"sphere\":\r{\"radius\": 1,5}}",
        r#"{"box": {"size": [1, 1]}}"#,
        r#"{"torus": {"major_radius": 1, "minor_radius": 2}}"#,
        r#"{"prism": {"polygon": [[0, 0], [2, 2], [2, 0], [0, 1]], "height": 1}}"#,
        &moved("[[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0]]", CUBE),
        r#"{"\u001b[2J": 1}"#,
        r#"{"sphere": {"radius": NaN}}"#,
        "// a ball\n{}",
        r#"{"sphere": {"radi"#,
    ];
    let errors = scenes.map(|text| scene(text).unwrap_err());
    assert!(errors.iter().all(mortice::Error::is_bad_input));
    insta::assert_snapshot!(errors.map(|error| error.to_string()).join("\n"));
}

/// A node of this kind, with these keys, around another.
fn around(kind: &str, keys: &str, of: &str) -> String {
    format!(r#"{{"{kind}": {{{keys}, "of": {of}}}}}"#)
}

#[track_caller]
fn assert_measures(text: &str, volume: f64, solids: usize, bounds: [[f64; 3]; 2]) {
    let found = scene(text).unwrap().evaluate(&Options::new()).unwrap().measure();
    let is_placed = found.bounds.unwrap().iter().zip(bounds).all(|(found, at)| found.distance(at.into()) < 1e-6);
    assert!((found.volume - volume).abs() < 1e-7 * volume && found.solids == solids && is_placed, "{text}: {found:?}");
}

#[test]
fn named_maps_place_a_brick() {
    let brick = r#"{"box": {"size": [1, 2, 3]}}"#;
    for (kind, keys, volume, bounds) in [
        ("translate", r#""by": [5, -1, 0]"#, 6.0, [[5.0, -1.0, 0.0], [6.0, 1.0, 3.0]]),
        ("rotate", r#""axis": "z", "degrees": 90"#, 6.0, [[-2.0, 0.0, 0.0], [0.0, 1.0, 3.0]]),
        ("rotate", r#""axis": "X", "degrees": -3600090"#, 6.0, [[0.0, 0.0, -2.0], [1.0, 3.0, 0.0]]),
        ("rotate", r#""axis": [2, 2, 2], "degrees": 120"#, 6.0, [[0.0; 3], [3.0, 1.0, 2.0]]),
        ("rotate", r#""axis": "y", "degrees": 180, "about": [2, 9, 0]"#, 6.0, [[3.0, 0.0, -3.0], [4.0, 2.0, 0.0]]),
        ("scale", r#""by": 2, "about": [1, 2, 3]"#, 48.0, [[-1.0, -2.0, -3.0], [1.0, 2.0, 3.0]]),
        ("scale", r#""by": [-1, 2, 1]"#, 12.0, [[-1.0, 0.0, 0.0], [0.0, 4.0, 3.0]]),
        ("mirror", r#""normal": "z", "about": [0, 0, 5]"#, 6.0, [[0.0, 0.0, 7.0], [1.0, 2.0, 10.0]]),
        ("mirror", r#""normal": [1, -1, 0]"#, 6.0, [[0.0; 3], [2.0, 1.0, 3.0]]),
        (
            "transform",
            r#""matrix": [[0, -1, 0, 7], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]"#,
            6.0,
            [[5.0, 0.0, 0.0], [7.0, 1.0, 3.0]],
        ),
    ] {
        assert_measures(&around(kind, keys, brick), volume, 1, bounds);
    }
}

#[test]
fn patterns_are_unions_of_copies_in_the_frame_around_them() {
    // The enlarged wedge holds the whole cube, and only makes it a mesh.
    let mesh_cube = format!(
        r#"{{"intersection": [{CUBE}, {}]}}"#,
        around("scale", r#""by": 10, "about": [0.1, 0.1, 0.1]"#, r#"{"file": "wedge.obj"}"#)
    );
    for cube in [CUBE, &mesh_cube] {
        let row = around("linear_pattern", r#""count": 4, "step": [0.5, 0, 0]"#, cube);
        assert_measures(&row, 2.5, 1, [[0.0; 3], [2.5, 1.0, 1.0]]);
        let rows = around("linear_pattern", r#""count": 3, "step": [0, -2, 1]"#, &row);
        let turned = around("rotate", r#""axis": "z", "degrees": 90"#, &rows);
        assert_measures(&turned, 7.5, 3, [[-1.0, 0.0, 0.0], [4.0, 2.5, 3.0]]);
        let grid = |keys| around("grid_pattern", keys, cube);
        assert_measures(&grid(r#""count": [3, 2], "step": [2, 1]"#), 6.0, 3, [[0.0; 3], [5.0, 2.0, 1.0]]);
        assert_measures(&grid(r#""count": [2, 3, 4], "step": [2, 3, 4]"#), 24.0, 24, [[0.0; 3], [3.0, 7.0, 13.0]]);
        let ring = |keys| around("circular_pattern", keys, cube);
        assert_measures(&ring(r#""count": 4"#), 4.0, 1, [[-1.0, -1.0, 0.0], [1.0; 3]]);
        assert_measures(&ring(r#""count": 1, "degrees": 90"#), 1.0, 1, [[0.0; 3], [1.0; 3]]);
        let half = ring(r#""count": 3, "degrees": -180, "axis": "x", "about": [0, -2, 0]"#);
        assert_measures(&half, 3.0, 3, [[0.0, -5.0, -3.0], [1.0; 3]]);
    }
}

#[test]
fn profiles_are_extruded_and_revolved() {
    let link = r#"{"extrude": {"height": 3,
        "profile": [[0, -5], [30, -5], {"arc": {"through": [35, 0], "to": [30, 5]}}, [0, 5]],
        "holes": [{"circle": {"radius": 2, "at": [30, 0]}}, [[5, -1], [5, 1], [9, 1], [9, -1]]]}}"#;
    assert_measures(link, 3.0 * (300.0 + 12.5 * PI - 4.0 * PI - 8.0), 1, [[0.0, -5.0, 0.0], [35.0, 5.0, 3.0]]);
    let ball = r#"{"revolve": {"profile": [[0, -1], {"arc": {"through": [1, 0], "to": [0, 1]}}]}}"#;
    assert_measures(ball, 4.0 / 3.0 * PI, 1, [[-1.0; 3], [1.0; 3]]);
    let elbow = r#"{"revolve": {"degrees": 90,
        "profile": {"circle": {"radius": 2, "at": [10, 0]}}, "holes": [{"circle": {"radius": 1, "at": [10, 0]}}]}}"#;
    assert_measures(elbow, 3.0 * PI * 5.0 * PI, 1, [[0.0, 0.0, -2.0], [12.0, 12.0, 2.0]]);
}

#[test]
fn errors_of_placements_and_profiles_give_their_key() {
    let extruded = |keys| format!(r#"{{"extrude": {{"height": 1, {keys}}}}}"#);
    let row = |count: u32, of: &str| around("linear_pattern", &format!(r#""count": {count}, "step": [2, 0, 0]"#), of);
    let comb: Vec<_> = (0..500).map(|x| format!("[{x}, {}]", 1 + x % 2)).collect();
    let comb = format!(r#"{{"prism": {{"height": 1, "polygon": [{}, [499, 0], [0, 0]]}}}}"#, comb.join(","));
    let scenes = [
        around("translate", r#""offset": [1, 2, 3]"#, CUBE),
        around("rotate", r#""axis": "z", "angle": 90"#, CUBE),
        around("rotate", r#""axis": "up", "degrees": 90"#, CUBE),
        around("rotate", r#""axis": [0, 0, 0], "degrees": 90"#, CUBE),
        around("scale", r#""by": [1, 0, 1]"#, CUBE),
        around("mirror", r#""about": [1, 0, 1]"#, CUBE),
        moved("[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [5, 0, 0, 1]]", CUBE),
        moved("[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 2]]", CUBE),
        moved("[1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]", CUBE),
        around("linear_pattern", r#""count": 2.5, "step": [1, 0, 0]"#, CUBE),
        around("linear_pattern", r#""count": 1e30, "step": [1, 0, 0]"#, CUBE),
        around("linear_pattern", r#""count": 3, "step": [1e39, 0, 0]"#, CUBE),
        around("grid_pattern", r#""count": [2, 2], "step": [1, 0]"#, CUBE),
        around("grid_pattern", r#""count": [2, 2, 2], "step": [1, 1]"#, CUBE),
        around("grid_pattern", r#""count": [200000, 200000, 200000], "step": [1, 1, 1]"#, CUBE),
        around("circular_pattern", r#""count": 0"#, CUBE),
        around("circular_pattern", r#""count": 3, "degrees": 400"#, CUBE),
        row(1000, &row(1000, &row(1000, CUBE))),
        row(100_000, &comb),
        extruded(r#""profile": []"#),
        extruded(r#""profile": [[0, 0], [2, 2], [2, 0], [0, 2]]"#),
        extruded(r#""profile": [{"arc": {"through": [1, 1], "to": [2, 0]}}]"#),
        extruded(r#""profile": [[0, 0], {"arc": {"through": [1, 0], "to": [2, 0]}}]"#),
        extruded(r#""profile": {"circle": {"radius": 5}}, "holes": [[[0, 0], [1, 0]]]"#),
        r#"{"revolve": {"profile": {"circle": {"radius": 1}}}}"#.into(),
        r#"{"revolve": {"profile": [[1, 0], [2, 0], [2, 1]], "degrees": -90}}"#.into(),
    ];
    let errors = scenes.map(|text| scene(&text).unwrap_err());
    assert!(errors.iter().all(mortice::Error::is_bad_input));
    insta::assert_snapshot!(errors.map(|error| error.to_string()).join("\n"));
}

#[test]
fn the_schema_has_the_keys_that_the_reader_takes_and_needs() {
    let error = |node: Value| scene(&node.to_string()).unwrap_err().to_string();
    let offered = |node| error(node).split('`').skip(1).step_by(2).map(String::from).collect::<BTreeSet<_>>();
    let schema: Value = serde_json::from_str(Scene::SCHEMA).unwrap();
    let mut kinds = schema["definitions"]["node"]["properties"].as_object().unwrap().clone();
    kinds.remove("$schema");
    assert_eq!(offered(json!({"teapot": 0})), kinds.keys().cloned().collect());
    for (kind, body) in &kinds {
        let Some(keys) = body["properties"].as_object() else { continue };
        assert_eq!(offered(json!({kind: {"teapot": 0}})), keys.keys().cloned().collect(), "{kind}");
        for key in keys.keys() {
            let others: Value = keys.keys().filter(|other| *other != key).map(|other| (other, Value::Null)).collect();
            let is_needed = error(json!({kind: others})).ends_with(&format!("`{key}` is missing"));
            assert_eq!(is_needed, body["required"].as_array().unwrap().contains(&json!(key)), "{kind}.{key}");
        }
    }
}

#[test]
fn nesting_works_up_to_its_limit() {
    for (open, close) in [(r#"{"union": ["#, "]}"), (r#"{"translate": {"by": [1, 0, 0], "of": "#, "}}")] {
        let nested = move |depth: usize| format!("{}{CUBE}{}", open.repeat(depth), close.repeat(depth));
        let volume = move || scene(&nested(999)).unwrap().evaluate(&Options::new()).unwrap().measure().volume;
        // Frames are larger without optimization, so take the stack of a main thread.
        let volume = std::thread::Builder::new().stack_size(8 << 20).spawn(volume).unwrap().join().unwrap();
        assert!((volume - 1.0).abs() < 1e-12);
        assert!(scene(&nested(100_000)).unwrap_err().to_string().contains("nested more than 1000 deep"));
    }
}

#[test]
fn scene_files_that_never_end_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = |index: usize| folder.path().join(format!("{index}.json"));
    let twice = |index: usize| format!(r#"{{"union": [{{"file": "{index}.json"}}, {{"file": "{index}.json"}}]}}"#);
    (1..=40).for_each(|index| fs::write(path(index), twice(index - 1)).unwrap());
    let refusal = || Scene::read(path(40), &Options::new()).unwrap_err().to_string();
    fs::write(path(0), CUBE).unwrap();
    assert!(refusal().ends_with("the scene has more than 200000 nodes"));
    fs::write(path(0), twice(7)).unwrap();
    assert!(refusal().ends_with("0.json: union[0].file: the scene includes itself through this file"));
}
