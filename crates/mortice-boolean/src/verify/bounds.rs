//! The result must lie within the box that the tree implies.

use mortice_brep::FaceId;
use mortice_geom::Bounds;
use mortice_tree::{Operation, Tree};

use super::Claim;
use super::sites::Site;
use crate::BooleanError;

/// Tests the result's vertices and its `sites`. The boxes of its faces will not do, since they are loose.
pub(super) fn check(claim: &Claim, sites: &[Site]) -> Result<(), BooleanError> {
    let Claim { body, operands, .. } = claim;
    let allowed = implied(claim.tree, &operands.bounds, claim.widest_clearance);
    let mut corners = body.faces().iter().enumerate().flat_map(|(place, face)| {
        face.coedges().map(move |coedge| (FaceId::new(place), body.vertices()[coedge.start(body.edges())].point))
    });
    let corner = corners.find(|corner| !allowed.contains(corner.1));
    let site = || sites.iter().find(|site| !allowed.contains(site.point)).map(|site| (site.source, site.point));
    match corner.map(|(face, point)| (claim.source(face), point)).or_else(site) {
        Some((source, point)) => Err(claim.error("a face lies outside the box that the operands allow", source, point)),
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
