//! Mends loops in which some edges run against the others.

use glam::{DVec2, DVec3};
use mortice_brep::{Coedge, Edge, EdgeId, Face, Loop, TrimLoop, without_seams};
use mortice_geom::Interval;

use super::soup::FaceSoup;

/// How an edge is used.
#[derive(Clone, Default)]
struct Uses {
    faces: Vec<usize>,
    /// How many more times forwards than backwards.
    balance: i32,
    /// How many times by a loop that does not close.
    broken: usize,
    /// How many times it had to be reversed.
    corrected: usize,
}

impl FaceSoup {
    /// Reverses the coedges that keep their loops from closing within `gap`. Gives the number of their edges.
    pub(super) fn correct_senses(&mut self, gap: f64) -> usize {
        if !self.faces.iter().flat_map(Face::loops).any(|chain| self.is_broken(chain, gap)) {
            return 0;
        }
        let mut uses = self.uses(gap);
        for index in 0..self.faces.len() {
            let old = self.faces[index].loops();
            let corrected = |chain: &Loop| self.closed_by_reversals(chain, &uses, gap).unwrap_or_else(|| chain.clone());
            let new: Vec<Loop> = old.iter().map(corrected).collect();
            if new != old {
                let changed = old.iter().flatten().zip(new.iter().flatten()).filter(|(old, new)| old != new);
                changed.for_each(|(coedge, _)| uses[coedge.edge.index()].corrected += 1);
                self.faces[index] = self.faces[index].with_loops(without_seams(&new).0, None);
            }
        }
        // An edge that is wrong in all its loops most likely has its vertices swapped. On a closed curve that also
        // selects the other arc, which is kept unless a face tells against it.
        let swapped = (0..uses.len()).filter(|&edge| uses[edge].corrected >= uses[edge].faces.len().max(2));
        let arcs: Vec<EdgeId> =
            swapped.map(EdgeId::new).filter(|&edge| other_arc(&self.edges[edge]).is_some()).collect();
        arcs.iter().for_each(|&edge| self.take_other_arc(edge, &uses[edge.index()].faces));
        for edge in arcs {
            let faces = &uses[edge.index()].faces;
            let unbounded = self.count_unbounded(faces);
            if unbounded > 0 {
                self.take_other_arc(edge, faces);
                if self.count_unbounded(faces) >= unbounded {
                    self.take_other_arc(edge, faces);
                }
            }
        }
        uses.iter().filter(|uses| uses.corrected > 0).count()
    }

    fn ends(&self, coedge: Coedge) -> [DVec3; 2] {
        [coedge.start(&self.edges), coedge.end(&self.edges)].map(|vertex| self.vertices[vertex].point)
    }

    fn leads_to(&self, from: Coedge, to: Coedge, gap: f64) -> bool {
        self.ends(from)[1].distance(self.ends(to)[0]) <= gap
    }

    /// Whether no order of its coedges closes a loop, because some point is left more often than it is reached.
    fn is_broken(&self, chain: &Loop, gap: f64) -> bool {
        let count = |point: DVec3, end: usize| {
            chain.iter().filter(|&&coedge| self.ends(coedge)[end].distance(point) <= gap).count()
        };
        let links = chain.iter().zip(chain.iter().cycle().skip(1));
        let mut breaks = links.filter(|&(&from, &to)| !self.leads_to(from, to, gap)).map(|link| self.ends(*link.0)[1]);
        breaks.any(|point| count(point, 0) != count(point, 1))
    }

    fn uses(&self, gap: f64) -> Vec<Uses> {
        let mut all = vec![Uses::default(); self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            for chain in face.loops() {
                let is_broken = self.is_broken(chain, gap);
                for coedge in chain {
                    let uses = &mut all[coedge.edge.index()];
                    uses.faces.push(index);
                    uses.balance += if coedge.reversed { -1 } else { 1 };
                    uses.broken += usize::from(is_broken);
                }
            }
        }
        all
    }

    /// A broken loop in the same order, closed by the reversals that its neighbours contradict least.
    fn closed_by_reversals(&self, chain: &Loop, uses: &[Uses], gap: f64) -> Option<Loop> {
        if !self.is_broken(chain, gap) {
            return None;
        }
        let starting_with = |first: Coedge| {
            let mut closed = vec![first];
            for &coedge in &chain[1..] {
                let last = closed[closed.len() - 1];
                closed.push([coedge, coedge.opposite()].into_iter().find(|&next| self.leads_to(last, next, gap))?);
            }
            self.leads_to(closed[closed.len() - 1], first, gap).then_some(closed)
        };
        let cost = |closed: &Loop| {
            let reversed =
                || chain.iter().zip(closed).filter(|(old, new)| old != new).map(|(old, _)| &uses[old.edge.index()]);
            let vouched_for = reversed().filter(|uses| uses.balance == 0 && uses.broken < uses.faces.len());
            (vouched_for.count(), reversed().filter(|uses| uses.corrected == 0).count())
        };
        [chain[0], chain[0].opposite()].into_iter().filter_map(starting_with).min_by_key(cost)
    }

    /// Leads the loops of `faces` between the same vertices along the rest of the edge's closed curve.
    fn take_other_arc(&mut self, edge: EdgeId, faces: &[usize]) {
        let Some(arc) = other_arc(&self.edges[edge]) else { return };
        self.edges[edge.index()] = arc;
        let follow = |&coedge: &Coedge| if coedge.edge == edge { coedge.opposite() } else { coedge };
        for same in faces.chunk_by(|a, b| a == b) {
            let face = &mut self.faces[same[0]];
            *face =
                face.with_loops(face.loops().iter().map(|chain| chain.iter().map(follow).collect()).collect(), None);
        }
    }

    /// How many of `faces` have loops that wind around their surface with nothing to end the face.
    fn count_unbounded(&self, faces: &[usize]) -> usize {
        let is_unbounded = |face: &&Face| {
            let winding: DVec2 = face.domain(&self.edges).trim_loops().iter().map(TrimLoop::shift).sum();
            winding != DVec2::ZERO && face.surface().poles().is_empty()
        };
        faces.iter().map(|&face| &self.faces[face]).filter(is_unbounded).count()
    }
}

/// The rest of the edge's curve, if that is closed and the edge is not.
fn other_arc(edge: &Edge) -> Option<Edge> {
    let ([start, end], range) = (edge.vertices, edge.range());
    let rest = Interval::new(range.end, range.start + edge.curve().period()?);
    (start != end && rest.length() > 0.0).then(|| Edge::new(edge.curve().clone(), rest, [end, start], edge.tolerance))
}
