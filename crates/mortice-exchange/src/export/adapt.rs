//! The same solids in a form that other readers take well.

use glam::DVec3;
use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, FaceId, Loop, Shell, Solid, without_seams};
use mortice_geom::{Curve, Interval, Surface};
use mortice_mesh::DisjointSets;
use rustc_hash::FxHashMap;

/// OpenCASCADE measures an elliptic cylinder wrongly, by up to 2%, once it spans more than about this many radians.
const WIDEST_ELLIPTIC_FACE: f64 = 2.0;

/// Two edges within this share of their length are copies of one curve.
const SAME_CURVE: f64 = 1e-9;

/// The spline that replaces an elliptic cylinder goes beyond its face by this share of the height and this many
/// radians, so that no edge is on its border. One that would then nearly close, within four such margins, is closed
/// instead.
const HEIGHT_MARGIN: f64 = 0.1;
const ANGLE_MARGIN: f64 = 0.05;

/// The same solids without what other readers take badly, or `None` if the body has none of it.
///
/// [Slits](has_slit) are closed, and a wide face on an elliptic cylinder moves to the spline that is the same surface.
pub fn adapted(body: &Body) -> Option<Body> {
    let closed = without_slits(body);
    let body = closed.as_ref().unwrap_or(body);
    let splines: Vec<Option<Face>> = body.faces().iter().map(|face| as_spline(face, body.edges())).collect();
    if splines.iter().all(Option::is_none) {
        return closed;
    }
    let faces = splines.into_iter().zip(body.faces()).map(|(spline, face)| spline.unwrap_or_else(|| face.clone()));
    Some(Body::new(body.vertices().to_vec(), body.edges().to_vec(), faces.collect(), body.solids().to_vec()))
}

/// A wide face on an elliptic cylinder, on the spline that is exactly the same surface.
fn as_spline(face: &Face, edges: &[Edge]) -> Option<Face> {
    let Surface::Extrusion { profile: Curve::Ellipse { .. }, .. } = face.surface() else { return None };
    let uv_box = face.domain(edges).uv_box();
    let (angle, height) = (uv_box[0], uv_box[1].widened(HEIGHT_MARGIN * uv_box[1].length()));
    (angle.length() > WIDEST_ELLIPTIC_FACE).then(|| {
        let room = (Interval::TURN.length() - angle.length()).max(0.0);
        let angle = angle.widened(if room < 4.0 * ANGLE_MARGIN { 0.5 * room } else { ANGLE_MARGIN });
        let spline = face.surface().to_nurbs(uv_box.with(0, angle).with(1, height));
        Face::new(Surface::Nurbs(spline), face.is_reversed(), face.loops().to_vec()).replacing(face)
    })
}

/// Where one face touches another along a line, it runs out along an edge and back along a copy of it.
///
/// No reader accepts such a slit. So the face lets go of both edges, and its two neighbours there share one.
fn without_slits(body: &Body) -> Option<Body> {
    let mut originals: FxHashMap<EdgeId, Coedge> = FxHashMap::default();
    for face in body.faces() {
        for [first, second] in slits(face, body.edges()) {
            let [kept, copy] = if first.edge < second.edge { [first, second] } else { [second, first] };
            originals.insert(copy.edge, Coedge { edge: kept.edge, reversed: kept.reversed == copy.reversed });
        }
    }
    if originals.is_empty() {
        return None;
    }
    let original = |mut coedge: Coedge| {
        while let Some(&original) = originals.get(&coedge.edge) {
            coedge = if coedge.reversed { original.opposite() } else { original };
        }
        coedge
    };
    let closed = |face: &Face| {
        let loops: Vec<Loop> = face.loops().iter().map(|chain| chain.iter().copied().map(original).collect()).collect();
        match loops == face.loops() {
            true => face.clone(),
            false => Face::new(face.surface().clone(), face.is_reversed(), without_seams(&loops).0).replacing(face),
        }
    };
    let faces: Vec<Face> = body.faces().iter().map(closed).collect();
    let parted = |solid: &Solid| {
        let mut parted = solid.clone();
        parted.shells = solid
            .shells
            .iter()
            .flat_map(|shell| largest_first(connected_parts(shell, &faces), &faces, body.edges()))
            .collect();
        parted
    };
    let solids = body.solids().iter().map(parted).collect();
    Some(Body::new(body.vertices().to_vec(), body.edges().to_vec(), faces, solids))
}

/// Whether a face runs out along an edge and back along a copy of it.
pub fn has_slit(face: &Face, edges: &[Edge]) -> bool {
    !slits(face, edges).is_empty()
}

/// The pairs of a face's coedges that follow one curve in opposite directions, on different edges.
fn slits(face: &Face, edges: &[Edge]) -> Vec<[Coedge; 2]> {
    let ends = |coedge: &Coedge| {
        let [a, b] = edges[coedge.edge].vertices;
        [a.min(b), a.max(b)]
    };
    let retraces = |[out, back]: &[Coedge; 2]| {
        let (first, second) = (&edges[out.edge], &edges[back.edge]);
        let same_way = out.reversed != back.reversed;
        let meet = |at: f64| {
            let gap = first.point_at(at).distance(second.point_at(if same_way { at } else { 1.0 - at }));
            gap <= SAME_CURVE * first.rough_length()
        };
        // Off the middle, where two different curves between the same ends are likeliest to cross.
        out.edge != back.edge && out.start(edges) == back.end(edges) && meet(0.3) && meet(0.6)
    };
    let mut coedges: Vec<Coedge> = face.coedges().collect();
    if coedges.len() == 2 && face.loops().len() == 1 && face.surface().periods() == [None; 2] {
        return Vec::new();
    }
    coedges.sort_by_key(ends);
    let mut found = Vec::new();
    for group in coedges.chunk_by(|a, b| ends(a) == ends(b)) {
        let pairs = (1..group.len()).flat_map(|later| group[..later].iter().map(move |&out| [out, group[later]]));
        found.extend(pairs.filter(retraces));
    }
    found
}

/// The parts of a shell that edges hold together.
pub fn connected_parts(shell: &[FaceId], faces: &[Face]) -> Vec<Shell> {
    let mut sets = DisjointSets::new(shell.len());
    let mut users = FxHashMap::default();
    for (place, &face) in (0..).zip(shell) {
        faces[face].coedges().for_each(|coedge| sets.join(place, *users.entry(coedge.edge).or_insert(place)));
    }
    let mut members: Vec<(u32, FaceId)> = sets.into_roots().into_iter().zip(shell.iter().copied()).collect();
    members.sort_unstable();
    members.chunk_by(|a, b| a.0 == b.0).map(|part| part.iter().map(|member| member.1).collect()).collect()
}

/// Sorts the parts of a shell by falling volume: a cavity that touched the wall is now a void.
fn largest_first(mut parts: Vec<Shell>, faces: &[Face], edges: &[Edge]) -> Vec<Shell> {
    if parts.len() > 1 {
        let apex = faces[parts[0][0]].coedges().next().map_or(DVec3::ZERO, |coedge| edges[coedge.edge].point_at(0.0));
        let volume = |part: &Shell| part.iter().map(|&face| faces[face].measures(edges, apex).volume).sum::<f64>();
        parts.sort_by(|a, b| volume(b).total_cmp(&volume(a)));
    }
    parts
}
