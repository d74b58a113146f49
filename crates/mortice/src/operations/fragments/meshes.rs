//! The cells of meshes, which share their triangles.

use mortice_arrangement::{Fragment as Found, Options as Settings, Precision};
use mortice_csg::{Boundary, Rounding};
use mortice_mesh::{Bounds, Mesh};
use mortice_parallel::prelude::*;
use mortice_parallel::try_map;

use super::Fragment;
use crate::pipeline::attributes::CellDonors;
use crate::pipeline::mesh_pipeline::prepared;
use crate::{Error, Fault, Options, Solid};

const STAGE: &str = "mesh fragments";

/// A cell that is thinner than this share of its coordinates is likely to come of a file in single precision.
const FILM: f64 = f32::EPSILON as f64;

/// The cells, which have no names yet, and the warnings. B-reps among the solids are tessellated.
pub(super) fn cells(solids: &[Solid], options: &Options) -> Result<(Vec<Fragment>, Vec<String>), Error> {
    let quiet = options.without_progress();
    let operands = &try_map(solids, |solid| solid.tessellated(&quiet))?;
    let rounding = most_rounding(operands);
    let boxes: Vec<Bounds> = operands.iter().filter_map(|operand| operand.as_mesh()?.bounds()).collect();
    let contact = rounding.contact_distance(&boxes);
    let asked = contact.unwrap_or(0.0).max(options.tolerance.unwrap_or(0.0));
    let (fragments, used) = fragments(operands, Settings::default().tolerance(asked), options)?;
    // Closing a gap bends faces by as much, which the next operation must allow for.
    let bent = Rounding::of_length(0.5 * used).filter(|_| options.tolerance.is_none()).unwrap_or_default();
    let cells = fragments.into_iter().map(|fragment| {
        let solid = Solid::from_boundary(fragment.boundary).after_cut(rounding.max(bent));
        let parts = fragment.operands.into_iter().map(|operand| operand as usize).collect();
        Fragment { solid, parts, name: String::new(), walls: fragment.walls }
    });
    let cells: Vec<Fragment> = cells.collect();
    let vast = contact.is_none().then(|| {
        "the rounding of the largest coordinates is too coarse for the smallest part, so flush faces may keep films"
            .into()
    });
    let retried = options.tolerance.filter(|_| used != asked).map(|tolerance| {
        format!(
            "features about as large as the tolerance of {tolerance:e} mm could not be joined, so {:e} mm was used",
            used as f32
        )
    });
    let warnings = vast.into_iter().chain(retried).chain(vanished(operands, &cells)).chain(films(&cells)).collect();
    Ok((cells, warnings))
}

/// The same cells, in the same order, with coordinates that `f32` holds.
pub(super) fn in_single_precision(cells: &[Fragment], options: &Options) -> Result<Vec<Fragment>, Error> {
    let solids: Vec<Solid> = cells.iter().map(|cell| cell.solid.clone()).collect();
    let mut narrow = fragments(&solids, Settings::default().precision(Precision::Single), options)?.0.into_iter();
    let cells = (0..).zip(cells).map(|(number, cell)| {
        let Some(Found { mut boundary, walls, .. }) = narrow.next().filter(|it| it.operands == [number]) else {
            let cause = "a cell is too thin for single precision; a tolerance dissolves such films";
            return Err(Error::failed(STAGE, cause, cell.solid.as_mesh().map(|mesh| mesh.corners(0)[0])));
        };
        if let Some(earlier) = cell.solid.sources() {
            boundary.sources.iter_mut().for_each(|source| *source = earlier[source.triangle as usize]);
        }
        let solid = Solid::from_boundary(boundary).with_rounding(cell.solid.rounding);
        Ok(Fragment { solid, walls, ..cell.clone() })
    });
    cells.collect()
}

fn most_rounding(operands: &[Solid]) -> Rounding {
    operands.iter().fold(Rounding::NONE, |most, operand| most.max(operand.rounding))
}

/// The checked cells with their attributes, and the tolerance that gave them.
fn fragments(operands: &[Solid], settings: Settings, options: &Options) -> Result<(Vec<Found>, f64), Error> {
    let donors = CellDonors::of(operands, most_rounding(operands).length(), options);
    let settings = settings.merging(donors.as_ref().map_or(options.merging, |donors| donors.merging(options)));
    let mortice_arrangement::Fragments { cells: mut fragments, tolerance, .. } =
        mortice_arrangement::arrange(&prepared(operands.iter())?, &settings)
            .map_err(|error| Error::failed(STAGE, error, None))?;
    if let Some(donors) = donors {
        fragments.par_iter_mut().for_each(|Found { boundary: Boundary { mesh, sources, .. }, operands, .. }| {
            *mesh = donors.pass_to(std::mem::take(mesh), sources, operands);
        });
    }
    Ok((fragments, tolerance))
}

/// A warning of the operands that have triangles and no cell.
fn vanished(operands: &[Solid], cells: &[Fragment]) -> Option<String> {
    let mut is_lost: Vec<bool> = operands.iter().map(|it| it.as_mesh().is_some_and(|mesh| !mesh.is_empty())).collect();
    cells.iter().flat_map(|cell| &cell.parts).for_each(|&part| is_lost[part] = false);
    let mut lost = operands.iter().zip(is_lost).filter_map(|(operand, is_lost)| operand.as_mesh().filter(|_| is_lost));
    let position = lost.next()?.corners(0)[0];
    let cause =
        format!("{} of the parts had no cell, being empty or thinner than the tolerance; one is", 1 + lost.count());
    Some(Fault::new(cause, Some(position)).to_string())
}

/// A warning of the cells that are hardly there, and that no mesher can fill.
fn films(cells: &[Fragment]) -> Option<String> {
    let is_film = |mesh: &&Mesh| {
        let size = mesh.bounds().map_or(0.0, |bounds| bounds.min.abs().max(bounds.max.abs()).max_element());
        2.0 * mesh.volume() < FILM * size * mesh.area()
    };
    let mut films = cells.iter().filter_map(|cell| cell.solid.as_mesh()).filter(is_film);
    let position = films.next()?.corners(0)[0];
    let cause =
        format!("{} of the cells came out as films, which a larger tolerance dissolves; one is", 1 + films.count());
    Some(Fault::new(cause, Some(position)).to_string())
}
