//! Joining pieces into curves that meet only at their ends.
//!
//! Methods work cell by cell and patch by patch, so a curve along a border comes twice, and a singular point comes as a
//! tangle of stubs. Each point knows how far the tolerance blurs it, and what cannot be told apart is made one.

mod chain;
mod graph;
mod split;

use chain::Chain;
use graph::Graph;
use mortice_geom::{Bounds, BoxTree};

use super::findings::{Findings, Station};
use super::{ContactKind, Limits, Unsettled};

/// The curves, isolated points and overlap that some findings amount to.
pub(super) struct Joined {
    pub curves: Vec<(Vec<Station>, ContactKind, bool)>,
    pub points: Vec<Station>,
    pub overlap: bool,
}

pub(super) fn join(findings: &Findings<'_>, limits: &Limits) -> Result<Joined, Unsettled> {
    if let Some(unsettled) = &findings.unsettled {
        return Err(unsettled.clone());
    }
    let chains = concatenate(findings.pieces.iter().map(Chain::of).collect());
    let mut spots = findings.spots.clone();
    let chains = split::at_nodes(chains, &mut spots, limits);
    for chain in &chains {
        let (from, to) = (chain.end(0), chain.end(1));
        tracing::trace!(?chain.contact, ?chain.loose, %from.point, from.width, %to.point, to.width, "chain");
    }
    spots.iter().for_each(|spot| tracing::trace!(?spot.rank, %spot.station.point, spot.radius, "spot"));
    Graph::new(chains, spots, limits).settle()
}

/// Strings together the pieces that plainly go on from each other.
fn concatenate(chains: Vec<Chain<'_>>) -> Vec<Chain<'_>> {
    let ball = |end: usize| {
        let station = chains[end / 2].end(end % 2);
        Bounds::around(station.point, 0.25 * station.width)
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
