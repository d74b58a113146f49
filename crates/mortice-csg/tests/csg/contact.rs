//! Each kind of contact and of dirt, with a known answer.

use glam::{DVec3, dvec3};
use mortice_arrangement::{FaultKind, check};
use mortice_csg::{Error, Options, evaluate};
use mortice_mesh::Mesh;
use mortice_tree::Operation::{Difference, Intersection, Union, Xor};
use mortice_tree::Tree;

use crate::shapes::{cuboid, flipped, tetrahedron, together};
use crate::{assert_near, combine};

#[test]
fn flush_boxes_merge_into_one() {
    let boxes = [cuboid([0, 0, 0], [1, 1, 1]), cuboid([1, 0, 0], [3, 1, 1]), cuboid([2, 0, 0], [4, 1, 1])];
    let bar = combine(Union, &boxes);
    assert_eq!((bar.triangles().len(), bar.area()), (12, 18.0));
    assert!(combine(Intersection, &boxes[..2]).is_empty());
}

#[test]
fn solids_that_touch_stay_apart_and_share_positions() {
    let base = cuboid([0, 0, 0], [4, 4, 4]);
    for (toucher, new_vertices) in [
        (cuboid([4, 4, 4], [5, 5, 5]), 0),
        (cuboid([4, 4, 1], [5, 5, 2]), 2),
        (tetrahedron([[1, 2, 4], [0, 0, 6], [4, 0, 6], [0, 4, 6]]), 1),
        (tetrahedron([[1, 3, 4], [2, 3, 4], [2, 1, 6], [2, 5, 6]]), 2),
    ] {
        let both = combine(Union, &[base.clone(), toucher.clone()]);
        assert_eq!((both.solid_count(), both.positions().len()), (2, 8 + toucher.positions().len() + new_vertices));
        assert_near(both.volume(), 64.0 + toucher.volume(), 1e-12);
    }
}

#[test]
fn an_edge_that_is_pinched_between_two_plates_gets_midpoints() {
    let plates = [cuboid([-1, -1, -1], [3, 3, 0]), cuboid([-1, -1, 1], [3, 3, 2])];
    let posts = [cuboid([0, 0, 0], [1, 1, 1]), cuboid([1, 1, 0], [2, 2, 1])];
    let frame = combine(Union, &[plates, posts].concat());
    assert_eq!(frame.positions().iter().filter(|&&position| position == dvec3(1.0, 1.0, 0.5)).count(), 2);
}

#[test]
fn a_gap_of_one_bit_is_a_gap() {
    let right = Mesh::cuboid(dvec3(1f64.next_up(), 0.0, 0.0), dvec3(2.0, 1.0, 1.0));
    assert_eq!(combine(Union, &[cuboid([0, 0, 0], [1, 1, 1]), right]).solid_count(), 2);
}

#[test]
fn one_operand_is_resolved_by_winding_number() {
    let (big, corner, core) =
        (cuboid([0, 0, 0], [4, 4, 4]), cuboid([3, 3, 3], [5, 5, 5]), cuboid([1, 1, 1], [2, 2, 2]));
    for (other, volume) in [
        (big.clone(), 64.0),
        (corner.clone(), 71.0),
        (flipped(corner), 63.0),
        (core.clone(), 64.0),
        (flipped(core), 63.0),
    ] {
        let shells = together(&[big.clone(), other]);
        assert_near(combine(Union, &[shells.welded()]).volume(), volume, 1e-12);
        assert_near(combine(Xor, &[shells, Mesh::default()]).volume(), volume, 1e-12);
    }
}

#[test]
fn a_triangle_without_area_leaves_no_crack() {
    let (mut positions, mut triangles) = cuboid([0, 0, 0], [2, 2, 2]).into_arrays();
    let [a, b, c] = triangles.swap_remove(0);
    positions.push(positions[a as usize].midpoint(positions[b as usize]));
    triangles.extend([[a, 8, c], [8, b, c], [a, b, 8]]);
    assert_eq!(combine(Union, &[Mesh::new(positions, triangles)]).area(), 24.0);
}

#[test]
fn unsound_operands_are_named() {
    let cube = cuboid([0, 0, 0], [1, 1, 1]);
    let message = |mesh: Mesh| {
        evaluate(&[&cube, &mesh], &Tree::flat(Difference, 2), &Options::default()).unwrap_err().to_string()
    };
    let open = message(Mesh::new(cube.positions().to_vec(), cube.triangles()[1..].to_vec()));
    assert!(
        open.starts_with("operand 1: the mesh is not closed: 3 edges") && open.ends_with("(0.0, 0.5, 0.0)"),
        "{open}"
    );
    assert_eq!(
        message(Mesh::cuboid(DVec3::ZERO, DVec3::NAN)),
        "operand 1: vertex 1 has a coordinate that is not finite"
    );
    assert_eq!(message(Mesh::new(vec![], vec![[0, 1, 2]])), "operand 1: triangle 0 names a vertex that does not exist");
    let missing = evaluate(&[], &Tree::Operand(3), &Options::default());
    assert_eq!(missing, Err(Error::MissingOperand { operand: 3, operands: 0 }));
}

#[test]
fn the_check_tells_the_faults_apart() {
    let cube = cuboid([0, 0, 0], [4, 4, 4]);
    let with_first =
        |first: &[[u32; 3]]| Mesh::new(cube.positions().to_vec(), [first, &cube.triangles()[1..]].concat());
    let beside = |other: Mesh| together(&[cube.clone(), other]);
    for (mesh, kind) in [
        (with_first(&[]), FaultKind::Hole),
        (with_first(&[[0, 3, 2]]), FaultKind::FlippedTriangles),
        (with_first(&[[0, 2, 3], [0, 0, 2]]), FaultKind::DegenerateTriangles),
        (beside(cuboid([3, 3, 3], [5, 5, 5])), FaultKind::SelfIntersection),
        (beside(flipped(cuboid([5, 5, 5], [6, 6, 6]))), FaultKind::FlippedShell),
        (beside(cuboid([1, 1, 1], [2, 2, 2])), FaultKind::BuriedShell),
    ] {
        assert_eq!(check(&mesh).unwrap().iter().map(|fault| fault.kind).collect::<Vec<_>>(), [kind]);
    }
}

#[test]
fn in_a_mesh_of_hundreds_of_shells_each_is_judged_by_those_around_it() {
    let mut row = Mesh::default();
    for place in 0..100 {
        let corner = DVec3::X * 10.0 * f64::from(place);
        // A block, a void in it, an island in that, and a lump that the block's material hides.
        for (from, to, is_void) in [(0.0, 8.0, false), (1.0, 5.0, true), (2.0, 3.0, false), (6.0, 7.0, false)] {
            let mut shell = Mesh::cuboid(corner + from, corner + to);
            if is_void {
                shell.flip();
            }
            row.append(&shell);
        }
    }
    assert_near(combine(Union, std::slice::from_ref(&row)).volume(), 100.0 * (512.0 - 64.0 + 1.0), 1e-6);
    let rod = Mesh::cuboid(DVec3::new(-1.0, 2.5, 2.5), DVec3::new(1000.0, 3.5, 3.5));
    assert_near(combine(Intersection, &[row, rod]).volume(), 100.0 * (4.0 + 0.25), 1e-6);
}
