use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use mortice::{DVec3, Options, Profile, Solid};

use crate::{assert_near, assert_valid};

/// Each with its area, the x of its centroid, and the faces of a whole turn.
fn profiles() -> Vec<(Profile, f64, f64, usize)> {
    let square = |x: f64| Profile::polygon([[x, 0.0], [x, 2.0], [x + 2.0, 2.0], [x + 2.0, 0.0]]);
    let bitten = Profile::new([1.0, 0.0]).arc_to([2.0, 1.0], [3.0, 0.0]).line_to([3.0, 2.0]).line_to([1.0, 2.0]);
    let cup = [[0.0, 0.0], [3.0, 0.0], [3.0, 3.0], [0.0, 3.0], [0.0, 2.0], [1.0, 2.0], [1.0, 1.0], [0.0, 1.0]];
    let quarter = Profile::new([0.0, 0.0]).line_to([1.0, 0.0]).arc_to([FRAC_1_SQRT_2; 2], [0.0, 1.0]);
    // The segment of a circle of radius 2 beyond a chord at 1 from its centre, and the rest of that circle.
    let (root, segment) = (3f64.sqrt(), 4.0 * PI / 3.0 - 3f64.sqrt());
    let on_chord = |x: f64| Profile::new([0.0, -root]).arc_to([x, 0.0], [0.0, root]);
    vec![
        (square(0.0), 4.0, 1.0, 3),
        (square(1.0), 4.0, 2.0, 4),
        (square(1.0).with_hole(Profile::circle([2.0, 1.0], 0.5)), 4.0 - PI / 4.0, 2.0, 5),
        (Profile::polygon([[0.0, 0.0], [3.0, 1.0], [0.0, 2.0]]), 3.0, 1.0, 2),
        (Profile::polygon([[1.0, 0.0], [4.0, 1.0], [1.0, 2.0], [2.0, 1.0]]), 2.0, 7.0 / 3.0, 4),
        (Profile::polygon(cup), 8.0, 13.0 / 8.0, 6),
        (Profile::circle([3.0, 1.0], 1.0), PI, 3.0, 1),
        (bitten, 4.0 - PI / 2.0, 2.0, 4),
        (quarter, PI / 4.0, 4.0 / (3.0 * PI), 2),
        (on_chord(1.0), segment, 2.0 * root / segment - 1.0, 1),
        (on_chord(3.0), 4.0 * PI - segment, 2.0 * root / (4.0 * PI - segment) + 1.0, 1),
    ]
}

/// The solid is sound enough to be cut in two, and to be meshed.
#[track_caller]
fn assert_usable(solid: &Solid, volume: f64) {
    assert_valid(solid, volume);
    let (above, below) = solid.split_by_plane([0.3, 0.2, 0.4], DVec3::new(1.0, 2.0, 3.0), &Options::new()).unwrap();
    assert!((above.volume() + below.volume() - volume).abs() < 1e-5 * volume);
    assert!((solid.tessellated(&Options::new()).unwrap().volume() - volume).abs() < 1e-2 * volume);
}

#[test]
fn an_extrusion_has_its_area_times_its_height() {
    for (profile, area, ..) in profiles() {
        assert_usable(&profile.extrude(2.0, &Options::new()).unwrap(), 2.0 * area);
    }
}

#[test]
fn a_revolution_has_the_volume_of_pappus() {
    for (profile, area, centroid, faces) in profiles() {
        for angle in [1.0, PI, 5.0, TAU] {
            println!("{profile:?} by {angle}");
            assert_usable(&profile.revolve(angle, &Options::new()).unwrap(), angle * centroid * area);
        }
        assert_eq!(profile.revolve(TAU, &Options::new()).unwrap().measure().faces, faces);
    }
}

#[test]
fn an_arc_may_leave_a_line_in_a_cusp() {
    let fillet = Profile::new([0.0, 0.0]).line_to([1.0, 0.0]).arc_to([1.0 - FRAC_1_SQRT_2; 2], [0.0, 1.0]);
    assert_near(fillet.extrude(1.0, &Options::new()).unwrap().volume(), 1.0 - PI / 4.0);
}

#[test]
fn a_bad_profile_says_what_is_wrong() {
    let refused = [
        (Profile::polygon([[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]), "meets itself at [1, 1]"),
        (Profile::polygon([[0.0, 0.0], [3.0, 0.0], [2.0, 0.0], [0.0, 2.0]]), "meets itself"),
        (Profile::new([1.0, 1.0]), "no area"),
        (Profile::new([1.0, 1.0]).arc_to([2.0, 2.0], [3.0, 3.0]), "no arc"),
        (Profile::new([1.0, 1.0]).line_to([f64::NAN, 2.0]), "finite"),
        (Profile::circle([1.0, 1.0], -1.0), "radius"),
        (Profile::circle([1.0, 1.0], 2.0), "x ≥ 0"),
    ];
    for (profile, cause) in refused {
        let error = profile.revolve(1.0, &Options::new()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
