//! Joins neighbours that lie on one surface, across the edges that the operation made or touched.

use mortice_brep::{Coedge, EdgeId, Label, Loop};
use mortice_ssi::ClosedForm;
use rustc_hash::FxHashMap;

use super::{Draft, DraftFace};
use crate::margins::MERGE_SHARE;
use crate::options::Merging;
use crate::sets::Sets;

impl Draft<'_> {
    pub(super) fn merge_faces(&mut self, merging: Merging, is_manifold: impl Fn(EdgeId) -> bool) {
        let may_go = |coedge: &Coedge| self.is_contact[coedge.edge.index()] && is_manifold(coedge.edge);
        let belong_together = |a: &DraftFace, b: &DraftFace| {
            self.are_on_one_surface(a, b) && (merging == Merging::AcrossOperands || self.have_same_origins(a, b))
        };
        let (mut sets, mut owners) = (Sets::new(self.faces.len()), vec![None; self.edges.len()]);
        // A face that is on both sides of one edge is rebuilt too, to lose that edge.
        let mut has_slit = vec![false; self.faces.len()];
        for (index, draft) in self.faces.iter().enumerate() {
            for coedge in draft.face.coedges().filter(may_go) {
                match owners[coedge.edge.index()].replace(index) {
                    Some(other) if other == index => has_slit[index] = true,
                    Some(other) if belong_together(&self.faces[other], draft) => sets.join(other, index),
                    _ => {}
                }
            }
        }
        let mut groups: FxHashMap<usize, Vec<DraftFace>> = FxHashMap::default();
        let mut is_grouped = has_slit;
        (0..self.faces.len())
            .filter(|&face| sets.find(face) != face)
            .for_each(|face| is_grouped[sets.find(face)] = true);
        for (index, draft) in std::mem::take(&mut self.faces).into_iter().enumerate() {
            if is_grouped[sets.find(index)] { groups.entry(sets.find(index)).or_default() } else { &mut self.faces }
                .push(draft);
        }
        self.faces.extend(
            (0..is_grouped.len())
                .filter(|&root| is_grouped[root])
                .filter_map(|root| groups.get(&root))
                .map(|members| joined(members, &is_manifold)),
        );
    }

    fn have_same_origins(&self, a: &DraftFace, b: &DraftFace) -> bool {
        let [a, b] = [a, b].map(|draft| draft.sources.iter().map(|source| self.model.origins[source.index()]));
        a.len() == b.len() && a.into_iter().all(|origin| b.clone().any(|other| other == origin))
    }

    fn are_on_one_surface(&self, a: &DraftFace, b: &DraftFace) -> bool {
        let (model, sources) = (self.model, [a.sources[0], b.sources[0]]);
        if model.origins[sources[0].index()] == model.origins[sources[1].index()] {
            return a.face.is_reversed() == b.face.is_reversed();
        }
        let [first, second] = [a, b].map(|draft| draft.face.surface());
        // An operand's own faces are left as its author divided them.
        if model.operand(sources[0]) == model.operand(sources[1])
            || std::mem::discriminant(first) != std::mem::discriminant(second)
            || labels_conflict(&a.face.label, &b.face.label)
        {
            return false;
        }
        let region = model.index.bounds[sources[0].index()].union(model.index.bounds[sources[1].index()]);
        ClosedForm::of(first, second, region, MERGE_SHARE * model.tolerance()).is_some_and(|form| form.is_same_surface)
    }
}

/// One face on the first one's surface, without the edges that two of them share.
fn joined(members: &[DraftFace], is_manifold: impl Fn(EdgeId) -> bool) -> DraftFace {
    let chains = || members.iter().flat_map(|member| member.face.loops());
    let mut next: FxHashMap<Coedge, Coedge> = FxHashMap::default();
    next.extend(chains().flat_map(|chain| chain.iter().copied().zip(chain.iter().copied().cycle().skip(1))));
    let is_inner = |coedge: Coedge| is_manifold(coedge.edge) && next.contains_key(&coedge.opposite());
    let mut left: rustc_hash::FxHashSet<Coedge> = next.keys().copied().filter(|&coedge| !is_inner(coedge)).collect();
    let mut loops = Vec::new();
    for &start in chains().flatten() {
        let (mut chain, mut coedge) = (Loop::new(), start);
        while left.remove(&coedge) {
            chain.push(coedge);
            coedge = next[&coedge];
            while is_inner(coedge) {
                coedge = next[&coedge.opposite()];
            }
        }
        loops.extend((!chain.is_empty()).then_some(chain));
    }
    let mut face = members[0].face.with_loops(loops, None);
    face.label = members[1..].iter().fold(face.label, |label, member| label.or(&member.face.label));
    let mut sources: super::Sources = members.iter().flat_map(|member| member.sources.iter().copied()).collect();
    sources.sort_unstable();
    sources.dedup();
    DraftFace { face, sources, is_new: true, wall: members[0].wall }
}

/// Whether two faces could not become one without losing a name or a colour.
fn labels_conflict(a: &Label, b: &Label) -> bool {
    a.name().zip(b.name()).is_some_and(|(a, b)| a != b) || a.colour().zip(b.colour()).is_some_and(|(a, b)| a != b)
}
