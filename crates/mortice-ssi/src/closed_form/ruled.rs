//! Two cylinders: parallel ones meet in rulings, and equal ones whose axes cross meet in two ellipses.

use glam::DVec2;
use mortice_geom::{Frame, Surface};

use super::coaxial::Meridian;
use super::{Ball, ClosedForm, planar};

pub(super) fn meet(a: &Surface, b: &Surface, ball: &Ball) -> Option<ClosedForm> {
    let (&Surface::Cylinder { frame: a, radius }, &Surface::Cylinder { frame: b, radius: other }) = (a, b) else {
        return None;
    };
    let across = a.z.cross(b.z);
    if ball.is_negligible(across.length(), 0.0) {
        let section = a.at(ball.on_line(a.origin, a.z));
        let centre = section.local(ball.on_line(b.origin, b.z)).truncate();
        let circles = [Meridian::Circle { centre: DVec2::ZERO, radius }, Meridian::Circle { centre, radius: other }];
        return Some(planar::rulings(&section, circles[0].meet(circles[1], ball)));
    }
    let (offset, normal) = (b.origin - a.origin, across.normalize());
    if offset.dot(normal).abs() + (radius - other).abs() > ball.tolerance {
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
