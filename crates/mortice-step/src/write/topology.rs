//! Vertices, edges, faces, shells and solids as entities.

use glam::DVec3;
use mortice_brep::{Body, Colour, EdgeId, FaceId, Shell, Solid, Unfolded, UvLoop, VertexId};
use mortice_exchange::export::{Atlas, Chart, connected_parts};

use super::styles::Styles;
use super::text::{Id, Text};

/// An edge's curve in uv on one of its faces.
#[derive(Clone, Copy)]
struct Image {
    curve: Id,
    surface: Id,
}

pub(super) struct Topology<'a, 'out> {
    text: &'a mut Text<'out>,
    styles: &'a mut Styles,
    body: &'a Body,
    unfolded: &'a Unfolded,
    positions: &'a [DVec3],
    /// The surface of each uv face of each face.
    surfaces: Vec<Vec<Id>>,
    images: Vec<Vec<Image>>,
    vertices: Vec<Option<Id>>,
    edges: Vec<Option<Id>>,
}

impl<'a, 'out> Topology<'a, 'out> {
    /// Writes all that a body is made of, and returns its solids, or the surface model of a sheet.
    pub fn write(text: &'a mut Text<'out>, styles: &'a mut Styles, body: &'a Body, atlas: &'a Atlas) -> Vec<Id> {
        let Atlas { unfolded, charts, positions, .. } = atlas;
        let mut topology = Self {
            text,
            styles,
            body,
            unfolded,
            positions,
            surfaces: vec![Vec::new(); charts.len()],
            images: vec![Vec::new(); unfolded.edges.len()],
            vertices: vec![None; unfolded.vertices.len()],
            edges: vec![None; unfolded.edges.len()],
        };
        topology.charts(charts);
        if body.is_sheet() {
            return vec![topology.surface_model()];
        }
        body.solids().iter().map(|solid| topology.solid(solid)).collect()
    }

    fn surface_model(&mut self) -> Id {
        let faces: Vec<FaceId> = (0..self.body.faces().len()).map(FaceId::new).collect();
        let parts = connected_parts(&faces, self.body.faces());
        let open = |shell: &Shell| {
            let faces = self.faces(shell, None, false);
            self.text.add("OPEN_SHELL('',?)", &[&faces])
        };
        let shells: Vec<Id> = parts.iter().map(open).collect();
        self.text.add("SHELL_BASED_SURFACE_MODEL('',?)", &[&shells])
    }

    fn charts(&mut self, charts: &[Vec<Chart>]) {
        let context = self.text.add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))",
            &[],
        );
        for ((face, uv_face), chart) in self.unfolded.uv_faces_with_ids().zip(charts.iter().flatten()) {
            let surface = self.text.surface(chart);
            self.surfaces[face.index()].push(surface);
            for (side, curve) in uv_face.loops.iter().flatten().zip(&chart.curves) {
                let (curve, images) =
                    (self.text.uv_curve(curve, chart, surface, context), &mut self.images[side.coedge.edge.index()]);
                // Of a seam's two curves, the one that runs with the loop comes first.
                images.insert(if side.coedge.reversed { images.len() } else { 0 }, Image { curve, surface });
            }
        }
    }

    fn solid(&mut self, solid: &Solid) -> Id {
        let mut shells = solid.shells.iter();
        let outer = self.shell(shells.next().unwrap_or(&Shell::new()), solid, false);
        // A void is written as the solid that would fill it, and then turned over.
        let void = |shell: &Shell| {
            let filling = self.shell(shell, solid, true);
            self.text.add("ORIENTED_CLOSED_SHELL('',*,?,.F.)", &[&filling])
        };
        let voids: Vec<Id> = shells.map(void).collect();
        let name = solid.label.name().unwrap_or_default();
        let id = match voids[..] {
            [] => self.text.add("MANIFOLD_SOLID_BREP(?,?)", &[&name, &outer]),
            _ => self.text.add("BREP_WITH_VOIDS(?,?,?)", &[&name, &outer, &voids]),
        };
        self.styles.paint(self.text, id, solid.label.colour());
        id
    }

    fn shell(&mut self, shell: &Shell, solid: &Solid, flipped: bool) -> Id {
        let faces = self.faces(shell, solid.label.colour(), flipped);
        self.text.add("CLOSED_SHELL('',?)", &[&faces])
    }

    /// A face is painted unless it has the `inherited` colour.
    fn faces(&mut self, shell: &Shell, inherited: Option<Colour>, flipped: bool) -> Vec<Id> {
        let uv_faces =
            |&face: &FaceId| (0..self.unfolded.uv_faces[face.index()].len()).map(move |uv_face| (face, uv_face));
        let uv_faces: Vec<(FaceId, usize)> = shell.iter().flat_map(uv_faces).collect();
        let painted = |(face, uv_face): (FaceId, usize)| {
            let (id, colour) = (self.face(face, uv_face, flipped), self.body.faces()[face].label.colour());
            self.styles.paint(self.text, id, colour.filter(|_| colour != inherited));
            id
        };
        uv_faces.into_iter().map(painted).collect()
    }

    fn face(&mut self, face: FaceId, index: usize, flipped: bool) -> Id {
        let uv_face = &self.unfolded.uv_faces[face.index()][index];
        let same_sense = self.body.faces()[face].is_reversed() == flipped;
        let bound = |(place, uv_loop): (usize, &UvLoop)| {
            let chain = self.edge_loop(uv_loop);
            let template =
                if place == 0 && uv_face.is_flat { "FACE_OUTER_BOUND('',?,?)" } else { "FACE_BOUND('',?,?)" };
            self.text.add(template, &[&chain, &same_sense])
        };
        let bounds: Vec<Id> = uv_face.loops.iter().enumerate().map(bound).collect();
        let name = self.body.faces()[face].label.name().unwrap_or_default();
        self.text.add("ADVANCED_FACE(?,?,?,?)", &[&name, &bounds, &self.surfaces[face.index()][index], &same_sense])
    }

    fn edge_loop(&mut self, uv_loop: &UvLoop) -> Id {
        let uses = uv_loop.iter().map(|side| {
            let edge = self.edge(side.coedge.edge);
            self.text.add("ORIENTED_EDGE('',*,*,?,?)", &[&edge, &!side.coedge.reversed])
        });
        let uses: Vec<Id> = uses.collect();
        self.text.add("EDGE_LOOP('',?)", &[&uses])
    }

    fn edge(&mut self, id: EdgeId) -> Id {
        if let Some(written) = self.edges[id.index()] {
            return written;
        }
        let edge = &self.unfolded.edges[id];
        let [start, end] = edge.vertices.map(|vertex| self.vertex(vertex));
        let curve = self.text.edge_curve(edge.curve(), edge.range());
        let curve = match self.images[id.index()][..] {
            [only] => self.text.add("SURFACE_CURVE('',?,(?),.CURVE_3D.)", &[&curve, &only.curve]),
            [a, b] if a.surface == b.surface => {
                self.text.add("SEAM_CURVE('',?,(?,?),.CURVE_3D.)", &[&curve, &a.curve, &b.curve])
            }
            [a, b] => self.text.add("SURFACE_CURVE('',?,(?,?),.CURVE_3D.)", &[&curve, &a.curve, &b.curve]),
            _ => curve,
        };
        *self.edges[id.index()].insert(self.text.add("EDGE_CURVE('',?,?,?,.T.)", &[&start, &end, &curve]))
    }

    fn vertex(&mut self, id: VertexId) -> Id {
        *self.vertices[id.index()].get_or_insert_with(|| {
            let point = self.text.point(self.positions[id.index()]);
            self.text.add("VERTEX_POINT('',?)", &[&point])
        })
    }
}
