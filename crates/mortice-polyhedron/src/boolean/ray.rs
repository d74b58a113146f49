//! Whether a point is inside a polyhedron, by the faces that a ray along an axis passes through.

use std::collections::BTreeMap;

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh};
use mortice_predicates::Projection;

use super::Location;
use super::polygon::{MOST_SCANNED, Polygon, Strips};
use crate::polyhedron::Polyhedron;
use crate::{Ambiguous, Contradiction};

/// Building a tree over the faces costs about as much as trying them all for this many rays.
const SCANS_BEFORE_TREE: usize = 4;

pub(super) struct Rays<'a> {
    solid: &'a Polyhedron,
    tolerance: f64,
    scans: usize,
    tree: Option<Bvh>,
    /// By face and axis.
    strips: BTreeMap<(u32, usize), Strips>,
}

impl<'a> Rays<'a> {
    pub fn new(solid: &'a Polyhedron, tolerance: f64) -> Self {
        Self { solid, tolerance, scans: 0, tree: None, strips: BTreeMap::new() }
    }

    /// For a point that is not on the boundary.
    pub fn locate(&mut self, point: DVec3) -> Result<Location, Ambiguous> {
        if !self.solid.bounds.touches(&Bounds::of([point])) {
            return Ok(Location::Outside);
        }
        match (0..3).find_map(|axis| self.winding(point, axis)) {
            Some(winding @ (0 | 1)) => Ok(Location::inside_if(winding == 1)),
            _ => Err(Ambiguous { cause: Contradiction::UnlocatedPoint, position: point }),
        }
    }

    /// `None` if the ray runs within a face's plane.
    fn winding(&mut self, point: DVec3, axis: usize) -> Option<i32> {
        let (solid, mut found) = (self.solid, Vec::new());
        self.scans += 1;
        if self.scans == SCANS_BEFORE_TREE {
            self.tree = Some(Bvh::new(solid.faces.len(), |face| Bounds::of(solid.corners_of(&solid.faces[face]))));
        }
        let mut ray = Bounds::of([point]);
        ray.max[axis] = f64::INFINITY;
        match &self.tree {
            Some(tree) => tree.search(&ray, &mut found),
            None => found.extend(0..solid.faces.len() as u32),
        }
        found.into_iter().map(|face| self.crossing(face, point, axis)).sum()
    }

    /// One if the ray leaves the solid through a face, and minus one if it enters.
    fn crossing(&mut self, index: u32, point: DVec3, axis: usize) -> Option<i32> {
        let face = &self.solid.faces[index as usize];
        let mut polygon = Polygon::new(self.solid, face, Projection::along(axis, true));
        if self.tree.is_some() && self.solid.sides_of(face).len() > MOST_SCANNED {
            polygon = polygon.with_strips(self.strips.entry((index, axis)).or_insert_with(|| Strips::new(&polygon)));
        }
        let (facing, height) = (polygon.winding(point), face.plane.height(point));
        let is_ahead = height * f64::from(facing) < 0.0;
        // The point is at least half a tolerance from the boundary, so it is this near only to the plane of a wall.
        (facing == 0 || height.abs() > 0.25 * self.tolerance).then_some(if is_ahead { facing } else { 0 })
    }
}
