//! NURBS surfaces.

use std::sync::{Arc, OnceLock};

use arrayvec::ArrayVec;
use fearless_simd::{dispatch, f64x4, prelude::*};
use glam::{DAffine3, DVec2, DVec3, DVec4};
use smallvec::SmallVec;

use super::basis::{Basis, combine};
use super::clamp::Part;
use super::knots::Blend;
use super::{CLOSURE, Knots, NurbsCurve, SplineError, homogeneous, mapped, position};
use crate::lanes::{load, truncate, unrolled, vector_level};
use crate::{Bounds, Cell, Interval, Net, Pole, Surface, SurfaceJet, UvBox};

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
    ///
    /// It is for reading back a stored surface. The knots must be clamped, and the points multiplied by their weights.
    pub fn from_raw_parts(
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
    #[inline]
    pub fn domain(&self) -> UvBox {
        UvBox([self.0.knots[0].domain(), self.0.knots[1].domain()])
    }

    pub(crate) fn poles(&self) -> &[Pole] {
        &self.0.poles
    }

    /// `sums[i][j]` is the homogeneous point, derived `i` times by u and `j` times by v, for `i + j < D`.
    #[inline(always)]
    fn sums<S: Simd, const D: usize>(&self, simd: S, uv: DVec2) -> [[f64x4<S>; D]; D] {
        let Shared { knots, points, closed, .. } = &*self.0;
        let (mut along_u, rows, columns) = (Basis::<D>::new(), knots[0].degree() + 1, knots[1].point_count());
        let first_row = unrolled(
            rows,
            #[inline(always)]
            |order| knots[0].basis(simd, order, uv.x, closed[0], &mut along_u),
        );
        unrolled(
            knots[1].degree() + 1,
            #[inline(always)]
            |order| {
                let mut along_v = Basis::<D>::new();
                let first = first_row * columns + knots[1].basis(simd, order, uv.y, closed[1], &mut along_v);
                let mut sums = [[f64x4::splat(simd, 0.0); D]; D];
                for row in 0..rows {
                    let row_sums = combine(simd, &along_v, &points[first + row * columns..][..order]);
                    for (i, by_u) in sums.iter_mut().enumerate() {
                        for j in 0..D - i {
                            by_u[j] += row_sums[j] * along_u.at(row, i);
                        }
                    }
                }
                sums
            },
        )
    }

    /// The point at `uv`.
    pub fn point(&self, uv: DVec2) -> DVec3 {
        dispatch!(vector_level(), simd => {
            let [[value]] = self.sums(simd, uv);
            truncate(value / value[3])
        })
    }

    /// The point at `uv` and its derivatives.
    pub fn jet(&self, uv: DVec2) -> SurfaceJet {
        dispatch!(vector_level(), simd => {
            let [[value, v, vv], [u, mixed, _], [uu, ..]] = self.sums(simd, uv);
            let scale = 1.0 / value[3];
            let point = value * scale;
            let (du, dv) = ((u - point * u[3]) * scale, (v - point * v[3]) * scale);
            SurfaceJet {
                point: truncate(point),
                du: truncate(du),
                dv: truncate(dv),
                duu: truncate((uu - point * uu[3] - du * (2.0 * u[3])) * scale),
                duv: truncate((mixed - point * mixed[3] - dv * u[3] - du * v[3]) * scale),
                dvv: truncate((vv - point * vv[3] - dv * (2.0 * v[3])) * scale),
            }
        })
    }

    /// The points at each of `us` and `vs`, with v varying fastest. Each basis, and each row's curve, is found once.
    pub(crate) fn grid(&self, us: &[f64], vs: &[f64]) -> Vec<DVec3> {
        let Shared { knots, points, closed, .. } = &*self.0;
        let (rows, columns, width) = (knots[0].degree() + 1, knots[1].degree() + 1, knots[1].point_count());
        let mut grid = vec![DVec3::ZERO; us.len() * vs.len()];
        let mut along_v: Vec<(usize, Basis<1>)> = vs.iter().map(|_| (0, Basis::new())).collect();
        dispatch!(vector_level(), simd => {
            let (mut start, mut end) = (width, 0);
            for ((first, basis), &v) in along_v.iter_mut().zip(vs) {
                *first = knots[1].basis(simd, columns, v, closed[1], basis);
                (start, end) = (start.min(*first), end.max(*first + columns));
            }
            let mut curve = vec![DVec4::ZERO; end.saturating_sub(start)];
            for (&u, grid_row) in us.iter().zip(grid.chunks_exact_mut(vs.len().max(1))) {
                let mut along_u = Basis::<1>::new();
                let first = knots[0].basis(simd, rows, u, closed[0], &mut along_u);
                curve.fill(DVec4::ZERO);
                for row in 0..rows {
                    let share = along_u.at(row, 0);
                    for (sum, point) in curve.iter_mut().zip(&points[(first + row) * width + start..]) {
                        (load(simd, sum) + load(simd, point) * share).store_array(sum.as_mut());
                    }
                }
                unrolled(columns, #[inline(always)] |order| {
                    for (point, (first, basis)) in grid_row.iter_mut().zip(&along_v) {
                        let [value] = combine(simd, basis, &curve[first - start..][..order]);
                        *point = truncate(value / value[3]);
                    }
                });
            }
        });
        grid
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

    /// The part of the domain within `uv_box`, with the same parameters. On one span it is a Bézier patch.
    pub fn trimmed(&self, uv_box: UvBox) -> Self {
        self.on_knots([0, 1].map(|axis| self.0.knots[axis].trimmed(uv_box[axis].intersection(self.domain()[axis]))))
    }

    /// Like [`Self::trimmed`] along one `axis`. If that is closed, `range` may cross the seam and wrap many times.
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
        let blend = knots[axis].blend_at(value, closed[axis]);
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

    pub(crate) fn net(&self, uv_box: UvBox) -> Net {
        let Shared { knots, points: all, closed, .. } = &*self.0;
        let [along_u, along_v] = [0, 1].map(|axis| Part::new(&knots[axis], uv_box[axis], closed[axis]));
        let (width, columns) = (knots[1].point_count(), along_v.len());
        let mut points = SmallVec::<[DVec4; 64]>::with_capacity(along_u.len() * columns);
        for row in along_u.sources().flatten() {
            along_v.sources().for_each(|places| points.extend_from_slice(&all[row * width..][places]));
        }
        let (points, mut positions) = (points.as_mut_slice(), vec![DVec3::ZERO; along_u.len() * columns]);
        dispatch!(vector_level(), simd => {
            along_u.clamp(#[inline(always)] |target, other, share| {
                for column in 0..columns {
                    mix(simd, points, target * columns + column, other * columns + column, share);
                }
            });
            along_v.clamp(#[inline(always)] |target, other, share| {
                for row in 0..along_u.len() {
                    mix(simd, points, row * columns + target, row * columns + other, share);
                }
            });
            for (position, point) in positions.iter_mut().zip(&*points) {
                *position = truncate(load(simd, point) / point.w);
            }
        });
        Net { columns, points: positions, weight_twist: weight_twist(points, columns) }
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
                // A few more than the control points, but 96 at most unless the spans are more: all are searched.
                let per_span = (knots.point_count() + 3).div_ceil(spans).min((96 / spans).max(1));
                let parts = knots.breaks().windows(2).flat_map(|ends| Interval::new(ends[0], ends[1]).parts(per_span));
                parts.map(Interval::middle).collect::<Vec<_>>()
            });
            let grid = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
            grid.zip(self.grid(&us, &vs)).collect()
        })
    }
}

/// Moves the point at `target` by `share` of the way to the one at `other`.
#[inline(always)]
fn mix<S: Simd>(simd: S, points: &mut [DVec4], target: usize, other: usize, share: f64) {
    let mixed = load(simd, &points[target]) * (1.0 - share) + load(simd, &points[other]) * share;
    mixed.store_array(points[target].as_mut());
}

/// How far the weights are from a product of one for the row and one for the column, as a share of themselves.
fn weight_twist(points: &[DVec4], columns: usize) -> f64 {
    let corner = points[0].w;
    if points.iter().all(|point| (point.w - corner).abs() <= EQUAL_WEIGHTS * point.w) {
        return 0.0;
    }
    let in_row = |row: &[DVec4]| {
        let twists = row.iter().zip(points).map(|(point, top)| (point.w * corner / (top.w * row[0].w) - 1.0).abs());
        twists.fold(0.0, f64::max)
    };
    points.chunks_exact(columns).map(in_row).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::Frame;

    #[test]
    fn every_processor_evaluates_alike() {
        let torus = Surface::Torus { frame: Frame::WORLD, major: 3.0, minor: 1.0 };
        let (spline, uv) = (torus.to_nurbs(torus.domain()), DVec2::new(0.8, 2.1));
        let sums = |level| dispatch!(level, simd => spline.sums::<_, 3>(simd, uv).map(|row| row.map(|sum| *sum)));
        assert_eq!(sums(Level::baseline()), sums(Level::new()));
    }
}
