//! Bounds on the distance from a line, a circle or an analytic surface, which are exact for parallel and concentric ones.
//!
//! Each of those is a line or a circle in the half plane through an axis, and no two points are nearer in space than
//! they are in that plane. Convex hulls alone would need a million pieces to part two concentric spheres.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Interval, Surface};

use super::feature::Feature;
use super::piece::FeaturePiece;

/// A line or a circle, by the distance from an axis and the height along it.
#[derive(Clone, Copy)]
enum Meridian {
    Line { normal: DVec2, offset: f64 },
    Circle { centre: DVec2, radius: f64 },
}

/// A whole curve or surface, as a meridian turned around an axis.
#[derive(Clone, Copy)]
struct Carrier {
    axis: Frame,
    meridian: Meridian,
}

/// A range that holds the signed distance of each point of `piece` from the whole curve or surface of `feature`.
pub(super) fn from(feature: Feature<'_>, piece: &FeaturePiece<'_>) -> Option<Interval> {
    let mut carrier = Carrier::of(feature)?;
    let mut axis = axis_of(piece.feature);
    // Any line through the centre of a sphere is its axis.
    match &mut axis {
        Some(axis) if matches!(piece.feature.surface(), Some(Surface::Sphere { .. })) => {
            *axis = carrier.axis.at(axis.origin);
        }
        Some(axis) if matches!(carrier.meridian, Meridian::Circle { centre: DVec2::ZERO, .. }) => {
            carrier.axis = axis.at(carrier.axis.origin);
        }
        _ => {}
    }
    let others = [carrier.over_tube(piece), axis.and_then(|axis| carrier.over_revolution(piece, &axis))];
    Some(others.into_iter().flatten().fold(carrier.over_hull(&piece.hull), Interval::intersection))
}

fn axis_of(feature: Feature<'_>) -> Option<Frame> {
    match feature {
        Feature::Edge(edge) => {
            if let Curve::Circle { frame, .. } = edge.curve() {
                Some(*frame)
            } else {
                None
            }
        }
        _ => feature.surface()?.axis().copied(),
    }
}

impl Carrier {
    fn of(feature: Feature<'_>) -> Option<Self> {
        let line = |axis, normal, offset| Some(Self { axis, meridian: Meridian::Line { normal, offset } });
        let circle = |axis, major: f64, radius| {
            Some(Self { axis, meridian: Meridian::Circle { centre: major * DVec2::X, radius } })
        };
        match feature {
            Feature::Pole(point) => circle(Frame::WORLD.at(point), 0.0, 0.0),
            Feature::Edge(edge) => match *edge.curve() {
                Curve::Line { origin, direction } => line(Frame::new(origin, direction, DVec3::X), DVec2::X, 0.0),
                Curve::Circle { frame, radius } => circle(frame, radius, 0.0),
                _ => None,
            },
            Feature::Face(face, _) => match *face.surface() {
                Surface::Plane { frame } => line(frame, DVec2::Y, 0.0),
                Surface::Cylinder { frame, radius } => line(frame, DVec2::X, radius),
                Surface::Cone { frame, half_angle } => line(frame, DVec2::from_angle(-half_angle), 0.0),
                Surface::Sphere { frame, radius } => circle(frame, 0.0, radius),
                Surface::Torus { frame, major, minor } => circle(frame, major, minor),
                _ => None,
            },
        }
    }

    /// The range over the convex hull of `points`.
    fn over_hull(&self, points: &[DVec3]) -> Interval {
        // The distance from the axis is convex: under its values at the points, and over its part along one direction.
        let middle = self.axis.local(points.iter().sum::<DVec3>() / points.len() as f64);
        let outwards = middle.truncate().normalize_or_zero();
        let places = points.iter().map(|&point| self.axis.local(point)).flat_map(|at| {
            [at.truncate().length(), at.truncate().dot(outwards)].map(|radius| DVec2::new(radius, at.z))
        });
        match self.meridian {
            Meridian::Line { normal, offset } => {
                places.map(|place| place.dot(normal) - offset).fold(Interval::EMPTY, Interval::including)
            }
            // So is the distance from the circle's centre.
            Meridian::Circle { centre, radius } => {
                let away = (DVec2::new(middle.truncate().length(), middle.z) - centre).normalize_or_zero();
                let (least, most) = places.fold((f64::INFINITY, 0.0_f64), |(least, most), place| {
                    (least.min(away.dot(place - centre)), most.max(place.distance(centre)))
                });
                Interval::new(least.max(0.0) - radius, most - radius)
            }
        }
    }

    /// The range over a piece that is all at one distance from a point, a segment or an arc.
    fn over_tube(&self, piece: &FeaturePiece<'_>) -> Option<Interval> {
        let [around, along] = piece.uv_box.0;
        let (spine, radius) = match *piece.feature.surface()? {
            Surface::Sphere { frame, radius } => (vec![frame.origin], radius),
            Surface::Cylinder { frame, radius } => {
                ([along.start, along.end].map(|height| frame.origin + height * frame.z).into(), radius)
            }
            Surface::Torus { frame, major, minor } if major > 0.0 => {
                (Curve::Circle { frame, radius: major }.hull(around), minor)
            }
            _ => return None,
        };
        Some(self.over_hull(&spine).widened(radius))
    }

    /// The range over a piece that turns around an `axis`: that over one meridian, widened as far as the axes differ.
    fn over_revolution(&self, piece: &FeaturePiece<'_>, axis: &Frame) -> Option<Interval> {
        let [around, along] = piece.uv_box.0;
        let (range, radius) = match Self::of(piece.feature).map(|own| own.meridian) {
            Some(Meridian::Circle { centre, radius }) => {
                (self.over_circle(centre.with_y(self.axis.local(axis.origin).z), radius), radius)
            }
            _ => (self.over_hull(&piece.feature.surface()?.iso_curve(0, around.start).hull(along)), 0.0),
        };
        // The motion that lays one axis on the other, turning about the piece's level, moves no point of it further.
        let middle = axis.meridian(piece.bounds.centre());
        let shift = self.axis.meridian(axis.origin + middle.y * axis.z).x;
        let turn = FRAC_PI_2 * axis.z.cross(self.axis.z).length();
        Some(range.widened(2.0 * (shift + turn * (middle.x + piece.size() + radius))))
    }

    /// The range over a circle in the plane of the meridian.
    fn over_circle(&self, own_centre: DVec2, own_radius: f64) -> Interval {
        match self.meridian {
            Meridian::Line { normal, offset } => {
                let middle = own_centre.dot(normal) - offset;
                Interval::new(middle - own_radius, middle + own_radius)
            }
            Meridian::Circle { centre, radius } => {
                let apart = centre.distance(own_centre);
                Interval::new((apart - own_radius).abs() - radius, apart + own_radius - radius)
            }
        }
    }
}
