//! Whether a point is inside a polyhedron, by the faces that a ray along an axis passes through.

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh};
use mortice_predicates::{Projection, Sign, orient2d};

use super::Location;
use crate::Ambiguous;
use crate::polyhedron::{Face, Polyhedron};

/// Building a tree over the faces costs about as much as trying them all for this many rays.
const SCANS_BEFORE_TREE: usize = 4;

pub(super) struct Rays<'a> {
    solid: &'a Polyhedron,
    tolerance: f64,
    scans: usize,
    tree: Option<Bvh>,
    found: Vec<u32>,
}

impl<'a> Rays<'a> {
    pub fn new(solid: &'a Polyhedron, tolerance: f64) -> Self {
        Self { solid, tolerance, scans: 0, tree: None, found: Vec::new() }
    }

    /// For a point that is not on the boundary.
    pub fn locate(&mut self, point: DVec3) -> Result<Location, Ambiguous> {
        if !self.solid.bounds.touches(&Bounds::of([point])) {
            return Ok(Location::Outside);
        }
        match (0..3).find_map(|axis| self.winding(point, axis)) {
            Some(winding @ (0 | 1)) => Ok(Location::inside_if(winding == 1)),
            _ => Err(Ambiguous { cause: "a point is neither inside nor outside", position: point }),
        }
    }

    /// `None` if the ray runs within a face's plane.
    fn winding(&mut self, point: DVec3, axis: usize) -> Option<i32> {
        let solid = self.solid;
        self.scans += 1;
        if self.scans == SCANS_BEFORE_TREE {
            self.tree = Some(Bvh::new(solid.faces.len(), |face| Bounds::of(solid.corners_of(&solid.faces[face]))));
        }
        let Some(tree) = &self.tree else {
            return solid.faces.iter().map(|face| self.crossing(face, point, axis)).sum();
        };
        let mut ray = Bounds::of([point]);
        ray.max[axis] = f64::INFINITY;
        self.found.clear();
        tree.search(&ray, &mut self.found);
        self.found.iter().map(|&face| self.crossing(&solid.faces[face as usize], point, axis)).sum()
    }

    /// One if the ray leaves the solid through a face, and minus one if it enters.
    ///
    /// The test is exact and half open, so a ray through an edge counts for just one of its faces.
    fn crossing(&self, face: &Face, point: DVec3, axis: usize) -> Option<i32> {
        let view = Projection::along(axis, true);
        let seen = view.apply(point);
        let turns = self.solid.sides_of(face).iter().map(|side| {
            let [a, b] = side.ends(&self.solid.edges).map(|end| view.apply(self.solid.positions[end as usize]));
            match (a.y > seen.y, b.y > seen.y) {
                (false, true) => i32::from(orient2d(a, b, seen) == Sign::Positive),
                (true, false) => -i32::from(orient2d(b, a, seen) == Sign::Positive),
                _ => 0,
            }
        });
        let (facing, height): (i32, _) = (turns.sum(), face.plane.height(point));
        let is_ahead = height * f64::from(facing) < 0.0;
        (facing == 0 || height.abs() > 0.25 * self.tolerance).then_some(if is_ahead { facing } else { 0 })
    }
}
