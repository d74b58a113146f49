//! An error-bounded mesh of a surface, refined only where it is looked at.
//!
//! Each cell is a uv box with a flat facet. The control net of the cell bounds its distance from that facet, and its
//! normals.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};

use super::{Enclosure, Surface};
use crate::UvBox;

/// A cell that turns by less than this many radians each way is a facet of the mesh. Empirical: flatter cells are more,
/// and give Newton's method a surer start.
const FLAT_TURN: f64 = 0.45;

/// A cell that is halved this often between knots is taken as flat: it holds a singular point, which no halving
/// removes.
const MAX_DEPTH: u32 = 16;

/// Beyond this many halvings, normals that still spread are those of a degenerate corner.
const CORNER_DEPTH: u32 = 10;

/// A cell counts as turning by this many radians at least, so that a flat one is halved across its length.
const LEAST_TURN: f64 = 1e-3;

/// A knot within this share of a cell from its side would cut off only a sliver.
const KNOT_MARGIN: f64 = 0.02;

/// A piece of a surface, as the root of a tree of ever flatter pieces.
///
/// It is an error-bounded mesh that is refined only where it is looked at: [`Self::halves`] are made on first use, and
/// kept. Threads may share it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The parameters that it covers.
    pub uv_box: UvBox,
    /// Where it lies and faces.
    pub enclosure: Enclosure,
    /// How many of the cuts that led to it were not at knots.
    depth: u32,
    halves: OnceLock<Box<[Cell; 2]>>,
}

impl Cell {
    /// The piece of `surface` within the finite `uv_box`. Every method must be given that surface again.
    pub fn root(surface: &Surface, uv_box: UvBox) -> Self {
        Self::new(surface, uv_box, 0)
    }

    fn new(surface: &Surface, uv_box: UvBox, depth: u32) -> Self {
        Self { uv_box, enclosure: surface.enclose(uv_box), depth, halves: OnceLock::new() }
    }

    /// Whether it is so near to a plane that Newton's method finds the foot of a point from its middle.
    pub fn is_flat(&self) -> bool {
        let Enclosure { turns, spread, .. } = self.enclosure;
        // The turns along both parameters add up in the spread.
        self.depth >= MAX_DEPTH
            || (turns[0].max(turns[1]) <= FLAT_TURN && (spread <= 2.0 * FLAT_TURN || self.depth > CORNER_DEPTH))
    }

    /// Half the diagonal of its oriented box.
    pub fn size(&self) -> f64 {
        self.enclosure.half_extents.length()
    }

    /// Whether knots cross it, other than close to its sides.
    pub fn has_knots(&self, surface: &Surface) -> bool {
        (0..2).any(|axis| self.middle_knot(surface, axis).is_some())
    }

    fn middle_knot(&self, surface: &Surface, axis: usize) -> Option<f64> {
        let (range, middle) = (self.uv_box[axis], self.uv_box[axis].middle());
        let knots = surface.breaks(axis, range.widened(-KNOT_MARGIN * range.length()));
        knots.into_iter().min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()))
    }

    /// Its two parts, made once. Creases lie on knots, so it is cut at one if it has any.
    pub fn halves(&self, surface: &Surface) -> &[Self; 2] {
        self.halves.get_or_init(|| {
            let Enclosure { turns, lengths, .. } = self.enclosure;
            let knots = [0, 1].map(|axis| self.middle_knot(surface, axis));
            let need = |axis: usize| match self.is_flat() {
                true => (knots[axis].is_some(), lengths[axis] * turns[axis].max(LEAST_TURN)),
                false => (false, turns[axis]),
            };
            let axis = usize::from(need(1) > need(0));
            let halves = self.uv_box[axis].split(knots[axis].unwrap_or(self.uv_box[axis].middle()));
            let depth = self.depth + u32::from(knots[axis].is_none());
            Box::new(halves.map(|half| Self::new(surface, self.uv_box.with(axis, half), depth)))
        })
    }

    /// The parameters of its point nearest to `point`, if that is within `limit`. One within `enough` ends the search.
    ///
    /// The point may be beyond the cell, where the surface goes on.
    pub fn nearest(&self, surface: &Surface, point: DVec3, mut limit: f64, enough: f64) -> Option<DVec2> {
        let (mut best, mut stack) = (None, vec![(self.enclosure.distance(point), self)]);
        while let Some((distance, cell)) = stack.pop() {
            if distance > limit {
                continue;
            }
            if !cell.is_flat() {
                let [a, b] = cell.halves(surface).each_ref().map(|half| (half.enclosure.distance(point), half));
                stack.extend(if a.0 < b.0 { [b, a] } else { [a, b] });
                continue;
            }
            let (uv, jet) = surface.foot(point, cell.uv_box.middle());
            let distance = jet.point.distance(point);
            if distance <= limit {
                (limit, best) = (distance, Some(uv));
            }
            if distance <= enough {
                break;
            }
        }
        best
    }
}
