//! A point well inside a face.

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, Face};

/// An arbitrary fraction, which keeps chosen points away from the round numbers where designs touch.
pub(crate) const ODD_FRACTION: f64 = 0.463_817_3;

/// Where a span of a curve is compared with something else. If they differ, they are unlikely to meet at both.
pub(crate) const SPAN_FRACTIONS: [f64; 2] = [ODD_FRACTION, 0.83];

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
    let anywhere = [0.31, 0.77, 0.58].into_iter().filter(|_| face.loops().is_empty()).map(move |u| {
        let uv = uv_box.at(u * ODD_FRACTION, 1.0 - u * u);
        Sample { uv, point: surface.point(uv), clearance: f64::INFINITY }
    });
    let beside = borders.into_iter().take(6).filter_map(move |(length, border)| {
        let (start, along) = border.at(ODD_FRACTION, surface, edges);
        let jet = surface.jet(start);
        let inward = jet.parameter_step(jet.normal().cross(along.first).normalize_or_zero());
        (0..18).map(|halving| 0.29 * length * 0.4_f64.powi(halving)).find_map(|distance| {
            let uv = start + distance * inward;
            if !uv_box.contains(surface.nearest_turn(uv, uv_box.middle())) || !face.contains(edges, uv) {
                return None;
            }
            let point = surface.point(uv);
            let near = face.coedges().filter_map(|coedge| edges[coedge.edge].project_within(point, distance));
            let clearance = near.map(|found| found.1).fold(distance, f64::min);
            (clearance >= 0.2 * distance).then_some(Sample { uv, point, clearance })
        })
    });
    anywhere.chain(beside)
}
