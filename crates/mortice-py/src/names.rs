//! Formats and operations, by the names that Python gives them.

use mortice::{Format, Operation};
use pyo3::prelude::*;

use crate::errors::bad_argument;

/// The format that an extension names.
pub fn format(extension: &str) -> PyResult<Format> {
    Format::of(format!("solid.{}", extension.trim_start_matches('.'))).map_err(|_| {
        bad_argument(format!(
            "'{extension}' is no format: use step, stl, obj, ply, off, 3mf, glb, gltf, mortice or csg"
        ))
    })
}

/// The operation that has this name.
pub fn operation(name: &str) -> PyResult<Operation> {
    match name {
        "union" => Ok(Operation::Union),
        "intersection" => Ok(Operation::Intersection),
        "difference" => Ok(Operation::Difference),
        "xor" => Ok(Operation::Xor),
        other => Err(bad_argument(format!("'{other}' is no operation"))),
    }
}
