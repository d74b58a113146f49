//! The convex hull of points and arcs in the plane, as the upper envelope of their support functions.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec2;
use mortice_geom::Bounds;

use crate::Profile;
use crate::create::profile::side::SAME_POINT;
use crate::operations::motion::sin_cos;

/// Directions start straight down, so that those of a hull's right half come first.
const START: f64 = -FRAC_PI_2;
const END: f64 = START + TAU;

/// A corner that turns by fewer radians is none. Where shapes are tangent, angles keep only half their digits.
const STRAIGHT: f64 = 1e-7;

/// A disc that is outermost in a range of directions. A point has no radius.
#[derive(Clone, Copy)]
struct Run {
    centre: DVec2,
    radius: f64,
    from: f64,
    to: f64,
}

/// Runs from [`START`] to [`END`], or none for an empty hull.
#[derive(Default)]
pub(super) struct Envelope(Vec<Run>);

impl Run {
    fn point(&self, angle: f64) -> DVec2 {
        let (sin, cos) = sin_cos(angle);
        self.centre + self.radius * DVec2::new(cos, sin)
    }

    fn holds(&self, other: &Self) -> bool {
        self.centre.distance(other.centre) <= self.radius * (1.0 + SAME_POINT) - other.radius
    }

    fn is_same_disc(&self, other: &Self) -> bool {
        self.holds(other) && other.holds(self)
    }
}

impl Envelope {
    pub fn point(centre: DVec2) -> Self {
        Self::disc(centre, 0.0)
    }

    pub fn disc(centre: DVec2, radius: f64) -> Self {
        Self(vec![Run { centre, radius, from: START, to: END }])
    }

    /// The arc that runs counter-clockwise from the angle `from`.
    pub fn arc(centre: DVec2, radius: f64, from: f64, turn: f64) -> Self {
        let from = START + (from - START).rem_euclid(TAU);
        let arc = Run { centre, radius, from, to: from + turn.min(TAU) };
        let (behind, end) =
            (from + 0.5 * turn.min(TAU) + PI, |angle| Run { centre: arc.point(angle), radius: 0.0, ..arc });
        let runs =
            [arc, Run { from: arc.to, to: behind, ..end(arc.to) }, Run { from: behind, to: from + TAU, ..end(from) }];
        let wrapped = runs.map(|run| Run { from: run.from - TAU, to: run.to - TAU, ..run }).into_iter().chain(runs);
        let clipped = wrapped.map(|run| Run { from: run.from.max(START), to: run.to.min(END), ..run });
        Self(clipped.filter(|run| run.from < run.to).collect())
    }

    /// The hull of all the parts.
    pub fn around(mut parts: Vec<Self>) -> Self {
        while parts.len() > 1 {
            parts = parts.chunks(2).map(|pair| pair[0].merged(&pair[pair.len() - 1])).collect();
        }
        let mut hull = Self::default();
        parts
            .iter()
            .flat_map(|part| &part.0)
            .filter(|run| run.to - run.from > STRAIGHT)
            .for_each(|&run| hull.push(run));
        hull
    }

    fn merged(&self, other: &Self) -> Self {
        let (mut hull, mut from, mut own, mut others) = (Self::default(), START, &self.0[..], &other.0[..]);
        while let ([a, ..], [b, ..]) = (own, others) {
            let (to, offset) = (a.to.min(b.to), a.centre - b.centre);
            if a.holds(b) || b.holds(a) {
                hull.push(Run { from, to, ..*if a.holds(b) { a } else { b } });
            } else {
                // The directions within `half_angle` of that from `b` to `a` are those in which `a` is outermost.
                let (middle, half_angle) =
                    (offset.to_angle(), ((b.radius - a.radius) / offset.length()).clamp(-1.0, 1.0).acos());
                let [x, y] = [middle - half_angle, middle + half_angle]
                    .map(|turn| (START + (turn - START).rem_euclid(TAU)).clamp(from, to));
                for range in [from, x.min(y), x.max(y), to].windows(2).filter(|range| range[0] < range[1]) {
                    let is_own = ((0.5 * (range[0] + range[1]) - middle + PI).rem_euclid(TAU) - PI).abs() < half_angle;
                    hull.push(Run { from: range[0], to: range[1], ..*if is_own { a } else { b } });
                }
            }
            (own, others) = (&own[usize::from(a.to <= to)..], &others[usize::from(b.to <= to)..]);
            from = to.max(from);
        }
        hull
    }

    fn push(&mut self, run: Run) {
        match self.0.last_mut() {
            Some(last) if last.is_same_disc(&run) => last.to = run.to,
            _ => self.0.push(run),
        }
    }

    /// The runs, with one that spans the start made whole.
    fn closed(&self) -> Vec<Run> {
        match &self.0[..] {
            [first, rest @ .., last] if first.is_same_disc(last) => {
                [rest, &[Run { to: first.to + TAU, ..*last }]].concat()
            }
            runs => runs.into(),
        }
    }

    /// The centres of its discs, counter-clockwise.
    pub fn corners(&self) -> Vec<DVec2> {
        self.closed().iter().map(|run| run.centre).collect()
    }

    /// The length of its outline, which is less for any hull inside it.
    pub fn perimeter(&self) -> f64 {
        let support = |run: &Run| {
            let swept = DVec2::from_angle(run.from) - DVec2::from_angle(run.to);
            run.centre.dot(swept.perp()) + run.radius * (run.to - run.from)
        };
        self.0.iter().map(support).sum()
    }

    /// The hull, unless it has no area.
    pub fn profile(&self) -> Option<Profile> {
        match &self.closed()[..] {
            runs if runs.len() < 3 && runs.iter().all(|run| run.radius == 0.0) => None,
            [disc] => Some(Profile::circle(disc.centre, disc.radius)),
            runs => Some(traced(Profile::new(runs[0].point(runs[0].from)), runs)),
        }
    }

    /// The part at x ≥ 0 of a hull that is symmetric about the y axis.
    pub fn right_half(&self) -> Option<Profile> {
        let runs = self.0.iter().filter(|run| run.from < FRAC_PI_2 - STRAIGHT);
        let mut runs: Vec<Run> = runs.copied().collect();
        (runs.first_mut()?.from, runs.last_mut()?.to) = (START, FRAC_PI_2);
        let [bottom, top] = [runs.first()?.point(START), runs.last()?.point(FRAC_PI_2)].map(|end| end * DVec2::Y);
        (top.y > bottom.y).then(|| traced(Profile::new(bottom), &runs).line_to(top))
    }
}

fn traced(start: Profile, runs: &[Run]) -> Profile {
    let extent =
        runs.iter().map(|run| Bounds::around(run.centre.extend(0.0), run.radius)).fold(Bounds::EMPTY, Bounds::union);
    runs.iter().fold(start, |profile, run| {
        let [from, through, to] = [run.from, 0.5 * (run.from + run.to), run.to].map(|angle| run.point(angle));
        // A profile takes no arc that it cannot tell from a line.
        match through.distance(from.midpoint(to)) > 4.0 * SAME_POINT * extent.diagonal() {
            true => profile.line_to(from).arc_to(through, to),
            false => profile.line_to(from).line_to(to),
        }
    })
}
