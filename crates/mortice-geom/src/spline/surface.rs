//! NURBS surfaces.

use std::sync::{Arc, OnceLock};

use arrayvec::ArrayVec;
use glam::{DAffine3, DVec2, DVec3, DVec4};

use super::basis::Basis;
use super::knots::Blend;
use super::{CLOSURE, Knots, NurbsCurve, SplineError, homogeneous, mapped, position};
use crate::{Bounds, Cell, Interval, Net, Pole, Surface, SurfaceJet, Window};

/// Weights that differ by less than this share are equal but for the rounding of their blends.
const EQUAL_WEIGHTS: f64 = 1e-14;

/// A clamped NURBS surface, cheap to clone. It is periodic where opposite sides meet.
#[derive(Clone, Debug)]
pub struct NurbsSurface(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    knots: [Knots; 2],
    /// Multiplied by their weights; v varies fastest.
    points: Vec<DVec4>,
    closed: [bool; 2],
    poles: ArrayVec<Pole, 4>,
    samples: OnceLock<Vec<(DVec2, DVec3)>>,
    cells: OnceLock<Box<Cell>>,
}

impl PartialEq for NurbsSurface {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.knots == other.0.knots && self.0.points == other.0.points)
    }
}

impl NurbsSurface {
    /// A surface from points given as `[x, y, z, weight]`, not premultiplied, with v varying fastest.
    /// Unclamped knots are clamped.
    pub fn new(knots: [Knots; 2], points: Vec<DVec4>) -> Result<Self, SplineError> {
        let points = homogeneous(points, knots[0].point_count() * knots[1].point_count())?;
        let surface = Self::from_homogeneous(knots, points);
        Ok(if surface.knots().iter().all(Knots::is_clamped) { surface } else { surface.trimmed(surface.domain()) })
    }

    /// The surface whose [`Self::knots`], [`Self::homogeneous_points`] and [`Self::closed`] are these, bit for bit.
    ///
    /// `poles` has the point that a side collapses to: at the least and greatest u, then v.
    #[doc(hidden)]
    pub fn restored(
        knots: [Knots; 2],
        points: Vec<DVec4>,
        closed: [bool; 2],
        poles: [[Option<DVec3>; 2]; 2],
    ) -> Result<Self, SplineError> {
        super::check_stored(&knots, &points)?;
        let pole = |(axis, upper): (usize, bool)| {
            let value = if upper { knots[axis].domain().end } else { knots[axis].domain().start };
            Some(Pole { axis, value, upper, point: poles[axis][usize::from(upper)]? })
        };
        let poles = [(0, false), (0, true), (1, false), (1, true)].into_iter().filter_map(pole).collect();
        Ok(Self(Arc::new(Shared { knots, points, closed, poles, samples: OnceLock::new(), cells: OnceLock::new() })))
    }

    pub(crate) fn from_homogeneous(knots: [Knots; 2], points: Vec<DVec4>) -> Self {
        let size = Bounds::of(points.iter().copied().map(position)).diagonal();
        Self::with_gap(knots, points, CLOSURE * size)
    }

    fn with_gap(knots: [Knots; 2], points: Vec<DVec4>, gap: f64) -> Self {
        let counts = knots.each_ref().map(Knots::point_count);
        let mut poles = ArrayVec::new();
        let closed = [0, 1].map(|axis| {
            let strides = [counts[1], 1];
            let side = |row: usize| (0..counts[1 - axis]).map(move |i| row * strides[axis] + i * strides[1 - axis]);
            let side = |row: usize| side(row).map(|index| position(points[index]));
            let (last, domain) = (counts[axis] - 1, knots[axis].domain());
            let mut collapsed = false;
            for (row, value, upper) in [(0, domain.start, false), (last, domain.end, true)] {
                let bounds = Bounds::of(side(row));
                if bounds.diagonal() <= gap {
                    poles.push(Pole { axis, value, upper, point: bounds.centre() });
                    collapsed = true;
                }
            }
            let meet = |a: usize, b: usize| side(a).zip(side(b)).all(|(a, b)| a.distance(b) <= gap);
            !collapsed && meet(0, last) && !(1..last).all(|row| meet(0, row))
        });
        Self(Arc::new(Shared { knots, points, closed, poles, samples: OnceLock::new(), cells: OnceLock::new() }))
    }

    /// The same surface, periodic where its sides are within `gap`, and with a pole where a side is that short.
    #[doc(hidden)]
    pub fn closed_within(&self, gap: f64) -> Self {
        Self::with_gap(self.0.knots.clone(), self.0.points.clone(), gap)
    }

    /// The knots along u and v.
    pub fn knots(&self) -> &[Knots; 2] {
        &self.0.knots
    }

    /// The control points, multiplied by their weights, with v varying fastest.
    pub fn homogeneous_points(&self) -> &[DVec4] {
        &self.0.points
    }

    /// Whether u and v wrap around.
    pub fn closed(&self) -> [bool; 2] {
        self.0.closed
    }

    /// The range of the parameters.
    pub fn domain(&self) -> Window {
        Window(self.0.knots.each_ref().map(Knots::domain))
    }

    pub(crate) fn poles(&self) -> ArrayVec<Pole, 4> {
        self.0.poles.clone()
    }

    /// `sums[i][j]` is the homogeneous point, derived `i` times by u and `j` times by v, for `i + j < D`.
    #[inline]
    fn sums<const D: usize>(&self, uv: DVec2) -> [[DVec4; D]; D] {
        let Shared { knots, points, closed, .. } = &*self.0;
        let (mut along_u, mut along_v) = (Basis::<D>::new(), Basis::<D>::new());
        let first_row = knots[0].basis(uv.x, closed[0], &mut along_u);
        let first_column = knots[1].basis(uv.y, closed[1], &mut along_v);
        let columns = knots[1].point_count();
        let mut sums = [[DVec4::ZERO; D]; D];
        for (row, u_function) in (first_row..).zip(&along_u) {
            let mut row_sums = [DVec4::ZERO; D];
            for (v_function, &point) in along_v.iter().zip(&points[row * columns + first_column..]) {
                for (sum, value) in row_sums.iter_mut().zip(v_function) {
                    *sum += *value * point;
                }
            }
            for i in 0..D {
                for j in 0..D - i {
                    sums[i][j] += u_function[i] * row_sums[j];
                }
            }
        }
        sums
    }

    /// The point at `uv`.
    pub fn point(&self, uv: DVec2) -> DVec3 {
        position(self.sums::<1>(uv)[0][0])
    }

    /// The point at `uv` and its derivatives.
    pub fn jet(&self, uv: DVec2) -> SurfaceJet {
        let [[value, v, vv], [u, mixed, _], [uu, ..]] = self.sums(uv);
        let scale = 1.0 / value.w;
        let point = value.truncate() * scale;
        let relative = |sum: DVec4| sum.truncate() - sum.w * point;
        let (du, dv) = (relative(u) * scale, relative(v) * scale);
        SurfaceJet {
            point,
            du,
            dv,
            duu: (relative(uu) - 2.0 * u.w * du) * scale,
            duv: (relative(mixed) - u.w * dv - v.w * du) * scale,
            dvv: (relative(vv) - 2.0 * v.w * dv) * scale,
        }
    }

    fn blended(&self, rows: &[Blend], columns: &[Blend]) -> Vec<DVec4> {
        let (points, width) = (&self.0.points, self.0.knots[1].point_count());
        let used = columns.iter().fold((usize::MAX, 0), |(low, high), blend| {
            (low.min(blend.first), high.max(blend.first + blend.weights.len()))
        });
        let mut result = Vec::with_capacity(rows.len() * columns.len());
        let mut line = Vec::with_capacity(used.1 - used.0);
        for row in rows {
            line.clear();
            line.extend((used.0..used.1).map(|column| row.of(|index| points[index * width + column])));
            result.extend(columns.iter().map(|column| column.of(|index| line[index - used.0])));
        }
        result
    }

    fn on_knots(&self, finer: [Knots; 2]) -> Self {
        let [rows, columns] = [0, 1].map(|axis| self.0.knots[axis].blends(finer[axis].values()).collect::<Vec<_>>());
        Self::from_homogeneous(finer, self.blended(&rows, &columns))
    }

    /// The same surface with one more knot at `t` along `axis`.
    pub fn with_knot(&self, axis: usize, t: f64) -> Self {
        let mut knots = self.0.knots.clone();
        knots[axis] = knots[axis].inserted(t);
        self.on_knots(knots)
    }

    /// The part of the domain within `window`, with the same parameters. On one span it is a Bézier patch.
    pub fn trimmed(&self, window: Window) -> Self {
        self.on_knots([0, 1].map(|axis| self.0.knots[axis].trimmed(window[axis].intersection(self.domain()[axis]))))
    }

    /// Like [`Self::trimmed`] along one `axis`. If that is closed, `range` may cross the seam and wrap many times.
    #[doc(hidden)]
    pub fn unrolled(&self, axis: usize, range: Interval) -> Self {
        let Shared { knots, points, closed, .. } = &*self.0;
        if !closed[axis] {
            return self.trimmed(self.domain().with(axis, range));
        }
        let (strides, lines) = ([knots[1].point_count(), 1], knots[1 - axis].point_count());
        let line = |index: usize| {
            let row = (0..knots[axis].point_count()).map(|at| points[at * strides[axis] + index * strides[1 - axis]]);
            NurbsCurve::from_homogeneous(knots[axis].clone(), row.collect()).closed_within(f64::INFINITY).trimmed(range)
        };
        let curves: Vec<NurbsCurve> = (0..lines).map(line).collect();
        let mut knots = knots.clone();
        knots[axis] = curves[0].knots().clone();
        let columns = knots[1].point_count();
        let point = |at: [usize; 2]| curves[at[1 - axis]].homogeneous_points()[at[axis]];
        let points = (0..knots[0].point_count() * columns).map(|index| point([index / columns, index % columns]));
        Self::from_homogeneous(knots.clone(), points.collect())
    }

    /// The curve on which the parameter `axis` is `value`.
    pub fn iso_curve(&self, axis: usize, value: f64) -> NurbsCurve {
        let Shared { knots, points, closed, .. } = &*self.0;
        let mut basis = Basis::<1>::new();
        let first = knots[axis].basis(value, closed[axis], &mut basis);
        let blend = Blend { first, weights: basis.iter().map(|function| function[0]).collect() };
        let strides = [knots[1].point_count(), 1];
        let point = |along: usize| blend.of(|across| points[across * strides[axis] + along * strides[1 - axis]]);
        NurbsCurve::from_homogeneous(knots[1 - axis].clone(), (0..knots[1 - axis].point_count()).map(point).collect())
    }

    /// The image under `map`, with the same parameters.
    pub fn transformed(&self, map: &DAffine3) -> Self {
        let poles = self.0.poles.iter().map(|pole| Pole { point: map.transform_point3(pole.point), ..*pole });
        Self(Arc::new(Shared {
            knots: self.0.knots.clone(),
            points: mapped(&self.0.points, map),
            closed: self.0.closed,
            poles: poles.collect(),
            samples: OnceLock::new(),
            cells: OnceLock::new(),
        }))
    }

    pub(crate) fn net(&self, window: Window) -> Net {
        let [rows, columns] = [0, 1].map(|axis| self.0.knots[axis].hull_blends(window[axis], self.0.closed[axis]));
        let (points, columns) = (self.blended(&rows, &columns), columns.len());
        let twist = |(index, point): (usize, &DVec4)| {
            (point.w * points[0].w / (points[index % columns].w * points[index - index % columns].w) - 1.0).abs()
        };
        let is_rational = points.iter().any(|point| (point.w - points[0].w).abs() > EQUAL_WEIGHTS * point.w);
        let weight_twist = if is_rational { points.iter().enumerate().map(twist).fold(0.0, f64::max) } else { 0.0 };
        Net { columns, points: points.into_iter().map(position).collect(), weight_twist }
    }

    /// The tree of cells over the whole domain.
    pub(crate) fn cells(&self) -> &Cell {
        self.0.cells.get_or_init(|| Box::new(Cell::root(&Surface::Nurbs(self.clone()), self.domain())))
    }

    /// A grid of points, about as dense as the control net, from which to start projections.
    pub(crate) fn samples(&self) -> &[(DVec2, DVec3)] {
        self.0.samples.get_or_init(|| {
            let [us, vs] = self.0.knots.each_ref().map(|knots| {
                let spans = knots.breaks().len() - 1;
                let per_span = (knots.point_count() + 3).div_ceil(spans).min((96 / spans).max(1));
                let parts = knots.breaks().windows(2).flat_map(|ends| Interval::new(ends[0], ends[1]).parts(per_span));
                parts.map(Interval::middle).collect::<Vec<_>>()
            });
            let grid = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
            grid.map(|uv| (uv, self.point(uv))).collect()
        })
    }
}
