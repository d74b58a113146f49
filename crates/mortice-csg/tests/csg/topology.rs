//! Snapshots of the topology that each pipeline gives.

use std::collections::{BTreeMap, BTreeSet};

use mortice_arrangement::arrange;
use mortice_csg::{
    Boundary, Expression, Input, Merging, Operand, Options, Rounding, evaluate, evaluate_stepwise, evaluate_trusting,
};
use mortice_mesh::Mesh;
use mortice_tree::Operation::{self, Difference, Intersection, Union, Xor};
use mortice_tree::Tree;

use crate::assert_valid;
use crate::shapes::{ball, cuboid, shifted, together};

fn cases() -> Vec<(&'static str, Operation, Vec<Mesh>)> {
    let block = || cuboid([0; 3], [4; 3]);
    // No edge of this one meets an edge or a diagonal of the block.
    let corner = || shifted(&block(), [1.25, 2.5, 3.125]);
    vec![
        ("union in general position", Union, vec![block(), corner()]),
        ("intersection in general position", Intersection, vec![block(), corner()]),
        ("difference in general position", Difference, vec![block(), corner()]),
        // The halves touch along six edges. One pass keeps the vertex where a diagonal crosses each; polygons have
        // none.
        ("xor in general position", Xor, vec![block(), corner()]),
        ("shared face", Union, vec![block(), cuboid([4, 0, 0], [8, 4, 4])]),
        ("shared edge", Union, vec![block(), cuboid([4, 4, 0], [8, 8, 4])]),
        ("shared corner", Union, vec![block(), cuboid([4; 3], [8; 3])]),
        ("itself taken away", Difference, vec![block(), block()]),
        ("void", Difference, vec![block(), cuboid([1; 3], [2; 3])]),
        ("cut in two", Difference, vec![block(), cuboid([1, -1, -1], [2, 5, 5])]),
        (
            "two flush holes",
            Difference,
            vec![cuboid([0; 3], [5, 3, 1]), cuboid([1, 1, 0], [2, 2, 1]), cuboid([3, 1, 0], [4, 2, 1])],
        ),
        ("octahedron on a face", Union, vec![block(), shifted(&ball(0), [1.25, 2.5, 4.5])]),
    ]
}

/// A line for each shell, with the operands that its triangles come from.
fn shells(Boundary { mesh, sources, .. }: &Boundary) -> String {
    assert_valid(mesh);
    let (shell_of, mut members) = (mesh.shells(), BTreeMap::<u32, Vec<u32>>::new());
    for (triangle, corners) in (0..).zip(mesh.triangles()) {
        members.entry(shell_of[corners[0] as usize]).or_default().push(triangle);
    }
    let lines = members.values().map(|triangles| {
        let shell = mesh.subset(triangles);
        let kind = if shell.volume() > 0.0 { "solid" } else { "void" };
        // A manifold has two triangles at each edge.
        let (vertices, edges, faces) = (shell.positions().len(), 3 * triangles.len() / 2, triangles.len());
        let genus = (2 + edges - vertices - faces) / 2;
        let from: BTreeSet<u32> = triangles.iter().map(|&triangle| sources[triangle as usize].operand).collect();
        format!("  {kind} of genus {genus}: {vertices} vertices, {edges} edges, {faces} triangles, from {from:?}\n")
    });
    let mut lines: Vec<String> = lines.collect();
    lines.sort();
    if lines.is_empty() { "  empty\n".into() } else { lines.concat() }
}

/// Merging only within operands fixes which operand each triangle names.
const MERGING: Merging = Merging::WithinOperands;

fn report(pipeline: impl Fn(Operation, &[&Mesh]) -> Boundary) -> String {
    let case = |(name, operation, meshes): (&str, Operation, Vec<Mesh>)| {
        format!("{name}\n{}", shells(&pipeline(operation, &meshes.iter().collect::<Vec<_>>())))
    };
    cases().into_iter().map(case).collect()
}

fn prepared<'a>(meshes: &[&'a Mesh]) -> Vec<Operand<'a>> {
    meshes.iter().map(|mesh| Operand::new(mesh).unwrap()).collect()
}

#[test]
fn exact() {
    let topology = report(|operation, meshes| {
        evaluate(meshes, &Tree::flat(operation, meshes.len()), &Options::default().merging(MERGING)).unwrap()
    });
    insta::assert_snapshot!(topology);
}

#[test]
fn fast() {
    let topology = report(|operation, meshes| {
        let tree = Tree::flat(operation, meshes.len());
        let result = evaluate_trusting(meshes, &tree, &Options::default().merging(MERGING)).unwrap();
        assert!(!result.fell_back);
        result.boundary
    });
    insta::assert_snapshot!(topology);
}

#[test]
fn node_by_node() {
    let topology = report(|operation, meshes| {
        let operands = prepared(meshes);
        let leaves = operands.iter().map(|operand| Expression::Leaf(Input::new(operand, Rounding::NONE))).collect();
        let result = evaluate_stepwise(&Expression::Node(operation, leaves), MERGING, None).unwrap();
        assert_eq!(result.exact_steps, 0);
        result.boundary
    });
    insta::assert_snapshot!(topology);
}

#[test]
fn an_operand_that_crosses_itself() {
    let block = cuboid([0; 3], [4; 3]);
    let both = together(&[shifted(&block, [1.25, 2.5, 3.125]), block]);
    let resolved = evaluate(&[&both], &Tree::Operand(0), &Options::default()).unwrap();
    insta::assert_snapshot!(shells(&resolved).trim(), @"solid of genus 0: 20 vertices, 54 edges, 36 triangles, from {0}");
}

#[test]
fn fragments() {
    let mut text = String::new();
    let wanted = ["union in general position", "shared face", "shared edge", "void", "two flush holes"];
    for (name, _, meshes) in cases().into_iter().filter(|case| wanted.contains(&case.0)) {
        let operands = prepared(&meshes.iter().collect::<Vec<_>>());
        let cells = arrange(&operands.iter().collect::<Vec<_>>(), &Options::default()).unwrap().cells;
        text += &format!("operands of {name}\n");
        for cell in &cells {
            let shares_wall = |walls: &[u32]| walls.iter().any(|wall| cell.walls.contains(wall));
            let neighbours = cells.iter().filter(|other| *other != cell && shares_wall(&other.walls));
            let neighbours: Vec<_> = neighbours.map(|other| &other.operands).collect();
            text += &format!(" cell in {:?}, next to {neighbours:?}\n{}", cell.operands, shells(&cell.boundary));
        }
    }
    insta::assert_snapshot!(text);
}
