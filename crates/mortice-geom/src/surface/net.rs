//! Measures a control net in vector lanes: its boxes, how far it turns, and where it faces.

use std::f64::consts::PI;

use fearless_simd::{dispatch, f64x4, prelude::*};
use glam::DVec3;
use smallvec::SmallVec;

use super::{Enclosure, NormalCone};
use crate::Frame;
use crate::lanes::{Boxes, LANES, Vectors, vector_level};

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

/// Rows of vectors, four to a group. There is room for the net of one span without allocating.
type Rows<S> = SmallVec<[Vectors<S>; 16]>;

impl Net {
    pub(super) fn enclosure(&self) -> Enclosure {
        dispatch!(vector_level(), simd => self.measure(simd))
    }

    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S) -> Enclosure {
        let (columns, rows) = (self.columns, self.points.len() / self.columns);
        let (groups, mut points, mut bounds) = (columns.div_ceil(LANES), Rows::new(), Boxes::empty(simd));
        self.gather(simd, [rows, columns], [columns, 1], &mut points);
        for &group in &points {
            bounds.include(group);
        }
        let bounds = bounds.union();
        // Shorter legs are repeated points or poles, and have no direction.
        let tiny = SHORT_LEG * bounds.diagonal();

        let (mut along_u, mut along_v, mut transposed) = (Rows::new(), Rows::new(), Rows::new());
        let (u_length, u_turn) = follow_columns(simd, &points, groups, tiny, &mut along_u);
        self.gather(simd, [columns, rows], [1, columns], &mut transposed);
        let (v_length, v_turn) = follow_columns(simd, &transposed, rows.div_ceil(LANES), tiny, &mut along_v);
        along_v.clear();
        for row in points.chunks_exact(groups) {
            for group in 0..groups {
                along_v.push((successors(simd, row, group) - row[group]).normalized(tiny).0);
            }
        }

        let (lengths, legs) = ([u_length, v_length], [&along_u[..], &along_v[..]]);
        let (axis, spread, twists) = facing(simd, legs, groups);
        // Twisted weights slide the points of a parameter line along the other parameter's lines.
        let slide = |axis: usize| self.weight_twist * lengths[1 - axis] / lengths[axis].max(f64::MIN_POSITIVE);
        let normals = if spread < PI {
            NormalCone::around(simd, axis, legs, [slide(0), slide(1)])
        } else {
            NormalCone::all(axis)
        };

        let (first, last) = (self.points[0], self.points[rows * columns - 1]);
        let skew = self.points[(rows - 1) * columns] - self.points[columns - 1];
        let frame = Frame::new(first, axis, last - first + if u_length > v_length { skew } else { -skew });
        let axes = [Vectors::splat(simd, frame.x), Vectors::splat(simd, frame.y), Vectors::splat(simd, frame.z)];
        let mut local = Boxes::empty(simd);
        for &group in &points {
            local.include_along(&axes, group - Vectors::splat(simd, first));
        }
        let local = local.union();
        // The twist of one quadrilateral is scaled to one cubic span at most. It only steers where a cell is halved,
        // and when.
        let twist = |axis: usize, count: usize| twists[axis] * (count - 1).min(3) as f64;
        Enclosure {
            bounds,
            frame: frame.at(frame.point(local.centre())),
            half_extents: 0.5 * (local.max - local.min),
            normals,
            spread,
            lengths,
            turns: [u_turn.max(twist(0, rows)), v_turn.max(twist(1, columns))],
        }
    }

    /// Lays the points out in rows. The last of each row fills its group, and so adds only legs of no length.
    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, [rows, columns]: [usize; 2], strides: [usize; 2], into: &mut Rows<S>) {
        into.reserve_exact(rows * columns.div_ceil(LANES));
        for row in 0..rows {
            let point = |column: usize| self.points[row * strides[0] + column.min(columns - 1) * strides[1]];
            for at in (0..columns).step_by(LANES) {
                into.push(Vectors::gather(simd, [point(at), point(at + 1), point(at + 2), point(at + 3)]));
            }
        }
    }
}

/// What follows, in its `row`, each vector of a `group`. The last follows itself.
#[inline(always)]
fn successors<S: Simd>(simd: S, row: &[Vectors<S>], group: usize) -> Vectors<S> {
    match row.get(group + 1) {
        Some(&next) => row[group].slide(next),
        None => row[group].slide(Vectors::splat(simd, row[group].lane(LANES - 1))),
    }
}

/// The greatest length of a column, and the most that one turns. Adds the unit `legs` from each row to the next.
#[inline(always)]
fn follow_columns<S: Simd>(simd: S, points: &[Vectors<S>], groups: usize, tiny: f64, legs: &mut Rows<S>) -> (f64, f64) {
    let (zero, nothing) = (f64x4::splat(simd, 0.0), Vectors::splat(simd, DVec3::ZERO));
    legs.extend_from_slice(&points[groups..]);
    let (legs, mut longest, mut widest) = (legs.as_mut_slice(), zero, zero);
    for group in 0..groups {
        let (mut length, mut turn, mut last) = (zero, zero, nothing);
        for index in (group..legs.len()).step_by(groups) {
            let (leg, leg_length) = (legs[index] - points[index]).normalized(tiny);
            let is_leg = leg_length.simd_gt(0.0);
            turn += (is_leg & length.simd_gt(0.0)).select((leg - last).length_squared().sqrt(), zero);
            length += leg_length;
            (last, legs[index]) = (leg.or_else(is_leg, last), leg);
        }
        (longest, widest) = (length.max(longest), turn.max(widest));
    }
    (longest.reduce_max(), widest.reduce_max())
}

/// The mean normal of a net with these unit `legs`, the half angle of all its normals about that, and the most that
/// they twist across one quadrilateral along u and v.
#[inline(always)]
fn facing<S: Simd>(simd: S, [along_u, along_v]: [&[Vectors<S>]; 2], groups: usize) -> (DVec3, f64, [f64; 2]) {
    let (zero, one) = (f64x4::splat(simd, 0.0), f64x4::splat(simd, 1.0));
    let mut normals = SmallVec::<[[Vectors<S>; 4]; 12]>::with_capacity(along_u.len());
    let (mut bounds, mut twists) = (Boxes::empty(simd), [zero; 2]);
    for (row, legs) in along_u.chunks_exact(groups).enumerate() {
        for group in 0..groups {
            let (left, right) = (legs[group], successors(simd, legs, group));
            let (low, high) = (along_v[row * groups + group], along_v[(row + 1) * groups + group]);
            let mut corners = [left.cross(low), left.cross(high), right.cross(low), right.cross(high)];
            let mut are_real = [zero.simd_gt(0.0); 4];
            for (corner, is_real) in corners.iter_mut().zip(&mut are_real) {
                let (normal, sine) = corner.normalized(LEAST_SINE);
                (*corner, *is_real) = (normal, sine.simd_gt(0.0));
                bounds.include_where(*is_real, normal);
            }
            for (axis, twist) in twists.iter_mut().enumerate() {
                let square = (corners[0] - corners[1 + axis]).length_squared();
                *twist = (are_real[0] & are_real[1 + axis]).select(square, zero).max(*twist);
            }
            normals.push(corners);
        }
    }
    let bounds = bounds.union();
    let (axis, mut cosines) = (bounds.centre().normalize_or(DVec3::Z), one);
    for normal in normals.as_flattened() {
        cosines = normal.are_units().select(normal.dot(Vectors::splat(simd, axis)), one).min(cosines);
    }
    let cosine = cosines.reduce_min();
    let spread = if bounds.is_empty() || cosine <= 0.0 { PI } else { cosine.acos() };
    (axis, spread, [twists[0].reduce_max().sqrt(), twists[1].reduce_max().sqrt()])
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::{Interval, Surface, UvBox};

    #[test]
    fn every_processor_measures_alike() {
        let torus = Surface::Torus { frame: Frame::WORLD, major: 3.0, minor: 1.0 };
        let net = torus.net(UvBox([Interval::new(0.1, 1.0), Interval::new(0.3, 1.2)]));
        let [plain, widest] =
            [Level::baseline(), Level::new()].map(|level| dispatch!(level, simd => net.measure(simd)));
        assert_eq!(format!("{plain:?}"), format!("{widest:?}"));
    }
}
