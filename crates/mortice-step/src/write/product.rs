//! What stands around the solids: the header, the units, products, and the occurrences of one in another.

use std::io::{self, Write};

use mortice_brep::{Body, Label};
use mortice_exchange::export::LEAST_UNCERTAINTY;
use mortice_geom::Frame;
use rustc_hash::FxHashMap;

use super::solids;
use super::styles::Styles;
use super::text::{Id, Text};

/// A file being written, one product after another.
pub(super) struct Writer<'a> {
    text: Text<'a>,
    styles: Styles,
    /// The contexts of products and of their definitions.
    contexts: Option<[Id; 2]>,
    /// How many products have each name.
    namesakes: FxHashMap<String, usize>,
    occurrences: usize,
}

/// The entities by which others refer to a product.
#[derive(Clone)]
pub(super) struct Product {
    definition: Id,
    shape: Id,
    context: Id,
    origin: Id,
    solids: Vec<Id>,
}

/// A product in another.
pub(super) struct Component {
    pub product: Product,
    pub frame: Frame,
    pub label: Label,
}

impl<'a> Writer<'a> {
    pub fn begin(out: &'a mut dyn Write, name: &str) -> Self {
        let mut text = Text::new(out);
        let system = concat!("mortice ", env!("CARGO_PKG_VERSION"));
        text.line("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1')", &[]);
        // The time is left out, so that the same body gives the same file.
        text.line("FILE_NAME(?,'',(''),(''),?,?,'')", &[&name, &system, &system]);
        text.line("FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA", &[]);
        Self { text, styles: Styles::default(), contexts: None, namesakes: FxHashMap::default(), occurrences: 0 }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.text.line("ENDSEC;\nEND-ISO-10303-21", &[]);
        self.text.finish()
    }

    /// A product whose shape holds the solids of these bodies.
    pub fn part(&mut self, name: &str, bodies: &[&Body]) -> Product {
        let (mut all, mut uncertainty) = (Vec::new(), 0.0);
        for body in bodies {
            let (solids, gap) = solids::write(&mut self.text, &mut self.styles, body);
            all.extend(solids);
            uncertainty = gap.max(uncertainty);
        }
        let kind = match bodies {
            _ if all.is_empty() => "SHAPE_REPRESENTATION(?,?,?)",
            [only] if only.is_sheet() => "MANIFOLD_SURFACE_SHAPE_REPRESENTATION(?,?,?)",
            _ => "ADVANCED_BREP_SHAPE_REPRESENTATION(?,?,?)",
        };
        let product = self.product(name, kind, &all, uncertainty);
        self.styles.list(&mut self.text, product.context);
        Product { solids: all, ..product }
    }

    /// A product that places others.
    pub fn assembly(&mut self, name: &str, components: &[Component]) -> Product {
        let places: Vec<Id> = components.iter().map(|component| self.text.placement(&component.frame)).collect();
        let product = self.product(name, "SHAPE_REPRESENTATION(?,?,?)", &places, LEAST_UNCERTAINTY);
        components.iter().zip(places).for_each(|(component, place)| self.occurrence(&product, component, place));
        self.styles.list(&mut self.text, product.context);
        product
    }

    fn product(&mut self, name: &str, representation: &str, items: &[Id], uncertainty: f64) -> Product {
        let text = &mut self.text;
        let (context, origin) = (context(text, uncertainty), text.placement(&Frame::WORLD));
        let shape = text.add(representation, &[&name, &[&[origin], items].concat(), &context]);
        let [discipline, stage] = *self.contexts.get_or_insert_with(|| product_contexts(text));
        // Some programs take products with one identifier for one, though a tool may have cut them differently.
        let identifier = match *self.namesakes.entry(name.into()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.into(),
            count => format!("{name} ({count})"),
        };
        let product = text.add("PRODUCT(?,?,'',(?))", &[&identifier.as_str(), &name, &discipline]);
        text.add("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(?))", &[&product]);
        let version = text.add("PRODUCT_DEFINITION_FORMATION('','',?)", &[&product]);
        let definition = text.add("PRODUCT_DEFINITION('design','',?,?)", &[&version, &stage]);
        let property = text.add("PRODUCT_DEFINITION_SHAPE('','',?)", &[&definition]);
        text.add("SHAPE_DEFINITION_REPRESENTATION(?,?)", &[&property, &shape]);
        Product { definition, shape, context, origin, solids: Vec::new() }
    }

    fn occurrence(&mut self, parent: &Product, Component { product: child, label, .. }: &Component, place: Id) {
        self.occurrences += 1;
        let (text, number, name) = (&mut self.text, self.occurrences.to_string(), label.name().unwrap_or_default());
        let usage = text.add(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE(?,?,'',?,?,$)",
            &[&number.as_str(), &name, &parent.definition, &child.definition],
        );
        let property = text.add("PRODUCT_DEFINITION_SHAPE('','',?)", &[&usage]);
        let motion = text.add("ITEM_DEFINED_TRANSFORMATION('','',?,?)", &[&child.origin, &place]);
        let relationship = text.add(
            "(REPRESENTATION_RELATIONSHIP('','',?,?)REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(?)\
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            &[&child.shape, &parent.shape, &motion],
        );
        text.add("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(?,?)", &[&relationship, &property]);
        if let Some(colour) = label.colour() {
            // The occurrence gets a shape of its own, for the style to name as its context.
            let own = text.add("SHAPE_REPRESENTATION('',(?),?)", &[&place, &parent.context]);
            text.add("SHAPE_DEFINITION_REPRESENTATION(?,?)", &[&property, &own]);
            child.solids.iter().for_each(|&solid| self.styles.paint_in(text, solid, colour, own));
        }
    }
}

fn product_contexts(text: &mut Text) -> [Id; 2] {
    let application = text.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')", &[]);
    text.add("APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,?)", &[&application]);
    [
        text.add("PRODUCT_CONTEXT('',?,'mechanical')", &[&application]),
        text.add("PRODUCT_DEFINITION_CONTEXT('part definition',?,'design')", &[&application]),
    ]
}

fn context(text: &mut Text, uncertainty: f64) -> Id {
    let units = vec![
        text.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))", &[]),
        text.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))", &[]),
        text.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())", &[]),
    ];
    let accuracy = text.add(
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(?),?,'distance_accuracy_value','')",
        &[&uncertainty, &units[0]],
    );
    text.add(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((?))\
         GLOBAL_UNIT_ASSIGNED_CONTEXT(?)REPRESENTATION_CONTEXT('',''))",
        &[&accuracy, &units],
    )
}
