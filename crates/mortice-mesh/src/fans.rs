//! How the triangles around each vertex fit together.

use glam::DVec3;
use mortice_predicates::{Plane, Projection, Sign, sure_orient2d};
use rayon::prelude::*;

use crate::{Groups, Mesh};

/// The triangles around one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Mesh {
    /// The kind of each vertex's fan.
    pub fn fans(&self) -> Vec<Fan> {
        let wedges = self.triangles().iter().flat_map(|&[a, b, c]| [(a, [b, c]), (b, [c, a]), (c, [a, b])]);
        let wedges = Groups::new(self.positions().len(), wedges);
        let vertices = (0..self.positions().len() as u32).into_par_iter().with_min_len(2048);
        vertices.map(|vertex| self.fan(vertex, &wedges[vertex])).collect()
    }

    fn fan(&self, vertex: u32, wedges: &[Wedge]) -> Fan {
        if !is_one_cycle(wedges) {
            let [mut next, mut previous] = [0, 1].map(|end| wedges.iter().map(|wedge| wedge[end]).collect::<Vec<_>>());
            next.sort_unstable();
            previous.sort_unstable();
            return if next == previous { Fan::Pinched } else { Fan::Open };
        }
        let center = self.positions()[vertex as usize];
        let rim = wedges.iter().map(|&[a, b]| (self.positions()[a as usize], self.positions()[b as usize]));
        if winds_once_about_an_axis(center, rim.clone()) || winds_once_about_its_normal(center, rim) {
            Fan::Embedded
        } else {
            Fan::Cycle
        }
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

fn winds_once_about_an_axis(center: DVec3, rim: impl Iterator<Item = (DVec3, DVec3)> + Clone) -> bool {
    let normal: DVec3 = rim.clone().map(|(a, b)| (a - center).cross(b - center)).sum();
    let axis = normal.abs().max_position();
    let view = Projection::along(axis, normal[axis] > 0.0);
    let (center, mut turns, mut is_forward) = (view.apply(center), 0, true);
    for (a, b) in rim.map(|(a, b)| (view.apply(a), view.apply(b))) {
        is_forward &= sure_orient2d(center, a, b) == Sign::Positive;
        turns += u32::from((a.y <= center.y) & (b.y > center.y));
    }
    is_forward && turns == 1
}

fn winds_once_about_its_normal(center: DVec3, rim: impl Iterator<Item = (DVec3, DVec3)> + Clone) -> bool {
    let Some((first, _)) = rim.clone().next() else { return false };
    // Weighting by angle, here roughly, keeps a face that is cut into many slivers from outvoting the others.
    let weighted = rim.clone().map(|(a, b)| {
        let (a, b) = ((a - center).normalize(), (b - center).normalize());
        a.cross(b).normalize() * a.distance(b)
    });
    let apex = center + weighted.sum::<DVec3>() * first.distance(center);
    if !rim.clone().all(|(a, b)| Plane::through([&center, &a, &b]).gauge().sure_side_of(apex) == Sign::Positive) {
        return false;
    }
    let meridian = Plane::through([&center, &apex, &first]).gauge();
    rim.filter(|&(a, b)| meridian.side_of(a) != Sign::Positive && meridian.side_of(b) == Sign::Positive).count() == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fan_that_goes_around_twice_is_not_embedded() {
        for (step, expected) in [(1, Fan::Embedded), (2, Fan::Cycle)] {
            let rim = (0..5).map(|index| glam::DVec2::from_angle(f64::from(index * step) * 1.2566).extend(0.0));
            let triangles = (0..5).map(|index| [5, index, (index + 1) % 5]).collect();
            let fans = Mesh::new(rim.chain([DVec3::Z]).collect(), triangles).fans();
            assert_eq!((fans[0], fans[5]), (Fan::Open, expected));
        }
    }
}
