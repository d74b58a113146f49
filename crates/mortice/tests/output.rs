//! Solids whose faces are hard to cut open, written as STEP and tessellated.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::TAU;

use mortice::{Options, Profile, Scene};
use mortice_brep::Body;
use mortice_mesh::{DisjointSets, SelfSearch};
use serde_json::{Value, json};

fn moved(node: Value, [x, y, z]: [f64; 3]) -> Value {
    json!({"transform": {"matrix": [[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z]], "of": node}})
}

fn ball(radius: f64) -> Value {
    json!({"sphere": {"radius": radius}})
}

fn rod(radius: f64, height: f64) -> Value {
    json!({"cylinder": {"radius": radius, "height": height}})
}

fn block(size: [f64; 3]) -> Value {
    json!({"box": {"size": size}})
}

fn body(scene: &Value) -> Body {
    let options = Options::new();
    let solid = Scene::from_json(&scene.to_string(), ".", &options).unwrap().evaluate(&options).unwrap();
    solid.as_brep().unwrap().clone()
}

fn awkward_bodies() -> Vec<(&'static str, Body)> {
    let ring = json!({"torus": {"major_radius": 3, "minor_radius": 1}});
    let cone = json!({"cone": {"bottom_radius": 2, "top_radius": 0, "height": 3}});
    let squashed =
        |node: Value| json!({"transform": {"matrix": [[1, 0.3, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0]], "of": node}});
    // These overlap in angle, so that every seam has to pass through some of them.
    let dents = (0..9).map(|index| {
        let (sin, cos) = (f64::from(index) * std::f64::consts::TAU / 9.0).sin_cos();
        moved(ball(0.45), [cos, sin, 1.0 + f64::from(index)])
    });
    let dented: Vec<Value> = [rod(1.0, 10.0)].into_iter().chain(dents).collect();
    let scenes = [
        ("ring", ring.clone()),
        ("ring with a hole", json!({"difference": [ring, moved(ball(0.6), [4.0, 0.0, 0.0])]})),
        ("open ring", json!({"difference": [ring, moved(ball(1.5), [3.0, 0.0, 0.0])]})),
        ("dented rod", json!({"difference": dented})),
        (
            "ball cut through its poles",
            json!({"difference": [ball(1.0), moved(block([2.0, 2.0, 4.0]), [0.0, 0.0, -2.0])]}),
        ),
        ("cone cut through its apex", json!({"difference": [cone, moved(block([4.0, 4.0, 9.0]), [0.0, 0.0, -1.0])]})),
        ("hollow ball", json!({"difference": [ball(2.0), moved(ball(1.0), [0.3, 0.0, 0.0])]})),
        ("thin tube", json!({"difference": [rod(1.0, 2.0), moved(rod(0.998, 4.0), [0.001, 0.0, -1.0])]})),
        ("elliptic rod", squashed(rod(1.0, 2.0))),
        ("dented spline", json!({"difference": [squashed(ball(1.0)), moved(ball(0.3), [1.0, 0.0, 0.1])]})),
    ];
    scenes.iter().map(|(name, scene)| (*name, body(scene))).collect()
}

fn written(body: &Body) -> String {
    let mut bytes = Vec::new();
    mortice_step::write(body, "part", &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn read_back(body: &Body) -> Body {
    let model = mortice_step::read(written(body).as_bytes()).unwrap();
    assert_eq!((model.bodies.len(), model.warnings), (1, Vec::new()));
    model.bodies[0].clone()
}

#[test]
fn loops_close_in_the_plane_and_use_each_edge_once_each_way() {
    for (name, body) in awkward_bodies() {
        let unfolded = body.unfolded();
        let mut uses: HashMap<_, Vec<bool>> = HashMap::new();
        for (face, uv_face) in unfolded.uv_faces_with_ids() {
            assert!(uv_face.is_flat && !uv_face.loops.is_empty(), "{name}");
            for uv_loop in &uv_face.loops {
                for (side, next) in uv_loop.iter().zip(uv_loop.iter().cycle().skip(1)) {
                    let gap = side.trim.nodes().last().unwrap().uv.distance(next.trim.nodes()[0].uv);
                    assert!(gap < 1e-5 || side.trim.poles()[1].is_some(), "{name}");
                    let backwards = side.coedge.reversed != body.faces()[face].is_reversed();
                    uses.entry(side.coedge.edge).or_default().push(backwards);
                }
            }
        }
        assert!(uses.values().all(|uses| matches!(uses[..], [a, b] if a != b)), "{name}");
    }
}

#[test]
fn step_files_read_back_as_the_same_solid() {
    for (name, body) in awkward_bodies() {
        let copy = read_back(&body);
        assert_eq!(copy.check(1e-6), [], "{name}");
        // The row of dents winds on around the rod, whose side is then written in two turns.
        assert_eq!(copy.faces().len(), body.faces().len() + usize::from(name == "dented rod"), "{name}");
        assert_eq!(copy.solids()[0].shells.len(), body.solids()[0].shells.len(), "{name}");
        assert!((copy.measures().volume / body.measures().volume - 1.0).abs() < 1e-5, "{name}");
    }
}

#[test]
fn tessellations_are_closed_and_do_not_cross_themselves() {
    for (name, body) in awkward_bodies() {
        let (mesh, measures) = (body.tessellate(0.01).unwrap(), body.measures());
        assert!(mesh.is_closed(), "{name}");
        assert_eq!(SelfSearch::new(&mesh).clashes(&mesh).len(), 0, "{name}");
        assert!((mesh.volume() - measures.volume).abs() < 0.01 * measures.area, "{name}");
    }
}

/// Its counts, with faces by their kind of surface.
fn topology(body: &Body) -> String {
    let mut kinds = BTreeMap::<_, usize>::new();
    body.faces().iter().for_each(|face| *kinds.entry(face.surface().name()).or_default() += 1);
    let shells: Vec<usize> = body.solids().iter().map(|solid| solid.shells.len()).collect();
    let loops: usize = body.faces().iter().map(|face| face.loops().len()).sum();
    let (edges, vertices) = (body.edges().len(), body.vertices().len());
    format!("shells {shells:?}, faces {kinds:?}, loops {loops}, edges {edges}, vertices {vertices}")
}

/// Bodies with only lines and circles for edges, so that no fit decides where a seam splits one.
fn plain_bodies() -> Vec<(&'static str, Body)> {
    let scenes = [
        ("block", block([1.0; 3])),
        ("rod", rod(1.0, 2.0)),
        ("cone", json!({"cone": {"bottom_radius": 2, "top_radius": 0, "height": 3}})),
        ("ball", ball(1.0)),
        ("ring", json!({"torus": {"major_radius": 3, "minor_radius": 1}})),
        ("tube", json!({"difference": [rod(2.0, 2.0), moved(rod(1.0, 4.0), [0.0, 0.0, -1.0])]})),
        ("hollow ball", json!({"difference": [ball(2.0), ball(1.0)]})),
        ("two blocks", json!({"union": [block([1.0; 3]), moved(block([1.0; 3]), [2.0, 0.0, 0.0])]})),
    ];
    scenes.iter().map(|(name, scene)| (*name, body(scene))).collect()
}

#[test]
fn topology_of_step_round_trips() {
    let report = plain_bodies().into_iter().map(|(name, body)| {
        let text = written(&body);
        let entities = ["ADVANCED_FACE", "EDGE_LOOP", "EDGE_CURVE", "SEAM_CURVE", "VERTEX_POINT"];
        let counts = entities.map(|entity| format!("{} {entity}", text.matches(&format!("={entity}(")).count()));
        let copies = mortice_step::read(text.as_bytes()).unwrap().bodies;
        let copies: String = copies.iter().map(|copy| format!("  read:    {}\n", topology(copy))).collect();
        format!("{name}\n  body:    {}\n  written: {}\n{copies}", topology(&body), counts.join(", "))
    });
    insta::assert_snapshot!(report.collect::<String>());
}

#[test]
fn topology_of_tessellations() {
    let awkward = awkward_bodies().into_iter().filter(|(name, _)| !["ring", "hollow ball"].contains(name));
    let report = plain_bodies().into_iter().chain(awkward).map(|(name, body)| {
        let (mesh, faces) = body.tessellate_faces(0.01).unwrap();
        let (mut sets, mut owners) = (DisjointSets::new(mesh.positions().len()), HashMap::new());
        for (&[a, b, c], &face) in mesh.triangles().iter().zip(&faces) {
            for half in [[a, b], [b, c], [c, a]] {
                sets.join(half[0], half[1]);
                assert_eq!(owners.insert(half, face), None, "{name}");
            }
        }
        // Faces are neighbours in the mesh just if they are in the body.
        let meeting = owners.iter().map(|(&[a, b], &face)| [face, owners[&[b, a]]]);
        let neighbours: BTreeSet<_> = meeting.filter(|[a, b]| a < b).collect();
        let sharing = body.faces_by_edge().into_iter().map(|users| [users[0].min(users[1]), users[0].max(users[1])]);
        assert_eq!(neighbours, sharing.filter(|[a, b]| a < b).collect(), "{name}");

        let components = BTreeSet::from_iter(sets.into_roots()).len() as i64;
        let euler = mesh.positions().len() as i64 - owners.len() as i64 / 2 + faces.len() as i64;
        let (genus, faces, pairs) = (components - euler / 2, BTreeSet::from_iter(faces).len(), neighbours.len());
        format!("{name}: components {components}, genus {genus}, faces {faces}, neighbouring pairs {pairs}\n")
    });
    insta::assert_snapshot!(report.collect::<String>());
}

#[test]
fn a_cavity_that_touches_a_wall_is_written_as_a_void_and_meshed_with_two_triangles_to_an_edge() {
    let body = body(&json!({"difference": [block([4.0; 3]), moved(rod(1.0, 2.0), [1.0, 2.0, 1.0])]}));
    assert_eq!(written(&body).matches("BREP_WITH_VOIDS").count(), 1);
    assert!((read_back(&body).measures().volume - (64.0 - std::f64::consts::TAU)).abs() < 1e-6);
    let mesh = body.tessellate(0.01).unwrap();
    let mut halves: Vec<_> = mesh.triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    halves.sort_unstable();
    assert!(mesh.is_closed() && halves.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn a_cylinder_has_one_seam_and_nothing_has_no_solid() {
    let text = written(&body(&rod(1.0, 2.0)));
    assert_eq!(["SEAM_CURVE", "EDGE_CURVE", "=PCURVE"].map(|entity| text.matches(entity).count()), [1, 3, 4]);
    let model = mortice_step::read(written(&Body::default()).as_bytes()).unwrap();
    assert!(model.bodies.iter().all(|body| body.faces().is_empty()));
}

#[test]
fn a_torus_whose_hole_has_just_closed_is_not_written_as_degenerate() {
    let horn = Profile::new([0.0; 2])
        .arc_to([5.0, 5.0], [10.0, 0.0])
        .arc_to([5.0, -5.0], [0.0; 2])
        .revolve(TAU, &Options::new())
        .unwrap();
    let body = horn.as_brep().unwrap();
    assert!(written(body).contains("=TOROIDAL_SURFACE("));
    assert!((read_back(body).measures().volume / (0.5 * TAU * TAU * 125.0) - 1.0).abs() < 1e-7);
}

#[test]
fn a_face_with_thousands_of_corners_is_tessellated_whole() {
    let corner = |index: u32| mortice::DVec2::from_angle(TAU * f64::from(index) / 5000.0) * f64::from(100 + index % 2);
    let gear = mortice::Solid::prism(&(0..5000).map(corner).collect::<Vec<_>>(), 1.0).unwrap();
    let mesh = gear.tessellated(&Options::new()).unwrap();
    assert_eq!(mesh.measure().faces, 2 * 5000 + 2 * 4998);
    assert!((mesh.volume() / (2500.0 * 100.0 * 101.0 * (TAU / 5000.0).sin()) - 1.0).abs() < 1e-9);
}
