//! Finds which operands are on either side of each piece, and so which pieces bound the result.
//!
//! Pieces that are joined across edges that nothing else touches form a patch, which is wholly inside, outside or on
//! each other operand. The direction of a crossing edge tells which at no cost. Pieces with the same edges on one
//! surface are on each other. A ray settles the rest.
//!
//! This stage needs every curve in which the operands cross, since a missing one would join two patches. Crossing edges
//! that disagree show that, and are an error. It leaves one [`Wall`] for each set of coincident pieces that is kept,
//! with the solids on both its sides.

mod classifier;
mod formula;

use mortice_brep::FaceId;
use mortice_parallel::prelude::*;
use mortice_tree::Tree;
use smallvec::SmallVec;

use self::classifier::{Classifier, CoincidentFaces, Labels, Side};
pub(crate) use self::formula::Formula;
use crate::batch;
use crate::error::BooleanError;
use crate::imprint::EdgeGraph;
use crate::model::Model;
use crate::sets::Sets;
use crate::split::FacePiece;

/// The solids that hold some part of space, as their operands in order.
pub(crate) type Holders = SmallVec<[usize; 2]>;

/// A piece that stands for all those that coincide with it.
pub(crate) struct Wall {
    pub piece: FacePiece,
    /// The other operands' faces that it stands for too.
    pub coincident: CoincidentFaces,
    /// The solids that hold the space behind it, and the space that its outward normal points into.
    pub sides: [Holders; 2],
}

impl Wall {
    /// Its own input face, and then the faces that coincide with it.
    pub fn sources(&self) -> impl Iterator<Item = FaceId> + '_ {
        std::iter::once(self.piece.source).chain(self.coincident.iter().copied())
    }
}

/// The pieces that bound the value of `tree`, each facing out of it.
pub(crate) fn boundary(
    model: &Model,
    graph: &EdgeGraph,
    pieces: Vec<FacePiece>,
    tree: &Tree,
) -> Result<Vec<Wall>, BooleanError> {
    let formula = Formula::new(tree, model.operand_bounds.len());
    let outward = |sides: &[Holders; 2]| {
        let [behind, ahead] = sides.each_ref().map(|holders| formula.holds(holders.iter().copied()));
        (behind != ahead).then_some(ahead)
    };
    select(model, graph, pieces, |_| true, outward)
}

/// All the pieces of the operands that are `wanted`.
pub(crate) fn walls(
    model: &Model,
    graph: &EdgeGraph,
    pieces: Vec<FacePiece>,
    wanted: impl Fn(usize) -> bool + Sync,
) -> Result<Vec<Wall>, BooleanError> {
    select(model, graph, pieces, wanted, |_| Some(false))
}

/// Of a patch that is kept: whether it is turned over, the faces that coincide with it, and its sides before that.
type Fate = (bool, CoincidentFaces, [Holders; 2]);

/// `fate` says from the sides of a patch whether to turn it over, or nothing to leave it out.
fn select(
    model: &Model,
    graph: &EdgeGraph,
    pieces: Vec<FacePiece>,
    wanted: impl Fn(usize) -> bool + Sync,
    fate: impl Fn(&[Holders; 2]) -> Option<bool> + Sync,
) -> Result<Vec<Wall>, BooleanError> {
    let _span = tracing::debug_span!("classify").entered();
    let classifier = Classifier::new(model, graph, &pieces);
    let operand = |patch: &[usize]| model.operand(pieces[patch[0]].source);
    let mut patches = patches(graph, &pieces);
    patches.retain(|patch| wanted(operand(patch)));
    let judged = |patch: &Vec<usize>| {
        let (own, mut coincident) = (operand(patch), CoincidentFaces::new());
        let labels = classifier.labels(patch, &mut coincident)?;
        // Of coincident pieces, the first operand's stands for all.
        if coincident.iter().map(|&face| model.operand(face)).any(|other| other < own && wanted(other)) {
            return Ok(None);
        }
        let sides = sides(model, own, &labels);
        Ok(fate(&sides).map(|flip| (flip, coincident, sides)))
    };
    let fates: Vec<Result<_, BooleanError>> = patches.par_iter().with_min_len(batch::COSTLY).map(judged).collect();
    let fates = fates.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut of_pieces = vec![None; pieces.len()];
    for (patch, fate) in patches.iter().zip(&fates) {
        patch.iter().for_each(|&piece| of_pieces[piece] = fate.as_ref());
    }
    let keep = |(mut piece, fate): (FacePiece, Option<&Fate>)| {
        let (flip, coincident, mut sides) = fate?.clone();
        if flip {
            piece.face = piece.face.flipped();
            sides.reverse();
        }
        Some(Wall { piece, coincident, sides })
    };
    Ok(pieces.into_iter().zip(of_pieces).filter_map(keep).collect())
}

/// The pieces, in sets that are joined across edges which no other operand touches.
fn patches(graph: &EdgeGraph, pieces: &[FacePiece]) -> Vec<Vec<usize>> {
    let (mut sets, mut owners) = (Sets::new(pieces.len()), vec![None; graph.edges.len()]);
    for (index, piece) in pieces.iter().enumerate() {
        for coedge in piece.face.coedges().filter(|coedge| !graph.is_contact[coedge.edge.index()]) {
            sets.join(index, *owners[coedge.edge.index()].get_or_insert(index));
        }
    }
    sets.groups()
}

/// The solids behind and ahead of a patch of operand `own`.
fn sides(model: &Model, own: usize, labels: &Labels) -> [Holders; 2] {
    [Side::Along, Side::Against].map(|on| {
        let all = labels.iter().copied().chain([(own, Side::Along)]);
        let holding = all.filter(|&(operand, side)| !model.is_sheet[operand] && [Side::Inside, on].contains(&side));
        let mut holders: Holders = holding.map(|label| label.0).collect();
        holders.sort_unstable();
        holders
    })
}
