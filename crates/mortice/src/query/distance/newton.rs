//! Locally nearest points of two features. The search's bounds hold whatever is found here.

use glam::{DVec2, DVec4, Vec4Swizzles};
use mortice_geom::UvBox;

use super::feature::{Feature, Jet};

/// A step is taken only if it comes nearer. Four may end on the sides of the boxes, and five more converge.
const MOST_STEPS: usize = 16;

/// Added to a diagonal of ones, so that parallel features, whose system is singular, still have a step.
const LEAST_DAMPING: f64 = 1e-11;

/// After a step that fails the damping is at least this, and then ten times more each time.
const FIRST_DAMPING: f64 = 1e-3;

/// The parameters, within `boxes`, at which Newton's method on the squared distance comes to rest from `start`.
pub(super) fn nearest(features: [Feature<'_>; 2], boxes: [UvBox; 2], start: [DVec2; 2]) -> [DVec2; 2] {
    let joined = |[a, b]: [DVec2; 2]| DVec4::from((a, b));
    let [low, high] = [0.0, 1.0].map(|end| joined(boxes.map(|own| own.at(end, end))));
    let jets_at = |at: DVec4| [features[0].jet(at.xy()), features[1].jet(at.zw())];
    let length = |jets: &[Jet; 2]| jets[0].point.distance(jets[1].point);
    let (mut at, mut damping) = (joined(start).max(low).min(high), LEAST_DAMPING);
    let mut jets = jets_at(at);
    let noise = 4.0 * f64::EPSILON * jets[0].point.abs().max(jets[1].point.abs()).max_element();
    for _ in 0..MOST_STEPS {
        let next = step(&jets, [low - at, high - at], damping).map(|step| (at + step).max(low).min(high));
        let trial = next.map(|next| (next, jets_at(next))).filter(|(_, next)| length(next) <= length(&jets) + noise);
        let Some((next, next_jets)) = trial else {
            damping = FIRST_DAMPING.max(10.0 * damping);
            continue;
        };
        let on_sides = |at: DVec4| (at.cmple(low) | at.cmpge(high)).bitmask();
        let is_at_rest = length(&jets) - length(&next_jets) <= noise && on_sides(next) == on_sides(at);
        (at, jets, damping) = (next, next_jets, LEAST_DAMPING.max(0.1 * damping));
        if is_at_rest {
            break;
        }
    }
    [at.xy(), at.zw()]
}

/// Newton's step, as far as it stays between `low` and `high`. There is none where the distance is not convex.
fn step([first, second]: &[Jet; 2], [low, high]: [DVec4; 2], damping: f64) -> Option<DVec4> {
    let offset = first.point - second.point;
    let tangents = [first.first[0], first.first[1], -second.first[0], -second.first[1]];
    let (slopes, speeds) = (tangents.map(|tangent| tangent.dot(offset)), tangents.map(|tangent| tangent.length()));
    let entry = |row: usize, column: usize| {
        let bend = match (row, column) {
            (0..2, 0..2) => offset.dot(first.second[row + column]),
            (2.., 2..) => -offset.dot(second.second[row + column - 4]),
            _ => 0.0,
        };
        (tangents[row].dot(tangents[column]) + bend) / (speeds[row] * speeds[column])
    };
    let is_blocked = |at: usize, change: f64| (change <= 0.0 && low[at] >= 0.0) || (change >= 0.0 && high[at] <= 0.0);
    let mut is_free = [0, 1, 2, 3].map(|at| speeds[at] > 0.0 && !is_blocked(at, -slopes[at]));
    loop {
        let equation = |row: usize| {
            let mut equation = [0.0; 5];
            if is_free[row] {
                (0..4).filter(|&column| is_free[column]).for_each(|column| equation[column] = entry(row, column));
                equation[4] = -slopes[row] / speeds[row];
            }
            equation[row] += damping;
            equation
        };
        let lengths = solve([0, 1, 2, 3].map(equation))?;
        let step = DVec4::from([0, 1, 2, 3].map(|at| if is_free[at] { lengths[at] / speeds[at] } else { 0.0 }));
        match (0..4).find(|&at| is_free[at] && is_blocked(at, step[at])) {
            Some(blocked) => is_free[blocked] = false,
            None => {
                let room = |at: usize| (if step[at] < 0.0 { low[at] } else { high[at] } / step[at]).abs();
                // It goes a hair past the first side that it meets, so that clamping puts it right on that.
                let share = (0..4).filter(|&at| is_free[at]).map(room).fold(1.0, f64::min) * (1.0 + 1e-9);
                return Some(step * share.min(1.0)).filter(|step| step.is_finite());
            }
        }
    }
}

/// Solves a symmetric system, each row of which ends in its right side, if it is positive definite.
fn solve(mut rows: [[f64; 5]; 4]) -> Option<[f64; 4]> {
    for place in 0..4 {
        let pivot = Some(rows[place]).filter(|row| row[place] > 0.0)?;
        for other in (0..4).filter(|&other| other != place) {
            let factor = rows[other][place] / pivot[place];
            rows[other] = std::array::from_fn(|column| rows[other][column] - factor * pivot[column]);
        }
    }
    Some([0, 1, 2, 3].map(|place| rows[place][4] / rows[place][place]))
}
