//! Faces that lie on each other, wholly or in part, on surfaces that no closed form shows to be one.

use mortice_ssi::{Overlap, SpanMap};

use super::{Meeting, Pair};
use crate::amend::{Amendment, KnotLine, inner_cuts};
use crate::sample::samples;

/// A gap beyond this share of a face's width is part of its shape, and no error of a fit.
const FLUSH_SLOPE: f64 = 1e-3;

impl Pair<'_> {
    /// The distance within which these faces are one, if they keep within it all over.
    pub(super) fn flush_distance(&self) -> f64 {
        let is_fitted = self.surfaces().iter().any(|surface| !surface.is_analytic());
        let lengths = self.faces.into_iter().flat_map(|face| self.model.indexed().patches(face).enclosure().lengths);
        let accuracy = self.faces.map(|face| self.model.accuracy(face)).into_iter().fold(0.0, f64::max);
        let accuracy = if is_fitted { accuracy.min(FLUSH_SLOPE * lengths.fold(f64::INFINITY, f64::min)) } else { 0.0 };
        self.tolerance.max(accuracy)
    }

    /// Whether the faces have no curves to trace: they coincide, or must first be amended.
    pub(super) fn coincide(&self, meeting: &mut Meeting) -> bool {
        // A spline has the spans that tell; the other face may be a plane far larger than the region.
        let first = usize::from(self.surfaces()[0].is_analytic());
        let flush = self.model.span_map(self.faces, first, self.flush_distance());
        let is_whole = |other: SpanMap| !other.has(Overlap::None) && !other.has(Overlap::Part);
        // A span of one may hide a narrow rise of the other between its samples.
        if flush.is_whole()
            && (self.surfaces()[1 - first].is_analytic()
                || is_whole(self.model.span_map(self.faces, 1 - first, self.flush_distance())))
        {
            if flush.gap > self.tolerance {
                meeting.amendments.push(Amendment::Flush { faces: self.faces, gap: flush.gap });
            }
            return true;
        }
        let maps = [0, 1].map(|side| self.model.span_map(self.faces, side, self.model.tolerance()));
        let is_plain = maps.each_ref().map(|map| map.has(Overlap::Whole) && !map.has(Overlap::Part));
        // The knot lines of a face whose spans are each all on or all off are the whole boundary of the region.
        for side in (0..2).filter(|&side| is_plain[side] || !is_plain[1 - side]) {
            let lines = self.borders(side, &maps[side]);
            if !inner_cuts(self.model, self.faces[side], &lines).is_empty() {
                meeting.amendments.push(Amendment::Cut { face: self.faces[side], lines });
            }
        }
        !meeting.amendments.is_empty() || (0..2).any(|side| self.lies_in_whole_spans(side, &maps[side]))
    }

    /// Whether a face that no border crosses is on the side of it where the surfaces coincide.
    fn lies_in_whole_spans(&self, side: usize, map: &SpanMap) -> bool {
        let (face, patches) = (&self.model.faces[self.faces[side]], self.model.indexed().patches(self.faces[side]));
        let overlap = |uv| map.overlap_at(face.surface().nearest_turn(uv, patches.window().middle()));
        let overlaps: Vec<Overlap> = samples(face, &self.model.edges).map(|sample| overlap(sample.uv)).collect();
        // Spans beside the other face may join regions of either kind, with no border between.
        let is_on = |overlap: &Overlap| *overlap == Overlap::Whole;
        !map.is_partly_beside && !overlaps.is_empty() && overlaps.iter().all(is_on)
    }

    /// The sides of spans that may bound the region where the surfaces coincide.
    fn borders(&self, side: usize, map: &SpanMap) -> Vec<KnotLine> {
        let (periods, mut lines, mut is_needed) = (self.surfaces()[side].periods(), Vec::new(), false);
        for axis in [0, 1] {
            let spans = &map.spans[axis];
            let wraps = periods[axis].is_some_and(|period| spans[0].start + period <= spans[spans.len() - 1].end);
            for after in usize::from(!wraps)..spans.len() {
                let before = (after + spans.len() - 1) % spans.len();
                let span = |place: usize, along: usize| if axis == 0 { [place, along] } else { [along, place] };
                let overlaps = |along: usize| [before, after].map(|place| map.overlap(span(place, along)));
                // The region may be as thin as a line, with the surfaces parting in opposite ways beside it.
                let is_exact = |along: usize| {
                    overlaps(along) == [Overlap::None; 2] && map.has_exact_side(span(after, along), axis)
                };
                let has_exact_part = (0..map.spans[1 - axis].len()).any(is_exact);
                for (along, &range) in map.spans[1 - axis].iter().enumerate().filter(|_| before != after) {
                    // A cut must not end in mid-face, so it goes on around the spans that are off.
                    let is_border = match overlaps(along) {
                        [Overlap::Beside | Overlap::Whole, Overlap::Beside | Overlap::Whole] => false,
                        [Overlap::None, Overlap::None] => has_exact_part,
                        _ => true,
                    };
                    is_needed |= is_border && !overlaps(along).contains(&Overlap::Beside);
                    lines.extend(is_border.then_some(KnotLine { axis, value: spans[after].start, range }));
                }
            }
        }
        if is_needed { lines } else { Vec::new() }
    }
}
