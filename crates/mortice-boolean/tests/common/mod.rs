//! Shapes and assertions that the tests share.

use glam::{DAffine3, DVec3};
use mortice_boolean::{Options, Outcome, evaluate};
use mortice_brep::Body;
use mortice_tree::{Operation, Tree};

pub fn at(x: f64, y: f64, z: f64, body: &Body) -> Body {
    body.transformed(&DAffine3::from_translation(DVec3::new(x, y, z)))
}

pub fn turned(axis: DVec3, degrees: f64, body: &Body) -> Body {
    body.transformed(&DAffine3::from_axis_angle(axis.normalize(), degrees.to_radians()))
}

pub fn block(x: f64, y: f64, z: f64) -> Body {
    Body::cuboid(DVec3::new(x, y, z)).unwrap()
}

pub fn rod(radius: f64, height: f64) -> Body {
    Body::cylinder(radius, height).unwrap()
}

/// The outcome, which must pass the full check.
#[track_caller]
pub fn combine(operation: Operation, operands: &[&Body]) -> Outcome {
    let outcome = evaluate(operands, &Tree::flat(operation, operands.len()), &Options::default()).unwrap();
    assert_eq!(outcome.body.check(1e-6 * outcome.body.rough_bounds().diagonal()), []);
    outcome
}

#[track_caller]
pub fn assert_volume(body: &Body, expected: f64) {
    let found = body.measures().volume;
    assert!((found - expected).abs() <= 2e-6 * expected, "the volume is {found}, not {expected}");
}

/// How many solids, faces, edges and vertices it has.
pub fn counts(body: &Body) -> [usize; 4] {
    [body.solids().len(), body.faces().len(), body.edges().len(), body.vertices().len()]
}
