//! What `parse` makes of text.

use glam::{DMat3, DVec2, DVec3, EulerRot};
use mortice_openscad::{Kind, MAX_DEPTH, Node, parse};

fn first(text: &str) -> Node {
    parse(text.as_bytes()).unwrap().root.children.remove(0)
}

/// The names in a tree, as nested calls.
fn names(text: &str) -> String {
    fn of(node: &Node) -> String {
        format!("{}({})", node.name, node.children.iter().map(of).collect::<Vec<_>>().join(" "))
    }
    of(&parse(text.as_bytes()).unwrap().root)
}

/// The matrix after it has been printed with six digits and read again.
fn reread(matrix: DMat3) -> DMat3 {
    let row = |row: usize| matrix.row(row).to_array().map(|entry| format!("{entry:.5e}")).join(", ");
    match first(&format!("multmatrix([[{}, 0], [{}, 0], [{}, 0], [0, 0, 0, 1]]);", row(0), row(1), row(2))).kind {
        Kind::Transform(map) => map.matrix3,
        other => panic!("{other:?} is no transform"),
    }
}

fn rotation(degrees: [f64; 3]) -> DMat3 {
    let [x, y, z] = degrees.map(f64::to_radians);
    DMat3::from_euler(EulerRot::ZYX, z, y, x)
}

#[test]
fn modifiers_choose_what_is_rendered() {
    assert_eq!(names("%text(text = \"a\"); *minkowski() { cube(); } #sphere();"), "group(sphere())");
    assert_eq!(names("text(); *group() !cube(); group() { !hull() sphere(); !circle(); }"), "hull(sphere())");
}

#[test]
fn spelling_does_not_matter() {
    let plain = first("cylinder($fn = 6, h = 2, r1 = 0.5, r2 = 0.5, center = true);");
    for text in
        ["\u{feff}cylinder(2, .5, 5E-1, true, $fn=6,);;", "/* a */ cylinder(h=+2., d=1, center=true, $fn=6) {} // b"]
    {
        assert_eq!(first(text), plain);
    }
    assert_eq!(first("\r\n\r/*\n*/cube();").line, 4);
    assert!(
        matches!(first(r#"import(file = "a\\b\".stl");"#).kind, Kind::Import { file, .. } if file == r#"a\b".stl"#)
    );
}

#[test]
fn shapes_without_size_are_empty() {
    let model =
        parse(b"cube([1, 0, 1]); cylinder(r1 = -1); circle(1e-300); linear_extrude(-1) square(); sphere(-nan);")
            .unwrap();
    assert!(model.root.children.iter().all(|node| node.kind == Kind::Union && node.children.is_empty()));
    assert_eq!(model.warnings, ["line 1: `sphere` has a number that is not finite; left it out"]);
}

#[test]
fn counts_are_those_of_openscad() {
    let fragments = |arguments: &str| match first(&format!("circle({arguments});")).kind {
        Kind::Circle { radius, resolution, .. } => resolution.fragments(radius),
        other => panic!("{other:?} is no circle"),
    };
    assert_eq!(
        ["1", "3", "100", "1, $fn = 4.7", "1, $fn = 0.5", "9, $fa = 1, $fs = 1"].map(fragments),
        [5, 10, 30, 4, 3, 57]
    );
    let slices = |(arguments, corner): (&str, [f64; 2])| match first(&format!("linear_extrude({arguments});")).kind {
        Kind::LinearExtrusion(extrusion) => extrusion.slice_count(&[DVec2::from(corner)]),
        other => panic!("{other:?} is no extrusion"),
    };
    let cases = [
        ("10, twist = 90", [10.0, 3.0]),
        ("10, twist = 90, $fn = 20", [10.0, 3.0]),
        ("10, twist = 720", [1.0, 1.0]),
        ("1, twist = 720", [0.1, 0.1]),
        ("10, twist = 200, scale = 3", [2.0, 2.0]),
        ("10, twist = 200, scale = 0.2", [4.0, 4.0]),
        ("10, scale = [2, 1]", [10.0, 3.0]),
    ];
    assert_eq!(cases.map(slices), [8, 5, 11, 6, 7, 9, 8]);
}

#[test]
fn round_angles_come_back_in_full() {
    let mut random = fastrand::Rng::with_seed(1);
    let whole = (0..500).map(|_| [0; 3].map(|_| f64::from(random.i32(-24..24)) * 15.0));
    let parts = (3..100).map(|parts| [0.0, 0.0, 360.0 / f64::from(parts)]);
    for angles in whole.chain(parts).chain([[10.0, 20.5, 33.0], [0.0, 0.01, 0.0]]) {
        assert!(reread(rotation(angles)).abs_diff_eq(rotation(angles), 1e-14), "{angles:?}");
    }
}

#[test]
fn any_similarity_is_one_again() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let scale: f64 = [1.0, -1.0, 0.3, 25.4][random.usize(..4)];
        let exact = rotation([0; 3].map(|_| 360.0 * random.f64())) * scale;
        let found = reread(exact);
        let gram = found.transpose() * found;
        assert!(gram.abs_diff_eq(DMat3::IDENTITY * gram.x_axis.x, 1e-14 * scale * scale), "{exact}");
        assert!(found.abs_diff_eq(exact, 5e-6 * scale.abs()), "{exact}");
    }
}

#[test]
fn other_matrices_stay_as_written() {
    let shear = DMat3::from_cols(DVec3::X, DVec3::new(0.0001, 1.0, 0.0), DVec3::Z);
    for matrix in [shear, DMat3::IDENTITY * 0.999999, DMat3::from_cols(DVec3::ONE, DVec3::ONE, DVec3::ZERO)] {
        assert_eq!(reread(matrix), matrix);
    }
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let (deep, long) = ("group() ".repeat(MAX_DEPTH) + "cube();", format!("cube({});", "[".repeat(99)));
    let texts = [
        "",
        "group() {\n\tminkowski(convexity = 0) { cube(); }\n}",
        "group() {\n\tcube();",
        "cube(size = [1, 2",
        "cube(); }",
        "width = 3;",
        "cube(width);",
        "cube(size = [1,5, 2, 3]);",
        "sphere(r = 1,5);",
        "sphere(r = 1mm);",
        "sphere(r = 1e300);",
        "sphere(radius = 1);",
        "cube()\nsphere();",
        "polyhedron(points = [[0, 0, 0]], faces = [[0, 1, 2]]);",
        "import(file = \"a.stl);",
        &deep,
        &long,
    ];
    insta::assert_snapshot!(texts.map(|text| parse(text.as_bytes()).unwrap_err().to_string()).join("\n"));
}
