//! Operands that are trusted not to meet themselves, and are indexed only where they come near each other.

use std::sync::OnceLock;

use mortice_mesh::{Bounds, Bvh, Mesh};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;

use super::grid::{Grid, Span, near_triangles};
use super::ray_index::RayIndex;
use super::{Held, Index, Operand, State, validate};

/// `None` if a mesh is not a closed manifold, or has a degenerate triangle near another mesh.
pub(crate) fn operands<'a>(meshes: &[&'a Mesh]) -> Option<Vec<Operand<'a>>> {
    let sound_bounds = |mesh: &&Mesh| {
        let is_sound = validate(mesh).is_ok() && mesh.is_manifold();
        is_sound.then(|| mesh.bounds().unwrap_or(Bounds::EMPTY))
    };
    let boxes: Vec<Bounds> = meshes.par_iter().map(sound_bounds).collect::<Option<_>>()?;
    let plans: Option<Vec<_>> = Grid::over_overlaps(&boxes).and_then(|grid| {
        let spans: Vec<Vec<Span>> = meshes.par_iter().map(|mesh| grid.spans(mesh)).collect();
        let near = near_triangles(&spans)?;
        let rays = spans.into_iter().map(|spans| Some(RayIndex::new(grid, spans)));
        Some(near.into_iter().zip(rays).collect())
    });
    let plans = plans
        .unwrap_or_else(|| meshes.iter().map(|mesh| ((0..mesh.triangles().len() as u32).collect(), None)).collect());
    let operands =
        meshes.par_iter().zip(boxes).zip(plans).map(|((&mesh, bounds), (near, rays)): (_, (Vec<u32>, _))| {
            near.iter().all(|&triangle| Projection::facing(mesh.corners(triangle as usize)).is_some()).then(|| {
                Operand {
                    clashes: Vec::new(),
                    shells: OnceLock::from(None),
                    mesh: Held::Borrowed(mesh),
                    index: Index::Trusted(Bvh::of_items(&near, |triangle| Bounds::of(mesh.corners(triangle))), rays),
                    bounds,
                    states: vec![State::Clear; mesh.triangles().len()],
                }
            })
        });
    operands.collect()
}
