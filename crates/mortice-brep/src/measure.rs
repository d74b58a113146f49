//! Volume, area and moments, integrated on the true surfaces.
//!
//! By Green's theorem, an integral over a face is one along its trim loops, of the integral along v up to them.

mod moments;

use std::iter::Sum;
use std::marker::PhantomData;
use std::ops::{Add, Mul, Neg};

use glam::{DVec2, DVec3};
use mortice_geom::numeric::gauss;
use mortice_geom::{Bounds, Interval, Surface, UvBox};
use mortice_parallel::prelude::*;

use crate::{Body, Edge, Face, Trim, TrimNode};
pub use moments::Moments;

/// A step of a trim is halved while its quadrature misses this fraction of the face's width in u, as where an edge
/// runs into a corner at which the surface is nearly degenerate.
const UNRESOLVED: f64 = 1e-5;
/// Slopes are off by up to this fraction where an edge is off a curved surface, and halving does not help with that.
const SLOPE_ERROR: f64 = 0.02;
const MAX_HALVINGS: u32 = 5;

/// Bounds are refined to this share of the size, which is finer than parts are made.
const BOUNDS_PRECISION: f64 = 1e-6;

/// A step that advances by less than this share of the face's width runs along v but for rounding, and sweeps nothing.
const UPRIGHT: f64 = 1e-14;

/// Places and weights for an integral from 0 to 1.
type Rule = [(f64, f64)];

const MIDPOINT: [(f64, f64); 1] = [(0.5, 1.0)];

/// The two-point Gauss–Legendre rule.
const TWO_POINTS: [(f64, f64); 2] = [(0.211_324_865_405_187_1, 0.5), (0.788_675_134_594_812_9, 0.5)];

/// The size of a solid or of a part of its boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The enclosed volume.
    pub volume: f64,
    /// The area of the boundary.
    pub area: f64,
}

impl Body {
    /// The volume and area.
    pub fn measures(&self) -> Measures {
        let centre = self.apex();
        let parts: Vec<Measures> = self.faces.par_iter().map(|face| face.measures(&self.edges, centre)).collect();
        let total = |part: fn(&Measures) -> f64| parts.iter().map(part).fold(0.0, |sum, value| sum + value);
        Measures { volume: total(|part| part.volume), area: total(|part| part.area) }
    }

    /// A point near its middle. Measuring from there keeps the digits of a small part far from the origin.
    fn apex(&self) -> DVec3 {
        let bounds = Bounds::of(self.vertices.iter().map(|vertex| vertex.point));
        if bounds.is_empty() { self.rough_bounds().centre() } else { bounds.centre() }
    }

    /// The smallest box around it, to about a millionth of its size.
    pub fn bounds(&self) -> Bounds {
        let chords = || self.edges.iter().flat_map(|edge| edge.chords().iter().map(move |chord| (edge, chord)));
        let mut bounds = Bounds::of(chords().flat_map(|(_, chord)| chord.ends));
        for (edge, chord) in chords() {
            if bounds.union(edge.curve().bounds(chord.range)) != bounds {
                bounds = chord.range.parts(16).fold(bounds, |all, part| all.union(edge.curve().bounds(part)));
            }
        }
        let precision = BOUNDS_PRECISION * self.rough_bounds().diagonal();
        for face in &self.faces {
            let domain = face.domain(&self.edges);
            // A surface peaks where an axis is its normal, which is the foot of a point far along that axis.
            let grid = (0..25)
                .map(|index| domain.uv_box().at(0.1 + 0.2 * f64::from(index / 5), 0.1 + 0.2 * f64::from(index % 5)));
            let flat =
                matches!(face.surface(), Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Extrusion { .. });
            if flat || bounds.widened(precision).union(face.bounds(&self.edges)) == bounds.widened(precision) {
                continue;
            }
            let poles =
                face.surface().poles().into_iter().filter(|pole| domain.uv_box()[pole.axis].contains(pole.value));
            bounds = poles.fold(bounds, |all, pole| all.including(pole.point));
            for start in grid {
                for axis in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
                    let peak =
                        face.surface().project_near(face.surface().point(start) + 1e10 * precision * axis, start);
                    if domain.contains(peak) {
                        bounds = bounds.including(face.surface().point(peak));
                    }
                }
            }
        }
        bounds
    }
}

impl Face {
    /// Its area, and the signed volume of the cone from `apex` to it. Over a closed shell those add up to its volume.
    pub fn measures(&self, edges: &[Edge], apex: DVec3) -> Measures {
        let sum: DVec3 = self.integrate(edges, apex, &gauss(0.0, 1.0), |integrand, trim, step, offset| {
            integrand.along_trim(trim, step, offset, 0)
        });
        Measures { volume: sum.x, area: sum.y }
    }

    /// That volume by a few points, and a generous estimate of its error.
    pub(crate) fn rough_volume(&self, edges: &[Edge], apex: DVec3) -> (f64, f64) {
        let mut bulges = 0.0;
        let fine = self.integrate::<DVec3>(edges, apex, &TWO_POINTS, |integrand, _, step, offset| {
            let (a, b, area) = (step[0].uv + offset, step[1].uv + offset, step[0].bulge(&step[1]));
            let bulge = if area == 0.0 { DVec3::ZERO } else { area * integrand.density(a.midpoint(b)) };
            bulges += bulge.x.abs();
            integrand.along_straight(a, b) + bulge
        });
        let coarse = self.integrate::<DVec3>(edges, apex, &MIDPOINT, |integrand, _, step, offset| {
            integrand.along_straight(step[0].uv + offset, step[1].uv + offset)
        });
        (fine.x, (fine.x - coarse.x).abs().max(bulges))
    }

    /// The integral of a density by this `rule`, where `along` integrates over one step of a trim.
    fn integrate<D: Density>(
        &self,
        edges: &[Edge],
        apex: DVec3,
        rule: &Rule,
        mut along: impl FnMut(&Integrand<D>, &Trim, &[TrimNode], DVec2) -> D,
    ) -> D {
        let domain = self.domain(edges);
        let (surface, uv_box) = (self.surface(), domain.uv_box());
        let longest = surface.domain().size() / (D::REFINEMENT * if surface.is_analytic() { 8.0 } else { 6.0 });
        let (corner, width) = (uv_box.at(0.0, 0.0), uv_box[0].length());
        let sense = if self.is_reversed() { -1.0 } else { 1.0 };
        let integrand = Integrand::<D> { surface, sense, rule, longest, apex, corner, width, density: PhantomData };
        let mut sum = D::default();
        for trim_loop in domain.trim_loops() {
            // Near the uv box, the integrals along v are short.
            let middle = trim_loop.uv_box().middle();
            let offset = surface.nearest_turn(middle, uv_box.middle()) - middle;
            for trim in trim_loop.trims() {
                sum = sum + trim.nodes().windows(2).map(|step| along(&integrand, trim, step, offset)).sum::<D>();
            }
            let steps = trim_loop.straight_steps(integrand.corner.x - offset.x);
            sum = sum + steps.map(|[a, b]| integrand.along_straight(a + offset, b + offset)).sum::<D>();
        }
        // The trim loops leave open how often the whole surface counts. The domain's area settles it.
        let whole = UvBox([0, 1].map(|axis| match surface.periods()[axis] {
            Some(period) => Interval::new(uv_box[axis].start, uv_box[axis].start + period),
            None => uv_box[axis],
        }));
        let turns = ((domain.area() - sum.uv_area()) / whole.size().element_product()).round();
        if turns != 0.0 && turns.is_finite() && surface.periods() != [None; 2] {
            sum = sum + integrand.along_straight(whole.at(1.0, 1.0), whole.at(0.0, 1.0)) * turns;
        }
        sum
    }
}

/// Several things that are integrated at once, of which the area in uv is one.
trait Density: Copy + Default + Sum + Add<Output = Self> + Neg<Output = Self> + Mul<f64, Output = Self> {
    /// Whether it is linear along the straight lines of a ruled surface.
    const IS_LINEAR_ALONG_RULINGS: bool;
    /// How many times shorter than for the volume the steps must be.
    const REFINEMENT: f64;

    /// Its value at `offset` from the apex, where the derivatives span this outward `normal`.
    fn at(offset: DVec3, normal: DVec3) -> Self;

    fn uv_area(self) -> f64;
}

/// Volume, area, and area in uv.
impl Density for DVec3 {
    const IS_LINEAR_ALONG_RULINGS: bool = true;
    const REFINEMENT: f64 = 1.0;

    fn at(offset: DVec3, normal: DVec3) -> Self {
        Self::new(offset.dot(normal) / 3.0, normal.length(), 1.0)
    }

    fn uv_area(self) -> f64 {
        self.z
    }
}

struct Integrand<'a, D> {
    surface: &'a Surface,
    /// Negative if the surface's normal points inwards.
    sense: f64,
    rule: &'a Rule,
    /// The longest step along u and v to which the rule is applied.
    longest: DVec2,
    apex: DVec3,
    corner: DVec2,
    /// The face's extent in u.
    width: f64,
    density: PhantomData<D>,
}

impl<D: Density> Integrand<'_, D> {
    fn density(&self, uv: DVec2) -> D {
        let jet = self.surface.jet(uv);
        D::at(jet.point - self.apex, self.sense * jet.du.cross(jet.dv))
    }

    /// Visits the places and weights that integrate over the fractions of the way from `from` to `to` along `axis`.
    fn visit_nodes(&self, axis: usize, from: f64, to: f64, mut visit: impl FnMut(f64, f64)) {
        let range = Interval::between(from, to);
        let mut breaks = self.surface.breaks(axis, range);
        if to < from {
            breaks.reverse();
        }
        let mut start = 0.0;
        // The density is smooth between knots.
        for end in breaks.into_iter().map(|t| (t - from) / (to - from)).chain([1.0]) {
            let steps = (end - start) * range.length() / self.longest[axis];
            let count = if steps > 1.0 { steps.ceil().min(64.0) } else { 1.0 };
            let length = (end - start) / count;
            for piece in 0..count as u32 {
                for (at, weight) in self.rule {
                    visit(start + (f64::from(piece) + at) * length, weight * length);
                }
            }
            start = end;
        }
    }

    /// The integral of the density along v, from the corner's level up to `uv`.
    fn column(&self, uv: DVec2) -> D {
        let height = uv.y - self.corner.y;
        if D::IS_LINEAR_ALONG_RULINGS
            && let Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. } =
                self.surface
        {
            return self.density(uv.with_y(self.corner.y + 0.5 * height)) * height;
        }
        let mut sum = D::default();
        self.visit_nodes(1, self.corner.y, uv.y, |at, weight| {
            sum = sum + self.density(uv.with_y(self.corner.y + at * height)) * weight;
        });
        sum * height
    }

    fn is_upright(&self, advance: f64) -> bool {
        advance.abs() <= UPRIGHT * self.width
    }

    fn along_straight(&self, a: DVec2, b: DVec2) -> D {
        let mut sum = D::default();
        if !self.is_upright(b.x - a.x) {
            self.visit_nodes(0, a.x, b.x, |at, weight| sum = sum + self.column(a.lerp(b, at)) * weight);
        }
        sum * (a.x - b.x)
    }

    fn along_trim(&self, trim: &Trim, step: &[TrimNode], offset: DVec2, depth: u32) -> D {
        let (a, b) = (&step[0], &step[1]);
        let (mut sum, mut mean, mut swept) = (D::default(), D::default(), 0.0);
        self.visit_nodes(0, a.uv.x, b.uv.x, |at, weight| {
            let node = trim.node_between(self.surface, a, b, a.t + at * (b.t - a.t));
            let du = weight * (b.t - a.t) * node.slope.x;
            if !(self.is_upright(du) && self.is_upright(b.uv.x - a.uv.x)) {
                let column = self.column(node.uv + offset);
                (sum, mean, swept) = (sum + column * du, mean + column * weight, swept + du);
            }
        });
        let missed = b.uv.x - a.uv.x - swept;
        if missed.abs() > (UNRESOLVED * self.width).max(SLOPE_ERROR * swept.abs()) {
            if depth == MAX_HALVINGS {
                return self.along_straight(a.uv + offset, b.uv + offset);
            }
            let mut middle = trim.node_between(self.surface, a, b, a.t.midpoint(b.t));
            middle.uv = self.surface.nearest_turn(middle.uv, a.uv.midpoint(b.uv));
            return [[*a, middle], [middle, *b]]
                .iter()
                .map(|half| self.along_trim(trim, half, offset, depth + 1))
                .sum();
        }
        // Beside a pole or off the surface the slopes are poor, but what they must add up to is known.
        -(sum + mean * missed)
    }
}
