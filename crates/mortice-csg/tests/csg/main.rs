//! The mesh engine, through its measures.

mod contact;
mod identities;
mod rounding;
mod shapes;
mod steps;
mod topology;
mod trees;

use mortice_arrangement::check;
use mortice_csg::{Options, evaluate};
use mortice_mesh::Mesh;
use mortice_tree::{Operation, Tree};

#[track_caller]
fn assert_valid(mesh: &Mesh) {
    assert!(mesh.is_manifold());
    assert_eq!(check(mesh).unwrap(), []);
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

/// The result of a tree, which must be valid.
#[track_caller]
fn solid(meshes: &[Mesh], tree: &Tree, options: &Options) -> Mesh {
    let mesh = evaluate(&meshes.iter().collect::<Vec<_>>(), tree, options).unwrap().mesh;
    assert_valid(&mesh);
    mesh
}

#[track_caller]
fn combine(operation: Operation, meshes: &[Mesh]) -> Mesh {
    solid(meshes, &Tree::flat(operation, meshes.len()), &Options::default())
}
