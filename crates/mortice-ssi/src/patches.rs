//! An error-bounded mesh of a surface, refined only where it is looked at.
//!
//! Each cell is a rectangle of parameters with a flat facet. The control net of the cell bounds its distance from
//! that facet, and its normals.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_geom::{Enclosure, Surface, Window};

/// A cell that turns by less than this many radians each way is a facet of the mesh.
const FLAT_TURN: f64 = 0.45;
/// A cell this deep is taken as flat: it holds a crease or a singular point, which no halving removes.
const MAX_DEPTH: u32 = 16;

/// A foot within this share of the reach ends the search, since no caller could tell a nearer one from it.
const NEAR_ENOUGH: f64 = 1e-3;

/// A cell counts as turning by this many radians at least, so that a flat one is halved across its length.
const LEAST_TURN: f64 = 1e-3;

/// A piece of a surface as a tree of ever flatter cells.
#[derive(Debug)]
pub struct Patches {
    surface: Surface,
    window: Window,
    root: OnceLock<Cell>,
}

#[derive(Debug)]
pub(crate) struct Cell {
    pub window: Window,
    pub enclosure: Enclosure,
    depth: u32,
    halves: OnceLock<Box<[Cell; 2]>>,
}

impl Patches {
    /// The piece of `surface` within the finite `window`. Nothing is computed yet.
    pub fn new(surface: Surface, window: Window) -> Self {
        Self { surface, window, root: OnceLock::new() }
    }

    /// The surface.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The parameters that it covers.
    pub fn window(&self) -> Window {
        self.window
    }

    /// Boxes around it, and a cone around its normals.
    pub fn enclosure(&self) -> &Enclosure {
        &self.root().enclosure
    }

    pub(crate) fn root(&self) -> &Cell {
        self.root.get_or_init(|| Cell::new(&self.surface, self.window, 0))
    }

    /// The parameters of the point nearest to `point`, if that may be within `reach`.
    pub fn project_within(&self, point: DVec3, reach: f64) -> Option<DVec2> {
        if let Some((distance, _)) = self.surface.signed_distance(point) {
            return (distance.abs() <= reach).then(|| self.surface.project_near(point, self.window.middle()));
        }
        let mut best: Option<(f64, DVec2)> = None;
        let mut stack = vec![self.root()];
        while let Some(cell) = stack.pop() {
            if cell.enclosure.clip(point, point, best.map_or(reach, |best| best.0)).is_none() {
                continue;
            }
            if !cell.is_flat() {
                stack.extend(cell.halves(&self.surface));
                continue;
            }
            let (uv, jet) = self.surface.foot(point, cell.window.middle());
            let distance = jet.point.distance(point);
            if distance <= best.map_or(reach, |best| best.0) {
                best = Some((distance, uv));
            }
            if distance <= NEAR_ENOUGH * reach {
                break;
            }
        }
        best.map(|best| best.1)
    }
}

impl Cell {
    fn new(surface: &Surface, window: Window, depth: u32) -> Self {
        Self { window, enclosure: surface.enclose(window), depth, halves: OnceLock::new() }
    }

    pub fn is_flat(&self) -> bool {
        self.turns_less_than(FLAT_TURN)
    }

    pub fn turns_less_than(&self, angle: f64) -> bool {
        let Enclosure { turns, normals, .. } = self.enclosure;
        self.depth >= MAX_DEPTH
            || (turns[0].max(turns[1]) <= angle && (normals.angle <= 2.0 * angle || self.depth > 10))
    }

    /// Whether halving it would still make it thinner.
    pub fn can_split(&self) -> bool {
        self.depth < MAX_DEPTH + 8
    }

    /// Half the diagonal of its turned box.
    pub fn size(&self) -> f64 {
        self.enclosure.reach.length()
    }

    pub fn halves(&self, surface: &Surface) -> &[Self; 2] {
        self.halves.get_or_init(|| {
            let Enclosure { turns, lengths, .. } = self.enclosure;
            let need =
                |axis: usize| if self.is_flat() { lengths[axis] * turns[axis].max(LEAST_TURN) } else { turns[axis] };
            let axis = usize::from(need(1) > need(0));
            // Creases lie on knots, so cut there if one is anywhere near the middle.
            let (range, middle) = (self.window[axis], self.window[axis].middle());
            let knots = surface.breaks(axis, range.widened(-0.02 * range.length()));
            let cut = knots.into_iter().min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()));
            let halves = range.split(cut.unwrap_or(middle));
            Box::new(halves.map(|half| Self::new(surface, self.window.with(axis, half), self.depth + 1)))
        })
    }
}
