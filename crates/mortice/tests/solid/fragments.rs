//! Cells that share faces.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use mortice::{Assembly, Colour, DVec3, Error, Fragments, Operation, Options, Solid};

use crate::assert_valid;

fn block(from: [f64; 3], to: [f64; 3]) -> Solid {
    Solid::cuboid(DVec3::from(to) - DVec3::from(from)).unwrap().translated(from).unwrap()
}

fn fragments(solids: &[Solid]) -> Fragments {
    Fragments::of(solids, &Options::new()).unwrap()
}

/// The numbers of cells, faces, edges and vertices.
fn topology(fragments: &Fragments) -> [usize; 4] {
    let walls = fragments.as_brep().unwrap().walls();
    [fragments.cells().len(), walls.faces().len(), walls.edges().len(), walls.vertices().len()]
}

/// Each cell is valid, shared triangles are the same, and what no two cells share is the closed skin of the union.
#[track_caller]
fn assert_conforming(fragments: &Fragments) {
    let meshed = fragments.tessellated(&Options::new()).unwrap();
    let corners = |cell: usize, triangle: usize| {
        let corners = meshed.cells()[cell].solid().as_mesh().unwrap().corners(triangle);
        corners.map(|corner| corner.to_array().map(f64::to_bits))
    };
    let mut shared = BTreeSet::new();
    for interface in meshed.interfaces() {
        for pair in interface.faces {
            let [a, b] = [0, 1].map(|side| BTreeSet::from(corners(interface.cells[side], pair[side])));
            assert_eq!(a, b);
            shared.extend([0, 1].map(|side| (interface.cells[side], pair[side])));
        }
    }
    let mut sides = [Vec::new(), Vec::new()];
    for (cell, fragment) in meshed.cells().iter().enumerate() {
        assert_eq!(fragment.solid().check(&Options::new()), []);
        for triangle in (0..fragment.solid().measure().faces).filter(|&triangle| !shared.contains(&(cell, triangle))) {
            let [a, b, c] = corners(cell, triangle);
            sides[0].extend([[a, b], [b, c], [c, a]]);
            sides[1].extend([[b, a], [c, b], [a, c]]);
        }
    }
    sides.iter_mut().for_each(|sides| sides.sort_unstable());
    assert!(sides[0] == sides[1], "the skin has a T-junction");
}

/// The cells of each part, of the first two together and of all have the volumes of those.
fn assert_adding_up(solids: &[Solid]) {
    let all = fragments(solids);
    let total = |wanted: &dyn Fn(&[usize]) -> bool| -> f64 {
        all.cells().iter().filter(|cell| wanted(cell.parts())).map(|cell| cell.solid().volume()).sum()
    };
    // Fitted edges are good to the tolerance, which is 1e-7 of the size.
    let assert_near = |found: f64, expected: f64| assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
    for (part, solid) in solids.iter().enumerate() {
        assert_near(total(&|parts| parts.contains(&part)), solid.volume());
    }
    assert_near(total(&|_| true), Solid::combine(Operation::Union, solids, &Options::new()).unwrap().volume());
    assert_near(total(&|parts| parts.starts_with(&[0, 1])), (&solids[0] & &solids[1]).unwrap().volume());
}

#[test]
fn boxes_that_touch_share_the_face_between_them() {
    let both = fragments(&[block([0.0; 3], [2.0; 3]), block([2.0, 0.0, 0.0], [3.0, 2.0, 2.0])]);
    assert_eq!(topology(&both), [2, 11, 20, 12]);
    assert_eq!(both.interfaces()[0].faces.len(), 1);
    assert_valid(both.cells()[1].solid(), 4.0);
    assert_conforming(&both);
}

#[test]
fn a_lattice_has_each_face_edge_and_vertex_once() {
    let corner = |place: u32| [place % 3, place / 3 % 3, place / 9].map(f64::from);
    let cubes: Vec<Solid> = (0..27).map(|place| block(corner(place), corner(place).map(|at| at + 1.0))).collect();
    let lattice = fragments(&cubes);
    assert_eq!((topology(&lattice), lattice.interfaces().len()), ([27, 108, 144, 64], 54));
    assert_conforming(&lattice);
}

#[test]
fn overlaps_are_cells_that_name_their_parts() {
    let pin = Solid::cylinder(1.0, 4.0).unwrap().translated([2.0, 2.0, -1.0]).unwrap();
    let pinned = fragments(&[block([0.0; 3], [4.0, 4.0, 2.0]), pin]);
    let expected: [(&[usize], f64); 4] = [(&[0], 32.0 - 2.0 * PI), (&[0, 1], 2.0 * PI), (&[1], PI), (&[1], PI)];
    assert_eq!(pinned.cells().len(), expected.len());
    for (cell, (parts, volume)) in pinned.cells().iter().zip(expected) {
        assert_eq!(cell.parts(), parts);
        assert_valid(cell.solid(), volume);
    }
    assert_conforming(&pinned);
}

#[test]
fn a_part_within_another_is_a_void_of_it_and_a_copy_is_the_same_cell() {
    let ball = Solid::sphere(1.0).unwrap();
    let nested = fragments(&[block([-2.0; 3], [2.0; 3]), ball.clone(), ball]);
    assert_eq!(topology(&nested), [2, 7, 12, 8]);
    assert_eq!(nested.cells()[1].parts(), [0, 1, 2]);
    assert_valid(nested.cells()[0].solid(), 64.0 - 4.0 / 3.0 * PI);
    assert_conforming(&nested);
}

#[test]
fn a_cell_may_touch_itself_along_an_edge() {
    let inserts = [block([1.0; 3], [2.0; 3]), block([2.0, 2.0, 1.0], [3.0, 3.0, 2.0])];
    let pinched = fragments(&[block([0.0; 3], [4.0, 4.0, 3.0]), inserts[0].clone(), inserts[1].clone()]);
    assert_eq!(topology(&pinched), [3, 18, 35, 22]);
    assert_valid(pinched.cells()[0].solid(), 46.0);
    assert_conforming(&pinched);
}

#[test]
fn a_line_of_contact_is_an_edge_of_both_faces_though_it_ends_within_one() {
    let roller = Solid::cylinder(1.0, 2.0).unwrap().rotated(DVec3::Y, PI / 2.0).unwrap();
    let both = fragments(&[block([-1.0, -2.0, -2.0], [3.0, 2.0, -1.0]), roller]);
    assert_eq!(topology(&both)[..2], [2, 9]);
    assert_eq!(both.as_brep().unwrap().walls().faces_by_edge().iter().filter(|faces| faces.len() == 4).count(), 1);
    assert_eq!(both.cells()[0].solid().as_brep().unwrap().edges().len(), 12);
    assert_valid(both.cells()[1].solid(), 2.0 * PI);
    assert_conforming(&both);
}

#[test]
fn imprinting_keeps_parts_whole_and_refuses_an_overlap() {
    let red = Colour::new(1.0, 0.0, 0.0);
    let plate = Assembly::part("plate", block([0.0; 3], [4.0, 4.0, 1.0]));
    let post = Assembly::part("post", Solid::cylinder(1.0, 2.0).unwrap()).with_colour(red);
    let imprinted = |height: f64| {
        let whole = Assembly::group("", [plate.clone(), post.translated([2.0, 2.0, height]).unwrap()]).unwrap();
        whole.fragments(&Options::new()).unwrap().without_overlaps()
    };
    let parts = imprinted(1.0).unwrap().to_assembly().unwrap().parts();
    assert!(parts.iter().map(|part| (part.name().unwrap(), part.colour())).eq([("plate", None), ("post", Some(red))]));
    assert_eq!(parts[0].measure().unwrap().faces, 7);
    let Err(error @ Error::Failed { .. }) = imprinted(0.5) else { panic!("the parts overlap") };
    assert_eq!(error.to_string(), "imprinting: plate and post overlap by 1.5707964 mm³ near (2.0, 2.0, 0.75)");
}

#[test]
fn three_parts_that_are_tangent_in_one_place_have_their_cells() {
    let turned = |solid: Solid| solid.rotated([1.0, 2.0, 3.0], 0.7).unwrap();
    let drum = Solid::cylinder(2.0, 2.0).unwrap().rotated(DVec3::X, -PI / 2.0).unwrap();
    let solids = [
        Solid::sphere(1.0).unwrap().translated([1.0, 1.0, 0.0]).unwrap(),
        drum.translated([3.0, 0.0, -1.0]).unwrap(),
        block([1.0, 0.0, -3.0], [4.0, 2.0, 0.0]),
    ];
    assert_adding_up(&solids.map(turned));
}

#[test]
fn nothing_has_no_cells() {
    assert!(fragments(&[]).cells().is_empty());
    assert_eq!(fragments(&[Solid::empty(), block([0.0; 3], [1.0; 3])]).cells()[0].parts(), [1]);
}

#[test]
fn the_cells_of_random_primitives_add_up() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut whole = |most: u8| f64::from(random.u8(1..=most));
        let primitive = |_| {
            let solid = match whole(4) {
                1.0 => Solid::cylinder(whole(2), whole(3)),
                2.0 => Solid::sphere(whole(2)),
                _ => Solid::cuboid([whole(3), whole(3), whole(3)]),
            };
            solid.unwrap().translated([whole(3), whole(3), whole(3)]).unwrap()
        };
        assert_adding_up(&(0..4).map(primitive).collect::<Vec<_>>());
    }
}
