//! Files that are written as text, and changes to them.

use std::f64::consts::PI;

use glam::dvec3;
use mortice_cascade::{Body, read, read_assembly, read_solids};

/// Two uses of a cylinder of radius 1 and height 2, whose top is its bottom in another location.
const CANS: &str = include_str!("../../../fixtures/brep/cans.brep");
/// Four solids of one face each, and a free face whose edges have curves only in uv.
const SURFACES: &str = include_str!("../../../fixtures/brep/surfaces.brep");

const CIRCLE: &str = "Curves 2\n2 0 0 0 0 0 1 1 0 0 0 1 0 1\n";
const CYLINDER: &str = "Surfaces 2\n2 0 0 0 0 0 1 1 0 0 0 1 0 1\n";
const CIRCLE_RANGE: &str = "1  1 0 0 6.28318530717959\n";

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
fn edited(text: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(text.into(), |text: String, (old, new)| {
        assert!(text.contains(old), "{old:?} is not there");
        text.replace(old, new)
    })
}

/// The solids of a file that needs no mending.
#[track_caller]
fn solids(text: &str) -> Vec<Body> {
    let model = read(text.as_bytes()).unwrap();
    assert_eq!(model.warnings, [""; 0]);
    model.bodies.iter().for_each(|body| assert_eq!(body.check(1e-6), []));
    model.bodies
}

#[track_caller]
fn refusal(text: &str) -> String {
    read_solids(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn locations_place_and_share_shapes() {
    let cans = solids(CANS);
    assert_eq!(cans.len(), 2);
    for (can, centre) in cans.iter().zip([dvec3(0.0, 0.0, 1.0), dvec3(0.0, 10.0, 1.0)]) {
        assert_close(can.measures().volume, 2.0 * PI);
        assert!(can.bounds().centre().abs_diff_eq(centre, 1e-6));
        assert_eq!(can.edges().len(), 2);
        assert_eq!(can.faces().iter().map(|face| face.tag.unwrap()).collect::<Vec<_>>(), [6, 4, 4]);
    }
    let assembly = read_assembly(CANS.as_bytes()).unwrap();
    assert_eq!((assembly.objects.len(), assembly.items.len()), (1, 2));

    let mirrored = solids(&edited(CANS, &[("0 -1 0 0\n1 0 0 0\n0 0 1 0", "0 3 0 0\n3 0 0 0\n0 0 3 0")]));
    assert_close(mirrored[1].measures().volume, 54.0 * PI);
}

#[test]
fn every_version_and_spelling_gives_the_same_solids() {
    let second = [("V1", "V2"), ("2  1 1 0 0 6.28318530717959\n", "2  1 1 0 0 6.28318530717959\n0 0 6.3 0\n")];
    let ends =
        [("3 0 6.28318530717959\n", "3 0 6.28318530717959\n0 2 6.3 2\n"), ("CN 1 0 0 2\n", "CN 1 0 0 2\n0 0 0 2\n")];
    let variants = [
        edited(&edited(CANS, &second), &ends),
        edited(CANS, &[("V1, (c) Matra-Datavision", "V3, (c) Open Cascade"), ("3 1 0 0.5", "3 1 0 0 0.5")]),
        edited(CANS, &[("DBRep_DrawableShape\n\n", "\u{feff}"), ("\n", "\r\n")]),
        edited(CANS, &[("4CN", "4 CN"), ("Co\n", "CS\n")]),
        // An internal edge, and an edge with no curve in space.
        edited(CANS, &[("+9 0 *", "+9 0 i8 0 *"), (CIRCLE_RANGE, "")]),
        // A left-handed cylinder faces inwards, and its wire runs the other way.
        edited(
            CANS,
            &[
                (CYLINDER, "Surfaces 2\n2 0 0 0 0 0 -1 1 0 0 0 1 0 1\n"),
                ("+9 0 -9 2 -8 0 +8 0", "-9 0 +9 2 +8 0 -8 0"),
                ("+6 0 -4", "-6 0 -4"),
            ],
        ),
        CANS.to_uppercase(),
    ];
    for text in variants {
        let volumes: Vec<f64> = solids(&text).iter().map(|can| can.measures().volume).collect();
        assert_close(volumes.iter().sum(), 4.0 * PI);
    }
}

#[test]
fn each_kind_of_curve_bounds_its_area() {
    // Each is closed, starts at (1, 0, 0), and runs counter-clockwise.
    let curves = [
        ("3 0 0 0 0 0 1 1 0 0 0 1 0 1 0.5", 2.0 * PI, 0.5 * PI),
        ("8 0 6.28318530717959\n9 -1 0 0 1\n2 0 0 0 0 0 1 1 0 0 0 1 0 2", 2.0 * PI, PI),
        ("9 0.25 0 0 1\n3 0 0 0 0 0 1 1 0 0 0 1 0 0.75 0.5", 2.0 * PI, 0.4375 * PI + 0.25 * 3.966_359_897_322_647),
        ("6 0 3 1 0 0 1 2 0 -1 0 0 1 0 0", 1.0, 0.6),
        // Four arcs of parabolas between the middles of a square's sides.
        ("7 0 1 2 4 5 1 -1 0 1 1 0 -1 1 0 -1 -1 0\n0 1 1 1 2 1 3 1 4 1", 4.0, 10.0 / 3.0),
    ];
    for (curve, end, area) in curves {
        let changes = [
            (CIRCLE, format!("Curves 2\n{curve}\n")),
            (CYLINDER, format!("Surfaces 2\n6 0 0 1\n{curve}\n")),
            (CIRCLE_RANGE, format!("1  1 0 0 {end}\n")),
        ];
        let text = edited(CANS, &changes.each_ref().map(|(old, new)| (*old, new.as_str())));
        assert_close(solids(&text)[0].measures().volume, 2.0 * area);
    }
}

#[test]
fn each_kind_of_surface_holds_its_volume() {
    // A left-handed sphere, an offset torus, a revolved ellipse, and a triangle led round a square by a periodic spline.
    let volumes = [4.0 * PI / 3.0, 6.0 * PI * PI, 16.0 * PI / 3.0, 14.0 / 3.0];
    let bodies = solids(SURFACES);
    assert_eq!(bodies.len(), 4);
    bodies.iter().zip(volumes).for_each(|(body, volume)| assert_close(body.measures().volume, volume));
}

#[test]
fn faces_that_bound_no_solid_are_sheets() {
    let sheets = read(SURFACES.as_bytes()).unwrap().sheets;
    assert_eq!((sheets.faces().len(), sheets.solids().len(), sheets.check(1e-9)), (1, 0, vec![]));
    assert_close(sheets.measures().area, 6.0);
    assert_eq!(read_solids(SURFACES.as_bytes()).unwrap().warnings, ["skipped 1 face on the boundary of no solid"]);

    // A face that a solid has is not free, and one within a solid is.
    let count = |changes| read(edited(CANS, changes).as_bytes()).unwrap().sheets.faces().len();
    assert_eq!(count(&[("+2 0 +2 6", "+2 0 +4 0 -4 2")]), 0);
    assert_eq!(count(&[("+4 2 *", "+4 2 i4 1 *")]), 2);

    let only_shell = edited(CANS, &[("+2 0 +2 6", "+3 0")]);
    assert_eq!(read(only_shell.as_bytes()).unwrap().sheets.faces().len(), 3);
    assert_eq!(refusal(&only_shell), "the file holds no solid: skipped 3 faces on the boundary of no solid");
    assert!(read(edited(CANS, &[("+2 0 +2 6", "+9 0")]).as_bytes()).is_err());
    assert!(solids(&edited(CANS, &[("+2 0 +2 6 ", "")])).is_empty());
}

#[test]
fn a_solid_that_is_inside_out_is_a_defect() {
    let model = read(edited(CANS, &[("+2 0 +2 6", "-2 0")]).as_bytes()).unwrap();
    assert_eq!(model.defects, ["solid #2: the solid was inside out"]);
    assert_close(model.bodies[0].measures().volume, 2.0 * PI);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        (("V1", "V7"), "line 3: the version is `V7,`"),
        (("CASCADE Topology", "Open CASCADE Topology"), "this is OpenCASCADE's binary format"),
        (("CASCADE", "ACIS"), "this is no .brep file"),
        (("Curves 2", "Curves 4000000000"), "line 28: `Polygon3D` is not a whole number"),
        (("Curves 2", "Curves 1"), "line 27: found `1` where the section `Polygon3D` is expected"),
        (("1 0 0 5", "1 0 0 nan"), "line 12: NaN is not a number within"),
        (("1 0 0 5", "1 0 0 5,5"), "line 12: `5,5` is not a number: write decimals with a point"),
        (("1 0 0 5", "2 0 0 5"), "line 14: a location may only turn"),
        (("2 4 2 5 1 0", "2 6 1 0"), "line 19: there is no location 6"),
        (("2 4 2 5 1 0", "2 4 99999999999 0"), "line 19: a location is raised to the power of"),
        (("1 1 0 0 0 0 1", "1 1 0 0 0 0 0"), "line 27: a direction has no length"),
        (("1 1 0 0 0 0 1", "6 0 1000000000"), "line 27: the degree is 1000000000"),
        (("1 1 0 0 0 0 1", "7 0 0 1 2 2 1 0 0 1 0 2 0 2 2 999999999"), "line 27: a knot of a spline of degree 1"),
        (("+2 0 +2 6", "+1 0"), "line 101: no shape #1 has come before this"),
        (("+5 0 *", "+6 0 *"), "line 89: this face cannot hold face #6"),
        (("1e-07 2 0", "1e-07 0 0"), "line 85: face #4: it has no surface, and triangulations are not read"),
        (("1  2 0 0 2", "1  2 0 0 2e+100"), "line 63: edge #8: it has no end"),
        (("1  2 0 0 2", "1  2 0 0 50"), "line 63: edge #8: the curve passes 4.80e1 mm from a vertex"),
        (("-10 2 +10 0", "+10 0"), "line 63: edge #8: it lacks a vertex at one end"),
        (("\n+1 0\n", "\n"), "the file is cut short"),
    ];
    let wrong = cases.map(|(change, expected)| (refusal(&edited(CANS, &[change])), expected));
    assert_eq!(
        wrong.iter().filter(|(found, expected)| !found.contains(expected)).collect::<Vec<_>>(),
        [] as [&(_, _); 0]
    );
    assert_eq!(refusal(" \n"), "the file is empty");
    assert!((0..CANS.trim_end().len()).all(|end| read(&CANS.as_bytes()[..end]).is_err()));
}

#[test]
fn nesting_that_expands_to_billions_is_refused() {
    let start = &CANS[..CANS.find("TShapes").unwrap()];
    let levels: String = (2..=40).rev().map(|below| format!("Co\n1100000\n+{below} 0 +{below} 1 *\n")).collect();
    let text = format!("{start}TShapes 40\nCo\n1100000\n*\n{levels}+1 0");
    assert!(refusal(&text).ends_with("compound #1: it places more than 1000000 shapes"));

    let many = |used: &str| used.repeat(5000) + "*";
    let faces = edited(CANS, &[("+6 0 -4 0 +4 2 *", &many("+6 0 ")), ("+3 0 *", &many("+3 0 "))]);
    assert_eq!(refusal(&faces), "the assembly has more than 10000000 faces");
    let edges = edited(CANS, &[("+9 0 *", &many("+9 0 ")), ("+5 0 *", &("+5 0 ".repeat(5) + "*"))]);
    assert!(refusal(&edges).ends_with("face #4: it has 25000 edges, more than the file has shapes for"));
}
