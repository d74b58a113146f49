//! Finds the edges and vertices of a result on the operands' faces that the faces around them came from.

use glam::DVec3;
use mortice_brep::{Body, Edge, EdgeId, FaceId, VertexId};
use mortice_geom::{Bounds, Interval};
use mortice_parallel::prelude::*;
use mortice_ssi::curve_intersections;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Change, Entity, Link};
use crate::margins::DRIFT_FACTOR;
use crate::outcome::Origin;
use crate::query::sample::ODD_FRACTION;
use crate::query::{FaceIndex, Faces};

/// Where a stretch of an edge is compared with another edge. One that only touches it is not near at all three.
const FRACTIONS: [f64; 3] = [0.17, ODD_FRACTION, 0.83];

pub(super) fn links(operands: &[&Body], result: &Body, origins: &[Vec<Origin>], tolerance: f64) -> Vec<Link> {
    let used: FxHashSet<usize> = origins.iter().flatten().map(|origin| origin.operand).collect();
    let index = |operand: usize| FaceIndex::new(operands[operand].faces(), operands[operand].edges(), tolerance);
    let indices = used.into_iter().map(|operand| (operand, index(operand))).collect();
    let tracer = Tracer { operands, indices, result, origins, tolerance };

    let faces_by_edge = result.faces_by_edge();
    let mut faces_by_vertex = vec![Vec::new(); result.vertices().len()];
    for (edge, faces) in result.edges().iter().zip(&faces_by_edge) {
        edge.vertices.iter().for_each(|vertex| faces_by_vertex[vertex.index()].extend(faces));
    }
    let of_vertices = faces_by_vertex.par_iter().enumerate();
    let mut links: Vec<Link> =
        of_vertices.flat_map_iter(|(at, faces)| tracer.vertex(VertexId::new(at), faces)).collect();
    let of_edges = faces_by_edge.par_iter().enumerate();
    links.extend(of_edges.flat_map_iter(|(at, faces)| tracer.edge(EdgeId::new(at), faces)).collect::<Vec<_>>());
    for (face, origins) in (0..).map(FaceId::new).zip(origins) {
        links.extend(origins.iter().map(|origin| link(origin.operand, origin.face, Change::Modified, face)));
    }
    mark_kept(&mut links, operands, result);
    links
}

fn link(operand: usize, input: impl Into<Entity>, change: Change, output: impl Into<Entity>) -> Link {
    Link { operand, input: input.into(), change, output: output.into() }
}

struct Tracer<'a> {
    operands: &'a [&'a Body],
    indices: FxHashMap<usize, FaceIndex>,
    result: &'a Body,
    origins: &'a [Vec<Origin>],
    tolerance: f64,
}

impl Tracer<'_> {
    /// A vertex is one of the operands', or else arose on the edge or face of lowest dimension that each has there.
    fn vertex(&self, id: VertexId, faces: &[FaceId]) -> Vec<Link> {
        let (vertex, origins) = (self.result.vertices()[id], self.origins_of(faces));
        let (mut kept, mut generated) = (Vec::new(), Vec::new());
        for origins in origins.chunk_by(|a, b| a.operand == b.operand) {
            let (operand, body) = (origins[0].operand, self.operands[origins[0].operand]);
            let near = self.edges_near(origins, Bounds::around(vertex.point, self.drift(vertex.tolerance)));
            let ends = near.iter().flat_map(|&(_, edge)| body.edges()[edge].vertices);
            let apart = |end: VertexId| body.vertices()[end].point.distance(vertex.point);
            let same = ends.filter(|&end| apart(end) <= self.drift(vertex.tolerance + body.vertices()[end].tolerance));
            kept.extend(
                same.min_by(|&a, &b| apart(a).total_cmp(&apart(b))).map(|end| link(operand, end, Change::Kept, id)),
            );

            let through =
                near.iter().filter(|near| self.is_on_edge(vertex.point, vertex.tolerance, &body.edges()[near.1]));
            let mut inputs: Vec<Entity> = through.map(|near| near.1.into()).collect();
            if inputs.is_empty() {
                inputs.extend(
                    self.holding(origins, &[vertex.point], vertex.tolerance).map(|origin| Entity::Face(origin.face)),
                );
            }
            generated.extend(inputs.into_iter().map(|input| link(operand, input, Change::Generated, id)));
        }
        if kept.is_empty() { generated } else { kept }
    }

    /// An edge runs along edges of the operands, or else arose within their faces.
    fn edge(&self, id: EdgeId, faces: &[FaceId]) -> Vec<Link> {
        let (edge, origins) = (&self.result.edges()[id], self.origins_of(faces));
        let near = self.edges_near(&origins, edge.bounds().widened(self.drift(edge.tolerance)));
        let input = |&(operand, edge): &(usize, EdgeId)| &self.operands[operand].edges()[edge];
        let along = near.iter().filter(|near| self.overlap(edge, input(near)));
        let mut links: Vec<Link> = along.map(|&(operand, input)| link(operand, input, Change::Modified, id)).collect();
        if links.is_empty() {
            // Faces that were merged each hold a stretch of it, which ends where it passes one of their edges.
            let crossings = near.iter().map(input).flat_map(|other| {
                let drift = self.drift(edge.tolerance + other.tolerance);
                curve_intersections([edge.curve(), other.curve()], [edge.chords(), other.chords()], drift)
            });
            let stretches = self.stretches(edge, crossings.map(|[t, _]| t));
            let points: Vec<DVec3> = stretches.iter().map(|range| edge.curve().point(range.at(ODD_FRACTION))).collect();
            for &face in faces {
                let holding = self.holding(&self.origins[face.index()], &points, edge.tolerance);
                links.extend(holding.map(|origin| link(origin.operand, origin.face, Change::Generated, id)));
            }
        }
        links
    }

    /// Whether some stretch of `edge` runs along `other`.
    fn overlap(&self, edge: &Edge, other: &Edge) -> bool {
        let drift = self.drift(edge.tolerance + other.tolerance);
        let ends = [0.0, 1.0].into_iter().filter_map(|end| edge.project_within(other.point_at(end), drift));
        let is_along = |range: &Interval| {
            FRACTIONS.into_iter().all(|at| self.is_on_edge(edge.curve().point(range.at(at)), edge.tolerance, other))
        };
        self.stretches(edge, ends.map(|end| end.0)).iter().any(is_along)
    }

    /// The parts of `edge` between these parameters, without those that are too short to tell from a point.
    fn stretches(&self, edge: &Edge, cuts: impl Iterator<Item = f64>) -> Vec<Interval> {
        let mut cuts: Vec<f64> = cuts.chain([edge.range().start, edge.range().end]).collect();
        cuts.sort_by(f64::total_cmp);
        let gap =
            edge.vertices.map(|end| self.result.vertices()[end].tolerance).into_iter().fold(edge.tolerance, f64::max);
        let is_long = |range: &Interval| {
            edge.curve().point(range.start).distance(edge.curve().point(range.middle())) > self.drift(gap)
        };
        let long: Vec<Interval> = cuts.windows(2).map(|ends| Interval::new(ends[0], ends[1])).filter(is_long).collect();
        if long.is_empty() { vec![edge.range()] } else { long }
    }

    /// Those of the `origins` that hold one of the `points`. Some must, so all are named if none is seen to.
    fn holding<'a>(&self, origins: &'a [Origin], points: &[DVec3], gap: f64) -> impl Iterator<Item = &'a Origin> {
        let holds = |origin: &&Origin| {
            let faces = self.faces(origin.operand);
            let foot = |&point: &DVec3| {
                faces.foot_within(origin.face, point, self.drift(gap + faces.index.gaps[origin.face.index()]))
            };
            points.iter().filter_map(foot).any(|uv| faces.contains(origin.face, uv))
        };
        let found: Vec<&Origin> = origins.iter().filter(|_| origins.len() > 1).filter(holds).collect();
        if found.is_empty() { origins.iter().collect() } else { found }.into_iter()
    }

    fn is_on_edge(&self, point: DVec3, gap: f64, edge: &Edge) -> bool {
        edge.project_within(point, self.drift(gap + edge.tolerance)).is_some()
    }

    /// How far a Boolean may have moved something with this gap.
    fn drift(&self, gap: f64) -> f64 {
        DRIFT_FACTOR * (self.tolerance + gap)
    }

    /// The operands' faces that these came from, in order.
    fn origins_of(&self, faces: &[FaceId]) -> Vec<Origin> {
        let mut origins: Vec<Origin> = faces.iter().flat_map(|face| &self.origins[face.index()]).copied().collect();
        origins.sort_unstable();
        origins.dedup();
        origins
    }

    /// The edges of these faces that may enter `bounds`, each with its operand.
    fn edges_near(&self, origins: &[Origin], bounds: Bounds) -> Vec<(usize, EdgeId)> {
        let of = |&Origin { operand, face }: &Origin| {
            self.faces(operand).edges_near(face, bounds).into_iter().map(move |edge| (operand, edge))
        };
        let mut edges: Vec<_> = origins.iter().flat_map(of).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    fn faces(&self, operand: usize) -> Faces<'_> {
        let body = self.operands[operand];
        Faces { faces: body.faces(), edges: body.edges(), index: &self.indices[&operand] }
    }
}

/// An edge or a face is kept if it has one image, and the boundary of that is just what was kept of its own.
fn mark_kept(links: &mut [Link], operands: &[&Body], result: &Body) {
    let mut images = FxHashMap::<(usize, Entity), usize>::default();
    for link in links.iter().filter(|link| link.change == Change::Modified) {
        *images.entry((link.operand, link.input)).or_default() += 1;
    }
    // Vertices come first and faces last, so the boundary of each is settled before it.
    let mut kept = FxHashMap::<(usize, Entity), Entity>::default();
    for link in links {
        if link.change == Change::Modified && images[&(link.operand, link.input)] == 1 {
            let own = boundary(operands[link.operand], link.input).into_iter();
            let own: Option<FxHashSet<Entity>> = own.map(|part| kept.get(&(link.operand, part)).copied()).collect();
            if own == Some(boundary(result, link.output)) {
                link.change = Change::Kept;
            }
        }
        kept.extend((link.change == Change::Kept).then_some(((link.operand, link.input), link.output)));
    }
}

fn boundary(body: &Body, entity: Entity) -> FxHashSet<Entity> {
    match entity {
        Entity::Face(face) => body.faces()[face].coedges().map(|coedge| coedge.edge.into()).collect(),
        Entity::Edge(edge) => body.edges()[edge].vertices.into_iter().map(Entity::from).collect(),
        Entity::Vertex(_) => FxHashSet::default(),
    }
}
