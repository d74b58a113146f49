//! Casting the edges of two operands at each other as rays, in floats.
//!
//! The method is from Xiao, Chen, Chen and Lu, "Faster than fast: efficient approximate Boolean operations on dense
//! triangular mesh models", 2025. A hit is named by its edge and its triangle, never by coordinates, so all the
//! triangles around it agree and the result is closed by construction. [`cast`] is the only way into the search, and
//! knows nothing of rules or results: a GPU could stand behind it.

use glam::DVec3;
use mortice_mesh::{Bvh, Mesh};
use mortice_predicates::{Plane, Sign};

/// An edge of one triangle of a pair that passes through the inside of the other. Edge `k` leaves corner `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hit {
    OfFirst(usize),
    OfSecond(usize),
}

/// What the six edges of two triangles do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Miss,
    /// The triangles cross from one hit to the other. Seen from the first's front, the second's back is to the left.
    Crossing([Hit; 2]),
    /// An edge grazes a triangle or lies in its plane, or so nearly that floats cannot tell.
    Doubtful,
}

/// What `report` makes of each pair of triangles that `is_wanted` and that may meet. It runs in parallel.
///
/// The paper sends each edge down the other tree alone. Here tree is traversed against tree, and vector lanes discard
/// most pairs before their six edges are tested.
pub(crate) fn cast<T: Send>(
    [(first, first_tree), (second, second_tree)]: [(&Mesh, &Bvh); 2],
    is_wanted: impl Fn([u32; 2]) -> bool + Sync,
    report: impl Fn([u32; 2], Outcome) -> Option<T> + Sync,
) -> Vec<T> {
    first_tree.triangle_pairs(second_tree, [first, second], 0.0, is_wanted, |s, t| {
        let outcome = test(&first.corners(s as usize), &second.corners(t as usize));
        if outcome == Outcome::Miss { None } else { report([s, t], outcome) }
    })
}

#[inline]
fn test(first: &[DVec3; 3], second: &[DVec3; 3]) -> Outcome {
    let sides = |corners: &[DVec3; 3], triangle: &[DVec3; 3]| {
        let prepared = Plane::through(triangle.each_ref()).prepared();
        [prepared.sure_side_of(corners[0]), prepared.sure_side_of(corners[1]), prepared.sure_side_of(corners[2])]
    };
    hits((first.each_ref(), sides(first, second)), (second.each_ref(), sides(second, first)))
}

/// The corners of a triangle, and their sides of the other's plane.
type Sided<'a> = ([&'a DVec3; 3], [Sign; 3]);

/// Two edges of each triangle pass through the other's plane, all on one line. Their order along it tells which hit:
/// Guigue and Devillers, "Fast and robust triangle-triangle overlap test using orientation predicates", 2003.
#[inline]
pub(crate) fn hits(first: Sided, second: Sided) -> Outcome {
    let is_beside = |[a, b, c]: [Sign; 3]| a == b && b == c && a != Sign::Zero;
    if is_beside(first.1) || is_beside(second.1) {
        return Outcome::Miss;
    }
    let (Some([end, start]), Some([other_start, other_end])) = (Ray::through_plane(first), Ray::through_plane(second))
    else {
        return Outcome::Doubtful;
    };
    let (reaches_start, passes_end) = (other_end.order(&start), other_start.order(&end));
    if reaches_start == Sign::Negative || passes_end == Sign::Positive {
        return Outcome::Miss;
    }
    let (starts_later, ends_later) = (other_start.order(&start), other_end.order(&end));
    if [reaches_start, passes_end, starts_later, ends_later].contains(&Sign::Zero) {
        return Outcome::Doubtful;
    }
    Outcome::Crossing([
        if starts_later == Sign::Positive { Hit::OfSecond(other_start.edge) } else { Hit::OfFirst(start.edge) },
        if ends_later == Sign::Negative { Hit::OfSecond(other_end.edge) } else { Hit::OfFirst(end.edge) },
    ])
}

/// An edge with one end on each side of the other triangle's plane.
struct Ray<'a> {
    edge: usize,
    front: &'a DVec3,
    back: &'a DVec3,
}

impl<'a> Ray<'a> {
    /// The edge that goes down through the plane and the one that comes up, unless a corner may be in it.
    #[inline]
    fn through_plane((corners, sides): Sided<'a>) -> Option<[Self; 2]> {
        let next = |corner: usize| (corner + 1) % 3;
        let down = (0..3).find(|&edge| sides[edge] > sides[next(edge)])?;
        let up = (0..3).find(|&edge| sides[edge] < sides[next(edge)])?;
        (!sides.contains(&Sign::Zero)).then(|| {
            [
                Self { edge: down, front: corners[down], back: corners[next(down)] },
                Self { edge: up, front: corners[next(up)], back: corners[up] },
            ]
        })
    }

    /// Positive if this ray of the second triangle meets the common line after one of the first. Zero if in doubt.
    #[inline]
    fn order(&self, of_first: &Self) -> Sign {
        Plane::through([self.front, self.back, of_first.front]).prepared().sure_side_of(*of_first.back)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hits_are_named_by_their_edges() {
        let floor = [DVec3::ZERO, 4.0 * DVec3::X, 4.0 * DVec3::Y];
        let spike = |x: f64, z: f64| [[x - 1.0, 1.0, z + 2.0], [x, 1.0, z], [x + 1.0, 1.0, z + 2.0]].map(DVec3::from);
        assert_eq!(test(&floor, &spike(1.0, -1.0)), Outcome::Crossing([Hit::OfSecond(0), Hit::OfSecond(1)]));
        assert_eq!(test(&floor, &spike(3.0, -1.0)), Outcome::Crossing([Hit::OfSecond(0), Hit::OfFirst(1)]));
        assert_eq!(test(&spike(3.0, -1.0), &floor), Outcome::Crossing([Hit::OfSecond(1), Hit::OfFirst(0)]));
        assert_eq!(test(&floor, &spike(4.0, -1.0)), Outcome::Miss);
        assert_eq!(test(&floor, &spike(1.0, 0.0)), Outcome::Doubtful);
    }
}
