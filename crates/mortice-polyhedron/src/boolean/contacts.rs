//! The points at which the two boundaries meet.
//!
//! A contact is named by the vertex, edge or face of each operand that it lies in. Whether two edges meet depends on
//! those edges alone, so all their faces agree, and an edge that meets the boundary of a face does not also cross it.
//!
//! It assumes that each corner is within the tolerance of its faces' planes, and leaves each contact listed once.

use glam::DVec3;
use mortice_mesh::Bounds;
use mortice_parallel::prelude::*;

use super::Pair;
use super::near::{GRAIN, MARGIN};

/// A vertex, or the inside of an edge or a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cell {
    Vertex(u32),
    Edge(u32),
    Face(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// In the first operand and in the second.
    pub cells: [Cell; 2],
    pub position: DVec3,
    /// How far apart the cells are.
    pub gap: f64,
}

impl Contact {
    /// Whether an edge passes through the inside of a face.
    pub fn is_crossing(cells: [Cell; 2]) -> bool {
        matches!(cells, [Cell::Edge(_), Cell::Face(_)] | [Cell::Face(_), Cell::Edge(_)])
    }
}

/// Each contact once: the crossings, then the others in the order of their cells.
pub(super) fn find(pair: &Pair) -> Vec<Contact> {
    let search = |(operand, edges): (usize, &[u32])| {
        mortice_parallel::checkpoint();
        let (mut search, mut faces) = (Search { pair, operand, crossings: Vec::new(), others: Vec::new() }, Vec::new());
        for &edge in edges {
            let ends = pair.near[operand].solid.segment(edge);
            pair.near[1 - operand].tree.search(&Bounds::of(ends), &mut faces);
            faces.drain(..).for_each(|face| search.edge_and_face(edge, ends, face));
        }
        (search.crossings, search.others)
    };
    // An edge costs far more here than in the box test that the grain is set for, so batches are smaller.
    let batches =
        (0..2).flat_map(|operand| pair.near[operand].edges.chunks(GRAIN / 8).map(move |edges| (operand, edges)));
    let (crossings, others): (Vec<_>, Vec<_>) = match batches.collect::<Vec<_>>() {
        few if few.len() <= 2 => few.into_iter().map(search).unzip(),
        many => many.into_par_iter().map(search).unzip(),
    };
    let (mut contacts, mut others) = (crossings.concat(), others.concat());
    others.sort_unstable_by_key(|contact| contact.cells);
    others.dedup_by_key(|contact| contact.cells);
    contacts.append(&mut others);
    contacts
}

/// The edges of one operand against the faces of the other.
struct Search<'a> {
    pair: &'a Pair<'a>,
    operand: usize,
    crossings: Vec<Contact>,
    others: Vec<Contact>,
}

impl Search<'_> {
    fn in_order<T>(&self, own: T, other: T) -> [T; 2] {
        if self.operand == 0 { [own, other] } else { [other, own] }
    }

    #[inline]
    fn edge_and_face(&mut self, edge: u32, ends: [DVec3; 2], face: u32) {
        let plane = &self.pair.near[1 - self.operand].face(face).plane;
        let (heights, band) = ([plane.height(ends[0]), plane.height(ends[1])], MARGIN * self.pair.tolerance);
        if (heights[0].min(heights[1]) <= band) & (heights[0].max(heights[1]) >= -band) {
            self.edge_in_band(edge, ends, heights, face);
        }
    }

    /// For an edge that comes near the plane of a face.
    fn edge_in_band(&mut self, edge: u32, ends: [DVec3; 2], heights: [f64; 2], face: u32) {
        let (Pair { near, tolerance, .. }, operand) = (self.pair, self.operand);
        let (polygon, band) = (near[1 - operand].polygon(face), MARGIN * tolerance);
        let at_height =
            |height: f64| ends[0] + (ends[1] - ends[0]) * ((heights[0] - height) / (heights[0] - heights[1]));
        let within_band = |end: usize| match heights[end].abs() <= band {
            true => ends[end],
            false => at_height(band.copysign(heights[end])),
        };
        let before = self.others.len();
        polygon.edges_near([within_band(0), within_band(1)], band, |other| {
            let edges = self.in_order(edge, other);
            edge_and_edge(self.pair, edges, &mut self.others);
        });
        let on_boundary = before..self.others.len();
        for (end, vertex) in near[operand].solid.edges[edge as usize].into_iter().enumerate() {
            let (gap, cell) = (heights[end].abs(), Cell::Vertex(vertex));
            if gap <= *tolerance
                && !self.others[on_boundary.clone()].iter().any(|contact| contact.cells[operand] == cell)
                && polygon.contains(ends[end])
            {
                self.others.push(Contact { cells: self.in_order(cell, Cell::Face(face)), position: ends[end], gap });
            }
        }
        if on_boundary.is_empty() && heights[0].min(heights[1]) < -tolerance && heights[0].max(heights[1]) > *tolerance
        {
            let position = at_height(0.0);
            if polygon.contains(position) {
                let position = near[1 - operand].face(face).plane.levelled(position);
                let cells = self.in_order(Cell::Edge(edge), Cell::Face(face));
                self.crossings.push(Contact { cells, position, gap: 0.0 });
            }
        }
        // The first operand's edges find all that the second's would, so those only needed to know of them.
        if operand == 1 {
            self.others.drain(on_boundary);
        }
    }
}

/// Adds the contacts of an edge of the first operand with one of the second, ends included.
fn edge_and_edge(pair: &Pair, edges: [u32; 2], found: &mut Vec<Contact>) {
    let solids = [pair.near[0].solid, pair.near[1].solid];
    let vertices = [solids[0].edges[edges[0] as usize], solids[1].edges[edges[1] as usize]];
    let segments = [solids[0].segment(edges[0]), solids[1].segment(edges[1])];
    let (before, limit) = (found.len(), pair.tolerance * pair.tolerance);
    let mut add_if_near = |cells, position, gap_squared: f64| {
        (gap_squared <= limit).then(|| found.push(Contact { cells, position, gap: gap_squared.sqrt() })).is_some()
    };
    let mut is_matched = [[false; 2]; 2];
    for (first, second) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let (cells, position) = ([vertices[0][first], vertices[1][second]].map(Cell::Vertex), segments[0][first]);
        if add_if_near(cells, position, position.distance_squared(segments[1][second])) {
            (is_matched[0][first], is_matched[1][second]) = (true, true);
        }
    }
    for (own, end) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(own, end)| !is_matched[own][end]) {
        let mut cells = edges.map(Cell::Edge);
        cells[own] = Cell::Vertex(vertices[own][end]);
        add_if_near(cells, segments[own][end], squared_distance_beside(segments[own][end], segments[1 - own]));
    }
    let [[p, q], [r, s]] = segments;
    let normal = (q - p).cross(s - r);
    let along = (r - p).cross(s - r).dot(normal) / normal.length_squared();
    if found.len() == before && along > 0.0 && along < 1.0 {
        // Where the edges are nearly parallel this may be far along from the true point, but it is still on both.
        let position = p + (q - p) * along;
        let gap_squared = squared_distance_beside(position, [r, s]);
        if gap_squared <= limit {
            // A coordinate that is constant along the second edge stays so.
            let position = DVec3::select(r.cmpeq(s) & p.cmpne(q), r, position);
            found.push(Contact { cells: edges.map(Cell::Edge), position, gap: gap_squared.sqrt() });
        }
    }
}

/// From a point to the inside of a segment. It is infinite if an end is nearest.
#[inline]
fn squared_distance_beside(point: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let (offset, direction) = (point - from, to - from);
    let (along, length_squared) = (offset.dot(direction), direction.length_squared());
    let is_beside = along > 0.0 && along < length_squared;
    if is_beside { offset.cross(direction).length_squared() / length_squared } else { f64::INFINITY }
}
