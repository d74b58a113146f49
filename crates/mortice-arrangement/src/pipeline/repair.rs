//! One round of repair: a closed mesh is mended where it intersects itself, and resolved exactly.
//!
//! If rounds of that do not help, the self-intersecting triangles are snapped to a coarser grid first, as in Valque and
//! Lazard, "Resolving self-intersections in 3D meshes while preserving floating-point coordinates", 2025.

use glam::DVec3;
use mortice_mesh::{Mesh, SelfSearch};
use rustc_hash::FxHashSet;

use super::pass;
use crate::geometry::key;
use crate::operand::Held;
use crate::output::Rounded;
use crate::patch::{Finish, Mender};
use crate::{Error, Operand, Union};

/// The boundary of what a mender leaves, which drops the parts that its edits have turned inside out.
pub(crate) fn resolved(mender: Mender, finish: Finish) -> Result<Rounded, Error> {
    let Rounded { boundary: mended, self_intersecting } = mender.finish();
    let operand = rechecked(&mended.mesh, self_intersecting.as_flattened().iter().copied());
    let again = pass::run(&[&operand], &Union, Finish { is_repair: true, ..finish })?;
    Ok(Rounded { boundary: again.boundary.traced_through(&mended.sources), ..again })
}

/// Prepares a closed mesh that can have faults only in triangles with a corner at one of these positions.
pub(crate) fn rechecked(mesh: &Mesh, doubtful: impl Iterator<Item = DVec3>) -> Operand<'static> {
    let (mesh, doubtful) = (mesh.welded(), doubtful.map(key).collect::<FxHashSet<_>>());
    let is_doubtful: Vec<bool> = mesh.positions().iter().map(|&position| doubtful.contains(&key(position))).collect();
    let triangles =
        (0..).zip(mesh.triangles()).filter(|(_, corners)| corners.iter().any(|&at| is_doubtful[at as usize]));
    let search = SelfSearch::around(&mesh, &triangles.map(|(triangle, _)| triangle).collect::<Vec<_>>());
    Operand::searched(Held::Shared(mesh.into()), search)
}

/// Moves the corners of the self-intersecting triangles, and every vertex in a cell with one of them, to the centre of
/// its cell.
pub(crate) fn snapped(mesh: Mesh, self_intersecting: &[[DVec3; 3]], relative_spacing: f64) -> Mesh {
    let (mut positions, triangles) = mesh.into_arrays();
    let center = |position: DVec3, spacing: f64| (position / spacing).round() * spacing;
    let mut cells = FxHashSet::default();
    let mut spacings = Vec::new();
    for corners in self_intersecting {
        let size = corners.iter().fold(f64::MIN_POSITIVE, |size, corner| size.max(corner.abs().max_element()));
        let power_of_two = f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
        let spacing = (power_of_two * relative_spacing).max(f64::MIN_POSITIVE);
        cells.extend(corners.map(|corner| (spacing.to_bits(), key(center(corner, spacing)))));
        spacings.push(spacing);
    }
    spacings.sort_unstable_by(|a, b| b.total_cmp(a));
    spacings.dedup();
    for position in &mut positions {
        let is_hit = |&&spacing: &&f64| cells.contains(&(spacing.to_bits(), key(center(*position, spacing))));
        if let Some(&spacing) = spacings.iter().find(is_hit) {
            *position = center(*position, spacing);
        }
    }
    Mesh::new(positions, triangles).welded()
}
