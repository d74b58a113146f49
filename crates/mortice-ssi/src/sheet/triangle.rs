//! A triangle as a sheet.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Surface, UvBox};

use super::Sheet;
use super::boundary::BoundaryEdge;

/// The uv box is larger than the triangle by this share, so that only the edges clip a curve.
const UV_ROOM: f64 = 0.01;

impl Sheet<'_> {
    /// A triangle, unless it has no area. Its parameters are lengths in its plane.
    pub fn triangle(corners: [DVec3; 3]) -> Option<Self> {
        let [a, b, c] = corners;
        let frame = Frame::new(a, (b - a).cross(c - a).try_normalize()?, b - a);
        let flat = corners.map(|corner| frame.local(corner).truncate());
        let tight = flat.into_iter().fold(UvBox::EMPTY, UvBox::including);
        let uv_box = UvBox(tight.0.map(|range| range.widened(UV_ROOM * tight.size().max_element())));
        let edges = [(a, b), (b, c), (c, a)].map(|(from, to)| Curve::segment(from, to));
        let contains = move |uv: DVec2| (0..3).all(|i| (flat[(i + 1) % 3] - flat[i]).perp_dot(uv - flat[i]) >= 0.0);
        let edges = edges.into_iter().map(|(line, range)| BoundaryEdge::new(line, range, 0.0)).collect();
        let mut sheet = Self::new(Surface::Plane { frame }, uv_box).trimmed(edges, contains);
        sheet.triangle = Some(corners);
        Some(sheet)
    }
}
