//! A patch against a patch with no usable equation: the height of one above the other stands in for it.
//!
//! The near patch is divided until the far one is a graph under each cell. There the height is an analytic function,
//! which a polynomial matches to a fraction of the tolerance.

use glam::{DVec2, DVec3};
use mortice_geom::{Enclosure, UvBox};

use super::cell::{Cell, Embedding, Singularity, is_astray, with_margin};
use super::height_field::HeightField;
use super::lift::{Chart, Far};
use super::sweep::Zeros;
use super::topology::zeros;
use super::{BOX_MARGIN, START, Task, halves};
use crate::findings::Findings;
use crate::findings::overlap::overlap;
use crate::findings::piece::Rank;
use crate::implicit::patch::{Patch, SQUARE, Tile};
use crate::polynomial::bernstein::{MAX_DEGREE, hull, magnitude};
use crate::polynomial::interpolate::Series;
use crate::result::{Unsettled, UnsettledKind};

/// The far patch counts as a graph where its normals are within this many radians of one direction.
const GRAPH_ANGLE: f64 = 0.6;

/// Smooth patches need a few hundred cells, and a pole a thousand more.
const MAX_CELLS: usize = 30_000;

/// A cell looks at a few dozen tiles, or at some thousands around a pole of the far patch.
const MAX_TILES: usize = 8000;

/// A tile whose normals spread by less leaves most of [`GRAPH_ANGLE`] to its neighbours.
const FLAT_SPREAD: f64 = 0.25 * GRAPH_ANGLE;

/// Such a tile may be this many times as long as the cell. Empirical: longer ones are fewer, but prune less.
const FLAT_TILE_LENGTH: f64 = 4.0;

/// An axis whose error is under this share of the other's is not halved, since that error may be the other's echo.
const MINOR_TAIL: f64 = 0.01;

/// A generous allowance for a patch's second derivative, as a multiple of its length. Too large costs only a step.
const BEND_BOUND: f64 = 256.0;

/// A height is a distance, so its tolerance is the same everywhere.
struct UniformTolerance<'a> {
    patch: &'a Patch,
    tolerance: f64,
}

impl Embedding for UniformTolerance<'_> {
    fn point(&self, at: DVec2) -> DVec3 {
        self.patch.point(at)
    }

    fn tolerance(&self, _: DVec2) -> f64 {
        self.tolerance
    }
}

/// A cell of the near patch, and the tiles of the far one that it may meet.
struct Part<'a> {
    uv_box: UvBox,
    tiles: Vec<&'a Tile>,
}

/// What became of a [`Part`].
enum Outcome<'a> {
    Solved(Findings<'a>),
    /// Every height is within the tolerance, over a part of this width in space.
    Flat(UvBox, f64),
    Divided(Vec<Part<'a>>),
    Apart,
}

struct Search<'a> {
    task: Task<'a>,
    near: &'a Patch,
    far: &'a Patch,
}

/// Where the `near` patch meets the `far` one.
pub(super) fn meet<'a>(task: Task<'a>, near: &'a Patch, far: &'a Patch) -> Result<Findings<'a>, Unsettled> {
    let search = Search { task, near, far };
    let (mut findings, mut flat, mut all_flat) = (Findings::default(), Vec::new(), true);
    let mut parts = vec![Part { uv_box: START, tiles: vec![&far.whole] }];
    let mut visited = 0;
    let shared = || Ok(overlap(task.pair, task.ordered(near.uv_box, far.uv_box)));
    while let Some(first) = parts.first() {
        visited += parts.len();
        if visited > MAX_CELLS {
            return Err(Unsettled::new(UnsettledKind::TooClose, near.point(first.uv_box.middle())));
        }
        for outcome in super::in_parallel(std::mem::take(&mut parts), |part| search.visit(part)) {
            match outcome? {
                // An analytic function that vanishes on a region vanishes everywhere.
                Outcome::Flat(_, width) if width > task.pair.limits.longest_point_contact() => return shared(),
                Outcome::Flat(uv_box, _) => flat.push(uv_box),
                Outcome::Solved(found) => {
                    all_flat = false;
                    findings.append(found);
                }
                Outcome::Divided(smaller) => parts.extend(smaller),
                Outcome::Apart => {}
            }
        }
    }
    if all_flat && !flat.is_empty() {
        return shared();
    }
    for uv_box in flat {
        findings.append(search.point_contact(uv_box)?);
    }
    Ok(findings)
}

impl<'a> Search<'a> {
    fn visit(&self, Part { uv_box, tiles }: Part<'a>) -> Result<Outcome<'a>, Unsettled> {
        let limits = self.task.pair.limits;
        let on_patch = UvBox([0, 1].map(|axis| {
            mortice_geom::Interval::new(SQUARE[axis].clamp(uv_box[axis].start), SQUARE[axis].clamp(uv_box[axis].end))
        }));
        let cell = Tile::new(&self.near.bezier, on_patch);
        let span = |from: DVec2, to: DVec2| self.near.point(from).distance(self.near.point(to));
        let spans = [span(uv_box.at(0.0, 0.5), uv_box.at(1.0, 0.5)), span(uv_box.at(0.5, 0.0), uv_box.at(0.5, 1.0))];
        let lengths = [0, 1].map(|axis| spans[axis].max(cell.enclosure.lengths[axis]));
        let longest = lengths[0].max(lengths[1]);
        let too_many = || Unsettled::new(UnsettledKind::TooFolded, cell.enclosure.frame.origin);
        let mut groups = connected(self.near_tiles(&cell.enclosure, longest, tiles).ok_or_else(too_many)?);
        if groups.len() != 1 {
            let parts: Vec<_> = groups.into_iter().map(|tiles| Part { uv_box, tiles }).collect();
            return Ok(if parts.is_empty() { Outcome::Apart } else { Outcome::Divided(parts) });
        }
        let tiles = groups.remove(0);
        // Only at a pole or a pinch of the far patch does no cell succeed. One as small as the margin is a point.
        if longest <= BOX_MARGIN * limits.tolerance {
            return self.point_contact(uv_box).map(Outcome::Solved);
        }
        // Halving only the sides that are at least half the longest keeps cells about square in space.
        let mut coarse = lengths.map(|length| length >= 0.5 * longest);
        if let Some((field, heights)) = self.height_field(uv_box, &tiles) {
            if magnitude(hull(heights.iter().copied())) <= limits.tolerance {
                return Ok(Outcome::Flat(uv_box, lengths[0].min(lengths[1])));
            }
            let series = Series::through([MAX_DEGREE; 2], &heights);
            let (tails, accuracy) = (series.tails(), limits.accuracy());
            if tails[0].max(tails[1]) <= accuracy {
                // Half the accuracy is spent on dropping terms, since a low degree bounds better.
                let cell = Cell { polynomial: series.polynomial(0.5 * accuracy), extent: field.extent };
                let embedding = UniformTolerance { patch: self.near, tolerance: limits.tolerance };
                return self
                    .lift(Far::HeightField(field), zeros(cell, &embedding, limits.tolerance, limits))
                    .map(Outcome::Solved);
            }
            coarse = [0, 1].map(|axis| tails[axis] > accuracy.max(MINOR_TAIL * tails[1 - axis]));
        }
        let parts = halves(uv_box, coarse).filter(|part| !is_astray(*part));
        Ok(Outcome::Divided(parts.map(|uv_box| Part { uv_box, tiles: tiles.clone() }).collect()))
    }

    fn lift(&self, far: Far<'a>, zeros: Result<Zeros, DVec2>) -> Result<Findings<'a>, Unsettled> {
        let mut findings = Findings::default();
        Chart { task: self.task, patch: self.near, far }.lift(zeros, &mut findings)?;
        Ok(findings)
    }

    /// A cell that is all contact, as one point.
    fn point_contact(&self, uv_box: UvBox) -> Result<Findings<'a>, Unsettled> {
        let (at, extent) = (SQUARE.clamp(uv_box.middle()), with_margin(uv_box));
        let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(u, v)| self.near.point(extent.at(u, v)));
        let radius = corners.iter().map(|corner| corner.distance(self.near.point(at))).fold(0.0, f64::max);
        // Twice the radius, so that it welds to the contacts of the neighbouring cells.
        let singularities = vec![Singularity { at, radius: 2.0 * radius, rank: Rank::Diffuse }];
        self.lift(Far::Whole, Ok(Zeros { branches: Vec::new(), singularities }))
    }

    /// The parts of `tiles` that may meet `cell`, none much longer than it, unless they are too many.
    fn near_tiles(&self, cell: &Enclosure, length: f64, mut tiles: Vec<&'a Tile>) -> Option<Vec<&'a Tile>> {
        let margin = BOX_MARGIN * self.task.pair.limits.tolerance;
        let mut near = Vec::new();
        for _ in 0..MAX_TILES {
            let Some(tile) = tiles.pop() else { return Some(near) };
            if !tile.enclosure.may_meet(cell, margin) {
                continue;
            }
            // Flat tiles need to be no smaller to give a graph.
            let is_flat = tile.enclosure.spread < FLAT_SPREAD;
            if tile.length() > if is_flat { FLAT_TILE_LENGTH * length } else { length }.max(margin) {
                tiles.extend(tile.halves(self.far));
            } else {
                near.push(tile);
            }
        }
        None
    }

    fn height_field(&self, uv_box: UvBox, tiles: &[&Tile]) -> Option<(HeightField<'a>, Vec<f64>)> {
        let boxes = || tiles.iter().map(|tile| &tile.enclosure);
        let direction = boxes().map(|tile| tile.normals.axis).sum::<DVec3>().try_normalize()?;
        if boxes().any(|tile| tile.normals.axis.angle_between(direction) + tile.spread > GRAPH_ANGLE) {
            return None;
        }
        let middle = self.near.point(uv_box.middle());
        let distance = |tile: &Tile| tile.enclosure.frame.origin.distance_squared(middle);
        let start = tiles.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?.uv_box.middle();
        // The error after a step is its square times the second derivative, and must be within the accuracy.
        let last_step = (self.task.pair.limits.accuracy() / (BEND_BOUND * self.far.whole.length())).sqrt();
        let mut field = HeightField::new(self.far, direction, last_step, with_margin(uv_box));
        let heights = field.heights(self.near, start)?;
        Some((field, heights))
    }
}

/// Groups tiles whose uv boxes touch: each group is one layer of the far patch.
fn connected(mut tiles: Vec<&Tile>) -> Vec<Vec<&Tile>> {
    let mut groups = Vec::new();
    while let Some(first) = tiles.pop() {
        let (mut group, mut next) = (vec![first], 0);
        while let Some(&Tile { uv_box, .. }) = group.get(next).copied() {
            let touches = |tile: &mut &Tile| (0..2).all(|i| tile.uv_box[i].intersection(uv_box[i]).length() >= 0.0);
            group.extend(tiles.extract_if(.., touches));
            next += 1;
        }
        groups.push(group);
    }
    groups
}
