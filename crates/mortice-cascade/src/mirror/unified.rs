//! Whether OpenCASCADE's `ShapeUpgrade_UnifySameDomain` could find anything to merge in a solid.
//!
//! Both libraries run it after each Boolean, over the whole solid. A doubt here only costs that run.

use std::mem::discriminant;

use glam::DVec3;
use mortice_brep::{Edge, Face};
use mortice_geom::{Curve, Surface};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Handle, Mirror};

/// Far more than OpenCASCADE allows between the directions, or relatively the curvatures, of what it merges.
const ALIKE: f64 = 1e-4;

/// Where the normals of a free-form surface are compared, as shares of its domain.
const PROBES: [[f64; 2]; 3] = [[0.43, 0.57], [0.09, 0.21], [0.93, 0.84]];

impl Mirror {
    /// Whether it is certain that no two faces of a known solid lie on one surface, and no two edges on one curve.
    ///
    /// Edges on a sphere or a torus do not count. As it joins those, OpenCASCADE often moves their curves in uv to the
    /// wrong period, which makes the solid invalid.
    pub fn is_unified(&self, solid: Handle) -> bool {
        let Some(shells) = self.solids.get(&solid) else { return false };
        let mut first_users = FxHashMap::<Handle, Handle>::default();
        let mut spokes = FxHashMap::<Handle, Vec<(&Edge, bool)>>::default();
        let mut left_alone = FxHashSet::default();
        for &(face, _) in shells.iter().flatten() {
            let is_fragile = matches!(self.faces[&face].face.surface(), Surface::Sphere { .. } | Surface::Torus { .. });
            for handle in &self.faces[&face].edges {
                let edge = &self.edges[handle].edge;
                left_alone.extend(edge.vertices.into_iter().filter(|_| is_fragile).map(|vertex| vertex.0));
                match first_users.insert(*handle, face) {
                    None => {
                        (0..2).for_each(|end| spokes.entry(edge.vertices[end].0).or_default().push((edge, end == 0)))
                    }
                    Some(other) if other == face || self.cuts.contains(handle) => {}
                    Some(other) if may_be_one_face([face, other].map(|face| &self.faces[&face].face), edge) => {
                        return false;
                    }
                    Some(_) => {}
                }
            }
        }
        spokes.retain(|vertex, _| !left_alone.contains(vertex));
        !spokes.values().any(|spokes| matches!(spokes[..], [a, b] if may_be_one_edge([a, b])))
    }
}

fn may_be_one_face(faces: [&Face; 2], edge: &Edge) -> bool {
    let surfaces @ [a, b] = faces.map(Face::surface);
    if !(a.is_analytic() && b.is_analytic()) {
        // Free-form faces are merged only if they share their surface, or are flat.
        return a == b || flat_normal(a).zip(flat_normal(b)).is_some_and(|(a, b)| a.cross(b).length() <= ALIKE);
    }
    discriminant(a) == discriminant(b) && {
        let along = edge.curve().jet(edge.range().middle());
        let [a, b] = surfaces.map(|surface| surface.jet(surface.project(along.point)));
        let across = a.normal().cross(along.first).normalize_or_zero();
        let [first, second] = [a, b].map(|jet| jet.normal_curvature(across) * jet.normal());
        !(a.normal().cross(b.normal()).length() > ALIKE || first.distance(second) > ALIKE * (1.0 + first.length()))
    }
}

/// The normal of a surface that may be flat.
fn flat_normal(surface: &Surface) -> Option<DVec3> {
    if let Surface::Plane { frame } = surface {
        return Some(frame.z);
    }
    let mut domain = Some(surface.domain()).filter(|_| !surface.is_analytic())?;
    // An extrusion has the same normals at every height.
    domain
        .0
        .iter_mut()
        .filter(|range| !range.length().is_finite())
        .for_each(|range| (range.start, range.end) = (0.0, 1.0));
    let normals = PROBES.map(|[u, v]| surface.normal(domain.at(u, v)));
    normals.iter().all(|normal| normal.cross(normals[0]).length() <= ALIKE).then_some(normals[0])
}

/// For the only two edges at a vertex, each with whether it starts there.
fn may_be_one_edge(spokes: [(&Edge, bool); 2]) -> bool {
    let [a, b] = spokes.map(|(edge, starts)| edge.curve().jet(edge.range().at(if starts { 0.0 } else { 1.0 })).first);
    let curves: [&Curve; 2] = spokes.map(|(edge, _)| edge.curve());
    !std::ptr::eq(spokes[0].0, spokes[1].0)
        && discriminant(curves[0]) == discriminant(curves[1])
        && a.normalize_or_zero().cross(b.normalize_or_zero()).length() <= ALIKE
}
