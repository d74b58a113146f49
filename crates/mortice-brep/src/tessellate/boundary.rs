//! The polygons that stand for a uv face's loops, and their constrained Delaunay triangulation.
//!
//! A triangulation is returned only if it has each link on its boundary, with the face on the link's left.

use std::cmp::Reverse;

use glam::{DMat2, DVec2, DVec3};
use mortice_geom::{Bounds, BoxTree};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use super::chart::Chart;
use super::lattice;
use super::limits::Limits;
use super::polyline::{Anchor, Polylines, Segment};
use super::triangulation::{BOUNDARY, Node, Triangulation, around};
use crate::{UvFace, UvSide};

/// A bulge under this share of its link is rounding.
const LEAST_BULGE: f64 = 1e-9;

/// Among ears without area, this prefers the shortest. It is too small to outweigh any real area.
const EAR_LENGTH_WEIGHT: f64 = 1e-6;

/// A boundary with more links is tested for crossings before it is triangulated, which takes quadratic time for points
/// on one circle.
const MANY_LINKS: usize = 1000;

/// The sweep takes seconds for a circle of many more points than this, so a longer polygon's are inserted one by one.
const LONG_POLYGON: usize = 4096;

/// So many of the shortest ears are cut between two triangulations. Finding one costs about that much less.
const EARS_PER_ROUND: usize = 16;

/// A link's bulge is sampled off its middle, where an inflection has none.
const BULGE_SAMPLES: [f64; 2] = [0.3, 0.7];

/// A parabola is 0.84 of its height there, so this factor restores the height.
const BULGE_FACTOR: f64 = 1.2;

/// A parabola of height 1 over a link is 4 s (1 - s). This factor adds a margin of a quarter.
const BULGE_PARABOLA: f64 = 5.0;

/// A side of a polygon, from its node to that of the next.
#[derive(Clone, Copy)]
struct Link<'a> {
    node: u32,
    /// What it follows, unless it runs along a pole or cuts off an ear.
    course: Option<(Segment, &'a UvSide)>,
}

/// A link by its polygon and its place there.
type Place = (usize, usize);

pub(super) struct Boundary<'a> {
    chart: &'a Chart<'a>,
    polylines: &'a Polylines<'a>,
    nodes: Vec<Node>,
    polygons: Vec<Vec<Link<'a>>>,
    /// The triangles that were cut off to untangle the polygons.
    pub ears: Vec<[u32; 3]>,
}

impl<'a> Boundary<'a> {
    pub fn new(uv_face: &'a UvFace, chart: &'a Chart<'a>, polylines: &'a Polylines<'a>) -> Self {
        let mut boundary = Self { chart, polylines, nodes: Vec::new(), polygons: Vec::new(), ears: Vec::new() };
        let mut known = FxHashMap::default();
        for uv_loop in &uv_face.loops {
            let mut polygon = Vec::new();
            for (side, previous) in uv_loop.iter().zip(uv_loop.iter().cycle().skip(uv_loop.len() - 1)) {
                boundary.trace(previous, side, &mut known, &mut polygon);
            }
            boundary.polygons.push(polygon);
        }
        boundary
    }

    /// Adds the links along one side. A point that loops pass twice is `known`, and has one node.
    fn trace(
        &mut self,
        previous: &UvSide,
        side: &'a UvSide,
        known: &mut FxHashMap<Anchor, SmallVec<[(DVec2, u32); 2]>>,
        polygon: &mut Vec<Link<'a>>,
    ) {
        let (chart, unfolded, id) = (self.chart, self.polylines.unfolded, side.coedge.edge);
        let mut node = |anchor: Anchor, point: DVec3, uv: DVec2, is_pole: bool| {
            let (visits, at) = (known.entry(anchor).or_default(), chart.place(uv));
            let same = |&&(other, index): &&(DVec2, u32)| match is_pole {
                true => self.nodes[index as usize].at == at,
                false => chart.surface.nearest_turn(other, uv) == other,
            };
            if let Some(&(_, index)) = visits.iter().find(same) {
                return index;
            }
            let mut node = Node { anchor, point, ..chart.node(at) };
            if is_pole {
                (node.normal, node.metric) = (DVec3::ZERO, DMat2::ZERO);
            }
            visits.push((uv, self.nodes.len() as u32));
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        };
        let vertex = side.coedge.start(&unfolded.edges);
        let (anchor, point) = (Anchor::Vertex(vertex), unfolded.vertices[vertex].point);
        let mut tail = match side.trim.poles()[0].or(previous.trim.poles()[1]) {
            Some(pole) => {
                let [arrival, departure] = [previous.end(), side.start()].map(|mut uv| {
                    uv[pole.axis] = pole.value;
                    node(anchor, point, uv, true)
                });
                polygon.extend((arrival != departure).then_some(Link { node: arrival, course: None }));
                departure
            }
            None if side.is_seam => node(anchor, point, side.start(), false),
            None if previous.is_seam => node(anchor, point, side.start() - previous.join, false),
            None => node(anchor, point, chart.surface.project_near(point, side.start()), false),
        };
        let samples = self.polylines.samples(id);
        let count = samples.len() as u32 - 1;
        for step in 0..count {
            let [index, head] = if side.coedge.reversed { [count - 1 - step; 2] } else { [step, step + 1] };
            polygon.push(Link { node: tail, course: Some((Segment { edge: id, index }, side)) });
            if step + 1 < count {
                let (t, anchor) = (samples[head as usize], Anchor::Edge(Segment { edge: id, index: head }));
                tail = node(anchor, side.trim.curve().point(t), side.node_at(chart.surface, t).uv, false);
            }
        }
    }

    fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.polygons
            .iter()
            .enumerate()
            .flat_map(|(index, polygon)| (0..polygon.len()).map(move |place| (index, place)))
    }

    pub fn link_count(&self) -> usize {
        self.polygons.iter().map(Vec::len).sum()
    }

    fn ends(&self, (polygon, place): Place) -> [u32; 2] {
        let polygon = &self.polygons[polygon];
        [polygon[place].node, polygon[(place + 1) % polygon.len()].node]
    }

    fn line(&self, place: Place) -> [DVec2; 2] {
        self.ends(place).map(|node| self.nodes[node as usize].at)
    }

    fn segment(&self, (polygon, place): Place) -> Option<Segment> {
        self.polygons[polygon][place].course.map(|(segment, _)| segment)
    }

    /// The segment that leads from each node to the next.
    pub fn segments(&self) -> FxHashMap<[u32; 2], Segment> {
        self.places().filter_map(|place| Some((self.ends(place), self.segment(place)?))).collect()
    }

    /// The triangles within the polygons, unless those cross or run the wrong way.
    pub fn triangulate(&self) -> Option<Triangulation> {
        self.triangulate_around(Triangulation { nodes: self.nodes.clone(), ..Triangulation::default() })
    }

    /// The same with a lattice inside, if the uv face suits one.
    pub fn triangulate_with_lattice(&self, limits: Limits) -> Option<Triangulation> {
        let links: Vec<[u32; 2]> = self.places().map(|place| self.ends(place)).collect();
        self.triangulate_around(lattice::within(self.chart, limits, &self.nodes, &links)?)
    }

    /// Fills the band between the polygons and the triangles that `result` has. It starts with the polygons' nodes.
    fn triangulate_around(&self, result: Triangulation) -> Option<Triangulation> {
        if self.polygons.iter().all(|polygon| polygon.len() < 3) {
            return Some(result);
        }
        if self.link_count() > MANY_LINKS && self.crossings().next().is_some() {
            return None;
        }
        let (mut used, mut numbers) = (Vec::new(), vec![usize::MAX; result.nodes.len()]);
        let mut number = |node: u32| {
            if numbers[node as usize] == usize::MAX {
                numbers[node as usize] = used.len();
                used.push(node);
            }
            numbers[node as usize]
        };
        let is_long = self.polygons.iter().any(|polygon| polygon.len() > LONG_POLYGON);
        if is_long {
            // Coarse to fine, so that each point is near the last and upsets few triangles.
            let mut order: Vec<_> = self.places().enumerate().collect();
            order.sort_by_key(|&(index, _)| Reverse(index.trailing_zeros()));
            order.into_iter().for_each(|(_, place)| _ = number(self.ends(place)[0]));
        }
        let lattice_halves: Vec<u32> =
            (0..result.twins.len() as u32).filter(|&half| result.twin(half) == BOUNDARY).collect();
        let lattice_links = lattice_halves.iter().map(|&half| [around(half, 1), half].map(|half| result.tail(half)));
        let links = self.places().map(|place| self.ends(place)).chain(lattice_links);
        let links: Vec<[usize; 2]> = links.map(|ends| ends.map(&mut number)).collect();
        if links.iter().any(|[a, b]| a == b) {
            return None;
        }
        let points = used.iter().map(|&node| result.nodes[node as usize].at);
        let points = points.map(|at| spade::mitigate_underflow(Point2::new(at.x, at.y))).collect();
        let plane = if is_long { inserted(points, &links) } else { swept(points, &links) }?;
        self.flood(result, &plane, links, &used, lattice_halves)
    }

    /// Adds to `result` the triangles of `plane` that are reached from the left of a link, unless one is also on a
    /// right.
    ///
    /// The `links` are those of the polygons, then one for each of the `lattice_halves`. `used` has the node of each
    /// vertex.
    fn flood(
        &self,
        mut result: Triangulation,
        plane: &Plane,
        links: Vec<[usize; 2]>,
        used: &[u32],
        lattice_halves: Vec<u32>,
    ) -> Option<Triangulation> {
        let vertex = FixedVertexHandle::from_index;
        let mut queue = Vec::with_capacity(links.len());
        let mut is_link = vec![false; plane.num_directed_edges()];
        for [from, to] in links {
            let edge = plane.get_edge_from_neighbors(vertex(from), vertex(to))?;
            if std::mem::replace(&mut is_link[edge.index()], true) {
                return None;
            }
            queue.push(edge);
        }
        let lattice_edges = queue[self.link_count()..].to_vec();
        let (mut halves, mut edges) = (vec![BOUNDARY; is_link.len()], Vec::new());
        while let Some(first) = queue.pop() {
            if halves[first.index()] != BOUNDARY {
                continue;
            }
            first.face().as_inner()?;
            let sides = [first, first.next(), first.prev()];
            result.corners.push(sides.map(|side| used[side.from().index()]));
            for side in sides {
                halves[side.index()] = (result.twins.len() + edges.len()) as u32;
                edges.push(side);
                match [side, side.rev()].map(|side| is_link[side.index()]) {
                    [true, _] => {}
                    [false, true] => return None,
                    [false, false] => queue.push(side.rev()),
                }
            }
        }
        let twins = edges.iter().map(|edge| if is_link[edge.index()] { BOUNDARY } else { halves[edge.rev().index()] });
        result.twins.extend(twins);
        for (lattice_half, half) in
            lattice_halves.into_iter().zip(lattice_edges.into_iter().map(|edge| halves[edge.index()]))
        {
            (result.twins[lattice_half as usize], result.twins[half as usize]) = (half, lattice_half);
        }
        result.changed.resize(result.corners.len(), true);
        Some(result)
    }
    /// How far the true loop lies to the left of the middle of a link, in the chart.
    fn bulge(&self, place: Place) -> f64 {
        let Some((segment, side)) = self.polygons[place.0][place.1].course else { return 0.0 };
        let (range, [a, b]) = (self.polylines.range(segment), self.line(place));
        let image = |at: f64| self.chart.place(side.node_at(self.chart.surface, range.at(at)).uv);
        // From the edge's own ends, so that a gap at a vertex does not count.
        let (start, along) = (image(0.0), (image(1.0) - image(0.0)).normalize_or_zero());
        let bulge = BULGE_SAMPLES.map(|at| along.perp_dot(image(at) - start) * along.dot(b - a).signum());
        let bulge = if bulge[0].abs() > bulge[1].abs() { bulge[0] } else { bulge[1] };
        if bulge.abs() > LEAST_BULGE * a.distance(b) && self.polylines.can_halve(segment) {
            BULGE_FACTOR * bulge
        } else {
            0.0
        }
    }

    /// The pairs of links that come within their `margin` of each other.
    fn close_pairs(&self, places: &[Place], margin: impl Fn(usize) -> f64) -> Vec<[usize; 2]> {
        let bounds =
            |index: usize| Bounds::of(self.line(places[index]).map(|at| at.extend(0.0))).widened(margin(index));
        let tree = BoxTree::new((0..places.len()).map(bounds));
        let later = |first: usize| tree.overlapping(bounds(first)).into_iter().filter(move |&second| second > first);
        (0..places.len()).flat_map(|first| later(first).map(move |second| [first, second])).collect()
    }

    /// Whether two links cross or touch, other than at a node of both.
    fn meet(&self, first: Place, second: Place) -> bool {
        let ([a, b], [c, d]) = (self.line(first), self.line(second));
        let ([p, q], [r, s]) = (self.ends(first), self.ends(second));
        let side = |from: DVec2, to: DVec2, at: DVec2| (to - from).perp_dot(at - from);
        let overlap = |apex: DVec2, x: DVec2, y: DVec2| side(apex, x, y) == 0.0 && (x - apex).dot(y - apex) >= 0.0;
        match [p == r, p == s, q == r, q == s] {
            [true, ..] => overlap(a, b, d),
            [_, true, ..] => overlap(a, b, c),
            [.., true, _] => overlap(b, a, d),
            [.., true] => overlap(b, a, c),
            _ => side(a, b, c) * side(a, b, d) <= 0.0 && side(c, d, a) * side(c, d, b) <= 0.0,
        }
    }

    /// The pairs of links that meet.
    fn crossings(&self) -> impl Iterator<Item = [Place; 2]> + '_ {
        let places: Vec<Place> = self.places().collect();
        let pairs = self.close_pairs(&places, |_| 0.0).into_iter().map(move |pair| pair.map(|index| places[index]));
        pairs.filter(|&[first, second]| self.meet(first, second))
    }

    /// The segments whose chords cut across other parts of the boundary.
    pub fn too_coarse(&self) -> Vec<Segment> {
        let places: Vec<Place> = self.places().collect();
        let bulges: Vec<f64> = places.iter().map(|&place| self.bulge(place)).collect();
        let shelters = |index: usize, other: usize| {
            let ([a, b], ends) = (self.line(places[index]), self.ends(places[index]));
            self.ends(places[other]).iter().filter(|node| !ends.contains(node)).any(|&node| {
                let offset = self.nodes[node as usize].at - a;
                let along = offset.dot(b - a) / a.distance_squared(b);
                let height = (b - a).normalize_or_zero().perp_dot(offset) / bulges[index];
                (0.0..=BULGE_PARABOLA * along * (1.0 - along)).contains(&height)
            })
        };
        let mut coarse = Vec::new();
        for [first, second] in self.close_pairs(&places, |index| bulges[index].abs()) {
            let before = coarse.len();
            coarse.extend(
                [(first, second), (second, first)].into_iter().filter(|&(a, b)| shelters(a, b)).map(|pair| pair.0),
            );
            // Halving both of two tangent arcs would leave their chords crossed for ever.
            if coarse.len() == before && self.meet(places[first], places[second]) {
                coarse.push(if bulges[first].abs() >= bulges[second].abs() { first } else { second });
            }
        }
        coarse
            .into_iter()
            .filter(|&index| bulges[index] != 0.0)
            .filter_map(|index| self.segment(places[index]))
            .collect()
    }

    /// Whether some polygon has too few corners to hold anything.
    pub fn has_collapsed(&self) -> bool {
        self.polygons.iter().any(|polygon| polygon.len() < 3)
    }

    /// Triangulates after each `cut`, until that works or nothing is left to cut.
    ///
    /// Each try takes its links from the `allowance`, and half of that is left for other ways of cutting.
    pub fn untangle(&mut self, allowance: &mut usize, cut: impl Fn(&mut Self) -> bool) -> Option<Triangulation> {
        let reserve = *allowance / 2;
        while *allowance > reserve && cut(self) {
            *allowance = allowance.saturating_sub(self.link_count());
            mortice_parallel::checkpoint();
            if let Some(mesh) = self.triangulate() {
                return Some(mesh);
            }
        }
        None
    }

    /// The triangle that the start of a link makes with its two neighbours.
    fn ear(&self, (polygon, place): Place) -> [u32; 3] {
        let links = &self.polygons[polygon];
        [place + links.len() - 1, place, place + 1].map(|at| links[at % links.len()].node)
    }

    fn ear_points(&self, tip: Place) -> [DVec3; 3] {
        self.ear(tip).map(|node| self.nodes[node as usize].point)
    }

    fn is_ear_within(&self, tip: Place, height: f64) -> bool {
        let [a, b, c] = self.ear_points(tip);
        self.polygons[tip.0].len() >= 3
            && (b - a).cross(c - a).length() <= height * a.distance(b).max(b.distance(c)).max(c.distance(a))
    }

    fn cut_ear(&mut self, tip @ (polygon, place): Place) {
        let count = self.polygons[polygon].len();
        if count >= 3 {
            self.ears.push(self.ear(tip));
            self.polygons[polygon][(place + count - 1) % count].course = None;
            self.polygons[polygon].remove(place);
        }
    }

    /// Cuts off some ears that are within `height`, each time the one with the shortest base.
    ///
    /// This closes a curved sliver from its tips, where cutting only at its crossings would eat into one side.
    pub fn cut_shortest_ears(&mut self, height: f64) -> bool {
        let before = self.ears.len();
        for _ in 0..EARS_PER_ROUND {
            let base = |tip: Place| {
                let [a, _, c] = self.ear_points(tip);
                (a.distance_squared(c), tip)
            };
            let tips = self.places().filter(|&tip| self.is_ear_within(tip, height));
            let Some((_, tip)) = tips.map(base).min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            self.cut_ear(tip);
        }
        self.ears.len() > before
    }

    /// Cuts off the smallest ear at each place where the polygons cross, if one is within `height`.
    ///
    /// This is for loops that truly cross, since their edges are off the surface by more than the face is wide.
    pub fn cut_ears(&mut self, height: f64) -> bool {
        let next = |(polygon, place): Place| (polygon, (place + 1) % self.polygons[polygon].len());
        let size = |tip: &Place| {
            let [a, b, c] = self.ear_points(*tip);
            (b - a).cross(c - a).length() + EAR_LENGTH_WEIGHT * a.distance_squared(c)
        };
        let smallest = |tips: &mut dyn Iterator<Item = Place>| {
            tips.filter(|&tip| self.is_ear_within(tip, height)).min_by(|a, b| size(a).total_cmp(&size(b)))
        };
        let mut tips: Vec<Place> = self
            .crossings()
            .filter_map(|[first, second]| smallest(&mut [first, second, next(first), next(second)].into_iter()))
            .collect();
        if tips.is_empty() {
            tips.extend(smallest(&mut self.places()));
        }
        tips.sort_unstable();
        tips.dedup();
        tips.iter().rev().for_each(|&tip| self.cut_ear(tip));
        !tips.is_empty()
    }
}

type Plane = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The triangulation of distinct points and of links that do not cross, by a sweep.
fn swept(points: Vec<Point2<f64>>, links: &[[usize; 2]]) -> Option<Plane> {
    let (count, mut crosses) = (points.len(), false);
    let plane = Plane::try_bulk_load_cdt(points, links.to_vec(), |_| crosses = true).ok()?;
    (!crosses && plane.num_vertices() == count).then_some(plane)
}

/// The same, by inserting the points in their order.
fn inserted(points: Vec<Point2<f64>>, links: &[[usize; 2]]) -> Option<Plane> {
    let mut plane = Plane::new();
    for (index, point) in points.into_iter().enumerate() {
        plane.insert(point).ok().filter(|vertex| vertex.index() == index)?;
    }
    let mut links = links.iter().map(|link| link.map(FixedVertexHandle::from_index));
    links.all(|[from, to]| !plane.try_add_constraint(from, to).is_empty()).then_some(plane)
}
