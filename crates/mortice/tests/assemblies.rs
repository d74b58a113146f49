//! Parts keep their names, colours, places and instances, through files and cuts.

use std::f64::consts::{FRAC_PI_2, PI};

use mortice::{
    Assembly, Clash, ClashKind, Colour, DAffine3, DVec3, Format, Kind, Mesh, MeshFormat, Options, Part, Solid,
};

const FORMATS: [Format; 4] =
    [Format::Step, Format::Mesh(MeshFormat::ThreeMf), Format::Mesh(MeshFormat::Glb), Format::Native];

fn colour(hex: &str) -> Colour {
    Colour::from_hex(hex).unwrap()
}

fn block(from: [f64; 3], to: [f64; 3]) -> Solid {
    Solid::cuboid(DVec3::from(to) - DVec3::from(from)).unwrap().translated(from).unwrap()
}

/// A top on two trestles, each of two legs of 1 × 2 × 10. The second trestle is turned.
fn table() -> Assembly {
    let leg = Assembly::part("leg", Solid::cuboid([1.0, 2.0, 10.0]).unwrap());
    let odd = leg.translated([0.0, 8.0, 0.0]).unwrap().with_colour(colour("#FF0000")).with_instance_name("back");
    let trestle = Assembly::group("trestle", [leg, odd]).unwrap();
    let turned = trestle.rotated(DVec3::Z, 2.0 * FRAC_PI_2).unwrap().translated([20.0, 10.0, 0.0]).unwrap();
    let top = Assembly::part("top <Ø & 'ü'>", block([0.0, 0.0, 10.0], [20.0, 10.0, 11.0]));
    Assembly::group("table", [top.with_colour(colour("#20408080")), trestle, turned.with_colour(colour("#00FF00"))])
        .unwrap()
}

/// A line for each part, with all that a file must keep of it.
fn listing(assembly: &Assembly) -> String {
    let line = |part: &Part| {
        let (solid, colour) = (part.solid().unwrap(), part.colour().map(|colour| colour.to_string()));
        let [min, max] = solid.bounds().unwrap().map(|corner| (corner * 1e4).round() / 1e4 + 0.0);
        format!("{} {:?} {colour:?} {min} {max} {:.3}\n", part.path(), part.instance_name(), solid.volume())
    };
    assembly.parts().iter().map(line).collect()
}

fn definitions(assembly: &Assembly) -> Vec<usize> {
    assembly.parts().iter().map(Part::definition).collect()
}

fn paths(assembly: &Assembly) -> Vec<String> {
    assembly.parts().iter().map(Part::path).collect()
}

fn reread(assembly: &Assembly, format: Format) -> Assembly {
    let bytes = assembly.to_bytes(format, &Options::new()).unwrap();
    Assembly::from_bytes(&bytes, format, &Options::new()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs().max(1.0), "found {found}, expected {expected}");
}

#[test]
fn parts_are_listed_in_their_places() {
    insta::assert_snapshot!(listing(&table()), @r##"
    table/top <Ø & 'ü'> None Some("#20408080") [0, 0, 10] [20, 10, 11] 200.000
    table/trestle[1]/leg[1] None None [0, 0, 0] [1, 2, 10] 20.000
    table/trestle[1]/leg[2] Some("back") Some("#FF0000") [0, 8, 0] [1, 10, 10] 20.000
    table/trestle[2]/leg[1] None Some("#00FF00") [19, 8, 0] [20, 10, 10] 20.000
    table/trestle[2]/leg[2] Some("back") Some("#FF0000") [19, 0, 0] [20, 2, 10] 20.000
    "##);
    assert_eq!(definitions(&table()), [0, 1, 1, 1, 1]);
    let (apart, united) = (table().measure().unwrap(), table().united(&Options::new()).unwrap().measure());
    assert_eq!((apart.solids, united.solids, apart.bounds), (5, 1, united.bounds));
    assert_near(apart.area - united.area, 16.0);
}

#[test]
fn every_format_keeps_the_tree_and_is_still_one_solid() {
    for format in FORMATS {
        assert_eq!(listing(&reread(&table(), format)), listing(&table()), "{format:?}");
        let bytes = table().to_bytes(format, &Options::new()).unwrap();
        let whole = Solid::from_bytes(&bytes, format, &Options::new()).unwrap().measure();
        assert_eq!(whole.solids, 1);
        assert_near(whole.volume, 280.0);
    }
    assert_eq!(definitions(&reread(&table(), Format::Step)), [0, 1, 1, 1, 1]);
}

#[test]
fn a_file_grows_by_its_instances_and_not_by_their_faces() {
    let ball = Assembly::part("ball", (Solid::sphere(1.0).unwrap() - Solid::cuboid([1.0; 3]).unwrap()).unwrap());
    let row = |count: u32| {
        Assembly::group("row", (0..count).map(|at| ball.translated([3.0 * f64::from(at), 0.0, 0.0]).unwrap()))
    };
    for format in FORMATS {
        let [one, many] = [1, 101].map(|count| row(count).unwrap().to_bytes(format, &Options::new()).unwrap().len());
        assert!((many - one) / 100 < 700, "{format:?}: {one} and {many} bytes");
        assert_eq!(definitions(&reread(&row(101).unwrap(), format)), [0; 101]);
    }
}

#[test]
fn mirrored_scaled_and_sheared_instances_come_back_where_they_were() {
    let wedge = Solid::prism(&[[0.0, 0.0].into(), [3.0, 0.0].into(), [0.0, 1.0].into()], 2.0).unwrap();
    let wedge = Assembly::part("wedge", wedge).rotated([1.0, 2.0, 3.0], 0.7).unwrap();
    let pair = Assembly::group("pair", [wedge.clone(), wedge.translated([0.0, 0.0, 9.0]).unwrap()]).unwrap();
    let shear = DAffine3::from_cols(DVec3::X, DVec3::new(0.5, 1.0, 0.0), DVec3::Z, DVec3::ONE);
    let maps = [[-1.0, 1.0, 1.0], [2.0; 3], [1.0, 2.0, -3.0]].map(|scale| DAffine3::from_scale(scale.into()));
    let all = Assembly::group("all", maps.iter().chain([&shear]).map(|map| pair.transformed(map).unwrap())).unwrap();
    assert_near(all.measure().unwrap().volume, 6.0 * (1.0 + 8.0 + 6.0 + 1.0));
    for format in FORMATS {
        assert_eq!(listing(&reread(&all, format)), listing(&all), "{format:?}");
    }
}

#[test]
fn a_tool_cuts_each_part_and_leaves_the_others_instances() {
    // It takes all of one leg, half of another, and a corner of the top. A third leg is only touched.
    let tools = [block([-1.0, -1.0, -1.0], [1.0, 8.0, 12.0]), block([18.0, 7.0, -1.0], [21.0, 11.0, 5.0])];
    for whole in [table(), reread(&table(), FORMATS[1])] {
        let cut = whole.difference(&tools, &Options::new()).unwrap();
        insta::allow_duplicates! {
            insta::assert_snapshot!(listing(&cut), @r##"
            table/top <Ø & 'ü'> None Some("#20408080") [0, 0, 10] [20, 10, 11] 192.000
            table/trestle[1]/leg Some("back") Some("#FF0000") [0, 8, 0] [1, 10, 10] 20.000
            table/trestle[2]/leg[1] None Some("#00FF00") [19, 8, 5] [20, 10, 10] 10.000
            table/trestle[2]/leg[2] Some("back") Some("#FF0000") [19, 0, 0] [20, 2, 10] 20.000
            "##);
        }
        assert_eq!((definitions(&cut), cut.kind()), (vec![0, 1, 2, 1], whole.kind()));
        assert_eq!(cut.parts()[2].placement(), whole.parts()[3].placement());
        let inside = whole.intersection(&tools[..1], &Options::new()).unwrap();
        assert_near(inside.measure().unwrap().volume, 28.0);
        assert!(whole.intersection(&tools, &Options::new()).unwrap().parts().is_empty());
    }
}

#[test]
fn a_tool_that_leaves_no_face_of_its_own_still_cuts() {
    let bossed = (block([0.0; 3], [4.0, 4.0, 1.0]) | block([1.0; 3], [2.0; 3])).unwrap();
    let apart = (block([0.0; 3], [4.0, 4.0, 1.0]) | block([1.0, 1.0, 2.0], [2.0, 2.0, 3.0])).unwrap();
    for solid in [bossed, apart] {
        for solid in [solid.tessellated(&Options::new()).unwrap(), solid] {
            let cut = Assembly::from(solid).difference(&[block([0.5, 0.5, 1.0], [5.0; 3])], &Options::new()).unwrap();
            assert_near(cut.measure().unwrap().volume, 16.0);
        }
    }
}

#[test]
fn the_deflection_holds_where_a_part_is_placed() {
    let pin = Assembly::part("pin", Solid::cylinder(0.01, 0.01).unwrap());
    let both =
        Assembly::group("", [pin.clone(), pin.transformed(&DAffine3::from_scale(DVec3::splat(1000.0))).unwrap()])
            .unwrap();
    let meshed = both.meshed_for(MeshFormat::ThreeMf, &Options::new().deflection(0.001)).unwrap();
    assert!((0.0..0.001 * 200.0 * PI).contains(&(1000.0 * PI - meshed.measure().unwrap().volume)));
    assert_eq!((definitions(&meshed), meshed.kind()), (vec![0, 0], Kind::Mesh));
}

#[test]
fn parts_are_picked_by_name_path_or_wildcard() {
    let picked = |patterns: &[&str]| table().select(patterns).map(|some| some.measure().unwrap().bounds.unwrap());
    let count = |pattern: &str| table().select(&[pattern]).unwrap().parts().len();
    assert_eq!(["leg", "back", "trestle[2]", "trestle/leg[1]", "t?p*", "table"].map(count), [4, 2, 2, 2, 1, 5]);
    assert_eq!(picked(&["trestle[2]/back"]).unwrap(), [DVec3::new(19.0, 0.0, 0.0), DVec3::new(20.0, 2.0, 10.0)]);
    assert_eq!(paths(&table().select(&["table/trestle[2]/leg[1]"]).unwrap()), ["table/trestle/leg"]);
    assert_eq!(
        picked(&["leg", "Trestel"]).unwrap_err().to_string(),
        "no part is called `Trestel`; the nearest name is `trestle`"
    );
    let slashed = Assembly::group("bolts", [Assembly::part("1/4 inch", block([0.0; 3], [1.0; 3]))]).unwrap();
    assert!(["1/4*", "bolts/1/4 inch"].iter().all(|pattern| slashed.select(&[pattern]).is_ok()));
}

#[test]
fn a_part_in_pieces_stays_one_product_of_step() {
    let bar = Assembly::part("bar", block([0.0; 3], [3.0, 1.0, 1.0])).with_colour(colour("#0000FF"));
    let ends = bar.difference(&[block([1.0, -1.0, -1.0], [2.0; 3])], &Options::new()).unwrap();
    let once = reread(&ends, Format::Step);
    assert_eq!(paths(&once), ["bar/bar[1]", "bar/bar[2]"]);
    let text = String::from_utf8(once.to_bytes(Format::Step, &Options::new()).unwrap()).unwrap();
    assert_eq!((text.matches("=PRODUCT(").count(), text.matches("MANIFOLD_SOLID_BREP").count()), (1, 2));
    assert_eq!(listing(&reread(&once, Format::Step)), listing(&once));
}

#[test]
fn two_occurrences_in_one_place_are_two_parts_and_one_solid() {
    let cube = Assembly::part("cube", block([0.0; 3], [1.0; 3]));
    let twice = reread(&Assembly::group("twice", [cube.clone(), cube]).unwrap(), Format::Step);
    assert_eq!((twice.parts().len(), twice.united(&Options::new()).unwrap().measure().solids), (2, 1));
}

#[test]
fn what_cannot_be_kept_is_refused() {
    let refusal = |assembly: &Assembly, format| assembly.to_bytes(format, &Options::new()).unwrap_err().to_string();
    assert!(refusal(&table(), Format::Mesh(MeshFormat::Stl)).contains("cannot keep parts apart"));
    let scan = Assembly::part("scan", Mesh::cuboid(DVec3::ZERO, DVec3::ONE).into());
    assert!(
        refusal(&Assembly::group("all", [table(), scan.clone()]).unwrap(), Format::Step).contains("all/scan is a mesh")
    );
    let doubled = (0..30).try_fold(scan.clone(), |half, _| Assembly::group("", [half.clone(), half]));
    assert!(doubled.unwrap_err().to_string().contains("more than 1000000 parts"));
    let deep = |levels| (0..levels).try_fold(scan.clone(), |inner, _| Assembly::group("", [inner]));
    assert!(deep(257).unwrap_err().to_string().contains("256 deep"));
    assert!(scan.transformed(&DAffine3::ZERO).is_err());
}

#[test]
fn an_empty_assembly_is_written_and_read() {
    for format in FORMATS {
        assert!(reread(&Assembly::group("none", []).unwrap(), format).parts().is_empty(), "{format:?}");
    }
}

#[test]
fn an_assembly_of_version_2_of_the_native_format_opens() {
    let bytes = include_bytes!("../../../fixtures/native/assembly-v2.mortice");
    let stored = Assembly::from_bytes(bytes, Format::Native, &Options::new()).unwrap();
    insta::assert_snapshot!(listing(&stored), @r##"
    sample/block[1] None Some("#FF0000") [0, 0, 0] [1, 2, 3] 6.000
    sample/block[2] Some("spare") Some("#0000FF") [0, 5, 0] [1, 7, 3] 6.000
    sample/mesh None None [5, 0, 0] [6, 1, 1] 1.000
    "##);
    assert_eq!(definitions(&stored), [0, 0, 1]);
    assert_eq!(
        stored.parts().iter().map(|part| part.unplaced().kind()).collect::<Vec<_>>(),
        [Kind::Brep, Kind::Brep, Kind::Mesh]
    );
}

/// The one way in which two solids meet, and the volume or else the size of the box of what they share.
fn meeting(a: &Solid, b: &Solid, turn: f64) -> Option<(String, f64)> {
    let pair =
        Assembly::group("", [a.clone().into(), b.clone().into()]).unwrap().rotated([1.0, 2.0, 3.0], turn).unwrap();
    let Clash { kind, bounds: [min, max], .. } = pair.clashes(&Options::new()).unwrap().pop()?;
    Some(match kind {
        ClashKind::Overlap(shared) => ("Overlap".into(), shared.volume()),
        other => (format!("{other:?}"), min.distance(max)),
    })
}

#[test]
fn a_clash_is_the_most_that_two_parts_share() {
    let (cube, ball) = (block([0.0; 3], [2.0; 3]), Solid::sphere(1.0).unwrap());
    let moved = |solid: &Solid, offset: [f64; 3]| solid.translated(offset).unwrap();
    let mut cases = vec![
        (cube.clone(), moved(&ball, [1.0, 1.0, 3.0]), Some(("PointContact", 0.0))),
        (cube.clone(), moved(&ball, [1.0, 1.0, 3.001]), None),
        (cube.clone(), moved(&ball, [1.0; 3]), Some(("Overlap", 4.0 * PI / 3.0))),
        (cube.clone(), moved(&Solid::cylinder(1.0, 9.0).unwrap(), [3.0, 1.0, -1.0]), Some(("CurveContact", 2.0))),
        ((Solid::sphere(2.0).unwrap() - &ball).unwrap(), ball.scaled([0.9; 3]).unwrap(), None),
    ];
    for cube in [cube.tessellated(&Options::new()).unwrap(), cube] {
        let expected = [("Overlap", 1.0), ("FaceContact", 2f64.sqrt()), ("CurveContact", 1.0), ("PointContact", 0.0)];
        let offsets = [[1.0; 3], [2.0, 1.0, 1.0], [2.0, 2.0, 1.0], [2.0; 3]];
        cases.extend(offsets.into_iter().zip(expected).map(|(at, how)| (cube.clone(), moved(&cube, at), Some(how))));
        cases.push((cube.clone(), cube, Some(("Overlap", 8.0))));
    }
    for (number, (a, b, expected)) in cases.iter().enumerate() {
        let (square, turned) = (meeting(a, b, 0.0), meeting(a, b, 0.7));
        for found in [&square, &turned] {
            assert_eq!(found.as_ref().map(|(kind, _)| kind.as_str()), expected.map(|(kind, _)| kind), "case {number}");
        }
        square.zip(*expected).inspect(|((_, found), (_, size))| assert_near(*found, *size));
    }
}
