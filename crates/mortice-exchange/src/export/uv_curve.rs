//! The image of an edge in the parameters of a surface, as a spline.

use std::sync::Arc;

use glam::DVec2;
use mortice_brep::{Edge, TrimNode, UvFace, UvSide, VertexId};
use mortice_geom::{Interval, Surface, SurfaceJet};
use rustc_hash::FxHashMap;

/// Fitting stops after this many rounds, at corners that no cubic follows.
const MAX_DEPTH: u32 = 3;

/// Two sides that leave a vertex within this many radians of each other form a cusp.
const CUSP_ANGLE: f64 = 1e-3;

/// The sides of a cusp are compared this share of the shorter one from it: they have parted there, and not yet turned
/// back.
const PARTING_SHARE: f64 = 0.2;

/// A step is cut into this many times the parts that its error predicts, which mostly spares a second round, and into
/// at most so many, since at a corner the prediction does not hold.
const PARTS_MARGIN: f64 = 1.1;
const MOST_PARTS: f64 = 8.0;

/// The points of a curve in uv, of any kind.
pub type Trace = Arc<dyn Fn(f64) -> DVec2 + Send + Sync>;

/// A spline in uv that has the parameter and direction of its edge.
#[derive(Clone)]
pub struct UvCurve {
    /// 1, or 3 with double knots.
    pub degree: usize,
    /// The distinct knots, which rise over the edge's range.
    pub breaks: Vec<f64>,
    /// The control points.
    pub points: Vec<DVec2>,
    /// The true course of a curve that the reader has already. The spline then only joins its ends.
    given: Option<Trace>,
}

impl UvCurve {
    /// The straight line between two points, at the ends of `range`.
    pub fn line(range: Interval, ends: [DVec2; 2]) -> Self {
        Self { degree: 1, breaks: vec![range.start, range.end], points: ends.into(), given: None }
    }

    pub(super) fn given(trace: Trace, range: Interval) -> Self {
        let ends = [trace(range.start), trace(range.end)];
        Self { given: Some(trace), ..Self::line(range, ends) }
    }

    /// The curve within `tolerance` of the side, measured on the surface.
    pub(super) fn fit(surface: &Surface, side: &UvSide, tolerance: f64) -> Self {
        let mut coarse = side.trim.nodes().to_vec();
        if side.coedge.reversed {
            coarse.reverse();
        }
        let fit = Fit { surface, side, tolerance };
        let (first, last) = (coarse[0], coarse[coarse.len() - 1]);
        if side.is_seam || fit.is_straight(&coarse) {
            return Self::line(Interval::new(first.t, last.t), [first.uv, last.uv]);
        }
        let mut nodes = vec![first];
        coarse.windows(2).for_each(|step| fit.refine(step[0], step[1], 0, &mut nodes));
        let inner = nodes.windows(2).flat_map(|step| {
            let third = (step[1].t - step[0].t) / 3.0;
            [step[0].uv + third * step[0].slope, step[1].uv - third * step[1].slope]
        });
        let points = [first.uv].into_iter().chain(inner).chain([last.uv]).collect();
        Self { degree: 3, breaks: nodes.iter().map(|node| node.t).collect(), points, given: None }
    }

    /// Bends the curve by `margin`, away from the `neighbours` of its `side` that leave a vertex along with it.
    ///
    /// Curves that hug each other would cross by their errors, and readers mend that with a far wider tolerance.
    pub(super) fn open_cusps(&mut self, surface: &Surface, side: &UvSide, neighbours: &[Neighbour], margin: f64) {
        if self.degree != 3 {
            return;
        }
        for neighbour @ &Neighbour { end, .. } in neighbours {
            let Some(sense) = cusp_sense(surface, side, neighbour) else {
                continue;
            };
            self.bend(|uv| surface.jet(uv), (end == 0) != side.coedge.reversed, sense * margin);
        }
    }

    /// Moves one half of a cubic, but for its end, by `offset` in space: to the left, as it is seen from that end.
    ///
    /// `jet_at` evaluates the surface in the parameters of the curve.
    pub fn bend(&mut self, jet_at: impl Fn(DVec2) -> SurfaceJet, from_start: bool, offset: f64) {
        let count = self.points.len();
        let place = |step: usize| if from_start { step } else { count - 1 - step };
        for step in (1..count.div_ceil(2)).rev() {
            let (uv, along) = (self.points[place(step)], self.points[place(step)] - self.points[place(step - 1)]);
            let jet = jet_at(uv);
            let left = jet.normal().cross(along.x * jet.du + along.y * jet.dv).normalize_or_zero();
            let bent = uv + jet.parameter_step(offset * left);
            // Where the surface is nearly degenerate, the step goes astray.
            if jet_at(bent).point.distance(jet.point) < 2.0 * offset.abs() {
                self.points[place(step)] = bent;
            }
        }
    }

    /// The point at `t`.
    pub fn point(&self, t: f64) -> DVec2 {
        if let Some(trace) = &self.given {
            return trace(t);
        }
        let span = self.breaks.partition_point(|&end| end <= t).clamp(1, self.breaks.len() - 1) - 1;
        let s = (t - self.breaks[span]) / (self.breaks[span + 1] - self.breaks[span]);
        if self.degree == 1 {
            return self.points[span].lerp(self.points[span + 1], s);
        }
        let [a, b, c, d] =
            [self.joint(span), self.points[2 * span + 1], self.points[2 * span + 2], self.joint(span + 1)];
        let [ab, bc, cd] = [a.lerp(b, s), b.lerp(c, s), c.lerp(d, s)];
        ab.lerp(bc, s).lerp(bc.lerp(cd, s), s)
    }

    /// The point of a cubic at one of its breaks, which is on the leg between two control points.
    fn joint(&self, index: usize) -> DVec2 {
        let [before, after] =
            [index.saturating_sub(1), (index + 1).min(self.breaks.len() - 1)].map(|at| self.breaks[at]);
        self.points[2 * index].lerp(self.points[2 * index + 1], (self.breaks[index] - before) / (after - before))
    }
}

/// A side of a uv face that shares a vertex with a given one.
pub(super) struct Neighbour<'a> {
    side: &'a UvSide,
    own_end: usize,
    /// The given side's end there: 0 for its start.
    pub end: usize,
}

/// For each side of `uv_face`, loop after loop: the sides before and after it, and those of other loops that it
/// touches.
pub(super) fn neighbours<'a>(uv_face: &'a UvFace, edges: &[Edge]) -> Vec<Vec<Neighbour<'a>>> {
    let vertex = |side: &UvSide, end: usize| if end == 0 { side.coedge.start(edges) } else { side.coedge.end(edges) };
    let mut by_vertex: FxHashMap<VertexId, Vec<(usize, &UvSide, usize)>> = FxHashMap::default();
    for (index, sides) in uv_face.loops.iter().enumerate().filter(|_| uv_face.loops.len() > 1) {
        for (side, end) in sides.iter().flat_map(|side| [(side, 0), (side, 1)]) {
            by_vertex.entry(vertex(side, end)).or_default().push((index, side, end));
        }
    }
    let of_side = |index: usize, place: usize| {
        let (sides, mut found) = (&uv_face.loops[index], Vec::new());
        for (end, step) in [sides.len() - 1, 1].into_iter().enumerate() {
            found.push(Neighbour { side: &sides[(place + step) % sides.len()], own_end: 1 - end, end });
            let others =
                by_vertex.get(&vertex(&sides[place], end)).into_iter().flatten().filter(|other| other.0 != index);
            found.extend(others.map(|&(_, side, own_end)| Neighbour { side, own_end, end }));
        }
        found
    };
    let places =
        uv_face.loops.iter().enumerate().flat_map(|(index, sides)| (0..sides.len()).map(move |place| (index, place)));
    places.map(|(index, place)| of_side(index, place)).collect()
}

/// A side, seen from one of its ends.
#[derive(Clone, Copy)]
struct Branch<'a> {
    side: &'a UvSide,
    root: TrimNode,
    /// How the parameter changes on the way to the other end.
    span: f64,
}

impl<'a> Branch<'a> {
    fn of(side: &'a UvSide, end: usize) -> Self {
        let nodes = side.trim.nodes();
        let ends = [nodes[0], nodes[nodes.len() - 1]];
        Self { side, root: ends[end], span: ends[1 - end].t - ends[end].t }
    }
}

/// If `side` leaves a vertex in a cusp with `neighbour`, 1 if it keeps to the left of that and -1 if to the right.
pub(super) fn cusp_sense(surface: &Surface, side: &UvSide, neighbour: &Neighbour) -> Option<f64> {
    let (own, other) = (Branch::of(side, neighbour.end), Branch::of(neighbour.side, neighbour.own_end));
    let [a, b] = [own, other].map(|branch| branch.side.trim.curve().jet(branch.root.t).first * branch.span);
    let tangent = a.try_normalize()?;
    if tangent.distance(b.try_normalize()?) > CUSP_ANGLE {
        return None;
    }
    // They are compared where they have had some way to part.
    let way = PARTING_SHARE * a.length().min(b.length());
    let here = own.side.trim.curve().jet(own.root.t + own.span * way / a.length());
    let (curve, range) = (other.side.trim.curve(), Interval::between(other.root.t, other.root.t + other.span));
    let there = curve.point(curve.project_near(here.point, other.root.t + other.span * way / b.length(), range));
    let left = surface.normal(own.root.uv).cross(tangent);
    let apart = (here.point - there).dot(left);
    (apart != 0.0).then(|| apart.signum())
}

struct Fit<'a> {
    surface: &'a Surface,
    side: &'a UvSide,
    tolerance: f64,
}

impl Fit<'_> {
    /// How many tolerances the point at `uv` is from the image of the edge's point at `t`, or 0 if it is within one.
    fn excess(&self, t: f64, uv: DVec2) -> f64 {
        let point = self.surface.point(uv);
        if point.distance(self.side.trim.curve().point(t)) <= self.tolerance {
            return 0.0;
        }
        let excess = point.distance(self.surface.point(self.side.node_at(self.surface, t).uv)) / self.tolerance;
        if excess > 1.0 { excess } else { 0.0 }
    }

    fn is_straight(&self, nodes: &[TrimNode]) -> bool {
        let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
        // Between the nodes and off the middles, where a symmetric curve meets its chord.
        let places = nodes.windows(2).map(|step| step[0].t + 0.4 * (step[1].t - step[0].t));
        let mut places = places.chain([0.2, 0.8].map(|at| first.t + at * (last.t - first.t)));
        places.all(|t| self.excess(t, first.uv.lerp(last.uv, (t - first.t) / (last.t - first.t))) == 0.0)
    }

    /// Adds nodes after `from`, up to `to`, between which cubics follow the side.
    fn refine(&self, from: TrimNode, to: TrimNode, depth: u32, nodes: &mut Vec<TrimNode>) {
        let range = Interval::new(from.t, to.t);
        // Off the middle, where an error that changes its sign would hide.
        let t = range.at(0.42);
        let excess = if depth < MAX_DEPTH { self.excess(t, from.estimate(&to, t)) } else { 0.0 };
        if excess == 0.0 {
            return nodes.push(to);
        }
        // A cubic's error falls with the fourth power of its length.
        let mut last = from;
        for part in range.parts((PARTS_MARGIN * excess.powf(0.25)).ceil().min(MOST_PARTS) as usize) {
            let next = if part.end == to.t { to } else { self.side.node_at(self.surface, part.end) };
            self.refine(last, next, depth + 1, nodes);
            last = next;
        }
    }
}
