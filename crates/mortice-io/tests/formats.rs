//! Each format, as we write it and as other programs do.

use std::io::{Cursor, Write};

use glam::{DAffine3, DVec3};
use mortice_io::{Encoding, MeshFormat, read_mesh, write_atomically, write_mesh};
use mortice_mesh::Mesh;

const FORMS: [(MeshFormat, Encoding); 9] = [
    (MeshFormat::Stl, Encoding::Text),
    (MeshFormat::Obj, Encoding::Text),
    (MeshFormat::Ply, Encoding::Text),
    (MeshFormat::Off, Encoding::Text),
    (MeshFormat::Stl, Encoding::Binary),
    (MeshFormat::Ply, Encoding::Binary),
    (MeshFormat::ThreeMf, Encoding::Binary),
    (MeshFormat::Glb, Encoding::Binary),
    (MeshFormat::Gltf, Encoding::Text),
];

fn brick() -> Mesh {
    Mesh::cuboid(DVec3::ZERO, DVec3::new(1.5, 2.0, 4.0))
}

fn written(mesh: &Mesh, (format, encoding): (MeshFormat, Encoding)) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_mesh(mesh, format, encoding, &mut bytes).unwrap();
    bytes
}

#[track_caller]
fn volume(bytes: impl AsRef<[u8]>, format: MeshFormat) -> f64 {
    let mesh = read_mesh(bytes.as_ref(), format).unwrap().mesh;
    assert!(mesh.is_closed());
    (mesh.volume() * 1e9).round() / 1e9
}

fn refusal(bytes: impl AsRef<[u8]>, format: MeshFormat) -> String {
    read_mesh(bytes.as_ref(), format).unwrap_err().to_string()
}

#[test]
fn coordinates_come_back_exactly() {
    let mesh = brick().transformed(&DAffine3::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 1.0));
    for form in FORMS {
        let read = read_mesh(&written(&mesh, form), form.0).unwrap().mesh;
        let kept = |point: DVec3| {
            if matches!(form, (MeshFormat::Stl, Encoding::Binary) | (MeshFormat::Glb | MeshFormat::Gltf, _)) {
                point.as_vec3().as_dvec3()
            } else {
                point
            }
        };
        assert_eq!(read.positions().len(), 8, "{form:?}");
        assert!((0..12).all(|index| read.corners(index) == mesh.corners(index).map(kept)), "{form:?}");
        assert!(read_mesh(&written(&Mesh::default(), form), form.0).unwrap().mesh.is_empty(), "{form:?}");
    }
}

#[test]
fn text_is_read_however_it_was_saved() {
    for form in &FORMS[..4] {
        let text = String::from_utf8(written(&brick(), *form)).unwrap();
        let marked = format!("\u{feff}{text}");
        let variants = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \r\n\r\n").replace(' ', "\t").into_bytes(),
            text.replace("1.5", "+15.E-1").to_uppercase().into_bytes(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(volume(variant, form.0), 12.0, "{form:?}, variant {index}");
        }
        assert!(refusal(text.replace("1.5", "1,5"), form.0).ends_with("write decimals with a point, not a comma"));
    }
}

#[test]
fn a_file_cut_short_is_never_taken_for_a_whole_solid() {
    for form in FORMS {
        let bytes = written(&brick(), form);
        for length in 30..bytes.len() {
            if let Ok(file) = read_mesh(&bytes[..length], form.0) {
                assert!(!file.mesh.is_closed() || file.mesh.triangles().len() == 12, "{form:?} cut at {length}");
            }
        }
    }
}

#[test]
fn a_file_that_is_read_in_pieces_gives_the_same_mesh_and_the_same_errors() {
    let mut row = Mesh::default();
    for place in 0..3000 {
        row.append(&brick().transformed(&DAffine3::from_translation(DVec3::X * 2.0 * f64::from(place))));
    }
    for form in FORMS {
        let read = read_mesh(&written(&row, form), form.0).unwrap().mesh;
        assert_eq!((read.positions().len(), read.triangles().len()), (24_000, 36_000), "{form:?}");
        assert!((0..36_000).all(|index| read.corners(index) == row.corners(index)), "{form:?}");
    }
    for form in &FORMS[..4] {
        let text = String::from_utf8(written(&row, *form)).unwrap();
        assert_eq!(volume(text.replace('\n', "\n\n"), form.0), 36_000.0, "{form:?}");
        let line = 1 + text.lines().position(|line| line.contains("5999.5")).unwrap();
        assert!(refusal(text.replace("5999.5", "5999,5"), form.0).starts_with(&format!("line {line}: ")), "{form:?}");
    }
}

#[test]
fn a_binary_stl_may_start_with_solid() {
    let mut bytes = written(&brick(), (MeshFormat::Stl, Encoding::Binary));
    bytes[..6].copy_from_slice(b"solid ");
    assert_eq!(volume(&bytes, MeshFormat::Stl), 12.0);
    bytes[80..84].copy_from_slice(&4_000_000_000_u32.to_le_bytes());
    assert_eq!(
        refusal(&bytes, MeshFormat::Stl),
        "byte 684: the file is cut short: its header claims 4000000000 triangles, and it holds 12"
    );
}

#[test]
fn a_text_stl_may_hold_several_solids() {
    let far = brick().transformed(&DAffine3::from_translation(DVec3::X * 9.0));
    assert_eq!(volume([written(&brick(), FORMS[0]), written(&far, FORMS[0])].concat(), MeshFormat::Stl), 24.0);
}

#[test]
fn obj_has_concave_faces_negative_indices_and_continued_lines() {
    let outline = ["2 1", "1 1", "1 2", "0 2", "0 1", "0 0", "2 0"];
    let mut text: String = [0, 3].iter().flat_map(|z| outline.map(|xy| format!("v {xy} {z} 1 0 0\n"))).collect();
    text += "mtllib C:\\parts\\\nf -7/1 -6/1/ -5//2 \\\n -4 -3 -2 -1 # top\nf 7 6 5 4 3 2 1\n";
    text.extend((1..=7).map(|at| format!("f {at} {} {} {}\n", at % 7 + 1, at % 7 + 8, at + 7)));
    assert_eq!(volume(&text, MeshFormat::Obj), 9.0);
    assert_eq!(read_mesh(text.as_bytes(), MeshFormat::Obj).unwrap().mesh.area(), 30.0);
    assert_eq!(
        refusal("v 0 0 0\nf 1 2 3", MeshFormat::Obj),
        "line 2: a face uses vertex 2, but there are only 1, counted from 1"
    );
}

#[test]
fn big_endian_ply_and_binary_off_skip_what_is_not_geometry() {
    let mut ply = b"ply\nformat binary_big_endian 1.0\nelement vertex 8\nproperty float x\nproperty float y\n\
        property float z\nproperty list int float uv\nelement face 12\nproperty list uint int vertex_index\n\
        property int flags\nend_header\n"
        .to_vec();
    let mut off = [b"COFF BINARY\n".as_slice(), [8_i32, 12, 0].map(i32::to_be_bytes).as_flattened()].concat();
    for bytes in [&mut ply, &mut off] {
        for position in brick().positions() {
            bytes.extend(position.as_vec3().to_array().map(f32::to_be_bytes).as_flattened());
            bytes.extend([3_i32, 7, 7, 7].map(i32::to_be_bytes).as_flattened());
        }
        brick()
            .triangles()
            .iter()
            .for_each(|&[a, b, c]| bytes.extend([3, a, b, c, 0].map(u32::to_be_bytes).as_flattened()));
    }
    assert_eq!((volume(ply, MeshFormat::Ply), volume(off, MeshFormat::Off)), (12.0, 12.0));
}

#[test]
fn off_variants_agree() {
    let faces = "3 0 2 1 255 0 0\n3 0 1 3\n3 1 2 3\n3 2 0 3\n";
    for start in ["OFF4 4 0", "4 4 6", "# tetrahedron\nSTCNOFF\n4 4 0", "nOFF 3\n4 4 0"] {
        assert_eq!(
            volume(format!("{start}\n0 0 0\n6 0 0\n0 1 0 0.5\n0 0 1\n{faces}"), MeshFormat::Off),
            1.0,
            "{start}"
        );
    }
    assert_eq!(volume(format!("4OFF 4 4 0\n0 0 0 1\n12 0 0 2\n0 1 0 1\n0 0 1 1\n{faces}"), MeshFormat::Off), 1.0);
}

#[test]
fn rare_but_legal_text_is_read_without_a_warning() {
    let off = "OFF\n4\n4\n6\n0 0 0\n6 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n";
    let mesh = read_mesh(off.as_bytes(), MeshFormat::Off).unwrap().mesh;
    let text = |format| {
        let mut bytes = Vec::new();
        write_mesh(&mesh, format, Encoding::Text, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    let stl = text(MeshFormat::Stl).replacen('\n', "\0\0\0\n", 1);
    let obj = text(MeshFormat::Obj) + "bevel off\nlod 0\nshadow_obj s.obj\n";
    for (text, format) in [(off, MeshFormat::Off), (&stl, MeshFormat::Stl), (&obj, MeshFormat::Obj)] {
        let file = read_mesh(text.as_bytes(), format).unwrap();
        assert_eq!((file.mesh.volume(), file.warnings.len()), (1.0, 0), "{format:?}");
    }
}

fn three_mf(objects: &str, items: &str) -> Vec<u8> {
    let tetrahedron = r#"<object id="1"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="6" y="0" z="0"/>
        <vertex x="0" y="1" z="0"/><vertex x="0" y="0" z="1"/></vertices><triangles><triangle v1="0" v2="2" v3="1"/>
        <triangle v1="0" v2="1" v3="3"/><triangle v1="1" v2="2" v3="3"/><triangle v1="2" v2="0" v3="3"/></triangles></mesh></object>"#;
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
    write!(
        zip,
        r#"<model unit="centimeter"><resources>{tetrahedron}{objects}</resources><build>{items}</build></model>"#
    )
    .unwrap();
    zip.finish().unwrap().into_inner()
}

#[test]
fn three_mf_places_components_in_their_unit() {
    let pair = r#"<object id="2"><components><component objectid="1"/>
        <component objectid="1" transform="-2 0 0 0 1 0 0 0 1 -1 0 0"/></components></object>"#;
    assert_eq!(volume(three_mf(pair, r#"<item objectid="2"/>"#), MeshFormat::ThreeMf), 3000.0);
}

#[test]
fn three_mf_refuses_cycles_and_explosions() {
    let twice = |id: u32, part: u32| {
        format!(
            r#"<object id="{id}"><components><component objectid="{part}"/><component objectid="{part}"/></components></object>"#
        )
    };
    assert!(
        refusal(three_mf(&twice(2, 2), r#"<item objectid="2"/>"#), MeshFormat::ThreeMf)
            .ends_with("object 2 contains itself")
    );
    let doubling: String = (2..=99).map(|id| twice(id, id - 1)).collect();
    assert!(
        refusal(three_mf(&doubling, r#"<item objectid="99"/>"#), MeshFormat::ThreeMf).contains("more than 100000000")
    );
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.stl");
    write_atomically(&path, |out| out.write_all(b"old")).unwrap();
    let full_disk = |out: &mut dyn Write| out.write_all(&[0; 100_000]).and(Err(std::io::ErrorKind::StorageFull.into()));
    assert_eq!(write_atomically(&path, full_disk).unwrap_err().kind(), std::io::ErrorKind::StorageFull);
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
