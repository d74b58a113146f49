//! Faults are put into right results, and the check must name them. Awkward right results must pass.

use glam::{DAffine3, DVec3, DVec4};
use mortice_brep::{Body, EdgeId, Face, FaceId, Solid};
use mortice_geom::{Bounds, Knots, NurbsSurface, Surface};
use mortice_tree::Operation::{self, Difference, Intersection, Union, Xor};
use mortice_tree::Tree;

use crate::model::widening::WideZone;
use crate::query::{FaceIndex, Faces};
use crate::{BooleanError, BooleanErrorKind as Kind, Options, Origin, Outcome, Stage, evaluate};

/// About the default for shapes of this size.
const TOLERANCE: f64 = 1e-5;

fn at(x: f64, y: f64, z: f64, body: &Body) -> Body {
    body.transformed(&DAffine3::from_translation(DVec3::new(x, y, z)))
}

fn block(x: f64, y: f64, z: f64) -> Body {
    Body::cuboid(DVec3::new(x, y, z)).unwrap()
}

fn ball(radius: f64) -> Body {
    Body::sphere(radius).unwrap()
}

/// A slab 100 wide under z = 0. Its top is a bicubic spline, with bumps of these heights at these control points.
fn slab(bumps: &[([usize; 2], f64)]) -> Body {
    const POINTS: usize = 19;
    let values = || (0..POINTS + 4).map(|knot| knot.clamp(3, POINTS) as f64).collect();
    let point = |place: [usize; 2]| {
        // A uniform cubic reaches two thirds of the way to a control point, along each axis.
        let z = bumps.iter().find(|bump| bump.0 == place).map_or(0.0, |bump| 2.25 * bump.1);
        let [x, y] = place.map(|line| 100.0 * line as f64 / (POINTS - 1) as f64);
        DVec4::new(x, y, z, 1.0)
    };
    let points = (0..POINTS * POINTS).map(|node| point([node / POINTS, node % POINTS])).collect();
    let top = Surface::Nurbs(NurbsSurface::new([0, 1].map(|_| Knots::new(3, values()).unwrap()), points).unwrap());
    let flat = at(0.0, 0.0, -10.0, &block(100.0, 100.0, 10.0));
    let face = |face: &Face| match face.bounds(flat.edges()).min.z > -1.0 {
        true => Face::new(top.clone(), false, face.loops().to_vec()),
        false => face.clone(),
    };
    let faces = flat.faces().iter().map(face).collect();
    Body::new(flat.vertices().to_vec(), flat.edges().to_vec(), faces, flat.solids().to_vec())
}

/// A block that covers a slab from this height up.
fn lid(height: f64) -> Body {
    at(-10.0, -10.0, height, &block(120.0, 120.0, 20.0))
}

fn combine(operation: Operation, operands: &[&Body]) -> Outcome {
    evaluate(operands, &Tree::flat(operation, operands.len()), &Options::default()).unwrap()
}

fn verdict(operation: Operation, operands: &[&Body], outcome: &Outcome) -> Result<(), BooleanError> {
    verdict_with_zones(operation, operands, outcome, &[])
}

fn verdict_with_zones(
    operation: Operation,
    operands: &[&Body],
    outcome: &Outcome,
    zones: &[WideZone],
) -> Result<(), BooleanError> {
    let (mut faces, mut edges) = (Vec::new(), Vec::new());
    for body in operands {
        let shift = |edge: EdgeId| EdgeId::new(edges.len() + edge.index());
        faces.extend(body.faces().iter().map(|face| face.clone().renumbered(shift)));
        edges.extend_from_slice(body.edges());
    }
    let index = FaceIndex::new(&faces, &edges, TOLERANCE).divided(operands.iter().map(|body| body.faces().len()));
    let faces = Faces { faces: &faces, edges: &edges, index: &index };
    let (given, tree) = (super::Given::new(operands, faces, TOLERANCE, zones), Tree::flat(operation, operands.len()));
    super::check(&given, &tree, super::expectations(&given, &tree), outcome)
}

#[track_caller]
fn assert_refused(operation: Operation, operands: &[&Body], outcome: &Outcome, kind: Kind) -> BooleanError {
    let error = verdict(operation, operands, outcome).unwrap_err();
    assert_eq!((error.stage, error.faces.len()), (Stage::Check, 1));
    assert_eq!(error.kind, kind, "{error}");
    error
}

/// The outcome with each face replaced by what `edit` returns, or left out.
fn edited(outcome: &Outcome, edit: impl Fn(FaceId, &Face) -> Option<Face>) -> Outcome {
    let (mut faces, mut origins, mut solids) = (Vec::new(), Vec::new(), Vec::new());
    for solid in outcome.body.solids() {
        let mut keep = |&id: &FaceId| {
            faces.push(edit(id, &outcome.body.faces()[id])?);
            origins.push(outcome.origins[id.index()].clone());
            Some(FaceId::new(faces.len() - 1))
        };
        let mut shells: Vec<Vec<FaceId>> =
            solid.shells.iter().map(|shell| shell.iter().filter_map(&mut keep).collect()).collect();
        shells.retain(|shell| !shell.is_empty());
        solids.extend((!shells.is_empty()).then(|| Solid::new(shells)));
    }
    let body = Body::from_used(outcome.body.vertices(), outcome.body.edges(), faces, solids);
    Outcome { body, origins, ..outcome.clone() }
}

/// The operands side by side, as if they did not meet.
fn untouched(operands: &[&Body]) -> Outcome {
    let (mut vertices, mut edges, mut faces) = (Vec::new(), Vec::new(), Vec::new());
    let (mut solids, mut origins) = (Vec::new(), Vec::new());
    for (operand, body) in operands.iter().enumerate() {
        solids.push(Solid::new(vec![(faces.len()..faces.len() + body.faces().len()).map(FaceId::new).collect()]));
        origins.extend((0..body.faces().len()).map(|face| vec![Origin { operand, face: FaceId::new(face) }]));
        let shift = |edge: EdgeId| EdgeId::new(edges.len() + edge.index());
        faces.extend(body.faces().iter().map(|face| face.clone().renumbered(shift)));
        edges.extend(body.edges().iter().cloned().map(|mut edge| {
            edge.vertices.iter_mut().for_each(|vertex| vertex.0 += vertices.len() as u32);
            edge
        }));
        vertices.extend_from_slice(body.vertices());
    }
    let body = Body::new(vertices, edges, faces, solids);
    Outcome { body, origins, ..combine(Union, &[&ball(1.0)]) }
}

#[test]
fn any_one_lost_loop_of_several_is_found_inside_it() {
    let (slab, lid) = (slab(&[([4, 5], 1.0), ([9, 13], 0.8), ([14, 6], 0.51)]), lid(0.5));
    let right = combine(Difference, &[&slab, &lid]);
    assert_eq!(verdict(Difference, &[&slab, &lid], &right), Ok(()));
    let caps: Vec<usize> = (0..right.origins.len()).filter(|&face| right.origins[face][0].operand == 1).collect();
    assert_eq!(caps.len(), 3);
    for cap in caps {
        let lost = &right.body.faces()[cap];
        let wrong = edited(&right, |id, face| {
            let mut loops = face.loops().to_vec();
            loops.retain(|chain| lost.coedges().all(|coedge| coedge.edge != chain[0].edge));
            (id.index() != cap).then(|| face.with_loops(loops, None))
        });
        assert_eq!(wrong.body.check(1e-3), []);
        let error = assert_refused(Difference, &[&slab, &lid], &wrong, Kind::SurplusMaterial);
        assert!(lost.bounds(right.body.edges()).widened(TOLERANCE).contains(error.position.with_z(0.5)), "{error}");
    }
}

#[test]
fn a_lost_loop_between_two_splines_is_found() {
    let over =
        DAffine3::from_translation(DVec3::new(1.0, 101.0, 0.9)) * DAffine3::from_rotation_x(std::f64::consts::PI);
    let (lower, upper) = (slab(&[([7, 9], 0.5)]), slab(&[([7, 9], 0.5)]).transformed(&over));
    assert_refused(Difference, &[&lower, &upper], &untouched(&[&lower]), Kind::SurplusMaterial);
    assert_refused(Intersection, &[&lower, &upper], &untouched(&[]), Kind::MissingMaterial);
    assert_refused(Union, &[&lower, &upper], &untouched(&[&lower, &upper]), Kind::DoubledMaterial);
}

#[test]
fn a_lost_loop_around_a_pole_is_found() {
    let ball = ball(10.0);
    assert_refused(Difference, &[&ball, &lid(9.99)], &untouched(&[&ball]), Kind::SurplusMaterial);
}

#[test]
fn a_lost_loop_between_grazing_rods_is_found() {
    let rod = Body::cylinder(5.0, 30.0).unwrap();
    let across = at(-7.0, 9.99, 13.0, &rod.transformed(&DAffine3::from_rotation_y(1.4)));
    assert_refused(Difference, &[&rod, &across], &untouched(&[&rod]), Kind::SurplusMaterial);
}

#[test]
fn faces_that_coincide_only_in_part_are_told_apart() {
    let (old, new) = (slab(&[([4, 5], 1.0)]), slab(&[([4, 5], 1.0), ([13, 11], 0.01)]));
    assert_refused(Difference, &[&new, &old], &untouched(&[]), Kind::MissingMaterial);
    assert_eq!(verdict(Difference, &[&old, &new], &untouched(&[])), Ok(()));
}

#[test]
fn the_patches_of_another_operation_are_refused() {
    let cube = block(10.0, 10.0, 10.0);
    let tools = [at(9.0, 8.0, 7.0, &ball(4.0)), at(5.0, 0.0, 0.0, &cube), at(5.0, 5.0, 5.0, &ball(2.0))];
    for tool in &tools {
        for asked in [Union, Intersection, Difference] {
            for done in [Union, Intersection, Difference] {
                let outcome = combine(done, &[&cube, tool]);
                assert_eq!(verdict(asked, &[&cube, tool], &outcome).is_ok(), asked == done, "{done:?} for {asked:?}");
            }
        }
    }
}

#[test]
fn any_one_dropped_or_reversed_face_is_found() {
    let (cube, tool) = (block(10.0, 10.0, 10.0), at(9.0, 8.0, 7.0, &ball(4.0)));
    let right = combine(Difference, &[&cube, &tool]);
    for victim in (0..right.body.faces().len()).map(FaceId::new) {
        let dropped = edited(&right, |id, face| (id != victim).then(|| face.clone()));
        let reversed =
            edited(&right, |id, face| Some(if id == victim { face.clone().flipped() } else { face.clone() }));
        for wrong in [dropped, reversed] {
            assert!(verdict(Difference, &[&cube, &tool], &wrong).is_err(), "{victim:?}");
        }
    }
}

#[test]
fn inverted_shells_are_found() {
    let (cube, bubble) = (block(10.0, 10.0, 10.0), at(5.0, 5.0, 5.0, &ball(2.0)));
    let inverted = edited(&combine(Union, &[&cube, &bubble]), |_, face| Some(face.clone().flipped()));
    assert_refused(Union, &[&cube, &bubble], &inverted, Kind::InvertedShell);

    let hollow = combine(Difference, &[&cube, &bubble]);
    let void = &hollow.body.solids()[0].shells[1];
    let wrong =
        edited(&hollow, |id, face| Some(if void.contains(&id) { face.clone().flipped() } else { face.clone() }));
    let error = assert_refused(Difference, &[&cube, &bubble], &wrong, Kind::InvertedVoid);
    assert_eq!(error.faces[0].operand, 1);
}

#[test]
fn a_wrongly_empty_result_is_refused() {
    let cube = block(10.0, 10.0, 10.0);
    let (corner, apart) = (at(9.9, 9.9, 9.9, &cube), at(30.0, 0.0, 0.0, &cube));
    for (operation, tool) in [(Intersection, &corner), (Intersection, &cube), (Difference, &apart), (Xor, &corner)] {
        assert_refused(operation, &[&cube, tool], &untouched(&[]), Kind::MissingMaterial);
    }
    assert_refused(Union, &[&cube, &apart], &untouched(&[&cube]), Kind::MissingMaterial);
}

#[test]
fn a_result_beyond_the_box_of_the_tree_is_refused() {
    for part in [block(10.0, 10.0, 10.0), ball(10.0)] {
        let tool = block(1.0, 1.0, 1.0);
        assert_refused(Intersection, &[&part, &tool], &untouched(&[&part]), Kind::OutOfBounds);
    }
}

#[test]
fn what_is_within_the_tolerance_may_go_either_way() {
    let (cube, depth) = (block(10.0, 10.0, 10.0), 0.9 * TOLERANCE);
    for tool in [at(10.0 - depth, 3.0, 3.0, &cube), at(5.0, 5.0, 14.0 - depth, &ball(4.0))] {
        assert_eq!(verdict(Intersection, &[&cube, &tool], &untouched(&[])), Ok(()));
        assert_eq!(verdict(Difference, &[&cube, &tool], &untouched(&[&cube])), Ok(()));
        assert_eq!(verdict(Union, &[&cube, &tool], &untouched(&[&cube, &tool])), Ok(()));
    }
}

#[test]
fn a_wide_zone_excuses_only_what_is_in_it() {
    let cube = block(10.0, 10.0, 10.0);
    let (tool, nothing) = (at(5.0, 5.0, 13.99, &ball(4.0)), untouched(&[]));
    let verdict = |z: f64| {
        let zone = WideZone { bounds: Bounds::around(DVec3::new(5.0, 5.0, z), 1.0), tolerance: 0.02 };
        verdict_with_zones(Intersection, &[&cube, &tool], &nothing, &[zone])
    };
    assert_eq!(verdict(10.0), Ok(()));
    assert_eq!(verdict(0.0).unwrap_err().kind, Kind::MissingMaterial);
}

#[test]
fn an_overlap_within_the_gaps_of_a_part_may_go_either_way() {
    let cube = block(10.0, 10.0, 10.0);
    let mut edges = cube.edges().to_vec();
    edges.iter_mut().for_each(|edge| edge.tolerance = 0.2);
    let loose = Body::new(cube.vertices().to_vec(), edges, cube.faces().to_vec(), cube.solids().to_vec());
    let (flush, sunk) = (at(9.85, 0.0, 0.0, &cube), at(6.0, 0.0, 0.0, &cube));
    assert_eq!(verdict(Union, &[&loose, &flush], &untouched(&[&loose, &flush])), Ok(()));
    assert_eq!(verdict(Intersection, &[&loose, &flush], &untouched(&[])), Ok(()));
    assert_refused(Intersection, &[&loose, &sunk], &untouched(&[]), Kind::MissingMaterial);
}
