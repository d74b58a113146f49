//! The edges that trim a sheet, and how far a point is inside them.

use std::cell::Cell;
use std::fmt;
use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, BoxTree, Chord, Curve, Interval};
use smallvec::SmallVec;

use super::Sheet;
use crate::options::Limits;

/// A landmark within this share of the way from an end is that end.
const END_MARGIN: f64 = 1e-9;

/// Landmarks this near are one corner, seen from both its chords.
const SAME_FRACTION: f64 = 1e-12;

/// Within this many of an edge's tolerances, its height over the surface is taken out of the distance. Further off,
/// that changes the distance by under a five-hundredth.
const HOVER_RANGE: f64 = 16.0;

/// An edge is near a segment within this many of its tolerances: a little more than clipping allows it.
const EDGE_MARGIN: f64 = 4.0;

/// A piece of a curve that bounds a [`Sheet`].
#[derive(Clone, Debug)]
pub struct BoundaryEdge {
    pub(crate) curve: Curve,
    pub(crate) range: Interval,
    pub(crate) tolerance: f64,
}

impl BoundaryEdge {
    /// The part of `curve` within the finite `range`, which is within `tolerance` of the surface.
    pub fn new(curve: Curve, range: Interval, tolerance: f64) -> Self {
        Self { curve, range, tolerance }
    }
}

type Contains<'a> = Box<dyn Fn(DVec2) -> bool + Send + Sync + 'a>;

pub(crate) struct Boundary<'a> {
    pub edges: Vec<BoundaryEdge>,
    contains: Contains<'a>,
    /// The chords of all edges, each with its edge, and a tree of their boxes.
    search: OnceLock<(Vec<(usize, Chord)>, BoxTree)>,
}

impl fmt::Debug for Boundary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.edges).finish()
    }
}

impl<'a> Boundary<'a> {
    pub fn new(edges: Vec<BoundaryEdge>, contains: Contains<'a>) -> Self {
        Self { edges, contains, search: OnceLock::new() }
    }

    /// Visits the chords, with their edges, whose boxes pass `test`.
    fn search(&self, test: impl Fn(Bounds) -> bool, mut visit: impl FnMut(&BoundaryEdge, &Chord)) {
        let (chords, tree) = self.search.get_or_init(|| {
            let mut chords = Vec::new();
            for (index, edge) in self.edges.iter().enumerate() {
                chords
                    .extend(edge.curve.chords(edge.range, Chord::SEARCH_ANGLE).into_iter().map(|chord| (index, chord)));
            }
            let boxes = chords.iter().map(|(edge, chord)| chord.bounds().widened(self.edges[*edge].tolerance));
            let tree = BoxTree::new(boxes);
            (chords, tree)
        });
        tree.search(test, |index| visit(&self.edges[chords[index].0], &chords[index].1));
    }
}

impl Sheet<'_> {
    /// How far the `point` at `uv` is inside the edges. Beyond `horizon`, only the sign is right.
    pub(crate) fn boundary_margin(&self, point: DVec3, uv: DVec2, horizon: f64, limits: &Limits) -> Option<Margin> {
        let boundary = self.boundary.as_ref()?;
        let (nearest, mut found, mut slack) = (Cell::new(f64::INFINITY), None, 0.0_f64);
        let visit = |edge: &BoundaryEdge, chord: &Chord| {
            let (fraction, distance) = chord.nearest(point);
            if distance - chord.sag - edge.tolerance <= nearest.get().min(horizon) {
                let t = edge.curve.project_near(point, chord.range.at(fraction), chord.range);
                let offset = point - edge.curve.point(t);
                if offset.length() < nearest.get() {
                    nearest.set(offset.length());
                    (found, slack) = (Some(offset), edge.tolerance);
                }
            }
        };
        boundary.search(|bounds| bounds.distance(point) <= nearest.get().min(horizon), visit);
        let distance = match found {
            // An edge may hover over its surface, which does not move the border.
            Some(offset) if offset.length() < HOVER_RANGE * slack => {
                offset.reject_from_normalized(self.surface().normal(uv)).length()
            }
            _ => nearest.get().min(horizon),
        };
        let is_inside = distance <= limits.noise || (boundary.contains)(uv);
        Some(Margin { depth: if is_inside { distance } else { -distance }, slack, is_boundary: true })
    }

    /// In rising order, the fractions of a segment at which it passes within `radius` of an edge or of its corners,
    /// and those halfway between.
    pub(crate) fn landmarks(&self, [from, to]: [DVec3; 2], radius: f64) -> SmallVec<[f64; 8]> {
        let mut fractions = SmallVec::<[f64; 8]>::new();
        let (along, whole) = (to - from, Interval::new(0.0, 1.0));
        let visit = |edge: &BoundaryEdge, chord: &Chord| {
            let (across, start) = (chord.ends[1] - chord.ends[0], chord.ends[0] - from);
            let normal = along.cross(across);
            let passing = start.cross(across).dot(normal) / normal.length_squared();
            let corners = chord.ends.map(|end| (end - from).dot(along) / along.length_squared());
            let is_near = |&fraction: &f64| {
                let is_inner = END_MARGIN < fraction && fraction < 1.0 - END_MARGIN;
                is_inner
                    && chord.nearest(from + fraction * along).1 <= radius + chord.sag + EDGE_MARGIN * edge.tolerance
            };
            fractions.extend([passing, corners[0], corners[1]].into_iter().filter(is_near));
        };
        if let Some(boundary) = &self.boundary {
            boundary.search(|bounds| bounds.widened(radius).clip(from, along, whole).is_some(), visit);
        }
        fractions.sort_by(f64::total_cmp);
        fractions.dedup_by(|a, b| *a - *b < SAME_FRACTION);
        let halfway: SmallVec<[f64; 8]> = fractions.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        fractions.extend(halfway);
        fractions.sort_by(f64::total_cmp);
        fractions
    }
}

/// How far inside some border a point is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margin {
    /// About the distance, negative outside.
    pub depth: f64,
    /// How uncertain the border is.
    pub slack: f64,
    /// Whether the sheet ends there, and not just one of its patches.
    pub is_boundary: bool,
}
