use glam::{DAffine3, DVec3};

use crate::{AttributeError, Attributes, Channel, Colour, Material, Mesh, Semantic};

fn cube() -> Mesh {
    Mesh::cuboid(DVec3::ZERO, DVec3::ONE)
}

fn facet_normal(mesh: &Mesh, triangle: usize) -> DVec3 {
    let [a, b, c] = mesh.corners(triangle);
    (b - a).cross(c - a).normalize()
}

/// A cube with its facet normals, and each vertex's position as the property `at`.
fn marked_cube() -> Mesh {
    let mesh = cube();
    let normals = (0..12).flat_map(|triangle| facet_normal(&mesh, triangle).to_array()).collect();
    let at = mesh.positions().iter().flat_map(DVec3::to_array).collect();
    let attributes = Attributes::new(12)
        .with_channel(Semantic::property("at"), Channel::per_vertex(&mesh, 3, at).unwrap())
        .and_then(|all| all.with_channel(Semantic::Normal, Channel::per_triangle(&mesh, 3, normals)?));
    mesh.with_attributes(attributes.unwrap()).unwrap()
}

fn assert_marked(mesh: &Mesh, map: DAffine3) {
    let attributes = mesh.attributes().unwrap();
    for triangle in 0..mesh.triangles().len() {
        let at = attributes.channel(&Semantic::property("at")).unwrap().corners(triangle).unwrap();
        assert_eq!(at.map(|row| map.transform_point3(DVec3::from_slice(row))), mesh.corners(triangle));
        for normal in attributes.normals().unwrap().corners(triangle).unwrap() {
            assert!(DVec3::from_slice(normal).distance(facet_normal(mesh, triangle)) < 1e-14);
        }
    }
}

#[test]
fn values_follow_their_corners_through_a_mirrored_shear_and_a_flip() {
    let map = DAffine3::from_cols_array(&[-2.0, 0.5, 0.0, 0.0, 3.0, 1.0, 0.25, 0.0, 1.0, 4.0, 5.0, 6.0]);
    let mut image = marked_cube().transformed(&map);
    assert_marked(&image, map);
    image.flip();
    assert_marked(&image, map);
    assert_marked(&image.subset(&[7, 2]), map);
}

#[test]
fn seams_split_vertices_and_welding_joins_them() {
    let mesh = marked_cube();
    let (normals, split) = (mesh.attributes().unwrap().normals().unwrap(), mesh.split_at_seams());
    assert_eq!((normals.at_vertices(&mesh), normals.deduplicated().rows().len()), (None, 6));
    assert_eq!(normals.at_vertices(&split).unwrap().iter().flatten().count(), 24);
    assert_marked(&split, DAffine3::IDENTITY);
    assert_eq!(split.welded(), mesh);
}

#[test]
fn appending_merges_materials_and_leaves_gaps() {
    let (red, blue) = (Colour::new(1.0, 0.0, 0.0), Colour::new(0.0, 0.0, 1.0));
    let mut all = cube();
    for part in [cube().painted(red), marked_cube(), cube().painted(blue), cube().painted(red), cube()] {
        all.append(&part);
    }
    let attributes = all.attributes().unwrap();
    let indices: Vec<_> = (0..6).map(|part| attributes.material_index(12 * part + 11)).collect();
    assert_eq!(indices, [None, Some(0), None, Some(1), Some(0), None]);
    assert!((0..72).all(|triangle| attributes.normals().unwrap().corners(triangle).is_some() == (triangle / 12 == 2)));
    assert_marked(&all.subset(&[24, 35]), DAffine3::IDENTITY);
    assert_eq!((all.uniform_colour(), all.subset(&[12, 50]).uniform_colour()), (None, Some(red)));
    assert_eq!(all.subset(&[0, 71]).attributes(), None);
}

#[test]
fn painting_bare_triangles_keeps_colours_and_names() {
    let (red, blue) = (Colour::new(1.0, 0.0, 0.0), Colour::new(0.0, 0.0, 1.0));
    let materials = [Material::new().with_name("steel"), red.into()];
    let indices = (0..12).map(|triangle| (triangle < 2).then_some(triangle));
    let mesh = cube().with_attributes(Attributes::new(12).with_materials(&materials, indices).unwrap()).unwrap();
    let painted = mesh.painted_where_bare(blue);
    let shown = [0, 1, 2].map(|triangle| painted.attributes().unwrap().material(triangle).unwrap().clone());
    assert_eq!(shown, [materials[0].clone().with_colour(blue), red.into(), blue.into()]);
}

#[test]
fn wrong_lengths_and_values_are_errors() {
    let cause = |result: Result<Attributes, AttributeError>| result.unwrap_err().to_string();
    let with = |semantic, width, values| {
        Attributes::new(12).with_channel(semantic, Channel::per_vertex(&cube(), width, values)?)
    };
    assert_eq!(cause(with(Semantic::Normal, 3, vec![1.0; 21])), "expected 8 rows, one for each vertex, found 7");
    assert_eq!(cause(with(Semantic::Normal, 0, vec![])), "0 numbers do not make rows of 0");
    assert_eq!(cause(with(Semantic::Normal, 2, vec![1.0; 16])), "expected 3 numbers in a normal, found 2");
    assert_eq!(cause(with(Semantic::Colour, 3, vec![f64::NAN; 24])), "some colours are not finite");
    assert!(with(Semantic::Normal, 3, vec![0.0; 24]).unwrap().is_empty());
    assert!(Attributes::new(1).with_materials(&[], [Some(0)]).is_err());
    assert!(cube().with_attributes(Attributes::new(11)).is_err());
}
