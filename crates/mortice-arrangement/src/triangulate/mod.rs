//! Stage 6: the triangles of each polygon.
//!
//! It assumes stitched polygons, whose edges meet only at their ends. It adds no vertex and splits no edge, so the
//! triangles of all polygons and the untouched ones that are kept make a closed surface, on exact points.

mod delaunay;
mod ears;

use tracing::debug_span;

pub(crate) use self::delaunay::triangulate;
use self::ears::clip_ears;
use crate::Error;
use crate::intersect::Arrangement;
use crate::queue::share_out;
use crate::stitch::ConstrainedPolygon;
use crate::stitch::vertices::Vertices;

/// The triangles of each polygon.
pub(crate) fn triangulated(
    arrangement: &Arrangement,
    vertices: &Vertices,
    polygons: &[ConstrainedPolygon],
) -> Result<Vec<Vec<[u32; 3]>>, Error> {
    let _span = debug_span!("triangulate").entered();
    let triangulated = |polygon: &ConstrainedPolygon| {
        clip_ears(polygon, &vertices.points).map(Ok).unwrap_or_else(|| {
            let corners =
                arrangement.operands[polygon.source.operand as usize].mesh.corners(polygon.source.triangle as usize);
            triangulate(polygon, corners, &vertices.points).ok_or(Error::Assembly { position: corners[0] })
        })
    };
    let triangles = share_out(
        polygons,
        |polygon| polygon.source,
        || (),
        |(), batch, all| all.extend(batch.iter().map(triangulated)),
    );
    triangles.into_iter().collect()
}
