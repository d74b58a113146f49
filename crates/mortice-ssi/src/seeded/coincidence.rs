//! Which spans of one surface lie on the other.
//!
//! Two rational patches that share a region are one surface for as far as both go. So a region where splines coincide
//! ends on knot lines, however each is parametrized, and is found span by span.

use glam::DVec2;
use mortice_geom::numeric::BETWEEN_SAMPLES;
use mortice_geom::{Interval, Surface, UvBox};
use mortice_parallel::prelude::*;

use super::feet::Feet;
use crate::cell_tree::CellTree;
use crate::polynomial::interpolate::chebyshev_points;

/// A span is sampled at this many more Chebyshev points each way than would fix a polynomial of its degree.
const SPARE_DEGREES: usize = 2;

/// The degree that is reckoned for a parameter that is no spline's, such as an angle.
const PLAIN_DEGREE: usize = 8;

/// The distance from an analytic surface has about twice the spline's degree. It is cheap, so this many times is
/// sampled.
const ANALYTIC_OVERSAMPLING: usize = 3;

/// Where a surface leaves another smoothly, it stays within the tolerance for a while, but not within this share of it.
#[doc(hidden)]
pub const EXACT_SHARE: f64 = 1e-4;

/// A part of a span under this share of the piece is there only because a uv box is not exact.
const SLIVER: f64 = 1e-6;

/// Fewer spans than this are not worth another thread.
const LEAST_SPANS: usize = 4;

/// How much of a span lies on the other surface, of the part that has the other under it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overlap {
    /// All of it.
    Whole,
    /// Some of it: a knot line of the other surface bounds that.
    Part,
    /// At most curves.
    None,
    /// The span is beyond the other's border.
    Beside,
}

/// The spans of a piece of a surface, and how each lies to the other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SpanMap {
    /// The spans along u and v.
    pub spans: [Vec<Interval>; 2],
    /// For each, with v varying fastest.
    overlaps: Vec<Overlap>,
    /// For each, whether its lower side along u and along v lies exactly on the other surface.
    exact_sides: Vec<[bool; 2]>,
    /// Whether a span within the uv box is beyond the other's border.
    pub is_partly_beside: bool,
}

impl SpanMap {
    /// How the span at these places along u and v lies.
    pub fn overlap(&self, [u, v]: [usize; 2]) -> Overlap {
        self.overlaps[u * self.spans[1].len() + v]
    }

    /// Whether that span's side, on which parameter `axis` is least, lies on the other surface but for rounding.
    pub fn has_exact_side(&self, [u, v]: [usize; 2], axis: usize) -> bool {
        self.exact_sides[u * self.spans[1].len() + v][axis]
    }

    /// How the span that holds `uv`, or is nearest to it, lies.
    pub fn overlap_at(&self, uv: DVec2) -> Overlap {
        let place = |axis: usize| self.spans[axis][1..].partition_point(|span| span.start <= uv[axis]);
        self.overlap([place(0), place(1)])
    }

    /// Whether any span lies so.
    pub fn has(&self, overlap: Overlap) -> bool {
        self.overlaps.contains(&overlap)
    }
}

/// The distances of one span from the other surface, at a grid of points. Nothing where that is not under it.
struct Gaps {
    /// With v varying fastest.
    values: Vec<Option<f64>>,
    width: usize,
}

impl Gaps {
    fn widest(&self) -> f64 {
        self.values.iter().flatten().copied().fold(0.0, f64::max)
    }

    /// The sides of a span are on the other surface if its neighbour is, so only these can show a shared region.
    fn inner(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.values.len() / self.width - 1).flat_map(|row| row * self.width + 1..(row + 1) * self.width - 1)
    }

    fn is_beside(&self) -> bool {
        self.inner().all(|index| self.values[index].is_none())
    }

    fn overlap(&self, tolerance: f64) -> Overlap {
        let is_exact = |index: usize| self.values[index].is_some_and(|gap| gap <= EXACT_SHARE * tolerance);
        let cross = |index: usize| [index, index - 1, index + 1, index - self.width, index + self.width];
        if self.is_beside() {
            Overlap::Beside
        } else if self.widest() <= tolerance {
            Overlap::Whole
        } else if self.inner().any(|index| cross(index).into_iter().all(is_exact)) {
            Overlap::Part
        } else {
            Overlap::None
        }
    }

    /// Whether the side on which parameter `axis` is least lies on the other surface but for rounding.
    fn has_exact_side(&self, axis: usize, tolerance: f64) -> bool {
        let (stride, count) = if axis == 0 { (1, self.width) } else { (self.width, self.values.len()) };
        let mut over = self.values.iter().step_by(stride).take(count).flatten();
        over.clone().count() > SPARE_DEGREES && over.all(|&gap| gap <= EXACT_SHARE * tolerance)
    }
}

/// Tests how far two surfaces coincide, on a grid of samples in each span. Only the parts within two uv boxes count.
#[derive(Clone, Copy)]
pub struct Coincidence<'a> {
    trees: [&'a CellTree; 2],
    uv_boxes: [UvBox; 2],
}

impl<'a> Coincidence<'a> {
    /// Each uv box must be within the piece of its surface.
    pub fn new(trees: [&'a CellTree; 2], uv_boxes: [UvBox; 2]) -> Self {
        Self { trees, uv_boxes }
    }

    /// The range of the distance between the surfaces, if one lies over the other and they never part by more than
    /// `limit`.
    pub fn gaps_within(&self, limit: f64) -> Option<Interval> {
        let mut range = Interval::EMPTY;
        // A span of one may hide a narrow rise of the other between its samples. An analytic surface has none.
        let is_analytic = self.trees.map(|tree| tree.surface().is_analytic());
        for side in (0..2).filter(|&side| !is_analytic[side] || is_analytic[1 - side]) {
            for span in self.parts(side, &self.spans(side)).flatten() {
                let gaps = self.gaps(side, span, limit, true)?;
                if !gaps.is_beside() {
                    range = gaps.values.into_iter().flatten().fold(range, Interval::including);
                }
            }
        }
        (range.length() >= 0.0).then(|| Interval::new(range.start, BETWEEN_SAMPLES * range.end))
    }

    /// How each span of surface `side`, 0 or 1, lies to the other, where what is within `tolerance` coincides.
    pub fn span_map(&self, side: usize, tolerance: f64) -> SpanMap {
        let spans = self.spans(side);
        let look = |span: Option<UvBox>| {
            let gaps = self.gaps(side, span?, tolerance, false)?;
            Some((gaps.overlap(tolerance), [0, 1].map(|axis| gaps.has_exact_side(axis, tolerance))))
        };
        let parts: Vec<_> = self.parts(side, &spans).collect();
        let seen: Vec<_> = parts.into_par_iter().with_min_len(LEAST_SPANS).map(look).collect();
        let is_partly_beside = seen.iter().flatten().any(|(overlap, _)| *overlap == Overlap::Beside);
        let (overlaps, exact_sides) =
            seen.into_iter().map(|seen| seen.unwrap_or((Overlap::Beside, [false; 2]))).unzip();
        SpanMap { spans, overlaps, exact_sides, is_partly_beside }
    }

    fn spans(&self, side: usize) -> [Vec<Interval>; 2] {
        [0, 1].map(|axis| spans(self.trees[side].surface(), axis, self.trees[side].uv_box()[axis]))
    }

    /// The part of each span that counts, if any does, with v varying fastest.
    fn parts(&self, side: usize, spans: &[Vec<Interval>; 2]) -> impl Iterator<Item = Option<UvBox>> {
        let uv_box = self.uv_boxes[side];
        let [us, vs] = [0, 1].map(|axis| spans[axis].iter().map(move |span| span.intersection(uv_box[axis])));
        let parts = us.flat_map(move |u| vs.clone().map(move |v| UvBox([u, v])));
        parts.map(move |part| part.size().cmpgt(SLIVER * uv_box.size()).all().then_some(part))
    }

    /// The gaps of one span. If it `must_be_near`, nothing once one is beyond `near`.
    fn gaps(&self, side: usize, span: UvBox, near: f64, must_be_near: bool) -> Option<Gaps> {
        mortice_parallel::checkpoint();
        let (surface, other) = (self.trees[side].surface(), self.trees[1 - side]);
        let factor = if other.surface().is_analytic() { ANALYTIC_OVERSAMPLING } else { 1 };
        let [us, vs] = [0, 1].map(|axis| {
            let nodes = chebyshev_points(factor * degree(surface, axis) + SPARE_DEGREES);
            nodes.into_iter().map(|node| span[axis].at(node)).collect::<Vec<_>>()
        });
        let (width, enclosure) = (vs.len(), surface.enclose(span));
        let mut values = vec![None; us.len() * width];
        if !enclosure.may_meet(other.enclosure(), enclosure.half_extents.length()) {
            return Some(Gaps { values, width });
        }
        let (points, far, uv_box) = (surface.grid(&us, &vs), other.surface(), self.uv_boxes[1 - side]);
        let (middle, half_size) = (uv_box.middle(), (0.5 + SLIVER) * uv_box.size());
        let gap = |(height, uv): (f64, DVec2)| {
            (far.nearest_turn(uv, middle) - middle).abs().cmple(half_size).all().then_some(height.abs())
        };
        let start = (!far.is_analytic()).then(|| other.project_within(points[0], f64::INFINITY)).flatten();
        let mut feet = start.map(|uv| Feet::new(far, width, (uv, far.jet(uv))));
        for (index, (value, point)) in values.iter_mut().zip(points).enumerate() {
            if let Some(feet) = &mut feet {
                *value = gap(feet.next(point));
                // Another fold of the other surface may be nearer.
                if (must_be_near || index % width == 0)
                    && value.is_none_or(|gap| gap > near)
                    && let Some(uv) = other.project_within(point, near)
                {
                    *value = gap(feet.correct(point, uv));
                }
            } else if let Some((height, _)) = far.signed_distance(point) {
                *value = gap((height, far.project(point)));
            }
            if must_be_near && value.is_some_and(|gap| gap > near) {
                return None;
            }
        }
        Some(Gaps { values, width })
    }
}

fn degree(surface: &Surface, axis: usize) -> usize {
    match surface {
        // The distance from a curved surface bends even along a straight line.
        Surface::Nurbs(spline) => spline.knots()[axis].degree().max(2),
        _ => PLAIN_DEGREE,
    }
}

/// The parts of `range` between the knots of `surface` along `axis`.
pub(crate) fn spans(surface: &Surface, axis: usize, range: Interval) -> Vec<Interval> {
    let mut start = range.start;
    let ends = surface.breaks(axis, range).into_iter().chain([range.end]);
    ends.map(|end| Interval::new(std::mem::replace(&mut start, end), end)).collect()
}
