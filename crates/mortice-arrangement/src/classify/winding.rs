//! Winding numbers on the two sides of a surface, and the exact ray that finds them.

use glam::DVec3;
use mortice_mesh::Bounds;
use mortice_predicates::{Plane, Projection, Sign, is_surely_clockwise, orient2d};
use smallvec::SmallVec;

use crate::intersect::Arrangement;
use crate::operand::Index;
use crate::{Sides, Source};

/// Stands in the place of an operand, and counts the earlier triangles of the same mesh that lie on top of this one.
pub(crate) const COVER: u32 = u32::MAX;

/// The winding numbers of one operand, or a change in them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub operand: u32,
    pub front: i32,
    pub back: i32,
}

impl Count {
    pub fn sides(&self) -> Sides {
        Sides::known(self.front > 0, self.back > 0)
    }
}

/// The counts that are not zero, by rising operand.
#[derive(Debug, Default)]
pub(crate) struct Winding(SmallVec<[Count; 4]>);

impl Clone for Winding {
    /// The derived one would copy a count at a time.
    #[inline]
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl Winding {
    pub fn counts(&self) -> &[Count] {
        &self.0
    }

    /// The counts of these operands, which are in rising order, and of the cover.
    pub fn only(&self, operands: &[u32]) -> Self {
        let is_wanted = |count: &Count| count.operand == COVER || operands.binary_search(&count.operand).is_ok();
        Self(self.0.iter().copied().filter(is_wanted).collect())
    }

    #[inline]
    pub fn add(&mut self, change: Count) {
        match self.0.binary_search_by_key(&change.operand, |count| count.operand) {
            Ok(at) => {
                let count = &mut self.0[at];
                (count.front, count.back) = (count.front + change.front, count.back + change.back);
                if count.front == 0 && count.back == 0 {
                    self.0.remove(at);
                }
            }
            Err(at) if change.front != 0 || change.back != 0 => self.0.insert(at, change),
            Err(_) => {}
        }
    }
}

/// The point `a + ε(b − a) + ε²(c − a)` of a triangle `a b c`, for an infinitely small ε.
///
/// It is on no edge of anything, as seen in `view`, and yet all signs at it are signs at input vertices.
pub(crate) struct Probe {
    pub source: Source,
    pub corners: [DVec3; 3],
    pub view: Projection,
}

impl Probe {
    /// The winding numbers of all operands.
    pub fn winding(&self, arrangement: &Arrangement) -> Winding {
        let (mut near, mut found, mut winding) = (Vec::new(), Vec::with_capacity(32), Winding::default());
        arrangement.operands_near(&Bounds::of([self.corners[0]]), &mut near);
        near.into_iter().for_each(|operand| self.cast(arrangement, operand, &mut winding, &mut found));
        winding
    }

    /// Adds the crossings of one operand by a ray towards the viewer. `found` is only a buffer.
    pub fn cast(&self, arrangement: &Arrangement, index: u32, winding: &mut Winding, found: &mut Vec<u32>) {
        let (operand, view) = (arrangement.operands[index as usize], self.view);
        let mut ray = Bounds::of([self.corners[0]]);
        if !operand.bounds.touches(&ray) {
            return;
        }
        if view.is_from_positive() {
            ray.max[view.axis()] = f64::INFINITY;
        } else {
            ray.min[view.axis()] = f64::NEG_INFINITY;
        }
        found.clear();
        match (&operand.index, operand.shells.get()) {
            (Index::Trusted(_, Some(rays)), _) => rays.search(&operand.mesh, &ray, found),
            (_, Some(Some(shells))) => shells.search(&operand.mesh, operand.bvh(), self.corners[0], &ray, found),
            _ => operand.bvh().search(&ray, found),
        }
        let seen = view.apply(self.corners[0]);
        for &triangle in found.iter() {
            let corners = operand.corners(triangle);
            let (a, b, c) = (view.apply(*corners[0]), view.apply(*corners[1]), view.apply(*corners[2]));
            let is_any_right =
                is_surely_clockwise(a, b, seen) | is_surely_clockwise(b, c, seen) | is_surely_clockwise(c, a, seen);
            let is_any_left =
                is_surely_clockwise(a, seen, b) | is_surely_clockwise(b, seen, c) | is_surely_clockwise(c, seen, a);
            let is_edge_on = (a == b) | (b == c) | (c == a);
            if is_any_right & is_any_left | is_edge_on {
                continue;
            }
            let side = |from, to| self.sign(|position| orient2d(from, to, view.apply(position)));
            let facing = side(a, b);
            if facing == Sign::Zero || side(b, c) != facing || side(c, a) != facing {
                continue;
            }
            let prepared = Plane::through(corners).prepared();
            let ahead = -facing * self.sign(|position| prepared.side_of(position));
            let crossing = |is_crossed: bool| facing as i32 * i32::from(is_crossed);
            let (front, back) = (crossing(ahead == Sign::Positive), crossing(ahead != Sign::Negative));
            winding.add(Count { operand: index, front, back });
            if ahead == Sign::Zero && index == self.source.operand && triangle < self.source.triangle {
                winding.add(Count { operand: COVER, front: 1, back: 1 });
            }
        }
    }

    /// The sign here of an affine function.
    #[inline(always)]
    fn sign(&self, at: impl Fn(DVec3) -> Sign) -> Sign {
        at(self.corners[0]).or_else(|| at(self.corners[1])).or_else(|| at(self.corners[2]))
    }
}
