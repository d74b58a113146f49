//! Trees evaluated node by node, against one exact pass.

use fastrand::Rng;
use glam::{DAffine3, DVec3};
use mortice_csg::{Expression, Input, Merging, Operand, Options, Rounding, Stepwise, evaluate_stepwise};
use mortice_mesh::Mesh;
use mortice_tree::Operation;

use crate::shapes::{ball, cuboid, on_lattice, rotation};
use crate::{assert_near, assert_valid, solid};

const OPERATIONS: [Operation; 5] =
    [Operation::Union, Operation::Union, Operation::Difference, Operation::Intersection, Operation::Xor];

#[track_caller]
fn stepwise(expression: &Expression<usize>, meshes: &[Mesh], merging: Merging) -> Stepwise {
    let operands: Vec<Operand> = meshes.iter().map(|mesh| Operand::new(mesh).unwrap()).collect();
    let inputs = expression.substituted(|&mesh| Expression::Leaf(Input::new(&operands[mesh], Rounding::NONE)));
    let result = evaluate_stepwise(&inputs, merging, None).unwrap();
    assert_valid(&result.boundary.mesh);
    result
}

fn place(expression: &Expression<usize>, meshes: &[Mesh], map: DAffine3, placed: &mut Vec<Mesh>) {
    match expression {
        Expression::Leaf(mesh) => placed.push(meshes[*mesh].transformed(&map)),
        Expression::Transform(parts) => place(&parts.1, meshes, map * parts.0, placed),
        Expression::Node(_, children) => children.iter().for_each(|child| place(child, meshes, map, placed)),
        _ => unreachable!(),
    }
}

/// With repeated subtrees, under maps that keep the lattice.
fn random_tree(random: &mut Rng, depth: u32, meshes: usize) -> Expression<usize> {
    let moved = |random: &mut Rng, tree: Expression<usize>| {
        let [shift, mirror] =
            [0..2, -1..1].map(|range| DVec3::from_array([0; 3].map(|_| random.i32(range.clone()).into())));
        tree.transformed(DAffine3::from_translation(shift - 3.0 * mirror) * DAffine3::from_scale(2.0 * mirror + 1.0))
    };
    if depth == 0 {
        let leaf = Expression::Leaf(random.usize(..meshes));
        return moved(random, leaf);
    }
    let mut children: Vec<_> =
        (0..2).map(|lower| random_tree(random, (depth - 1).saturating_sub(lower), meshes)).collect();
    children.push(moved(random, children[0].clone()));
    Expression::Node(OPERATIONS[random.usize(..OPERATIONS.len())], children)
}

#[test]
fn a_turned_tree_has_the_measures_of_the_exact_one_and_names_its_sources() {
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let meshes: Vec<Mesh> = (0..3).map(|_| on_lattice(random)).chain([ball(1)]).collect();
        let (tree, turn) = (random_tree(random, 1 + seed as u32 % 2, meshes.len()), rotation(random));
        let mut placed = Vec::new();
        place(&tree, &meshes, DAffine3::IDENTITY, &mut placed);
        let exact = solid(&placed, &tree.tree(), &Options::default());
        let result = stepwise(&tree.transformed(turn), &meshes, Merging::WithinTriangles).boundary;
        assert_near(result.mesh.volume(), exact.volume(), 1e-10);
        assert_near(result.mesh.area(), exact.area(), 1e-10);
        for (triangle, source) in result.sources.iter().enumerate() {
            let center = turn.inverse().transform_point3(result.mesh.corners(triangle).iter().sum::<DVec3>() / 3.0);
            let [a, b, c] = placed[source.operand as usize].corners(source.triangle as usize).map(|at| at - center);
            let parts = a.cross(b).length() + b.cross(c).length() + c.cross(a).length();
            assert_near(parts, (b - a).cross(c - a).length(), 1e-9);
        }
    }
}

#[test]
fn a_face_that_nothing_cuts_keeps_its_triangles() {
    let meshes = [cuboid([0; 3], [4; 3]), cuboid([1, 1, 3], [2, 2, 5])];
    let mirror = DAffine3::from_scale([-1.0, 1.0, 1.0].into());
    let tree = Expression::Node(Operation::Difference, vec![Expression::Leaf(0), Expression::Leaf(1)]);
    let result = stepwise(&tree.transformed(mirror), &meshes, Merging::All).boundary;
    let (block, sum) = (meshes[0].transformed(&mirror), |corners: [DVec3; 3]| corners.iter().sum::<DVec3>());
    let copies = result.sources.iter().enumerate().filter(|&(triangle, source)| {
        source.operand == 0 && sum(result.mesh.corners(triangle)) == sum(block.corners(source.triangle as usize))
    });
    assert_eq!(copies.count(), 10);
}

#[test]
fn the_parts_of_one_face_may_lie_on_both_sides_of_an_operand() {
    // The slot parts each long face of the bar in two, and the last box swallows one end without touching it.
    let meshes = [cuboid([0; 3], [9, 1, 1]), cuboid([2, -1, -1], [7, 2, 2]), cuboid([5, -2, -2], [11, 3, 3])];
    let [bar, slot, cap] = [0, 1, 2].map(Expression::Leaf);
    let tree = Expression::Node(Operation::Union, vec![Expression::Node(Operation::Difference, vec![bar, slot]), cap]);
    let result = stepwise(&tree, &meshes, Merging::All);
    assert_eq!((result.boundary.mesh.volume(), result.exact_steps), (152.0, 0));
}

#[test]
fn a_long_chain_of_alternating_operations_is_evaluated() {
    let meshes = [cuboid([0; 3], [2; 3]), cuboid([1; 3], [3; 3])];
    let chain = (0..1001).fold(Expression::Leaf(0), |chain, step| {
        Expression::Node([Operation::Union, Operation::Difference][step % 2], vec![chain, Expression::Leaf(1)])
    });
    assert_near(stepwise(&chain, &meshes, Merging::All).boundary.mesh.volume(), 15.0, 1e-12);
}

#[test]
fn where_faces_coincide_the_first_operand_is_named() {
    // Neighbours are combined first, and they are not in the order of their numbers.
    let starts = [0, 6, 2, 8, 4, 10];
    let meshes = starts.map(|start| cuboid([start, 0, 0], [start + 3, 1, 1]));
    let tree = Expression::Node(Operation::Union, (0..meshes.len()).map(Expression::Leaf).collect());
    let result = stepwise(&tree, &meshes, Merging::WithinOperands).boundary;
    for (triangle, source) in result.sources.iter().enumerate() {
        let x = result.mesh.corners(triangle).iter().map(|corner| corner.x).sum::<f64>() / 3.0;
        let first = starts.iter().position(|&start| (f64::from(start)..=f64::from(start + 3)).contains(&x));
        assert_eq!(first, Some(source.operand as usize));
    }
}
