//! The heights of a grid of points over a surface, each found from the feet of its neighbours.

use glam::{DVec2, DVec3};
use mortice_geom::{Surface, SurfaceJet};

/// A guess from the grid is taken only if it is within this share of the step from the guess by the Taylor series.
const AGREEMENT: f64 = 0.25;

/// The parameters of a foot, and the jet there.
type Foot = (DVec2, SurfaceJet);

/// Follows the points of a grid over a surface, row by row.
///
/// Newton's method takes an evaluation for each doubling of digits, so a good guess saves most of its cost.
pub(crate) struct Feet<'a> {
    surface: &'a Surface,
    width: usize,
    /// The parameters under each point so far.
    feet: Vec<DVec2>,
    last: Foot,
    row_start: Foot,
    /// Whether the grid gave the better guess last time. It is exact where the two surfaces are one.
    trusts_grid: bool,
}

impl<'a> Feet<'a> {
    /// For rows of `width` points, of which the first is near the point at `start`.
    pub fn new(surface: &'a Surface, width: usize, start: Foot) -> Self {
        let feet = Vec::with_capacity(width * width);
        Self { surface, width, feet, last: start, row_start: start, trusts_grid: true }
    }

    /// The height of the next point, and the parameters under it, which run on beyond the surface's border.
    pub fn next(&mut self, point: DVec3) -> (f64, DVec2) {
        let index = self.feet.len();
        let is_first = index.is_multiple_of(self.width);
        let from = if is_first { &self.row_start } else { &self.last };
        let by_series = from.0 + step_towards(&from.1, point);
        // The fourth corner of the parallelogram on three feet.
        let by_grid = (index > self.width && !is_first)
            .then(|| self.feet[index - 1] + self.feet[index - self.width] - self.feet[index - self.width - 1])
            .filter(|guess| {
                guess.distance_squared(by_series) <= AGREEMENT.powi(2) * from.0.distance_squared(by_series)
            });
        let (height, foot) = self.descend(point, by_grid.filter(|_| self.trusts_grid).unwrap_or(by_series));
        if let Some(by_grid) = by_grid {
            self.trusts_grid = by_grid.distance_squared(foot) <= by_series.distance_squared(foot);
        }
        (height, foot)
    }

    /// The same for the last `point` again, whose foot turned out to be on another fold, near `uv`.
    pub fn correct(&mut self, point: DVec3, uv: DVec2) -> (f64, DVec2) {
        self.feet.pop();
        self.descend(point, uv)
    }

    /// Beyond its border a spline is continued with its curvature, so that the height stays smooth there.
    fn descend(&mut self, point: DVec3, guess: DVec2) -> (f64, DVec2) {
        self.last = self.surface.foot(point, guess);
        let (uv, jet) = &self.last;
        let normal = jet.du.cross(jet.dv).try_normalize().unwrap_or_else(|| self.surface.normal(*uv));
        let beyond = jet.parameter_step(point - jet.point);
        if self.feet.len().is_multiple_of(self.width) {
            self.row_start = self.last;
        }
        self.feet.push(*uv + beyond);
        (normal.dot(point - jet.point - 0.5 * jet.second(beyond, beyond)), *uv + beyond)
    }
}

/// The step of the parameters to the foot of `point` on the quadratic that `jet` describes.
fn step_towards(jet: &SurfaceJet, point: DVec3) -> DVec2 {
    let step = jet.parameter_step(point - jet.point);
    let ahead = jet.advanced(step);
    let correction = ahead.parameter_step(point - ahead.point);
    // Around a pole the series is no guide, which shows in a correction of half the step or more.
    if correction.length_squared() < 0.25 * step.length_squared() { step + correction } else { step }
}
