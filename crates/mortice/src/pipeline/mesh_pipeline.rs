//! The façade's side of meshes: Booleans, cleaning, measures and the check.

use std::collections::HashSet;
use std::sync::Arc;

use mortice_csg::{Boundary, Expression, Input, Merging, Operand, Precision, Rounding, Stepwise};
use mortice_io::MeshFormat;
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use mortice_tree::Tree;

use crate::pipeline::attributes::Donors;
use crate::{Engine, Error, Fault, Measures, Options, Solid, Source};

/// A film is between two faces, each of which may be off by the rounding.
const FILM: f64 = 2.0;

/// Evaluates a whole tree. A bare operand comes here too, since its shells may overlap.
///
/// `operands` are in their places, and `expression` has the same ones before its transforms.
pub(crate) fn evaluate(
    operands: &[Solid],
    expression: &Expression<Solid>,
    tree: &Tree,
    options: &Options,
) -> Result<Solid, Error> {
    let rounding = operands.iter().fold(Rounding::NONE, |most, operand| most.max(operand.rounding));
    let donors = Donors::of_tree(operands, tree, rounding.length(), options);
    let options = &options.clone().merging(merging(donors.as_ref(), options));
    if options.engine == Engine::Fast {
        let (boundary, warning) = trusting(operands, tree, options)?;
        return Ok(finished(boundary, donors).with_warnings(warning).after_cut(rounding));
    }
    let planned = if suits_one_pass(operands, options)? { None } else { stepwise(expression, options)? };
    let (boundary, rounding, may_have_films) = match planned {
        Some(result) => (result.boundary, result.rounding, result.exact_steps > 0),
        None => {
            let prepared = prepared(operands.iter())?;
            let settings = mortice_csg::Options::default().merging(options.merging);
            let boundary = mortice_csg::evaluate_prepared(&prepared, tree, &settings).map_err(failed)?;
            let is_uncut = matches!(prepared[..], [only] if only.is_embedded());
            let cut = boundary.mesh.bounds().filter(|_| !is_uncut);
            (boundary, cut.map_or(rounding, |bounds| rounding.after_cut(&bounds)), false)
        }
    };
    // A tolerance is also for the films that an operand came with. One between two given operands is theirs to keep.
    let given = operands.iter().filter(|operand| operand.rounding == Rounding::NONE).count();
    let own = (may_have_films && given < 2).then(|| FILM * rounding.length());
    let boundary = match options.tolerance.or(own) {
        Some(thickness) => without_films(boundary, thickness, options)?,
        None => boundary,
    };
    Ok(finished(boundary, donors).with_rounding(rounding))
}

fn merging(donors: Option<&Donors<'_>>, options: &Options) -> Merging {
    donors.map_or(options.merging, |donors| donors.merging(options))
}

fn finished(mut boundary: Boundary, donors: Option<Donors<'_>>) -> Solid {
    boundary.mesh = match donors {
        Some(donors) => donors.pass_to(boundary.mesh, &boundary.sources),
        None => boundary.mesh.without_attributes(),
    };
    Solid::from_boundary(boundary)
}

fn without_films(boundary: Boundary, thickness: f64, options: &Options) -> Result<Boundary, Error> {
    let _span = tracing::debug_span!("films").entered();
    let settings = mortice_csg::Options::default().merging(options.merging).tolerance(thickness);
    let mut result = Boundary::of(&boundary.mesh, &settings).map_err(|error| failed(error.into()))?;
    result.sources.iter_mut().for_each(|source| *source = boundary.sources[source.triangle as usize]);
    Ok(result)
}

fn suits_one_pass(operands: &[Solid], options: &Options) -> Result<bool, Error> {
    let meshes: Vec<&Mesh> = operands.iter().filter_map(Solid::as_mesh).collect();
    let are_given = operands.iter().all(|operand| operand.rounding == Rounding::NONE);
    Ok(match operands.len() {
        1 => true,
        _ if options.tolerance.is_some() => false,
        // Steps would hand the exact engine any two given faces that nearly coincide.
        2 if are_given => true,
        _ if mortice_csg::is_quicker_in_one_pass(&meshes) => {
            let placed = prepared(operands.iter())?.into_iter().zip(operands);
            let placed: Vec<_> = placed.map(|(prepared, operand)| Input::new(prepared, operand.rounding)).collect();
            !tracing::debug_span!("flush").in_scope(|| mortice_csg::may_leave_film(&placed))
        }
        _ => false,
    })
}

fn failed(error: mortice_csg::Error) -> Error {
    Error::failed("mesh Boolean", error, None)
}

fn trusting(operands: &[Solid], tree: &Tree, options: &Options) -> Result<(Boundary, Option<String>), Error> {
    let meshes: Vec<&Mesh> = operands.iter().filter_map(Solid::as_mesh).collect();
    let settings = mortice_csg::Options::default().merging(options.merging);
    let result = mortice_csg::evaluate_trusting(&meshes, tree, &settings).map_err(failed)?;
    let warning = match result.boundary.intricate {
        _ if result.fell_back => Some("an operand is not a clean manifold, so the exact engine was used".into()),
        0 => None,
        count => Some(format!("rays could not settle {count} of the triangles, so the exact engine cut those")),
    };
    Ok((result.boundary, warning))
}

fn stepwise(expression: &Expression<Solid>, options: &Options) -> Result<Option<Stepwise>, Error> {
    let mut operands = prepared(expression.leaves().into_iter())?.into_iter();
    let inputs = expression.substituted(|solid| {
        Expression::Leaf(Input::new(operands.next().expect("each leaf was prepared"), solid.rounding))
    });
    Ok(mortice_csg::evaluate_stepwise(&inputs, options.merging, options.tolerance))
}

/// Each distinct mesh is prepared once, and all of them in parallel.
pub(crate) fn prepared<'a>(solids: impl Iterator<Item = &'a Solid>) -> Result<Vec<&'a Operand<'static>>, Error> {
    let (solids, mut seen): (Vec<_>, _) = (solids.collect(), HashSet::new());
    let distinct: Vec<_> = solids.iter().filter(|solid| seen.insert(solid.as_mesh().map(std::ptr::from_ref))).collect();
    distinct.par_iter().for_each(|solid| _ = solid.prepared());
    let prepared = (0..).zip(solids.into_iter().filter_map(Solid::prepared));
    prepared
        .map(|(operand, prepared)| prepared.map_err(|cause| failed(mortice_csg::Error::Operand { operand, cause })))
        .collect()
}

/// A mesh as a valid solid in this format. What is known to be one already is returned as it is.
pub(crate) fn fit_for(solid: &Solid, mesh: &Mesh, format: MeshFormat, options: &Options) -> Result<Solid, Error> {
    let donors = |epsilon| Donors::of_mesh(mesh, epsilon).filter(|_| format != MeshFormat::Stl);
    if needs_narrowing(solid, format) {
        cleaned(mesh, Precision::Single, donors(f32::EPSILON.into()), options)
    } else if solid.is_clean_mesh() {
        // Cleaning would have named each triangle as its own source.
        let own = || (0..mesh.triangles().len() as u32).map(|triangle| Source { operand: 0, triangle }).collect();
        let mut solid = solid.clone();
        solid.sources.get_or_insert_with(|| Arc::new(own()));
        Ok(solid)
    } else {
        cleaned(mesh, Precision::Double, donors(f64::EPSILON), options)
    }
}

/// Whether the format holds `f32`, and the solid is not known to be valid in that precision.
pub(crate) fn needs_narrowing(solid: &Solid, format: MeshFormat) -> bool {
    let is_single = |mesh: &Mesh| mesh.positions().iter().all(|&position| position.as_vec3().as_dvec3() == position);
    matches!(format, MeshFormat::Stl | MeshFormat::Glb | MeshFormat::Gltf)
        && !(solid.is_clean_mesh() && solid.as_mesh().is_some_and(is_single))
}

/// Rounds a closed mesh, and resolves all that crosses.
fn cleaned(mesh: &Mesh, precision: Precision, donors: Option<Donors<'_>>, options: &Options) -> Result<Solid, Error> {
    let options = mortice_csg::Options::default().precision(precision).merging(merging(donors.as_ref(), options));
    let boundary = Boundary::of(mesh, &options).map_err(|error| Error::failed("mesh cleaning", error, None))?;
    Ok(finished(boundary, donors))
}

pub(crate) fn measure(mesh: &Mesh) -> Measures {
    Measures {
        volume: mesh.volume(),
        area: mesh.area(),
        solids: mesh.solid_count(),
        faces: mesh.triangles().len(),
        bounds: mesh.bounds().map(|bounds| [bounds.min, bounds.max]),
    }
}

pub(crate) fn check(mesh: &Mesh) -> Vec<Fault> {
    match mortice_arrangement::check(mesh) {
        Ok(faults) => faults.iter().map(|fault| Fault::new(fault.description(), Some(fault.position))).collect(),
        Err(error) => vec![Fault::new(error, None)],
    }
}
