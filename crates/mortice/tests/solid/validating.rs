use std::f64::consts::PI;

use mortice::brep::{Body, Component, Face, FaceId};
use mortice::geometry::{Curve, Frame, Knots, NurbsCurve, Surface};
use mortice::{DAffine3, DVec3, Error, Format, Options, Solid};

use crate::assert_valid;

const CAN: &str = include_str!("../../../../fixtures/step/can.step");

/// The same body, unchecked, with each face changed.
fn with_faces(solid: &Solid, change: impl Fn(&Face) -> Face) -> Solid {
    let body = solid.as_brep().unwrap();
    let faces = body.faces().iter().map(change).collect();
    Body::new(body.vertices().to_vec(), body.edges().to_vec(), faces, body.solids().to_vec()).into()
}

/// One body with the faces of both, wherever they are.
fn together(solids: [&Solid; 2]) -> Solid {
    let (mut vertices, mut edges, mut faces, mut components) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for body in solids.map(|solid| solid.as_brep().unwrap()) {
        components
            .push(Component::new(vec![(faces.len()..faces.len() + body.faces().len()).map(FaceId::new).collect()]));
        let first_edge = edges.len();
        let moved = |edge: mortice::brep::EdgeId| mortice::brep::EdgeId::new(first_edge + edge.index());
        faces.extend(body.faces().iter().map(|face| face.clone().renumbered(moved)));
        edges.extend_from_slice(body.edges());
        edges[first_edge..].iter_mut().flat_map(|edge| &mut edge.vertices).for_each(|id| id.0 += vertices.len() as u32);
        vertices.extend_from_slice(body.vertices());
    }
    Body::new(vertices, edges, faces, components).into()
}

fn causes(solid: &Solid) -> Vec<String> {
    solid.check(&Options::new()).into_iter().map(|fault| fault.cause).collect()
}

#[test]
fn an_invalid_body_never_reaches_a_boolean() {
    let cube = Solid::cuboid([1.0; 3]).unwrap();
    let inside_out = with_faces(&cube, |face| face.clone().flipped()).translated([0.5; 3]).unwrap();
    let error = (&cube | &inside_out).unwrap_err();
    assert!(matches!(error, Error::Invalid { .. }), "{error}");
    assert!(error.to_string().starts_with("operand 2 is not a valid solid: face 0 (a plane) is part of a shell"));
}

#[test]
fn a_body_is_validated_once_and_its_copies_and_results_not_at_all() {
    let is_validated = |solid: &Solid| solid.as_brep().unwrap().is_validated();
    let ball = Solid::sphere(1.0).unwrap();
    let cube = with_faces(&Solid::cuboid([1.0; 3]).unwrap(), Face::clone);
    assert!(is_validated(&ball) && !is_validated(&cube));
    let result = (&cube - &ball).unwrap();
    assert!(is_validated(&cube) && is_validated(&result) && is_validated(&cube.translated([1.0; 3]).unwrap()));
    assert!(is_validated(&Solid::from_bytes(CAN.as_bytes(), Format::Step, &Options::new()).unwrap()));
}

#[test]
fn understated_tolerances_are_measured_again_unless_the_gap_is_implausible() {
    let widened = |radius: f64| {
        with_faces(&Solid::cylinder(1.0, 2.0).unwrap(), |face| match face.surface() {
            Surface::Plane { .. } => face.clone(),
            _ => Face::new(Surface::Cylinder { frame: Frame::WORLD, radius }, false, face.loops().to_vec()),
        })
    };
    let cutter = Solid::cuboid([4.0; 3]).and_then(|cube| cube.translated([-2.0, -2.0, 1.0])).unwrap();
    let half = (widened(1.0001) - &cutter).unwrap();
    assert!((half.volume() - PI).abs() < 1e-3 && half.warnings()[0].ends_with("measured them again"));
    assert!((widened(1.5) - &cutter).unwrap_err().to_string().contains("too wide for a solid of its size"));
}

#[test]
fn a_file_that_cannot_be_mended_is_refused() {
    let text = CAN.replace(
        "#42=PLANE('',#34)",
        "#42=PLANE('',#98);#98=AXIS2_PLACEMENT_3D('',#99,$,$);#99=CARTESIAN_POINT('',(0.,0.,6.))",
    );
    let error = Solid::from_bytes(text.as_bytes(), Format::Step, &Options::new()).unwrap_err();
    assert!(matches!(error, Error::InvalidFile { .. }) && !error.is_bad_input(), "{error}");
    assert!(error.to_string().starts_with("<bytes>: not a valid solid: face #13 (a cylinder) has a gap of 1.30e0 mm"));
}

#[test]
fn faces_that_cross_are_found_and_faces_that_touch_are_not() {
    let (ball, cube) = (Solid::sphere(1.0).unwrap(), Solid::cuboid([4.0; 3]).unwrap());
    let ball_at = |point: [f64; 3]| ball.translated(point).unwrap();
    assert_eq!(causes(&together([&cube, &ball_at([2.0, 2.0, 4.99])])), ["face 5 (a plane) crosses face 6 (a sphere)"]);
    assert_eq!(causes(&together([&ball, &ball_at([1.1, 1.2, 0.3])])), ["face 0 (a sphere) crosses face 1 (a sphere)"]);
    assert_valid(&together([&cube, &ball_at([2.0, 2.0, 5.0])]), 64.0 + 4.0 * PI / 3.0);
    // The triangles of so thin a wall cross everywhere.
    let turn = DAffine3::from_rotation_x(0.7);
    let shell = (&ball - Solid::sphere(0.9999).and_then(|void| void.transformed(&turn))).unwrap();
    assert_eq!(causes(&shell), [""; 0]);
}

#[test]
fn a_face_that_crosses_itself_is_found() {
    // A ring whose section is a figure of eight, with one large lobe.
    let corners = [(5.0, 0.0), (5.0, 4.0), (2.0, -1.0), (2.0, 1.0), (5.0, -4.0), (5.0, 0.0)];
    let points = corners.iter().rev().map(|&(x, z)| DVec3::new(x, 0.0, z).extend(1.0)).collect();
    let knots = Knots::new(2, vec![0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 4.0, 4.0]).unwrap();
    let profile = Curve::Nurbs(NurbsCurve::new(knots, points).unwrap());
    let face = Face::new(Surface::Revolution { frame: Frame::WORLD, profile }, true, Vec::new());
    let ring = Body::new(Vec::new(), Vec::new(), vec![face], vec![Component::new(vec![vec![FaceId(0)]])]);
    assert_eq!(causes(&ring.into()), ["face 0 (a revolution) crosses itself"]);
}

#[test]
fn a_stored_solid_opens_even_if_it_is_invalid_and_is_refused_as_an_operand() {
    let (cube, folder) = (Solid::cuboid([1.0; 3]).unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("inside-out.mortice");
    with_faces(&cube, |face| face.clone().flipped()).write(&path, &Options::new()).unwrap();
    let stored = Solid::read(&path, &Options::new()).unwrap();
    assert!((stored.volume() + 1.0).abs() < 1e-12);
    assert!(matches!(&cube | &stored, Err(Error::Invalid { .. })));
}
