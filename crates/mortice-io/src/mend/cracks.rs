//! Cracks of rounding: vertices that should be one, and vertices that should be on an edge.

use mortice_geom::{Bounds, BoxTree, Interval};
use mortice_mesh::{Mesh, OpenEdge};
use rustc_hash::FxHashMap;

use super::{Draft, sides};

/// The vertices of the open edges, in order, and a tree of them.
fn boundary_vertices(mesh: &Mesh, open: &[OpenEdge]) -> (Vec<u32>, BoxTree) {
    let mut vertices: Vec<u32> = open.iter().flat_map(|edge| edge.vertices).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let tree = BoxTree::new(vertices.iter().map(|&vertex| Bounds::around(mesh.positions()[vertex as usize], 0.0)));
    (vertices, tree)
}

/// Moves vertices of open edges on to an earlier one within `width`. Gives their number.
pub(super) fn weld(mesh: &mut Draft, width: f64) -> usize {
    let (vertices, tree) = boundary_vertices(mesh, &mesh.open_edges());
    let mut targets: FxHashMap<u32, u32> = FxHashMap::default();
    // A vertex that has moved attracts no other, so none travels along a chain.
    for (index, &vertex) in vertices.iter().enumerate() {
        if !targets.contains_key(&vertex) {
            let near = tree.overlapping(Bounds::around(mesh.positions()[vertex as usize], width));
            for other in near.into_iter().filter(|&other| other > index) {
                targets.entry(vertices[other]).or_insert(vertex);
            }
        }
    }
    mesh.edit(|_, triangles| {
        let corners = triangles.iter_mut().flat_map(|(corners, _)| corners);
        corners.for_each(|corner| *corner = *targets.get(corner).unwrap_or(corner));
        triangles.retain(|([a, b, c], _)| a != b && b != c && c != a);
    });
    targets.len()
}

/// Splits open edges at the open vertices within `width` of them. Gives the number of splits.
pub(super) fn split_at_junctions(mesh: &mut Draft, width: f64) -> usize {
    let open = mesh.open_edges();
    let (vertices, tree) = boundary_vertices(mesh, &open);
    let at = |vertex: u32| mesh.positions()[vertex as usize];
    let mut junctions: FxHashMap<[u32; 2], Vec<u32>> = FxHashMap::default();
    for [start, end] in open.iter().map(|edge| edge.vertices) {
        let (origin, along) = (at(start), at(end) - at(start));
        let mut found = Vec::new();
        tree.search(
            |bounds| bounds.widened(width).clip(origin, along, Interval::new(0.0, 1.0)).is_some(),
            |index| {
                let (vertex, offset) = (vertices[index], at(vertices[index]) - origin);
                let fraction = offset.dot(along) / along.length_squared();
                if vertex != end && fraction > 0.0 && fraction < 1.0 && offset.distance(fraction * along) <= width {
                    found.push((fraction, vertex));
                }
            },
        );
        found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        if !found.is_empty() {
            junctions.insert([start, end], found.into_iter().map(|(_, vertex)| vertex).collect());
        }
    }
    let count = junctions.values().map(Vec::len).sum();
    mesh.edit(|_, triangles| {
        let mut pending = std::mem::take(triangles);
        pending.reverse();
        while let Some((triangle, source)) = pending.pop() {
            let Some((index, inner)) =
                (0..3).find_map(|index| Some((index, junctions.remove(&sides(triangle)[index])?)))
            else {
                triangles.push((triangle, source));
                continue;
            };
            let [start, end, apex] = [0, 1, 2].map(|step| triangle[(index + step) % 3]);
            let path: Vec<u32> = [start].into_iter().chain(inner).chain([end]).collect();
            let bases = path.windows(2).filter(|pair| !pair.contains(&apex));
            pending.extend(bases.map(|pair| ([pair[0], pair[1], apex], source)));
        }
    });
    count
}
