//! STEP as exporters write it. Each test edits a small fixture whose measures are known.

use std::f64::consts::PI;

use glam::DVec3;
use mortice_step::{Model, read};

const CAN: &str = include_str!("../../../fixtures/step/can.step");
const BALL: &str = include_str!("../../../fixtures/step/ball.step");
const ASSEMBLY: &str = include_str!("../../../fixtures/step/assembly.step");
const REVOLVED: &str = include_str!("../../../fixtures/step/revolved.step");
const PYRAMID: &str = include_str!("../../../fixtures/step/pyramid.step");

#[track_caller]
fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    assert!(edits.iter().all(|(old, _)| text.contains(old)), "an edit does not apply");
    edits.iter().fold(text.into(), |text: String, (old, new)| text.replace(old, new))
}

#[track_caller]
fn assert_volume(bytes: impl AsRef<[u8]>, volume: f64) -> Model {
    let model = read(bytes.as_ref()).unwrap();
    assert_eq!(model.bodies.iter().flat_map(|body| body.check(1e-7)).collect::<Vec<_>>(), []);
    let found: f64 = model.bodies.iter().map(|body| body.measures().volume).sum();
    assert!((found / volume - 1.0).abs() < 1e-6, "the volume is {found}, not {volume}");
    model
}

#[track_caller]
fn assert_can(edits: &[(&str, &str)]) -> Model {
    assert_volume(edited(CAN, edits), 20.0 * PI)
}

fn refusal(text: &str, edits: &[(&str, &str)]) -> String {
    read(edited(text, edits).as_bytes()).unwrap_err().to_string()
}

#[test]
fn seams_are_removed() {
    let model = assert_can(&[]);
    let can = &model.bodies[0];
    assert_eq!((can.faces().len(), can.edges().len(), can.faces()[0].loops().len()), (3, 2, 2));
    assert_eq!((can.faces()[0].tag, model.warnings.len()), (Some(13), 0));
}

#[test]
fn every_form_of_a_curve_gives_the_same_solid() {
    let kinds = (50..=56).map(|id| {
        let model = assert_can(&[("#29,#29,#43", &format!("#29,#29,#{id}"))]);
        model.bodies[0].edges()[0].curve().name()
    });
    assert!(kinds.eq(["circle", "spline", "circle", "spline", "circle", "circle", "spline"]));
}

#[test]
fn every_form_of_a_surface_gives_the_same_solid_on_the_simplest_kind() {
    let kinds =
        (80..=89).map(|id| assert_can(&[("(#16),#40", &format!("(#16),#{id}"))]).bodies[0].faces()[0].surface().name());
    let expected = ["cylinder"; 5].into_iter().chain(["extrusion", "revolution", "revolution", "spline", "cylinder"]);
    assert_eq!(kinds.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    assert_can(&[("(#17),#41", "(#17),#95")]);
    assert_can(&[("(#17),#41", "(#17),#96")]);
}

#[test]
fn a_cone_is_read_in_degrees_on_either_nappe() {
    let degree = "(CONVERSION_BASED_UNIT('',#8)NAMED_UNIT(*)PLANE_ANGLE_UNIT());\n\
        #8=PLANE_ANGLE_MEASURE_WITH_UNIT(0.0174533,#9);\n#9=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()";
    for wall in ["CONICAL_SURFACE('',#7,2.,45.)", "CONICAL_SURFACE('',#7,-2.,-45.)"] {
        let edits = [
            ("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()", degree),
            ("CYLINDRICAL_SURFACE('',#7,2.)", wall),
            ("(2.,0.,5.)", "(7.,0.,5.)"),
            ("#34,2.", "#34,7."),
        ];
        assert_volume(edited(CAN, &edits), 5.0 * PI * (4.0 + 14.0 + 49.0) / 3.0);
    }
}

#[test]
fn closed_surfaces_need_no_edges_and_voids_face_inwards() {
    let void = 4.0 * PI / 3.0;
    assert_eq!(assert_volume(BALL, 26.0 * void).bodies[0].solids()[0].shells.len(), 2);
    assert_volume(edited(BALL, &[("#14,.F.", "#14,.T.")]), 26.0 * void);
    assert_volume(edited(BALL, &[("(#17),#30", "(#17),#40")]), 26.0 * void);
    // By Pappus's theorem on the two parts of the tube's circle.
    let lemon = 2.0 * PI * (18.0 - 4.0 * (25.0 * 0.8_f64.acos() - 12.0));
    let solid = ("BREP_WITH_VOIDS('ball',#12,(#13))", "MANIFOLD_SOLID_BREP('',#12)");
    assert_volume(edited(BALL, &[solid, ("(#17),#30", "(#17),#41")]), 200.0 * PI * PI + lemon);
    assert_volume(edited(BALL, &[solid, ("(#17),#30", "(#17),#42")]), lemon);
}

#[test]
fn a_tip_that_just_misses_the_axis_is_a_pole() {
    let edits = [
        ("(#16),#40", "(#16),#86"),
        ("(2.,0.,5.)", "(0.0001,0.,5.)"),
        ("#14,#15)", "#14)"),
        ("(#22,#23,#24,#25)", "(#22)"),
    ];
    assert_volume(edited(CAN, &edits), 20.0 * PI / 3.0);
}

#[test]
fn wrong_senses_and_orders_are_corrected() {
    assert_can(&[("(#16),#40,.T.", "(#16),#40,.F.")]);
    assert_can(&[("#21,.F.", "#21,.T.")]);
    assert_can(&[("#45,.T.", "#45,.F.")]);
    let inside_out = assert_can(&[("('can',#12);", "('can',#9);#9=ORIENTED_CLOSED_SHELL('',*,#12,.F.);")]);
    assert_eq!(inside_out.warnings, ["#11: the solid was inside out; flipped it"]);
}

#[test]
fn an_edge_that_runs_against_its_loop_is_corrected() {
    let arcs = "#26=EDGE_CURVE('',#29,#100,#43,.T.);#100=VERTEX_POINT('',#71);#101=EDGE_CURVE('',#100,#29,#43,.T.);\
        #102=ORIENTED_EDGE('wall',*,*,#101,.T.);#103=ORIENTED_EDGE('floor',*,*,#101,.T.);";
    let split =
        [("#26=EDGE_CURVE('rim',#29,#29,#43,.T.);", arcs), ("(#22,#23", "(#22,#102,#23"), ("(#22)", "(#22,#103)")];
    let can = edited(CAN, &split);
    assert_eq!(assert_volume(&can, 20.0 * PI).warnings, [""; 0]);
    let [wall, floor] =
        [("'wall',*,*,#101,.T.", "'wall',*,*,#101,.F."), ("'floor',*,*,#101,.T.", "'floor',*,*,#101,.F.")];
    let (vertices, seam) = (("#100,#29,#43", "#29,#100,#43"), ("#28,.F.", "#28,.T."));
    for edits in [&[wall][..], &[floor], &[wall, floor], &[vertices], &[seam]] {
        let model = assert_volume(edited(&can, edits), 20.0 * PI);
        assert_eq!(model.defects, ["#11: 1 edge ran against the rest of a loop"], "{edits:?}");
    }
}

#[test]
fn a_loop_that_runs_against_its_face_is_reversed() {
    let bore = "#100=ADVANCED_FACE('',(#101,#102),#91,.F.);#101=FACE_BOUND('',#105,.F.);#102=FACE_BOUND('',#106,.T.);\
        #103=FACE_BOUND('',#105,.T.);#104=FACE_BOUND('',#106,.F.);#105=EDGE_LOOP('',(#107));#106=EDGE_LOOP('',(#108));\
        #107=EDGE_CURVE('',#109,#109,#65,.T.);#108=EDGE_CURVE('',#110,#110,#111,.T.);#109=CARTESIAN_POINT('',(1.,0.,0.));\
        #110=CARTESIAN_POINT('',(1.,0.,5.));#111=CIRCLE('',#34,1.);#10=";
    let tube =
        edited(CAN, &[("#10=", bore), ("#15))", "#15,#100))"), ("(#17)", "(#17,#103)"), ("(#18)", "(#18,#104)")]);
    assert_eq!(assert_volume(&tube, 15.0 * PI).warnings, [""; 0]);
    for edit in [("#105,.T.", "#105,.F."), ("#106,.T.", "#106,.F."), ("#105,.F.", "#105,.T.")] {
        let model = assert_volume(edited(&tube, &[edit]), 15.0 * PI);
        assert_eq!(model.defects, ["#11: 1 loop ran against the rest of a face"], "{edit:?}");
    }
}

#[test]
fn a_seam_shows_which_part_of_a_closed_surface_is_the_face() {
    let (bound, flag) = (("#19,.T.", "#19,.F."), ("#40,.T.", "#40,.F."));
    for edits in [&[][..], &[bound], &[flag], &[bound, flag]] {
        let model = assert_volume(edited(REVOLVED, edits), 7.5 * PI * PI);
        assert_eq!((model.warnings.len(), model.defects.len()), (edits.len().min(1), edits.len() / 2), "{edits:?}");
    }
}

#[test]
fn a_uv_curve_shows_which_side_of_the_axis_sweeps_the_face() {
    let near = edited(REVOLVED, &[("'ring',#12", "'wedge',#52")]);
    let far = edited(&near, &[("#80,.T.", "#80,.F."), ("(0.,0.))", "(3.14159265359,0.))")]);
    let mut guesses = Vec::new();
    for text in [near, far] {
        assert_eq!(assert_volume(&text, 4.0 * PI).warnings, [""; 0]);
        guesses.extend(assert_volume(edited(&text, &[("#70,#86", "#70,#83")]), 4.0 * PI).warnings);
    }
    assert_eq!(
        guesses,
        ["#11: 1 face could lie on either side of a revolved surface; took the side that gives a solid"]
    );
}

#[test]
fn an_edge_off_its_face_gets_a_tolerance() {
    let model = read(edited(CAN, &[("#34,2.", "#34,2.01")]).as_bytes()).unwrap();
    let [bottom, top] = [0, 1].map(|index| model.bodies[0].edges()[index].tolerance);
    assert!(bottom < 1e-12 && (0.01..0.02).contains(&top));
}

#[test]
fn a_surface_model_is_sewn_if_it_closes_and_refused_if_not() {
    let model = ("MANIFOLD_SOLID_BREP('can',#12)", "SHELL_BASED_SURFACE_MODEL('',(#12))");
    let own_edge = "#21=EDGE_LOOP('',(#100));#100=ORIENTED_EDGE('',*,*,#101,.F.);\
        #101=EDGE_CURVE('',#102,#102,#44,.T.);#102=VERTEX_POINT('',#32);";
    let sewn = assert_can(&[model, ("#21=EDGE_LOOP('',(#24));", own_edge)]);
    assert!(sewn.warnings[0].starts_with("#11: sewed 1 "));
    insta::assert_snapshot!(refusal(CAN, &[model, ("#14,#15)", "#14)")]), @"the file holds no solid: #11: skipped 2 faces in open shells, which enclose no volume");
}

#[test]
fn an_assembly_places_each_part_in_its_own_unit() {
    let model = assert_volume(ASSEMBLY, 3.0 * 25.4_f64.powi(3) / 6.0);
    let corners = model.bodies.iter().map(|body| body.bounds().min).collect::<Vec<_>>();
    let expected = [DVec3::ZERO, DVec3::new(100.0, 0.0, 0.0), DVec3::new(0.0, 74.6, 0.0)];
    assert!(corners.iter().zip(expected).all(|(found, expected)| found.distance(expected) < 1e-9), "{corners:?}");
    // The same placement, given both ways, is one part.
    assert_volume(edited(ASSEMBLY, &[("#29,#7)", "#29,#24)")]), 2.0 * 25.4_f64.powi(3) / 6.0);
}

#[test]
fn assemblies_that_never_end_are_refused() {
    assert!(
        refusal(ASSEMBLY, &[("('2','','',#20,#50", "('2','','',#50,#20")]).ends_with("the assembly contains itself")
    );
    let level = |id: u32| {
        let (item, map, inner) = (id + 1, id + 2, if id == 1200 { 53 } else { id + 3 });
        format!(
            "#{id}=SHAPE_REPRESENTATION('',(#{item},#{item}),#3);#{item}=MAPPED_ITEM('',#{map},#24);#{map}=REPRESENTATION_MAP(#7,#{inner});"
        )
    };
    let doubling = format!("(#7,#1020);{}", (1020..=1200).step_by(3).map(level).collect::<String>());
    assert!(refusal(ASSEMBLY, &[("(#7,#53);", &doubling)]).ends_with("more than 1000000 placements"));
}

#[test]
fn what_is_skipped_is_named() {
    let wires = "#9=GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION('',(#43,#999),#3);#10=";
    let warnings = assert_can(&[("#10=", wires)]).warnings;
    assert_eq!(
        warnings,
        ["#9: skipped curves that belong to no face", "#9: this shape has an item that is not in the file"]
    );
    assert!(
        refusal(CAN, &[("(#11)", "(#7)"), ("MANIFOLD_SOLID_BREP", "OTHER")]).starts_with("the file holds no solid")
    );
}

#[test]
fn an_edge_may_be_given_only_in_uv() {
    let in_uv = "#100=PCURVE('',#40,#101);#101=DEFINITIONAL_REPRESENTATION('',(#102),#3);#102=LINE('',#103,#104);\
        #103=CARTESIAN_POINT('',(0.,5.));#104=VECTOR('',#105,1.);#105=DIRECTION('',(1.,0.));#10=";
    let model = assert_can(&[("#30,#30,#44", "#30,#30,#100"), ("#10=", in_uv)]);
    assert!(model.bodies[0].edges().iter().all(|edge| edge.curve().name() == "circle"));
}

#[test]
fn a_spline_of_too_high_a_degree_is_refused() {
    let steep = format!("#43=BEZIER_CURVE('',26,({}#31),.UNSPECIFIED.,.T.,.F.);", "#31,#71,".repeat(13));
    assert!(refusal(CAN, &[("#43=CIRCLE('',#7,2.);", &steep)]).contains("degree"));
}

#[test]
fn a_tessellated_solid_becomes_a_mesh() {
    let mesh = &read(PYRAMID.as_bytes()).unwrap().meshes[0];
    assert!(mesh.is_closed() && (mesh.volume() - 4.0).abs() < 1e-12);
}

#[test]
fn text_is_read_however_it_was_saved() {
    assert_volume(format!("\u{feff}{CAN}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), 20.0 * PI);
    assert_volume(CAN.to_lowercase().replace('\n', "\r").replace(',', " ,\t"), 20.0 * PI);
    assert_can(&[("'wall'", "'Bob's wall; /* it''s (round) '"), ("#7,2.", "#7,/* r */+0.2\r\n0E+1")]);
    assert_volume(CAN.bytes().map(|byte| if byte == b'w' { 0xE9 } else { byte }).collect::<Vec<_>>(), 20.0 * PI);
}

#[test]
fn absurd_geometry_is_answered() {
    assert!(
        refusal(CAN, &[("#34,2.", "#34,1.E30")]).ends_with("the curve passes 1.00e30 mm from a vertex of its edge")
    );
    let trimmed_away = [("(0.,0.,1.)", "(1.,0.,1.)"), ("(#17),#30", "(#17),#40"), ("-1.5707963267949", "-1.E30")];
    assert!(refusal(BALL, &trimmed_away).ends_with("the revolved curve sweeps no area"));
    let wild =
        edited(CAN, &[("#29,#29,#43", "#29,#29,#53"), ("(#16),#40", "(#16),#86"), ("(-2.,2.,0.)", "(-7.E11,2.,0.)")]);
    assert!(refusal(&wild, &[]).contains("off its faces"));
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let edits = [
        ("(2.,0.,5.)", "(2,5,0,0,5,0)"),
        ("(#16),#40", "(#16),#999"),
        ("(#16),#40", "(#16),#43"),
        ("#7,2.)", "#7,-2.)"),
        ("#45=LINE('',#31,#35)", "#45=SURFACE_CURVE('',#45,(),.CURVE_3D.)"),
        ("#42=", "#41="),
        ("ISO-10303-21;\nHEADER", "solid can"),
    ];
    insta::assert_snapshot!(edits.map(|edit| refusal(CAN, &[edit])).join("\n"));
    let whole = CAN.rfind("ENDSEC;").unwrap();
    assert!(
        (14..whole + 6).all(|length| read(&CAN.as_bytes()[..length]).unwrap_err().cause == "the file is cut short")
    );
}
