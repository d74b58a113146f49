//! Results that rounding would spoil, and results that would grow.

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec3};
use mortice_csg::{Options, Precision};
use mortice_mesh::Mesh;
use mortice_tree::Operation::Difference;
use mortice_tree::Tree;

use crate::identities::assert_identities;
use crate::shapes::{ball, cuboid, rotation, shifted};
use crate::{assert_near, combine, solid};

fn nudged_pair(angle: f64) -> [Mesh; 2] {
    let ball = ball(2).transformed(&rotation(&mut Rng::with_seed(1)));
    [ball.transformed(&DAffine3::from_axis_angle(DVec3::ONE.normalize(), angle)), ball]
}

#[test]
fn a_copy_that_is_turned_by_a_few_bits_gives_valid_results() {
    [1e-15, 1e-14, 1e-12]
        .into_iter()
        .for_each(|angle| assert_identities(&nudged_pair(angle), &Options::default(), 1e-9));
}

#[test]
fn thin_walls_stay_valid_in_single_precision() {
    for angle in [1e-7, 1e-6, 1e-5] {
        let pair = nudged_pair(angle).map(|mesh| shifted(&mesh, [1.0, 0.0, 0.0]));
        let walls = solid(&pair, &Tree::flat(Difference, 2), &Options::default().precision(Precision::Single));
        assert!(walls.positions().iter().all(|&position| position.as_vec3().as_dvec3() == position));
        assert_near(walls.volume(), combine(Difference, &pair).volume(), 3e-6);
    }
}

#[test]
fn a_chain_of_cuts_leaves_no_more_than_twice_the_triangles_of_one_tree() {
    let mut random = Rng::with_seed(3);
    let tilt = rotation(&mut random);
    let mut meshes = vec![cuboid([0, 0, 0], [20, 20, 5]).transformed(&tilt)];
    for _ in 0..40 {
        let place = DAffine3::from_translation(dvec3(20.0 * random.f64(), 20.0 * random.f64(), random.f64()));
        let turn = DAffine3::from_rotation_z(3.0 * random.f64());
        meshes.push(cuboid([-5, 0, 3], [5, 1, 6]).transformed(&(tilt * place * turn)));
    }
    let tree = combine(Difference, &meshes);
    let chain = meshes.into_iter().reduce(|block, slot| combine(Difference, &[block, slot])).unwrap();
    assert_near(chain.volume(), tree.volume(), 1e-9);
    assert!(chain.triangles().len() < 2 * tree.triangles().len());
}
