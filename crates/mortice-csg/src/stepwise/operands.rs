//! The meshes at the leaves as polyhedra, and the way back from a face to their triangles.

use std::borrow::Cow;
use std::sync::atomic::AtomicUsize;

use mortice_arrangement::{Boundary, Merging, Options, Source, Union, boundary};
use mortice_mesh::{Bounds, Mesh};
use mortice_parallel::prelude::*;
use mortice_polyhedron::{Facet, Facets, Polyhedron, Rules, Triangulated};
use mortice_predicates::{Sign, orient3d};

use super::Input;
use super::part::Part;
use super::plan::{Leaf, Plan, Work};
use crate::rounding::{FLATNESS, spacing};

/// With a tolerance, this share of it is flat too. It leaves room for the errors of both faces in a contact.
const FLAT_SHARE: f64 = 0.125;

/// What all the steps of one evaluation share.
pub(super) struct Operands<'a> {
    leaves: &'a [Leaf],
    /// For each step that is a mesh.
    meshes: Vec<Option<Imported<'a>>>,
    pub merging: Merging,
    pub tolerance: Option<f64>,
    pub exact_steps: AtomicUsize,
}

struct Imported<'a> {
    mesh: Cow<'a, Mesh>,
    facets: Facets,
    /// If the mesh had to be resolved, the triangle that each of its own came from.
    sources: Option<Vec<Source>>,
}

impl<'a> Operands<'a> {
    /// Also gives each step that is a mesh, with its result.
    pub fn import(plan: &'a Plan, merging: Merging, tolerance: Option<f64>) -> Option<(Self, Vec<(usize, Part)>)> {
        let imported = plan.steps.par_iter().enumerate().map(|(index, step)| match step.work {
            Work::Mesh(input) => import(input, step.first_operand, merging, tolerance)
                .map(|(mesh, part)| (Some(mesh), Some((index, part)))),
            _ => Some((None, None)),
        });
        let (meshes, parts): (_, Vec<_>) = imported.collect::<Option<Vec<_>>>()?.into_iter().unzip();
        let operands = Self { leaves: &plan.leaves, meshes, merging, tolerance, exact_steps: 0.into() };
        Some((operands, parts.into_iter().flatten().collect()))
    }

    fn mesh(&self, operand: u32) -> &Imported<'a> {
        self.meshes[self.leaves[operand as usize].step].as_ref().expect("the step of a leaf is a mesh")
    }

    pub fn triangulate(&self, solid: &Polyhedron) -> Option<Triangulated> {
        let triangulated = solid.triangulate(|operand| &self.mesh(operand).facets);
        triangulated.inspect_err(|cause| tracing::debug!(%cause, "not triangulated")).ok()
    }

    /// The triangle of an operand that one of a facet stands for.
    pub fn source(&self, (Facet { operand, .. }, triangle): (Facet, u32)) -> Source {
        let earlier = self.mesh(operand).sources.as_ref();
        Source { operand, triangle: earlier.map_or(triangle, |sources| sources[triangle as usize].triangle) }
    }
}

fn import(input: Input<'_>, operand: u32, merging: Merging, tolerance: Option<f64>) -> Option<(Imported<'_>, Part)> {
    let given = input.operand.mesh();
    let (mesh, sources) = match input.operand.is_embedded() && given.shell_count() == 1 && given.volume() > 0.0 {
        true => (Cow::Borrowed(given), None),
        false => {
            let Boundary { mesh, sources, .. } =
                boundary(&[input.operand], &Union, &Options::default().merging(merging)).ok()?;
            (Cow::Owned(mesh.welded()), Some(sources))
        }
    };
    let least = FLATNESS * spacing(&mesh.bounds().unwrap_or(Bounds::EMPTY));
    let rounding = input.rounding.at_least(least);
    let flatness = rounding.length().max(FLAT_SHARE * tolerance.unwrap_or(0.0));
    let (solid, facets) =
        Polyhedron::from_mesh(&mesh, operand, (merging != Merging::WithinTriangles).then_some(flatness));
    Some((Imported { mesh, facets, sources }, Part { solid: solid.into(), rounding }))
}

impl Rules for Operands<'_> {
    /// Two faces that were given coincide only if they do exactly.
    fn may_coincide(&self, first: Facet, second: Facet) -> bool {
        let corners = |facet: Facet| {
            let Imported { mesh, facets, .. } = self.mesh(facet.operand);
            mesh.corners(facets.first_triangle(facet.index) as usize)
        };
        self.tolerance.is_some()
            || [first, second].iter().any(|facet| !self.leaves[facet.operand as usize].is_given)
            || {
                let [a, b, c] = corners(first);
                corners(second).into_iter().all(|corner| orient3d(a, b, c, corner) == Sign::Zero)
            }
    }

    fn may_merge(&self, first: Facet, second: Facet) -> bool {
        match self.merging {
            Merging::All => true,
            Merging::WithinOperands => first.operand == second.operand,
            _ => first == second,
        }
    }
}
