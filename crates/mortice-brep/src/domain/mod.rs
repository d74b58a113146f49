//! The region that a face covers in the parameters of its surface.
//!
//! A point is inside if its winding number is positive. That number is known at one reference corner, from the sign
//! of the enclosed area, and changes by one at each trim loop crossed on the way there. So loops that wind around the
//! surface or pass through poles need no special case.
//!
//! Loops are assumed to close and not to cross. On others the answers mean nothing, but every search still ends, which
//! the validity check relies on. `trim` maps an edge to uv, `trim_loop` joins those images, and `winding` counts
//! crossings.
//! `contour` is the exact shortcut for plain faces.

mod contour;
mod drawing;
mod trim;
mod trim_loop;
mod winding;

pub use contour::Contour;
use glam::DVec2;
use mortice_geom::{Interval, LazyTree, Surface, UvBox};
pub use trim::{Trim, TrimNode};
pub use trim_loop::TrimLoop;

use crate::{Edge, Loop};

/// An arbitrary fraction, which keeps chosen points away from the round numbers where designs put their edges.
pub(crate) const ODD_FRACTION: f64 = 0.437_190_7;

/// An area this near to a multiple of the whole surface's, as a share of that, is the multiple but for rounding.
const WHOLE_AREA: f64 = 1e-10;

/// No sliver is more than this share of its surface, however wide its edges' gaps.
const LARGEST_SLIVER: f64 = 1e-3;

/// Trim loops that leave less than this share of a period between them meet but for rounding.
const LEAST_GAP: f64 = 1e-9;

/// Only the nonsense of a damaged file winds further, and counting on from there must not overflow.
const MOST_WINDING: f64 = 1e6;

/// The region that a face covers in the parameters of its surface. See [`Face::domain`](crate::Face::domain).
///
/// It has a [`TrimLoop`] for each loop of the face, and that a [`Trim`] for each coedge. None is stored with the
/// topology: they are projected from the edges.
///
/// ```
/// use std::f64::consts::TAU;
///
/// let can = mortice_brep::Body::cylinder(1.0, 2.0)?;
/// let side = can.faces().iter().find(|face| face.loops().len() == 2).unwrap();
/// let domain = side.domain(can.edges());
/// assert!((domain.area() - 2.0 * TAU).abs() < 1e-9);
/// // There is no seam, so each circle ends a period from where it starts.
/// assert!(domain.trim_loops().iter().all(|circle| (circle.shift().x.abs() - TAU).abs() < 1e-9));
/// # Ok::<(), mortice_brep::PrimitiveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Domain {
    surface: Surface,
    trim_loops: Vec<TrimLoop>,
    /// One period, or the whole range, of each parameter. Where that is infinite, the range of the trim loops.
    chart: UvBox,
    /// The winding number at the top left corner of the chart.
    corner_winding: i32,
    area: f64,
    uv_box: UvBox,
    nearby: LazyTree,
}

impl Domain {
    /// The domain of the face that [`Face::new`](crate::Face::new) makes of these, on the `edges` of its body.
    pub fn of(surface: &Surface, reversed: bool, loops: &[Loop], edges: &[Edge]) -> Self {
        let trim_loops = loops.iter().map(|chain| TrimLoop::of(surface, reversed, chain, edges)).collect();
        let tolerance = loops.iter().flatten().map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
        Self::new(surface, trim_loops, tolerance)
    }

    /// The region left of `trim_loops`, whose edges are within `tolerance` of the surface.
    pub fn new(surface: &Surface, trim_loops: Vec<TrimLoop>, tolerance: f64) -> Self {
        let extent = trim_loops
            .iter()
            .map(TrimLoop::uv_box)
            .fold(UvBox::EMPTY, |all, uv_box| all.including(uv_box.at(0.0, 0.0)).including(uv_box.at(1.0, 1.0)));
        let (natural, periods) = (surface.domain(), surface.periods());
        let chart = UvBox([0, 1].map(|axis| match periods[axis] {
            Some(period) => {
                // The reference corner must be on no edge, and designs put edges on the surface's own seam.
                let start = natural[axis].start - ODD_FRACTION * period;
                Interval::new(start, start + period)
            }
            None if natural[axis].length().is_finite() => natural[axis],
            None if natural[axis].start.is_finite() => Interval::new(natural[axis].start, extent[axis].end),
            None => extent[axis],
        }));
        let mut domain = Self {
            surface: surface.clone(),
            trim_loops,
            chart,
            corner_winding: 0,
            area: 0.0,
            uv_box: extent,
            nearby: LazyTree::default(),
        };
        domain.settle_corner(tolerance);
        domain.uv_box = UvBox([0, 1].map(|axis| domain.covered_range(axis, extent)));
        domain
    }

    /// The image of each loop, in the order of the loops.
    pub fn trim_loops(&self) -> &[TrimLoop] {
        &self.trim_loops
    }

    /// A rectangle around it, at most a period wide. Trim loops may lie in other periods.
    pub fn uv_box(&self) -> UvBox {
        self.uv_box
    }

    /// About its area in uv. Negative if its loops run the wrong way on an open surface.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// Whether it holds the point at `uv`, in any period. This follows the true edges, not the polylines.
    pub fn contains(&self, uv: DVec2) -> bool {
        self.winding(uv) > 0
    }

    /// Finds the winding number at the reference corner as the one that makes the area fit the surface.
    fn settle_corner(&mut self, tolerance: f64) {
        let (chart, periods) = (self.chart, self.surface.periods());
        let area: f64 = self.trim_loops.iter().map(|trim_loop| trim_loop.area_above(chart.at(0.0, 0.0))).sum();
        let whole = chart.size().element_product();
        let poles = self.surface.poles();
        let winding: DVec2 = self.trim_loops.iter().map(TrimLoop::shift).sum();
        let closed = match periods {
            [Some(_), Some(_)] => true,
            [None, None] => false,
            _ => poles.len() == 2,
        };
        let winds = |trim_loop: &TrimLoop| trim_loop.shift() != DVec2::ZERO && !periods.contains(&None);
        let turns = if self.trim_loops.is_empty() {
            1.0
        } else if closed
            && self.trim_loops.iter().any(winds)
            && (area / whole - (area / whole).round()).abs() < WHOLE_AREA
        {
            // Both sides of one cut around a torus, which leaves it whole.
            1.0 - (area / whole).round()
        } else if closed && winding.abs().cmplt(0.5 * chart.size()).all() {
            // A sliver's area has no reliable sign, and must not be taken for all the rest of the surface.
            1.0 - ((area + self.sliver_area(tolerance).min(LARGEST_SLIVER * whole)) / whole).ceil()
        } else {
            // The net shift is a whole number of periods, so half a period tells one from none.
            match periods {
                [Some(period), None] => f64::from(winding.x > 0.5 * period),
                [None, Some(period)] => f64::from(winding.y < -0.5 * period),
                _ => 0.0,
            }
        };
        self.area = area + turns * whole;
        // The area counts each trim loop where it lies, and the winding number counts it wrapped into the chart.
        let wrapped =
            |period| self.trim_loops.iter().map(|trim_loop| self.wrapping_area(trim_loop, period)).sum::<f64>();
        let winding = turns + periods[1].map_or(0.0, |period| (wrapped(period) / whole).round());
        self.corner_winding = winding.clamp(-MOST_WINDING, MOST_WINDING) as i32;
    }

    /// The area in uv of a strip along the trim loops that is `tolerance` wide in space.
    fn sliver_area(&self, tolerance: f64) -> f64 {
        let steps = self.trim_loops.iter().flat_map(TrimLoop::trims).flat_map(|trim| trim.nodes().windows(2));
        let strip = |step: &[TrimNode]| {
            let (along, jet) = (step[1].uv - step[0].uv, self.surface.jet(0.5 * (step[0].uv + step[1].uv)));
            let length = (along.x * jet.du + along.y * jet.dv).length();
            0.5 * tolerance * length / jet.du.cross(jet.dv).length().max(f64::MIN_POSITIVE)
        };
        if tolerance > 0.0 { steps.map(strip).sum() } else { 0.0 }
    }

    /// The range of parameter `axis` that the face covers, given the `extent` of its trim loops.
    fn covered_range(&self, axis: usize, extent: UvBox) -> Interval {
        if self.trim_loops.is_empty() {
            return self.surface.domain()[axis];
        }
        let inside_at = |value: f64| {
            let mut uv = self.trim_loops[0].uv_box().at(ODD_FRACTION, ODD_FRACTION);
            uv[axis] = value;
            self.contains(uv)
        };
        let Some(period) = self.surface.periods()[axis] else {
            let poles = self.surface.poles().into_iter().filter(|pole| pole.axis == axis);
            let reached = poles.filter(|pole| inside_at(0.5 * (pole.value + extent[axis].clamp(pole.value))));
            return reached
                .fold(extent[axis], |range, pole| range.including(pole.value))
                .intersection(self.surface.domain()[axis]);
        };
        let first = self.trim_loops[0].uv_box()[axis].start;
        let turn = Interval::new(first, first + period);
        let mut ranges: Vec<Interval> = (self.trim_loops.iter().map(|trim_loop| trim_loop.uv_box()[axis]))
            .map(|range| Interval::new(turn.wrap(range.start), turn.wrap(range.start) + range.length()))
            .collect();
        ranges.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut reached = ranges.iter().map(|range| range.end - period).fold(f64::NEG_INFINITY, f64::max);
        let mut widest = Interval::new(first, first);
        for range in ranges {
            let gap = Interval::new(reached, range.start);
            if gap.length() > widest.length().max(LEAST_GAP * period) && !inside_at(gap.middle()) {
                widest = gap;
            }
            reached = reached.max(range.end);
        }
        Interval::new(widest.end, widest.start + period)
    }
}
