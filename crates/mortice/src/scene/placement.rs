//! The nodes that move their operand, or repeat it.

use glam::{DAffine3, DMat4, DVec3};
use mortice_io::ParseError;

use super::MAX_NODES;
use super::json::Located;
use crate::operations::motion::require_invertible;
use crate::operations::motion::{direction, reflection, turn};

const WHOLE_TURN: f64 = 360.0;

pub(super) enum Placement {
    Map(DAffine3),
    Pattern(Pattern),
}

/// Where the copies of a node go. The first stays where the node is, and a node with no other has no pattern.
pub(crate) struct Pattern {
    layout: Layout,
    /// The path of its `count`.
    pub key: String,
}

enum Layout {
    /// A linear pattern is a grid of one row.
    Grid {
        counts: [usize; 3],
        steps: [DVec3; 3],
    },
    Circle {
        count: usize,
        axis: DVec3,
        about: DVec3,
        degrees: f64,
    },
}

impl Pattern {
    pub fn count(&self) -> usize {
        match self.layout {
            Layout::Grid { counts, .. } => counts.into_iter().fold(1, usize::saturating_mul),
            Layout::Circle { count, .. } => count,
        }
    }

    /// The map of one copy. Each is computed afresh, so that rounding does not add up along the pattern.
    pub fn map(&self, copy: usize) -> DAffine3 {
        match self.layout {
            Layout::Grid { counts: [columns, rows, _], steps } => {
                let indices = [copy % columns, copy / columns % rows, copy / columns / rows];
                DAffine3::from_translation(indices.iter().zip(steps).map(|(&index, step)| index as f64 * step).sum())
            }
            Layout::Circle { count, axis, about, degrees } => {
                // In a whole turn, a copy at the end would lie on the first.
                let gaps = if degrees.abs() == WHOLE_TURN { count } else { count - 1 };
                fixing(about, rotation(axis, degrees * copy as f64 / gaps as f64))
            }
        }
    }
}

/// What a node of this kind does, and the operand that it does it to.
// Inlined or unboxed, this would swell each frame of the recursion.
#[inline(never)]
pub(super) fn read<'a>(kind: &str, body: &Located<'a>) -> Result<Box<(Placement, Located<'a>)>, ParseError> {
    let pattern = |layout, count: Located<'_>| Placement::Pattern(Pattern { layout, key: count.path });
    Ok(Box::new(match kind {
        "transform" => {
            let [rows, of] = body.fields(["matrix", "of"])?;
            (Placement::Map(matrix(&rows)?), of)
        }
        "translate" => {
            let [by, of] = body.fields(["by", "of"])?;
            (Placement::Map(DAffine3::from_translation(vector(&by)?)), of)
        }
        "rotate" => {
            let ([axis, degrees, of], [about]) = body.fields_and(["axis", "degrees", "of"], ["about"])?;
            let map = rotation(unit("axis", &axis)?, degrees.number()?);
            (Placement::Map(fixing(point(about)?, map)), of)
        }
        "scale" => {
            let ([by, of], [about]) = body.fields_and(["by", "of"], ["about"])?;
            (Placement::Map(fixing(point(about)?, scale(&by)?)), of)
        }
        "mirror" => {
            let ([normal, of], [about]) = body.fields_and(["normal", "of"], ["about"])?;
            (Placement::Map(fixing(point(about)?, reflection(unit("normal", &normal)?))), of)
        }
        "linear_pattern" => {
            let [count, step, of] = body.fields(["count", "step", "of"])?;
            (pattern(grid([copies(&count)?, 1, 1], [vector(&step)?, DVec3::ZERO, DVec3::ZERO], &step)?, count), of)
        }
        "grid_pattern" => {
            let [count, step, of] = body.fields(["count", "step", "of"])?;
            let (counts, pitch) = match count.list_length() {
                Some(3) => (count.array("counts", copies)?, vector(&step)?),
                _ => {
                    let [columns, rows] = count.array("or 3 counts", copies)?;
                    let [x, y] = step.array("numbers", Located::number)?;
                    ([columns, rows, 1], DVec3::new(x, y, 0.0))
                }
            };
            (pattern(grid(counts, DVec3::AXES.map(|axis| pitch * axis), &step)?, count), of)
        }
        _ => {
            let ([count, of], [axis, about, degrees]) =
                body.fields_and(["count", "of"], ["axis", "about", "degrees"])?;
            let layout = Layout::Circle {
                count: copies(&count)?,
                axis: axis.map_or(Ok(DVec3::Z), |axis| unit("axis", &axis))?,
                about: point(about)?,
                degrees: degrees.map_or(Ok(WHOLE_TURN), |degrees| span(&degrees))?,
            };
            (pattern(layout, count), of)
        }
    }))
}

fn matrix(rows: &Located<'_>) -> Result<DAffine3, ParseError> {
    const AFFINE: [f64; 4] = [0.0, 0.0, 0.0, 1.0];
    let row = |row: &Located<'_>| row.array("numbers", Located::number);
    let [x, y, z, last] = match rows.list_length() {
        Some(4) => rows.array("rows", row)?,
        _ => rows.array("or 4 rows", row).map(|[x, y, z]| [x, y, z, AFFINE])?,
    };
    if last != AFFINE {
        let is_transposed = [x[3], y[3], z[3], last[3]] == AFFINE;
        let why = if is_transposed { "a translation goes in the last column" } else { "the map must be affine" };
        return Err(rows.error(format!("the fourth row must be [0, 0, 0, 1]: {why}")));
    }
    let map = DAffine3::from_mat4(DMat4::from_cols_array_2d(&[x, y, z, last]).transpose());
    require_invertible(&map).map(|()| map).map_err(|cause| rows.error(cause))
}

fn scale(by: &Located<'_>) -> Result<DAffine3, ParseError> {
    let factors = if by.list_length().is_some() { vector(by)? } else { DVec3::splat(by.number()?) };
    let map = DAffine3::from_scale(factors);
    require_invertible(&map).map(|()| map).map_err(|_| by.error("a factor of 0 would flatten the solid"))
}

fn rotation(axis: DVec3, degrees: f64) -> DAffine3 {
    // The remainder is exact in degrees, which it would not be in radians.
    turn(axis, (degrees % WHOLE_TURN).to_radians())
}

/// The same linear map, around another point than the origin.
fn fixing(point: DVec3, map: DAffine3) -> DAffine3 {
    DAffine3 { translation: point - map.transform_vector3(point), ..map }
}

fn grid(counts: [usize; 3], steps: [DVec3; 3], step: &Located<'_>) -> Result<Layout, ParseError> {
    if counts.iter().zip(steps).any(|(&count, step)| count > 1 && step == DVec3::ZERO) {
        return Err(step.error("with a step of 0 the copies would lie on each other"));
    }
    Ok(Layout::Grid { counts, steps })
}

fn copies(value: &Located<'_>) -> Result<usize, ParseError> {
    match value.number()? {
        count if count < 1.0 || count.fract() != 0.0 => {
            Err(value.error(format!("a count must be a positive whole number, not {count}")))
        }
        count if count > MAX_NODES as f64 => Err(value.error(too_many_copies())),
        count => Ok(count as usize),
    }
}

pub(super) fn too_many_copies() -> String {
    format!("with so many copies the scene has more than {MAX_NODES} nodes")
}

fn span(value: &Located<'_>) -> Result<f64, ParseError> {
    match value.number()? {
        degrees if degrees != 0.0 && degrees.abs() <= WHOLE_TURN => Ok(degrees),
        degrees => Err(value.error(format!("a pattern spans up to ±360 degrees, and more than none, not {degrees}"))),
    }
}

fn vector(value: &Located<'_>) -> Result<DVec3, ParseError> {
    value.array("numbers", Located::number).map(DVec3::from)
}

fn point(about: Option<Located<'_>>) -> Result<DVec3, ParseError> {
    about.map_or(Ok(DVec3::ZERO), |about| vector(&about))
}

/// A direction, as a vector of any length or as the name of an axis.
fn unit(name: &str, value: &Located<'_>) -> Result<DVec3, ParseError> {
    match value.text().map(|text| text.trim().to_ascii_lowercase()).as_deref() {
        Ok("x") => Ok(DVec3::X),
        Ok("y") => Ok(DVec3::Y),
        Ok("z") => Ok(DVec3::Z),
        _ if value.list_length().is_none() => Err(value.expected(r#""x", "y", "z" or a list of 3 numbers"#)),
        _ => direction(name, vector(value)?).map_err(|error| value.error(error.to_string())),
    }
}
