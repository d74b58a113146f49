//! Where one patch is, with respect to each other operand.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_brep::{Coedge, EdgeId, Face, FaceId};
use mortice_geom::{Bounds, Surface};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::error::{BooleanError, BooleanErrorKind};
use crate::imprint::EdgeGraph;
use crate::margins::DRIFT_FACTOR;
use crate::model::{EdgeKind, Model};
use crate::query::sample::{Sample, samples};
use crate::split::FacePiece;

/// Normals of one surface, found in two ways, differ by less than this.
const PARALLEL_SINE: f64 = 1e-6;

/// A part that only borders on a piece misses one of this many corners, most often.
const CORNERS_TRIED: usize = 4;

/// A free-form piece ranks as if it had this share of its size, since its points cost more to find and to test.
const FREE_FORM_WEIGHT: f64 = 0.2;

/// Only this many pieces of a patch are ranked. Any fair-sized piece will do, and a patch may have thousands.
const MAX_RANKED: usize = 64;

/// Only this many of the best pieces are sampled, which bounds the work on a patch that no ray can place.
const MAX_SAMPLED: usize = 5;

/// A point this many local tolerances from every edge is tried at once. Nearer ones wait, since beside a shallow
/// crossing they may be within the tolerance of the other operand. The value is empirical, and only sets the order.
const CLEAR_OF_EDGES: f64 = 30.0;

/// Where a patch is, with respect to one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Inside,
    Outside,
    /// On its boundary, facing the same way.
    Along,
    /// On its boundary, facing the other way.
    Against,
}

pub(super) type Labels = SmallVec<[(usize, Side); 4]>;

/// The edges around a piece, in order.
type BoundaryEdges = SmallVec<[EdgeId; 6]>;

/// The input faces that a patch is on.
pub(crate) type CoincidentFaces = SmallVec<[FaceId; 1]>;

/// Finds where patches are.
pub(super) struct Classifier<'a> {
    model: &'a Model,
    graph: &'a EdgeGraph,
    pieces: &'a [FacePiece],
    /// A piece of this face that uses this coedge is inside these operands, and one that opposes it is outside.
    crossings: FxHashMap<(FaceId, Coedge), SmallVec<[usize; 1]>>,
    /// The pieces whose edges are all contacts, by those edges. Most operations never ask.
    by_boundary: OnceLock<FxHashMap<BoundaryEdges, SmallVec<[usize; 2]>>>,
}

impl<'a> Classifier<'a> {
    pub fn new(model: &'a Model, graph: &'a EdgeGraph, pieces: &'a [FacePiece]) -> Self {
        let expected = 2 * (model.edges.len() - model.input_edges);
        let mut crossings: FxHashMap<_, SmallVec<_>> =
            FxHashMap::with_capacity_and_hasher(expected, Default::default());
        let is_of_solid = |face: FaceId| !model.is_sheet[model.operand(face)];
        for (index, facts) in model.edge_facts.iter().enumerate().filter(|(_, facts)| facts.kind == EdgeKind::Crossing)
        {
            for coedge in graph.along(Coedge { edge: EdgeId::new(index), reversed: false }) {
                let within = |face: FaceId| graph.imprints[face.index()].binary_search(&coedge.edge).is_ok();
                for (side, coedge) in [coedge, coedge.opposite()]
                    .into_iter()
                    .enumerate()
                    .filter(|(side, _)| within(facts.faces[1 - side]) && is_of_solid(facts.faces[1 - side]))
                {
                    crossings
                        .entry((facts.faces[side], coedge))
                        .or_default()
                        .push(model.operand(facts.faces[1 - side]));
                }
            }
        }
        Self { model, graph, pieces, crossings, by_boundary: OnceLock::new() }
    }

    fn by_boundary(&self) -> &FxHashMap<BoundaryEdges, SmallVec<[usize; 2]>> {
        self.by_boundary.get_or_init(|| {
            let mut by_boundary = FxHashMap::<_, SmallVec<_>>::default();
            for (index, piece) in self.pieces.iter().enumerate() {
                if let Some(boundary) = contact_boundary(self.graph, piece) {
                    by_boundary.entry(boundary).or_default().push(index);
                }
            }
            by_boundary
        })
    }

    /// The side of each operand that is near the `patch`, by the cheapest test that can tell. Adds the faces that the
    /// patch is on to `coincident`.
    pub fn labels(&self, patch: &[usize], coincident: &mut CoincidentFaces) -> Result<Labels, BooleanError> {
        let first = &self.pieces[patch[0]];
        let mut labels = self.labels_from_crossings(patch)?;
        let witness = self.witness(patch);
        let mut unknown = self.model.others_near(first.source, Bounds::around(witness, 0.0));
        let is_known = |other: usize, labels: &Labels| labels.iter().any(|label| label.0 == other);
        unknown.retain(|&mut other| !is_known(other, &labels) && self.may_hold(other, first));
        // The same edges bound the same region of a plane, so no point within it has to be found.
        if let ([only], Surface::Plane { frame }, false) = (patch, first.face.surface(), unknown.is_empty()) {
            let is_coplanar = |candidate: &Face, _| match candidate.surface() {
                Surface::Plane { frame: its } => its.z.cross(frame.z).length() < PARALLEL_SINE,
                _ => false,
            };
            self.label_coincident(*only, (witness, DVec2::ZERO), is_coplanar, &mut labels, coincident);
            unknown.retain(|&mut other| !is_known(other, &labels));
        }
        if unknown.is_empty() {
            return Ok(labels);
        }
        let undecided = || self.model.error(BooleanErrorKind::UnclearSide, &[first.source], witness);
        for (piece, sample) in self.samples(patch) {
            if let [only] = patch {
                let holds = |candidate: &Face, uv: DVec2| candidate.contains(&self.graph.edges, uv);
                self.label_coincident(*only, (sample.point, sample.uv), holds, &mut labels, coincident);
            }
            unknown.retain(|&mut other| {
                if is_known(other, &labels) {
                    return false;
                }
                let inside = self.is_inside(sample.point, other);
                tracing::trace!(piece, other, ?sample, ?inside);
                labels.extend(inside.map(|inside| (other, if inside { Side::Inside } else { Side::Outside })));
                inside.is_none()
            });
            if unknown.is_empty() {
                return Ok(labels);
            }
        }
        // A sliver has no point to test, but it is on any piece that has its edges and its tangent plane.
        if let ([only], None) = (patch, self.samples(patch).next()) {
            let uv = first.face.surface().project(witness);
            let is_tangent = |candidate: &Face, at: DVec2| {
                candidate.normal(at).cross(first.face.normal(uv)).length() < PARALLEL_SINE
            };
            self.label_coincident(*only, (witness, uv), is_tangent, &mut labels, coincident);
        }
        unknown.iter().all(|&other| is_known(other, &labels)).then_some(labels).ok_or_else(undecided)
    }

    /// False if the box of `operand` clearly misses a corner of `piece`.
    fn may_hold(&self, operand: usize, piece: &FacePiece) -> bool {
        let (model, bounds) = (self.model, self.model.operand_bounds[operand]);
        let mut corners = piece.face.coedges().take(CORNERS_TRIED).map(|coedge| coedge.start(&self.graph.edges));
        corners.all(|corner| {
            bounds.distance(model.vertices[corner].point) <= DRIFT_FACTOR * model.vertex_tolerance(corner)
        })
    }

    /// Nothing if `point` is on the operand, or no ray can tell.
    fn is_inside(&self, point: DVec3, operand: usize) -> Option<bool> {
        let (model, faces) = (self.model, self.model.indexed());
        if !model.is_sheet[operand] {
            return faces.operand_encloses(operand, point, model.operand_bounds[operand]);
        }
        let is_on = |face| faces.is_on(face, point, model.tolerance());
        let near = model.index.overlapping_in([operand], Bounds::around(point, 0.0));
        (!near.into_iter().any(is_on)).then_some(false)
    }

    /// A point of the patch or its boundary. An operand whose box misses it cannot hold the patch.
    fn witness(&self, patch: &[usize]) -> DVec3 {
        let face = &self.pieces[patch[0]].face;
        match face.coedges().next() {
            Some(coedge) => self.graph.edges[coedge.edge].point_at(0.5),
            None => face.surface().point(face.surface().domain().middle()),
        }
    }

    /// The sides that follow from the directions of the crossing edges around the `patch`.
    fn labels_from_crossings(&self, patch: &[usize]) -> Result<Labels, BooleanError> {
        let mut votes: SmallVec<[(usize, Side, FaceId, EdgeId); 8]> = SmallVec::new();
        for piece in patch.iter().map(|&piece| &self.pieces[piece]).filter(|piece| piece.is_new) {
            for coedge in piece.face.coedges().filter(|coedge| self.graph.is_contact[coedge.edge.index()]) {
                for (key, side) in [(coedge, Side::Inside), (coedge.opposite(), Side::Outside)] {
                    let others = self.crossings.get(&(piece.source, key)).into_iter().flatten();
                    votes.extend(others.map(|&other| (other, side, piece.source, coedge.edge)));
                }
            }
        }
        votes.sort_by_key(|vote| vote.0);
        votes.dedup_by_key(|vote| (vote.0, vote.1));
        if let Some(&[_, (_, _, face, edge)]) = votes.windows(2).find(|votes| votes[0].0 == votes[1].0) {
            let position = self.graph.edges[edge].point_at(0.5);
            return Err(self.model.error(BooleanErrorKind::ContradictorySides, &[face], position));
        }
        Ok(votes.into_iter().map(|vote| (vote.0, vote.1)).collect())
    }

    /// Points of the patch, those that are cheap to find and well clear of any edge first.
    fn samples(&self, patch: &[usize]) -> impl Iterator<Item = (usize, Sample)> {
        let rank = |&piece: &usize| {
            let FacePiece { face, source, .. } = &self.pieces[piece];
            let size = face.coedges().map(|coedge| self.graph.edges[coedge.edge].rough_length()).fold(0.0, f64::max);
            (piece, size * if self.model.faces[*source].surface().is_analytic() { 1.0 } else { FREE_FORM_WEIGHT })
        };
        let mut ranked: Vec<(usize, f64)> = patch.iter().take(MAX_RANKED).map(rank).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let all = move || {
            let pieces = ranked.clone().into_iter().take(MAX_SAMPLED);
            pieces.flat_map(|(piece, _)| {
                samples(&self.pieces[piece].face, &self.graph.edges).map(move |sample| (piece, sample))
            })
        };
        let is_clear =
            |(piece, sample): &(usize, Sample)| sample.clearance > CLEAR_OF_EDGES * self.local_tolerance(*piece);
        let doubtful = std::iter::once(all.clone()).flat_map(move |all| {
            let mut rest: Vec<_> = all().filter(|sample| !is_clear(sample)).collect();
            rest.sort_by(|a, b| b.1.clearance.total_cmp(&a.1.clearance));
            rest
        });
        all().filter(is_clear).chain(doubtful)
    }

    /// The widest local tolerance among the edges of a piece.
    fn local_tolerance(&self, piece: usize) -> f64 {
        let edges = self.pieces[piece].face.coedges().map(|coedge| self.graph.local_tolerances[coedge.edge.index()]);
        edges.fold(self.model.tolerance(), f64::max)
    }

    /// Labels the operands that have a piece with the same edges through `point`, which is at `own_uv` on `piece`.
    ///
    /// That piece must pass `coincides` at its own parameters there.
    fn label_coincident(
        &self,
        piece: usize,
        (point, own_uv): (DVec3, DVec2),
        coincides: impl Fn(&Face, DVec2) -> bool,
        labels: &mut Labels,
        coincident: &mut CoincidentFaces,
    ) {
        let own = &self.pieces[piece];
        let candidates = contact_boundary(self.graph, own).and_then(|boundary| self.by_boundary().get(&boundary));
        for candidate in candidates.into_iter().flatten().map(|&candidate| &self.pieces[candidate]) {
            let other = self.model.operand(candidate.source);
            if other != self.model.operand(own.source)
                && labels.iter().all(|label| label.0 != other)
                && let Some(uv) = self.model.indexed().foot_within(
                    candidate.source,
                    point,
                    DRIFT_FACTOR * self.local_tolerance(piece),
                )
                && coincides(&candidate.face, uv)
            {
                coincident.push(candidate.source);
                labels.push((
                    other,
                    if candidate.face.normal(uv).dot(own.face.normal(own_uv)) > 0.0 {
                        Side::Along
                    } else {
                        Side::Against
                    },
                ));
            }
        }
    }
}

/// The edges that part a piece from others, in order, if they are all contacts.
fn contact_boundary(graph: &EdgeGraph, piece: &FacePiece) -> Option<BoundaryEdges> {
    if !piece.face.coedges().all(|coedge| graph.is_contact[coedge.edge.index()]) {
        return None;
    }
    let mut edges: BoundaryEdges = piece.face.coedges().map(|coedge| coedge.edge).collect();
    edges.sort_unstable();
    Some(edges.chunk_by(|a, b| a == b).filter(|uses| uses.len() == 1).map(|uses| uses[0]).collect())
}
