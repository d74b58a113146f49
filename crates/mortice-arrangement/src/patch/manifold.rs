//! Giving each sheet its own vertices where solids touch, so that every edge has two triangles.

use glam::DVec3;
use mortice_mesh::DisjointSets;
use mortice_parallel::prelude::*;
use mortice_predicates::{Sign, orient3d};
use smallvec::SmallVec;

use super::{Patch, replaced};

/// A triangle on an edge.
#[derive(Clone, Copy)]
struct Blade {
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
struct Knot {
    vertex: u32,
    /// For each triangle of the star, the first one of its sheet.
    sheets: Vec<u32>,
    /// For each edge to a greater vertex that has several sheets: that vertex, and one triangle of each.
    seams: Vec<(u32, Vec<u32>)>,
    is_spoilt: bool,
}

impl Patch {
    /// Returns the triangles around edges where inside and outside do not alternate.
    pub(super) fn separate_sheets(&mut self) -> Vec<[DVec3; 3]> {
        let vertices = (0..self.positions.len() as u32).into_par_iter().with_min_len(256);
        let knots: Vec<Knot> =
            vertices.filter(|&vertex| self.is_knot(vertex)).map(|vertex| self.knot(vertex)).collect();
        let spoilt = knots.iter().filter(|knot| knot.is_spoilt).flat_map(|knot| &self.stars[knot.vertex as usize]);
        let spoilt: Vec<_> = spoilt.map(|&triangle| self.corners(triangle)).collect();

        let corner =
            |triangle: u32, vertex: u32| self.triangles[triangle as usize].iter().position(|&other| other == vertex);
        let seams =
            knots.iter().flat_map(|knot| knot.seams.iter().map(|(end, triangles)| (knot.vertex, *end, triangles)));
        let seams = seams.map(|(from, to, triangles)| {
            triangles
                .iter()
                .filter_map(|&triangle| Some((triangle, [corner(triangle, from)?, corner(triangle, to)?])))
                .collect()
        });
        let seams: Vec<Vec<(u32, [usize; 2])>> = seams.collect();
        knots.iter().for_each(|knot| self.untie(knot));
        let seams = seams.iter().map(|sheets| {
            sheets.iter().map(|&(triangle, ends)| ends.map(|end| self.triangles[triangle as usize][end])).collect()
        });
        seams.collect::<Vec<Vec<[u32; 2]>>>().into_iter().for_each(|edges| self.part_seam(edges));
        spoilt
    }

    fn is_knot(&self, vertex: u32) -> bool {
        let mut ends: SmallVec<[u32; 12]> = self.wedges(vertex).map(|wedge| wedge.next).collect();
        if !self.is_pinned(vertex) {
            return !ends.is_empty() && self.cycle(vertex).is_none();
        }
        ends.sort_unstable();
        ends.windows(2).any(|pair| pair[0] == pair[1])
    }

    fn knot(&self, vertex: u32) -> Knot {
        let blades = (0..).zip(self.wedges(vertex)).flat_map(|(index, wedge)| {
            let blade = |end, tip, is_rising| Blade { end, tip, is_rising, wedge: index };
            [
                blade(wedge.next, wedge.previous, vertex < wedge.next),
                blade(wedge.previous, wedge.next, wedge.previous < vertex),
            ]
        });
        let mut blades: Vec<Blade> = blades.collect();
        blades.sort_unstable_by_key(|blade| (blade.end, blade.tip));
        let star = &self.stars[vertex as usize];
        let (mut knot, mut sheets) = (Knot { vertex, ..Knot::default() }, DisjointSets::new(star.len()));
        for blades in blades.chunk_by_mut(|a, b| a.end == b.end) {
            if blades.len() > 2 {
                knot.is_spoilt |= !self.pair_around_edge(vertex, blades);
                if vertex < blades[0].end {
                    knot.seams.push((
                        blades[0].end,
                        blades.iter().step_by(2).map(|blade| star[blade.wedge as usize]).collect(),
                    ));
                }
            }
            blades.chunks_exact(2).for_each(|pair| sheets.join(pair[0].wedge, pair[1].wedge));
        }
        Knot { sheets: sheets.into_roots(), ..knot }
    }

    /// Orders the triangles on an edge so that each two enclose a wedge of solid. Tells whether that is possible.
    fn pair_around_edge(&self, vertex: u32, blades: &mut [Blade]) -> bool {
        let [low, high] = [vertex.min(blades[0].end), vertex.max(blades[0].end)].map(|end| self.position(end));
        let turn = |from: &Blade, to: &Blade| orient3d(low, high, self.position(from.tip), self.position(to.tip));
        let first = blades[0];
        // Within half a turn from the first, then just opposite it, then in the other half. Insertion sort has no
        // need of a total order, which spoilt triangles may deny it.
        for sorted in 2..blades.len() {
            for at in (2..=sorted).rev() {
                let (a, b) = (&blades[at - 1], &blades[at]);
                if turn(&first, a).cmp(&turn(&first, b)).then_with(|| turn(a, b).cmp(&Sign::Zero)).is_lt() {
                    blades.swap(at - 1, at);
                }
            }
        }
        // A rising triangle has its solid on the clockwise side.
        blades.rotate_left(usize::from(first.is_rising));
        blades.chunks(2).all(|pair| matches!(pair, [a, b] if !a.is_rising && b.is_rising))
    }

    /// Gives every sheet but the first a copy of the vertex.
    fn untie(&mut self, knot: &Knot) {
        if self.is_pinned(knot.vertex) || knot.is_spoilt {
            return;
        }
        let star = std::mem::take(&mut self.stars[knot.vertex as usize]);
        let mut copies = vec![knot.vertex; star.len()];
        for (index, (triangle, &sheet)) in star.into_iter().zip(&knot.sheets).enumerate() {
            if index > 0 && index == sheet as usize {
                copies[index] = self.add_vertex(self.position(knot.vertex), self.is_rounded[knot.vertex as usize]);
            }
            let copy = copies[sheet as usize];
            self.triangles[triangle as usize] = replaced(self.triangles[triangle as usize], knot.vertex, copy);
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
            let blades = self.wedges_on_edge(from, to).map(|wedge| {
                let (tip, leaves) = if wedge.next == to { (wedge.previous, true) } else { (wedge.next, false) };
                Blade { end: to, tip, is_rising: leaves == (from < to), wedge: wedge.triangle }
            });
            let mut blades: Vec<Blade> = blades.collect();
            if blades.is_empty() || !self.pair_around_edge(from, &mut blades) {
                continue;
            }
            for pair in blades.chunks_exact(2) {
                let vertex = self.add_vertex(middle, true);
                self.split(&[pair[0].wedge, pair[1].wedge], [from, to], vertex);
            }
        }
    }
}
