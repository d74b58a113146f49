//! What a caller can do with a `Solid`.

mod attributes;
mod building;
mod combining;
mod cutting;
mod distances;
mod films;
mod fragments;
mod history;
mod hulls;
mod inertia;
mod profiles;
mod sheets;
mod storing;
mod tessellating;
mod validating;
mod warnings;

use mortice::{DVec3, Mesh, Options, Solid};

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-7 * expected.abs().max(1.0), "found {found}, expected {expected}");
}

#[track_caller]
fn assert_valid(solid: &Solid, volume: f64) {
    assert_eq!(solid.check(&Options::new()), []);
    assert_near(solid.volume(), volume);
}

/// The same cube as a B-rep and as a mesh.
fn cubes(from: f64, to: f64) -> [Solid; 2] {
    let brep = Solid::cuboid([to - from; 3]).and_then(|cube| cube.translated([from; 3])).unwrap();
    [brep, Mesh::cuboid(DVec3::splat(from), DVec3::splat(to)).into()]
}
