//! A body made ready for other readers.

mod adapt;
mod chart;
mod corners;
mod cusps;
mod placement;
mod uv_curve;

use glam::{DVec3, DVec4};
use mortice_brep::{Body, Edge, EdgeId, Sheet, Unfolded};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;

pub use adapt::{adapted, connected_parts, has_slit};
pub use chart::Chart;
pub use corners::Crossing;
pub use placement::factored;
pub use uv_curve::{Trace, UvCurve};

/// Curves in uv follow exact edges to this fraction of the body's size.
const FIT: f64 = 2e-8;

/// No system tells shorter distances apart, in millimetres.
pub const LEAST_UNCERTAINTY: f64 = 1e-7;

/// Weights that differ by less, relatively, differ by rounding.
const SAME_WEIGHT: f64 = 1e-14;

/// The faces of a body, cut open along seams and with their curves in uv.
pub struct Atlas {
    pub unfolded: Unfolded,
    /// One for each sheet of each face.
    pub charts: Vec<Vec<Chart>>,
    /// Where each vertex is written.
    pub positions: Vec<DVec3>,
    /// How near the curves in uv stay to exact edges.
    pub precision: f64,
}

impl Atlas {
    /// The body should have been [`adapted`].
    pub fn of(body: &Body) -> Self {
        let unfolded = tracing::info_span!("unfold").in_scope(|| body.unfolded_by_turns());
        let size = Bounds::of(unfolded.edges.iter().flat_map(|edge| [0.0, 0.5].map(|at| edge.point_at(at)))).diagonal();
        Self::new(unfolded, size, |_| false, |_, sheet, edges, precision| Chart::of(sheet, edges, precision))
    }

    /// Of a body of this `size`, in which some edges must keep their curves.
    ///
    /// `chart` is given each sheet with the places of its face and of itself in that, the edges, and the precision.
    pub fn new(
        mut unfolded: Unfolded,
        size: f64,
        is_fixed: impl Fn(EdgeId) -> bool,
        chart: impl Fn([usize; 2], &Sheet, &[Edge], f64) -> Chart + Sync,
    ) -> Self {
        let precision = (FIT * size).max(0.5 * LEAST_UNCERTAINTY);
        cusps::open_on_planes(&mut unfolded, precision, is_fixed);
        let of_face = |(face, sheets): (usize, &Vec<Sheet>)| {
            (0..).zip(sheets).map(|(place, sheet)| chart([face, place], sheet, &unfolded.edges, precision)).collect()
        };
        let charts = unfolded.sheets.par_iter().enumerate().with_min_len(8).map(of_face).collect();
        Self { positions: corners::positions(&unfolded), unfolded, charts, precision }
    }
}

/// Whether the weights of a spline's control points have to be written.
pub fn is_rational(points: &[DVec4]) -> bool {
    points.iter().any(|point| (point.w - points[0].w).abs() > SAME_WEIGHT * point.w)
}
