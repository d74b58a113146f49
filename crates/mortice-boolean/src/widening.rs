//! The places where a result needed a wider tolerance.

use std::fmt;

use glam::DVec3;
use mortice_geom::Bounds;

use crate::model::Model;
use crate::retry::Zone;

/// A place where entities were taken as one although they are further apart than the tolerance and their own gaps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Widening {
    /// Why.
    pub cause: WideningCause,
    /// The widest tolerance that was used there.
    pub tolerance: f64,
    /// Where.
    pub position: DVec3,
}

/// Why a tolerance was widened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WideningCause {
    /// Fitted faces or edges follow another operand's faces all along, to within the accuracy of a fit.
    Flush,
    /// The Boolean failed there at the default tolerance.
    Retry,
}

impl fmt::Display for Widening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause {
            WideningCause::Flush => write!(f, "fitted faces within {:.1e} mm were taken as flush", self.tolerance),
            WideningCause::Retry => write!(f, "the tolerance had to be widened to {:.1e} mm", self.tolerance),
        }
    }
}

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
        let tolerance = within.map(|facts| facts.reach).fold(model.tolerance() + zone.widening, f64::max);
        WideZone { bounds: zone.bounds, tolerance }
    };
    model.attempt.zones.iter().filter(|zone| zone.widening > 0.0).map(measured).collect()
}
