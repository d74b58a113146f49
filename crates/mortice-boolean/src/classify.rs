//! Finds which operands are on either side of each piece, and so which pieces bound the result.
//!
//! Pieces that are joined across edges that nothing else touches form a patch, which is wholly inside, outside or on
//! each other operand. The direction of a crossing edge tells which at no cost. Pieces with the same edges on one
//! surface are on each other. A ray settles the rest.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_brep::{Coedge, EdgeId, Face, FaceId};
use mortice_geom::{Bounds, Surface};
use mortice_parallel::prelude::*;
use mortice_tree::Tree;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::formula::Formula;
use crate::graph::Graph;
use crate::model::{EdgeKind, Model};
use crate::sample::{Sample, samples};
use crate::sets::Sets;
use crate::split::Piece;
use crate::{BooleanError, Stage};

/// Normals of one surface, found in two ways, differ by less than this.
const PARALLEL_SINE: f64 = 1e-6;

/// A part that only borders on a piece misses one of this many corners, most often.
const CORNERS_TRIED: usize = 4;

/// Where a patch is, with respect to one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Inside,
    Outside,
    /// On its boundary, facing the same way.
    Along,
    /// On its boundary, facing the other way.
    Against,
}

type Labels = SmallVec<[(usize, Side); 4]>;

/// The edges around a piece, in order.
type Rim = SmallVec<[EdgeId; 6]>;

/// The input faces that a patch is on.
pub(crate) type Doubles = SmallVec<[FaceId; 1]>;

/// Operands, in order.
pub(crate) type Holders = SmallVec<[usize; 2]>;

/// A piece that stands for all those that coincide with it.
pub(crate) struct Wall {
    pub piece: Piece,
    /// The other operands' faces that it stands for too.
    pub doubles: Doubles,
    /// The solids that hold the space behind it, and the space that its outward normal points into.
    pub sides: [Holders; 2],
}

impl Wall {
    /// Its own input face, and then its doubles.
    pub fn sources(&self) -> impl Iterator<Item = FaceId> + '_ {
        std::iter::once(self.piece.source).chain(self.doubles.iter().copied())
    }
}

/// The pieces that bound the value of `tree`, each facing out of it.
pub(crate) fn boundary(
    model: &Model,
    graph: &Graph,
    pieces: Vec<Piece>,
    tree: &Tree,
) -> Result<Vec<Wall>, BooleanError> {
    let formula = Formula::new(tree, model.operand_bounds.len());
    let outward = |sides: &[Holders; 2]| {
        let [behind, ahead] = sides.each_ref().map(|holders| formula.holds(holders.iter().copied()));
        (behind != ahead).then_some(ahead)
    };
    select(model, graph, pieces, |_| true, outward)
}

/// All the pieces of the operands that are `wanted`.
pub(crate) fn walls(
    model: &Model,
    graph: &Graph,
    pieces: Vec<Piece>,
    wanted: impl Fn(usize) -> bool + Sync,
) -> Result<Vec<Wall>, BooleanError> {
    select(model, graph, pieces, wanted, |_| Some(false))
}

/// Of a patch that is kept: whether it is turned over, its doubles, and its sides before that.
type Fate = (bool, Doubles, [Holders; 2]);

/// `fate` says from the sides of a patch whether to turn it over, or nothing to leave it out.
fn select(
    model: &Model,
    graph: &Graph,
    pieces: Vec<Piece>,
    wanted: impl Fn(usize) -> bool + Sync,
    fate: impl Fn(&[Holders; 2]) -> Option<bool> + Sync,
) -> Result<Vec<Wall>, BooleanError> {
    let _span = tracing::debug_span!("classify").entered();
    let classifier = Classifier::new(model, graph, &pieces);
    let operand = |patch: &[usize]| model.operand(pieces[patch[0]].source);
    let mut patches = patches(graph, &pieces);
    patches.retain(|patch| wanted(operand(patch)));
    let judged = |patch: &Vec<usize>| {
        let (own, mut doubles) = (operand(patch), Doubles::new());
        let labels = classifier.labels(patch, &mut doubles)?;
        // Of coincident pieces, the first operand's stands for all.
        if doubles.iter().map(|&face| model.operand(face)).any(|other| other < own && wanted(other)) {
            return Ok(None);
        }
        let sides = sides(model, own, &labels);
        Ok(fate(&sides).map(|flip| (flip, doubles, sides)))
    };
    let fates: Vec<Result<_, BooleanError>> = patches.par_iter().with_min_len(4).map(judged).collect();
    let fates = fates.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut of_pieces = vec![None; pieces.len()];
    for (patch, fate) in patches.iter().zip(&fates) {
        patch.iter().for_each(|&piece| of_pieces[piece] = fate.as_ref());
    }
    let keep = |(mut piece, fate): (Piece, Option<&Fate>)| {
        let (flip, doubles, mut sides) = fate?.clone();
        if flip {
            piece.face = piece.face.flipped();
            sides.reverse();
        }
        Some(Wall { piece, doubles, sides })
    };
    Ok(pieces.into_iter().zip(of_pieces).filter_map(keep).collect())
}

fn patches(graph: &Graph, pieces: &[Piece]) -> Vec<Vec<usize>> {
    let (mut sets, mut owners) = (Sets::new(pieces.len()), vec![None; graph.edges.len()]);
    for (index, piece) in pieces.iter().enumerate() {
        for coedge in piece.face.coedges().filter(|coedge| !graph.is_contact[coedge.edge.index()]) {
            sets.join(index, *owners[coedge.edge.index()].get_or_insert(index));
        }
    }
    sets.groups()
}

/// The solids behind and ahead of a patch of operand `own`.
fn sides(model: &Model, own: usize, labels: &Labels) -> [Holders; 2] {
    [Side::Along, Side::Against].map(|on| {
        let all = labels.iter().copied().chain([(own, Side::Along)]);
        let holding = all.filter(|&(operand, side)| !model.is_sheet[operand] && [Side::Inside, on].contains(&side));
        let mut holders: Holders = holding.map(|label| label.0).collect();
        holders.sort_unstable();
        holders
    })
}

struct Classifier<'a> {
    model: &'a Model,
    graph: &'a Graph,
    pieces: &'a [Piece],
    /// A piece of this face that uses this coedge is inside these operands, and one that opposes it is outside.
    crossings: FxHashMap<(FaceId, Coedge), SmallVec<[usize; 1]>>,
    /// The pieces whose edges are all contacts, by those edges. Most operations never ask.
    by_rim: OnceLock<FxHashMap<Rim, SmallVec<[usize; 2]>>>,
}

impl<'a> Classifier<'a> {
    fn new(model: &'a Model, graph: &'a Graph, pieces: &'a [Piece]) -> Self {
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
        Self { model, graph, pieces, crossings, by_rim: OnceLock::new() }
    }

    fn by_rim(&self) -> &FxHashMap<Rim, SmallVec<[usize; 2]>> {
        self.by_rim.get_or_init(|| {
            let mut by_rim = FxHashMap::<_, SmallVec<_>>::default();
            for (index, piece) in self.pieces.iter().enumerate() {
                if let Some(rim) = contact_rim(self.graph, piece) {
                    by_rim.entry(rim).or_default().push(index);
                }
            }
            by_rim
        })
    }

    fn labels(&self, patch: &[usize], doubles: &mut Doubles) -> Result<Labels, BooleanError> {
        let first = &self.pieces[patch[0]];
        let mut labels = self.labels_from_crossings(patch)?;
        let witness = self.witness(patch);
        let mut unknown = self.model.others_near(first.source, Bounds::around(witness, 0.0));
        let is_known = |other: usize, labels: &Labels| labels.iter().any(|label| label.0 == other);
        unknown.retain(|&mut other| !is_known(other, &labels) && self.may_hold(other, first));
        // The same edges bound the same region of a plane, so no point within it has to be found.
        if let ([only], Surface::Plane { frame }, false) = (patch, first.face.surface(), unknown.is_empty()) {
            let is_coplanar = |twin: &Face, _| matches!(twin.surface(), Surface::Plane { frame: its } if its.z.cross(frame.z).length() < PARALLEL_SINE);
            self.label_doubles(*only, (witness, DVec2::ZERO), is_coplanar, &mut labels, doubles);
            unknown.retain(|&mut other| !is_known(other, &labels));
        }
        if unknown.is_empty() {
            return Ok(labels);
        }
        let undecided = || {
            self.model.error(
                Stage::Classify,
                "no point of a piece is clearly inside or outside",
                &[first.source],
                witness,
            )
        };
        for (piece, sample) in self.samples(patch) {
            if let [only] = patch {
                let holds = |twin: &Face, uv: DVec2| twin.contains(&self.graph.edges, uv);
                self.label_doubles(*only, (sample.point, sample.uv), holds, &mut labels, doubles);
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
            let is_tangent =
                |twin: &Face, at: DVec2| twin.normal(at).cross(first.face.normal(uv)).length() < PARALLEL_SINE;
            self.label_doubles(*only, (witness, uv), is_tangent, &mut labels, doubles);
        }
        unknown.iter().all(|&other| is_known(other, &labels)).then_some(labels).ok_or_else(undecided)
    }

    /// False if the box of `operand` clearly misses a corner of `piece`.
    fn may_hold(&self, operand: usize, piece: &Piece) -> bool {
        let (model, bounds) = (self.model, self.model.operand_bounds[operand]);
        let mut corners = piece.face.coedges().take(CORNERS_TRIED).map(|coedge| coedge.start(&self.graph.edges));
        corners.all(|corner| bounds.distance(model.vertices[corner].point) <= 3.0 * model.vertex_reach[corner.index()])
    }

    /// Nothing if `point` is on the operand, or no ray can tell.
    fn is_inside(&self, point: DVec3, operand: usize) -> Option<bool> {
        let (model, faces) = (self.model, self.model.indexed());
        if !model.is_sheet[operand] {
            return faces.operand_encloses(operand, point, model.operand_bounds[operand]);
        }
        let is_on = |face| faces.foot_within(face, point, model.tolerance()).is_some_and(|uv| faces.contains(face, uv));
        let near = model.index.overlapping_in([operand], Bounds::around(point, 0.0));
        (!near.into_iter().any(is_on)).then_some(false)
    }

    /// A point of the patch or its rim. An operand whose box misses it cannot hold the patch.
    fn witness(&self, patch: &[usize]) -> DVec3 {
        let face = &self.pieces[patch[0]].face;
        match face.coedges().next() {
            Some(coedge) => self.graph.edges[coedge.edge].point_at(0.5),
            None => face.surface().point(face.surface().domain().middle()),
        }
    }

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
            return Err(self.model.error(Stage::Classify, "a patch is on both sides of a solid", &[face], position));
        }
        Ok(votes.into_iter().map(|vote| (vote.0, vote.1)).collect())
    }

    /// Points of the patch, those that are cheap to find and well clear of any edge first.
    fn samples(&self, patch: &[usize]) -> impl Iterator<Item = (usize, Sample)> {
        let rank = |&piece: &usize| {
            let Piece { face, source, .. } = &self.pieces[piece];
            let size = face.coedges().map(|coedge| self.graph.edges[coedge.edge].rough_length()).fold(0.0, f64::max);
            (piece, size * if self.model.faces[*source].surface().is_analytic() { 1.0 } else { 0.2 })
        };
        let mut ranked: Vec<(usize, f64)> = patch.iter().take(64).map(rank).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let all = move || {
            let pieces = ranked.clone().into_iter().take(5);
            pieces.flat_map(|(piece, _)| {
                samples(&self.pieces[piece].face, &self.graph.edges).map(move |sample| (piece, sample))
            })
        };
        let is_clear = |(piece, sample): &(usize, Sample)| sample.clearance > 30.0 * self.reach(*piece);
        let doubtful = std::iter::once(all.clone()).flat_map(move |all| {
            let mut rest: Vec<_> = all().filter(|sample| !is_clear(sample)).collect();
            rest.sort_by(|a, b| b.1.clearance.total_cmp(&a.1.clearance));
            rest
        });
        all().filter(is_clear).chain(doubtful)
    }

    fn reach(&self, piece: usize) -> f64 {
        let edges = self.pieces[piece].face.coedges().map(|coedge| self.graph.reach[coedge.edge.index()]);
        edges.fold(self.model.tolerance(), f64::max)
    }

    /// Labels the operands that have a piece with the same edges through `point`, which is at `own_uv` on `piece`.
    ///
    /// That piece must pass `is_double` at its own parameters there.
    fn label_doubles(
        &self,
        piece: usize,
        (point, own_uv): (DVec3, DVec2),
        is_double: impl Fn(&Face, DVec2) -> bool,
        labels: &mut Labels,
        doubles: &mut Doubles,
    ) {
        let own = &self.pieces[piece];
        let twins = contact_rim(self.graph, own).and_then(|rim| self.by_rim().get(&rim));
        for twin in twins.into_iter().flatten().map(|&twin| &self.pieces[twin]) {
            let other = self.model.operand(twin.source);
            if other != self.model.operand(own.source)
                && labels.iter().all(|label| label.0 != other)
                && let Some(uv) = self.model.indexed().foot_within(twin.source, point, 3.0 * self.reach(piece))
                && is_double(&twin.face, uv)
            {
                doubles.push(twin.source);
                labels.push((
                    other,
                    if twin.face.normal(uv).dot(own.face.normal(own_uv)) > 0.0 { Side::Along } else { Side::Against },
                ));
            }
        }
    }
}

/// The edges that part a piece from others, in order, if they are all contacts.
fn contact_rim(graph: &Graph, piece: &Piece) -> Option<Rim> {
    if !piece.face.coedges().all(|coedge| graph.is_contact[coedge.edge.index()]) {
        return None;
    }
    let mut edges: Rim = piece.face.coedges().map(|coedge| coedge.edge).collect();
    edges.sort_unstable();
    Some(edges.chunk_by(|a, b| a == b).filter(|uses| uses.len() == 1).map(|uses| uses[0]).collect())
}
