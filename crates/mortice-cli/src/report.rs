//! What a finished command prints.

use std::path::Path;

use mortice::{Fault, Kind, Section, Solid};
use serde::Serialize;

/// Faults printed for a person to read; a broken scan can have thousands.
const FAULTS_SHOWN: usize = 20;

#[derive(Default, Serialize)]
pub struct Seconds {
    pub read: f64,
    pub compute: f64,
    pub write: f64,
}

#[derive(Serialize)]
pub struct Report {
    kind: &'static str,
    volume: f64,
    area: f64,
    solids: usize,
    faces: usize,
    bounds: Option<[[f64; 3]; 2]>,
    warnings: Vec<String>,
    seconds: Seconds,
}

impl Report {
    pub fn new(solid: &Solid, seconds: Seconds) -> Self {
        let measures = solid.measure();
        Self {
            kind: if solid.kind() == Kind::Mesh { "mesh" } else { "brep" },
            volume: measures.volume,
            area: measures.area,
            solids: measures.solids,
            faces: measures.faces,
            bounds: measures.bounds.map(|corners| corners.map(Into::into)),
            warnings: solid.warnings().to_vec(),
            seconds,
        }
    }

    /// One line about a file that was written.
    pub fn summary(&self, output: &Path) -> String {
        if self.faces == 0 {
            return format!("{}: the result is empty", shown(output));
        }
        let (solids, faces) = (counted(self.solids, "solid"), counted(self.faces, self.face_name()));
        format!("{}: {solids}, {faces}, volume {} mm³", shown(output), rounded(self.volume))
    }

    /// All the measures, one a line.
    pub fn table(&self) -> String {
        let corner = |[x, y, z]: [f64; 3]| format!("({}, {}, {})", rounded(x), rounded(y), rounded(z));
        let rows = [
            ("kind", self.kind.to_string()),
            ("solids", self.solids.to_string()),
            (&format!("{}s", self.face_name()), self.faces.to_string()),
            ("volume", format!("{} mm³", rounded(self.volume))),
            ("area", format!("{} mm²", rounded(self.area))),
            ("bounds", self.bounds.map_or("none".into(), |[min, max]| format!("{} to {}", corner(min), corner(max)))),
        ];
        rows.map(|(name, value)| format!("{name:10} {value}")).join("\n")
    }

    fn face_name(&self) -> &'static str {
        if self.kind == "mesh" { "triangle" } else { "face" }
    }
}

/// What `section` found.
#[derive(Serialize)]
pub struct SectionReport {
    kind: &'static str,
    curves: usize,
    points: usize,
    overlap: bool,
    warnings: Vec<String>,
    seconds: Seconds,
}

impl SectionReport {
    pub fn new(section: &Section, seconds: Seconds) -> Self {
        let (curves, points, warnings) = (section.curves.len(), section.points.len(), section.warnings.clone());
        Self { kind: "section", curves, points, overlap: section.overlap, warnings, seconds }
    }

    /// One line about the file that was written.
    pub fn summary(&self, output: &Path) -> String {
        let (curves, points) = (counted(self.curves, "curve"), counted(self.points, "isolated point"));
        format!("{}: {curves}, {points}{}", shown(output), if self.overlap { ", a shared region" } else { "" })
    }
}

/// The verdict of `check`.
#[derive(Serialize)]
pub struct Verdict {
    pub valid: bool,
    faults: Vec<FaultReport>,
}

#[derive(Serialize)]
struct FaultReport {
    cause: String,
    position: Option<[f64; 3]>,
    #[serde(skip)]
    line: String,
}

impl Verdict {
    pub fn new(faults: Vec<Fault>) -> Self {
        let report = |fault: Fault| FaultReport {
            line: fault.to_string(),
            position: fault.position.map(Into::into),
            cause: fault.cause,
        };
        Self { valid: faults.is_empty(), faults: faults.into_iter().map(report).collect() }
    }

    /// One line about a picture of the faults.
    pub fn summary(&self, output: &Path) -> String {
        format!("{}: {} marked", shown(output), counted(self.faults.len(), "fault"))
    }

    pub fn text(&self, input: &Path) -> String {
        if self.valid {
            return format!("{}: a valid solid", shown(input));
        }
        let mut lines = vec![format!("{}: not a valid solid: {}", shown(input), counted(self.faults.len(), "fault"))];
        lines.extend(self.faults.iter().take(FAULTS_SHOWN).map(|fault| format!("  {}", fault.line)));
        if self.faults.len() > FAULTS_SHOWN {
            lines.push(format!("  and {} more; --json lists them all", self.faults.len() - FAULTS_SHOWN));
        }
        lines.join("\n")
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Nine significant digits, without trailing zeros.
fn rounded(value: f64) -> String {
    let value = format!("{value:.8e}").parse().unwrap_or(value) + 0.0;
    if value == 0.0 || value.abs() >= 1e-4 { value.to_string() } else { format!("{value:e}") }
}

/// A path with its control characters escaped, since a terminal would obey them.
fn shown(path: &Path) -> String {
    let escaped = |letter: char| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() };
    path.to_string_lossy().chars().map(escaped).collect()
}
