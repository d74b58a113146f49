//! Surfaces of revolution about one axis, which meet in circles wherever their meridians meet.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Surface};

use super::{Ball, ClosedForm};

/// A curve in the half plane of radius and height.
#[derive(Clone, Copy)]
pub(super) enum Meridian {
    Line { origin: DVec2, direction: DVec2 },
    Circle { centre: DVec2, radius: f64 },
}

/// How two meridians meet, or two cross-sections of parallel cylinders.
pub(super) enum PlanarIntersection {
    Same,
    Apart,
    Touch(DVec2),
    Cross(Vec<DVec2>),
}

pub(super) fn meet(a: &Surface, b: &Surface, ball: &Ball) -> Option<ClosedForm> {
    let axis = common_axis(a, b)?;
    let meridians = [meridian(a, &axis, ball)?, meridian(b, &axis, ball)?];
    let (points, tangent) = match meridians[0].meet(meridians[1], ball) {
        // Two nappes of one cone have one meridian line, and only the apex in common.
        PlanarIntersection::Same => match (a, b) {
            (Surface::Cone { frame: a, .. }, Surface::Cone { frame: b, .. }) if a.z.dot(b.z) < 0.0 => {
                return Some(ClosedForm { points: vec![a.origin], ..ClosedForm::default() });
            }
            _ => return Some(ClosedForm::same()),
        },
        PlanarIntersection::Apart => (Vec::new(), false),
        PlanarIntersection::Touch(point) => (vec![point], true),
        PlanarIntersection::Cross(points) => (points, false),
    };
    let mut form = ClosedForm::default();
    for DVec2 { x: radius, y: height } in points {
        let frame = axis.at(axis.origin + height * axis.z);
        if radius > ball.tolerance {
            if tangent { &mut form.tangent } else { &mut form.crossing }.push(Curve::Circle { frame, radius });
        } else if radius >= -ball.tolerance {
            form.points.push(frame.origin);
        }
    }
    Some(form)
}

/// The only line that can be the axis of both.
fn common_axis(a: &Surface, b: &Surface) -> Option<Frame> {
    match (a, b) {
        (Surface::Plane { frame: plane }, Surface::Sphere { frame, .. }) => Some(plane.at(frame.origin)),
        (Surface::Sphere { frame: a, .. }, Surface::Sphere { frame: b, .. }) => {
            Some(Frame::new(a.origin, (b.origin - a.origin).normalize_or(a.z), a.x))
        }
        (Surface::Plane { .. } | Surface::Sphere { .. }, other) | (other, _) => other.axis().copied(),
    }
}

fn meridian(surface: &Surface, axis: &Frame, ball: &Ball) -> Option<Meridian> {
    let around = axis.meridian(ball.centre).x + ball.radius;
    let on_axis = |point: DVec3| {
        let local = axis.meridian(point);
        // Half, since a tilt of the axis may take the other half.
        (local.x <= 0.5 * ball.tolerance).then_some(local.y)
    };
    let along = |frame: &Frame| ball.is_negligible(frame.z.cross(axis.z).length(), around).then(|| frame.z.dot(axis.z));
    Some(match *surface {
        Surface::Plane { frame } => {
            let height = (frame.origin - axis.origin).dot(frame.z) / along(&frame)?;
            Meridian::Line { origin: height * DVec2::Y, direction: DVec2::X }
        }
        Surface::Cylinder { frame, radius } => {
            along(&frame).and(on_axis(ball.on_line(frame.origin, frame.z)))?;
            Meridian::Line { origin: radius * DVec2::X, direction: DVec2::Y }
        }
        Surface::Cone { frame, half_angle } => {
            let direction = DVec2::new(half_angle.sin(), half_angle.cos() * along(&frame)?.signum());
            on_axis(ball.on_line(frame.origin, frame.z))?;
            Meridian::Line { origin: axis.meridian(frame.origin).y * DVec2::Y, direction }
        }
        Surface::Sphere { frame, radius } => Meridian::Circle { centre: on_axis(frame.origin)? * DVec2::Y, radius },
        Surface::Torus { frame, major, minor } => {
            Meridian::Circle { centre: DVec2::new(major, along(&frame).and(on_axis(frame.origin))?), radius: minor }
        }
        _ => return None,
    })
}

impl Meridian {
    pub(super) fn meet(self, other: Self, ball: &Ball) -> PlanarIntersection {
        let tolerance = ball.tolerance;
        match (self, other) {
            (Self::Line { origin, direction }, Self::Line { origin: other_origin, direction: other }) => {
                let (sine, offset) = (direction.perp_dot(other), (other_origin - origin).perp_dot(other));
                if !ball.is_negligible(sine, 0.0) {
                    PlanarIntersection::Cross(vec![origin + direction * (offset / sine)])
                } else if offset.abs() <= tolerance {
                    PlanarIntersection::Same
                } else {
                    PlanarIntersection::Apart
                }
            }
            (Self::Line { origin, direction }, Self::Circle { centre, radius })
            | (Self::Circle { centre, radius }, Self::Line { origin, direction }) => {
                let foot = origin + direction * direction.dot(centre - origin);
                chord(foot, direction, radius - foot.distance(centre), radius + foot.distance(centre), tolerance)
            }
            (Self::Circle { centre, radius }, Self::Circle { centre: other_centre, radius: other }) => {
                let distance = centre.distance(other_centre);
                if distance + (radius - other).abs() <= tolerance {
                    return PlanarIntersection::Same;
                }
                let depth = (radius + other - distance).min(distance - (radius - other).abs());
                if depth < -tolerance || distance == 0.0 {
                    return PlanarIntersection::Apart;
                }
                let towards = (other_centre - centre) / distance;
                let along = 0.5 * (distance + (radius - other) * (radius + other) / distance);
                if depth <= tolerance {
                    return PlanarIntersection::Touch(centre + towards * radius.copysign(along));
                }
                chord(centre + along * towards, towards.perp(), radius - along.abs(), radius + along.abs(), 0.0)
            }
        }
    }
}

/// The ends of the chord through `middle`, which parts its circle's diameter into `depth` and `rest`.
fn chord(middle: DVec2, direction: DVec2, depth: f64, rest: f64, tolerance: f64) -> PlanarIntersection {
    if depth < -tolerance {
        PlanarIntersection::Apart
    } else if depth <= tolerance {
        PlanarIntersection::Touch(middle)
    } else {
        let half = direction * (depth * rest).sqrt();
        PlanarIntersection::Cross(vec![middle - half, middle + half])
    }
}
