//! Cutting every part with the same tools.

use std::sync::OnceLock;

use glam::DVec3;
use mortice_geom::Bounds;
use mortice_parallel::try_map;

use super::parts::require_room_for;
use super::select::Edit;
use super::{Assembly, Part};
use crate::control::cancel::watched;
use crate::{Error, Operation, Options, Solid, Task};

impl Assembly {
    /// Takes the tools from every part. Parts keep their names, colours and placements, and those that vanish go.
    ///
    /// An instance that is cut becomes a part of its own. The others stay instances.
    pub fn difference(&self, tools: &[Solid], options: &Options) -> Result<Self, Error> {
        self.cut(Operation::Difference, tools, options)
    }

    /// Keeps of every part what is inside all the tools, as [`Self::difference`] keeps what is outside them.
    pub fn intersection(&self, tools: &[Solid], options: &Options) -> Result<Self, Error> {
        self.cut(Operation::Intersection, tools, options)
    }

    pub(super) fn cut(&self, operation: Operation, tools: &[Solid], options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            let input = (self.clone(), operation, tools.to_vec());
            return watched(input, options, |(whole, operation, tools), options| whole.cut(*operation, tools, options));
        }
        options.validate()?;
        let _span = tracing::info_span!("cut parts").entered();
        let (parts, quiet) = (self.parts(), options.without_progress());
        let mut boxes = Vec::new();
        for part in &parts {
            boxes.extend((part.definition() == boxes.len()).then(|| part.unplaced().rough_bounds()));
        }
        let cutter = Cutter { operation, tools: tools.iter().map(Tool::new).collect(), boxes, options: &quiet };
        require_room_for(parts.iter().filter(|part| cutter.tools_near(part).next().is_some()))?;
        let steps = options.progress.begin(Task::Combining, parts.len());
        let edits = try_map(&parts, |part| steps.count(cutter.edit(part)).map_err(|error| part.blamed(error)))?;
        let mut warnings: Vec<String> = tools.iter().flat_map(Solid::warnings).cloned().collect();
        for (part, edit) in parts.iter().zip(&edits) {
            if let Edit::Replace(solid) = edit {
                let new = solid.warnings().iter().filter(|&warning| !part.unplaced().warnings().contains(warning));
                warnings
                    .extend(new.map(|warning| format!("in {}, in its own coordinates: {warning}", part.shown_path())));
            }
        }
        Ok(self.edited(edits.into_iter()).with_warnings(warnings))
    }
}

struct Tool {
    solid: Solid,
    bounds: Bounds,
    /// Every mesh is cut by the same facets, so that neighbours still fit.
    meshed: OnceLock<Solid>,
}

impl Tool {
    fn new(solid: &Solid) -> Self {
        // A part with no name or colour must not take on the tool's.
        let anonymous = solid.as_brep().map(|body| {
            let mut body = body.clone();
            body.solid_labels_mut().for_each(|label| *label = Default::default());
            Solid::from(body)
        });
        let solid = anonymous.unwrap_or_else(|| solid.without_warnings());
        Self { bounds: solid.rough_bounds(), solid, meshed: OnceLock::new() }
    }

    /// The tool in the coordinates of a part.
    fn for_part(&self, part: &Part, options: &Options) -> Result<Solid, Error> {
        let solid = match (part.unplaced().as_mesh(), self.meshed.get()) {
            (None, _) => &self.solid,
            (Some(_), Some(meshed)) => meshed,
            (Some(_), None) => {
                // Tessellating runs in parallel, so it must not hold a lock that another task on this thread may want.
                let meshed = self.solid.tessellated(options)?;
                self.meshed.get_or_init(|| meshed)
            }
        };
        solid.transformed(&part.placement().inverse())
    }
}

struct Cutter<'a> {
    operation: Operation,
    tools: Vec<Tool>,
    /// Around each definition, in its own coordinates.
    boxes: Vec<Bounds>,
    options: &'a Options,
}

impl Cutter<'_> {
    fn tools_near(&self, part: &Part) -> impl Iterator<Item = &Tool> {
        let placed = placed_box(self.boxes[part.definition()], part);
        self.tools.iter().filter(move |tool| tool.bounds.overlaps(placed))
    }

    /// A part is cut in its own coordinates, so that its placement holds and what is not cut is not moved.
    fn edit(&self, part: &Part) -> Result<Edit, Error> {
        let near: Vec<&Tool> = self.tools_near(part).collect();
        if self.operation == Operation::Intersection && near.len() < self.tools.len() {
            return Ok(Edit::Remove);
        }
        if near.is_empty() {
            return Ok(Edit::Keep);
        }
        let tools = near.iter().map(|tool| tool.for_part(part, self.options)).collect::<Result<Vec<_>, _>>()?;
        let (own, options) = (part.unplaced(), self.options.within(part.stretch()));
        let result = Solid::combine(self.operation, [own].into_iter().chain(&tools), &options)?;
        if result.is_empty() {
            return Ok(Edit::Remove);
        }
        let is_whole = has_only_first_faces(&result) && self.loses_nothing(own, &tools, &options);
        Ok(if is_whole { Edit::Keep } else { Edit::Replace(result) })
    }

    /// A tool can leave no face of its own and still take something: a whole piece, or a boss that it shaves off flush.
    fn loses_nothing(&self, part: &Solid, tools: &[Solid], options: &Options) -> bool {
        let opposite =
            if self.operation == Operation::Difference { Operation::Intersection } else { Operation::Difference };
        tools.iter().all(|tool| Solid::combine(opposite, [part, tool], options).is_ok_and(|lost| lost.is_empty()))
    }
}

fn has_only_first_faces(result: &Solid) -> bool {
    result.face_operands().is_some_and(|operands| operands.iter().all(|&operand| operand == 0))
}

fn placed_box(own: Bounds, part: &Part) -> Bounds {
    let corner = |bits: usize| DVec3::from_array([0, 1, 2].map(|axis| [own.min, own.max][bits >> axis & 1][axis]));
    Bounds::of((0..8).filter(|_| !own.is_empty()).map(|bits| part.placement().transform_point3(corner(bits))))
}
