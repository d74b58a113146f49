//! How the triangles around each vertex fit together.

use glam::DVec3;
use mortice_parallel::prelude::*;
use mortice_predicates::{Plane, Projection, Sign};

use crate::{Groups, Mesh};

/// Most fans are settled already and only skipped, so it takes this many to be worth another thread.
const GRAIN: usize = 2048;

/// How the triangles around one vertex fit together, by index. The surface is manifold there if they are one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fan {
    /// One cycle that, seen from some direction, goes once around the vertex: no two of its triangles can clash.
    Embedded,
    /// One cycle, of unknown shape.
    Cycle,
    /// Closed, but not one cycle.
    Pinched,
    /// Some edge is used more often in one direction.
    Open,
}

/// A triangle seen from one corner: the next vertex, then the previous.
type Wedge = [u32; 2];

/// What one pass over the triangles learns of a vertex. That settles most fans without listing them.
#[derive(Clone, Copy)]
struct Tally {
    /// The hashes of the next vertices minus those of the previous. An open fan leaves zero once in 2^64 times.
    imbalance: u64,
    /// Two bits for each axis: seen along it, all triangles are surely counter-clockwise, or all clockwise.
    facings: u8,
    /// How often the link rises past the vertex in y and in z.
    rises: [u8; 2],
}

impl Tally {
    fn is_embedded(&self) -> bool {
        self.imbalance == 0
            && (self.facings & 0b011_011 != 0 && self.rises[1] == 1
                || self.facings & 0b100_100 != 0 && self.rises[0] == 1)
    }
}

/// The finalizer of SplitMix64.
#[inline]
pub(crate) fn hash(value: u64) -> u64 {
    let mixed = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

impl Mesh {
    /// The kind of each vertex's fan. One that is embedded stays so if each coordinate moves by up to `slack`.
    pub(crate) fn fans(&self, slack: f64) -> Vec<Fan> {
        let mut fans: Vec<Fan> = self
            .tallies(slack)
            .iter()
            .map(|tally| if tally.is_embedded() { Fan::Embedded } else { Fan::Open })
            .collect();
        let mut wedges = Vec::new();
        for &[a, b, c] in self.triangles() {
            for (vertex, wedge) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
                if fans[vertex as usize] != Fan::Embedded {
                    wedges.push((vertex, wedge));
                }
            }
        }
        let wedges = Groups::new(fans.len(), wedges.iter().copied());
        let unsettled = fans.par_iter_mut().enumerate().with_min_len(GRAIN).filter(|(_, fan)| **fan != Fan::Embedded);
        unsettled.for_each(|(vertex, fan)| *fan = self.fan(vertex as u32, &wedges[vertex as u32], slack));
        fans
    }

    fn tallies(&self, slack: f64) -> Vec<Tally> {
        let mut tallies = vec![Tally { imbalance: 0, facings: u8::MAX, rises: [0; 2] }; self.positions().len()];
        for (triangle, &[i, j, k]) in self.triangles().iter().enumerate() {
            let [a, b, c] = self.corners(triangle);
            let facings = Projection::sure_facings([a, b, c], slack);
            let [p, q, r] = [hash(i.into()), hash(j.into()), hash(k.into())];
            let mut add = |vertex: u32, [center, next, previous]: [DVec3; 3], imbalance: u64| {
                let tally = &mut tallies[vertex as usize];
                tally.imbalance = tally.imbalance.wrapping_add(imbalance);
                tally.facings &= facings;
                tally.rises[0] =
                    tally.rises[0].saturating_add(u8::from((next.y <= center.y) & (previous.y > center.y)));
                tally.rises[1] =
                    tally.rises[1].saturating_add(u8::from((next.z <= center.z) & (previous.z > center.z)));
            };
            add(i, [a, b, c], q.wrapping_sub(r));
            add(j, [b, c, a], r.wrapping_sub(p));
            add(k, [c, a, b], p.wrapping_sub(q));
        }
        tallies
    }

    fn fan(&self, vertex: u32, wedges: &[Wedge], slack: f64) -> Fan {
        if !is_one_cycle(wedges) {
            let [mut next, mut previous] = [0, 1].map(|end| wedges.iter().map(|wedge| wedge[end]).collect::<Vec<_>>());
            next.sort_unstable();
            previous.sort_unstable();
            return if next == previous { Fan::Pinched } else { Fan::Open };
        }
        let center = self.positions()[vertex as usize];
        let link = wedges.iter().map(|&[a, b]| (self.positions()[a as usize], self.positions()[b as usize]));
        if winds_once_about_its_normal(center, link, slack) { Fan::Embedded } else { Fan::Cycle }
    }
}

fn is_one_cycle(wedges: &[Wedge]) -> bool {
    // Up to this size, scanning beats sorting.
    const SMALL: usize = 32;
    let walk = |follow: &dyn Fn(u32) -> u32| {
        let path = std::iter::successors(Some(wedges[0][1]), |&vertex| Some(follow(vertex)));
        path.take(wedges.len()).position(|vertex| vertex == wedges[0][0]) == Some(wedges.len() - 1)
    };
    match wedges.len() {
        0..3 => false,
        3..=SMALL => {
            walk(&|from| wedges.iter().fold(u32::MAX, |to, wedge| if wedge[0] == from { wedge[1] } else { to }))
        }
        _ => {
            let mut sorted = wedges.to_vec();
            sorted.sort_unstable();
            walk(&|from| sorted.binary_search_by_key(&from, |wedge| wedge[0]).map_or(u32::MAX, |at| sorted[at][1]))
        }
    }
}

fn winds_once_about_its_normal(center: DVec3, link: impl Iterator<Item = (DVec3, DVec3)> + Clone, slack: f64) -> bool {
    let Some((first, _)) = link.clone().next() else { return false };
    // Weighting by angle, here roughly, keeps a face that is cut into many slivers from outvoting the others.
    let weighted = link.clone().map(|(a, b)| {
        let (a, b) = ((a - center).normalize(), (b - center).normalize());
        a.cross(b).normalize() * a.distance(b)
    });
    let apex = center + weighted.sum::<DVec3>() * first.distance(center);
    let faces_apex = |(a, b): (DVec3, DVec3)| {
        let (u, v, up) = (a - center, b - center, apex - center);
        // How far the cross product can change: each spoke moves by up to 2√3 slacks, and the rest is rounding.
        let drift = (4.0 * slack + 8.0 * f64::EPSILON * u.length()) * (u.length() + v.length() + 4.0 * slack);
        u.cross(v).dot(up) > drift * up.length()
            && Plane::through([&center, &a, &b]).prepared().sure_side_of(apex) == Sign::Positive
    };
    if !link.clone().all(faces_apex) {
        return false;
    }
    let meridian = Plane::through([&center, &apex, &first]).prepared();
    link.filter(|&(a, b)| meridian.side_of(a) != Sign::Positive && meridian.side_of(b) == Sign::Positive).count() == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fan_that_goes_around_twice_is_not_embedded() {
        for (step, expected) in [(1, Fan::Embedded), (2, Fan::Cycle)] {
            let link = (0..5).map(|index| glam::DVec2::from_angle(f64::from(index * step) * 1.2566).extend(0.0));
            let triangles = (0..5).map(|index| [5, index, (index + 1) % 5]).collect();
            let fans = Mesh::new(link.chain([DVec3::Z]).collect(), triangles).fans(0.0);
            assert_eq!((fans[0], fans[5]), (Fan::Open, expected));
        }
    }
}
