//! Outer shells must face outwards, and voids inwards.

use mortice_brep::{FaceId, Shell};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;

use super::Claim;
use super::sites::Site;
use crate::batch;
use crate::error::{BooleanError, BooleanErrorKind};

/// `sites` holds a point of each shell, in the order of the solids, where one was found.
pub(super) fn check(claim: &Claim, sites: &[Option<Site>]) -> Result<(), BooleanError> {
    let shells: Vec<(usize, &Shell)> =
        claim.body.solids().iter().flat_map(|solid| solid.shells.iter().enumerate()).collect();
    let mut owners = vec![0; claim.body.faces().len()];
    for (owner, (_, shell)) in shells.iter().enumerate() {
        shell.iter().for_each(|face| owners[face.index()] = owner);
    }
    let fault = |owner: usize| {
        let ((place, shell), site) = (shells[owner], sites[owner]?);
        let is_outer = place == 0;
        let bounds = shell.iter().fold(Bounds::EMPTY, |all, face| all.union(claim.result.index.bounds[face.index()]));
        let seen = claim.result.faces_outwards(site.point, bounds, |face: FaceId| owners[face.index()] == owner);
        if seen == Some(is_outer) || has_positive_volume(claim, shell, bounds)? == is_outer {
            return None;
        }
        let kind = if is_outer { BooleanErrorKind::InvertedShell } else { BooleanErrorKind::InvertedVoid };
        Some(claim.error(kind, site.source, site.point))
    };
    let faults: Vec<BooleanError> =
        (0..shells.len()).into_par_iter().with_min_len(batch::MODERATE).filter_map(fault).collect();
    faults.into_iter().next().map_or(Ok(()), Err)
}

/// Nothing if the shell is so thin that its gaps could change the sign.
fn has_positive_volume(claim: &Claim, shell: &Shell, bounds: Bounds) -> Option<bool> {
    let (index, mut volume, mut doubt) = (claim.result.index, 0.0, 0.0);
    for &face in shell {
        let measures = claim.result.faces[face].measures(claim.result.edges, bounds.centre());
        volume += measures.volume;
        doubt += measures.area.abs() * claim.clearance(index.gaps[face.index()], index.bounds[face.index()]);
    }
    (volume.abs() > doubt).then_some(volume > 0.0)
}
