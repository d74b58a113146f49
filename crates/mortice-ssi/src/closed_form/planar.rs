//! Plane sections that are lines or conics.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Surface};

use super::coaxial::{Meridian, PlanarIntersection};
use super::{Ball, ClosedForm};

/// A conic whose centre is further off than this many of its widths is too ill-conditioned to be of use.
const MAX_ELONGATION: f64 = 1e3;

pub(super) fn two_planes(a: &Frame, b: &Frame, ball: &Ball) -> ClosedForm {
    let start = ball.centre - a.z * a.local(ball.centre).z;
    let (across, height) = (a.z.cross(b.z), b.local(start).z);
    if ball.is_negligible(across.length(), 0.0) {
        return if height.abs() <= ball.tolerance { ClosedForm::same() } else { ClosedForm::default() };
    }
    let origin = start - across.cross(a.z) * (height / across.length_squared());
    ClosedForm::crossing([Curve::Line { origin, direction: across.normalize() }])
}

pub(super) fn cut(plane: &Frame, surface: &Surface, ball: &Ball) -> Option<ClosedForm> {
    match *surface {
        Surface::Cylinder { frame, radius } if ball.is_negligible(plane.z.dot(frame.z), 0.0) => {
            let section = Frame::new(ball.on_line(frame.origin, frame.z), frame.z, plane.z);
            let wall = Meridian::Line { origin: -plane.local(section.origin).z * DVec2::X, direction: DVec2::Y };
            Some(rulings(&section, wall.meet(Meridian::Circle { centre: DVec2::ZERO, radius }, ball)))
        }
        Surface::Cylinder { frame, radius } => slanted(plane, &frame, [radius; 2], frame.z),
        Surface::Extrusion { profile: Curve::Ellipse { frame, a, b }, direction } => {
            slanted(plane, &frame, [a, b], direction)
        }
        Surface::Cone { frame, half_angle } => cone(plane, &frame, half_angle, ball),
        Surface::Torus { frame, major, minor } if major > minor => {
            let through_axis =
                ball.is_negligible(plane.z.dot(frame.z), minor) && plane.local(frame.origin).z.abs() <= ball.tolerance;
            let outward = plane.z.cross(frame.z).normalize_or_zero();
            let tube = |out: DVec3| Curve::Circle {
                frame: Frame::new(frame.origin + major * out, plane.z, out),
                radius: minor,
            };
            through_axis.then(|| ClosedForm::crossing([tube(outward), tube(-outward)]))
        }
        _ => None,
    }
}

/// The ellipse in which the plane cuts one that is swept along `direction`.
pub(super) fn slanted(plane: &Frame, ellipse: &Frame, radii: [f64; 2], direction: DVec3) -> Option<ClosedForm> {
    let cosine = plane.z.dot(direction);
    let slide = |vector: DVec3| vector - direction * (vector.dot(plane.z) / cosine);
    let centre = ellipse.origin - direction * (plane.local(ellipse.origin).z / cosine);
    (cosine.abs() * MAX_ELONGATION > 1.0).then(|| {
        ClosedForm::crossing([Curve::from_conjugate_axes(
            centre,
            slide(radii[0] * ellipse.x),
            slide(radii[1] * ellipse.y),
        )
        .0])
    })
}

fn cone(plane: &Frame, cone: &Frame, half_angle: f64, ball: &Ball) -> Option<ClosedForm> {
    // In the plane, x runs along the shadow of the axis, from the foot of the apex, which lies `height` below.
    let normal = if plane.local(cone.origin).z > 0.0 { -plane.z } else { plane.z };
    let height = (plane.origin - cone.origin).dot(normal);
    let frame = Frame::new(cone.origin + height * normal, normal, cone.z);
    let (tilt_x, tilt_z, cos) = (cone.z.dot(frame.x), cone.z.dot(normal), half_angle.cos());
    // The section is (x tilt_x + height tilt_z)² = cos² (x² + y² + height²).
    let opening = tilt_x * tilt_x - cos * cos;
    let slant = cone.origin.distance(ball.centre) + ball.radius;
    let along_ruling = ball.is_negligible(half_angle - tilt_z.abs().atan2(tilt_x), slant);
    if height <= ball.tolerance {
        let ruling = |side: f64| Curve::Line {
            origin: cone.origin,
            direction: (cos * frame.x + side * opening.max(0.0).sqrt() * frame.y).normalize(),
        };
        let mut form = match opening {
            _ if along_ruling => ClosedForm::tangent(ruling(0.0)),
            0.0.. => ClosedForm::crossing([ruling(1.0), ruling(-1.0)]),
            _ => ClosedForm::default(),
        };
        form.points.push(cone.origin);
        return Some(form);
    }
    if (opening <= 0.0 || along_ruling) && tilt_z < 0.0 {
        return Some(ClosedForm::default());
    }
    let linear = height * tilt_x * tilt_z;
    let constant = height * height * (tilt_z * tilt_z - cos * cos);
    if along_ruling {
        let apex = frame.at(frame.origin - frame.x * (constant / (2.0 * linear)));
        return Some(ClosedForm::crossing([Curve::Parabola { frame: apex, focal: linear / (2.0 * cos * cos) }]));
    }
    let centre = frame.at(frame.origin - frame.x * (linear / opening));
    let a = height * cos * half_angle.sin() / opening.abs();
    let b = a * opening.abs().sqrt() / cos;
    let curve = match opening > 0.0 {
        true => Curve::Hyperbola { frame: centre, a, b },
        false => Curve::from_conjugate_axes(centre.origin, a * frame.x, b * frame.y).0,
    };
    (a < MAX_ELONGATION * b).then(|| ClosedForm::crossing([curve]))
}

/// The lines along the z axis of `section`, through the points where two curves meet in its plane.
pub(super) fn rulings(section: &Frame, intersection: PlanarIntersection) -> ClosedForm {
    let ruling = |point: DVec2| Curve::Line { origin: section.point(point.extend(0.0)), direction: section.z };
    match intersection {
        PlanarIntersection::Same => ClosedForm::same(),
        PlanarIntersection::Apart => ClosedForm::default(),
        PlanarIntersection::Touch(point) => ClosedForm::tangent(ruling(point)),
        PlanarIntersection::Cross(points) => ClosedForm::crossing(points.into_iter().map(ruling)),
    }
}
