//! Bounds on a piece of a surface, and on its normals, from a control net.

use std::f64::consts::FRAC_PI_4;

use glam::DVec3;

use super::{Net, NormalCone, Surface, tube};
use crate::curve::unit_arc;
use crate::{Bounds, Frame, Interval, UvBox};

/// Conservative bounds on where a piece of a surface lies and faces, from [`Surface::enclose`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Enclosure {
    /// An axis-aligned box around the piece.
    pub bounds: Bounds,
    /// The centre and axes of an oriented box, with z along the mean normal.
    pub frame: Frame,
    /// Half the length of that box along each axis. The last bounds the piece's distance from a plane.
    pub half_extents: DVec3,
    /// A cone that holds every normal of the piece.
    pub normals: NormalCone,
    /// The half angle, about the same axis, of the normals of the control net. A measure of flatness, and no bound.
    pub spread: f64,
    /// The greatest length of the net along u and v.
    pub lengths: [f64; 2],
    /// The greatest angle by which the net turns, or its normal twists, along u and v.
    pub turns: [f64; 2],
}

impl Enclosure {
    /// How far the oriented box extends from its centre along `direction`.
    pub fn extent_along(&self, direction: DVec3) -> f64 {
        self.frame.local_vector(direction).abs().dot(self.half_extents)
    }

    /// A distance from `point` that no point of the piece is within.
    pub fn distance(&self, point: DVec3) -> f64 {
        (self.frame.local(point).abs() - self.half_extents).max(DVec3::ZERO).length().max(self.bounds.distance(point))
    }

    /// Whether the two pieces may come within `margin` of each other.
    pub fn may_meet(&self, other: &Self, margin: f64) -> bool {
        let offset = other.frame.origin - self.frame.origin;
        let (a, b) = (&self.frame, &other.frame);
        let separates =
            |axis: DVec3| offset.dot(axis).abs() > self.extent_along(axis) + other.extent_along(axis) + margin;
        self.bounds.widened(margin).overlaps(other.bounds)
            && ![a.z, b.z, a.z.cross(b.z), a.x, a.y, b.x, b.y].into_iter().any(separates)
    }

    /// The fractions of the way from `start` to `end` at which a segment may be within `margin` of the piece.
    pub fn clip(&self, start: DVec3, end: DVec3, margin: f64) -> Option<Interval> {
        let range = self.bounds.widened(margin).clip(start, end - start, Interval::new(0.0, 1.0))?;
        let oriented_box = Bounds { min: -self.half_extents, max: self.half_extents }.widened(margin);
        oriented_box.clip(self.frame.local(start), self.frame.local_vector(end - start), range)
    }
}

impl Surface {
    /// A control net around the piece within the finite `uv_box`.
    pub fn net(&self, uv_box: UvBox) -> Net {
        if let Self::Nurbs(spline) = self {
            return spline.net(uv_box);
        }
        if let Some(frame) = self.axis() {
            let (profile, arc) = (self.profile_hull(uv_box[1]), unit_arc(uv_box[0], FRAC_PI_4));
            let mut points = Vec::with_capacity(arc.len() * profile.len());
            for (turn, _) in arc {
                points.extend(profile.iter().map(|point| frame.point(turn.rotate(point.truncate()).extend(point.z))));
            }
            return Net { columns: profile.len(), points, weight_twist: 0.0 };
        }
        if let Self::Plane { .. } = self {
            let points = self.grid(&[uv_box[0].start, uv_box[0].end], &[uv_box[1].start, uv_box[1].end]);
            return Net { columns: 2, points, weight_twist: 0.0 };
        }
        let sweep = uv_box[1].length() * self.jet(uv_box.middle()).dv;
        let low = self.iso_curve(1, uv_box[1].start).hull(uv_box[0]);
        Net {
            columns: 2,
            points: low.into_iter().flat_map(|point| [point, point + sweep]).collect(),
            weight_twist: 0.0,
        }
    }

    /// For a surface of revolution, a control polygon of its profile within `range`, in the coordinates of its frame.
    fn profile_hull(&self, range: Interval) -> Vec<DVec3> {
        let round = |major: f64, minor: f64| {
            unit_arc(range, FRAC_PI_4).into_iter().map(|(spoke, _)| tube(major, minor * spoke).point).collect()
        };
        match self {
            Self::Sphere { radius, .. } => round(0.0, *radius),
            Self::Torus { major, minor, .. } => round(*major, *minor),
            Self::Revolution { frame, profile } => profile.hull(range).into_iter().map(|at| frame.local(at)).collect(),
            _ => vec![self.profile_jet(range.start).point, self.profile_jet(range.end).point],
        }
    }

    /// Boxes around the piece within the finite `uv_box`, and a cone around its normals.
    pub fn enclose(&self, uv_box: UvBox) -> Enclosure {
        self.net(uv_box).enclosure()
    }
}
