//! Where a parameter line, on which a seam might lie, passes in and out of a face.

use glam::{DVec2, DVec3};
use mortice_geom::Interval;
use mortice_geom::numeric::{bracketed_root, nearest_turn};

use super::network::Network;
use super::{Sheet, Side};
use crate::{EdgeId, TrimNode, VertexId};

/// A line this fraction of a period from an exact vertex passes through it.
const THROUGH: f64 = 1e-9;

/// Two visits to one vertex that are within this share of a period are on the same turn of the surface.
const SAME_TURN: f64 = 1e-3;

/// A crossing is put on its line to this share of the period, which is about rounding.
const ROOT_PRECISION: f64 = 1e-14;

/// A line on which a periodic parameter is constant.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub axis: usize,
    pub value: f64,
    pub period: f64,
    /// How far, in that parameter, it must keep from what it does not cross.
    pub clearance: f64,
    /// Whether a rim may run along it for a while. A seam then stops where that run begins.
    pub may_follow_edges: bool,
}

/// A point where a line crosses a rim, or ends at a pole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crossing {
    /// The rim. A pole that none touches has a number beyond the last.
    pub rim: usize,
    /// The place, in the period where the rim lies.
    pub uv: DVec2,
    /// Whether the face is on the side where the line's own parameter is higher.
    pub enters: bool,
    pub spot: Spot,
    /// How unwelcome a seam's end is here.
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spot {
    Vertex(VertexId),
    Edge(EdgeId, f64),
    Pole(DVec3),
}

/// What a line meets.
#[derive(Default)]
pub(super) struct Encounters {
    pub crossings: Vec<Crossing>,
    /// The stretches of the line that a rim follows, grazes or may cross twice.
    pub obstacles: Vec<Interval>,
}

impl Encounters {
    /// Whether the line passes a vertex where rims touch, so that it is unclear which of them a seam would end on.
    pub fn passes_a_pinch(&self, line: Line) -> bool {
        let at_vertices = || self.crossings.iter().filter(|crossing| matches!(crossing.spot, Spot::Vertex(_)));
        at_vertices().enumerate().any(|(index, later)| {
            at_vertices().take(index).any(|other| {
                other.rim == later.rim
                    && other.spot == later.spot
                    && other.uv.distance(later.uv) < SAME_TURN * line.period
            })
        })
    }
}

struct Scan<'a> {
    line: Line,
    sheet: &'a Sheet,
    network: &'a Network,
    found: Encounters,
}

impl Line {
    pub fn meet(self, sheet: &Sheet, network: &Network) -> Encounters {
        let mut scan = Scan { line: self, sheet, network, found: Encounters::default() };
        for (index, rim) in sheet.rims.iter().enumerate() {
            let mut starts_on_line = scan.passes_vertex(&rim[rim.len() - 1]);
            let is_followed = scan.runs_along(index, rim);
            for (place, side) in rim.iter().enumerate() {
                let (ends_on_line, next) = (scan.passes_vertex(side), (place + 1) % rim.len());
                let last = side.trim.nodes().len() - 2;
                for (place, step) in side.trim.nodes().windows(2).enumerate().filter(|_| !is_followed[place]) {
                    let settled = (place == 0 && starts_on_line) || (place == last && ends_on_line);
                    scan.step(index, side, step, settled);
                }
                if !is_followed[place] && !is_followed[next] {
                    scan.corner(index, [side, &rim[next]], ends_on_line);
                }
                starts_on_line = ends_on_line;
            }
        }
        scan.found
    }

    /// The direction along the axis of a rim that has the face above it on the line.
    pub fn entering_sense(self) -> f64 {
        if self.axis == 0 { 1.0 } else { -1.0 }
    }

    /// The line's value in the period that is nearest to `value`.
    fn near(self, value: f64) -> f64 {
        nearest_turn(self.value, value, Some(self.period))
    }

    fn comes_near(self, range: Interval) -> bool {
        range.widened(self.clearance).contains(self.near(range.middle()))
    }
}

/// The control values of the cubic that a step follows in one parameter.
fn controls(step: &[TrimNode], axis: usize) -> [f64; 4] {
    let (a, b, third) = (step[0].uv[axis], step[1].uv[axis], (step[1].t - step[0].t) / 3.0);
    [a, a + third * step[0].slope[axis], b - third * step[1].slope[axis], b]
}

fn hull(values: [f64; 4]) -> Interval {
    values.into_iter().fold(Interval::EMPTY, Interval::including)
}

impl Scan<'_> {
    /// 1 or -1 if a step runs steadily across the line's direction, else 0.
    fn heading(&self, step: &[TrimNode]) -> f64 {
        let [a, b, c, d] = controls(step, self.line.axis);
        let steady = [b - a, d - c].iter().all(|leg| leg / (d - a) > 0.01) && (c - b) / (d - a) > -0.1;
        if steady && (d - a).abs() > 10.0 * THROUGH * self.line.period { (d - a).signum() } else { 0.0 }
    }

    /// Whether the line passes through the vertex at the end of `side`, within its tolerance.
    fn passes_vertex(&self, side: &Side) -> bool {
        let (line, uv) = (self.line, side.end());
        let miss = |at: f64| (line.near(at) - at).abs();
        let miss = miss(uv[line.axis]).min(miss(uv[line.axis] + side.join[line.axis]));
        if side.trim.poles()[1].is_some() || miss > line.clearance {
            return false;
        }
        let (jet, edges) = (self.sheet.surface.jet(uv), &self.network.edges);
        let tolerance = self.network.vertices[side.coedge.end(edges)].tolerance.max(edges[side.coedge.edge].tolerance);
        miss <= THROUGH * line.period || miss * [jet.du, jet.dv][line.axis].length() <= tolerance
    }

    fn add(&mut self, rim: usize, uv: DVec2, heading: f64, spot: Spot, cost: f64) {
        self.found.crossings.push(Crossing { rim, uv, enters: heading == self.line.entering_sense(), spot, cost });
    }

    /// Adds the crossings at the ends of each run of sides along the line, and says which sides those are.
    fn runs_along(&mut self, index: usize, rim: &[Side]) -> Vec<bool> {
        let (line, mut is_followed) = (self.line, vec![false; rim.len()]);
        let is_near = |node: &TrimNode| (line.near(node.uv[line.axis]) - node.uv[line.axis]).abs() <= line.clearance;
        let is_along = |side: &Side| side.trim.poles() == [None; 2] && side.trim.nodes().iter().all(is_near);
        for (place, before) in rim.iter().enumerate().filter(|(_, side)| line.may_follow_edges && !is_along(side)) {
            let run: Vec<usize> =
                (1..rim.len()).map(|step| (place + step) % rim.len()).take_while(|&at| is_along(&rim[at])).collect();
            let Some(&last) = run.last() else { continue };
            let arriving = self.heading(&before.trim.nodes()[before.trim.nodes().len() - 2..]);
            let leaving = self.heading(&rim[(last + 1) % rim.len()].trim.nodes()[..2]);
            if arriving == 0.0 || leaving == 0.0 {
                continue;
            }
            // A seam leaves from each end of the run beyond which the face goes on.
            let rises = rim[last].end()[1 - line.axis] > rim[last].start()[1 - line.axis];
            for (side, heading, is_upper) in [(before, arriving, !rises), (&rim[last], leaving, rises)] {
                if is_upper == (heading == line.entering_sense()) {
                    let mut uv = side.end();
                    uv[line.axis] = line.near(uv[line.axis]);
                    self.add(index, uv, heading, Spot::Vertex(side.coedge.end(&self.network.edges)), 0.0);
                }
            }
            run.into_iter().for_each(|at| is_followed[at] = true);
        }
        is_followed
    }

    /// Looks at one step of a side. It is `settled` if the line passes through a vertex at its end.
    fn step(&mut self, rim: usize, side: &Side, step: &[TrimNode], settled: bool) {
        let Line { axis, period, .. } = self.line;
        if !self.line.comes_near(hull(controls(step, axis))) {
            return;
        }
        let heading = self.heading(step);
        if heading == 0.0 {
            return self.found.obstacles.push(hull(controls(step, 1 - axis)));
        }
        let value = self.line.near(0.5 * (step[0].uv[axis] + step[1].uv[axis]));
        let misses = [step[0].uv[axis] - value, step[1].uv[axis] - value];
        if settled || (misses[0] < 0.0) == (misses[1] < 0.0) {
            return;
        }
        let node_at = |t: f64| side.node_at(&self.sheet.surface, t);
        let range = Interval::new(step[0].t, step[1].t);
        let t = match misses.iter().position(|miss| *miss == 0.0) {
            Some(end) => step[end].t,
            None => bracketed_root(range, misses, ROOT_PRECISION * period, |t| node_at(t).uv[axis] - value),
        };
        let (node, edge) = (node_at(t), &self.network.edges[side.coedge.edge]);
        let jet = self.sheet.surface.jet(node.uv);
        let (along, seam) = (node.slope.x * jet.du + node.slope.y * jet.dv, [jet.dv, jet.du][axis]);
        let sine = along.normalize_or_zero().cross(seam.normalize_or_zero()).length();
        let shorter_part = (t - edge.range().start).min(edge.range().end - t) * along.length();
        let short = (0.02 * edge.rough_length()).max(100.0 * edge.tolerance);
        let cost = 1.0 + (0.3 / sine).max(1.0).ln() + 3.0 * (short / shorter_part).max(1.0).ln();
        self.add(rim, node.uv, heading, Spot::Edge(side.coedge.edge, t), cost);
    }

    /// Looks at the vertex between two sides.
    fn corner(&mut self, rim: usize, [side, next]: [&Side; 2], on_line: bool) {
        let (line, from, to) = (self.line, side.end(), side.end() + side.join);
        let (axis, spot) = (line.axis, Spot::Vertex(side.coedge.end(&self.network.edges)));
        let range = Interval::between(from[axis], to[axis]);
        if !line.comes_near(range) {
            return;
        }
        let mut uv = from;
        uv[axis] = line.near(range.middle());
        let arriving = self.heading(&side.trim.nodes()[side.trim.nodes().len() - 2..]);
        if on_line && arriving != 0.0 && arriving == self.heading(&next.trim.nodes()[..2]) {
            self.add(rim, uv, arriving, spot, 0.0);
        } else if side.trim.poles()[1].is_some() && range.widened(-line.clearance).contains(uv[axis]) {
            self.add(rim, uv, side.join[axis].signum(), spot, 0.0);
        } else {
            self.found.obstacles.push(Interval::between(from[1 - axis], to[1 - axis]));
        }
    }
}
