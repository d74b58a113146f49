//! Loops as a list of sides that can be relinked.

use mortice_geom::Surface;

use super::crossings::Crossing;
use super::uv_face::{UvLoop, UvSide};
use crate::{Edge, VertexId};

pub(super) struct Links {
    pub sides: Vec<UvSide>,
    /// The side that follows each.
    pub next: Vec<usize>,
    /// Where each loop started, and where the last one ended.
    pub starts: Vec<usize>,
}

impl Links {
    pub fn of(loops: Vec<UvLoop>) -> Self {
        let mut links = Self { sides: Vec::new(), next: Vec::new(), starts: vec![0] };
        for uv_loop in loops {
            let start = links.sides.len();
            links.next.extend((start + 1..start + uv_loop.len()).chain([start]));
            links.sides.extend(uv_loop);
            links.starts.push(links.sides.len());
        }
        links
    }

    /// Adds a side that leads to itself.
    pub fn push(&mut self, side: UvSide) -> usize {
        self.next.push(self.sides.len());
        self.sides.push(side);
        self.sides.len() - 1
    }

    /// The side after which a crossing lies. A loop may pass its `vertex` more than once.
    pub fn corner(&self, crossing: &Crossing, vertex: VertexId, edges: &[Edge]) -> Option<usize> {
        let distance = |&index: &usize| {
            let (from, to) = (self.sides[index].end(), self.sides[index].end() + self.sides[index].join);
            crossing.uv.distance(crossing.uv.clamp(from.min(to), from.max(to)))
        };
        let uv_loop = self.starts[crossing.uv_loop]..self.starts[crossing.uv_loop + 1];
        let at_vertex = uv_loop.filter(|&index| self.sides[index].coedge.end(edges) == vertex);
        at_vertex.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The cycles, with each side in the period where the one before it ends.
    pub fn into_loops(self, surface: &Surface) -> Vec<UvLoop> {
        let mut sides: Vec<Option<UvSide>> = self.sides.into_iter().map(Some).collect();
        let cycle = |mut index: usize| {
            let mut uv_loop = UvLoop::new();
            while let Some(mut side) = sides[index].take() {
                if let Some(last) = uv_loop.last() {
                    side.trim.shift(surface.nearest_turn(side.start(), last.end() + last.join) - side.start());
                }
                uv_loop.push(side);
                index = self.next[index];
            }
            uv_loop
        };
        (0..self.next.len()).map(cycle).filter(|uv_loop| !uv_loop.is_empty()).collect()
    }
}
