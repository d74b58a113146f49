//! A quick look at a site: the result must have a face there just if the tree's value differs between the two sides.
//!
//! It takes no care over thin walls or nearby edges, so what it suspects has to be confirmed by probes.

use glam::DVec2;
use mortice_brep::{Face, FaceId};
use mortice_geom::Bounds;
use mortice_tree::Tree;
use smallvec::SmallVec;

use super::sites::Site;
use super::{Claim, Given};
use crate::classify::Holders;

/// Faces through one point whose normals have a smaller cosine cross there, and are not coincident. The limit of 26
/// degrees is loose, since a wrong guess only makes a suspect for the probes to clear.
const COINCIDENT_COSINE: f64 = 0.9;

/// Whether the points just behind and just ahead of a site are inside a solid.
type Sides = [bool; 2];

/// The operands' faces that pass through a site, with its parameters on each.
pub(super) type Through = SmallVec<[(FaceId, DVec2); 2]>;

/// What the operands and the tree say of a site.
pub(crate) struct Expectation<'a> {
    pub(super) site: Site<'a>,
    through: Through,
    /// Nothing if that is unclear.
    sides: Option<Sides>,
}

pub(super) struct Screen<'a> {
    claim: &'a Claim<'a>,
    /// Each operand face with each face of the result that came from it, in order.
    descendants: Vec<(FaceId, FaceId)>,
}

impl<'a> Expectation<'a> {
    pub(super) fn at(given: &Given, tree: &Tree, site: Site<'a>) -> Self {
        let through = faces_through(given, &site);
        let value = |holders: Holders| tree.contains(&|operand| holders.contains(&(operand as usize)));
        let sides = holders_beside(given, &site, &through).map(|holders| holders.map(value));
        Self { site, through, sides }
    }
}

impl<'a> Screen<'a> {
    pub fn new(claim: &'a Claim<'a>) -> Self {
        let pairs = claim.origins.iter().enumerate().flat_map(|(face, origins)| {
            origins.iter().map(move |&origin| (claim.operands.face(origin), FaceId::new(face)))
        });
        let mut descendants: Vec<_> = pairs.collect();
        descendants.sort_unstable();
        Self { claim, descendants }
    }

    pub fn suspects(&self, Expectation { site, through, sides: expected }: &Expectation) -> bool {
        let Some(expected) = *expected else { return true };
        let sources = through.iter().map(|found| found.0).filter(|&face| face != site.source).chain([site.source]);
        let mut candidates: SmallVec<[FaceId; 8]> = sources.flat_map(|source| self.pieces_near(source, site)).collect();
        candidates.sort_unstable();
        candidates.dedup();
        let result = self.claim.result;
        let mut found = candidates.into_iter().filter_map(|id| {
            let (face, surface) = (&result.faces[id], result.faces[id].surface());
            let uv = if surface == site.surface { site.uv } else { surface.project(site.point) };
            (site.on_result == Some(id) || result.contains(id, uv)).then(|| sides(face, uv, site))
        });
        match found.next() {
            None => expected[0] != expected[1],
            Some(sides) => sides != Some(expected) || found.next().is_some(),
        }
    }

    /// The faces of the result that came from `source` and may reach the site.
    fn pieces_near(&self, source: FaceId, site: &Site) -> impl Iterator<Item = FaceId> {
        let first = self.descendants.partition_point(|pair| pair.0 < source);
        let pieces = self.descendants[first..].iter().take_while(move |pair| pair.0 == source).map(|pair| pair.1);
        let around = Bounds::around(site.point, self.claim.clearance_of(source, site));
        pieces.filter(move |face| self.claim.result.index.bounds[face.index()].overlaps(around))
    }
}

pub(super) fn faces_through(given: &Given, site: &Site) -> Through {
    let (operands, faces) = (&given.operands, given.operands.faces);
    let (own, margin) = (operands.range(operands.origin(site.source).operand), given.clearance_of(site.source, site));
    let foot = |face: FaceId| {
        if face == site.source && site.on_result.is_none() {
            return Some((face, site.uv));
        }
        let uv = match faces.faces[face].surface() == site.surface {
            true => site.uv,
            false if own.contains(&face.index()) && face != site.source => return None,
            false => faces.foot_within(face, site.point, given.clearance_of(face, site).max(margin))?,
        };
        faces.contains(face, uv).then_some((face, uv))
    };
    let around = Bounds::around(site.point, margin);
    faces.index.overlapping_in(operands.near(around), around).into_iter().filter_map(foot).collect()
}

/// The solids just behind and just ahead of a site. Nothing if that is unclear.
pub(super) fn holders_beside(given: &Given, site: &Site, through: &Through) -> Option<[Holders; 2]> {
    let (operands, faces) = (&given.operands, given.operands.faces);
    let mut known: SmallVec<[(usize, Sides); 4]> = SmallVec::new();
    for &(face, uv) in through {
        known.push((operands.origin(face).operand, sides(&faces.faces[face], uv, site)?));
    }
    for operand in operands.near(Bounds::around(site.point, 0.0)) {
        if !operands.bodies[operand].is_sheet() && known.iter().all(|known| known.0 != operand) {
            known.push((operand, [faces.operand_encloses(operand, site.point, operands.bounds[operand])?; 2]));
        }
    }
    known.retain(|known| !operands.bodies[known.0].is_sheet());
    known.sort_unstable();
    Some([0, 1].map(|side| known.iter().filter(|known| known.1[side]).map(|known| known.0).collect()))
}

/// On which side of the site the solid of a face through it is. Nothing if the face crosses the site's own.
pub(super) fn sides(face: &Face, uv: DVec2, site: &Site) -> Option<Sides> {
    let cosine = face.normal(uv).dot(site.normal);
    (cosine.abs() > COINCIDENT_COSINE).then_some([cosine > 0.0, cosine < 0.0])
}
