//! Sheets with each other and with solids.

use std::f64::consts::{FRAC_PI_2, PI};

use mortice::brep::FaceId;
use mortice::geometry::{Frame, Interval, Surface, UvBox};
use mortice::{Assembly, DVec3, Error, Format, Operation, Options, Profile, Sheet, Solid};

use crate::{assert_near, assert_valid, cubes};

fn rectangle([x, y]: [f64; 2], [right, top]: [f64; 2], z: f64) -> Sheet {
    let flat = Profile::polygon([[x, y], [right, y], [right, top], [x, top]]).sheet(&Options::new()).unwrap();
    flat.translated([0.0, 0.0, z]).unwrap()
}

fn tube(radius: f64, from: f64, to: f64) -> Sheet {
    Sheet::patch(Surface::Cylinder { frame: Frame::WORLD, radius }, UvBox([Interval::TURN, Interval::new(from, to)]))
        .unwrap()
}

#[track_caller]
fn assert_sheet(sheet: Result<Sheet, Error>, area: f64, [faces, edges]: [usize; 2]) {
    let sheet = sheet.unwrap();
    assert_near(sheet.area(), area);
    assert_eq!([sheet.as_brep().faces().len(), sheet.as_brep().edges().len()], [faces, edges]);
    assert_eq!(sheet.as_brep().check(1e-7), []);
}

#[track_caller]
fn assert_pieces(solid: &Solid, sheet: &Sheet, volumes: &[f64]) -> Vec<Solid> {
    let mut pieces = solid.split_by_sheet(sheet, &Options::new()).unwrap();
    pieces.sort_by(|a, b| a.volume().total_cmp(&b.volume()));
    assert_eq!(pieces.len(), volumes.len());
    pieces.iter().zip(volumes).for_each(|(piece, &volume)| assert_valid(piece, volume));
    pieces
}

#[test]
fn coplanar_faces_combine_whichever_way_they_face() {
    let (square, options) = (rectangle([0.0; 2], [2.0; 2], 0.0), Options::new());
    let disc = Profile::circle([0.0, 0.0], 1.0).sheet(&options).unwrap();
    for disc in [disc.rotated(DVec3::X, PI).unwrap(), disc] {
        assert_sheet(square.intersection(&disc, &options), PI / 4.0, [1, 3]);
        assert_sheet(square.difference(&disc, &options), 4.0 - PI / 4.0, [1, 5]);
        assert_sheet(square.union(&disc, &options), 4.0 + 0.75 * PI, [1, 5]);
        assert_sheet(square.xor(&disc, &options), 4.0 + PI / 2.0, [2, 8]);
    }
    assert_sheet(square.union(&rectangle([2.0, 0.0], [3.0, 2.0], 0.0), &options), 6.0, [1, 4]);
    assert_sheet(square.difference(&square, &options), 0.0, [0, 0]);
    let washer = Profile::circle([0.0, 0.0], 2.0).with_hole(Profile::circle([0.5, 0.0], 1.0));
    assert_sheet(washer.sheet(&options), 3.0 * PI, [1, 2]);
}

#[test]
fn sheets_on_one_curved_surface_combine_and_those_that_cross_share_no_area() {
    let (low, options) = (tube(1.0, 0.0, 2.0), Options::new());
    assert_sheet(low.union(&tube(1.0, 1.0, 3.0), &options), 6.0 * PI, [1, 2]);
    assert_sheet(low.intersection(&tube(1.0, 1.0, 3.0), &options), 2.0 * PI, [1, 2]);
    let floor = rectangle([-2.0; 2], [2.0; 2], 1.0);
    assert_sheet(low.intersection(&floor, &options), 0.0, [0, 0]);
    assert_sheet(low.difference(&floor, &options), 4.0 * PI, [1, 2]);
    assert_sheet(low.union(&floor, &options), 4.0 * PI + 16.0, [4, 7]);
}

#[test]
fn a_solid_trims_a_sheet_and_its_boundary_counts_as_inside() {
    let ([cube, mesh], options) = (cubes(0.0, 2.0), Options::new());
    for height in [0.0, 1.0, 2.0] {
        let sheet = rectangle([1.0, -1.0], [4.0, 3.0], height);
        assert_sheet(sheet.inside(&cube, &options), 2.0, [1, 4]);
        assert_sheet(sheet.outside(&cube, &options), 10.0, [1, 8]);
    }
    assert_sheet(tube(0.6, -2.0, 2.0).inside(&Solid::sphere(1.0).unwrap(), &options), 1.92 * PI, [1, 2]);
    assert!(matches!(tube(1.0, 0.0, 1.0).inside(&mesh, &options), Err(Error::Argument(_))));
}

#[test]
fn a_face_or_an_open_shell_splits_a_solid() {
    let [cube, _] = cubes(-1.0, 1.0);
    assert_pieces(&cube, &rectangle([-2.0; 2], [2.0; 2], 0.5), &[2.0, 6.0]);
    // Its edges lie on the cube's faces.
    assert_pieces(&cube, &rectangle([-1.0; 2], [1.0; 2], 0.5), &[2.0, 6.0]);
    assert_pieces(&cube, &tube(0.5, -3.0, 3.0), &[PI / 2.0, 8.0 - PI / 2.0]);
    let tool = Solid::cuboid([2.0; 3]).unwrap();
    let at_origin = |face: &FaceId| {
        let body = tool.as_brep().unwrap();
        body.faces()[*face].bounds(body.edges()).contains(DVec3::ZERO)
    };
    assert_pieces(&cube, &Sheet::of_faces(&tool, (0..6).map(FaceId).filter(at_origin)).unwrap(), &[1.0, 7.0]);
    let whole = UvBox([Interval::TURN, Interval::new(-FRAC_PI_2, FRAC_PI_2)]);
    let bubble = Sheet::patch(Surface::Sphere { frame: Frame::WORLD, radius: 0.5 }, whole).unwrap();
    assert_pieces(&cube, &bubble, &[PI / 6.0, 8.0 - PI / 6.0]);
}

#[test]
fn a_sheet_that_cuts_nothing_off_leaves_no_trace() {
    let ([cube, _], ring) = (cubes(-1.0, 1.0), Solid::torus(3.0, 1.0).unwrap());
    for sheet in [rectangle([0.0, -2.0], [2.0; 2], 0.0), rectangle([-0.5; 2], [0.5; 2], 0.0), tube(0.5, 0.0, 3.0)] {
        let whole = assert_pieces(&cube, &sheet, &[8.0]).remove(0);
        let body = whole.as_brep().unwrap();
        assert_eq!([body.faces().len(), body.edges().len(), whole.warnings().len()], [6, 12, 1]);
    }
    let across = |from: f64| rectangle([from, -2.0], [5.0, 2.0], 0.0).rotated(DVec3::X, FRAC_PI_2).unwrap();
    assert_eq!(assert_pieces(&ring, &across(0.0), &[6.0 * PI * PI])[0].measure().faces, 1);
    assert_pieces(&ring, &across(-5.0), &[3.0 * PI * PI; 2]);
}

#[test]
fn sheets_divide_together_and_are_imprinted_where_they_lie() {
    let ([cube, _], options) = (cubes(-1.0, 1.0), Options::new());
    let half = rectangle([0.0, -2.0], [2.0; 2], 0.0);
    let corner = [half.rotated(DVec3::Y, FRAC_PI_2).unwrap(), half];
    let patch = rectangle([-0.5; 2], [0.5; 2], 1.0);
    let all = Assembly::from(cube.clone()).fragments_by(&[&corner[..], &[patch]].concat(), &options).unwrap();
    let mut cells: Vec<_> = all.cells().iter().map(|cell| cell.solid().measure()).collect();
    cells.sort_by_key(|cell| cell.faces);
    assert!(cells.iter().map(|cell| (cell.volume.round(), cell.faces)).eq([(2.0, 6), (6.0, 9)]));
    assert_pieces(&cube, &Sheet::combine(Operation::Union, &corner, &options).unwrap(), &[2.0, 6.0]);
}

#[test]
fn a_sheet_survives_each_format_and_is_no_solid() {
    let options = Options::new();
    let cross = tube(1.0, 0.0, 2.0).union(&rectangle([-2.0; 2], [2.0; 2], 1.0), &options).unwrap();
    for format in [Format::Step, Format::Brep, Format::Native] {
        let bytes = cross.to_bytes(format, &options).unwrap();
        assert_sheet(Sheet::from_bytes(&bytes, format, &options), 4.0 * PI + 16.0, [4, 7]);
        assert!(Solid::from_bytes(&bytes, format, &options).unwrap_err().to_string().contains("no solid"));
        let [cube, _] = cubes(0.0, 1.0);
        assert_sheet(Sheet::from_bytes(&cube.to_bytes(format, &options).unwrap(), format, &options), 6.0, [6, 12]);
    }
    assert!((cross.tessellated(&options).unwrap().area() / cross.area() - 1.0).abs() < 1e-3);
    assert!(matches!(Solid::sphere(1.0).unwrap() - Solid::from(cross.as_brep().clone()), Err(Error::Invalid { .. })));
    let stored = include_bytes!("../../../../fixtures/native/sheet-v2.mortice");
    assert_sheet(Sheet::from_bytes(stored, Format::Native, &options), 9.0, [1, 4]);
}
