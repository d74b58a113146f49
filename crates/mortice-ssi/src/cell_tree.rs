//! A piece of a surface with its tree of cells.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_geom::{Cell, Enclosure, Surface, UvBox};

/// A foot within this share of the radius ends the search, since no caller could tell a nearer one from it.
const NEAR_ENOUGH: f64 = 1e-3;

/// A piece of a surface, with a tree of ever flatter [`Cell`]s that grows as it is searched.
///
/// It is the operand of [`Seeded`](crate::Seeded) and of [`surface_contacts`](crate::surface_contacts). It keeps its
/// cells, so one that takes part in several searches is best made once. Threads may share it.
#[derive(Debug)]
pub struct CellTree {
    surface: Surface,
    uv_box: UvBox,
    root: OnceLock<Cell>,
}

impl CellTree {
    /// The piece of `surface` within the finite `uv_box`. Nothing is computed yet.
    pub fn new(surface: Surface, uv_box: UvBox) -> Self {
        Self { surface, uv_box, root: OnceLock::new() }
    }

    /// The surface.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The parameters that it covers.
    pub fn uv_box(&self) -> UvBox {
        self.uv_box
    }

    /// Boxes around it, and a cone around its normals.
    pub fn enclosure(&self) -> &Enclosure {
        &self.root().enclosure
    }

    pub(crate) fn root(&self) -> &Cell {
        self.root.get_or_init(|| Cell::root(&self.surface, self.uv_box))
    }

    /// The parameters of the point nearest to `point`, if that may be within `radius`.
    pub fn project_within(&self, point: DVec3, radius: f64) -> Option<DVec2> {
        if let Some((distance, _)) = self.surface.signed_distance(point) {
            return (distance.abs() <= radius).then(|| self.surface.project_near(point, self.uv_box.middle()));
        }
        self.root().nearest(&self.surface, point, radius, NEAR_ENOUGH * radius)
    }
}
