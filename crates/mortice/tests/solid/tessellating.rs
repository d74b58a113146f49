//! How round small features of a large part come out.

use std::f64::consts::{PI, TAU};

use mortice::{Options, Solid};

/// The volume that the tessellation of a 400 mm plate lacks for a `tool` in its middle.
fn lacking(tool: Solid, options: &Options) -> f64 {
    let plate = Solid::cuboid([400.0, 300.0, 5.0]).unwrap();
    let part = (&plate - tool.translated([200.0, 150.0, 0.0]).unwrap()).unwrap();
    plate.volume() - part.tessellated(options).unwrap().volume()
}

#[test]
fn a_small_hole_stays_round_unless_the_deflection_is_coarse() {
    let fine = Options::new().angular_deflection(5_f64.to_radians());
    for (options, sides) in [
        (Options::new(), 24.0),
        (Options::new().deflection(0.05), 24.0),
        (Options::new().deflection(0.225), 17.0),
        (Options::new().deflection(1.0), 12.0),
        (fine.clone(), 72.0),
        (fine.deflection(1.0), 72.0),
    ] {
        let prism = 0.5 * sides * (TAU / sides).sin() * 1.5 * 1.5 * 5.0;
        let hole = lacking(Solid::cylinder(1.5, 5.0).unwrap(), &options);
        assert!((hole - prism).abs() < 1e-6, "{hole} for {sides} sides");
    }
}

#[test]
fn a_small_dimple_stays_round() {
    let share = lacking(Solid::sphere(0.5).unwrap(), &Options::new()) / (2.0 / 3.0 * PI * 0.125);
    assert!((0.96..1.0).contains(&share), "{share}");
}

#[test]
fn degrees_for_radians_are_refused() {
    let error = Solid::sphere(1.0).unwrap().tessellated(&Options::new().angular_deflection(10.0)).unwrap_err();
    assert!(error.is_bad_input() && error.to_string().contains("from 0.5° to 180°, not 572.9578°"), "{error}");
}
