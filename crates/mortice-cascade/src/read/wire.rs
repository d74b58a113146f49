//! From a wire, whose edges may be listed in any order, to loops.

use glam::DVec2;
use mortice_brep::{Coedge, EdgeId, Loop, VertexId};
use mortice_geom::Interval;

use super::curve::CurveRecord;

/// One use of an edge by a wire.
pub(super) struct Side<'a> {
    /// A degenerate edge has none.
    pub edge: Option<EdgeId>,
    pub reversed: bool,
    /// In the direction of the wire.
    pub vertices: [VertexId; 2],
    /// Its curve in the parameters of the face's surface, which on a plane it may lack.
    pub image: Option<(&'a CurveRecord, Interval)>,
}

impl Side<'_> {
    /// The file's parameters at this `fraction` of the way along.
    pub fn uv(&self, fraction: f64) -> Option<DVec2> {
        let (curve, range) = self.image.filter(|(_, range)| range.length().is_finite())?;
        Some(curve.point(range.at(if self.reversed { 1.0 - fraction } else { fraction })).truncate())
    }

    fn coedge(&self) -> Option<Coedge> {
        Some(Coedge { edge: self.edge?, reversed: self.reversed })
    }
}

/// The chains that `sides` form, without degenerate edges. Where several leave a vertex, the nearest in uv is next.
pub(super) fn loops(sides: &[Side<'_>]) -> Vec<Loop> {
    let start = |place: usize| sides[place].vertices[0];
    let mut by_start: Vec<usize> = (0..sides.len()).collect();
    by_start.sort_by_key(|&place| start(place));
    let (mut is_taken, mut loops) = (vec![false; sides.len()], Vec::new());
    let mut start_uvs = vec![None; sides.len()];
    for first in 0..sides.len() {
        let (mut chain, mut last) = (Loop::new(), first);
        while !std::mem::replace(&mut is_taken[last], true) {
            chain.extend(sides[last].coedge());
            let vertex = sides[last].vertices[1];
            let leaving = by_start[by_start.partition_point(|&place| start(place) < vertex)..].iter().copied();
            let mut open =
                leaving.take_while(|&place| start(place) == vertex).filter(|&place| !is_taken[place] || place == first);
            last = if open.clone().nth(1).is_none() {
                open.next().unwrap_or(first)
            } else {
                let end = sides[last].uv(1.0);
                let mut gap = |place: usize| {
                    let start = *start_uvs[place].get_or_insert_with(|| sides[place].uv(0.0));
                    start.zip(end).map_or(0.0, |(start, end): (DVec2, DVec2)| start.distance(end))
                };
                open.map(|place| (gap(place), place))
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(first, |(_, place)| place)
            };
        }
        loops.extend((!chain.is_empty()).then_some(chain));
    }
    loops
}
