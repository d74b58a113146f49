//! A copy of each shape in each of its places.

use glam::DAffine3;
use mortice_brep::Body;
use mortice_io::{ParseError, Place, memory};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use super::Model;
use super::assembly::{Item, Placement};
use super::shapes::Shapes;
use super::tessellated::is_whole_solid;
use crate::part21::Result;

pub(super) fn model(Shapes { bodies, meshes, warnings, defects }: Shapes<'_>) -> Result<Model> {
    let faces = |bodies: &[Body]| bodies.iter().map(|body| body.faces().len()).sum();
    let placed_faces = placed_total(bodies.iter().map(|(item, bodies)| (*item, faces(bodies))));
    let placed_triangles = placed_total(meshes.iter().map(|(item, mesh)| (*item, mesh.triangles().len())));
    memory::check_room_to_place(placed_faces, placed_triangles)
        .map_err(|cause| ParseError::new(Place::Whole, cause.to_string()))?;
    let mut model = Model { meshes: placed_meshes(meshes), warnings, defects, bodies: Vec::new() };
    for (item, bodies) in bodies {
        match item.distinct_placements().collect::<Vec<_>>()[..] {
            [Placement { map, colour: None, .. }] if *map == DAffine3::IDENTITY => model.bodies.extend(bodies),
            ref placements => {
                let copies = placements.par_iter().flat_map_iter(|at| bodies.iter().map(|body| placed(body, at)));
                model.bodies.par_extend(copies);
            }
        }
    }
    Ok(model)
}

fn placed_total<'a>(counts: impl Iterator<Item = (&'a Item<'a>, usize)>) -> u64 {
    counts.map(|(item, each)| each as u64 * item.distinct_placements().count() as u64).fold(0, u64::saturating_add)
}

fn placed(body: &Body, placement: &Placement) -> Body {
    placement.colour.into_iter().fold(body.transformed(&placement.map), Body::with_solid_colour)
}

/// Shapes that are no solids by themselves go into one mesh, since together they may close.
fn placed_meshes(shapes: Vec<(&Item<'_>, Mesh)>) -> Vec<Mesh> {
    let (mut meshes, mut loose) = (Vec::new(), Mesh::default());
    for (item, mesh) in shapes {
        for placed in item.distinct_placements().map(|placement| mesh.transformed(&placement.map)) {
            if is_whole_solid(item.entity) { meshes.push(placed) } else { loose.append(&placed) }
        }
    }
    meshes.extend((!loose.is_empty()).then(|| loose.welded()));
    meshes
}
