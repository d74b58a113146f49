//! What is tried when a Boolean fails.
//!
//! One rule holds for gaps: the local tolerance of an edge or vertex is the tolerance, plus its own gap. A failure means
//! that some distance was too near its limit for the decisions around it to agree. So the limit is moved, there and
//! nowhere else. Only if that fails too is the whole operation done with a finer tolerance, which loses nothing.

use mortice_brep::Body;
use mortice_geom::Bounds;

use crate::options::Tolerances;
use crate::{BooleanError, Stage};

/// The local tolerances that are tried at a place, narrowest first: multiples of the gap, and of the tolerance to add.
const LOCAL_STEPS: [(f64, f64); 4] = [(0.0, 0.0), (3.0, 2.0), (3.0, 9.0), (10.0, 9.0)];

/// The shares of the tolerance, and of the gaps, with which the whole operation is tried again.
const FINER_STEPS: [(f64, f64); 3] = [(0.1, 0.3), (0.01, 1.0), (0.01, 0.0)];

/// Local retries stop after this many runs, however many places are left.
const MAX_LOCAL_RUNS: usize = 12;

/// A place takes in what is within this share of its faces' size. Shallow crossings spread a fault about that far.
const PLACE_SHARE: f64 = 0.02;

/// The settings of one run of the pipeline.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attempt {
    pub tolerances: Tolerances,
    /// How much of its own gap an edge or vertex adds to the tolerance, outside the zones.
    pub gap_share: f64,
    pub zones: Vec<Zone>,
    /// Whether to look for places where an operand touches itself, which costs time on crowded faces.
    pub finds_self_contacts: bool,
}

/// A box within which edges and faces have another local tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zone {
    pub bounds: Bounds,
    pub gap_share: f64,
    /// What is added besides.
    pub widening: f64,
}

impl Attempt {
    pub fn first(tolerances: Tolerances) -> Self {
        Self { tolerances, gap_share: 1.0, zones: Vec::new(), finds_self_contacts: false }
    }

    /// The share of its gap and the widening for something within `bounds`.
    pub fn at(&self, bounds: Bounds) -> (f64, f64) {
        let zone = self.zones.iter().rev().find(|zone| zone.bounds.overlaps(bounds));
        zone.map_or((self.gap_share, 0.0), |zone| (zone.gap_share, zone.widening))
    }
}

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
    let finer = |(scale, gap_share): (f64, f64)| {
        run(&Attempt {
            tolerances: Tolerances { exact: scale * tolerances.exact, ..tolerances },
            gap_share,
            ..again.clone()
        })
        .ok()
    };
    locally(operands, again.clone(), &error, &run).or_else(|| FINER_STEPS.into_iter().find_map(finer)).ok_or(error)
}

/// Tries each step at the place of `error`. A step after which the failure is elsewhere is kept, and the search moves on.
fn locally<T>(
    operands: &[&Body],
    mut attempt: Attempt,
    error: &BooleanError,
    run: &impl Fn(&Attempt) -> Result<T, BooleanError>,
) -> Option<T> {
    let Tolerances { exact, fitted } = attempt.tolerances;
    let has_gaps = operands.iter().flat_map(|body| body.edges()).any(|edge| edge.tolerance > exact);
    let is_useful =
        |&(gap_share, widening): &(f64, f64)| (widening == 0.0 || fitted.is_some()) && (has_gaps || gap_share <= 3.0);
    let steps: Vec<(f64, f64)> = LOCAL_STEPS.into_iter().filter(is_useful).collect();
    let (mut bounds, mut step) = (place(operands, error), 0);
    for _ in 0..MAX_LOCAL_RUNS {
        let &(gap_share, widening) = steps.get(step)?;
        attempt.zones.push(Zone { bounds, gap_share, widening: widening * exact });
        match run(&attempt) {
            Ok(outcome) => return Some(outcome),
            Err(next) if attempt.zones.iter().all(|zone| !zone.bounds.overlaps(place(operands, &next))) => {
                (bounds, step) = (place(operands, &next), 0);
            }
            Err(next) => {
                attempt.zones.pop();
                (bounds, step) = (bounds.union(place(operands, &next)), step + 1);
            }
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
