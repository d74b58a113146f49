//! Chooses the seams of a face, and splices them into its rims.

use glam::DVec2;
use mortice_geom::numeric::nearest_turn;
use mortice_geom::{Curve, Interval, Surface};

use super::crossings::{Crossing, Encounters, Line, Spot};
use super::network::Network;
use super::{Draft, Rim, Sheet, Side, rims};
use crate::domain::ODD_FRACTION;
use crate::{Coedge, Edge, Trim, VertexId};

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
const WIDEST_SHEET: f64 = 1.3;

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

/// Adds seams until no rim winds around the surface, and says whether that worked. `wanted` lines are tried first.
pub(super) fn cut_open(draft: &mut Draft, wanted: [Option<f64>; 2], network: &mut Network) -> bool {
    let sheet = &mut draft.sheet;
    let periods = sheet.surface.periods();
    if periods == [None; 2] {
        return true;
    }
    let mut cut = |sheet: &mut Sheet, axis: usize| cut(sheet, axis, wanted[axis], network);
    // A torus with only holes takes two cuts: the first makes it a tube.
    if draft.has_only_holes && !(0..2).any(|axis| periods[axis].is_some() && cut(sheet, axis)) {
        return false;
    }
    let winds = |sheet: &Sheet, axis| sheet.rims.iter().any(|rim| turns(&sheet.surface, rim, axis) != 0.0);
    (0..2).all(|axis| !winds(sheet, axis) || (cut(sheet, axis) && !winds(sheet, axis)))
}

/// Cuts a flat sheet that is too much wider than a period wherever one parameter line crosses it.
pub(super) fn cut_into_turns(sheet: &mut Sheet, wanted: [Option<f64>; 2], network: &mut Network) {
    // A spline that is closed both ways, and written with an overlap, is taken for a sheet that does not close up.
    let is_spline_torus = matches!(sheet.surface, Surface::Nurbs(_)) && !sheet.surface.periods().contains(&None);
    let widest = if is_spline_torus { 1.0 + CLEARANCES[0] } else { WIDEST_SHEET };
    for (axis, period) in sheet.surface.periods().into_iter().enumerate() {
        let Some(period) = period.filter(|period| sheet.uv_box()[axis].length() > widest * period) else {
            continue;
        };
        network.follow_splits(sheet);
        let values = (1..=OTHER_LINES).map(|index| period * (f64::from(index) * GOLDEN_STEP + ODD_FRACTION).fract());
        let seam = |value: f64| {
            let line = Line { axis, value, period, clearance: CLEARANCES[0] * period, may_follow_edges: false };
            let mut met = line.meet(sheet, network);
            let stretches = stretches(&sheet.surface, line, &mut met);
            let is_whole = met.obstacles.is_empty() && 2 * stretches.len() == met.crossings.len();
            let cost = met.crossings.iter().map(|crossing| crossing.cost).sum();
            (is_whole && !met.passes_a_pinch(line)).then_some(Seam { line, stretches, cost })
        };
        let cheapest = || values.filter_map(seam).take(VERTEX_LINES).min_by(|a, b| a.cost.total_cmp(&b.cost));
        if let Some(seam) = wanted[axis].and_then(seam).or_else(cheapest) {
            splice(sheet, &seam, network);
        }
    }
}

/// How many times a rim winds along `axis`.
fn turns(surface: &Surface, rim: &Rim, axis: usize) -> f64 {
    let last = &rim[rim.len() - 1];
    surface.periods()[axis].map_or(0.0, |period| ((last.end() + last.join - rim[0].start())[axis] / period).round())
}

fn cut(sheet: &mut Sheet, axis: usize, wanted: Option<f64>, network: &mut Network) -> bool {
    network.follow_splits(sheet);
    if join_touching_rims(sheet, axis, network) {
        return true;
    }
    let seam = wanted.zip(sheet.surface.periods()[axis]).and_then(|(value, period)| {
        let line = Line { axis, value, period, clearance: CLEARANCES[1] * period, may_follow_edges: true };
        Some(Seam { line, stretches: path(sheet, line, network)?, cost: 0.0 })
    });
    let seam = seam.or_else(|| CLEARANCES.into_iter().find_map(|clearance| best_seam(sheet, axis, clearance, network)));
    seam.is_some_and(|seam| splice(sheet, &seam, network).is_some())
}

/// A band that is pinched to a vertex falls open there without any seam.
fn join_touching_rims(sheet: &mut Sheet, axis: usize, network: &Network) -> bool {
    let winding = (0..sheet.rims.len()).filter(|&rim| turns(&sheet.surface, &sheet.rims[rim], axis) != 0.0);
    let [first, second] = winding.collect::<Vec<_>>()[..] else { return false };
    let corners = |rim: usize| {
        let sides = sheet.rims[rim].iter().enumerate().filter(|(_, side)| side.trim.poles()[1].is_none());
        sides.map(move |(place, side)| ((rim, place), side.coedge.end(&network.edges)))
    };
    let shared = |(corner, vertex)| corners(second).find(|other| other.1 == vertex).map(|other| [corner, other.0]);
    let Some(corners) = corners(first).find_map(shared) else { return false };
    let mut links = Links::of(sheet.rims.clone());
    let [a, b] = corners.map(|(rim, place)| links.starts[rim] + place);
    links.next.swap(a, b);
    for from in [a, b] {
        let (end, start) = (links.sides[from].end(), links.sides[links.next[from]].start());
        links.sides[from].join = sheet.surface.nearest_turn(start, end) - end;
    }
    let joined = links.into_rims(&sheet.surface);
    // On a torus the rims may touch from outside instead, and then bound a hole.
    let least = ROUNDED_SHARE * sheet.surface.domain().size().element_product();
    let is_pinched = sheet.surface.periods().contains(&None) || rims::area(&joined[first]) > least;
    if is_pinched {
        sheet.rims = joined;
    }
    is_pinched
}

fn best_seam(sheet: &Sheet, axis: usize, clearance: f64, network: &Network) -> Option<Seam> {
    let (surface, period) = (&sheet.surface, sheet.surface.periods()[axis]?);
    let natural = surface.domain()[axis].start;
    let winding = sheet.rims.iter().filter(|rim| turns(surface, rim, axis) != 0.0);
    let corners = winding.flat_map(|rim| rim.iter().step_by(rim.len().div_ceil(VERTEX_LINES / 2)));
    let others =
        (1..=OTHER_LINES).map(|index| natural + period * (f64::from(index) * GOLDEN_STEP + ODD_FRACTION).fract());
    let values = corners.map(|side| side.start()[axis]).chain([natural]).chain(others);
    let has_knots = !surface.breaks(axis, surface.domain()[axis].widened(0.1 * period)).is_empty();
    let mut best: Option<Seam> = None;
    for (tried, value) in values.enumerate() {
        let is_natural = (nearest_turn(value, natural, Some(period)) - natural).abs() < ROUNDED_SHARE * period;
        let value = if is_natural { natural } else { value };
        let line = Line { axis, value, period, clearance: clearance * period, may_follow_edges: false };
        if let Some(stretches) = path(sheet, line, network) {
            let cost = stretches.iter().map(|stretch| STRETCH_COST + stretch.ends[0].cost + stretch.ends[1].cost);
            let cost = cost.sum::<f64>() + if has_knots && !is_natural { REKNOTTING_COST } else { 0.0 };
            if best.as_ref().is_none_or(|best| cost < best.cost - CLEARLY_CHEAPER) {
                best = Some(Seam { line, stretches, cost });
            }
        }
        // The longer the search, the less is asked for.
        if best.as_ref().is_some_and(|best| best.cost <= STRETCH_COST + 0.25 * tried as f64) {
            break;
        }
    }
    best
}

/// The stretches of `line` that open the face up.
fn path(sheet: &Sheet, line: Line, network: &Network) -> Option<Vec<Stretch>> {
    let (surface, count, along) = (&sheet.surface, sheet.rims.len(), 1 - line.axis);
    let mut met = line.meet(sheet, network);
    if met.passes_a_pinch(line) {
        return None;
    }
    let bound = |sense: f64| (0..count).find(|&rim| sense * turns(surface, &sheet.rims[rim], line.axis) > 0.0);
    let bounds = [bound(line.entering_sense()), bound(-line.entering_sense())];
    let place = |value: f64| line.value * DVec2::AXES[line.axis] + value * DVec2::AXES[along];
    for pole in surface.poles().into_iter().filter(|pole| pole.axis == along) {
        let (side, spot) = (usize::from(pole.upper), Spot::Pole(pole.point));
        if bounds[side].is_none() {
            met.crossings.push(Crossing {
                rim: count + side,
                uv: place(pole.value),
                enters: side == 0,
                spot,
                cost: 0.0,
            });
        }
    }
    let (period, range) = (surface.periods()[along], surface.domain()[along]);
    let goes_round = period.is_some() && bounds == [None; 2];
    if goes_round && met.crossings.is_empty() {
        let end = |value: f64, enters: bool| Crossing {
            rim: count,
            uv: place(value),
            enters,
            spot: Spot::Pole(surface.point(place(value))),
            cost: 0.0,
        };
        let ring = Stretch { ends: [end(range.start, true), end(range.end, false)], range };
        return met.obstacles.is_empty().then(|| vec![ring]);
    }

    let stretches = stretches(surface, line, &mut met);
    if goes_round {
        let mut rims: Vec<usize> = stretches.iter().map(|stretch| stretch.ends[0].rim).collect();
        rims.sort_unstable();
        rims.dedup();
        return (2 * rims.len() == met.crossings.len()).then_some(stretches);
    }
    shortest_chain(&stretches, bounds[0].unwrap_or(count), bounds[1].unwrap_or(count + 1))
}

/// The parts of `line` between the crossings that it has `met`, which lie in the face and pass no obstacle.
fn stretches(surface: &Surface, line: Line, met: &mut Encounters) -> Vec<Stretch> {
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
            apart.abs() <= 0.5 * obstacle.length() + 0.501 * stretch.range.length()
        };
        stretch.range.length() > 0.0 && !met.obstacles.iter().any(meets)
    };
    stretches.filter(is_free).collect()
}

/// The fewest stretches that lead from one rim to another.
fn shortest_chain(stretches: &[Stretch], from: usize, to: usize) -> Option<Vec<Stretch>> {
    let mut reached: Vec<(usize, Vec<Stretch>)> = vec![(from, Vec::new())];
    for index in 0.. {
        let (rim, chain) = reached.get(index)?.clone();
        if rim == to {
            return Some(chain);
        }
        for stretch in stretches {
            let far_end = (0..2).find(|&end| stretch.ends[1 - end].rim == rim).map(|end| stretch.ends[end].rim);
            if let Some(next) = far_end.filter(|next| reached.iter().all(|seen| seen.0 != *next)) {
                reached.push((next, chain.iter().chain([stretch]).copied().collect()));
            }
        }
    }
    None
}

/// Makes an edge of each stretch, and leads the rims along both of its sides.
fn splice(sheet: &mut Sheet, seam: &Seam, network: &mut Network) -> Option<()> {
    let Line { axis, value, period, .. } = seam.line;
    let curve = match sheet.surface.iso_curve(axis, value) {
        Curve::Nurbs(spline) if sheet.surface.periods()[1 - axis].is_some() => {
            Curve::Nurbs(spline.closed_within(f64::INFINITY))
        }
        curve => curve,
    };
    let edges: Vec<Edge> = seam.stretches.iter().map(|stretch| seam_edge(&curve, stretch, network)).collect();
    network.follow_splits(sheet);
    let mut links = Links::of(sheet.rims.clone());
    for (stretch, edge) in seam.stretches.iter().zip(edges) {
        let (vertices, is_ring) = (edge.vertices, stretch.ends[0].rim == stretch.ends[1].rim);
        let coedge = Coedge { edge: network.add_edge(edge), reversed: false };
        let trim = Trim::of_parameter_line(&sheet.surface, curve.clone(), axis, value, stretch.range);
        let up = links.push(Side { coedge, trim: trim.clone(), is_seam: true, join: DVec2::ZERO });
        let down =
            links.push(Side { coedge: coedge.opposite(), trim: trim.reversed(), is_seam: true, join: DVec2::ZERO });
        for (end, (leaving, arriving)) in [(up, down), (down, up)].into_iter().enumerate() {
            let crossing = &stretch.ends[end];
            if let Spot::Pole(_) = crossing.spot {
                if !is_ring {
                    links.next[arriving] = leaving;
                    links.sides[arriving].join[axis] = seam.line.entering_sense() * [period, -period][end];
                }
                continue;
            }
            let before = links.corner(crossing, vertices[end], &network.edges)?;
            let to_seam = crossing.uv - links.sides[before].end();
            links.sides[arriving].join = links.sides[before].join - to_seam;
            links.sides[before].join = to_seam;
            links.next[arriving] = links.next[before];
            links.next[before] = leaving;
        }
    }
    sheet.rims = links.into_rims(&sheet.surface);
    Some(())
}

fn seam_edge(curve: &Curve, stretch: &Stretch, network: &mut Network) -> Edge {
    let mut vertex = |crossing: &Crossing| match crossing.spot {
        Spot::Vertex(vertex) => vertex,
        Spot::Edge(edge, t) => network.split(edge, t),
        Spot::Pole(point) => network.add_vertex(point, 0.0),
    };
    let [from, to] = &stretch.ends;
    let start = vertex(from);
    let vertices = [start, if from.rim == to.rim && matches!(to.spot, Spot::Pole(_)) { start } else { vertex(to) }];
    let edge = Edge::new(curve.clone(), stretch.range, vertices, 0.0);
    for (id, fraction) in vertices.into_iter().zip([0.0, 1.0]) {
        let vertex = &mut network.vertices[id.index()];
        vertex.tolerance = vertex.tolerance.max(vertex.point.distance(edge.point_at(fraction)));
    }
    edge
}

/// Rims as a list of sides that can be relinked.
struct Links {
    sides: Vec<Side>,
    next: Vec<usize>,
    /// Where each rim started, and where the last one ended.
    starts: Vec<usize>,
}

impl Links {
    fn of(rims: Vec<Rim>) -> Self {
        let mut links = Self { sides: Vec::new(), next: Vec::new(), starts: vec![0] };
        for rim in rims {
            let start = links.sides.len();
            links.next.extend((start + 1..start + rim.len()).chain([start]));
            links.sides.extend(rim);
            links.starts.push(links.sides.len());
        }
        links
    }

    /// Adds a side that leads to itself.
    fn push(&mut self, side: Side) -> usize {
        self.next.push(self.sides.len());
        self.sides.push(side);
        self.sides.len() - 1
    }

    /// The side after which a crossing lies. A rim may pass its `vertex` more than once.
    fn corner(&self, crossing: &Crossing, vertex: VertexId, edges: &[Edge]) -> Option<usize> {
        let distance = |&index: &usize| {
            let (from, to) = (self.sides[index].end(), self.sides[index].end() + self.sides[index].join);
            crossing.uv.distance(crossing.uv.clamp(from.min(to), from.max(to)))
        };
        let rim = self.starts[crossing.rim]..self.starts[crossing.rim + 1];
        let at_vertex = rim.filter(|&index| self.sides[index].coedge.end(edges) == vertex);
        at_vertex.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The cycles, with each side in the period where the one before it ends.
    fn into_rims(self, surface: &Surface) -> Vec<Rim> {
        let mut sides: Vec<Option<Side>> = self.sides.into_iter().map(Some).collect();
        let cycle = |mut index: usize| {
            let mut rim = Rim::new();
            while let Some(mut side) = sides[index].take() {
                if let Some(last) = rim.last() {
                    side.trim.shift(surface.nearest_turn(side.start(), last.end() + last.join) - side.start());
                }
                rim.push(side);
                index = self.next[index];
            }
            rim
        };
        (0..self.next.len()).map(cycle).filter(|rim| !rim.is_empty()).collect()
    }
}
