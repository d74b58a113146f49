//! The image of one loop in the parameters of a surface.

use std::sync::Arc;

use glam::DVec2;
use mortice_geom::numeric::bracketed_root;
use mortice_geom::{Interval, Pole, Surface, UvBox};

use super::trim::{Trim, TrimNode};
use crate::{Coedge, Edge};

/// The relative precision of the depth at which two trims are compared. Tangent ones differ only in high digits.
const DEPTH_PRECISION: f64 = 1e-10;

/// A sweep around a pole of less than this share of the period is rounding, and stands for a whole turn.
const NO_SWEEP: f64 = 1e-9;

/// Two trims that reach a pole within this share of a period of each other may be tangent there. A larger share only
/// costs the comparison, while a smaller one lets the error of their angles choose between no turn and a whole one.
const TANGENT_SWEEP: f64 = 0.01;

/// Tangent trims are compared at this share of the shallower one's depth: they have parted there, and not yet turned
/// back.
const PARTING_DEPTH: f64 = 0.1;

/// A step that strays by less than this share of its advance has tangents within 75% of that, so it never turns back.
const MONOTONE_STRAY: f64 = 0.3;

/// A closed chain of trims with the face on its left, when u points right and v up.
///
/// A straight join leads from each trim to the next: across a small gap, or along the side that is a pole.
#[derive(Clone, Debug)]
pub struct TrimLoop {
    trims: Arc<[Trim]>,
    /// For each trim, the corners of a uv box around its true image and the join after it.
    zones: Arc<[[DVec2; 2]]>,
    /// The area in uv that it encloses, if it does not wind around the surface.
    area: f64,
    shift: DVec2,
    uv_box: UvBox,
}

impl TrimLoop {
    /// The image of a loop of a face, which is run backwards if the face is `reversed`.
    pub fn of(surface: &Surface, reversed: bool, chain: &[Coedge], edges: &[Edge]) -> Self {
        Self::join(surface, reversed, chain, |coedge| Trim::along(surface, &edges[coedge.edge]))
    }

    /// Like [`Self::of`], where `trims_of` gives what [`Trim::along`] does for a coedge's edge.
    ///
    /// That lets several loops on one surface share the work of projecting their edges.
    pub fn join(surface: &Surface, reversed: bool, chain: &[Coedge], trims_of: impl Fn(Coedge) -> Vec<Trim>) -> Self {
        let mut trims: Vec<Trim> = Vec::with_capacity(chain.len());
        for position in 0..chain.len() {
            let coedge = if reversed { chain[chain.len() - 1 - position].opposite() } else { chain[position] };
            let mut parts = trims_of(coedge);
            if coedge.reversed {
                parts.reverse();
            }
            for trim in parts {
                let mut trim = if coedge.reversed { trim.reversed() } else { trim };
                trim.position = position;
                let shift = trims.last().map_or(DVec2::ZERO, |previous| shift_to_follow(surface, previous, &trim));
                trim.nodes.iter_mut().for_each(|node| node.uv += shift);
                trims.push(trim);
            }
        }
        let ends = trims.last().zip(trims.first());
        let shift = ends.map_or(DVec2::ZERO, |(last, first)| shift_to_follow(surface, last, first));
        let uv_box = box_around(&trims, shift);
        let zone = |place: usize| {
            let join_end = trims.get(place + 1).map_or(trims[0].first().uv + shift, |next| next.first().uv);
            let steps = trims[place].nodes.windows(2).map(|step| step[0].zone(&step[1]));
            steps.fold([join_end; 2], |all, [low, high]| [all[0].min(low), all[1].max(high)])
        };
        let trim_loop =
            Self { zones: (0..trims.len()).map(zone).collect(), trims: trims.into(), area: 0.0, shift, uv_box };
        Self { area: if shift == DVec2::ZERO { trim_loop.integrate(uv_box.at(0.0, 0.0)) } else { 0.0 }, ..trim_loop }
    }

    /// The trims, in order.
    pub fn trims(&self) -> &[Trim] {
        &self.trims
    }

    /// The whole periods that it gains in going round once. Zero unless it winds around the surface.
    pub fn shift(&self) -> DVec2 {
        self.shift
    }

    /// A rectangle around it, which may be wider than a period.
    pub fn uv_box(&self) -> UvBox {
        self.uv_box
    }

    /// The trims whose zones pass `test`, each with the join after it.
    pub(super) fn trims_where(&self, test: impl Fn([DVec2; 2]) -> bool) -> impl Iterator<Item = (&Trim, [DVec2; 2])> {
        self.zones.iter().enumerate().filter(move |(_, zone)| test(**zone)).map(|(place, _)| {
            let next = self.trims.get(place + 1).map_or(self.trims[0].first().uv + self.shift, |next| next.first().uv);
            (&self.trims[place], [self.trims[place].last().uv, next])
        })
    }

    /// The start and end of the join after each trim.
    pub fn joins(&self) -> impl Iterator<Item = [DVec2; 2]> + '_ {
        let starts = self.trims.iter().skip(1).map(|trim| trim.first().uv);
        let starts = starts.chain(self.trims.first().map(|first| first.first().uv + self.shift));
        self.trims.iter().map(|trim| trim.last().uv).zip(starts).map(|(from, to)| [from, to])
    }

    /// Like [`Self::joins`], with two more if it winds along v, which take that winding over to `u`.
    ///
    /// Along the trims and these, the integral of `-F du` is that of `dF/dv` over the face, up to whole surfaces.
    pub(crate) fn straight_steps(&self, u: f64) -> impl Iterator<Item = [DVec2; 2]> + '_ {
        let start = self.trims.first().filter(|_| self.shift.y != 0.0).map(|first| first.first().uv);
        let detour = start.into_iter().flat_map(move |start| {
            let end = start + self.shift;
            [[end, end.with_x(u)], [start.with_x(u), end.with_y(start.y)]]
        });
        self.joins().chain(detour)
    }

    /// About the area in uv that it encloses, if it does not wind around the surface. Negative for a hole.
    pub fn signed_area(&self) -> f64 {
        self.area
    }

    /// The area in uv between it and the level of `corner`, positive where it runs in the direction of falling u.
    pub(crate) fn area_above(&self, corner: DVec2) -> f64 {
        if self.shift == DVec2::ZERO { self.area } else { self.integrate(corner) }
    }

    fn integrate(&self, corner: DVec2) -> f64 {
        let straight = |[a, b]: [DVec2; 2]| (a.x - b.x) * (0.5 * (a.y + b.y) - corner.y);
        let steps = self.trims.iter().flat_map(|trim| trim.nodes.windows(2));
        let curved = steps.map(|step| straight([step[0].uv, step[1].uv]) + step[0].bulge(&step[1]));
        curved.sum::<f64>() + self.straight_steps(corner.x).map(straight).sum::<f64>()
    }
}

/// A rectangle around a chain of `trims` that ends `shift` from its start.
fn box_around(trims: &[Trim], shift: DVec2) -> UvBox {
    let mut uv_box = trims.first().map_or(UvBox::EMPTY, |first| UvBox::EMPTY.including(first.first().uv + shift));
    for step in trims.iter().flat_map(|trim| trim.nodes.windows(2)) {
        let (middle, stray) = (0.5 * (step[0].uv + step[1].uv), step[0].stray(&step[1]));
        // A step bulges beyond its ends only where it strays by more than its tangents advance.
        let bulge =
            DVec2::select(stray.cmpgt(MONOTONE_STRAY * (step[1].uv - step[0].uv).abs()), 2.0 * stray, DVec2::ZERO);
        uv_box = [step[0].uv, step[1].uv, middle - bulge, middle + bulge].into_iter().fold(uv_box, UvBox::including);
    }
    uv_box
}

/// The periods to add to `next`, so that it carries on from `previous`.
fn shift_to_follow(surface: &Surface, previous: &Trim, next: &Trim) -> DVec2 {
    let (from, to) = (previous.last().uv, next.first().uv);
    let mut shift = surface.nearest_turn(to, from) - to;
    for (axis, period) in surface.periods().into_iter().enumerate() {
        shift[axis] = period.map_or(0.0, |period| (shift[axis] / period).round() * period);
    }
    if let Some(pole) = previous.poles[1].or(next.poles[0])
        && let Some(period) = surface.periods()[1 - pole.axis]
    {
        let idle = 1 - pole.axis;
        let sense = pole_sense(pole);
        let mut sweep = sense * (to[idle] + shift[idle] - from[idle]);
        if sweep.abs() <= TANGENT_SWEEP * period {
            // The edges are tangent at the pole: see which way they part. One edge used twice never does.
            sweep += parting_sweep(surface, pole, previous, next);
        }
        if sweep <= NO_SWEEP * period {
            shift[idle] += sense * period;
        }
    }
    shift
}

/// How much further around `pole` two tangent trims are from each other a little way from it than at it.
fn parting_sweep(surface: &Surface, pole: Pole, previous: &Trim, next: &Trim) -> f64 {
    let (idle, sense) = (1 - pole.axis, pole_sense(pole));
    let depth = |node: &TrimNode| (node.uv[pole.axis] - pole.value).abs();
    let deepest = |trim: &Trim| trim.nodes.iter().map(depth).fold(0.0, f64::max);
    let level = PARTING_DEPTH * deepest(previous).min(deepest(next));
    let drift = |trim: &Trim| {
        let mut nodes = trim.nodes.iter();
        let start = nodes.next()?;
        let mut ends = [start, nodes.find(|node| depth(node) >= level)?];
        ends.sort_by(|a, b| a.t.total_cmp(&b.t));
        let (range, excess) = (Interval::new(ends[0].t, ends[1].t), |node: &TrimNode| depth(node) - level);
        let t = bracketed_root(range, ends.map(excess), DEPTH_PRECISION * level, |t| excess(&trim.node_at(surface, t)));
        Some(trim.node_at(surface, t).uv[idle] - start.uv[idle])
    };
    let drifts = drift(next).zip(drift(&previous.clone().reversed()));
    drifts.filter(|_| level > 0.0).map_or(0.0, |(after, before)| sense * (after - before))
}

/// The direction in which a trim loop runs along a pole's side, to keep the surface on its left.
fn pole_sense(pole: Pole) -> f64 {
    if pole.upper == (pole.axis == 0) { 1.0 } else { -1.0 }
}
