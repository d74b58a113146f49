//! From an assembly to the objects of a file.

use std::collections::HashMap;
use std::path::Path;

use glam::DAffine3;
use mortice_brep::{Body, Colour};
use mortice_io::{Content as Stored, Instance, MeshFormat, MeshModel, Model};
use mortice_parallel::try_map;

use super::{Assembly, Content, Part, colour};
use crate::control::cancel::watched;
use crate::formats::files::{self, Subject};
use crate::operations::motion::as_meant;
use crate::{Error, Format, Options, Solid, Task};

impl Assembly {
    /// Writes its tree, in a format that [keeps parts](Format::keeps_parts). For another, write it [united](Self::united).
    ///
    /// On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        options.progress.begin(Task::Writing, 1).count(files::write(
            Subject::Assembly(self.clone()),
            path.as_ref(),
            options,
        ))
    }

    /// The contents of the file that [`Self::write`] would make in this format.
    pub fn to_bytes(&self, format: Format, options: &Options) -> Result<Vec<u8>, Error> {
        files::to_bytes(Subject::Assembly(self.clone()), format, options)
    }

    /// The same tree, with the meshes that [`Self::write`] puts in a file of this format. Each part is meshed once.
    pub fn meshed_for(&self, format: MeshFormat, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            return watched((self.clone(), format), options, |(whole, format), options| {
                whole.meshed_for(*format, options)
            });
        }
        // The largest instance of each part sets how fine its mesh must be.
        let mut largest: Vec<Part> = Vec::new();
        for part in self.parts() {
            match largest.get_mut(part.definition()) {
                Some(other) if other.stretch() < part.stretch() => *other = part,
                Some(_) => {}
                None => largest.push(part),
            }
        }
        let (steps, quiet) = (options.progress.begin(Task::Tessellating, largest.len()), options.without_progress());
        let meshed = |part: &Part| {
            let (instance, options) = (&part.step.instance, quiet.within(part.stretch()));
            // The definition keeps the colour of the whole, so that an instance can replace it.
            let solid = colour::replaced(part.unplaced().clone(), None);
            let mesh = steps.count(solid.meshed_for(format, &options)).map_err(|error| part.blamed(error))?;
            Ok((instance.identity(), instance.redefined(Content::Solid(mesh))))
        };
        let meshes = try_map::<_, _, Error>(&largest, meshed)?;
        let warnings: Vec<String> =
            meshes.iter().filter_map(|(_, part)| part.as_solid()).flat_map(Solid::warnings).cloned().collect();
        Ok(self.substituted(&mut meshes.into_iter().collect()).with_warnings(warnings))
    }

    /// The same tree, with the definitions that `new` has for the old ones' identities. It gets those of the groups.
    fn substituted(&self, new: &mut HashMap<usize, Self>) -> Self {
        if !new.contains_key(&self.identity()) {
            let members = self.members().iter().map(|member| member.substituted(new)).collect();
            new.insert(self.identity(), self.redefined(Content::Members(members)));
        }
        Self { definition: new[&self.identity()].definition.clone(), ..self.clone() }
    }

    pub(crate) fn mesh_model(&self, format: MeshFormat, options: &Options) -> Result<MeshModel, Error> {
        Ok(self.meshed_for(format, options)?.to_model().map(|solid| solid.as_mesh().expect("it was meshed").clone()))
    }

    /// The error says which part is a mesh, and so unfit for the `format` of this name.
    pub(crate) fn brep_model(&self, format: &str) -> Result<Model<Body>, String> {
        if let Some(part) = self.parts().iter().find(|part| part.unplaced().as_mesh().is_some()) {
            return Err(format!("{} is a mesh, with no true surfaces for {format}: use 3MF or GLB", part.shown_path()));
        }
        let mut model = self.to_model().map(|solid| solid.as_brep().expect("no part is a mesh").clone());
        model.instances_mut().for_each(|instance| instance.map = as_meant(&instance.map));
        Ok(model)
    }

    /// Each definition as one object. A group at the top that has no name or colour is just its members.
    pub(crate) fn to_model(&self) -> Model<Solid> {
        let mut builder = Builder::default();
        let is_bare = self.as_solid().is_none() && self.label.is_empty() && self.definition.label.is_empty();
        let (items, outer) =
            if is_bare { (self.members(), self.placement) } else { (std::slice::from_ref(self), DAffine3::IDENTITY) };
        builder.model.items = items.iter().map(|item| builder.instance(item, outer)).collect();
        builder.with_shared_colours()
    }
}

#[derive(Default)]
struct Builder {
    model: Model<Solid>,
    /// The object of each definition, by its identity.
    objects: HashMap<usize, usize>,
    /// For each object, the colour that every instance gives it, if they agree.
    shared_colours: Vec<Option<Colour>>,
}

impl Builder {
    fn instance(&mut self, assembly: &Assembly, outer: DAffine3) -> Instance {
        let colour = assembly.label.colour();
        let object = self.objects.get(&assembly.identity()).copied().unwrap_or_else(|| {
            let content = match &assembly.definition.content {
                Content::Solid(solid) => Stored::Shape(solid.clone()),
                Content::Members(members) => {
                    let members = members.iter().map(|member| self.instance(member, DAffine3::IDENTITY));
                    Stored::Combination(crate::Operation::Union, members.collect())
                }
            };
            self.shared_colours.push(colour);
            let object = self.model.add(assembly.definition.label.clone(), content);
            *self.objects.entry(assembly.identity()).or_insert(object)
        });
        self.shared_colours[object] = colour.filter(|_| colour == self.shared_colours[object]);
        Instance::new(object, outer * assembly.placement).with_label(assembly.label.clone())
    }

    /// More programs show the colour of a part than that of an instance.
    fn with_shared_colours(mut self) -> Model<Solid> {
        for instance in self.model.instances_mut().filter(|instance| self.shared_colours[instance.object].is_some()) {
            instance.label = instance.label.with_colour(None);
        }
        for (object, colour) in self.model.objects.iter_mut().zip(self.shared_colours) {
            object.label = object.label.with_colour(colour.or(object.label.colour()));
        }
        self.model
    }
}
