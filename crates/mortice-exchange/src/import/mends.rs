//! The record of what reading a solid had to put right.

/// What was mended, assumed or skipped.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mends {
    /// One message for each thing, the defects included.
    pub warnings: Vec<String>,
    /// What keeps the solid from being valid as it is written.
    pub defects: Vec<String>,
}

impl Mends {
    /// Records something that leaves the file valid.
    pub fn note(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Records a defect of the file, and what was done about it.
    pub fn defect(&mut self, defect: String, remedy: &str) {
        self.warnings.push(format!("{defect}; {remedy}"));
        self.defects.push(defect);
    }
}

/// A count with its `noun`, as the messages have it: `1 face`, or `2 faces`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
