//! Whether each piece of an edge that is no link is inside the other operand.
//!
//! Pieces that meet away from the junctions are alike. One of each such group is located at a junction, by the face or
//! the edge that it leaves there, or else by a ray.
//!
//! It assumes that all links are known, so that any other piece is off the other boundary but for its ends.

use mortice_mesh::DisjointSets;

use super::contacts::Cell;
use super::links::{Links, locate_in_wedges};
use super::ray::Rays;
use super::skeleton::CommonSkeleton;
use super::{Location, Pair};
use crate::Ambiguous;

/// For each piece, whether it is inside the other operand. What it says of a link means nothing.
pub(super) fn pieces(pair: &Pair, skeleton: &CommonSkeleton, links: &Links) -> Result<Vec<bool>, Ambiguous> {
    let mut is_inside = vec![false; links.is_link.len()];
    for (operand, near) in pair.near.iter().enumerate() {
        let (count, first) = (near.solid.positions.len(), skeleton.first_vertex[operand]);
        // A group is named by a vertex. All that are outside the other's box are one group, named `count`.
        let free = |vertex: u32| match vertex.wrapping_sub(first) {
            _ if skeleton.is_junction(vertex) => None,
            own => Some(if near.is_far(own) { count as u32 } else { own }),
        };
        let mut groups = DisjointSets::new(count + 1);
        let (mut whole, mut at_junctions) = (Vec::with_capacity(near.edges.len()), Vec::new());
        for &edge in &near.edges {
            for piece in skeleton.pieces(operand, edge).filter(|&piece| !links.is_link[piece as usize]) {
                match skeleton.edges[piece as usize].map(free) {
                    [Some(from), Some(to)] => {
                        groups.join(from, to);
                        whole.push((edge, piece, Some(from)));
                    }
                    [from, to] => at_junctions.push((edge, piece, from.or(to))),
                }
            }
        }
        let groups = groups.into_roots();
        let mut known = vec![None; count + 1];
        known[groups[count] as usize] = Some(Location::Outside);
        for &(edge, piece, vertex) in &at_junctions {
            if let Some(group) =
                vertex.map(|vertex| &mut known[groups[vertex as usize] as usize]).filter(|group| group.is_none())
            {
                *group = locate_at_junction(pair, skeleton, operand, edge, piece);
            }
        }
        let mut rays = Rays::new(pair.near[1 - operand].solid, pair.tolerance);
        for (edge, piece, vertex) in at_junctions.into_iter().chain(whole) {
            let mut alone =
                if vertex.is_none() { locate_at_junction(pair, skeleton, operand, edge, piece) } else { None };
            let location = vertex.map_or(&mut alone, |vertex| &mut known[groups[vertex as usize] as usize]);
            if location.is_none() {
                let [from, to] = skeleton.edges[piece as usize].map(|end| skeleton.position(end));
                *location = Some(rays.locate(from.midpoint(to))?);
            }
            is_inside[piece as usize] = *location == Some(Location::Inside);
        }
    }
    Ok(is_inside)
}

/// Where a piece of an operand's edge is, if an end that is inside a face or an edge of the other tells it.
fn locate_at_junction(
    pair: &Pair,
    skeleton: &CommonSkeleton,
    operand: usize,
    edge: u32,
    piece: u32,
) -> Option<Location> {
    // The whole edge has a better direction than a short piece.
    let ([from, to], other) = (pair.near[operand].solid.segment(edge), &pair.near[1 - operand]);
    skeleton.edges[piece as usize].into_iter().zip([to - from, from - to]).find_map(|(end, leaving)| {
        let junction = skeleton.junction_at[end as usize];
        // Each end of the edge may be a tolerance off, so a rise of less than two tells nothing.
        let is_clear = |face: u32| other.face(face).plane.normal.dot(leaving).abs() > 2.0 * pair.tolerance;
        match skeleton.junctions.get(junction as usize)?.cells?[1 - operand] {
            Cell::Vertex(_) => None,
            Cell::Face(face) => {
                is_clear(face).then(|| Location::inside_if(other.face(face).plane.normal.dot(leaving) < 0.0))
            }
            Cell::Edge(crossed) => {
                let [start, end] = other.solid.segment(crossed);
                let axis = (end - start).normalize();
                let (normal, faces) = (axis.cross(leaving), &skeleton.faces_at[1 - operand][junction]);
                let fins = faces.iter().map(|at| {
                    (other.face(at.face).plane.normal * if at.is_backward { -1.0 } else { 1.0 }, at.is_backward)
                });
                // The edge may be in the plane of a face, if it leaves on the far side from it.
                let is_opposite = |fin: glam::DVec3| fin.dot(normal) < -2.0 * pair.tolerance;
                let is_apart = faces.iter().zip(fins.clone()).all(|(at, fin)| is_clear(at.face) || is_opposite(fin.0));
                is_apart.then(|| locate_in_wedges(axis, normal, fins))
            }
        }
    })
}
