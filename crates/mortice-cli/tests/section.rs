//! `mortice section` as a user runs it.

use std::f64::consts::PI;
use std::fs;
use std::process::Command;

use serde_json::{Value, json};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

/// The section of two scenes, or the exit status and the message.
fn section(a: &Value, b: &Value, options: &[&str]) -> Result<Value, (i32, String)> {
    let folder = tempfile::tempdir().unwrap();
    for (name, scene) in [("a.json", a), ("b.json", b), ("out.json", &json!("old"))] {
        fs::write(folder.path().join(name), scene.to_string()).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_mortice"));
    command.args(["section", "a.json", "b.json", "-o", "out.json"]).args(options);
    let output = command.current_dir(&folder).env_remove("MORTICE_LOG").output().unwrap();
    let written: Value = serde_json::from_slice(&fs::read(folder.path().join("out.json")).unwrap()).unwrap();
    if output.status.success() {
        return Ok(written);
    }
    assert_eq!(written, "old");
    Err((output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap()))
}

fn length(section: &Value) -> f64 {
    let of_curve = |curve: &Value| {
        let mut points: Vec<[f64; 3]> = serde_json::from_value(curve["points"].clone()).unwrap();
        points.extend((curve["closed"] == true).then_some(points[0]));
        points.windows(2).map(|ends| mortice::DVec3::from(ends[0]).distance(ends[1].into())).sum::<f64>()
    };
    section["curves"].as_array().unwrap().iter().map(of_curve).sum()
}

/// A large square at height `z`.
fn level(z: f64) -> Value {
    let points = [-9, 9].map(|x| [-9, 9].map(|y| json!([x, y, z, 1])));
    json!({"surface": {"degree": [1, 1], "knots_u": [0, 0, 1, 1], "knots_v": [0, 0, 1, 1], "points": points}})
}

fn moved(node: Value, [x, y, z]: [f64; 3]) -> Value {
    json!({"transform": {"matrix": [[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z]], "of": node}})
}

#[test]
fn curves_are_clipped_to_the_faces_of_a_step_part() {
    let (can, block) = (json!({"file": format!("{FIXTURES}/step/can.step")}), json!({"box": {"size": [3, 3, 1]}}));
    for method in ["auto", "algebraic", "seeded"] {
        let found = section(&can, &moved(block.clone(), [0.0, 0.0, 1.0]), &["--method", method]).unwrap();
        assert!((length(&found) - (2.0 * PI + 2.0)).abs() < 2e-3, "{method}");
        assert_eq!((&found["overlap"], &found["points"]), (&json!(false), &json!([])));
    }
    // Flush with the can's base, the block shares a quarter of it.
    let flush = section(&can, &block, &[]).unwrap();
    assert_eq!(flush["overlap"], true);
    assert!((length(&flush) - (2.0 * PI + 6.0)).abs() < 2e-3);
}

#[test]
fn a_mesh_meets_a_bare_surface_and_another_mesh() {
    let wedge = json!({"file": format!("{FIXTURES}/wedge.obj")});
    let found = section(&wedge, &level(1.0), &[]).unwrap();
    assert!((length(&found) - (4.0 + 8.0_f64.sqrt())).abs() < 1e-9);
    assert_eq!(section(&wedge, &wedge, &[]).unwrap(), json!({"curves": [], "points": [], "overlap": true}));
}

#[test]
fn the_tolerance_tells_a_touch_from_a_miss() {
    let (ball, plane) = (json!({"sphere": {"radius": 1}}), level(1.0 + 1e-6));
    assert_eq!(section(&ball, &plane, &[]).unwrap()["points"], json!([]));
    assert_eq!(section(&ball, &plane, &["--tolerance", "1e-5"]).unwrap()["points"].as_array().unwrap().len(), 1);
    let (status, message) = section(&ball, &level(1.0), &["--method", "seeded"]).unwrap_err();
    assert!(status == 1 && message.contains("may be tangent"), "{message}");
}

#[test]
fn a_bad_surface_is_refused_by_its_field() {
    for (place, value, field) in [
        ("/surface/knots_u", json!([0, 1, 0, 1]), "surface.knots_u"),
        ("/surface/knots_v", json!([0, 0, 0.5, 1, 1]), "surface.knots_v"),
        ("/surface/degree/0", json!(0), "surface.degree"),
        ("/surface/points/1/0/3", json!(0), "surface.points[1][0]"),
        ("/surface/points/1", json!([[-9, -9, 0, 1], [-9, 9, 0, 1]]), "no area"),
        ("/surface/points/1", json!([[0, 0, 0, 1]]), "surface.points[1]"),
    ] {
        let mut bad = level(0.0);
        *bad.pointer_mut(place).unwrap() = value;
        let (status, message) = section(&level(1.0), &bad, &[]).unwrap_err();
        assert!(status == 2 && message.contains("b.json") && message.contains(field), "{message}");
    }
}
