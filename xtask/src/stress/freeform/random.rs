//! The random choices that families share.

use std::f64::consts::TAU;
use std::iter::repeat_n;

use fastrand::Rng;
use mortice::geometry::Knots;
use mortice::{DAffine3, DVec3};

pub trait Random {
    fn between(&mut self, low: f64, high: f64) -> f64;
    /// Each order of magnitude is as likely as any other.
    fn log_between(&mut self, low: f64, high: f64) -> f64;
    fn sign(&mut self) -> f64;
    /// A point of the cube from -1 to 1.
    fn vector(&mut self) -> DVec3;
    fn rotation(&mut self) -> DAffine3;
    /// Clamped knots from 0 to `length`. Half of them are uniform.
    fn knots(&mut self, degree: usize, spans: usize, length: f64) -> Knots;
}

impl Random for Rng {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.f64()
    }

    fn log_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    fn sign(&mut self) -> f64 {
        if self.bool() { 1.0 } else { -1.0 }
    }

    fn vector(&mut self) -> DVec3 {
        DVec3::from_array([(); 3].map(|()| self.between(-1.0, 1.0)))
    }

    fn rotation(&mut self) -> DAffine3 {
        DAffine3::from_axis_angle(self.vector().normalize_or(DVec3::Z), self.between(0.0, TAU))
    }

    fn knots(&mut self, degree: usize, spans: usize, length: f64) -> Knots {
        // No span shrinks below half the mean, so that the oracles' grids resolve each one.
        let jitter = if self.bool() { 0.25 } else { 0.0 };
        let inner = (1..spans).map(|index| length * (index as f64 + self.between(-jitter, jitter)) / spans as f64);
        let values = repeat_n(0.0, degree + 1).chain(inner).chain(repeat_n(length, degree + 1));
        Knots::new(degree, values.collect()).expect("the knots rise")
    }
}
