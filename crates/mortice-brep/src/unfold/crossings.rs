//! Where a parameter line, on which a seam might lie, passes in and out of a face.

use glam::{DVec2, DVec3};
use mortice_geom::Interval;
use mortice_geom::numeric::{bracketed_root, nearest_turn};

use super::uv_face::{UvFace, UvSide};
use super::wireframe::Wireframe;
use crate::{EdgeId, TrimNode, VertexId};

/// A line this fraction of a period from an exact vertex passes through it.
const THROUGH: f64 = 1e-9;

/// Two visits to one vertex that are within this share of a period are on the same turn of the surface.
const SAME_TURN: f64 = 1e-3;

/// A crossing is put on its line to this share of the period, which is about rounding.
const ROOT_PRECISION: f64 = 1e-14;

/// A step crosses a line just once if the end legs of its control polygon each make this share of its advance, and the
/// middle one goes back by less than this. Both are empirical: stricter ones leave fewer lines free for a seam.
const LEAST_END_LEG: f64 = 0.01;
const LEAST_MIDDLE_LEG: f64 = -0.1;

/// A step has a direction only if it advances by this many times [`THROUGH`], within which it counts as on the line.
const LEAST_ADVANCE: f64 = 10.0;

/// A seam that meets an edge at a smaller sine leaves a sharp corner, and costs more.
const SHALLOW_SINE: f64 = 0.3;

/// So does one that cuts off less than this share of an edge, or than this many of its tolerances.
const SHORT_SHARE: f64 = 0.02;
const SHORT_TOLERANCES: f64 = 100.0;

/// How much worse a short edge is than a sharp corner. All these are preferences: every line with a cost gives a seam.
const SHORT_WEIGHT: f64 = 3.0;

/// A line on which a periodic parameter is constant.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub axis: usize,
    pub value: f64,
    pub period: f64,
    /// How far, in that parameter, it must keep from what it does not cross.
    pub clearance: f64,
    /// Whether a loop may run along it for a while. A seam then ends where that run begins.
    pub may_follow_edges: bool,
}

/// A point where a line crosses a loop, or ends at a pole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crossing {
    /// The loop. A pole that none touches has a number beyond the last.
    pub uv_loop: usize,
    /// The place, in the period where the loop lies.
    pub uv: DVec2,
    /// Whether the face is on the side where the line's own parameter is higher.
    pub enters: bool,
    pub kind: CrossingKind,
    /// How unwelcome a seam's end is here.
    pub cost: f64,
}

/// What a crossing lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CrossingKind {
    Vertex(VertexId),
    Edge(EdgeId, f64),
    Pole(DVec3),
}

/// What a line meets.
#[derive(Default)]
pub(super) struct LineHits {
    pub crossings: Vec<Crossing>,
    /// The stretches of the line that a loop follows, grazes or may cross twice.
    pub obstacles: Vec<Interval>,
}

impl LineHits {
    /// Whether the line passes a vertex where loops touch, so that it is unclear which of them a seam would end on.
    pub fn passes_a_pinch(&self, line: Line) -> bool {
        let at_vertices = || self.crossings.iter().filter(|crossing| matches!(crossing.kind, CrossingKind::Vertex(_)));
        at_vertices().enumerate().any(|(index, later)| {
            at_vertices().take(index).any(|other| {
                other.uv_loop == later.uv_loop
                    && other.kind == later.kind
                    && other.uv.distance(later.uv) < SAME_TURN * line.period
            })
        })
    }
}

struct Scan<'a> {
    line: Line,
    uv_face: &'a UvFace,
    wireframe: &'a Wireframe,
    found: LineHits,
}

impl Line {
    pub fn meet(self, uv_face: &UvFace, wireframe: &Wireframe) -> LineHits {
        let mut scan = Scan { line: self, uv_face, wireframe, found: LineHits::default() };
        for (index, uv_loop) in uv_face.loops.iter().enumerate() {
            let mut starts_on_line = scan.passes_vertex(&uv_loop[uv_loop.len() - 1]);
            let is_followed = scan.runs_along(index, uv_loop);
            for (place, side) in uv_loop.iter().enumerate() {
                let (ends_on_line, next) = (scan.passes_vertex(side), (place + 1) % uv_loop.len());
                let last = side.trim.nodes().len() - 2;
                for (place, step) in side.trim.nodes().windows(2).enumerate().filter(|_| !is_followed[place]) {
                    let settled = (place == 0 && starts_on_line) || (place == last && ends_on_line);
                    scan.step(index, side, step, settled);
                }
                if !is_followed[place] && !is_followed[next] {
                    scan.corner(index, [side, &uv_loop[next]], ends_on_line);
                }
                starts_on_line = ends_on_line;
            }
        }
        scan.found
    }

    /// The direction along the axis of a loop that has the face above it on the line.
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
        let steady =
            [b - a, d - c].iter().all(|leg| leg / (d - a) > LEAST_END_LEG) && (c - b) / (d - a) > LEAST_MIDDLE_LEG;
        if steady && (d - a).abs() > LEAST_ADVANCE * THROUGH * self.line.period { (d - a).signum() } else { 0.0 }
    }

    /// Whether the line passes through the vertex at the end of `side`, within its tolerance.
    fn passes_vertex(&self, side: &UvSide) -> bool {
        let (line, uv) = (self.line, side.end());
        let miss = |at: f64| (line.near(at) - at).abs();
        let miss = miss(uv[line.axis]).min(miss(uv[line.axis] + side.join[line.axis]));
        if side.trim.poles()[1].is_some() || miss > line.clearance {
            return false;
        }
        let (jet, edges) = (self.uv_face.surface.jet(uv), &self.wireframe.edges);
        let tolerance =
            self.wireframe.vertices[side.coedge.end(edges)].tolerance.max(edges[side.coedge.edge].tolerance);
        miss <= THROUGH * line.period || miss * [jet.du, jet.dv][line.axis].length() <= tolerance
    }

    fn add(&mut self, uv_loop: usize, uv: DVec2, heading: f64, kind: CrossingKind, cost: f64) {
        self.found.crossings.push(Crossing { uv_loop, uv, enters: heading == self.line.entering_sense(), kind, cost });
    }

    /// Adds the crossings at the ends of each run of sides along the line, and says which sides those are.
    fn runs_along(&mut self, index: usize, uv_loop: &[UvSide]) -> Vec<bool> {
        let (line, mut is_followed) = (self.line, vec![false; uv_loop.len()]);
        let is_near = |node: &TrimNode| (line.near(node.uv[line.axis]) - node.uv[line.axis]).abs() <= line.clearance;
        let is_along = |side: &UvSide| side.trim.poles() == [None; 2] && side.trim.nodes().iter().all(is_near);
        for (place, before) in uv_loop.iter().enumerate().filter(|(_, side)| line.may_follow_edges && !is_along(side)) {
            let run: Vec<usize> = (1..uv_loop.len())
                .map(|step| (place + step) % uv_loop.len())
                .take_while(|&at| is_along(&uv_loop[at]))
                .collect();
            let Some(&last) = run.last() else { continue };
            let arriving = self.heading(&before.trim.nodes()[before.trim.nodes().len() - 2..]);
            let leaving = self.heading(&uv_loop[(last + 1) % uv_loop.len()].trim.nodes()[..2]);
            if arriving == 0.0 || leaving == 0.0 {
                continue;
            }
            // A seam leaves from each end of the run beyond which the face goes on.
            let rises = uv_loop[last].end()[1 - line.axis] > uv_loop[last].start()[1 - line.axis];
            for (side, heading, is_upper) in [(before, arriving, !rises), (&uv_loop[last], leaving, rises)] {
                if is_upper == (heading == line.entering_sense()) {
                    let mut uv = side.end();
                    uv[line.axis] = line.near(uv[line.axis]);
                    self.add(index, uv, heading, CrossingKind::Vertex(side.coedge.end(&self.wireframe.edges)), 0.0);
                }
            }
            run.into_iter().for_each(|at| is_followed[at] = true);
        }
        is_followed
    }

    /// Looks at one step of a side. It is `settled` if the line passes through a vertex at its end.
    fn step(&mut self, uv_loop: usize, side: &UvSide, step: &[TrimNode], settled: bool) {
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
        let node_at = |t: f64| side.node_at(&self.uv_face.surface, t);
        let range = Interval::new(step[0].t, step[1].t);
        let t = match misses.iter().position(|miss| *miss == 0.0) {
            Some(end) => step[end].t,
            None => bracketed_root(range, misses, ROOT_PRECISION * period, |t| node_at(t).uv[axis] - value),
        };
        let (node, edge) = (node_at(t), &self.wireframe.edges[side.coedge.edge]);
        let jet = self.uv_face.surface.jet(node.uv);
        let (along, seam) = (node.slope.x * jet.du + node.slope.y * jet.dv, [jet.dv, jet.du][axis]);
        let sine = along.normalize_or_zero().cross(seam.normalize_or_zero()).length();
        let shorter_part = (t - edge.range().start).min(edge.range().end - t) * along.length();
        let short = (SHORT_SHARE * edge.rough_length()).max(SHORT_TOLERANCES * edge.tolerance);
        let cost = 1.0 + (SHALLOW_SINE / sine).max(1.0).ln() + SHORT_WEIGHT * (short / shorter_part).max(1.0).ln();
        self.add(uv_loop, node.uv, heading, CrossingKind::Edge(side.coedge.edge, t), cost);
    }

    /// Looks at the vertex between two sides.
    fn corner(&mut self, uv_loop: usize, [side, next]: [&UvSide; 2], on_line: bool) {
        let (line, from, to) = (self.line, side.end(), side.end() + side.join);
        let (axis, kind) = (line.axis, CrossingKind::Vertex(side.coedge.end(&self.wireframe.edges)));
        let range = Interval::between(from[axis], to[axis]);
        if !line.comes_near(range) {
            return;
        }
        let mut uv = from;
        uv[axis] = line.near(range.middle());
        let arriving = self.heading(&side.trim.nodes()[side.trim.nodes().len() - 2..]);
        if on_line && arriving != 0.0 && arriving == self.heading(&next.trim.nodes()[..2]) {
            self.add(uv_loop, uv, arriving, kind, 0.0);
        } else if side.trim.poles()[1].is_some() && range.widened(-line.clearance).contains(uv[axis]) {
            self.add(uv_loop, uv, side.join[axis].signum(), kind, 0.0);
        } else {
            self.found.obstacles.push(Interval::between(from[1 - axis], to[1 - axis]));
        }
    }
}
