//! Where the vertices of sharp corners are written.

use glam::DVec3;
use mortice_brep::{Coedge, Unfolded};
use mortice_geom::Surface;

/// No system tells shorter distances apart, in millimetres.
pub const LEAST_UNCERTAINTY: f64 = 1e-7;

/// Edges that leave a vertex at a smaller sine cross several times further from it than they miss it.
const SHARP_SINE: f64 = 0.3;

/// A vertex moves by no more than this many times the gap at it, nor than this fraction of either edge.
const FURTHEST_IN_GAPS: f64 = 10.0;
const FURTHEST_IN_LENGTHS: f64 = 1e-3;

/// The position of each vertex. Where two edges of a plane face cross just before their vertex, it is at the crossing.
///
/// A STEP file has no tolerance for each vertex. Readers measure how far its edges miss it, and take a crossing beyond
/// that distance for a loop that cuts itself.
pub(super) fn positions(unfolded: &Unfolded) -> Vec<DVec3> {
    let mut positions: Vec<DVec3> = unfolded.vertices.iter().map(|vertex| vertex.point).collect();
    let planes = unfolded.uv_faces.iter().flatten().filter(|uv_face| matches!(uv_face.surface, Surface::Plane { .. }));
    for uv_loop in planes.flat_map(|uv_face| &uv_face.loops).filter(|uv_loop| uv_loop.len() > 1) {
        for (arriving, leaving) in uv_loop.iter().zip(uv_loop.iter().cycle().skip(1)) {
            if let Some(crossing) = early_crossing(unfolded, [arriving.coedge.opposite(), leaving.coedge]) {
                positions[leaving.coedge.start(&unfolded.edges).index()] = crossing;
            }
        }
    }
    positions
}

/// Where two coedges that leave one vertex cross, if that is near it and yet beyond their gap.
fn early_crossing(unfolded: &Unfolded, coedges: [Coedge; 2]) -> Option<DVec3> {
    let Crossing { point, along, sine, gap } = Crossing::of(unfolded, coedges)?;
    let length =
        || coedges.iter().map(|coedge| unfolded.edges[coedge.edge].rough_length()).fold(f64::INFINITY, f64::min);
    let is_early = gap > LEAST_UNCERTAINTY && sine < SHARP_SINE && along[0].min(along[1]) > gap;
    (is_early && along[0] < (FURTHEST_IN_GAPS * gap).min(FURTHEST_IN_LENGTHS * length())).then_some(point)
}

/// Where the tangents of two coedges cross, after they have left one vertex.
#[non_exhaustive]
pub struct Crossing {
    /// Where.
    pub point: DVec3,
    /// How far that is along each.
    pub along: [f64; 2],
    /// Of the angle between them.
    pub sine: f64,
    /// How far they start from the vertex, at most.
    pub gap: f64,
}

impl Crossing {
    /// `None` if the tangents of these `coedges`, which start at one vertex, do not cross ahead of both.
    pub fn of(unfolded: &Unfolded, coedges: [Coedge; 2]) -> Option<Self> {
        let [(a, u), (b, v)] = coedges.map(|coedge| {
            let edge = &unfolded.edges[coedge.edge];
            let jet = edge.curve().jet(if coedge.reversed { edge.range().end } else { edge.range().start });
            (jet.point, if coedge.reversed { -jet.first } else { jet.first }.normalize_or_zero())
        });
        let (vertex, normal) = (unfolded.vertices[coedges[0].start(&unfolded.edges)].point, u.cross(v));
        let along = [v, u].map(|other| (b - a).cross(other).dot(normal) / normal.length_squared());
        let gap = a.distance(vertex).max(b.distance(vertex));
        (along[0] > 0.0 && along[1] > 0.0).then(|| Self { point: a + along[0] * u, along, sine: normal.length(), gap })
    }
}
