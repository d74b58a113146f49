//! The exact vertices of all outlines, each once.

use mortice_predicates::Point;
use rustc_hash::FxHashMap;

use crate::NONE;
use crate::geometry::key;

/// A vertex of an operand that untouched triangles have too, so that it can be neither moved nor removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pin {
    pub operand: u32,
    pub vertex: u32,
}

pub(crate) struct Vertices<'a> {
    pub points: Vec<Point<'a>>,
    /// For each point that is also a vertex of an untouched triangle, which.
    pub pins: Vec<Option<Pin>>,
    /// Equal points round alike, so only those at one rounded position have to be compared.
    last_at: FxHashMap<[u64; 3], u32>,
    earlier: Vec<u32>,
}

impl<'a> Vertices<'a> {
    pub fn with_capacity(count: usize) -> Self {
        Self {
            points: Vec::with_capacity(count),
            pins: Vec::with_capacity(count),
            last_at: FxHashMap::with_capacity_and_hasher(count, Default::default()),
            earlier: Vec::with_capacity(count),
        }
    }

    /// The index of a rounded point, which is added if it is new.
    pub fn index(&mut self, point: &Point<'a>) -> u32 {
        let last = self.last_at.entry(key(point.position())).or_insert(NONE);
        let mut candidate = *last;
        while candidate != NONE {
            let known = &mut self.points[candidate as usize];
            if known.coincides(point) {
                if point.is_explicit() && !known.is_explicit() {
                    *known = *point;
                }
                return candidate;
            }
            candidate = self.earlier[candidate as usize];
        }
        self.earlier.push(std::mem::replace(last, self.points.len() as u32));
        self.points.push(*point);
        self.pins.push(None);
        *last
    }
}
