//! The choices that a caller can make.

use std::ops::RangeInclusive;

use web_time::Instant;

use mortice_brep::Fineness;
use mortice_csg::Merging;
use mortice_io::{Encoding, Holes};
use mortice_ssi::Method;

use crate::control::cancel::Watch;
use crate::control::progress::Listener;
use crate::{Cancellation, Error, Facets, Format, Progress};

/// Which engine combines meshes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The library's choice, which is always exact.
    #[default]
    Auto,
    /// Exact predicates on points defined by planes. Operands may intersect themselves.
    Exact,
    /// Casts edges as rays, and trusts that no operand intersects itself. A warning says where the exact engine took over.
    Fast,
}

/// Options for reading, evaluating and writing. Lengths are millimetres.
///
/// ```
/// let options = mortice::Options::new().deflection(0.01);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) engine: Engine,
    pub(crate) merging: Merging,
    pub(crate) keeps_imprints: bool,
    pub(crate) method: Method,
    pub(crate) deflection: Option<f64>,
    pub(crate) angular_deflection: Option<f64>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) encoding: Encoding,
    pub(crate) holes: Holes,
    pub(crate) ignores_attributes: bool,
    pub(crate) facets: Facets,
    pub(crate) target: Option<Format>,
    pub(crate) watch: Watch,
    pub(crate) progress: Listener,
}

impl Options {
    /// The values that [`Self::angular_deflection`] takes: 0.5° to 180°, in radians.
    pub const ANGULAR_DEFLECTIONS: RangeInclusive<f64> = Fineness::ANGLES;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine for meshes.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Chooses which coplanar fragments of a mesh result are merged. See [`Solid::sources`](crate::Solid::sources).
    ///
    /// Fewer are merged where that would smear the operands' attributes.
    #[must_use]
    pub fn merging(self, merging: Merging) -> Self {
        Self { merging, ..self }
    }

    /// Whether the faces of a B-rep result stay divided where those of different operands are flush.
    ///
    /// ```
    /// use mortice::{Options, Solid};
    ///
    /// let cube = Solid::cuboid([2.0; 3])?;
    /// let moved = cube.translated([1.0, 0.0, 0.0])?;
    /// let faces = |options| cube.union(&moved, &options).map(|bar| bar.measure().faces);
    /// assert_eq!([faces(Options::new())?, faces(Options::new().keep_imprints(true))?], [6, 14]);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    #[must_use]
    pub fn keep_imprints(self, keeps_imprints: bool) -> Self {
        Self { keeps_imprints, ..self }
    }

    /// Chooses how a section is found.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the largest distance between a surface and its tessellation. The default follows the solid's size.
    #[must_use]
    pub fn deflection(self, deflection: impl Into<Option<f64>>) -> Self {
        Self { deflection: deflection.into(), ..self }
    }

    /// Sets the angle by which a curve or face may turn along one edge of its tessellation, which keeps small holes
    /// and fillets round in a large part. It must be among [`Self::ANGULAR_DEFLECTIONS`].
    ///
    /// The default is 15°. It widens with the square root of a [deflection](Self::deflection) that is above its default.
    ///
    /// ```
    /// let options = mortice::Options::new().deflection(1.0).angular_deflection(5_f64.to_radians());
    /// let pin = mortice::Solid::cylinder(1.0, 10.0)?.tessellated(&options)?;
    /// assert_eq!(pin.as_mesh().unwrap().positions().len(), 2 * 72);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    #[must_use]
    pub fn angular_deflection(self, radians: impl Into<Option<f64>>) -> Self {
        Self { angular_deflection: radians.into(), ..self }
    }

    /// Sets the distance under which two entities are one, so that no film that thin is left.
    ///
    /// For B-reps the default follows the operands' size. For meshes it is the rounding that this library introduced.
    #[must_use]
    pub fn tolerance(self, tolerance: impl Into<Option<f64>>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// Chooses between text and binary for STL and PLY output.
    #[must_use]
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// Spans the holes of meshes with triangles as they are read. By default a mesh with a hole is refused.
    #[must_use]
    pub fn fill_holes(self, fill: bool) -> Self {
        Self { holes: if fill { Holes::Fill } else { Holes::Refuse }, ..self }
    }

    /// Leaves the colours, materials and other attributes of meshes out of what is read, evaluated and written.
    #[must_use]
    pub fn ignore_attributes(self, ignore: bool) -> Self {
        Self { ignores_attributes: ignore, ..self }
    }

    /// Chooses which curves of an OpenSCAD model keep their facets as it is read.
    #[must_use]
    pub fn facets(self, facets: Facets) -> Self {
        Self { facets, ..self }
    }

    /// Says in which format the result will be written, which decides how an OpenSCAD model is read.
    ///
    /// For a mesh format it is the mesh that OpenSCAD would make. For STEP and `.brep` it is a B-rep, or an error that names the
    /// node that has no true form. Otherwise it is a B-rep if it can be, and else that mesh, with a warning.
    ///
    /// ```
    /// use mortice::{Format, Kind, Options, Solid};
    ///
    /// let options = Options::new().target(Format::of("ball.stl")?);
    /// assert_eq!(Solid::from_bytes(b"sphere(r = 5);", Format::OpenScad, &options)?.kind(), Kind::Mesh);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    #[must_use]
    pub fn target(self, format: impl Into<Option<Format>>) -> Self {
        Self { target: format.into(), ..self }
    }

    /// Makes reading, evaluating and tessellating return [`Error::Cancelled`] as soon as the switch is thrown.
    #[must_use]
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.watch.cancellation = Some(cancellation.clone());
        self
    }

    /// Makes them return [`Error::TimedOut`] at this moment, in the way that a [`Cancellation`] does.
    #[must_use]
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.watch.deadline = Some(deadline);
        self
    }

    /// Calls `listener` as each task begins and after each of its steps, from any thread. It should return quickly.
    ///
    /// ```
    /// let options = mortice::Options::new().progress(|at| eprintln!("{} {}/{}", at.task, at.done, at.total));
    /// ```
    #[must_use]
    pub fn progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Listener(Some(std::sync::Arc::new(listener))), ..self }
    }

    /// For the steps of a task that reports its own progress.
    pub(crate) fn without_progress(&self) -> Self {
        Self { progress: Listener::default(), ..self.clone() }
    }

    /// The same lengths, in coordinates that a placement will stretch by this factor.
    pub(crate) fn within(&self, stretch: f64) -> Self {
        let [deflection, tolerance] = [self.deflection, self.tolerance].map(|length| Some(length? / stretch));
        Self { deflection, tolerance, ..self.clone() }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        for (name, length) in [("deflection", self.deflection), ("tolerance", self.tolerance)] {
            if let Some(length) = length.filter(|length| !(length.is_finite() && *length > 0.0)) {
                return Err(Error::Argument(format!("the {name} must be a positive length, not {length}")));
            }
        }
        let angle = self.angular_deflection.map_or(Ok(()), Fineness::check_angle);
        angle.map_err(|error| Error::Argument(error.to_string()))
    }
}
