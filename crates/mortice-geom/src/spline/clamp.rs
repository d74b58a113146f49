//! The control points of a part of a spline, by de Boor's algorithm at both its ends.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{Knots, SEAM_SLACK};
use crate::Interval;

/// A range of the domain, with the indices of the knots that start its first and last spans.
struct SpanRun {
    range: Interval,
    spans: [usize; 2],
}

/// The part of a spline within a range: two runs of spans if that crosses the seam, and else one.
pub(super) struct Part<'a> {
    knots: &'a Knots,
    runs: ArrayVec<SpanRun, 2>,
}

impl<'a> Part<'a> {
    pub fn new(knots: &'a Knots, mut range: Interval, closed: bool) -> Self {
        let (domain, mut beyond_seam) = (knots.domain(), None);
        if closed {
            let start = if range.start == domain.end { domain.start } else { domain.wrap(range.start) };
            range = Interval::new(start, start + range.length().min(domain.length()));
            let excess = range.end - domain.end;
            beyond_seam =
                (excess > SEAM_SLACK * domain.length()).then(|| Interval::new(domain.start, domain.start + excess));
        }
        let run = |range: Interval| {
            let range = Interval::new(domain.clamp(range.start), domain.clamp(range.end));
            let first = knots.span(range.start);
            let inner = knots.values()[first + 1..].iter().take_while(|&&knot| knot < range.end).count();
            SpanRun { range, spans: [first, first + inner] }
        };
        let mut runs = ArrayVec::new();
        runs.push(run(range));
        runs.extend(beyond_seam.map(run));
        Self { knots, runs }
    }

    /// The places of the control points that it depends on.
    pub fn sources(&self) -> impl Iterator<Item = Range<usize>> + Clone + '_ {
        self.runs.iter().map(|run| run.spans[0] - self.knots.degree()..run.spans[1] + 1)
    }

    /// How many control points it has.
    pub fn len(&self) -> usize {
        self.sources().map(|places| places.len()).sum()
    }

    /// Turns copies of its [sources](Self::sources) into its own control points.
    ///
    /// `mix(target, other, share)` must move the point at `target` by that share of the way to the one at `other`.
    #[inline(always)]
    pub fn clamp(&self, mut mix: impl FnMut(usize, usize, f64)) {
        let (degree, knots, mut first) = (self.knots.degree(), self.knots.values(), 0);
        for &SpanRun { range, spans: [start, end] } in &self.runs {
            let (lows, highs) = (&knots[start - degree..=start], &knots[start + 1..=start + degree]);
            for level in 1..degree + 1 {
                for (index, (&low, &high)) in lows[level..].iter().zip(highs).enumerate() {
                    if low < range.start {
                        mix(first + index, first + index + 1, (range.start - low) / (high - low));
                    }
                }
            }
            first += end - start;
            let (lows, highs) = (&knots[end - degree..=end], &knots[end + 1..=end + degree]);
            for level in 1..degree + 1 {
                for index in (level..degree + 1).rev() {
                    let (low, high) = (lows[index].max(range.start), highs[index - level]);
                    if high > range.end && high > low {
                        mix(first + index, first + index - 1, (high - range.end) / (high - low));
                    }
                }
            }
            first += degree + 1;
        }
    }
}
