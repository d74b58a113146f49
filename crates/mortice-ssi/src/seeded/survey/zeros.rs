//! A point on each curve of zeros of a polynomial height.
//!
//! A loop of zeros has an extreme inside. So where the coefficients rule an extreme out, every curve reaches the sides
//! of the square, and is found among their roots. Where they show that the height never passes zero by more than the
//! tolerance, the surfaces only touch. Any other square is halved.

use glam::DVec2;
use mortice_geom::{Interval, UvBox};

use crate::polynomial::bernstein::{Bivariate, UNIT, clearance, magnitude};
use crate::polynomial::interpolate::{nodes, univariate};

/// The error of a slope is taken as this many times that of the values: the mean of Markov's bound for degree eight.
const SLOPE_ERROR: f64 = 20.0;

/// With an error beyond this share of the tolerance, a touch cannot be told from a crossing, however small the square.
const USEFUL_ERROR: f64 = 0.3;

/// The squares that are looked at, before the caller halves the whole.
const MAX_SQUARES: usize = 600;

/// The floor of a valley is so smooth that this degree matches it.
const VALLEY_DEGREE: usize = 6;

/// The bend across a valley may vary by this factor, which lets Newton's method follow its floor a square's width out.
const BEND_RATIO: f64 = 2.0;

/// Newton's steps to a valley's floor. From the middle of the square, they leave an error under rounding.
const VALLEY_STEPS: usize = 5;

/// Touches nearer to each other than this share of the whole are looked at once.
const TOUCH_SPACING: f64 = 0.2;

/// How a polynomial stands for a height.
pub(crate) struct Field {
    pub error: f64,
    pub tolerance: f64,
    /// Whether touches are expected. If not, only a true one is reported, and the first ends the search.
    pub touches: bool,
}

/// Places in the unit square.
#[derive(Default)]
pub(crate) struct Zeros {
    /// At least one on each curve where the height changes its sign.
    pub crossings: Vec<DVec2>,
    /// Where the height may come within the tolerance with no slope.
    pub touches: Vec<DVec2>,
}

/// What the coefficients show of a square.
enum Shape {
    Clear,
    /// It holds no extreme that a loop could go around.
    Sloping,
    Touching,
    /// Nothing, until it is halved along this axis.
    Unknown(usize),
}

impl Field {
    /// The zeros of `height`, or nothing if its error is too large or its shape too rich to tell.
    pub fn zeros(&self, height: Bivariate) -> Option<Zeros> {
        let (mut zeros, mut squares) = (Zeros::default(), vec![(height, UvBox([UNIT; 2]))]);
        for _ in 0..MAX_SQUARES {
            let Some((height, uv_box)) = squares.pop() else { return Some(zeros) };
            match self.shape(&height, uv_box.size()) {
                Shape::Clear => {}
                Shape::Sloping => zeros.crossings.extend(side_roots(&height).map(|at| uv_box.at(at.x, at.y))),
                Shape::Touching => {
                    let is_new = zeros.touches.iter().all(|known| known.distance(uv_box.middle()) > TOUCH_SPACING);
                    zeros.touches.extend(is_new.then_some(uv_box.middle()));
                    squares.retain(|_| self.touches);
                }
                Shape::Unknown(_) if self.is_rough() => return None,
                Shape::Unknown(axis) => squares.extend(UNIT.parts(2).zip(uv_box[axis].parts(2)).map(|(half, part)| {
                    (height.restricted(UvBox([UNIT; 2]).with(axis, half)), uv_box.with(axis, part))
                })),
            }
        }
        None
    }

    fn is_rough(&self) -> bool {
        self.error > USEFUL_ERROR * self.tolerance || self.error.is_nan()
    }

    /// The shape of `height`, on a square with these shares of the whole's `sides`.
    fn shape(&self, height: &Bivariate, sides: DVec2) -> Shape {
        let slope_errors = SLOPE_ERROR * self.error * sides;
        let (values, depth) = (height.hull(), self.tolerance - self.error);
        if clearance(values) > self.tolerance + self.error {
            return Shape::Clear;
        }
        let slopes = [0, 1].map(|axis| height.derivative(axis));
        if (0..2).any(|axis| clearance(slopes[axis].hull()) > slope_errors[axis]) {
            return Shape::Sloping;
        }
        let is_one_sided = values.start >= -depth || values.end <= depth;
        if (self.touches && is_one_sided) || (!self.is_rough() && values.length() <= self.tolerance) {
            return Shape::Touching;
        }
        let bends = [0, 1].map(|axis| slopes[axis].derivative(axis).hull());
        let axis = usize::from(magnitude(bends[1]) > magnitude(bends[0]));
        // A saddle that is straight along both axes shows only in its slopes.
        let need = |axis: usize| magnitude(bends[axis]) + magnitude(slopes[axis].hull());
        let unknown = Shape::Unknown(usize::from(need(1) > need(0)));
        if !self.touches || self.is_rough() || BEND_RATIO * clearance(bends[axis]) < magnitude(bends[axis]) {
            return unknown;
        }
        let valley = if axis == 0 { height.transposed() } else { height.clone() };
        let valley = if bends[axis].start < 0.0 { valley.negated() } else { valley };
        match floor(&valley) {
            Some((floor, _)) if floor.start > self.tolerance + self.error => Shape::Clear,
            Some((floor, _)) if floor.start >= -depth => Shape::Touching,
            Some((floor, _)) if floor.end < -self.error => Shape::Sloping,
            Some((_, slope)) if clearance(slope) > slope_errors[1 - axis] => Shape::Sloping,
            Some(_) => Shape::Unknown(1 - axis),
            None => unknown,
        }
    }
}

/// Bounds on the lowest value of each fibre of a `valley`, and on the slope of those values.
///
/// Along a slanting curve of tangency, these are far tighter than the valley's own coefficients.
fn floor(valley: &Bivariate) -> Option<(Interval, Interval)> {
    let lowest = |&s: &f64| {
        let fibre = valley.fibre(s);
        let slope = fibre.derivative();
        let bend = slope.derivative();
        let (mut t, mut step) = (0.5, 0.0);
        for _ in 0..VALLEY_STEPS {
            step = slope.value(t) / bend.value(t);
            t -= step;
        }
        (UNIT.widened(1.0).contains(t) && bend.value(t) > 0.0 && step * step <= f64::EPSILON).then(|| fibre.value(t))
    };
    let (floor, error) = univariate(&nodes(VALLEY_DEGREE).iter().map(lowest).collect::<Option<Vec<_>>>()?);
    Some((floor.hull().widened(error), floor.derivative().hull().widened(SLOPE_ERROR * error)))
}

/// The roots on the sides of the square, but for one: each curve has two ends.
fn side_roots(height: &Bivariate) -> impl Iterator<Item = DVec2> {
    let sides = [0.0, 1.0].into_iter().flat_map(move |side| {
        let along_v = height.fibre(side).roots().into_iter().map(move |v| DVec2::new(side, v));
        along_v.chain(height.level(side).roots().into_iter().map(move |u| DVec2::new(u, side)))
    });
    sides.skip(1)
}
