//! Pairs of Bézier patches whose section is the zero set of a given polynomial.

use glam::{DAffine3, DVec3};
use mortice_geom::{Knots, NurbsSurface, Surface};
use mortice_ssi::Sheet;

/// A sum of terms `(c, i, j)`, each `c xⁱ yʲ`.
pub type Polynomial = Vec<(f64, i32, i32)>;

/// The product of polynomials.
pub fn product(factors: &[&Polynomial]) -> Polynomial {
    factors.iter().fold(vec![(1.0, 0, 0)], |all, factor| {
        all.iter().flat_map(|a| factor.iter().map(move |b| (a.0 * b.0, a.1 + b.1, a.2 + b.2))).collect()
    })
}

/// Zero on a circle around `(x, 0)`, and negative inside.
pub fn circle(x: f64, radius: f64) -> Polynomial {
    vec![(1.0, 2, 0), (1.0, 0, 2), (-2.0 * x, 1, 0), (x * x - radius * radius, 0, 0)]
}

/// A wavy bicubic graph, and the same raised by `height` over the square from -1 to 1, both placed by `map`.
pub fn pair(height: &Polynomial, map: &DAffine3) -> [NurbsSurface; 2] {
    let base: Polynomial = vec![(0.2, 2, 0), (-0.15, 1, 1), (0.1, 0, 3), (0.05, 3, 2)];
    let raised = base.iter().copied().chain(height.iter().map(|&(c, i, j)| (0.2 * c, i, j))).collect();
    [graph(&base, 1.3), graph(&raised, 1.0)].map(|spline| spline.transformed(map))
}

/// All of a spline.
pub fn sheet(spline: NurbsSurface) -> Sheet<'static> {
    let uv_box = spline.domain();
    Sheet::new(Surface::Nurbs(spline), uv_box)
}

/// The graph of `height` over the square from `-half_side` to `half_side`.
pub fn graph(height: &Polynomial, half_side: f64) -> NurbsSurface {
    let degree = height.iter().map(|term| term.1.max(term.2)).fold(1, i32::max);
    // A control value of a power is its blossom: the mean product of that many of the knots.
    let blossom = |power: i32, index: i32| {
        let subsets = (0_u32..1 << degree).filter(|subset| subset.count_ones() as i32 == power);
        let signs: Vec<f64> = subsets.map(|subset| (-1.0_f64).powi((subset >> index).count_ones() as i32)).collect();
        half_side.powi(power) * signs.iter().sum::<f64>() / signs.len() as f64
    };
    let point = |row: i32, column: i32| {
        let z = height.iter().map(|&(c, i, j)| c * blossom(i, row) * blossom(j, column)).sum();
        DVec3::new(blossom(1, row), blossom(1, column), z).extend(1.0)
    };
    let points = (0..=degree).flat_map(|row| (0..=degree).map(move |column| point(row, column)));
    let ends = [-half_side, half_side].into_iter().flat_map(|end| std::iter::repeat_n(end, degree as usize + 1));
    let knots = Knots::new(degree as usize, ends.collect()).expect("Bézier knots are valid");
    NurbsSurface::new([knots.clone(), knots], points.collect()).expect("the net suits the knots")
}
