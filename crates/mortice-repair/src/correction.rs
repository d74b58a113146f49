//! What a repair did.

use glam::DVec3;

use crate::graph::{LinkId, NodeId};

/// A defect that was mended by making two nodes one, or by linking them. `Vertex` is the caller's id for a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correction<Vertex> {
    /// What was wrong.
    pub defect: Defect<Vertex>,
    /// The node that was kept and the one that was merged into it, or the two ends of a detour.
    pub nodes: [NodeId; 2],
    /// Where the first of them now is.
    pub position: DVec3,
}

/// The defects that can be mended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Defect<Vertex> {
    /// Two links failed to meet where they pass from one face to the next.
    Disconnection,
    /// A short link stood where two edges merely touch.
    #[non_exhaustive]
    ShortLink {
        /// The link that was removed.
        link: LinkId,
    },
    /// A short link cut off a corner that the curve really passes through.
    #[non_exhaustive]
    CutCorner {
        /// The link that was removed.
        link: LinkId,
        /// The operand's vertex that now stands for its ends.
        corner: Vertex,
    },
    /// A link ended in mid-air, and a new one carries on from there. Its two nodes stay apart.
    #[non_exhaustive]
    LooseEnd {
        /// The place of the new link among those that were offered.
        detour: usize,
    },
}

impl<Vertex> Correction<Vertex> {
    /// The same with plain numbers for its ids. `number` gives that of a vertex.
    pub fn numbered(self, number: impl FnOnce(Vertex) -> usize) -> Repair {
        let kind = match self.defect {
            Defect::Disconnection => RepairKind::Reconnected,
            Defect::ShortLink { link } => RepairKind::Collapsed { link: link.0 },
            Defect::CutCorner { link, corner } => RepairKind::MovedToCorner { link: link.0, corner: number(corner) },
            Defect::LooseEnd { detour } => RepairKind::Extended { detour },
        };
        Repair { kind, nodes: self.nodes.map(NodeId::index), position: self.position }
    }
}

/// A [`Correction`] with plain numbers for its ids.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repair {
    /// What was wrong.
    pub kind: RepairKind,
    /// The node that was kept, and the one that was merged into it.
    pub nodes: [usize; 2],
    /// Where they now are.
    pub position: DVec3,
}

/// A [`Defect`] with plain numbers for its ids, named after its repair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairKind {
    /// Two links failed to meet where they pass from one face to the next.
    Reconnected,
    /// A short link stood where two edges merely touch.
    #[non_exhaustive]
    Collapsed {
        /// The link that was removed.
        link: usize,
    },
    /// A short link cut off a corner that the curve really passes through.
    #[non_exhaustive]
    MovedToCorner {
        /// The link that was removed.
        link: usize,
        /// The corner that now stands for its ends.
        corner: usize,
    },
    /// A link ended in mid-air, and a new one carries on from there. Its two nodes stay apart.
    #[non_exhaustive]
    Extended {
        /// The place of the new link among those that were offered.
        detour: usize,
    },
}
