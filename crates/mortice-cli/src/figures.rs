//! The measures that reports and listings share.

use mortice::{Kind, Measures};
use serde::Serialize;

/// The size and make-up of a solid, or of one part.
#[derive(Serialize)]
pub struct Figures {
    pub kind: &'static str,
    pub volume: f64,
    pub area: f64,
    pub solids: usize,
    pub faces: usize,
    pub bounds: Option<[[f64; 3]; 2]>,
}

impl Figures {
    pub fn new(kind: Kind, &Measures { volume, area, solids, faces, bounds, .. }: &Measures) -> Self {
        let kind = if kind == Kind::Mesh { "mesh" } else { "brep" };
        Self { kind, volume, area, solids, faces, bounds: bounds.map(|corners| corners.map(Into::into)) }
    }

    pub fn face_name(&self) -> &'static str {
        if self.kind == "mesh" { "triangle" } else { "face" }
    }
}
