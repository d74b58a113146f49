//! Triangles that tile a region of a chart, and the flips and splits that keep them doing so.

use glam::{DMat2, DVec2, DVec3};

use super::polyline::Anchor;

/// The twin of a half-edge on the boundary.
pub(super) const BOUNDARY: u32 = u32::MAX;

/// Where a triangle's normal is further from the surface's than this cosine, that decides a flip, and not its shape.
const UPRIGHT: f64 = 0.85;

/// A triangle whose area is under this share of its longest side squared has a normal of under five digits.
const NEEDLE: f64 = 1e-11;

/// A flip must leave each triangle this share of the pair's area, or rounding could invert it.
const FLAT_SHARE: f64 = 1e-9;

/// A flip for uprightness must gain this much in the cosine, so that flips cannot go back and forth.
const CLEAR_GAIN: f64 = 1e-3;

/// Four points this near to one circle, relatively, are left as they are, for the same reason.
const COCIRCULAR: f64 = 1e-6;

/// One relaxation may flip this many edges, and this many more for each suspect. A few for each is usual, so the limits
/// only end a cycle.
const SPARE_FLIPS: usize = 200;
const FLIPS_PER_SUSPECT: usize = 50;

/// Unit normals whose distance squared is over 1 are over 60° apart, too far for their mean to judge a triangle. The
/// excess keeps a pole's zero normal, which is at just 1 from every other, from counting.
const DIVERGENT_NORMALS: f64 = 1.001;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// The place in the chart.
    pub at: DVec2,
    pub anchor: Anchor,
    /// The position in the mesh.
    pub point: DVec3,
    /// The point of the surface, which an imported edge may miss.
    pub foot: DVec3,
    /// The surface's normal, or zero at a pole.
    pub normal: DVec3,
    /// The quadratic form in which good triangles are equilateral here, with a trace of 1. Zero at a pole.
    pub metric: DMat2,
}

/// Half-edge `3 t + i` leads from corner `i` of triangle `t` to the next, counter-clockwise.
#[derive(Default)]
pub(super) struct Triangulation {
    pub nodes: Vec<Node>,
    pub corners: Vec<[u32; 3]>,
    pub twins: Vec<u32>,
    /// For each triangle, whether it has changed since this was last cleared.
    pub changed: Vec<bool>,
}

/// The half-edge that is `steps` further round the same triangle.
pub(super) fn around(half: u32, steps: u32) -> u32 {
    half - half % 3 + (half + steps) % 3
}

/// The cosine between the normal of the triangle at `points` and that of the surface at its `nodes`.
pub(super) fn uprightness(nodes: [&Node; 3], [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, longest) = ((b - a).cross(c - a), a.distance_squared(b).max(a.distance_squared(c)));
    let mean = (nodes[0].normal + nodes[1].normal + nodes[2].normal).normalize_or_zero();
    // A needle's normal is noise, and counts for nothing.
    normal.dot(mean) / (normal.length() + NEEDLE * longest).max(f64::MIN_POSITIVE)
}

/// Whether its [`uprightness`] is above [`UPRIGHT`] with room to spare, found without a root.
fn is_clearly_upright([a, b, c]: [&Node; 3]) -> bool {
    let (side, other, sum) = (b.point - a.point, c.point - a.point, a.normal + b.normal + c.normal);
    let (normal, longest) = (side.cross(other), side.length_squared().max(other.length_squared()));
    let (rise, area) = (normal.dot(sum), normal.length_squared());
    rise > 0.0 && rise * rise > UPRIGHT * area * sum.length_squared() && area > NEEDLE * longest * longest
}

impl Triangulation {
    /// The node that a half-edge leaves.
    pub fn tail(&self, half: u32) -> u32 {
        self.corners[half as usize / 3][half as usize % 3]
    }

    /// The tail and head of a half-edge, and the node opposite.
    pub fn nodes_from(&self, half: u32) -> [&Node; 3] {
        let [a, b, c] = self.corners[half as usize / 3];
        let [a, b, c] = [[a, b, c], [b, c, a], [c, a, b]][half as usize % 3];
        [&self.nodes[a as usize], &self.nodes[b as usize], &self.nodes[c as usize]]
    }

    pub fn twin(&self, half: u32) -> u32 {
        self.twins[half as usize]
    }

    /// Flips these edges, and those that it affects, until each is Delaunay in the metric around it.
    pub fn relax(&mut self, mut suspects: Vec<u32>) {
        // Since the metric varies, flips could go round in a circle.
        let mut budget = SPARE_FLIPS + FLIPS_PER_SUSPECT * suspects.len();
        while let Some(half) = suspects.pop().filter(|_| budget > 0) {
            if self.twin(half) != BOUNDARY && self.gains_by_flip(half) {
                suspects.extend(self.flip(half));
                budget -= 1;
            }
        }
    }

    fn gains_by_flip(&self, half: u32) -> bool {
        let ([a, b, c], [.., d]) = (self.nodes_from(half), self.nodes_from(self.twin(half)));
        let area = |p: &Node, q: &Node, r: &Node| (q.at - p.at).perp_dot(r.at - p.at);
        let (left, right) = (area(a, b, c), area(b, a, d));
        if area(c, a, d).min(area(d, b, c)) <= FLAT_SHARE * (left + right) {
            return false;
        }
        // The cotangents of the opposite angles add up to less than zero.
        let metric = a.metric + b.metric + c.metric + d.metric;
        let cosine = |apex: &Node| (a.at - apex.at).dot(metric * (b.at - apex.at));
        let (first, second) = (cosine(c) * right, cosine(d) * left);
        let is_rounder = first + second < -COCIRCULAR * (first.abs() + second.abs());
        // Only a pair that leans can be overruled.
        let (old, new) = ([[a, b, c], [b, a, d]], [[c, a, d], [d, b, c]]);
        let [one, other] = if is_rounder { new } else { old };
        if (is_clearly_upright(one) && is_clearly_upright(other))
            || [(a, b), (c, d), (a, c), (b, d)]
                .iter()
                .any(|(p, q)| p.normal.distance_squared(q.normal) >= DIVERGENT_NORMALS)
        {
            return is_rounder;
        }
        let upright = |nodes: [&Node; 3]| uprightness(nodes, nodes.map(|node| node.point));
        let [before, after] = [old, new].map(|[one, other]| upright(one).min(upright(other)));
        if before.min(after) < UPRIGHT && (before - after).abs() > CLEAR_GAIN { after > before } else { is_rounder }
    }

    /// Returns the four half-edges around the new edge.
    fn flip(&mut self, half: u32) -> [u32; 4] {
        let twin = self.twin(half);
        let [a, b, c, d] = [half, twin, around(half, 2), around(twin, 2)].map(|half| self.tail(half));
        let [bc, ca, ad, db] = self.outer_twins(half);
        let (first, second) = (half - half % 3, twin - twin % 3);
        self.set(first, [c, a, d], [ca, ad, second + 2]);
        self.set(second, [d, b, c], [db, bc, first + 2]);
        [first, first + 1, second, second + 1]
    }

    /// Puts `node` on an inner edge, and flips the edges around it.
    pub fn split(&mut self, half: u32, node: Node) {
        let (twin, middle) = (self.twin(half), self.nodes.len() as u32);
        let [a, b, c, d] = [half, twin, around(half, 2), around(twin, 2)].map(|half| self.tail(half));
        let outer = self.outer_twins(half);
        let fan = [half - half % 3, self.twins.len() as u32, twin - twin % 3, self.twins.len() as u32 + 3];
        self.nodes.push(node);
        self.corners.extend([[0; 3]; 2]);
        self.changed.extend([true; 2]);
        self.twins.extend([BOUNDARY; 6]);
        let ring = [b, c, a, d];
        for index in 0..4 {
            let (next, previous) = ((index + 1) % 4, (index + 3) % 4);
            self.set(fan[index], [ring[index], ring[next], middle], [outer[index], fan[next] + 2, fan[previous] + 1]);
        }
        let mut suspects = Vec::with_capacity(32);
        suspects.extend(fan.iter().flat_map(|&first| [first + 1, first]));
        self.relax(suspects);
    }

    /// The twins of the four half-edges around an inner edge, counter-clockwise from its head.
    fn outer_twins(&self, half: u32) -> [u32; 4] {
        let twin = self.twin(half);
        [around(half, 1), around(half, 2), around(twin, 1), around(twin, 2)].map(|half| self.twin(half))
    }

    /// Adds a triangle, and makes it the twin of its `twins`.
    pub fn push(&mut self, corners: [u32; 3], twins: [u32; 3]) {
        self.corners.push(corners);
        self.changed.push(true);
        self.twins.extend(twins);
        self.set(self.twins.len() as u32 - 3, corners, twins);
    }

    fn set(&mut self, first: u32, corners: [u32; 3], twins: [u32; 3]) {
        self.corners[first as usize / 3] = corners;
        self.changed[first as usize / 3] = true;
        for (half, twin) in (first..).zip(twins) {
            self.twins[half as usize] = twin;
            if twin != BOUNDARY {
                self.twins[twin as usize] = half;
            }
        }
    }
}
