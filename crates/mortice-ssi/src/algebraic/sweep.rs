//! The branches in a cell whose fibres hold a known, small number of roots.
//!
//! With one root at most, a branch ends only on the cell's sides. With two, the roots lie on either side of a valley,
//! and the height of its floor says all: below zero there are two branches, above it none, and along a stretch at zero
//! one tangential branch. Turning points, crossings, cusps and isolated points are the zeros of that one function.
//! With more roots, the cell is settled only if they are all one.

use std::sync::Arc;

use glam::DVec2;
use mortice_geom::numeric::bracketed_root;
use mortice_geom::{Interval, UvBox};

use super::cell::{CORE, Cell, Embedding, Singularity};
use super::singular;
use crate::findings::piece::Rank;
use crate::options::Limits;
use crate::polynomial::bernstein::{Bivariate, Coefficients, MAX_DEGREE, Roots, UNIT, Univariate, clearance};
use crate::polynomial::interpolate;

/// The floor of a valley that needs more halvings than this is not smooth: the cell is quartered instead.
const FLOOR_DEPTH: u32 = 5;

/// How many fibres must show a multiple root, and no other, before a cell is taken to hold one multiple curve.
const MULTIPLE_CHECKS: usize = 12;

/// A polynomial that stays within one tolerance between its roots has Taylor terms of up to about this many.
const SLIGHT: f64 = 8.0;

/// A vertex is put on the floor's zero to this share of the tolerance, since the floor may be nearly level.
const VERTEX_PRECISION: f64 = 1e-6;

/// The end of a stretch is found to this share of the tolerance. It only bounds the stretch.
const LEVEL_PRECISION: f64 = 1e-3;

/// A fit of the floor within this share of the tolerance has its extremes, as far as the tolerance can tell.
const FLOOR_ACCURACY: f64 = 0.125;

/// Every point of a multiple curve is at least double, so only a point of this multiplicity or more stands out.
const LEAST_BRANCHING: usize = 3;

/// A cell's polynomial, turned so that fibres run along its second variable, and its derivative of some order along
/// them is positive.
pub(super) struct Fibred {
    pub polynomial: Bivariate,
    pub extent: UvBox,
    /// The parameter that varies along a fibre.
    pub axis: usize,
    pub order: usize,
    /// About that derivative, over the factorial of its order.
    pub leading: f64,
}

/// Which point of each fibre a branch takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Root {
    Falling,
    Rising,
    /// Where all its roots fall together.
    Multiple,
}

/// A curve with one point on each fibre of a range.
pub(super) struct Branch {
    cell: Arc<Fibred>,
    root: Root,
    range: Interval,
    /// Whether it turns back at each end, where it runs along the fibre.
    turns: [bool; 2],
    /// How far along a fibre the value stays within the tolerance, in the patch's parameter.
    pub root_width: f64,
}

impl Branch {
    /// The parameters at `fraction` of the way along.
    pub fn at(&self, fraction: f64) -> DVec2 {
        // Near a turning point a root moves as a square root, so squares even out the pace.
        let eased = match self.turns {
            [false, false] => fraction,
            [true, false] => fraction * fraction,
            [false, true] => fraction * (2.0 - fraction),
            [true, true] => fraction * fraction * (3.0 - 2.0 * fraction),
        };
        let s = self.range.at(eased);
        self.cell.parameters(s, self.cell.root(&self.cell.polynomial.fibre(s), self.root))
    }

    pub fn is_multiple(&self) -> bool {
        self.root == Root::Multiple
    }

    /// The parameter along which [`Self::root_width`] is measured.
    pub fn axis(&self) -> usize {
        self.cell.axis
    }
}

/// A range of fibres over which the floor of the valley is within the tolerance of zero.
struct Level {
    range: Interval,
    /// Where the floor is highest or lowest.
    extremes: Roots,
}

impl Fibred {
    fn parameters(&self, s: f64, t: f64) -> DVec2 {
        if self.axis == 1 { self.extent.at(s, t) } else { self.extent.at(t, s) }
    }

    /// The derivative that has at most one root.
    fn last_but_one(&self, fibre: &Univariate) -> Univariate {
        (1..self.order).fold(fibre.clone(), |derivative, _| derivative.derivative())
    }

    fn root(&self, fibre: &Univariate, root: Root) -> f64 {
        let middle = self.last_but_one(fibre).root_within(UNIT);
        match root {
            Root::Falling if fibre.value(middle) < 0.0 => fibre.root_within(Interval::new(0.0, middle)),
            Root::Rising if self.order > 1 && fibre.value(middle) < 0.0 => {
                fibre.root_within(Interval::new(middle, 1.0))
            }
            _ => middle,
        }
    }

    /// The place of the valley on the fibre at `s`, and the value there.
    fn floor(&self, s: f64) -> (f64, f64) {
        let fibre = self.polynomial.fibre(s);
        let t = self.root(&fibre, Root::Multiple);
        (t, fibre.value(t))
    }

    fn root_width(&self, tolerance: f64) -> f64 {
        (tolerance / self.leading).powf(1.0 / self.order as f64).min(1.0)
    }

    /// Adds what the cell holds to `zeros`, or returns false if it has to be divided.
    pub fn sweep(self: Arc<Self>, cell: &Cell, embedding: &dyn Embedding, limits: &Limits, zeros: &mut Zeros) -> bool {
        let mut sweep = Sweep { tolerance: embedding.tolerance(self.extent.middle()), cell: self, embedding };
        let order = sweep.cell.order;
        match order {
            1 => sweep.simple_branches(&[Root::Rising], &[], &[], zeros),
            2 => return sweep.valley(limits, zeros).is_some(),
            _ if !sweep.is_one_multiple_curve() => return false,
            _ => {
                sweep.multiple_branches(UNIT, zeros);
                zeros.singularities.extend(singular::of_high_order(cell, embedding, LEAST_BRANCHING));
            }
        }
        true
    }
}

struct Sweep<'a> {
    cell: Arc<Fibred>,
    embedding: &'a dyn Embedding,
    tolerance: f64,
}

impl Sweep<'_> {
    fn branch(&self, root: Root, range: Interval, turns: [bool; 2]) -> Branch {
        let root_width = self.cell.root_width(self.tolerance) * self.cell.extent[self.cell.axis].length();
        Branch { cell: self.cell.clone(), root, range, turns, root_width }
    }

    /// The parts of `range` over which the valley, or the multiple root, lies between the two `sides`.
    fn valley_within(&self, range: Interval, sides: Interval) -> Vec<Interval> {
        let slope = (1..self.cell.order).fold(self.cell.polynomial.clone(), |slope, _| slope.derivative(1));
        let [low, high] = [sides.start, sides.end].map(|t| slope.level(t));
        let parts = parts(range, low.roots().into_iter().chain(high.roots()));
        parts.filter(|part| low.value(part.middle()) < 0.0 && high.value(part.middle()) >= 0.0).collect()
    }

    fn multiple_branches(&self, range: Interval, zeros: &mut Zeros) {
        let parts = self.valley_within(range.intersection(CORE), CORE);
        zeros.branches.extend(parts.into_iter().map(|part| self.branch(Root::Multiple, part, [false; 2])));
    }

    /// Adds the branches of simple roots, which end at `vertices` and keep out of the `merged` ranges.
    fn simple_branches(&self, roots: &[Root], vertices: &[f64], merged: &[Interval], zeros: &mut Zeros) {
        let exits = [CORE.start, CORE.end].into_iter().flat_map(|t| self.cell.polynomial.level(t).roots());
        let forks = merged.iter().flat_map(|range| [range.start, range.end]);
        let parts: Vec<_> = parts(CORE, exits.chain(forks).chain(vertices.iter().copied())).collect();
        for &root in roots {
            let mut ranges: Vec<Interval> = Vec::new();
            for part in parts.iter().filter(|part| !merged.iter().any(|range| range.contains(part.middle()))) {
                let fibre = self.cell.polynomial.fibre(part.middle());
                let valley = if self.cell.order == 1 { 0.0 } else { self.cell.root(&fibre, Root::Multiple) };
                let (inner, outer) = (CORE.clamp(valley), if root == Root::Rising { CORE.end } else { CORE.start });
                if fibre.value(inner) < 0.0 && fibre.value(outer) >= 0.0 {
                    match ranges.last_mut() {
                        Some(last) if last.end == part.start && !vertices.contains(&part.start) => last.end = part.end,
                        _ => ranges.push(*part),
                    }
                }
            }
            let turns = |range: Interval| [range.start, range.end].map(|end| vertices.contains(&end));
            zeros.branches.extend(ranges.into_iter().map(|range| self.branch(root, range, turns(range))));
        }
    }

    fn valley(&mut self, limits: &Limits, zeros: &mut Zeros) -> Option<()> {
        let mut levels = Vec::new();
        for strip in self.valley_within(UNIT, UNIT) {
            let mut breaks = vec![(strip.start, false)];
            self.part_floor(strip, FLOOR_DEPTH, &mut breaks)?;
            levels.extend(self.levels(&breaks).into_iter().map(|level| (strip, level)));
        }
        let (mut vertices, mut merged) = (Vec::new(), Vec::new());
        for (strip, Level { range, extremes }) in levels {
            let place = |s: f64, shift: f64| self.cell.parameters(s, self.cell.floor(s).0 + shift);
            let point = |s: f64, shift: f64| self.embedding.point(place(s, shift));
            // A lone extreme in the middle half is the singular point. Nearer an end, it is a ripple on a level floor.
            let central = range.widened(-0.25 * range.length());
            let s = match extremes[..] {
                [only] if central.contains(only) => only,
                _ => range.middle(),
            };
            let centre = point(s, 0.0);
            let length = centre.distance(point(range.start, 0.0)).max(centre.distance(point(range.end, 0.0)));
            if range.start == strip.start || range.end == strip.end || 2.0 * length > limits.longest_point_contact() {
                self.multiple_branches(range, zeros);
                merged.push(range);
                continue;
            }
            let width = centre.distance(point(s, self.cell.root_width(self.tolerance)));
            if extremes.is_empty() && length <= width {
                let values = [range.start, range.end].map(|s| self.cell.floor(s).1);
                vertices
                    .push(bracketed_root(range, values, VERTEX_PRECISION * self.tolerance, |s| self.cell.floor(s).1));
            } else {
                vertices.push(s);
                let rank = Rank::Singular(2);
                zeros.singularities.push(Singularity { at: place(s, 0.0), radius: length.max(width), rank });
            }
        }
        self.simple_branches(&[Root::Falling, Root::Rising], &vertices, &merged, zeros);
        Some(())
    }

    /// Adds the ends of ranges over which the floor is monotone or far from zero, and whether each is an extreme.
    fn part_floor(&mut self, range: Interval, depth: u32, breaks: &mut Vec<(f64, bool)>) -> Option<()> {
        let mut nearest = (f64::INFINITY, DVec2::ZERO);
        let heights: Coefficients = (interpolate::nodes(MAX_DEGREE).iter().map(|&node| range.at(node)))
            .map(|s| {
                let (t, height) = self.cell.floor(s);
                if height.abs() < nearest.0 {
                    nearest = (height.abs(), self.cell.parameters(s, t));
                }
                height
            })
            .collect();
        if depth == FLOOR_DEPTH {
            self.tolerance = self.embedding.tolerance(nearest.1);
        }
        let (floor, error) = interpolate::univariate(&heights);
        let slope = floor.derivative();
        // By Markov's inequality, an error's slope is at most twice the squared degree times the error.
        let steep = clearance(slope.hull()) > 2.0 * (MAX_DEGREE * MAX_DEGREE) as f64 * error;
        if error <= FLOOR_ACCURACY * self.tolerance {
            breaks.extend(slope.roots().into_iter().map(|root| (range.at(root), true)));
        } else if !steep && clearance(floor.hull()) <= 2.0 * (error + self.tolerance) {
            // The floor may turn, and may come within the tolerance. The error is an estimate, hence the factor of two.
            let [low, high] = range.split(range.middle());
            self.part_floor(low, depth.checked_sub(1)?, breaks)?;
            return self.part_floor(high, depth - 1, breaks);
        }
        breaks.push((range.end, false));
        Some(())
    }

    /// Where the floor, which is monotone between `breaks`, is within the tolerance of zero.
    fn levels(&self, breaks: &[(f64, bool)]) -> Vec<Level> {
        let band = Interval::new(-self.tolerance, self.tolerance);
        let heights: Vec<f64> = breaks.iter().map(|&(s, _)| self.cell.floor(s).1).collect();
        let mut levels: Vec<Level> = Vec::new();
        for (ends, heights) in breaks.windows(2).zip(heights.windows(2)) {
            if clearance(Interval::between(heights[0], heights[1])) > self.tolerance {
                continue;
            }
            let range = Interval::new(ends[0].0, ends[1].0);
            let [start, end] = [0, 1].map(|end| match band.clamp(heights[end]) {
                edge if edge == heights[end] => ends[end].0,
                edge => {
                    let values = [heights[0] - edge, heights[1] - edge];
                    bracketed_root(range, values, LEVEL_PRECISION * self.tolerance, |s| self.cell.floor(s).1 - edge)
                }
            });
            match levels.last_mut() {
                Some(last) if band.contains(heights[0]) => {
                    last.range.end = end;
                    last.extremes.extend(ends[0].1.then_some(start));
                }
                _ => levels.push(Level { range: Interval::between(start, end), extremes: Roots::new() }),
            }
        }
        levels
    }

    /// Whether the leading Taylor term at `t` outweighs the lower ones, over the width that the tolerance gives the
    /// root.
    fn is_multiple_root(&self, fibre: &Univariate, t: f64) -> bool {
        let (root_width, mut derivative, mut scale) = (self.cell.root_width(self.tolerance), fibre.clone(), 1.0);
        (1..self.cell.order).all(|order| {
            (derivative, scale) = (derivative.derivative(), scale * root_width / order as f64);
            (derivative.value(t) * scale).abs() <= SLIGHT * self.tolerance
        })
    }

    /// Whether the values are within the tolerance at and between all roots of each fibre.
    fn is_one_multiple_curve(&mut self) -> bool {
        let strips = self.valley_within(UNIT, UNIT);
        let Some(middle) = strips.first().map(|strip| strip.middle()) else { return false };
        self.tolerance = self.embedding.tolerance(self.cell.parameters(middle, self.cell.floor(middle).0));
        let nodes = interpolate::nodes(MULTIPLE_CHECKS);
        let mut places = strips.iter().chain([&UNIT]).flat_map(|strip| nodes.iter().map(|&node| strip.at(node)));
        places.all(|s| {
            let fibre = self.cell.polynomial.fibre(s);
            let is_small = |t: f64| fibre.value(t).abs() <= self.tolerance;
            let middle = self.cell.root(&fibre, Root::Multiple);
            if is_small(middle) {
                return self.is_multiple_root(&fibre, middle) && fibre.derivative().roots().into_iter().all(is_small);
            }
            // The curve has left the cell, and nothing else may come in.
            (middle == 0.0 || middle == 1.0) && fibre.roots().is_empty() && fibre.derivative().roots().is_empty()
        })
    }
}

/// The parts into which `cuts` divide `range`.
fn parts(range: Interval, cuts: impl Iterator<Item = f64>) -> impl Iterator<Item = Interval> {
    let mut ends: Roots = cuts.filter(|&cut| range.contains(cut)).collect();
    if range.length() > 0.0 {
        ends.extend([range.start, range.end]);
    }
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    (1..ends.len()).map(move |end| Interval::new(ends[end - 1], ends[end]))
}

/// The zeros of a polynomial.
#[derive(Default)]
pub(super) struct Zeros {
    pub branches: Vec<Branch>,
    pub singularities: Vec<Singularity>,
}
