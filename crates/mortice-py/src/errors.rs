//! The library's errors as the exceptions of `mortice.errors`.

use mortice::Error;
use pyo3::prelude::*;

mod raised {
    pyo3::import_exception!(mortice.errors, ArgumentError);
    pyo3::import_exception!(mortice.errors, AttributeLossWarning);
    pyo3::import_exception!(mortice.errors, FileError);
    pyo3::import_exception!(mortice.errors, InvalidSolidError);
    pyo3::import_exception!(mortice.errors, OperationError);
    pyo3::import_exception!(mortice.errors, ParseError);
    pyo3::import_exception!(mortice.errors, TimedOutError);
}

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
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

/// Why an operation is left to OpenCASCADE.
pub fn refusal(cause: String) -> PyErr {
    raised::OperationError::new_err(cause)
}

pub fn bad_argument(message: impl Into<String>) -> PyErr {
    raised::ArgumentError::new_err(message.into())
}

/// Issues an `AttributeLossWarning` for each of these.
pub fn warn_of_losses(py: Python<'_>, losses: Vec<String>) -> PyResult<()> {
    let category = py.get_type::<raised::AttributeLossWarning>();
    losses.into_iter().try_for_each(|loss| py.import("warnings")?.call_method1("warn", (loss, &category)).map(drop))
}
