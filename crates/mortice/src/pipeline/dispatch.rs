//! The choice of pipeline for each thing that is done to a solid.

use mortice_brep::Body;
use mortice_csg::{Expression, Rounding};
use mortice_io::MeshFormat;
use mortice_tree::Tree;

use super::{brep_pipeline, mesh_pipeline};
use crate::control::cancel::watched;
use crate::solid::Shape;
use crate::{Error, Fault, Kind, Measures, Options, Scene, Solid, Task};

impl Solid {
    /// Measures it. A B-rep is measured on its true surfaces.
    pub fn measure(&self) -> Measures {
        match &self.shape {
            Shape::Brep(body) => brep_pipeline::measure(body),
            Shape::Mesh(mesh) => mesh_pipeline::measure(mesh),
        }
    }

    /// What keeps it from being a valid solid: nothing, if it is one.
    ///
    /// A B-rep is tessellated, to find faces that cross each other by more than the options' deflection.
    pub fn check(&self, options: &Options) -> Vec<Fault> {
        match &self.shape {
            Shape::Brep(body) => brep_pipeline::check(body, options),
            Shape::Mesh(mesh) => mesh_pipeline::check(mesh),
        }
    }

    /// The solid as a mesh, within the options' deflection and with the colours of its faces. A mesh stays as it is.
    pub fn tessellated(&self, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        match &self.shape {
            Shape::Brep(_) if options.watch.is_set() => watched(self.clone(), options, Self::tessellated),
            Shape::Brep(body) => {
                let (mesh, _) =
                    options.progress.begin(Task::Tessellating, 1).count(brep_pipeline::tessellate(body, options))?;
                Ok(Self::from(mesh).after_cut(Rounding::NONE).with_warnings(self.warnings().to_vec()))
            }
            Shape::Mesh(_) => Ok(self.clone()),
        }
    }

    /// The mesh that [`Self::write`] puts in a file of this format: rounded to its precision, with nothing crossing.
    ///
    /// A warning names the attributes that the format cannot hold.
    pub fn meshed_for(&self, format: MeshFormat, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            return watched((self.clone(), format), options, |(solid, format), options| {
                solid.meshed_for(*format, options)
            });
        }
        let solid = self.tessellated(options)?.wanted_by(options);
        let mesh = solid.as_mesh().expect("a tessellation is a mesh");
        let fit = mesh_pipeline::fit_for(&solid, mesh, format, options)?;
        // What STL cannot hold is gone by now.
        let carrier = fit.as_mesh().filter(|fit| fit.attributes().is_some()).unwrap_or(mesh);
        let warnings: Vec<_> = solid.warnings().iter().cloned().chain(format.loss(carrier)).collect();
        Ok(fit.with_rounding(solid.rounding).with_warnings(warnings))
    }

    /// Evaluates a whole tree in the pipeline that suits its operands.
    pub(crate) fn evaluate(
        operands: &[Self],
        expression: &Expression<Self>,
        tree: &Tree,
        options: &Options,
    ) -> Result<Self, Error> {
        if let Some(bodies) = operands.iter().map(Self::shared_brep).collect::<Option<Vec<_>>>() {
            return match *tree {
                Tree::Operand(index) => Ok(operands[index as usize].clone()),
                _ if bodies.is_empty() => Ok(Body::default().into()),
                _ => options.progress.begin(Task::Combining, 1).count(brep_pipeline::evaluate(bodies, tree, options)),
            };
        }
        let steps = options.progress.begin(Task::Tessellating, operands.iter().filter_map(Self::as_brep).count());
        let quiet = options.without_progress();
        let meshed = |operand: &Self| match operand.kind() {
            Kind::Brep => steps.count(operand.tessellated(&quiet)),
            Kind::Mesh => Ok(operand.clone()),
        };
        let meshes = operands.iter().map(meshed).collect::<Result<Vec<_>, _>>()?;
        // A B-rep is tessellated where it stands, since the deflection is measured there.
        let has_brep = operands.iter().any(|operand| operand.kind() == Kind::Brep);
        let placed = has_brep.then(|| expression.over_placed(|operand| meshes[operand].clone()));
        let combining = options.progress.begin(Task::Combining, 1);
        combining.count(mesh_pipeline::evaluate(&meshes, placed.as_ref().unwrap_or(expression), tree, options))
    }

    /// The same solid, in which no triangles cross.
    pub(crate) fn resolved(&self, options: &Options) -> Result<Self, Error> {
        let is_resolved = self.kind() == Kind::Brep || self.is_clean_mesh();
        if is_resolved { Ok(self.clone()) } else { Scene::from(self).evaluate(options) }
    }
}
