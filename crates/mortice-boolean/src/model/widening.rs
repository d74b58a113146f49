//! The places where a result needed a wider tolerance.

use mortice_geom::Bounds;

use super::{Model, Zone};
use crate::outcome::{Widening, WideningCause};

/// A box within which a retry used a wider tolerance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WideZone {
    pub bounds: Bounds,
    /// The widest that was used there.
    pub tolerance: f64,
}

impl WideZone {
    fn widening(&self) -> Widening {
        Widening { cause: WideningCause::Retry, tolerance: self.tolerance, position: self.bounds.centre() }
    }
}

/// Every place of `model` that has a wider tolerance.
pub(crate) fn all(model: &Model) -> Vec<Widening> {
    flush(model).into_iter().chain(zones(model).iter().map(WideZone::widening)).collect()
}

/// The widest of the flush contacts in `model`.
pub(crate) fn flush(model: &Model) -> Option<Widening> {
    let faces = model.flush.faces.iter().zip(&model.index.bounds).map(|(&gap, bounds)| (gap, bounds.centre()));
    let edges = model.flush.edges.iter().map(|&(edge, gap)| (gap, model.edges[edge].point_at(0.5)));
    let (gap, position) = faces.chain(edges).filter(|flush| flush.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Widening { cause: WideningCause::Flush, tolerance: model.tolerance() + gap, position })
}

/// The zones of `model` that are wider than the rest.
pub(crate) fn zones(model: &Model) -> Vec<WideZone> {
    let measured = |zone: &Zone| {
        let within = model.edge_facts[..model.input_edges].iter().filter(|facts| facts.bounds.overlaps(zone.bounds));
        let tolerance = within.map(|facts| facts.local_tolerance).fold(model.tolerance() + zone.widening, f64::max);
        WideZone { bounds: zone.bounds, tolerance }
    };
    model.attempt.zones.iter().filter(|zone| zone.widening > 0.0).map(measured).collect()
}
