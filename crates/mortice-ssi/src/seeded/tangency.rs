//! Points where the surfaces are tangent, and the curves that leave them.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_geom::numeric::bracketed_root;

use super::spot::{Anchor, Parallel};
use super::{Seeded, Spot};

/// How many directions are tried around a singular point.
const RING_SAMPLES: u32 = 48;

/// A touch whose weaker bend is under this share of the stronger is part of a tangent curve.
const LEAST_ROUNDNESS: f64 = 1e-4;

/// So is one at which the surfaces part by fewer tolerances than this over their whole size.
const LEAST_PARTING: f64 = 100.0;

impl Seeded<'_> {
    /// Adds the isolated point of tangency within `radius` of `point`, if there is one and it is new.
    pub(super) fn add_tangency(&self, point: DVec3, uv: [DVec2; 2], radius: f64, known: &mut Vec<Parallel>) {
        let Some(parallel) = self.parallel_point(point, uv, radius) else { return };
        let [strong, weak] = parallel.bends.map(|(_, bend)| bend.abs());
        let is_isolated =
            weak > LEAST_ROUNDNESS * strong && weak * self.size().powi(2) > LEAST_PARTING * self.tolerance;
        let width = (self.tolerance / weak).sqrt();
        let is_new = known.iter().all(|known| known.point.distance(parallel.point) > width);
        if parallel.height.abs() <= self.tolerance && is_isolated && is_new {
            known.push(parallel);
        }
    }

    /// A seed on each curve that leaves a singular point, from the changes of side along a ring around it.
    pub(super) fn ring_seeds(&self, centre: DVec3, uv: [DVec2; 2], radius: f64) -> Vec<Spot> {
        let pole = |side: usize| {
            self.surface(side).poles().into_iter().find(|pole| pole.point.distance(centre) <= 0.01 * radius)
        };
        let side = usize::from(pole(1).is_some());
        let (surface, other) = (self.surface(side), self.surface(1 - side));
        let middle = Anchor::near(surface, centre, uv[side]);
        let (x, y) = middle.normal.any_orthonormal_pair();
        let on_ring = |angle: f64| match pole(side) {
            Some(pole) => {
                let (mut uv, idle) = (DVec2::splat(pole.value), 1 - pole.axis);
                uv[idle] = surface.domain()[idle].at(angle / TAU);
                let jet = surface.jet(uv);
                let step = radius / [jet.du, jet.dv][pole.axis].length();
                uv[pole.axis] += if pole.upper { -step } else { step };
                (surface.point(uv), uv)
            }
            None => {
                let anchor = middle.moved(surface, centre + radius * (angle.cos() * x + angle.sin() * y));
                (anchor.jet.point, anchor.uv)
            }
        };
        let under = |point: DVec3| Anchor::under(other, point, uv[1 - side], 0.01 * self.precision);
        let height = |angle: f64| {
            let point = on_ring(angle).0;
            under(point).height(point)
        };
        let samples = (0..RING_SAMPLES).map(|index| TAU * (f64::from(index) + 0.37) / f64::from(RING_SAMPLES));
        let mut clear: Vec<(f64, f64)> = samples.map(|angle| (angle, height(angle))).collect();
        clear.retain(|(_, height)| height.abs() > 0.1 * self.tolerance);
        clear.extend(clear.first().map(|&(angle, height)| (angle + TAU, height)));
        let seed = |ends: &[(f64, f64)]| {
            let range = mortice_geom::Interval::new(ends[0].0, ends[1].0);
            let (point, at) = on_ring(bracketed_root(range, [ends[0].1, ends[1].1], 0.01 * self.precision, height));
            let mut uv = [under(point).uv; 2];
            uv[side] = at;
            self.settle(point, uv, None, 0.3 * radius)
        };
        clear.windows(2).filter(|ends| ends[0].1 * ends[1].1 < 0.0).filter_map(seed).collect()
    }
}
