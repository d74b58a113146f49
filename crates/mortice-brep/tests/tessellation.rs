//! Tessellations of primitives, against their surfaces.

use glam::{DAffine3, DVec3, dvec3};
use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, FaceId, Fineness, Solid, TessellationError, Vertex, VertexId};
use mortice_geom::{Curve, Frame, Interval, Knots, NurbsCurve, Surface};
use mortice_mesh::{Mesh, SelfSearch};

/// The greatest distance from the body's surfaces of seven points in each triangle.
fn deviation(body: &Body, mesh: &Mesh) -> f64 {
    let distance = |point: DVec3| {
        let surfaces = body.faces().iter().map(|face| face.surface());
        surfaces.map(|surface| surface.point(surface.project(point)).distance(point)).fold(f64::INFINITY, f64::min)
    };
    let samples = (0..mesh.triangles().len()).flat_map(|triangle| {
        let [a, b, c] = mesh.corners(triangle);
        let centre = (a + b + c) / 3.0;
        [
            centre,
            a.midpoint(b),
            b.midpoint(c),
            c.midpoint(a),
            centre.lerp(a, 0.3),
            centre.lerp(b, 0.3),
            centre.lerp(c, 0.3),
        ]
    });
    samples.map(distance).fold(0.0, f64::max)
}

#[test]
fn primitives_are_closed_clean_and_within_the_deflection_under_any_map() {
    let primitives = [Body::sphere(2.0), Body::cylinder(1.0, 3.0), Body::cone(3.0, 0.0, 4.0), Body::torus(2.0, 0.7)];
    for body in primitives.map(Result::unwrap) {
        for scale in [DVec3::ONE, dvec3(1.0, -1.5, 0.6)] {
            let body = body.transformed(&(DAffine3::from_scale(scale) * DAffine3::from_rotation_x(0.4)));
            let (mesh, measures) = (body.tessellate(0.02).unwrap(), body.measures());
            let name = body.faces().last().unwrap().surface().name();
            assert!(mesh.is_closed() && SelfSearch::new(&mesh).clashes(&mesh).is_empty(), "{name}");
            assert!((mesh.volume() - measures.volume).abs() < 0.02 * measures.area, "{name}");
            assert!(
                deviation(&body, &mesh) <= 0.02,
                "{name} of volume {}: {}",
                measures.volume,
                deviation(&body, &mesh)
            );
        }
    }
}

#[test]
fn flat_and_ruled_faces_get_no_inner_points() {
    let count = |body: Body, deflection| body.tessellate(deflection).unwrap().positions().len();
    assert_eq!(count(Body::cuboid(DVec3::ONE).unwrap(), 0.001), 8);
    // 74 chords of a unit circle sag by nine tenths of the deflection.
    assert_eq!(count(Body::cylinder(1.0, 100.0).unwrap(), 0.001), 2 * 74);
    assert_eq!(count(Body::cone(1.0, 0.0, 1.0).unwrap(), 0.001), 74 + 1);
    assert_eq!(count(Body::cylinder(1.0, 1.0).unwrap(), 10.0), 2 * 12);
}

#[test]
fn a_ball_takes_at_most_twice_the_least_number_of_triangles() {
    // An equilateral triangle within d of a unit sphere has an area of at most 2.6 d.
    let least = 4.0 * std::f64::consts::PI / (2.6 * 0.001);
    let count = Body::sphere(1.0).unwrap().tessellate(0.001).unwrap().triangles().len();
    assert!((count as f64) < 2.0 * least, "{count}");
}

fn within_angle(body: &Body, degrees: f64) -> Result<(Mesh, Vec<FaceId>), TessellationError> {
    body.tessellate_within(Fineness::new(10.0).angular_deflection(degrees.to_radians()))
}

#[test]
fn an_angular_limit_gives_a_circle_its_sides_and_a_ruled_face_no_inner_points() {
    let count = |body: Body, degrees| within_angle(&body, degrees).unwrap().0.positions().len();
    for (degrees, sides) in [(0.5, 720), (7.0, 52), (15.0, 24), (180.0, 12)] {
        assert_eq!(count(Body::cylinder(1.0, 10.0).unwrap(), degrees), 2 * sides);
        assert_eq!(count(Body::cone(1.0, 0.0, 1.0).unwrap(), degrees), sides + 1);
    }
}

#[test]
fn an_angular_limit_holds_within_curved_faces_and_piles_nothing_up_at_poles() {
    let angle = 6_f64.to_radians();
    for body in [Body::sphere(1.0), Body::torus(2.0, 0.3), Body::cone(1.0, 0.0, 2.0)].map(Result::unwrap) {
        for scale in [DVec3::ONE, dvec3(1.0, 1.5, 0.6)] {
            let body = body.transformed(&(DAffine3::from_scale(scale) * DAffine3::from_rotation_x(0.4)));
            let (mesh, faces) = within_angle(&body, angle.to_degrees()).unwrap();
            let turns = faces.iter().enumerate().map(|(triangle, &face)| {
                let (surface, corners) = (body.faces()[face].surface(), mesh.corners(triangle));
                // Just within the corners, which may be poles.
                let inner = corners.map(|corner| corner.lerp(corners.iter().sum::<DVec3>() / 3.0, 0.05));
                let [a, b, c] = inner.map(|point| surface.jet(surface.project(point)).normal());
                a.angle_between(b).max(b.angle_between(c)).max(c.angle_between(a))
            });
            let (turn, count) = (turns.fold(0.0, f64::max) / angle, mesh.triangles().len() as f64 * angle * angle);
            let name = body.faces().last().unwrap().surface().name();
            assert!(mesh.is_closed() && turn < 2.0 && count < 100.0, "{name}: {turn} {count}");
        }
    }
}

#[test]
fn an_angular_limit_spares_what_sags_less_than_the_tolerance() {
    // The hair's twelve sides sag by 3.4e-5, and its tolerance is 1e-4.
    let (mesh, _) = within_angle(&Body::cylinder(1e-3, 1000.0).unwrap(), 1.0).unwrap();
    assert_eq!(mesh.positions().len(), 2 * 12);
}

#[test]
fn an_angle_out_of_range_is_refused() {
    for degrees in [0.0, -10.0, 0.4, 181.0, f64::NAN] {
        assert!(matches!(within_angle(&Body::sphere(1.0).unwrap(), degrees), Err(TessellationError::Angle { .. })));
    }
}

/// One planar face between two arches with the same ends, of which the second is `overlap` to either side of the first.
fn crossed_arches(overlap: f64) -> Body {
    let arch = |shift: f64| {
        let knots = Knots::new(3, vec![0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]).unwrap();
        let points = [(0.0, 0.0), (3.0, 6.0 + 3.0 * shift), (7.0, 6.0 - shift), (10.0, 0.0)];
        let curve = NurbsCurve::new(knots, points.map(|(x, y)| dvec3(x, y, 0.0).extend(1.0)).into()).unwrap();
        Edge::new(Curve::Nurbs(curve), Interval::new(0.0, 1.0), [VertexId(0), VertexId(1)], 0.0)
    };
    let chain = [0, 1].map(|edge| Coedge { edge: EdgeId(edge), reversed: edge == 1 });
    let face = Face::new(Surface::Plane { frame: Frame::WORLD }, false, vec![chain.into()]);
    let vertices = [DVec3::ZERO, 10.0 * DVec3::X].map(|point| Vertex::new(point, 0.0));
    Body::new(vertices.into(), vec![arch(0.0), arch(overlap)], vec![face], vec![Solid::new(vec![vec![FaceId(0)]])])
}

#[test]
fn a_sliver_whose_edges_cross_is_meshed_and_a_tangled_face_refused() {
    for deflection in [0.05, 0.001] {
        let mesh = crossed_arches(0.05).tessellate(deflection).unwrap();
        assert!(!mesh.is_empty() && mesh.area() < 1.0, "{}", mesh.area());
    }
    assert!(matches!(crossed_arches(10.0).tessellate(0.001), Err(TessellationError::TangledFace { .. })));
}

#[test]
fn a_face_without_width_is_refused_and_not_sampled_without_end() {
    // There and back along one circle, in arcs whose samples never coincide.
    let circle = Curve::Circle { frame: Frame::WORLD, radius: 10.0 };
    let angles = [0.0, 1.234, 5.0];
    let arc = |ends: [usize; 2]| {
        Edge::new(circle.clone(), Interval::new(angles[ends[0]], angles[ends[1]]), ends.map(VertexId::new), 0.0)
    };
    let chain = [0, 1, 2].map(|edge| Coedge { edge: EdgeId(edge), reversed: edge == 2 });
    let face = Face::new(Surface::Plane { frame: Frame::WORLD }, false, vec![chain.into()]);
    let vertices = angles.map(|t| Vertex::new(circle.point(t), 0.0));
    let edges = [[0, 1], [1, 2], [0, 2]].map(arc);
    let body = Body::new(vertices.into(), edges.into(), vec![face], vec![Solid::new(vec![vec![FaceId(0)]])]);
    assert!(matches!(body.tessellate(0.01), Err(TessellationError::TangledFace { .. })));
}

#[test]
fn a_deflection_out_of_reach_is_refused() {
    for deflection in [0.0, -1.0, f64::NAN, 1e-12] {
        assert!(matches!(Body::sphere(1.0).unwrap().tessellate(deflection), Err(TessellationError::Deflection { .. })));
    }
    assert!(Body::default().tessellate(0.1).unwrap().is_empty());
}
