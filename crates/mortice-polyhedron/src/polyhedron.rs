//! Vertices, edges and polygonal faces.

use glam::{DAffine3, DVec3};
use mortice_mesh::Bounds;

use crate::plane::Plane;

/// A solid bounded by flat faces, which meet only in shared edges and vertices.
///
/// A face is a plane and a set of directed edges with the face to their left. It may have holes and separate parts, and
/// its loops are never traced until it is triangulated. Where sheets touch, an edge has more than two faces, or both
/// of its sides in one face.
#[derive(Clone, Debug)]
pub struct Polyhedron {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) edges: Vec<[u32; 2]>,
    pub(crate) sides: Vec<Side>,
    pub(crate) faces: Vec<Face>,
    pub(crate) bounds: Bounds,
}

/// A group of coplanar triangles in an operand's mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facet {
    /// The number that the operand was given.
    pub operand: u32,
    /// Its index in the operand's [`Facets`](crate::Facets).
    pub index: u32,
}

/// An edge as a face runs along it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Side(u32);

impl Side {
    #[inline]
    pub fn new(edge: u32, is_backward: bool) -> Self {
        Self(edge << 1 | u32::from(is_backward))
    }

    #[inline]
    pub fn edge(self) -> u32 {
        self.0 >> 1
    }

    #[inline]
    pub fn is_backward(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn reversed_if(self, reverse: bool) -> Self {
        Self(self.0 ^ u32::from(reverse))
    }

    /// Where it starts and ends.
    #[inline]
    pub fn ends(self, edges: &[[u32; 2]]) -> [u32; 2] {
        let ends = edges[self.edge() as usize];
        [ends[(self.0 & 1) as usize], ends[(!self.0 & 1) as usize]]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub plane: Plane,
    /// The start and the end of its range of sides.
    pub sides: [u32; 2],
    pub facet: Facet,
    pub state: State,
}

/// What has become of a facet. One that is whole still has its sides in their first order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Whole,
    Reversed,
    Cut,
}

impl State {
    #[inline]
    pub fn reversed_if(self, reverse: bool) -> Self {
        match self {
            Self::Whole if reverse => Self::Reversed,
            Self::Reversed if reverse => Self::Whole,
            same => same,
        }
    }
}

impl Default for Polyhedron {
    fn default() -> Self {
        let (positions, edges, sides, faces) = Default::default();
        Self { positions, edges, sides, faces, bounds: Bounds::EMPTY }
    }
}

impl Polyhedron {
    /// The number of faces.
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The box around it, which is empty if it is.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Adds the image of another, which must not touch this one. Its operands' numbers grow by `renumber`.
    pub fn append(&mut self, other: &Self, map: &DAffine3, renumber: u32) {
        let [vertices, edges, sides] = [self.positions.len(), self.edges.len(), self.sides.len()].map(|at| at as u32);
        let (is_mirror, is_turned) = (map.matrix3.determinant() < 0.0, map.matrix3 != DAffine3::IDENTITY.matrix3);
        let for_normals = map.matrix3.inverse().transpose();
        self.positions.extend(other.positions.iter().map(|&position| map.transform_point3(position)));
        self.bounds = self.bounds.union(&Bounds::of(self.positions[vertices as usize..].iter().copied()));
        self.edges.extend(other.edges.iter().map(|ends| ends.map(|end| end + vertices)));
        self.sides.extend(other.sides.iter().map(|side| Side(side.0 + 2 * edges).reversed_if(is_mirror)));
        self.faces.extend(other.faces.iter().map(|face| Face {
            plane: match is_turned {
                true => face.plane.transformed(map, &for_normals),
                false => Plane { offset: face.plane.offset + face.plane.normal.dot(map.translation), ..face.plane },
            },
            sides: face.sides.map(|side| side + sides),
            facet: Facet { operand: face.facet.operand.wrapping_add(renumber), ..face.facet },
            state: face.state.reversed_if(is_mirror),
        }));
    }

    /// Makes room to [append](Self::append) all of these.
    pub fn reserve<'a>(&mut self, others: impl Iterator<Item = &'a Self> + Clone) {
        let total = |count: fn(&Self) -> usize| others.clone().map(count).sum();
        self.positions.reserve_exact(total(|other| other.positions.len()));
        self.edges.reserve_exact(total(|other| other.edges.len()));
        self.sides.reserve_exact(total(|other| other.sides.len()));
        self.faces.reserve_exact(total(|other| other.faces.len()));
    }

    #[inline]
    pub(crate) fn sides_of(&self, face: &Face) -> &[Side] {
        &self.sides[face.sides[0] as usize..face.sides[1] as usize]
    }

    /// The vertex at which each side of a face starts.
    #[inline]
    pub(crate) fn vertices_of(&self, face: &Face) -> impl ExactSizeIterator<Item = u32> + Clone {
        self.sides_of(face).iter().map(|side| side.ends(&self.edges)[0])
    }

    #[inline]
    pub(crate) fn corners_of(&self, face: &Face) -> impl ExactSizeIterator<Item = DVec3> + Clone {
        self.vertices_of(face).map(|vertex| self.positions[vertex as usize])
    }

    #[inline]
    pub(crate) fn segment(&self, edge: u32) -> [DVec3; 2] {
        let [from, to] = self.edges[edge as usize];
        [self.positions[from as usize], self.positions[to as usize]]
    }

    /// Ends a face, whose sides are those added since the last one.
    #[inline]
    pub(crate) fn end_face(&mut self, plane: Plane, facet: Facet, state: State) {
        let sides = [self.faces.last().map_or(0, |last| last.sides[1]), self.sides.len() as u32];
        if sides[0] < sides[1] {
            self.faces.push(Face { plane, sides, facet, state });
        }
    }
}
