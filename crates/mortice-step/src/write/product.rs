//! What stands around the solids: the header, the units, and the product that they are the shape of.

use mortice_geom::Frame;

use super::styles::Styles;
use super::text::{Id, Text};

pub(super) fn begin(text: &mut Text, name: &str) {
    let system = concat!("mortice ", env!("CARGO_PKG_VERSION"));
    text.line("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1')", &[]);
    // The time is left out, so that the same body gives the same file.
    text.line("FILE_NAME(?,'',(''),(''),?,?,'')", &[&name, &system, &system]);
    text.line("FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA", &[]);
}

pub(super) fn end(text: &mut Text, name: &str, solids: &[Id], styles: Styles, uncertainty: f64) {
    let context = context(text, uncertainty);
    let mut items = vec![text.placement(&Frame::WORLD)];
    items.extend(solids);
    let shape = match solids {
        [] => text.add("SHAPE_REPRESENTATION(?,?,?)", &[&name, &items, &context]),
        _ => text.add("ADVANCED_BREP_SHAPE_REPRESENTATION(?,?,?)", &[&name, &items, &context]),
    };
    let application = text.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')", &[]);
    text.add("APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,?)", &[&application]);
    let discipline = text.add("PRODUCT_CONTEXT('',?,'mechanical')", &[&application]);
    let product = text.add("PRODUCT(?,?,'',(?))", &[&name, &name, &discipline]);
    text.add("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(?))", &[&product]);
    let version = text.add("PRODUCT_DEFINITION_FORMATION('','',?)", &[&product]);
    let stage = text.add("PRODUCT_DEFINITION_CONTEXT('part definition',?,'design')", &[&application]);
    let definition = text.add("PRODUCT_DEFINITION('design','',?,?)", &[&version, &stage]);
    let property = text.add("PRODUCT_DEFINITION_SHAPE('','',?)", &[&definition]);
    text.add("SHAPE_DEFINITION_REPRESENTATION(?,?)", &[&property, &shape]);
    styles.finish(text, context);
    text.line("ENDSEC;\nEND-ISO-10303-21", &[]);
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
