//! Plane regions bounded by lines and arcs, and the sheets and solids that they make.

mod extrude;
mod flat;
pub(crate) mod revolve;
pub(crate) mod side;

use glam::DVec2;

use crate::{Error, Operation, Options, Sheet, Solid};
use side::Contour;

/// A plane region within a closed chain of lines and arcs, in either winding, less any holes.
///
/// A line closes the chain if it does not end where it began. It must not cross or touch itself.
///
/// ```
/// use mortice::{Options, Profile};
///
/// let link = Profile::new([0.0, -5.0])
///     .line_to([30.0, -5.0])
///     .arc_to([35.0, 0.0], [30.0, 5.0])
///     .line_to([0.0, 5.0])
///     .arc_to([-5.0, 0.0], [0.0, -5.0])
///     .with_hole(Profile::circle([0.0, 0.0], 2.0))
///     .extrude(3.0, &Options::new())?;
/// assert_eq!(link.measure().faces, 7);
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    start: DVec2,
    steps: Vec<Step>,
    holes: Vec<Self>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Line { to: DVec2 },
    Arc { through: DVec2, to: DVec2 },
    Circle { centre: DVec2, radius: f64 },
}

impl Profile {
    /// A chain that begins at `start`.
    pub fn new(start: impl Into<DVec2>) -> Self {
        Self { start: start.into(), steps: Vec::new(), holes: Vec::new() }
    }

    /// The polygon with these corners.
    pub fn polygon(corners: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        let mut corners = corners.into_iter().map(Into::into);
        let start = Self::new(corners.next().unwrap_or(DVec2::ZERO));
        corners.fold(start, Self::line_to)
    }

    /// A disc.
    pub fn circle(centre: impl Into<DVec2>, radius: f64) -> Self {
        let centre = centre.into();
        Self::new(centre + radius * DVec2::X).then(Step::Circle { centre, radius })
    }

    /// Goes straight on to a point.
    #[must_use]
    pub fn line_to(self, to: impl Into<DVec2>) -> Self {
        self.then(Step::Line { to: to.into() })
    }

    /// Goes on along the arc that passes `through` one point `to` another.
    #[must_use]
    pub fn arc_to(self, through: impl Into<DVec2>, to: impl Into<DVec2>) -> Self {
        self.then(Step::Arc { through: through.into(), to: to.into() })
    }

    /// Takes away the region of another profile, which may also reach beyond this one.
    #[must_use]
    pub fn with_hole(mut self, hole: Self) -> Self {
        self.holes.push(hole);
        self
    }

    /// The region itself, in the xy plane and facing up.
    pub fn sheet(&self, options: &Options) -> Result<Sheet, Error> {
        let whole = flat::sheet(&Contour::new(self.start, &self.steps)?)?;
        if self.holes.is_empty() {
            return Ok(whole);
        }
        let holes = self.holes.iter().map(|hole| hole.sheet(options)).collect::<Result<Vec<_>, _>>()?;
        Sheet::combine(Operation::Difference, std::iter::once(&whole).chain(&holes), options)
    }

    /// Raises it from the xy plane to z = `height`. Lines give planes, and arcs cylinders.
    pub fn extrude(&self, height: f64, options: &Options) -> Result<Solid, Error> {
        self.swept(&|contour| extrude::solid(contour, height), options)
    }

    /// Stands it in the xz plane, so that its x is the radius and its y the height, and turns it around the z axis.
    ///
    /// The angle is at most [`TAU`](std::f64::consts::TAU). The profile may touch the axis, but not cross it.
    /// Lines give planes, cylinders and cones, and arcs spheres and tori.
    ///
    /// ```
    /// use std::f64::consts::{PI, TAU};
    ///
    /// let half_disc = mortice::Profile::new([0.0, -1.0]).arc_to([1.0, 0.0], [0.0, 1.0]);
    /// let ball = half_disc.revolve(TAU, &mortice::Options::new())?;
    /// assert!((ball.area() - 4.0 * PI).abs() < 1e-6);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn revolve(&self, radians: f64, options: &Options) -> Result<Solid, Error> {
        self.swept(&|contour| revolve::solid(contour, radians), options)
    }

    fn then(mut self, step: Step) -> Self {
        self.steps.push(step);
        self
    }

    fn swept(&self, sweep: &dyn Fn(&Contour) -> Result<Solid, Error>, options: &Options) -> Result<Solid, Error> {
        let whole = sweep(&Contour::new(self.start, &self.steps)?)?;
        if self.holes.is_empty() {
            return Ok(whole);
        }
        let holes = self.holes.iter().map(|hole| hole.swept(sweep, options)).collect::<Result<Vec<_>, _>>()?;
        Solid::combine(Operation::Difference, std::iter::once(&whole).chain(&holes), options)
    }
}
