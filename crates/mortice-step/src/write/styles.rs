//! The colours of solids and faces as entities.

use mortice_brep::Colour;
use rustc_hash::FxHashMap;

use super::text::{Id, Text};

/// The items that have been given a colour.
#[derive(Default)]
pub(super) struct Styles {
    assignments: FxHashMap<([u64; 3], u64), Id>,
    items: Vec<Id>,
}

impl Styles {
    pub fn paint(&mut self, text: &mut Text, item: Id, colour: Option<Colour>) {
        let Some(colour) = colour else { return };
        let key = (colour.rgb().map(f64::to_bits), colour.opacity().to_bits());
        let assignment = *self.assignments.entry(key).or_insert_with(|| assignment(text, colour));
        self.items.push(text.add("STYLED_ITEM('',(?),?)", &[&assignment, &item]));
    }

    /// Lists them where readers look for colours.
    pub fn finish(self, text: &mut Text, context: Id) {
        if !self.items.is_empty() {
            text.add("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',?,?)", &[&self.items, &context]);
        }
    }
}

fn assignment(text: &mut Text, colour: Colour) -> Id {
    let [red, green, blue] = colour.rgb();
    let rgb = text.add("COLOUR_RGB('',?,?,?)", &[&red, &green, &blue]);
    let fill = text.add("FILL_AREA_STYLE_COLOUR('',?)", &[&rgb]);
    let area = text.add("FILL_AREA_STYLE('',(?))", &[&fill]);
    let mut elements = vec![text.add("SURFACE_STYLE_FILL_AREA(?)", &[&area])];
    if colour.opacity() < 1.0 {
        let clear = text.add("SURFACE_STYLE_TRANSPARENT(?)", &[&(1.0 - colour.opacity())]);
        elements.push(text.add("SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,?,(?))", &[&rgb, &clear]));
    }
    let side = text.add("SURFACE_SIDE_STYLE('',?)", &[&elements]);
    let usage = text.add("SURFACE_STYLE_USAGE(.BOTH.,?)", &[&side]);
    text.add("PRESENTATION_STYLE_ASSIGNMENT((?))", &[&usage])
}
