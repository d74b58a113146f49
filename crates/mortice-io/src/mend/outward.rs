//! Parts of a closed mesh that are inside out.

use mortice_mesh::{Bounds, Bvh, DisjointSets};

use super::Draft;

/// Turns over each group of shells that has a negative volume. Shells whose boxes touch are one group, since an inward
/// one may then be a void. Gives a warning if it turned any.
pub(super) fn turn_outward(mesh: &mut Draft) -> Option<String> {
    let mut shell_of = mesh.shells();
    let volume_at = mesh.shell_volumes(&shell_of);
    let mut shells: Vec<(Bounds, f64)> = Vec::new();
    for (vertex, &position) in mesh.positions().iter().enumerate() {
        // A shell is named by its least vertex, which has been given its number by now.
        shell_of[vertex] = match shell_of[vertex] as usize {
            least if least < vertex => shell_of[least],
            _ => {
                shells.push((Bounds::EMPTY, volume_at[vertex]));
                shells.len() as u32 - 1
            }
        };
        let bounds = &mut shells[shell_of[vertex] as usize].0;
        *bounds = bounds.union(&Bounds::of([position]));
    }
    if shells.iter().all(|shell| shell.1 >= 0.0) {
        return None;
    }
    let (tree, mut groups, mut near) =
        (Bvh::new(shells.len(), |shell| shells[shell].0), DisjointSets::new(shells.len()), Vec::new());
    for (index, shell) in (0..).zip(&shells).filter(|(_, shell)| shell.1 < 0.0) {
        tree.search(&shell.0, &mut near);
        near.drain(..).for_each(|other| groups.join(index, other));
    }
    let (group_of, mut volumes) = (groups.into_roots(), vec![0.0; shells.len()]);
    group_of.iter().zip(&shells).for_each(|(&group, shell)| volumes[group as usize] += shell.1);
    let is_inside_out = |shell: u32| volumes[group_of[shell as usize] as usize] < 0.0;
    mesh.edit(|_, triangles| {
        let turned = triangles
            .iter_mut()
            .map(|(corners, _)| corners)
            .filter(|corners| is_inside_out(shell_of[corners[0] as usize]));
        turned.for_each(|corners| corners.swap(1, 2));
    });
    match (0..shells.len() as u32).filter(|&shell| is_inside_out(shell)).count() {
        0 => None,
        all if all == shells.len() => Some("the mesh was inside out; flipped it".into()),
        1 => Some("a shell apart from the others was inside out; flipped it".into()),
        some => Some(format!("{some} shells apart from the others were inside out; flipped them")),
    }
}
