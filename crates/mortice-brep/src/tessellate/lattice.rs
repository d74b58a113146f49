//! Rows of nearly equilateral triangles for the inside of a spherical uv face.
//!
//! A sphere bends alike everywhere, so the largest triangles within the limits are known in advance. Laying them out
//! costs far less than splitting edges, and takes a third fewer. Only the band along the loops is left to be refined.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_geom::{Interval, Surface};

use super::chart::Chart;
use super::limits::{Limits, MAX_TURN};
use super::refine::{SAMPLED_SHARE, TURN_SLACK};
use super::triangulation::{BOUNDARY, Node, Triangulation};

/// The spacing along a row, in circumradii. Equilateral triangles have √3, and within this range lose under a seventh.
const SPACINGS: [f64; 2] = [1.3, 1.8];

/// A point keeps this many circumradii from every sample of the loops. Above one, no triangle can hide a sample.
const CLEARANCE: f64 = 1.05;

/// Rows with fewer points, around a pole, are too curved to be laid out as if they were straight.
const FEWEST_IN_ROW: f64 = 10.0;

/// A uv face that is under this many circumradii high is all band.
const LEAST_HEIGHT: f64 = 6.0;

/// The bow of a row is taken no nearer to a pole than this latitude, in radians, since the tangent grows without bound.
const HIGHEST_BOW: f64 = 1.4;

/// Evenly spaced points on a circle of latitude.
#[derive(Clone, Copy)]
struct Row {
    latitude: f64,
    /// How many points go round the sphere.
    count: f64,
    /// The share of a step by which they are turned.
    phase: f64,
}

/// A point of a row that is well within the uv face.
struct Point {
    /// The number of steps along its row.
    place: i32,
    node: Node,
    /// The place of that in the mesh, once a triangle uses it.
    number: Option<u32>,
    /// The half-edge that leads back to it from the next point, in the strip below.
    below: u32,
}

struct Lattice {
    mesh: Triangulation,
}

/// The triangles that lie well within the `links` between the `nodes` of the loops, if the uv face has room for any.
///
/// The mesh starts with those nodes, though none of its triangles uses them. No triangle counts as changed.
pub(super) fn within(chart: &Chart, limits: Limits, nodes: &[Node], links: &[[u32; 2]]) -> Option<Triangulation> {
    let &Surface::Sphere { radius, .. } = chart.surface else { return None };
    let circumradius = largest_circumradius(radius, limits);
    if chart.uv_box[1].length() < LEAST_HEIGHT * circumradius {
        return None;
    }
    let mut lattice = Lattice { mesh: Triangulation { nodes: nodes.to_vec(), ..Triangulation::default() } };
    let mut last: Option<(Row, Vec<Point>)> = None;
    for row in rows(chart.uv_box[1], circumradius) {
        mortice_parallel::checkpoint();
        let mut points = row.points(chart, nodes, links, CLEARANCE * circumradius, radius);
        if let Some((lower, mut lower_points)) = last {
            lattice.add_strip([lower, row], [&mut lower_points, &mut points]);
        }
        last = Some((row, points));
    }
    lattice.mesh.changed.fill(false);
    Some(lattice.mesh).filter(|mesh| !mesh.corners.is_empty())
}

/// The angle from the middle of the largest triangle within the limits to its corners. No side is over twice that.
fn largest_circumradius(radius: f64, limits: Limits) -> f64 {
    let for_deflection = (1.0 - SAMPLED_SHARE * limits.deflection / radius).max(0.0).acos();
    let sides_per_radian = limits.angular.map_or(0.0, |angular| angular.pieces(1.0, radius / 8.0));
    for_deflection.min(0.5 * TURN_SLACK / sides_per_radian.max(MAX_TURN.recip()))
}

/// The rows across these `latitudes`, between which no triangle has a circumradius over `circumradius`.
fn rows(latitudes: Interval, circumradius: f64) -> impl Iterator<Item = Row> {
    let [closest, widest] = SPACINGS.map(|spacing| spacing * circumradius);
    // Rows open up towards the equator, and close up beyond it.
    let afresh = move |latitude: f64| {
        let count = TAU * latitude.cos() / if latitude < -2.0 * circumradius { closest } else { widest };
        Row { latitude, count: count.ceil(), phase: 0.0 }
    };
    let next = move |row: &Row| {
        let ahead = Interval::new(row.latitude, row.latitude + 2.0 * circumradius);
        let spacing = TAU * ahead.clamp(0.0).cos() / row.count;
        // A side is an arc of a great circle, which bows towards the pole.
        let bow = widest * widest / 8.0 * ahead.start.abs().max(ahead.end.abs()).min(HIGHEST_BOW).tan();
        let rise = |spacing: f64| (circumradius * circumradius - 0.25 * spacing * spacing).sqrt();
        Some(match spacing <= widest && (spacing >= closest || row.latitude < 0.0) {
            true => Row { latitude: row.latitude + circumradius + rise(spacing) - bow, phase: 0.5 - row.phase, ..*row },
            // Rows with different counts line up here and there, which makes right triangles.
            false => afresh(row.latitude + 2.0 * rise(widest) - bow),
        })
    };
    let limit = (FEWEST_IN_ROW * widest / TAU).min(1.0).acos();
    let first = afresh((latitudes.start + CLEARANCE * circumradius).max(-limit));
    std::iter::successors(Some(first), next).take_while(move |row| row.latitude < latitudes.end.min(limit))
}

impl Row {
    fn longitude(self, place: f64) -> f64 {
        (place + self.phase) * TAU / self.count
    }

    fn place(self, longitude: f64) -> f64 {
        longitude * self.count / TAU - self.phase
    }

    /// Those of its points that are inside the `links`, and beyond the angle `clearance` from all `nodes`.
    fn points(self, chart: &Chart, nodes: &[Node], links: &[[u32; 2]], clearance: f64, radius: f64) -> Vec<Point> {
        let level = |latitude: f64| chart.place(DVec2::new(0.0, latitude)).y;
        let (own, band) = (level(self.latitude), level(self.latitude - clearance)..=level(self.latitude + clearance));
        let near: Vec<DVec3> = nodes.iter().filter(|node| band.contains(&node.at.y)).map(|node| node.foot).collect();
        let crossing = |ends: &[u32; 2]| {
            let [a, b] = ends.map(|node| nodes[node as usize].at);
            ((a.y < own) != (b.y < own)).then(|| self.place(chart.uv(a.lerp(b, (own - a.y) / (b.y - a.y))).x))
        };
        let mut crossings: Vec<f64> = links.iter().filter_map(crossing).collect();
        crossings.sort_by(f64::total_cmp);
        let places = crossings.chunks_exact(2).flat_map(|ends| ends[0].floor() as i32 + 1..ends[1].ceil() as i32);
        let point = |place: i32| {
            let uv = DVec2::new(self.longitude(place.into()), self.latitude);
            let (node, least) = (chart.node_at(uv), (clearance * radius).powi(2));
            let is_clear = near.iter().all(|other| other.distance_squared(node.point) > least);
            is_clear.then_some(Point { place, node, number: None, below: BOUNDARY })
        };
        places.filter_map(point).collect()
    }
}

impl Lattice {
    /// Zips a lower and an upper row together. Each two neighbours in one get the point of the other over their middle.
    fn add_strip(&mut self, rows: [Row; 2], mut points: [&mut [Point]; 2]) {
        let middle = |side: usize, place: i32| rows[side].longitude(f64::from(place) + 0.5);
        let (Some(lower), Some(upper)) = (points[0].first(), points[1].first()) else { return };
        // Two steps of the sparsest row early, so that the zip is in step when it comes to the first point.
        let start = middle(0, lower.place).min(middle(1, upper.place)) - 2.0 * TAU / FEWEST_IN_ROW;
        let mut places = rows.map(|row| row.place(start).round() as i32);
        // For each row, the first point that is not behind the zip, and then the rung that the last triangle left open.
        let (mut ahead, mut rung) = ([0, 0], BOUNDARY);
        while (0..2).all(|side| ahead[side] < points[side].len()) {
            let side = usize::from(middle(1, places[1]) < middle(0, places[0]));
            let has = |side: usize, step: usize| {
                points[side].get(ahead[side] + step).is_some_and(|point| point.place == places[side] + step as i32)
            };
            let moves_on = has(side, 0);
            rung = match moves_on && has(side, 1) && has(1 - side, 0) {
                true => self.add_triangle(&mut points, ahead, side, rung),
                false => BOUNDARY,
            };
            places[side] += 1;
            ahead[side] += usize::from(moves_on);
        }
    }

    /// Adds the triangle after the `rung` between the points `at`, with its base on `side`. Returns its other rung.
    fn add_triangle(&mut self, points: &mut [&mut [Point]; 2], at: [usize; 2], side: usize, rung: u32) -> u32 {
        let corners = [(1, at[1]), (0, at[0]), (side, at[side] + 1)].map(|(side, at)| self.node(&mut points[side][at]));
        let first = self.mesh.twins.len() as u32;
        if side == 0 {
            self.mesh.push(corners, [rung, points[0][at[0]].below, BOUNDARY]);
            first + 2
        } else {
            self.mesh.push(corners, [rung, BOUNDARY, BOUNDARY]);
            points[1][at[1]].below = first + 2;
            first + 1
        }
    }

    fn node(&mut self, point: &mut Point) -> u32 {
        *point.number.get_or_insert_with(|| {
            self.mesh.nodes.push(point.node);
            self.mesh.nodes.len() as u32 - 1
        })
    }
}
