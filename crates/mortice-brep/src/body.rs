//! A set of solids with everything that they are made of.

mod primitives;
mod transform;

use std::sync::OnceLock;

use mortice_geom::numeric::BETWEEN_SAMPLES;
use mortice_geom::{Bounds, Surface};
use mortice_parallel::prelude::*;
pub use primitives::PrimitiveError;

use crate::{Colour, Edge, EdgeId, Face, FaceId, Label, Vertex, VertexId};

/// The fewest faces or edges that a thread is handed at once. Most take microseconds, about as long as handing them
/// over.
pub(crate) const MIN_BATCH: usize = 16;

/// Where a chord's gap is sampled. The steps are uneven, since a fitted curve's gap vanishes at even ones.
const GAP_SAMPLES: [f64; 3] = [0.0, 0.3, 0.65];

/// A closed, connected set of faces.
pub type Shell = Vec<FaceId>;

/// A connected volume.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solid {
    /// The outer shell, then those of its voids, whose normals point into them.
    pub shells: Vec<Shell>,
    /// Its name and colour.
    pub label: Label,
}

impl Solid {
    /// The solid within the first shell and outside the others.
    pub fn new(shells: Vec<Shell>) -> Self {
        Self { shells, label: Label::new() }
    }
}

/// Any number of solids that do not overlap, or else a [sheet](Self::is_sheet).
#[derive(Clone, Debug, Default)]
pub struct Body {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) faces: Vec<Face>,
    pub(crate) solids: Vec<Solid>,
    /// Set once it is known to be valid.
    pub(crate) validated: OnceLock<()>,
}

impl Body {
    /// A body of these parts, whose indices must be in range. [`Self::check`] says whether it is valid.
    pub fn new(vertices: Vec<Vertex>, edges: Vec<Edge>, faces: Vec<Face>, solids: Vec<Solid>) -> Self {
        Self { vertices, edges, faces, solids, validated: OnceLock::new() }
    }

    /// Like [`Self::new`], leaving out the edges and vertices that no face uses.
    ///
    /// The others are numbered in the order in which the faces first use them.
    pub fn from_used(vertices: &[Vertex], edges: &[Edge], faces: Vec<Face>, solids: Vec<Solid>) -> Self {
        let mut body = Self { solids, ..Self::default() };
        let (mut vertex_places, mut edge_places) = (vec![None; vertices.len()], vec![None; edges.len()]);
        let mut keep_edge = |id: EdgeId| {
            *edge_places[id.index()].get_or_insert_with(|| {
                let mut edge = edges[id].clone();
                edge.vertices = edge.vertices.map(|vertex| {
                    *vertex_places[vertex.index()].get_or_insert_with(|| {
                        body.vertices.push(vertices[vertex]);
                        VertexId::new(body.vertices.len() - 1)
                    })
                });
                body.edges.push(edge);
                EdgeId::new(body.edges.len() - 1)
            })
        };
        body.faces = faces.into_iter().map(|face| face.renumbered(&mut keep_edge)).collect();
        body
    }

    /// The same body without the edges and vertices that no face uses. The others keep their order.
    #[must_use]
    pub fn compacted(mut self) -> Self {
        let edge_places =
            retain_used(&mut self.edges, self.faces.iter().flat_map(Face::coedges).map(|coedge| coedge.edge.index()));
        let vertex_places =
            retain_used(&mut self.vertices, self.edges.iter().flat_map(|edge| edge.vertices).map(VertexId::index));
        self.edges
            .iter_mut()
            .flat_map(|edge| &mut edge.vertices)
            .for_each(|vertex| vertex.0 = vertex_places[vertex.index()]);
        self.faces =
            self.faces.into_iter().map(|face| face.renumbered(|edge| EdgeId(edge_places[edge.index()]))).collect();
        self
    }

    /// Takes it apart into its vertices, edges and faces. The solids are dropped.
    pub fn into_parts(self) -> (Vec<Vertex>, Vec<Edge>, Vec<Face>) {
        (self.vertices, self.edges, self.faces)
    }

    /// The vertices.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The faces.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The solids.
    pub fn solids(&self) -> &[Solid] {
        &self.solids
    }

    /// Whether it has faces but no solid, as an open shell or a lone face has.
    pub fn is_sheet(&self) -> bool {
        self.solids.is_empty() && !self.faces.is_empty()
    }

    /// The label of each face, to be changed.
    pub fn face_labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        self.faces.iter_mut().map(|face| &mut face.label)
    }

    /// The label of each solid, to be changed.
    pub fn solid_labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        self.solids.iter_mut().map(|solid| &mut solid.label)
    }

    /// The body with its solids in this colour, or in none. Faces with a colour of their own keep it.
    #[must_use]
    pub fn with_solid_colour(mut self, colour: impl Into<Option<Colour>>) -> Self {
        let colour = colour.into();
        for solid in &mut self.solids {
            for &face in solid.shells.iter().flatten() {
                let label = &mut self.faces[face.index()].label;
                if label.colour() == solid.label.colour() {
                    *label = label.with_colour(colour);
                }
            }
            solid.label = solid.label.with_colour(colour);
        }
        self
    }

    /// A box around it, which may be loose around splines.
    pub fn rough_bounds(&self) -> Bounds {
        self.faces.iter().fold(Bounds::EMPTY, |all, face| all.union(face.bounds(&self.edges)))
    }

    /// The faces that use each edge, once for each use.
    pub fn faces_by_edge(&self) -> Vec<Vec<FaceId>> {
        let mut users = vec![Vec::new(); self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            face.coedges().for_each(|coedge| users[coedge.edge.index()].push(FaceId::new(index)));
        }
        users
    }

    /// The same body with each tolerance set to the gap that is really there, as after reading a file.
    ///
    /// The gaps of edges are sampled, and widened for what lies between the samples. The body is no longer
    /// [validated](Self::is_validated).
    #[must_use]
    pub fn with_measured_tolerances(mut self) -> Self {
        let gaps = |face: &Face| -> Vec<(EdgeId, f64)> { face_gaps(face, &self.edges).collect() };
        let gaps: Vec<_> = self.faces.par_iter().with_min_len(MIN_BATCH).flat_map_iter(gaps).collect();
        self.validated.take();
        self.edges.iter_mut().for_each(|edge| edge.tolerance = 0.0);
        self.vertices.iter_mut().for_each(|vertex| vertex.tolerance = 0.0);
        for (id, gap) in gaps {
            let edge = &mut self.edges[id.index()];
            edge.tolerance = edge.tolerance.max(BETWEEN_SAMPLES * gap);
        }
        for edge in &self.edges {
            for (id, fraction) in edge.vertices.into_iter().zip([0.0, 1.0]) {
                let vertex = &mut self.vertices[id.index()];
                vertex.tolerance = vertex.tolerance.max(edge.point_at(fraction).distance(vertex.point));
            }
        }
        self
    }
}

/// Keeps the `used` items in their order, and returns the new place of each.
fn retain_used<T>(items: &mut Vec<T>, used: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut is_used = vec![false; items.len()];
    used.for_each(|place| is_used[place] = true);
    let mut flags = is_used.iter();
    items.retain(|_| flags.next() == Some(&true));
    is_used.into_iter().scan(0, |count, is_used| Some(std::mem::replace(count, *count + u32::from(is_used)))).collect()
}

/// The widest sampled distance from each edge of `face` to its surface.
fn face_gaps<'a>(face: &'a Face, edges: &'a [Edge]) -> Box<dyn Iterator<Item = (EdgeId, f64)> + 'a> {
    let surface: &Surface = face.surface();
    if surface.is_analytic() {
        return Box::new(face.coedges().map(move |coedge| {
            let edge = &edges[coedge.edge];
            let samples = edge.chords().iter().flat_map(|chord| GAP_SAMPLES.map(|at| chord.range.at(at)));
            let gap = |t: f64| surface.signed_distance(edge.curve().point(t)).map_or(0.0, |found| found.0.abs());
            (coedge.edge, samples.chain([edge.range().end]).map(gap).fold(0.0, f64::max))
        }));
    }
    let trim_loops = face.domain(edges).trim_loops().iter().enumerate();
    Box::new(trim_loops.flat_map(move |(index, trim_loop)| {
        trim_loop.trims().iter().map(move |trim| (face.coedge_of(index, trim.position()).edge, trim.gap(surface)))
    }))
}
