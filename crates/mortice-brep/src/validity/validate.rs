//! The check that each operand passes once.

use crate::{Body, Fault};

/// Gaps under this share of a body's size are not faults: it is the tolerance of a Boolean on that body alone.
const RELATIVE_TOLERANCE: f64 = 1e-7;

/// A face that crosses itself by less than this share of the size only touches, as the turns of a fitted coil do.
const RELATIVE_DEPTH: f64 = 2e-4;

impl Body {
    /// The first fault that [`Self::check`] finds, or a face that loops through itself.
    ///
    /// Gaps under 1e-7 of its diagonal do not count. A body remembers that it passed, and so do its transformed copies.
    pub fn validate(&self) -> Result<(), Fault> {
        self.validate_by(Self::check)
    }

    /// Like [`Self::validate`], for a body whose shells are known to face the right way.
    pub fn validate_faces(&self) -> Result<(), Fault> {
        self.validate_by(Self::check_all_faces)
    }

    /// Whether it has passed [`Self::validate`], or is [assumed](Self::assume_valid) to.
    pub fn is_validated(&self) -> bool {
        self.validated.get().is_some()
    }

    /// Records that it is valid by construction, or has been checked in another way.
    ///
    /// [`Self::validate`] then passes without looking. If the body is not valid, operations on it may fail or be wrong.
    pub fn assume_valid(&self) {
        self.validated.get_or_init(|| ());
    }

    fn validate_by(&self, check: fn(&Self, f64) -> Vec<Fault>) -> Result<(), Fault> {
        if !self.is_validated() {
            let _span = tracing::debug_span!("validation").entered();
            let size = self.rough_bounds().diagonal();
            let fault = check(self, RELATIVE_TOLERANCE * size).into_iter().next();
            fault.or_else(|| self.looping_face(RELATIVE_DEPTH * size)).map_or(Ok(()), Err)?;
            self.assume_valid();
        }
        Ok(())
    }
}
