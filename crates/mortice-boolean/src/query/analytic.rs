//! Lines and conics against analytic surfaces, where no search is needed.
//!
//! Most edges near a face miss its surface, lie on it all along, or pass through it where a formula says.

use glam::{DVec2, DVec3};
use mortice_brep::Edge;
use mortice_geom::{Bounds, Chord, Curve, Frame, Interval, Surface};
use mortice_ssi::{Contact, EXACT_SHARE};
use smallvec::{SmallVec, smallvec};

use crate::margins::PAIR_FACTOR;

/// At this sine or more (3 degrees), an edge passes through a surface and does not run along it: it is within the
/// tolerance for at most 40 tolerances of its length. The value is empirical. A lower one spares more searches, and
/// trusts the sign of shallower crossings.
pub(crate) const STEEP_SINE: f64 = 0.05;

/// An edge within this share of its local tolerance is on the surface beyond doubt. A search decides about the others.
const ON_SURFACE_SHARE: f64 = 0.5;

/// Between two steep crossings a curve is sure to leave a tolerance of this share of the lesser radius.
const WIDEST_TOLERANCE: f64 = 1e-4;

/// A circle is square to an axis up to this sine, whose square is rounding.
const PARALLEL_SINE: f64 = 1e-8;

/// A stretch of an edge that is within its local tolerance of a surface, as in a [`Contact`].
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub span: Interval,
    pub t: f64,
    pub uv: DVec2,
    pub distance: f64,
    pub sine: f64,
}

impl From<Contact> for Stretch {
    fn from(Contact { span, t, uv, distance, sine, .. }: Contact) -> Self {
        Self { span, t, uv, distance, sine }
    }
}

/// The stretches that are `known`, or else those that a `search` finds.
pub(crate) fn or_search(known: Option<Stretches>, search: impl FnOnce() -> Vec<Contact>) -> Stretches {
    known.unwrap_or_else(|| search().into_iter().map(Stretch::from).collect())
}

/// In order along the curve.
pub(crate) type Stretches = SmallVec<[Stretch; 2]>;

/// Where `edge` comes within `tolerance` of the part of `surface` that is `within` a box. Nothing if that takes a
/// search.
pub(crate) fn meet(edge: &Edge, surface: &Surface, within: Bounds, tolerance: f64) -> Option<Stretches> {
    let (distances, range) = (distances(edge, surface)?, edge.range());
    if distances.start > tolerance || distances.end < -tolerance {
        return Some(Stretches::new());
    }
    let distance = distances.end.max(-distances.start);
    if distance > ON_SURFACE_SHARE * tolerance {
        return crossings(edge.curve(), range, surface, tolerance);
    }
    let (within, is_straight) = (within.widened(PAIR_FACTOR * tolerance), matches!(edge.curve(), Curve::Line { .. }));
    let enters = |chord: &Chord| match is_straight {
        true => within.clip(chord.ends[0], chord.ends[1] - chord.ends[0], Interval::new(0.0, 1.0)).is_some(),
        false => chord.bounds().overlaps(within),
    };
    let middle = edge.point_at(0.5);
    let on_surface = || Stretch { span: range, t: range.middle(), uv: surface.project(middle), distance, sine: 0.0 };
    Some((within.contains(middle) || edge.chords().iter().any(enters)).then(on_surface).into_iter().collect())
}

/// The same for the `range` of a curve, if it crosses the surface steeply, at the roots of a formula.
pub(crate) fn crossings(curve: &Curve, range: Interval, surface: &Surface, tolerance: f64) -> Option<Stretches> {
    let (roots, radius) = roots(curve, surface)?;
    if tolerance > WIDEST_TOLERANCE * radius {
        return None;
    }
    let mut found = Stretches::new();
    for root in roots {
        let jet = curve.jet(root);
        let (miss, gradient) = surface.signed_distance(jet.point)?;
        let (slope, speed) = (gradient.dot(jet.first), jet.first.length());
        if slope.abs() <= STEEP_SINE * speed || miss.is_nan() {
            return None;
        }
        // One step of Newton's method takes out the rounding of the formula.
        let (root, width) = (root - miss / slope, tolerance / slope.abs());
        let first =
            curve.period().map_or(root, |period| root - ((root - range.start + width) / period).floor() * period);
        for root in [Some(first), curve.period().map(|period| first + period)].into_iter().flatten() {
            let (t, span) = (range.clamp(root), Interval::new(root - width, root + width).intersection(range));
            if span.start <= span.end {
                let (uv, distance) = (surface.project(curve.point(t)), ((t - root) * slope).abs());
                found.push(Stretch { span, t, uv, distance, sine: slope / speed });
            }
        }
    }
    found.sort_unstable_by(|a, b| a.t.total_cmp(&b.t));
    Some(found)
}

/// The parameters on both edges wherever they cross, if all that can be within `tolerance` are clean crossings.
pub(crate) fn meetings([a, b]: [&Edge; 2], tolerance: f64) -> Option<SmallVec<[[f64; 2]; 2]>> {
    // The first can meet the second only where it passes through a surface that holds that.
    let holder = match (a.curve(), b.curve()) {
        (Curve::Line { .. } | Curve::Circle { .. }, &Curve::Circle { frame, radius }) => {
            Surface::Sphere { frame, radius }
        }
        (Curve::Circle { .. }, Curve::Line { .. }) => {
            return Some(meetings([b, a], tolerance)?.into_iter().map(|[t, s]| [s, t]).collect());
        }
        (&Curve::Line { direction, .. }, &Curve::Line { origin, direction: along }) => {
            let normal = Some(direction.reject_from_normalized(along)).filter(|normal| normal.length() > STEEP_SINE)?;
            Surface::Plane { frame: Frame::new(origin, normal, along) }
        }
        _ => return None,
    };
    let mut found = SmallVec::new();
    for Stretch { t, sine, .. } in crossings(a.curve(), a.range(), &holder, tolerance)? {
        // The first edge is near that surface over twice the tolerance divided by the sine, and may touch the second
        // anywhere on that stretch. Only an exact hit or a clear miss is settled here.
        match b.project_within(a.curve().point(t), tolerance + 2.0 * tolerance / sine.abs()) {
            Some((other, distance)) if distance <= EXACT_SHARE * tolerance => found.push([t, other]),
            Some(_) => return None,
            None => {}
        }
    }
    Some(found)
}

/// Where a whole curve passes through a surface, and the lesser radius of the two. Nothing if it does not.
fn roots(curve: &Curve, surface: &Surface) -> Option<(SmallVec<[f64; 2]>, f64)> {
    // The roots of `level + swing · (cos t, sin t)`.
    let of_wave = |level: f64, swing: DVec2, radius: f64| {
        let (peak, half) = (swing.to_angle(), (-level / swing.length()).acos());
        half.is_finite().then(|| (smallvec![peak - half, peak + half], radius))
    };
    // A cylinder is a sphere that ignores its axis.
    let (origin, radius, axis) = match *surface {
        Surface::Plane { frame } => (frame.origin, f64::INFINITY, frame.z),
        Surface::Cylinder { frame, radius } => (frame.origin, radius, frame.z),
        Surface::Sphere { frame, radius } => (frame.origin, radius, DVec3::ZERO),
        _ => return None,
    };
    let across = |vector: DVec3| vector - vector.dot(axis) * axis;
    match (curve, surface) {
        (&Curve::Line { origin: start, direction }, Surface::Plane { .. }) => {
            let root = (origin - start).dot(axis) / direction.dot(axis);
            root.is_finite().then(|| (smallvec![root], radius))
        }
        (&Curve::Line { origin: start, direction }, _) => {
            let (offset, along) = (across(start - origin), across(direction));
            let middle = -offset.dot(along) / along.length_squared();
            let half = ((radius * radius - (offset + middle * along).length_squared()) / along.length_squared()).sqrt();
            half.is_finite().then(|| (smallvec![middle - half, middle + half], radius))
        }
        (&Curve::Circle { frame, radius: a @ b } | &Curve::Ellipse { frame, a, b }, Surface::Plane { .. }) => {
            let swing = DVec2::new(a * frame.x.dot(axis), b * frame.y.dot(axis));
            of_wave((frame.origin - origin).dot(axis), swing, a.min(b).powi(2) / a.max(b))
        }
        (&Curve::Circle { frame, radius: own }, _) if frame.z.cross(axis).length() <= PARALLEL_SINE => {
            let offset = across(frame.origin - origin);
            let swing = 2.0 * own * DVec2::new(frame.x.dot(offset), frame.y.dot(offset));
            of_wave(offset.length_squared() + own * own - radius * radius, swing, own.min(radius))
        }
        _ => None,
    }
}

/// An interval that holds the signed distance from the surface of every point of the edge.
fn distances(edge: &Edge, surface: &Surface) -> Option<Interval> {
    let around = |middle: f64, spread: f64| Interval::new(middle, middle).widened(spread);
    let ends = || [0.0, 1.0].map(|end| edge.point_at(end));
    Some(match (edge.curve(), surface) {
        (Curve::Line { .. }, Surface::Plane { frame }) => {
            let [start, end] = ends().map(|point| (point - frame.origin).dot(frame.z));
            Interval::between(start, end)
        }
        (Curve::Line { .. }, Surface::Cylinder { frame, radius }) => {
            beyond(ends().map(|point| (point - frame.origin).reject_from_normalized(frame.z)), *radius)
        }
        (Curve::Line { .. }, Surface::Sphere { frame, radius }) => beyond(ends().map(|at| at - frame.origin), *radius),
        (
            &Curve::Circle { frame: own, radius: a @ b } | &Curve::Ellipse { frame: own, a, b },
            Surface::Plane { frame },
        ) => {
            let swing = DVec2::new(a * own.x.dot(frame.z), b * own.y.dot(frame.z)).length();
            around((own.origin - frame.origin).dot(frame.z), swing)
        }
        (Curve::Circle { frame: own, radius: own_radius }, Surface::Sphere { frame, radius }) => {
            let centre = own.meridian(frame.origin);
            let [near, far] = [-own_radius, *own_radius].map(|side| (centre + side * DVec2::X).length() - radius);
            Interval::between(near, far)
        }
        (
            Curve::Circle { frame: own, radius },
            Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Torus { .. },
        ) => {
            let axis = surface.axis()?;
            // Turning the circle square to the axis moves no point by more than 2 r sin(θ/2). Up to a right angle that
            // is at most √2 r sin θ, and 1.5 rounds the root up.
            let tilt = 1.5 * radius * own.z.cross(axis.z).length();
            let centre = axis.meridian(own.origin);
            match surface {
                Surface::Cylinder { radius: its, .. } => {
                    Interval::new((centre.x - radius).abs() - its, centre.x + radius - its).widened(tilt)
                }
                _ => {
                    let coaxial = axis.origin + *radius * axis.x + centre.y * axis.z;
                    around(surface.signed_distance(coaxial)?.0, centre.x + tilt)
                }
            }
        }
        _ => return None,
    })
}

/// How far the segment between two points is beyond `radius` from the origin.
fn beyond([start, end]: [DVec3; 2], radius: f64) -> Interval {
    let along = end - start;
    let fraction = (-start.dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    Interval::new((start + fraction * along).length() - radius, start.length().max(end.length()) - radius)
}

#[cfg(test)]
mod tests {
    use glam::DAffine3;
    use mortice_brep::Body;
    use mortice_ssi::surface_contacts;

    use super::*;

    #[test]
    fn formulas_agree_with_samples_and_with_the_search() {
        let bodies = [
            Body::cuboid(DVec3::ONE),
            Body::cylinder(0.7, 1.0),
            Body::cone(1.0, 0.4, 1.0),
            Body::sphere(0.9),
            Body::torus(1.0, 0.3),
        ];
        let bodies = bodies.map(Result::unwrap);
        for (tilt, shift) in
            [0.0, 0.01, 0.8, 1.57, 3.0].into_iter().flat_map(|tilt| [(tilt, 0.0), (tilt, 0.3), (tilt, 2.0)])
        {
            let motion =
                DAffine3::from_translation(shift * DVec3::new(1.0, 0.3, 0.2)) * DAffine3::from_rotation_x(tilt);
            let edges: Vec<Edge> = bodies.iter().flat_map(|body| body.transformed(&motion).edges().to_vec()).collect();
            for (surface, edge) in
                bodies.iter().flat_map(Body::faces).flat_map(|face| edges.iter().map(|edge| (face.surface(), edge)))
            {
                let bounds = distances(edge, surface).unwrap_or(Interval::ALL).widened(1e-12);
                let distance = |step: i32| surface.signed_distance(edge.point_at(f64::from(step) / 40.0)).unwrap().0;
                assert!((0..=40).map(distance).all(|distance| bounds.contains(distance)), "{edge:?} {surface:?}");
                if let Some(known) = crossings(edge.curve(), edge.range(), surface, 1e-7) {
                    let within = Bounds::around(DVec3::ZERO, 10.0);
                    let found = surface_contacts(edge.curve(), edge.chords(), surface, || unreachable!(), within, 1e-7);
                    let agree = |(a, b): (&Stretch, &Contact)| (a.t - b.t).abs() + (a.sine - b.sine).abs() < 1e-6;
                    assert!(known.len() == found.len() && known.iter().zip(&found).all(agree), "{edge:?} {surface:?}");
                }
            }
        }
    }
}
