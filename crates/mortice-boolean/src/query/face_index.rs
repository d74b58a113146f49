//! Boxes and meshes for a list of faces.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, EdgeId, Face, FaceId};
use mortice_geom::{Bounds, Interval, LazyTree, UvBox};
use mortice_parallel::prelude::*;
use mortice_ssi::CellTree;
use smallvec::SmallVec;

use crate::batch;

/// A face's mesh goes beyond its uv box by this share, so that a contact on the boundary is well within the mesh. More
/// would add cells that are searched in vain.
const PATCH_MARGIN: f64 = 0.02;

/// What is known about a list of faces, which the caller keeps.
pub(crate) struct FaceIndex {
    pub bounds: Vec<Bounds>,
    tree: LazyTree,
    /// The places of each operand's faces, and a tree over just those.
    operands: Vec<(Range<usize>, LazyTree)>,
    /// For each face, the largest tolerance among its edges.
    pub gaps: Vec<f64>,
    pub(super) tolerance: f64,
    cell_trees: Vec<OnceLock<Box<CellTree>>>,
    boundaries: Vec<OnceLock<Box<BoundaryIndex>>>,
}

/// Faces with their edges and their index.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    pub faces: &'a [Face],
    pub edges: &'a [Edge],
    pub index: &'a FaceIndex,
}

impl FaceIndex {
    pub fn new(faces: &[Face], edges: &[Edge], tolerance: f64) -> Self {
        let gap = |face: &Face| face.coedges().map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
        let gaps: Vec<f64> = faces.iter().map(gap).collect();
        let bounds = faces
            .par_iter()
            .zip(&gaps)
            .with_min_len(batch::CHEAP)
            .map(|(face, gap)| face.bounds(edges).widened(tolerance + gap));
        let (cell_trees, boundaries) = faces.iter().map(|_| (OnceLock::new(), OnceLock::new())).unzip();
        let (tree, operands) = Default::default();
        Self { bounds: bounds.collect(), tree, operands, gaps, tolerance, cell_trees, boundaries }
    }

    /// The same for the faces of several operands, each of which has the next so many.
    pub fn divided(self, counts: impl IntoIterator<Item = usize>) -> Self {
        let places = |end: &mut usize, count: usize| Some(std::mem::replace(end, *end + count)..*end);
        Self {
            operands: counts.into_iter().scan(0, places).map(|range| (range, LazyTree::default())).collect(),
            ..self
        }
    }

    /// The places of an operand's faces.
    pub fn faces_of(&self, operand: usize) -> Range<usize> {
        self.operands[operand].0.clone()
    }

    /// The faces of these `operands` whose boxes overlap `bounds`, in order.
    pub fn overlapping_in(&self, operands: impl IntoIterator<Item = usize>, bounds: Bounds) -> SmallVec<[FaceId; 8]> {
        let mut found = SmallVec::<[FaceId; 8]>::new();
        for (range, tree) in operands.into_iter().map(|operand| &self.operands[operand]) {
            let boxes = self.bounds[range.clone()].iter().copied();
            tree.search(boxes, bounds, |face| found.push(FaceId::new(range.start + face)));
        }
        found.sort_unstable();
        found
    }

    /// The faces whose boxes overlap `bounds`, in order.
    pub fn overlapping(&self, bounds: Bounds) -> SmallVec<[FaceId; 8]> {
        let mut found = SmallVec::<[FaceId; 8]>::new();
        self.tree.search(self.bounds.iter().copied(), bounds, |face| found.push(FaceId::new(face)));
        found.sort_unstable();
        found
    }
}

/// The edges of a face, each with a box around it and its gap.
struct BoundaryIndex {
    edges: Vec<(EdgeId, Bounds)>,
    tree: LazyTree,
}

impl<'a> Faces<'a> {
    /// The mesh of a face's surface, over a little more than the face.
    pub fn cell_tree(self, id: FaceId) -> &'a CellTree {
        self.index.cell_trees[id.index()].get_or_init(|| {
            let (surface, uv_box) = (self.faces[id].surface(), self.faces[id].domain(self.edges).uv_box());
            let widened = |axis: usize| {
                let range = uv_box[axis].widened(PATCH_MARGIN * uv_box[axis].length());
                match surface.periods()[axis] {
                    // More than one turn would find each contact twice.
                    Some(period) if range.length() > period => {
                        Interval::new(uv_box[axis].start, uv_box[axis].start + period)
                    }
                    Some(_) => range,
                    None => range.intersection(surface.domain()[axis]),
                }
            };
            Box::new(CellTree::new(surface.clone(), UvBox([widened(0), widened(1)])))
        })
    }

    /// The edges of a face that may enter `bounds`, in no fixed order.
    pub fn edges_near(self, id: FaceId, bounds: Bounds) -> SmallVec<[EdgeId; 8]> {
        let boundary = self.index.boundaries[id.index()].get_or_init(|| {
            let entry = |id: EdgeId| (id, self.edges[id].bounds().widened(self.edges[id].tolerance));
            Box::new(BoundaryIndex {
                edges: self.faces[id].coedges().map(|coedge| entry(coedge.edge)).collect(),
                tree: LazyTree::default(),
            })
        });
        let mut found = SmallVec::new();
        boundary
            .tree
            .search(boundary.edges.iter().map(|entry| entry.1), bounds, |place| found.push(boundary.edges[place].0));
        found
    }

    pub fn contains(self, id: FaceId, uv: DVec2) -> bool {
        self.faces[id].contains(self.edges, uv)
    }

    /// The parameters of the foot of `point` on the face's surface, if that is within `radius`.
    pub fn foot_within(self, id: FaceId, point: DVec3, radius: f64) -> Option<DVec2> {
        let surface = self.faces[id].surface();
        match surface.signed_distance(point) {
            _ if self.index.bounds[id.index()].distance(point) > radius => None,
            Some((distance, _)) => (distance.abs() <= radius).then(|| surface.project(point)),
            None => self.cell_tree(id).project_within(point, radius),
        }
    }

    /// Whether `point` is within `radius` of the face's surface, and its foot there is in the face.
    pub fn is_on(self, id: FaceId, point: DVec3, radius: f64) -> bool {
        self.foot_within(id, point, radius).is_some_and(|uv| self.contains(id, uv))
    }
}
