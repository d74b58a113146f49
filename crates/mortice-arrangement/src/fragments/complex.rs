//! The boundaries of all operands, as one set of triangles.

use glam::DVec3;
use mortice_mesh::{Groups, Mesh};
use mortice_parallel::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::{Operand, Precision, Source};

/// That a wall is part of an operand's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Cover {
    pub source: Source,
    /// Whether the operand is in front of the wall, and not behind it.
    pub is_flipped: bool,
}

pub(super) type Covers = SmallVec<[Cover; 2]>;

/// Walls that may cross each other. Those that an operand covers are a closed surface, and every edit keeps that so.
///
/// No two vertices have the same position, and no wall repeats a vertex.
#[derive(Clone)]
pub(super) struct Complex {
    pub mesh: Mesh,
    /// Of each wall, by rising operand.
    pub covers: Vec<Covers>,
}

impl Complex {
    /// The triangles of the operands, at the nearest positions of this precision.
    pub fn of(operands: &[&Operand], precision: Precision) -> Self {
        let (mut positions, mut walls) = (Vec::new(), Vec::new());
        for (operand, mesh) in (0..).zip(operands.iter().map(|operand| operand.mesh())) {
            let offset = positions.len() as u32;
            positions.extend(mesh.positions().iter().map(|&position| precision.round(position)));
            walls.extend((0..).zip(mesh.triangles()).map(|(triangle, corners)| {
                let cover = Cover { source: Source { operand, triangle }, is_flipped: false };
                (corners.map(|vertex| offset + vertex), smallvec![cover])
            }));
        }
        Self::welded(positions, walls)
    }

    /// Makes one of equal positions, and of walls with the same corners. Opposite covers of one operand cancel.
    pub fn welded(positions: Vec<DVec3>, walls: Vec<([u32; 3], Covers)>) -> Self {
        let points = Mesh::new(positions, Vec::new());
        let first = points.first_at_same_position();
        let mut order: Vec<([u32; 3], u32, bool)> = (0..)
            .zip(&walls)
            .filter_map(|(wall, (corners, _))| {
                let (corners, is_odd) = sorted(corners.map(|vertex| first[vertex as usize]))?;
                Some((corners, wall, is_odd))
            })
            .collect();
        order.par_sort_unstable();
        let distinct = order.chunk_by(|a, b| a.0 == b.0).filter_map(|same| {
            let (_, wall, is_first_odd) = same[0];
            let all =
                same.iter().flat_map(|&(_, other, is_odd)| turned(&walls[other as usize].1, is_odd != is_first_odd));
            let covers = cancelled(all.collect());
            (!covers.is_empty()).then_some((wall, covers))
        });
        let mut distinct: Vec<(u32, Covers)> = distinct.collect();
        distinct.par_sort_unstable_by_key(|&(wall, _)| wall);
        let corners = |wall: u32| walls[wall as usize].0.map(|vertex| first[vertex as usize]);
        let (triangles, covers) = distinct.into_iter().map(|(wall, covers)| (corners(wall), covers)).unzip();
        Self { mesh: Mesh::compact(points.positions(), triangles), covers }
    }

    /// Whether two of these walls have the same corners, as they may just after rounding.
    pub fn has_repeats(&self, walls: &[u32]) -> bool {
        let mut all: Vec<_> = walls.iter().filter_map(|&wall| sorted(self.mesh.triangles()[wall as usize])).collect();
        all.sort_unstable();
        all.windows(2).any(|pair| pair[0].0 == pair[1].0)
    }

    /// The boundary of each of `count` operands, and for each of its triangles, the one that it was first cut from.
    pub fn boundaries(&self, count: usize) -> Vec<(Mesh, Vec<u32>)> {
        let all = (0..).zip(&self.covers).flat_map(|(wall, covers)| {
            covers.iter().map(move |cover| (cover.source.operand, (wall, cover.source.triangle, cover.is_flipped)))
        });
        let of_operand = Groups::new(count, all);
        let boundaries = (0..count as u32).into_par_iter().map(|operand| {
            let own = &of_operand[operand];
            let (positions, mut triangles) =
                self.mesh.subset(&own.iter().map(|it| it.0).collect::<Vec<_>>()).into_arrays();
            triangles.iter_mut().zip(own).filter(|(_, it)| it.2).for_each(|(corners, _)| corners.swap(1, 2));
            (Mesh::new(positions, triangles), own.iter().map(|it| it.1).collect())
        });
        boundaries.collect()
    }
}

/// The covers of a wall, or those of its reverse.
pub(super) fn turned(covers: &Covers, is_reversed: bool) -> Covers {
    covers.iter().map(|cover| Cover { is_flipped: cover.is_flipped != is_reversed, ..*cover }).collect()
}

/// Distinct corners in rising order, and whether that turns the triangle over.
fn sorted(mut corners: [u32; 3]) -> Option<([u32; 3], bool)> {
    let [a, b, c] = corners;
    corners.sort_unstable();
    (a != b && b != c && c != a).then_some((corners, (a > b) ^ (b > c) ^ (a > c)))
}

/// The covers in order, without those of one operand that face opposite ways.
pub(super) fn cancelled(mut covers: Covers) -> Covers {
    covers.sort_unstable();
    let mut left = Covers::new();
    for cover in covers {
        match left.last() {
            Some(last) if last.source.operand == cover.source.operand && last.is_flipped != cover.is_flipped => {
                left.pop();
            }
            _ => left.push(cover),
        }
    }
    left
}

/// An edge without its direction.
pub(super) fn edge(from: u32, to: u32) -> [u32; 2] {
    [from.min(to), from.max(to)]
}

/// The directed edges of a triangle.
pub(super) fn sides([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}
