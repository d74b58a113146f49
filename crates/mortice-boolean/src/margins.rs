//! The multiples of a tolerance that several stages share.

/// Two things that are each within a tolerance of one place may be this many tolerances apart.
///
/// A test that must find again what an earlier one took as touching allows this much.
pub(crate) const PAIR_FACTOR: f64 = 2.0;

/// How many local tolerances a Boolean may move a boundary: [`PAIR_FACTOR`], and one more, since gaps are measured only
/// at samples and a vertex may be joined more than once.
///
/// The margin is empirical. A wider one leaves more points too near an edge to be used.
pub(crate) const DRIFT_FACTOR: f64 = 3.0;

/// Faces or edges are merged only if they agree within this share of the tolerance. The merged one keeps the geometry
/// of the first, and the rest of the tolerance is left for the errors that the second had already.
pub(crate) const MERGE_SHARE: f64 = 0.5;
