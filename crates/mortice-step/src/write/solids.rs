//! The solids of one body, made ready for other readers.

use mortice_brep::Body;
use mortice_exchange::export::{Atlas, adapted};

use super::styles::Styles;
use super::text::{Id, Text};
use super::topology::Topology;

/// Writes them, and gives their entities and the widest gap in them.
pub(super) fn write(text: &mut Text, styles: &mut Styles, body: &Body) -> (Vec<Id>, f64) {
    let adapted = adapted(body);
    let body = adapted.as_ref().unwrap_or(body);
    let atlas = Atlas::of(body);
    let gaps = atlas.unfolded.vertices.iter().map(|vertex| vertex.tolerance);
    let gaps = gaps.chain(atlas.unfolded.edges.iter().map(|edge| edge.tolerance));
    (Topology::write(text, styles, body, &atlas), gaps.fold(2.0 * atlas.precision, f64::max))
}
