//! All operands in one set of lists, to which the new vertices and edges are added.
//!
//! The operands must be valid. Each input vertex and edge gets its *local tolerance* here: the tolerance, plus its own
//! gap, plus any widening that the attempt asks for. Every later test of whether two things touch uses those.
//!
//! Input vertices and edges keep their places at the front of their lists, and each operand's faces are consecutive. An
//! edge that is not *exposed* is clear of the box of every other operand, so no later stage looks for contacts on it.

pub(crate) mod amendment;
mod attempt;
mod operands;
pub(crate) mod widening;

use glam::DVec3;
use mortice_brep::{Coedge, Edge, EdgeId, Face, FaceId, Vertex, VertexId};
use mortice_geom::{Bounds, BoxTree};
use mortice_parallel::prelude::*;
use mortice_ssi::Coincidence;
use smallvec::SmallVec;

pub(crate) use self::attempt::{Attempt, Zone};
pub(crate) use self::operands::{Flush, Operands};
use crate::batch;
use crate::error::{BooleanError, BooleanErrorKind};
use crate::outcome::Origin;
use crate::query::{FaceIndex, Faces};

/// Trying the boxes of this many neighbours in a row is quicker than a search among all operands.
const FEW_NEIGHBOURS: usize = 24;

/// An operand's edges and curves stay within its box, widened by this share of its size, unless their gaps are huge.
const VICINITY_SHARE: f64 = 0.01;

/// The operands, and the vertices and edges that their intersection has added so far.
pub(crate) struct Model {
    pub attempt: Attempt,
    pub vertices: Vec<Vertex>,
    /// For each vertex, its local tolerance: how near something must be to touch it.
    pub vertex_tolerances: Vec<f64>,
    pub edges: Vec<Edge>,
    pub edge_facts: Vec<EdgeFacts>,
    pub faces: Vec<Face>,
    pub origins: Vec<Origin>,
    pub flush: Flush,
    /// For each face, what it adds to the tolerance because it is flush with another or in a zone.
    pub widenings: Vec<f64>,
    /// For each operand, the widest gap between an edge and a face.
    widest_gaps: Vec<f64>,
    pub index: FaceIndex,
    pub operand_bounds: Vec<Bounds>,
    /// For each operand, whether it is a sheet, which has no inside.
    pub is_sheet: Vec<bool>,
    operand_tree: BoxTree,
    /// For each operand, a box a little wider than its own, and the other operands that reach into it.
    vicinities: Vec<(Bounds, SmallVec<[usize; 8]>)>,
    /// How many of the edges are the operands' own.
    pub input_edges: usize,
    input_vertices: usize,
}

/// What the pipeline knows about an edge, besides its geometry.
pub(crate) struct EdgeFacts {
    /// The faces that it bounds, or whose intersection it is.
    pub faces: SmallVec<[FaceId; 2]>,
    pub kind: EdgeKind,
    /// How near something must be to touch it.
    pub local_tolerance: f64,
    /// A box around it, widened by its local tolerance.
    pub bounds: Bounds,
    /// Whether that box reaches the box of another operand.
    pub is_exposed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    /// An operand's own.
    Input,
    /// Its two faces cross here. It runs along the first one's outward normal crossed with the second one's.
    Crossing,
    /// Its two faces are tangent here.
    Tangent,
}

impl Model {
    pub fn new(operands: Operands, attempt: &Attempt) -> Self {
        let _span = tracing::debug_span!("candidates").entered();
        let Operands { is_sheet, vertices, edges, faces, origins, flush } = operands;
        let (count, tolerance) = (is_sheet.len(), attempt.tolerances.exact);
        let mut counts = vec![0; count];
        origins.iter().for_each(|origin| counts[origin.operand] += 1);
        let mut index = FaceIndex::new(&faces, &edges, tolerance).divided(counts);
        let (mut operand_bounds, mut widest_gaps) = (vec![Bounds::EMPTY; count], vec![0.0_f64; count]);
        let (mut widenings, mut edge_gaps) = (flush.faces.clone(), vec![0.0_f64; edges.len()]);
        flush.edges.iter().for_each(|&(edge, gap)| edge_gaps[edge.index()] = edge_gaps[edge.index()].max(gap));
        for (face, origin) in origins.iter().enumerate() {
            widest_gaps[origin.operand] = widest_gaps[origin.operand].max(index.gaps[face]);
            if flush.faces[face] > 0.0 {
                for edge in faces[face].coedges().map(|coedge| coedge.edge.index()) {
                    edge_gaps[edge] = edge_gaps[edge].max(flush.faces[face]);
                }
            }
            widenings[face] += attempt.at(index.bounds[face]).1;
            index.bounds[face] = index.bounds[face].widened(widenings[face]);
            index.gaps[face] += widenings[face];
            operand_bounds[origin.operand] = operand_bounds[origin.operand].union(index.bounds[face]);
        }
        let (edge_facts, vertex_tolerances) = local_tolerances(&vertices, &edges, &faces, edge_gaps, attempt);
        let (operand_tree, input_edges) = (BoxTree::new(operand_bounds.iter().copied()), edges.len());
        let vicinity = |(own, bounds): (usize, &Bounds)| {
            let bounds = bounds.widened(VICINITY_SHARE * bounds.diagonal());
            (bounds, operand_tree.overlapping(bounds).into_iter().filter(|&other| other != own).collect())
        };
        let mut model = Self {
            vicinities: operand_bounds.par_iter().enumerate().with_min_len(batch::TRIVIAL).map(vicinity).collect(),
            operand_tree,
            input_edges,
            input_vertices: vertices.len(),
            flush,
            widenings,
            widest_gaps,
            attempt: attempt.clone(),
            vertices,
            vertex_tolerances,
            edges,
            edge_facts,
            faces,
            origins,
            index,
            operand_bounds,
            is_sheet,
        };
        for edge in 0..input_edges {
            let EdgeFacts { faces, bounds, local_tolerance, .. } = &model.edge_facts[edge];
            model.edge_facts[edge].is_exposed =
                faces.first().is_some_and(|&face| model.is_near_others(face, bounds.widened(*local_tolerance)));
        }
        model
    }

    /// The operands as they were given, without what was added.
    pub fn into_operands(self) -> Operands {
        let Self { mut vertices, mut edges, faces, origins, flush, is_sheet, .. } = self;
        vertices.truncate(self.input_vertices);
        edges.truncate(self.input_edges);
        Operands { is_sheet, vertices, edges, faces, origins, flush }
    }

    /// How far a fitted face may be from the surface that its author meant.
    pub fn accuracy(&self, face: FaceId) -> f64 {
        self.attempt.tolerances.fitted.map_or(0.0, |least| least.max(self.widest_gap(face)))
    }

    /// The widest gap between any edge and face of the operand that has `face`.
    pub fn widest_gap(&self, face: FaceId) -> f64 {
        self.widest_gaps[self.operand(face)]
    }

    /// The two `faces`, to be compared span by span.
    pub fn coincidence(&self, faces: [FaceId; 2]) -> Coincidence<'_> {
        let uv_boxes = faces.map(|face| self.faces[face].domain(&self.edges).uv_box());
        Coincidence::new(faces.map(|face| self.indexed().cell_tree(face)), uv_boxes)
    }

    /// Whether any face of an operand was cut, so that the faces and edges are no longer those given.
    pub fn has_cut_faces(&self) -> bool {
        (0..self.input_edges).any(|edge| self.is_inner_cut(EdgeId::new(edge)))
    }

    /// Whether `edge` is a cut that was made within one face of an operand.
    pub fn is_inner_cut(&self, edge: EdgeId) -> bool {
        matches!(self.facts(edge).faces[..], [a, b] if self.origins[a.index()] == self.origins[b.index()])
    }

    /// The tolerance of exact entities, which is the least local tolerance.
    pub fn tolerance(&self) -> f64 {
        self.attempt.tolerances.exact
    }

    pub fn indexed(&self) -> Faces<'_> {
        Faces { faces: &self.faces, edges: &self.edges, index: &self.index }
    }

    pub fn operand(&self, face: FaceId) -> usize {
        self.origins[face.index()].operand
    }

    /// The local tolerance of a vertex.
    pub fn vertex_tolerance(&self, vertex: VertexId) -> f64 {
        self.vertex_tolerances[vertex.index()]
    }

    pub fn facts(&self, edge: EdgeId) -> &EdgeFacts {
        &self.edge_facts[edge.index()]
    }

    /// The operands whose boxes overlap `bounds`, in order, but for that of `face`.
    pub fn others_near(&self, face: FaceId, bounds: Bounds) -> SmallVec<[usize; 8]> {
        match self.neighbours_around(face, bounds) {
            Some(few) => few.iter().copied().filter(|&other| self.operand_bounds[other].overlaps(bounds)).collect(),
            None => {
                let all = self.operand_tree.overlapping(bounds);
                all.into_iter().filter(|&other| other != self.operand(face)).collect()
            }
        }
    }

    /// Whether there are any such operands.
    pub fn is_near_others(&self, face: FaceId, bounds: Bounds) -> bool {
        match self.neighbours_around(face, bounds) {
            Some(few) => few.iter().any(|&other| self.operand_bounds[other].overlaps(bounds)),
            None => self.operand_tree.any_overlapping(bounds, |operand| operand != self.operand(face)),
        }
    }

    /// The neighbours of the operand of `face`, if they are few and no other operand can reach `bounds`.
    fn neighbours_around(&self, face: FaceId, bounds: Bounds) -> Option<&[usize]> {
        let (vicinity, neighbours) = &self.vicinities[self.operand(face)];
        let is_within = vicinity.contains(bounds.min) && vicinity.contains(bounds.max);
        (is_within && neighbours.len() <= FEW_NEIGHBOURS).then_some(neighbours)
    }

    /// The faces of `wanted` operands whose boxes overlap `bounds`, in order. None of the `own` faces' is wanted.
    pub fn faces_near(&self, own: &[FaceId], bounds: Bounds, wanted: impl Fn(usize) -> bool) -> SmallVec<[FaceId; 8]> {
        let loneliest = own.iter().min_by_key(|&&face| self.vicinities[self.operand(face)].1.len());
        let others = loneliest.map(|&face| self.others_near(face, bounds)).unwrap_or_default();
        self.index.overlapping_in(others.into_iter().filter(|&other| wanted(other)), bounds)
    }

    /// The coedges of `face` that another operand may touch.
    pub fn edges_near_others(&self, face: FaceId) -> impl Iterator<Item = Coedge> + '_ {
        self.faces[face].coedges().filter(|coedge| self.facts(coedge.edge).is_exposed)
    }

    /// Whether `edge` was made from a face of `operand`.
    pub fn involves(&self, edge: EdgeId, operand: usize) -> bool {
        self.facts(edge).faces.iter().any(|&face| self.operand(face) == operand)
    }

    pub fn add_vertex(&mut self, point: DVec3, local_tolerance: f64) -> VertexId {
        self.vertices.push(Vertex::new(point, 0.0));
        self.vertex_tolerances.push(local_tolerance);
        VertexId::new(self.vertices.len() - 1)
    }

    /// Adds an edge of two faces. If they cross there, it runs along the cross product of their surfaces' normals.
    pub fn add_edge(&mut self, edge: Edge, mut faces: [FaceId; 2], kind: EdgeKind) {
        if self.faces[faces[0]].is_reversed() != self.faces[faces[1]].is_reversed() {
            faces.reverse();
        }
        let (gap_share, widening) = self.attempt.at(edge.bounds());
        let local_tolerance = self.tolerance() + gap_share * edge.tolerance + widening;
        self.edge_facts.push(EdgeFacts {
            faces: faces.into(),
            kind,
            local_tolerance,
            bounds: edge.bounds().widened(local_tolerance),
            is_exposed: true,
        });
        self.edges.push(edge);
    }

    /// An error that names the input `faces`.
    pub fn error(&self, kind: BooleanErrorKind, faces: &[FaceId], position: DVec3) -> BooleanError {
        let origins = faces.iter().map(|face| self.origins[face.index()]).collect();
        BooleanError::new(kind, origins, position, |place| &self.faces[faces[place]])
    }
}

/// The facts of each input edge, and the local tolerance of each vertex, which is the widest among its edges.
///
/// `edge_gaps` holds what each edge adds for being flush with a face.
fn local_tolerances(
    vertices: &[Vertex],
    edges: &[Edge],
    faces: &[Face],
    edge_gaps: Vec<f64>,
    attempt: &Attempt,
) -> (Vec<EdgeFacts>, Vec<f64>) {
    let tolerance = attempt.tolerances.exact;
    let mut vertex_tolerances = vec![tolerance; vertices.len()];
    let facts = |(edge, flush_gap): (&Edge, f64)| {
        let gap = edge.vertices.iter().map(|id| vertices[id.index()].tolerance).fold(edge.tolerance, f64::max);
        let (gap_share, widening) = attempt.at(edge.bounds());
        let local_tolerance = tolerance + gap_share * gap + widening + flush_gap;
        edge.vertices
            .iter()
            .for_each(|id| vertex_tolerances[id.index()] = vertex_tolerances[id.index()].max(local_tolerance));
        EdgeFacts {
            faces: SmallVec::new(),
            kind: EdgeKind::Input,
            local_tolerance,
            bounds: edge.bounds().widened(local_tolerance),
            is_exposed: false,
        }
    };
    let mut edge_facts: Vec<EdgeFacts> = edges.iter().zip(edge_gaps).map(facts).collect();
    for (index, face) in faces.iter().enumerate() {
        face.coedges().for_each(|coedge| edge_facts[coedge.edge.index()].faces.push(FaceId::new(index)));
    }
    (edge_facts, vertex_tolerances)
}
