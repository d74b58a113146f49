//! What is tried when a Boolean fails.
//!
//! One rule holds for gaps: the local tolerance of an edge or vertex is the tolerance, plus its own gap. A failure
//! means that some distance was too near that limit for the decisions around it to agree, so the limit is moved.
//! Narrower comes first, since it loses nothing: at the place of the failure, then everywhere. Next every loose end may
//! take a detour. Wider comes last, again from the place outwards, and is reported.

use mortice_brep::Body;
use mortice_geom::Bounds;

use crate::error::{BooleanError, Stage};
use crate::model::{Attempt, Zone};
use crate::options::Tolerances;

/// The wider local tolerances, narrowest first: multiples of the gap, and of the tolerance to add. They come to three
/// and ten times the usual: steps large enough to move a doubtful distance clear of the limit, which end where real
/// features would be lost.
const WIDER_STEPS: [(f64, f64); 3] = [(3.0, 2.0), (3.0, 9.0), (10.0, 9.0)];

/// The finer tolerances: shares of the tolerance, and of the gaps. A failure does not say which of the two was in
/// doubt, so they vary apart. The values are empirical, and each step costs a whole run.
const FINER_STEPS: [(f64, f64); 3] = [(0.1, 0.3), (0.01, 1.0), (0.01, 0.0)];

/// The search for wider local tolerances stops after this many runs, however many places are left.
const MAX_LOCAL_RUNS: usize = 6;

/// A place takes in what is within this share of its faces' size. Shallow crossings spread a fault about that far.
const PLACE_SHARE: f64 = 0.02;

/// The outcome of the first `run` that succeeds, or else the first error.
pub(crate) fn until_done<T>(
    operands: &[&Body],
    tolerances: Tolerances,
    run: impl Fn(&Attempt) -> Result<T, BooleanError>,
) -> Result<T, BooleanError> {
    let run = |attempt: &Attempt| run(attempt).inspect_err(|error| tracing::debug!(%error, ?attempt));
    let error = match run(&Attempt::first(tolerances)) {
        Ok(outcome) => return Ok(outcome),
        Err(error) => error,
    };
    let again = Attempt { finds_self_contacts: true, ..Attempt::first(tolerances) };
    let within = |attempt: &Attempt, bounds: Bounds, (gap_share, widening): (f64, f64)| {
        let zones = vec![Zone { bounds, gap_share, widening: widening * tolerances.exact }];
        run(&Attempt { zones, ..attempt.clone() }).ok()
    };
    let narrower = |attempt: &Attempt| {
        let finer = |(scale, gap_share): (f64, f64)| {
            let tolerances = Tolerances { exact: scale * tolerances.exact, ..tolerances };
            run(&Attempt { tolerances, gap_share, ..attempt.clone() }).ok()
        };
        within(attempt, place(operands, &error), (0.0, 0.0)).or_else(|| FINER_STEPS.into_iter().find_map(finer))
    };
    let everywhere = || operands.iter().fold(Bounds::EMPTY, |all, body| all.union(body.rough_bounds()));
    let wider = |attempt: &Attempt| {
        tolerances.fitted?;
        widen_locally(operands, attempt.clone(), &error, &run)
            // Ten times the gaps is too much to allow all over a part, so the last step is left out.
            .or_else(|| WIDER_STEPS[..2].iter().find_map(|&step| within(attempt, everywhere(), step)))
    };
    // Where whole faces are within their gaps of each other, the vertex that stands in may be the wrong one.
    let apart = Attempt { joins_grazes: false, ..again.clone() };
    narrower(&again)
        .or_else(|| run(&Attempt { mends_all_ends: true, ..again.clone() }).ok())
        .or_else(|| run(&apart).ok())
        .or_else(|| narrower(&apart))
        .or_else(|| wider(&again))
        .or_else(|| wider(&apart))
        .ok_or(error)
}

/// Tries each step at the place of `error`. A step after which the failure is elsewhere is kept, and the search moves
/// on.
fn widen_locally<T>(
    operands: &[&Body],
    mut attempt: Attempt,
    error: &BooleanError,
    run: &impl Fn(&Attempt) -> Result<T, BooleanError>,
) -> Option<T> {
    let (mut bounds, mut step) = (place(operands, error), 0);
    for _ in 0..MAX_LOCAL_RUNS {
        let &(gap_share, widening) = WIDER_STEPS.get(step)?;
        attempt.zones.push(Zone { bounds, gap_share, widening: widening * attempt.tolerances.exact });
        let next = match run(&attempt) {
            Ok(outcome) => return Some(outcome),
            Err(next) => place(operands, &next),
        };
        if attempt.zones.iter().any(|zone| zone.bounds.overlaps(next)) {
            attempt.zones.pop();
            (bounds, step) = (bounds.union(next), step + 1);
        } else {
            (bounds, step) = (next, 0);
        }
    }
    None
}

/// A box around the cause of `error`.
fn place(operands: &[&Body], error: &BooleanError) -> Bounds {
    let boxes = error.faces.iter().map(|origin| {
        let body = operands[origin.operand];
        body.faces()[origin.face].bounds(body.edges())
    });
    let smallest = boxes.min_by(|a, b| a.diagonal().total_cmp(&b.diagonal())).unwrap_or(Bounds::EMPTY);
    let around = Bounds::around(error.position, PLACE_SHARE * smallest.diagonal());
    match error.stage {
        // These see only that a face went wrong, and not where.
        Stage::Classify | Stage::Check => around.union(smallest),
        _ => around,
    }
}
