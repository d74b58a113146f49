//! Vertices, edges, wires and faces as shapes.

use glam::DVec2;
use mortice_brep::{EdgeId, FaceId, UvSide, VertexId};
use mortice_exchange::export::{Atlas, LEAST_UNCERTAINTY, UvCurve};
use mortice_geom::Interval;

use super::document::{Document, Kind, ShapeId, Use};
use super::geometry::{Parameter, uv_shift};
use super::poles::pole_side;
use super::tolerances::Tolerances;

/// An edge's curve in uv on one uv face, by the numbers of their records.
#[derive(Clone, Copy)]
struct Image {
    surface: usize,
    curve: usize,
}

/// Writes each shape as it is first asked for.
pub(super) struct Walls<'a> {
    pub document: &'a mut Document,
    atlas: &'a Atlas,
    tolerances: Tolerances,
    /// For each uv face of each face. No two share a record, so a curve in uv is always for one uv face.
    surfaces: Vec<Vec<usize>>,
    images: Vec<Vec<Image>>,
    vertices: Vec<Option<ShapeId>>,
    edges: Vec<Option<ShapeId>>,
    faces: Vec<Vec<ShapeId>>,
}

/// Whether a loop only runs out along an edge and back.
fn is_slit(uv_loop: &[UvSide]) -> bool {
    matches!(uv_loop, [out, back] if out.coedge == back.coedge.opposite() && !out.is_seam
        && uv_loop.iter().any(|side| side.trim.poles()[1].is_none()))
}

impl<'a> Walls<'a> {
    pub fn new(document: &'a mut Document, atlas: &'a Atlas) -> Self {
        let (unfolded, face_count) = (&atlas.unfolded, atlas.charts.len());
        let mut surfaces = vec![Vec::new(); face_count];
        let mut images: Vec<Vec<Image>> = vec![Vec::new(); unfolded.edges.len()];
        for ((face, uv_face), chart) in unfolded.uv_faces_with_ids().zip(atlas.charts.iter().flatten()) {
            let (surface, shift) = (document.surfaces.add(|text| text.surface(chart)), uv_shift(&chart.surface));
            surfaces[face.index()].push(surface);
            let sides =
                uv_face.loops.iter().flat_map(|uv_loop| uv_loop.iter().map(|side| (side.coedge, is_slit(uv_loop))));
            for ((coedge, is_slit), curve) in sides.zip(&chart.curves) {
                if is_slit && coedge.reversed {
                    continue;
                }
                let (parameter, images) =
                    (Parameter::of_edge(&unfolded.edges[coedge.edge]), &mut images[coedge.edge.index()]);
                let curve = document.uv_curves.add(|text| text.uv_curve(curve, parameter, shift));
                // Of a seam's two curves, the one that runs with the loop comes first.
                let is_first = !coedge.reversed && images.last().is_some_and(|last| last.surface == surface);
                images.insert(images.len() - usize::from(is_first), Image { surface, curve });
            }
        }
        Self {
            document,
            atlas,
            tolerances: Tolerances::of(atlas, |_, _, _| false),
            surfaces,
            images,
            vertices: vec![None; unfolded.vertices.len()],
            edges: vec![None; unfolded.edges.len()],
            faces: vec![Vec::new(); face_count],
        }
    }

    /// The uv faces of a face, each with the normal of its surface.
    pub fn uv_faces(&mut self, face: FaceId) -> &[ShapeId] {
        if self.faces[face.index()].is_empty() {
            let count = self.surfaces[face.index()].len();
            self.faces[face.index()] = (0..count).map(|uv_face| self.uv_face(face.index(), uv_face)).collect();
        }
        &self.faces[face.index()]
    }

    fn uv_face(&mut self, face: usize, index: usize) -> ShapeId {
        let (uv_face, chart) = (&self.atlas.unfolded.uv_faces[face][index], &self.atlas.charts[face][index]);
        let (surface, shift) = (self.surfaces[face][index], uv_shift(&chart.surface));
        let (mut wires, mut first) = (Vec::<Use>::new(), 0);
        for uv_loop in &uv_face.loops {
            let curves = chart.curves.get(first..first + uv_loop.len());
            first += uv_loop.len();
            if is_slit(uv_loop) {
                let edge = self.edge(uv_loop[0].coedge.edge);
                wires.push(self.document.group(Kind::Slit, [edge.internal()]).into());
                continue;
            }
            let mut edges = Vec::with_capacity(uv_loop.len());
            for (place, &UvSide { coedge, .. }) in uv_loop.iter().enumerate() {
                edges.push(self.edge(coedge.edge).oriented(coedge.reversed));
                if let Some(step) = curves.and_then(|curves| pole_side(self.atlas, chart, uv_loop, curves, place)) {
                    let vertex = coedge.end(&self.atlas.unfolded.edges);
                    edges.push(self.degenerate_edge(vertex, surface, step.map(|uv| uv + shift)).into());
                }
            }
            wires.push(self.document.group(Kind::Wire, edges).into());
        }
        self.document.shape(Kind::Face, wires, |text| {
            text.integers([0]).reals([LEAST_UNCERTAINTY]).integers([surface, 0]).end_line();
        })
    }

    fn edge(&mut self, id: EdgeId) -> ShapeId {
        if let Some(written) = self.edges[id.index()] {
            return written;
        }
        let edge = &self.atlas.unfolded.edges[id];
        let ends = self.ends(edge.vertices);
        let curve = self.document.curves.add(|text| text.edge_curve(edge));
        let range = [edge.range().start, edge.range().end].map(|t| Parameter::of_edge(edge).at(t));
        let written = self.document.shape(Kind::Edge, ends, |text| {
            // Its curves have the same parameter and the same range, and it is not degenerate.
            text.reals([self.tolerances.edges[id.index()]]).integers([1, 1, 0]).end_line();
            text.integers([1, curve, 0]).reals(range).end_line();
            for images in self.images[id.index()].chunk_by(|a, b| a.surface == b.surface) {
                match images {
                    [along, against] => text.integers([3, along.curve, against.curve]).raw("C0 "),
                    _ => text.integers([2, images[0].curve]),
                };
                text.integers([images[0].surface, 0]).reals(range).end_line();
            }
            text.raw("0\n");
        });
        *self.edges[id.index()].insert(written)
    }

    /// An edge that is a point in space, and closes a wire in uv.
    fn degenerate_edge(&mut self, vertex: VertexId, surface: usize, [from, to]: [DVec2; 2]) -> ShapeId {
        let (ends, length) = (self.ends([vertex; 2]), from.distance(to));
        let line = UvCurve::line(Interval::new(0.0, length), [from, to]);
        let curve = self.document.uv_curves.add(|text| text.uv_curve(&line, Parameter::SAME, DVec2::ZERO));
        self.document.shape(Kind::Edge, ends, |text| {
            text.reals([self.tolerances.vertices[vertex.index()]]).integers([1, 1, 1]).end_line();
            text.integers([2, curve, surface, 0]).reals([0.0, length]).end_line().raw("0\n");
        })
    }

    fn ends(&mut self, [start, end]: [VertexId; 2]) -> [Use; 2] {
        [self.vertex(start).oriented(false), self.vertex(end).oriented(true)]
    }

    fn vertex(&mut self, id: VertexId) -> ShapeId {
        *self.vertices[id.index()].get_or_insert_with(|| {
            self.document.shape(Kind::Vertex, [], |text| {
                text.reals([self.tolerances.vertices[id.index()]]).end_line();
                text.vector(self.atlas.positions[id.index()]).end_line().raw("0 0\n");
            })
        })
    }
}
