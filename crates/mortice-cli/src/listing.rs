//! The parts of an assembly, as a table and as JSON.

use mortice::{Assembly, Error, Measures, Part};
use rayon::prelude::*;
use serde::{Serialize, Serializer};

use crate::figures::Figures;
use crate::words::{escaped, rounded};

/// Parts printed for a person to read.
const PARTS_SHOWN: usize = 500;
/// A longer path does not widen the column of the others.
const WIDEST_PATH: usize = 72;

pub struct Listing(Vec<(Part, Measures)>);

#[derive(Serialize)]
struct Entry<'a> {
    path: String,
    name: Option<&'a str>,
    instance_name: Option<&'a str>,
    colour: Option<String>,
    definition: usize,
    placement: [[f64; 4]; 3],
    #[serde(flatten)]
    figures: Figures,
}

impl Listing {
    pub fn of(assembly: &Assembly) -> Result<Self, Error> {
        let measured = |part: Part| part.measure().map(|measures| (part, measures));
        let rows: Vec<_> = assembly.parts().into_par_iter().map(measured).collect();
        rows.into_iter().collect::<Result<_, _>>().map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// What parts share counts for each.
    pub fn total(&self) -> Measures {
        self.0.iter().map(|(_, measures)| measures).sum()
    }

    /// A heading, and a line for each part: its path, colour and volume, and the name of its instance.
    pub fn table(&self) -> String {
        let distinct = self.0.iter().map(|(part, _)| part.definition() + 1).max().unwrap_or(0);
        let shared = if distinct < self.len() { format!(", of which {distinct} differ") } else { String::new() };
        let mut lines = vec![format!("{:10} {}{shared}", "parts", self.len())];
        let paths: Vec<String> = self.0.iter().take(PARTS_SHOWN).map(|(part, _)| escaped(&part.path())).collect();
        let width = paths.iter().map(|path| path.chars().count()).max().unwrap_or(0).min(WIDEST_PATH);
        for (path, (part, measures)) in paths.iter().zip(&self.0) {
            let colour = part.colour().map(|colour| colour.to_string()).unwrap_or_default();
            let own = part.instance_name().filter(|&own| Some(own) != part.name()).map(escaped).unwrap_or_default();
            let line = format!("  {path:width$}  {colour:9} {:>12} mm³  {own}", rounded(measures.volume));
            lines.push(line.trim_end().into());
        }
        if self.len() > PARTS_SHOWN {
            lines.push(format!("  and {} more; --json lists them all", self.len() - PARTS_SHOWN));
        }
        lines.join("\n")
    }
}

/// Each entry is made as it is printed, since a million long paths would not fit in memory.
impl Serialize for Listing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|(part, measures)| {
            let columns = part.placement().to_cols_array_2d();
            Entry {
                path: part.path(),
                name: part.name(),
                instance_name: part.instance_name(),
                colour: part.colour().map(|colour| colour.to_string()),
                definition: part.definition(),
                placement: [0, 1, 2].map(|row| columns.map(|column| column[row] + 0.0)),
                figures: Figures::new(part.unplaced().kind(), measures),
            }
        }))
    }
}
