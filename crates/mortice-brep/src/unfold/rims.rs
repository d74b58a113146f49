//! Sorts closed rims into outer ones and holes, and moves each hole into the period of the rim around it.

use glam::DVec2;
use mortice_geom::{Surface, UvBox};

use super::{Rim, Sheet, Side};
use crate::Edge;

/// A rim with less than this share of the largest one's area has none but for rounding.
const NO_AREA: f64 = 1e-9;

/// A step that strays by less than this share of itself is a line in uv but for rounding.
const EXACTLY_STRAIGHT: f64 = 1e-9;

/// The sheets that the rims of `sheet` bound, none of which touches itself.
pub(super) fn arrange(sheet: Sheet, edges: &[Edge]) -> Vec<Sheet> {
    if !sheet.is_flat || sheet.rims.is_empty() {
        return vec![sheet];
    }
    let Sheet { surface, rims, .. } = sheet;
    let rims: Vec<Rim> = rims.into_iter().flat_map(|rim| simple_parts(&surface, rim, edges)).collect();
    let sheet_of = |rims: Vec<Rim>| Sheet { surface: surface.clone(), rims, is_flat: true };
    if rims.len() == 1 {
        return vec![sheet_of(rims)];
    }
    let mut rims: Vec<(f64, Rim)> = rims.into_iter().map(|rim| (area(&rim), rim)).collect();
    let largest = (0..rims.len()).max_by(|&a, &b| rims[a].0.total_cmp(&rims[b].0)).unwrap_or(0);
    rims[..=largest].rotate_right(1);
    let least = NO_AREA * rims[0].0.abs();
    rims[0].0 = f64::INFINITY;
    let (outer, holes): (Vec<_>, Vec<_>) = rims.into_iter().partition(|(area, _)| *area > least);
    let mut sheets: Vec<Sheet> = outer.into_iter().map(|(_, rim)| sheet_of(vec![rim])).collect();
    if sheets.len() == 1 && surface.periods() == [None; 2] {
        sheets[0].rims.extend(holes.into_iter().map(|(_, rim)| rim));
        return sheets;
    }
    let polygons: Vec<Vec<DVec2>> = sheets.iter().map(|sheet| polygon(&sheet.rims[0]).collect()).collect();
    for (_, mut hole) in holes {
        let (owner, shift) = home(&surface, &hole, &polygons);
        hole.iter_mut().for_each(|side| side.trim.shift(shift));
        sheets[owner].rims.push(hole);
    }
    sheets
}

/// Points along a rim, close enough to stand for it where nothing touches it.
pub(super) fn polygon(rim: &[Side]) -> impl Iterator<Item = DVec2> + '_ {
    rim.iter().flat_map(|side| {
        let steps = side.trim.nodes().windows(2).flat_map(|step| {
            let is_straight =
                step[0].stray(&step[1]).max_element() <= EXACTLY_STRAIGHT * step[0].uv.distance(step[1].uv);
            let count = if is_straight { 1 } else { 6 };
            let at = move |index| step[0].t + (step[1].t - step[0].t) * f64::from(index) / f64::from(count);
            (0..count).map(move |index| step[0].estimate(&step[1], at(index)))
        });
        steps.chain([side.end()])
    })
}

/// The area in uv within a rim: negative for a hole.
pub(super) fn area(rim: &[Side]) -> f64 {
    let origin = rim[0].start();
    let fan = |(sum, last): (f64, DVec2), uv: DVec2| (sum + last.perp_dot(uv - origin), uv - origin);
    0.5 * polygon(rim).fold((0.0, DVec2::ZERO), fan).0
}

/// Takes a rim apart wherever it comes back to a point of the plane.
fn simple_parts(surface: &Surface, rim: Rim, edges: &[Edge]) -> Vec<Rim> {
    let mut vertices: Vec<_> = rim.iter().map(|side| side.coedge.start(edges)).collect();
    vertices.sort_unstable();
    if vertices.windows(2).all(|pair| pair[0] != pair[1]) {
        return vec![rim];
    }
    let (mut parts, mut open) = (Vec::new(), Rim::new());
    for side in rim {
        let (vertex, uv, at_pole) = (side.coedge.end(edges), side.end(), side.trim.poles()[1].is_some());
        open.push(side);
        let same_period = |start: DVec2| surface.nearest_turn(start, uv) == start;
        let returns = |side: &Side| !at_pole && side.coedge.start(edges) == vertex && same_period(side.start());
        if let Some(start) = open.iter().rposition(returns) {
            parts.push(open.split_off(start));
        }
    }
    parts.extend((!open.is_empty()).then_some(open));
    parts
}

/// The polygon that holds a hole, and the periods by which to move it there.
fn home(surface: &Surface, hole: &Rim, polygons: &[Vec<DVec2>]) -> (usize, DVec2) {
    // Some probes may lie on the outer rim, where the hole touches it.
    let points: Vec<DVec2> = polygon(hole).collect();
    let probes: Vec<DVec2> = points.iter().copied().step_by(points.len().div_ceil(5)).collect();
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
            let votes = near.map(|probe| if encloses(polygon, probe) { 10 } else { 1 }).sum::<u32>();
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
