//! What `fragment` made, as a table and as JSON.

use std::path::Path;

use mortice::{Fragments, Measures};
use rayon::prelude::*;
use serde::Serialize;

use crate::figures::Figures;
use crate::report::Seconds;
use crate::words::{counted, escaped, rounded, shown};

/// Cells printed for a person to read.
const CELLS_SHOWN: usize = 50;

#[derive(Serialize)]
pub struct CellReport {
    /// The sums of the cells' measures.
    #[serde(flatten)]
    figures: Figures,
    /// The path of each.
    parts: Vec<String>,
    /// In the order of the file.
    cells: Vec<Cell>,
    interfaces: Vec<Interface>,
    pub warnings: Vec<String>,
    seconds: Seconds,
}

#[derive(Serialize)]
struct Cell {
    name: String,
    /// Places in the list of parts.
    parts: Vec<usize>,
    #[serde(flatten)]
    figures: Figures,
}

#[derive(Serialize)]
struct Interface {
    /// Places in the list of cells.
    cells: [usize; 2],
    /// How many faces or triangles they share.
    faces: usize,
}

impl CellReport {
    pub fn new(fragments: &Fragments, seconds: Seconds) -> Self {
        let measures: Vec<Measures> = fragments.cells().par_iter().map(|cell| cell.solid().measure()).collect();
        let cells = fragments.cells().iter().zip(&measures).map(|(cell, measures)| Cell {
            name: cell.name().into(),
            parts: cell.parts().to_vec(),
            figures: Figures::new(fragments.kind(), measures),
        });
        let interfaces = fragments.interfaces().into_iter();
        Self {
            figures: Figures::new(fragments.kind(), &measures.iter().sum()),
            parts: fragments.parts().iter().map(mortice::Part::path).collect(),
            cells: cells.collect(),
            interfaces: interfaces.map(|shared| Interface { cells: shared.cells, faces: shared.faces.len() }).collect(),
            warnings: fragments.warnings().to_vec(),
            seconds,
        }
    }

    /// The counts, and a line for each cell. They count from 1, as a mesher's volumes do.
    pub fn table(&self, output: &Path) -> String {
        let (cells, parts) = (counted(self.cells.len(), "cell"), counted(self.parts.len(), "part"));
        let (interfaces, volume) = (counted(self.interfaces.len(), "interface"), rounded(self.figures.volume));
        let mut lines = vec![format!("{}: {cells} of {parts}, {interfaces}, volume {volume} mm³", shown(output))];
        lines.extend((1..).zip(&self.cells).take(CELLS_SHOWN).map(|(number, cell)| {
            format!("  {number:2}  {:>12} mm³  {}", rounded(cell.figures.volume), escaped(&cell.name))
        }));
        if self.cells.len() > CELLS_SHOWN {
            lines.push(format!("  and {} more; --json lists them all", self.cells.len() - CELLS_SHOWN));
        }
        lines.join("\n")
    }
}
