//! A B-rep as the plain values of `mortice.Topology`.

use mortice::DVec3;
use mortice::brep::{Body, Edge, Face};
use pyo3::prelude::*;

use crate::arrays::Position;

pub fn of<'py>(py: Python<'py>, body: &Body) -> PyResult<Bound<'py, PyAny>> {
    let module = py.import("mortice")?;
    let face = |face: &Face| {
        let (bounds, area) = (face.bounds(body.edges()), face.measures(body.edges(), DVec3::ZERO).area);
        let edges: Vec<u32> = face.coedges().map(|coedge| coedge.edge.0).collect();
        let bounds = (Position::from(bounds.min), Position::from(bounds.max));
        module.getattr("Face")?.call1((face.surface().name(), area, bounds, edges))
    };
    let edge = |edge: &Edge| {
        let (curve, [start, end]) = (edge.curve(), edge.vertices);
        module.getattr("Edge")?.call1((curve.name(), curve.length(edge.range()), (start.0, end.0)))
    };
    let faces = body.faces().iter().map(face).collect::<PyResult<Vec<_>>>()?;
    let edges = body.edges().iter().map(edge).collect::<PyResult<Vec<_>>>()?;
    let vertices: Vec<Position> = body.vertices().iter().map(|vertex| vertex.point.into()).collect();
    module.getattr("Topology")?.call1((faces, edges, vertices))
}
