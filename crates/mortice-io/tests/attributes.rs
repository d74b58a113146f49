//! Attributes as other programs write them, and as they should not.

use std::fs;

use mortice_io::{
    Attributes, Colour, Content, Encoding, Instance, Label, Mesh, MeshFile, MeshFormat, MeshModel, Operation, Semantic,
    Wrap, read_mesh, read_model_in, write_mesh,
};

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

fn read(text: &str, format: MeshFormat) -> MeshFile {
    read_mesh(text.as_bytes(), format).unwrap()
}

fn attributes(file: &MeshFile) -> &Attributes {
    file.mesh.attributes().unwrap()
}

/// Each corner's values must be this function of its x and y.
#[track_caller]
fn assert_values<const N: usize>(file: &MeshFile, semantic: Semantic, expected: impl Fn(f64, f64) -> [f64; N]) {
    for triangle in 0..file.mesh.triangles().len() {
        let rows = attributes(file).channel(&semantic).unwrap().corners(triangle).unwrap();
        assert_eq!(rows, file.mesh.corners(triangle).map(|at| expected(at.x, at.y)));
    }
}

fn ply(of_vertices: &[&str], of_faces: &[&str], vertex: impl Fn(u32, u32) -> String, face: &str) -> MeshFile {
    let declared = |names: &[&str]| names.iter().map(|name| format!("property {name}\n")).collect::<String>();
    let vertices = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| format!("{x} {y} 0 {}\n", vertex(x, y))).concat();
    let header = format!(
        "ply\nformat ascii 1.0\nelement vertex 4\n{}{}element face 1\nproperty list uchar int vertex_indices\n{}end_header\n",
        declared(&["float x", "float y", "float z"]),
        declared(of_vertices),
        declared(of_faces),
    );
    read(&format!("{header}{vertices}4 0 1 2 3 {face}\n"), MeshFormat::Ply)
}

#[test]
fn obj_values_follow_their_corners_through_polygons_and_pieces() {
    let square = |y: usize, index: &dyn Fn(i64) -> i64| {
        let corners = [(0, y), (1, y), (1, y + 1), (0, y + 1)];
        let rows = corners.map(|(x, y)| format!("v {x} {y} 0 {x} 0.5 1\nvt {y} {x} 0\nvn 0 0 2\n")).concat();
        let face = [0, 0, 1, 2, 3].map(|at| format!(" {0}/{0}/{0}", index(at))).concat();
        format!("{rows}usemtl m{}\nf{face}\n", y % 3)
    };
    let forwards: String = (0..6000).map(|y| square(y, &|at| 4 * y as i64 + at + 1)).collect();
    let backwards: String = (0..6000).map(|y| square(y, &|at| at - 4)).collect();
    for file in [forwards, backwards].map(|text| read(&text, MeshFormat::Obj)) {
        assert_values(&file, Semantic::Colour, |x, _| [x, 0.5, 1.0, 1.0]);
        assert_values(&file, Semantic::TexCoord, |x, y| [y, x]);
        assert_values(&file, Semantic::Normal, |_, _| [0.0, 0.0, 1.0]);
        assert!(
            (0..12_000).all(|at| attributes(&file).material(at).unwrap().name() == Some(&format!("m{}", at / 2 % 3)))
        );
    }
}

#[test]
fn malformed_attributes_are_dropped_with_a_warning() {
    let files = [
        read(&format!("{SQUARE}vn 0 0 up\nf 1//1 2//1 3//1 4//1\n"), MeshFormat::Obj),
        read(&format!("{SQUARE}vt 0 0\nf 1/1 2/2 3/1 4/1\n"), MeshFormat::Obj),
        read(&format!("{SQUARE}vt nan 0\nf 1/1 2/1 3/1 4/1\n"), MeshFormat::Obj),
        ply(&["uchar red", "uchar green", "uchar blue"], &[], |_, _| "1 two 3".into(), ""),
        ply(&[], &["list uchar float texcoord"], |_, _| String::new(), "3 0 0 0"),
    ];
    assert!(files.iter().all(|file| file.mesh.area() == 1.0 && file.mesh.attributes().is_none()));
    let expected = [
        "skipped normals: some are malformed",
        "skipped texture coordinates: a face uses one that is missing",
        "skipped texture coordinates: some texture coordinates are not finite",
        "skipped colours: some colours are not finite",
        "skipped texture coordinates: the lists do not fit the faces",
    ];
    assert_eq!(files.map(|file| file.warnings.concat()), expected);
}

#[test]
fn ply_properties_get_their_meanings_by_name() {
    let names = ["float u", "float v", "float red", "float green", "float blue", "int Tag", "float w_0", "float w_1"];
    let of_faces = ["float nx", "float ny", "float nz", "list uchar float heat"];
    let file = ply(&names, &of_faces, |x, y| format!("{x} {y} {y} 0.5 0 7 {x} -{y}"), "0 0 1 4 0 1 3 2");
    assert_values(&file, Semantic::TexCoord, |x, y| [x, y]);
    assert_values(&file, Semantic::Colour, |_, y| [y, 0.5, 0.0, 1.0]);
    assert_values(&file, Semantic::Normal, |_, _| [0.0, 0.0, 1.0]);
    assert_values(&file, Semantic::property("Tag"), |_, _| [7.0]);
    assert_values(&file, Semantic::property("w"), |x, y| [x, -y]);
    assert_values(&file, Semantic::property("heat"), |x, y| [x + 2.0 * y]);

    let mut bytes = Vec::new();
    write_mesh(&file.mesh, MeshFormat::Ply, Encoding::Binary, &mut bytes).unwrap();
    let copy = read_mesh(&bytes, MeshFormat::Ply).unwrap();
    assert_values(&copy, Semantic::Colour, |_, y| [y, 128.0 / 255.0, 0.0, 1.0]);
    let [copy, file] = [copy, file].map(|file| attributes(&file).clone().without_channel(&Semantic::Colour));
    assert_eq!(copy, file);
}

#[test]
fn off_has_colours_at_vertices_or_on_faces() {
    let file =
        read("COFF\n3 1 0\n0 0 0 0 0 51 255\n1 0 0 255 0 51 255\n0 1 0 0 255 51 255\n3 0 1 2\n", MeshFormat::Off);
    assert_values(&file, Semantic::Colour, |x, y| [x, y, 0.2, 1.0]);
    let file = read("OFF\n3 2 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 7\n3 0 2 1 1 0.5 0\n", MeshFormat::Off);
    assert_eq!([0, 1].map(|at| attributes(&file).corner_colours(at)), [None, Some([Colour::new(1.0, 0.5, 0.0); 3])]);
}

#[test]
fn side_files_are_read_only_from_under_the_folder() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("model");
    fs::create_dir_all(folder.join("maps")).unwrap();
    let library = "newmtl old oak\nKd 0.5 0.25 0\nd 0.5\nPr 0.25\nmap_Kd -bm 1 -clamp on maps\\oak grain.png\n";
    fs::write(folder.join("maps/oak grain.png"), b"\x89PNG").unwrap();
    fs::write(folder.join("inside.mtl"), library).unwrap();
    fs::write(outer.path().join("outside.mtl"), library).unwrap();
    let with = |name: &str| {
        let text = format!("mtllib {name}\n{SQUARE}usemtl old oak\nf 1 2 3 4\n");
        let file = read_model_in(&folder, text.as_bytes(), MeshFormat::Obj).unwrap().into_file().unwrap();
        (attributes(&file).materials()[0].clone(), file.warnings.concat())
    };
    let (oak, warnings) = with("inside.mtl");
    assert_eq!((oak.colour(), oak.roughness()), (Some(Colour::new(0.5, 0.25, 0.0).with_opacity(0.5)), 0.25));
    assert_eq!((oak.texture().unwrap().wrap(), warnings.as_str()), ([Wrap::Clamp; 2], ""));
    assert_eq!(with("gone.mtl").1, "`gone.mtl` is missing, so some materials are incomplete");

    let mut elsewhere = vec!["../outside.mtl".to_owned(), outer.path().join("outside.mtl").display().to_string()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../outside.mtl", folder.join("link.mtl")).unwrap();
        elsewhere.push("link.mtl".into());
    }
    for (oak, warnings) in elsewhere.iter().map(|name| with(name)) {
        assert!(oak.colour().is_none() && warnings.contains("is not under this file's folder"), "{warnings}");
    }
}

#[test]
fn a_triangle_takes_the_nearest_colour_above_it() {
    let [own, object, instance, group] = [0.1, 0.2, 0.3, 0.4].map(|red| Colour::new(red, 0.0, 0.0));
    let (mut model, bare) = (MeshModel::default(), Mesh::cuboid([0.0; 3].into(), [1.0; 3].into()));
    let label = |colour| Label::new().with_colour(colour);
    let shapes = [(Some(object), bare.clone().painted(own)), (Some(object), bare.clone()), (None, bare)];
    shapes.into_iter().for_each(|(colour, mesh)| _ = model.add(label(colour), Content::Shape(mesh)));
    let mut members = [0, 1, 1, 2].map(|object| Instance::new(object, Default::default()));
    members[2].label = label(Some(instance));
    let all = model.add(label(Some(group)), Content::Combination(Operation::Union, members.into()));
    model.items.push(Instance::new(all, Default::default()));
    let file = model.into_file().unwrap();
    assert_eq!(
        [0, 12, 24, 36].map(|at| attributes(&file).corner_colours(at).unwrap()[0]),
        [own, object, instance, group]
    );
}
