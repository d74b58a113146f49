//! Triangles that face the wrong way, or are there twice.

use mortice_mesh::Mesh;
use rustc_hash::FxHashSet;

use super::{Draft, sides};

/// Drops copies of triangles whose three sides are all used too often. Gives their number.
pub(super) fn drop_repeats(mesh: &mut Draft) -> usize {
    let open: FxHashSet<[u32; 2]> = mesh.open_edges().iter().map(|edge| edge.vertices).collect();
    let (before, mut seen) = (mesh.triangles().len(), FxHashSet::default());
    mesh.edit(|_, triangles| {
        triangles.retain(|&([a, b, c], _)| {
            !sides([a, b, c]).iter().all(|side| open.contains(side))
                || seen.insert([a, b, c].min([b, c, a]).min([c, a, b]))
        });
    });
    before - mesh.triangles().len()
}

/// Makes each sheet face the way that most of its area does. Gives the number of triangles turned over.
pub(super) fn agree(mesh: &mut Draft) -> usize {
    let neighbours = neighbours(mesh);
    let mut differs: Vec<Option<bool>> = vec![None; neighbours.len()];
    let mut wrong = Vec::new();
    for seed in 0..neighbours.len() {
        if differs[seed].is_some() {
            continue;
        }
        differs[seed] = Some(false);
        let (mut sheet, mut next, mut areas) = (vec![(seed, false)], 0, [0.0; 2]);
        while let Some(&(triangle, turned)) = sheet.get(next) {
            next += 1;
            let [a, b, c] = mesh.corners(triangle);
            areas[usize::from(turned)] += (b - a).cross(c - a).length();
            for &(other, clashes) in neighbours[triangle].iter().flatten() {
                if differs[other as usize].is_none() {
                    differs[other as usize] = Some(turned != clashes);
                    sheet.push((other as usize, turned != clashes));
                }
            }
        }
        wrong.extend(
            sheet.into_iter().filter(|&(_, turned)| turned == (areas[1] <= areas[0])).map(|(triangle, _)| triangle),
        );
    }
    mesh.edit(|_, triangles| wrong.iter().for_each(|&triangle| triangles[triangle].0.swap(1, 2)));
    wrong.len()
}

/// For each side that just two triangles share: the other one, and whether both run along it the same way.
fn neighbours(mesh: &Mesh) -> Vec<[Option<(u32, bool)>; 3]> {
    let all = mesh.triangles().iter().flat_map(|&triangle| sides(triangle));
    let mut uses: Vec<_> = all.zip(0_u32..).map(|([a, b], side)| ([a.min(b), a.max(b)], side, a < b)).collect();
    uses.sort_unstable();
    let mut neighbours = vec![[None; 3]; mesh.triangles().len()];
    for edge in uses.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, first, first_rises), (_, second, second_rises)] = *edge {
            neighbours.as_flattened_mut()[first as usize] = Some((second / 3, first_rises == second_rises));
            neighbours.as_flattened_mut()[second as usize] = Some((first / 3, first_rises == second_rises));
        }
    }
    neighbours
}
