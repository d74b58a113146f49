//! The four examples of the paper on repairing intersection graphs, as whole Booleans.

mod common;

use std::f64::consts::PI;

use common::{assert_volume, at, block, combine, counts, rod, turned};
use glam::{DVec2, DVec3};
use mortice_boolean::Outcome;
use mortice_brep::Body;
use mortice_tree::Operation::{Difference, Intersection, Union};

/// A hexagonal prism whose corners all lie on a torus.
fn prism_and_torus() -> (Body, Body) {
    let corners: Vec<DVec2> = (0..6).map(|i| 10.0 * DVec2::from_angle(PI / 3.0 * f64::from(i))).collect();
    (at(0.0, 0.0, -2.0, &Body::prism(&corners, 4.0).unwrap()), Body::torus(10.0, 2.0).unwrap())
}

/// How many edges lie between faces of different operands.
fn intersection_edges(outcome: &Outcome) -> usize {
    let operand = |face: &mortice_brep::FaceId| outcome.origins[face.index()][0].operand;
    outcome.body.faces_by_edge().iter().filter(|faces| operand(&faces[0]) != operand(&faces[1])).count()
}

#[track_caller]
fn assert_no_short_or_crowded_edge(body: &Body) {
    assert!(body.edges().iter().all(|edge| edge.rough_length() > 0.1));
    assert!(body.faces_by_edge().iter().all(|faces| faces.len() == 2));
}

#[test]
fn the_prism_and_the_torus_meet_in_twelve_edges() {
    let (prism, torus) = prism_and_torus();
    let outcome = combine(Union, &[&prism, &torus]);
    assert_eq!(intersection_edges(&outcome), 12);
    assert_no_short_or_crowded_edge(&outcome.body);
}

#[test]
fn the_shifted_prism_minus_the_torus_is_valid() {
    let (prism, torus) = prism_and_torus();
    for shift in [0.5, 2.0, 5.0, 10.0] {
        let prism = at(shift, 0.0, 0.0, &prism);
        let [left, taken] = [Difference, Intersection].map(|operation| combine(operation, &[&prism, &torus]).body);
        assert_volume(&left, prism.measures().volume - taken.measures().volume);
    }
}

#[test]
fn the_tilted_cylinder_minus_the_cone_has_no_short_edge() {
    let cone = Body::cone(5.0, 0.0, 8.0).unwrap();
    for degrees in [1.0, 5.0] {
        let cylinder = turned(DVec3::X, degrees, &rod(5.0, 10.0));
        let [left, taken] = [Difference, Intersection].map(|operation| combine(operation, &[&cylinder, &cone]).body);
        assert_no_short_or_crowded_edge(&left);
        assert_volume(&left, 250.0 * PI - taken.measures().volume);
    }
}

#[test]
fn a_shallow_groove_survives() {
    let (seat, depth) = (rod(5.0, 4.0), 1e-4);
    let outcome = combine(Difference, &[&seat, &at(0.0, -1.0, 4.0 - depth, &block(20.0, 2.0, 2.0))]);
    assert_eq!((counts(&outcome.body)[..2].to_vec(), outcome.repairs.len()), (vec![1, 7], 0));
    let short = outcome.body.edges().iter().filter(|edge| (edge.rough_length() / depth - 1.0).abs() < 1e-6);
    assert_eq!(short.count(), 4);
}
