//! The nearest points of two triangles.

use glam::DVec3;

pub(super) type Triangle = [DVec3; 3];

/// A point of each, as near as any two. They are on two sides, or one is a corner or where a side crosses the other.
pub(super) fn nearest(first: Triangle, second: Triangle) -> [DVec3; 2] {
    let across = sides(first).into_iter().flat_map(|side| sides(second).map(|other| between_segments(side, other)));
    let backwards = over_face(second, first).map(|[from, to]| [to, from]);
    let all = across.chain(over_face(first, second)).chain(backwards);
    all.min_by(|a, b| a[0].distance_squared(a[1]).total_cmp(&b[0].distance_squared(b[1]))).expect("there are sides")
}

/// The unit normal, or zero. That of a sliver is still square to its longest side, so its plane holds its corners.
pub(super) fn normal(triangle @ [a, b, c]: Triangle) -> DVec3 {
    let longer = |p: DVec3, q: DVec3| if p.length_squared() > q.length_squared() { p } else { q };
    let longest = sides(triangle).map(|[from, to]| to - from).into_iter().fold(DVec3::ZERO, longer);
    (b - a).cross(c - a).reject_from(longest).normalize_or_zero()
}

fn sides([a, b, c]: Triangle) -> [[DVec3; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The corners of `triangle`, and the points where its sides cross the plane of `face`, with their feet within that.
fn over_face(triangle: Triangle, face: Triangle) -> impl Iterator<Item = [DVec3; 2]> {
    let normal = normal(face);
    let height = move |point: DVec3| normal.dot(point - face[0]);
    let crossings = sides(triangle).into_iter().filter_map(move |[from, to]| {
        let (start, end) = (height(from), height(to));
        ((start < 0.0) != (end < 0.0)).then(|| from.lerp(to, start / (start - end)))
    });
    let is_over =
        move |point: &DVec3| sides(face).iter().all(|[from, to]| (to - from).cross(point - from).dot(normal) > 0.0);
    triangle.into_iter().chain(crossings).filter(is_over).map(move |point| [point, point - height(point) * normal])
}

fn between_segments(first @ [a, b]: [DVec3; 2], second @ [c, d]: [DVec3; 2]) -> [DVec3; 2] {
    // Cross products lose half as many digits between nearly parallel lines as the usual dot products do.
    let across = (b - a).cross(d - c);
    let on_first = along(first, (c - a).cross(d - c).dot(across) / across.length_squared());
    let on_second = foot(second, on_first);
    [foot(first, on_second), on_second]
}

fn foot(segment @ [from, to]: [DVec3; 2], point: DVec3) -> DVec3 {
    along(segment, (point - from).dot(to - from) / from.distance_squared(to))
}

/// The point of a segment nearest to this `fraction` of it. Where that is 0 / 0, any point will do.
fn along([from, to]: [DVec3; 2], fraction: f64) -> DVec3 {
    if fraction > 0.0 { from.lerp(to, fraction.min(1.0)) } else { from }
}
