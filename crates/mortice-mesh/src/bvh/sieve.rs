//! Sifting pairs of triangles in vector lanes, so that few are left for the exact test.

use fearless_simd::{Simd, dispatch, f64x8, prelude::*};

use crate::{Mesh, vector_level};

const LANES: usize = 8;

/// A projection takes one rounding of each difference and three more in the sum. Two are compared.
const PROJECTION_ERROR: f64 = 8.0 * f64::EPSILON;

/// Covers underflow.
const TINY: f64 = 1e-290;

type Vector<S> = [f64x8<S>; 3];

/// Removes pairs, of a triangle of each mesh, that are surely apart even if each coordinate moves by up to `slack`.
/// A few such may stay.
pub(crate) fn sift(meshes: [&Mesh; 2], slack: f64, pairs: &mut Vec<[u32; 2]>) {
    dispatch!(vector_level(), simd => {
        for side in 0..2 {
            sift_by_one_side(simd, meshes, side, slack, pairs);
        }
    });
}

#[inline(always)]
fn sift_by_one_side<S: Simd>(simd: S, meshes: [&Mesh; 2], side: usize, slack: f64, pairs: &mut Vec<[u32; 2]>) {
    let (mut kept, mut corners) = (0, [[[0.0; LANES]; 3]; 5]);
    for start in (0..pairs.len()).step_by(LANES) {
        let count = LANES.min(pairs.len() - start);
        for (lane, pair) in pairs[start..start + count].iter().enumerate() {
            let [a, b, c] = meshes[side].corners(pair[side] as usize);
            let [p, q, r] = meshes[1 - side].corners(pair[1 - side] as usize);
            for (slot, corner) in corners.iter_mut().zip([b - a, c - a, p - a, q - a, r - a]) {
                (slot[0][lane], slot[1][lane], slot[2][lane]) = (corner.x, corner.y, corner.z);
            }
        }
        let apart = are_apart(simd, &corners, slack);
        for lane in 0..count {
            pairs[kept] = pairs[start + lane];
            kept += usize::from(apart >> lane & 1 == 0);
        }
    }
    pairs.truncate(kept);
}

/// The lanes in which the normal or an edge's outward direction parts the triangle `0 b c` from `p q r`.
///
/// Any direction that parts them proves them apart, so the directions need not be accurate.
#[inline(always)]
fn are_apart<S: Simd>(simd: S, corners: &[[[f64; LANES]; 3]; 5], slack: f64) -> u64 {
    let zero = f64x8::splat(simd, 0.0);
    let (mut points, mut extent) = ([[zero; 3]; 5], zero);
    for (point, corner) in points.iter_mut().zip(corners) {
        for axis in 0..3 {
            point[axis] = f64x8::from_slice(simd, &corner[axis]);
            extent = extent.max(point[axis].abs());
        }
    }
    let [b, c, p, q, r] = points;
    // Each triangle may move by the slack, and a third is to spare.
    let (normal, doubt) = (cross(b, c), extent * PROJECTION_ERROR + 3.0 * slack);
    let mut apart = 0;
    for direction in
        [normal, cross(b, normal), cross(normal, c), cross([c[0] - b[0], c[1] - b[1], c[2] - b[2]], normal)]
    {
        let margin = (direction[0].abs() + direction[1].abs() + direction[2].abs()) * doubt + TINY;
        let (b, c) = (dot(direction, b), dot(direction, c));
        let (p, q, r) = (dot(direction, p), dot(direction, q), dot(direction, r));
        let beyond = p.min(q).min(r).simd_gt(b.max(c).max(zero) + margin);
        apart |= (beyond | p.max(q).max(r).simd_lt(b.min(c).min(zero) - margin)).to_bitmask();
    }
    apart
}

#[inline(always)]
fn cross<S: Simd>(a: Vector<S>, b: Vector<S>) -> Vector<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
fn dot<S: Simd>(a: Vector<S>, b: Vector<S>) -> f64x8<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
