//! Operands whose edges lie off their faces, as imported ones do, against tools that cross them at a shallow angle.

mod common;

use common::{assert_volume, at, block, combine, counts, rod, turned};
use fastrand::Rng;
use glam::{DAffine3, DVec3};
use mortice_boolean::{Options, RepairKind, WideningCause, evaluate};
use mortice_brep::{Body, Edge, Face};
use mortice_tree::Operation::{Difference, Union};
use mortice_tree::Tree;

const GAP: f64 = 2e-3;

/// The same surfaces, with each edge moved by up to [`GAP`].
fn with_gaps(body: &Body, rng: &mut Rng) -> Body {
    let moved = |edge: &Edge| {
        let offset = 0.5 * GAP * DVec3::from_array([(); 3].map(|()| 2.0 * rng.f64() - 1.0));
        let (curve, range) = edge.curve().transformed(&DAffine3::from_translation(offset), edge.range());
        Edge::new(curve, range, edge.vertices, 0.0)
    };
    let faces =
        body.faces().iter().map(|face| Face::new(face.surface().clone(), face.is_reversed(), face.loops().to_vec()));
    let edges = body.edges().iter().map(moved).collect();
    Body::new(body.vertices().to_vec(), edges, faces.collect(), body.solids().to_vec()).with_measured_tolerances()
}

/// A bar with a round end, whose side runs smoothly into the round, and a bore across it.
fn link() -> Body {
    let bar = combine(Union, &[&at(0.0, -3.0, 0.0, &block(10.0, 6.0, 4.0)), &rod(3.0, 4.0)]).body;
    assert_eq!(counts(&bar), [1, 6, 12, 8]);
    assert_volume(&bar, 240.0 + 18.0 * std::f64::consts::PI);
    combine(Difference, &[&bar, &at(1.0, 5.0, 2.0, &turned(DVec3::X, 90.0, &rod(1.2, 10.0)))]).body
}

#[test]
fn gaps_are_bridged_and_move_the_result_no_further_than_themselves() {
    let (link, mut extended, mut widened, mut refused) = (link(), 0, 0, 0);
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let axis = DVec3::from_array([(); 3].map(|()| rng.f64() - 0.5));
        let tool = at(0.3 * rng.f64(), 0.02 * rng.f64(), 0.5 + rng.f64(), &turned(axis, 0.1 + rng.f64(), &link));
        let exact = combine(Difference, &[&link, &tool]).body.measures();
        let operands = [with_gaps(&link, &mut rng), with_gaps(&tool, &mut rng)];
        let Ok(outcome) = evaluate(&[&operands[0], &operands[1]], &Tree::flat(Difference, 2), &Options::default())
        else {
            refused += 1;
            continue;
        };
        let error = (outcome.body.measures().volume - exact.volume).abs();
        assert!(error <= GAP * exact.area, "seed {seed} is off by {error}");
        extended += outcome.repairs.iter().filter(|repair| matches!(repair.kind, RepairKind::Extended { .. })).count();
        widened += outcome.widenings.iter().filter(|widening| widening.cause == WideningCause::Retry).count();
        assert!(outcome.widenings.iter().all(|widening| widening.tolerance <= 20.0 * GAP));
    }
    // Whole faces are within a few gaps of each other here, which not every scene survives.
    assert!(extended >= 3 && widened >= 3 && refused <= 2, "{extended} repairs, {widened} retries, {refused} refusals");
}
