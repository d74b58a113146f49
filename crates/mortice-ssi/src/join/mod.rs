//! Joining pieces into curves that meet only at their ends.
//!
//! Methods work cell by cell and patch by patch, so a curve along a border comes twice, and a singular point comes as a
//! tangle of stubs. Each point knows how wide the tolerance makes it, and what cannot be told apart is made one.

mod chain;
mod graph;
mod split;

use chain::Chain;
use graph::ChainGraph;
use mortice_geom::{Bounds, BoxTree};

use crate::findings::Findings;
use crate::findings::pair::CommonPoint;
use crate::options::Limits;
use crate::result::{ContactKind, Unsettled};

/// Ends within this share of their widths are plainly one point. Those further apart are left to the graph, which knows
/// what else is near.
const SAME_END: f64 = 0.25;

/// The curves, isolated points and overlap that some findings amount to.
pub(crate) struct Joined {
    pub curves: Vec<(Vec<CommonPoint>, ContactKind, bool)>,
    pub points: Vec<CommonPoint>,
    pub overlap: bool,
}

pub(crate) fn join(findings: &Findings<'_>, limits: &Limits) -> Result<Joined, Unsettled> {
    if let Some(unsettled) = &findings.unsettled {
        return Err(unsettled.clone());
    }
    let chains = concatenate(findings.pieces.iter().map(Chain::of).collect());
    let mut point_contacts = findings.point_contacts.clone();
    let chains = split::at_junctions(chains, &mut point_contacts, limits);
    for chain in &chains {
        let (from, to) = (chain.end(0), chain.end(1));
        tracing::trace!(?chain.contact, ?chain.loose, %from.point, from.width, %to.point, to.width, "chain");
    }
    point_contacts
        .iter()
        .for_each(|contact| tracing::trace!(?contact.rank, %contact.common.point, contact.radius, "point contact"));
    ChainGraph::new(chains, point_contacts, limits).settle()
}

/// Strings together the pieces that plainly go on from each other.
fn concatenate(chains: Vec<Chain<'_>>) -> Vec<Chain<'_>> {
    let ball = |end: usize| {
        let common = chains[end / 2].end(end % 2);
        Bounds::around(common.point, SAME_END * common.width)
    };
    let tree = BoxTree::new((0..2 * chains.len()).map(ball));
    let only_neighbours: Vec<Option<usize>> = (0..2 * chains.len())
        .map(|end| match tree.overlapping(ball(end))[..] {
            [a, b] => Some(a + b - end),
            _ => None,
        })
        .collect();
    let partners: Vec<Option<usize>> = (only_neighbours.iter().enumerate())
        .map(|(end, other)| {
            other.filter(|&other| {
                let (a, b) = (&chains[end / 2], &chains[other / 2]);
                let is_mutual = only_neighbours[other] == Some(end);
                is_mutual && a.is_outline() == b.is_outline() && a.goes_on_as(end % 2, b, other % 2)
            })
        })
        .collect();
    // Open runs start at an end without a partner. What is then left are loops.
    let starts = (0..partners.len()).filter(|&end| partners[end].is_none()).chain(0..partners.len());
    let mut unused: Vec<Option<Chain<'_>>> = chains.into_iter().map(Some).collect();
    let mut take = |end: usize| {
        let mut chain = unused[end / 2].take()?;
        if end % 2 == 1 {
            chain.reverse();
        }
        Some(chain)
    };
    let mut runs = Vec::new();
    for mut entry in starts {
        let Some(mut run) = take(entry) else { continue };
        while let Some((next, chain)) = partners[entry ^ 1].and_then(|next| Some((next, take(next)?))) {
            run.append(chain);
            entry = next;
        }
        runs.push(run);
    }
    runs
}
