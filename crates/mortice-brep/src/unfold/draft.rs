//! A face as it is before any seam is cut.

use glam::DVec2;

use super::uv_face::{UvFace, UvLoop, UvSide, area};
use crate::{Edge, Face, Trim, TrimLoop};

/// A uv face whose loops may still wind around the surface.
pub(super) struct Draft {
    pub uv_face: UvFace,
    /// Whether the face is all of a closed surface but for some holes.
    pub has_only_holes: bool,
}

impl Draft {
    pub fn of(face: &Face, edges: &[Edge]) -> Self {
        let domain = face.domain(edges);
        let uv_loop = |(index, trim_loop): (usize, &TrimLoop)| {
            let side = |(trim, [from, to]): (&Trim, [DVec2; 2])| {
                let coedge = face.coedge_of(index, trim.position());
                let coedge = if face.is_reversed() { coedge.opposite() } else { coedge };
                UvSide { coedge, trim: trim.clone(), is_seam: false, join: to - from }
            };
            trim_loop.trims().iter().zip(trim_loop.joins()).map(side).collect::<UvLoop>()
        };
        let loops: Vec<UvLoop> =
            domain.trim_loops().iter().enumerate().map(uv_loop).filter(|uv_loop| !uv_loop.is_empty()).collect();
        // The domain has the area of its loops, and of the whole surface too if they are all holes. Half tells which.
        let has_only_holes = face.surface().periods() != [None; 2]
            && domain.trim_loops().iter().all(|trim_loop| trim_loop.shift() == DVec2::ZERO)
            && domain.area() - loops.iter().map(|uv_loop| area(uv_loop)).sum::<f64>()
                > 0.5 * face.surface().domain().size().element_product();
        Self { uv_face: UvFace { surface: face.surface().clone(), loops, is_flat: true }, has_only_holes }
    }
}
