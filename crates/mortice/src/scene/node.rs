//! The nodes of a scene file.

use super::tree::{Node, Primitive};

use glam::DVec2;
use mortice_io::ParseError;
use mortice_tree::Operation;

use super::json::{Json, Located, length};
use super::placement::{self, Placement};
use super::sweep;
use crate::{Error, Options, Solid};

const KINDS: [&str; 21] = [
    "file",
    "box",
    "sphere",
    "cylinder",
    "cone",
    "torus",
    "prism",
    "extrude",
    "revolve",
    "translate",
    "rotate",
    "scale",
    "mirror",
    "transform",
    "linear_pattern",
    "grid_pattern",
    "circular_pattern",
    "union",
    "intersection",
    "difference",
    "xor",
];

impl Primitive {
    pub fn build(&self) -> Result<Solid, Error> {
        match *self {
            Self::Box { size } => Solid::cuboid(size),
            Self::Sphere { radius } => Solid::sphere(radius),
            Self::Cylinder { radius, height } => Solid::cylinder(radius, height),
            Self::Cone { bottom_radius, top_radius, height } => Solid::cone(bottom_radius, top_radius, height),
            Self::Torus { major_radius, minor_radius } => Solid::torus(major_radius, minor_radius),
            Self::Prism { ref polygon, height } => Solid::prism(polygon, height),
            Self::Extrusion { ref profile, height } => profile.extrude(height, &Options::new()),
            Self::Revolution { ref profile, radians } => profile.revolve(radians, &Options::new()),
            Self::Built(ref solid) => Ok(Solid::clone(solid)),
        }
    }
}

impl Node {
    pub fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        Self::read(&Located::root(&Json::parse(bytes)?))
    }

    fn read(node: &Located<'_>) -> Result<Self, ParseError> {
        if node.fields(["surface"]).is_ok() {
            return Err(node.error("a bare surface is no solid: only `section` takes one, as the root of a scene"));
        }
        let entries = node.entries(&KINDS)?;
        let [(kind, body)] = entries.as_slice() else {
            return Err(node.error(format!("a node has one key, but this has {}", entries.len())));
        };
        let operation = match *kind {
            "union" => Operation::Union,
            "intersection" => Operation::Intersection,
            "difference" => Operation::Difference,
            "xor" => Operation::Xor,
            "translate" | "rotate" | "scale" | "mirror" | "transform" | "linear_pattern" | "grid_pattern"
            | "circular_pattern" => {
                let parts = placement::read(kind, body)?;
                return Self::read(&parts.1).map(|operand| operand.placed(parts.0));
            }
            "extrude" | "revolve" => return sweep::read(kind, body),
            "file" => return Ok(Self::File { name: body.text()?.into(), key: body.path.clone() }),
            _ => return Ok(Self::Primitive { shape: primitive(kind, body)?, key: body.path.clone() }),
        };
        let mut children = Vec::new();
        for child in body.items()? {
            children.push(Self::read(&child)?);
        }
        if children.is_empty() {
            return Err(body.error("an operation needs at least one operand"));
        }
        Ok(Self::Boolean(operation, children))
    }

    fn placed(self, placement: Placement) -> Self {
        match placement {
            Placement::Map(map) => Self::Transform(Box::new((map, self))),
            Placement::Pattern(pattern) if pattern.count() == 1 => self,
            Placement::Pattern(pattern) => Self::Pattern(Box::new((pattern, self))),
        }
    }
}

// Inlined, this would swell each frame of the recursion.
#[inline(never)]
fn primitive(kind: &str, body: &Located<'_>) -> Result<Primitive, ParseError> {
    Ok(match kind {
        "box" => Primitive::Box { size: body.fields(["size"])?[0].array("numbers", length)?.into() },
        "sphere" => Primitive::Sphere { radius: length(&body.fields(["radius"])?[0])? },
        "cylinder" => {
            let [radius, height] = body.fields(["radius", "height"])?;
            Primitive::Cylinder { radius: length(&radius)?, height: length(&height)? }
        }
        "cone" => {
            let [bottom, top, height] = body.fields(["bottom_radius", "top_radius", "height"])?;
            let bottom_radius = if bottom.number()? == 0.0 { 0.0 } else { length(&bottom)? };
            let top_radius = if top.number()? == 0.0 && bottom_radius > 0.0 { 0.0 } else { length(&top)? };
            Primitive::Cone { bottom_radius, top_radius, height: length(&height)? }
        }
        "torus" => {
            let [major, minor] = body.fields(["major_radius", "minor_radius"])?;
            let (major_radius, minor_radius) = (length(&major)?, length(&minor)?);
            if minor_radius >= major_radius {
                return Err(minor.error("it must be less than `major_radius`"));
            }
            Primitive::Torus { major_radius, minor_radius }
        }
        _ => {
            let [polygon, height] = body.fields(["polygon", "height"])?;
            let corners =
                polygon.items()?.into_iter().map(|corner| corner.array("numbers", Located::number).map(DVec2::from));
            Primitive::Prism { polygon: corners.collect::<Result<_, _>>()?, height: length(&height)? }
        }
    })
}
