//! Judges a result against what was expected.

use mortice::{Error, Measures};
use serde::{Deserialize, Serialize};

use super::case::Expected;

/// From best to worst. The last three break the kernel's promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Outcome {
    Pass,
    /// The right region, in the wrong number of solids or far too many faces.
    Unclean,
    Refused,
    Timeout,
    Invalid,
    Wrong,
    Crash,
}

impl Outcome {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    pub outcome: Outcome,
    /// The stage and cause, without what differs from case to case.
    pub group: String,
    pub detail: String,
    pub read_seconds: f64,
    pub compute_seconds: f64,
}

impl Verdict {
    pub fn new(outcome: Outcome, stage: &str, detail: impl ToString) -> Self {
        let detail = detail.to_string();
        let group = format!("{stage}: {}", without_particulars(&detail));
        Self { outcome, group, detail, read_seconds: 0.0, compute_seconds: 0.0 }
    }

    pub fn of_error(error: &Error) -> Self {
        let verdict = match error {
            Error::Failed { stage, fault, .. } => Self::new(Outcome::Refused, stage, fault),
            Error::Parse { source, .. } => Self::new(Outcome::Refused, "read", &source.cause),
            Error::Open { fault, .. } | Error::InvalidFile { fault, .. } => Self::new(Outcome::Refused, "read", fault),
            _ => Self::new(Outcome::Refused, "files", "cannot be used"),
        };
        Self { detail: error.to_string(), ..verdict }
    }

    pub fn of_measures(found: &Measures, expect: &Expected) -> Self {
        // By default: the volume's own error, and that of a surface displaced by a millionth of its size.
        let default = 1e-5 * expect.volume + 1e-6 * expect.area.unwrap_or(0.0).powf(1.5) + 1e-9;
        let volume_tolerance = expect.volume_tolerance.filter(|&tolerance| tolerance > 0.0).unwrap_or(default);
        let area =
            expect.area.map(|area| ("area", found.area, area, expect.area_tolerance.unwrap_or(2e-4 * area + 1e-9)));
        for (name, found, expected, tolerance) in
            [("volume", found.volume, expect.volume, volume_tolerance)].into_iter().chain(area)
        {
            let excess = (found - expected).abs() / tolerance;
            if !found.is_finite() || excess > 1.0 {
                let detail = format!("{name} {found:.8e}, expected {expected:.8e}: {excess:.1} tolerances off");
                return Self::new(Outcome::Wrong, "measures", detail);
            }
        }
        if let Some(solids) = expect.solids.filter(|&solids| solids != found.solids) {
            return Self::new(Outcome::Unclean, "measures", format!("{} solids, expected {solids}", found.solids));
        }
        if let Some(faces) = expect.faces.filter(|faces| found.faces > 2 * faces + 4) {
            return Self::new(Outcome::Unclean, "measures", format!("{} faces, where {faces} are enough", found.faces));
        }
        Self::new(Outcome::Pass, "measures", "")
    }
}

/// The message with an `N` for each word that holds a digit, and without its position.
fn without_particulars(message: &str) -> String {
    let words = message.split(" near (").next().unwrap_or_default().split_whitespace();
    let is_number = |word: &str| word.contains(|character: char| character.is_ascii_digit()) && !word.contains(".rs:");
    words.map(|word| if is_number(word) { "N" } else { word }).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use mortice::{DVec3, Mesh, Solid};

    use super::*;

    #[test]
    fn measures_are_judged_within_their_tolerances() {
        let cube = Solid::from(Mesh::cuboid(DVec3::ZERO, DVec3::ONE)).measure();
        let outcome = |expect| Verdict::of_measures(&cube, &serde_json::from_str(expect).unwrap()).outcome;
        assert_eq!(outcome(r#"{"volume": 1.00001, "area": 6.001, "solids": 1, "faces": 4}"#), Outcome::Pass);
        assert_eq!(outcome(r#"{"volume": 1.0001, "area": 6}"#), Outcome::Wrong);
        assert_eq!(outcome(r#"{"volume": 1, "area": 6.01}"#), Outcome::Wrong);
        assert_eq!(outcome(r#"{"volume": 1, "solids": 2}"#), Outcome::Unclean);
        assert_eq!(outcome(r#"{"volume": 1, "faces": 3}"#), Outcome::Unclean);
    }

    #[test]
    fn failures_of_one_kind_share_a_group() {
        assert_eq!(without_particulars("face #12 has a gap of 3e-2 mm near (1, 2, 3)"), "face N has a gap of N mm");
    }
}
