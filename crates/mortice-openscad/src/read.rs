//! Gives statements their meaning.

use glam::{DAffine3, DMat4, DVec2, DVec3};

use crate::arguments::{Arguments, list, number, vector};
use crate::lexer::Token;
use crate::syntax::{Statement, Value};
use crate::{Kind, LinearExtrusion, Model, Node, ParseError, RotaryExtrusion, error, rotation};

/// Gives `None` for a node that OpenSCAD renders as nothing.
type Reader = fn(&Arguments<'_>) -> Result<Option<Kind>, ParseError>;

/// A node's name, its parameters by position, those only by name, and its reader.
type Signature = (&'static str, &'static [&'static str], &'static [&'static str], Reader);

const OPERATIONS: &[Signature] = &[
    ("group", &[], &[], |_| Ok(Some(Kind::Union))),
    ("union", &[], &[], |_| Ok(Some(Kind::Union))),
    ("render", &["convexity"], &[], |_| Ok(Some(Kind::Union))),
    ("intersection", &[], &[], |_| Ok(Some(Kind::Intersection))),
    ("difference", &[], &[], |_| Ok(Some(Kind::Difference))),
    ("hull", &[], &[], |_| Ok(Some(Kind::Hull))),
    ("multmatrix", &["m"], &[], transform),
    ("color", &["c", "alpha"], &[], colour),
    ("linear_extrude", &["height"], &["v", "center", "twist", "slices", "segments", "scale"], linear_extrusion),
    ("rotate_extrude", &[], &["angle", "start"], rotary_extrusion),
];

const SHAPES: &[Signature] = &[
    ("cube", &["size", "center"], &[], cube),
    ("sphere", &["r"], &["d"], sphere),
    ("cylinder", &["h", "r1", "r2", "center"], &["r", "d", "d1", "d2"], cylinder),
    ("polyhedron", &["points", "faces", "convexity"], &["triangles"], polyhedron),
    ("square", &["size", "center"], &[], square),
    ("circle", &["r"], &["d"], circle),
    ("polygon", &["points", "paths", "convexity"], &[], polygon),
    // All but `file` and `center` are for drawings, yet are written for meshes too.
    ("import", &["file"], &["center", "layer", "id", "origin", "scale", "dpi", "timestamp"], import),
];

pub(crate) fn model(file: &Statement<'_>) -> Result<Model, ParseError> {
    let mut warnings = Vec::new();
    Ok(Model { root: node(marked_root(file).unwrap_or(file), &mut warnings)?, warnings })
}

fn marked_root<'a>(statement: &'a Statement<'a>) -> Option<&'a Statement<'a>> {
    match statement {
        Statement { is_disabled: true, .. } => None,
        Statement { is_root: true, .. } => Some(statement),
        Statement { children, .. } => children.iter().find_map(marked_root),
    }
}

fn node(statement: &Statement<'_>, warnings: &mut Vec<String>) -> Result<Node, ParseError> {
    let (mut parent, is_empty) = childless(statement, warnings)?;
    for child in statement.children.iter().filter(|child| !(is_empty || child.is_background || child.is_disabled)) {
        parent.children.push(node(child, warnings)?);
    }
    Ok(parent)
}

/// The node, and whether it is empty whatever its children are. Inlined, this would swell each frame of the recursion.
#[inline(never)]
fn childless(statement: &Statement<'_>, warnings: &mut Vec<String>) -> Result<(Node, bool), ParseError> {
    let line = statement.line;
    let Some(&(name, positional, named, read)) = OPERATIONS.iter().chain(SHAPES).find(|node| node.0 == statement.name)
    else {
        return Err(error(line, format!("the node {} is not supported", Token::Name(statement.name))));
    };
    let arguments = Arguments::new(statement, positional, named)?;
    let is_shaping = |name: &Option<&str>| !name.is_some_and(|name| name.starts_with('$'));
    let is_finite =
        name == "color" || statement.arguments.iter().all(|(name, value)| !is_shaping(name) || is_finite(value));
    if !is_finite {
        warnings.push(format!("line {line}: `{name}` has a number that is not finite; left it out"));
    }
    let kind = if is_finite { read(&arguments)? } else { None };
    if !statement.children.is_empty() && SHAPES.iter().any(|shape| shape.0 == name) {
        return Err(arguments.error("it takes no children; is a `;` missing?"));
    }
    let is_empty = kind.is_none();
    Ok((Node { name, line, kind: kind.unwrap_or(Kind::Union), children: Vec::new() }, is_empty))
}

fn is_finite(value: &Value<'_>) -> bool {
    match value {
        Value::Number(number) => number.is_finite(),
        Value::List(items) => items.iter().all(is_finite),
        _ => true,
    }
}

fn transform(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let matrix = |value: &Value<'_>| match *list(value, vector::<4>)? {
        // OpenSCAD reads only the corner of the last row.
        [x, y, z] | [x, y, z, [.., 1.0]] => {
            Some(DMat4::from_cols_array_2d(&[x, y, z, [0.0, 0.0, 0.0, 1.0]]).transpose())
        }
        _ => None,
    };
    let expected = "three rows of four numbers within ±1e39, and perhaps a fourth that ends in 1";
    let map = DAffine3::from_mat4(arguments.get("m", expected, matrix)?.unwrap_or(DMat4::IDENTITY));
    Ok(Some(Kind::Transform(DAffine3 { matrix3: rotation::snapped(map.matrix3), ..map })))
}

fn colour(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let channel = |value: &Value<'_>| matches!(value, Value::Number(_)).then(|| number(value).unwrap_or(-1.0));
    let channels = |value: &Value<'_>| match *list(value, channel)? {
        [red, green, blue] => Some([red, green, blue, 1.0]),
        ref four => four.try_into().ok(),
    };
    Ok(Some(match arguments.get("c", "three or four numbers", channels)? {
        // A colour that OpenSCAD did not know is written with negative channels.
        Some([red, green, blue, opacity]) if red.min(green).min(blue) >= 0.0 => {
            Kind::Colour([red, green, blue, arguments.number("alpha")?.unwrap_or(opacity)])
        }
        _ => Kind::Union,
    }))
}

fn linear_extrusion(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let direction = arguments.get("v", "three numbers within ±1e39", vector::<3>)?.map(DVec3::from);
    let rise = match (arguments.number("height")?, direction) {
        (Some(height), Some(direction)) => height * direction.normalize_or_zero(),
        // OpenSCAD's default height.
        (height, direction) => direction.unwrap_or(height.unwrap_or(100.0) * DVec3::Z),
    };
    let twist = arguments.number("twist")?.unwrap_or(0.0);
    let scale = DVec2::from(arguments.factors("scale")?).max(DVec2::ZERO);
    if arguments.number("segments")?.is_some_and(|segments| segments > 0.0) && (twist != 0.0 || scale.x != scale.y) {
        return Err(arguments.error("the argument `segments` is not supported"));
    }
    let slices = arguments.number("slices")?.map(|slices| slices as usize).filter(|&slices| slices > 0);
    let (is_centred, resolution) = (arguments.flag("center")?, arguments.resolution()?);
    Ok((rise.z > 0.0).then_some(Kind::LinearExtrusion(LinearExtrusion {
        rise,
        is_centred,
        twist,
        scale,
        slices,
        resolution,
    })))
}

fn rotary_extrusion(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let angle = arguments.number("angle")?.filter(|angle| angle.abs() < 360.0).unwrap_or(360.0);
    // A whole turn starts on the negative x axis, which shows if it has an odd number of sides.
    let start = arguments.number("start")?.unwrap_or(if angle == 360.0 { 180.0 } else { 0.0 });
    let resolution = arguments.resolution()?;
    Ok((angle != 0.0).then_some(Kind::RotaryExtrusion(RotaryExtrusion { start, angle, resolution })))
}

fn cube(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let size = DVec3::from(arguments.factors("size")?);
    let corner = if arguments.flag("center")? { -0.5 * size } else { DVec3::ZERO };
    Ok((size.min_element() > 0.0).then_some(Kind::Cube { corner, size }))
}

fn sphere(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let (radius, resolution) = (arguments.radius("r", "d")?.unwrap_or(1.0), arguments.resolution()?);
    Ok((radius > 0.0).then_some(Kind::Sphere { radius, resolution }))
}

fn cylinder(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let (height, radius) = (arguments.number("h")?.unwrap_or(1.0), arguments.radius("r", "d")?.unwrap_or(1.0));
    let radii = [arguments.radius("r1", "d1")?, arguments.radius("r2", "d2")?].map(|own| own.unwrap_or(radius));
    let (bottom, resolution) = (if arguments.flag("center")? { -0.5 * height } else { 0.0 }, arguments.resolution()?);
    let has_volume = height > 0.0 && radii[0].min(radii[1]) >= 0.0 && radii != [0.0; 2];
    Ok(has_volume.then_some(Kind::Cylinder { bottom, height, radii, resolution }))
}

fn polyhedron(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let points: Vec<DVec3> = arguments.points()?.into_iter().map(DVec3::from_array).collect();
    let faces = arguments.indices("faces", points.len())?.or(arguments.indices("triangles", points.len())?);
    Ok(faces.map(|faces| Kind::Polyhedron { points, faces }))
}

fn square(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let (size, shift) = (DVec2::from(arguments.factors("size")?), if arguments.flag("center")? { 0.5 } else { 0.0 });
    let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| (corner - shift) * size);
    Ok((size.min_element() > 0.0).then(|| Kind::Polygon { outlines: vec![corners.into()] }))
}

fn circle(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let (radius, resolution) = (arguments.radius("r", "d")?.unwrap_or(1.0), arguments.resolution()?);
    Ok((radius > 0.0).then_some(Kind::Circle { radius, resolution }))
}

fn polygon(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let points: Vec<DVec2> = arguments.points()?.into_iter().map(DVec2::from_array).collect();
    let outlines = match arguments.indices("paths", points.len())?.filter(|paths| !paths.is_empty()) {
        Some(paths) => paths.iter().map(|path| path.iter().map(|&index| points[index as usize]).collect()).collect(),
        None if points.len() < 3 => return Ok(None),
        None => vec![points],
    };
    Ok(Some(Kind::Polygon { outlines }))
}

fn import(arguments: &Arguments<'_>) -> Result<Option<Kind>, ParseError> {
    let file = arguments.text("file")?.filter(|file| !file.is_empty());
    let file = file.ok_or_else(|| arguments.error("it names no file"))?;
    Ok(Some(Kind::Import { file, is_centred: arguments.flag("center")? }))
}
