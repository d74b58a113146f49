//! Chooses the seams of a face, and splices them into its loops.

use glam::DVec2;
use mortice_geom::numeric::nearest_turn;
use mortice_geom::{Curve, Interval, Surface};

use super::crossings::{Crossing, CrossingKind, Line, LineHits};
use super::draft::Draft;
use super::links::Links;
use super::uv_face::{UvFace, UvLoop, UvSide, area};
use super::wireframe::Wireframe;
use crate::domain::ODD_FRACTION;
use crate::{Coedge, Edge, Trim};

/// The fractions of a period by which a seam keeps from other vertices: as wished for, and as a last resort.
const CLEARANCES: [f64; 2] = [2e-3, 1e-7];

/// The cost of one seam edge, where that of splitting an edge is 1.
const STRETCH_COST: f64 = 3.0;

/// A spline that is cut elsewhere than at its own seam needs new knots.
const REKNOTTING_COST: f64 = 2.5;

/// How many lines through vertices are tried, and how many others at most.
const VERTEX_LINES: usize = 6;
const OTHER_LINES: u32 = 40;

/// Less than this share of a period, or of the domain's area, is the rounding of projected parameters.
const ROUNDED_SHARE: f64 = 1e-9;

/// A later line must be cheaper by this much, so that rounding never decides between equals.
const CLEARLY_CHEAPER: f64 = 1e-6;

/// The share of a period by which an entry counts as later: above rounding, and below every tolerance.
const ENTRY_DELAY: f64 = 1e-11;

/// Steps by this share of a period, the golden section, leave no wide gap however many are taken.
const GOLDEN_STEP: f64 = 0.618_034;

/// OpenCASCADE measures a face wrongly, by up to 30%, once it spans more than about this many periods.
const WIDEST_UV_FACE: f64 = 1.3;

/// Each line that is tried raises the cost that is accepted by this, which trades a neater seam against time.
const COST_PER_TRY: f64 = 0.25;

/// Half a stretch and a little more, so that an obstacle at its very end blocks it too.
const HALF_AND_MARGIN: f64 = 0.501;

/// A part of a line that lies in the face.
#[derive(Clone, Copy)]
struct Stretch {
    ends: [Crossing; 2],
    range: Interval,
}

struct Seam {
    line: Line,
    stretches: Vec<Stretch>,
    cost: f64,
}

/// Adds seams until no loop winds around the surface, and says whether that worked. `wanted` lines are tried first.
pub(super) fn cut_open(draft: &mut Draft, wanted: [Option<f64>; 2], wireframe: &mut Wireframe) -> bool {
    let uv_face = &mut draft.uv_face;
    let periods = uv_face.surface.periods();
    if periods == [None; 2] {
        return true;
    }
    let mut cut = |uv_face: &mut UvFace, axis: usize| cut(uv_face, axis, wanted[axis], wireframe);
    // A torus with only holes takes two cuts: the first makes it a tube.
    if draft.has_only_holes && !(0..2).any(|axis| periods[axis].is_some() && cut(uv_face, axis)) {
        return false;
    }
    let winds =
        |uv_face: &UvFace, axis| uv_face.loops.iter().any(|uv_loop| turns(&uv_face.surface, uv_loop, axis) != 0.0);
    (0..2).all(|axis| !winds(uv_face, axis) || (cut(uv_face, axis) && !winds(uv_face, axis)))
}

/// Cuts a flat uv face that is too much wider than a period wherever one parameter line crosses it.
pub(super) fn cut_into_turns(uv_face: &mut UvFace, wanted: [Option<f64>; 2], wireframe: &mut Wireframe) {
    // A spline that is closed both ways, and written with an overlap, is taken for one that does not close up.
    let is_spline_torus = matches!(uv_face.surface, Surface::Nurbs(_)) && !uv_face.surface.periods().contains(&None);
    let widest = if is_spline_torus { 1.0 + CLEARANCES[0] } else { WIDEST_UV_FACE };
    for (axis, period) in uv_face.surface.periods().into_iter().enumerate() {
        let Some(period) = period.filter(|period| uv_face.uv_box()[axis].length() > widest * period) else {
            continue;
        };
        wireframe.follow_splits(uv_face);
        let values = (1..=OTHER_LINES).map(|index| period * (f64::from(index) * GOLDEN_STEP + ODD_FRACTION).fract());
        let seam = |value: f64| {
            let line = Line { axis, value, period, clearance: CLEARANCES[0] * period, may_follow_edges: false };
            let mut met = line.meet(uv_face, wireframe);
            let stretches = stretches(&uv_face.surface, line, &mut met);
            let is_whole = met.obstacles.is_empty() && 2 * stretches.len() == met.crossings.len();
            let cost = met.crossings.iter().map(|crossing| crossing.cost).sum();
            (is_whole && !met.passes_a_pinch(line)).then_some(Seam { line, stretches, cost })
        };
        let cheapest = || values.filter_map(seam).take(VERTEX_LINES).min_by(|a, b| a.cost.total_cmp(&b.cost));
        if let Some(seam) = wanted[axis].and_then(seam).or_else(cheapest) {
            splice(uv_face, &seam, wireframe);
        }
    }
}

/// How many times a loop winds along `axis`.
fn turns(surface: &Surface, uv_loop: &UvLoop, axis: usize) -> f64 {
    let last = &uv_loop[uv_loop.len() - 1];
    surface.periods()[axis].map_or(0.0, |period| ((last.end() + last.join - uv_loop[0].start())[axis] / period).round())
}

fn cut(uv_face: &mut UvFace, axis: usize, wanted: Option<f64>, wireframe: &mut Wireframe) -> bool {
    wireframe.follow_splits(uv_face);
    if join_touching_loops(uv_face, axis, wireframe) {
        return true;
    }
    let seam = wanted.zip(uv_face.surface.periods()[axis]).and_then(|(value, period)| {
        let line = Line { axis, value, period, clearance: CLEARANCES[1] * period, may_follow_edges: true };
        Some(Seam { line, stretches: path(uv_face, line, wireframe)?, cost: 0.0 })
    });
    let seam =
        seam.or_else(|| CLEARANCES.into_iter().find_map(|clearance| best_seam(uv_face, axis, clearance, wireframe)));
    seam.is_some_and(|seam| splice(uv_face, &seam, wireframe).is_some())
}

/// A band that is pinched to a vertex falls open there without any seam.
fn join_touching_loops(uv_face: &mut UvFace, axis: usize, wireframe: &Wireframe) -> bool {
    let winding =
        (0..uv_face.loops.len()).filter(|&uv_loop| turns(&uv_face.surface, &uv_face.loops[uv_loop], axis) != 0.0);
    let [first, second] = winding.collect::<Vec<_>>()[..] else { return false };
    let corners = |uv_loop: usize| {
        let sides = uv_face.loops[uv_loop].iter().enumerate().filter(|(_, side)| side.trim.poles()[1].is_none());
        sides.map(move |(place, side)| ((uv_loop, place), side.coedge.end(&wireframe.edges)))
    };
    let shared = |(corner, vertex)| corners(second).find(|other| other.1 == vertex).map(|other| [corner, other.0]);
    let Some(corners) = corners(first).find_map(shared) else { return false };
    let mut links = Links::of(uv_face.loops.clone());
    let [a, b] = corners.map(|(uv_loop, place)| links.starts[uv_loop] + place);
    links.next.swap(a, b);
    for from in [a, b] {
        let (end, start) = (links.sides[from].end(), links.sides[links.next[from]].start());
        links.sides[from].join = uv_face.surface.nearest_turn(start, end) - end;
    }
    let joined = links.into_loops(&uv_face.surface);
    // On a torus the loops may touch from outside instead, and then bound a hole.
    let least = ROUNDED_SHARE * uv_face.surface.domain().size().element_product();
    let is_pinched = uv_face.surface.periods().contains(&None) || area(&joined[first]) > least;
    if is_pinched {
        uv_face.loops = joined;
    }
    is_pinched
}

fn best_seam(uv_face: &UvFace, axis: usize, clearance: f64, wireframe: &Wireframe) -> Option<Seam> {
    let (surface, period) = (&uv_face.surface, uv_face.surface.periods()[axis]?);
    let natural = surface.domain()[axis].start;
    let winding = uv_face.loops.iter().filter(|uv_loop| turns(surface, uv_loop, axis) != 0.0);
    let corners = winding.flat_map(|uv_loop| uv_loop.iter().step_by(uv_loop.len().div_ceil(VERTEX_LINES / 2)));
    let others =
        (1..=OTHER_LINES).map(|index| natural + period * (f64::from(index) * GOLDEN_STEP + ODD_FRACTION).fract());
    let values = corners.map(|side| side.start()[axis]).chain([natural]).chain(others);
    // Widened by any share of a period, so that the knot at its own seam counts.
    let has_knots = !surface.breaks(axis, surface.domain()[axis].widened(0.1 * period)).is_empty();
    let mut best: Option<Seam> = None;
    for (tried, value) in values.enumerate() {
        let is_natural = (nearest_turn(value, natural, Some(period)) - natural).abs() < ROUNDED_SHARE * period;
        let value = if is_natural { natural } else { value };
        let line = Line { axis, value, period, clearance: clearance * period, may_follow_edges: false };
        if let Some(stretches) = path(uv_face, line, wireframe) {
            let cost = stretches.iter().map(|stretch| STRETCH_COST + stretch.ends[0].cost + stretch.ends[1].cost);
            let cost = cost.sum::<f64>() + if has_knots && !is_natural { REKNOTTING_COST } else { 0.0 };
            if best.as_ref().is_none_or(|best| cost < best.cost - CLEARLY_CHEAPER) {
                best = Some(Seam { line, stretches, cost });
            }
        }
        // The longer the search, the less is asked for.
        if best.as_ref().is_some_and(|best| best.cost <= STRETCH_COST + COST_PER_TRY * tried as f64) {
            break;
        }
    }
    best
}

/// The stretches of `line` that open the face up.
fn path(uv_face: &UvFace, line: Line, wireframe: &Wireframe) -> Option<Vec<Stretch>> {
    let (surface, count, along) = (&uv_face.surface, uv_face.loops.len(), 1 - line.axis);
    let mut met = line.meet(uv_face, wireframe);
    if met.passes_a_pinch(line) {
        return None;
    }
    let bound =
        |sense: f64| (0..count).find(|&uv_loop| sense * turns(surface, &uv_face.loops[uv_loop], line.axis) > 0.0);
    let bounds = [bound(line.entering_sense()), bound(-line.entering_sense())];
    let place = |value: f64| line.value * DVec2::AXES[line.axis] + value * DVec2::AXES[along];
    for pole in surface.poles().into_iter().filter(|pole| pole.axis == along) {
        let (side, kind) = (usize::from(pole.upper), CrossingKind::Pole(pole.point));
        if bounds[side].is_none() {
            met.crossings.push(Crossing {
                uv_loop: count + side,
                uv: place(pole.value),
                enters: side == 0,
                kind,
                cost: 0.0,
            });
        }
    }
    let (period, range) = (surface.periods()[along], surface.domain()[along]);
    let goes_round = period.is_some() && bounds == [None; 2];
    if goes_round && met.crossings.is_empty() {
        let end = |value: f64, enters: bool| Crossing {
            uv_loop: count,
            uv: place(value),
            enters,
            kind: CrossingKind::Pole(surface.point(place(value))),
            cost: 0.0,
        };
        let ring = Stretch { ends: [end(range.start, true), end(range.end, false)], range };
        return met.obstacles.is_empty().then(|| vec![ring]);
    }

    let stretches = stretches(surface, line, &mut met);
    if goes_round {
        let mut loops: Vec<usize> = stretches.iter().map(|stretch| stretch.ends[0].uv_loop).collect();
        loops.sort_unstable();
        loops.dedup();
        return (2 * loops.len() == met.crossings.len()).then_some(stretches);
    }
    shortest_chain(&stretches, bounds[0].unwrap_or(count), bounds[1].unwrap_or(count + 1))
}

/// The parts of `line` between the crossings that it has `met`, which lie in the face and pass no obstacle.
fn stretches(surface: &Surface, line: Line, met: &mut LineHits) -> Vec<Stretch> {
    let along = 1 - line.axis;
    let (period, range) = (surface.periods()[along], surface.domain()[along]);
    // Where both sides of an earlier seam are crossed at one point, the line leaves before it enters.
    let level = |crossing: &Crossing| match period {
        Some(period) => range.wrap(crossing.uv[along] + if crossing.enters { ENTRY_DELAY * period } else { 0.0 }),
        None => crossing.uv[along],
    };
    met.crossings.sort_by(|a, b| level(a).total_cmp(&level(b)));
    let around = met.crossings.iter().skip(1).chain(met.crossings.first().filter(|_| period.is_some()));
    let inside = met.crossings.iter().zip(around).filter(|(from, to)| from.enters && !to.enters);
    let stretches = inside.map(|(&from, &to)| {
        let (start, rise) = (from.uv[along], to.uv[along] - from.uv[along]);
        let rise = period.map_or(rise, |period| rise - period * (rise / period - ENTRY_DELAY).floor());
        Stretch { ends: [from, to], range: Interval::new(start, start + rise) }
    });
    let is_free = |stretch: &Stretch| {
        let meets = |obstacle: &Interval| {
            let apart = nearest_turn(obstacle.middle(), stretch.range.middle(), period) - stretch.range.middle();
            apart.abs() <= 0.5 * obstacle.length() + HALF_AND_MARGIN * stretch.range.length()
        };
        stretch.range.length() > 0.0 && !met.obstacles.iter().any(meets)
    };
    stretches.filter(is_free).collect()
}

/// The fewest stretches that lead from one loop to another.
fn shortest_chain(stretches: &[Stretch], from: usize, to: usize) -> Option<Vec<Stretch>> {
    let mut reached: Vec<(usize, Vec<Stretch>)> = vec![(from, Vec::new())];
    for index in 0.. {
        let (uv_loop, chain) = reached.get(index)?.clone();
        if uv_loop == to {
            return Some(chain);
        }
        for stretch in stretches {
            let far_end =
                (0..2).find(|&end| stretch.ends[1 - end].uv_loop == uv_loop).map(|end| stretch.ends[end].uv_loop);
            if let Some(next) = far_end.filter(|next| reached.iter().all(|seen| seen.0 != *next)) {
                reached.push((next, chain.iter().chain([stretch]).copied().collect()));
            }
        }
    }
    None
}

/// Makes an edge of each stretch, and leads the loops along both of its sides.
fn splice(uv_face: &mut UvFace, seam: &Seam, wireframe: &mut Wireframe) -> Option<()> {
    let Line { axis, value, period, .. } = seam.line;
    let curve = match uv_face.surface.iso_curve(axis, value) {
        Curve::Nurbs(spline) if uv_face.surface.periods()[1 - axis].is_some() => {
            Curve::Nurbs(spline.closed_within(f64::INFINITY))
        }
        curve => curve,
    };
    let edges: Vec<Edge> = seam.stretches.iter().map(|stretch| seam_edge(&curve, stretch, wireframe)).collect();
    wireframe.follow_splits(uv_face);
    let mut links = Links::of(uv_face.loops.clone());
    for (stretch, edge) in seam.stretches.iter().zip(edges) {
        let (vertices, is_ring) = (edge.vertices, stretch.ends[0].uv_loop == stretch.ends[1].uv_loop);
        let coedge = Coedge { edge: wireframe.add_edge(edge), reversed: false };
        let trim = Trim::of_parameter_line(&uv_face.surface, curve.clone(), axis, value, stretch.range);
        let up = links.push(UvSide { coedge, trim: trim.clone(), is_seam: true, join: DVec2::ZERO });
        let down =
            links.push(UvSide { coedge: coedge.opposite(), trim: trim.reversed(), is_seam: true, join: DVec2::ZERO });
        for (end, (leaving, arriving)) in [(up, down), (down, up)].into_iter().enumerate() {
            let crossing = &stretch.ends[end];
            if let CrossingKind::Pole(_) = crossing.kind {
                if !is_ring {
                    links.next[arriving] = leaving;
                    links.sides[arriving].join[axis] = seam.line.entering_sense() * [period, -period][end];
                }
                continue;
            }
            let before = links.corner(crossing, vertices[end], &wireframe.edges)?;
            let to_seam = crossing.uv - links.sides[before].end();
            links.sides[arriving].join = links.sides[before].join - to_seam;
            links.sides[before].join = to_seam;
            links.next[arriving] = links.next[before];
            links.next[before] = leaving;
        }
    }
    uv_face.loops = links.into_loops(&uv_face.surface);
    Some(())
}

fn seam_edge(curve: &Curve, stretch: &Stretch, wireframe: &mut Wireframe) -> Edge {
    let mut vertex = |crossing: &Crossing| match crossing.kind {
        CrossingKind::Vertex(vertex) => vertex,
        CrossingKind::Edge(edge, t) => wireframe.split(edge, t),
        CrossingKind::Pole(point) => wireframe.add_vertex(point, 0.0),
    };
    let [from, to] = &stretch.ends;
    let start = vertex(from);
    let vertices = [
        start,
        if from.uv_loop == to.uv_loop && matches!(to.kind, CrossingKind::Pole(_)) { start } else { vertex(to) },
    ];
    let edge = Edge::new(curve.clone(), stretch.range, vertices, 0.0);
    for (id, fraction) in vertices.into_iter().zip([0.0, 1.0]) {
        let vertex = &mut wireframe.vertices[id.index()];
        vertex.tolerance = vertex.tolerance.max(vertex.point.distance(edge.point_at(fraction)));
    }
    edge
}
