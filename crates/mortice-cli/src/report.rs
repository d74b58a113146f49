//! What a finished command prints.

use std::path::Path;

use mortice::{Assembly, Error, Fault, Section, Sheet, Solid};
use serde::Serialize;

use crate::figures::Figures;
use crate::listing::Listing;
use crate::words::{counted, point, rounded, shown};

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
    #[serde(flatten)]
    figures: Figures,
    pub warnings: Vec<String>,
    pub seconds: Seconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Listing>,
}

impl Report {
    pub fn new(solid: &Solid, seconds: Seconds) -> Self {
        let figures = Figures::new(solid.kind(), &solid.measure());
        Self { figures, warnings: solid.warnings().to_vec(), seconds, parts: None }
    }

    /// Of parts that stay apart: the sums of their measures.
    pub fn of_parts(assembly: &Assembly, seconds: Seconds) -> Result<Self, Error> {
        let parts = Listing::of(assembly)?;
        let figures = Figures::new(assembly.kind(), &parts.total());
        Ok(Self { figures, warnings: assembly.warnings().to_vec(), seconds, parts: Some(parts) })
    }

    /// One line about the file that was written, or if none was, all the measures and parts.
    pub fn text(&self, output: Option<&Path>) -> String {
        output.map_or_else(|| self.table(), |output| self.summary(output))
    }

    fn summary(&self, output: &Path) -> String {
        let all = &self.figures;
        if all.faces == 0 {
            return format!("{}: the result is empty", shown(output));
        }
        let parts = self.parts.as_ref().map(|parts| counted(parts.len(), "part") + ", ").unwrap_or_default();
        let (solids, faces) = (counted(all.solids, "solid"), counted(all.faces, all.face_name()));
        format!("{}: {parts}{solids}, {faces}, volume {} mm³", shown(output), rounded(all.volume))
    }

    fn table(&self) -> String {
        let all = &self.figures;
        let rows = [
            ("kind", all.kind.to_string()),
            ("solids", all.solids.to_string()),
            (&format!("{}s", all.face_name()), all.faces.to_string()),
            ("volume", format!("{} mm³", rounded(all.volume))),
            ("area", format!("{} mm²", rounded(all.area))),
            ("bounds", all.bounds.map_or("none".into(), |[min, max]| format!("{} to {}", point(min), point(max)))),
        ];
        let rows = rows.into_iter().map(|(name, value)| format!("{name:10} {value}"));
        rows.chain(self.parts.as_ref().map(Listing::table)).collect::<Vec<_>>().join("\n")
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

/// What `sheet` made.
#[derive(Serialize)]
pub struct SheetReport {
    kind: &'static str,
    area: f64,
    faces: usize,
    bounds: Option<[[f64; 3]; 2]>,
    warnings: Vec<String>,
    seconds: Seconds,
}

impl SheetReport {
    pub fn new(sheet: &Sheet, seconds: Seconds) -> Self {
        let (faces, bounds) = (sheet.as_brep().faces().len(), sheet.bounds().map(|corners| corners.map(Into::into)));
        Self { kind: "sheet", area: sheet.area(), faces, bounds, warnings: sheet.warnings().to_vec(), seconds }
    }

    /// One line about the file that was written.
    pub fn summary(&self, output: &Path) -> String {
        format!("{}: {}, area {} mm²", shown(output), counted(self.faces, "face"), rounded(self.area))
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
