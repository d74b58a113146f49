use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::fmt::Write;

use clap::ValueEnum;
use fastrand::Rng;
use mortice::brep::Body;
use mortice::geometry::{Curve, Frame, Interval, Knots, NurbsSurface, Surface, UvBox};
use mortice::{DAffine3, DVec3, Format, Options, Solid};

use super::bodies::{spline_tube, tube};
use super::case::{Case, Family, Operation, RELATIVE_TOLERANCE};
use super::gap::Gap;
use super::pair::{CLEARANCE, Overlap};
use super::quadrature::{Estimate, integrate};
use super::spokes::{self, Convex};
use super::vases::Vase;
use super::verdict::{self, FailureKind};
use super::worker::Worker;

fn cases(families: &[Family], seeds: u64) -> impl Iterator<Item = (String, Case)> {
    families.iter().flat_map(move |&family| {
        let cases = (0..seeds).map(move |seed| (seed, Case::new(family, seed)));
        cases.map(move |(seed, case)| (format!("{family}/{} {seed}", case.pair.variant), case))
    })
}

/// What summing thousands of terms near 1 may lose.
const ROUNDING: f64 = 1e-13;

/// As a share of the smaller operand's size: some thousands of triangles.
const FINE_DEFLECTION: f64 = 2e-3;

#[track_caller]
fn assert_encloses(estimate: Estimate, exact: f64, relative_error: f64) {
    assert!((estimate.value - exact).abs() <= estimate.error + ROUNDING, "{estimate:?} misses {exact}");
    assert!(estimate.error <= relative_error * exact, "{estimate:?} is loose");
}

fn on_grid(f: impl Fn(f64, f64) -> f64) -> impl Fn(&[f64], &[f64]) -> Vec<f64> {
    move |xs, ys| xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))).map(|(x, y)| f(x, y)).collect()
}

#[test]
fn error_estimates_cover_kinks_and_jumps() {
    for place in [1e-4, 7e-4, 0.3, 0.512_34, 0.9] {
        let unit = Interval::new(0.0, 1.0);
        assert_encloses(integrate(unit, |x| (x - place).max(0.0)), 0.5 * (1.0 - place) * (1.0 - place), 1e-4);
        assert_encloses(integrate(unit, |x| f64::from(x > place)), 1.0 - place, 1e-2);
    }
}

#[test]
fn the_height_oracle_measures_a_spherical_cap() {
    let dome = on_grid(|x, y| (4.0 - x * x - y * y).sqrt());
    let gap = Gap::new([Interval::new(-1.0, 1.1); 2], &dome);
    assert_encloses(gap.volume_above(1.8), PI * 0.04 * (2.0 - 0.2 / 3.0), 1e-3);
}

#[test]
fn islands_are_counted_even_between_the_nodes() {
    let waves = on_grid(|x, y| x.sin() * y.sin());
    let gap = Gap::new([Interval::new(0.1, 3.0 * PI); 2], &waves);
    assert_eq!([0.5, 1.0 - 2.0 * CLEARANCE, 1.1].map(|level| gap.islands_above(level)), [Some(5), Some(5), Some(0)]);
    assert_eq!([1.0, 0.0].map(|level| gap.islands_above(level)), [None; 2], "these levels touch peaks and saddles");
}

#[test]
fn cones_and_bends_have_their_known_volumes() {
    let cone = Vase { knots: Knots::new(1, vec![0.0, 0.0, 3.0, 3.0]).unwrap(), radii: vec![2.0, 1.0] };
    assert_encloses(cone.overlap_with_discs(Interval::ALL, 0.0, |_| 1.5), PI * (3.375 + 2.375), 1e-6);
    assert_encloses(cone.overlap_with_discs(Interval::ALL, 0.25, |_| 0.5), 0.75 * PI, 1e-6);
    for seed in 0..4 {
        assert!((cone.operand(&mut Rng::with_seed(seed)).volume - 7.0 * PI).abs() < 1e-7);
    }
    let torus = Surface::Torus { frame: Frame::WORLD, major: 2.0, minor: 0.5 };
    assert!((tube(torus, UvBox([Interval::new(0.0, 1.0), Interval::TURN]), 1).volume - 0.5 * PI).abs() < 1e-9);
}

#[test]
fn spokes_measure_a_ball_and_a_slanted_cut_in_a_rod() {
    let rod = UvBox([Interval::TURN, Interval::new(-2.0, 2.0)]);
    let rod = Surface::Cylinder { frame: Frame::WORLD, radius: 1.0 }.to_nurbs(rod);
    let ([around, along], points) = (rod.knots().clone(), rod.homogeneous_points());
    let points = (0..2).flat_map(|end| points[end..].iter().step_by(2)).map(|&p| (p / p.w).with_w(p.w)).collect();
    let wall = NurbsSurface::new([along, around], points).unwrap();
    let ball = Convex { half_size: DVec3::ONE, square_radius: [0.25, 0.0, -1.0] };
    assert_encloses(spokes::overlap(&wall, ball, DAffine3::from_translation(0.3 * DVec3::X)), PI / 6.0, 3e-2);
    let plate = Convex { half_size: DVec3::new(5.0, 5.0, 0.5), square_radius: [100.0, 0.0, 0.0] };
    assert_encloses(spokes::overlap(&wall, plate, DAffine3::from_rotation_x(PI / 4.0)), PI * 2f64.sqrt(), 3e-2);
}

#[test]
fn operands_are_valid_and_have_their_stated_volumes() {
    let mut faults = Vec::new();
    for (name, case) in cases(Family::value_variants(), 16) {
        for operand in &case.pair.operands {
            let tolerance = RELATIVE_TOLERANCE * operand.body.rough_bounds().diagonal();
            faults.extend(operand.body.check(tolerance).iter().map(|fault| format!("{name}: {fault}")));
            let (measures, edges) = (operand.body.measures(), operand.body.edges());
            let slack = measures.area * edges.iter().map(|edge| edge.tolerance).fold(tolerance, f64::max);
            if (measures.volume - operand.volume).abs() > slack {
                faults.push(format!("{name}: the volume is {}, not {}", measures.volume, operand.volume));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn quadrature_agrees_with_the_mesh_engine() {
    let mut faults = Vec::new();
    for (name, case) in cases(Family::value_variants(), 6) {
        let Overlap::Quadrature(expected) = case.pair.overlap else { continue };
        let deflection =
            FINE_DEFLECTION * case.pair.operands.iter().map(|it| it.volume).fold(f64::INFINITY, f64::min).cbrt();
        match verdict::mesh_overlap(&case, deflection) {
            Ok(found) if found.agrees_with(expected) => {}
            found => faults.push(format!("{name}: {found:?}, not {expected:?}")),
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_untouched_operand_is_a_wrong_difference() {
    for family in [Family::Waves, Family::Vases] {
        let case = Case { operation: Operation::AMinusB, ..Case::new(family, 1) };
        assert_eq!(verdict::verify_result(&case, &case.pair.operands[0].body).unwrap_err().kind, FailureKind::Wrong);
    }
}

#[test]
fn a_worker_outlives_a_panic() {
    let mut worker = Worker::new();
    assert_eq!(worker.run::<()>(|| panic!("on purpose")).unwrap_err().kind, FailureKind::Panic);
    assert_eq!(worker.run(|| Ok(1)).unwrap(), 1);
}

#[test]
fn a_saved_scene_replays_exactly() {
    let (folder, case) = (tempfile::tempdir().unwrap(), Case::new(Family::Vases, 1));
    case.save(folder.path(), "vase", &[Operation::BMinusA]).unwrap();
    let replayed = Solid::read(folder.path().join("vase-b-minus-a.json"), &Options::new()).unwrap();
    assert_eq!(replayed.volume(), verdict::evaluate(&case, Operation::BMinusA).unwrap().measures().volume);
}

#[test]
fn a_face_that_winds_on_is_written_turn_by_turn() {
    let (options, mut added_faces) = (Options::new(), 0);
    for (name, case) in cases(&[Family::Helices], 8) {
        let result = Solid::from(verdict::evaluate(&case, Operation::Union).unwrap());
        let read = Solid::from_bytes(&result.to_bytes(Format::Step, &options).unwrap(), Format::Step, &options);
        let (before, after) = (result.measure(), read.unwrap().measure());
        assert!((after.volume / before.volume - 1.0).abs() < 1e-5, "{name}");
        added_faces += after.faces - before.faces;
    }
    assert!(added_faces > 0);
}

#[test]
fn a_pipe_that_loops_through_itself_is_no_valid_operand() {
    let pipe = |pitch: f64| {
        let along: Vec<f64> = (0..=24).map(|step| -2.0 + f64::from(step) / 6.0).collect();
        let ring = |t: f64| {
            // A cubic with a node, which the pitch pulls apart.
            let (centre, tangent) =
                (DVec3::new(t * t, t * t * t - 2.0 * t, pitch * t), DVec3::new(2.0 * t, 3.0 * t * t - 2.0, pitch));
            let frame = Frame::new(centre, tangent, DVec3::Z);
            Curve::Circle { frame, radius: 0.15 }.to_nurbs(Interval::TURN)
        };
        let rings: Vec<_> = along.iter().map(|&t| ring(t)).collect();
        let points = rings.iter().flat_map(|ring| ring.homogeneous_points().iter().map(|&p| (p / p.w).with_w(p.w)));
        let path = Knots::new(2, [vec![0.0; 2], (0..24).map(f64::from).collect(), vec![23.0; 2]].concat()).unwrap();
        spline_tube(NurbsSurface::new([path, rings[0].knots().clone()], points.collect()).unwrap()).body
    };
    assert_eq!(pipe(0.3).validate(), Ok(()));
    let fault = pipe(0.04).validate().unwrap_err();
    assert!(fault.to_string().contains("crosses a face"), "{fault}");
}

fn topology(body: &Body) -> String {
    let mut kinds = BTreeMap::<_, usize>::new();
    body.faces().iter().for_each(|face| *kinds.entry(face.surface().name()).or_default() += 1);
    let shells: usize = body.solids().iter().map(|solid| solid.shells.len()).sum();
    let (solids, edges, vertices) = (body.solids().len(), body.edges().len(), body.vertices().len());
    format!("{solids} solids, {shells} shells, faces {kinds:?}, {edges} edges, {vertices} vertices")
}

#[test]
fn results_keep_their_topology() {
    let mut lines = String::new();
    for (name, case) in cases(Family::value_variants(), 6) {
        let case = Case { is_thorough: true, ..case };
        let result = verdict::evaluate(&case, case.operation);
        let verified = result.and_then(|body| verdict::verify_result(&case, &body).map(|()| topology(&body)));
        let outcome = verified.unwrap_or_else(|failure| failure.kind.to_string());
        writeln!(lines, "{name}, {}: {outcome}", case.operation).unwrap();
    }
    insta::assert_snapshot!(lines);
}
