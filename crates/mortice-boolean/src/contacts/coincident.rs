//! Edges and faces that another operand has too, as where a part meets its own copy or an earlier result.
//!
//! A valid solid does not cross itself, so such an entity meets the other operand only where its counterpart does. That
//! saves the hardest intersections of all: between tangent neighbours, along an edge that lies a little off both.

use glam::{DVec3, DVec4};
use mortice_brep::{Edge, EdgeId, FaceId, VertexId};
use mortice_geom::{Curve, Surface};
use mortice_parallel::prelude::*;
use mortice_ssi::ClosedForm;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::SWEEP;
use crate::batch;
use crate::model::Model;
use crate::query::sample::{SPAN_FRACTIONS, samples};
use crate::sets::Sets;

#[derive(Default)]
pub(crate) struct Coincidences {
    /// Vertices of different operands at one place.
    pub vertices: Vec<[VertexId; 2]>,
    pub edges: Vec<[EdgeId; 2]>,
    edge_coincides_in: FxHashSet<(EdgeId, usize)>,
    face_coincides_in: FxHashSet<(FaceId, usize)>,
}

impl Coincidences {
    pub fn find(model: &Model) -> Self {
        let exposed: Vec<EdgeId> =
            (0..model.input_edges).map(EdgeId::new).filter(|&edge| model.facts(edge).is_exposed).collect();
        let mut found = Self { vertices: coincident_vertices(model, &exposed), ..Self::default() };
        if found.vertices.is_empty() {
            return found;
        }
        let mut same = Sets::new(model.vertices.len());
        found.vertices.iter().for_each(|[a, b]| same.join(a.index(), b.index()));
        let mut by_ends: FxHashMap<[usize; 2], SmallVec<[EdgeId; 2]>> = FxHashMap::default();
        let mut counterparts: FxHashMap<EdgeId, SmallVec<[EdgeId; 2]>> = FxHashMap::default();
        for edge in exposed {
            let [a, b] = model.edges[edge].vertices.map(|vertex| same.find(vertex.index()));
            let rivals = by_ends.entry([a.min(b), a.max(b)]).or_default();
            let is_foreign = |&&rival: &&EdgeId| operand_of(model, rival) != operand_of(model, edge);
            for &rival in rivals
                .iter()
                .filter(is_foreign)
                .filter(|&&rival| coincide(&model.edges[edge], &model.edges[rival], model.tolerance()))
            {
                found.edges.push([rival, edge]);
                for (one, other) in [(edge, rival), (rival, edge)] {
                    found.edge_coincides_in.insert((one, operand_of(model, other)));
                    counterparts.entry(one).or_default().push(other);
                }
            }
            rivals.push(edge);
        }
        let faces = (0..model.faces.len()).into_par_iter().with_min_len(batch::CHEAP).map(FaceId::new);
        let pairs: Vec<[FaceId; 2]> = faces
            .flat_map_iter(|face| later_counterparts(model, face, &counterparts).map(move |other| [face, other]))
            .collect();
        found
            .face_coincides_in
            .extend(pairs.into_iter().flat_map(|[a, b]| [(a, model.operand(b)), (b, model.operand(a))]));
        found
    }

    /// Whether all that an operand's own `edge` and `face` share is known from a counterpart of either.
    pub fn explain_edge(&self, model: &Model, edge: EdgeId, face: FaceId) -> bool {
        !self.edges.is_empty()
            && edge.index() < model.input_edges
            && (self.edge_coincides_in.contains(&(edge, model.operand(face)))
                || self.face_coincides_in.contains(&(face, operand_of(model, edge))))
    }

    /// Whether all that two faces share is known from a counterpart of either.
    pub fn explain_faces(&self, model: &Model, [a, b]: [FaceId; 2]) -> bool {
        self.face_coincides_in.contains(&(a, model.operand(b)))
            || self.face_coincides_in.contains(&(b, model.operand(a)))
    }
}

fn operand_of(model: &Model, edge: EdgeId) -> usize {
    model.operand(model.facts(edge).faces[0])
}

fn coincident_vertices(model: &Model, edges: &[EdgeId]) -> Vec<[VertexId; 2]> {
    let mut is_listed = vec![false; model.vertices.len()];
    let ends =
        edges.iter().flat_map(|&edge| model.edges[edge].vertices.map(|vertex| (vertex, operand_of(model, edge))));
    let once = ends.filter(|(vertex, _)| !std::mem::replace(&mut is_listed[vertex.index()], true));
    let mut row: Vec<_> =
        once.map(|(vertex, operand)| (model.vertices[vertex].point.dot(SWEEP), vertex, operand)).collect();
    row.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut pairs = Vec::new();
    for (place, &(along, vertex, operand)) in row.iter().enumerate() {
        let near = row[place + 1..].iter().take_while(|other| other.0 - along <= model.tolerance());
        let touches =
            |other: VertexId| model.vertices[other].point.distance(model.vertices[vertex].point) <= model.tolerance();
        pairs.extend(near.filter(|other| other.2 != operand && touches(other.1)).map(|other| [vertex, other.1]));
    }
    pairs
}

/// Whether two edges between the same vertices are one. A spline may leave another on any span, so each is tried.
fn coincide(a: &Edge, b: &Edge, tolerance: f64) -> bool {
    let lies_on = |edge: &Edge, other: &Edge| {
        let places = edge.chords().iter().flat_map(|chord| SPAN_FRACTIONS.map(|fraction| chord.range.at(fraction)));
        places.map(|t| edge.curve().point(t)).all(|point| other.project_within(point, tolerance).is_some())
    };
    (a.range() == b.range() && a.curve() == b.curve())
        || (lies_on(a, b) && (!matches!(b.curve(), Curve::Nurbs(_)) || lies_on(b, a)))
}

/// Whether the surfaces of two faces are one all over those faces.
fn are_on_one_surface(model: &Model, faces: [FaceId; 2]) -> bool {
    let ([a, b], tolerance) = (faces.map(|face| model.faces[face].surface()), model.tolerance());
    if let (Surface::Nurbs(a), Surface::Nurbs(b)) = (a, b)
        && a.knots() == b.knots()
    {
        // Each point is the same blend of control points on both.
        let is_near = |(a, b): (&DVec4, &DVec4)| a.w == b.w && a.distance(*b) <= a.w * tolerance;
        if a.homogeneous_points().iter().zip(b.homogeneous_points()).all(is_near) {
            return true;
        }
    }
    match ClosedForm::of(a, b, model.index.bounds[faces[0].index()], tolerance) {
        Some(form) => form.is_same_surface,
        None => model.coincidence(faces).gaps_within(tolerance).is_some(),
    }
}

/// The faces after `id` that have the counterparts of its edges, and cover the same part of its surface.
fn later_counterparts<'a>(
    model: &'a Model,
    id: FaceId,
    counterparts: &'a FxHashMap<EdgeId, SmallVec<[EdgeId; 2]>>,
) -> impl Iterator<Item = FaceId> + 'a {
    let face = &model.faces[id];
    let faces_on_counterparts = move |edge: EdgeId| {
        counterparts
            .get(&edge)
            .into_iter()
            .flatten()
            .flat_map(|&counterpart| model.facts(counterpart).faces.iter().copied())
    };
    let has_same_boundary = move |other: FaceId| {
        face.coedges().all(|coedge| faces_on_counterparts(coedge.edge).any(|user| user == other))
            && model.faces[other].coedges().count() == face.coedges().count()
    };
    let passes_through = move |other: FaceId| {
        let is_on = |point: DVec3| model.indexed().is_on(other, point, model.tolerance());
        samples(face, &model.edges).next().is_some_and(|sample| is_on(sample.point))
    };
    let candidates = face.coedges().take(1).flat_map(move |coedge| faces_on_counterparts(coedge.edge));
    candidates.filter(move |&other| {
        other > id && has_same_boundary(other) && passes_through(other) && are_on_one_surface(model, [id, other])
    })
}
