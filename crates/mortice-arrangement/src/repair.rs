//! One round of repair: a closed mesh is mended where it is spoilt, and resolved exactly.
//!
//! If rounds of that do not help, the spoilt triangles are snapped to a coarser grid first, as in Valque and Lazard,
//! "Resolving self-intersections in 3D meshes while preserving floating-point coordinates", 2025.

use glam::DVec3;
use mortice_mesh::{Mesh, SelfSearch};
use rustc_hash::FxHashSet;

use crate::operand::Held;
use crate::pass::{self, Rounded};
use crate::patch::{Finish, Mender};
use crate::vertices::key;
use crate::{Error, Operand, Union};

/// The boundary of what a mender leaves, which drops the parts that its edits have turned inside out.
pub(crate) fn resolved(mender: Mender, finish: Finish) -> Result<Rounded, Error> {
    let (mended, is_mended) = mender.finish();
    let operand = match is_mended {
        true => Operand::searched(Held::Borrowed(&mended.mesh), SelfSearch::trusting(&mended.mesh)),
        false => Operand::new(&mended.mesh)?,
    };
    let again = pass::run(&[&operand], &Union, Finish { is_repair: true, ..finish })?;
    Ok(Rounded { boundary: again.boundary.traced_through(&mended.sources), ..again })
}

/// Moves the corners of the spoilt triangles, and every vertex in a cell with one of them, to the centre of its cell.
pub(crate) fn snapped(mesh: Mesh, spoilt: &[[DVec3; 3]], relative_spacing: f64) -> Mesh {
    let (mut positions, triangles) = mesh.into_arrays();
    let center = |position: DVec3, spacing: f64| (position / spacing).round() * spacing;
    let mut cells = FxHashSet::default();
    let mut spacings = Vec::new();
    for corners in spoilt {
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
