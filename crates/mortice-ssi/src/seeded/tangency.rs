//! Points where the surfaces are tangent, and the curves that leave them.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_geom::numeric::bracketed_root;

use super::Seeded;
use super::newton::{Anchor, Parallel, TracePoint};

/// How many directions are tried around a singular point. Curves that leave it under 7.5° apart may be seen as none.
const RING_SAMPLES: u32 = 48;

/// A touch whose weaker bend is under this share of the stronger is part of a tangent curve.
const LEAST_ROUNDNESS: f64 = 1e-4;

/// So is one at which the surfaces part by fewer tolerances than this over their whole size.
const LEAST_PARTING: f64 = 100.0;

/// The steps across a curve grow by this factor, too slowly to pass over the dip beside it.
const PROBE_GROWTH: f64 = 1.3;

/// They cease to grow at this share of the surfaces' size, and cross them whole in [`MAX_PROBE_STEPS`].
const LONGEST_PROBE_STEP: f64 = 0.02;
const MAX_PROBE_STEPS: usize = 60;

/// Heights that are compared with a depth are found to this share of it.
const HEIGHT_PRECISION: f64 = 0.01;

/// The samples are turned by this share of a step, off the axes along which the curves of symmetric parts run.
const RING_PHASE: f64 = 0.37;

/// A height on the ring under this share of the tolerance has no sign that can be trusted.
const RING_CLEAR: f64 = 0.1;

/// Feet and roots on the ring are found to this share of the precision, so that their errors flip no sign.
const RING_PRECISION: f64 = 0.01;

/// A pole within this share of the radius is the ring's centre, and the ring is then a parameter line.
const RING_CENTRED: f64 = 0.01;

/// A seed may move by this share of the radius as it settles, which keeps it clear of the singular point.
const RING_DRIFT: f64 = 0.3;

impl Seeded<'_> {
    /// The isolated point of tangency within `radius` of `point`, if there is one.
    pub(crate) fn tangency_near(&self, point: DVec3, uv: [DVec2; 2], radius: f64) -> Option<Parallel> {
        let parallel = self.parallel_point(point, uv, radius)?;
        let [strong, weak] = parallel.bends.map(|(_, bend)| bend.abs());
        let is_isolated =
            weak > LEAST_ROUNDNESS * strong && weak * self.size().powi(2) > LEAST_PARTING * self.tolerance;
        (parallel.height.abs() <= self.tolerance && is_isolated).then_some(parallel)
    }

    /// Adds a `tangency` unless it is so near a `known` one that the tolerance cannot tell them apart.
    pub(crate) fn add_tangency(&self, tangency: Parallel, known: &mut Vec<Parallel>) {
        let width = (self.tolerance / tangency.bends[1].1.abs()).sqrt();
        if known.iter().all(|known| known.point.distance(tangency.point) > width) {
            known.push(tangency);
        }
    }

    /// Whether each surface passes through the other by more than `depth`, going either way from `seed` across its
    /// curve.
    ///
    /// Where surfaces only touch, rounding and the errors of fits make them cross at a tiny angle.
    pub(crate) fn crosses_deeply(&self, seed: &TracePoint, depth: f64) -> bool {
        let across = self.surface(0).normal(seed.uv[0]).cross(seed.tangent);
        [across, -across].into_iter().all(|direction| {
            let mut anchors = [0, 1].map(|side| Anchor::near(self.surface(side), seed.point, seed.uv[side]));
            // At the seed's own angle, the first step gains half the depth, and so cannot pass over a dip that deep.
            let (mut step, mut last) = ((0.5 * depth / seed.sine).min(LONGEST_PROBE_STEP * self.size()), 0.0);
            for _ in 0..MAX_PROBE_STEPS {
                let point = anchors[0].jet.point + step * direction.reject_from_normalized(anchors[0].normal);
                anchors[0] = anchors[0].moved(self.surface(0), point);
                let point = anchors[0].jet.point;
                anchors[1] = Anchor::under(self.surface(1), point, anchors[1].uv, HEIGHT_PRECISION * depth);
                let height = anchors[1].height(point);
                if height * last < 0.0 || height.abs() > depth {
                    return height * last >= 0.0;
                }
                (step, last) = ((PROBE_GROWTH * step).min(LONGEST_PROBE_STEP * self.size()), height);
            }
            false
        })
    }

    /// A seed on each curve that leaves a singular point, from the changes of side along a ring around it.
    pub(crate) fn ring_seeds(&self, centre: DVec3, uv: [DVec2; 2], radius: f64) -> Vec<TracePoint> {
        let pole = |side: usize| {
            self.surface(side).poles().into_iter().find(|pole| pole.point.distance(centre) <= RING_CENTRED * radius)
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
        let under = |point: DVec3| Anchor::under(other, point, uv[1 - side], RING_PRECISION * self.precision);
        let height = |angle: f64| {
            let point = on_ring(angle).0;
            under(point).height(point)
        };
        let samples = (0..RING_SAMPLES).map(|index| TAU * (f64::from(index) + RING_PHASE) / f64::from(RING_SAMPLES));
        let mut clear: Vec<(f64, f64)> = samples.map(|angle| (angle, height(angle))).collect();
        clear.retain(|(_, height)| height.abs() > RING_CLEAR * self.tolerance);
        clear.extend(clear.first().map(|&(angle, height)| (angle + TAU, height)));
        let seed = |ends: &[(f64, f64)]| {
            let range = mortice_geom::Interval::new(ends[0].0, ends[1].0);
            let (point, at) =
                on_ring(bracketed_root(range, [ends[0].1, ends[1].1], RING_PRECISION * self.precision, height));
            let mut uv = [under(point).uv; 2];
            uv[side] = at;
            self.settle(point, uv, None, RING_DRIFT * radius)
        };
        clear.windows(2).filter(|ends| ends[0].1 * ends[1].1 < 0.0).filter_map(seed).collect()
    }
}
