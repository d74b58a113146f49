//! From the objects of a file to an assembly.

use std::path::Path;

use mortice_brep::Label;
use mortice_io::{Content as Stored, Instance, Model, ParseError, Place};

use super::{Assembly, Content};
use crate::error::shown;
use crate::operations::motion::require_invertible;
use crate::scene::MAX_NODES;
use crate::{Error, Operation, Options, Scene, Solid};

impl Assembly {
    /// `path` is for messages.
    pub(crate) fn from_model(model: Model<Solid>, path: &Path) -> Result<Self, Error> {
        Builder { path }.tree(model)
    }

    /// The same instance, of a definition that has this name and colour where they are given.
    pub(super) fn relabelled(&self, label: &Label) -> Self {
        let content =
            self.as_solid().cloned().map_or_else(|| Content::Members(self.members().to_vec()), Content::Solid);
        Self { definition: Self::define(label.or(&self.definition.label), content).definition, ..self.clone() }
    }
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    path: &'a Path,
}

impl Builder<'_> {
    fn tree(self, model: Model<Solid>) -> Result<Assembly, Error> {
        // Groups cost nothing to share, but each operation goes through all that it places.
        if !model.is_union() && model.placed_shapes().nth(MAX_NODES).is_some() {
            return Err(self.refusal(format!("it combines more than {MAX_NODES} objects")));
        }
        let mut objects: Vec<Assembly> = Vec::with_capacity(model.objects.len());
        for object in model.objects {
            objects.push(match object.content {
                Stored::Shape(solid) => Assembly::define(object.label, Content::Solid(solid)),
                Stored::Combination(operation, members) => {
                    self.combination(object.label, operation, self.instances(&members, &objects)?)?
                }
            });
        }
        let whole = match <[Assembly; 1]>::try_from(self.instances(&model.items, &objects)?) {
            Ok([only]) => only,
            Err(items) => self.group(Label::new(), items)?,
        };
        let warnings = model.warnings.iter().chain(objects.iter().flat_map(Assembly::warnings));
        let warnings = crate::error::distinct(warnings.map(|warning| format!("{}: {warning}", shown(self.path))));
        Ok(Assembly { warnings, ..whole })
    }

    fn instances(self, instances: &[Instance], objects: &[Assembly]) -> Result<Vec<Assembly>, Error> {
        let placed = |Instance { object, map, label, .. }: &Instance| {
            let object = &objects[*object];
            require_invertible(map).map_err(|cause| self.refusal(cause))?;
            Ok(Assembly { placement: *map * object.placement, label: label.or(&object.label), ..object.clone() })
        };
        instances.iter().map(placed).collect()
    }

    fn group(self, label: Label, members: Vec<Assembly>) -> Result<Assembly, Error> {
        Assembly::define(label, Content::Members(members)).within_limits().map_err(|cause| self.refusal(cause))
    }

    /// The holes of a slicer's object are cut from each of its volumes, which stay apart.
    fn combination(self, label: Label, operation: Operation, members: Vec<Assembly>) -> Result<Assembly, Error> {
        let options = Options::new();
        let solids =
            |members: &[Assembly]| members.iter().map(|member| member.united(&options)).collect::<Result<Vec<_>, _>>();
        match (operation, members.split_first()) {
            (Operation::Union, _) | (_, None) => self.group(label, members),
            (Operation::Difference | Operation::Intersection, Some((first, tools))) => {
                Ok(first.cut(operation, &solids(tools)?, &options)?.relabelled(&label))
            }
            _ => Ok(Assembly::define(
                label,
                Content::Solid(Scene::combine(operation, solids(&members)?).evaluate(&options)?),
            )),
        }
    }

    fn refusal(self, cause: String) -> Error {
        Error::Parse { path: self.path.into(), source: ParseError::new(Place::Whole, cause) }
    }
}
