//! Chooses how each extrusion is built.

use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3};
use mortice_openscad::{self as scad, LinearExtrusion, RotaryExtrusion};

use super::outline::{self, Patch, Stroke};
use super::region::Cap;
use super::translate::{Outcome, Space, Translator, boolean, no_true_form, transformed};
use super::{faceted, loft};
use crate::scene::Node;
use crate::{Kind, Operation, Solid};

/// A shape that crosses the axis by this fraction of its radius was meant to end on it, but has only six digits.
const ON_AXIS: f64 = 1e-5;

/// The sine of the angle under which a side and its scaled copy are parallel.
const PARALLEL: f64 = 1e-12;

impl Translator<'_> {
    #[inline(never)]
    pub(super) fn linear_extrusion(&mut self, node: &scad::Node, extrusion: &LinearExtrusion) -> Outcome<Option<Node>> {
        let LinearExtrusion { rise, twist, scale, .. } = *extrusion;
        let upright = if self.form.kind == Kind::Brep && twist == 0.0 && scale == DVec2::ONE {
            self.combined(Operation::Union, node, Space::Slab(rise.z))?
        } else if self.is_polygonal(node) {
            self.extruded_polygons(node, extrusion)?
        } else {
            self.lofted(node, extrusion)?
        };
        let shear = DMat3::from_cols(DVec3::X, DVec3::Y, rise / rise.z);
        let map = DAffine3::from_mat3_translation(shear, if extrusion.is_centred { -0.5 * rise } else { DVec3::ZERO });
        Ok(upright.map(|tree| transformed(map, tree)))
    }

    fn extruded_polygons(&mut self, node: &scad::Node, extrusion: &LinearExtrusion) -> Outcome<Option<Node>> {
        let cap = self.cap(node)?;
        let stays_parallel = |&(side, _): &([u32; 2], bool)| {
            let along = cap.corners[side[1] as usize] - cap.corners[side[0] as usize];
            along.perp_dot(along * extrusion.scale).abs() <= PARALLEL * along.length_squared()
        };
        let has_few_layers = match (extrusion.slices, self.form.most_sides) {
            (Some(slices), Some(most)) => slices <= most as usize,
            _ => self.form.keeps_facets(extrusion.resolution),
        };
        let slices = if extrusion.twist == 0.0 && cap.sides.iter().all(stays_parallel) {
            // Its walls are flat, so more layers would only add rounding.
            1
        } else if has_few_layers {
            self.steps(node, extrusion.slice_count(&cap.corners))?
        } else {
            return self.lofted(node, extrusion);
        };
        self.spend(node, cap.sides.len().saturating_mul(2 * slices + 2))?;
        self.faceted_leaf(node, faceted::extruded(&cap, extrusion, slices).into())
    }

    fn lofted(&mut self, node: &scad::Node, extrusion: &LinearExtrusion) -> Outcome<Option<Node>> {
        let patches = self.patches(node)?;
        if patches.is_empty() {
            return Ok(None);
        }
        self.spend_faces(node, patches.iter().flatten().flatten().count().saturating_mul(loft::spans(extrusion)))?;
        self.true_leaf(node, loft::solid(&patches, extrusion)).map(Some)
    }

    #[inline(never)]
    pub(super) fn rotary_extrusion(&mut self, node: &scad::Node, extrusion: &RotaryExtrusion) -> Outcome<Option<Node>> {
        let keeps_facets = self.form.keeps_facets(extrusion.resolution);
        if keeps_facets && self.is_polygonal(node) {
            return self.revolved_polygons(node, extrusion);
        }
        let patches = self.patches(node)?;
        let bounds = outline::bounds(&patches);
        if bounds.is_empty() {
            return Ok(None);
        }
        let (side, radius) = (self.side_of_axis(node, bounds.min.x, bounds.max.x)?, bounds.max.x.max(-bounds.min.x));
        let patches = if side < 0.0 { outline::half_turned(&patches) } else { patches };
        let tree = match keeps_facets {
            true => self.mitred(node, &patches, extrusion, radius)?,
            false => self.revolved(node, &patches, extrusion.angle.abs())?,
        };
        // Half a turn around the x axis undoes that of the patches, together with half a turn around z.
        let (first, last) = (extrusion.start + extrusion.angle.min(0.0), extrusion.start + extrusion.angle.max(0.0));
        let spoke = side * faceted::direction(if side < 0.0 { last } else { first });
        let turn = DMat3::from_cols(spoke.extend(0.0), side * spoke.perp().extend(0.0), side * DVec3::Z);
        Ok(tree.map(|tree| transformed(DAffine3::from_mat3(turn), tree)))
    }

    fn revolved_polygons(&mut self, node: &scad::Node, extrusion: &RotaryExtrusion) -> Outcome<Option<Node>> {
        let mut cap = self.cap(node)?;
        let (least, most) = cap.corners.iter().fold((0.0, 0.0), |(least, most), at| (at.x.min(least), at.x.max(most)));
        let side = self.side_of_axis(node, least, most)?;
        cap.corners.iter_mut().filter(|corner| side * corner.x < 0.0).for_each(|corner| corner.x = 0.0);
        let steps = self.steps(node, extrusion.fragments(most.max(-least)))?;
        if extrusion.angle.abs() >= 180.0 * steps as f64 {
            return Err(self.refusal(node, "one fragment cannot span half a turn or more: raise `$fn`"));
        }
        self.spend(node, cap.sides.len().saturating_mul(2 * steps + 2))?;
        self.faceted_leaf(node, faceted::revolved(&cap, extrusion, steps).into())
    }

    fn revolved(&mut self, node: &scad::Node, patches: &[Patch], degrees: f64) -> Outcome<Option<Node>> {
        self.spend_faces(node, patches.iter().flatten().flatten().count())?;
        let tolerance = outline::tolerance(patches);
        let ring =
            |chain: &Vec<Stroke>| self.true_leaf(node, outline::revolved(chain, tolerance, degrees.to_radians()));
        let mut trees = Vec::new();
        for patch in patches {
            trees.extend(boolean(Operation::Difference, patch.iter().map(&ring).collect::<Outcome<_>>()?));
        }
        Ok(boolean(Operation::Union, trees))
    }

    /// True curves on a path of a few straight steps: each step is a bar, cut off at the spokes on both sides.
    fn mitred(
        &mut self,
        node: &scad::Node,
        patches: &[Patch],
        extrusion: &RotaryExtrusion,
        radius: f64,
    ) -> Outcome<Option<Node>> {
        let steps = self.steps(node, extrusion.fragments(radius))?;
        let (step, bounds) = (extrusion.angle.abs() / steps as f64, outline::bounds(patches));
        if step >= 180.0 {
            return Err(self.refusal(node, "one fragment cannot span half a turn or more: raise `$fn`"));
        }
        self.spend_faces(node, steps * patches.iter().flatten().flatten().count())?;
        let [from, to] = [0.0, step].map(faceted::direction);
        let (along, height) = ((to - from).normalize(), bounds.max.y - bounds.min.y);
        let bar = loft::prism(patches, 4.0 * radius).map_err(|error| no_true_form(node, error))?;
        let laid = DAffine3::from_cols(DVec3::X, DVec3::Z, along.extend(0.0), -radius * along.extend(0.0));
        let wedge = Solid::prism(&[DVec2::ZERO, 2.0 * radius * from, 2.0 * radius * to], 3.0 * height);
        let wedge = wedge.map_err(|error| no_true_form(node, error))?;
        let lowered = DAffine3::from_translation((bounds.min.y - height) * DVec3::Z);
        let segment = |index: usize| {
            let spoke = faceted::direction(step * index as f64);
            let parts =
                [(laid, &bar), (lowered, &wedge)].map(|(map, solid)| transformed(map, self.leaf(node, solid.clone())));
            let turn = DAffine3::from_mat3(DMat3::from_mat2(DMat2::from_cols(spoke, spoke.perp())));
            transformed(turn, Node::Boolean(Operation::Intersection, parts.into()))
        };
        Ok(boolean(Operation::Union, (0..steps).map(segment).collect()))
    }

    /// The sign of x in a shape with this range of it.
    fn side_of_axis(&self, node: &scad::Node, least: f64, most: f64) -> Outcome<f64> {
        if most.min(-least) > ON_AXIS * most.max(-least) {
            let range = format!("x is from {} to {}", least as f32, most as f32);
            return Err(self.refusal(node, format!("its shape must stay on one side of the axis, but {range}")));
        }
        Ok(if most >= -least { 1.0 } else { -1.0 })
    }

    fn cap(&mut self, node: &scad::Node) -> Outcome<Cap> {
        self.extruded_region(node)?.cap().map_err(|cause| self.refusal(node, cause))
    }

    /// The true outlines of an extrusion's children, from the Boolean of their prisms.
    fn patches(&mut self, node: &scad::Node) -> Outcome<Vec<Patch>> {
        let Some(tree) = self.combined(Operation::Union, node, Space::Slab(1.0))? else { return Ok(Vec::new()) };
        Ok(self.evaluated(node, &tree)?.as_brep().map(outline::patches).unwrap_or_default())
    }
}
