//! A point well inside a face.

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, Face};

/// An arbitrary fraction, which keeps chosen points away from the round numbers where designs touch.
pub(crate) const ODD_FRACTION: f64 = 0.463_817_3;

/// Where a span of a curve is compared with something else. If they differ, they are unlikely to meet at both.
pub(crate) const SPAN_FRACTIONS: [f64; 2] = [ODD_FRACTION, 0.83];

/// What the points of a face with no edges are made from. Any values do that keep them apart, and off round parameters.
const UNBOUNDED_PLACES: [f64; 3] = [0.31, 0.77, 0.58];

/// Only this many edges get a point. Callers stop at the first point that serves, so this bounds the work on a sliver.
const MAX_EDGES: usize = 6;

/// The first step into the face, as a share of the edge's length: well into a square face, and no round number.
const FIRST_STEP: f64 = 0.29;

/// Each further step is this share of the one before. A higher ratio finds points nearer the middle of a thin face, and
/// takes more tries.
const STEP_RATIO: f64 = 0.4;

/// The last step is 5e-8 of the edge, which is about the default tolerance. A face thinner than that has no inside.
const STEPS: i32 = 18;

/// A point nearer to some edge than this share of its step is on the far side of the face, and a shorter step does
/// better.
const LEAST_CLEARANCE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub uv: DVec2,
    pub point: DVec3,
    /// The distance to the nearest edge.
    pub clearance: f64,
}

/// Points inside `face`: one off each of its longest edges.
pub(crate) fn samples<'a>(face: &'a Face, edges: &'a [Edge]) -> impl Iterator<Item = Sample> + 'a {
    let (surface, uv_box) = (face.surface(), face.uv_box(edges));
    let borders = (0..face.loops().len()).flat_map(|chain| face.borders(edges, chain));
    let mut borders: Vec<_> = borders.map(|border| (edges[border.edge].rough_length(), border)).collect();
    borders.sort_by(|a, b| b.0.total_cmp(&a.0));
    let anywhere = UNBOUNDED_PLACES.into_iter().filter(|_| face.loops().is_empty()).map(move |u| {
        let uv = uv_box.at(u * ODD_FRACTION, 1.0 - u * u);
        Sample { uv, point: surface.point(uv), clearance: f64::INFINITY }
    });
    let beside = borders.into_iter().take(MAX_EDGES).filter_map(move |(length, border)| {
        let (start, along) = border.at(ODD_FRACTION, surface, edges);
        let jet = surface.jet(start);
        let inward = jet.parameter_step(jet.normal().cross(along.first).normalize_or_zero());
        (0..STEPS).map(|step| FIRST_STEP * length * STEP_RATIO.powi(step)).find_map(|distance| {
            let uv = start + distance * inward;
            if !uv_box.contains(surface.nearest_turn(uv, uv_box.middle())) || !face.contains(edges, uv) {
                return None;
            }
            let point = surface.point(uv);
            let near = face.coedges().filter_map(|coedge| edges[coedge.edge].project_within(point, distance));
            let clearance = near.map(|found| found.1).fold(distance, f64::min);
            (clearance >= LEAST_CLEARANCE * distance).then_some(Sample { uv, point, clearance })
        })
    });
    anywhere.chain(beside)
}
