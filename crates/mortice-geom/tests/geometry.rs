//! Every kind of curve and surface against finite differences and its own other forms.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec2, DVec3, DVec4, dvec2, dvec3};
use mortice_geom::{Bounds, Curve, Frame, Interval, Knots, NurbsCurve, NurbsSurface, SplineError, Surface, UvBox};

fn frame() -> Frame {
    Frame::new(dvec3(1.0, -2.0, 0.5), dvec3(0.3, 0.2, 1.0), DVec3::X)
}

fn spline() -> NurbsCurve {
    let knots = Knots::new(3, vec![-1.0, -0.6, -0.3, 0.0, 0.4, 0.9, 1.5, 2.0, 2.2, 3.0]).unwrap();
    let point = |i: f64| DVec4::new(4.0 + (1.3 * i).sin(), 0.2 * i, i, 1.0 + 0.1 * i);
    NurbsCurve::new(knots, (0..6).map(|i| point(f64::from(i))).collect()).unwrap()
}

fn curves() -> Vec<Curve> {
    let frame = frame();
    vec![
        Curve::Line { origin: frame.origin, direction: frame.z },
        Curve::Circle { frame, radius: 2.0 },
        Curve::Ellipse { frame, a: 1.0, b: 3.0 },
        Curve::Hyperbola { frame, a: 1.0, b: 2.0 },
        Curve::Parabola { frame, focal: 0.7 },
        Curve::Nurbs(spline()),
    ]
}

fn surfaces() -> Vec<Surface> {
    let frame = frame();
    let torus = Surface::Torus { frame, major: 3.0, minor: 1.0 };
    vec![
        Surface::Plane { frame },
        Surface::Cylinder { frame, radius: 2.0 },
        Surface::Cone { frame, half_angle: 0.5 },
        Surface::Sphere { frame, radius: 2.0 },
        Surface::Torus { frame, major: -0.1, minor: 2.0 },
        Surface::Extrusion { profile: Curve::Nurbs(spline()), direction: DVec3::Y },
        Surface::Revolution { frame, profile: Curve::Nurbs(spline()) },
        Surface::Nurbs(torus.to_nurbs(torus.domain())),
        torus,
    ]
}

fn maps() -> [DAffine3; 3] {
    let turn = DAffine3::from_axis_angle(dvec3(0.6, 0.0, 0.8), 1.0) * DAffine3::from_translation(DVec3::ONE);
    [turn, turn * DAffine3::from_scale(DVec3::splat(-2.0)), turn * DAffine3::from_scale(dvec3(1.0, -2.0, 3.0))]
}

const RANGE: Interval = Interval::new(0.1, 1.4);
const UV_BOX: UvBox = UvBox([RANGE; 2]);

#[track_caller]
fn assert_near(a: DVec3, b: DVec3, tolerance: f64) {
    assert!(a.distance(b) <= tolerance, "{a} is not {b}");
}

#[test]
fn derivatives_match_differences() {
    let h = 1e-6;
    for curve in curves() {
        let (jet, before, after) = (curve.jet(0.7), curve.jet(0.7 - h), curve.jet(0.7 + h));
        assert_near(jet.first, (after.point - before.point) / (2.0 * h), 1e-7);
        assert_near(jet.second, (after.first - before.first) / (2.0 * h), 1e-7);
    }
    for surface in surfaces() {
        let at = |step: DVec2| surface.jet(dvec2(0.7, 0.6) + h * step);
        let (jet, u, v) = (at(DVec2::ZERO), [at(-DVec2::X), at(DVec2::X)], [at(-DVec2::Y), at(DVec2::Y)]);
        assert_near(jet.du, (u[1].point - u[0].point) / (2.0 * h), 1e-7);
        assert_near(jet.dv, (v[1].point - v[0].point) / (2.0 * h), 1e-7);
        assert_near(jet.duu, (u[1].du - u[0].du) / (2.0 * h), 1e-7);
        assert_near(jet.duv, (v[1].du - v[0].du) / (2.0 * h), 1e-7);
        assert_near(jet.dvv, (v[1].dv - v[0].dv) / (2.0 * h), 1e-7);
    }
}

#[test]
fn curves_keep_their_points_in_every_form() {
    for curve in curves() {
        let point = curve.point(0.8);
        assert!((curve.project(point, RANGE) - 0.8).abs() < 1e-12);
        assert_near(curve.reversed().point(-0.8), point, 1e-12);
        assert!(curve.bounds(RANGE).contains(point));
        let spline = Curve::Nurbs(curve.to_nurbs(RANGE).with_knot(0.5));
        assert_near(spline.point(spline.project(point, RANGE)), point, 1e-12);
        for chord in curve.chords(RANGE, 0.4) {
            assert!(chord.nearest(curve.point(chord.range.at(0.45))).1 <= chord.sag + 1e-12);
        }
        for map in maps() {
            let (image, range) = curve.transformed(&map, RANGE);
            assert_near(image.point(range.end), map.transform_point3(curve.point(RANGE.end)), 1e-12);
            assert_near(
                image.point(image.project(map.transform_point3(point), range)),
                map.transform_point3(point),
                1e-11,
            );
        }
    }
}

#[test]
fn surfaces_keep_their_points_and_sides_in_every_form() {
    let uv = dvec2(0.8, 0.5);
    for surface in surfaces() {
        let (point, normal) = (surface.point(uv), surface.normal(uv));
        assert_near(surface.point(surface.project(point + 0.01 * normal)), point, 1e-10);
        if let Some((distance, gradient)) = surface.signed_distance(point + 0.01 * normal) {
            assert_near(distance * gradient, 0.01 * normal, 1e-12);
        }
        assert_near(surface.iso_curve(0, uv.x).point(uv.y), point, 1e-12);
        assert_near(surface.iso_curve(1, uv.y).point(uv.x), point, 1e-12);
        let enclosure = surface.enclose(UV_BOX);
        assert!(enclosure.clip(point, point, 1e-12).is_some());
        assert!(enclosure.normals.axis.angle_between(normal) <= enclosure.normals.angle + 1e-7);
        let spline = Surface::Nurbs(surface.to_nurbs(UV_BOX).with_knot(1, 0.3));
        assert_near(spline.normal(spline.project(point)), normal, 1e-10);
        for map in maps() {
            let (image, flipped) = surface.transformed(&map, || UV_BOX);
            let at = image.project(map.transform_point3(point));
            assert_near(image.point(at), map.transform_point3(point), 1e-10);
            assert_eq!(image.normal(at).dot(map.transform_vector3(normal)) < 0.0, flipped, "{}", surface.name());
        }
    }
}

#[test]
fn a_closed_spline_is_trimmed_across_its_seam() {
    let circle = Curve::Circle { frame: frame(), radius: 2.0 }.to_nurbs(Interval::TURN);
    let range = Interval::new(5.0, 8.0);
    assert_near(circle.trimmed(range).point(7.0), circle.point(7.0), 1e-12);
    assert!(Bounds::of(Curve::Nurbs(circle.clone()).hull(range)).contains(circle.point(7.0)));
}

#[test]
fn a_grid_holds_the_points_of_its_lines() {
    let (us, vs) = ([0.1, 0.35, 1.4], [0.2, 0.45, 0.8, 0.95, 1.3]);
    for surface in surfaces() {
        for (index, point) in surface.grid(&us, &vs).into_iter().enumerate() {
            assert_near(point, surface.point(dvec2(us[index / vs.len()], vs[index % vs.len()])), 1e-13);
        }
    }
}

#[test]
fn a_foot_has_the_jet_of_its_parameters() {
    for surface in surfaces() {
        let uv = dvec2(0.8, 0.5);
        let (foot, jet) = surface.foot(surface.point(uv) + 0.01 * surface.normal(uv), uv + 0.05);
        let exact = surface.jet(uv);
        assert!(foot.distance(uv) < 1e-10, "{}", surface.name());
        for (found, exact) in [(jet.point, exact.point), (jet.du, exact.du), (jet.dv, exact.dv)] {
            assert_near(found, exact, 1e-10);
        }
    }
}

#[test]
fn the_box_of_an_arc_is_the_smallest() {
    let ellipse = Curve::Ellipse { frame: frame(), a: 1.0, b: 3.0 };
    for start in (-8..8).map(|step| 0.5 * f64::from(step)) {
        for sweep in [0.0, 1e-9, 1.0, 2.0, PI, 4.0, 5.5, TAU.next_down(), TAU] {
            let range = Interval::new(start, start + sweep);
            let sampled = Bounds::of((0..=2000).map(|step| ellipse.point(range.at(f64::from(step) / 2000.0))));
            let bounds = ellipse.bounds(range);
            assert_near(bounds.min, sampled.min, 1e-5);
            assert_near(bounds.max, sampled.max, 1e-5);
        }
    }
}

#[test]
fn the_net_of_a_part_is_that_of_the_trimmed_spline_at_every_degree() {
    let along: Vec<f64> = (0..14).map(|step| 0.12 * f64::from(step)).collect();
    let torus = Surface::Torus { frame: frame(), major: 3.0, minor: 1.0 };
    for degree in 1..=11 {
        let spline =
            NurbsSurface::interpolate(degree, [&along, &along[..9]], &torus.grid(&along, &along[..9])).unwrap();
        assert_near(spline.jet(dvec2(along[3], along[5])).point, torus.point(dvec2(along[3], along[5])), 1e-11);
        for uv_box in [spline.domain(), UvBox([RANGE, Interval::new(0.41, 0.42)])] {
            let (net, trimmed) = (Surface::Nurbs(spline.clone()).net(uv_box), spline.trimmed(uv_box));
            assert_eq!(net.points.len(), trimmed.homogeneous_points().len());
            for (point, exact) in net.points.into_iter().zip(trimmed.homogeneous_points()) {
                assert_near(point, exact.truncate() / exact.w, 1e-11);
            }
        }
    }
}

#[test]
fn fits_follow_their_data() {
    let circle = Curve::Circle { frame: frame(), radius: 1.0 };
    let ts: Vec<f64> = (0..12).map(|i| 0.2 * f64::from(i)).collect();
    let points: Vec<DVec3> = ts.iter().map(|&t| circle.point(t)).collect();
    assert_near(NurbsCurve::interpolate(5, &ts, &points).unwrap().point(1.1), circle.point(1.1), 1e-7);
    let nodes: Vec<_> = ts.iter().map(|&t| (t, circle.jet(t))).collect();
    assert_near(NurbsCurve::hermite(&nodes).unwrap().point(1.1), circle.point(1.1), 2e-9);

    let torus = Surface::Torus { frame: frame(), major: 3.0, minor: 1.0 };
    let grid: Vec<DVec3> =
        ts.iter().flat_map(|&u| ts.iter().map(move |&v| dvec2(u, v))).map(|uv| torus.point(uv)).collect();
    let fitted = NurbsSurface::interpolate(5, [&ts, &ts], &grid).unwrap();
    assert_near(fitted.point(dvec2(1.1, 0.9)), torus.point(dvec2(1.1, 0.9)), 1e-6);
}

#[test]
fn bad_splines_are_refused() {
    assert_eq!(Knots::new(1, vec![0.0, 1.0, 0.5, 2.0]), Err(SplineError::Knots("decrease")));
    assert_eq!(NurbsCurve::bezier(vec![DVec4::ONE, DVec4::ZERO]), Err(SplineError::Point(1)));
}

#[test]
fn the_cone_of_a_cell_holds_every_normal() {
    // Weights that are no product of one for each row and column twist the parameter lines.
    let point = |index: u32| {
        let (row, column, noise) = (f64::from(index / 4), f64::from(index % 4), f64::from(index * index));
        DVec4::new(row + 0.3 * noise.sin(), column + 0.6 * row, 0.5 * noise.cos(), 1.5 + (2.0 * noise).sin())
    };
    let knots = [(); 2].map(|()| Knots::new(3, [[0.0; 4], [1.5; 4]].concat()).unwrap());
    let twisted = Surface::Nurbs(NurbsSurface::new(knots, (0..16).map(point).collect()).unwrap());
    for surface in surfaces().into_iter().chain([twisted]) {
        for count in [2, 5, 16] {
            for cell in RANGE.parts(count).flat_map(|u| RANGE.parts(count).map(move |v| UvBox([u, v]))) {
                let cone = surface.enclose(cell).normals;
                for uv in (0..49).map(|index| cell.at(f64::from(index / 7) / 6.0, f64::from(index % 7) / 6.0)) {
                    assert!(cone.axis.angle_between(surface.normal(uv)) <= cone.angle + 1e-7, "{}", surface.name());
                }
                assert!(count < 16 || cone.angle < 1.0, "the cone of a small cell of a {} is loose", surface.name());
            }
        }
    }
}

#[test]
fn a_point_of_a_tight_coil_is_projected_on_to_its_own_turn() {
    let along: Vec<f64> = (0..=60).map(|step| 0.6 * f64::from(step)).collect();
    let points: Vec<DVec3> = (along.iter())
        .flat_map(|&angle| [10.0, 11.0].map(|radius| (radius * DVec2::from_angle(angle)).extend(0.01 * angle)))
        .collect();
    let coil = Surface::Nurbs(NurbsSurface::interpolate(7, [&along, &[0.0, 1.0]], &points).unwrap());
    for uv in (0..200).map(|step| dvec2(0.179 * f64::from(step), 0.3)) {
        let point = coil.point(uv) + 0.01 * coil.normal(uv);
        assert_near(coil.point(coil.project(point)), coil.point(uv), 1e-9);
    }
}
