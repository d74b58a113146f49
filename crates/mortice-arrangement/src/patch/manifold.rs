//! Giving each sheet its own vertices where solids touch, so that every edge has two triangles.

use glam::DVec3;
use mortice_mesh::DisjointSets;
use mortice_parallel::prelude::*;
use mortice_predicates::{Sign, orient3d};
use smallvec::SmallVec;

use super::{Patch, replaced};
use crate::queue::LIGHT_GRAIN;

/// A triangle on an edge.
#[derive(Clone, Copy)]
struct Fin {
    /// The far end of the edge.
    end: u32,
    tip: u32,
    /// Whether it runs along the edge from the lesser vertex to the greater.
    is_rising: bool,
    /// Its index in the star.
    wedge: u32,
}

/// How the star of one vertex falls into sheets.
#[derive(Default)]
struct SingularVertex {
    vertex: u32,
    /// For each triangle of the star, the first one of its sheet.
    sheets: Vec<u32>,
    /// For each edge to a greater vertex that has several sheets: that vertex, and one triangle of each.
    seams: Vec<(u32, Vec<u32>)>,
    is_misordered: bool,
}

impl Patch {
    /// Returns the triangles around edges where inside and outside do not alternate.
    pub(super) fn separate_sheets(&mut self) -> Vec<[DVec3; 3]> {
        let vertices = (0..self.positions.len() as u32).into_par_iter().with_min_len(LIGHT_GRAIN);
        let singulars: Vec<SingularVertex> =
            vertices.filter(|&vertex| self.is_singular(vertex)).map(|vertex| self.sheets_at(vertex)).collect();
        let self_intersecting = singulars
            .iter()
            .filter(|singular| singular.is_misordered)
            .flat_map(|singular| &self.stars[singular.vertex as usize]);
        let self_intersecting: Vec<_> = self_intersecting.map(|&triangle| self.corners(triangle)).collect();

        let corner =
            |triangle: u32, vertex: u32| self.triangles[triangle as usize].iter().position(|&other| other == vertex);
        let seams = singulars
            .iter()
            .flat_map(|singular| singular.seams.iter().map(|(end, triangles)| (singular.vertex, *end, triangles)));
        let seams = seams.map(|(from, to, triangles)| {
            triangles
                .iter()
                .filter_map(|&triangle| Some((triangle, [corner(triangle, from)?, corner(triangle, to)?])))
                .collect()
        });
        let seams: Vec<Vec<(u32, [usize; 2])>> = seams.collect();
        singulars.iter().for_each(|singular| self.split_vertex(singular));
        let seams = seams.iter().map(|sheets| {
            sheets.iter().map(|&(triangle, ends)| ends.map(|end| self.triangles[triangle as usize][end])).collect()
        });
        seams.collect::<Vec<Vec<[u32; 2]>>>().into_iter().for_each(|edges| self.part_seam(edges));
        self_intersecting
    }

    fn is_singular(&self, vertex: u32) -> bool {
        let mut ends: SmallVec<[u32; 12]> = self.wedges(vertex).map(|wedge| wedge.next).collect();
        if !self.is_pinned(vertex) {
            return !ends.is_empty() && self.cycle(vertex).is_none();
        }
        ends.sort_unstable();
        ends.windows(2).any(|pair| pair[0] == pair[1])
    }

    fn sheets_at(&self, vertex: u32) -> SingularVertex {
        let fins = (0..).zip(self.wedges(vertex)).flat_map(|(index, wedge)| {
            let fin = |end, tip, is_rising| Fin { end, tip, is_rising, wedge: index };
            [
                fin(wedge.next, wedge.previous, vertex < wedge.next),
                fin(wedge.previous, wedge.next, wedge.previous < vertex),
            ]
        });
        let mut fins: Vec<Fin> = fins.collect();
        fins.sort_unstable_by_key(|fin| (fin.end, fin.tip));
        let star = &self.stars[vertex as usize];
        let (mut singular, mut sheets) =
            (SingularVertex { vertex, ..SingularVertex::default() }, DisjointSets::new(star.len()));
        for fins in fins.chunk_by_mut(|a, b| a.end == b.end) {
            if fins.len() > 2 {
                singular.is_misordered |= !self.pair_around_edge(vertex, fins);
                if vertex < fins[0].end {
                    singular
                        .seams
                        .push((fins[0].end, fins.iter().step_by(2).map(|fin| star[fin.wedge as usize]).collect()));
                }
            }
            fins.chunks_exact(2).for_each(|pair| sheets.join(pair[0].wedge, pair[1].wedge));
        }
        SingularVertex { sheets: sheets.into_roots(), ..singular }
    }

    /// Orders the triangles on an edge so that each two enclose a wedge of solid. Tells whether that is possible.
    fn pair_around_edge(&self, vertex: u32, fins: &mut [Fin]) -> bool {
        let [low, high] = [vertex.min(fins[0].end), vertex.max(fins[0].end)].map(|end| self.position(end));
        let turn = |from: &Fin, to: &Fin| orient3d(low, high, self.position(from.tip), self.position(to.tip));
        let first = fins[0];
        // Within half a turn from the first, then just opposite it, then in the other half. Insertion sort has no
        // need of a total order, which self-intersecting triangles may deny it.
        for sorted in 2..fins.len() {
            for at in (2..=sorted).rev() {
                let (a, b) = (&fins[at - 1], &fins[at]);
                if turn(&first, a).cmp(&turn(&first, b)).then_with(|| turn(a, b).cmp(&Sign::Zero)).is_lt() {
                    fins.swap(at - 1, at);
                }
            }
        }
        // A rising triangle has its solid on the clockwise side.
        fins.rotate_left(usize::from(first.is_rising));
        fins.chunks(2).all(|pair| matches!(pair, [a, b] if !a.is_rising && b.is_rising))
    }

    /// Gives every sheet but the first a copy of the vertex.
    fn split_vertex(&mut self, singular: &SingularVertex) {
        if self.is_pinned(singular.vertex) || singular.is_misordered {
            return;
        }
        let star = std::mem::take(&mut self.stars[singular.vertex as usize]);
        let mut copies = vec![singular.vertex; star.len()];
        for (index, (triangle, &sheet)) in star.into_iter().zip(&singular.sheets).enumerate() {
            if index > 0 && index == sheet as usize {
                copies[index] =
                    self.add_vertex(self.position(singular.vertex), self.is_rounded[singular.vertex as usize]);
            }
            let copy = copies[sheet as usize];
            self.triangles[triangle as usize] = replaced(self.triangles[triangle as usize], singular.vertex, copy);
            self.stars[copy as usize].push(triangle);
        }
    }

    /// Sheets that are joined at both ends of a common edge still share it. All then get a midpoint of their own.
    fn part_seam(&mut self, mut edges: Vec<[u32; 2]>) {
        let sheets = edges.len();
        edges.sort_unstable();
        edges.dedup();
        if edges.len() == sheets {
            return;
        }
        let middle = self.finish.precision.round(self.position(edges[0][0]).midpoint(self.position(edges[0][1])));
        for [from, to] in edges {
            let fins = self.wedges_on_edge(from, to).map(|wedge| {
                let (tip, leaves) = if wedge.next == to { (wedge.previous, true) } else { (wedge.next, false) };
                Fin { end: to, tip, is_rising: leaves == (from < to), wedge: wedge.triangle }
            });
            let mut fins: Vec<Fin> = fins.collect();
            if fins.is_empty() || !self.pair_around_edge(from, &mut fins) {
                continue;
            }
            for pair in fins.chunks_exact(2) {
                let vertex = self.add_vertex(middle, true);
                self.split(&[pair[0].wedge, pair[1].wedge], [from, to], vertex);
            }
        }
    }
}
