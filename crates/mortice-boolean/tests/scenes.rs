//! Small scenes of every kind of contact, against formulas.

mod common;

use std::f64::consts::PI;

use common::{assert_volume, at, block, combine, counts, rod, turned};
use glam::{DAffine3, DVec3};
use mortice_boolean::{Options, evaluate};
use mortice_brep::Body;
use mortice_tree::Operation::{Difference, Intersection, Union, Xor};
use mortice_tree::Tree;

fn ball(radius: f64) -> Body {
    Body::sphere(radius).unwrap()
}

fn curve_names(body: &Body) -> Vec<&'static str> {
    let mut names: Vec<_> = body.edges().iter().map(|edge| edge.curve().name()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

#[test]
fn flush_faces_are_merged_and_name_their_sources() {
    let cube = block(1.0, 1.0, 1.0);
    let outcome = combine(Union, &[&cube, &at(1.0, 0.0, 0.0, &cube)]);
    assert_eq!(counts(&outcome.body), [1, 6, 12, 8]);
    assert_eq!(outcome.origins.iter().filter(|origins| origins.len() == 2).count(), 4);
    assert_volume(&outcome.body, 2.0);
}

#[test]
fn solids_that_only_touch_stay_apart() {
    let cube = block(1.0, 1.0, 1.0);
    for other in [at(1.0, 1.0, 0.0, &cube), at(1.0, 1.0, 1.0, &cube), at(0.5, 0.5, 2.0, &ball(1.0))] {
        assert_eq!(combine(Union, &[&cube, &other]).body.solids().len(), 2);
        assert_eq!(counts(&combine(Intersection, &[&cube, &other]).body), [0; 4]);
    }
    let corners = combine(Difference, &[&block(2.0, 2.0, 1.0), &at(1.0, 1.0, 0.0, &rod(1.0, 1.0))]).body;
    assert_eq!(corners.solids().len(), 4);
    assert_volume(&corners, 4.0 - PI);
}

#[test]
fn a_solid_against_itself() {
    let squashed = ball(1.0).transformed(&DAffine3::from_scale(DVec3::new(1.0, 2.0, 3.0)));
    for body in [block(1.0, 2.0, 3.0), Body::torus(2.0, 1.0).unwrap(), Body::cone(1.0, 0.0, 2.0).unwrap(), squashed] {
        assert_eq!(counts(&combine(Union, &[&body, &body]).body), counts(&body));
        assert_eq!(counts(&combine(Xor, &[&body, &body]).body), [0; 4]);
    }
}

#[test]
fn a_void_belongs_to_the_solid_around_it() {
    let [outer, middle, inner] = [3.0, 2.0, 1.0].map(ball);
    let nested = combine(Xor, &[&outer, &middle, &inner]).body;
    assert_eq!(nested.solids().iter().map(|solid| solid.shells.len()).collect::<Vec<_>>(), [2, 1]);
    assert_volume(&nested, 20.0 * 4.0 * PI / 3.0);
}

#[test]
fn equal_rods_meet_in_ellipses() {
    let upright = at(0.0, 0.0, -2.0, &rod(1.0, 4.0));
    let [along_x, along_y] = [DVec3::Y, DVec3::X].map(|axis| turned(axis, 90.0, &upright));
    let two = combine(Intersection, &[&upright, &along_x]).body;
    assert_eq!((counts(&two), curve_names(&two)), ([1, 4, 4, 2], vec!["ellipse"]));
    assert_volume(&two, 16.0 / 3.0);
    let three = combine(Intersection, &[&upright, &along_x, &along_y]).body;
    assert_eq!(counts(&three), [1, 12, 24, 14]);
    assert_volume(&three, 8.0 * (2.0 - 2.0_f64.sqrt()));
}

#[test]
fn ellipses_that_cross_outside_both_faces_change_their_sense_there() {
    let lying = at(-1.0, -1.0, 0.0, &turned(DVec3::X, -90.0, &rod(1.0, 1.0)));
    let tool = at(-1.0, 0.5, -1.0, &rod(1.0, 2.0));
    let [left, taken] = [Difference, Intersection].map(|operation| combine(operation, &[&lying, &tool]).body);
    assert_volume(&left, PI - taken.measures().volume);
    assert_eq!(left.faces().len(), 5);
}

#[test]
fn a_curve_crosses_itself_where_a_rod_is_tangent_inside_a_ball() {
    let viviani = combine(Intersection, &[&ball(2.0), &at(1.0, 0.0, -3.0, &rod(1.0, 6.0))]).body;
    assert_volume(&viviani, 8.0 * (2.0 * PI / 3.0 - 8.0 / 9.0));
}

#[test]
fn a_loop_far_smaller_than_the_mesh_is_found() {
    let (ring, depth) = (Body::torus(20.0, 5.0).unwrap(), 1e-3);
    let chip = combine(Intersection, &[&ring, &at(33.0 - depth, 0.0, -15.0, &rod(8.0, 30.0))]).body;
    let cap = 2.0 * PI * depth / (0.2_f64 * (1.0 / 25.0 + 1.0 / 8.0)).sqrt();
    assert_eq!(chip.faces().len(), 2);
    assert!((chip.measures().area / (2.0 * cap) - 1.0).abs() < 1e-3);
}

#[test]
fn a_ring_that_is_tangent_all_around_a_rod_is_not_cut() {
    let (ring, shaft) = (Body::torus(2.0, 1.0).unwrap(), at(0.0, 0.0, -2.0, &rod(1.0, 4.0)));
    assert_eq!(counts(&combine(Difference, &[&ring, &shaft]).body), [1, 1, 0, 0]);
}

#[test]
fn gaps_close_under_the_tolerance_and_stay_over_it_at_any_scale() {
    for (size, origin) in [(1e-3, 0.0), (1.0, 1e5), (1e5, 0.0)] {
        let cube = at(origin, origin, 0.0, &block(size, size, size));
        for (gap, solids) in [(1e-8, 1), (1e-5, 2)] {
            assert_eq!(combine(Union, &[&cube, &at(0.0, 0.0, size * (1.0 + gap), &cube)]).body.solids().len(), solids);
        }
    }
    let (cube, wide) = (block(1.0, 1.0, 1.0), Options::default().tolerance(1e-3));
    let closed = evaluate(&[&cube, &at(0.0, 0.0, 1.0005, &cube)], &Tree::flat(Union, 2), &wide).unwrap();
    assert_eq!(counts(&closed.body), [1, 6, 12, 8]);
}

#[test]
fn many_holes_are_drilled_at_once_or_in_a_chain_alike() {
    let plate = block(31.0, 31.0, 2.0);
    let drill = turned(DVec3::X, 5.0, &rod(1.0, 5.0));
    let drills: Vec<Body> =
        (0..100).map(|i| at(f64::from(2 + i % 10 * 3), f64::from(2 + i / 10 * 3), -1.0, &drill)).collect();
    let at_once = combine(Difference, &std::iter::once(&plate).chain(&drills).collect::<Vec<_>>()).body;
    let step =
        |plate: Body, drill| evaluate(&[&plate, drill], &Tree::flat(Difference, 2), &Options::default()).unwrap().body;
    let chained = drills.iter().fold(plate, step);
    assert_eq!((counts(&chained), curve_names(&chained)), (counts(&at_once), vec!["ellipse", "line"]));
    assert_volume(&chained, 31.0 * 31.0 * 2.0 - 200.0 * PI / 5.0_f64.to_radians().cos());
    assert!(chained.edges().iter().all(|edge| edge.tolerance < 1e-12));
}

#[test]
fn a_tool_used_again_changes_nothing_and_tolerances_do_not_creep() {
    let tool = at(0.3, 3.0, 0.0, &turned(DVec3::X, 80.0, &rod(0.7, 6.0)));
    let once = combine(Difference, &[&Body::torus(1.0, 0.9).unwrap(), &tool]).body;
    let again = (0..10).fold(once.clone(), |body, _| combine(Difference, &[&body, &tool]).body);
    let widest = |body: &Body| body.edges().iter().map(|edge| edge.tolerance).fold(0.0, f64::max);
    assert_eq!((counts(&again), widest(&again)), (counts(&once), widest(&once)));
}

#[test]
fn a_crowd_of_operands_names_the_faces_that_it_was_given() {
    let bars: Vec<Body> =
        (0..8).map(|i| turned(DVec3::Z, 22.5 * f64::from(i), &at(-5.0, -1.0, 0.0, &block(10.0, 2.0, 1.0)))).collect();
    let outcome = combine(Intersection, &bars.iter().collect::<Vec<_>>());
    assert_volume(&outcome.body, 16.0 * (PI / 16.0).tan());
    assert_eq!(outcome.body.faces().len(), 18);
    assert!((0..8).all(|bar| {
        outcome.origins.iter().filter(|origins| origins.len() == 1 && origins[0].operand == bar).count() == 2
    }));
}

#[test]
fn an_edge_passes_through_an_apex() {
    let cone = at(0.0, 0.0, 1.0, &turned(DVec3::X, 180.0, &Body::cone(1.0, 0.0, 1.0).unwrap()));
    assert_volume(&combine(Union, &[&at(-2.0, 0.0, 0.0, &block(3.0, 1.0, 3.0)), &cone]).body, 9.0 + PI / 6.0);
}

#[test]
fn rulings_that_end_in_the_apex_are_imprinted_on_the_same_cone() {
    let half =
        combine(Intersection, &[&Body::cone(1.0, 0.0, 1.0).unwrap(), &at(-2.0, 0.0, 0.0, &block(4.0, 2.0, 2.0))]).body;
    assert_volume(&combine(Difference, &[&half, &turned(DVec3::Z, 60.0, &half)]).body, PI / 18.0);
}
