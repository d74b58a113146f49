//! Operands that are trusted not to meet themselves, and are indexed only where they come near each other.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mortice_mesh::{Bounds, Bvh, Mesh};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;

use crate::grid::{Grid, Span, near_triangles};
use crate::operand::{Held, Index, State, validate};
use crate::{Boundary, Error, Operand, Options, Rule, boundary};

/// Building a tree over a whole mesh costs about as much as scanning it for this many rays.
const SCANS_BEFORE_TREE: usize = 150;

/// Finds what a ray may hit among all the triangles of an operand whose tree has only some.
#[derive(Debug)]
pub(crate) struct RayIndex {
    grid: Grid,
    spans: Vec<Span>,
    scans: AtomicUsize,
    tree: OnceLock<Bvh>,
}

impl RayIndex {
    pub fn search(&self, mesh: &Mesh, ray: &Bounds, found: &mut Vec<u32>) {
        if self.tree.get().is_none() && self.scans.fetch_add(1, Relaxed) == SCANS_BEFORE_TREE {
            // Other threads go on scanning meanwhile: one that waited here could be the one that the build waits for.
            _ = self.tree.set(Bvh::of_triangles(mesh));
        }
        if let Some(tree) = self.tree.get() {
            return tree.search(ray, found);
        }
        let span = self.grid.span(ray);
        for (first, spans) in (0..).step_by(32).zip(self.spans.chunks(32)) {
            if spans.iter().fold(false, |any, other| any | other.touches(span)) {
                let near = (first..).zip(spans).filter(|(_, other)| other.touches(span)).map(|(triangle, _)| triangle);
                found.extend(near.filter(|&triangle| Bounds::of(mesh.corners(triangle as usize)).touches(ray)));
            }
        }
    }
}

/// Like [`boundary`], for meshes that the caller knows not to cross themselves, which saves searching them.
///
/// `None` if a mesh is not a closed manifold, or has a degenerate triangle near another mesh. [`boundary`] takes those.
pub fn trusting_boundary(meshes: &[&Mesh], rule: &impl Rule, options: &Options) -> Option<Result<Boundary, Error>> {
    let operands = tracing::debug_span!("near trees").in_scope(|| operands(meshes))?;
    Some(boundary(&operands.iter().collect::<Vec<_>>(), rule, options))
}

fn operands<'a>(meshes: &[&'a Mesh]) -> Option<Vec<Operand<'a>>> {
    let sound_bounds = |mesh: &&Mesh| {
        let is_sound = validate(mesh).is_ok() && mesh.is_manifold();
        is_sound.then(|| mesh.bounds().unwrap_or(Bounds::EMPTY))
    };
    let boxes: Vec<Bounds> = meshes.par_iter().map(sound_bounds).collect::<Option<_>>()?;
    let plans: Option<Vec<_>> = Grid::over_overlaps(&boxes).and_then(|grid| {
        let spans: Vec<Vec<Span>> = meshes.par_iter().map(|mesh| grid.spans(mesh)).collect();
        let near = near_triangles(&spans)?;
        let rays =
            spans.into_iter().map(|spans| Some(RayIndex { grid, spans, scans: 0.into(), tree: OnceLock::new() }));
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
