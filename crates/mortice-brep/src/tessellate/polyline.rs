//! The samples of each edge, which all of its faces share.
//!
//! An edge's samples rise, include its ends and are only ever added to. A closed edge has at least three segments.

use std::cell::Cell;

use glam::DVec3;
use mortice_geom::{Curve, Interval, Surface};
use mortice_parallel::prelude::*;

use super::limits::{AngularLimit, Limits, MAX_TURN};
use crate::body::MIN_BATCH;
use crate::{Edge, EdgeId, Unfolded, UvFace, UvSide, VertexId};

/// The share of the deflection that an edge may use. The triangles beside it sag more if its face curves both ways.
const SHARE_IF_DEVELOPABLE: f64 = 0.9;
const SHARE: f64 = 0.7;

/// Checking and halving a segment stops at this depth, at corners and cusps.
const MAX_DEPTH: u32 = 8;

/// A segment under this share of its edge is below the default tolerance of a Boolean.
const SHORTEST_SEGMENT: f64 = 1e-7;

/// A whole circle takes 2,000 segments at the finest deflection, and a chord is a small part of one. An edge that is
/// off its surface can ask for any number.
const GREATEST_DEMAND: f64 = 1000.0;

/// Keeps the total demand of a straight edge from being zero, since it is divided by.
const LEAST_DEMAND: f64 = 1e-9;

/// A later sample replaces the middle as the furthest only by this share of the limit, so that ties split evenly.
const CLEARLY_FURTHER: f64 = 1e-3;

/// Normals are taken this share of a segment within its ends.
const END_MARGIN: f64 = 1e-3;

/// Ranges whose lengths differ by a smaller share are equal but for rounding.
const EQUAL_LENGTHS: f64 = 1e-12;

/// A segment is split again only if it is this much too long for the deflection, or for the turn. The first is a sag of
/// 6% more, which an edge's share of the deflection leaves room for. Without slack, evenly spread samples would double.
const DEFLECTION_SLACK: f64 = 1.03;
const TURNING_SLACK: f64 = 1.5;

/// Splitting for the turn ends at this depth, since a corner turns as far however short its segment is.
const MAX_TURNING_DEPTH: u32 = 2;

/// Joints of chords within these shares of a segment are checked. Nearer to its ends, a split would leave a sliver.
const INNER_JOINTS: [f64; 2] = [0.02, 0.98];

/// The turn that is estimated from a sag is capped at what half a circle gives, since the chord of a loop has no
/// length.
const GREATEST_TURN: f64 = 4.0;

/// Along fewer of its tolerances than this, the turn of the normals under an edge may be only that edge's own error.
const LEAST_TWISTING_LENGTH: f64 = 10.0;

/// The twist times the length, over this, counts as sag. It is empirical: a smaller divisor samples twisting edges more
/// densely, and a larger one leaves more to the refinement of their faces.
const TWIST_PER_SAG: f64 = 32.0;

/// What a point of the mesh lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Anchor {
    Vertex(VertexId),
    /// The sample of an edge at which this segment starts.
    Edge(Segment),
    /// The inside of a face.
    Inner,
}

/// The piece of an edge from one sample to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Segment {
    pub edge: EdgeId,
    pub index: u32,
}

pub(super) struct Polylines<'a> {
    pub unfolded: &'a Unfolded,
    /// The parameters of each edge's samples, its ends included. None for an edge that is not used.
    samples: Vec<Vec<f64>>,
}

/// The places of anchors in [`Polylines::points`].
pub(super) struct Numbering(Vec<u32>);

impl Numbering {
    pub fn of(&self, anchor: Anchor) -> u32 {
        match anchor {
            Anchor::Vertex(vertex) => vertex.0,
            Anchor::Edge(Segment { edge, index }) => self.0[edge.index()] + index - 1,
            Anchor::Inner => u32::MAX,
        }
    }
}

impl<'a> Polylines<'a> {
    pub fn new(unfolded: &'a Unfolded, limits: Limits) -> Self {
        let mut uses: Vec<Vec<(&UvFace, &UvSide)>> = vec![Vec::new(); unfolded.edges.len()];
        for (_, uv_face) in unfolded.uv_faces_with_ids() {
            uv_face.loops.iter().flatten().for_each(|side| uses[side.coedge.edge.index()].push((uv_face, side)));
        }
        let sample = |(edge, uses): (&Edge, Vec<(&UvFace, &UvSide)>)| match uses[..] {
            [] => Vec::new(),
            _ => Sampler::new(edge, uses, limits).samples(),
        };
        Self { unfolded, samples: unfolded.edges.par_iter().zip(uses).with_min_len(MIN_BATCH).map(sample).collect() }
    }

    pub fn samples(&self, edge: EdgeId) -> &[f64] {
        &self.samples[edge.index()]
    }

    pub fn range(&self, segment: Segment) -> Interval {
        let samples = &self.samples(segment.edge)[segment.index as usize..];
        Interval::new(samples[0], samples[1])
    }

    /// Whether a segment is longer than its local tolerance, so that a sample within it would mean something.
    pub fn can_halve(&self, segment: Segment) -> bool {
        let (edge, range) = (&self.unfolded.edges[segment.edge], self.range(segment));
        let touched = [range.start == edge.range().start, range.end == edge.range().end];
        let ends = edge.vertices.into_iter().zip(touched).filter(|(_, touched)| *touched);
        let tolerance = ends.map(|(vertex, _)| self.unfolded.vertices[vertex].tolerance).fold(edge.tolerance, f64::max);
        range.length() > SHORTEST_SEGMENT * edge.range().length()
            && edge.curve().point(range.start).distance(edge.curve().point(range.middle())) > 2.0 * tolerance
    }

    /// Halves these segments, and says for each edge whether it has changed.
    pub fn halve(&mut self, mut segments: Vec<Segment>) -> Vec<bool> {
        let mut changed = vec![false; self.samples.len()];
        segments.sort_unstable();
        segments.dedup();
        for group in segments.chunk_by(|a, b| a.edge == b.edge) {
            let middles: Vec<f64> = group.iter().map(|&segment| self.range(segment).middle()).collect();
            let edge = group[0].edge.index();
            self.samples[edge].extend(middles);
            self.samples[edge].sort_by(f64::total_cmp);
            changed[edge] = true;
        }
        changed
    }

    /// The vertices, then the inner samples of each edge.
    pub fn points(&self) -> (Vec<DVec3>, Numbering) {
        let mut points: Vec<DVec3> = self.unfolded.vertices.iter().map(|vertex| vertex.point).collect();
        let mut firsts = Vec::with_capacity(self.samples.len());
        for (edge, samples) in self.unfolded.edges.iter().zip(&self.samples) {
            firsts.push(points.len() as u32);
            points.extend(samples.iter().take(samples.len().saturating_sub(1)).skip(1).map(|&t| edge.curve().point(t)));
        }
        (points, Numbering(firsts))
    }
}

struct Sampler<'a> {
    edge: &'a Edge,
    /// The curved faces along it.
    sides: Vec<(&'a Surface, &'a UvSide)>,
    limit: f64,
    angular: Option<AngularLimit>,
    /// Whether the edge is a circle about an axis of all its faces, so that ranges of one length have one demand.
    is_uniform: bool,
    /// The length of the last range of such an edge, and its demand.
    last: Cell<Option<(f64, Demand)>>,
}

/// Into how many pieces a range must be cut, which need not be a whole number.
#[derive(Clone, Copy, Default)]
struct Demand {
    for_deflection: f64,
    for_turning: f64,
    /// Where the edge is furthest from the chord.
    furthest: f64,
}

impl<'a> Sampler<'a> {
    fn new(edge: &'a Edge, uses: Vec<(&'a UvFace, &'a UvSide)>, limits: Limits) -> Self {
        let share =
            if uses.iter().all(|(uv_face, _)| is_developable(&uv_face.surface)) { SHARE_IF_DEVELOPABLE } else { SHARE };
        let sides = uses.into_iter().map(|(uv_face, side)| (&uv_face.surface, side));
        let sides: Vec<_> = sides.filter(|(surface, _)| !matches!(surface, Surface::Plane { .. })).collect();
        // A torus also has circles that are askew.
        let has_only_coaxial_circles = |surface: &Surface| {
            matches!(surface, Surface::Sphere { .. } | Surface::Cylinder { .. } | Surface::Cone { .. })
        };
        let is_uniform = matches!(edge.curve(), Curve::Circle { .. })
            && sides.iter().all(|(surface, _)| has_only_coaxial_circles(surface));
        let angular = limits.angular.map(|angular| angular.with_tolerance(edge.tolerance));
        Self { edge, sides, limit: share * limits.deflection, angular, is_uniform, last: Cell::new(None) }
    }

    /// Spreads samples by the demand of each chord, and then checks the segments between them.
    fn samples(&self) -> Vec<f64> {
        let range = self.edge.range();
        if self.sides.is_empty() && matches!(self.edge.curve(), Curve::Line { .. }) {
            return vec![range.start, range.end];
        }
        let weight = |range: Interval| {
            let demand = self.demand(range);
            (range, demand.for_deflection.max(demand.for_turning).min(GREATEST_DEMAND) + LEAST_DEMAND)
        };
        let weights: Vec<(Interval, f64)> = self.edge.chords().iter().map(|chord| weight(chord.range)).collect();
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        let count = total.ceil().max(if self.edge.vertices[0] == self.edge.vertices[1] { 3.0 } else { 1.0 });
        let (mut samples, mut passed, mut placed) = (vec![range.start], 0.0, 1.0);
        for (range, weight) in weights {
            while placed < count && placed * total / count <= passed + weight {
                self.check(range.at((placed * total / count - passed) / weight), 0, &mut samples);
                placed += 1.0;
            }
            passed += weight;
        }
        self.check(range.end, 0, &mut samples);
        samples
    }

    /// Adds the sample at `end`, after any that the segment up to it needs.
    fn check(&self, end: f64, depth: u32, samples: &mut Vec<f64>) {
        let demand = self.demand(Interval::new(samples[samples.len() - 1], end));
        if (depth < MAX_DEPTH && demand.for_deflection > DEFLECTION_SLACK)
            || (depth < MAX_TURNING_DEPTH && demand.for_turning > TURNING_SLACK)
        {
            self.check(demand.furthest, depth + 1, samples);
            self.check(end, depth + 1, samples);
        } else {
            samples.push(end);
        }
    }

    fn demand(&self, range: Interval) -> Demand {
        let is_alike = |&(length, _): &(f64, Demand)| (length - range.length()).abs() <= EQUAL_LENGTHS * length;
        if let Some((_, demand)) = self.last.get().filter(is_alike) {
            return Demand { furthest: range.middle(), ..demand };
        }
        let demand = self.measure_demand(range);
        self.last.set(self.is_uniform.then_some((range.length(), demand)));
        demand
    }

    fn measure_demand(&self, range: Interval) -> Demand {
        let curve = self.edge.curve();
        let (start, end) = (curve.point(range.start), curve.point(range.end));
        let (direction, length) = ((end - start).normalize_or_zero(), start.distance(end));
        let chords = self.edge.chords();
        let later = &chords[chords.partition_point(|chord| chord.range.end <= range.at(INNER_JOINTS[0]))..];
        let joints = later.iter().map(|chord| chord.range.end).take_while(|&t| t < range.at(INNER_JOINTS[1]));
        let (mut sag, mut furthest) = (0.0, range.middle());
        // The quarters show an inflection, at which the middle is on the chord.
        for t in [0.5, 0.25, 0.75].map(|at| range.at(at)).into_iter().chain(joints) {
            let distance = (curve.point(t) - start).reject_from_normalized(direction).length();
            if distance > sag + CLEARLY_FURTHER * self.limit.min(length) {
                furthest = t;
            }
            sag = distance.max(sag);
        }
        // An arc that turns by an angle sags by an eighth of that, times its length.
        let mut turn =
            if sag > self.edge.tolerance && length > 0.0 { (8.0 * sag / length).min(GREATEST_TURN) } else { 0.0 };
        // The angular limit takes the exact angle of that arc, so that 10° gives a circle 36 sides.
        let pieces = |turn: f64, sag: f64| self.angular.map_or(0.0, |angular| angular.pieces(turn, sag));
        let mut for_angle = pieces(4.0 * sag.atan2(0.5 * length), sag);
        for (surface, side) in &self.sides {
            // Just within the ends, which may be poles.
            let [a, b] = [END_MARGIN, 1.0 - END_MARGIN].map(|at| side.node_at(surface, range.at(at)).uv);
            let [a, middle, b] = [a, side.node_at(surface, range.middle()).uv, b].map(|uv| surface.jet(uv));
            let twist = a.normal().distance(middle.normal()) + middle.normal().distance(b.normal());
            turn = turn.max(if length > LEAST_TWISTING_LENGTH * self.edge.tolerance { twist } else { 0.0 });
            for_angle = for_angle.max(pieces(twist, twist * length / 8.0));
            // A triangle beside a twisting edge is off by the twist times its width, which is about this length.
            let across = (a.normal() - b.normal()).reject_from_normalized(direction).length();
            sag = sag.max(if is_developable(surface) { 0.0 } else { across * length / TWIST_PER_SAG });
        }
        Demand { for_deflection: (sag / self.limit).sqrt(), for_turning: for_angle.max(turn / MAX_TURN), furthest }
    }
}

/// Whether the surface can be rolled out flat, so that no triangle sags more than its edges.
fn is_developable(surface: &Surface) -> bool {
    matches!(
        surface,
        Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. }
    )
}
