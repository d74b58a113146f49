//! The kernel's errors as JavaScript's.

use mortice::{Error, Fault};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "../dist/host.js")]
extern "C" {
    fn failure(
        code: &str,
        message: &str,
        file: Option<String>,
        stage: Option<String>,
        position: Option<Vec<f64>>,
    ) -> JsValue;

    fn fault(cause: &str, position: Option<Vec<f64>>) -> JsValue;
}

pub type Result<T> = std::result::Result<T, Failure>;

/// An error on its way to be thrown as a `MorticeError`.
pub struct Failure(Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Failure> for JsValue {
    fn from(Failure(error): Failure) -> Self {
        let (code, path, stage, fault) = match &error {
            Error::Read { path, .. } => ("missing-file", Some(path), None, None),
            Error::Parse { path, .. } => ("parse", Some(path), None, None),
            Error::Format { path, .. } => ("format", Some(path), None, None),
            Error::Open { path, fault, .. } => ("invalid-solid", Some(path), None, Some(fault)),
            Error::InvalidFile { path, fault, .. } => ("invalid-solid", Some(path), None, Some(fault)),
            Error::Invalid { fault, .. } => ("invalid-solid", None, None, Some(fault)),
            Error::Argument(_) => ("argument", None, None, None),
            Error::Failed { stage, fault, .. } => ("failed", None, Some(stage), Some(fault)),
            _ => ("failed", None, None, None),
        };
        let file = path.map(|path| path.to_string_lossy().into_owned());
        failure(code, &error.to_string(), file, stage.cloned(), fault.and_then(position))
    }
}

/// The refusal of a file that has no name yet.
pub fn unwritable(error: Error) -> JsValue {
    match error {
        Error::Format { cause, .. } => failure("format", &cause, None, None, None),
        Error::Write { source, .. } => failure("format", &source.to_string(), None, None, None),
        other => Failure(other).into(),
    }
}

pub fn fault_object(found: &Fault) -> JsValue {
    fault(&found.cause, position(found))
}

fn position(fault: &Fault) -> Option<Vec<f64>> {
    fault.position.map(|position| position.to_array().into())
}
