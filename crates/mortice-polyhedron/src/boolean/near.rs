//! The part of an operand that is in the box of the other.
//!
//! It leaves out only what can have no contact, and is surely outside the other operand.

use std::sync::OnceLock;

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh};

use super::polygon::{MOST_SCANNED, Polygon, Strips};
use crate::polyhedron::{Face, Polyhedron};

/// How many tolerances from a face's plane or box a contact can be: one to the face, and one that its corners are off.
pub(super) const MARGIN: f64 = 2.0;

/// With fewer edges than this, an operand is not worth another thread.
pub(super) const GRAIN: usize = 2048;

pub(super) struct Near<'a> {
    pub solid: &'a Polyhedron,
    /// For each vertex, a bit for each wall of the shared box that it is beyond.
    outcodes: Vec<u8>,
    pub edges: Vec<u32>,
    /// In rising order. All the faces of a near edge or vertex are here.
    pub faces: Vec<u32>,
    /// Over `faces`.
    pub tree: Bvh,
    /// The faces with many sides, in rising order.
    large: Vec<(u32, OnceLock<Strips>)>,
}

impl<'a> Near<'a> {
    pub fn both(solids: [&'a Polyhedron; 2], shared: &Bounds, tolerance: f64) -> [Self; 2] {
        let near = |operand: usize| Self::new(solids[operand], shared, MARGIN * tolerance);
        let is_small = solids.iter().any(|solid| solid.edges.len() < GRAIN);
        if is_small { [near(0), near(1)] } else { mortice_parallel::join(|| near(0), || near(1)).into() }
    }

    fn new(solid: &'a Polyhedron, shared: &Bounds, margin: f64) -> Self {
        let outcode = |at: &DVec3| (at.cmplt(shared.min).bitmask() | at.cmpgt(shared.max).bitmask() << 3) as u8;
        let outcodes: Vec<u8> = solid.positions.iter().map(outcode).collect();
        // For each edge, the walls that all of it is beyond.
        let beyond: Vec<u8> = solid.edges.iter().map(|&[a, b]| outcodes[a as usize] & outcodes[b as usize]).collect();
        let edges = (0..).zip(&beyond).filter(|(_, walls)| **walls == 0).map(|(edge, _)| edge).collect();
        let is_near =
            |face: &Face| solid.sides_of(face).iter().fold(!0, |all, side| all & beyond[side.edge() as usize]) == 0;
        let faces: Vec<u32> = (0..).zip(&solid.faces).filter(|(_, face)| is_near(face)).map(|(at, _)| at).collect();
        let tree = Bvh::of_items(&faces, |face| {
            let Bounds { min, max } = Bounds::of(solid.corners_of(&solid.faces[face]));
            Bounds { min: min.max(shared.min) - margin, max: max.min(shared.max) + margin }
        });
        let large = faces.iter().filter(|&&face| solid.sides_of(&solid.faces[face as usize]).len() > MOST_SCANNED);
        let large = large.map(|&face| (face, OnceLock::new())).collect();
        Self { solid, outcodes, edges, faces, tree, large }
    }

    /// Whether a vertex is outside the other operand's box.
    #[inline]
    pub fn is_far(&self, vertex: u32) -> bool {
        self.outcodes[vertex as usize] != 0
    }

    #[inline]
    pub fn face(&self, face: u32) -> &'a Face {
        &self.solid.faces[face as usize]
    }

    /// One of the near faces, seen flat.
    #[inline]
    pub fn polygon(&self, index: u32) -> Polygon<'_> {
        let face = self.face(index);
        let polygon = Polygon::new(self.solid, face, face.plane.view());
        if self.solid.sides_of(face).len() <= MOST_SCANNED {
            return polygon;
        }
        let strips = &self.large[self.large.partition_point(|large| large.0 < index)].1;
        polygon.with_strips(strips.get_or_init(|| Strips::new(&polygon)))
    }
}
