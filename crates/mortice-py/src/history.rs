//! `mortice.History`.

use mortice::brep::{EdgeId, FaceId, VertexId};
use mortice::{Change, Entity, Link};
use pyo3::prelude::*;

use crate::errors::bad_argument;

/// What an operation kept, modified, generated and deleted. An entity is a kind and a place, such as ("face", 3).
#[pyclass(frozen, module = "mortice")]
pub struct History(Owner);

/// The result keeps its history, so asking for that again copies nothing.
enum Owner {
    Solid(mortice::Solid),
    Sheet(mortice::Sheet),
}

impl History {
    pub fn of_solid(solid: &mortice::Solid) -> Option<Self> {
        solid.history().map(|_| Self(Owner::Solid(solid.clone())))
    }

    pub fn of_sheet(sheet: &mortice::Sheet) -> Option<Self> {
        sheet.history().map(|_| Self(Owner::Sheet(sheet.clone())))
    }

    fn traced(&self) -> &mortice::History {
        let history = match &self.0 {
            Owner::Solid(solid) => solid.history(),
            Owner::Sheet(sheet) => sheet.history(),
        };
        history.expect("its owner has one")
    }
}

type Given = (String, u32);
type Named = (&'static str, u32);

fn parsed((kind, place): Given) -> PyResult<Entity> {
    match kind.as_str() {
        "face" => Ok(FaceId(place).into()),
        "edge" => Ok(EdgeId(place).into()),
        "vertex" => Ok(VertexId(place).into()),
        _ => Err(bad_argument(format!("an entity is a 'face', an 'edge' or a 'vertex', not '{kind}'"))),
    }
}

fn named(entity: Entity) -> Named {
    match entity {
        Entity::Face(id) => ("face", id.0),
        Entity::Edge(id) => ("edge", id.0),
        Entity::Vertex(id) => ("vertex", id.0),
        _ => unreachable!("the module is built with its library"),
    }
}

fn word(change: Change) -> &'static str {
    match change {
        Change::Kept => "kept",
        Change::Modified => "modified",
        Change::Generated => "generated",
        Change::Deleted => "deleted",
        _ => unreachable!("the module is built with its library"),
    }
}

fn converted<'py>(py: Python<'py>, links: &[Link]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let class = py.import("mortice")?.getattr("Link")?;
    links
        .iter()
        .map(|link| class.call1((link.operand, named(link.input), word(link.change), named(link.output))))
        .collect()
}

#[pymethods]
impl History {
    /// Every pair of an operand's entity and one that came from it.
    #[getter]
    fn links<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        converted(py, self.traced().links())
    }

    /// Whether an entity of an operand was "kept", "modified" or "deleted".
    fn change(&self, operand: usize, entity: Given) -> PyResult<&'static str> {
        Ok(word(self.traced().change(operand, parsed(entity)?)))
    }

    /// What an entity of an operand became: itself, its pieces, or what it was merged into.
    fn images(&self, operand: usize, entity: Given) -> PyResult<Vec<Named>> {
        Ok(self.traced().images(operand, parsed(entity)?).into_iter().map(named).collect())
    }

    /// The new edges and vertices within an entity of an operand.
    fn generated(&self, operand: usize, entity: Given) -> PyResult<Vec<Named>> {
        Ok(self.traced().generated(operand, parsed(entity)?).into_iter().map(named).collect())
    }

    /// Where an entity of the result came from.
    fn sources<'py>(&self, py: Python<'py>, entity: Given) -> PyResult<Vec<Bound<'py, PyAny>>> {
        converted(py, self.traced().sources(parsed(entity)?))
    }

    fn __repr__(&self) -> String {
        format!("<mortice.History: {} links>", self.traced().links().len())
    }
}
