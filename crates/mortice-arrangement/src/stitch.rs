//! Making the outlines agree with each other, exactly, before they are triangulated.
//!
//! An outline has only the vertices that it needs itself. Another may have a vertex in the middle of one of its edges,
//! and where sheets of the result touch, a vertex or an edge of one may lie anywhere on the other.

use mortice_mesh::{Bounds, Bvh, Groups};
use mortice_parallel::prelude::*;
use mortice_predicates::{Gauge, Plane, Point, Projection, Sign};

use crate::Source;
use crate::arrangement::Arrangement;
use crate::face::Outline;
use crate::vertices::{Pin, Vertices};

/// The kept part of a triangle, over the common vertices.
pub(crate) struct Piece {
    pub source: Source,
    pub view: Projection,
    /// Directed, counter-clockwise seen from outside the result.
    pub rim: Vec<[u32; 2]>,
    /// Further vertices on the triangle, where other sheets may touch it.
    pub touching_vertices: Vec<u32>,
    pub touching_edges: Vec<[u32; 2]>,
}

/// How much is searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    /// Only edges without a twin: enough for operands in general position.
    LooseEdges,
    Everything,
}

/// An undirected edge, the lesser vertex first, and two planes that meet in it.
struct Edge<'a> {
    ends: [u32; 2],
    planes: [Plane<'a>; 2],
}

enum Meeting<'a> {
    VertexInEdge { edge: u32, vertex: u32 },
    Crossing { edges: [u32; 2], point: Box<Point<'a>> },
}

pub(crate) fn stitch<'a>(
    arrangement: &Arrangement<'a>,
    outlines: &[Outline<'a>],
    search: Search,
) -> (Vertices<'a>, Vec<Piece>) {
    // A point is typically in three outlines.
    let points: usize = outlines.iter().map(|outline| outline.points.len()).sum();
    let (mut vertices, mut indices) = (Vertices::with_capacity(points / 3), Vec::new());
    let pieces = outlines.iter().map(|outline| {
        indices.clear();
        indices.extend(outline.points.iter().map(|point| vertices.index(point)));
        for &(point, vertex) in &outline.pins {
            vertices.pins[indices[point as usize] as usize] = Some(Pin { operand: outline.source.operand, vertex });
        }
        let rim = outline.edges.iter().map(|(ends, _)| ends.map(|end| indices[end as usize])).collect();
        Piece {
            source: outline.source,
            view: outline.view,
            rim,
            touching_vertices: Vec::new(),
            touching_edges: Vec::new(),
        }
    });
    let mut pieces: Vec<Piece> = pieces.collect();
    let edges = edges_to_search(vertices.points.len(), outlines, &pieces, search);
    // Where the only loose edges are those against untouched triangles, there is nothing to find.
    let is_pinned = |edge: &Edge| edge.ends.iter().all(|&end| vertices.pins[end as usize].is_some());
    let stops = if edges.iter().all(is_pinned) { Vec::new() } else { stops(&edges, &mut vertices) };
    let is_split = !stops.is_empty();
    let stops = Groups::new(vertices.points.len(), stops.iter().map(|&([low, high], stop)| (low, [high, stop])));
    if is_split {
        pieces.par_iter_mut().for_each(|piece| piece.rim = split(&piece.rim, &stops));
    }
    if search == Search::Everything {
        add_touching(arrangement, &vertices.points, &mut pieces);
    }
    (vertices, pieces)
}

fn edges_to_search<'a>(vertices: usize, outlines: &[Outline<'a>], pieces: &[Piece], search: Search) -> Vec<Edge<'a>> {
    let rims = pieces.iter().flat_map(|piece| &piece.rim);
    let leaving = Groups::new(vertices, rims.map(|&[from, to]| (from, to)));
    let uses = |from: u32, to: u32| leaving[from].iter().filter(|&&end| end == to).count();
    let edges = outlines.par_iter().zip(pieces).flat_map_iter(|(outline, piece)| {
        let wanted = piece.rim.iter().zip(&outline.edges).filter(|&(&[from, to], _)| match (search, uses(to, from)) {
            (Search::Everything, twins) => from < to || twins == 0,
            (Search::LooseEdges, twins) => twins != uses(from, to),
        });
        wanted.map(|(&[from, to], &(_, plane))| Edge {
            ends: [from.min(to), from.max(to)],
            planes: [plane, outline.plane],
        })
    });
    let mut edges: Vec<Edge> = edges.collect();
    edges.par_sort_by_key(|edge| edge.ends);
    edges.dedup_by_key(|edge| edge.ends);
    edges
}

/// The vertices in the middle of edges, in order along each. Edges that cross get a new one.
fn stops<'a>(edges: &[Edge<'a>], vertices: &mut Vertices<'a>) -> Vec<([u32; 2], u32)> {
    let points = &vertices.points;
    let bvh = Bvh::new(edges.len(), |edge| Bounds::of(edges[edge].ends.map(|end| points[end as usize].position())));
    let meetings = bvh.self_pairs(|a, b| Some(meetings(edges, [a, b], points)).filter(|found| !found.is_empty()));
    let mut stops = Vec::new();
    for meeting in meetings.into_iter().flatten() {
        match meeting {
            Meeting::VertexInEdge { edge, vertex } => stops.push((edges[edge as usize].ends, vertex)),
            Meeting::Crossing { edges: pair, point } => {
                let vertex = vertices.index(&point);
                stops.extend(pair.map(|edge| (edges[edge as usize].ends, vertex)));
            }
        }
    }
    stops.par_sort_unstable();
    stops.dedup();
    let point = |vertex: u32| &vertices.points[vertex as usize];
    stops.par_chunk_by_mut(|a, b| a.0 == b.0).for_each(|stops| {
        let (axis, direction) = direction(stops[0].0.map(point));
        stops.sort_unstable_by(|a, b| (point(a.1).compare(point(b.1), axis) * direction).ordering());
    });
    stops
}

/// An axis along which two distinct points differ, and the sign of the step from the first to the second.
fn direction([from, to]: [&Point; 2]) -> (usize, Sign) {
    let longest = (to.position() - from.position()).abs().max_position();
    let mut steps = [longest, 0, 1, 2].into_iter().map(|axis| (axis, to.compare(from, axis)));
    steps.find(|step| step.1 != Sign::Zero).unwrap_or((0, Sign::Zero))
}

fn meetings<'a>(edges: &[Edge<'a>], pair: [u32; 2], points: &[Point<'a>]) -> Vec<Meeting<'a>> {
    let [first, second] = pair.map(|edge| &edges[edge as usize]);
    let ends = |edge: &Edge| edge.ends.map(|end| &points[end as usize]);
    let is_surely_beside = |edge: &Edge, other: &Edge| {
        let free = other.ends.iter().filter(|end| !edge.ends.contains(end)).map(|&end| &points[end as usize]);
        edge.planes.iter().map(|plane| plane.gauge()).any(|gauge| {
            let mut sides = free.clone().map(|end| gauge.sure_side_of_box(end.position(), end.error()));
            sides.next().is_some_and(|side| side != Sign::Zero && sides.all(|other| other == side))
        })
    };
    if is_surely_beside(first, second) || is_surely_beside(second, first) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (index, edge, other) in [(pair[0], first, second), (pair[1], second, first)] {
        let ([from, to], (axis, _)) = (ends(edge), direction(ends(edge)));
        for vertex in other.ends.into_iter().filter(|end| !edge.ends.contains(end)) {
            let point = &points[vertex as usize];
            if point.compare(from, axis).opposes(point.compare(to, axis))
                && edge.planes.iter().all(|plane| plane.gauge().side(point) == Sign::Zero)
            {
                found.push(Meeting::VertexInEdge { edge: index, vertex });
            }
        }
    }
    if found.is_empty() && !first.ends.iter().any(|end| second.ends.contains(end)) {
        let parting = |edge: &Edge<'a>, other: &Edge| {
            let [from, to] = ends(other);
            edge.planes.into_iter().map(Plane::gauge).find(|gauge| gauge.side(from).opposes(gauge.side(to)))
        };
        if let (Some(gauge), Some(_)) = (parting(second, first), parting(first, second)) {
            let point = Point::meeting([first.planes[0], first.planes[1], gauge.plane()]);
            if second.planes.iter().all(|plane| plane.gauge().side(&point) == Sign::Zero) {
                found.push(Meeting::Crossing { edges: pair, point: Box::new(point.rounded()) });
            }
        }
    }
    found
}

/// `stops` holds, for the lesser end of each edge, its other end and a vertex between the two.
fn split(rim: &[[u32; 2]], stops: &Groups<[u32; 2]>) -> Vec<[u32; 2]> {
    let mut parts = Vec::with_capacity(rim.len());
    for &[from, to] in rim {
        let (mut start, high) = (from.min(to), from.max(to));
        for end in stops[start].iter().filter(|stop| stop[0] == high).map(|stop| stop[1]).chain([high]) {
            parts.push(if from < to { [start, end] } else { [end, start] });
            start = end;
        }
    }
    parts
}

/// Gives each piece the vertices and edges of the others that lie on its triangle.
fn add_touching(arrangement: &Arrangement, points: &[Point], pieces: &mut [Piece]) {
    let bvh = Bvh::new(points.len(), |vertex| Bounds::of([points[vertex].position()]));
    // Where walls of several cells meet, all may run along an edge the same way.
    let rims = pieces.iter().flat_map(|piece| &piece.rim);
    let rising = Groups::new(points.len(), rims.map(|&[from, to]| (from.min(to), from.max(to))));
    pieces.par_iter_mut().for_each_init(Vec::new, |near, piece| {
        let mut own: Vec<u32> = piece.rim.iter().map(|edge| edge[0]).collect();
        own.sort_unstable();
        own.dedup();
        let corners = arrangement.operands[piece.source.operand as usize].corners(piece.source.triangle);
        let gauge = Plane::through(corners).gauge();
        let walls =
            [(0, 1), (1, 2), (2, 0)].map(|(from, to)| Plane::wall([corners[from], corners[to]], piece.view).gauge());
        let sure_side = |gauge: &Gauge, point: &Point| gauge.sure_side_of_box(point.position(), point.error());
        near.clear();
        bvh.search(&Bounds::of(own.iter().map(|&vertex| points[vertex as usize].position())), near);
        near.retain(|vertex| {
            let point = &points[*vertex as usize];
            sure_side(&gauge, point) == Sign::Zero
                && walls.iter().all(|wall| sure_side(wall, point) != Sign::Negative)
                && own.binary_search(vertex).is_err()
                && gauge.side(point) == Sign::Zero
                && walls.iter().all(|wall| wall.side(point) != Sign::Negative)
        });
        piece.touching_vertices.clone_from(near);
        own.append(near);
        own.sort_unstable();
        let mut rim: Vec<[u32; 2]> = piece.rim.iter().map(|&[from, to]| [from.min(to), from.max(to)]).collect();
        rim.sort_unstable();
        for &from in &own {
            let edges = rising[from].iter().filter(|&to| own.binary_search(to).is_ok());
            piece.touching_edges.extend(edges.map(|&to| [from, to]).filter(|edge| rim.binary_search(edge).is_err()));
        }
    });
}
