//! The checked sides of a profile.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, VertexId};
use mortice_geom::{Bounds, BoxTree, Curve, Frame, Interval};

use super::Step;
use crate::Error;
use crate::create::builder::is_length;

/// Points closer than this fraction of a profile's size are one: far above rounding, and below any Boolean's tolerance.
pub(crate) const SAME_POINT: f64 = 1e-9;

/// Tangent sides that stay within [`SAME_POINT`] of each other do so for about its root.
const TANGENT_STRETCH: f64 = 1e-3;

/// A simple closed chain that runs counter-clockwise.
pub(super) struct Contour {
    pub sides: Vec<Side>,
    /// The distance under which its points are one.
    pub tolerance: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub ends: [DVec2; 2],
    pub arc: Option<Arc>,
}

#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub centre: DVec2,
    pub radius: f64,
    /// Negative if it runs clockwise.
    pub turn: f64,
}

impl Contour {
    pub fn new(start: DVec2, steps: &[Step]) -> Result<Self, Error> {
        let points = steps.iter().flat_map(|step| match *step {
            Step::Line { to } => [to, to],
            Step::Arc { through, to } => [through, to],
            Step::Circle { centre, .. } => [centre, centre],
        });
        let points = points.chain([start]).map(|point| point.extend(0.0));
        if !points.clone().all(|point| point.abs().cmple(DVec3::splat(mortice_io::MAX_COORDINATE)).all()) {
            return Err(Error::Argument("the points of a profile must be finite".into()));
        }
        let size = Bounds::of(points).diagonal();
        let mut contour = Self { sides: Vec::new(), tolerance: SAME_POINT * size };
        for &step in steps.iter().chain([&Step::Line { to: start }]) {
            contour.add(contour.sides.last().map_or(start, |side| side.ends[1]), step)?;
        }
        contour.require_simple(size)?;
        let area: f64 = contour.sides.iter().map(|side| side.area_from(start)).sum();
        if area.abs() <= contour.tolerance * size {
            return Err(Error::Argument("the profile encloses no area".into()));
        }
        if area < 0.0 {
            contour.sides = contour.sides.iter().rev().map(Side::reversed).collect();
        }
        Ok(contour)
    }

    fn add(&mut self, from: DVec2, step: Step) -> Result<(), Error> {
        let (to, arc) = match step {
            Step::Line { to } if from.distance(to) <= self.tolerance => return Ok(()),
            Step::Line { to } => (to, None),
            Step::Circle { centre, radius } if is_length(radius) => (from, Some(Arc { centre, radius, turn: TAU })),
            Step::Circle { radius, .. } => {
                return Err(Error::Argument(format!("the radius must be a positive length, not {radius}")));
            }
            Step::Arc { through, to } => {
                let (middle, end) = (through - from, to - from);
                let cross = middle.perp_dot(end);
                if cross.abs() <= self.tolerance * end.length() || end.length() <= self.tolerance {
                    return Err(Error::Argument(format!("no arc runs from {from} through {through} to {to}")));
                }
                let centre =
                    from + (middle * end.length_squared() - end * middle.length_squared()).perp() / (2.0 * cross);
                let turn = (cross.signum() * (from - centre).angle_to(to - centre)).rem_euclid(TAU).copysign(cross);
                (to, Some(Arc { centre, radius: centre.distance(from), turn }))
            }
        };
        self.sides.push(Side { ends: [from, to], arc });
        Ok(())
    }

    fn require_simple(&self, size: f64) -> Result<(), Error> {
        let edge = |side: &Side| {
            let (curve, range) = side.curve(&Frame::WORLD);
            Edge::new(curve, range, [VertexId(0); 2], 0.0)
        };
        let edges: Vec<Edge> = self.sides.iter().map(edge).collect();
        let tree = BoxTree::new(edges.iter().map(|edge| edge.bounds().widened(self.tolerance)));
        for (first, a) in edges.iter().enumerate() {
            for second in tree.overlapping(a.bounds()).into_iter().filter(|&second| second != first) {
                let b = &edges[second];
                let joints = [(second + 1) % edges.len() == first, (first + 1) % edges.len() == second];
                let is_joint = |point: &DVec3| {
                    let is_near =
                        |end: DVec2| end.distance(point.truncate()) <= TANGENT_STRETCH * a.rough_length().min(size);
                    (0..2).any(|end| joints[end] && is_near(self.sides[first].ends[end]))
                };
                let crossings =
                    mortice_ssi::curve_intersections([a.curve(), b.curve()], [a.chords(), b.chords()], self.tolerance);
                // Sides that run along each other have no crossing, but one has a point on the other.
                let samples = [0.0, 0.5, 1.0].map(|fraction| a.point_at(fraction));
                let shared = samples.into_iter().filter(|&point| b.project_within(point, self.tolerance).is_some());
                let mut meetings = crossings.iter().map(|&[t, _]| a.curve().point(t)).chain(shared);
                if let Some(point) = meetings.find(|point| !is_joint(point)) {
                    return Err(Error::Argument(format!("the profile meets itself at {}", point.truncate().as_vec2())));
                }
            }
        }
        Ok(())
    }
}

impl Side {
    /// The side as it lies in the xy plane of `frame`.
    pub fn curve(&self, frame: &Frame) -> (Curve, Interval) {
        let [from, to] = self.ends.map(|end| frame.point(end.extend(0.0)));
        let Some(Arc { centre, radius, turn }) = self.arc else { return Curve::segment(from, to) };
        let centre = frame.point(centre.extend(0.0));
        let frame = Frame::new(centre, turn.signum() * frame.z, from - centre);
        (Curve::Circle { frame, radius }, Interval::new(0.0, turn.abs()))
    }

    /// The signed area that it sweeps, seen from `origin`.
    fn area_from(&self, origin: DVec2) -> f64 {
        let bulge = self.arc.map_or(0.0, |Arc { radius, turn, .. }| radius * radius * (turn - turn.sin()));
        0.5 * ((self.ends[0] - origin).perp_dot(self.ends[1] - origin) + bulge)
    }

    fn reversed(&self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], arc: self.arc.map(|arc| Arc { turn: -arc.turn, ..arc }) }
    }
}
