use std::f64::consts::PI;

use mortice::{DVec3, Location, Options, Solid};

use crate::{assert_near, assert_valid, cubes};

/// A hollow cube with a hollow cube afloat in it, of each kind.
fn nested_boxes() -> [Solid; 2] {
    [0, 1].map(|kind| {
        let [a, b, c, d] = [4.0, 3.0, 2.0, 1.0].map(|half| cubes(-half, half)[kind].clone());
        (a ^ b ^ c ^ d).unwrap()
    })
}

#[test]
fn components_keep_their_own_voids() {
    for solid in nested_boxes() {
        let mut pieces = solid.components(&Options::new()).unwrap();
        pieces.sort_by(|a, b| a.volume().total_cmp(&b.volume()));
        assert_eq!(pieces.len(), 2);
        assert_valid(&pieces[0], 56.0);
        assert_valid(&pieces[1], 296.0);
    }
}

#[test]
fn cubes_that_touch_in_a_corner_are_two_components() {
    for (a, b) in cubes(0.0, 1.0).iter().zip(&cubes(1.0, 2.0)) {
        assert_eq!((a | b).unwrap().components(&Options::new()).unwrap().len(), 2);
    }
}

#[test]
fn points_of_a_lattice_through_edges_and_corners_are_classified() {
    let along = || (-9..=9).map(|step| f64::from(step) / 2.0);
    let points: Vec<_> =
        along().flat_map(|x| along().flat_map(move |y| along().map(move |z| DVec3::new(x, y, z)))).collect();
    for solid in nested_boxes() {
        for (point, found) in points.iter().zip(solid.classify_all(&points, &Options::new()).unwrap()) {
            let expected = match (2.0 * point.abs().max_element()) as u8 {
                2 | 4 | 6 | 8 => Location::Boundary,
                3 | 7 => Location::Inside,
                _ => Location::Outside,
            };
            assert_eq!(found, expected, "{point}");
        }
    }
}

#[test]
fn a_squashed_ball_is_classified_on_its_true_surface() {
    let egg = Solid::sphere(1.0).and_then(|ball| ball.scaled([1.0, 2.0, 3.0])).unwrap();
    let on = DVec3::new(0.36, 0.96, 2.4);
    let found = egg.classify_all(&[0.9999 * on, on, 1.0001 * on], &Options::new()).unwrap();
    assert_eq!(found, [Location::Inside, Location::Boundary, Location::Outside]);
}

#[test]
fn a_plane_splits_a_cube_wherever_it_lies() {
    let planes = [(1.0, DVec3::ONE, 4.0), (0.5, DVec3::X, 6.0), (2.0, DVec3::Z, 0.0), (0.0, DVec3::Y, 8.0)];
    for cube in cubes(0.0, 2.0) {
        for (at, normal, volume) in planes.into_iter().chain([(1e9, DVec3::Z, 0.0), (-1e9, DVec3::Z, 8.0)]) {
            let (above, below) = cube.split_by_plane([at; 3], normal, &Options::new()).unwrap();
            assert_valid(&above, volume);
            assert_valid(&below, 8.0 - volume);
        }
    }
}

#[test]
fn slices_wind_by_their_material_and_follow_the_normal_at_a_face() {
    for solid in nested_boxes() {
        let areas = |z: f64, normal: DVec3| {
            let outlines = solid.slice([0.0, 0.0, z], normal, &Options::new()).unwrap();
            let mut areas: Vec<i32> = outlines.iter().map(|outline| outline.area.round() as i32).collect();
            areas.sort_unstable();
            areas
        };
        assert_eq!(areas(0.0, DVec3::Z), [-36, -4, 16, 64]);
        assert_eq!(areas(3.0, DVec3::Z), [64]);
        assert_eq!(areas(3.0, DVec3::NEG_Z), [-36, 64]);
        assert_eq!(areas(-4.0, DVec3::Z), [64]);
        assert_eq!(areas(4.0, DVec3::Z), [0; 0]);
    }
}

#[test]
fn a_slice_of_a_ball_is_within_the_deflection() {
    let options = Options::new().deflection(1e-5);
    let outlines = Solid::sphere(5.0).unwrap().slice([1.0, 2.0, 2.0], [1.0, 2.0, 2.0], &options).unwrap();
    outlines[0].points.iter().for_each(|point| assert_near(point.length(), 5.0));
    assert!((0.0..8.0 * PI * 1e-5).contains(&(16.0 * PI - outlines[0].area)));
}
