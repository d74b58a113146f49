//! `mortice.Profile`.

use std::f64::consts::TAU;

use pyo3::prelude::*;

use crate::motion;
use crate::options::Keywords;
use crate::options::help;
use crate::sheet::Sheet;
use crate::solid::Solid;
use crate::work::Wrapper;

/// A plane region within a chain of lines and arcs that begins at `start`. A line closes the chain.
#[pyclass(frozen, module = "mortice")]
pub struct Profile(pub mortice::Profile);

#[pymethods]
impl Profile {
    #[new]
    fn new(start: [f64; 2]) -> Self {
        Self(mortice::Profile::new(start))
    }

    /// A disc.
    #[staticmethod]
    fn circle(centre: [f64; 2], radius: f64) -> Self {
        Self(mortice::Profile::circle(centre, radius))
    }

    /// The profile that goes straight on to a point.
    fn line_to(&self, to: [f64; 2]) -> Self {
        Self(self.0.clone().line_to(to))
    }

    /// The profile that goes on along the arc `through` one point `to` another.
    fn arc_to(&self, through: [f64; 2], to: [f64; 2]) -> Self {
        Self(self.0.clone().arc_to(through, to))
    }

    /// The profile without the region of another.
    fn with_hole(&self, hole: &Self) -> Self {
        Self(self.0.clone().with_hole(hole.0.clone()))
    }

    /// The region itself, in the xy plane and facing up.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (**options))]
    fn sheet(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Sheet> {
        self.run(py, options, mortice::Profile::sheet).map(Sheet)
    }

    /// Raises it from the xy plane to z = `height`.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (height, **options))]
    fn extrude(&self, py: Python<'_>, height: f64, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
        self.run(py, options, move |profile, options| profile.extrude(height, options)).map(Solid)
    }

    /// Turns it around the z axis, with its x as the radius and its y as the height.
    ///
    /// The angle is in radians, or given as `degrees`. The default is a whole turn.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (radians = None, *, degrees = None, **options))]
    fn revolve(
        &self,
        py: Python<'_>,
        radians: Option<f64>,
        degrees: Option<f64>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Solid> {
        let radians = motion::angle(radians, degrees, Some(TAU))?;
        self.run(py, options, move |profile, options| profile.revolve(radians, options)).map(Solid)
    }
}
