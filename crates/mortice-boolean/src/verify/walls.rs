//! Checks that the solids on either side of a wall are the ones that it names.

use glam::DVec2;
use mortice_brep::{Body, FaceId};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;

use super::probes::{OFFSETS, holders, is_clear_of_operands};
use super::screen::{faces_through, holders_beside, sides};
use super::sites::{self, Site};
use super::{Claim, MAX_SUSPECTS, penetration, with_given_faces};
use crate::batch;
use crate::classify::{Holders, Wall};
use crate::error::{BooleanError, BooleanErrorKind};
use crate::imprint::EdgeGraph;
use crate::model::Model;
use crate::outcome::Origin;
use crate::query::FaceIndex;

/// Looks at sites on the walls, and at the peaks of the distance between curved faces, where a lost loop would be.
pub(crate) fn check_walls(
    operands: &[&Body],
    model: &Model,
    graph: &EdgeGraph,
    walls: &[Wall],
) -> Result<(), BooleanError> {
    let _span = tracing::debug_span!("verify").entered();
    let faces = walls.iter().map(|wall| wall.piece.face.clone()).collect();
    let body = Body::new(graph.vertices.clone(), graph.edges.clone(), faces, Vec::new());
    let origins: Vec<Vec<Origin>> =
        walls.iter().map(|wall| wall.sources().map(|face| model.origins[face.index()]).collect()).collect();
    with_given_faces(operands, model, |given| {
        let index = FaceIndex::new(body.faces(), body.edges(), given.tolerance);
        check(&Claim::new(given, &body, &index, &origins), walls)
    })
}

fn check(claim: &Claim, walls: &[Wall]) -> Result<(), BooleanError> {
    let is_exposed = |wall: &FaceId| match claim.operands.bounds[..] {
        [_] => false,
        [a, b] => [a, b].iter().all(|bounds| bounds.overlaps(claim.result.index.bounds[wall.index()])),
        _ => true,
    };
    let exposed = (0..walls.len()).map(FaceId::new).filter(is_exposed);
    // As many as a Boolean of two has, and one more for each operand.
    let limit = 2 * sites::MAX_PER_KIND + claim.operands.bodies.len();
    let chosen: Vec<FaceId> = sites::riskiest(claim.body.faces(), exposed, limit).collect();
    let mut sites = penetration::sites(claim, &claim.operands.exposed_faces());
    sites.extend(
        chosen
            .par_iter()
            .with_min_len(batch::MODERATE)
            .filter_map(|&wall| sites::on_result(claim, wall))
            .collect::<Vec<_>>(),
    );

    let suspect = |site| {
        let through = faces_through(claim, site);
        let (named, found) = (named_at(claim, walls, site, &through)?, holders_beside(claim, site, &through));
        found.is_none_or(|found| found.each_ref() != named).then_some((site, named))
    };
    let suspects = sites.par_iter().with_min_len(batch::MODERATE).filter_map(suspect).collect();
    for (site, named) in sites::spread(suspects, MAX_SUSPECTS) {
        for (side, named) in [-1.0, 1.0].into_iter().zip(named) {
            // A probe any further out might pass through a thin cell.
            let point = site.point + side * OFFSETS[0] * claim.clearance_of(site.source, site) * site.normal;
            if is_clear_of_operands(claim, point)
                && holders(claim, point, usize::MAX).is_some_and(|found| found != *named)
            {
                return Err(claim.error(BooleanErrorKind::WrongCells, site.source, point));
            }
        }
    }
    Ok(())
}

/// What the wall through a site says is behind and ahead of it. Nothing if a probe would pass another wall, or
/// one of the operands' faces `through` the site that this wall does not stand for.
fn named_at<'a>(
    claim: &Claim,
    walls: &'a [Wall],
    site: &Site,
    through: &[(FaceId, DVec2)],
) -> Option<[&'a Holders; 2]> {
    let (faces, clearance) = (claim.result, claim.clearance_of(site.source, site));
    let foot = |wall: FaceId| {
        let is_own_surface = faces.faces[wall].surface() == site.surface;
        let uv = if is_own_surface { site.uv } else { faces.foot_within(wall, site.point, clearance)? };
        faces.contains(wall, uv).then_some((wall, uv))
    };
    let mut near = faces.index.overlapping(Bounds::around(site.point, clearance)).into_iter().filter_map(foot);
    let (wall, uv) = near.next().filter(|_| near.next().is_none())?;
    let is_alone = through.iter().all(|&(face, _)| claim.origins[wall.index()].contains(&claim.operands.origin(face)));
    let [is_along, _] = sides(&faces.faces[wall], uv, site).filter(|_| is_alone)?;
    let [behind, ahead] = &walls[wall.index()].sides;
    Some(if is_along { [behind, ahead] } else { [ahead, behind] })
}
