//! The cells into which several closed meshes divide space, with the same triangles on both sides of each wall.
//!
//! All edits are made to the walls, and the cells are read off last, so neighbours cannot disagree. What is within the
//! tolerance is snapped together, the rest is cut exactly, and the new vertices are rounded. That is repeated where
//! rounding has left the walls invalid. If it does not settle, all starts again at another tolerance.

mod cells;
mod complex;
mod distance;
mod division;
mod refine;
mod rounds;
mod snap;

use mortice_mesh::Bounds;

pub use self::cells::Fragment;
use self::rounds::Rounds;
use crate::geometry::{key, magnitude};
use crate::patch::Finish;
use crate::pipeline::TOLERANCE;
use crate::{Error, Operand, Options, Precision};

/// The tolerances that follow a failure at none, or at one as small as rounding, in multiples of what tidying takes for
/// nothing. Features that are just as large as one are well within a later one.
const WIDENINGS: [f64; 6] = [4.0, 16.0, 64.0, 256.0, 4096.0, 65536.0];

/// The same in single precision, where there is less room.
const SINGLE_WIDENINGS: [f64; 2] = [1.0, 4.0];

/// The most that a tolerance is widened to, as a share of the smallest operand.
const MOST_WIDENED: f64 = 0.01;

/// The factors on a larger tolerance that are tried after it. Each puts a feature of just that size clearly inside or
/// clearly outside, and the last leaves all to exact cutting.
const RETRIES: [f64; 4] = [4.0, 0.25, 0.0625, 0.0];

/// The outcome of [`arrange`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fragments {
    /// The cells, sorted by their operands. Space that is outside all operands is no cell.
    pub cells: Vec<Fragment>,
    /// The distance within which vertices, edges and faces were taken to be in contact. That is
    /// [`Options::tolerance`], unless it gave no valid cells.
    pub tolerance: f64,
}

/// The whole arrangement: every cell into which the operands divide the space inside them.
///
/// Each cell is connected, and valid as the result of [`boundary`](crate::boundary) is. All cells together conform: two
/// triangles are the same, or meet only in a whole edge or a corner.
///
/// With [`Precision::Single`] the operands must be the cells of an earlier call. Each then gives one cell, or none if
/// it is too thin.
///
/// ```
/// use mortice_arrangement::{DVec3, Mesh, Operand, Options, arrange};
///
/// let first = Operand::owning(Mesh::cuboid(DVec3::ZERO, DVec3::splat(2.0)))?;
/// let second = Operand::owning(Mesh::cuboid(DVec3::ONE, DVec3::splat(3.0)))?;
/// let cells = arrange(&[&first, &second], &Options::default())?.cells;
///
/// let found: Vec<_> = cells.iter().map(|cell| (&cell.operands[..], cell.boundary.mesh.volume().round())).collect();
/// assert_eq!(found, [(&[0][..], 7.0), (&[0, 1], 1.0), (&[1], 7.0)]);
/// # Ok::<(), mortice_arrangement::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] if a vertex does not fit the precision. If no tolerance gives valid cells, the error of the
/// first, such as [`Error::Rounding`].
pub fn arrange(operands: &[&Operand], options: &Options) -> Result<Fragments, Error> {
    let (precision, merging, asked) = (options.precision, options.merging, options.film_thickness());
    let positions = || operands.iter().flat_map(|operand| operand.mesh().positions());
    if let Some(&position) = positions().find(|&&position| !precision.round(position).is_finite()) {
        return Err(Error::OutOfRange { position });
    }
    let given = positions().map(|&position| key(precision.round(position))).collect();
    let (tolerance, widenings) = match precision {
        Precision::Double => (TOLERANCE, &WIDENINGS[..]),
        Precision::Single => (f32::EPSILON.into(), &SINGLE_WIDENINGS[..]),
    };
    let attempt = |least_length: f64| {
        tracing::debug!(tolerance = least_length, "dividing");
        let finish = Finish { merging, tolerance, least_length, precision, is_repair: false };
        Rounds::new(operands, &given, finish, asked)
            .checked_cells()
            .map(|cells| Fragments { cells, tolerance: least_length })
    };
    attempt(asked).or_else(|error| {
        let unit = tolerance * magnitude(&Bounds::of(positions().copied()));
        // A tolerance that a vast operand has forced up must not swallow a small one.
        let smallest = operands
            .iter()
            .filter(|it| !it.mesh().is_empty())
            .map(|it| it.bounds.size().length())
            .fold(f64::INFINITY, f64::min);
        let wider = widenings.iter().map(|factor| factor * unit).filter(|&length| length <= MOST_WIDENED * smallest);
        // One that is less than twice the tolerance that failed would meet the same features.
        let mut others: Vec<f64> = wider.clone().filter(|&length| length >= 2.0 * asked).collect();
        if others.is_empty() && asked > 0.0 {
            others.extend(RETRIES.map(|factor| factor * asked).into_iter().chain(wider));
        }
        others.into_iter().find_map(|length| attempt(length).ok()).ok_or(error)
    })
}
