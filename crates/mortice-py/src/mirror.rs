//! `Mirror`: Booleans on the shapes of an OpenCASCADE in this process. `python/mortice/_opencascade` drives it.

use mortice::brep::Body;
use mortice::{Error, Operation, Options, Origin, Scene, Solid};
use mortice_cascade::mirror::{Geometry, Handle, Oriented, Plan, Refusal, SolidPlan};
use mortice_geom::BoxTree;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::refusal;
use crate::lineage::{Ancestors, Lineage};
use crate::names;
use crate::shared_mirror::Shared;
use crate::work::run;

/// Our default tolerance, as a share of the size. A fuzzy value matters only if it is wider.
const RELATIVE_TOLERANCE: f64 = 1e-7;

/// A Boolean widens the gaps of its operands by up to about this factor, with no help from a fuzzy value.
const FUZZY_GAP: f64 = 4.0;

type Shells = Vec<Vec<Oriented>>;

/// The shapes that have been read from OpenCASCADE or planned for it, by the caller's numbers.
#[pyclass(frozen, module = "mortice._native")]
#[derive(Default)]
pub struct Mirror(Shared);

#[pymethods]
impl Mirror {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// About how much it holds, counted in coedges.
    #[getter]
    fn weight(&self) -> usize {
        self.0.lock().weight()
    }

    /// Those of these faces or solids that it does not know.
    fn unknown(&self, mut shapes: Vec<Handle>) -> Vec<Handle> {
        let mirror = self.0.lock();
        shapes.retain(|&shape| !mirror.knows(shape));
        shapes
    }

    /// Reads a compound of faces, whose `members` are its faces, edges and vertices. Then it adds `solids`,
    /// each with whether it is a moved copy of another.
    fn learn(
        &self,
        py: Python<'_>,
        text: &[u8],
        members: [Vec<Handle>; 3],
        solids: Vec<(Handle, Shells, bool)>,
    ) -> PyResult<()> {
        let (shared, text, [faces, edges, vertices]) = (self.0.clone(), text.to_vec(), members);
        let learned = run(py, None, move |_| {
            let mut mirror = shared.lock();
            Ok(mirror.read(&text, &faces, &edges, &vertices).and_then(|()| mirror.add_solids(&solids)))
        });
        learned?.map_err(|cause| refusal(format!("an operand was refused: {cause}")))
    }

    /// Plans a Boolean of known solids, with handles from `next`. With `merge`, faces on one surface become one.
    #[expect(clippy::too_many_arguments, reason = "each is an argument in Python")]
    fn combine<'py>(
        &self,
        py: Python<'py>,
        operation: &str,
        arguments: Vec<Handle>,
        tools: Vec<Handle>,
        next: Handle,
        fuzzy: f64,
        merge: bool,
    ) -> PyResult<(Bound<'py, PyAny>, Lineage)> {
        let (shared, operation) = (self.0.clone(), names::operation(operation)?);
        let request =
            Request { operation, argument_count: arguments.len(), solids: [arguments, tools].concat(), fuzzy, merge };
        let (plan, lineage) =
            run(py, None, move |options| Ok(request.answer(shared, next, options)))?.map_err(refusal)?;
        Ok((converted(py, plan)?, lineage))
    }

    /// Whether all are known, and `ShapeUpgrade_UnifySameDomain` would leave them as they are.
    fn are_unified(&self, solids: Vec<Handle>) -> bool {
        let mirror = self.0.lock();
        solids.into_iter().all(|solid| mirror.is_unified(solid))
    }
}

struct Request {
    operation: Operation,
    /// The arguments, and then the tools.
    solids: Vec<Handle>,
    argument_count: usize,
    fuzzy: f64,
    merge: bool,
}

impl Request {
    fn answer(self, shared: Shared, next: Handle, options: &Options) -> Result<(Plan, Lineage), Refusal> {
        let mut mirror = shared.lock();
        let operands: Vec<Ancestors> = self.solids.iter().map(|&solid| mirror.operand(solid).into()).collect();
        let result = self.evaluate(&operands, options)?;
        let body = result.as_brep().expect("the operands are B-reps");
        let handle = |origin: &Origin| operands[origin.operand].face(origin.face);
        let origins: Vec<Vec<Handle>> =
            result.origins().unwrap_or_default().iter().map(|origins| origins.iter().map(handle).collect()).collect();
        let (plan, changes) = mirror.plan(&self.solids, body, &origins, next)?;
        drop(mirror);
        let trimmed = match self.operation {
            Operation::Difference => self.argument_count,
            Operation::Intersection => operands.len(),
            _ => 0,
        };
        Ok((plan, Lineage::new(shared, operands, trimmed, result, changes, next)))
    }

    fn evaluate(&self, operands: &[Ancestors], options: &Options) -> Result<Solid, Refusal> {
        let size = operands.iter().map(|operand| operand.body().rough_bounds().diagonal()).fold(0.0, f64::max);
        let options = &options
            .clone()
            .keep_imprints(!self.merge)
            .tolerance(Some(self.fuzzy).filter(|&fuzzy| fuzzy > RELATIVE_TOLERANCE * size));
        let solids: Vec<&Solid> = operands.iter().map(|operand| &operand.solid).collect();
        let (arguments, tools) = solids.split_at(self.argument_count);
        let scene = match self.operation {
            Operation::Union => Scene::combine(Operation::Union, solids),
            Operation::Intersection => apart(arguments, options)? & apart(tools, options)?,
            operation => Scene::combine(
                operation,
                [apart(arguments, options)?].into_iter().chain(tools.iter().map(|&tool| tool.into())),
            ),
        };
        let result = scene.evaluate(options).map_err(refused)?;
        // Which of two faces stays, when a fuzzy value makes them one, is OpenCASCADE's own choice.
        let usual = operands.iter().map(|operand| widest_gap(&operand.solid)).fold(RELATIVE_TOLERANCE * size, f64::max);
        match self.fuzzy > usual && widest_gap(&result) > FUZZY_GAP * usual {
            true => Err("the fuzzy value closed a gap".into()),
            false => Ok(result),
        }
    }
}

fn widest_gap(solid: &Solid) -> f64 {
    let of_body = |body: &Body| {
        let vertices = body.vertices().iter().map(|vertex| vertex.tolerance);
        vertices.chain(body.edges().iter().map(|edge| edge.tolerance)).fold(0.0, f64::max)
    };
    solid.as_brep().map_or(0.0, of_body)
}

/// The union of solids that it does not join. OpenCASCADE would keep those apart, and divide them by each other.
fn apart(solids: &[&Solid], options: &Options) -> Result<Scene, Refusal> {
    if let [only] = solids {
        return Ok((*only).into());
    }
    let boxes: Vec<_> = solids.iter().filter_map(|solid| solid.as_brep()).map(Body::rough_bounds).collect();
    let (tree, union) = (BoxTree::new(boxes.iter().copied()), Scene::combine(Operation::Union, solids.iter().copied()));
    let is_near_another = |place: usize| {
        let bounds = boxes[place].widened(RELATIVE_TOLERANCE * tree.bounds().diagonal());
        tree.any_overlapping(bounds, |other| other != place)
    };
    let count = |solid: Solid| solid.as_brep().map_or(0, |body| body.solids().len());
    if (0..boxes.len()).any(is_near_another) && count(union.evaluate(options).map_err(refused)?) != solids.len() {
        return Err("solids that must stay apart touch each other".into());
    }
    Ok(union)
}

/// Without the place, so that a summary can count refusals of one kind together.
fn refused(error: Error) -> Refusal {
    match error {
        Error::Failed { stage, .. } => format!("the Boolean was refused in its stage '{stage}'"),
        error => error.to_string(),
    }
}

/// The tuples of `plan.py`.
fn converted(py: Python<'_>, plan: Plan) -> PyResult<Bound<'_, PyAny>> {
    let source = |geometry: Option<Geometry>| match geometry {
        Some(Geometry::Like(shape)) => (shape, 0),
        Some(Geometry::Record(record)) => (0, record),
        None => (0, 0),
    };
    let vertices: Vec<(f64, f64, f64)> = plan.vertices.into_iter().map(Into::into).collect();
    let faces: Vec<_> = plan.faces.into_iter().map(|face| (source(Some(face.surface)), face.wires)).collect();
    let edges = plan
        .edges
        .into_iter()
        .map(|edge| (source(edge.curve), edge.range, edge.vertices, edge.tolerance, edge.uv_curves));
    let solids = plan.solids.into_iter().map(|solid| match solid {
        SolidPlan::Kept(handle) => (handle, Vec::new()),
        SolidPlan::New(shells) => (0, shells),
    });
    let (edges, solids): (Vec<_>, Vec<_>) = (edges.collect(), solids.collect());
    let records = plan.records.map(|text| PyBytes::new(py, &text));
    let class = py.import("mortice._opencascade.plan")?.getattr("Plan")?;
    class.call1((records, vertices, faces, edges, plan.vertex_tolerances, plan.edge_tolerances, plan.doubtful, solids))
}
