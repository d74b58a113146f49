//! Complex entities that could have been simple ones.
//!
//! A type with a single line of supertypes may still be written a part for each, as `(CIRCLE(5.)CONIC(#6)…)`.

use super::attributes::value_length;

/// Types, and the supertypes between each and `REPRESENTATION_ITEM` that have attributes, the most general first.
/// A subtype comes before its supertype.
const LINES: [(&[&str], &[&str]); 9] = [
    (&["CIRCLE", "ELLIPSE", "HYPERBOLA", "PARABOLA"], &["CONIC"]),
    (&["DEGENERATE_TOROIDAL_SURFACE"], &["ELEMENTARY_SURFACE", "TOROIDAL_SURFACE"]),
    (
        &["PLANE", "CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "SPHERICAL_SURFACE", "TOROIDAL_SURFACE"],
        &["ELEMENTARY_SURFACE"],
    ),
    (&["SURFACE_OF_LINEAR_EXTRUSION", "SURFACE_OF_REVOLUTION"], &["SWEPT_SURFACE"]),
    (&["AXIS1_PLACEMENT", "AXIS2_PLACEMENT_2D", "AXIS2_PLACEMENT_3D"], &["PLACEMENT"]),
    (&["EDGE_CURVE"], &["EDGE"]),
    (&["ADVANCED_FACE"], &["FACE", "FACE_SURFACE"]),
    (&["LINE", "POLYLINE", "TRIMMED_CURVE", "COMPOSITE_CURVE", "OFFSET_CURVE_3D", "CURVE_REPLICA"], &[]),
    (&["OFFSET_SURFACE", "RECTANGULAR_TRIMMED_SURFACE", "CURVE_BOUNDED_SURFACE", "SURFACE_REPLICA"], &[]),
];

/// The compact text of a complex entity as that of a simple one, which is shorter, if it is of such a type.
pub(super) fn simplified(text: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut parts) = (text.strip_prefix(b"(")?, Vec::new());
    while let Some(open) = rest.iter().position(|&byte| byte == b'(') {
        let (name, list) = rest.split_at(open);
        // Rational splines have to be complex, and are most of a file.
        if name.starts_with(b"B_SPLINE") {
            return None;
        }
        let length = value_length(list);
        parts.push((name.strip_prefix(b",").unwrap_or(name), list.get(1..length - 1)?));
        rest = &list[length..];
    }
    let part = |name: &str| parts.iter().find(|part| part.0 == name.as_bytes()).map(|part| part.1);
    let (kind, between) =
        LINES.iter().find_map(|(kinds, between)| Some((kinds.iter().find(|kind| part(kind).is_some())?, between)))?;
    let line = ["REPRESENTATION_ITEM"].iter().chain(*between).chain([kind]);
    let mut lists = line.map(|name| part(name)).collect::<Option<Vec<_>>>()?;
    lists.retain(|list| !list.is_empty());
    Some([kind.as_bytes(), b"(", &lists.join(&b','), b")"].concat())
}
