//! Bounds on a piece of a surface, and on its normals, from a control net.

use std::f64::consts::{FRAC_PI_4, PI};

use glam::DVec3;

use super::convert::turned;
use super::{NormalCone, Surface};
use crate::curve::unit_arc;
use crate::{Bounds, Frame, Interval, Window};

/// A leg under this share of the net's size has a direction of few digits.
const SHORT_LEG: f64 = 1e-7;

/// Legs that meet at a smaller sine have a normal of few digits.
const LEAST_SINE: f64 = 1e-7;

/// A grid of points whose convex hull holds a piece of a surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Net {
    /// How many points there are along v.
    pub columns: usize,
    /// The points, with v varying fastest.
    pub points: Vec<DVec3>,
    /// How far the weights are from a product of one for the row and one for the column, as a share of themselves.
    pub(crate) weight_twist: f64,
}

/// Where a piece of a surface lies and faces.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Enclosure {
    /// An axis-aligned box around the piece.
    pub bounds: Bounds,
    /// The centre and axes of a box that is turned to fit, with z along the mean normal.
    pub frame: Frame,
    /// How far that box reaches along each axis. The last bounds the piece's distance from a plane.
    pub reach: DVec3,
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
    /// How far the turned box reaches from its centre along `direction`.
    pub fn reach_along(&self, direction: DVec3) -> f64 {
        self.frame.local_vector(direction).abs().dot(self.reach)
    }

    /// A distance from `point` that no point of the piece is within.
    pub fn distance(&self, point: DVec3) -> f64 {
        (self.frame.local(point).abs() - self.reach).max(DVec3::ZERO).length().max(self.bounds.distance(point))
    }

    /// Whether the two pieces may come within `margin` of each other.
    pub fn may_meet(&self, other: &Self, margin: f64) -> bool {
        let offset = other.frame.origin - self.frame.origin;
        let (a, b) = (&self.frame, &other.frame);
        let separates =
            |axis: DVec3| offset.dot(axis).abs() > self.reach_along(axis) + other.reach_along(axis) + margin;
        self.bounds.widened(margin).overlaps(other.bounds)
            && ![a.z, b.z, a.z.cross(b.z), a.x, a.y, b.x, b.y].into_iter().any(separates)
    }

    /// The fractions of the way from `start` to `end` at which a segment may be within `margin` of the piece.
    pub fn clip(&self, start: DVec3, end: DVec3, margin: f64) -> Option<Interval> {
        let range = self.bounds.widened(margin).clip(start, end - start, Interval::new(0.0, 1.0))?;
        let turned_box = Bounds { min: -self.reach, max: self.reach }.widened(margin);
        turned_box.clip(self.frame.local(start), self.frame.local_vector(end - start), range)
    }
}

impl Surface {
    /// A control net around the piece within the finite `window`.
    #[doc(hidden)]
    pub fn net(&self, window: Window) -> Net {
        if let Self::Nurbs(spline) = self {
            return spline.net(window);
        }
        if let Some(frame) = self.axis() {
            let profile = self.iso_curve(0, 0.0).hull(window[1]);
            let arc = unit_arc(window[0], FRAC_PI_4);
            let points = arc.iter().flat_map(|&(turn, _)| profile.iter().map(move |&point| turned(frame, point, turn)));
            return Net { columns: profile.len(), points: points.collect(), weight_twist: 0.0 };
        }
        let sweep = window[1].length() * self.jet(window.middle()).dv;
        let low = self.iso_curve(1, window[1].start).hull(window[0]);
        Net {
            columns: 2,
            points: low.into_iter().flat_map(|point| [point, point + sweep]).collect(),
            weight_twist: 0.0,
        }
    }

    /// Boxes around the piece within the finite `window`, and a cone around its normals.
    #[doc(hidden)]
    pub fn enclose(&self, window: Window) -> Enclosure {
        self.net(window).enclosure()
    }
}

impl Net {
    fn enclosure(&self) -> Enclosure {
        let (columns, points) = (self.columns, &self.points);
        let rows = points.len() / columns;
        let bounds = Bounds::of(points.iter().copied());
        // Shorter legs are repeated points or poles, and have no direction.
        let tiny = SHORT_LEG * bounds.diagonal();
        let mut lengths = [0.0_f64; 2];
        let mut turns = [0.0_f64; 2];
        let mut legs = [vec![DVec3::ZERO; points.len()], vec![DVec3::ZERO; points.len()]];
        for (axis, (lines, count, across, along)) in
            [(columns, rows, 1, columns), (rows, columns, columns, 1)].into_iter().enumerate()
        {
            for line in 0..lines {
                let (mut length, mut turn, mut last) = (0.0, 0.0, None::<DVec3>);
                for index in (0..count - 1).map(|step| line * across + step * along) {
                    let (leg, leg_length) = (points[index + along] - points[index]).normalize_and_length();
                    if leg_length > tiny {
                        length += leg_length;
                        turn += last.map_or(0.0, |last| last.distance(leg));
                        (last, legs[axis][index]) = (Some(leg), leg);
                    }
                }
                (lengths[axis], turns[axis]) = (lengths[axis].max(length), turns[axis].max(turn));
            }
        }

        let mut normals = Vec::with_capacity(4 * points.len());
        let mut twists = [0.0_f64; 2];
        for index in (0..rows - 1).flat_map(|row| row * columns..(row + 1) * columns - 1) {
            let corner = |u: usize, v: usize| {
                let normal = legs[0][index + v].cross(legs[1][index + u * columns]);
                let length = normal.length();
                (length > LEAST_SINE).then(|| normal / length)
            };
            let corners = [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)];
            for (axis, count) in [rows - 1, columns - 1].into_iter().enumerate() {
                if let (Some(a), Some(b)) = (corners[0], corners[1 + axis]) {
                    twists[axis] = twists[axis].max(a.distance(b) * (count as f64).min(3.0));
                }
            }
            normals.extend(corners.into_iter().flatten());
        }
        let axis = Bounds::of(normals.iter().copied()).centre().normalize_or(DVec3::Z);
        let cosine = normals.iter().map(|normal| normal.dot(axis)).fold(1.0, f64::min);
        let spread = if normals.is_empty() || cosine <= 0.0 { PI } else { cosine.acos() };
        // Twisted weights slide the points of a parameter line along the other parameter's lines.
        let slide = |axis: usize| self.weight_twist * lengths[1 - axis] / lengths[axis].max(f64::MIN_POSITIVE);
        let normals =
            if spread < PI { NormalCone::around(axis, &legs, [slide(0), slide(1)]) } else { NormalCone::all(axis) };

        let (first, last) = (points[0], points[points.len() - 1]);
        let skew = points[points.len() - columns] - points[columns - 1];
        let frame = Frame::new(first, axis, last - first + if lengths[0] > lengths[1] { skew } else { -skew });
        let local = Bounds::of(points.iter().map(|&point| frame.local(point)));
        Enclosure {
            bounds,
            frame: frame.at(frame.point(local.centre())),
            reach: 0.5 * (local.max - local.min),
            normals,
            spread,
            lengths,
            turns: [turns[0].max(twists[0]), turns[1].max(twists[1])],
        }
    }
}
