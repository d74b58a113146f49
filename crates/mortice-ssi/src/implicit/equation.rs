//! One equation of low degree for a whole surface: known for analytic ones, and from the Dixon matrix for splines.
//!
//! An equation of a spline is used only if it holds, to rounding, on a grid of points of every patch.

use glam::{DMat4, DVec2, DVec3};
use mortice_geom::{Enclosure, Frame, Interval, Surface};
use nalgebra::DMatrix;

use super::dixon::Implicit;
use super::patch::Patch;

/// Substituting a patch into an equation of a higher degree than a torus's loses the digits that the tolerance needs.
const MAX_RANK: usize = 4;

/// Patches with larger matrices are seldom of so low a rank, and finding out takes longer than the section.
const MAX_SIZE: usize = 8;

/// An equation whose gradient varies more over the surface has another factor, or a singular point, close to it.
const EVEN_GRADIENT: f64 = 50.0;

/// Points of an equation are found on the surface by projection, which goes astray if weights differ by more.
const EVEN_WEIGHTS: f64 = 100.0;

/// How many rounding errors of its coordinates a spline may be from its equation.
const EXACT: f64 = 4096.0 * f64::EPSILON;

/// The step of central differences, as a share of the size: about the cube root of `f64`'s precision.
const DIFFERENCE_STEP: f64 = 1e-5;

/// Far more than a decomposition of ten columns takes. It only ends one that does not converge.
const SVD_ITERATIONS: usize = 1000;

/// A polynomial that is zero on a surface.
#[derive(Debug)]
pub(crate) struct Equation {
    pub(crate) degree: usize,
    form: Form,
}

#[derive(Debug)]
enum Form {
    Plane(Frame),
    /// `x² + y² + axial z² = constant` in the frame.
    Quadric {
        frame: Frame,
        axial: f64,
        constant: f64,
    },
    Torus {
        frame: Frame,
        major: f64,
        minor: f64,
    },
    /// `pᵀ matrix p`, for the homogeneous point p relative to the centre and scale.
    Fitted {
        centre: DVec3,
        scale: f64,
        matrix: Box<DMat4>,
    },
    /// A maximal minor of a Dixon matrix, padded with the identity.
    Minor {
        centre: DVec3,
        scale: f64,
        terms: Box<[DMat4; 4]>,
    },
}

impl Equation {
    /// The equation of `surface`, which consists of `patches`, if it has one that can be trusted.
    pub fn of<'a>(surface: &Surface, patches: impl FnOnce() -> &'a [Patch]) -> Option<Self> {
        let quadric = |frame, axial, constant| Some(Self { degree: 2, form: Form::Quadric { frame, axial, constant } });
        match *surface {
            Surface::Plane { frame } => Some(Self { degree: 1, form: Form::Plane(frame) }),
            Surface::Cylinder { frame, radius } => quadric(frame, 0.0, radius * radius),
            Surface::Sphere { frame, radius } => quadric(frame, 1.0, radius * radius),
            Surface::Cone { frame, half_angle } => quadric(frame, -half_angle.tan().powi(2), 0.0),
            Surface::Torus { frame, major, minor } if major > minor => {
                Some(Self { degree: 4, form: Form::Torus { frame, major, minor } })
            }
            _ => Self::of_patches(patches()),
        }
    }

    fn of_patches(patches: &[Patch]) -> Option<Self> {
        let weights = patches.iter().flat_map(|patch| patch.bezier.homogeneous_points()).map(|point| point.w);
        let weights = weights.fold(Interval::EMPTY, Interval::including);
        if weights.end > EVEN_WEIGHTS * weights.start {
            return None;
        }
        let largest = patches.iter().max_by(|a, b| a.whole.length().total_cmp(&b.whole.length()))?;
        let Enclosure { bounds, frame, .. } = *largest.enclosure();
        let slack = EXACT * (bounds.diagonal() + frame.origin.abs().max_element());
        let verified = |equation: Option<Self>| equation.filter(|equation| equation.holds_on(patches, slack));
        verified(Some(Self { degree: 1, form: Form::Plane(frame) }))
            .or_else(|| verified(Self::by_dixon(largest)))
            .or_else(|| verified(Self::quadric_through(largest)))
    }

    /// The quadric nearest to points of `patch`. At a pole, the Dixon minor of a quadric has a further factor.
    fn quadric_through(patch: &Patch) -> Option<Self> {
        let (centre, scale) = (patch.enclosure().frame.origin, patch.enclosure().half_extents.length());
        let pairs = || (0..4).flat_map(|i| (i..4).map(move |j| (i, j)));
        let points = grid().map(|at| ((patch.point(at) - centre) / scale).extend(1.0));
        let monomials = points.flat_map(|point| pairs().map(move |(i, j)| point[i] * point[j]));
        // A quadric has ten coefficients, which are the singular vector of the least singular value.
        let rows = DMatrix::from_row_iterator(grid().count(), 10, monomials);
        let weakest = rows.try_svd(false, true, f64::EPSILON, SVD_ITERATIONS)?.v_t?;
        let mut matrix = DMat4::ZERO;
        for ((i, j), coefficient) in pairs().zip(weakest.row(9).iter()) {
            matrix.col_mut(i)[j] += 0.5 * coefficient;
            matrix.col_mut(j)[i] += 0.5 * coefficient;
        }
        Some(Self { degree: 2, form: Form::Fitted { centre, scale, matrix: Box::new(matrix) } })
    }

    fn by_dixon(patch: &Patch) -> Option<Self> {
        if 2 * patch.degrees[0] * patch.degrees[1] > MAX_SIZE {
            return None;
        }
        let Implicit { centre, scale, minor, .. } = Implicit::new(&patch.bezier).ok()?;
        let degree = minor[0].nrows();
        if degree > MAX_RANK {
            return None;
        }
        let terms = std::array::from_fn(|coordinate| {
            let padding = |row: usize, column: usize| f64::from(coordinate == 3 && row == column);
            let entry = |row: usize, column: usize| {
                minor[coordinate].get((row, column)).copied().unwrap_or(padding(row, column))
            };
            DMat4::from_cols_array(&std::array::from_fn(|index| entry(index % 4, index / 4)))
        });
        Some(Self { degree, form: Form::Minor { centre, scale, terms: Box::new(terms) } })
    }

    fn holds_on(&self, patches: &[Patch], slack: f64) -> bool {
        let mut slopes = Interval::EMPTY;
        patches.iter().flat_map(|patch| grid().map(|at| patch.point(at))).all(|point| {
            let slope = self.slope(point);
            slopes = slopes.including(slope);
            self.value(point).abs() <= slack * slope && slopes.end < EVEN_GRADIENT * slopes.start
        })
    }

    pub(crate) fn value(&self, point: DVec3) -> f64 {
        match &self.form {
            Form::Plane(frame) => (point - frame.origin).dot(frame.z),
            Form::Quadric { frame, axial, constant } => {
                let local = frame.local(point);
                local.truncate().length_squared() + axial * local.z * local.z - constant
            }
            Form::Torus { frame, major, minor } => {
                // In factors, which do not cancel on a thin tube.
                let DVec2 { x: radius, y: height } = frame.meridian(point);
                let tube = |side: f64| (radius + side * major).powi(2) + height * height - minor * minor;
                tube(-1.0) * tube(1.0)
            }
            Form::Fitted { centre, scale, matrix } => {
                let local = ((point - centre) / scale).extend(1.0);
                local.dot(**matrix * local)
            }
            Form::Minor { centre, scale, terms } => {
                let local = (point - centre) / scale;
                (terms[0] * local.x + terms[1] * local.y + terms[2] * local.z + terms[3]).determinant()
            }
        }
    }

    /// About the length of the gradient.
    pub(crate) fn slope(&self, point: DVec3) -> f64 {
        match &self.form {
            Form::Plane(_) => 1.0,
            Form::Quadric { frame, axial, .. } => 2.0 * (frame.local(point) * DVec3::new(1.0, 1.0, *axial)).length(),
            // On the tube, one factor has the slope 2 `minor`, and the other the value 4 `major` times the radius.
            Form::Torus { frame, major, minor } => 8.0 * major * minor * frame.meridian(point).x.max(major - minor),
            Form::Fitted { centre, scale, matrix } => {
                2.0 * (**matrix * ((point - centre) / scale).extend(1.0)).truncate().length() / scale
            }
            Form::Minor { scale, .. } => {
                let rise = |step: DVec3| self.value(point + step) - self.value(point - step);
                DVec3::from(DVec3::AXES.map(|axis| rise(DIFFERENCE_STEP * scale * axis))).length()
                    / (2.0 * DIFFERENCE_STEP * scale)
            }
        }
    }

    /// Whether the gradient vanishes on the surface.
    pub(crate) fn has_apex(&self) -> bool {
        matches!(self.form, Form::Quadric { constant: 0.0, .. })
    }
}

/// Places on a patch, more than any surface of low degree passes through by chance.
fn grid() -> impl Iterator<Item = DVec2> {
    // Uneven, so that no symmetry of the patch repeats a condition.
    const PLACES: [f64; 5] = [0.0, 0.19, 0.47, 0.78, 1.0];
    PLACES.into_iter().flat_map(|u| PLACES.map(|v| DVec2::new(u, v)))
}

#[cfg(test)]
mod tests {
    use glam::DVec4;
    use mortice_geom::{Knots, NurbsSurface};

    use super::*;

    /// The equation of a Bézier patch whose control points are at uneven heights over a square grid.
    fn equation_of_patch(degree: usize) -> Option<Equation> {
        let knots = Knots::new(degree, [vec![0.0; degree + 1], vec![1.0; degree + 1]].concat()).unwrap();
        let point = |index: usize| {
            let (row, column) = (index / (degree + 1), index % (degree + 1));
            DVec4::new(row as f64, column as f64, 0.3 * ((index * index) as f64).sin(), 1.0)
        };
        let points = (0..(degree + 1).pow(2)).map(point).collect();
        let surface = Surface::Nurbs(NurbsSurface::new([knots.clone(), knots], points).unwrap());
        let patches = Patch::all(&surface, surface.domain());
        Equation::of(&surface, || &patches)
    }

    #[test]
    fn the_dixon_matrix_serves_a_bilinear_patch_but_no_bicubic_one() {
        assert!(matches!(equation_of_patch(1), Some(Equation { degree: 2, form: Form::Minor { .. } })));
        assert!(equation_of_patch(3).is_none());
    }
}
