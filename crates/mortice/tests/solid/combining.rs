use std::f64::consts::{FRAC_PI_2, PI};

use mortice::{DVec3, Error, Options, Scene, Solid};

use crate::{assert_near, assert_valid, cubes};

#[test]
fn operators_work_on_both_kinds() {
    for (a, b) in cubes(0.0, 2.0).iter().zip(&cubes(1.0, 3.0)) {
        for (result, volume) in [(a | b, 15.0), (a & b, 1.0), (a - b, 7.0), (a ^ b, 14.0), ((a | b) - a, 7.0)] {
            assert_valid(&result.unwrap(), volume);
        }
        assert!((a - (a | b)).unwrap().is_empty());
        assert_valid(&(a | Solid::empty()).unwrap(), 8.0);
    }
}

#[test]
fn an_error_passes_along_a_chain() {
    let [cube, _] = cubes(0.0, 1.0);
    assert!(matches!(Solid::sphere(-1.0) - &cube - &cube, Err(Error::Argument(_))));
}

#[test]
fn a_scene_gathers_operators_and_knows_each_face_s_operand() {
    let pin = |x: u8| Solid::cylinder(0.25, 1.0).and_then(|pin| pin.translated([f64::from(x), 0.5, 0.0])).unwrap();
    let strip = Scene::from(Solid::cuboid([4.0, 1.0, 1.0]).unwrap());
    let drilled = (1..4).map(pin).fold(strip, |scene, pin| scene - pin).evaluate(&Options::new()).unwrap();
    assert_valid(&drilled, 4.0 - 3.0 * PI / 16.0);
    let mut operands = drilled.face_operands().unwrap();
    operands.sort_unstable();
    assert_eq!(operands, [0, 0, 0, 0, 0, 0, 1, 2, 3]);
    assert!(drilled.repairs().is_empty());
}

#[test]
fn quarter_turns_and_mirrors_are_exact() {
    let [_, cube] = cubes(1.0, 2.0);
    let turned = cube.rotated([0.0, 0.0, 49.0], 3.0 * FRAC_PI_2).unwrap();
    assert_eq!(turned.bounds(), Some([DVec3::new(1.0, -2.0, 1.0), DVec3::new(2.0, -1.0, 2.0)]));
    assert_eq!(cube.mirrored(DVec3::Y).unwrap().bounds(), turned.bounds());
    assert_near(cube.rotated(DVec3::ONE, 1.0).unwrap().scaled([2.0, 3.0, -1.0]).unwrap().volume(), 6.0);
    assert_eq!(cube.rotated(DVec3::ZERO, 1.0).unwrap_err().to_string(), "the axis must not be zero");
}

#[test]
fn solids_and_errors_cross_threads() {
    fn shared<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    assert_near(shared((Solid::sphere(1.0), Options::new())).0.unwrap().area(), 4.0 * PI);
}

#[test]
fn progress_counts_each_task_to_its_end() {
    let (sender, heard) = std::sync::mpsc::channel();
    let options =
        Options::new().progress(move |at| sender.send(format!("{} {}/{}", at.task, at.done, at.total)).unwrap());
    let ([a, b], [c, _]) = (cubes(0.0, 2.0), cubes(1.0, 3.0));
    Solid::combine(mortice::Operation::Union, &[a, b, c], &options).unwrap();
    let expected = ["tessellating 0/2", "tessellating 1/2", "tessellating 2/2", "combining 0/1", "combining 1/1"];
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), expected);
}
