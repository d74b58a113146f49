//! Snapshots of the topology that Booleans, fragments and sheets give: counts by kind, genus and adjacency.

#[expect(dead_code, reason = "the other test files use the rest")]
mod common;

use std::collections::{BTreeMap, BTreeSet};

use common::{at, block, combine, rod, turned};
use glam::DVec3;
use insta::assert_snapshot;
use mortice_boolean::{Fragments, Options, evaluate, evaluate_sheets, fragment};
use mortice_brep::{Body, EdgeId, FaceId, VertexId};
use mortice_tree::Operation::{self, Difference, Intersection, Union};
use mortice_tree::Tree;

/// How many items there are, and how many of each kind.
fn tally(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut kinds = BTreeMap::<String, usize>::new();
    items.into_iter().for_each(|item| *kinds.entry(item.to_string()).or_default() += 1);
    let each: Vec<String> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    format!("{} ({})", kinds.values().sum::<usize>(), each.join(", "))
}

/// A line for the faces and one for their edges, each of which is named with the surfaces that it joins.
///
/// The Euler characteristic comes with it. That counts a face as a sphere less a disc for each loop, so no face may
/// have a handle, as a whole torus does.
fn describe_faces(body: &Body, ids: &[FaceId]) -> (String, isize) {
    let mut edges = BTreeMap::<EdgeId, Vec<&str>>::new();
    for face in ids.iter().map(|&id| &body.faces()[id]) {
        face.coedges().for_each(|coedge| edges.entry(coedge.edge).or_default().push(face.surface().name()));
    }
    let vertices: BTreeSet<VertexId> = edges.keys().flat_map(|&edge| body.edges()[edge].vertices).collect();
    let loops: usize = ids.iter().map(|&id| body.faces()[id].loops().len()).sum();
    let euler = (vertices.len() + 2 * ids.len()) as isize - (edges.len() + loops) as isize;
    let faces = tally(ids.iter().map(|&id| body.faces()[id].surface().name()));
    let edges = tally(edges.into_iter().map(|(edge, mut surfaces)| {
        surfaces.sort_unstable();
        format!("{} on {}", body.edges()[edge].curve().name(), surfaces.join("/"))
    }));
    (format!("  faces {faces}, loops {loops}, vertices {}\n  edges {edges}\n", vertices.len()), euler)
}

fn describe_solids(body: &Body) -> String {
    let mut text = String::new();
    for (number, solid) in body.solids().iter().enumerate() {
        for (place, shell) in solid.shells.iter().enumerate() {
            let ((lines, euler), role) = (describe_faces(body, shell), if place == 0 { "outer shell" } else { "void" });
            assert_eq!(euler % 2, 0, "{lines}");
            text += &format!("solid {number}, {role} of genus {}\n{lines}", 1 - euler / 2);
        }
    }
    text
}

/// A description of all the faces, which need not close up.
fn describe_sheet(body: &Body) -> String {
    let (lines, euler) = describe_faces(body, &(0..body.faces().len()).map(FaceId::new).collect::<Vec<_>>());
    format!("Euler characteristic {euler}\n{lines}")
}

fn describe_cells(Fragments { complex, fragments, .. }: &Fragments) -> String {
    let between = complex.cells_by_face().into_iter().map(|sides| {
        let mut cells: Vec<usize> = sides.into_iter().flatten().collect();
        cells.sort_unstable();
        format!("on cells {cells:?}")
    });
    let mut text = format!("faces {}\n{}", tally(between), describe_sheet(complex.walls()));
    for (number, cell) in fragments.iter().enumerate() {
        text += &format!("cell {number}, in operands {:?}: {}", cell.operands, describe_solids(&cell.body));
    }
    text
}

fn report<const N: usize>(cases: [(&str, String); N]) -> String {
    cases.map(|(title, description)| format!("# {title}\n{description}")).join("\n")
}

fn ball(radius: f64) -> Body {
    Body::sphere(radius).unwrap()
}

/// A square sheet in the plane z = 0, with a corner at the origin.
fn square(side: f64) -> Body {
    let cube = block(side, side, side);
    let bottom = cube.faces().iter().filter(|face| face.bounds(cube.edges()).max.z < 0.5 * side);
    Body::from_used(cube.vertices(), cube.edges(), bottom.cloned().collect(), Vec::new())
}

#[test]
fn booleans() {
    let of = |operation: Operation, operands: &[&Body]| describe_solids(&combine(operation, operands).body);
    let (cube, drill) = (block(4.0, 4.0, 4.0), rod(0.5, 6.0));
    let (beside, across) = (at(4.0, 0.0, 0.0, &cube), at(-3.0, 0.0, 2.0, &turned(DVec3::Y, 90.0, &drill)));
    let imprinted = evaluate(&[&cube, &beside], &Tree::flat(Union, 2), &Options::default().keep_imprints(true));
    let (ring, half_space) = (Body::torus(3.0, 1.0).unwrap(), at(0.0, -5.0, -5.0, &block(10.0, 10.0, 10.0)));
    let topology = report([
        ("Two bores", of(Difference, &[&cube, &at(1.0, 1.0, -1.0, &drill), &at(3.0, 3.0, -1.0, &drill)])),
        ("A ball taken from a corner", of(Difference, &[&cube, &ball(1.0)])),
        ("A void", of(Difference, &[&cube, &at(2.0, 2.0, 2.0, &ball(1.0))])),
        ("Flush cubes", of(Union, &[&cube, &beside])),
        ("Flush cubes with their imprints", describe_solids(&imprinted.unwrap().body)),
        ("Cubes that touch along an edge", of(Union, &[&cube, &at(4.0, 4.0, 0.0, &cube)])),
        ("A rod drilled across", of(Difference, &[&rod(2.0, 4.0), &across])),
        ("Half a ring", of(Intersection, &[&ring, &half_space])),
    ]);
    assert_snapshot!(topology);
}

#[test]
fn fragments() {
    let of = |operands: &[&Body]| describe_cells(&fragment(operands, &Options::default()).unwrap());
    let cube = block(4.0, 4.0, 4.0);
    let topology = report([
        ("Cubes that overlap by half", of(&[&cube, &at(2.0, 0.0, 0.0, &cube)])),
        ("A ball within a cube", of(&[&cube, &at(2.0, 2.0, 2.0, &ball(1.0))])),
        ("A sheet through a rod", of(&[&rod(1.0, 4.0), &at(-2.0, -2.0, 1.0, &square(4.0))])),
    ]);
    assert_snapshot!(topology);
}

#[test]
fn sheets() {
    let of = |operation: Operation, operands: &[&Body]| {
        describe_sheet(&evaluate_sheets(operands, &Tree::flat(operation, 2), &Options::default()).unwrap().body)
    };
    let (sheet, ball) = (square(4.0), at(2.0, 2.0, 0.5, &ball(1.0)));
    let topology = report([
        ("A square less a ball", of(Difference, &[&sheet, &ball])),
        ("A square within a ball", of(Intersection, &[&sheet, &ball])),
        ("Squares that overlap at a corner", of(Union, &[&sheet, &at(2.0, 2.0, 0.0, &sheet)])),
        ("Squares that cross", of(Union, &[&sheet, &at(0.0, 2.0, -2.0, &turned(DVec3::X, 90.0, &sheet))])),
    ]);
    assert_snapshot!(topology);
}
