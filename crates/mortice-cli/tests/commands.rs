//! The command as a user runs it.

use std::f64::consts::PI;
use std::fs;
use std::process::{Command, Stdio};

use mortice::{Assembly, Options, Solid};
use serde_json::Value;
use tempfile::TempDir;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

/// A folder with a few solids in it.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for (name, source) in [
            ("wedge.obj", "wedge.obj"),
            ("can.step", "step/can.step"),
            ("bracket.json", "bracket.json"),
            ("hinge.step", "hinge.step"),
        ] {
            fs::copy(format!("{FIXTURES}/{source}"), desk.0.path().join(name)).unwrap();
        }
        let wedge = String::from_utf8(desk.read("wedge.obj")).unwrap();
        desk.write("open.obj", &wedge.replace("f 4 5 6\n", ""));
        desk.write("flipped.obj", &wedge.replace("f 4 5 6\n", "f 6 5 4\n"));
        desk.write("broken.obj", &wedge.replace("v 2 0 2", "v 2,5 0 2"));
        desk.write("block.json", r#"{"box": {"size": [3, 3, 1]}}"#);
        desk
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// The exit status, standard output and standard error.
    ///
    /// A line may end in `< FILE`.
    fn run(&self, line: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mortice"));
        let (line, input) = line.split_once(" < ").map_or((line, None), |(line, name)| (line, Some(name)));
        command.stdin(input.map_or_else(Stdio::null, |name| fs::File::open(self.0.path().join(name)).unwrap().into()));
        let output = command.args(line.split(' ')).current_dir(&self.0).env_remove("MORTICE_LOG").output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    fn transcript(&self, lines: &[&str]) -> String {
        let entry = |line: &&str| {
            let (status, out, errors) = self.run(line);
            format!("$ mortice {line}\n{errors}{out}[status {status}]\n")
        };
        lines.iter().map(entry).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn report(&self, line: &str) -> Value {
        let (status, out, errors) = self.run(&format!("--json {line}"));
        assert_eq!(status, 0, "{errors}");
        serde_json::from_str(&out).unwrap()
    }

    #[track_caller]
    fn assert_volume(&self, line: &str, kind: &str, volume: f64, tolerance: f64) {
        let report = self.report(line);
        assert_eq!(report["kind"], kind, "{line}");
        assert!((report["volume"].as_f64().unwrap() - volume).abs() <= tolerance, "{line}: {report}");
    }
}

#[test]
fn check_reports_what_reading_mends_in_a_step_file() {
    let desk = Desk::new();
    let can = String::from_utf8(desk.read("can.step")).unwrap();
    desk.write("seam.step", &can.replace("#28,.F.", "#28,.T."));
    let (status, out, _) = desk.run("check seam.step");
    assert!(status == 1 && out.contains("#11: 1 edge ran against the rest of a loop, which reading mends"), "{out}");
    assert_eq!(desk.report("info seam.step")["volume"], desk.report("info can.step")["volume"]);
}

#[test]
fn each_operation_on_breps_writes_what_it_reports() {
    let (desk, can) = (Desk::new(), 20.0 * PI);
    for (operation, volume) in
        [("union", can + 9.0 - PI), ("intersect", PI), ("subtract", can - PI), ("xor", can + 9.0 - 2.0 * PI)]
    {
        desk.assert_volume(&format!("{operation} can.step block.json -o out.step"), "brep", volume, 1e-6);
        desk.assert_volume("info out.step", "brep", volume, 1e-6);
        assert_eq!(desk.run("check out.step").0, 0);
    }
}

#[test]
fn one_mesh_operand_makes_the_result_a_mesh() {
    let desk = Desk::new();
    desk.assert_volume("subtract block.json wedge.obj -o out.ply", "mesh", 7.0, 1e-12);
    desk.assert_volume("info out.ply", "mesh", 7.0, 1e-12);
}

#[test]
fn a_brep_is_tessellated_for_a_mesh_format() {
    let area = 28.0 * PI;
    Desk::new().assert_volume("convert can.step -o can.OBJ --deflection 0.001", "mesh", 20.0 * PI, 0.001 * area);
}

#[test]
fn an_empty_result_is_done_and_can_be_read_back() {
    let desk = Desk::new();
    for output in ["none.step", "none.stl", "none.obj", "none.3mf", "none.glb"] {
        for line in [format!("subtract block.json block.json -o {output}"), format!("info {output}")] {
            let report = desk.report(&line);
            assert_eq!(
                (report["volume"].to_string(), &report["solids"], &report["bounds"]),
                ("0.0".into(), &0.into(), &Value::Null),
                "{line}"
            );
        }
    }
}

#[test]
fn the_report_has_its_documented_keys() {
    let mut report = Desk::new().report("convert flipped.obj -o out.off");
    for stage in ["read", "compute", "write"] {
        assert!(report["seconds"][stage].take().as_f64().unwrap() > 0.0);
    }
    assert!((report["area"].take().as_f64().unwrap() - 12.0 - 32_f64.sqrt()).abs() < 1e-12);
    insta::assert_snapshot!(report);
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let desk = Desk::new();
    for name in ["out.step", "out.stl", "out.obj", "out.ply", "out.off", "out.3mf", "out.mortice"] {
        let [one, three] = [1, 3].map(|threads| {
            desk.report(&format!("eval bracket.json -o {name} --deflection 0.05 --threads {threads}"));
            desk.read(name)
        });
        assert!(one == three, "{name}");
    }
}

#[test]
fn the_output_may_be_an_input() {
    let desk = Desk::new();
    desk.report("intersect wedge.obj block.json -o wedge.obj");
    desk.assert_volume("info wedge.obj", "mesh", 2.0, 1e-12);
}

#[test]
fn a_failure_leaves_the_output_as_it_was() {
    let desk = Desk::new();
    desk.write("kept.step", "precious");
    for line in ["union can.step broken.obj", "union can.step missing.step", "convert wedge.obj", "xor can.step"] {
        let (status, out, _) = desk.run(&format!("{line} -o kept.step --json"));
        assert_eq!((status, out.as_str(), desk.read("kept.step")), (2, "", b"precious".to_vec()), "{line}");
    }
    assert_eq!(desk.run("convert can.step -o nowhere/can.step").0, 1);
}

#[test]
fn a_picture_has_the_size_asked_for_and_shows_a_fault() {
    let desk = Desk::new();
    assert_eq!(desk.report("render bracket.json -o a.png --size 64x48 --eye -1,0,1")["faces"], 10);
    assert_eq!(desk.read("a.png")[12..24], *b"IHDR\0\0\0\x40\0\0\0\x30");
    assert_eq!(desk.run("render open.obj -o a.png --size 64x48").0, 1);
    assert_eq!(desk.run("render open.obj -o a.png --size 64x48 --faults").1, "a.png: 1 fault marked\n");
    for bad in ["-o a.jpg", "-o a.png --size 0x9", "-o a.png --eye 0,0,0"] {
        assert_eq!(desk.run(&format!("render can.step {bad}")).0, 2, "{bad}");
    }
}

#[test]
fn stages_go_to_standard_error_only_when_asked_for() {
    let desk = Desk::new();
    let [quiet, verbose] = ["", " -v"].map(|flag| desk.run(&format!("subtract can.step block.json -o a.step{flag}")));
    assert_eq!((quiet.2.as_str(), &quiet.1), ("", &verbose.1));
    assert!(["ms  read", "ms    contacts", "ms  write"].iter().all(|stage| verbose.2.contains(stage)), "{}", verbose.2);
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let desk = Desk::new();
    let (help, script) = (desk.run("--help").1, desk.run("completions bash").1);
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> =
        lines.map_while(|line| line.split_whitespace().next()).filter(|&name| name != "help").collect();
    assert!(commands.contains(&"render"));
    for command in commands {
        let help = desk.run(&format!("{command} --help")).1;
        assert!(help.lines().any(|line| line.starts_with("Example: ") && line.contains(command)), "{command}");
        assert!(script.contains(command), "{command}");
    }
    assert!(serde_json::from_str::<Value>(&desk.run("schema").1).unwrap()["definitions"]["node"].is_object());
}

#[test]
fn the_scene_in_the_help_is_a_flange() {
    let desk = Desk::new();
    let help = desk.run("eval --help").1;
    desk.write("flange.json", help.split_once("<<'END'").unwrap().1.split_once("END").unwrap().0);
    let volume = PI * ((1600.0 - 100.0) * 6.0 + (256.0 - 100.0) * 14.0 - 6.0 * 9.0 * 6.0);
    desk.assert_volume("eval - -o flange.step < flange.json", "brep", volume, 1e-4);
}

#[test]
fn the_help_and_the_manual_give_every_key_of_the_schema() {
    let desk = Desk::new();
    let schema: Value = serde_json::from_str(&desk.run("schema").1).unwrap();
    let kinds = schema["definitions"]["node"]["properties"].as_object().unwrap();
    let manual = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/command-line.md")).unwrap();
    let help = desk.run("eval --help").1;
    for (kind, body) in kinds.iter().filter(|(kind, _)| *kind != "$schema") {
        let keys = body["properties"].as_object().into_iter().flat_map(|keys| keys.keys());
        // The manual gives `of` once for all its nodes.
        let words: Vec<_> = keys.chain([kind]).filter(|word| *word != "of").collect();
        for text in [&help, &manual] {
            assert!(text.lines().any(|line| words.iter().all(|word| line.contains(*word))), "{words:?}");
        }
    }
}

#[test]
fn a_dash_is_the_scene_on_standard_input() {
    let desk = Desk::new();
    // As PowerShell redirects it.
    let wide = "\u{feff}{\"scale\": {\"by\": 2, \"of\": {\"file\": \"block.json\"}}}".encode_utf16();
    fs::write(desk.0.path().join("wide"), wide.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    for (line, volume) in [
        ("info -", 72.0),
        ("convert - -o out.step --keep-parts", 72.0),
        ("subtract - block.json -o out.step", 63.0),
        ("intersect block.json - - -o out.step", 9.0),
    ] {
        desk.assert_volume(&format!("{line} < wide"), "brep", volume, 1e-9);
    }
    desk.write("bad", r#"{"translate": {"by": [1, 2], "of": {"file": "block.json"}}}"#);
    for (line, message) in [
        ("eval - -o out.step < bad", "<stdin>: translate.by: expected a list of 3 numbers"),
        ("eval - -o out.step", "<stdin>: line 1: the file is empty"),
        ("check - < wide", "not standard input"),
    ] {
        let (status, _, errors) = desk.run(line);
        assert!(status == 2 && errors.contains(message), "{line}: {errors}");
    }
}

#[test]
fn what_a_person_sees() {
    insta::assert_snapshot!(Desk::new().transcript(&[
        "info can.step",
        "eval bracket.json -o bracket.step",
        "check can.step",
        "check flipped.obj",
        "convert flipped.obj -o out.stl",
        "info open.obj",
        "convert open.obj -o out.stl --fill-holes",
        "info broken.obj",
        "convert can.step -o can.igs",
        "convert wedge.obj -o wedge.step",
        "convert can.step -o can.stl --deflection 0,1",
    ]));
}

#[test]
fn the_angular_deflection_is_in_degrees() {
    let (desk, prism) = (Desk::new(), 20.0 * 36.0 * (PI / 36.0).sin());
    desk.assert_volume("convert can.step -o can.obj --deflection 1 --angular-deflection 5", "mesh", prism, 1e-6);
    let refusal = desk.transcript(&["convert can.step -o can.obj --angular-deflection 0.1"]);
    assert!(refusal.contains("expected 0.5 to 180 degrees"), "{refusal}");
}

#[test]
fn the_output_decides_the_facets_of_an_openscad_model() {
    let desk = Desk::new();
    desk.write("rod.csg", "cylinder($fn = 20, $fa = 12, $fs = 2, h = 1, r1 = 1, r2 = 1, center = false);\n");
    desk.write("sign.csg", "linear_extrude(height = 1) {\n\ttext(text = \"a\");\n}\n");
    let faceted = 10.0 * (PI / 10.0).sin();
    for (line, kind, volume) in [
        ("convert rod.csg -o out.obj", "mesh", faceted),
        ("info rod.csg", "mesh", faceted),
        ("convert rod.csg -o out.step", "brep", PI),
        ("convert rod.csg -o out.mortice", "brep", PI),
        ("convert rod.csg -o out.step --facets 20", "brep", faceted),
        ("intersect rod.csg block.json -o out.step --facets all", "brep", faceted / 4.0),
        ("info rod.csg --facets none", "brep", PI),
    ] {
        let report: Value = serde_json::from_str(&desk.run(&format!("{line} --json")).1).unwrap();
        assert_eq!(report["kind"], kind, "{line}");
        assert!((report["volume"].as_f64().unwrap() - volume).abs() < 1e-7, "{line}");
    }
    let (status, _, errors) = desk.run("check sign.csg");
    assert_eq!((status, errors.as_str()), (2, "error: sign.csg: line 2: the node `text` is not supported\n"));
}

#[test]
fn parts_are_listed_picked_cut_and_gathered() {
    let desk = Desk::new();
    desk.write("saw.json", r#"{"box": {"size": [40, 10, 10]}}"#);
    insta::assert_snapshot!(desk.transcript(&[
        "info hinge.step",
        "info hinge.step --part leaf[2]/screw --part pin --keep-parts",
        "convert hinge.step --part scr* -o screws.step",
        "subtract hinge.step saw.json --keep-parts -o sawn.step",
        "union sawn.step wedge.obj --part pin --keep-parts -o both.mortice",
        "info both.mortice --keep-parts",
        "convert both.mortice --keep-parts -o both.step",
        "convert hinge.step --keep-parts -o hinge.stl",
        "info hinge.step --part skrew",
        "clash hinge.step",
        "clash hinge.step wedge.obj --part plate",
        "clash hinge.step block.json --part plate --size 40x30 -o clash.png",
    ]));
    for line in ["check hinge.step --part pin", "xor hinge.step saw.json --keep-parts -o out.step"] {
        assert_eq!(desk.run(line).0, 2, "{line}");
    }
    let parts = &desk.report("render hinge.step --keep-parts --size 40x30 -o hinge.png")["parts"];
    assert_eq!((parts[6]["path"].as_str(), parts[6]["definition"].as_u64()), (Some("hinge/leaf[2]/screw[2]"), Some(2)));
    assert_eq!(parts[6]["placement"], serde_json::json!([[-1., 0., 0., -15.], [0., -1., 0., 5.], [0., 0., 1., -6.]]));
}

#[test]
#[cfg(unix)]
fn control_characters_in_paths_and_names_never_reach_the_terminal() {
    let (desk, name) = (Desk::new(), "\u{1b}[31m.step");
    let part = Assembly::part(name, Solid::cuboid([1.0; 3]).unwrap()).with_instance_name("\u{1b}[0m");
    Assembly::group("", [part.clone(), part]).unwrap().write(desk.0.path().join(name), &Options::new()).unwrap();
    let lines = [format!("check {name}"), format!("info {name} -vv"), format!("convert {name} -o {name}")];
    for line in [format!("info {name} --part \u{1b}")].iter().chain(&lines) {
        let (_, out, errors) = desk.run(line);
        let all = out + &errors;
        assert!(all.contains("[31m") && !all.contains('\u{1b}'), "{all:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_memory_cap_a_vast_assembly_is_listed_but_not_united() {
    let desk = Desk::new();
    let ball = Solid::sphere(1.0).unwrap().tessellated(&Options::new()).unwrap();
    let count = 30_000_000 / ball.measure().faces;
    let ball = Assembly::part("ball", ball);
    let row = Assembly::group("row", (0..count).map(|at| ball.translated([3.0 * at as f64, 0.0, 0.0]).unwrap()));
    row.unwrap().write(desk.0.path().join("row.3mf"), &Options::new()).unwrap();
    let capped = |line: &str| {
        let script = format!("ulimit -v 4000000; exec \"$0\" --threads 2 {line}");
        Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_mortice")]).current_dir(&desk.0).output().unwrap()
    };
    let refused = capped("info row.3mf");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8(refused.stderr).unwrap().contains("row.3mf: there is not enough memory"));
    assert!(capped("convert row.3mf -o row.glb --keep-parts").status.success());
}

#[test]
fn fragments_and_sheets() {
    let desk = Desk::new();
    let corners = "[[[-3, -3, 2, 1], [-3, 3, 2, 1]], [[3, -3, 2, 1], [3, 3, 2, 1]]]";
    let knots = r#""degree": [1, 1], "knots_u": [0, 0, 1, 1], "knots_v": [0, 0, 1, 1]"#;
    desk.write("knife.json", &format!(r#"{{"surface": {{{knots}, "points": {corners}}}}}"#));
    insta::assert_snapshot!(desk.transcript(&[
        "fragment can.step block.json -o cells.brep",
        "info cells.brep",
        "fragment can.step block.json --imprint -o cells.brep",
        "fragment can.step block.json -o cells.stl",
        "fragment can.step --sheet knife.json --imprint -o halves.step",
        "sheet subtract knife.json can.step -o outside.step",
        "sheet subtract knife.json outside.step -o inside.obj",
        "sheet union knife.json wedge.obj -o both.step",
    ]));
    let report = desk.report("fragment can.step block.json -o cells.3mf");
    assert_eq!((&report["kind"], &report["cells"][1]["parts"]), (&"mesh".into(), &serde_json::json!([0, 1])));
    assert_eq!(desk.report("info cells.3mf")["parts"].as_array().unwrap().len(), 3);
}
