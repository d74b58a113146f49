//! Turns a contour around the z axis.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_brep::{Coedge, VertexId};
use mortice_geom::{Curve, Frame, Interval, Surface};

use super::side::{Arc, Contour, Side};
use crate::create::builder::Builder;
use crate::operations::motion::sin_cos;
use crate::{Error, Options, Solid};

/// An angle this near to a whole turn would leave a slit that no Boolean could tell from none.
const WHOLE_TURN_SLACK: f64 = 1e-9;

/// A side of a contour in the xy plane, whose x is the radius.
pub(crate) trait Meridian {
    fn ends(&self) -> [DVec2; 2];

    fn is_straight(&self) -> bool;

    /// Whether it stays at x ≥ 0, and reaches x = 0 only at its ends unless it is straight.
    fn is_beside_axis(&self, tolerance: f64) -> bool;

    /// The side as it lies in the xy plane of `plane`.
    fn placed(&self, plane: &Frame) -> (Curve, Interval);

    /// The surface that it sweeps, and whether its normal points to the side's left.
    fn surface(&self, tolerance: f64) -> (Surface, bool);
}

pub(super) fn solid(contour: &Contour, radians: f64) -> Result<Solid, Error> {
    turned(&contour.sides, contour.tolerance, radians)
}

/// The solid that a simple counter-clockwise chain sweeps.
pub(crate) fn turned(sides: &[impl Meridian], tolerance: f64, radians: f64) -> Result<Solid, Error> {
    if !(radians > 0.0 && radians <= TAU + WHOLE_TURN_SLACK) {
        return Err(Error::Argument("the angle must be more than none and at most a whole turn".into()));
    }
    if !sides.iter().all(|side| side.is_beside_axis(tolerance)) {
        return Err(Error::Argument(
            "the profile must stay at x ≥ 0, and an arc may reach x = 0 only at its ends".into(),
        ));
    }
    let mut builder = Builder::new();
    let is_whole = radians >= TAU - WHOLE_TURN_SLACK;
    let (range, planes) = (Interval::new(0.0, if is_whole { TAU } else { radians }), [0.0, radians].map(half_plane));
    let next = |index: usize| (index + 1) % sides.len();

    // What stays in its place is made once. The builder then takes out the seams of a whole turn.
    let (mut corners, mut parallels) = (Vec::<[VertexId; 2]>::new(), Vec::<Option<Coedge>>::new());
    for [corner, _] in sides.iter().map(Meridian::ends) {
        let is_on_axis = corner.x <= tolerance;
        let ends = twice(is_whole || is_on_axis, |end| builder.vertex(planes[end].point(corner.extend(0.0))));
        let circle = Curve::Circle { frame: on_axis(corner.y), radius: corner.x };
        parallels.push((!is_on_axis).then(|| builder.edge(circle, range, ends)));
        corners.push(ends);
    }
    let (mut first_cap, mut last_cap) = (Vec::new(), Vec::new());
    for (index, side) in sides.iter().enumerate() {
        let is_axis = side.is_straight() && side.ends().iter().all(|end| end.x <= tolerance);
        let [first, last] = twice(is_whole || is_axis, |end| {
            let (curve, range) = side.placed(&planes[end]);
            builder.edge(curve, range, [corners[index][end], corners[next(index)][end]])
        });
        if !is_axis {
            let chain =
                [Some(first.opposite()), parallels[index], Some(last), parallels[next(index)].map(Coedge::opposite)];
            let (surface, reversed) = side.surface(tolerance);
            builder.add_face(surface, reversed, vec![chain.into_iter().flatten().collect()]);
        }
        first_cap.push(first);
        last_cap.push(last.opposite());
    }
    if !is_whole {
        last_cap.reverse();
        builder.face(Surface::Plane { frame: planes[0] }, vec![first_cap]);
        builder.reversed_face(Surface::Plane { frame: planes[1] }, vec![last_cap]);
    }
    builder.build(&Options::new())
}

fn twice<T: Copy>(is_same: bool, mut make: impl FnMut(usize) -> T) -> [T; 2] {
    let first = make(0);
    [first, if is_same { first } else { make(1) }]
}

/// The frame in which a profile lies once it is turned by `radians`.
pub(crate) fn half_plane(radians: f64) -> Frame {
    let (sin, cos) = sin_cos(radians);
    let x = DVec3::new(cos, sin, 0.0);
    Frame { origin: DVec3::ZERO, x, y: DVec3::Z, z: x.cross(DVec3::Z) }
}

fn on_axis(height: f64) -> Frame {
    Frame::WORLD.at(height * DVec3::Z)
}

impl Meridian for Side {
    fn ends(&self) -> [DVec2; 2] {
        self.ends
    }

    fn is_straight(&self) -> bool {
        self.arc.is_none()
    }

    fn is_beside_axis(&self, tolerance: f64) -> bool {
        let reaches_axis = |Arc { centre, radius, turn }: Arc| {
            let innermost = centre - radius * DVec2::X;
            let angle = (turn.signum() * (self.ends[0] - centre).angle_to(DVec2::NEG_X)).rem_euclid(TAU);
            innermost.x <= tolerance
                && angle < turn.abs()
                && self.ends.iter().all(|end| end.distance(innermost) > tolerance)
        };
        self.ends[0].x >= -tolerance && !self.arc.is_some_and(reaches_axis)
    }

    fn placed(&self, plane: &Frame) -> (Curve, Interval) {
        self.curve(plane)
    }

    fn surface(&self, tolerance: f64) -> (Surface, bool) {
        let (from, along) = (self.ends[0], self.ends[1] - self.ends[0]);
        match self.arc {
            Some(Arc { centre, radius, turn }) if centre.x.abs() <= tolerance => {
                (Surface::Sphere { frame: on_axis(centre.y), radius }, turn < 0.0)
            }
            Some(Arc { centre, radius, turn }) => {
                (Surface::Torus { frame: on_axis(centre.y), major: centre.x, minor: radius }, turn < 0.0)
            }
            None if along.y.abs() <= tolerance => (Surface::Plane { frame: on_axis(from.y) }, along.x > 0.0),
            None if along.x.abs() <= tolerance => {
                (Surface::Cylinder { frame: Frame::WORLD, radius: from.x }, along.y < 0.0)
            }
            None => {
                let slope = along.x / along.y;
                let frame = Frame::new((from.y - from.x / slope) * DVec3::Z, slope * DVec3::Z, DVec3::X);
                (Surface::Cone { frame, half_angle: slope.abs().atan() }, along.y < 0.0)
            }
        }
    }
}
