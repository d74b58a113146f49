//! Finds a seed on each closed loop, and the points where the surfaces are tangent.
//!
//! Every loop has a point where it runs square to any chosen direction. So the search goes down the two meshes
//! together, and drops each pair of cells that are apart, or whose normals rule such a point out. Where the normals
//! may be parallel, a small loop or a touch can hide between facets, and the parallel point itself is sought.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_geom::Enclosure;
use mortice_geom::numeric::bracketed_root;

use super::spot::{Anchor, Parallel};
use super::{Seeded, Spot};
use crate::patches::Cell;

/// Cells that may be parallel are refined until they turn by less than this.
const PARALLEL_TURN: f64 = 0.25;
/// How many directions are tried around a singular point.
const RING_SAMPLES: u32 = 48;

/// A touch whose weaker bend is under this share of the stronger is part of a tangent curve.
const LEAST_ROUNDNESS: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Findings {
    pub seeds: Vec<Spot>,
    pub tangencies: Vec<Parallel>,
}

impl Seeded<'_> {
    pub(super) fn search(&self) -> Findings {
        let roots = self.patches.map(|patches| patches.root());
        let [a, b] = roots.map(|root| root.enclosure.normals.axis);
        let heading = super::heading(a, b);
        let mut findings = Findings::default();
        self.descend(roots, heading, &mut findings);
        findings
    }

    fn descend(&self, cells: [&Cell; 2], heading: DVec3, findings: &mut Findings) {
        let [a, b] = cells.map(|cell| &cell.enclosure);
        let never_turns =
            heading.dot(a.normals.axis.cross(b.normals.axis)).abs() > 1.05 * (a.normals.angle + b.normals.angle);
        if (never_turns && !self.thorough)
            || !a.may_meet(b, self.tolerance)
            || self.is_clear(0, b)
            || self.is_clear(1, a)
        {
            return;
        }
        let transversal = a.normals.is_transversal_to(&b.normals);
        let coarse = |side: usize| {
            let (cell, other) = (cells[side], cells[1 - side]);
            let limit = if self.thorough { 0.5 * PARALLEL_TURN } else { PARALLEL_TURN };
            let thick = cell.enclosure.reach.z > other.size() && cell.can_split();
            thick || if transversal && !self.thorough { !cell.is_flat() } else { !cell.turns_less_than(limit) }
        };
        let side = match (coarse(0), coarse(1)) {
            (false, false) => return self.sow(cells, transversal, findings),
            (true, true) => usize::from(cells[1].size() > cells[0].size()),
            (_, second) => usize::from(second),
        };
        for half in cells[side].halves(self.surface(side)) {
            let mut cells = cells;
            cells[side] = half;
            self.descend(cells, heading, findings);
        }
    }

    /// Whether the surface `side`, if it is analytic, keeps away from a cell of the other.
    pub(super) fn is_clear(&self, side: usize, cell: &Enclosure) -> bool {
        let distance = self.surface(side).signed_distance(cell.frame.origin);
        distance.is_some_and(|(distance, _)| distance.abs() > cell.reach.length() + self.tolerance)
    }

    /// Starts from where two facets are nearest.
    pub(super) fn sow(&self, cells: [&Cell; 2], transversal: bool, findings: &mut Findings) {
        let smaller = usize::from(cells[1].size() < cells[0].size());
        let into =
            |point: DVec3, cell: &Enclosure| cell.frame.point(cell.frame.local(point).clamp(-cell.reach, cell.reach));
        let mut point = cells[smaller].enclosure.frame.origin;
        for _ in 0..3 {
            point = into(into(point, &cells[1 - smaller].enclosure), &cells[smaller].enclosure);
        }
        let uv = [0, 1].map(|side| {
            let (surface, middle) = (self.surface(side), cells[side].window.middle());
            if surface.is_analytic() {
                return middle;
            }
            let jet = surface.jet(middle);
            cells[side].window.clamp(middle + jet.parameter_step(point - jet.point))
        });
        let reach = 3.0 * cells[smaller].size() + self.tolerance;
        findings.seeds.extend(self.settle(point, uv, None, reach));
        if let Some(parallel) = (!transversal).then(|| self.parallel_point(point, uv, reach)).flatten() {
            self.sow_around(parallel, reach, findings);
        }
    }

    /// Near a parallel point the height is a quadric, whose zeros lie along its principal directions.
    fn sow_around(&self, parallel: Parallel, reach: f64, findings: &mut Findings) {
        if parallel.height.abs() <= self.tolerance {
            let [(_, strong), (_, weak)] = parallel.bends;
            let isolated = weak.abs() > LEAST_ROUNDNESS * strong.abs()
                && weak.abs() * self.size().powi(2) > 100.0 * self.tolerance;
            let blur = (self.tolerance / weak.abs()).sqrt();
            if isolated && findings.tangencies.iter().all(|known| known.point.distance(parallel.point) > blur) {
                findings.tangencies.push(parallel);
            }
            return;
        }
        for (axis, bend) in parallel.bends {
            let distance = (-2.0 * parallel.height / bend).sqrt();
            for step in [distance * axis, -distance * axis].into_iter().filter(|_| distance <= reach) {
                findings.seeds.extend(self.settle(parallel.point + step, parallel.uv, None, distance));
            }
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
