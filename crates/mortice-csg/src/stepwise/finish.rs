//! From the root's polyhedron to a mesh that is valid as it stands.

use std::sync::atomic::Ordering::Relaxed;

use mortice_arrangement::{Boundary, Operand, Options, Source, Union, boundary};
use mortice_mesh::Mesh;
use mortice_polyhedron::Triangulated;
use tracing::debug_span;

use super::Stepwise;
use super::operands::Operands;
use super::part::Part;
use crate::rounding::Placement;

/// Resolving a sound result moves its surface by a few tolerances at most. More than this many show a fault.
const MOST_MOVED: f64 = 1024.0;

pub(super) fn checked(operands: &Operands, root: Part, placement: &Placement) -> Option<Stepwise> {
    let rounding = placement.rounding(root.rounding, &root.bounds());
    let Triangulated { mesh, sources, .. } =
        debug_span!("triangulate").in_scope(|| operands.triangulate(&root.solid))?;
    drop(root);
    let mesh = if placement.is_identity() { mesh } else { mesh.transformed(&placement.map) };
    let mut sources: Vec<Source> = sources.into_iter().map(|source| operands.source(source)).collect();
    let _span = debug_span!("check").entered();
    let prepared = Operand::new(&mesh).ok()?;
    let mesh = if prepared.is_embedded() && std::ptr::eq(prepared.mesh(), &mesh) {
        mesh
    } else {
        // Sheets that touch are given their own vertices, and what rounding has made to cross is cut.
        let _span = debug_span!("resolve").entered();
        let resolved = boundary(&[&prepared], &Union, &Options::default().merging(operands.merging)).ok()?;
        sources = resolved.sources.iter().map(|source| sources[source.triangle as usize]).collect();
        let moved = MOST_MOVED * rounding.length() + operands.tolerance.unwrap_or(0.0);
        is_alike(&mesh, &resolved.mesh, moved).then_some(resolved.mesh)?
    };
    Some(Stepwise { boundary: Boundary::new(mesh, sources), rounding, exact_steps: operands.exact_steps.load(Relaxed) })
}

fn is_alike(before: &Mesh, after: &Mesh, moved: f64) -> bool {
    (before.volume() - after.volume()).abs() <= moved * before.area()
}
