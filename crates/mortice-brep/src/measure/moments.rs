//! The first and second moments of a volume.
//!
//! By the divergence theorem, a monomial of degree k integrates over a solid to 1 / (k + 3) of the integral over its
//! boundary of that monomial times `offset · normal`.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg};

use glam::{DMat3, DVec3};
use mortice_geom::numeric::gauss;
use mortice_parallel::prelude::*;

use super::Density;
use crate::{Body, Face};

/// The integrals over a solid of 1, x and x xᵀ, where x is the offset from a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The point.
    pub origin: DVec3,
    /// The volume.
    pub volume: f64,
    /// The integral of x.
    pub first: DVec3,
    /// The integral of x xᵀ.
    pub second: DMat3,
}

impl Body {
    /// The moments of its volume, about a point near its middle.
    pub fn moments(&self) -> Moments {
        let origin = self.apex();
        let of_face = |face: &Face| {
            face.integrate::<Terms>(&self.edges, origin, &gauss(0.0, 1.0), |integrand, trim, step, offset| {
                integrand.along_trim(trim, step, offset, 0)
            })
        };
        let Terms([_, volume, x, y, z, xx, yy, zz, xy, yz, zx]) =
            self.faces.par_iter().map(of_face).collect::<Vec<_>>().into_iter().sum();
        let second = DMat3::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz]);
        Moments { origin, volume: volume / 3.0, first: DVec3::new(x, y, z) / 4.0, second: second / 5.0 }
    }
}

/// The area in uv, then `offset · normal` times 1, x, y, z, xx, yy, zz, xy, yz and zx.
#[derive(Clone, Copy, Default)]
struct Terms([f64; 11]);

impl Density for Terms {
    const IS_LINEAR_ALONG_RULINGS: bool = false;
    /// The second moments vary about twice as fast along a surface as the volume does.
    const REFINEMENT: f64 = 2.0;

    fn at(offset: DVec3, normal: DVec3) -> Self {
        let DVec3 { x, y, z } = offset;
        let mut terms = Self([0.0, 1.0, x, y, z, x * x, y * y, z * z, x * y, y * z, z * x]) * offset.dot(normal);
        terms.0[0] = 1.0;
        terms
    }

    fn uv_area(self) -> f64 {
        self.0[0]
    }
}

impl Add for Terms {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|term| self.0[term] + other.0[term]))
    }
}

impl Mul<f64> for Terms {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|term| term * factor))
    }
}

impl Neg for Terms {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl Sum for Terms {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Add::add)
    }
}
