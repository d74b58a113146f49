//! OpenSCAD models, as meshes and as B-reps.

use std::f64::consts::{PI, TAU};

use mortice::{DVec3, Error, Facets, Format, Kind, MeshFormat, Options, Scene, Solid};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/openscad");
const MESH: Format = Format::Mesh(MeshFormat::Obj);

fn read(text: &str, target: Format) -> Result<Solid, Error> {
    Solid::from_bytes(text.as_bytes(), Format::OpenScad, &Options::new().target(target))
}

fn at([x, y, z]: [f64; 3], child: &str) -> String {
    format!("multmatrix([[1, 0, 0, {x}], [0, 1, 0, {y}], [0, 0, 1, {z}], [0, 0, 0, 1]]) {{ {child} }}")
}

fn at_x(x: f64, child: &str) -> String {
    at([x, 0.0, 0.0], child)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected, "found {found}, expected {expected}");
}

/// Returns the number of faces.
#[track_caller]
fn assert_true(text: &str, volume: f64) -> usize {
    let solid = read(text, Format::Step).unwrap();
    assert_eq!((solid.kind(), solid.check(&Options::new())), (Kind::Brep, vec![]), "{text}");
    assert_near(solid.volume(), volume, 1e-6);
    solid.measure().faces
}

#[track_caller]
fn assert_mesh(text: &str, volume: f64) {
    let solid = read(text, MESH).unwrap();
    assert_eq!((solid.kind(), solid.check(&Options::new())), (Kind::Mesh, vec![]), "{text}");
    assert_near(solid.volume(), volume, 1e-5);
}

#[track_caller]
fn assert_both(text: &str, volume: f64) {
    assert_true(text, volume);
    assert_mesh(text, volume);
}

/// The volumes are of what OpenSCAD 2021.01 renders.
#[test]
fn meshes_are_those_of_openscad() {
    for (name, volume) in [("knob", 654.24064), ("sweeps", 95.274409), ("hulls", 53.681799), ("import", 32.0)] {
        let solid = Solid::read(format!("{FIXTURES}/{name}.csg"), &Options::new().target(MESH)).unwrap();
        assert_near(solid.volume(), volume, 1e-5);
    }
    assert_mesh("sphere(1, $fn = 5);", 2.40228);
    assert_mesh("linear_extrude(1, twist = 30, slices = 1) polygon([[1, 0], [3, 0], [1, 1]]);", 1.28868);
    assert_mesh("linear_extrude(10, twist = 90) square([10, 3]);", 333.51972);
    assert_mesh("linear_extrude(10, scale = [2, 1]) circle(5, $fn = 5);", 884.23147);
    assert_mesh(&format!("rotate_extrude(angle = 170, $fn = 10) {}", at_x(2.0, "square(1);")), 6.75588);
}

#[test]
fn only_few_sides_are_kept_as_a_polygon() {
    let faces = |sides: u32, facets| {
        let options = Options::new().target(Format::Step).facets(facets);
        let text = format!("cylinder($fn = {sides}, h = 1, r1 = 1, r2 = 1);");
        Solid::from_bytes(text.as_bytes(), Format::OpenScad, &options).unwrap().measure().faces
    };
    assert_eq!([0, 2, 3, 12, 13].map(|sides| faces(sides, Facets::Auto)), [3, 3, 5, 14, 3]);
    assert_eq!([faces(6, Facets::UpTo(0)), faces(20, Facets::UpTo(20)), faces(0, Facets::All)], [3, 22, 7]);
}

#[test]
fn empty_children_count_and_background_ones_do_not() {
    for text in ["difference() { group(); cube(); }", "intersection() { cube(); cube(0); }", "hull();", "\n"] {
        assert_eq!(read(text, MESH).unwrap().measure().solids, 0);
    }
    assert_both("difference() { %cube(9); cube(2); group(); #cube(1); }", 7.0);
}

#[test]
fn polygons_are_even_odd_and_stay_in_their_plane() {
    assert_both("linear_extrude(1) polygon([[0, 0], [2, 2], [2, 0], [0, 2]]);", 2.0);
    let touching = "polygon([[0, 0], [4, 0], [4, 4], [0, 4], [2, 0], [3, 2], [1, 2]], [[0, 1, 2, 3], [4, 5, 6]]);";
    assert_both(&format!("linear_extrude(1) {touching}"), 14.0);
    assert_both("linear_extrude(1) multmatrix([[-1, 0, 0, 0], [0, 0.5, 7, 0], [3, 0, 0, 9]]) square(2);", 2.0);
}

#[test]
fn an_extrusion_is_flush_with_a_cube() {
    let notch = "linear_extrude(1) difference() { square([100, 0.1]); square(0.05); }";
    let solid = read(&format!("difference() {{ cube([100, 0.1, 1]); {notch} }}"), MESH).unwrap();
    assert_near(solid.area(), 0.205, 1e-12);
}

#[test]
fn turned_parts_meet_without_slivers() {
    let turned = |sin: f64| format!("multmatrix([[0.866025, {}, 0, 0], [{sin}, 0.866025, 0, 0], [0, 0, 1, 0]])", -sin);
    let text = format!("cylinder(r = 900, $fn = 4); {0} {0} {0} cylinder(r = 900, $fn = 4);", turned(0.5));
    assert_eq!(assert_true(&text, 2.0 * 900.0 * 900.0), 6);
}

#[test]
fn tapers_and_twists_have_true_walls() {
    assert_eq!(assert_true("linear_extrude(3, scale = 0.5) difference() { circle(2); circle(1); }", 5.25 * PI), 4);
    assert_eq!(assert_true("linear_extrude(3, scale = [0, 1]) square([2, 5]);", 15.0), 5);
    assert_true(&format!("linear_extrude(3, scale = 0) {}", at_x(4.0, "circle(1);")), PI);
    assert_true("linear_extrude(2, scale = [3, 1], center = true) circle(1);", 4.0 * PI);
    assert_true(&format!("linear_extrude(9, twist = 400) {}", at_x(2.0, "circle(1);")), 9.0 * PI);
    assert_eq!(assert_true("linear_extrude(3, twist = -90, scale = 2, slices = 50) square(1);", 7.0), 6);
    assert_eq!(assert_true("linear_extrude(3, twist = 500, scale = 0) circle(1);", PI), 2);
    assert_true("linear_extrude(3, twist = 500, scale = 0) square(1);", 1.0);
    assert_both("linear_extrude(v = [3, 0, 2]) square(2);", 8.0);
}

#[test]
fn revolutions_obey_pappus() {
    let ring = at_x(5.0, "difference() { circle(2); circle(1); }");
    assert_eq!(assert_true(&format!("rotate_extrude() {ring}"), 3.0 * PI * 5.0 * TAU), 2);
    assert_true(
        "rotate_extrude(angle = 90) multmatrix([[1, 0, 0, -5], [0, 2, 0, 0], [0, 0, 1, 0]]) circle(1);",
        5.0 * PI * PI,
    );
    assert_true("rotate_extrude() intersection() { circle(3); square(9); }", 18.0 * PI);
    let mitred = format!("rotate_extrude($fn = 4) {}", at_x(5.0, "circle(1, $fn = 50);"));
    assert_true(&mitred, PI * 5.0 * 4.0);
}

#[test]
fn a_part_of_a_turn_starts_at_its_shape() {
    for (target, x, angle) in [MESH, Format::Step].into_iter().flat_map(|it| [(it, 2.0, -90.0), (it, -3.0, 90.0)]) {
        let solid = read(&format!("rotate_extrude(angle = {angle}) {}", at_x(x, "square(1);")), target).unwrap();
        let [least, most] = solid.measure().bounds.unwrap();
        assert!(least.abs_diff_eq(DVec3::new(x.min(0.0), -3.0, 0.0), 1e-9), "{least}");
        assert!(most.abs_diff_eq(least + DVec3::new(3.0, 3.0, 1.0), 1e-9), "{most}");
    }
}

#[test]
fn hulls_obey_steiner() {
    let around = |corners: &[[f64; 3]], child| corners.iter().map(|&corner| at(corner, child)).collect::<String>();
    let floor = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 3.0, 0.0], [4.0, 3.0, 0.0], [2.0, 0.0, 0.0]];
    let (balls, ball) = (around(&floor, "sphere(1);"), 4.0 / 3.0 * PI);
    assert_eq!(assert_true(&format!("linear_extrude(1) hull() {{ {} }}", around(&floor, "circle(1);")), 26.0 + PI), 10);
    assert_eq!(assert_true(&format!("hull() {{ {} }}", around(&floor, "cylinder(r = 1);")), 26.0 + PI), 10);
    assert_eq!(assert_true(&format!("hull() {{ {balls} }}"), 24.0 + 7.0 * PI + ball), 10);
    assert_eq!(
        assert_true(&format!("hull() {{ {balls} {} }}", at([0.0, 0.0, 2.0], &balls)), 76.0 + 9.0 * PI + ball),
        26
    );
    assert_eq!(
        assert_true(&format!("hull() {{ sphere(1); {} }}", at([2.0, 3.0, 6.0], "sphere(1);")), 7.0 * PI + ball),
        3
    );
    assert_true("linear_extrude(1) hull() difference() { circle(2); square(9); }", 3.0 * PI + 2.0);
}

#[test]
fn hulls_take_what_is_cut_flat_or_open() {
    assert_both("hull() difference() { cube(2); cube([1, 1, 9]); }", 7.0);
    assert_both("hull() { cube(1); multmatrix([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 0, 0]]) cube(1); }", 7.0 / 3.0);
    assert_both("hull() polyhedron([[0, 0, 0], [3, 0, 0], [0, 3, 0], [0, 0, 3], [1, 1, 1]], [[0, 1, 2, 3, 4]]);", 4.5);
}

#[test]
fn the_hull_of_lattice_points_holds_them_all() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let points: Vec<[i32; 3]> = (0..30).map(|_| [0; 3].map(|_| random.i32(0..4))).collect();
        let text = format!("hull() polyhedron({points:?}, [{:?}]);", (0..30).collect::<Vec<_>>());
        let hull = read(&text, MESH).unwrap();
        let mesh = hull.as_mesh().unwrap();
        for [a, b, c] in (0..mesh.triangles().len()).map(|triangle| mesh.corners(triangle)) {
            assert!(points.iter().all(|point| (b - a).cross(c - a).dot(DVec3::from(point.map(f64::from)) - a) <= 0.0));
        }
        assert_true(&text, hull.volume());
    }
}

#[test]
fn the_outermost_colour_is_kept() {
    let solid = read("color([1, 0, 0, 0.5]) color([0, 0, 1, 1]) { cube(2); sphere(1); }", Format::Step).unwrap();
    for colour in solid.as_brep().unwrap().faces().iter().map(|face| face.label.colour().unwrap()) {
        assert_eq!((colour.rgb(), colour.opacity()), ([1.0, 0.0, 0.0], 0.5));
    }
}

#[test]
fn a_model_is_an_operand_of_a_scene() {
    let scene = r#"{"difference": [{"file": "import.csg"}, {"box": {"size": [1, 1, 1]}}]}"#;
    let solid = Scene::from_json(scene, FIXTURES, &Options::new()).unwrap().evaluate(&Options::new()).unwrap();
    assert_near(solid.volume(), 31.0, 1e-12);
    assert!(solid.warnings()[0].contains("import.csg: line 2: `import` cannot be built as a B-rep"));
}

#[test]
fn the_deepest_nesting_fits_the_stack() {
    let moved = "multmatrix([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1]]) ";
    let levels = [moved, "color([1, 0, 0]) ", "hull() ", "difference() ", "hull() intersection() "];
    for (level, target) in levels.into_iter().flat_map(|level| [(level, MESH), (level, Format::Step)]) {
        let nest = level.repeat(998 / level.matches('(').count());
        assert_near(read(&format!("{nest} cube(1);"), target).unwrap().volume(), 1.0, 1e-9);
        assert_near(read(&format!("linear_extrude(1) {nest} square(1);"), target).unwrap().volume(), 1.0, 1e-9);
    }
}

#[test]
fn messages_name_the_node_and_its_line() {
    let star: Vec<[f64; 2]> =
        (0..3001).map(|corner| (TAU * 1500.0 / 3001.0 * f64::from(corner)).sin_cos().into()).collect();
    let cases = [
        (format!("hull() {{ sphere(1); {} }}", at_x(5.0, "cube(1);")), Format::Step),
        (format!("hull() {{ sphere(1); {} }}", at_x(5.0, "cube(1);")), Format::Native),
        ("linear_extrude(1, scale = [0, 1]) circle(1);".into(), Format::Step),
        ("\nsquare(1);".into(), MESH),
        ("cube(1);\nsquare(1);\nlinear_extrude(1) cube(1);".into(), MESH),
        ("multmatrix([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]]) cube(1);".into(), MESH),
        ("rotate_extrude() circle(1);".into(), Format::Step),
        ("polyhedron([[0, 0, 0], [1, 0, 0], [0, 2, 0]], [[0, 1, 2]]);".into(), MESH),
        ("linear_extrude(1) import(file = \"logo.svg\");".into(), MESH),
        ("import(file = \"part.stl\");".into(), MESH),
        ("cylinder($fn = 1e18);".into(), MESH),
        ("sphere($fn = 9999);".into(), MESH),
        ("linear_extrude(1, twist = 1e30) square(1);".into(), Format::Native),
        (format!("linear_extrude(1) polygon({star:?});"), MESH),
    ];
    let said = cases.map(|(text, target)| match read(&text, target) {
        Ok(solid) => format!("warning: {}", solid.warnings().join("\nwarning: ")),
        Err(error) => format!("error: {error}"),
    });
    insta::assert_snapshot!(said.join("\n"));
}
