//! Classifies points beside a site against the operands and the tree, and compares that with the result.

use glam::DVec3;
use mortice_geom::Bounds;
use mortice_tree::Tree;

use super::Claim;
use super::boundary::Boundary;
use super::sites::Site;
use crate::classify::Holders;
use crate::error::{BooleanError, BooleanErrorKind};

/// How far probes are from their site, in clearances. The first is just beyond the site's own clearance, to fit within
/// thin faults. The others grow by empirical steps, to clear the wider gaps of faces nearby in few tries.
pub(super) const OFFSETS: [f64; 4] = [1.3, 5.0, 40.0, 600.0];

/// How many of the six rays must contradict the tree. Beside a missing face only those that pass through the hole do.
const QUORUM: usize = 3;

/// How many rays decide whether the others are worth casting. One of an opposite pair heads for the site's face.
const FIRST_RAYS: usize = 2;

/// Probes either side of each site, at the first offset that is clear of every boundary.
pub(super) fn check(claim: &Claim, tree: &Tree, sites: &[&Site]) -> Result<(), BooleanError> {
    if sites.is_empty() {
        return Ok(());
    }
    let result = result_boundary(claim);
    for site in sites {
        let clearance = claim.clearance_of(site.source, site);
        for side in [-clearance, clearance] {
            let mut points = OFFSETS.into_iter().map(|offset| site.point + offset * side * site.normal);
            let is_clear = |&point: &DVec3| is_clear_of_operands(claim, point) && result.is_clear_of(point);
            if let Some(point) = points.find(is_clear)
                && let Some(kind) = fault(claim, tree, &result, point)
            {
                return Err(claim.error(kind, site.source, point));
            }
        }
    }
    Ok(())
}

/// What is wrong with the result at a point that is clear of every boundary.
fn fault(claim: &Claim, tree: &Tree, result: &Boundary, point: DVec3) -> Option<BooleanErrorKind> {
    let likely = expected(claim, tree, point, 1)?;
    if result.windings(point).take(FIRST_RAYS).all(|winding| winding == likely) {
        return None;
    }
    let expected = expected(claim, tree, point, usize::MAX)?;
    let found = result.windings(point).filter(|&winding| winding != expected).nth(QUORUM - 1)?;
    Some(match found {
        2.. => BooleanErrorKind::DoubledMaterial,
        1 => BooleanErrorKind::SurplusMaterial,
        _ if expected == 1 => BooleanErrorKind::MissingMaterial,
        _ => BooleanErrorKind::OpenBoundary,
    })
}

/// One if `point` belongs in the result, else zero.
fn expected(claim: &Claim, tree: &Tree, point: DVec3, rays: usize) -> Option<i32> {
    let holders = holders(claim, point, rays)?;
    Some(i32::from(tree.contains(&|operand| holders.contains(&(operand as usize)))))
}

pub(super) fn is_clear_of_operands(claim: &Claim, point: DVec3) -> bool {
    operands_near(claim, point).all(|operand| operand.1.is_clear_of(point))
}

/// The solids that hold `point`. Nothing unless up to `rays` rays agree on each.
pub(super) fn holders(claim: &Claim, point: DVec3, rays: usize) -> Option<Holders> {
    let mut holders = Holders::new();
    for (operand, boundary) in operands_near(claim, point).filter(|operand| !operand.1.body.is_sheet()) {
        let mut windings = boundary.windings(point).take(rays);
        // Where an operand overlaps itself, the tree has no value.
        let winding = windings.next().filter(|winding| (0..=1).contains(winding))?;
        if windings.any(|other| other != winding) {
            return None;
        }
        holders.extend((winding == 1).then_some(operand));
    }
    Some(holders)
}

fn operands_near<'a>(claim: &'a Claim, point: DVec3) -> impl Iterator<Item = (usize, Boundary<'a>)> {
    let (operands, widest) = (&claim.operands, claim.widest_clearance);
    operands.near(Bounds::around(point, widest)).into_iter().map(move |operand| {
        let (body, bounds) = (operands.bodies[operand], operands.bounds[operand]);
        (operand, Boundary { claim, body, faces: operands.faces, operand: Some(operand), bounds })
    })
}

fn result_boundary<'a>(claim: &'a Claim) -> Boundary<'a> {
    let faces = claim.result;
    let bounds = faces.index.bounds.iter().copied().fold(Bounds::EMPTY, Bounds::union);
    Boundary { claim, body: claim.body, faces, operand: None, bounds }
}
