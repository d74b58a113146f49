//! The quick ways for plain faces, against the general ones, on faces that Booleans have trimmed.

#[expect(dead_code, reason = "the other test files use the rest")]
mod common;

use common::{at, block, combine, rod, turned};
use glam::DVec3;
use mortice_brep::{Body, Fineness};
use mortice_geom::Surface;
use mortice_tree::Operation::{Difference, Union};

/// A plate with bores, a slot, a countersink and a notched boss: arcs and lines on planes, cylinders and cones.
fn machined() -> Body {
    let sink = at(3.0, 7.0, 1.0, &Body::cone(0.0, 2.0, 2.0).unwrap());
    let stock = combine(Union, &[&block(10.0, 10.0, 2.0), &at(7.0, 7.0, 0.0, &rod(2.0, 6.0))]).body;
    let tools = [
        sink,
        at(0.0, 3.0, 0.0, &rod(1.0, 2.0)),
        at(4.0, 2.0, 0.0, &rod(1.0, 2.0)),
        at(4.0, 1.0, 0.0, &block(3.0, 2.0, 2.0)),
        at(7.0, 7.0, 3.0, &block(3.0, 3.0, 1.0)),
        at(3.0, 7.0, 1.5, &block(1.5, 2.5, 1.0)),
    ];
    combine(Difference, &[&stock].into_iter().chain(&tools).collect::<Vec<_>>()).body
}

#[test]
fn contours_hold_the_points_that_domains_do() {
    let (upright, mut with_contours) = (machined(), 0);
    for body in [turned(DVec3::new(1.0, 2.0, 3.0), 50.0, &upright), upright] {
        for (face, edges) in body.faces().iter().map(|face| (face, body.edges())) {
            with_contours += usize::from(face.contour_of(face.loops(), edges).is_some());
            let (domain, uv_box) = (face.domain(edges), face.uv_box(edges));
            // Round fractions put points on chords, and in line with corners.
            for (row, column) in (-4..=44).flat_map(|row| (-4..=44).map(move |column| (row, column))) {
                let uv = uv_box.at(f64::from(row) / 40.0, f64::from(column) / 40.0);
                let point = face.surface().point(uv);
                if face.surface().domain()[1].contains(uv.y)
                    && face.coedges().all(|coedge| !edges[coedge.edge].is_within(point, 1e-6))
                {
                    assert_eq!(face.contains(edges, uv), domain.contains(uv), "{uv} of {face:?}");
                    assert!(!domain.contains(uv) || uv_box.contains(face.surface().nearest_turn(uv, uv_box.middle())));
                }
            }
        }
    }
    assert!(with_contours > 30, "{with_contours}");
}

#[test]
fn a_trimmed_ball_keeps_its_deflection_with_few_triangles() {
    let (ball, drill) = (Body::sphere(1.0).unwrap(), at(0.0, 0.0, -2.0, &rod(0.2, 4.0)));
    let tools = [at(0.3, 0.1, 0.0, &drill), turned(DVec3::X, 70.0, &at(-0.4, 0.0, 0.0, &drill))];
    let drilled = combine(Difference, &[&ball, &tools[0], &tools[1]]).body;
    for (body, deflection) in [(&ball, 2e-2), (&ball, 3e-3), (&ball, 2e-4), (&drilled, 3e-3), (&drilled, 2e-4)] {
        let made = body.tessellation(Fineness::new(deflection)).unwrap();
        assert!(made.is_embedded && made.mesh.is_closed());
        let is_round =
            |&triangle: &usize| matches!(body.faces()[made.faces[triangle]].surface(), Surface::Sphere { .. });
        let triangles: Vec<_> = (0..made.faces.len()).filter(is_round).map(|at| made.mesh.corners(at)).collect();
        for [a, b, c] in triangles.iter().copied() {
            let samples = [a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0];
            assert!(samples.iter().all(|sample| 1.0 - sample.length() <= deflection));
        }
        // An equilateral triangle within d of a unit sphere has an area of at most 2.6 d.
        let least = 4.0 * std::f64::consts::PI / (2.6 * deflection);
        assert!(deflection > 1e-3 || (triangles.len() as f64) < 1.4 * least, "{} for {least}", triangles.len());
    }
}
