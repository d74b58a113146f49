//! Points and triangles to and from NumPy.

use mortice::{DAffine3, DVec3};
use numpy::ndarray::ArrayViewD;
use numpy::{AllowTypeChange, Element, PyArray1, PyArray2, PyArrayLikeDyn, PyArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;

use crate::errors::bad_argument;

/// Anything that NumPy can make an array of numbers of.
pub struct Numbers<'py>(PyArrayLikeDyn<'py, f64, AllowTypeChange>);

impl<'py> FromPyObject<'_, 'py> for Numbers<'py> {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (py, numbers) = (given.py(), Self(given.extract()?));
        // An array in a network buffer or in packed records may lie at any address, where Rust must not read floats.
        if numbers.0.getattr(intern!(py, "flags"))?.getattr(intern!(py, "aligned"))?.is_truthy()? {
            return Ok(numbers);
        }
        numbers.0.call_method0(intern!(py, "copy"))?.extract().map(Self)
    }
}

impl Numbers<'_> {
    pub fn as_array(&self) -> ArrayViewD<'_, f64> {
        self.0.as_array()
    }
}

pub type Table<'py, T> = Bound<'py, PyArray2<T>>;

/// The rows of an array of shape `(n, N)`.
pub fn rows<const N: usize>(name: &str, numbers: &Numbers<'_>) -> PyResult<Vec<[f64; N]>> {
    let array = numbers.as_array();
    match *array.shape() {
        [0] => Ok(Vec::new()),
        [_, width] if width == N => Ok(array.iter().copied().collect::<Vec<_>>().as_chunks().0.to_vec()),
        ref shape => Err(bad_argument(format!("{name} must have the shape (n, {N}), not {shape:?}"))),
    }
}

pub fn points(name: &str, numbers: &Numbers<'_>) -> PyResult<Vec<DVec3>> {
    Ok(rows(name, numbers)?.into_iter().map(DVec3::from_array).collect())
}

/// The map of a 3 by 4 or a 4 by 4 matrix.
pub fn affine(matrix: &Numbers<'_>) -> PyResult<DAffine3> {
    let ([x, y, z] | [x, y, z, [0.0, 0.0, 0.0, 1.0]]) = rows::<4>("the matrix", matrix)?[..] else {
        return Err(bad_argument("the matrix must have three rows, or a fourth that is (0, 0, 0, 1)"));
    };
    Ok(DAffine3::from_cols_array_2d(&[0, 1, 2, 3].map(|column| [x[column], y[column], z[column]])))
}

/// The 4 by 4 matrix of a map.
pub fn matrix(py: Python<'_>, map: DAffine3) -> PyResult<Table<'_, f64>> {
    let columns = map.to_cols_array_2d();
    let rows = (0..3).flat_map(|row| columns.map(|column| column[row]));
    PyArray1::from_iter(py, rows.chain([0.0, 0.0, 0.0, 1.0])).reshape([4, 4])
}

/// Indices come as floats, which hold every valid one exactly, so that a cast cannot hide a bad one.
pub fn triangles(numbers: &Numbers<'_>) -> PyResult<Vec<[u32; 3]>> {
    let rows = rows::<3>("triangles", numbers)?;
    match rows.as_flattened().iter().find(|&&index| f64::from(index as u32) != index) {
        Some(index) => Err(bad_argument(format!("a triangle cannot name vertex {index}"))),
        None => Ok(rows.into_iter().map(|row| row.map(|index| index as u32)).collect()),
    }
}

pub fn table<T: Element>(py: Python<'_>, rows: Vec<[T; 3]>) -> PyResult<Table<'_, T>> {
    let shape = [rows.len(), 3];
    PyArray1::from_vec(py, rows.into_flattened()).reshape(shape)
}

pub fn point_table<'py>(py: Python<'py>, points: &[DVec3]) -> PyResult<Table<'py, f64>> {
    table(py, points.iter().map(DVec3::to_array).collect())
}

pub type Position = (f64, f64, f64);
