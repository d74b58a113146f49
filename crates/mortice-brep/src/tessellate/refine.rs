//! Splits the triangles of a curved uv face until they follow its surface.
//!
//! It assumes a triangulation that tiles the polygons in the chart, and keeps it so. It never splits a side on the
//! boundary, which another face shares, but reports it.

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, BoxTree, Interval, Surface};

use super::chart::Chart;
use super::limits::{AngularLimit, Limits, MAX_TURN};
use super::triangulation::{BOUNDARY, Node, Triangulation, around, uprightness};

/// The share of the deflection that sampled distances may use, since the greatest lies between the samples.
pub(super) const SAMPLED_SHARE: f64 = 0.96;

/// An inner edge may turn by this much more than the edges of the face, so that a strip between those needs no split.
pub(super) const TURN_SLACK: f64 = 1.5;

/// The angular limit counts at most this many times the lesser turn of an edge's halves. Curvature that grows evenly
/// from zero just keeps to that. A crease, which no split would smooth, puts all the turn in one half.
const UNEVEN_TURN: f64 = 4.0;

/// A triangle whose normal is further from the surface's than this cosine may cut through its neighbours.
const LEANING: f64 = 0.6;

/// Each pass about halves the edges that are too long. Those at creases and singular points never get short enough.
const MAX_PASSES: u32 = 48;
const PASSES_FOR_SHAPE: u32 = 20;

/// The triangles that a uv face may have for each node of its boundary, for each patch of its surface, and in any case.
/// Springs, which take the most among sound faces, use a seventh of the sum.
const TRIANGLES_PER_NODE: f64 = 100.0;
const TRIANGLES_PER_PATCH: f64 = 200.0;
const FEW_TRIANGLES: f64 = 50_000.0;

/// It may also have this many for each deflection in its size, times the root of its patches. A ball takes two.
const TRIANGLES_PER_DEFLECTION: f64 = 20.0;

/// It may also have this many over the square of an angular limit. A ball takes about 26.
const TRIANGLES_PER_SQUARE_RADIAN: f64 = 400.0;

/// No uv face may have more. They take about 3 GB.
const MOST_TRIANGLES: f64 = 3e7;

/// A spline is checked at the middle of its spans, or of this many strips each way if it has more.
const MAX_STRIPS: usize = 40;

/// Besides its centre, a triangle is sampled this share of the way to each corner, and an edge at these shares besides
/// its middle. Where curvature varies the greatest sag is off centre, and across an inflection the middle has none.
const OFF_CENTRE: f64 = 0.35;
const OFF_MIDDLE: [f64; 2] = [0.28, 0.72];

/// A point of the mesh further than this share of its edge from its place on the surface shows a distorted chart.
const DISTORTED: f64 = 0.3;

/// Up to this share of the edge along the surface, the tangent plane stands for it, which spares a projection.
const SMALL_SLIP: f64 = 0.02;

/// An edge is short if it is under this many deflections and this share of the face, or under this many tolerances.
/// They are empirical: smaller ones follow tight fillets more closely, and pile up more triangles at creases and noise.
const SHORT_DEFLECTIONS: f64 = 4.0;
const SHORT_SHARE: f64 = 0.25;
const SHORT_TOLERANCES: f64 = 10.0;

/// In a refinement zone, a side on the boundary is halved once it uses this share of the limit, to leave the triangle
/// room.
const BOUNDARY_SHARE: f64 = 0.8;

/// If a side that stays uses this share of the limit, its triangle may sag by this many times as much as that side. On
/// a sphere an equilateral triangle sags 4/3 as much as its sides, so a lower limit would only breed slivers.
const FLOOR_SHARE: f64 = 0.97;
const ABOVE_FLOOR: f64 = 1.4;

/// A part of the chart that needs a smaller deflection.
#[derive(Clone, Copy)]
pub(super) struct RefinementZone {
    pub bounds: Bounds,
    pub deflection: f64,
}

pub(super) struct Refiner<'a> {
    chart: &'a Chart<'a>,
    deflection: f64,
    angular: Option<AngularLimit>,
    zones: &'a [RefinementZone],
    zone_tree: BoxTree,
    /// Points of a spline, in the chart and in space, for bumps that lie between a triangle's own samples.
    probes: Vec<(DVec2, DVec3)>,
    probe_tree: BoxTree,
    /// Shorter edges are split only for their deflection.
    short: f64,
}

/// How an edge departs from the surface.
#[derive(Clone, Copy)]
struct Bend {
    sag: f64,
    turn: f64,
    /// As much of the turn as is spread along the edge.
    smooth_turn: f64,
    length: f64,
}

enum Remedy {
    /// Split the half-edge into about this many pieces.
    Split(u32, f64),
    /// The boundary needs another sample on this half-edge.
    Sample(u32),
}

pub(super) fn chart_bounds(nodes: [&Node; 3]) -> Bounds {
    Bounds::of(nodes.map(|node| node.at.extend(0.0)))
}

/// About how far a triangle is from the surface.
pub(super) fn deviation(chart: &Chart, nodes: [&Node; 3]) -> f64 {
    let sags = (0..3).map(|side| bend(chart, nodes[side], nodes[(side + 1) % 3]).sag);
    sags.fold(inner_sag(chart, nodes), f64::max)
}

/// Whether the curvature changes so little across a triangle that it sags most in the middle.
fn bends_evenly(chart: &Chart) -> bool {
    matches!(chart.surface, Surface::Cylinder { .. } | Surface::Sphere { .. })
}

fn inner_sag(chart: &Chart, nodes @ [a, b, c]: [&Node; 3]) -> f64 {
    let (at, centre) = ((a.at + b.at + c.at) / 3.0, (a.foot + b.foot + c.foot) / 3.0);
    if let Some((sag, _)) = chart.sag_on_sphere(a, b, centre).filter(|_| chart.are_close(a, c)) {
        return sag;
    }
    let length = a.foot.distance(b.foot).max(a.foot.distance(c.foot));
    let off_centre = nodes.iter().filter(|_| !bends_evenly(chart));
    let sags =
        off_centre.map(|node| sag(chart, at.lerp(node.at, OFF_CENTRE), centre.lerp(node.foot, OFF_CENTRE), length).0);
    sags.fold(sag(chart, at, centre, length).0, f64::max)
}

/// The distance to the surface from the point of the mesh that is `at` this place of the chart, and the normal there.
fn sag(chart: &Chart, at: DVec2, on_mesh: DVec3, length: f64) -> (f64, DVec3) {
    let uv = chart.uv(at);
    let jet = chart.surface.jet(uv);
    let (offset, normal) = (jet.point - on_mesh, jet.normal());
    let slip = offset.reject_from_normalized(normal).length();
    let distance = match chart.surface.signed_distance(on_mesh) {
        // Where the chart is too distorted, the nearest point may belong to another part of the surface.
        _ if offset.length() > DISTORTED * length => offset.length(),
        Some((distance, _)) => distance.abs(),
        None if slip < SMALL_SLIP * length => offset.dot(normal).abs(),
        None => chart.surface.foot(on_mesh, uv).1.point.distance(on_mesh),
    };
    (distance, normal)
}

fn bend(chart: &Chart, a: &Node, b: &Node) -> Bend {
    let length = a.foot.distance(b.foot);
    let sag_at = |fraction: f64| sag(chart, a.at.lerp(b.at, fraction), a.foot.lerp(b.foot, fraction), length);
    let (middle, normal) = chart.sag_on_sphere(a, b, a.foot.midpoint(b.foot)).unwrap_or_else(|| sag_at(0.5));
    let off_middle = OFF_MIDDLE.into_iter().filter(|_| !bends_evenly(chart));
    let sag = off_middle.map(|fraction| sag_at(fraction).0).fold(middle, f64::max);
    let turn = |node: &Node| if node.normal == DVec3::ZERO { 0.0 } else { node.normal.distance(normal) };
    let (first, second) = (turn(a), turn(b));
    let smooth_turn = match a.normal == DVec3::ZERO || b.normal == DVec3::ZERO {
        // A pole has no normal, so the other half stands for both.
        true => 2.0 * (first + second),
        false => (first + second).min(UNEVEN_TURN * first.min(second)),
    };
    Bend { sag, turn: first + second, smooth_turn, length: length.max(sag) }
}

impl<'a> Refiner<'a> {
    /// Edges may be as far as `tolerance` from the surface.
    pub fn new(
        chart: &'a Chart<'a>,
        Limits { deflection, angular }: Limits,
        zones: &'a [RefinementZone],
        tolerance: f64,
    ) -> Self {
        let [us, vs] = [0, 1].map(|axis| strip_middles(chart, axis));
        let grid = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
        let probes: Vec<_> = match chart.surface {
            // With four spans or fewer, a triangle's own samples are about as dense.
            Surface::Nurbs(_) if us.len() * vs.len() > 4 => {
                grid.map(|uv| (chart.place(uv), chart.surface.point(uv))).collect()
            }
            _ => Vec::new(),
        };
        Self {
            chart,
            deflection: SAMPLED_SHARE * deflection,
            angular: angular.map(|angular| angular.with_tolerance(tolerance)),
            zones,
            zone_tree: BoxTree::new(zones.iter().map(|zone| zone.bounds)),
            probe_tree: BoxTree::new(probes.iter().map(|(at, _)| Bounds::of([at.extend(0.0)]))),
            probes,
            short: (SHORT_DEFLECTIONS * deflection).min(SHORT_SHARE * chart.size).max(SHORT_TOLERANCES * tolerance),
        }
    }

    /// The most triangles that a uv face with so many `boundary_nodes` can need, unless it is folded or badly trimmed.
    pub fn triangle_limit(&self, boundary_nodes: usize) -> usize {
        let Chart { surface, uv_box, size, .. } = self.chart;
        let patches: f64 = (0..2).map(|axis| (surface.breaks(axis, uv_box[axis]).len() + 1) as f64).product();
        let limit = FEW_TRIANGLES
            + TRIANGLES_PER_NODE * boundary_nodes as f64
            + TRIANGLES_PER_PATCH * patches
            + TRIANGLES_PER_DEFLECTION * patches.sqrt() * size / self.deflection
            + self.angular.map_or(0.0, |angular| TRIANGLES_PER_SQUARE_RADIAN / angular.angle.powi(2));
        limit.min(MOST_TRIANGLES) as usize
    }

    /// Refines `mesh`. Returns the half-edges of its boundary that stand in the way, if they `can_be_halved`.
    ///
    /// Gives up with `None` once there are more than `limit` triangles.
    pub fn refine(
        &self,
        mesh: &mut Triangulation,
        limit: usize,
        can_be_halved: impl Fn([u32; 2]) -> bool,
    ) -> Option<Vec<[u32; 2]>> {
        let ends = |mesh: &Triangulation, half: u32| [mesh.tail(half), mesh.tail(around(half, 1))];
        let is_unsettled = |twin: u32| twin != BOUNDARY && mesh.changed[twin as usize / 3];
        let halves = (0..).zip(&mesh.twins).filter(|&(half, &twin)| half < twin && is_unsettled(twin));
        mesh.relax(halves.map(|(half, _)| half).collect());
        // A lattice keeps the limits of the whole uv face, but knows nothing of refinement zones.
        if !self.zones.is_empty() {
            mesh.changed.fill(true);
        }
        let mut obstacles: Vec<Option<[u32; 2]>> = Vec::new();
        for pass in 0..MAX_PASSES {
            mortice_parallel::checkpoint();
            let mut splits: Vec<(u32, f64)> = Vec::new();
            obstacles.resize(mesh.corners.len(), None);
            for (triangle, obstacle) in obstacles.iter_mut().enumerate() {
                if std::mem::take(&mut mesh.changed[triangle]) {
                    *obstacle = None;
                    let can_be_halved = |half: u32| can_be_halved(ends(mesh, half));
                    match self.remedy(mesh, 3 * triangle as u32, pass < PASSES_FOR_SHAPE, can_be_halved) {
                        Some(Remedy::Split(half, pieces)) => splits.push((half, pieces)),
                        Some(Remedy::Sample(half)) => *obstacle = Some(ends(mesh, half)),
                        None => {}
                    }
                }
            }
            if splits.is_empty() {
                break;
            }
            splits.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (half, pieces) in splits {
                if !mesh.changed[half as usize / 3] {
                    // Three pieces are had by a cut at one third, where halving would lead to four.
                    let (count, [a, b, _]) = (pieces.ceil().max(2.0), mesh.nodes_from(half));
                    mesh.split(half, self.chart.node(a.at.lerp(b.at, (0.5 * count).floor() / count)));
                }
            }
            if mesh.corners.len() > limit {
                return None;
            }
        }
        Some(obstacles.into_iter().flatten().collect())
    }

    /// What the triangle that starts at the half-edge `first` needs, if anything: for its edges, its inside, or its
    /// lean.
    fn remedy(
        &self,
        mesh: &Triangulation,
        first: u32,
        minds_shape: bool,
        can_be_halved: impl Fn(u32) -> bool,
    ) -> Option<Remedy> {
        let (nodes, halves) = (mesh.nodes_from(first), [first, first + 1, first + 2]);
        let limit = self.limit(nodes);
        let bends = [0, 1, 2].map(|side| bend(self.chart, nodes[side], nodes[(side + 1) % 3]));
        let is_inner = halves.map(|half| mesh.twin(half) != BOUNDARY);
        let mut floor = 0.0_f64;
        for side in (0..3).filter(|&side| !is_inner[side]) {
            if limit < self.deflection && bends[side].sag > BOUNDARY_SHARE * limit && can_be_halved(halves[side]) {
                return Some(Remedy::Sample(halves[side]));
            }
            floor = floor.max(bends[side].sag);
        }
        // No triangle can be closer to the surface than its side on the boundary.
        let limit = limit.max(if floor > FLOOR_SHARE * limit { ABOVE_FLOOR * floor } else { 0.0 });
        let pieces = |bend: Bend| {
            let turns = minds_shape && bend.length > self.short;
            let for_turning = if turns { bend.turn / (TURN_SLACK * MAX_TURN) } else { 0.0 };
            let angular = self.angular.filter(|_| minds_shape);
            let for_angle = angular.map_or(0.0, |angular| angular.pieces(bend.smooth_turn, bend.sag) / TURN_SLACK);
            (bend.sag / limit).sqrt().max(for_turning).max(for_angle)
        };
        let inner = || (0..3).filter(|&side| is_inner[side]);
        let demand = inner().map(|side| pieces(bends[side])).fold(0.0, f64::max);
        let metric = nodes[0].metric + nodes[1].metric + nodes[2].metric;
        let span = |side: &usize| {
            let along = nodes[(side + 1) % 3].at - nodes[*side].at;
            along.dot(metric * along)
        };
        let longest_inner = inner().max_by(|a, b| span(a).total_cmp(&span(b)));
        if demand > 1.0 {
            let side = inner().max_by(|&a, &b| pieces(bends[a]).total_cmp(&pieces(bends[b])))?;
            return Some(Remedy::Split(halves[side], demand));
        }
        if inner_sag(self.chart, nodes) > limit || self.misses_probe(nodes, limit) {
            return longest_inner.map(|side| Remedy::Split(halves[side], 1.0));
        }
        let longest = (0..3).max_by(|a, b| span(a).total_cmp(&span(b)))?;
        let leans = uprightness(nodes, nodes.map(|node| node.foot)) < LEANING;
        match (minds_shape && leans && bends[longest].length > self.short, is_inner[longest]) {
            (false, _) => None,
            (true, true) => Some(Remedy::Split(halves[longest], 1.0)),
            (true, false) => can_be_halved(halves[longest]).then_some(Remedy::Sample(halves[longest])),
        }
    }

    /// The deflection that a triangle must keep.
    fn limit(&self, nodes: [&Node; 3]) -> f64 {
        let (bounds, mut limit) = (chart_bounds(nodes), self.deflection);
        if !self.zones.is_empty() {
            let tighten = |zone: usize| limit = limit.min(self.zones[zone].deflection);
            self.zone_tree.search(|other| other.overlaps(bounds), tighten);
        }
        limit
    }

    fn misses_probe(&self, nodes @ [a, b, c]: [&Node; 3], limit: f64) -> bool {
        if self.probes.is_empty() {
            return false;
        }
        let (bounds, mut misses) = (chart_bounds(nodes), false);
        let normal = (b.foot - a.foot).cross(c.foot - a.foot).normalize_or_zero();
        let visit = |index: usize| {
            let (at, point) = self.probes[index];
            let inside = [(a, b), (b, c), (c, a)].iter().all(|(p, q)| (q.at - p.at).perp_dot(at - p.at) > 0.0);
            misses |= inside && (point - a.foot).dot(normal).abs() > limit;
        };
        self.probe_tree.search(|other| other.overlaps(bounds), visit);
        misses
    }
}

fn strip_middles(chart: &Chart, axis: usize) -> Vec<f64> {
    let range = chart.uv_box[axis];
    let breaks = chart.surface.breaks(axis, range);
    let inner = breaks.iter().copied().step_by(breaks.len().div_ceil(MAX_STRIPS).max(1));
    let borders: Vec<f64> = [range.start].into_iter().chain(inner).chain([range.end]).collect();
    borders.windows(2).map(|ends| Interval::new(ends[0], ends[1]).middle()).collect()
}

#[cfg(test)]
mod tests {
    use super::super::boundary::Boundary;
    use super::super::polyline::Polylines;
    use super::*;
    use crate::Body;

    #[test]
    fn refinement_gives_up_at_its_limit_which_a_ball_is_far_from() {
        let (unfolded, limits) = (Body::sphere(1.0).unwrap().unfolded(), Limits { deflection: 1e-3, angular: None });
        let (uv_face, polylines) = (&unfolded.uv_faces[0][0], Polylines::new(&unfolded, limits));
        let chart = Chart::new(uv_face, limits);
        let refiner = Refiner::new(&chart, limits, &[], 0.0);
        let coarse = || Boundary::new(uv_face, &chart, &polylines).triangulate().unwrap();
        let limit = refiner.triangle_limit(coarse().nodes.len());
        assert!(refiner.refine(&mut coarse(), limit / 10, |_| false).is_some());
        assert!(refiner.refine(&mut coarse(), 1000, |_| false).is_none());
    }
}
