//! The façade's side of meshes: Booleans, cleaning, measures and the check.

use mortice_csg::{Boundary, Precision};
use mortice_io::MeshFormat;
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use mortice_tree::Tree;

use crate::{Engine, Error, Fault, Measures, Options, Solid};

/// Evaluates a whole tree in one pass. A bare operand comes here too, since its shells may overlap.
pub(crate) fn evaluate(operands: &[Solid], tree: &Tree, options: &Options) -> Result<Solid, Error> {
    let failed = |error| Error::failed("mesh Boolean", error, None);
    let settings = mortice_csg::Options::default().merging(options.merging);
    if options.engine == Engine::Fast {
        let meshes: Vec<&Mesh> = operands.iter().filter_map(Solid::as_mesh).collect();
        let result = mortice_csg::evaluate_trusting(&meshes, tree, &settings).map_err(failed)?;
        let warning = match result.boundary.intricate {
            _ if result.fell_back => Some("an operand is not a clean manifold, so the exact engine was used".into()),
            0 => None,
            count => Some(format!("rays could not settle {count} of the triangles, so the exact engine cut those")),
        };
        return Ok(Solid::from_boundary(result.boundary).with_warnings(warning));
    }
    let prepared: Vec<_> = operands.par_iter().filter_map(Solid::prepared).collect();
    let prepared = (0..)
        .zip(prepared)
        .map(|(operand, prepared)| prepared.map_err(|cause| failed(mortice_csg::Error::Operand { operand, cause })));
    let prepared = prepared.collect::<Result<Vec<_>, _>>()?;
    mortice_csg::evaluate_prepared(&prepared, tree, &settings).map(Solid::from_boundary).map_err(failed)
}

/// A mesh as a valid solid in this format. What is known to be one already is returned as it is.
pub(crate) fn fit_for(solid: &Solid, mesh: &Mesh, format: MeshFormat, options: &Options) -> Result<Solid, Error> {
    let is_single = || mesh.positions().iter().all(|&position| position.as_vec3().as_dvec3() == position);
    match format {
        MeshFormat::Stl if !(solid.is_clean_mesh() && is_single()) => cleaned(mesh, Precision::Single, options),
        _ if solid.is_clean_mesh() => Ok(solid.clone()),
        _ => cleaned(mesh, Precision::Double, options),
    }
}

/// Rounds a closed mesh, and resolves all that crosses.
pub(crate) fn cleaned(mesh: &Mesh, precision: Precision, options: &Options) -> Result<Solid, Error> {
    let options = mortice_csg::Options::default().precision(precision).merging(options.merging);
    Boundary::of(mesh, &options).map(Solid::from_boundary).map_err(|error| Error::failed("mesh cleaning", error, None))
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
