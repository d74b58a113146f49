//! The bytes that geometry takes, for `sys.getsizeof` and so for Dask's scheduler.
//!
//! Search trees that are built on demand are not counted, nor are the operands that a history keeps.

use std::collections::HashSet;

use mortice::brep::{Body, Edge, Face};
use mortice::geometry::{Curve, Knots, Surface};
use mortice::{Attributes, Mesh, Part, Solid};

pub fn of_solid(solid: &Solid) -> usize {
    let shape = solid.as_brep().map_or(0, of_body) + solid.as_mesh().map_or(0, of_mesh);
    size_of::<Solid>() + shape + solid.sources().map_or(0, size_of_val)
}

/// The instances of a part share its solid.
pub fn of_parts(parts: &[Part]) -> usize {
    let mut seen = HashSet::new();
    let definitions = parts.iter().filter(|part| seen.insert(part.definition()));
    size_of_val(parts) + definitions.map(|part| of_solid(part.unplaced())).sum::<usize>()
}

pub fn of_body(body: &Body) -> usize {
    let of_edge = |edge: &Edge| size_of::<Edge>() + of_curve(edge.curve());
    let of_face = |face: &Face| {
        let loops = face.loops().iter().map(|chain| size_of_val(chain) + size_of_val(chain.as_slice()));
        size_of::<Face>() + of_surface(face.surface()) + loops.sum::<usize>()
    };
    size_of_val(body.vertices())
        + body.edges().iter().map(of_edge).chain(body.faces().iter().map(of_face)).sum::<usize>()
}

fn of_curve(curve: &Curve) -> usize {
    match curve {
        Curve::Nurbs(spline) => {
            size_of::<Curve>() + size_of_val(spline.homogeneous_points()) + of_knots(spline.knots())
        }
        _ => size_of::<Curve>(),
    }
}

fn of_surface(surface: &Surface) -> usize {
    let beyond = match surface {
        Surface::Nurbs(spline) => {
            size_of_val(spline.homogeneous_points()) + spline.knots().iter().map(of_knots).sum::<usize>()
        }
        Surface::Extrusion { profile, .. } | Surface::Revolution { profile, .. } => {
            of_curve(profile) - size_of::<Curve>()
        }
        _ => 0,
    };
    size_of::<Surface>() + beyond
}

fn of_knots(knots: &Knots) -> usize {
    size_of_val(knots.values()) + size_of_val(knots.breaks())
}

fn of_mesh(mesh: &Mesh) -> usize {
    size_of_val(mesh.positions()) + size_of_val(mesh.triangles()) + mesh.attributes().map_or(0, of_attributes)
}

fn of_attributes(attributes: &Attributes) -> usize {
    let (triangles, materials) = (attributes.triangle_count(), attributes.materials());
    let channels = attributes.channels().map(|(_, channel)| {
        channel.rows().len() * channel.width() * size_of::<f64>() + triangles * size_of::<[u32; 3]>()
    });
    let mut seen = HashSet::new();
    let images = materials.iter().filter_map(|material| Some(material.texture()?.bytes()));
    let images = images.filter(|bytes| seen.insert(bytes.as_ptr())).map(<[u8]>::len);
    let material_indices = if materials.is_empty() { 0 } else { triangles * size_of::<u32>() };
    size_of_val(materials) + material_indices + channels.chain(images).sum::<usize>()
}
