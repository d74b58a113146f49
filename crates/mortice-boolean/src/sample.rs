//! A point well inside a face.

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, Face, Trim};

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
    let (surface, domain) = (face.surface(), face.domain(edges));
    let mut trims: Vec<(f64, &Trim)> = Vec::new();
    for (index, outline) in domain.outlines().iter().enumerate() {
        let length = |trim: &Trim| edges[face.coedge_of(index, trim.position()).edge].rough_length();
        trims.extend(outline.trims().iter().map(|trim| (length(trim), trim)));
    }
    trims.sort_by(|a, b| b.0.total_cmp(&a.0));
    let anywhere = [0.31, 0.77, 0.58].into_iter().filter(|_| face.loops().is_empty()).map(move |u| {
        let uv = domain.window().at(u * ODD_FRACTION, 1.0 - u * u);
        Sample { uv, point: surface.point(uv), clearance: f64::INFINITY }
    });
    let beside = move |(length, trim): (f64, &Trim)| {
        let nodes = trim.nodes();
        let span = nodes[nodes.len() - 1].t - nodes[0].t;
        let node = trim.node_at(surface, nodes[0].t + ODD_FRACTION * span);
        let jet = surface.jet(node.uv);
        let inward = jet.parameter_step(jet.normal().cross(span * trim.curve().jet(node.t).first).normalize_or_zero());
        (0..18).map(|halving| 0.29 * length * 0.4_f64.powi(halving)).find_map(|distance| {
            let uv = node.uv + distance * inward;
            if !domain.window().contains(surface.nearest_turn(uv, domain.window().middle())) || !domain.contains(uv) {
                return None;
            }
            let point = surface.point(uv);
            let near = face.coedges().filter_map(|coedge| edges[coedge.edge].project_within(point, distance));
            let clearance = near.map(|found| found.1).fold(distance, f64::min);
            (clearance >= 0.2 * distance).then_some(Sample { uv, point, clearance })
        })
    };
    anywhere.chain(trims.into_iter().take(6).filter_map(beside))
}
