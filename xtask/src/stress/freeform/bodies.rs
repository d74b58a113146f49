//! Bodies built face by face, with volumes that the kernel had no part in.

use std::f64::consts::PI;

use mortice::brep::{Body, Coedge, Component, Edge, EdgeId, Face, FaceId, Loop, Vertex, VertexId};
use mortice::geometry::{Curve, Frame, Interval, NurbsSurface, Surface, UvBox};
use mortice::{DAffine3, DVec2, DVec3};
use mortice_geom::numeric::gauss;

#[derive(Clone)]
pub struct Operand {
    pub body: Body,
    pub volume: f64,
}

impl Operand {
    /// The box between two corners. Its first face is its bottom.
    pub fn cuboid(min: DVec3, max: DVec3) -> Self {
        let size = max - min;
        let body = Body::cuboid(size).expect("the size is positive");
        let mut faces = body.faces().to_vec();
        faces.sort_by_key(|face| face.normal(DVec2::ZERO).z.round() as i32);
        let body = Body::new(body.vertices().to_vec(), body.edges().to_vec(), faces, body.solids().to_vec());
        Self { body, volume: size.element_product() }.translated(min)
    }

    /// The cylinder on the z axis. Its first face is its side.
    pub fn cylinder(radius: f64, heights: Interval) -> Self {
        tube(Surface::Cylinder { frame: Frame::WORLD, radius }, UvBox([Interval::TURN, heights]), 0)
    }

    pub fn sphere(radius: f64) -> Self {
        Self { body: Body::sphere(radius).expect("the radius is positive"), volume: 4.0 / 3.0 * PI * radius.powi(3) }
    }

    pub fn transformed(self, map: DAffine3) -> Self {
        Self { body: self.body.transformed(&map), volume: self.volume * map.matrix3.determinant().abs() }
    }

    pub fn translated(self, offset: DVec3) -> Self {
        self.transformed(DAffine3::from_translation(offset))
    }
}

/// One shell in the making. Unlike the façade's builder it checks nothing, so a fault of the check stops no scene.
#[derive(Default)]
pub struct ShellBuilder {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    pub faces: Vec<Face>,
}

impl ShellBuilder {
    pub fn vertex(&mut self, point: DVec3) -> VertexId {
        self.vertices.push(Vertex::new(point, 0.0));
        VertexId::new(self.vertices.len() - 1)
    }

    pub fn edge(&mut self, curve: Curve, range: Interval, ends: [VertexId; 2]) -> Coedge {
        self.edges.push(Edge::new(curve, range, ends, 0.0));
        Coedge { edge: EdgeId::new(self.edges.len() - 1), reversed: false }
    }

    pub fn line(&mut self, from: VertexId, to: VertexId) -> Coedge {
        let (curve, range) = Curve::segment(self.vertices[from].point, self.vertices[to].point);
        self.edge(curve, range, [from, to])
    }

    /// Adds the face left of a planar loop, with the normal of Newell's method.
    pub fn planar_face(&mut self, chain: Loop) {
        // Eight points an edge are enough to tell which way any of these loops turns.
        let samples = |&coedge: &Coedge| {
            let edge = &self.edges[coedge.edge];
            (0..8).map(move |step| edge.point_at(f64::from(if coedge.reversed { 8 - step } else { step }) / 8.0))
        };
        let points: Vec<DVec3> = chain.iter().flat_map(samples).collect();
        let normal = points.windows(2).map(|pair| (pair[0] - points[0]).cross(pair[1] - points[0])).sum();
        let frame = Frame::new(points[0], normal, points[1] - points[0]);
        self.faces.push(Face::new(Surface::Plane { frame }, false, vec![chain]));
    }

    pub fn into_body(self, inside_out: bool) -> Body {
        let shell = (0..self.faces.len()).map(FaceId::new).collect();
        let faces = self.faces.into_iter().map(|face| if inside_out { face.flipped() } else { face }).collect();
        Body::new(self.vertices, self.edges, faces, vec![Component::new(vec![shell])])
    }
}

/// The solid between a surface over a rectangle, which is its first face, and the level `base`.
pub fn slab(surface: NurbsSurface, base: f64) -> Body {
    let (mut shell, domain) = (ShellBuilder::default(), surface.domain());
    let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(|(u, v)| domain.at(u, v));
    let upper = corners.map(|uv| shell.vertex(surface.point(uv)));
    let lower = corners.map(|uv| shell.vertex(surface.point(uv).with_z(base)));
    let top = [0, 1, 2, 3].map(|side| {
        let (along, ends) = (side % 2, [upper[side], upper[(side + 1) % 4]]);
        let curve = Curve::Nurbs(surface.iso_curve(1 - along, corners[side][1 - along]));
        match side < 2 {
            true => shell.edge(curve, domain[along], ends),
            false => shell.edge(curve, domain[along], [ends[1], ends[0]]).opposite(),
        }
    });
    let bottom = [0, 1, 2, 3].map(|side| shell.line(lower[side], lower[(side + 1) % 4]));
    let upright = [0, 1, 2, 3].map(|side| shell.line(lower[side], upper[side]));
    let jet = surface.jet(domain.middle());
    shell.faces.push(Face::new(Surface::Nurbs(surface), false, vec![top.to_vec()]));
    for side in 0..4 {
        shell.planar_face(vec![bottom[side], upright[(side + 1) % 4], top[side].opposite(), upright[side].opposite()]);
    }
    shell.planar_face(bottom.iter().rev().map(|coedge| coedge.opposite()).collect());
    shell.into_body(jet.normal().z * (jet.point.z - base) < 0.0)
}

/// The solid within a surface that is closed in the parameter `around`, and two planar caps.
pub fn tube(surface: Surface, uv_box: UvBox, around: usize) -> Operand {
    let (mut shell, along) = (ShellBuilder::default(), 1 - around);
    let [around_nodes, along_nodes] = [around, along].map(|axis| gauss_nodes(&surface, axis, uv_box[axis]));
    // By the divergence theorem, the volume is a third of the flux of the position through the boundary.
    let mut flux = 0.0;
    for (&(s, s_weight), &(t, t_weight)) in along_nodes.iter().flat_map(|s| around_nodes.iter().map(move |t| (s, t))) {
        let jet = surface.jet(if around == 0 { DVec2::new(t, s) } else { DVec2::new(s, t) });
        flux += s_weight * t_weight * jet.point.dot(jet.du.cross(jet.dv));
    }
    let boundary = [(uv_box[along].start, around == 1), (uv_box[along].end, around == 0)].map(|(end, reversed)| {
        let curve = surface.iso_curve(along, end);
        let start = curve.point(uv_box[around].start);
        let jets = around_nodes.iter().map(|&(t, weight)| (curve.jet(t), weight));
        let area: DVec3 = jets.map(|(jet, weight)| 0.5 * weight * (jet.point - start).cross(jet.first)).sum();
        flux += start.dot(if reversed { area } else { -area });
        let vertex = shell.vertex(start);
        Coedge { reversed, ..shell.edge(curve, uv_box[around], [vertex; 2]) }
    });
    shell.faces.push(Face::new(surface, false, boundary.map(|coedge| vec![coedge]).into()));
    boundary.into_iter().for_each(|coedge| shell.planar_face(vec![coedge.opposite()]));
    Operand { body: shell.into_body(flux < 0.0), volume: flux.abs() / 3.0 }
}

/// Like [`tube`] on the whole of a spline that is closed in v.
pub fn spline_tube(surface: NurbsSurface) -> Operand {
    let domain = surface.domain();
    tube(Surface::Nurbs(surface), domain, 1)
}

/// Places and weights on eight or more smooth pieces, which integrate even a whole circle to nine digits.
fn gauss_nodes(surface: &Surface, axis: usize, range: Interval) -> Vec<(f64, f64)> {
    let ends = [vec![range.start], surface.breaks(axis, range), vec![range.end]].concat();
    let parts = 8_usize.div_ceil(ends.len() - 1);
    let pieces = ends.windows(2).flat_map(|span| Interval::new(span[0], span[1]).parts(parts));
    pieces.flat_map(|piece| gauss(piece.start, piece.end)).collect()
}
