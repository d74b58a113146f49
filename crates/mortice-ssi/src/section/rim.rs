//! The edges that trim a sheet, and how far a point is inside them.

use std::cell::Cell;
use std::fmt;
use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, BoxTree, Chord, Curve, Interval};
use smallvec::SmallVec;

use super::sheet::Margin;
use super::{Limits, Sheet};

/// A landmark within this share of the way from an end is that end.
const END_MARGIN: f64 = 1e-9;

/// Landmarks this near are one corner, seen from both its chords.
const SAME_FRACTION: f64 = 1e-12;

/// A piece of a curve that bounds a [`Sheet`].
#[derive(Clone, Debug)]
pub struct RimEdge {
    pub(super) curve: Curve,
    pub(super) range: Interval,
    pub(super) tolerance: f64,
}

impl RimEdge {
    /// The part of `curve` within the finite `range`, which is within `tolerance` of the surface.
    pub fn new(curve: Curve, range: Interval, tolerance: f64) -> Self {
        Self { curve, range, tolerance }
    }
}

type Contains<'a> = Box<dyn Fn(DVec2) -> bool + Send + Sync + 'a>;

pub(super) struct Rim<'a> {
    pub edges: Vec<RimEdge>,
    contains: Contains<'a>,
    /// The chords of all edges, each with its edge, and a tree of their boxes.
    search: OnceLock<(Vec<(usize, Chord)>, BoxTree)>,
}

impl fmt::Debug for Rim<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.edges).finish()
    }
}

impl<'a> Rim<'a> {
    pub fn new(edges: Vec<RimEdge>, contains: Contains<'a>) -> Self {
        Self { edges, contains, search: OnceLock::new() }
    }

    /// Visits the chords, with their edges, whose boxes pass `test`.
    fn search(&self, test: impl Fn(Bounds) -> bool, mut visit: impl FnMut(&RimEdge, &Chord)) {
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
    /// How far the `point` at `uv` is inside the edges. Beyond `reach`, only the sign is right.
    pub(super) fn rim_margin(&self, point: DVec3, uv: DVec2, reach: f64, limits: &Limits) -> Option<Margin> {
        let rim = self.rim.as_ref()?;
        let (nearest, mut found, mut slack) = (Cell::new(f64::INFINITY), None, 0.0_f64);
        let visit = |edge: &RimEdge, chord: &Chord| {
            let (fraction, distance) = chord.nearest(point);
            if distance - chord.sag - edge.tolerance <= nearest.get().min(reach) {
                let t = edge.curve.project_near(point, chord.range.at(fraction), chord.range);
                let offset = point - edge.curve.point(t);
                if offset.length() < nearest.get() {
                    nearest.set(offset.length());
                    (found, slack) = (Some(offset), edge.tolerance);
                }
            }
        };
        rim.search(|bounds| bounds.distance(point) <= nearest.get().min(reach), visit);
        let distance = match found {
            // An edge may hover over its surface, which does not move the border.
            Some(offset) if offset.length() < 16.0 * slack => {
                offset.reject_from_normalized(self.surface().normal(uv)).length()
            }
            _ => nearest.get().min(reach),
        };
        let is_inside = distance <= limits.noise || (rim.contains)(uv);
        Some(Margin { depth: if is_inside { distance } else { -distance }, slack, is_rim: true })
    }

    /// In rising order, the fractions of a segment at which it passes within `reach` of an edge or of its corners,
    /// and those halfway between.
    pub(super) fn landmarks(&self, [from, to]: [DVec3; 2], reach: f64) -> SmallVec<[f64; 8]> {
        let mut fractions = SmallVec::<[f64; 8]>::new();
        let (along, whole) = (to - from, Interval::new(0.0, 1.0));
        let visit = |edge: &RimEdge, chord: &Chord| {
            let (across, start) = (chord.ends[1] - chord.ends[0], chord.ends[0] - from);
            let normal = along.cross(across);
            let passing = start.cross(across).dot(normal) / normal.length_squared();
            let corners = chord.ends.map(|end| (end - from).dot(along) / along.length_squared());
            let is_near = |&fraction: &f64| {
                let is_inner = END_MARGIN < fraction && fraction < 1.0 - END_MARGIN;
                is_inner && chord.nearest(from + fraction * along).1 <= reach + chord.sag + 4.0 * edge.tolerance
            };
            fractions.extend([passing, corners[0], corners[1]].into_iter().filter(is_near));
        };
        if let Some(rim) = &self.rim {
            rim.search(|bounds| bounds.widened(reach).clip(from, along, whole).is_some(), visit);
        }
        fractions.sort_by(f64::total_cmp);
        fractions.dedup_by(|a, b| *a - *b < SAME_FRACTION);
        let halfway: SmallVec<[f64; 8]> = fractions.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        fractions.extend(halfway);
        fractions.sort_by(f64::total_cmp);
        fractions
    }
}
