//! A face as a region of the uv plane.

use glam::DVec2;
use mortice_geom::{Surface, UvBox};

use crate::{Coedge, Trim, TrimNode};

/// A step that strays by less than this share of itself is a line in uv but for rounding.
const EXACTLY_STRAIGHT: f64 = 1e-9;

/// The segments that stand for one curved step. More would place a hole that nearly touches its loop more surely, and
/// cost time on every face.
const SEGMENTS_PER_STEP: i32 = 6;

/// A region of the uv plane that stands for a face.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UvFace {
    /// The face's surface. A sphere may have another axis.
    pub surface: Surface,
    /// The outer loop, counter-clockwise in uv, then those of the holes.
    pub loops: Vec<UvLoop>,
    /// False if no seam could be found, as on a face with tangled loops. Its loops then still wind around the surface.
    pub is_flat: bool,
}

/// A closed chain of sides.
pub type UvLoop = Vec<UvSide>;

/// One use of an edge by a loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UvSide {
    /// The edge, in the direction of the loop. That is against the face's loop if the face is reversed.
    pub coedge: Coedge,
    /// Its image in uv.
    pub trim: Trim,
    /// Whether the edge is a seam, along which the uv face meets itself.
    pub is_seam: bool,
    /// The step in uv from its end to the start of the next side: across a small gap, or along a pole.
    pub(crate) join: DVec2,
}

impl UvSide {
    /// The image of the edge's point at `t`, on the `surface` of its uv face.
    pub fn node_at(&self, surface: &Surface, t: f64) -> TrimNode {
        let mut node = *self.trim.first();
        if !self.is_seam {
            return self.trim.node_at(surface, t);
        }
        (node.t, node.uv) = (t, node.uv + (t - node.t) * node.slope);
        node
    }

    pub(crate) fn start(&self) -> DVec2 {
        self.trim.first().uv
    }

    pub(crate) fn end(&self) -> DVec2 {
        self.trim.last().uv
    }
}

impl UvFace {
    /// A rectangle around it, which may be wider than a period.
    pub fn uv_box(&self) -> UvBox {
        self.loops.iter().flat_map(|uv_loop| polygon(uv_loop)).fold(UvBox::EMPTY, UvBox::including)
    }
}

/// Points along a loop, close enough to stand for it where nothing touches it.
pub(super) fn polygon(uv_loop: &[UvSide]) -> impl Iterator<Item = DVec2> + '_ {
    uv_loop.iter().flat_map(|side| {
        let steps = side.trim.nodes().windows(2).flat_map(|step| {
            let is_straight =
                step[0].stray(&step[1]).max_element() <= EXACTLY_STRAIGHT * step[0].uv.distance(step[1].uv);
            let count = if is_straight { 1 } else { SEGMENTS_PER_STEP };
            let at = move |index| step[0].t + (step[1].t - step[0].t) * f64::from(index) / f64::from(count);
            (0..count).map(move |index| step[0].estimate(&step[1], at(index)))
        });
        steps.chain([side.end()])
    })
}

/// The area in uv within a loop: negative for a hole.
pub(super) fn area(uv_loop: &[UvSide]) -> f64 {
    let origin = uv_loop[0].start();
    let fan = |(sum, last): (f64, DVec2), uv: DVec2| (sum + last.perp_dot(uv - origin), uv - origin);
    0.5 * polygon(uv_loop).fold((0.0, DVec2::ZERO), fan).0
}
