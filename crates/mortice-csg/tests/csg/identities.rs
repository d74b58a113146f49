//! Set identities on random scenes.

use std::ops::Range;

use fastrand::Rng;
use mortice_csg::Options;
use mortice_mesh::Mesh;
use mortice_tree::Operation::{self, Difference, Intersection, Union, Xor};
use mortice_tree::Tree;

use crate::shapes::{flipped, on_lattice, rotation, together};
use crate::{assert_near, combine, solid};

/// Takes the first half of the meshes for one solid, and the second half for another.
pub fn assert_identities(meshes: &[Mesh], options: &Options, tolerance: f64) {
    let union = |range: Range<usize>| Tree::Node(Union, range.map(|index| Tree::Operand(index as u32)).collect());
    let (a, b) = (union(0..meshes.len() / 2), union(meshes.len() / 2..meshes.len()));
    let volume = |tree: &Tree| solid(meshes, tree, options).volume();
    let of_both = |operation: Operation| volume(&Tree::Node(operation, vec![a.clone(), b.clone()]));
    let [either, both, first_only, just_one] = [Union, Intersection, Difference, Xor].map(of_both);
    assert_near(either + both, volume(&a) + volume(&b), tolerance);
    assert_near(first_only + both, volume(&a), tolerance);
    assert_near(just_one + both, either, tolerance);
}

fn scene(random: &mut Rng, count: usize) -> Vec<Mesh> {
    (0..count).map(|_| on_lattice(random)).collect()
}

#[test]
fn volumes_add_up_on_a_lattice() {
    (0..25).for_each(|seed| assert_identities(&scene(&mut Rng::with_seed(seed), 6), &Options::default(), 1e-11));
}

#[test]
fn volumes_add_up_when_a_rotation_has_perturbed_every_contact() {
    for mut random in (0..10).map(Rng::with_seed) {
        let map = rotation(&mut random);
        let meshes: Vec<Mesh> = scene(&mut random, 4).iter().map(|mesh| mesh.transformed(&map)).collect();
        assert_identities(&meshes, &Options::default(), 1e-9);
    }
}

#[test]
fn a_tangle_minus_itself_is_empty() {
    for mut random in (0..20).map(Rng::with_seed) {
        let tangle = together(&[together(&scene(&mut random, 3)), flipped(on_lattice(&mut random))]).welded();
        assert!(combine(Difference, &[tangle.clone(), tangle]).is_empty());
    }
}

#[test]
fn neither_the_order_of_operands_nor_making_them_one_changes_a_union() {
    for mut random in (0..20).map(Rng::with_seed) {
        let mut meshes = scene(&mut random, 5);
        let first = combine(Union, &meshes);
        random.shuffle(&mut meshes);
        for other in [combine(Union, &meshes), combine(Union, &[together(&meshes)])] {
            assert_near(other.volume(), first.volume(), 1e-11);
            assert_near(other.area(), first.area(), 1e-11);
        }
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let meshes = scene(&mut Rng::with_seed(7), 30);
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    assert_eq!(pool(1).install(|| combine(Union, &meshes)), pool(3).install(|| combine(Union, &meshes)));
}
