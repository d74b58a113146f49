//! Corners of the standard, in which a file could be misread without a word.

use std::f64::consts::PI;

use mortice_step::{Model, read};

const CAN: &str = include_str!("../../../fixtures/step/can.step");
const ASSEMBLY: &str = include_str!("../../../fixtures/step/assembly.step");
const PYRAMID: &str = include_str!("../../../fixtures/step/pyramid.step");

const CAN_VOLUME: f64 = 20.0 * PI;
const CORNER_VOLUME: f64 = 25.4 * 25.4 * 25.4 / 6.0;

/// A file with some text replaced, and some entities added.
#[track_caller]
fn edited(text: &str, edits: &[(&str, &str)], added: &str) -> String {
    assert!(edits.iter().all(|(old, _)| text.contains(old)), "an edit does not apply");
    let text = edits.iter().fold(text.into(), |text: String, (old, new)| text.replace(old, new));
    text.replace("ENDSEC;\nEND-ISO", &format!("{added}\nENDSEC;\nEND-ISO"))
}

#[track_caller]
fn assert_read(bytes: impl AsRef<[u8]>, volume: f64, warnings: usize) -> Model {
    let model = read(bytes.as_ref()).unwrap();
    let exact: f64 = model.bodies.iter().map(|body| body.measures().volume).sum();
    let found = exact + model.meshes.iter().map(|mesh| mesh.volume()).sum::<f64>();
    assert!((found / volume - 1.0).abs() < 1e-6, "the volume is {found}, not {volume}");
    assert_eq!(model.warnings.len(), warnings, "{:?}", model.warnings);
    model
}

fn refusal(text: String) -> String {
    read(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn all_of_the_syntax_is_read() {
    let circle = "#43=(CIRCLE(2.)CONIC(#7)CURVE()GEOMETRIC_REPRESENTATION_ITEM()REPRESENTATION_ITEM(''))";
    let anchors = "ANCHOR;\n<title>='Can';\n<lid>=#15{colour:'red'};\nENDSEC;\nDATA;";
    for edit in [("#43=CIRCLE('',#7,2.)", circle), ("#44=", r"\N\#44="), ("DATA;", anchors)] {
        assert_read(edited(CAN, &[edit], ""), CAN_VOLUME, 0);
    }
    for name in [r"'\S\'',#12", r"'\S\''',#12"] {
        let mut model = assert_read(edited(CAN, &[("'can',#12", name)], ""), CAN_VOLUME, 0);
        assert_eq!(model.bodies[0].solid_labels_mut().next().unwrap().name(), Some("§"));
    }
}

#[test]
fn a_gzipped_file_is_read_unless_it_is_cut_short() {
    let mut packed = Vec::new();
    mortice_io::packing::gzip(&mut packed, |out| out.write_all(CAN.as_bytes())).unwrap();
    assert_read(&packed, CAN_VOLUME, 0);
    assert!(read(&packed[..packed.len() - 9]).unwrap_err().to_string().starts_with("it cannot be unpacked"));
}

#[test]
fn a_replica_is_placed_by_its_operator_within_the_limits() {
    let replica = |axis: &str, scale: &str| {
        let added = format!(
            "#100=SOLID_REPLICA('',#56,#101);#101=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{axis},$,#4,{scale},$);
            #102=DIRECTION('',(-1.,0.,0.));"
        );
        edited(ASSEMBLY, &[("(#56),#12", "(#100),#12"), ("(#7,#24,#25,#26)", "(#7,#24,#25)")], &added)
    };
    // With no second axis it is y, so the first alone mirrors.
    let bounds = assert_read(replica("#102", "2."), 16.0 * CORNER_VOLUME, 0).bodies[0].bounds();
    assert!(bounds.min.abs_diff_eq([49.2, 0.0, 0.0].into(), 1e-9), "{bounds:?}");
    assert!(refusal(replica("$", "1.E200")).contains("beyond"));
}

#[test]
fn a_body_may_be_an_aspect_of_its_part() {
    let aspect = "#54=SHAPE_DEFINITION_REPRESENTATION(#100,#55);#100=PROPERTY_DEFINITION('','',#101);#101=SHAPE_ASPECT('','',#51,.T.)";
    let edits =
        [("#54=SHAPE_REPRESENTATION_RELATIONSHIP('','',#53,#55)", aspect), ("(#7,#24,#25,#26)", "(#7,#24,#25)")];
    assert_read(edited(ASSEMBLY, &edits, ""), 2.0 * CORNER_VOLUME, 0);
}

#[test]
fn one_use_of_a_part_may_have_its_own_colour() {
    let style = |id: u32, channels: &str| {
        let [a, b, c, d, e, f] = [1, 2, 3, 4, 5, 6].map(|step| id + step);
        format!(
            "#{id}=PRESENTATION_STYLE_ASSIGNMENT((#{a}));#{a}=SURFACE_STYLE_USAGE(.BOTH.,#{b});#{b}=SURFACE_SIDE_STYLE('',(#{c}));
            #{c}=SURFACE_STYLE_FILL_AREA(#{d});#{d}=FILL_AREA_STYLE('',(#{e}));#{e}=FILL_AREA_STYLE_COLOUR('',#{f});
            #{f}=COLOUR_RGB('',{channels});"
        )
    };
    let by_placer = "#121=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#110),#56,#120,(#33));";
    let by_shape = "#121=OVER_RIDING_STYLED_ITEM('',(#122),#56,#120);#122=PRESENTATION_STYLE_BY_CONTEXT((#111),#123);
        #123=SHAPE_REPRESENTATION('',(#24),#3);#124=SHAPE_DEFINITION_REPRESENTATION(#31,#123);";
    for overriding in [by_placer, by_shape] {
        let styles = style(100, "1.,0.,0.") + &style(110, "0.,0.,1.") + "#120=STYLED_ITEM('',(#100),#56);";
        for mut body in assert_read(edited(ASSEMBLY, &[], &(styles + overriding)), 3.0 * CORNER_VOLUME, 0).bodies {
            let expected = if body.bounds().min.x > 99.0 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] };
            assert!(body.face_labels_mut().all(|label| label.colour().unwrap().rgb() == expected));
        }
    }
}

#[test]
fn occurrences_and_mapped_items_are_instances_and_one_stated_both_ways_is_one() {
    let twice = edited(ASSEMBLY, &[("#26=MAPPED_ITEM('',#29,#7)", "#26=MAPPED_ITEM('',#29,#24)")], "");
    for (text, count) in [(ASSEMBLY, 3), (&twice, 2)] {
        let model = mortice_step::read_assembly(text.as_bytes()).unwrap();
        assert_eq!((model.objects.len(), model.placed_shapes().count()), (2, count));
    }
}

#[test]
fn nesting_is_limited_even_if_the_inner_assemblies_come_first() {
    let nested = |levels: u32| {
        let level = |id: u32| {
            let inner = if id == 1000 { 20 } else { id - 2 };
            format!(
                "#{id}=PRODUCT_DEFINITION('','',$,$);#{}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{id},#{inner},$);",
                id + 1
            )
        };
        edited(ASSEMBLY, &[], &(0..levels).map(|step| level(1000 + 2 * step)).collect::<String>())
    };
    assert_read(nested(250), 3.0 * CORNER_VOLUME, 0);
    assert!(refusal(nested(1000)).contains("nested more than 256 deep"));
}

#[test]
fn what_is_hidden_or_elsewhere_gets_a_warning() {
    assert_read(edited(CAN, &[], "#100=STYLED_ITEM('',(),#11);#101=INVISIBILITY((#100));"), CAN_VOLUME, 1);
    let lid = "#100=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',$,$,(#101));#101=DOCUMENT('lid.stp','','',$);
        #102=NEXT_ASSEMBLY_USAGE_OCCURRENCE('3','','',#20,#100,$);";
    assert!(assert_read(edited(ASSEMBLY, &[], lid), 3.0 * CORNER_VOLUME, 1).warnings[0].contains("lid.stp"));
}

#[test]
fn what_gives_no_solid_is_refused() {
    let surface = [("MANIFOLD_SOLID_BREP('can',#12)", "GEOMETRIC_SET('',(#95))")];
    assert!(refusal(edited(CAN, &surface, "")).contains("holds no solid"));
    let swept = "#100=EXTRUDED_FACE_SOLID_WITH_DRAFT_ANGLE('',#15,#5,1.,.BLIND.,.BLIND.,0.,0.,0.1);";
    assert!(refusal(edited(CAN, &[("(#11),#3", "(#11,#100),#3")], swept)).contains("WITH_DRAFT_ANGLE"));
}

#[test]
fn tessellations_are_read_in_every_wrapping_and_beside_exact_parts() {
    let accuracy = ("REPRESENTATION('pyramid',(#11),#3)", "REPRESENTATION_WITH_ACCURACY_PARAMETERS('',(#11),#3,())");
    for edit in [accuracy, ("TESSELLATED_SOLID('pyramid',(#12,#13),$)", "TESSELLATED_GEOMETRIC_SET('',(#12,#13))")] {
        assert_read(edited(PYRAMID, &[edit], ""), 4.0, 0);
    }
    let pyramid = PYRAMID[PYRAMID.find("#10=").unwrap()..PYRAMID.rfind("ENDSEC").unwrap()].replace("#1", "#21");
    let shape_of = |product: &str| {
        edited(
            ASSEMBLY,
            &[("(#7,#24,#25,#26)", "(#7,#24,#25)")],
            &format!("{pyramid}#100=SHAPE_DEFINITION_REPRESENTATION({product},#210);"),
        )
    };
    assert_read(shape_of("#21"), 2.0 * CORNER_VOLUME + 4.0, 0);
    assert_read(shape_of("#51"), 2.0 * CORNER_VOLUME, 1);
}

#[test]
fn a_surface_model_has_a_cavity_only_within_its_outer_shell() {
    let with_inward_corner = |offset: f64| {
        let points: String = [[0.0, 0.0, 0.0], [0.1, 0.0, 0.0], [0.0, 0.1, 0.0], [0.0, 0.0, 0.1]]
            .iter()
            .zip(110..)
            .map(|([x, y, z], id)| format!("#{id}=CARTESIAN_POINT('',({},{},{}));", x + offset, y + offset, z + offset))
            .collect();
        let faces: String = ["#110,#111,#112", "#110,#113,#111", "#110,#112,#113", "#111,#113,#112"]
            .iter()
            .zip(0..)
            .map(|(ends, k)| {
                format!(
                    "#12{k}=FACE('',(#13{k}));#13{k}=FACE_OUTER_BOUND('',#14{k},.T.);#14{k}=POLY_LOOP('',({ends}));"
                )
            })
            .collect();
        let model = [("FACETED_BREP('corner',#57)", "SHELL_BASED_SURFACE_MODEL('',(#57,#100))")];
        edited(ASSEMBLY, &model, &format!("#100=CLOSED_SHELL('',(#120,#121,#122,#123));{points}{faces}"))
    };
    assert_read(with_inward_corner(0.1), 3.0 * CORNER_VOLUME * 0.999, 0);
    assert_read(with_inward_corner(0.6), 3.0 * CORNER_VOLUME * 1.001, 0);
}

#[test]
fn an_offset_may_pass_the_axis_or_the_apex() {
    let through_axis = [("(#16),#40,.T.", "(#16),#100,.F.")];
    assert_read(edited(CAN, &through_axis, "#100=OFFSET_SURFACE('',#91,-3.,.F.);"), CAN_VOLUME, 0);
    // The apex of the basis is at z = 4, nearer to the lid, and that of the offset at z = -2.
    let cone = "#100=OFFSET_SURFACE('',#101,4.242640687119285,.F.);#101=CONICAL_SURFACE('',#7,-4.,0.7853981633974483);";
    let edits = [
        ("(#16),#40", "(#16),#100"),
        ("(2.,0.,5.)", "(7.,0.,5.)"),
        ("#34,2.", "#34,7."),
        ("#35=VECTOR('',#5", "#102=DIRECTION('',(1.,0.,1.));#35=VECTOR('',#102"),
    ];
    assert_read(edited(CAN, &edits, cone), PI * 5.0 / 3.0 * 67.0, 0);
}

#[test]
fn a_composite_curve_counts_the_parameters_of_its_segments() {
    let profile = "#100=SURFACE_OF_REVOLUTION('',#101,#90);
        #101=TRIMMED_CURVE('',#102,(PARAMETER_VALUE(1.)),(PARAMETER_VALUE(2.)),.T.,.PARAMETER.);
        #102=COMPOSITE_CURVE('',(#103,#104),.F.);#103=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#105);
        #104=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#92);#105=POLYLINE('',(#4,#31));";
    assert_read(edited(CAN, &[("(#16),#40", "(#16),#100")], profile), CAN_VOLUME, 0);
}
