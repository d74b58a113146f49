//! A patch against a patch with no usable equation: the height of one above the other stands in for it.
//!
//! The near patch is divided until the far one is a graph under each cell. There the height is an analytic function,
//! which a polynomial matches to a fraction of the tolerance.

use glam::{DVec2, DVec3};
use mortice_geom::{Enclosure, UvBox};

use super::lift::{Chart, Far};
use super::patch::{Patch, SQUARE, Tangents, Tile, position};
use super::topology::{Cell, Gauge, Singularity, Zeros, is_astray, with_margin, zeros};
use super::{START, Task, halves};
use crate::polynomial::bernstein::{MAX_DEGREE, hull, magnitude};
use crate::polynomial::interpolate::{Series, nodes};
use crate::section::{Findings, Rank, Unsettled, overlap};

/// The far patch counts as a graph where its normals are within this many radians of one direction.
const GRAPH_ANGLE: f64 = 0.6;

/// Beyond the tiles, the far patch may tilt to this cosine before the height is given up.
const STEEPEST: f64 = 0.35;

/// Smooth patches need a few hundred cells, and a pole a thousand more.
const MAX_CELLS: usize = 30_000;

/// A cell looks at a few dozen tiles, or at some thousands around a pole of the far patch.
const MAX_TILES: usize = 8000;

/// Boxes are compared with this many tolerances between them.
const REACH: f64 = 4.0;

const COUNT: usize = MAX_DEGREE + 1;

/// The far patch as a graph under a cell of the near one.
pub(super) struct Graph<'a> {
    pub patch: &'a Patch,
    direction: DVec3,
    /// A step of Newton's method that is shorter leaves no error that matters.
    last_step: f64,
    reach: UvBox,
    /// The far patch's parameters under each node of the cell.
    feet: Vec<DVec2>,
}

/// The point of a graph under a given one.
pub(super) struct Foot {
    pub at: DVec2,
    pub height: f64,
    pub tangents: Tangents,
    /// The cosine of the angle between the normal and the direction of the height.
    cosine: f64,
}

impl Graph<'_> {
    /// The change of parameters that moves the foot by `offset`, and the change of height.
    fn resolve(&self, Tangents { du, dv, .. }: &Tangents, offset: DVec3) -> (DVec2, f64) {
        let (normal, across) = (du.cross(*dv), offset.cross(self.direction));
        let scale = 1.0 / normal.dot(self.direction);
        (DVec2::new(-across.dot(*dv), across.dot(*du)) * scale, offset.dot(normal) * scale)
    }

    fn foot(&self, point: DVec3, mut at: DVec2) -> Option<Foot> {
        for _ in 0..10 {
            let mut tangents = self.patch.tangents(at);
            let (step, height) = self.resolve(&tangents, point - tangents.point);
            at += step;
            if step.abs().max_element() <= self.last_step {
                let normal = tangents.du.cross(tangents.dv);
                tangents.point = point - height * self.direction;
                return Some(Foot { at, height, tangents, cosine: normal.dot(self.direction) / normal.length() });
            }
        }
        None
    }

    /// The foot of the `point` that the near patch has at `near`.
    pub fn foot_under(&self, point: DVec3, near: DVec2) -> Foot {
        let [row, column] = [0, 1].map(|axis| {
            let fraction = (near[axis] - self.reach[axis].start) / self.reach[axis].length();
            nodes(MAX_DEGREE).windows(2).take_while(|pair| pair[0] + pair[1] < 2.0 * fraction).count()
        });
        let at = self.feet[row * COUNT + column];
        self.foot(point, at).unwrap_or_else(|| {
            let tangents = self.patch.tangents(at);
            Foot { at, height: tangents.point.distance(point), tangents, cosine: 1.0 }
        })
    }

    /// The heights of `near` over the nodes, scaled to be about distances. `start` is a guess for the middle.
    fn heights(&mut self, near: &Patch, start: DVec2) -> Option<Vec<f64>> {
        let follow = |graph: &Self, last: &Foot, point: DVec3| {
            let guess = last.at + graph.resolve(&last.tangents, point - last.tangents.point).0;
            graph.foot(point, guess).filter(|foot| foot.cosine > STEEPEST)
        };
        let middle = self.foot(near.point(self.reach.middle()), start).filter(|foot| foot.cosine > STEEPEST)?;
        let mut first = follow(self, &middle, near.point(self.reach.at(0.0, 0.0)))?;
        let (mut heights, mut row) = (Vec::with_capacity(COUNT * COUNT), Vec::new());
        for &u in nodes(MAX_DEGREE) {
            near.line(self.reach[0].at(u), &mut row);
            let point = |v: f64| position(Patch::on_line(&row, self.reach[1].at(v)));
            first = follow(self, &first, point(0.0))?;
            let mut last = None;
            for &v in nodes(MAX_DEGREE) {
                let foot = follow(self, last.as_ref().unwrap_or(&first), point(v))?;
                heights.push(foot.height * middle.cosine);
                self.feet.push(foot.at);
                last = Some(foot);
            }
        }
        Some(heights)
    }
}

struct Even<'a> {
    patch: &'a Patch,
    tolerance: f64,
}

impl Gauge for Even<'_> {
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
            return Err(Unsettled::new("the surfaces are too close to part", near.point(first.uv_box.middle())));
        }
        for outcome in super::in_parallel(std::mem::take(&mut parts), |part| search.visit(part)) {
            match outcome? {
                // An analytic function that vanishes on a region vanishes everywhere.
                Outcome::Flat(_, width) if width > task.pair.limits.longest_smear() => return shared(),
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
        findings.append(search.smear(uv_box)?);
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
        let too_many = || Unsettled::new("a surface is too uneven or too folded", cell.enclosure.frame.origin);
        let mut groups = connected(self.near_tiles(&cell.enclosure, longest, tiles).ok_or_else(too_many)?);
        if groups.len() != 1 {
            let parts: Vec<_> = groups.into_iter().map(|tiles| Part { uv_box, tiles }).collect();
            return Ok(if parts.is_empty() { Outcome::Apart } else { Outcome::Divided(parts) });
        }
        let tiles = groups.remove(0);
        // Only at a pole or a pinch of the far patch does no cell succeed.
        if longest <= REACH * limits.tolerance {
            return self.smear(uv_box).map(Outcome::Solved);
        }
        let mut coarse = lengths.map(|length| length >= 0.5 * longest);
        if let Some((graph, heights)) = self.graph(uv_box, &tiles) {
            if magnitude(hull(heights.iter().copied())) <= limits.tolerance {
                return Ok(Outcome::Flat(uv_box, lengths[0].min(lengths[1])));
            }
            let series = Series::through([MAX_DEGREE; 2], &heights);
            let (tails, accuracy) = (series.tails(), limits.accuracy());
            if tails[0].max(tails[1]) <= accuracy {
                let cell = Cell { polynomial: series.polynomial(0.5 * accuracy), reach: graph.reach };
                let gauge = Even { patch: self.near, tolerance: limits.tolerance };
                return self
                    .lift(Far::Graph(graph), zeros(cell, &gauge, limits.tolerance, limits))
                    .map(Outcome::Solved);
            }
            coarse = [0, 1].map(|axis| tails[axis] > accuracy.max(0.01 * tails[1 - axis]));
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
    fn smear(&self, uv_box: UvBox) -> Result<Findings<'a>, Unsettled> {
        let (at, reach) = (SQUARE.clamp(uv_box.middle()), with_margin(uv_box));
        let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(u, v)| self.near.point(reach.at(u, v)));
        let radius = corners.iter().map(|corner| corner.distance(self.near.point(at))).fold(0.0, f64::max);
        let singularities = vec![Singularity { at, radius: 2.0 * radius, rank: Rank::Smear }];
        self.lift(Far::Whole, Ok(Zeros { branches: Vec::new(), singularities }))
    }

    /// The parts of `tiles` that may meet `cell`, none much longer than it, unless they are too many.
    fn near_tiles(&self, cell: &Enclosure, length: f64, mut tiles: Vec<&'a Tile>) -> Option<Vec<&'a Tile>> {
        let margin = REACH * self.task.pair.limits.tolerance;
        let mut near = Vec::new();
        for _ in 0..MAX_TILES {
            let Some(tile) = tiles.pop() else { return Some(near) };
            if !tile.enclosure.may_meet(cell, margin) {
                continue;
            }
            // Flat tiles need to be no smaller to give a graph.
            let is_flat = tile.enclosure.spread < 0.25 * GRAPH_ANGLE;
            if tile.length() > if is_flat { 4.0 * length } else { length }.max(margin) {
                tiles.extend(tile.halves(self.far));
            } else {
                near.push(tile);
            }
        }
        None
    }

    fn graph(&self, uv_box: UvBox, tiles: &[&Tile]) -> Option<(Graph<'a>, Vec<f64>)> {
        let boxes = || tiles.iter().map(|tile| &tile.enclosure);
        let direction = boxes().map(|tile| tile.normals.axis).sum::<DVec3>().try_normalize()?;
        if boxes().any(|tile| tile.normals.axis.angle_between(direction) + tile.spread > GRAPH_ANGLE) {
            return None;
        }
        let middle = self.near.point(uv_box.middle());
        let distance = |tile: &Tile| tile.enclosure.frame.origin.distance_squared(middle);
        let start = tiles.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?.uv_box.middle();
        // The error after a step is its square times the second derivative, which this multiple of the length bounds.
        let last_step = (self.task.pair.limits.accuracy() / (256.0 * self.far.whole.length())).sqrt();
        let feet = Vec::with_capacity(COUNT * COUNT);
        let mut graph = Graph { patch: self.far, direction, last_step, reach: with_margin(uv_box), feet };
        let heights = graph.heights(self.near, start)?;
        Some((graph, heights))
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
