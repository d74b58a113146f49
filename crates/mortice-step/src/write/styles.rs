//! The colours of solids and faces as entities.

use mortice_brep::Colour;
use rustc_hash::FxHashMap;

use super::text::{Id, Text};

/// The items that have been given a colour.
#[derive(Default)]
pub(super) struct Styles {
    /// The usage of each colour, and its assignment if it has one yet.
    colours: FxHashMap<([u64; 3], u64), (Id, Option<Id>)>,
    /// The styled item of each item.
    styled: FxHashMap<Id, Id>,
    /// The styled items that are not listed yet.
    unlisted: Vec<Id>,
}

impl Styles {
    pub fn paint(&mut self, text: &mut Text, item: Id, colour: Option<Colour>) {
        let Some(colour) = colour else { return };
        let (usage, assignment) = self.entities(text, colour);
        let assignment = *assignment.get_or_insert_with(|| text.add("PRESENTATION_STYLE_ASSIGNMENT((?))", &[usage]));
        let styled = text.add("STYLED_ITEM('',(?),?)", &[&assignment, &item]);
        self.styled.insert(item, styled);
        self.unlisted.push(styled);
    }

    /// Paints an item in just the occurrence that has this shape.
    pub fn paint_in(&mut self, text: &mut Text, item: Id, colour: Colour, occurrence: Id) {
        let usage = self.entities(text, colour).0;
        let assignment = text.add("PRESENTATION_STYLE_BY_CONTEXT((?),?)", &[&usage, &occurrence]);
        self.unlisted.push(match self.styled.get(&item) {
            Some(own) => text.add("OVER_RIDING_STYLED_ITEM('',(?),?,?)", &[&assignment, &item, own]),
            None => text.add("STYLED_ITEM('',(?),?)", &[&assignment, &item]),
        });
    }

    /// Lists the latest where readers look for colours.
    pub fn list(&mut self, text: &mut Text, context: Id) {
        let items = std::mem::take(&mut self.unlisted);
        if !items.is_empty() {
            text.add("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',?,?)", &[&items, &context]);
        }
    }

    fn entities(&mut self, text: &mut Text, colour: Colour) -> &mut (Id, Option<Id>) {
        let key = (colour.rgb().map(f64::to_bits), colour.opacity().to_bits());
        self.colours.entry(key).or_insert_with(|| (usage(text, colour), None))
    }
}

fn usage(text: &mut Text, colour: Colour) -> Id {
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
    text.add("SURFACE_STYLE_USAGE(.BOTH.,?)", &[&side])
}
