//! Faces that lie on each other, wholly or in part, on surfaces that no closed form shows to be one.

use mortice_brep::FaceId;
use mortice_ssi::{Overlap, SpanMap};

use super::{FacePair, PairIntersection};
use crate::model::amendment::{Amendment, KnotLine, inner_cuts};
use crate::query::sample::samples;

/// A gap beyond this share of a face's width is part of its shape, and no error of a fit.
const FLUSH_SLOPE: f64 = 1e-3;

/// The error of a fit wavers. A gap that never narrows to this share of its widest is an offset that was meant.
const EVEN_GAP: f64 = 0.4;

impl FacePair<'_> {
    /// The distance within which these faces are one, if they keep within it all over.
    pub(super) fn flush_distance(&self) -> f64 {
        // A face that was cut coincides exactly on some spans, so it differs on the others by design.
        let was_cut =
            |face: FaceId| self.model.faces[face].coedges().any(|coedge| self.model.is_inner_cut(coedge.edge));
        let is_fitted =
            self.surfaces().iter().any(|surface| !surface.is_analytic()) && !self.faces.into_iter().any(was_cut);
        let lengths = self.faces.into_iter().flat_map(|face| self.model.indexed().cell_tree(face).enclosure().lengths);
        let accuracy = self.faces.map(|face| self.model.accuracy(face)).into_iter().fold(0.0, f64::max);
        let accuracy = if is_fitted { accuracy.min(FLUSH_SLOPE * lengths.fold(f64::INFINITY, f64::min)) } else { 0.0 };
        self.tolerance.max(accuracy)
    }

    /// Whether the faces are within `limit` wherever one lies over the other. Asks for a wider tolerance if need be.
    pub(super) fn are_flush(&self, limit: f64, result: &mut PairIntersection) -> bool {
        let known_error = self.faces.map(|face| self.model.widest_gap(face)).into_iter().fold(self.tolerance, f64::max);
        let gaps = self.model.coincidence(self.faces).gaps_within(limit);
        let gap = gaps.filter(|gaps| gaps.end <= known_error || gaps.start <= EVEN_GAP * gaps.end).map(|gaps| gaps.end);
        tracing::trace!(?gap, limit);
        let wider = gap.filter(|&gap| gap > self.tolerance);
        result.amendments.extend(wider.map(|gap| Amendment::Flush { faces: self.faces, gap }));
        gap.is_some()
    }

    /// Whether faces whose surfaces coincide on some spans have no curves to trace: they must first be cut along the
    /// borders of that region, or one lies within it.
    pub(super) fn coincide_in_part(&self, result: &mut PairIntersection) -> bool {
        let map = |side: usize| match self.surfaces()[side].is_analytic() {
            // It has no knot lines, and lies on the other only as far as that one's spans do.
            true => None,
            false => Some(self.model.coincidence(self.faces).span_map(side, self.model.tolerance())),
        };
        let maps: [_; 2] = mortice_parallel::join(|| map(0), || map(1)).into();
        let is_plain = |map: &SpanMap| map.has(Overlap::Whole) && !map.has(Overlap::Part);
        let is_plain = maps.each_ref().map(|map| map.as_ref().is_some_and(is_plain));
        let maps = || maps.iter().enumerate().filter_map(|(side, map)| Some((side, map.as_ref()?)));
        // The knot lines of a face whose spans are each all on or all off are the whole boundary of the region.
        for (side, map) in maps().filter(|&(side, _)| is_plain[side] || !is_plain[1 - side]) {
            let lines = self.borders(side, map);
            if !inner_cuts(self.model, self.faces[side], &lines).is_empty() {
                result.amendments.push(Amendment::Cut { face: self.faces[side], lines });
            }
        }
        !result.amendments.is_empty() || maps().any(|(side, map)| self.lies_in_whole_spans(side, map))
    }

    /// Whether a face that no border crosses is on the side of it where the surfaces coincide.
    fn lies_in_whole_spans(&self, side: usize, map: &SpanMap) -> bool {
        let (face, cell_tree) = (&self.model.faces[self.faces[side]], self.model.indexed().cell_tree(self.faces[side]));
        let overlap = |uv| map.overlap_at(face.surface().nearest_turn(uv, cell_tree.uv_box().middle()));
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
