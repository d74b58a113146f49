//! The true outlines of a 2D shape, and the solids that they turn out.

use glam::{DAffine3, DVec2, DVec3};
use mortice_brep::{Body, Coedge, Face};
use mortice_geom::{Bounds, Curve, Frame, Interval, Surface};

use crate::create::profile::revolve::{self, Meridian};
use crate::create::profile::side::{Arc, SAME_POINT, Side};
use crate::{Error, Solid};

/// A connected part of a shape: closed chains with the material on their left, the outer one first.
pub(super) type Patch = Vec<Vec<Stroke>>;

/// A line or a conic in the xy plane.
#[derive(Clone)]
pub(super) struct Stroke {
    pub curve: Curve,
    pub range: Interval,
    pub ends: [DVec2; 2],
}

/// The shape of a body that stands upright on the xy plane.
pub(super) fn patches(slab: &Body) -> Vec<Patch> {
    let is_floor = |face: &&Face| matches!(face.surface(), Surface::Plane { .. }) && face.normal(DVec2::ZERO).z < -0.5;
    let stroke = |coedge: Coedge| {
        let edge = &slab.edges()[coedge.edge];
        let ends = edge.vertices.map(|vertex| slab.vertices()[vertex].point.truncate());
        let (curve, range) = match edge.curve() {
            Curve::Line { .. } => Curve::segment(ends[0].extend(0.0), ends[1].extend(0.0)),
            curve => (curve.clone(), edge.range()),
        };
        let stroke = Stroke { curve, range, ends };
        if coedge.reversed { stroke.reversed() } else { stroke }
    };
    let patch = |face: &Face| {
        let from_above = |chain: &Vec<Coedge>| chain.iter().rev().map(|coedge| stroke(coedge.opposite())).collect();
        let mut chains: Patch = face.loops().iter().map(from_above).collect();
        chains.sort_by_key(|chain| is_hole(chain));
        chains
    };
    slab.faces().iter().filter(is_floor).map(patch).collect()
}

pub(super) fn bounds(patches: &[Patch]) -> Bounds {
    patches
        .iter()
        .flatten()
        .flatten()
        .map(|stroke| stroke.curve.bounds(stroke.range))
        .fold(Bounds::EMPTY, Bounds::union)
}

/// The distance under which points of the patches are one.
pub(super) fn tolerance(patches: &[Patch]) -> f64 {
    SAME_POINT * bounds(patches).including(DVec3::ZERO).diagonal()
}

/// The patches after half a turn around the origin.
pub(super) fn half_turned(patches: &[Patch]) -> Vec<Patch> {
    let turned = |stroke: &Stroke| {
        let (curve, range) = stroke.curve.transformed(&DAffine3::from_scale(DVec3::new(-1.0, -1.0, 1.0)), stroke.range);
        Stroke { curve, range, ends: stroke.ends.map(|end| -end) }
    };
    patches.iter().map(|patch| patch.iter().map(|chain| chain.iter().map(turned).collect()).collect()).collect()
}

/// What is inside one chain at x ≥ 0, stood in the xz plane and turned around the z axis.
pub(super) fn revolved(chain: &[Stroke], tolerance: f64, radians: f64) -> Result<Solid, Error> {
    if is_hole(chain) {
        revolve::turned(&chain.iter().rev().map(Stroke::reversed).collect::<Vec<_>>(), tolerance, radians)
    } else {
        revolve::turned(chain, tolerance, radians)
    }
}

/// Whether a chain runs clockwise.
fn is_hole(chain: &[Stroke]) -> bool {
    let origin = chain[0].ends[0];
    let twice_area = |stroke: &Stroke| {
        let chord = |range: Interval| {
            let [from, to] = [range.start, range.end].map(|t| stroke.curve.point(t).truncate() - origin);
            from.perp_dot(to)
        };
        match stroke.curve {
            Curve::Circle { frame, radius: a @ b } | Curve::Ellipse { frame, a, b } => {
                chord(stroke.range) + frame.z.z * a * b * (stroke.range.length() - stroke.range.length().sin())
            }
            _ => stroke.range.parts(16).map(chord).sum(),
        }
    };
    chain.iter().map(twice_area).sum::<f64>() < 0.0
}

impl Stroke {
    fn reversed(&self) -> Self {
        let range = Interval::new(-self.range.end, -self.range.start);
        Self { curve: self.curve.reversed(), range, ends: [self.ends[1], self.ends[0]] }
    }

    pub fn halves(&self) -> [Self; 2] {
        let [first, second] = self.range.split(self.range.middle());
        let middle = self.curve.point(first.end).truncate();
        [(first, [self.ends[0], middle]), (second, [middle, self.ends[1]])].map(|(range, ends)| Self {
            curve: self.curve.clone(),
            range,
            ends,
        })
    }

    /// The same as a side of a profile, if it is a line or an arc.
    fn side(&self) -> Option<Side> {
        let arc = match self.curve {
            Curve::Line { .. } => None,
            Curve::Circle { frame, radius } => {
                Some(Arc { centre: frame.origin.truncate(), radius, turn: self.range.length().copysign(frame.z.z) })
            }
            _ => return None,
        };
        Some(Side { ends: self.ends, arc })
    }
}

impl Meridian for Stroke {
    fn ends(&self) -> [DVec2; 2] {
        self.ends
    }

    fn is_straight(&self) -> bool {
        matches!(self.curve, Curve::Line { .. })
    }

    fn is_beside_axis(&self, tolerance: f64) -> bool {
        let (least, nearer_end) = (self.curve.bounds(self.range).min.x, self.ends[0].x.min(self.ends[1].x));
        let is_beside = || least > tolerance || (least >= -tolerance && nearer_end <= tolerance);
        self.side().map_or_else(is_beside, |side| side.is_beside_axis(tolerance))
    }

    fn placed(&self, plane: &Frame) -> (Curve, Interval) {
        self.curve.transformed(&DAffine3::from_cols(plane.x, plane.y, plane.z, plane.origin), self.range)
    }

    fn surface(&self, tolerance: f64) -> (Surface, bool) {
        // OpenCASCADE cannot read the tip of a lemon-shaped torus from STEP, but it can that of a spline.
        let has_tip = |side: &Side| {
            side.arc.is_some_and(|arc| arc.centre.x < -tolerance) && side.ends.iter().any(|end| end.x <= tolerance)
        };
        if let Some(side) = self.side().filter(|side| !has_tip(side)) {
            return side.surface(tolerance);
        }
        let (curve, range) = self.placed(&revolve::half_plane(0.0));
        // The rest of the conic must not cross the axis.
        let is_clear = curve.bounds(curve.domain()).min.x > tolerance;
        let profile = if is_clear { curve } else { Curve::Nurbs(curve.to_nurbs(range)) };
        (Surface::Revolution { frame: Frame::WORLD, profile }, false)
    }
}
