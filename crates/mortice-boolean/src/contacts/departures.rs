//! Vertices where a spline edge that lies on a face leaves it.
//!
//! A span lies on a surface wholly or not at all, so the edge leaves at a knot. It does so too smoothly for a search by
//! distance to say where.

use mortice_brep::EdgeId;
use mortice_geom::{Curve, Interval};
use mortice_ssi::EXACT_SHARE;

use super::Contacts;
use super::approach::Approach;
use crate::model::Model;
use crate::query::sample::SPAN_FRACTIONS;

/// An edge that has left a surface is beyond the tolerance within this many spans.
const LEAVING_SPANS: usize = 2;

impl Contacts {
    /// Makes a vertex at each such knot, and puts it on the `neighbours` that pass through it too.
    pub(super) fn add_departures(&mut self, model: &mut Model, approaches: &[Approach], neighbours: &[[EdgeId; 2]]) {
        for approach in approaches {
            for t in departures(model, approach) {
                let (edge, point) = (approach.edge, model.edges[approach.edge].curve().point(t));
                let tolerance = model.facts(edge).local_tolerance;
                if self
                    .vertices_on(model, edge)
                    .any(|on_edge| model.vertices[on_edge.vertex].point.distance(point) <= tolerance)
                {
                    continue;
                }
                let vertex = self.add_vertex(model, point, tolerance);
                self.put_on_edge(edge, t, vertex);
                for other in neighbours.iter().filter(|pair| pair.contains(&edge)).flatten() {
                    self.put_on_edge_if_near(model, vertex, *other, 0.0);
                }
            }
        }
    }
}

/// The knots of the approaching edge that have a span on the face's surface on one side only.
fn departures(model: &Model, approach: &Approach) -> Vec<f64> {
    let (edge, near) = (&model.edges[approach.edge], approach.contact.span);
    let (curve, range) = (edge.curve(), edge.range());
    if !matches!(curve, Curve::Nurbs(_)) || approach.is_whole_edge(model) || curve.breaks(near).is_empty() {
        return Vec::new();
    }
    let knots: Vec<f64> = [range.start].into_iter().chain(curve.breaks(range)).chain([range.end]).collect();
    let is_on = |t: f64| model.indexed().foot_within(approach.face, curve.point(t), EXACT_SHARE * model.tolerance());
    let lies_on = |ends: &[f64]| {
        let places = SPAN_FRACTIONS.map(|fraction| Interval::new(ends[0], ends[1]).at(fraction));
        places.into_iter().all(|t| near.contains(t) && is_on(t).is_some())
    };
    let is_span_on: Vec<bool> = knots.windows(2).map(lies_on).collect();
    // A fitted edge is exact here and there by chance, so only the ends of the stretch count.
    let leaves = |index: usize| match [is_span_on[index - 1], is_span_on[index]] {
        [true, false] => knots.get(index + LEAVING_SPANS).is_none_or(|&t| near.end < t),
        [false, true] => index.checked_sub(LEAVING_SPANS).is_none_or(|index| knots[index] < near.start),
        _ => false,
    };
    (1..is_span_on.len())
        .filter(|&index| near.contains(knots[index]) && leaves(index))
        .map(|index| knots[index])
        .collect()
}
