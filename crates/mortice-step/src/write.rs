//! Writes a body as an AP214 file: one product, whose shape holds all of its solids.

mod adapt;
mod chart;
mod corners;
mod cusps;
mod geometry;
mod product;
mod styles;
mod text;
mod topology;
mod uv_curve;

use std::io::{self, Write};

use chart::Chart;
use mortice_brep::Body;
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;
use styles::Styles;
use text::Text;
use topology::Topology;

/// Curves in uv follow exact edges to this fraction of the body's size.
const FIT: f64 = 2e-8;

/// No system tells shorter distances apart, in millimetres.
const LEAST_UNCERTAINTY: f64 = 1e-7;

/// Writes `body` with its true surfaces, in millimetres, as a product called `name`.
///
/// Names and colours are kept, and a lone solid with a name gives it to the product.
///
/// Faces get the seam edges and the curves in uv that other readers expect. The same body always gives the same bytes.
pub fn write(body: &Body, name: &str, out: &mut dyn Write) -> io::Result<()> {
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

    let mut text = Text::new(out);
    product::begin(&mut text, name);
    let mut styles = Styles::default();
    let solids = Topology::write(&mut text, &mut styles, body, &unfolded, &charts);
    let own_name = if let [only] = body.solids() { only.label.name() } else { None };
    product::end(&mut text, own_name.unwrap_or(name), &solids, styles, uncertainty);
    text.finish()
}
