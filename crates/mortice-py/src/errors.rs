//! The library's errors as the exceptions of `mortice.errors`.

use mortice::Error;
use pyo3::PyTypeInfo;
use pyo3::prelude::*;

mod raised {
    pyo3::import_exception!(mortice.errors, ArgumentError);
    pyo3::import_exception!(mortice.errors, AttributeLossWarning);
    pyo3::import_exception!(mortice.errors, FileError);
    pyo3::import_exception!(mortice.errors, InvalidSolidError);
    pyo3::import_exception!(mortice.errors, NonconformingMeshWarning);
    pyo3::import_exception!(mortice.errors, OperationError);
    pyo3::import_exception!(mortice.errors, ParseError);
    pyo3::import_exception!(mortice.errors, TimedOutError);
}

pub fn exception(error: Error) -> PyErr {
    // The library words this advice for the command.
    let message = error.to_string().replace("`--facets all`", "facets=\"all\"");
    let message = advice(&error).map_or_else(|| message.clone(), |advice| format!("{message}\nhelp: {advice}"));
    match error {
        Error::Read { .. } | Error::Write { .. } => raised::FileError::new_err(message),
        Error::Parse { .. } => raised::ParseError::new_err(message),
        Error::Format { .. } | Error::Argument(_) => bad_argument(message),
        Error::Open { fault, .. } | Error::InvalidFile { fault, .. } | Error::Invalid { fault, .. } => {
            raised::InvalidSolidError::new_err((message, fault.position.map(<(f64, f64, f64)>::from)))
        }
        Error::Failed { fault, .. } => {
            raised::OperationError::new_err((message, fault.position.map(<(f64, f64, f64)>::from)))
        }
        Error::TimedOut => raised::TimedOutError::new_err(message),
        _ => raised::OperationError::new_err(message),
    }
}

/// The option that may lead to a result.
fn advice(error: &Error) -> Option<&'static str> {
    let says = |words: &str| error.to_string().contains(words);
    match error {
        Error::Open { .. } | Error::Invalid { .. } if says("the mesh is not closed") => {
            Some("pass fill_holes=True to close its holes")
        }
        Error::Open { .. } => Some("`mortice.Sheet.read` reads faces that enclose nothing"),
        Error::Parse { .. } if says("; use a mesh format") => Some("pass target=\"stl\" to read it as a mesh"),
        Error::Argument(_) if says("the angular deflection") => Some("angular_deflection= is in radians"),
        Error::Argument(_) if says("at most a whole turn") => Some("the angle is in radians, unless you pass degrees="),
        Error::Argument(_) if says("the deflection is") => Some("pass a larger deflection="),
        Error::Failed { .. } if says("a tolerance dissolves") => {
            Some("pass a tolerance= above the thickness of the cell")
        }
        Error::Failed { stage, .. } => match stage.as_str() {
            "tessellation" => Some("another deflection= may succeed"),
            "imprinting" => Some("pass imprint=False to make a cell of each overlap"),
            "intersecting faces"
            | "repairing the intersection graph"
            | "splitting faces"
            | "classifying faces"
            | "assembling solids"
            | "checking the result" => Some(
                "if faces are nearly flush, pass a tolerance= above their gap, as in `a.union(b, tolerance=0.001)`; \
                 or combine meshes, from `tessellated()`",
            ),
            _ => None,
        },
        Error::TimedOut => Some("pass a longer timeout=, in seconds"),
        _ => None,
    }
}

/// Why an operation is left to OpenCASCADE.
pub fn refusal(cause: String) -> PyErr {
    raised::OperationError::new_err(cause)
}

pub fn bad_argument(message: impl Into<String>) -> PyErr {
    raised::ArgumentError::new_err(message.into())
}

/// Issues an `AttributeLossWarning` for each of these.
pub fn warn_of_losses(py: Python<'_>, losses: Vec<String>) -> PyResult<()> {
    warn::<raised::AttributeLossWarning>(py, losses)
}

/// Issues a `NonconformingMeshWarning` for each of these.
pub fn warn_of_nonconformity(py: Python<'_>, cells: Vec<String>) -> PyResult<()> {
    warn::<raised::NonconformingMeshWarning>(py, cells)
}

fn warn<Category: PyTypeInfo>(py: Python<'_>, messages: Vec<String>) -> PyResult<()> {
    let warn = |message| py.import("warnings")?.call_method1("warn", (message, py.get_type::<Category>())).map(drop);
    messages.into_iter().try_for_each(warn)
}
