//! The segments in which other triangles cut this one.

use glam::{DVec2, DVec3};
use mortice_mesh::Bounds;
use mortice_predicates::{Plane, Point, PreparedPlane, Sign, is_surely_clockwise, orient2d};

use super::{Cutter, Face, Segment, SegmentEnd};
use crate::NONE;
use crate::classify::winding::COVER;
use crate::intersect::rays::{self, Hit, Outcome};

const EDGES: [(usize, usize); 3] = [(0, 1), (1, 2), (2, 0)];

#[inline(always)]
fn sides_of(prepared: &PreparedPlane, [a, b, c]: [&DVec3; 3]) -> [Sign; 3] {
    [prepared.side_of(*a), prepared.side_of(*b), prepared.side_of(*c)]
}

impl Face<'_> {
    fn surely_misses(&self, bounds: &Bounds) -> bool {
        // The radius is padded for the rounding of the centre.
        let center = bounds.center();
        let radius = 0.501 * bounds.size() + f64::EPSILON * center.abs();
        self.support.sure_side_of_box(center, radius) != Sign::Zero
            || self.walls.iter().any(|wall| wall.sure_side_of_box(center, radius) == Sign::Negative)
    }

    /// Whether a triangle is seen wholly beyond one edge. Most that come near are, so this avoids branches.
    #[inline]
    fn is_surely_beside(&self, corners: [&DVec3; 3]) -> bool {
        let [a, b, c] = self.corners.map(|&corner| self.view.apply(corner));
        let seen = corners.map(|&corner| self.view.apply(corner));
        let is_beyond =
            |from: DVec2, to: DVec2| seen.iter().fold(true, |all, &corner| all & is_surely_clockwise(from, to, corner));
        is_beyond(a, b) | is_beyond(b, c) | is_beyond(c, a)
    }
}

impl<'a> Cutter<'a, '_> {
    /// Adds the slices of one operand, as far as they run through the inside of the triangle.
    pub(super) fn slice(&mut self, face: &Face<'a>, index: u32, segments: &mut Vec<Segment>) {
        let (operand, is_own) = (self.arrangement.operands[index as usize], index == face.source.operand);
        let mut near = std::mem::take(&mut self.near_triangles);
        near.clear();
        operand.bvh().search_shape(&face.bounds, &|bounds| face.surely_misses(bounds), &mut near);
        // Triangles in one level plane, the commonest kind of coplanar, are told by their coordinates alone.
        let level = face.bounds.min.cmpeq(face.bounds.max);
        near.retain(|&triangle| {
            if !self.arrangement.is_touched(index, triangle) || is_own && triangle == face.source.triangle {
                return false;
            }
            let corners = operand.corners(triangle);
            let is_level =
                !is_own && corners.iter().fold(level, |axes, corner| axes & corner.cmpeq(face.bounds.min)).any();
            self.has_contact |= is_level;
            !is_level && !face.is_surely_beside(corners)
        });
        // The result must not depend on the shape of the tree, which a moved copy inherits.
        near.sort_unstable();
        for &triangle in &near {
            let corners = operand.corners(triangle);
            let sides = sides_of(&face.support, corners);
            self.has_contact |= sides.contains(&Sign::Zero);
            if sides != [Sign::Zero; 3] {
                segments.extend(self.cross(face, index, corners, sides));
            } else if is_own && triangle < face.source.triangle {
                self.cover(face, corners, segments);
            }
        }
        self.near_triangles = near;
    }

    /// The segment of a triangle that is not coplanar, whose corners are on these `sides` of the face.
    fn cross(&mut self, face: &Face<'a>, operand: u32, corners: [&'a DVec3; 3], sides: [Sign; 3]) -> Option<Segment> {
        let (is_in_front, is_behind) = (sides.contains(&Sign::Positive), sides.contains(&Sign::Negative));
        if !(is_in_front && is_behind) && sides.iter().filter(|&&side| side == Sign::Zero).count() < 2 {
            return None;
        }
        let prepared = Plane::through(corners).prepared();
        let own_sides = sides_of(&prepared, face.corners);
        self.has_contact |= own_sides.contains(&Sign::Zero);
        if !(own_sides.contains(&Sign::Positive) && own_sides.contains(&Sign::Negative)) {
            return None;
        }
        match rays::hits((face.corners, own_sides), (corners, sides)) {
            Outcome::Miss => return None,
            Outcome::Crossing([start, end]) => {
                let ends = [start, end].map(|hit| self.add_hit(face, corners, hit));
                return Some(Segment {
                    ends,
                    plane: self.add_plane(prepared.plane()),
                    operand,
                    is_in_front,
                    is_behind,
                });
            }
            Outcome::Doubtful => {}
        }
        // The slice starts on the edge that goes down through the plane, and ends on the one that comes up.
        let descends =
            |(from, to): (usize, usize)| sides[from] > sides[to] && (sides[from] == Sign::Positive || !is_in_front);
        let start = EDGES.into_iter().find(|&edge| descends(edge))?;
        let end = EDGES.into_iter().find(|&(from, to)| descends((to, from)))?;
        let ends = [start, end].map(|(from, to)| match (sides[from], sides[to]) {
            (Sign::Zero, _) => Point::at(*corners[from]),
            (_, Sign::Zero) => Point::at(*corners[to]),
            _ => Point::on_line([corners[from], corners[to]], face.support.plane()),
        });
        let (ends, plane) = self.clip(face, ends, prepared.plane())?;
        Some(Segment { ends, plane, operand, is_in_front, is_behind })
    }

    fn add_hit(&mut self, face: &Face<'a>, other: [&'a DVec3; 3], hit: Hit) -> SegmentEnd {
        let (ray, corners, target, edge) = match hit {
            Hit::OfFirst(ray) => (ray, face.corners, other, ray as u32),
            Hit::OfSecond(ray) => (ray, other, face.corners, NONE),
        };
        SegmentEnd {
            point: self.add_point(Point::on_line([corners[ray], corners[(ray + 1) % 3]], Plane::through(target))),
            edge,
        }
    }

    /// Adds the edges of an earlier, coplanar triangle of the same mesh, which has the first claim to what they share.
    fn cover(&mut self, face: &Face<'a>, mut corners: [&'a DVec3; 3], segments: &mut Vec<Segment>) {
        let [a, b, c] = corners.map(|&corner| face.view.apply(corner));
        if orient2d(a, b, c) == Sign::Negative {
            corners.swap(1, 2);
        }
        for ends in EDGES.map(|(from, to)| [corners[from], corners[to]]) {
            if let Some((ends, plane)) = self.clip(face, ends.map(|&end| Point::at(end)), Plane::wall(ends, face.view))
            {
                segments.push(Segment { ends, plane, operand: COVER, is_in_front: true, is_behind: true });
            }
        }
    }

    /// Keeps the part of a segment that runs through the inside of the triangle.
    fn clip(&mut self, face: &Face<'a>, mut ends: [Point<'a>; 2], plane: Plane<'a>) -> Option<([SegmentEnd; 2], u32)> {
        let mut on_walls = [0u8; 2];
        for (index, wall) in face.walls.iter().enumerate() {
            let sides = [wall.side(&ends[0]), wall.side(&ends[1])];
            self.has_contact |= sides.contains(&Sign::Zero);
            if !sides.contains(&Sign::Positive) {
                return None;
            }
            for end in 0..2 {
                if sides[end] == Sign::Negative {
                    let edge = [face.corners[index], face.corners[(index + 1) % 3]];
                    (ends[end], on_walls[end]) = (Point::on_line(edge, plane), 0);
                }
                on_walls[end] |= u8::from(sides[end] != Sign::Positive) << index;
            }
        }
        let ends = [0, 1].map(|end| {
            let edge = match on_walls[end] {
                0 => NONE,
                0b101 => 2,
                walls => walls.trailing_zeros(),
            };
            SegmentEnd { point: self.add_point(ends[end]), edge }
        });
        Some((ends, self.add_plane(plane)))
    }
}
