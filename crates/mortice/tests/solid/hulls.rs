//! Convex hulls.

use std::f64::consts::PI;

use mortice::{Kind, Options, Solid};

use crate::{assert_valid, cubes};

#[track_caller]
fn assert_true_hull(solids: &[Solid], volume: f64, faces: usize) {
    let hull = Solid::convex_hull_of(solids, &Options::new()).unwrap();
    assert_eq!((hull.kind(), hull.warnings(), hull.measure().faces), (Kind::Brep, &[][..], faces));
    assert_valid(&hull, volume);
}

#[test]
fn polyhedra_keep_their_kind() {
    let [[near, near_mesh], [far, _]] = [cubes(0.0, 1.0), cubes(2.0, 3.0)];
    assert_true_hull(&[near, far.clone()], 7.0, 12);
    let hull = Solid::convex_hull_of([&near_mesh, &far], &Options::new()).unwrap();
    assert_eq!((hull.kind(), hull.warnings()), (Kind::Mesh, &[][..]));
    assert_valid(&hull, 7.0);
}

#[test]
fn holes_and_pockets_have_no_say() {
    let bore = Solid::cylinder(0.5, 10.0).unwrap().translated([0.0, 0.0, -5.0]).unwrap();
    let block =
        &cubes(-2.0, 2.0)[0] - &bore - bore.rotated([1.0, 0.0, 0.0], 1.4).unwrap() - Solid::torus(1.0, 0.2).unwrap();
    assert_true_hull(&[block.unwrap()], 64.0, 6);
}

#[test]
fn round_hulls_have_true_surfaces_where_they_can() {
    let (ball, post) = (Solid::sphere(1.0).unwrap(), Solid::cylinder(1.0, 2.0).unwrap());
    let at = |solid: &Solid, x: f64, y: f64| solid.translated([x, y, 0.0]).unwrap();
    assert_true_hull(&[ball.clone(), at(&ball, 3.0, 4.0)], 5.0 * PI + 4.0 * PI / 3.0, 3);
    assert_true_hull(&[post.clone(), at(&post, 3.0, 4.0)], 2.0 * PI + 20.0, 6);
    // Steiner's formula, for a triangle of area 6 and perimeter 12.
    assert_true_hull(&[ball.clone(), at(&ball, 3.0, 0.0), at(&ball, 0.0, 4.0)], 12.0 + 6.0 * PI + 4.0 * PI / 3.0, 8);
}

#[test]
fn any_other_is_a_mesh_and_says_so() {
    let hull = Solid::torus(3.0, 1.0).unwrap().convex_hull(&Options::new().deflection(0.002)).unwrap();
    assert_eq!((hull.kind(), hull.check(&Options::new())), (Kind::Mesh, Vec::new()));
    assert!(hull.warnings()[0].starts_with("the hull is a mesh"));
    let missing = 18.0 * PI + 3.0 * PI * PI + 4.0 * PI / 3.0 - hull.volume();
    assert!(0.0 < missing && missing < 0.002 * hull.area(), "{missing}");
}

#[test]
fn that_of_nothing_is_empty() {
    assert!(Solid::convex_hull_of([], &Options::new()).unwrap().is_empty());
    assert!(Solid::empty().convex_hull(&Options::new()).unwrap().is_empty());
}
