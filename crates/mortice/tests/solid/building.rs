use std::f64::consts::PI;

use mortice::brep::Builder;
use mortice::geometry::{Frame, Surface};
use mortice::{DVec3, Error, Mesh, Options, Solid};

use crate::assert_valid;

/// Walks a B-rep, and gives a builder all but the first `skipped` of its faces.
fn copied(solid: &Solid, skipped: usize) -> Builder {
    let (body, mut builder) = (solid.as_brep().unwrap(), Builder::new());
    for vertex in body.vertices() {
        builder.vertex(vertex.point);
    }
    for edge in body.edges() {
        builder.edge(edge.curve().clone(), edge.range(), edge.vertices);
    }
    for face in &body.faces()[skipped..] {
        let add = if face.is_reversed() { Builder::reversed_face } else { Builder::face };
        add(&mut builder, face.surface().clone(), face.loops().to_vec());
    }
    builder
}

#[test]
fn a_walked_solid_can_be_built_again() {
    let bore = Solid::cylinder(1.0, 9.0).unwrap();
    let part = (Solid::sphere(4.0).unwrap() - bore - Solid::sphere(0.5).unwrap().translated([2.0, 0.0, 0.0]).unwrap())
        .unwrap();
    assert_valid(&copied(&part, 0).build(&Options::new()).unwrap(), part.volume());
    let error = copied(&Solid::cuboid(DVec3::ONE).unwrap(), 1).build(&Options::new()).unwrap_err();
    assert!(matches!(error, Error::Invalid { .. }) && error.to_string().contains("open"), "{error}");
}

#[test]
fn a_shell_that_faces_inwards_is_a_void_or_an_error() {
    let (mut builder, sphere) = (Builder::new(), |radius| Surface::Sphere { frame: Frame::WORLD, radius });
    builder.reversed_face(sphere(1.0), vec![]);
    assert!(builder.clone().build(&Options::new()).unwrap_err().to_string().contains("inside out"));
    builder.face(sphere(2.0), vec![]);
    assert_valid(&builder.clone().build(&Options::new()).unwrap(), 28.0 * PI / 3.0);
    builder.face(sphere(f64::NAN), vec![]);
    assert!(builder.build(&Options::new()).unwrap_err().to_string().starts_with("face 2 needs positive sizes"));
}

#[test]
fn triangles_are_checked_on_the_way_in() {
    let (positions, triangles) = Mesh::cuboid(DVec3::ZERO, DVec3::ONE).into_arrays();
    let made = |vertices: usize, count: usize, options: Options| {
        Solid::from_triangles(positions[..vertices].to_vec(), triangles[..count].to_vec(), &options)
    };
    assert_valid(&made(8, 12, Options::new()).unwrap(), 1.0);
    assert!(matches!(made(7, 12, Options::new()), Err(Error::Argument(_))));
    assert!(matches!(made(8, 11, Options::new()), Err(Error::Invalid { .. })));
    assert_valid(&made(8, 11, Options::new().fill_holes(true)).unwrap(), 1.0);
}

#[test]
fn a_turn_that_was_typed_to_eight_digits_keeps_a_cylinder_round() {
    let turned = |entry: f64| {
        let map =
            mortice::DAffine3::from_cols_array(&[entry, 0.0, -entry, 0.0, 1.0, 0.0, entry, 0.0, entry, 0.0, 0.0, 0.0]);
        let solid = Solid::cylinder(3.0, 20.0).unwrap().transformed(&map).unwrap();
        solid.as_brep().unwrap().faces().iter().any(|face| face.surface().name() == "cylinder")
    };
    assert_eq!([1e-9, 1e-4].map(|error| turned(std::f64::consts::FRAC_1_SQRT_2 - error)), [true, false]);
}
