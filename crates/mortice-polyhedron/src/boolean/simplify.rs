//! Removing the edges and vertices around the cuts that are no creases and corners, and all that is not used.
//!
//! It leaves each edge used equally often in both directions, and each merged face flat within two tolerances.

use glam::DVec3;
use mortice_mesh::{Bounds, DisjointSets, Groups};

use super::Rules;
use crate::plane::are_coplanar;
use crate::polyhedron::{Face, Polyhedron, Side, State};
use crate::{Ambiguous, Contradiction, NONE};

/// A result whose faces are as they were cut, and which still has the vertices and edges of all that was dropped.
pub(super) struct Draft {
    pub solid: Polyhedron,
    /// The faces that the other operand touched, in rising order.
    pub touched: Vec<u32>,
}

/// How often an edge is run along, forwards and backwards. It is gone once both are zero.
type Uses = [u16; 2];

impl Draft {
    pub fn simplified(mut self, tolerance: f64, rules: &dyn Rules) -> Result<Polyhedron, Ambiguous> {
        let mut uses: Vec<Uses> = vec![[0; 2]; self.solid.edges.len()];
        for side in &self.solid.sides {
            let count = &mut uses[side.edge() as usize][usize::from(side.is_backward())];
            *count = count.wrapping_add(1);
        }
        if let Some(edge) = uses.iter().position(|[forward, backward]| forward != backward) {
            return Err(Ambiguous { cause: Contradiction::OpenShell, position: self.solid.segment(edge as u32)[0] });
        }
        let merged = self.dissolve_flat_edges(&mut uses, tolerance, rules);
        self.dissolve_straight_vertices(&mut uses, tolerance);
        self.compacted(&uses, &merged, tolerance)
    }

    /// Returns, for each touched face, the first of those that it is merged with, both by their place in `touched`.
    fn dissolve_flat_edges(&self, uses: &mut [Uses], tolerance: f64, rules: &dyn Rules) -> Vec<u32> {
        let (solid, mut merged) = (&self.solid, DisjointSets::new(self.touched.len()));
        let size = Bounds::of(solid.positions.iter().copied()).size().length();
        let face = |at: u32| &solid.faces[self.touched[at as usize] as usize];
        let mut first_user = vec![NONE; uses.len()];
        for at in 0..self.touched.len() as u32 {
            for edge in solid.sides_of(face(at)).iter().map(|side| side.edge() as usize) {
                let other = std::mem::replace(&mut first_user[edge], at);
                if other == NONE || uses[edge] != [1, 1] {
                    continue;
                }
                let (a, b) = (face(at), face(other));
                if a.plane.normal.dot(b.plane.normal) > 0.0
                    && (merged.find(at) == merged.find(other)
                        || are_coplanar([a, b].map(|face| (face.plane, solid.corners_of(face))), size, tolerance)
                            && rules.may_merge(a.facet, b.facet))
                {
                    merged.join(at, other);
                    uses[edge] = [0; 2];
                }
            }
        }
        merged.into_roots()
    }

    /// Lets one edge stand for each two of the touched faces that are alone at a vertex and in line.
    fn dissolve_straight_vertices(&mut self, uses: &mut [Uses], tolerance: f64) {
        let Polyhedron { positions, edges, sides, faces, .. } = &mut self.solid;
        // For each vertex, how many edges it has, and their indices combined by exclusive or.
        let mut stars = vec![(0u32, 0u32); positions.len()];
        for (edge, ends) in (0..).zip(edges.iter()).filter(|&(edge, _)| uses[edge as usize][0] > 0) {
            for star in ends.map(|end| end as usize) {
                stars[star] = (stars[star].0 + 1, stars[star].1 ^ edge);
            }
        }
        let touched = self.touched.iter().map(|&face| faces[face as usize].sides);
        for edge in touched.flat_map(|[start, end]| &sides[start as usize..end as usize]).map(|side| side.edge()) {
            for end in 0..2 {
                while let [far, vertex] = [1 - end, end].map(|end| edges[edge as usize][end])
                    && let (2, both) = stars[vertex as usize]
                    && let next = (both ^ edge) as usize
                    && uses[edge as usize][0] > 0
                {
                    let beyond = edges[next][0] ^ edges[next][1] ^ vertex;
                    let [from, to] = [far, beyond].map(|end| positions[end as usize] - positions[vertex as usize]);
                    if from.dot(to) >= 0.0 || from.cross(to).length() > tolerance * from.distance(to) {
                        break;
                    }
                    (edges[edge as usize][end], uses[next], stars[vertex as usize]) = (beyond, [0; 2], (0, 0));
                    stars[beyond as usize].1 ^= both;
                }
            }
        }
    }

    fn compacted(self, uses: &[Uses], merged: &[u32], tolerance: f64) -> Result<Polyhedron, Ambiguous> {
        let (solid, mut result) = (&self.solid, Polyhedron::default());
        result.positions.reserve(solid.positions.len());
        result.edges.reserve(solid.sides.len() / 2);
        result.sides.reserve(solid.sides.len());
        result.faces.reserve(solid.faces.len());
        let (mut new_vertices, mut new_edges) = (vec![NONE; solid.positions.len()], vec![NONE; uses.len()]);
        for (edge, ends) in solid.edges.iter().enumerate().filter(|&(edge, _)| uses[edge][0] > 0) {
            new_edges[edge] = result.edges.len() as u32;
            result.edges.push(ends.map(|end| {
                if new_vertices[end as usize] == NONE {
                    new_vertices[end as usize] = result.positions.len() as u32;
                    result.positions.push(solid.positions[end as usize]);
                }
                new_vertices[end as usize]
            }));
        }
        result.bounds = Bounds::of(result.positions.iter().copied());
        let copy_sides = |face: &Face, sides: &mut Vec<Side>| {
            let all = solid.sides_of(face).iter().map(|side| (new_edges[side.edge() as usize], side.is_backward()));
            sides.extend(all.filter(|side| side.0 != NONE).map(|(edge, is_backward)| Side::new(edge, is_backward)));
        };
        let members = Groups::new(merged.len(), merged.iter().copied().zip(self.touched.iter().copied()));
        let mut touched = (0..).zip(&self.touched).peekable();
        for (index, face) in (0..).zip(&solid.faces) {
            let before = result.sides.len();
            match touched.next_if(|&(_, &touched)| touched == index).map(|(at, _)| &members[at]) {
                None | Some([_]) => {
                    copy_sides(face, &mut result.sides);
                    let is_same = result.sides.len() - before == solid.sides_of(face).len();
                    result.end_face(face.plane, face.facet, if is_same { face.state } else { State::Cut });
                }
                Some(members) => {
                    let faces = members.iter().map(|&member| &solid.faces[member as usize]);
                    faces.clone().for_each(|face| copy_sides(face, &mut result.sides));
                    // The largest face has the best plane.
                    let sized = faces.clone().map(|face| (self.area(face), face));
                    let Some((_, largest)) = sized.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
                    // The same bound as for two coplanar faces, so that a chain of merges cannot bend a face further.
                    let is_off = |&corner: &DVec3| largest.plane.height(corner).abs() > 2.0 * tolerance;
                    if let Some(position) = faces.flat_map(|face| solid.corners_of(face)).find(is_off) {
                        return Err(Ambiguous { cause: Contradiction::MergedFacesNotFlat, position });
                    }
                    result.end_face(largest.plane, largest.facet, State::Cut);
                }
            }
        }
        Ok(result)
    }

    /// Roughly, since some of the face's edges may have been dissolved into longer ones.
    fn area(&self, face: &Face) -> f64 {
        let size = Bounds::of(self.solid.corners_of(face)).size();
        (size * DVec3::new(size.y, size.z, size.x)).element_sum()
    }
}
