//! Exact tests of how triangles meet.

use glam::{DVec2, DVec3};
use mortice_predicates::{Plane, PreparedPlane, Projection, Sign, orient2d, orient3d, sure_orient2d};

/// How two triangles meet, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contact {
    /// Nowhere.
    Apart,
    /// Only in one common corner.
    Corner,
    /// Only in one whole common edge.
    Edge,
    /// In any other way: they cross, overlap, or one touches the other's inside.
    Clash,
}

impl Contact {
    /// How these triangles meet. Both must have some area.
    pub fn between(first: [DVec3; 3], second: [DVec3; 3]) -> Self {
        let common = |corners: &[DVec3; 3], other: &[DVec3; 3]| {
            let bit = |corner: usize| usize::from(other.contains(&corners[corner])) << corner;
            bit(0) | bit(1) | bit(2)
        };
        // Turns the corner that is unlike the other two to the front.
        let turned = |[a, b, c]: [DVec3; 3], common: usize| match common {
            0b010 | 0b101 => [b, c, a],
            0b100 | 0b011 => [c, a, b],
            _ => [a, b, c],
        };
        let in_first = common(&first, &second);
        if in_first == 0 {
            return if meet_without_common_corner(&first, &second) { Self::Clash } else { Self::Apart };
        }
        let (first, second) = (turned(first, in_first), turned(second, common(&second, &first)));
        match in_first.count_ones() {
            1 if !wedges_overlap(&first, &second) => Self::Corner,
            2 if !is_folded_flat(&first, second[0]) => Self::Edge,
            _ => Self::Clash,
        }
    }
}

#[inline]
fn prepared([a, b, c]: &[DVec3; 3]) -> PreparedPlane<'_> {
    Plane::through([a, b, c]).prepared()
}

#[inline]
fn seen([a, b, c]: &[DVec3; 3], view: Projection) -> [DVec2; 3] {
    [view.apply(*a), view.apply(*b), view.apply(*c)]
}

#[inline]
fn is_one_side(mut sides: impl Iterator<Item = Sign>) -> bool {
    let first = sides.next().unwrap_or(Sign::Zero);
    first != Sign::Zero && sides.all(|side| side == first)
}

/// Whether `f64` arithmetic alone shows the triangles apart, but for their first `COMMON` corners.
///
/// Neighbours on a surface are nearly coplanar, where planes decide slowly, so a flat view is tried as well.
#[inline]
fn are_surely_apart<const COMMON: usize>(first: &[DVec3; 3], second: &[DVec3; 3]) -> bool {
    let is_beside_plane = |triangle: &[DVec3; 3], other: &[DVec3; 3]| {
        let prepared = prepared(triangle);
        is_one_side(other[COMMON..].iter().map(|&corner| prepared.sure_side_of(corner)))
    };
    let is_beside_edge = |[a, b, c]: [DVec2; 3], other: [DVec2; 3]| {
        let outside = -sure_orient2d(a, b, c);
        let separates = |from, to| other[COMMON..].iter().all(|&corner| sure_orient2d(from, to, corner) == outside);
        outside != Sign::Zero && (separates(a, b) || separates(c, a) || COMMON == 0 && separates(b, c))
    };
    is_beside_plane(first, second) || {
        let view = Projection::along((first[1] - first[0]).cross(first[2] - first[0]).abs().max_position(), true);
        let (flat, other_flat) = (seen(first, view), seen(second, view));
        is_beside_edge(flat, other_flat) || is_beside_edge(other_flat, flat) || is_beside_plane(second, first)
    }
}

fn meet_without_common_corner(first: &[DVec3; 3], second: &[DVec3; 3]) -> bool {
    if are_surely_apart::<0>(first, second) {
        return false;
    }
    let edge_meets = |edges: &[DVec3; 3], triangle: &[DVec3; 3]| {
        let prepared = prepared(triangle);
        let ends = edges.map(|corner| (corner, prepared.side_of(corner)));
        (0..3).any(|edge| segment_meets(ends[edge], ends[(edge + 1) % 3], triangle))
    };
    edge_meets(first, second) || edge_meets(second, first)
}

/// Triangles with a common first corner share more only if the far edge of one meets the other.
fn wedges_overlap(first: &[DVec3; 3], second: &[DVec3; 3]) -> bool {
    let far_edge_meets = |&[_, a, b]: &[DVec3; 3], triangle: &[DVec3; 3]| {
        let prepared = prepared(triangle);
        segment_meets((a, prepared.side_of(a)), (b, prepared.side_of(b)), triangle)
    };
    !are_surely_apart::<1>(first, second) && (far_edge_meets(first, second) || far_edge_meets(second, first))
}

/// Whether the triangle from `apex` to the edge opposite the first corner lies on top of this one.
fn is_folded_flat(triangle: &[DVec3; 3], apex: DVec3) -> bool {
    let prepared = prepared(triangle);
    prepared.sure_side_of(apex) == Sign::Zero
        && Projection::facing(*triangle).is_none_or(|view| {
            orient2d(view.apply(apex), view.apply(triangle[1]), view.apply(triangle[2])) == Sign::Positive
        })
        && prepared.side_of(apex) == Sign::Zero
}

/// Each end comes with its side of the triangle's plane.
fn segment_meets((p, p_side): (DVec3, Sign), (q, q_side): (DVec3, Sign), triangle: &[DVec3; 3]) -> bool {
    let edges = [(0, 1), (1, 2), (2, 0)];
    if p_side != q_side {
        let [a, b, c] = edges.map(|(from, to)| orient3d(p, q, triangle[from], triangle[to]));
        return !(a.opposes(b) || b.opposes(c) || c.opposes(a));
    }
    p_side == Sign::Zero
        && Projection::facing(*triangle).is_none_or(|view| {
            let (p, q, flat) = (view.apply(p), view.apply(q), seen(triangle, view));
            let is_outside = |(from, to): (usize, usize)| {
                [p, q].into_iter().all(|end| orient2d(flat[from], flat[to], end) == Sign::Negative)
            };
            !edges.into_iter().any(is_outside) && !is_one_side(flat.into_iter().map(|corner| orient2d(p, q, corner)))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_to_meet_a_triangle() {
        let base = [[0, 0, 0], [4, 0, 0], [0, 4, 0]];
        for (other, expected) in [
            ([[1, 1, 1], [2, 1, 1], [1, 2, 3]], Contact::Apart),
            ([[3, 3, 0], [5, 0, 0], [5, 5, 0]], Contact::Apart),
            ([[0, 0, 0], [-4, 0, 0], [0, -4, 0]], Contact::Corner),
            ([[0, 0, 0], [-1, -1, 1], [-1, -1, -1]], Contact::Corner),
            ([[4, 0, 0], [0, 4, 0], [4, 4, 0]], Contact::Edge),
            ([[4, 0, 0], [0, 4, 0], [0, 0, 1]], Contact::Edge),
            ([[4, 0, 0], [0, 4, 0], [1, 1, 0]], Contact::Clash),
            ([[0, 0, 0], [2, 0, 0], [0, -4, 0]], Contact::Clash),
            ([[0, 0, 0], [1, 1, 1], [1, 1, -1]], Contact::Clash),
            ([[1, 1, 0], [2, 1, 1], [1, 2, 3]], Contact::Clash),
            ([[1, 1, 0], [2, 1, 0], [1, 2, 0]], Contact::Clash),
            ([[2, -1, -1], [2, 1, 1], [2, -5, 5]], Contact::Clash),
            ([[0, 4, 0], [4, 0, 0], [0, 0, 0]], Contact::Clash),
        ] {
            let [a, b] = [base, other].map(|corners| corners.map(|corner| DVec3::from_array(corner.map(f64::from))));
            assert_eq!((Contact::between(a, b), Contact::between(b, a)), (expected, expected), "{other:?}");
        }
    }
}
