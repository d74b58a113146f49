//! Booleans of sheets, sheets trimmed by solids, and solids split by sheets.

use mortice_tree::Tree;

use super::Sheet;
use crate::control::cancel::watched;
use crate::pipeline::provenance::Operands;
use crate::pipeline::{brep_pipeline, validate};
use crate::{Assembly, Error, Operation, Options, Solid, Task};

const NOT_DIVIDED: &str = "the sheet does not pass right through the solid, so it divides nothing";

/// An operand of a Boolean whose result is a sheet.
#[derive(Clone, Debug)]
pub enum SheetOrSolid {
    /// It holds the points that are on it.
    Sheet(Sheet),
    /// It holds the points that are in it or on its boundary, and must be a B-rep.
    Solid(Solid),
}

impl From<&Sheet> for SheetOrSolid {
    fn from(sheet: &Sheet) -> Self {
        Self::Sheet(sheet.clone())
    }
}

impl From<&Solid> for SheetOrSolid {
    fn from(solid: &Solid) -> Self {
        Self::Solid(solid.clone())
    }
}

impl Sheet {
    /// One operation on the areas of any number of sheets, which may lie on one plane or on any other surface.
    ///
    /// Solids may trim them, in an intersection or after the first operand of a difference.
    ///
    /// Sheets that only cross have no area in common: their union has both, joined along the crossing. Faces that are
    /// joined turn the way of the first operand's, and those on one surface are merged.
    ///
    /// ```
    /// use mortice::{Operation, Options, Profile, Sheet};
    ///
    /// let options = Options::new();
    /// let square = Profile::polygon([[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]]).sheet(&options)?;
    /// let both = Sheet::combine(Operation::Union, [&square, &square.translated([1.0, 1.0, 0.0])?], &options)?;
    /// assert!((both.area() - 7.0).abs() < 1e-9 && both.as_brep().faces().len() == 1);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn combine(
        operation: Operation,
        operands: impl IntoIterator<Item = impl Into<SheetOrSolid>>,
        options: &Options,
    ) -> Result<Self, Error> {
        let operands: Vec<SheetOrSolid> = operands.into_iter().map(Into::into).collect();
        let is_sheet = |operand: &SheetOrSolid| matches!(operand, SheetOrSolid::Sheet(_));
        let gives_sheet = match operation {
            Operation::Intersection => operands.is_empty() || operands.iter().any(is_sheet),
            Operation::Difference => operands.first().is_none_or(is_sheet),
            _ => operands.iter().all(is_sheet),
        };
        if !gives_sheet {
            return Err(Error::Argument(
                "the result would have a volume, and be no sheet: a solid can only trim one".into(),
            ));
        }
        let faces = |operand| match operand {
            SheetOrSolid::Sheet(Self { faces }) | SheetOrSolid::Solid(faces) => faces,
        };
        evaluate(&(operation, operands.into_iter().map(faces).collect()), options)
    }

    /// What is on either.
    pub fn union(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Union, [self, other], options)
    }

    /// What is on both.
    pub fn intersection(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Intersection, [self, other], options)
    }

    /// What is on this and not on `other`.
    pub fn difference(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Difference, [self, other], options)
    }

    /// What is on just one.
    pub fn xor(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Xor, [self, other], options)
    }

    /// What is in a B-rep `solid`, or on its boundary.
    pub fn inside(&self, solid: &Solid, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Intersection, [SheetOrSolid::from(self), solid.into()], options)
    }

    /// What [`Self::inside`] leaves out.
    pub fn outside(&self, solid: &Solid, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Difference, [SheetOrSolid::from(self), solid.into()], options)
    }
}

impl Solid {
    /// The pieces into which `sheet` cuts a B-rep. If it cuts off nothing, they have a warning.
    ///
    /// To keep the faces that they share, or to cut by several sheets, see [`Assembly::fragments_by`].
    pub fn split_by_sheet(&self, sheet: &Sheet, options: &Options) -> Result<Vec<Self>, Error> {
        let fragments = Assembly::from(self.clone()).fragments_by(std::slice::from_ref(sheet), options)?;
        let is_whole = self.as_brep().is_some_and(|body| body.solids().len() == fragments.cells().len());
        let warnings = || fragments.warnings().iter().cloned().chain(is_whole.then(|| NOT_DIVIDED.into()));
        Ok(fragments.cells().iter().map(|cell| cell.solid().clone().with_warnings(warnings())).collect())
    }
}

fn evaluate(input: &(Operation, Vec<Solid>), options: &Options) -> Result<Sheet, Error> {
    if options.watch.is_set() {
        return watched(input.clone(), options, evaluate);
    }
    options.validate()?;
    let (operation, given) = input;
    let validated = validate::operands(given)?;
    let given = validated.as_ref().unwrap_or(given);
    let bodies = given.iter().map(Solid::shared_brep).collect::<Option<Vec<_>>>();
    let bodies =
        bodies.ok_or_else(|| Error::Argument("a sheet can be trimmed only by a B-rep, not by a mesh".into()))?;
    let (operands, tree) = (Operands::new(bodies, options), Tree::flat(*operation, given.len()));
    let step = options.progress.begin(Task::Combining, 1);
    let outcome = step.count(
        mortice_boolean::evaluate_sheets(&operands.bodies(), &tree, &operands.options).map_err(brep_pipeline::failed),
    )?;
    let mut sheet = Sheet::new(outcome.body);
    sheet.faces.provenance = Some(operands.provenance(sheet.shared_brep(), outcome.origins));
    let earlier = given.iter().flat_map(Solid::warnings).cloned();
    Ok(sheet.with_warnings(earlier.chain(brep_pipeline::warnings(&outcome.repairs, &outcome.widenings))))
}
