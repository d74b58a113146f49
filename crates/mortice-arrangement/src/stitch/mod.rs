//! Stage 5: making the outlines agree with each other, exactly, before they are triangulated.
//!
//! An outline has only the vertices that it needs itself. Another may have a vertex in the middle of one of its edges,
//! and where sheets of the result touch, a vertex or an edge of one may lie anywhere on the other.
//!
//! It leaves polygons over one list of distinct exact vertices, none of which is in the middle of a searched edge.

pub(crate) mod vertices;

use mortice_mesh::{Bounds, Bvh, Groups};
use mortice_parallel::prelude::*;
use mortice_predicates::{Plane, Point, PreparedPlane, Projection, Sign};

use self::vertices::{Pin, Vertices};
use crate::Source;
use crate::cut::TriangleOutline;
use crate::intersect::Arrangement;

/// The kept part of a triangle, over the common vertices, with the constraints that its triangulation must respect.
pub(crate) struct ConstrainedPolygon {
    pub source: Source,
    pub view: Projection,
    /// Directed, counter-clockwise seen from outside the result.
    pub boundary: Vec<[u32; 2]>,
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

/// How two edges meet, other than at their ends.
enum EdgeContact<'a> {
    VertexOnEdge { edge: u32, vertex: u32 },
    Crossing { edges: [u32; 2], point: Box<Point<'a>> },
}

pub(crate) fn stitch<'a>(
    arrangement: &Arrangement<'a>,
    outlines: &[TriangleOutline<'a>],
    search: Search,
) -> (Vertices<'a>, Vec<ConstrainedPolygon>) {
    // A point is typically in three outlines.
    let points: usize = outlines.iter().map(|outline| outline.points.len()).sum();
    let (mut vertices, mut indices) = (Vertices::with_capacity(points / 3), Vec::new());
    let polygons = outlines.iter().map(|outline| {
        indices.clear();
        indices.extend(outline.points.iter().map(|point| vertices.index(point)));
        for &(point, vertex) in &outline.pins {
            vertices.pins[indices[point as usize] as usize] = Some(Pin { operand: outline.source.operand, vertex });
        }
        let boundary = outline.edges.iter().map(|(ends, _)| ends.map(|end| indices[end as usize])).collect();
        ConstrainedPolygon {
            source: outline.source,
            view: outline.view,
            boundary,
            touching_vertices: Vec::new(),
            touching_edges: Vec::new(),
        }
    });
    let mut polygons: Vec<ConstrainedPolygon> = polygons.collect();
    let edges = edges_to_search(vertices.points.len(), outlines, &polygons, search);
    // Where the only loose edges are those against untouched triangles, there is nothing to find.
    let is_pinned = |edge: &Edge| edge.ends.iter().all(|&end| vertices.pins[end as usize].is_some());
    let splits = if edges.iter().all(is_pinned) { Vec::new() } else { splits(&edges, &mut vertices) };
    let is_split = !splits.is_empty();
    let splits =
        Groups::new(vertices.points.len(), splits.iter().map(|&([low, high], split_at)| (low, [high, split_at])));
    if is_split {
        polygons.par_iter_mut().for_each(|polygon| polygon.boundary = split(&polygon.boundary, &splits));
    }
    if search == Search::Everything {
        add_touching(arrangement, &vertices.points, &mut polygons);
    }
    (vertices, polygons)
}

fn edges_to_search<'a>(
    vertices: usize,
    outlines: &[TriangleOutline<'a>],
    polygons: &[ConstrainedPolygon],
    search: Search,
) -> Vec<Edge<'a>> {
    let boundaries = polygons.iter().flat_map(|polygon| &polygon.boundary);
    let leaving = Groups::new(vertices, boundaries.map(|&[from, to]| (from, to)));
    let uses = |from: u32, to: u32| leaving[from].iter().filter(|&&end| end == to).count();
    let edges = outlines.par_iter().zip(polygons).flat_map_iter(|(outline, polygon)| {
        let wanted =
            polygon.boundary.iter().zip(&outline.edges).filter(|&(&[from, to], _)| match (search, uses(to, from)) {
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
fn splits<'a>(edges: &[Edge<'a>], vertices: &mut Vertices<'a>) -> Vec<([u32; 2], u32)> {
    let points = &vertices.points;
    let bvh = Bvh::new(edges.len(), |edge| Bounds::of(edges[edge].ends.map(|end| points[end as usize].position())));
    let edge_contacts =
        bvh.self_pairs(|a, b| Some(edge_contacts(edges, [a, b], points)).filter(|found| !found.is_empty()));
    let mut splits = Vec::new();
    for contact in edge_contacts.into_iter().flatten() {
        match contact {
            EdgeContact::VertexOnEdge { edge, vertex } => splits.push((edges[edge as usize].ends, vertex)),
            EdgeContact::Crossing { edges: pair, point } => {
                let vertex = vertices.index(&point);
                splits.extend(pair.map(|edge| (edges[edge as usize].ends, vertex)));
            }
        }
    }
    splits.par_sort_unstable();
    splits.dedup();
    let point = |vertex: u32| &vertices.points[vertex as usize];
    splits.par_chunk_by_mut(|a, b| a.0 == b.0).for_each(|splits| {
        let (axis, direction) = direction(splits[0].0.map(point));
        splits.sort_unstable_by(|a, b| (point(a.1).compare(point(b.1), axis) * direction).ordering());
    });
    splits
}

/// An axis along which two distinct points differ, and the sign of the step from the first to the second.
fn direction([from, to]: [&Point; 2]) -> (usize, Sign) {
    let longest = (to.position() - from.position()).abs().max_position();
    let mut steps = [longest, 0, 1, 2].into_iter().map(|axis| (axis, to.compare(from, axis)));
    steps.find(|step| step.1 != Sign::Zero).unwrap_or((0, Sign::Zero))
}

fn edge_contacts<'a>(edges: &[Edge<'a>], pair: [u32; 2], points: &[Point<'a>]) -> Vec<EdgeContact<'a>> {
    let [first, second] = pair.map(|edge| &edges[edge as usize]);
    let ends = |edge: &Edge| edge.ends.map(|end| &points[end as usize]);
    let is_surely_beside = |edge: &Edge, other: &Edge| {
        let free = other.ends.iter().filter(|end| !edge.ends.contains(end)).map(|&end| &points[end as usize]);
        edge.planes.iter().map(|plane| plane.prepared()).any(|prepared| {
            let mut sides = free.clone().map(|end| prepared.sure_side_of_box(end.position(), end.error()));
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
                && edge.planes.iter().all(|plane| plane.prepared().side(point) == Sign::Zero)
            {
                found.push(EdgeContact::VertexOnEdge { edge: index, vertex });
            }
        }
    }
    if found.is_empty() && !first.ends.iter().any(|end| second.ends.contains(end)) {
        let parting = |edge: &Edge<'a>, other: &Edge| {
            let [from, to] = ends(other);
            edge.planes.into_iter().map(Plane::prepared).find(|prepared| prepared.side(from).opposes(prepared.side(to)))
        };
        if let (Some(prepared), Some(_)) = (parting(second, first), parting(first, second)) {
            let point = Point::meeting([first.planes[0], first.planes[1], prepared.plane()]);
            if second.planes.iter().all(|plane| plane.prepared().side(&point) == Sign::Zero) {
                found.push(EdgeContact::Crossing { edges: pair, point: Box::new(point.rounded()) });
            }
        }
    }
    found
}

/// `splits` holds, for the lesser end of each edge, its other end and a vertex between the two.
fn split(boundary: &[[u32; 2]], splits: &Groups<[u32; 2]>) -> Vec<[u32; 2]> {
    let mut parts = Vec::with_capacity(boundary.len());
    for &[from, to] in boundary {
        let (mut start, high) = (from.min(to), from.max(to));
        for end in splits[start].iter().filter(|split_at| split_at[0] == high).map(|split_at| split_at[1]).chain([high])
        {
            parts.push(if from < to { [start, end] } else { [end, start] });
            start = end;
        }
    }
    parts
}

/// Gives each polygon the vertices and edges of the others that lie on its triangle.
fn add_touching(arrangement: &Arrangement, points: &[Point], polygons: &mut [ConstrainedPolygon]) {
    let bvh = Bvh::new(points.len(), |vertex| Bounds::of([points[vertex].position()]));
    // Where walls of several cells meet, all may run along an edge the same way.
    let boundaries = polygons.iter().flat_map(|polygon| &polygon.boundary);
    let rising = Groups::new(points.len(), boundaries.map(|&[from, to]| (from.min(to), from.max(to))));
    polygons.par_iter_mut().for_each_init(Vec::new, |near, polygon| {
        let mut own: Vec<u32> = polygon.boundary.iter().map(|edge| edge[0]).collect();
        own.sort_unstable();
        own.dedup();
        let corners = arrangement.operands[polygon.source.operand as usize].corners(polygon.source.triangle);
        let prepared = Plane::through(corners).prepared();
        let walls = [(0, 1), (1, 2), (2, 0)]
            .map(|(from, to)| Plane::wall([corners[from], corners[to]], polygon.view).prepared());
        let sure_side =
            |prepared: &PreparedPlane, point: &Point| prepared.sure_side_of_box(point.position(), point.error());
        near.clear();
        bvh.search(&Bounds::of(own.iter().map(|&vertex| points[vertex as usize].position())), near);
        near.retain(|vertex| {
            let point = &points[*vertex as usize];
            sure_side(&prepared, point) == Sign::Zero
                && walls.iter().all(|wall| sure_side(wall, point) != Sign::Negative)
                && own.binary_search(vertex).is_err()
                && prepared.side(point) == Sign::Zero
                && walls.iter().all(|wall| wall.side(point) != Sign::Negative)
        });
        polygon.touching_vertices.clone_from(near);
        own.append(near);
        own.sort_unstable();
        let mut boundary: Vec<[u32; 2]> =
            polygon.boundary.iter().map(|&[from, to]| [from.min(to), from.max(to)]).collect();
        boundary.sort_unstable();
        for &from in &own {
            let edges = rising[from].iter().filter(|&to| own.binary_search(to).is_ok());
            polygon
                .touching_edges
                .extend(edges.map(|&to| [from, to]).filter(|edge| boundary.binary_search(edge).is_err()));
        }
    });
}
