//! Adds one solid to cells that are finished.
//!
//! Where three operands are tangent in one place, the decisions of one pass can contradict each other. The walls of the
//! finished cells are taken as one sheet, so that only two operands meet.

use mortice_brep::Body;

use super::pipeline::{Arrangement, arrange};
use super::retry;
use crate::assemble;
use crate::classify::{Holders, Wall};
use crate::error::{BooleanError, BooleanErrorKind};
use crate::imprint::EdgeGraph;
use crate::model::{Model, widening};
use crate::options::Tolerances;
use crate::outcome::{Fragments, Origin};
use crate::query::Locator;
use crate::query::sample::samples;

/// The places of the two operands of a step.
const WALLS: usize = 0;
const SOLID: usize = 1;

/// The cells of all `operands`, from the `earlier` ones of all but the solid at place `added`.
pub(super) fn insert(
    earlier: &Fragments,
    operands: &[&Body],
    added: usize,
    tolerances: Tolerances,
) -> Result<Fragments, BooleanError> {
    let holders =
        |cell: Option<usize>| cell.map_or_else(Holders::new, |cell| earlier.fragments[cell].operands[..].into());
    let sides: Vec<[Holders; 2]> =
        earlier.complex.cells_by_face().into_iter().map(|cells| cells.map(holders)).collect();
    let bounds = operands[added].rough_bounds();
    let near = (0..operands.len()).filter(|&place| place != added && operands[place].rough_bounds().overlaps(bounds));
    let locators: Vec<_> = near.map(|place| (place, Locator::new(operands[place], tolerances.exact))).collect();

    let (vertices, edges, faces) = earlier.complex.walls().clone().into_parts();
    let faces = faces.into_iter().map(|face| assemble::without_slits(face, &edges)).collect();
    let pair = [&Body::from_used(&vertices, &edges, faces, Vec::new()), operands[added]];
    let mut all = retry::until_done(&pair, tolerances, |attempt| {
        let Arrangement { model, graph, mut walls, repairs } = arrange(&pair, attempt, |_| true)?;
        for wall in &mut walls {
            let before = match model.origins[wall.piece.source.index()] {
                Origin { operand: WALLS, face } => sides[face.index()].clone(),
                _ => holders_around(wall, &model, &graph, &locators).map(|holders| [holders.clone(), holders])?,
            };
            for (side, mut holders) in wall.sides.iter_mut().zip(before) {
                holders.extend(side.contains(&SOLID).then_some(added));
                holders.sort_unstable();
                *side = holders;
            }
        }
        Ok(Fragments { repairs, widenings: widening::all(&model), ..assemble::fragments(&model, graph, walls)? })
    })?;
    let given = |origin: &Origin| match origin.operand {
        WALLS => earlier.origins[origin.face.index()].clone(),
        _ => vec![Origin { operand: added, ..*origin }],
    };
    all.origins.iter_mut().for_each(|origins| *origins = origins.iter().flat_map(given).collect());
    all.repairs.extend_from_slice(&earlier.repairs);
    all.widenings.extend_from_slice(&earlier.widenings);
    Ok(all)
}

/// The earlier solids that hold a wall which is on none of theirs.
fn holders_around(
    wall: &Wall,
    model: &Model,
    graph: &EdgeGraph,
    locators: &[(usize, Locator)],
) -> Result<Holders, BooleanError> {
    let mut holders = Holders::new();
    for (operand, locator) in locators {
        let inside = samples(&wall.piece.face, &graph.edges).find_map(|sample| locator.encloses(sample.point));
        let (source, kind) = (wall.piece.source, BooleanErrorKind::UnclearSide);
        let undecided = || model.error(kind, &[source], model.index.bounds[source.index()].centre());
        holders.extend(inside.ok_or_else(undecided)?.then_some(*operand));
    }
    Ok(holders)
}
