//! The result must lie within the box that the tree implies.

use glam::DVec3;
use mortice_brep::FaceId;
use mortice_geom::Bounds;
use mortice_tree::{Operation, Tree};

use super::sites::Site;
use super::{CLEARANCE_FACTOR, Claim};
use crate::error::{BooleanError, BooleanErrorKind};

/// Tests the result's vertices and its `sites`. The boxes of its faces will not do, since they are loose.
pub(super) fn check(claim: &Claim, tree: &Tree, sites: &[Site]) -> Result<(), BooleanError> {
    let (body, operands) = (claim.body, &claim.operands);
    let allowed = |margin: f64| implied(tree, &operands.bounds, margin);
    let anywhere = allowed(CLEARANCE_FACTOR * (claim.tolerance + claim.widest_gap));
    let is_outside = |point: DVec3| {
        !anywhere.contains(point) && !allowed(claim.clearance_at(claim.widest_gap, point)).contains(point)
    };
    let mut corners = body.faces().iter().enumerate().flat_map(|(place, face)| {
        face.coedges().map(move |coedge| (FaceId::new(place), body.vertices()[coedge.start(body.edges())].point))
    });
    let corner = corners.find(|corner| is_outside(corner.1));
    let site = || sites.iter().find(|site| is_outside(site.point)).map(|site| (site.source, site.point));
    match corner.map(|(face, point)| (claim.source(face), point)).or_else(site) {
        Some((source, point)) => Err(claim.error(BooleanErrorKind::OutOfBounds, source, point)),
        None => Ok(()),
    }
}

/// A box around the value of `tree`, if each operand is within `margin` of its box.
fn implied(tree: &Tree, operands: &[Bounds], margin: f64) -> Bounds {
    match tree {
        Tree::Operand(index) => operands.get(*index as usize).map_or(Bounds::EMPTY, |bounds| bounds.widened(margin)),
        Tree::Node(operation, children) => {
            let mut boxes = children.iter().map(|child| implied(child, operands, margin));
            let bounds = match operation {
                Operation::Intersection => boxes.reduce(Bounds::intersection),
                Operation::Difference => boxes.next(),
                _ => boxes.reduce(Bounds::union),
            };
            bounds.filter(|bounds| !bounds.is_empty()).unwrap_or(Bounds::EMPTY)
        }
        _ => operands.iter().copied().fold(Bounds::EMPTY, Bounds::union).widened(margin),
    }
}
