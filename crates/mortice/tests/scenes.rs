//! Scenes: what they mean, and what they say when they are wrong.

use std::fs;

use mortice::{DVec3, Kind, Options, Scene, Solid};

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

#[test]
fn nesting_works_up_to_its_limit() {
    let nested = |depth: usize| format!("{}{CUBE}{}", r#"{"union": ["#.repeat(depth), "]}".repeat(depth));
    let volume = move || scene(&nested(999)).unwrap().evaluate(&Options::new()).unwrap().measure().volume;
    // Frames are larger without optimization, so take the stack of a main thread.
    let volume = std::thread::Builder::new().stack_size(8 << 20).spawn(volume).unwrap().join().unwrap();
    assert!((volume - 1.0).abs() < 1e-12);
    assert!(scene(&nested(100_000)).unwrap_err().to_string().contains("nested more than 1000 deep"));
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
