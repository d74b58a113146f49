//! Triangles that use only some of a long list of vertices.

use glam::DVec3;

use crate::builder::MeshBuilder;

/// Adds triangles and their vertices, and gives the index in the list of each vertex that was added.
///
/// It costs by the triangles, so many small pieces of one list cost no more than the whole.
pub(crate) fn add_triangles(
    builder: &mut MeshBuilder,
    triangles: &[[u32; 3]],
    position: impl Fn(u32) -> DVec3,
) -> Result<Vec<u32>, String> {
    let (corners, offset) = (triangles.as_flattened(), builder.vertex_count());
    let (Some(&first), Some(&last)) = (corners.iter().min(), corners.iter().max()) else { return Ok(Vec::new()) };
    let is_run = ((last - first) as usize) < corners.len();
    let mut used = if is_run { (first..=last).collect() } else { corners.to_vec() };
    used.sort_unstable();
    used.dedup();
    used.iter().try_for_each(|&vertex| builder.vertex(position(vertex)))?;
    let place = |corner: u32| if is_run { (corner - first) as usize } else { used.partition_point(|&at| at < corner) };
    for triangle in triangles {
        triangle.iter().try_for_each(|&corner| builder.corner(offset + place(corner)))?;
        builder.end_face()?;
    }
    Ok(used)
}
