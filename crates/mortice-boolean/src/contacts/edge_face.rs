//! Vertices in faces, edges through faces, and edges along faces.

use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_geom::numeric::nearest_turn;
use mortice_geom::{Bounds, Curve, Interval, Pole, Surface};
use mortice_parallel::prelude::*;
use mortice_ssi::surface_contacts;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::edge_edge::joint_reach;
use super::tips::{Extent, Polygons};
use super::{Contacts, Inlay, Lying, Mark};
use crate::model::Model;
use crate::plain::{self, STEEP_SINE, Stretch};

/// At this sine or more, an edge leaves a surface as a straight line would, before either can bend back.
pub(super) const GRAZING_SINE: f64 = 0.5;

/// The way from a shallow crossing to a vertex is sampled this often. The distance has few humps along it.
const GRAZE_SAMPLES: usize = 7;

/// A stretch of an edge that is within its reach of the surface of a face.
pub(super) struct Approach {
    pub edge: EdgeId,
    pub face: FaceId,
    /// Any edge of the face that meets the stretch does so within this box.
    pub bounds: Bounds,
    pub contact: Stretch,
    /// The length of the edge for each unit of its parameter.
    speed: f64,
    /// Whether the contact's own point is in the face, unless the whole edge lies on the surface.
    is_inside: bool,
}

/// The approaches of the edges from `first_edge` on to the faces of the operands that they do not come from.
pub(super) fn approaches(model: &Model, contacts: &Contacts, first_edge: usize) -> Vec<Approach> {
    let polygons = &Polygons::new(model, contacts);
    let candidates = |edge: EdgeId| {
        let (facts, extent) = (model.facts(edge), polygons.extents(model, contacts, edge));
        let foreign = model.faces_near(&facts.faces, facts.bounds, |operand| !model.involves(edge, operand));
        foreign.into_iter().map(move |face| (edge, face, extent(face))).filter(|&(edge, face, extent)| {
            extent != Extent::Nothing && !contacts.twins.explain_edge(model, edge, face)
        })
    };
    let exposed: Vec<EdgeId> =
        (first_edge..model.edges.len()).map(EdgeId::new).filter(|&edge| model.facts(edge).is_exposed).collect();
    let mut candidates: Vec<_> = exposed.into_par_iter().with_min_len(64).flat_map_iter(candidates).collect();
    let mut tips = FxHashSet::default();
    candidates.retain(|&(_, face, extent)| !matches!(extent, Extent::Tip(vertex) if !tips.insert((vertex, face))));
    let of_pair = |(edge, face, _)| {
        mortice_parallel::checkpoint();
        between(model, edge, face)
    };
    let is_dear = |&(edge, face, _): &(EdgeId, FaceId, Extent)| {
        !model.faces[face].surface().is_analytic() || matches!(model.edges[edge].curve(), Curve::Nurbs(_))
    };
    let batch = if candidates.iter().any(is_dear) { 4 } else { 64 };
    candidates.into_par_iter().with_min_len(batch).with_max_len(8 * batch).flat_map_iter(of_pair).collect()
}

fn between(model: &Model, edge: EdgeId, face: FaceId) -> impl Iterator<Item = Approach> {
    let (curve, reach, within) = (model.edges[edge].curve(), model.facts(edge).reach, model.index.bounds[face.index()]);
    let patches = move || model.indexed().patches(face);
    let surface = model.faces[face].surface();
    let search = move || surface_contacts(curve, model.edges[edge].chords(), surface, patches, within, reach);
    plain::or_search(plain::meet(&model.edges[edge], surface, within, reach), search).into_iter().filter_map(
        move |contact| {
            let jet = curve.jet(contact.t);
            let rim_gap = model.attempt.at(within).0 * model.index.gaps[face.index()];
            let (speed, is_whole) = (jet.first.length(), contact.span == model.edges[edge].range());
            let stretch = match contact.span.length() * speed {
                length if length <= 100.0 * reach => Bounds::around(jet.point, length),
                _ if is_whole => model.edges[edge].bounds(),
                _ => curve.bounds(contact.span),
            };
            let bounds = stretch.widened(reach + rim_gap / contact.sine.abs().max(STEEP_SINE));
            // The ends of an edge that lies on the surface stand for all of it.
            let is_inside = !(is_whole && contact.sine == 0.0)
                && contact.distance <= reach
                && within.contains(jet.point)
                && model.indexed().contains(face, contact.uv);
            bounds.overlaps(within).then_some(Approach { edge, face, bounds, contact, speed, is_inside })
        },
    )
}

impl Approach {
    /// Whether the stretch is all of the edge.
    pub fn is_whole_edge(&self, model: &Model) -> bool {
        let (span, range) = (self.contact.span, model.edges[self.edge].range());
        span.start <= range.start && range.end <= span.end
    }

    /// Whether `mark` is on the stretch, or would be if the edge's reach were `reach`.
    fn covers(&self, model: &Model, mark: &Mark, reach: f64) -> bool {
        let Stretch { span, t, sine, .. } = self.contact;
        let at = nearest_turn(mark.t, t, model.edges[self.edge].curve().period());
        span.contains(mark.t) || span.contains(at) || (at - t).abs() * self.speed * sine.abs().max(STEEP_SINE) <= reach
    }

    /// Whether the edge meets the surface at a shallow angle, and stays within `reach` of it from there to `mark`.
    ///
    /// A fitted fillet dips through the face that it is tangent to by its gap. An edge of that face then crosses the
    /// fillet far from where it crosses the fillet's border, as the square root of the gap, yet the two are one contact.
    fn grazes_up_to(&self, model: &Model, mark: &Mark, reach: f64) -> bool {
        let (curve, t) = (model.edges[self.edge].curve(), self.contact.t);
        let way = Interval::between(t, mark.t);
        let is_near = |t: f64| model.indexed().foot_within(self.face, curve.point(t), reach).is_some();
        model.attempt.joins_grazes
            && self.contact.sine.abs() < GRAZING_SINE
            && way.parts(GRAZE_SAMPLES).map(Interval::middle).all(is_near)
    }

    /// Whether the edge passes from one side to the other, at an angle that leaves no doubt.
    fn is_clean(&self, model: &Model) -> bool {
        let Stretch { span, sine, .. } = self.contact;
        let rise = sine.abs() * span.length() * self.speed / model.facts(self.edge).reach;
        sine.abs() > STEEP_SINE || (0.5..3.0).contains(&rise)
    }
}

/// Which vertices are on which faces.
struct Presence(FxHashSet<(FaceId, VertexId)>);

impl Contacts {
    fn presence(&self, model: &Model, approaches: &[Approach]) -> Presence {
        let mut faces: Vec<FaceId> = approaches.iter().map(|approach| approach.face).collect();
        faces.sort_unstable();
        faces.dedup();
        let mut pairs = FxHashSet::with_capacity_and_hasher(8 * faces.len(), Default::default());
        for face in faces {
            let rim =
                model.edges_near_others(face).flat_map(|coedge| self.marks(model, coedge.edge)).map(|mark| mark.vertex);
            pairs.extend(
                rim.chain(self.inlays[face.index()].iter().map(|inlay| self.root(inlay.vertex)))
                    .map(|vertex| (face, vertex)),
            );
        }
        Presence(pairs)
    }

    /// Puts into each face the vertices on the stretches that approach it.
    fn inlay_marks(&mut self, model: &Model, approaches: &[Approach], presence: &mut Presence) {
        for approach in approaches {
            let (face, reach) = (approach.face, model.facts(approach.edge).reach);
            let covered = |mark: &Mark| approach.contact.span.contains(mark.t);
            let marks: SmallVec<[Mark; 8]> = self.marks(model, approach.edge).filter(covered).collect();
            for Mark { vertex, .. } in marks {
                let reach = 2.0 * reach.max(model.vertex_reach[vertex.index()]);
                if !presence.0.contains(&(face, vertex))
                    && !self.outside.contains(&(face, vertex))
                    && let Some(uv) = model.indexed().foot_within(face, model.vertices[vertex].point, reach)
                {
                    if model.indexed().contains(face, uv) {
                        presence.0.insert((face, vertex));
                        self.inlays[face.index()].push(Inlay { vertex, uv, piercing: None });
                    } else {
                        self.outside.insert((face, vertex));
                    }
                }
            }
        }
    }

    /// Makes a vertex wherever an edge passes through a face or touches it, away from the vertices that it has.
    pub(super) fn pierce_faces(&mut self, model: &mut Model, approaches: &[Approach]) {
        let mut presence = self.presence(model, approaches);
        self.inlay_marks(model, approaches, &mut presence);
        for approach in approaches.iter().filter(|approach| approach.is_inside) {
            let Approach { edge, face, contact, .. } = *approach;
            let reach = model.facts(edge).reach;
            let stands_in = |mark: &Mark| match presence.0.contains(&(face, mark.vertex)) {
                true => {
                    let reach = joint_reach(model, reach, model.vertex_reach[mark.vertex.index()]);
                    approach.covers(model, mark, reach) || approach.grazes_up_to(model, mark, reach)
                }
                false => contact.span.contains(mark.t) && !approach.is_clean(model),
            };
            if self.marks(model, edge).any(|mark| stands_in(&mark)) {
                continue;
            }
            let vertex = self.add_vertex(model, model.edges[edge].curve().point(contact.t), reach);
            self.marks[edge.index()].push(Mark { t: contact.t, vertex });
            let is_apex = |pole: &Pole| pole.point.distance(model.vertices[vertex].point) <= 10.0 * reach;
            let is_smooth = matches!(model.faces[face].surface(), Surface::Sphere { .. })
                || !model.faces[face].surface().poles().iter().any(is_apex);
            let piercing = (is_smooth && approach.is_clean(model)).then_some((edge, contact.sine > 0.0));
            self.inlays[face.index()].push(Inlay { vertex, uv: contact.uv, piercing });
        }
    }

    /// Once all vertices are known, puts them into the faces, and notes the stretches that run from one to another.
    pub(super) fn settle_on_faces(&mut self, model: &Model) {
        let mut approaches = std::mem::take(&mut self.approaches);
        approaches.retain(|approach| {
            let length = approach.contact.span.length() * approach.speed;
            length > model.tolerance()
                && (approach.contact.sine.abs() < GRAZING_SINE || length > 20.0 * model.facts(approach.edge).reach)
        });
        let mut presence = self.presence(model, &approaches);
        self.inlay_marks(model, &approaches, &mut presence);
        self.lying.iter_mut().for_each(Vec::clear);
        self.lying_by_pair.clear();
        for approach in &approaches {
            let span = approach.contact.span;
            let on_both = |mark: &Mark| presence.0.contains(&(approach.face, mark.vertex));
            let marks = self.marks(model, approach.edge).filter(on_both);
            let covered =
                marks.filter(|mark| approach.covers(model, mark, 2.0 * model.vertex_reach[mark.vertex.index()]));
            let reached = covered.fold(Interval::EMPTY, |all, mark| all.including(mark.t));
            if reached.length() > 0.0 {
                let lying = Lying { edge: approach.edge, span };
                self.lying[approach.face.index()].push(lying);
                for &owner in &model.facts(approach.edge).faces {
                    self.lying_by_pair.entry([owner, approach.face]).or_default().push(lying);
                }
            }
        }
        for (edge, twin) in self.twins.edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            for (&owner, &face) in model
                .facts(edge)
                .faces
                .iter()
                .flat_map(|owner| model.facts(twin).faces.iter().map(move |face| (owner, face)))
            {
                self.lying_by_pair
                    .entry([owner, face])
                    .or_default()
                    .push(Lying { edge, span: model.edges[edge].range() });
            }
        }
        self.approaches = approaches;
    }
}
