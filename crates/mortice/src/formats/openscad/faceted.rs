//! Meshes with the vertices and triangles that OpenSCAD gives its shapes.

use glam::{DMat2, DVec2, DVec3};
use mortice_mesh::Mesh;
use mortice_openscad::{LinearExtrusion, RotaryExtrusion, sin_cos_degrees};

use super::region::Cap;

/// OpenSCAD takes the diagonals of a quad as equal if they differ by less than this fraction of their sum.
const EQUAL_DIAGONALS: f64 = 5e-6;

pub(super) fn direction(degrees: f64) -> DVec2 {
    let (sin, cos) = sin_cos_degrees(degrees);
    DVec2::new(cos, sin)
}

/// The corners of a regular polygon, from the x axis on.
pub(super) fn circle(radius: f64, sides: usize) -> impl Iterator<Item = DVec2> {
    (0..sides).map(move |corner| radius * direction(360.0 * corner as f64 / sides as f64))
}

/// Each ring is in the middle of its band of latitude, so there is no vertex at a pole.
pub(super) fn sphere(radius: f64, sides: usize) -> Mesh {
    let count = sides.div_ceil(2);
    let ring = |ring: usize| radius * direction(90.0 * ((2 * ring + 1) as f64 - count as f64) / count as f64);
    lathed(&(0..count).map(|index| ring(index).into()).collect::<Vec<_>>(), sides)
}

/// The solid through regular polygons of these radii and rising heights.
pub(super) fn lathed(rings: &[(f64, f64)], sides: usize) -> Mesh {
    let count = sides as u32;
    let cap = Cap {
        corners: circle(1.0, sides).collect(),
        sides: (0..count).map(|from| ([from, (from + 1) % count], false)).collect(),
        triangles: strip(count),
    };
    swept(&cap, rings.len() - 1, |ring, corner| (rings[ring].0 * corner).extend(rings[ring].1), |_, _, _| true)
}

/// Triangles of a convex polygon, by cutting off every other corner. Unlike a fan, few of them are long.
fn strip(count: u32) -> Vec<[u32; 3]> {
    let strides = std::iter::successors(Some(1), |stride| Some(2 * stride)).take_while(|stride| 2 * stride < count);
    let ears = |stride: u32| {
        let starts = (0..count - stride).step_by(2 * stride as usize);
        starts.map(move |from| [from, from + stride, if from + 2 * stride < count { from + 2 * stride } else { 0 }])
    };
    strides.flat_map(ears).collect()
}

/// What an extrusion does to its shape at this fraction of its height.
pub(super) fn layer(extrusion: &LinearExtrusion, fraction: f64) -> DMat2 {
    let turn = direction(-extrusion.twist * fraction);
    let scale = if fraction == 1.0 { extrusion.scale } else { DVec2::ONE + (extrusion.scale - 1.0) * fraction };
    DMat2::from_cols(scale * turn, scale * turn.perp())
}

/// An upright extrusion from z = 0.
pub(super) fn extruded(cap: &Cap, extrusion: &LinearExtrusion, slices: usize) -> Mesh {
    let fraction = |level: usize| level as f64 / slices as f64;
    let layers: Vec<DMat2> = (0..=slices).map(|level| layer(extrusion, fraction(level))).collect();
    let rises_forwards = |slice: usize, [from, to]: [DVec2; 2], is_hole: bool| {
        let (below, above) = (layers[slice], layers[slice + 1]);
        let (forwards, backwards) = ((below * from).distance(above * to), (below * to).distance(above * from));
        let is_shorter = match (forwards - backwards).abs() <= EQUAL_DIAGONALS * (forwards + backwards) {
            true => is_hole != (extrusion.twist > 0.0),
            false => forwards < backwards,
        };
        // Below a ridge the shorter diagonal would leave a flap with no thickness.
        is_shorter != (slice + 1 == slices && extrusion.scale.min_element() == 0.0)
    };
    swept(
        cap,
        slices,
        |level, corner| (layers[level] * corner).extend(extrusion.rise.z * fraction(level)),
        rises_forwards,
    )
}

/// A rotary extrusion of a cap that is on one side of the axis.
pub(super) fn revolved(cap: &Cap, extrusion: &RotaryExtrusion, steps: usize) -> Mesh {
    let is_whole = extrusion.angle == 360.0;
    let step = |step: usize| if is_whole { step % steps } else { step } as f64 / steps as f64;
    let spokes: Vec<DVec2> = (0..=steps).map(|at| direction(extrusion.start + extrusion.angle * step(at))).collect();
    let open = Cap { corners: cap.corners.clone(), sides: cap.sides.clone(), triangles: Vec::new() };
    let place = |step: usize, corner: DVec2| (corner.x * spokes[step]).extend(corner.y);
    let mut mesh = swept(if is_whole { &open } else { cap }, steps, place, |_, _, _| true);
    // A counter-clockwise turn moves a cap at x > 0 against its normal.
    if (extrusion.angle > 0.0) == cap.corners.iter().any(|corner| corner.x > 0.0) {
        mesh.flip();
    }
    mesh
}

/// Joins copies of a cap. `rises_forwards` says whether a quad is cut from the start of its side to the next copy's end.
fn swept(
    cap: &Cap,
    steps: usize,
    place: impl Fn(usize, DVec2) -> DVec3,
    rises_forwards: impl Fn(usize, [DVec2; 2], bool) -> bool,
) -> Mesh {
    let (count, place) = (cap.corners.len() as u32, &place);
    // Adding zero turns -0 into 0.
    let positions = (0..=steps).flat_map(|step| cap.corners.iter().map(move |&corner| place(step, corner) + 0.0));
    let mut triangles: Vec<[u32; 3]> = cap.triangles.iter().map(|&[a, b, c]| [a, c, b]).collect();
    triangles.extend(cap.triangles.iter().map(|triangle| triangle.map(|corner| corner + steps as u32 * count)));
    for step in 0..steps {
        for &(side, is_hole) in &cap.sides {
            let [a, b] = side.map(|end| end + step as u32 * count);
            triangles.extend(match rises_forwards(step, side.map(|end| cap.corners[end as usize]), is_hole) {
                true => [[a, b, b + count], [a, b + count, a + count]],
                false => [[a, b, a + count], [b, b + count, a + count]],
            });
        }
    }
    // At an apex or on an axis, vertices fall together.
    let (positions, mut triangles) = Mesh::new(positions.collect(), triangles).welded().into_arrays();
    triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    Mesh::compact(&positions, triangles)
}
