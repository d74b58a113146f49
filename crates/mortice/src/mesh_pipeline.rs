//! The façade's side of meshes: Booleans, measures and the check.

use mortice_mesh::Mesh;
use mortice_tree::Tree;

use crate::{Error, Fault, Measures, Options, Solid};

/// Evaluates a whole tree in one pass. A bare operand comes here too, since its shells may overlap.
pub(crate) fn evaluate(operands: &[&Mesh], tree: &Tree, options: &Options) -> Result<Solid, Error> {
    match tree {
        Tree::Operand(index) => Ok(operands[*index as usize].clone().into()),
        _ => Err(Error::failed("mesh Boolean", format!("the {:?} engine is not connected", options.engine), None)),
    }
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
    let open_edges = mesh.open_edges();
    if open_edges.is_empty() && mesh.volume() < 0.0 {
        return vec![Fault::new("the mesh is inside out", None)];
    }
    let cause = |excess| if excess == 2 { "two triangles face opposite ways" } else { "an edge is open" };
    open_edges.iter().map(|edge| Fault::new(cause(edge.excess), Some(edge.position))).collect()
}
