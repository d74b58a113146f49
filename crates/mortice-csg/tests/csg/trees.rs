//! Whole trees, provenance, and the other ways in.

use fastrand::Rng;
use glam::{DAffine3, DQuat, DVec3, IVec3};
use mortice_csg::{Merging, Operand, Options, evaluate, evaluate_prepared, evaluate_trusting};
use mortice_mesh::Mesh;
use mortice_tree::Operation::{Difference, Intersection, Union, Xor};
use mortice_tree::Tree;

use crate::shapes::{ball, cuboid, shifted, together};
use crate::{assert_near, assert_valid, solid};

fn random_tree(random: &mut Rng, depth: u32, operands: u32) -> Tree {
    if depth == 0 || random.u32(..5) == 0 {
        return Tree::Operand(random.u32(..operands));
    }
    let operation = [Union, Union, Intersection, Difference, Xor][random.usize(..5)];
    Tree::Node(operation, (0..random.u32(..5)).map(|_| random_tree(random, depth - 1, operands)).collect())
}

#[test]
fn random_trees_of_boxes_agree_with_counting_cells() {
    for mut random in (0..60).map(Rng::with_seed) {
        let mut corner = |range: std::ops::Range<i32>| IVec3::from([0; 3].map(|_| random.i32(range.clone())));
        let boxes: Vec<(IVec3, IVec3)> = (0..16).map(|_| (corner(0..3), corner(3..6))).collect();
        let tree = random_tree(&mut random, 3, 16);
        let cells = (0..125).map(|index| IVec3::new(index % 5, index / 5 % 5, index / 25)).filter(|cell| {
            tree.contains(&|operand| {
                (cell.cmpge(boxes[operand as usize].0) & cell.cmplt(boxes[operand as usize].1)).all()
            })
        });
        let meshes: Vec<Mesh> = boxes.iter().map(|&(min, max)| cuboid(min.into(), max.into())).collect();
        assert_near(solid(&meshes, &tree, &Options::default()).volume(), cells.count() as f64, 1e-10);
    }
}

#[test]
fn each_triangle_lies_within_its_source() {
    let meshes = [&cuboid([0, 0, 0], [2, 2, 2]), &cuboid([1, 0, 0], [3, 1, 2]), &ball(2)];
    let options = Options::default().merging(Merging::WithinTriangles);
    let result = evaluate(&meshes, &Tree::flat(Xor, 3), &options).unwrap();
    assert_eq!(result.sources.len(), result.mesh.triangles().len());
    let area = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a).length();
    for (triangle, source) in result.sources.iter().enumerate() {
        let [a, b, c] = meshes[source.operand as usize].corners(source.triangle as usize);
        for corner in result.mesh.corners(triangle) {
            assert_near(area(a, b, corner) + area(b, c, corner) + area(c, a, corner), area(a, b, c), 1e-12);
        }
    }
}

#[test]
fn prepared_and_trusted_operands_give_the_same_result() {
    let (first, second) = (ball(5), shifted(&ball(4), [0.7, 0.3, 0.2]));
    let prepared = [&Operand::new(&first).unwrap(), &Operand::new(&second).unwrap()];
    for tree in [Union, Intersection, Difference].map(|operation| Tree::flat(operation, 2)) {
        let exact = evaluate_prepared(&prepared, &tree, &Options::default()).unwrap().mesh;
        let trusted = evaluate_trusting(&[&first, &second], &tree, &Options::default()).unwrap();
        assert!(!trusted.fell_back);
        assert_valid(&trusted.boundary.mesh);
        assert_eq!(trusted.boundary.mesh.triangles().len(), exact.triangles().len());
        assert_near(trusted.boundary.mesh.volume(), exact.volume(), 1e-12);
    }
}

#[test]
fn rays_settle_general_position_and_leave_contact_to_the_exact_engine() {
    let exactly_cut = |meshes: [Mesh; 2]| {
        let result = evaluate_trusting(&meshes.each_ref(), &Tree::flat(Xor, 2), &Options::default()).unwrap().boundary;
        assert_valid(&result.mesh);
        result.intricate
    };
    assert_eq!(exactly_cut([ball(5), shifted(&ball(5), [0.71, 0.33, 0.27])]), 0);
    assert_ne!(exactly_cut([cuboid([0, 0, 0], [2, 2, 2]), cuboid([1, 0, 0], [3, 1, 2])]), 0);
}

#[test]
fn a_moved_copy_gives_the_same_bits_as_a_fresh_operand() {
    let mesh = together(&[ball(4), shifted(&ball(3), [0.4, 0.1, 0.2])]);
    let (original, tree) = (Operand::new(&mesh).unwrap(), Tree::flat(Difference, 2));
    for scale in [DVec3::ONE, DVec3::new(-2.0, 0.5, 1.0)] {
        let map = DAffine3::from_scale_rotation_translation(scale, DQuat::from_rotation_y(0.7), DVec3::splat(0.3));
        let copy = mesh.transformed(&map);
        let result = |second: Operand| evaluate_prepared(&[&original, &second], &tree, &Options::default()).unwrap();
        let inherited = original.for_copy(copy.clone().into(), &map.inverse()).unwrap();
        assert_eq!(result(inherited), result(Operand::new(&copy).unwrap()));
    }
}

#[test]
fn an_operand_that_is_not_manifold_is_not_trusted() {
    let pinched = together(&[cuboid([0, 0, 0], [1, 1, 1]), cuboid([1, 1, 0], [2, 2, 1])]).welded();
    let result = evaluate_trusting(&[&pinched], &Tree::Operand(0), &Options::default()).unwrap();
    assert!(result.fell_back);
    assert_valid(&result.boundary.mesh);
}
