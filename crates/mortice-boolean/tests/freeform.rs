//! Spline faces that hide small loops, coincide in part, or are flush only as well as a fit can be.

mod common;

use std::f64::consts::{FRAC_PI_2, TAU};

use common::{assert_volume, at, block, combine, counts, rod, turned};
use glam::{DVec2, DVec3, DVec4};
use mortice_boolean::{Options, WideningCause, evaluate};
use mortice_brep::{Body, Edge, Face};
use mortice_geom::numeric::gauss;
use mortice_geom::{Curve, Interval, Knots, NurbsSurface, Surface};
use mortice_tree::Operation::{Difference, Intersection, Union};
use mortice_tree::Tree;

const SPANS: usize = 10;
const SPAN: f64 = 10.0;
const SLAB_VOLUME: f64 = 1e5;

/// A bicubic height field over 100 by 100, whose control points are level but for these.
fn field(bumps: &[([usize; 2], f64)]) -> NurbsSurface {
    let knots: Vec<f64> = (0..SPANS + 7).map(|knot| SPAN * (knot.clamp(3, SPANS + 3) - 3) as f64).collect();
    let place = |index: usize| knots[index + 1..index + 4].iter().sum::<f64>() / 3.0;
    let height = |at: [usize; 2]| bumps.iter().filter(|bump| bump.0 == at).map(|bump| bump.1).sum();
    let point = |at: [usize; 2]| DVec4::new(place(at[0]), place(at[1]), height(at), 1.0);
    let points = (0..SPANS + 3).flat_map(|row| (0..SPANS + 3).map(move |column| [row, column])).map(point).collect();
    NurbsSurface::new([(); 2].map(|()| Knots::new(3, knots.clone()).unwrap()), points).unwrap()
}

/// The solid from z = -10 up to `top`, whose corners must be at z = 0, and whose parameters are x and y.
fn slab(top: NurbsSurface) -> Body {
    let flat = at(0.0, 0.0, -10.0, &block(100.0, 100.0, 10.0));
    let edge = |edge: &Edge| {
        let [from, to] = [0.0, 1.0].map(|end| edge.point_at(end));
        if from.z.min(to.z) < -1.0 {
            return edge.clone();
        }
        let fixed = usize::from((to - from).y.abs() < 1.0);
        let curve = Curve::Nurbs(top.iso_curve(fixed, from[fixed].round()));
        let curve = if to[1 - fixed] > from[1 - fixed] { curve } else { curve.reversed() };
        Edge::new(curve.clone(), curve.domain(), edge.vertices, 0.0)
    };
    let face = |face: &Face| match face.bounds(flat.edges()).min.z > -1.0 {
        true => Face::new(Surface::Nurbs(top.clone()), false, face.loops().to_vec()),
        false => Face::new(face.surface().clone(), face.is_reversed(), face.loops().to_vec()),
    };
    let (edges, faces) = (flat.edges().iter().map(edge).collect(), flat.faces().iter().map(face).collect());
    Body::new(flat.vertices().to_vec(), edges, faces, flat.solids().to_vec())
}

fn lid(height: f64) -> Body {
    at(-10.0, -10.0, height, &block(120.0, 120.0, 20.0))
}

/// The volume between z = 0 and the parts of `top` above it.
fn volume_above(top: &NurbsSurface) -> f64 {
    let nodes: Vec<_> = Interval::new(0.0, 100.0).parts(100).flat_map(|part| gauss(part.start, part.end)).collect();
    let column = |&(x, weight): &(f64, f64)| {
        weight * nodes.iter().map(|&(y, weight)| weight * top.point(DVec2::new(x, y)).z.max(0.0)).sum::<f64>()
    };
    nodes.iter().map(column).sum()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, error: f64) {
    assert!((found - expected).abs() <= error, "the volume is {found}, not {expected}");
}

#[test]
fn every_island_is_found_however_shallow() {
    // A uniform cubic reaches two thirds of the way to a control point, along each axis.
    let peaks = [[3, 3], [3, 8], [8, 4], [9, 9]].map(|at| (at, 2.25));
    for depth in [0.3, 1e-2, 2e-4] {
        let tips = combine(Intersection, &[&slab(field(&peaks)), &lid(1.0 - depth)]).body;
        assert_eq!(counts(&tips), [4, 8, 4, 4], "at a depth of {depth}");
    }
}

#[test]
fn two_revisions_differ_by_their_change_however_they_are_parametrized() {
    let shared = [([4, 4], 3.0), ([8, 5], -2.0), ([6, 9], 1.0)];
    let (old, new) = (field(&shared), field(&[&shared[..], &[([6, 6], 0.5)]].concat()));
    for new in [new.clone(), new.with_knot(0, 43.0).with_knot(1, 57.0)] {
        let [old, new] = [old.clone(), new].map(|top| turned(DVec3::new(1.0, 2.0, 3.0), 40.0, &slab(top)));
        let added = combine(Difference, &[&new, &old]);
        // The basis function of one control point holds the area of a span.
        assert_volume(&added.body, 0.5 * SPAN * SPAN);
        assert_eq!((counts(&added.body), added.widenings), ([1, 2, 4, 4], vec![]));
        assert_eq!(counts(&combine(Difference, &[&old, &new]).body)[0], 0);
    }
}

#[test]
fn the_cuts_around_a_bump_leave_no_trace_where_they_are_not_needed() {
    let (bumpy, plain) = (slab(field(&[([6, 6], 0.5)])), slab(field(&[])));
    let both = combine(Union, &[&bumpy, &plain]).body;
    assert_volume(&both, SLAB_VOLUME + 0.5 * SPAN * SPAN);
    assert_eq!(counts(&both), counts(&bumpy));
}

#[test]
fn bumps_and_dents_in_a_flush_face_are_told_apart() {
    let adjoining = vec![([4, 6], 0.5), ([8, 6], -0.5)];
    let overlapping = vec![([5, 5], 0.5), ([7, 6], -0.3)];
    let on_the_border = vec![([0, 5], 0.5), ([1, 7], -0.4)];
    for bumps in [adjoining, overlapping, on_the_border] {
        let top = field(&bumps);
        let above = combine(Intersection, &[&slab(top.clone()), &lid(0.0)]).body;
        assert_close(above.measures().volume, volume_above(&top), 1e-3);
        assert_eq!(above.solids().len(), 1, "{bumps:?}");
    }
}

#[test]
fn a_bump_that_is_half_off_the_other_face_is_cut_there() {
    let half = at(50.0, -10.0, 0.0, &block(70.0, 120.0, 20.0));
    assert_volume(&combine(Intersection, &[&slab(field(&[([6, 6], 0.5)])), &half]).body, 0.25 * SPAN * SPAN);
}

#[test]
fn a_fitted_face_that_is_flush_fuses_and_says_so() {
    let ripple = |index: usize| ([1 + index / 11, 1 + index % 11], -2e-4 * (1.0 + (index % 3) as f64));
    let (fitted, lid) = (slab(field(&(0..121).map(ripple).collect::<Vec<_>>())), lid(0.0));
    let fused = combine(Union, &[&fitted, &lid]);
    assert_eq!(counts(&fused.body)[..2], [1, 11]);
    let [widening] = fused.widenings[..] else { panic!("{:?}", fused.widenings) };
    assert_eq!(widening.cause, WideningCause::Flush);
    assert!((2e-4..1e-3).contains(&widening.tolerance));

    let exact = evaluate(&[&fitted, &lid], &Tree::flat(Union, 2), &Options::default().tolerance(1e-6)).unwrap();
    assert_eq!(exact.widenings, []);
    assert!(exact.body.measures().area > fused.body.measures().area + 1.9e4, "the gap under the lid stays open");
}

#[test]
fn an_edge_that_grazes_a_fitted_fillet_meets_it_once() {
    // The top comes up from `depth` to be tangent to z = 0 at x = 100, but for an `error` that its edges do not share.
    let top = |depth: f64, error: f64| {
        let height = |row: usize| error - if (1..=SPANS).contains(&row) { depth } else { 0.0 };
        let rows = (0..SPANS + 3).flat_map(|row| (0..SPANS + 3).map(move |column| ([row, column], height(row))));
        field(&rows.collect::<Vec<_>>())
    };
    let rib = at(50.0, 40.0, -5.0, &block(55.0, 20.0, 6.0));
    let ribbed = combine(Union, &[&at(20.0, 0.0, 0.0, &lid(0.0)), &rib]).body;
    for (depth, error) in [(3.0, 4e-5), (3.0, 2e-4), (3.0, 1e-3), (1.0, 4e-5), (1.0, 2e-4), (1.0, 1e-3)] {
        let exact = slab(top(depth, 0.0));
        let refitted = |face: &Face| {
            let surface =
                if face.surface().is_analytic() { face.surface().clone() } else { Surface::Nurbs(top(depth, error)) };
            Face::new(surface, face.is_reversed(), face.loops().to_vec())
        };
        let faces = exact.faces().iter().map(refitted).collect();
        let fitted = Body::new(exact.vertices().to_vec(), exact.edges().to_vec(), faces, exact.solids().to_vec());
        let common = combine(Intersection, &[&fitted.with_measured_tolerances(), &ribbed]);
        // A second vertex on each of the rib's edges would leave a sliver of two more faces.
        assert_eq!((counts(&common.body), common.widenings), ([1, 6, 12, 8], vec![]));
        // The last two basis functions hold three quarters of a span. The error lifts 20 by 50 of the top.
        assert_close(common.body.measures().volume, 20.0 * (5.0 * 50.0 - depth * (50.0 - 0.75 * SPAN)), 1e3 * error);
    }
}

#[test]
fn an_even_offset_is_no_error_of_a_fit() {
    let overlap = combine(Intersection, &[&slab(field(&[])), &lid(-5e-4)]);
    assert_volume(&overlap.body, 5.0);
    assert_eq!(overlap.widenings, []);
}

#[test]
fn a_bend_that_leaves_a_pipe_of_its_radius_is_cut_along_the_seam() {
    let (major, minor) = (5.0, 2.0);
    let ring = Body::torus(major, minor).unwrap();
    let bend = combine(Intersection, &[&ring, &at(0.0, 0.0, -5.0, &block(10.0, 10.0, 10.0))]).body;
    let pipe = at(major, -10.0, 0.0, &turned(DVec3::X, -90.0, &rod(minor, 20.0)));
    // A slice at z = minor sin t is a sector of a ring and a strip of the same width.
    let slice = |t: f64| {
        let half_width = minor * t.cos();
        let (inner, outer) = (major - half_width, major + half_width);
        let angle = (inner / outer).acos();
        0.5 * (outer * outer * angle - inner * inner * angle.tan()) * half_width
    };
    let nodes = Interval::new(-FRAC_PI_2, FRAC_PI_2).parts(200).flat_map(|part| gauss(part.start, part.end));
    let shared: f64 = nodes.map(|(t, weight)| weight * slice(t)).sum();
    assert_volume(&combine(Intersection, &[&bend, &pipe]).body, shared);
    let both = combine(Union, &[&bend, &pipe]).body;
    assert_volume(&both, 0.5 * TAU * minor * minor * (20.0 + FRAC_PI_2 * major) - shared);
    assert_eq!(both.solids().len(), 1);
}
