//! Operands that are given one by one, in lists, or both.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

/// The arguments, with each iterable replaced by its items. `expected` names what they must be.
pub fn flattened<'py, T: FromPyObjectOwned<'py>>(arguments: &Bound<'py, PyTuple>, expected: &str) -> PyResult<Vec<T>> {
    let mut operands = Vec::with_capacity(arguments.len());
    for argument in arguments {
        let Some(items) = (!argument.is_instance_of::<PyString>()).then(|| argument.try_iter().ok()).flatten() else {
            operands.push(operand(&argument, operands.len(), expected)?);
            continue;
        };
        for item in items {
            operands.push(operand(&item?, operands.len(), expected)?);
        }
    }
    Ok(operands)
}

fn operand<'py, T: FromPyObjectOwned<'py>>(given: &Bound<'py, PyAny>, place: usize, expected: &str) -> PyResult<T> {
    given.extract().or_else(|_| {
        let class = given.get_type().name()?.to_string();
        let advice = match class.as_str() {
            "str" | "PosixPath" | "WindowsPath" => "\nhelp: `mortice.read` reads a file",
            "Assembly" => "\nhelp: `united()` makes one solid of its parts",
            "Part" | "Fragment" => "\nhelp: pass its `solid`",
            "Trimesh" => "\nhelp: `mortice.from_trimesh` converts it",
            _ => "",
        };
        Err(PyTypeError::new_err(format!("operand {} must be {expected}, not {class}{advice}", place + 1)))
    })
}
