//! Implicitization of a rational Bézier patch by its Dixon matrix, and inversion through that matrix.

use glam::{DMat2, DVec2, DVec3, DVec4};
use mortice_geom::{Bounds, Knots, NurbsSurface};
use nalgebra::{DMatrix, DVector};

use super::patch::{Patch, position};
use crate::polynomial::bernstein::BINOMIAL;

/// The matrix of a patch of degree 8 by 8 has 128 rows, and by then its determinant has no correct digit.
const MAX_ROWS: usize = 128;

/// A singular value under this fraction of the largest is rounding error.
const RANK_GAP: f64 = 1e-11;

/// Points, in the box that the patch is scaled to, that lie on no surface of interest.
const GENERIC: [DVec3; 3] = [
    DVec3::new(0.731_2, -0.418_7, 0.592_3),
    DVec3::new(-0.377_9, 0.861_4, 0.249_1),
    DVec3::new(0.173_3, 0.529_7, -0.914_9),
];

/// In the unit box, an entry of the matrix below this is rounding.
const NO_MINOR: f64 = 1e-14;

/// Two solutions this near are one: a double root is found to about half the digits.
const SAME_PARAMETERS: f64 = 1e-6;

/// A share of the normal equations' size that is about their rounding, and so slows no regular step.
const DAMPING: f64 = 1e-14;

/// After a step this short, the next would be rounding.
const CONVERGED: f64 = 1e-11;

/// Starts for an inversion beyond the patch, spread over the two widths on each side in which solutions are sought.
const OUTER_STARTS: [f64; 6] = [-1.7, -0.9, -0.3, 1.3, 1.9, 2.7];

/// Enough to converge on a double root, where each step only halves the error.
const INVERSION_STEPS: usize = 40;

/// A step is held to half the patch, so that each start finds a solution near itself.
const LONGEST_STEP: f64 = 0.5;

/// Far more than a decomposition takes. It only ends one that does not converge.
const SVD_ITERATIONS: usize = 10_000;

/// Why a surface cannot be implicitized.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImplicitError {
    /// The surface has inner knots.
    #[error("the surface has more than one span: trim it to one first")]
    SeveralSpans,
    /// The matrix would be too large to be of use in floating point.
    #[error("the Dixon matrix would have {0} rows, and may have {MAX_ROWS}")]
    TooLarge(usize),
    /// The patch is a curve or a point.
    #[error("the patch has no area")]
    Degenerate,
}

/// The implicit form of a rational Bézier patch: a matrix, linear in a point, that loses rank on the surface.
///
/// It stands for the whole algebraic surface, of which the patch is a part. The method is from Yang, Jia and Yan,
/// Topology Guaranteed B-Spline Surface/Surface Intersection, 2023.
///
/// ```
/// use glam::{DMat2, DVec2, DVec3, DVec4};
/// use mortice_geom::{Knots, NurbsSurface};
/// use mortice_ssi::Implicit;
///
/// // The saddle z = x y.
/// let knots = Knots::new(1, vec![0.0, 0.0, 1.0, 1.0])?;
/// let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(x, y)| DVec4::new(x, y, x * y, 1.0));
/// let saddle = Implicit::new(&NurbsSurface::new([knots.clone(), knots], corners.to_vec())?)?;
/// assert_eq!(saddle.rank(), 2);
/// assert!(saddle.value(DVec3::new(0.5, 3.0, 1.5)).abs() < 1e-12);
/// assert!(saddle.invert(DVec3::new(0.5, 3.0, 1.5), 1e-9)[0].distance(DVec2::new(0.5, 3.0)) < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Implicit {
    patch: Patch,
    /// The patch is moved from here to the origin, and shrunk by `scale`.
    pub(crate) centre: DVec3,
    pub(crate) scale: f64,
    /// What x, y, z and 1 are multiplied by.
    terms: [DMatrix<f64>; 4],
    /// The same for a square part of the matrix that has its full rank.
    pub(crate) minor: [DMatrix<f64>; 4],
}

impl Implicit {
    /// Implicitizes a surface of one span. It may be rational, and may have base points.
    pub fn new(bezier: &NurbsSurface) -> Result<Self, ImplicitError> {
        if bezier.knots().iter().any(|knots| knots.breaks().len() > 2) {
            return Err(ImplicitError::SeveralSpans);
        }
        let degrees = bezier.knots().each_ref().map(Knots::degree);
        if 2 * degrees[0] * degrees[1] > MAX_ROWS {
            return Err(ImplicitError::TooLarge(2 * degrees[0] * degrees[1]));
        }
        let bounds = Bounds::of(bezier.homogeneous_points().iter().copied().map(position));
        let (centre, scale) = (bounds.centre(), 0.5 * bounds.diagonal());
        let heaviest = bezier.homogeneous_points().iter().map(|point| point.w).fold(0.0, f64::max);
        let shrunk = |point: &DVec4| ((point.truncate() - point.w * centre) / scale).extend(point.w) / heaviest;
        let net: Vec<DVec4> = bezier.homogeneous_points().iter().map(shrunk).collect();
        let terms = dixon(&net, degrees);
        // A net in the unit box that spans any area has far larger minors. This also catches a scale of zero.
        if !terms.iter().any(|term| term.iter().any(|entry| entry.abs() > NO_MINOR)) {
            return Err(ImplicitError::Degenerate);
        }
        let minor = maximal_minor(&terms).ok_or(ImplicitError::Degenerate)?;
        Ok(Self { patch: Patch::new(bezier.clone(), bezier.domain()), centre, scale, terms, minor })
    }

    /// The number of rows and of columns of the Dixon matrix: twice the product of the degrees.
    pub fn size(&self) -> usize {
        self.terms[0].nrows()
    }

    /// The rank of the matrix away from the surface. Base points make it less than the size.
    pub fn rank(&self) -> usize {
        self.minor[0].nrows()
    }

    /// A polynomial of degree [`Self::rank`] at most that is zero on the surface. Its scale and sign are arbitrary.
    ///
    /// With base points it is a maximal minor, which can have other factors beside the surface's own equation.
    pub fn value(&self, point: DVec3) -> f64 {
        at(&self.minor, (point - self.centre) / self.scale).determinant()
    }

    /// The parameters at which the surface comes within `tolerance` of `point`, in rising order.
    ///
    /// There are none for a point off the surface, and several where it crosses itself. They may lie outside the
    /// patch's domain, and are looked for up to two widths beyond it. At a pole they are samples of its side.
    pub fn invert(&self, point: DVec3, tolerance: f64) -> Vec<DVec2> {
        let matrix = at(&self.terms, (point - self.centre) / self.scale);
        let [us, vs] = self.patch.degrees.map(|degree| {
            // Twice as dense as the control net, since the surface can fold about once for each degree.
            let inner = (0..=2 * degree).map(move |step| step as f64 / (2 * degree) as f64);
            inner.chain(OUTER_STARTS)
        });
        let mut found: Vec<DVec2> = Vec::new();
        for start in us.flat_map(|u| vs.clone().map(move |v| DVec2::new(u, v))) {
            let Some(at) = self.annihilated(&matrix, start) else { continue };
            // Base points are annihilated at every point, so the surface has the last word.
            if self.patch.point(at).distance(point) <= tolerance
                && found.iter().all(|old| old.distance(at) > SAME_PARAMETERS)
            {
                found.push(at);
            }
        }
        found.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let domain = self.patch.uv_box;
        found.into_iter().map(|at| domain.at(at.x, at.y)).collect()
    }

    /// The parameters near `start` whose vectors of basis functions `matrix` takes to zero, by Gauss–Newton steps.
    ///
    /// There is one vector for each side of the matrix. Both are needed if a degree is one.
    fn annihilated(&self, matrix: &DMatrix<f64>, start: DVec2) -> Option<DVec2> {
        let [m, n] = self.patch.degrees;
        let sides = [(matrix.clone(), [2 * m - 1, n - 1]), (matrix.transpose(), [m - 1, 2 * n - 1])];
        let mut at = start;
        for _ in 0..INVERSION_STEPS {
            let (mut normal, mut pull) = (DMat2::ZERO, DVec2::ZERO);
            for (matrix, degrees) in &sides {
                let ([u, du], [v, dv]) = (basis(degrees[0], at.x), basis(degrees[1], at.y));
                let [residual, by_u, by_v] = [(&u, &v), (&du, &v), (&u, &dv)].map(|(u, v)| matrix * u.kronecker(v));
                let against = |vector: &DVector<f64>| DVec2::new(by_u.dot(vector), by_v.dot(vector));
                normal += DMat2::from_cols(against(&by_u), against(&by_v));
                pull += against(&residual);
            }
            // At a pole one parameter is idle, and the damping keeps it still.
            let damping = DMat2::IDENTITY * (DAMPING * (normal.x_axis.x + normal.y_axis.y));
            let step = (normal + damping).inverse() * pull;
            at -= step.clamp_length_max(LONGEST_STEP);
            if step.length() < CONVERGED {
                return Some(at);
            }
        }
        None
    }
}

fn at(terms: &[DMatrix<f64>; 4], point: DVec3) -> DMatrix<f64> {
    &terms[0] * point.x + &terms[1] * point.y + &terms[2] * point.z + &terms[3]
}

/// The Bernstein polynomials of `degree` at `t`, and their derivatives.
fn basis(degree: usize, t: f64) -> [DVector<f64>; 2] {
    let term = |i: usize, j: usize| t.powi(i as i32) * (1.0 - t).powi(j as i32);
    let slope = |i: usize, j: usize| i as f64 * term(i.max(1) - 1, j) - j as f64 * term(i, j.max(1) - 1);
    let vector = |entry: &dyn Fn(usize, usize) -> f64| {
        DVector::from_fn(degree + 1, |index, _| binomial(degree, index) * entry(index, degree - index))
    };
    [vector(&term), vector(&slope)]
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, step| product * (n - step) as f64 / (step + 1) as f64)
}

/// The plane through three homogeneous points.
fn plane(a: DVec4, b: DVec4, c: DVec4) -> DVec4 {
    let [p, q, r] = [a, b, c].map(DVec4::truncate);
    (a.w * q.cross(r) + b.w * r.cross(p) + c.w * p.cross(q)).extend(-p.dot(q.cross(r)))
}

/// The Dixon matrix of a net, in the Bernstein basis on both sides.
///
/// Its entries are the coefficients of the plane through P(u, v), P(u, β) and P(α, β), over (u − α)(v − β). In the
/// variable t / (1 − t), Bernstein polynomials are powers times binomials, so the usual sums apply.
fn dixon(net: &[DVec4], [m, n]: [usize; 2]) -> [DMatrix<f64>; 4] {
    let coefficient = |i: usize, j: usize| BINOMIAL[m][i] * BINOMIAL[n][j] * net[i * (n + 1) + j];
    let size = 2 * m * n;
    let mut entries = vec![DVec4::ZERO; size * size];
    // Taking P(u, β) from the other two points leaves the plane as it is, and makes each divisible by its factor.
    for (i, j) in (0..=m).flat_map(|i| (0..=n).map(move |j| (i, j))) {
        for (k, l) in (0..=m).flat_map(|k| (0..=n).map(move |l| (k, l))) {
            for (p, q) in (0..=m).flat_map(|p| (0..=n).map(move |q| (p, q))) {
                let plane = plane(coefficient(i, j), coefficient(k, l), coefficient(p, q));
                // (v^j − β^j) / (v − β) and (α^p − u^p) / (u − α), with the other powers as they are.
                for (v, alpha) in (0..j).flat_map(|v| (0..p).map(move |alpha| (v, alpha))) {
                    let (u, beta) = (i + k + p - 1 - alpha, l + q + j - 1 - v);
                    // Higher powers cancel in the sum.
                    if u < 2 * m && beta < 2 * n {
                        entries[(alpha * 2 * n + beta) * size + u * n + v] += plane;
                    }
                }
            }
        }
    }
    let row_scale = |row: usize| binomial(m - 1, row / (2 * n)) * binomial(2 * n - 1, row % (2 * n));
    let column_scale = |column: usize| binomial(2 * m - 1, column / n) * binomial(n - 1, column % n);
    std::array::from_fn(|coordinate| {
        DMatrix::from_fn(size, size, |row, column| {
            entries[row * size + column][coordinate] / (row_scale(row) * column_scale(column))
        })
    })
}

/// The matrix between the bases of its rows and columns at a generic point, scaled to be the identity there.
fn maximal_minor(terms: &[DMatrix<f64>; 4]) -> Option<[DMatrix<f64>; 4]> {
    let decompositions =
        GENERIC.iter().filter_map(|&point| at(terms, point).try_svd(true, true, f64::EPSILON, SVD_ITERATIONS));
    let (rank, _, svd) = decompositions
        .map(|svd| {
            let rank = svd.rank(RANK_GAP * svd.singular_values[0]).max(1);
            (rank, svd.singular_values[rank - 1] / svd.singular_values[0], svd)
        })
        .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
    let inverse = DMatrix::from_diagonal(&svd.singular_values.rows(0, rank).map(f64::recip));
    let (left, right) = (inverse * svd.u?.columns(0, rank).transpose(), svd.v_t?.rows(0, rank).transpose());
    Some(terms.each_ref().map(|term| &left * term * &right))
}
