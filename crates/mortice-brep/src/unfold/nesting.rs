//! Sorts closed loops into outer ones and holes, and moves each hole into the period of the loop around it.

use glam::DVec2;
use mortice_geom::{Surface, UvBox};

use super::uv_face::{UvFace, UvLoop, UvSide, area, polygon};
use crate::Edge;

/// A loop with less than this share of the largest one's area has none but for rounding.
const NO_AREA: f64 = 1e-9;

/// The points of a hole that vote on where it belongs. Several, since some may lie on the outer loop where it touches.
const PROBES: usize = 5;

/// The votes of a probe inside a polygon. One that is only in its box has one, so all of those together just break
/// ties.
const INSIDE_VOTES: u32 = 10;

/// The uv faces that the loops of `uv_face` bound, none of which touches itself.
pub(super) fn arrange(uv_face: UvFace, edges: &[Edge]) -> Vec<UvFace> {
    if !uv_face.is_flat || uv_face.loops.is_empty() {
        return vec![uv_face];
    }
    let UvFace { surface, loops, .. } = uv_face;
    let loops: Vec<UvLoop> = loops.into_iter().flat_map(|uv_loop| simple_parts(&surface, uv_loop, edges)).collect();
    let uv_face_of = |loops: Vec<UvLoop>| UvFace { surface: surface.clone(), loops, is_flat: true };
    if loops.len() == 1 {
        return vec![uv_face_of(loops)];
    }
    let mut loops: Vec<(f64, UvLoop)> = loops.into_iter().map(|uv_loop| (area(&uv_loop), uv_loop)).collect();
    let largest = (0..loops.len()).max_by(|&a, &b| loops[a].0.total_cmp(&loops[b].0)).unwrap_or(0);
    loops[..=largest].rotate_right(1);
    let least = NO_AREA * loops[0].0.abs();
    // The largest is an outer loop whatever its sign, which on a sliver is noise.
    loops[0].0 = f64::INFINITY;
    let (outer, holes): (Vec<_>, Vec<_>) = loops.into_iter().partition(|(area, _)| *area > least);
    let mut uv_faces: Vec<UvFace> = outer.into_iter().map(|(_, uv_loop)| uv_face_of(vec![uv_loop])).collect();
    if uv_faces.len() == 1 && surface.periods() == [None; 2] {
        uv_faces[0].loops.extend(holes.into_iter().map(|(_, uv_loop)| uv_loop));
        return uv_faces;
    }
    let polygons: Vec<Vec<DVec2>> = uv_faces.iter().map(|uv_face| polygon(&uv_face.loops[0]).collect()).collect();
    for (_, mut hole) in holes {
        let (owner, shift) = home(&surface, &hole, &polygons);
        hole.iter_mut().for_each(|side| side.trim.shift(shift));
        uv_faces[owner].loops.push(hole);
    }
    uv_faces
}

/// Takes a loop apart wherever it comes back to a point of the plane.
fn simple_parts(surface: &Surface, uv_loop: UvLoop, edges: &[Edge]) -> Vec<UvLoop> {
    let mut vertices: Vec<_> = uv_loop.iter().map(|side| side.coedge.start(edges)).collect();
    vertices.sort_unstable();
    if vertices.windows(2).all(|pair| pair[0] != pair[1]) {
        return vec![uv_loop];
    }
    let (mut parts, mut open) = (Vec::new(), UvLoop::new());
    for side in uv_loop {
        let (vertex, uv, at_pole) = (side.coedge.end(edges), side.end(), side.trim.poles()[1].is_some());
        open.push(side);
        let same_period = |start: DVec2| surface.nearest_turn(start, uv) == start;
        let returns = |side: &UvSide| !at_pole && side.coedge.start(edges) == vertex && same_period(side.start());
        if let Some(start) = open.iter().rposition(returns) {
            parts.push(open.split_off(start));
        }
    }
    parts.extend((!open.is_empty()).then_some(open));
    parts
}

/// The polygon that holds a hole, and the periods by which to move it there.
fn home(surface: &Surface, hole: &UvLoop, polygons: &[Vec<DVec2>]) -> (usize, DVec2) {
    let points: Vec<DVec2> = polygon(hole).collect();
    let probes: Vec<DVec2> = points.iter().copied().step_by(points.len().div_ceil(PROBES)).collect();
    let mut best = (0, 0, surface.nearest_turn(probes[0], polygons[0][0]) - probes[0]);
    for (owner, polygon) in polygons.iter().enumerate() {
        let uv_box = polygon.iter().copied().fold(UvBox::EMPTY, UvBox::including);
        let [us, vs] = [0, 1].map(|axis| {
            let Some(period) = surface.periods()[axis] else { return vec![0.0] };
            let [low, high] = [uv_box[axis].start, uv_box[axis].end].map(|end| (end - probes[0][axis]) / period);
            (low.floor() as i32..=high.ceil() as i32).map(|turn| f64::from(turn) * period).collect()
        });
        for shift in us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v))) {
            let near = probes.iter().map(|&probe| probe + shift).filter(|&probe| uv_box.contains(probe));
            let votes = near.map(|probe| if encloses(polygon, probe) { INSIDE_VOTES } else { 1 }).sum::<u32>();
            if votes > best.0 {
                best = (votes, owner, shift);
            }
        }
    }
    (best.1, best.2)
}

fn encloses(polygon: &[DVec2], point: DVec2) -> bool {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let passes_right = |(a, b): &(&DVec2, &DVec2)| {
        (a.y <= point.y) != (b.y <= point.y) && ((**b - **a).perp_dot(point - **a) > 0.0) == (a.y < b.y)
    };
    sides.filter(passes_right).count() % 2 == 1
}
