//! Two cylinders: parallel ones meet in rulings, and equal ones whose axes cross meet in two ellipses.

use glam::DVec2;
use mortice_geom::{Curve, Frame, Surface};

use super::coaxial::{Meeting, Meridian};
use super::{ClosedForm, Place, planar};

pub(super) fn meet(a: &Surface, b: &Surface, place: &Place) -> Option<ClosedForm> {
    let (&Surface::Cylinder { frame: a, radius }, &Surface::Cylinder { frame: b, radius: other }) = (a, b) else {
        return None;
    };
    let across = a.z.cross(b.z);
    if place.is_negligible(across.length(), 0.0) {
        let section = a.at(place.on_line(a.origin, a.z));
        let centre = section.local(place.on_line(b.origin, b.z)).truncate();
        let circles = [Meridian::Circle { centre: DVec2::ZERO, radius }, Meridian::Circle { centre, radius: other }];
        return Some(rulings(&section, circles[0].meet(circles[1], place)));
    }
    let (offset, normal) = (b.origin - a.origin, across.normalize());
    if offset.dot(normal).abs() + (radius - other).abs() > place.tolerance {
        return None;
    }
    let centre = a.origin + a.z * (offset.cross(b.z).dot(across) / across.length_squared());
    let mut form =
        ClosedForm { points: vec![centre + radius * normal, centre - radius * normal], ..ClosedForm::default() };
    for bisector in [a.z + b.z, a.z - b.z] {
        form.crossing.extend(planar::slanted(&Frame::new(centre, bisector, normal), &a, [radius; 2], a.z)?.crossing);
    }
    Some(form)
}

/// The lines along the z axis of `section`, through the points where two curves meet in its plane.
pub(super) fn rulings(section: &Frame, meeting: Meeting) -> ClosedForm {
    let ruling = |point: DVec2| Curve::Line { origin: section.point(point.extend(0.0)), direction: section.z };
    match meeting {
        Meeting::Same => ClosedForm::same(),
        Meeting::Apart => ClosedForm::default(),
        Meeting::Touch(point) => ClosedForm::tangent(ruling(point)),
        Meeting::Cross(points) => ClosedForm::crossing(points.into_iter().map(ruling)),
    }
}
