//! The cells of a complex as solids, and its free faces as shells.

use std::io;

use mortice_brep::{Body, Cell, Coface, Complex, FaceId};
use mortice_exchange::export::{Atlas, adapted, connected_parts};
use mortice_mesh::DisjointSets;
use rustc_hash::FxHashMap;

use super::corners;
use super::document::{Document, Kind, ShapeId, Use};
use super::walls::Walls;

/// Adds all of a complex, and gives its only solid or else a compound.
pub(super) fn add(document: &mut Document, complex: &Complex) -> io::Result<ShapeId> {
    let adapted = adapted(complex.walls());
    let body = adapted.as_ref().unwrap_or(complex.walls());
    let mut atlas = Atlas::of(body);
    if let Some((face, _)) = atlas.unfolded.uv_faces_with_ids().find(|(_, uv_face)| !uv_face.is_flat) {
        let cause = format!("{} has loops between which no seam fits", body.faces()[face].describe(face));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    corners::untangle(&mut atlas);
    let sides = complex.cells_by_face();
    let mut shells = Shells { walls: Walls::new(document, &atlas), body, sides: &sides };
    let mut members: Vec<ShapeId> = complex.cells().iter().map(|cell| shells.solid(cell)).collect();
    let free: Vec<FaceId> = (0..sides.len()).filter(|&face| sides[face] == [None; 2]).map(FaceId::new).collect();
    members.extend(oriented_sheets(&free, body).iter().map(|sheet| shells.free(sheet)));
    Ok(match members[..] {
        [only] if free.is_empty() => only,
        _ => document.group(Kind::Compound, members.into_iter().map(Use::from)),
    })
}

struct Shells<'a> {
    walls: Walls<'a>,
    body: &'a Body,
    /// The cells on both sides of each face.
    sides: &'a [[Option<usize>; 2]],
}

impl Shells<'_> {
    fn solid(&mut self, cell: &Cell) -> ShapeId {
        let (mut shells, mut inner) = (Vec::new(), Vec::new());
        for shell in &cell.shells {
            let (within, bounding): (Vec<Coface>, Vec<Coface>) = shell
                .iter()
                .partition(|coface| self.sides[coface.face.index()][0] == self.sides[coface.face.index()][1]);
            inner.extend(within.iter().filter(|coface| !coface.reversed).map(|coface| coface.face));
            let reversed: FxHashMap<FaceId, bool> =
                bounding.iter().map(|coface| (coface.face, coface.reversed)).collect();
            let faces: Vec<FaceId> = bounding.iter().map(|coface| coface.face).collect();
            // A shell comes apart where it hung together by a slit, or by a face within the cell.
            for part in connected_parts(&faces, self.body.faces()) {
                shells.push(
                    self.shell(&part, true, |face, uv_face, inwards| uv_face.oriented(inwards != reversed[&face])),
                );
            }
        }
        for part in oriented_sheets(&inner, self.body) {
            shells.push(self.shell(&part, false, |_, uv_face, _| uv_face.internal()));
        }
        self.walls.document.group(Kind::Solid, shells.into_iter().map(Use::from))
    }

    fn free(&mut self, faces: &[FaceId]) -> ShapeId {
        let mut balance = FxHashMap::<_, i32>::default();
        for coedge in faces.iter().flat_map(|&face| self.body.faces()[face].coedges()) {
            *balance.entry(coedge.edge).or_default() += if coedge.reversed { -1 } else { 1 };
        }
        self.shell(faces, balance.values().all(|&excess| excess == 0), |_, uv_face, inwards| uv_face.oriented(inwards))
    }

    /// `used` is given each uv face with its face, and whether the normal of its surface is against the face's.
    fn shell(&mut self, faces: &[FaceId], is_closed: bool, used: impl Fn(FaceId, ShapeId, bool) -> Use) -> ShapeId {
        let mut uses = Vec::with_capacity(faces.len());
        for &face in faces {
            let inwards = self.body.faces()[face].is_reversed();
            uses.extend(self.walls.uv_faces(face).iter().map(|&uv_face| used(face, uv_face, inwards)));
        }
        self.walls.document.group(Kind::Shell { is_closed }, uses)
    }
}

/// Groups `faces` across the edges that just two of them have, in opposite directions.
fn oriented_sheets(faces: &[FaceId], body: &Body) -> Vec<Vec<FaceId>> {
    let coedges =
        (0..).zip(faces).flat_map(|(place, &face)| body.faces()[face].coedges().map(move |coedge| (coedge, place)));
    let mut uses: Vec<_> = coedges.collect();
    uses.sort_unstable();
    let mut sets = DisjointSets::new(faces.len());
    for users in uses.chunk_by(|a, b| a.0.edge == b.0.edge) {
        if let [(first, a), (second, b)] = *users
            && first == second.opposite()
        {
            sets.join(a, b);
        }
    }
    let (mut sheets, mut places) = (Vec::<Vec<FaceId>>::new(), FxHashMap::default());
    for (root, &face) in sets.into_roots().into_iter().zip(faces) {
        let place = *places.entry(root).or_insert(sheets.len());
        sheets.resize_with(sheets.len().max(place + 1), Vec::new);
        sheets[place].push(face);
    }
    sheets
}
