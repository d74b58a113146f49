//! Centres of mass and inertia tensors, against the formulas.

use std::f64::consts::PI;

use mortice::{DAffine3, DMat3, DVec3, Options, Solid};

use crate::cubes;

/// Checks a solid whose principal `moments` are along the axes, where it stands and far away and turned.
#[track_caller]
fn assert_moments(solid: &Solid, centre: [f64; 3], moments: [f64; 3]) {
    let turn = DMat3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    for map in [DAffine3::IDENTITY, DAffine3::from_mat3_translation(turn, DVec3::new(1e4, -2e4, 3e4))] {
        let moved = solid.transformed(&map).unwrap();
        let (found, tensor) = (moved.centre_of_mass().unwrap(), moved.inertia().unwrap());
        assert!(found.distance(map.transform_point3(centre.into())) < 1e-8, "{found}");
        let expected = map.matrix3 * DMat3::from_diagonal(moments.into()) * map.matrix3.transpose();
        assert!(tensor.abs_diff_eq(expected, 1e-8 * moments[0]), "found {tensor}, expected {expected}");
    }
}

#[test]
fn primitives_have_the_moments_of_the_tables() {
    let bar = Solid::cuboid([1.0, 2.0, 3.0]).unwrap();
    for bar in [bar.tessellated(&Options::new()).unwrap(), bar] {
        assert_moments(&bar, [0.5, 1.0, 1.5], [6.5, 5.0, 2.5]);
    }
    let mass = 32.0 * PI / 3.0;
    assert_moments(&Solid::sphere(2.0).unwrap(), [0.0; 3], [mass * 1.6; 3]);
    let (mass, across) = (20.0 * PI, 37.0 / 12.0);
    assert_moments(&Solid::cylinder(2.0, 5.0).unwrap(), [0.0, 0.0, 2.5], [across, across, 2.0].map(|k| k * mass));
    let (mass, across) = (20.0 * PI / 3.0, 0.15 * 4.0 + 0.0375 * 25.0);
    assert_moments(&Solid::cone(2.0, 0.0, 5.0).unwrap(), [0.0, 0.0, 1.25], [across, across, 1.2].map(|k| k * mass));
    let (mass, across) = (6.0 * PI * PI, 4.5 + 0.625);
    assert_moments(&Solid::torus(3.0, 1.0).unwrap(), [0.0; 3], [across, across, 9.75].map(|k| k * mass));
}

#[test]
fn cut_faces_voids_and_splines_count() {
    let ball = Solid::sphere(1.0).unwrap();
    let dome = ball.split_by_plane([0.0; 3], [0.0, 0.0, 1.0], &Options::new()).unwrap().0;
    assert_moments(&dome, [0.0, 0.0, 0.375], [83.0 / 320.0, 83.0 / 320.0, 0.4].map(|k| k * 2.0 * PI / 3.0));
    let hollow = (&cubes(-2.0, 2.0)[0] - &ball).unwrap();
    assert_moments(&hollow, [0.0; 3], [64.0 * 32.0 / 12.0 - 8.0 * PI / 15.0; 3]);
    let ellipsoid = ball.scaled([1.0, -2.0, 3.0]).unwrap();
    assert_moments(&ellipsoid, [0.0; 3], [13.0, 10.0, 5.0].map(|k| k * 8.0 * PI / 5.0));
}

#[test]
fn an_empty_solid_has_neither() {
    assert_eq!((Solid::empty().centre_of_mass(), Solid::empty().inertia()), (None, None));
}
