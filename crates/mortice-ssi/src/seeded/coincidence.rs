//! Which spans of one surface lie on the other.
//!
//! Two rational patches that share a region are one surface for as far as both go. So a region where splines coincide
//! ends on knot lines, however each is parametrized, and is found span by span.

use glam::{DVec2, DVec3};
use mortice_geom::{Interval, Surface, SurfaceJet, Window};

use super::Seeded;
use super::height::{height_over, spans};
use crate::polynomial::interpolate::nodes;

/// A span is sampled at this many more Chebyshev points each way than would fix a polynomial of its degree.
const SPARE_DEGREES: usize = 2;

/// The degree that is reckoned for a parameter that is no spline's, such as an angle.
const PLAIN_DEGREE: usize = 8;

/// Sampling stops at this degree, beyond which fitted splines have terms far under any tolerance.
const MAX_DEGREE: usize = 12;

/// Between Chebyshev points with degrees to spare, a polynomial exceeds its largest sample by less than this factor.
const BETWEEN_SAMPLES: f64 = 1.3;

/// Where a surface leaves another smoothly, it stays within the tolerance for a while, but not within this share of it.
pub(super) const EXACT_SHARE: f64 = 1e-4;

/// A part of a span under this share of the piece is there only because a uv box is not exact.
const SLIVER: f64 = 1e-6;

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
    /// The widest distance from the other surface, of the spans that lie wholly on it.
    pub gap: f64,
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

    /// Whether the piece lies on the other surface wherever that is under it.
    pub fn is_whole(&self) -> bool {
        self.has(Overlap::Whole) && !self.has(Overlap::Part) && !self.has(Overlap::None)
    }

    /// Whether any span lies so.
    pub fn has(&self, overlap: Overlap) -> bool {
        self.overlaps.contains(&overlap)
    }
}

impl Seeded<'_> {
    /// How each span of surface `side` lies to the other, where what is within `distance` coincides.
    ///
    /// Only the parts of the surfaces within their `uv_boxes` count.
    pub fn span_map(&self, side: usize, uv_boxes: [Window; 2], distance: f64) -> SpanMap {
        let (surface, window) = (self.surface(side), self.patches[side].window());
        let spans = [0, 1].map(|axis| spans(surface, axis, window[axis]));
        let [us, vs] = [0, 1].map(|axis| spans[axis].iter().map(move |span| span.intersection(uv_boxes[side][axis])));
        let mut is_partly_beside = false;
        let overlap = |span: Window| match span.size().cmpgt(SLIVER * window.size()).all() {
            true => {
                let found = self.overlap(side, span, uv_boxes[1 - side], distance);
                is_partly_beside |= found.0 == Overlap::Beside;
                found
            }
            false => (Overlap::Beside, 0.0, [false; 2]),
        };
        let found: Vec<_> = us.flat_map(|u| vs.clone().map(move |v| Window([u, v]))).map(overlap).collect();
        let gap = found.iter().filter(|span| span.0 == Overlap::Whole).map(|span| span.1).fold(0.0, f64::max);
        let (overlaps, exact_sides) = found.into_iter().map(|span| (span.0, span.2)).unzip();
        SpanMap { is_partly_beside, spans, overlaps, exact_sides, gap: BETWEEN_SAMPLES * gap }
    }

    /// How one span lies, its widest sampled gap, and whether its lower sides are exact.
    fn overlap(&self, side: usize, span: Window, other_box: Window, distance: f64) -> (Overlap, f64, [bool; 2]) {
        mortice_parallel::checkpoint();
        let (surface, other) = (self.surface(side), self.patches[1 - side]);
        let enclosure = surface.enclose(span);
        if !enclosure.may_meet(other.enclosure(), enclosure.reach.length()) {
            return (Overlap::Beside, 0.0, [false; 2]);
        }
        let [us, vs] = [0, 1].map(|axis| nodes((degree(surface, axis) + SPARE_DEGREES).min(MAX_DEGREE)));
        let points = us.iter().flat_map(|&u| vs.iter().map(move |&v| surface.point(span.at(u, v))));
        let mut last = None;
        let gaps: Vec<Option<f64>> =
            points.map(|point| self.gap_over(1 - side, other_box, point, distance, &mut last)).collect();
        let widest = gaps.iter().flatten().copied().fold(0.0, f64::max);
        // The sides of a span are on the other if its neighbour is, so only inner samples can show a shared region.
        let width = vs.len();
        let mut inner = (1..us.len() - 1).flat_map(|row| row * width + 1..(row + 1) * width - 1);
        let is_exact = |index: usize| gaps[index].is_some_and(|gap| gap <= EXACT_SHARE * self.tolerance);
        let overlap = if inner.clone().all(|index| gaps[index].is_none()) {
            Overlap::Beside
        } else if widest <= distance {
            Overlap::Whole
        } else if inner
            .any(|index| [index, index - 1, index + 1, index - width, index + width].into_iter().all(is_exact))
        {
            Overlap::Part
        } else {
            Overlap::None
        };
        let is_exact_side = |side: &mut dyn Iterator<Item = usize>| {
            let over: Vec<usize> = side.filter(|&index| gaps[index].is_some()).collect();
            over.len() > SPARE_DEGREES && over.into_iter().all(is_exact)
        };
        (overlap, widest, [is_exact_side(&mut (0..width)), is_exact_side(&mut (0..gaps.len()).step_by(width))])
    }

    /// The distance of `point` from the piece of surface `side`, unless it is beyond that piece's border.
    fn gap_over(
        &self,
        side: usize,
        window: Window,
        point: DVec3,
        near: f64,
        last: &mut Option<(DVec2, SurfaceJet)>,
    ) -> Option<f64> {
        let (surface, margin) = (self.surface(side), SLIVER * window.size());
        let is_over = |uv: DVec2| {
            let uv = surface.nearest_turn(uv, window.middle());
            (window.clamp(uv) - uv).abs().cmple(margin).all()
        };
        if let Some((height, _)) = surface.signed_distance(point) {
            return is_over(surface.project(point)).then_some(height.abs());
        }
        let followed = last.as_mut().map(|last| height_over(surface, point, last));
        let (height, uv) = match followed {
            Some((height, uv)) if height.abs() <= near && is_over(uv) => (height, uv),
            // Another fold of the surface may be nearer.
            _ => match (self.patches[side].project_within(point, followed.map_or(f64::INFINITY, |_| near)), followed) {
                (Some(uv), _) => height_over(surface, point, last.insert((uv, surface.jet(uv)))),
                (None, followed) => followed?,
            },
        };
        is_over(uv).then_some(height.abs())
    }
}

fn degree(surface: &Surface, axis: usize) -> usize {
    match surface {
        Surface::Nurbs(spline) => spline.knots()[axis].degree().max(3),
        _ => PLAIN_DEGREE,
    }
}
