//! The gate that every B-rep passes once before it is operated on.

use mortice_brep::{Body, FaultKind};

use crate::pipeline::brep_pipeline::described;
use crate::{Error, Fault, Solid};

const REMEASURED: &str =
    "edges lay further off their faces or vertices than their tolerances said; measured them again";

impl Solid {
    /// The same solid if it is a mesh or a valid B-rep, a mended one with a warning, or else its first fault.
    pub(crate) fn validated(&self) -> Result<Self, Fault> {
        let Some(body) = self.as_brep() else { return Ok(self.clone()) };
        let Err(fault) = body.validate() else { return Ok(self.clone()) };
        if !matches!(fault.kind, FaultKind::Gap(gap) | FaultKind::EdgeOffFace(gap) if gap.is_finite()) {
            return Err(described(body, &fault));
        }
        let mended = body.clone().with_measured_tolerances();
        mended.validate().map_err(|fault| described(&mended, &fault))?;
        Ok(Self::from(mended).with_warnings(self.warnings().iter().cloned().chain([REMEASURED.into()])))
    }

    /// A B-rep that is valid by construction, or that has been checked as it was made.
    pub(crate) fn from_valid(body: Body) -> Self {
        body.assume_valid();
        body.into()
    }
}

/// The operands after validation, or `None` if none needs it.
pub(crate) fn operands(operands: &[Solid]) -> Result<Option<Vec<Solid>>, Error> {
    if operands.iter().filter_map(Solid::as_brep).all(Body::is_validated) {
        return Ok(None);
    }
    let validated = |(number, operand): (usize, &Solid)| {
        operand.validated().map_err(|Fault { cause, position }| Error::Invalid {
            fault: Fault::new(format!("operand {number} is not a valid solid: {cause}"), position),
        })
    };
    (1..).zip(operands).map(validated).collect::<Result<_, _>>().map(Some)
}
