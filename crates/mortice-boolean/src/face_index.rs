//! Boxes and meshes for a list of faces, and rays against them.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, EdgeId, Face, FaceId};
use mortice_geom::{Bounds, Curve, Interval, LazyTree, UvBox};
use mortice_parallel::prelude::*;
use mortice_ssi::{Patches, surface_contacts};
use smallvec::SmallVec;

use crate::plain;

/// Directions along which nothing is likely to have been designed.
static RAYS: LazyLock<[Ray; 8]> = LazyLock::new(|| {
    [
        Ray::along(0.531, 0.677, 0.509),
        Ray::along(-0.713, 0.319, -0.624),
        Ray::along(0.227, -0.871, -0.436),
        Ray::along(-0.389, -0.463, 0.796),
        Ray::along(0.919, -0.173, 0.354),
        Ray::along(-0.137, 0.947, -0.291),
        Ray::along(0.283, 0.199, -0.938),
        Ray::along(-0.829, -0.541, -0.142),
    ]
});

/// A ray that meets a face at a smaller sine says nothing for sure.
const GRAZING_SINE: f64 = 0.02;

/// What is known about a list of faces, which the caller keeps.
pub(crate) struct FaceIndex {
    pub bounds: Vec<Bounds>,
    tree: LazyTree,
    /// The places of each operand's faces, and a tree over just those.
    operands: Vec<(Range<usize>, LazyTree)>,
    /// For each face, the largest tolerance among its edges.
    pub gaps: Vec<f64>,
    tolerance: f64,
    patches: Vec<OnceLock<Box<Patches>>>,
    rims: Vec<OnceLock<Box<Rim>>>,
}

/// Faces with their edges and their index.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    pub faces: &'a [Face],
    pub edges: &'a [Edge],
    pub index: &'a FaceIndex,
}

/// A unit vector with no zero coordinate.
#[derive(Clone, Copy)]
struct Ray {
    direction: DVec3,
    reciprocal: DVec3,
}

impl Ray {
    fn along(x: f64, y: f64, z: f64) -> Self {
        let direction = DVec3::new(x, y, z).normalize();
        Self { direction, reciprocal: direction.recip() }
    }

    /// The distances from `origin` at which its line enters and leaves `bounds`. They fall if it misses.
    fn through(self, bounds: Bounds, origin: DVec3) -> Interval {
        let (low, high) = ((bounds.min - origin) * self.reciprocal, (bounds.max - origin) * self.reciprocal);
        Interval::new(low.min(high).max_element(), low.max(high).min_element())
    }
}

/// What a ray meets first.
#[derive(Clone, Copy, PartialEq)]
enum Sight {
    Nothing,
    Front,
    Back,
    Unclear,
}

impl FaceIndex {
    pub fn new(faces: &[Face], edges: &[Edge], tolerance: f64) -> Self {
        let gap = |face: &Face| face.coedges().map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
        let gaps: Vec<f64> = faces.iter().map(gap).collect();
        let bounds =
            faces.par_iter().zip(&gaps).with_min_len(32).map(|(face, gap)| face.bounds(edges).widened(tolerance + gap));
        let (patches, rims) = faces.iter().map(|_| (OnceLock::new(), OnceLock::new())).unzip();
        let (tree, operands) = Default::default();
        Self { bounds: bounds.collect(), tree, operands, gaps, tolerance, patches, rims }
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
struct Rim {
    edges: Vec<(EdgeId, Bounds)>,
    tree: LazyTree,
}

impl<'a> Faces<'a> {
    /// The mesh of a face's surface, over a little more than the face.
    pub fn patches(self, id: FaceId) -> &'a Patches {
        self.index.patches[id.index()].get_or_init(|| {
            let (surface, uv_box) = (self.faces[id].surface(), self.faces[id].domain(self.edges).uv_box());
            let widened = |axis: usize| {
                let range = uv_box[axis].widened(0.02 * uv_box[axis].length());
                match surface.periods()[axis] {
                    Some(period) if range.length() > period => {
                        Interval::new(uv_box[axis].start, uv_box[axis].start + period)
                    }
                    Some(_) => range,
                    None => range.intersection(surface.domain()[axis]),
                }
            };
            Box::new(Patches::new(surface.clone(), UvBox([widened(0), widened(1)])))
        })
    }

    /// The edges of a face that may enter `bounds`, in no fixed order.
    pub fn edges_near(self, id: FaceId, bounds: Bounds) -> SmallVec<[EdgeId; 8]> {
        let rim = self.index.rims[id.index()].get_or_init(|| {
            let entry = |id: EdgeId| (id, self.edges[id].bounds().widened(self.edges[id].tolerance));
            Box::new(Rim {
                edges: self.faces[id].coedges().map(|coedge| entry(coedge.edge)).collect(),
                tree: LazyTree::default(),
            })
        });
        let mut found = SmallVec::new();
        rim.tree.search(rim.edges.iter().map(|entry| entry.1), bounds, |place| found.push(rim.edges[place].0));
        found
    }

    pub fn contains(self, id: FaceId, uv: DVec2) -> bool {
        self.faces[id].contains(self.edges, uv)
    }

    /// The parameters of the foot of `point` on the face's surface, if that is within `reach`.
    pub fn foot_within(self, id: FaceId, point: DVec3, reach: f64) -> Option<DVec2> {
        let surface = self.faces[id].surface();
        match surface.signed_distance(point) {
            _ if self.index.bounds[id.index()].distance(point) > reach => None,
            Some((distance, _)) => (distance.abs() <= reach).then(|| surface.project(point)),
            None => self.patches(id).project_within(point, reach),
        }
    }

    /// Whether the closed faces that pass `filter`, all within `bounds`, enclose `point`. Nothing if no ray can tell.
    pub fn enclose(self, point: DVec3, bounds: Bounds, filter: impl Fn(FaceId) -> bool) -> Option<bool> {
        self.enclose_by(point, bounds, |ray| self.index.overlapping(ray).into_iter().filter(|&face| filter(face)))
    }

    /// Like [`Self::enclose`], for the faces of one operand.
    pub fn operand_encloses(self, operand: usize, point: DVec3, bounds: Bounds) -> Option<bool> {
        self.enclose_by(point, bounds, |ray| self.index.overlapping_in([operand], ray).into_iter())
    }

    /// `near` gives the faces that may be in the box of a ray.
    fn enclose_by<I: Iterator<Item = FaceId>>(
        self,
        point: DVec3,
        bounds: Bounds,
        near: impl Fn(Bounds) -> I,
    ) -> Option<bool> {
        if !bounds.contains(point) {
            return Some(false);
        }
        let mut rays = RAYS.map(|ray| (ray, ray.through(bounds, point).end.max(0.0)));
        rays.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut sights = rays.into_iter().map(|(ray, length)| self.look(point, ray, length, &near));
        sights.find(|sight| *sight != Sight::Unclear).map(|sight| sight == Sight::Back)
    }

    /// Whether the shell that passes `filter`, which has `point` on it, shows its outside to a viewer far away.
    pub fn faces_outwards(self, point: DVec3, bounds: Bounds, filter: impl Fn(FaceId) -> bool) -> Option<bool> {
        let length = 1.01 * bounds.diagonal();
        let near = |ray: Bounds| self.index.overlapping(ray).into_iter().filter(|&face| filter(face));
        RAYS.into_iter().find_map(|ray| match self.look(point - length * ray.direction, ray, 1.01 * length, &near) {
            Sight::Front => Some(true),
            Sight::Back => Some(false),
            _ => None,
        })
    }

    fn look<I: Iterator<Item = FaceId>>(
        self,
        origin: DVec3,
        ray @ Ray { direction, .. }: Ray,
        length: f64,
        near: &impl Fn(Bounds) -> I,
    ) -> Sight {
        let entry = |bounds: Bounds| {
            Some(ray.through(bounds, origin).intersection(Interval::new(0.0, length)))
                .filter(|part| part.start <= part.end)
        };
        let near = near(Bounds::of([origin, origin + length * direction]));
        let mut ahead: SmallVec<[(f64, FaceId); 8]> =
            near.filter_map(|id| Some((entry(self.index.bounds[id.index()])?.start, id))).collect();
        ahead.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (line, tolerance) = (Curve::Line { origin, direction }, self.index.tolerance);
        let chords = [line.chord(Interval::new(0.0, length))];
        let (mut nearest, mut sight) = (f64::INFINITY, Sight::Nothing);
        for (entry, id) in ahead {
            if entry > nearest + tolerance {
                break;
            }
            let (face, bounds) = (&self.faces[id], self.index.bounds[id.index()]);
            let (surface, accuracy) = (face.surface(), 0.01 * tolerance);
            let search = || surface_contacts(&line, &chords, surface, || self.patches(id), bounds, accuracy);
            for hit in plain::or_search(plain::crossings(&line, chords[0].range, surface, accuracy), search) {
                let point = line.point(hit.t);
                if hit.t > nearest + tolerance || !bounds.contains(point) {
                    continue;
                }
                let near = |edge: &Edge| edge.is_within(point, 3.0 * (edge.tolerance + tolerance));
                let on_rim = self
                    .edges_near(id, Bounds::around(point, 3.0 * (self.index.gaps[id.index()] + tolerance)))
                    .iter()
                    .any(|&edge| near(&self.edges[edge]));
                if on_rim || (hit.distance <= tolerance && self.contains(id, hit.uv)) {
                    let unclear =
                        on_rim || hit.sine.abs() < GRAZING_SINE || hit.t > nearest - tolerance || hit.span.start <= 0.0;
                    let leaves = (hit.sine > 0.0) != face.is_reversed();
                    (nearest, sight) = (
                        hit.t,
                        if unclear {
                            Sight::Unclear
                        } else if leaves {
                            Sight::Back
                        } else {
                            Sight::Front
                        },
                    );
                }
            }
        }
        sight
    }
}
