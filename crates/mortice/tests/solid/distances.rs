//! Least distances, against the formulas.

use std::f64::consts::FRAC_PI_2;

use mortice::{DAffine3, DMat3, DVec3, Error, Location, Options, Solid};

use crate::cubes;

fn at(solid: Result<Solid, Error>, offset: [f64; 3]) -> Solid {
    solid.unwrap().translated(offset).unwrap()
}

/// Checks both orders, as given and turned off the axes. The search must have run to its end.
#[track_caller]
fn assert_apart(a: &Solid, b: &Solid, expected: f64) {
    let turn = DMat3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    let turned = [a, b].map(|solid| solid.transformed(&DAffine3::from_mat3_translation(turn, DVec3::ONE)).unwrap());
    for [a, b] in [[a, b], [b, a], [&turned[0], &turned[1]], [&turned[1], &turned[0]]] {
        let found = a.distance_to(b, &Options::new()).unwrap();
        assert!(found.error_bound < 1e-5 && (found.distance - expected).abs() <= found.error_bound, "{found:?}");
        assert_eq!(
            (found.distance == 0.0, found.points[0].distance(found.points[1])),
            (expected == 0.0, found.distance)
        );
        for (solid, point) in [a, b].into_iter().zip(found.points) {
            let location = solid.classify(point, &Options::new().tolerance(1e-5)).unwrap();
            assert!(location == Location::Boundary || (expected == 0.0 && location == Location::Inside), "{found:?}");
        }
    }
}

#[test]
fn corners_edges_and_faces_of_either_kind() {
    for a in &cubes(0.0, 1.0) {
        for b in cubes(0.0, 1.0) {
            let offsets = [[3.0, 0.5, 0.2], [2.0, 2.0, 0.5], [2.0, 3.0, 3.0], [1.0, 0.5, 0.0], [1.0; 3], [0.5; 3]];
            for (offset, expected) in offsets.into_iter().zip([2.0, 2_f64.sqrt(), 3.0, 0.0, 0.0, 0.0]) {
                assert_apart(a, &b.translated(offset).unwrap(), expected);
            }
        }
    }
}

#[test]
fn a_solid_holds_another_but_not_in_its_void() {
    for (kind, inner) in [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[a, b]| (a, cubes(-1.0, 0.5)[b].clone())) {
        let outer = &cubes(-3.0, 3.0)[kind];
        assert_apart(outer, &inner, 0.0);
        assert_apart(&(outer - &cubes(-2.0, 2.0)[kind]).unwrap(), &inner, 1.0);
        assert_apart(outer, &(&inner.translated([10.0; 3]).unwrap() | &inner).unwrap(), 0.0);
    }
}

#[test]
fn bars_that_cross_hold_no_corner_of_each_other() {
    let bar = at(Solid::cuboid([10.0, 1.0, 1.0]), [-5.0, 0.0, 0.0]);
    let other = at(bar.rotated([0.0, 0.0, 1.0], 1.0), [0.0, 0.0, 0.3]);
    assert_apart(&bar, &other, 0.0);
    let [bar, other] = [bar, other].map(|solid| solid.tessellated(&Options::new()).unwrap());
    assert_apart(&bar, &other, 0.0);
}

#[test]
fn curved_faces_are_measured_on_their_true_surfaces() {
    let (ball, rod) = (Solid::sphere(1.0).unwrap(), at(Solid::cylinder(1.0, 10.0), [0.0, 0.0, -5.0]));
    assert_apart(&ball, &at(Solid::sphere(2.0), [3.0, 4.0, 12.0]), 10.0);
    assert_apart(&rod, &at(rod.rotated([1.0, 0.0, 0.0], 0.3), [2.5, 0.0, 0.0]), 0.5);
    assert_apart(&Solid::cone(1.0, 0.0, 2.0).unwrap(), &at(Solid::sphere(1.0), [0.3, 0.0, 5.0]), 9.09_f64.sqrt() - 1.0);
    let ring = Solid::torus(3.0, 1.0).unwrap();
    assert_apart(&ring, &at(ring.rotated([1.0, 0.0, 0.0], FRAC_PI_2), [3.5, 0.0, 0.0]), 0.5);
    for block in cubes(-5.0, 5.0) {
        // The loop in which a ball dips into a face meets no edge.
        for (height, expected) in [(6.001, 0.001), (6.0, 0.0), (5.999, 0.0)] {
            assert_apart(&block, &at(ball.rotated([1.0, 0.0, 0.0], 0.9), [0.3, 0.4, height]), expected);
        }
        // An ellipsoid reaches |M n| along a unit vector n.
        let egg = at(ball.scaled([1.0, 2.0, 3.0]).unwrap().rotated([1.0, 0.0, 0.0], 0.5), [0.0, 0.0, 9.0]);
        assert_apart(&block, &egg, 4.0 - (2.0 * 0.5_f64.sin()).hypot(3.0 * 0.5_f64.cos()));
    }
}

#[test]
fn parallel_and_concentric_faces_are_settled() {
    let hollow = |inner: &Solid| (&cubes(-6.0, 6.0)[0] - inner).unwrap();
    for gap in [0.5, 1e-4] {
        assert_apart(&hollow(&Solid::sphere(2.0).unwrap()), &Solid::sphere(2.0 - gap).unwrap(), gap);
        assert_apart(&hollow(&Solid::torus(3.0, 1.0).unwrap()), &Solid::torus(3.0, 1.0 - gap).unwrap(), gap);
        assert_apart(&hollow(&Solid::torus(3.0, 1.0).unwrap()), &at(Solid::sphere(1.0 - gap), [0.0, 3.0, 0.0]), gap);
        // The ends of the pin are flush with the block.
        let [bore, pin] = [2.0, 2.0 - gap].map(|radius| at(Solid::cylinder(radius, 12.0), [0.0, 0.0, -6.0]));
        assert_apart(&hollow(&bore), &pin, gap);
        assert_apart(&hollow(&bore), &pin.translated([0.3 * gap, 0.4 * gap, 1.0]).unwrap(), 0.5 * gap);
        assert_apart(&hollow(&bore), &bore, 0.0);
        let taper = at(Solid::cone(1.0, 4.0, 4.0), [0.0, 0.0, 2.0]);
        assert_apart(&hollow(&taper), &taper.translated([0.0, 0.0, gap]).unwrap(), 0.6 * gap);
    }
}

#[test]
fn an_empty_solid_is_refused() {
    let error = cubes(0.0, 1.0)[0].distance_to(&Solid::empty(), &Options::new()).unwrap_err();
    assert_eq!(error.to_string(), "operand 2 is empty, and so at no distance");
}
