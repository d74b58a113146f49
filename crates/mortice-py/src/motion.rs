//! Vectors and angles, in each of the ways that people write them.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::bad_argument;

/// A vector that is one argument, or three.
pub fn vector(name: &str, first: &Bound<'_, PyAny>, more: &[f64]) -> PyResult<[f64; 3]> {
    let numbers = match more {
        [] => first.extract::<Vec<f64>>().or_else(|_| first.extract().map(|only| vec![only])),
        _ => first.extract().map(|first| [&[first], more].concat()),
    };
    let numbers =
        numbers.map_err(|_| PyTypeError::new_err(format!("the {name} must be three numbers, not {first:?}")))?;
    let count = numbers.len();
    numbers.try_into().map_err(|_| bad_argument(format!("the {name} must be three numbers, not {count}")))
}

/// A vector, or the name of a coordinate axis.
pub fn direction(name: &str, first: &Bound<'_, PyAny>, more: &[f64]) -> PyResult<[f64; 3]> {
    match (first.extract::<String>().map(|axis| axis.to_lowercase()).as_deref(), more) {
        (Ok("x"), []) => Ok([1.0, 0.0, 0.0]),
        (Ok("y"), []) => Ok([0.0, 1.0, 0.0]),
        (Ok("z"), []) => Ok([0.0, 0.0, 1.0]),
        (Ok(_), []) => Err(bad_argument(format!("the {name} must be 'x', 'y', 'z' or three numbers, not {first:?}"))),
        _ => vector(name, first, more),
    }
}

/// A vector, or any of its coordinates by name.
pub fn offset(first: Option<&Bound<'_, PyAny>>, more: &[f64], named: [Option<f64>; 3]) -> PyResult<[f64; 3]> {
    match (first, named) {
        (Some(first), [None, None, None]) => vector("offset", first, more),
        (None, named) if more.is_empty() && named != [None; 3] => Ok(named.map(|length| length.unwrap_or(0.0))),
        _ => Err(PyTypeError::new_err("give the offset either as three numbers or as any of x=, y= and z=")),
    }
}

/// The angle in radians, from one of the two units, or else the `default`.
pub fn angle(radians: Option<f64>, degrees: Option<f64>, default: Option<f64>) -> PyResult<f64> {
    let given = radians.xor(degrees.map(f64::to_radians));
    given
        .or(default.filter(|_| radians.is_none() && degrees.is_none()))
        .ok_or_else(|| PyTypeError::new_err("give the angle either in radians or as degrees="))
}
