//! Where a spline face that turns far enough to come back may meet itself.

use glam::DVec2;
use mortice_geom::{Cell, Surface};

use crate::{Edge, Face};

/// A path must turn by more than half a turn to cross itself. With this margin, half pipes are not looked at.
const LEAST_TURN: f64 = 1.25 * std::f64::consts::PI;

/// The middles of each two flat cells of `face` that overlap in space and are not neighbours.
pub(super) fn overlaps(face: &Face, edges: &[Edge]) -> Vec<[DVec2; 2]> {
    let surface @ Surface::Nurbs(_) = face.surface() else { return Vec::new() };
    let root = Cell::root(surface, face.domain(edges).uv_box());
    if (0..2).all(|axis| surface.periods()[axis].is_some() || root.enclosure.turns[axis] < LEAST_TURN) {
        return Vec::new();
    }
    let (mut found, mut stack) = (Vec::new(), vec![[&root, &root]]);
    while let Some(cells @ [a, b]) = stack.pop() {
        mortice_parallel::checkpoint();
        if std::ptr::eq(a, b) {
            stack.extend(
                (!a.is_flat()).then(|| a.halves(surface)).into_iter().flat_map(|[a, b]| [[a, a], [b, b], [a, b]]),
            );
        } else if a.enclosure.may_meet(&b.enclosure, 0.0) {
            match (0..2)
                .filter(|&side| !cells[side].is_flat())
                .max_by(|&a, &b| cells[a].size().total_cmp(&cells[b].size()))
            {
                Some(side) => stack.extend(cells[side].halves(surface).iter().map(|half| [half, cells[1 - side]])),
                None => found.extend((!are_neighbours(surface, cells)).then(|| cells.map(|cell| cell.uv_box.middle()))),
            }
        }
    }
    found
}

/// Whether there is no room for a cell of their size between them.
fn are_neighbours(surface: &Surface, [a, b]: [&Cell; 2]) -> bool {
    let apart = surface.nearest_turn(b.uv_box.middle(), a.uv_box.middle()) - a.uv_box.middle();
    apart.abs().cmple(a.uv_box.size() + b.uv_box.size()).all()
}
