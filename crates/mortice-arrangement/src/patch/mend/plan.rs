//! The outline of a flat stack of triangles, snapped until its edges meet only at their ends.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use mortice_mesh::{Bounds, Bvh};
use mortice_predicates::{Point, Projection, orient2d};

use crate::geometry::{Frame, enclosing_triangle};
use crate::patch::{MOST_DRIFT, drift_of_bend};
use crate::stitch::ConstrainedPolygon;
use crate::triangulate::triangulate;
use crate::{Precision, Source};

/// Bending an edge can bring it near further vertices. Outlines that need more passes than this go in circles.
const MOST_PASSES: usize = 12;

/// The triangulation counts layers in a byte.
const MOST_LAYERS: i32 = 64;

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub position: DVec3,
    pub drift: f64,
    flat: DVec2,
}

/// A change of the outline, which the triangles outside it have to follow.
#[derive(Clone, Copy)]
pub(super) enum Edit {
    Merge { gone: u32, kept: u32 },
    Split { ends: [u32; 2], middle: u32 },
}

pub(super) struct Plan {
    pub corners: Vec<Corner>,
    pub edits: Vec<Edit>,
    /// By its ends, the lesser first, how much more is covered to an edge's left than to its right.
    edges: BTreeMap<[u32; 2], i32>,
    frame: Frame,
    tolerance: f64,
    precision: Precision,
}

impl Plan {
    pub fn new(frame: Frame, tolerance: f64, precision: Precision) -> Self {
        Self { corners: Vec::new(), edits: Vec::new(), edges: BTreeMap::new(), frame, tolerance, precision }
    }

    pub fn add_corner(&mut self, position: DVec3, drift: f64) -> u32 {
        self.corners.push(Corner { position, drift, flat: self.frame.local(position).truncate() });
        self.corners.len() as u32 - 1
    }

    /// An edge without weight bounds nothing, but no triangle will cross it.
    pub fn add_edge(&mut self, [from, to]: [u32; 2], weight: i32) {
        if from != to {
            *self.edges.entry([from.min(to), from.max(to)]).or_default() += if from < to { weight } else { -weight };
        }
    }

    /// Snaps the outline, and returns the triangles that fill it. They stand for a stack of this drift and thickness.
    pub fn fill(&mut self, earlier_drift: f64, thickness: f64) -> Option<Vec<[u32; 3]>> {
        (0..MOST_PASSES).find(|_| {
            mortice_parallel::checkpoint();
            self.merge_corners();
            !(self.bend_edges() || self.cross_edges())
        })?;
        let triangles = self.triangulated()?;
        let mut is_used = vec![false; self.corners.len()];
        triangles.as_flattened().iter().for_each(|&corner| is_used[corner as usize] = true);
        for (corner, _) in self.corners.iter_mut().zip(is_used).filter(|(_, is_used)| *is_used) {
            corner.drift = corner.drift.max(earlier_drift) + thickness;
        }
        self.corners.iter().all(|corner| corner.drift <= MOST_DRIFT * self.tolerance).then_some(triangles)
    }

    fn flat(&self, corner: u32) -> DVec2 {
        self.corners[corner as usize].flat
    }

    fn used_corners(&self) -> Vec<u32> {
        let mut used: Vec<u32> = self.edges.keys().flatten().copied().collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    fn bounds(&self, corners: &[u32], margin: f64) -> Bounds {
        let tight = Bounds::of(corners.iter().map(|&corner| self.flat(corner).extend(0.0)));
        Bounds { min: tight.min - margin, max: tight.max + margin }
    }

    fn tree(&self, corners: &[u32]) -> Bvh {
        Bvh::of_items(corners, |corner| self.bounds(&[corner as u32], 0.0))
    }

    /// Each corner takes in the later ones near it, so none moves twice.
    fn merge_corners(&mut self) {
        let (used, edits) = (self.used_corners(), self.edits.len());
        let (tree, mut near) = (self.tree(&used), Vec::new());
        let mut survivors: Vec<u32> = (0..self.corners.len() as u32).collect();
        for kept in used {
            if survivors[kept as usize] == kept {
                tree.search(&self.bounds(&[kept], self.tolerance), &mut near);
            }
            for gone in near.drain(..).filter(|&gone| gone > kept) {
                let [from, to] = [gone, kept].map(|corner| self.corners[corner as usize]);
                if survivors[gone as usize] == gone && from.flat.distance(to.flat) <= self.tolerance {
                    survivors[gone as usize] = kept;
                    self.corners[kept as usize].drift = to.drift.max(from.drift + from.position.distance(to.position));
                    self.edits.push(Edit::Merge { gone, kept });
                }
            }
        }
        if self.edits.len() > edits {
            for (ends, weight) in std::mem::take(&mut self.edges) {
                self.add_edge(ends.map(|end| survivors[end as usize]), weight);
            }
        }
    }

    /// Leads each edge through the corners near it. Tells whether there were any.
    fn bend_edges(&mut self) -> bool {
        // Corners are a tolerance apart. Within less than 1/√2 of that from an edge, no two can be near each
        // other's edges to a third.
        let (tree, clearance, mut bends) = (self.tree(&self.used_corners()), 0.7 * self.tolerance, Vec::new());
        for &ends in self.edges.keys() {
            let ([from, to], mut near) = (ends.map(|end| self.flat(end)), Vec::new());
            tree.search(&self.bounds(&ends, clearance), &mut near);
            near.retain(|&corner| {
                let (edge, spoke) = (to - from, self.flat(corner) - from);
                let is_beside = edge.dot(spoke) > 0.0 && edge.dot(self.flat(corner) - to) < 0.0;
                is_beside && edge.perp_dot(spoke).abs() <= clearance * edge.length()
            });
            bends.extend(near.into_iter().map(|corner| (ends, corner)));
        }
        self.lead(bends)
    }

    /// Leads edges that cross through a new corner. Tells whether there were any.
    fn cross_edges(&mut self) -> bool {
        let edges: Vec<[u32; 2]> = self.edges.keys().copied().collect();
        let crossings = Bvh::new(edges.len(), |edge| self.bounds(&edges[edge], 0.0)).self_pairs(|first, second| {
            let pair = [edges[first as usize], edges[second as usize]];
            let [[a, b], [c, d]] = pair.map(|ends| ends.map(|end| self.flat(end)));
            let parts = |[a, b, c, d]: [DVec2; 4]| orient2d(a, b, c).opposes(orient2d(a, b, d));
            (parts([a, b, c, d]) && parts([c, d, a, b])).then(|| {
                let (before, after) = ((d - c).perp_dot(a - c).abs(), (d - c).perp_dot(b - c).abs());
                (pair, before / (before + after).max(f64::MIN_POSITIVE))
            })
        });
        let mut bends = Vec::new();
        for (pair, along) in crossings {
            let [from, to] = pair[0].map(|end| self.corners[end as usize].position);
            let corner = self.add_corner(self.precision.round(from + along * (to - from)), 0.0);
            bends.extend(pair.map(|ends| (ends, corner)));
        }
        self.lead(bends)
    }

    fn lead(&mut self, mut bends: Vec<([u32; 2], u32)>) -> bool {
        let along = |&([from, to], corner): &([u32; 2], u32)| {
            (self.flat(corner) - self.flat(from)).dot(self.flat(to) - self.flat(from))
        };
        bends.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(along(a).total_cmp(&along(b))).then(a.1.cmp(&b.1)));
        bends.chunk_by(|a, b| a.0 == b.0).for_each(|bends| self.split(bends[0].0, bends));
        !bends.is_empty()
    }

    /// Splits in the middle first, which keeps the edits of the triangles outside small.
    fn split(&mut self, ends: [u32; 2], bends: &[([u32; 2], u32)]) {
        let (before, [(_, middle), after @ ..]) = bends.split_at(bends.len() / 2) else { return };
        let ([from, to], middle) = (ends, *middle);
        let Some(weight) = self.edges.remove(&[from.min(to), from.max(to)]) else { return };
        let drifts = ends.map(|end| self.corners[end as usize]).map(|end| (end.position, end.drift));
        let bend = &mut self.corners[middle as usize];
        bend.drift = bend.drift.max(drift_of_bend(drifts, bend.position));
        self.edits.push(Edit::Split { ends, middle });
        for (half, bends) in [([from, middle], before), ([middle, to], after)] {
            self.add_edge(half, if from < to { weight } else { -weight });
            self.split(half, bends);
        }
    }

    /// `None` if some part is covered more than once the same way, which is no film.
    fn triangulated(&self) -> Option<Vec<[u32; 3]>> {
        if self.edges.values().all(|&weight| weight == 0) {
            return Some(Vec::new());
        }
        let mut polygon = ConstrainedPolygon {
            source: Source { operand: 0, triangle: 0 },
            view: Projection::along(2, true),
            boundary: Vec::new(),
            touching_vertices: self.used_corners(),
            touching_edges: Vec::new(),
        };
        for (&[from, to], &weight) in &self.edges {
            match weight {
                0 => polygon.touching_edges.push([from, to]),
                _ if weight.abs() > MOST_LAYERS => return None,
                _ => {
                    polygon.boundary.extend((0..weight.abs()).map(|_| if weight > 0 { [from, to] } else { [to, from] }))
                }
            }
        }
        let points: Vec<Point> = self.corners.iter().map(|corner| Point::at(corner.flat.extend(0.0))).collect();
        let bounds = self.bounds(&polygon.touching_vertices, 0.0);
        let around = enclosing_triangle(&bounds);
        let triangles = triangulate(&polygon, around, &points)?;
        let mut left = self.edges.clone();
        for [from, to] in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
            *left.entry([from.min(to), from.max(to)]).or_default() -= if from < to { 1 } else { -1 };
        }
        left.values().all(|&weight| weight == 0).then_some(triangles)
    }
}
