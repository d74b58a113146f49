//! Joins two edges on one curve wherever nothing else ends at the vertex between them.

use mortice_brep::{Coedge, Edge, EdgeId, Loop};
use mortice_geom::{Curve, Interval};
use smallvec::SmallVec;

use super::Draft;
use crate::margins::MERGE_SHARE;

/// Where the absorbed edge is compared with the other's curve. With the vertex that they share that makes four points,
/// more than fix a line or a circle. The last is the new end.
const ALONG_ABSORBED: [f64; 3] = [0.3, 0.6, 1.0];

/// One curve gives both edges the same parametric length. A foot further off than this share of that is on another
/// turn, or the edge doubles back.
const PARAMETER_SLACK: f64 = 0.01;

impl Draft<'_> {
    pub(super) fn merge_edges(&mut self) {
        // The ways out of each vertex, and for each edge whether all its faces are new, and so will be checked.
        let mut spokes: Vec<SmallVec<[Coedge; 3]>> = vec![SmallVec::new(); self.vertices.len()];
        let (mut is_free, mut users) = (vec![true; self.edges.len()], vec![0_u32; self.edges.len()]);
        let mut add_spoke = |coedge: Coedge| {
            let spokes = &mut spokes[coedge.start(&self.edges).index()];
            // Three are enough to keep a vertex.
            if spokes.len() < 3 && !spokes.contains(&coedge) {
                spokes.push(coedge);
            }
        };
        for draft in &self.faces {
            for coedge in draft.face.coedges() {
                add_spoke(coedge);
                is_free[coedge.edge.index()] &= draft.is_new;
                users[coedge.edge.index()] += 1;
            }
        }
        // The boundary of a sheet is run in one direction only.
        if self.model.is_sheet.contains(&true) {
            self.faces.iter().flat_map(|draft| draft.face.coedges()).map(Coedge::opposite).for_each(add_spoke);
        }
        let mut is_absorbed = vec![false; self.edges.len()];
        for vertex in 0..spokes.len() {
            let [kept, other] = spokes[vertex][..] else { continue };
            let is_touched = |edge: EdgeId| edge.index() >= self.model.input_edges || self.is_contact[edge.index()];
            if kept.edge == other.edge
                || users[kept.edge.index()] != users[other.edge.index()]
                || !is_free[kept.edge.index()]
                || !is_free[other.edge.index()]
                || !(is_touched(kept.edge) || is_touched(other.edge))
            {
                continue;
            }
            if let Some(longer) = self.extended(kept, other) {
                let far = other.end(&self.edges).index();
                spokes[far].iter_mut().filter(|spoke| **spoke == other.opposite()).for_each(|spoke| *spoke = kept);
                (self.edges[kept.edge.index()], is_absorbed[other.edge.index()]) = (longer, true);
                self.is_contact[kept.edge.index()] = true;
            }
        }
        let is_gone = |edge: EdgeId| is_absorbed[edge.index()];
        for draft in self.faces.iter_mut().filter(|draft| draft.face.coedges().any(|coedge| is_gone(coedge.edge))) {
            let shorter = |chain: &Loop| chain.iter().copied().filter(|coedge| !is_gone(coedge.edge)).collect();
            let loops = draft.face.loops().iter().map(shorter).filter(|chain: &Loop| !chain.is_empty());
            draft.face = draft.face.with_edited_loops(loops.collect(), &self.edges);
        }
    }

    /// The edge of `kept`, carried on backwards along `other`, if that follows its curve. Both leave one vertex.
    fn extended(&self, kept: Coedge, other: Coedge) -> Option<Edge> {
        let (edge, absorbed) = (&self.edges[kept.edge], &self.edges[other.edge]);
        let (curve, range) = (edge.curve(), edge.range());
        let (from, sense) = if kept.reversed { (range.end, 1.0) } else { (range.start, -1.0) };
        let along = |fraction: f64| absorbed.point_at(if other.reversed { 1.0 - fraction } else { fraction });
        let guess = match (curve, absorbed.curve()) {
            (Curve::Line { .. }, Curve::Line { .. })
            | (Curve::Circle { .. }, Curve::Circle { .. })
            | (Curve::Ellipse { .. }, Curve::Ellipse { .. }) => true,
            (a, b) => a == b,
        }
        .then(|| Interval::new(from, from + sense * absorbed.range().length()))?;
        let mut apart: f64 = 0.0;
        let mut to = from;
        let limits = if curve.period().is_some() { Interval::ALL } else { curve.domain() };
        for fraction in ALONG_ABSORBED {
            to = curve.project_near(along(fraction), guess.at(fraction), limits);
            apart = apart.max(curve.point(to).distance(along(fraction)));
        }
        if apart > MERGE_SHARE * self.model.tolerance()
            || (to - guess.end).abs() > PARAMETER_SLACK * absorbed.range().length()
        {
            return None;
        }
        let (mut vertices, mut range) = (edge.vertices, range.including(to));
        vertices[usize::from(kept.reversed)] = other.end(&self.edges);
        range.end = range.end.min(range.start + curve.period().unwrap_or(f64::INFINITY));
        Some(Edge::new(curve.clone(), range, vertices, edge.tolerance.max(absorbed.tolerance + apart)))
    }
}
