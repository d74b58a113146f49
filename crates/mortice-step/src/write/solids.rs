//! The solids of one body, made ready for other readers.

use mortice_brep::Body;
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;

use super::chart::Chart;
use super::styles::Styles;
use super::text::{Id, Text};
use super::topology::Topology;
use super::{adapt, cusps};

/// Curves in uv follow exact edges to this fraction of the body's size.
const FIT: f64 = 2e-8;

/// No system tells shorter distances apart, in millimetres.
pub(super) const LEAST_UNCERTAINTY: f64 = 1e-7;

/// Writes them, and gives their entities and the widest gap in them.
pub(super) fn write(text: &mut Text, styles: &mut Styles, body: &Body) -> (Vec<Id>, f64) {
    let adapted = adapt::adapted(body);
    let body = adapted.as_ref().unwrap_or(body);
    let mut unfolded = tracing::info_span!("unfold").in_scope(|| body.unfolded_by_turns());
    let size = Bounds::of(unfolded.edges.iter().flat_map(|edge| [0.0, 0.5].map(|at| edge.point_at(at)))).diagonal();
    let precision = (FIT * size).max(0.5 * LEAST_UNCERTAINTY);
    cusps::open_on_planes(&mut unfolded, precision);
    let charts: Vec<Vec<Chart>> = (unfolded.sheets.par_iter().with_min_len(8))
        .map(|sheets| sheets.iter().map(|sheet| Chart::of(sheet, &unfolded.edges, precision)).collect())
        .collect();
    let gaps = unfolded.vertices.iter().map(|vertex| vertex.tolerance);
    let uncertainty = gaps.chain(unfolded.edges.iter().map(|edge| edge.tolerance)).fold(2.0 * precision, f64::max);
    (Topology::write(text, styles, body, &unfolded, &charts), uncertainty)
}
