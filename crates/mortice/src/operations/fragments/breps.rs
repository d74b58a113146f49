//! The cells of B-reps, and their tessellations.

use std::sync::Arc;

use mortice_brep::{Body, Cell, CellMesh, Complex};
use mortice_parallel::prelude::*;

use super::Fragment;
use crate::pipeline::attributes::with_face_colours;
use crate::pipeline::provenance::Operands;
use crate::pipeline::{brep_pipeline, mesh_pipeline};
use crate::solid::Shape;
use crate::{Error, Options, Sheet, Solid};

/// The cells, which have no names yet, their complex, and the warnings.
pub(super) fn cells(
    mut bodies: Vec<Arc<Body>>,
    sheets: &[Sheet],
    options: &Options,
) -> Result<(Vec<Fragment>, Complex, Vec<String>), Error> {
    bodies.extend(sheets.iter().map(Sheet::shared_brep));
    let operands = Operands::new(bodies, options);
    let found = mortice_boolean::fragment(&operands.bodies(), &operands.options).map_err(brep_pipeline::failed)?;
    let cell = |(cell, fragment): (&Cell, mortice_boolean::Fragment)| {
        // The pipeline has checked it.
        fragment.body.assume_valid();
        let (body, walls): (_, Vec<u32>) = (Arc::new(fragment.body), cell.cofaces().map(|side| side.face.0).collect());
        let origins = walls.iter().map(|&wall| found.origins[wall as usize].clone()).collect();
        let mut solid = Solid::new(Shape::Brep(body.clone()));
        solid.provenance = Some(operands.provenance(body, origins));
        Fragment { solid, parts: fragment.operands, name: String::new(), walls }
    };
    let cells = found.complex.cells().iter().zip(found.fragments).map(cell).collect();
    Ok((cells, found.complex, brep_pipeline::warnings(&found.repairs, &found.widenings)))
}

/// The same cells as meshes, and a warning for each whose triangles cross.
pub(super) fn tessellated(
    cells: &[Fragment],
    complex: &Complex,
    options: &Options,
) -> Result<(Vec<Fragment>, Vec<String>), Error> {
    if cells.is_empty() {
        return Ok(Default::default());
    }
    let _span = tracing::debug_span!("tessellation").entered();
    let fineness = brep_pipeline::fineness(complex.walls(), options);
    let meshes = complex.tessellate_within(fineness).map_err(brep_pipeline::untessellated)?;
    let meshed = |(cell, CellMesh { mesh, faces, shared, .. }): (&Fragment, CellMesh)| {
        let body = cell.solid.as_brep().expect("the cells of a complex are B-reps");
        let mesh = if options.ignores_attributes { mesh } else { with_face_colours(mesh, &faces, body) };
        let warning = mesh_pipeline::check(&mesh).first().map(|fault| {
            format!(
                "the mesh of {} may not conform once it is mended, for {fault}",
                mortice_io::text::printable(&cell.name)
            )
        });
        let solid = if warning.is_none() { Solid::from_clean_mesh(mesh) } else { mesh.into() };
        let solid = solid.after_cut(Default::default()).with_warnings(cell.solid.warnings().iter().cloned());
        (Fragment { solid, walls: shared, ..cell.clone() }, warning)
    };
    let (cells, warnings): (Vec<_>, Vec<_>) = cells.par_iter().zip(meshes).map(meshed).unzip();
    Ok((cells, warnings.into_iter().flatten().collect()))
}
