//! Primitives and faces with awkward loops, against formulas.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use mortice_brep::{
    Body, Coedge, Edge, EdgeId, Face, FaceId, FaultKind, Fineness, PrimitiveError, Solid, VertexId, faces_outwards,
};
use mortice_geom::{Curve, Frame, Interval, Surface};

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs(), "{found} is not {expected}");
}

fn primitives() -> Vec<(Body, f64, f64)> {
    let corner = [dvec2(0.0, 0.0), dvec2(0.0, 2.0), dvec2(1.0, 2.0), dvec2(1.0, 1.0), dvec2(2.0, 1.0), dvec2(2.0, 0.0)];
    vec![
        (Body::cuboid(dvec3(1.0, 2.0, 3.0)).unwrap(), 6.0, 22.0),
        (Body::prism(&corner, 2.0).unwrap(), 6.0, 22.0),
        (Body::sphere(2.0).unwrap(), 32.0 * PI / 3.0, 16.0 * PI),
        (Body::cylinder(1.0, 3.0).unwrap(), 3.0 * PI, 8.0 * PI),
        (Body::cone(3.0, 0.0, 4.0).unwrap(), 12.0 * PI, 24.0 * PI),
        (Body::cone(3.0, 6.0, 4.0).unwrap(), 84.0 * PI, 90.0 * PI),
        (Body::torus(3.0, 1.0).unwrap(), 6.0 * PI * PI, 12.0 * PI * PI),
    ]
}

#[test]
fn primitives_are_valid_and_of_the_right_size_under_any_map() {
    let turn = DAffine3::from_axis_angle(dvec3(0.6, 0.0, 0.8), 1.0) * DAffine3::from_translation(DVec3::ONE);
    for (body, volume, area) in primitives() {
        assert_close(body.measures().area, area);
        for scale in [DVec3::ONE, DVec3::splat(-2.0), dvec3(1.0, 2.0, 3.0), dvec3(1.0, -2.0, 3.0)] {
            let image = body.transformed(&(DAffine3::from_scale(scale) * turn));
            assert_eq!(image.check(1e-9), []);
            assert_close(image.measures().volume, volume * scale.element_product().abs());
        }
    }
}

#[test]
fn a_shell_shows_which_way_it_faces_however_thin_it_is() {
    let squash = DAffine3::from_axis_angle(dvec3(0.6, 0.0, 0.8), 1.0) * DAffine3::from_scale(dvec3(1.0, 2.0, 1e-3));
    for (body, ..) in primitives() {
        for body in [body.transformed(&squash), body] {
            let flipped: Vec<Face> = body.faces().iter().cloned().map(Face::flipped).collect();
            // From far away the volume is a small difference of large ones, which rough measures cannot settle.
            for apex in [DVec3::ZERO, dvec3(30.0, -20.0, 10.0)] {
                assert!(faces_outwards(body.faces(), body.edges(), apex));
                assert!(!faces_outwards(&flipped, body.edges(), apex));
            }
        }
    }
}

#[test]
fn bounds_are_tight() {
    let ring = Body::torus(3.0, 1.0).unwrap().transformed(&DAffine3::from_rotation_x(PI / 6.0));
    assert!(ring.bounds().max.abs_diff_eq(dvec3(4.0, 1.0 + 1.5 * 3.0_f64.sqrt(), 2.5), 1e-5), "{:?}", ring.bounds());
}

/// The face on `surface` bounded by whole circles.
fn ringed(surface: &Surface, circles: &[Curve]) -> (Face, Vec<Edge>) {
    let edges = circles.iter().map(|circle| Edge::new(circle.clone(), Interval::TURN, [VertexId(0); 2], 0.0)).collect();
    let loops = (0..circles.len()).map(|index| vec![Coedge { edge: EdgeId::new(index), reversed: false }]).collect();
    (Face::new(surface.clone(), false, loops), edges)
}

#[test]
fn a_cap_is_found_wherever_the_poles_are() {
    let sphere = Surface::Sphere { frame: Frame::WORLD, radius: 1.0 };
    for tilt in [0.0, 0.3, 0.6, 0.6001, 1.0, PI / 2.0, PI - 0.6, PI] {
        for angle in [0.6, PI / 2.0, PI - 0.6] {
            let axis = dvec3(0.6 * tilt.sin(), 0.8 * tilt.sin(), tilt.cos());
            let circle = Curve::Circle { frame: Frame::new(angle.cos() * axis, axis, DVec3::X), radius: angle.sin() };
            let (face, edges) = ringed(&sphere, &[circle]);
            assert_close(face.measures(&edges, DVec3::ZERO).area, TAU * (1.0 - angle.cos()));
            for uv in (0..400).map(|i| dvec2(0.31 * f64::from(i), 1.55 * (0.77 * f64::from(i) + 0.1).sin())) {
                assert_eq!(
                    face.domain(&edges).contains(uv),
                    sphere.point(uv).angle_between(axis) < angle,
                    "{tilt} {angle} {uv}"
                );
            }
        }
    }
}

#[test]
fn bands_on_a_torus_are_found_in_every_direction() {
    let torus = Surface::Torus { frame: Frame::WORLD, major: 5.0, minor: 3.0 };
    let grid = || (0..400).map(|i| dvec2(0.31 * f64::from(i) + 0.01, 0.77 * f64::from(i) + 0.01));
    for (axis, from, width) in [(0, 1.0, 2.0), (0, 3.0, 5.0), (1, 1.0, 2.0), (1, 3.0, 5.0), (1, -4.0, 1.0)] {
        let mut circles = [torus.iso_curve(axis, from), torus.iso_curve(axis, from + width)];
        circles[axis] = circles[axis].reversed();
        let (face, edges) = ringed(&torus, &circles);
        let bulge = if axis == 1 { 3.0 * ((from + width).sin() - from.sin()) } else { 0.0 };
        assert_close(face.measures(&edges, DVec3::ZERO).area, TAU * 3.0 * (5.0 * width + bulge));
        assert_close(face.domain(&edges).uv_box()[axis].length(), width);
        assert!(grid().all(|uv| face.domain(&edges).contains(uv) == ((uv[axis] - from).rem_euclid(TAU) < width)));
    }
    // Villarceau circles wind both ways at once, and turning one sweeps a band.
    let slanted = Curve::Circle { frame: Frame::new(3.0 * DVec3::Y, dvec3(0.6, 0.0, 0.8), DVec3::Y), radius: 5.0 };
    let turned = |angle: f64| slanted.transformed(&DAffine3::from_rotation_z(angle), Interval::TURN).0;
    for start in [0.0, 1.0, 2.0, 3.0, 4.0, 5.0] {
        let areas = [[start, start + 2.0], [start + 2.0, start]].map(|[a, b]| {
            let (face, edges) = ringed(&torus, &[turned(a), turned(b).reversed()]);
            let domain = face.domain(&edges);
            let share = grid().filter(|&uv: &DVec2| domain.contains(uv)).count() as f64 / 400.0;
            assert!((share - domain.area() / (TAU * TAU)).abs() < 0.1);
            face.measures(&edges, DVec3::ZERO).area
        });
        assert_close(areas[0].min(areas[1]), 2.0 * TAU * 15.0);
        assert_close(areas[0] + areas[1], TAU * TAU * 15.0);
    }
}

#[test]
fn faults_are_named() {
    let cube = Body::cuboid(DVec3::ONE).unwrap();
    let with =
        |faces: Vec<Face>| Body::new(cube.vertices().to_vec(), cube.edges().to_vec(), faces, cube.solids().to_vec());
    let mut faces = cube.faces().to_vec();
    assert_eq!(with(faces.iter().cloned().map(Face::flipped).collect()).check(1e-9)[0].kind, FaultKind::InsideOut);
    faces[0] = Face::new(faces[0].surface().clone(), true, faces[0].loops().to_vec());
    assert_eq!(with(faces.clone()).check(1e-9)[0].kind, FaultKind::TangledLoops);
    faces[0] = cube.faces()[0].clone().flipped();
    assert_eq!(with(faces).check(1e-9)[0].kind, FaultKind::OpenShell);
    let bow_tie = [DVec2::ZERO, DVec2::ONE, DVec2::X, DVec2::Y];
    assert!(matches!(Body::prism(&bow_tie, 1.0), Err(PrimitiveError::NotSimple(..))));
}

#[test]
fn a_seam_goes_where_it_is_wanted() {
    let can = Body::cylinder(1.0, 2.0).unwrap();
    let unfolded = can.unfolded_along(&[[Some(1.0), None]; 3]);
    let sides = unfolded.uv_faces.iter().flatten().flat_map(|uv_face| uv_face.loops.iter().flatten());
    let seams: Vec<DVec3> =
        sides.filter(|side| side.is_seam).map(|side| unfolded.edges[side.coedge.edge].point_at(0.5)).collect();
    assert_eq!(seams.len(), 2);
    assert!(seams.iter().all(|middle| middle.distance(DVec2::from_angle(1.0).extend(1.0)) < 1e-9), "{seams:?}");
}

#[test]
fn the_meshes_of_two_balls_are_embedded_only_if_they_are_apart() {
    let is_embedded = |distance: f64| {
        let ball = |x: f64| Surface::Sphere { frame: Frame::WORLD.at(x * dvec3(0.6, 0.48, 0.64)), radius: 1.0 };
        let faces = [0.0, distance].map(|x| Face::new(ball(x), false, Vec::new()));
        let solids = [0, 1].map(|face| Solid::new(vec![vec![FaceId(face)]]));
        let pair = Body::new(Vec::new(), Vec::new(), faces.into(), solids.into());
        pair.tessellation(Fineness::new(2e-3)).unwrap().is_embedded
    };
    assert_eq!([2.001, 1.98, 1.0].map(is_embedded), [true, false, false]);
}
