//! Loops whose image in uv is known exactly: lines and circles in a plane, or along and around a cylinder or cone.
//!
//! Most faces of machined parts have such loops. They answer what a [`Domain`](crate::Domain) does, with no polylines.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Curve, Frame, Interval, LazyTree, Surface, UvBox};

use crate::{Edge, Loop};

/// An edge that is askew by less than this many radians follows its parameter line far within any tolerance.
const ALIGNED: f64 = 1e-10;

/// A circle that is tilted by this many radians is still round in the plane, to the square of that.
const LEVEL: f64 = 1e-5;

/// The chord of an arc that is within this angle of nothing or of a whole turn has no reliable direction.
const LEAST_SWEEP: f64 = 1e-3;

/// A line that comes within this share of its length of an apex has no reliable angle there.
const CLEAR_OF_APEX: f64 = 1e-3;

/// The exact image in uv of plain loops: lines and circles in a plane, or along and around a cylinder or cone.
///
/// The face is on their left, when u points right and v up. See [`Face::contour_of`](crate::Face::contour_of).
#[derive(Debug)]
pub struct Contour {
    rings: Vec<Ring>,
    steps: Vec<Step>,
    /// Whether u is an angle.
    is_round: bool,
    nearby: LazyTree,
}

/// The image of one loop.
#[derive(Debug)]
struct Ring {
    steps: Range<usize>,
    /// A rectangle around it, along which u never jumps.
    uv_box: UvBox,
    /// How often it goes round the axis.
    turns: i32,
    area: f64,
}

/// An edge, or the straight join across a gap to the next.
#[derive(Clone, Copy, Debug)]
struct Step {
    ends: [DVec2; 2],
    path: Path,
}

#[derive(Clone, Copy, Debug)]
enum Path {
    Straight,
    /// In a plane, and counter-clockwise if the sweep is positive.
    Arc {
        centre: DVec2,
        radius: f64,
        sweep: f64,
    },
    /// On a cylinder or cone, passing the angle π this many times upwards.
    Around {
        laps: i32,
    },
}

impl Contour {
    /// Nothing unless the image of every edge is known. The loops are run backwards if their face is `reversed`.
    pub(crate) fn of(surface: &Surface, reversed: bool, loops: &[Loop], edges: &[Edge]) -> Option<Self> {
        let is_round = matches!(surface, Surface::Cylinder { .. } | Surface::Cone { .. });
        let is_plain = |chain: &Loop| {
            chain.iter().all(|coedge| matches!(edges[coedge.edge].curve(), Curve::Line { .. } | Curve::Circle { .. }))
        };
        if !(is_round || matches!(surface, Surface::Plane { .. })) || !loops.iter().all(is_plain) {
            return None;
        }
        let mut steps: Vec<Step> = Vec::with_capacity(2 * loops.iter().map(Vec::len).sum::<usize>());
        let mut rings = Vec::with_capacity(loops.len());
        let join = |from: DVec2, to: DVec2| (from != to).then(|| Step::straight([from, to], is_round));
        for chain in loops {
            let first = steps.len();
            for position in 0..chain.len() {
                let coedge = if reversed { chain[chain.len() - 1 - position].opposite() } else { chain[position] };
                let step = Step::along(surface, &edges[coedge.edge], coedge.reversed)?;
                steps.extend(steps[first..].last().and_then(|last| join(last.ends[1], step.ends[0])));
                steps.push(step);
            }
            steps.extend(join(steps[first..].last()?.ends[1], steps[first].ends[0]));
            rings.push(Ring::of(&steps, first..steps.len()));
        }
        Some(Self { rings, steps, is_round, nearby: LazyTree::default() })
    }

    /// Whether its loops close off a part of `surface`. An apex may stand in for the lower one.
    pub(crate) fn is_bounded(&self, surface: &Surface) -> bool {
        !self.rings.is_empty() && (self.turns() == 0 || (self.turns() == -1 && matches!(surface, Surface::Cone { .. })))
    }

    /// A rectangle around what it bounds, at most a period wide.
    pub(crate) fn uv_box(&self) -> UvBox {
        let corners = self.rings.iter().flat_map(|ring| [0.0, 1.0].map(|end| ring.uv_box.at(end, end)));
        let UvBox([u, v]) = corners.fold(UvBox::EMPTY, UvBox::including);
        if !self.is_round {
            return UvBox([u, v]);
        }
        // The loops may lie in different periods, but the widest is around the others.
        let widest = self.rings.iter().map(|ring| ring.uv_box[0]).max_by(|a, b| a.length().total_cmp(&b.length()));
        let u = widest.unwrap_or(u);
        UvBox([
            u.intersection(Interval::new(u.start, u.start + TAU)),
            if self.turns() < 0 { v.including(0.0) } else { v },
        ])
    }

    fn turns(&self) -> i32 {
        self.rings.iter().map(|ring| ring.turns).sum()
    }

    /// The area in uv on the left of the loop with the index `chain`: negative for a hole, and infinite if it goes
    /// round the axis.
    ///
    /// Of those, the ones with the face above them count as holes.
    pub fn signed_area(&self, chain: usize) -> f64 {
        let Ring { turns, area, .. } = self.rings[chain];
        if turns == 0 { area } else { f64::from(-turns) * f64::INFINITY }
    }

    /// How many times all the loops wind around `uv`.
    pub(crate) fn winding(&self, uv: DVec2) -> i32 {
        let mut total = 0;
        self.windings(uv, |_, winding| total += winding);
        total
    }

    /// Visits, in no fixed order, the index of each loop that winds around `uv`, with how many times it does.
    pub fn windings(&self, uv: DVec2, mut visit: impl FnMut(usize, i32)) {
        let flat = |uv: DVec2| DVec3::new(if self.is_round { 0.0 } else { uv.x }, uv.y, 0.0);
        let zone = |ring: &Ring| {
            let [min, max] = [0.0, 1.0].map(|end| flat(DVec2::from(ring.uv_box.0.map(|range| range.at(end)))));
            // A loop around the axis counts for all that is below it. A quarter of the range keeps sums of bounds
            // finite.
            Bounds { min: if ring.turns == 0 { min } else { min.with_y(-f64::MAX / 4.0) }, max }
        };
        let uv = if self.is_round && uv.x.abs() > PI { uv.with_x(Interval::new(-PI, PI).wrap(uv.x)) } else { uv };
        self.nearby.search(self.rings.iter().map(zone), Bounds::around(flat(uv), 0.0), |ring| {
            let winding = self.steps[self.rings[ring].steps.clone()].iter().map(|step| step.winding(uv)).sum();
            if winding != 0 {
                visit(ring, winding);
            }
        });
    }
}

impl Ring {
    fn of(all: &[Step], steps: Range<usize>) -> Self {
        let origin = all[steps.start].ends[0];
        let (mut uv_box, mut turns, mut area) = (UvBox::EMPTY.including(origin), 0, 0.0);
        for step @ &Step { ends: [a, b], path } in &all[steps.clone()] {
            match path {
                Path::Around { laps } => {
                    turns += laps;
                    area -= (b.x - a.x + f64::from(laps) * TAU) * (a.midpoint(b).y - origin.y);
                }
                _ => area += 0.5 * (a - origin).perp_dot(b - origin),
            }
            uv_box = uv_box.including(b + f64::from(turns) * TAU * DVec2::X);
            if let Path::Arc { centre, radius, sweep } = path {
                area += 0.5 * radius * radius * (sweep - sweep.sin());
                let peaks = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|axis| centre + radius * axis);
                let on_arc = peaks.into_iter().filter(|&peak| step.is_beyond_chord(peak, sweep));
                uv_box = on_arc.fold(uv_box, UvBox::including);
            }
        }
        Self { steps, uv_box, turns, area }
    }
}

impl Step {
    fn along(surface: &Surface, edge: &Edge, against: bool) -> Option<Self> {
        let sense = if against { -1.0 } else { 1.0 };
        let end = |is_last: bool| surface.project(edge.point_at(f64::from(is_last != against)));
        let Curve::Circle { frame: own, radius } = *edge.curve() else {
            let ends @ [a, b] = [end(false), end(true)];
            let is_ruling = || (Interval::new(-PI, PI).wrap(b.x - a.x)).abs() <= ALIGNED;
            return match surface {
                Surface::Plane { .. } => Some(Self::straight(ends, false)),
                Surface::Cone { .. } if a.y.min(b.y) <= CLEAR_OF_APEX * (a.y - b.y).abs() => None,
                _ => is_ruling().then(|| Self::straight(ends, true)),
            };
        };
        let (length, start) = (edge.range().length(), end(false));
        let is_closed = (length - TAU).abs() <= ALIGNED;
        let ends = [start, if is_closed { start } else { end(true) }];
        let sweep = |frame: &Frame| sense * length * own.z.dot(frame.z).signum();
        let tilt = |frame: &Frame| own.z.cross(frame.z).length();
        if let Surface::Plane { frame } = surface {
            let path = Path::Arc { centre: frame.local(own.origin).truncate(), radius, sweep: sweep(frame) };
            let has_chord = (LEAST_SWEEP..TAU - LEAST_SWEEP).contains(&length);
            return (tilt(frame) <= LEVEL && (is_closed || has_chord)).then_some(Self { ends, path });
        }
        let frame = surface.axis()?;
        let is_coaxial = tilt(frame) + frame.meridian(own.origin).x / radius <= ALIGNED;
        (is_coaxial && length <= TAU + ALIGNED).then(|| Self::around(ends, sweep(frame)))
    }

    /// The short way between its ends.
    fn straight(ends: [DVec2; 2], is_round: bool) -> Self {
        if is_round { Self::around(ends, 0.0) } else { Self { ends, path: Path::Straight } }
    }

    /// The way round the axis that comes nearest to this `sweep`.
    fn around(ends @ [a, b]: [DVec2; 2], sweep: f64) -> Self {
        Self { ends, path: Path::Around { laps: ((a.x + sweep - b.x) / TAU).round() as i32 } }
    }

    /// A point on the line through its ends counts as a little to the right in u, or else a little above.
    fn has_on_left(&self, uv: DVec2) -> bool {
        let [a, b] = self.ends;
        let area = (b - a).perp_dot(uv - a);
        area > 0.0 || (area == 0.0 && (a.y > b.y || (a.y == b.y && b.x > a.x)))
    }

    /// Whether `uv` is on the side of the chord to which an arc with this `sweep` bulges.
    fn is_beyond_chord(&self, uv: DVec2, sweep: f64) -> bool {
        self.ends[0] == self.ends[1] || self.has_on_left(uv) == (sweep < 0.0)
    }

    /// Its share of the winding number: by a ray along u in a plane, and along v around an axis.
    fn winding(&self, uv: DVec2) -> i32 {
        let [a, b] = self.ends;
        let of_chord = || match i32::from(b.y > uv.y) - i32::from(a.y > uv.y) {
            rise if rise != 0 && self.has_on_left(uv) == (rise > 0) => rise,
            _ => 0,
        };
        match self.path {
            Path::Straight => of_chord(),
            Path::Arc { centre, radius, sweep } => {
                let is_in_segment = uv.distance_squared(centre) < radius * radius && self.is_beyond_chord(uv, sweep);
                of_chord() + i32::from(is_in_segment) * sweep.signum() as i32
            }
            Path::Around { laps } if a.midpoint(b).y > uv.y => i32::from(a.x > uv.x) - i32::from(b.x > uv.x) - laps,
            Path::Around { .. } => 0,
        }
    }
}
