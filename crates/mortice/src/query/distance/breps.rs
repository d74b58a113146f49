//! The least distance between the boundaries of two B-reps, by branch and bound on their true curves and surfaces.
//!
//! The best pair of points so far bounds it from above. A pair of pieces is dropped only if it is proven to be no
//! nearer than that, or to hold no minimum that another pair does not hold too. Whatever is left bounds it from below.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use glam::{DVec2, DVec3};
use mortice_brep::Body;
use mortice_geom::BoxTree;

use super::feature::Feature;
use super::piece::FeaturePiece;
use super::{Distance, gap, nearest_points, newton, offsets, separation};

/// So many pairs are halved at most, and a few more for each feature. That takes some seconds.
const MOST_SPLITS: usize = 200_000;
const SPLITS_PER_FEATURE: usize = 50;

/// The share of the tolerance by which a pair must promise to beat the best so far.
const LEAST_GAIN: f64 = 0.5;

/// The share of the tolerance that counts as no length. A minimum loses that twice in sliding to edges, and twice more
/// where the faces end.
const SLACK: f64 = 0.125;

/// Two pieces, and a distance that they are at least apart.
struct Pair<'a> {
    pieces: [Rc<FeaturePiece<'a>>; 2],
    lower: f64,
}

struct Search<'a> {
    tolerance: f64,
    /// The nearest points so far.
    points: [DVec3; 2],
    /// Their features and parameters, if Newton's method found them.
    source: Option<([Feature<'a>; 2], [DVec2; 2])>,
    open: BinaryHeap<Pair<'a>>,
}

pub(super) fn between(bodies: [&Body; 2], tolerance: f64) -> Distance {
    let features = bodies.map(Feature::all);
    let [first, second] = features.each_ref().map(|all| all.iter().map(Feature::any_point).collect::<Vec<_>>());
    let mut search =
        Search { tolerance, points: nearest_points(&first, &second), source: None, open: BinaryHeap::new() };
    search.open_features(&features);
    let lower = search.refine(MOST_SPLITS + SPLITS_PER_FEATURE * (first.len() + second.len()));
    search.polish();
    let distance = search.upper();
    let unproven = lower.map_or(0.0, |lower| distance - lower + (1.0 - LEAST_GAIN) * tolerance);
    Distance { distance, points: search.points, error_bound: tolerance.max(unproven.min(distance)) }
}

impl<'a> Search<'a> {
    fn upper(&self) -> f64 {
        self.points[0].distance(self.points[1])
    }

    /// Only pairs that may be nearer than this matter. None does once the boundaries are known to touch.
    fn goal(&self) -> f64 {
        if self.upper() <= self.tolerance { 0.0 } else { self.upper() - LEAST_GAIN * self.tolerance }
    }

    /// Looks at each pair of whole features whose boxes are near enough, the nearest first.
    fn open_features(&mut self, features: &[Vec<Feature<'a>>; 2]) {
        let boxes: Vec<_> = features[1].iter().map(Feature::bounds).collect();
        let (tree, goal, mut near) = (BoxTree::new(boxes.iter().copied()), self.goal(), Vec::new());
        for (first, bounds) in features[0].iter().map(Feature::bounds).enumerate() {
            mortice_parallel::checkpoint();
            let visit = |second: usize| near.push((gap(bounds, boxes[second]), [first, second]));
            tree.search(|other| gap(bounds, other) < goal, visit);
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let wholes = features.each_ref().map(|all| vec![OnceCell::new(); all.len()]);
        for (lower, places) in near {
            mortice_parallel::checkpoint();
            if lower >= self.goal() {
                break;
            }
            let whole = |side: usize| {
                wholes[side][places[side]]
                    .get_or_init(|| Rc::new(FeaturePiece::whole(features[side][places[side]])))
                    .clone()
            };
            let pieces = [0, 1].map(whole);
            if !self.settle_parallel(&pieces, 0) && !self.settle_parallel(&pieces, 1) {
                self.consider(pieces, lower);
            }
        }
    }

    /// Whether the feature on this `side` is a face, from whose analytic surface all of the other is equally far.
    ///
    /// Any nearest points can then slide, at no cost, to the one pair that is tried here, or until they meet an edge of
    /// the face. That settles flush, parallel and concentric faces, however narrowly they miss each other.
    fn settle_parallel(&mut self, wholes: &[Rc<FeaturePiece<'a>>; 2], side: usize) -> bool {
        let (face, other) = (wholes[side].feature, &wholes[1 - side]);
        let is_parallel = || offsets::from(face, other).is_some_and(|range| range.length() <= SLACK * self.tolerance);
        let Some(surface) = face.surface().filter(|_| is_parallel()) else { return false };
        let mut points = [other.feature.any_point(); 2];
        let uv = surface.project(points[side]);
        if face.contains(uv) {
            points[side] = surface.point(uv);
            self.offer(points, None);
        }
        true
    }

    /// Halves the most promising pair until none is left. If the `splits` run out first, it returns the lower bound.
    fn refine(&mut self, splits: usize) -> Option<f64> {
        for _ in 0..splits {
            mortice_parallel::checkpoint();
            let Pair { pieces, lower } = self.open.pop().filter(|pair| pair.lower < self.goal())?;
            let side = usize::from(pieces[1].size() > pieces[0].size());
            for half in pieces[side].halves(SLACK * self.tolerance) {
                let mut pair = pieces.clone();
                pair[side] = half.clone();
                self.consider(pair, lower);
            }
        }
        self.open.peek().map(|pair| pair.lower)
    }

    /// Opens a pair that is at least `lower` apart, unless it can be dropped.
    fn consider(&mut self, pieces: [Rc<FeaturePiece<'a>>; 2], lower: f64) {
        let [a, b] = [&*pieces[0], &*pieces[1]];
        let mut lower = lower.max(gap(a.bounds, b.bounds));
        for (own, other) in [(a, b), (b, a)] {
            // Inside a face, a nearest point has the other on its normal. The face's edges have pairs of their own.
            if lower >= self.goal() || own.normals_miss(other, self.upper()) {
                return;
            }
            lower = offsets::from(own.feature, other).map_or(lower, |range| lower.max(range.start).max(-range.end));
        }
        if lower >= self.goal() || a.is_oblique_to(b, lower <= SLACK * self.tolerance) {
            return;
        }
        let (features, boxes) = ([a.feature, b.feature], [a.uv_box, b.uv_box]);
        let uvs = newton::nearest(features, boxes, boxes.map(|own| own.middle()));
        let [from, to] = [0, 1].map(|side| features[side].jet(uvs[side]).point);
        if from.distance(to) < self.upper() && a.contains(uvs[0]) && b.contains(uvs[1]) {
            self.offer([from, to], Some((features, uvs)));
        }
        lower = lower.max(separation(&a.hull, &b.hull, (to - from).normalize_or_zero()));
        if lower < self.goal() {
            self.open.push(Pair { pieces, lower });
        }
    }

    fn offer(&mut self, points: [DVec3; 2], source: Option<([Feature<'a>; 2], [DVec2; 2])>) {
        if points[0].distance(points[1]) < self.upper() {
            (self.points, self.source) = (points, source);
        }
    }

    /// Lets the best points leave their pieces, whose sides may have held them just short of the minimum.
    fn polish(&mut self) {
        let Some((features, start)) = self.source else { return };
        let uvs = newton::nearest(features, features.map(|feature| feature.uv_box()), start);
        if features[0].contains(uvs[0]) && features[1].contains(uvs[1]) {
            self.offer([0, 1].map(|side| features[side].jet(uvs[side]).point), None);
        }
    }
}

/// The nearest comes first. Of those that may touch it is the smallest, so that one contact is followed to its end.
impl Ord for Pair<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = |pair: &Self| pair.pieces[0].size() + pair.pieces[1].size();
        other.lower.total_cmp(&self.lower).then_with(|| size(other).total_cmp(&size(self)))
    }
}

impl PartialOrd for Pair<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Pair<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Pair<'_> {}
