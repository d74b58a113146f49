//! The `hull` node.

use glam::{DAffine3, DVec3};
use mortice_io::MAX_COORDINATE;
use mortice_openscad::{self as scad, Kind::*};

use super::translate::{Outcome, Space, Translator, no_true_form, transformed};
use crate::create::hull::{Extremes, curved, polytope};
use crate::scene::Node;
use crate::{Error, Kind, Solid};

impl Translator<'_> {
    #[inline(never)]
    pub(super) fn hull(&mut self, node: &scad::Node, space: Space) -> Outcome<Option<Node>> {
        let mut extremes = Box::default();
        self.gather(node, space, &DAffine3::IDENTITY, &mut extremes)?;
        self.wrapped(node, space, &extremes)
    }

    #[inline(never)]
    fn wrapped(&mut self, node: &scad::Node, space: Space, extremes: &Extremes) -> Outcome<Option<Node>> {
        let Extremes { points, arcs, balls, other } = extremes;
        if let Some(name) = other {
            return Err(no_true_form(node, format!("no true surface is known to wrap {name}")));
        }
        let centres = arcs.iter().map(|(curve, range)| curve.point(range.start)).chain(balls.iter().map(|ball| ball.0));
        if !points.iter().copied().chain(centres).all(|point| point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()) {
            return Err(self.refusal(node, format!("its children reach beyond ±{MAX_COORDINATE:e}")));
        }
        let placed = match space {
            Space::Solids if arcs.is_empty() && balls.is_empty() => {
                return polytope::around(points).map(|mesh| self.convex_leaf(node, mesh)).transpose();
            }
            Space::Solids => curved::solid(extremes),
            Space::Slab(height) => curved::slab(extremes, height),
        };
        let placed = placed.map_err(|error: Error| no_true_form(node, error))?;
        Ok(placed.map(|(solid, map)| transformed(map, self.leaf(node, solid))))
    }

    /// Adds a node's extremes. Only what is cut needs to be evaluated.
    fn gather(&mut self, node: &scad::Node, space: Space, map: &DAffine3, extremes: &mut Extremes) -> Outcome<()> {
        let map = match &node.kind {
            Union | Hull | Colour(_) => map,
            Transform(own) => &*composed(map, own, space),
            _ => return self.gather_solid(node, space, map, extremes),
        };
        for child in &node.children {
            self.gather(child, space, map, extremes)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn gather_solid(
        &mut self,
        node: &scad::Node,
        space: Space,
        map: &DAffine3,
        extremes: &mut Extremes,
    ) -> Outcome<()> {
        if let (Polyhedron { points, faces, .. }, Space::Solids) = (&node.kind, space) {
            // It need not be closed: one face through all points is the usual way to ask for their hull.
            extremes.points.extend(faces.iter().flatten().map(|&corner| map.transform_point3(points[corner as usize])));
            return Ok(());
        }
        match self.tree(node, space)? {
            Some(tree) => self.gather_tree(node, &tree, map, extremes),
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn gather_tree(&mut self, node: &scad::Node, tree: &Node, map: &DAffine3, extremes: &mut Extremes) -> Outcome<()> {
        let solid = match tree {
            Node::Primitive { shape, .. } => shape.build()?,
            _ => self.evaluated(node, tree)?,
        };
        let solid = if self.form.kind == Kind::Mesh { solid.tessellated(&self.options)? } else { solid };
        if let Some(body) = solid.as_brep() {
            extremes.add_body(body, map, |_| false);
        }
        let positions = Solid::as_mesh(&solid).map_or(&[][..], |mesh| mesh.positions());
        extremes.points.extend(positions.iter().map(|&position| map.transform_point3(position)));
        // Nested hulls go over the same points again.
        self.spend(node, positions.len())
    }
}

#[inline(never)]
fn composed(outer: &DAffine3, own: &DAffine3, space: Space) -> Box<DAffine3> {
    Box::new(*outer * space.map(own))
}
