//! The operands of a section: bounded parts of surfaces.

pub(crate) mod boundary;
mod triangle;

use std::sync::OnceLock;

use boundary::{Boundary, BoundaryEdge};
use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Interval, Surface, SurfaceJet, UvBox};

use crate::cell_tree::CellTree;
use crate::implicit::equation::Equation;
use crate::implicit::patch::Patch;
use crate::options::Limits;

/// A side of a uv box that is within this fraction of its width from a pole or a full turn is there.
const SNAP: f64 = 1e-11;

/// An offset under this share of the tolerance is the error of the foot, and does not put a point beyond a side.
const ON_SURFACE: f64 = 0.01;

/// A point of a section is within a few tolerances of the surface. One that is this many away is not on it.
const OFF_SURFACE: f64 = 8.0;

/// An offset that leans from the normal by a greater sine ends on the surface's side, and is not over the surface.
const SQUARE_SINE: f64 = 0.01;

/// How many sides a pole is approached from, which leaves the idle parameter within a sixteenth of its range.
const POLE_STARTS: u32 = 8;

/// A part of a surface: a finite uv box of its parameters, which edges may trim further.
///
/// It keeps what it learns about its surface, so one that takes part in several sections is best made once.
#[derive(Debug)]
pub struct Sheet<'a> {
    surface: Surface,
    uv_box: UvBox,
    /// Whether each side of the uv box, by axis and then end, is a pole or a seam, and so bounds nothing.
    pub(crate) idle: [[bool; 2]; 2],
    pub(crate) boundary: Option<Boundary<'a>>,
    pub(crate) triangle: Option<[DVec3; 3]>,
    bounds: OnceLock<Bounds>,
    cell_tree: OnceLock<Box<CellTree>>,
    patches: OnceLock<Vec<Patch>>,
    equation: OnceLock<Option<Equation>>,
}

/// A point as one sheet sees it.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub uv: DVec2,
    pub normal: DVec3,
    /// How far inside the uv box it is along u and v, in space, and whether the nearer side is the sheet's own.
    pub depths: [(f64, bool); 2],
    /// How far it is from the surface.
    pub gap: f64,
}

impl Placed {
    /// The point of the surface at `uv`, measured against a `uv_box`. `speeds` are the lengths of the derivatives.
    pub fn new(sheet: &Sheet<'_>, uv_box: UvBox, uv: DVec2, speeds: DVec2, normal: DVec3) -> Self {
        Self { uv, normal, depths: [0, 1].map(|axis| sheet.depth(uv_box, axis, uv[axis], speeds[axis])), gap: 0.0 }
    }
}

impl<'a> Sheet<'a> {
    /// The part of `surface` within `uv_box`, which must be finite. It may cross a seam, and is cut to one period.
    pub fn new(surface: Surface, uv_box: UvBox) -> Self {
        let (domain, periods, poles) = (surface.domain(), surface.periods(), surface.poles());
        let uv_box = UvBox([0, 1].map(|axis| match periods[axis] {
            Some(period) if uv_box[axis].length() > period => {
                Interval::new(uv_box[axis].start, uv_box[axis].start + period)
            }
            Some(_) => uv_box[axis],
            None => uv_box[axis].intersection(domain[axis]),
        }));
        let idle = [0, 1].map(|axis| {
            let is_near = |a: f64, b: f64| (a - b).abs() <= SNAP * uv_box[axis].length();
            let is_closed = periods[axis].is_some_and(|period| is_near(period, uv_box[axis].length()));
            let is_pole = |end: f64| poles.iter().any(|pole| pole.axis == axis && is_near(pole.value, end));
            [uv_box[axis].start, uv_box[axis].end].map(|end| is_closed || is_pole(end))
        });
        let (bounds, cell_tree, patches, equation) = Default::default();
        Self { surface, uv_box, idle, boundary: None, triangle: None, bounds, cell_tree, patches, equation }
    }

    /// Only the part that `edges` bound, in any order and direction. `contains` says which parameters are in it.
    ///
    /// The uv box should leave some room around the edges.
    #[must_use]
    pub fn trimmed(self, edges: Vec<BoundaryEdge>, contains: impl Fn(DVec2) -> bool + Send + Sync + 'a) -> Self {
        let boundary = (!edges.is_empty()).then(|| Boundary::new(edges, Box::new(contains)));
        Self { boundary, ..self }
    }

    /// The surface.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The uv box.
    pub fn uv_box(&self) -> UvBox {
        self.uv_box
    }

    /// The earlier name of [`Self::uv_box`].
    pub fn window(&self) -> UvBox {
        self.uv_box
    }

    pub(crate) fn bounds(&self) -> Bounds {
        *self.bounds.get_or_init(|| Bounds::of(self.surface.net(self.uv_box).points))
    }

    pub(crate) fn cell_tree(&self) -> &CellTree {
        self.cell_tree.get_or_init(|| Box::new(CellTree::new(self.surface.clone(), self.uv_box)))
    }

    /// Whether the uv box holds `uv`, in any period.
    pub(crate) fn holds(&self, uv: DVec2) -> bool {
        self.clamp(uv) == self.surface.nearest_turn(uv, self.uv_box.middle())
    }

    pub(crate) fn patches(&self) -> &[Patch] {
        self.patches.get_or_init(|| Patch::all(&self.surface, self.uv_box))
    }

    pub(crate) fn equation(&self) -> Option<&Equation> {
        self.equation.get_or_init(|| Equation::of(&self.surface, || self.patches())).as_ref()
    }

    pub(crate) fn edges(&self) -> &[BoundaryEdge] {
        self.boundary.as_ref().map_or(&[], |boundary| &boundary.edges)
    }

    /// The surface's parameters at `point`, given those of its spline form, which differ where they are angles.
    pub(crate) fn true_parameters(&self, point: DVec3, spline_uv: DVec2) -> DVec2 {
        match self.surface {
            Surface::Nurbs(_) | Surface::Plane { .. } => spline_uv,
            _ => self.surface.project_near(point, spline_uv),
        }
    }

    /// The nearest parameters within the uv box, in any period.
    pub(crate) fn clamp(&self, uv: DVec2) -> DVec2 {
        let (near, periods) = (self.surface.nearest_turn(uv, self.uv_box.middle()), self.surface.periods());
        let is_closed = |axis: usize| periods[axis].is_some() && self.idle[axis][0];
        let clamp = |axis: usize| if is_closed(axis) { near[axis] } else { self.uv_box[axis].clamp(near[axis]) };
        DVec2::new(clamp(0), clamp(1))
    }

    fn depth(&self, uv_box: UvBox, axis: usize, value: f64, speed: f64) -> (f64, bool) {
        let (range, own) = (uv_box[axis], self.uv_box[axis]);
        let end = usize::from(value > range.middle());
        let (side, own_side) = ([range.start, range.end][end], [own.start, own.end][end]);
        let is_boundary = !self.idle[axis][end] && (side - own_side).abs() <= SNAP * own.length();
        ((value - range.start).min(range.end - value) * speed, is_boundary)
    }

    /// Finds a point that is on the surface or on its continuation, and measures it against a `uv_box`.
    pub(crate) fn locate(&self, point: DVec3, uv_box: UvBox, hint: Option<DVec2>, limits: &Limits) -> Placed {
        let (foot, jet) = self.foot(point, hint.unwrap_or(uv_box.middle()), limits.tolerance);
        let (foot, offset) = (self.surface.nearest_turn(foot, uv_box.middle()), point - jet.point);
        let is_on = offset.length() <= ON_SURFACE * limits.tolerance;
        let beyond = if is_on { DVec2::ZERO } else { jet.parameter_step(offset) };
        let speeds = DVec2::new(jet.du.length(), jet.dv.length());
        let normal = jet.du.cross(jet.dv).try_normalize().unwrap_or_else(|| self.surface.normal(foot));
        let mut placed = Placed::new(self, uv_box, foot + beyond, speeds, normal);
        for axis in (0..2).filter(|&axis| uv_box[axis] == self.uv_box[axis]) {
            let (value, range) = (placed.uv[axis], uv_box[axis]);
            placed.depths[axis] = match self.idle[axis] {
                [true, true] => (f64::INFINITY, false),
                [true, false] => ((range.end - value) * speeds[axis], true),
                [false, true] => ((value - range.start) * speeds[axis], true),
                [false, false] => placed.depths[axis],
            };
        }
        placed.gap = offset.dot(normal).abs();
        // Another part of the surface's equation, such as a cone's second nappe.
        if offset.length() > OFF_SURFACE * limits.tolerance && placed.depths.iter().all(|depth| depth.0 >= 0.0) {
            placed.depths[0] = (-offset.length(), true);
        }
        placed
    }

    /// How far `point` is from the surface, if its foot is within the uv box.
    pub(crate) fn gap_over(&self, point: DVec3, limits: &Limits) -> Option<f64> {
        let (foot, jet) = self.foot(point, self.uv_box.middle(), limits.tolerance);
        let offset = point - jet.point;
        let is_square = offset.reject_from_normalized(self.surface.normal(foot)).length()
            <= SQUARE_SINE * offset.length() + limits.noise;
        (is_square && self.holds(foot)).then(|| offset.length())
    }

    /// The nearest point of the surface, looked for from `hint` first.
    pub(crate) fn foot(&self, point: DVec3, hint: DVec2, enough: f64) -> (DVec2, SurfaceJet) {
        let miss = |foot: &(DVec2, SurfaceJet)| foot.1.point.distance(point);
        let mut best = self.surface.foot(point, hint);
        if self.surface.is_analytic() || miss(&best) <= enough {
            return best;
        }
        // Newton's method cannot turn the idle parameter at a pole, so come at it from several sides.
        let (domain, radius) = (self.surface.domain(), 2.0 * miss(&best));
        // A search that stuck at a pole missed by the distance to it. Twice that takes in one that stuck beside it.
        let poles = self.surface.poles().into_iter().filter(|pole| pole.point.distance(point) <= radius);
        let around_poles = poles.flat_map(|pole| {
            (0..POLE_STARTS).map(move |step| {
                // A hundredth of the way in from the pole, both derivatives are of use again.
                let (round, along) =
                    ((f64::from(step) + 0.5) / f64::from(POLE_STARTS), if pole.upper { 0.99 } else { 0.01 });
                if pole.axis == 0 { domain.at(along, round) } else { domain.at(round, along) }
            })
        });
        for start in std::iter::once(self.surface.project(point)).chain(around_poles) {
            let foot = self.surface.foot(point, start);
            if miss(&foot) < miss(&best) {
                best = foot;
            }
            if miss(&best) <= enough {
                break;
            }
        }
        best
    }
}
