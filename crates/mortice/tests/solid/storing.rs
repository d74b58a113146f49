//! What survives a file: names and colours in STEP, and every bit in `.mortice`.

use std::f64::consts::PI;

use mortice::brep::{Colour, Label};
use mortice::{Error, Format, Options, Solid};

use crate::{assert_near, assert_valid, cubes};

const CAN: &str = include_str!("../../../../fixtures/step/can.step");
const BREP_V1: &[u8] = include_bytes!("../../../../fixtures/native/brep-v1.mortice");
const MESH_V1: &[u8] = include_bytes!("../../../../fixtures/native/mesh-v1.mortice");

fn read(bytes: &[u8], format: Format) -> Result<Solid, Error> {
    Solid::from_bytes(bytes, format, &Options::new())
}

fn through(solid: &Solid, format: Format) -> Solid {
    read(&solid.to_bytes(format, &Options::new()).unwrap(), format).unwrap()
}

fn labels(solid: &Solid) -> (Label, Vec<Label>) {
    let body = solid.as_brep().unwrap();
    let mut faces: Vec<Label> = body.faces().iter().map(|face| face.label.clone()).collect();
    faces.sort_by(|a, b| a.name().cmp(&b.name()));
    (body.solids()[0].label.clone(), faces)
}

#[test]
fn names_and_colours_survive_a_boolean_and_both_formats() {
    let (name, orange) = ("Bob's \\ 'Öl' 🔩\n);#1=", Colour::new(1.0, 0.5, 0.0).with_opacity(0.75));
    let mut body = read(CAN.as_bytes(), Format::Step).unwrap().as_brep().unwrap().clone();
    body.solid_labels_mut().for_each(|label| *label = label.with_name(name).with_colour(Colour::new(0.0, 0.0, 1.0)));
    body.face_labels_mut().take(1).for_each(|label| *label = label.with_colour(orange));
    let bored = (Solid::from(body) - Solid::cylinder(1.0, 5.0).unwrap()).unwrap();
    for copy in [through(&bored, Format::Step), through(&bored, Format::Native), bored] {
        let (solid, faces) = labels(&copy);
        assert_eq!((solid.name(), solid.colour()), (Some(name), Some(Colour::new(0.0, 0.0, 1.0))));
        assert!(faces.iter().map(Label::name).eq([None, Some("floor"), Some("lid"), Some("wall")]));
        assert_eq!((faces[2].colour(), faces[3].colour()), (solid.colour(), Some(orange)));
    }
}

#[test]
fn a_brep_file_holds_true_surfaces_and_parts_but_no_mesh() {
    let (options, can) = (Options::new(), read(CAN.as_bytes(), Format::Step).unwrap());
    let bored = (can - Solid::cylinder(1.0, 5.0).unwrap()).unwrap();
    let copy = through(&bored, Format::of("can.BRP").unwrap());
    assert_eq!(copy.measure().faces, bored.measure().faces);
    assert!((copy.volume() - bored.volume()).abs() < 1e-9 * bored.volume());

    let apart = [bored.clone(), bored.translated([50.0, 0.0, 0.0]).unwrap()].map(mortice::Assembly::from);
    let bytes = mortice::Assembly::group("two", apart).unwrap().to_bytes(Format::Brep, &options).unwrap();
    assert_eq!(mortice::Assembly::from_bytes(&bytes, Format::Brep, &options).unwrap().parts().len(), 2);

    let refusal = bored.tessellated(&options).unwrap().to_bytes(Format::Brep, &options).unwrap_err();
    assert!(refusal.to_string().contains("the result is a mesh, with no true surfaces for .brep"));
}

#[test]
fn the_native_format_keeps_every_bit() {
    let squashed = Solid::torus(3.0, 1.0).and_then(|ring| ring.scaled([1.0, 0.7, 1.0])).unwrap();
    let [brep, mesh] = cubes(0.1, 2.7);
    for solid in [(&squashed - brep).unwrap(), (mesh - Solid::sphere(1.0).unwrap()).unwrap(), Solid::empty()] {
        let copy = through(&solid, Format::Native);
        let bytes = |solid: &Solid| solid.to_bytes(Format::Native, &Options::new()).unwrap();
        assert!(bytes(&copy) == bytes(&solid));
        assert_eq!((copy.kind(), copy.measure()), (solid.kind(), solid.measure()));
    }
}

#[test]
fn files_of_version_1_open() {
    let (brep, mesh) = (read(BREP_V1, Format::Native).unwrap(), read(MESH_V1, Format::Native).unwrap());
    // A can, less half an ellipsoid, a cone and a ring.
    assert_valid(&brep, 20.0 * PI - PI / 3.0 - PI / 3.0 - PI * PI / 8.0);
    assert_eq!(labels(&brep).0.name(), Some("can"));
    assert_near(mesh.volume(), 4.0);
}

#[test]
fn a_native_file_that_is_newer_damaged_or_cut_short_is_refused() {
    let refusal = |bytes: &[u8]| read(bytes, Format::Native).unwrap_err().to_string();
    let changed = |at: usize| {
        let mut bytes = BREP_V1.to_vec();
        bytes[at] += 2;
        refusal(&bytes)
    };
    assert!(changed(8).contains("version 3 of the format"));
    assert!(changed(100).ends_with("its checksum does not match"));
    assert!((1..MESH_V1.len()).all(|length| refusal(&MESH_V1[..length]).ends_with("the file is cut short")));
}

/// The sample with some bytes changed, and a checksum to match.
fn forged(changes: &[(usize, u8)]) -> Vec<u8> {
    let mut bytes = BREP_V1.to_vec();
    changes.iter().for_each(|&(at, byte)| bytes[at] = byte);
    let checksum = crc32fast::hash(&bytes[24..]);
    bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[test]
fn nonsense_behind_a_right_checksum_is_found_wrong() {
    let solid = read(&forged(&[(1334, 0), (4424, 0x44)]), Format::Native).unwrap();
    assert_ne!(solid.check(&Options::new()), []);
}

#[test]
fn a_deflection_that_would_fill_memory_is_refused() {
    let error = Solid::sphere(1.0).unwrap().tessellated(&Options::new().deflection(1e-9)).unwrap_err();
    assert!(error.is_bad_input() && error.to_string().contains("must be at least"), "{error}");
}
