//! A piece of a surface with its tree of cells.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_geom::{Cell, Enclosure, Surface, UvBox};

/// A foot within this share of the reach ends the search, since no caller could tell a nearer one from it.
const NEAR_ENOUGH: f64 = 1e-3;

/// A piece of a surface as a tree of ever flatter cells.
#[derive(Debug)]
pub struct Patches {
    surface: Surface,
    uv_box: UvBox,
    root: OnceLock<Cell>,
}

impl Patches {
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

    /// The parameters of the point nearest to `point`, if that may be within `reach`.
    pub fn project_within(&self, point: DVec3, reach: f64) -> Option<DVec2> {
        if let Some((distance, _)) = self.surface.signed_distance(point) {
            return (distance.abs() <= reach).then(|| self.surface.project_near(point, self.uv_box.middle()));
        }
        self.root().nearest(&self.surface, point, reach, NEAR_ENOUGH * reach)
    }
}
