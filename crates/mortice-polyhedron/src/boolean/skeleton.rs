//! The vertices and edges of both operands together, with each edge cut into pieces at its contacts.
//!
//! It leaves each contact as one vertex, a junction, which knows the faces of both operands that it is on.

use std::ops::Range;

use glam::DVec3;
use mortice_mesh::Groups;

use super::Pair;
use super::contacts::{Cell, Contact};
use crate::{Ambiguous, Contradiction, NONE};

pub(super) struct CommonSkeleton {
    /// The first operand's vertices, the second's, and then the new ones.
    pub positions: Vec<DVec3>,
    /// The pieces of the first operand's edges, of the second's, and then the new edges.
    pub edges: Vec<[u32; 2]>,
    /// Where each operand's vertices start.
    pub first_vertex: [u32; 2],
    /// For each edge of each operand, and one more, where its pieces start.
    first_piece: [Vec<u32>; 2],
    /// For each vertex, its index among the junctions, or `NONE`.
    pub junction_at: Vec<u32>,
    pub junctions: Vec<Junction>,
    /// For each operand, the faces that each junction is on, in rising order.
    pub faces_at: [Groups<Incidence>; 2],
    /// For each operand, the faces that have a junction, in rising order, each with the end of its run in `on_faces`.
    pub touched: [Vec<(u32, u32)>; 2],
    pub on_faces: [Vec<u32>; 2],
}

/// A vertex that is on both boundaries.
#[derive(Clone, Copy)]
pub(super) struct Junction {
    pub vertex: u32,
    /// What it lies in, unless it is within the tolerance of several things.
    pub cells: Option<[Cell; 2]>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Incidence {
    pub face: u32,
    /// For a junction inside an edge, whether the face runs backwards along that.
    pub is_backward: bool,
}

/// A vertex inside an edge, and a figure that grows along the edge.
type Split = (u32, f64, u32);

impl CommonSkeleton {
    pub fn new(pair: &Pair, contacts: Vec<Contact>) -> Result<Self, Ambiguous> {
        let solids = [pair.near[0].solid, pair.near[1].solid];
        let first_vertex = [0, solids[0].positions.len() as u32];
        let mut positions = Vec::with_capacity(solids[0].positions.len() + solids[1].positions.len() + contacts.len());
        solids.iter().for_each(|solid| positions.extend_from_slice(&solid.positions));
        let mut skeleton = Self {
            junction_at: vec![NONE; positions.len()],
            positions,
            edges: Vec::with_capacity(solids[0].edges.len() + solids[1].edges.len() + 3 * contacts.len()),
            first_vertex,
            first_piece: Default::default(),
            junctions: Vec::with_capacity(contacts.len()),
            faces_at: [0, 1].map(|_| Groups::new(0, std::iter::empty())),
            touched: Default::default(),
            on_faces: Default::default(),
        };
        skeleton.weld(&contacts)?;
        let (mut splits, mut inside_faces): ([Vec<Split>; 2], [Vec<[u32; 2]>; 2]) = Default::default();
        for contact in &contacts {
            let junction = skeleton.junction_of(contact);
            let vertex = skeleton.junctions[junction as usize].vertex;
            for operand in 0..2 {
                match contact.cells[operand] {
                    Cell::Vertex(_) => {}
                    Cell::Face(face) => inside_faces[operand].push([face, junction]),
                    Cell::Edge(edge) => {
                        let [from, to] = solids[operand].segment(edge);
                        splits[operand].push((
                            edge,
                            (skeleton.positions[vertex as usize] - from).dot(to - from),
                            vertex,
                        ));
                    }
                }
            }
        }
        for (operand, (splits, inside_faces)) in splits.into_iter().zip(inside_faces).enumerate() {
            skeleton.cut_edges(pair, operand, splits);
            skeleton.gather_faces(pair, operand, inside_faces);
        }
        Ok(skeleton)
    }

    /// Makes one junction of each two vertices that are in contact. It is where the first operand's is.
    fn weld(&mut self, contacts: &[Contact]) -> Result<(), Ambiguous> {
        for contact in contacts {
            if let cells @ [Cell::Vertex(first), Cell::Vertex(second)] = contact.cells {
                for vertex in [first, self.first_vertex[1] + second] {
                    if std::mem::replace(&mut self.junction_at[vertex as usize], self.junctions.len() as u32) != NONE {
                        return Err(Ambiguous { cause: Contradiction::VertexOnTwoOthers, position: contact.position });
                    }
                }
                self.junctions.push(Junction { vertex: first, cells: Some(cells) });
            }
        }
        Ok(())
    }

    fn junction_of(&mut self, contact: &Contact) -> u32 {
        let vertex = match contact.cells {
            [Cell::Vertex(vertex), _] => vertex,
            [_, Cell::Vertex(vertex)] => self.first_vertex[1] + vertex,
            _ => {
                self.positions.push(contact.position);
                self.junction_at.push(NONE);
                self.positions.len() as u32 - 1
            }
        };
        let index = &mut self.junction_at[vertex as usize];
        if *index == NONE {
            *index = self.junctions.len() as u32;
            self.junctions.push(Junction { vertex, cells: Some(contact.cells) });
        }
        let junction = &mut self.junctions[*index as usize];
        junction.cells = junction.cells.filter(|&cells| cells == contact.cells);
        *index
    }

    fn cut_edges(&mut self, pair: &Pair, operand: usize, mut splits: Vec<Split>) {
        splits.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.total_cmp(&b.1).then(a.2.cmp(&b.2))));
        splits.dedup_by_key(|&mut (edge, _, vertex)| (edge, vertex));
        let (edges, mut splits) = (&pair.near[operand].solid.edges, splits.into_iter().peekable());
        let mut first_piece = Vec::with_capacity(edges.len() + 1);
        for (edge, ends) in (0..).zip(edges) {
            let [mut from, to] = ends.map(|end| {
                let vertex = self.first_vertex[operand] + end;
                self.junctions
                    .get(self.junction_at[vertex as usize] as usize)
                    .map_or(vertex, |junction| junction.vertex)
            });
            first_piece.push(self.edges.len() as u32);
            while let Some((_, _, vertex)) = splits.next_if(|split| split.0 == edge) {
                if vertex != from && vertex != to {
                    self.edges.push([std::mem::replace(&mut from, vertex), vertex]);
                }
            }
            self.edges.push([from, to]);
        }
        first_piece.push(self.edges.len() as u32);
        self.first_piece[operand] = first_piece;
    }

    /// `inside_faces` holds a face and a junction for each that is not on the face's boundary.
    fn gather_faces(&mut self, pair: &Pair, operand: usize, mut inside_faces: Vec<[u32; 2]>) {
        inside_faces.sort_unstable_by_key(|&[face, junction]| u64::from(face) << 32 | u64::from(junction));
        let (near, mut inside_faces) = (&pair.near[operand], inside_faces.into_iter().peekable());
        let mut incidences = Vec::with_capacity(2 * self.junctions.len());
        for &face in &near.faces {
            let before = incidences.len();
            for side in near.solid.sides_of(near.face(face)) {
                let is_backward = side.is_backward();
                for piece in self.pieces(operand, side.edge()) {
                    let junction = self.junction_at[self.edges[piece as usize][usize::from(is_backward)] as usize];
                    if junction != NONE {
                        incidences.push((junction, Incidence { face, is_backward }));
                    }
                }
            }
            while let Some([_, junction]) = inside_faces.next_if(|inside| inside[0] == face) {
                incidences.push((junction, Incidence { face, is_backward: false }));
            }
            if incidences.len() > before {
                self.touched[operand].push((face, incidences.len() as u32));
            }
        }
        self.on_faces[operand] = incidences.iter().map(|incidence| incidence.0).collect();
        self.faces_at[operand] = Groups::new(self.junctions.len(), incidences.iter().copied());
    }

    /// The pieces of an operand's edge, from its start to its end.
    #[inline]
    pub fn pieces(&self, operand: usize, edge: u32) -> Range<u32> {
        self.first_piece[operand][edge as usize]..self.first_piece[operand][edge as usize + 1]
    }

    #[inline]
    pub fn position(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize]
    }

    #[inline]
    pub fn is_junction(&self, vertex: u32) -> bool {
        self.junction_at[vertex as usize] != NONE
    }
}
