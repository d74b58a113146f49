//! Constrained triangulation of exact points within a triangle.
//!
//! Every orientation is exact, so the triangulation is always valid. The Delaunay test only improves its shape, and
//! works on rounded positions. Constraints go in by flips, as in Sloan, "A fast algorithm for generating constrained
//! Delaunay triangulations", 1993.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};
use mortice_predicates::{Point, Projection, Sign};

use crate::NONE;
use crate::stitch::ConstrainedPolygon;

/// The vertex outside the triangle, which closes the triangulation so that every half-edge has a twin.
const GHOST: u32 = 3;

/// Among this few points every walk is short, and sorting would cost more than it saves.
const MOST_UNSORTED: usize = 32;

#[derive(Clone, Copy)]
struct HalfEdge {
    from: u32,
    twin: u32,
    /// How much more the polygon covers to the left than to the right.
    weight: i8,
    is_fixed: bool,
}

/// Half-edges come three to a triangle, counter-clockwise.
#[derive(Default)]
struct Triangulation<'p> {
    points: Vec<&'p Point<'p>>,
    edges: Vec<HalfEdge>,
    /// A half-edge that leaves each vertex.
    leaving: Vec<u32>,
    /// Edges to test against the Delaunay condition.
    doubtful: Vec<u32>,
}

fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

/// The triangles of a polygon within the triangle with these `corners`, or `None` if its edges cross or do not close.
pub(crate) fn triangulate(
    polygon: &ConstrainedPolygon,
    corners: [DVec3; 3],
    points: &[Point],
) -> Option<Vec<[u32; 3]>> {
    let mut vertices: Vec<u32> =
        polygon.boundary.iter().map(|edge| edge[0]).chain(polygon.touching_vertices.iter().copied()).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let corners = corners.map(Point::at);
    let mut mesh = Mesher { view: polygon.view, state: Triangulation::around(&corners, vertices.len()) };
    let (mut local, mut global) = (vec![NONE; vertices.len()], vec![NONE; vertices.len() + 4]);
    let mut last = 0;
    for index in insertion_order(&vertices, points, polygon.view) {
        last = mesh.insert(&points[vertices[index] as usize], last)?;
        (local[index], global[last as usize]) = (last, vertices[index]);
    }
    let local = |vertex: u32| Some(local[vertices.binary_search(&vertex).ok()?]);
    for (edges, weight) in [(&polygon.boundary, 1), (&polygon.touching_edges, 0)] {
        for &[from, to] in edges {
            mesh.constrain(local(from)?, local(to)?, weight)?;
        }
    }
    mesh.legalize();
    let triangles: Vec<_> =
        mesh.state.covered().into_iter().map(|corners| corners.map(|vertex| global[vertex as usize])).collect();
    (!triangles.as_flattened().contains(&NONE)).then_some(triangles)
}

/// Rounds of growing size, each sorted along a space-filling curve, keep both walks and flips short.
fn insertion_order(vertices: &[u32], points: &[Point], view: Projection) -> Vec<usize> {
    let mut order: Vec<usize> = (0..vertices.len()).collect();
    if vertices.len() > MOST_UNSORTED {
        let seen = |index: usize| view.apply(points[vertices[index] as usize].position());
        let (min, max) = order
            .iter()
            .fold((DVec2::MAX, DVec2::MIN), |(min, max), &index| (min.min(seen(index)), max.max(seen(index))));
        order.sort_by_cached_key(|&index| {
            // A Morton code, of 16 bits for each axis.
            let cell = ((seen(index) - min) / (max - min).max_element() * 65535.0).as_uvec2();
            let code = (0..16)
                .fold(0, |code, bit| code | (cell.x >> bit & 1) << (2 * bit) | (cell.y >> bit & 1) << (2 * bit + 1));
            // Fibonacci hashing deals the points into rounds, each about four times as large as the one before.
            (std::cmp::Reverse((index as u32).wrapping_mul(0x9e37_79b9).leading_zeros() / 2), code)
        });
    }
    order
}

impl<'p> Triangulation<'p> {
    fn around([a, b, c]: &'p [Point<'p>; 3], count: usize) -> Self {
        // The start and the twin of each half-edge: the triangle, then the ghost triangle on each of its sides.
        let sides = [(0, 3), (1, 6), (2, 9), (1, 0), (0, 11), (3, 7), (2, 1), (1, 5), (3, 10), (0, 2), (2, 8), (3, 4)];
        let mut edges = Vec::with_capacity(12 + 6 * count);
        edges.extend(sides.map(|(from, twin)| HalfEdge { from, twin, weight: 0, is_fixed: false }));
        Self { points: vec![a, b, c, a], edges, leaving: vec![0, 1, 2, 5], doubtful: Vec::new() }
    }

    fn from(&self, edge: u32) -> u32 {
        self.edges[edge as usize].from
    }

    fn twin(&self, edge: u32) -> u32 {
        self.edges[edge as usize].twin
    }

    /// The ends of an edge, then the vertices to its left and to its right.
    fn quad(&self, edge: u32) -> [u32; 4] {
        [self.from(edge), self.from(next(edge)), self.from(previous(edge)), self.from(previous(self.twin(edge)))]
    }

    /// The half-edges that leave a vertex.
    fn spokes(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let first = self.leaving[vertex as usize];
        std::iter::successors(Some(first), move |&edge| Some(self.twin(previous(edge))).filter(|&edge| edge != first))
    }

    fn find(&self, from: u32, to: u32) -> Option<u32> {
        self.spokes(from).find(|&edge| self.from(next(edge)) == to)
    }

    fn place(&mut self, index: u32, edge: HalfEdge) {
        self.edges[index as usize] = edge;
        self.leaving[edge.from as usize] = index;
    }

    /// Moves an edge of a cavity's boundary to a new index.
    fn relink(&mut self, index: u32, edge: HalfEdge) {
        self.place(index, edge);
        self.edges[edge.twin as usize].twin = index;
        self.doubtful.push(index);
    }

    /// Replaces the triangles that the half-edges of `cavity` belong to by a fan around a new vertex.
    fn fan<const N: usize>(&mut self, point: &'p Point<'p>, cavity: [u32; N]) -> u32 {
        let (vertex, end) = (self.points.len() as u32, self.edges.len() as u32);
        self.points.push(point);
        self.leaving.push(NONE);
        let sides = cavity.map(|edge| self.edges[edge as usize]);
        self.edges.extend([sides[0]; 6]);
        let slots = [end, end + 3, cavity[0] / 3 * 3, cavity[N - 1] / 3 * 3];
        for (index, side) in sides.into_iter().enumerate() {
            let (after, before) = ((index + 1) % N, (index + N - 1) % N);
            let spoke = |from, twin| HalfEdge { from, twin, weight: 0, is_fixed: false };
            self.place(slots[index] + 1, spoke(sides[after].from, slots[after] + 2));
            self.place(slots[index] + 2, spoke(vertex, slots[before] + 1));
            self.relink(slots[index], side);
        }
        vertex
    }

    fn flip(&mut self, edge: u32) {
        let (twin, [_, _, left, right]) = (self.twin(edge), self.quad(edge));
        let cavity = [next(edge), previous(edge), next(twin), previous(twin)].map(|side| self.edges[side as usize]);
        self.place(edge, HalfEdge { from: right, twin, weight: 0, is_fixed: false });
        self.place(twin, HalfEdge { from: left, twin: edge, weight: 0, is_fixed: false });
        for (index, side) in [previous(twin), next(edge), previous(edge), next(twin)].into_iter().zip(cavity) {
            self.relink(index, side);
        }
    }

    /// The triangles that the polygon covers, turned over where it covers them negatively.
    fn covered(&self) -> Vec<[u32; 3]> {
        let (mut is_seen, mut triangles) = (vec![false; self.edges.len() / 3], Vec::new());
        let mut stack = vec![(self.leaving[GHOST as usize], 0)];
        while let Some((edge, cover)) = stack.pop() {
            if std::mem::replace(&mut is_seen[edge as usize / 3], true) {
                continue;
            }
            let sides = [edge, next(edge), previous(edge)].map(|side| self.edges[side as usize]);
            let [a, b, c] = sides.map(|side| side.from);
            if cover != 0 {
                triangles.push(if cover > 0 { [a, b, c] } else { [a, c, b] });
            }
            stack.extend(sides.map(|side| (side.twin, cover - i32::from(side.weight))));
        }
        triangles
    }
}

/// The geometric half of the work.
struct Mesher<'p> {
    view: Projection,
    state: Triangulation<'p>,
}

impl<'p> Mesher<'p> {
    fn turn(&self, a: u32, b: u32, c: u32) -> Sign {
        Point::turn([a, b, c].map(|vertex| self.state.points[vertex as usize]), self.view)
    }

    /// Walks to a point from the vertex `near`, and returns the vertex that it becomes.
    fn insert(&mut self, point: &'p Point<'p>, near: u32) -> Option<u32> {
        let state = &self.state;
        if let Some(corner) = state.points[..3].iter().position(|corner| corner.coincides(point)) {
            return Some(corner as u32);
        }
        let is_real = |edge: &u32| !state.quad(*edge)[..3].contains(&GHOST);
        let (mut edge, mut dice) = (state.spokes(near).find(is_real)?, near);
        let on_edge = 'walk: loop {
            // A walk that tries the sides in a fixed order can circle for ever. A linear congruential generator
            // varies it, and gives the same walk on every run.
            dice = dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let sides =
                if dice >> 31 == 0 { [next(edge), previous(edge), edge] } else { [previous(edge), next(edge), edge] };
            let mut on_edge = None;
            for side in sides {
                let [from, to] = [side, next(side)].map(|edge| state.points[state.from(edge) as usize]);
                match Point::turn([from, to, point], self.view) {
                    Sign::Positive => {}
                    Sign::Zero => on_edge = Some(side),
                    Sign::Negative => {
                        edge = Some(state.twin(side)).filter(is_real)?;
                        continue 'walk;
                    }
                }
            }
            break on_edge;
        };
        let vertex = match on_edge.map(|side| (side, state.twin(side))) {
            Some((side, twin)) => self.state.fan(point, [next(side), previous(side), next(twin), previous(twin)]),
            None => self.state.fan(point, [edge, next(edge), previous(edge)]),
        };
        self.legalize();
        Some(vertex)
    }

    fn is_flippable(&self, edge: u32) -> bool {
        let [from, to, left, right] = self.state.quad(edge);
        self.turn(right, left, from) == Sign::Positive && self.turn(left, right, to) == Sign::Positive
    }

    fn legalize(&mut self) {
        while let Some(edge) = self.state.doubtful.pop() {
            let quad = self.state.quad(edge);
            if !self.state.edges[edge as usize].is_fixed
                && !quad.contains(&GHOST)
                && is_surely_in_circle(
                    quad.map(|vertex| self.view.apply(self.state.points[vertex as usize].position())),
                )
                && self.is_flippable(edge)
            {
                self.state.flip(edge);
            }
        }
    }

    fn constrain(&mut self, from: u32, to: u32, weight: i8) -> Option<()> {
        let edge = match self.state.find(from, to) {
            Some(edge) => edge,
            None => {
                let mut crossed = self.crossed_edges(from, to)?;
                while let Some([right, left]) = crossed.pop_front() {
                    let edge = self.state.find(right, left)?;
                    if !self.is_flippable(edge) {
                        crossed.push_back([right, left]);
                        continue;
                    }
                    let [_, _, a, b] = self.state.quad(edge);
                    self.state.flip(edge);
                    self.state.doubtful.push(edge);
                    let is_free = |vertex| vertex != from && vertex != to;
                    if is_free(a) && is_free(b) && self.turn(from, to, a).opposes(self.turn(from, to, b)) {
                        crossed.push_back([a, b]);
                    }
                }
                self.state.find(from, to)?
            }
        };
        for (edge, weight) in [(edge, weight), (self.state.twin(edge), -weight)] {
            let edge = &mut self.state.edges[edge as usize];
            (edge.weight, edge.is_fixed) = (edge.weight + weight, true);
        }
        Some(())
    }

    /// The edges that a segment crosses, or `None` if it runs into a vertex or a constraint.
    fn crossed_edges(&self, from: u32, to: u32) -> Option<VecDeque<[u32; 2]>> {
        let state = &self.state;
        let mut edge = state.spokes(from).map(next).find(|&far| {
            let [right, left, ..] = state.quad(far);
            ![right, left].contains(&GHOST)
                && self.turn(from, to, right) == Sign::Negative
                && self.turn(from, to, left) == Sign::Positive
        })?;
        let mut crossed = VecDeque::new();
        loop {
            let [right, left, _, beyond] = state.quad(edge);
            if state.edges[edge as usize].is_fixed || beyond == GHOST {
                return None;
            }
            crossed.push_back([right, left]);
            if beyond == to {
                return Some(crossed);
            }
            edge = match self.turn(from, to, beyond) {
                Sign::Positive => next(state.twin(edge)),
                Sign::Negative => previous(state.twin(edge)),
                Sign::Zero => return None,
            };
        }
    }
}

/// Whether the last point is in the circle through the others. A sure answer makes flipping end.
fn is_surely_in_circle([a, b, c, d]: [DVec2; 4]) -> bool {
    let (a, b, c) = (a - d, b - d, c - d);
    let (mut value, mut size) = (0.0, 0.0);
    for (lifted, u, v) in [(a, b, c), (b, c, a), (c, a, b)] {
        value += lifted.length_squared() * u.perp_dot(v);
        size += lifted.length_squared() * ((u.x * v.y).abs() + (u.y * v.x).abs());
    }
    // Shewchuk's bound for this determinant is just over five epsilons. The least normal number covers underflow.
    value > 8.0 * f64::EPSILON * size + f64::MIN_POSITIVE
}
