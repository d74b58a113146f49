//! Carries the names and colours of the operands' solids over to the result. Faces bring their own.

use mortice_brep::{Body, Label};
use mortice_tree::{Operation, Tree};

use crate::outcome::{Fragments, Origin, Outcome};

/// Gives each solid the colour of the first solid whose material it has, and the first name among those.
///
/// A face with no colour takes that of the solid that it came from.
pub(crate) fn inherit(outcome: Outcome, operands: &[&Body], tree: &Tree) -> Outcome {
    if operands.iter().flat_map(|body| body.solids()).all(|solid| solid.label.is_empty()) {
        return outcome;
    }
    let mut adds = vec![false; operands.len()];
    mark_adding(tree, true, &mut adds);
    let owners: Vec<Vec<usize>> = operands.iter().map(|body| solid_of_each_face(body)).collect();
    let owner = |origin: &Origin| (origin.operand, owners[origin.operand][origin.face.index()]);
    let label = |(operand, solid): (usize, usize)| operands[operand].solids().get(solid).map(|solid| &solid.label);

    let Outcome { mut body, origins, .. } = outcome;
    let inherited: Vec<Label> = (body.solids().iter())
        .map(|solid| {
            let all = solid.shells.iter().flatten().flat_map(|face| &origins[face.index()]);
            let sources = all.filter(|origin| adds[origin.operand]).map(owner);
            let first = sources.clone().min().and_then(label);
            let named = sources.filter(|&source| label(source).and_then(Label::name).is_some()).min().and_then(label);
            named.cloned().unwrap_or_default().with_colour(first.and_then(Label::colour))
        })
        .collect();
    body.solid_labels_mut().zip(inherited).for_each(|(label, inherited)| *label = inherited);
    for (own, origins) in body.face_labels_mut().zip(&origins).filter(|(own, _)| own.colour().is_none()) {
        if let Some(colour) = origins.iter().find_map(|origin| label(owner(origin))?.colour()) {
            *own = own.with_colour(colour);
        }
    }
    Outcome { body, origins, ..outcome }
}

/// Gives each cell the label of the first solid that it lies in. A face that parts share has each one's own label.
pub(crate) fn inherit_in_cells(mut all: Fragments, operands: &[&Body]) -> Fragments {
    let owners: Vec<Vec<usize>> = operands.iter().map(|body| solid_of_each_face(body)).collect();
    for (cell, fragment) in all.complex.cells().iter().zip(&mut all.fragments) {
        let origins = || cell.cofaces().map(|coface| &all.origins[coface.face.index()]);
        for (label, origins) in fragment.body.face_labels_mut().zip(origins()) {
            if let Some(own) = origins.iter().find(|origin| fragment.operands.contains(&origin.operand)) {
                label.clone_from(&operands[own.operand].faces()[own.face].label);
            }
        }
        let first = fragment.operands[0];
        let on_first = origins().flatten().find(|origin| origin.operand == first);
        let solid = &operands[first].solids()[on_first.map_or(0, |origin| owners[first][origin.face.index()])];
        fragment.body.solid_labels_mut().for_each(|label| label.clone_from(&solid.label));
    }
    for (label, fragment) in all.complex.cell_labels_mut().zip(&all.fragments) {
        label.clone_from(&fragment.body.solids()[0].label);
    }
    all
}

/// Marks the operands that bring material, as opposed to those that only take it away.
fn mark_adding(tree: &Tree, is_adding: bool, adds: &mut [bool]) {
    match tree {
        Tree::Operand(index) if (*index as usize) < adds.len() => adds[*index as usize] |= is_adding,
        Tree::Node(operation, children) => {
            for (place, child) in children.iter().enumerate() {
                mark_adding(child, is_adding != (*operation == Operation::Difference && place > 0), adds);
            }
        }
        _ => {}
    }
}

fn solid_of_each_face(body: &Body) -> Vec<usize> {
    let mut owners = vec![usize::MAX; body.faces().len()];
    for (index, solid) in body.solids().iter().enumerate() {
        solid.shells.iter().flatten().for_each(|face| owners[face.index()] = index);
    }
    owners
}
