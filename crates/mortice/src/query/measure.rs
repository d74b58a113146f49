//! Single measures of a solid.

use std::iter::Sum;

use glam::DVec3;
use mortice_geom::Bounds;

use crate::pipeline::brep_pipeline::RELATIVE_TOLERANCE;
use crate::solid::Shape;
use crate::{Measures, Options, Solid};

/// The measures of several solids together, and the box around them all. What they share counts for each.
impl<'a> Sum<&'a Self> for Measures {
    fn sum<I: Iterator<Item = &'a Self>>(all: I) -> Self {
        all.fold(Self { volume: 0.0, area: 0.0, solids: 0, faces: 0, bounds: None }, |sum, more| Self {
            volume: sum.volume + more.volume,
            area: sum.area + more.area,
            solids: sum.solids + more.solids,
            faces: sum.faces + more.faces,
            bounds: sum.bounds.into_iter().chain(more.bounds).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
        })
    }
}

impl Solid {
    /// The volume, in mm³.
    pub fn volume(&self) -> f64 {
        match &self.shape {
            Shape::Brep(body) => body.measures().volume,
            Shape::Mesh(mesh) => mesh.volume(),
        }
    }

    /// The area of the boundary, in mm².
    pub fn area(&self) -> f64 {
        match &self.shape {
            Shape::Brep(body) => body.measures().area,
            Shape::Mesh(mesh) => mesh.area(),
        }
    }

    /// The least and greatest coordinates, unless it is empty.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let bounds = self.as_brep().map_or_else(|| self.rough_bounds(), |body| body.bounds());
        (!bounds.is_empty()).then_some([bounds.min, bounds.max])
    }

    /// Whether it has no faces.
    pub fn is_empty(&self) -> bool {
        match &self.shape {
            Shape::Brep(body) => body.faces().is_empty(),
            Shape::Mesh(mesh) => mesh.is_empty(),
        }
    }

    /// A box around it, which may be loose around curved faces.
    pub(crate) fn rough_bounds(&self) -> Bounds {
        match &self.shape {
            Shape::Brep(body) => body.rough_bounds(),
            Shape::Mesh(mesh) => Bounds::of(mesh.positions().iter().copied()),
        }
    }

    /// The caller's tolerance, or one that suits its size.
    pub(crate) fn tolerance(&self, options: &Options) -> f64 {
        options
            .tolerance
            .unwrap_or_else(|| if self.is_empty() { 0.0 } else { RELATIVE_TOLERANCE * self.rough_bounds().diagonal() })
    }
}
