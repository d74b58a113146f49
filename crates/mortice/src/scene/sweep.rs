//! The nodes that extrude or revolve a profile.

use std::f64::consts::TAU;

use glam::DVec2;
use mortice_io::ParseError;
use mortice_tree::Operation;

use super::json::{Located, length};
use super::tree::{Node, Primitive};
use crate::Profile;

// Inlined, this would swell each frame of the recursion.
#[inline(never)]
pub(super) fn read(kind: &str, body: &Located<'_>) -> Result<Node, ParseError> {
    if kind == "extrude" {
        let ([outline, height], [holes]) = body.fields_and(["profile", "height"], ["holes"])?;
        let height = length(&height)?;
        swept(outline, holes, |profile| Primitive::Extrusion { profile, height })
    } else {
        let ([outline], [degrees, holes]) = body.fields_and(["profile"], ["degrees", "holes"])?;
        let radians = degrees.map_or(Ok(TAU), |degrees| angle(&degrees))?;
        swept(outline, holes, |profile| Primitive::Revolution { profile, radians })
    }
}

/// Each hole is an operand of its own, so that it is cut with the rest of the tree, and its errors name it.
fn swept(
    outline: Located<'_>,
    holes: Option<Located<'_>>,
    sweep: impl Fn(Box<Profile>) -> Primitive,
) -> Result<Node, ParseError> {
    let leaf = |value: Located<'_>| Ok(Node::Primitive { shape: sweep(profile(&value)?.into()), key: value.path });
    let holes = holes.map_or(Ok(Vec::new()), |holes| holes.items())?;
    if holes.is_empty() {
        return leaf(outline);
    }
    let operands = std::iter::once(outline).chain(holes).map(leaf).collect::<Result<_, _>>()?;
    Ok(Node::Boolean(Operation::Difference, operands))
}

fn profile(value: &Located<'_>) -> Result<Profile, ParseError> {
    if value.is_object() {
        let ([radius], [at]) = value.fields(["circle"])?[0].fields_and(["radius"], ["at"])?;
        return Ok(Profile::circle(at.map_or(Ok(DVec2::ZERO), |at| point(&at))?, length(&radius)?));
    }
    let steps = value.items().map_err(|_| value.expected("a list of points and arcs, or a circle"))?;
    let (start, steps) = steps.split_first().ok_or_else(|| value.error("the profile has no points"))?;
    if start.is_object() {
        return Err(start.error("a profile begins with a point, such as [0, 0]"));
    }
    steps.iter().try_fold(Profile::new(point(start)?), |profile, step| {
        if !step.is_object() {
            return Ok(profile.line_to(point(step)?));
        }
        let [through, to] = step.fields(["arc"])?[0].fields(["through", "to"])?;
        Ok(profile.arc_to(point(&through)?, point(&to)?))
    })
}

fn point(value: &Located<'_>) -> Result<DVec2, ParseError> {
    value.array("numbers", Located::number).map(DVec2::from)
}

fn angle(value: &Located<'_>) -> Result<f64, ParseError> {
    match value.number()? {
        degrees if degrees > 0.0 && degrees <= 360.0 => Ok(degrees.to_radians()),
        degrees => Err(value.error(format!("the angle must be above 0 and at most 360, not {degrees}"))),
    }
}
