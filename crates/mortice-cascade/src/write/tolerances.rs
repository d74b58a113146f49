//! The tolerances of edges and vertices, measured on the curves that are written.
//!
//! OpenCASCADE mends nothing as it reads. It compares an edge with each of its curves in uv at equal parameters.

use mortice_brep::{Coedge, Edge, EdgeId, UvFace, UvSide};
use mortice_exchange::export::{Atlas, Chart, Crossing, LEAST_UNCERTAINTY, UvCurve};
use mortice_geom::numeric::BETWEEN_SAMPLES;
use mortice_geom::{Curve, Interval};
use mortice_parallel::prelude::*;

use super::poles::pole_side;

/// An edge is sampled where OpenCASCADE's check samples it, and so many times on each span of its curve in uv.
const LEAST_SAMPLES: usize = 22;
const SAMPLES_IN_SPAN: usize = 4;

/// A vertex reaches this many times as far as what it must hold, so that a reader's rounding decides nothing.
const VERTEX_MARGIN: f64 = 1.05;

/// A crossing is found from tangents, so curved edges may cross so many times as far from their vertex.
const CROSSING_MARGIN: f64 = 1.3;

/// A vertex holds a crossing that is within this share of both edges, and within so many times its gap.
const FURTHEST_IN_LENGTHS: f64 = 0.2;
const FURTHEST_IN_GAPS: f64 = 30.0;

pub(crate) struct Tolerances {
    pub vertices: Vec<f64>,
    pub edges: Vec<f64>,
}

/// How far a side is from its edge, and from the vertices at its start and its end.
struct Gaps {
    along: f64,
    ends: [f64; 2],
}

impl Tolerances {
    /// `is_measured` is given the place of a uv face, that of a side in it and its edge, and says if the gap there is
    /// known.
    pub fn of(atlas: &Atlas, is_measured: impl Fn(usize, usize, EdgeId) -> bool + Sync) -> Self {
        let edges = &atlas.unfolded.edges;
        let uv_faces: Vec<(&UvFace, &Chart)> =
            atlas.unfolded.uv_faces.iter().flatten().zip(atlas.charts.iter().flatten()).collect();
        let of_uv_face =
            |(at, &(uv_face, chart))| gaps(atlas, uv_face, chart, |side, edge| is_measured(at, side, edge));
        let gaps: Vec<Vec<Gaps>> = uv_faces.par_iter().enumerate().with_min_len(16).map(of_uv_face).collect();
        let mut tolerances = Self {
            vertices: vec![LEAST_UNCERTAINTY; atlas.positions.len()],
            edges: edges.iter().map(|edge| edge.tolerance.max(LEAST_UNCERTAINTY)).collect(),
        };
        let sides = uv_faces.iter().flat_map(|(uv_face, _)| uv_face.loops.iter().flatten());
        for (&UvSide { coedge, .. }, gaps) in sides.zip(gaps.iter().flatten()) {
            let edge = &mut tolerances.edges[coedge.edge.index()];
            *edge = edge.max(BETWEEN_SAMPLES * gaps.along);
            for (id, gap) in [coedge.start(edges), coedge.end(edges)].into_iter().zip(gaps.ends) {
                let vertex = &mut tolerances.vertices[id.index()];
                *vertex = vertex.max(*edge).max(VERTEX_MARGIN * gap);
            }
        }
        tolerances
    }
}

fn gaps(atlas: &Atlas, uv_face: &UvFace, chart: &Chart, is_measured: impl Fn(usize, EdgeId) -> bool) -> Vec<Gaps> {
    let (edges, mut all) = (&atlas.unfolded.edges, Vec::new());
    for uv_loop in &uv_face.loops {
        let curves = chart.curves.get(all.len()..all.len() + uv_loop.len());
        for (place, side) in uv_loop.iter().enumerate() {
            let (edge, curve) = (&edges[side.coedge.edge], curves.map(|curves| &curves[place]));
            let image = |t: f64| match curve {
                Some(curve) => chart.point(curve.point(t)),
                None => chart.surface.point(chart.surface.project(edge.curve().point(t))),
            };
            let mut ends = [(0, edge.range().start), (1, edge.range().end)].map(|(end, t)| {
                let vertex = atlas.positions[edge.vertices[end].index()];
                vertex.distance(edge.curve().point(t)).max(vertex.distance(image(t)))
            });
            if side.coedge.reversed {
                ends.reverse();
            }
            if let Some([from, to]) = curves.and_then(|curves| pole_side(atlas, chart, uv_loop, curves, place)) {
                let vertex = atlas.positions[side.coedge.end(edges).index()];
                let points = Interval::new(0.0, 1.0).parts(LEAST_SAMPLES).map(|part| from.lerp(to, part.middle()));
                ends[1] = points.map(|uv| BETWEEN_SAMPLES * vertex.distance(chart.point(uv))).fold(ends[1], f64::max);
            }
            let next = &uv_loop[(place + 1) % uv_loop.len()];
            if curves.is_none_or(|curves| curves[place].degree.max(curves[(place + 1) % uv_loop.len()].degree) == 1) {
                ends[1] = ends[1].max(CROSSING_MARGIN * early_crossing(atlas, [side.coedge.opposite(), next.coedge]));
            }
            let gap = |t: f64| image(t).distance(edge.curve().point(t));
            all.push(Gaps {
                along: if is_measured(all.len(), side.coedge.edge) { 0.0 } else { widest(edge, curve, gap) },
                ends,
            });
        }
    }
    all
}

/// How far from their vertex two coedges that leave it cross, or 0 if they do not.
///
/// Straight curves in uv are not bent apart, and nor are edges on a plane, so the vertex has to hold the crossing.
fn early_crossing(atlas: &Atlas, coedges: [Coedge; 2]) -> f64 {
    let edges = &atlas.unfolded.edges;
    let Some(Crossing { point, along, gap, .. }) = Crossing::of(&atlas.unfolded, coedges) else { return 0.0 };
    let is_near = |coedge: Coedge| along[0] < FURTHEST_IN_LENGTHS * edges[coedge.edge].rough_length();
    match along[0] < FURTHEST_IN_GAPS * gap && coedges.into_iter().all(is_near) {
        true => point.distance(atlas.positions[coedges[0].start(edges).index()]),
        false => 0.0,
    }
}

/// The greatest sampled `gap` along an edge. It has no curve in uv on a plane.
fn widest(edge: &Edge, curve: Option<&UvCurve>, gap: impl Fn(f64) -> f64) -> f64 {
    let (range, at_end) = (edge.range(), gap(edge.range().end));
    if curve.is_none() && matches!(edge.curve(), Curve::Line { .. }) {
        return at_end.max(gap(range.start));
    }
    let breaks = curve.map_or(&[][..], |curve| &curve.breaks);
    let spans = breaks.windows(2).flat_map(|ends| Interval::new(ends[0], ends[1]).parts(SAMPLES_IN_SPAN));
    range.parts(LEAST_SAMPLES).chain(spans).map(|part| gap(part.start)).fold(at_end, f64::max)
}
