//! Finds faces of one body that pass through each other.
//!
//! Triangles that cross only say where to look. A crossing counts once it is confirmed on the true surfaces.

use std::collections::BTreeMap;

use glam::{DMat3, DVec2, DVec3};
use mortice_geom::Surface;
use mortice_parallel::prelude::*;

use super::looping;
use crate::tessellate::FacePoint;
use crate::{Body, Face, FaceId, Fault, FaultKind, TessellationError};

/// The most pairs of triangles that are followed up for two faces. Faces that touch have thousands, all in vain.
const MAX_SEEDS: usize = 256;

/// Newton's method needs about five steps from a triangle's centre, and more where the surfaces are nearly tangent.
const MAX_STEPS: u32 = 20;

/// A point is on both surfaces within this share of the depth, which is too little to sway the depth's measure.
const ON_BOTH: f64 = 1e-3;

/// Surfaces at a smaller sine take longer than the body is wide to part by the default deflection.
const LEAST_SINE: f64 = 1e-4;

/// The distances from a crossing at which its depth is measured, in units of the one at which planes would reach it.
const PROBE_DISTANCES: [f64; 5] = [0.5, 1.25, 2.0, 4.0, 8.0];

/// Imported faces overlap by about their edges' tolerance, and must cross by this many times as much to count.
const GAP_FACTOR: f64 = 2.0;

impl Body {
    /// One fault for each two faces that cross, and each face that crosses itself, by more than `deflection`.
    ///
    /// The body must pass [`Self::check`]. Faces that only touch do not count. It is tessellated within `deflection`,
    /// which is what this costs and how it can fail.
    pub fn self_intersections(&self, deflection: f64) -> Result<Vec<Fault>, TessellationError> {
        let mut groups = BTreeMap::<[FaceId; 2], Vec<[FacePoint; 2]>>::new();
        for mut seed in self.crossing_triangles(deflection)? {
            seed.sort_by_key(|point| point.face);
            groups.entry(seed.map(|point| point.face)).or_default().push(seed);
        }
        let fault = |([first, second], seeds): &([FaceId; 2], Vec<[FacePoint; 2]>)| {
            mortice_parallel::checkpoint();
            let pair = Pair::new(self, [*first, *second], deflection);
            let mut spread = seeds.iter().step_by(seeds.len().div_ceil(MAX_SEEDS));
            let position = spread.find_map(|seed| pair.crossing_near(seed.map(|point| point.uv)))?;
            Some(self.fault(FaultKind::Crossing(*second), *first, position))
        };
        Ok(Vec::from_iter(groups).par_iter().filter_map(fault).collect())
    }

    /// A spline face that loops back and passes through itself by more than `depth`, as a sweep along a knot may.
    ///
    /// This needs no triangles, and so is quick enough for every operand.
    pub(crate) fn looping_face(&self, depth: f64) -> Option<Fault> {
        let fault = |index: usize| {
            let id = FaceId::new(index);
            let seeds = looping::overlaps(&self.faces[id], &self.edges);
            let pair = (!seeds.is_empty()).then(|| Pair::new(self, [id; 2], depth))?;
            let position =
                seeds.iter().step_by(seeds.len().div_ceil(MAX_SEEDS)).find_map(|&uv| pair.crossing_near(uv))?;
            Some(self.fault(FaultKind::Crossing(id), id, position))
        };
        let is_spline = |&index: &usize| matches!(self.faces[index].surface(), Surface::Nurbs(_));
        let splines: Vec<usize> = (0..self.faces.len()).filter(is_spline).collect();
        splines.into_par_iter().with_min_len(2).filter_map(fault).collect::<Vec<_>>().into_iter().next()
    }
}

/// Two faces, or one face twice.
struct Pair<'a> {
    body: &'a Body,
    faces: [&'a Face; 2],
    /// How far one must reach to either side of the other.
    depth: f64,
}

impl<'a> Pair<'a> {
    fn new(body: &'a Body, ids: [FaceId; 2], deflection: f64) -> Self {
        let faces = ids.map(|id| &body.faces[id]);
        let gaps = faces.into_iter().flat_map(Face::coedges).map(|coedge| body.edges[coedge.edge].tolerance);
        Self { body, faces, depth: deflection.max(GAP_FACTOR * gaps.fold(0.0, f64::max)) }
    }

    fn contains(&self, side: usize, uv: DVec2) -> bool {
        self.faces[side].domain(&self.body.edges).contains(uv)
    }

    /// A point well within both faces, around which one reaches to both sides of the other.
    fn crossing_near(&self, seed: [DVec2; 2]) -> Option<DVec3> {
        let (point, uvs) = self.common_point(seed)?;
        let mut edges = self.faces.into_iter().flat_map(Face::coedges).map(|coedge| &self.body.edges[coedge.edge]);
        let crosses = (0..2).all(|side| self.contains(side, uvs[side]))
            && edges.all(|edge| edge.project_within(point, self.depth).is_none())
            && (0..2).any(|side| [1.0, -1.0].into_iter().all(|sense| self.penetrates(side, uvs, sense)));
        crosses.then_some(point)
    }

    /// Newton's method: steps to the nearest point of both tangent planes.
    fn common_point(&self, mut uvs: [DVec2; 2]) -> Option<(DVec3, [DVec2; 2])> {
        for _ in 0..MAX_STEPS {
            let jets = [0, 1].map(|side| self.faces[side].surface().jet(uvs[side]));
            let ([first, second], apart) = (jets.each_ref().map(|jet| jet.normal()), jets[1].point - jets[0].point);
            let along = Some(first.cross(second)).filter(|along| along.length() > LEAST_SINE)?;
            if apart.length() <= ON_BOTH * self.depth {
                return Some((jets[0].point, uvs));
            }
            // On both tangent planes, and midway between the two points along the line where those meet.
            let heights = DVec3::new(0.0, second.dot(apart), 0.5 * along.dot(apart));
            let target = jets[0].point + DMat3::from_cols(first, second, along).transpose().inverse() * heights;
            uvs = [0, 1].map(|side| self.faces[side].surface().project_near(target, uvs[side]));
        }
        None
    }

    /// Whether face `side`, followed away from a common point, gets the full depth to one side of the other face.
    fn penetrates(&self, side: usize, mut uvs: [DVec2; 2], sense: f64) -> bool {
        let other = 1 - side;
        let [own_surface, other_surface] = [side, other].map(|side| self.faces[side].surface());
        let start = own_surface.jet(uvs[side]);
        let slope = other_surface.normal(uvs[other]).reject_from_normalized(start.normal());
        let step = sense * self.depth * slope / slope.length_squared();
        for distance in PROBE_DISTANCES {
            uvs[side] = own_surface.project_near(start.point + distance * step, uvs[side]);
            let point = own_surface.point(uvs[side]);
            uvs[other] = other_surface.project_near(point, uvs[other]);
            if !(self.contains(side, uvs[side]) && self.contains(other, uvs[other])) {
                return false;
            }
            if sense * (point - other_surface.point(uvs[other])).dot(other_surface.normal(uvs[other])) > self.depth {
                return true;
            }
        }
        false
    }
}
