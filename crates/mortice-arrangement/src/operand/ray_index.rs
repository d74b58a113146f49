//! Rays against a trusted operand.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mortice_mesh::{Bounds, Bvh, Mesh};

use super::grid::{Grid, Span};

/// Building a tree over a whole mesh costs about as much as scanning it for this many rays.
const SCANS_BEFORE_TREE: usize = 150;

/// Spans are tested this many at a time without a branch, which lets the compiler use vector lanes.
const SCAN_CHUNK: usize = 32;

/// Finds what a ray may hit among all the triangles of an operand whose tree has only some.
#[derive(Debug)]
pub(crate) struct RayIndex {
    grid: Grid,
    spans: Vec<Span>,
    scans: AtomicUsize,
    tree: OnceLock<Bvh>,
}

impl RayIndex {
    /// `spans` has the cells of each of the mesh's triangles.
    pub fn new(grid: Grid, spans: Vec<Span>) -> Self {
        Self { grid, spans, scans: 0.into(), tree: OnceLock::new() }
    }

    pub fn search(&self, mesh: &Mesh, ray: &Bounds, found: &mut Vec<u32>) {
        if self.tree.get().is_none() && self.scans.fetch_add(1, Relaxed) == SCANS_BEFORE_TREE {
            // Other threads go on scanning meanwhile: one that waited here could be the one that the build waits for.
            _ = self.tree.set(Bvh::of_triangles(mesh));
        }
        if let Some(tree) = self.tree.get() {
            return tree.search(ray, found);
        }
        let span = self.grid.span(ray);
        for (first, spans) in (0..).step_by(SCAN_CHUNK).zip(self.spans.chunks(SCAN_CHUNK)) {
            if spans.iter().fold(false, |any, other| any | other.touches(span)) {
                let near = (first..).zip(spans).filter(|(_, other)| other.touches(span)).map(|(triangle, _)| triangle);
                found.extend(near.filter(|&triangle| Bounds::of(mesh.corners(triangle as usize)).touches(ray)));
            }
        }
    }
}
