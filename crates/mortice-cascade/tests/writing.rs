//! Bodies, complexes and models, written and read back.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3, dvec3};
use mortice_brep::{Cell, Coedge, Coface, Edge, EdgeId, Face, FaceId, Label, Vertex, VertexId};
use mortice_cascade::{Body, Complex, read, read_assembly, write, write_assembly};
use mortice_geom::{Curve, Frame, Interval, Surface};
use mortice_io::{Content, Instance, Model, Operation};

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs(), "{found} is not {expected}");
}

fn text_of(complex: &Complex) -> String {
    let mut bytes = Vec::new();
    write(complex, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// How many shapes there are of each of these kinds.
fn counts<const N: usize>(text: &str, kinds: [&str; N]) -> [usize; N] {
    kinds.map(|kind| text.lines().filter(|line| *line == kind).count())
}

#[test]
fn primitives_keep_their_measures_under_any_map() {
    let primitives = [
        Body::cuboid(dvec3(1.0, 2.0, 3.0)),
        Body::sphere(2.0),
        Body::cylinder(1.0, 3.0),
        Body::cone(3.0, 0.0, 4.0),
        Body::cone(3.0, 6.0, 4.0),
        Body::torus(3.0, 1.0),
    ];
    let turn = DAffine3::from_axis_angle(dvec3(0.6, 0.0, 0.8), 1.0) * DAffine3::from_translation(DVec3::ONE);
    for body in primitives.map(Result::unwrap) {
        for map in [DAffine3::IDENTITY, turn, turn * DAffine3::from_scale(dvec3(-1.0, 2.0, 0.5))] {
            let body = body.transformed(&map);
            let model = read(text_of(&body.clone().into()).as_bytes()).unwrap();
            let [copy] = &model.bodies[..] else { panic!("there are {} solids", model.bodies.len()) };
            assert_eq!((copy.check(1e-6), model.warnings, copy.faces().len()), (vec![], vec![], body.faces().len()));
            assert_close(copy.measures().volume, body.measures().volume);
            assert_close(copy.measures().area, body.measures().area);
        }
    }
    assert!(read(text_of(&Complex::default()).as_bytes()).unwrap().bodies.is_empty());
}

#[test]
fn a_sphere_gets_a_seam_and_two_degenerate_edges() {
    let text = text_of(&Body::sphere(1.0).unwrap().into());
    assert_eq!(counts(&text, ["Ve", "Ed", "Wi", "Fa", "So", "Co"]), [2, 3, 1, 1, 1, 0]);
    assert_eq!(counts(&text, ["1e-7 1 1 1"]), [2]);
}

/// A rod of radius 1 in cells of length 1 and 2, with a washer of radius 2 around the disc between them.
fn rod_with_washer() -> Complex {
    let level = |z: f64| Frame::WORLD.at(z * DVec3::Z);
    let circles = [(0.0, 1.0), (1.0, 1.0), (3.0, 1.0), (1.0, 2.0)];
    let vertices = circles.map(|(z, radius)| Vertex::new(dvec3(radius, 0.0, z), 0.0));
    let edge = |(index, (z, radius))| {
        Edge::new(Curve::Circle { frame: level(z), radius }, Interval::TURN, [VertexId::new(index); 2], 0.0)
    };
    let ring = |edge: u32, reversed: bool| vec![Coedge { edge: EdgeId(edge), reversed }];
    let disc = |edge: u32| {
        Face::new(Surface::Plane { frame: level(circles[edge as usize].0) }, false, vec![ring(edge, false)])
    };
    let tube = Surface::Cylinder { frame: Frame::WORLD, radius: 1.0 };
    let band = |lower: u32| Face::new(tube.clone(), false, vec![ring(lower, false), ring(lower + 1, true)]);
    let washer = Face::new(Surface::Plane { frame: level(1.0) }, false, vec![ring(3, false), ring(1, true)]);
    let cell = |faces: [(u32, bool); 3]| {
        Cell::new(vec![faces.map(|(face, reversed)| Coface { face: FaceId(face), reversed }).into()], Label::new())
    };
    Complex::new(
        vertices.into(),
        circles.into_iter().enumerate().map(edge).collect(),
        vec![disc(0), disc(1), disc(2), band(0), band(1), washer],
        vec![cell([(1, true), (2, false), (4, false)]), cell([(0, true), (1, false), (3, false)])],
    )
}

#[test]
fn what_cells_share_is_written_once() {
    let text = text_of(&rod_with_washer());
    assert_eq!(counts(&text, ["Ve", "Ed", "Fa", "Sh", "So", "Co"]), [4, 6, 6, 3, 2, 1]);
    let model = read(text.as_bytes()).unwrap();
    assert_eq!(model.warnings, [""; 0]);
    assert_close(model.bodies[0].measures().volume, 2.0 * PI);
    assert_close(model.bodies[1].measures().volume, PI);
    assert_close(model.sheets.measures().area, 3.0 * PI);
    let is_shared = |face: &&Face| model.bodies[1].faces().iter().any(|other| other.tag == face.tag);
    assert_eq!(model.bodies[0].faces().iter().filter(is_shared).count(), 1);
}

/// The same rod as one cell, with the disc within it, and a fin that stands on the middle of its top.
fn rod_with_fin() -> Complex {
    let walls = rod_with_washer().walls().clone();
    let (mut vertices, mut edges, mut faces) =
        (walls.vertices().to_vec(), walls.edges().to_vec(), walls.faces().to_vec());
    let ends = [dvec3(-0.5, 0.0, 3.0), dvec3(0.5, 0.0, 3.0)];
    let ((line, range), frame) = (Curve::segment(ends[0], ends[1]), Frame::new(3.0 * DVec3::Z, -DVec3::Y, DVec3::X));
    vertices.extend(ends.map(|end| Vertex::new(end, 0.0)));
    edges.push(Edge::new(line, range, [4, 5].map(VertexId), 0.0));
    edges.push(Edge::new(Curve::Circle { frame, radius: 0.5 }, Interval::new(0.0, PI), [5, 4].map(VertexId), 0.0));
    let [foot, arc] = [4, 5].map(|edge| Coedge { edge: EdgeId(edge), reversed: false });
    faces[2] =
        Face::new(faces[2].surface().clone(), false, vec![faces[2].loops()[0].clone(), vec![foot, foot.opposite()]]);
    faces[5] = Face::new(Surface::Plane { frame }, false, vec![vec![foot, arc]]);
    let shell = rod_with_washer().cells().iter().flat_map(Cell::cofaces).collect();
    Complex::new(vertices, edges, faces, vec![Cell::new(vec![shell], Label::new())])
}

#[test]
fn what_parts_nothing_is_internal() {
    let text = text_of(&rod_with_fin());
    assert_eq!(text.lines().filter(|line| line.starts_with('i')).count(), 2);
    let model = read(text.as_bytes()).unwrap();
    assert_eq!((model.bodies.len(), model.bodies[0].faces().len(), model.sheets.faces().len()), (1, 4, 2));
    assert_close(model.bodies[0].measures().volume, 3.0 * PI);
    assert_close(model.sheets.measures().area, 1.125 * PI);
}

#[test]
fn only_rigid_instances_share_a_solid() {
    let mut model = Model::default();
    let cone = model.add(Label::new(), Content::Shape(Body::cone(1.0, 0.0, 2.0).unwrap()));
    let turn = DAffine3::from_rotation_x(1.0) * DAffine3::from_translation(dvec3(0.0, 4.0, 0.0));
    let members = [DAffine3::IDENTITY, turn].map(|map| Instance::new(cone, map));
    let pair = model.add(Label::new(), Content::Combination(Operation::Union, members.into()));
    let maps = [DAffine3::from_rotation_z(2.0), DAffine3::from_scale(dvec3(2.0, 2.0, -2.0))];
    model.items = maps.map(|map| Instance::new(pair, map)).into();
    let mut bytes = Vec::new();
    write_assembly(&model, &mut bytes).unwrap();
    let copy = read_assembly(&bytes).unwrap();
    assert_eq!((copy.objects.len(), copy.items.len()), (2, 4));
    for (written, read) in model.placed_shapes().zip(copy.placed_shapes()) {
        let [written, read] = [written, read].map(|(body, map)| body.transformed(&map));
        assert_close(read.measures().volume, written.measures().volume);
        assert!(read.bounds().centre().abs_diff_eq(written.bounds().centre(), 1e-5));
    }
}
