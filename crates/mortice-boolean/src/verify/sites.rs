//! Chooses the points of faces beside which to probe.

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, Face, FaceId, Shell};
use mortice_geom::{Bounds, Surface};

use super::{Claim, Given};
use crate::query::Faces;
use crate::query::sample::samples;

/// The most faces to be probed in each way. What gets past the check of topology spans whole patches, so a few find it.
pub(super) const MAX_PER_KIND: usize = 24;

/// Faces mostly vanish together with their neighbours, so fewer of them are probed.
const MAX_VANISHED: usize = 8;

/// How many sites a free-form face of an operand gets. Other faces get one.
const PER_FREE_FORM_FACE: usize = 3;

/// How many points of a face's uv box are tried for each site.
const TRIES: usize = 4;

/// The steps of Roberts's R3 sequence, which spreads any number of points evenly and hits no round number.
const STEPS: DVec3 = DVec3::new(0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970);

/// A point of a face of the result or of an operand.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// The operand's face that it is on.
    pub source: FaceId,
    /// The face of the result in which it was chosen. Otherwise it was chosen in its source.
    pub on_result: Option<FaceId>,
    pub surface: &'a Surface,
    pub uv: DVec2,
    pub point: DVec3,
    /// The surface's, whichever way the face is turned.
    pub normal: DVec3,
}

impl<'a> Site<'a> {
    pub fn new(source: FaceId, surface: &'a Surface, uv: DVec2) -> Self {
        Self { source, on_result: None, surface, uv, point: surface.point(uv), normal: surface.normal(uv) }
    }
}

/// A site on each shell of the result, in the order of the solids.
pub(super) fn on_shells<'a>(claim: &Claim<'a>) -> Vec<Option<Site<'a>>> {
    let shells = claim.body.solids().iter().flat_map(|solid| &solid.shells);
    shells.map(|shell| cheapest_first(claim.body.faces(), shell).find_map(|face| on_result(claim, face))).collect()
}

/// Sites on the faces that the Boolean has trimmed, merged or turned over.
pub(super) fn on_changed_faces<'a>(claim: &Claim<'a>) -> Vec<Site<'a>> {
    let faces = claim.body.faces();
    let is_changed = |&id: &FaceId| {
        let (face, source) = (&faces[id], &claim.operands.faces.faces[claim.source(id)]);
        // An untouched face shares its geometry with its source.
        !std::ptr::eq(face.surface(), source.surface()) || face.is_reversed() != source.is_reversed()
    };
    let changed = (0..faces.len()).map(FaceId::new).filter(is_changed);
    riskiest(faces, changed, MAX_PER_KIND).filter_map(|face| on_result(claim, face)).collect()
}

/// Sites on the operands' `exposed` faces, within the boxes of other operands.
pub(super) fn near_other_operands<'a>(given: &Given<'a>, exposed: &[FaceId]) -> Vec<Site<'a>> {
    let mut sites = Vec::new();
    for face in riskiest(given.operands.faces.faces, exposed.iter().copied(), MAX_PER_KIND) {
        near_others(given, face, &mut sites);
    }
    sites
}

/// Sites on the operands' faces of which nothing is left, which show what the result lacks.
pub(super) fn on_vanished_faces<'a>(claim: &Claim<'a>) -> Vec<Site<'a>> {
    let Faces { faces, edges, .. } = claim.operands.faces;
    let mut is_left = vec![false; faces.len()];
    claim.origins.iter().flatten().for_each(|&origin| is_left[claim.operands.face(origin).index()] = true);
    let vanished = (0..faces.len()).filter(|&face| !is_left[face]).map(FaceId::new).collect();
    let mut sites = Vec::new();
    for face in spread(vanished, if claim.origins.is_empty() { MAX_PER_KIND } else { MAX_VANISHED }) {
        if claim.origins.is_empty() {
            // Nothing else speaks against an empty result, and what should be left often clings to an edge.
            let beside_edges = samples(&faces[face], edges).take(TRIES);
            sites.extend(beside_edges.map(|sample| Site::new(face, faces[face].surface(), sample.uv)));
        }
        sites.extend(anywhere(face, &faces[face], edges));
    }
    sites
}

/// At most `limit` of the items, from all over the list and in its order.
pub(super) fn spread<T: Copy>(items: Vec<T>, limit: usize) -> Vec<T> {
    if items.len() <= limit {
        return items;
    }
    // An even stride could meet the same face of every copy of a tool.
    let pick = |stratum: usize| {
        let [start, end] = [stratum, stratum + 1].map(|stratum| stratum * items.len() / limit);
        items[start + (fractions(stratum).x * (end - start) as f64) as usize]
    };
    (0..limit).map(pick).collect()
}

/// At most `limit` of the `candidates`. Free-form faces, whose curves are traced and so likelier to be wrong, may take
/// up to two thirds of the places.
pub(super) fn riskiest(
    faces: &[Face],
    candidates: impl Iterator<Item = FaceId>,
    limit: usize,
) -> impl Iterator<Item = FaceId> {
    let (analytic, free_form): (Vec<_>, Vec<_>) = candidates.partition(|&face| faces[face].surface().is_analytic());
    let free_form = spread(free_form, 2 * limit / 3);
    let analytic = spread(analytic, limit - free_form.len());
    free_form.into_iter().chain(analytic)
}

/// A few faces of a shell, analytic ones first.
fn cheapest_first<'a>(faces: &'a [Face], shell: &'a Shell) -> impl Iterator<Item = FaceId> + 'a {
    let of_kind = move |analytic: bool| {
        shell.iter().copied().filter(move |&face| faces[face].surface().is_analytic() == analytic).take(TRIES)
    };
    of_kind(true).chain(of_kind(false))
}

pub(super) fn on_result<'a>(claim: &Claim<'a>, face: FaceId) -> Option<Site<'a>> {
    let site = anywhere(claim.source(face), &claim.body.faces()[face], claim.body.edges())?;
    Some(Site { on_result: Some(face), ..site })
}

fn anywhere<'a>(source: FaceId, face: &'a Face, edges: &[Edge]) -> Option<Site<'a>> {
    let uv_box = face.uv_box(edges);
    let mut tries = (0..TRIES).map(fractions).map(|at| uv_box.at(at.x, at.y));
    let uv = tries.find(|&uv| face.contains(edges, uv)).or_else(|| Some(samples(face, edges).next()?.uv))?;
    Some(Site::new(source, face.surface(), uv))
}

/// Adds sites of an operand's face that are within the boxes of other operands.
fn near_others<'a>(given: &Given<'a>, face: FaceId, sites: &mut Vec<Site<'a>>) {
    let (operands, faces) = (&given.operands, given.operands.faces);
    let (surface, bounds) = (faces.faces[face].surface(), faces.index.bounds[face.index()]);
    let mut others = operands.near(bounds);
    // A box that takes in no more than the boundary of a flat face would give a site on that boundary, where no side is
    // certain.
    let clearance = given.clearance(faces.index.gaps[face.index()], bounds);
    let thin_axes = |bounds: Bounds| (bounds.max - bounds.min).cmple(DVec3::splat(clearance));
    let only_borders = |other: usize| {
        matches!(surface, Surface::Plane { .. })
            && thin_axes(bounds.intersection(operands.bounds[other])) != thin_axes(bounds)
    };
    others.retain(|&mut other| !operands.range(other).contains(&face.index()) && !only_borders(other));
    if others.is_empty() {
        return;
    }
    let attempt = |number: usize| {
        let (at, other) = (fractions(face.index() + number), operands.bounds[others[number % others.len()]]);
        let common = bounds.intersection(other);
        let uv = match surface.is_analytic() {
            true => surface.project(common.min + at * (common.max - common.min)),
            false => faces.faces[face].uv_box(faces.edges).at(at.x, at.y),
        };
        let is_near = surface.is_analytic() || other.contains(surface.point(uv));
        (is_near && faces.contains(face, uv)).then(|| Site::new(face, surface, uv))
    };
    let count = if surface.is_analytic() { 1 } else { PER_FREE_FORM_FACE };
    sites.extend((0..count * TRIES).filter_map(attempt).take(count));
}

/// The point with this number of an even sequence in the unit cube.
fn fractions(number: usize) -> DVec3 {
    // Roberts starts the sequence at the centre of the cube.
    (0.5 + (number + 1) as f64 * STEPS).fract()
}
