//! The links: segments between junctions that lie on both boundaries. The faces around one tell each other's location.
//!
//! It assumes that every link ends at junctions. It leaves a located fin for each face at each link.

use glam::DVec3;
use smallvec::SmallVec;

use super::contacts::Contact;
use super::skeleton::CommonSkeleton;
use super::{Location, Pair, Rules};
use crate::polyhedron::Side;
use crate::{Ambiguous, Contradiction};

#[derive(Default)]
pub(super) struct Links {
    /// For each piece of an operand's edge, whether it is a link.
    pub is_link: Vec<bool>,
    /// For each operand, a face and a fin of it.
    pub fins: [Vec<(u32, Fin)>; 2],
}

/// The part of a face that is just left of a link. The fins of a link stand around it like the pages of a book.
#[derive(Clone, Copy, Default)]
pub(super) struct Fin {
    pub side: Side,
    pub location: Location,
}

/// A face as it runs along a piece of an edge whose ends are both junctions.
#[derive(Clone, Copy)]
struct Use {
    /// The lesser end, then the greater.
    ends: u64,
    piece: u32,
    operand: u8,
    face: u32,
    /// Whether it runs from the greater end.
    is_backward: bool,
}

fn key([a, b]: [u32; 2]) -> u64 {
    u64::from(a.min(b)) << 32 | u64::from(a.max(b))
}

pub(super) fn find(pair: &Pair, skeleton: &mut CommonSkeleton, rules: &dyn Rules) -> Result<Links, Ambiguous> {
    let fins = [0, 1].map(|_| Vec::with_capacity(2 * skeleton.junctions.len()));
    let mut links = Links { is_link: vec![false; skeleton.edges.len()], fins };
    let uses = uses(pair, skeleton);
    let mut linked = Vec::new();
    for uses in uses.chunk_by(|a, b| a.ends == b.ends) {
        if links.along_edge(pair, skeleton, uses, rules)? {
            linked.push(uses[0].ends);
        }
    }
    links.across_faces(pair, skeleton, &linked);
    Ok(links)
}

/// In the order of their ends.
fn uses(pair: &Pair, skeleton: &CommonSkeleton) -> Vec<Use> {
    let mut uses = Vec::new();
    let is_crossing = |vertex: u32| {
        skeleton.junctions[skeleton.junction_at[vertex as usize] as usize].cells.is_some_and(Contact::is_crossing)
    };
    for (operand, near) in pair.near.iter().enumerate() {
        for &(face, _) in &skeleton.touched[operand] {
            for side in near.solid.sides_of(near.face(face)) {
                for piece in skeleton.pieces(operand, side.edge()) {
                    let ends @ [from, to] = skeleton.edges[piece as usize];
                    // An edge leaves a face at once where it crosses it.
                    if skeleton.is_junction(from) && skeleton.is_junction(to) && !is_crossing(from) && !is_crossing(to)
                    {
                        let is_backward = side.is_backward() != (from > to);
                        uses.push(Use { ends: key(ends), piece, operand: operand as u8, face, is_backward });
                    }
                }
            }
        }
    }
    uses.sort_unstable_by_key(|at| (at.ends, at.piece, at.face));
    uses
}

impl Links {
    /// Adds the fins around a piece of an edge, if it lies on an edge or in a face of the other operand.
    fn along_edge(
        &mut self,
        pair: &Pair,
        skeleton: &CommonSkeleton,
        uses: &[Use],
        rules: &dyn Rules,
    ) -> Result<bool, Ambiguous> {
        let first = uses[0];
        let [from, to] = skeleton.edges[first.piece as usize];
        let (middle, axis) =
            (skeleton.position(from).midpoint(skeleton.position(to)), skeleton.position(to) - skeleton.position(from));
        let mut around: [SmallVec<[(u32, bool); 4]>; 2] = Default::default();
        uses.iter().for_each(|at| around[usize::from(at.operand)].push((at.face, at.is_backward != (from > to))));
        if let Some(other) = around.iter().position(SmallVec::is_empty) {
            let [at_start, at_end] =
                [from, to].map(|end| &skeleton.faces_at[other][skeleton.junction_at[end as usize]]);
            let mut common = at_start
                .iter()
                .map(|at| at.face)
                .filter(|face| at_end.binary_search_by_key(face, |at| at.face).is_ok());
            let Some(face) = common.find(|&face| pair.near[other].polygon(face).contains(middle)) else {
                return Ok(false);
            };
            around[other].extend([(face, false), (face, true)]);
        }
        uses.iter().for_each(|at| self.is_link[at.piece as usize] = true);
        let axis = axis.normalize();
        for (own, other) in [(0, 1), (1, 0)] {
            // A fin turned to run forwards, and so with its front counter-clockwise of it.
            let normal = |operand: usize, (face, is_backward): (u32, bool)| {
                pair.near[operand].face(face).plane.normal * if is_backward { -1.0 } else { 1.0 }
            };
            for &fin in &around[own] {
                let in_order = |theirs: u32| if own == 0 { [fin.0, theirs] } else { [theirs, fin.0] };
                let is_same_way = |&&theirs: &&(u32, bool)| normal(own, fin).dot(normal(other, theirs)) > 0.0;
                let under =
                    around[other].iter().filter(is_same_way).find(|theirs| pair.are_coplanar(in_order(theirs.0)));
                let location = match under {
                    Some(&(face, is_backward)) => {
                        let faces = in_order(face);
                        let [first, second] = [0, 1].map(|operand| pair.near[operand].face(faces[operand]).facet);
                        if !rules.may_coincide(first, second) {
                            return Err(Ambiguous { cause: Contradiction::FacesKeptApart, position: middle });
                        }
                        match (own == usize::from(second.operand < first.operand), is_backward == fin.1) {
                            (false, _) => Location::Covered,
                            (true, true) => Location::Along,
                            (true, false) => Location::Against,
                        }
                    }
                    None => {
                        let others = around[other].iter().map(|&theirs| (normal(other, theirs), theirs.1));
                        locate_in_wedges(axis, normal(own, fin), others)
                    }
                };
                self.fins[own].push((fin.0, Fin { side: Side::new(first.piece, fin.1), location }));
            }
        }
        Ok(true)
    }

    /// Adds the new edges in which faces cross. `linked` holds the ends of the links so far, in order.
    fn across_faces(&mut self, pair: &Pair, skeleton: &mut CommonSkeleton, linked: &[u64]) {
        let (mut start, mut shared, mut line, mut new_edges) = (0, Vec::new(), Vec::new(), Vec::new());
        for &(first, end) in &skeleton.touched[0] {
            shared.clear();
            for &junction in &skeleton.on_faces[0][std::mem::replace(&mut start, end as usize)..end as usize] {
                shared.extend(
                    skeleton.faces_at[1][junction].iter().map(|at| u64::from(at.face) << 32 | u64::from(junction)),
                );
            }
            shared.sort_unstable();
            for junctions in shared.chunk_by(|a, b| a >> 32 == b >> 32).filter(|junctions| junctions.len() >= 2) {
                let faces = [first, (junctions[0] >> 32) as u32];
                line.clear();
                line.extend(junctions.iter().map(|&junction| (0.0, junction as u32)));
                crossing_segments(pair, skeleton, faces, &mut line, linked, |ends| {
                    let edge = (skeleton.edges.len() + new_edges.len()) as u32;
                    new_edges.push(ends);
                    // The line runs so that the second operand's inside is to its left on the first's face.
                    for (operand, is_backward) in [(0, false), (0, true), (1, false), (1, true)] {
                        let location = Location::inside_if(is_backward == (operand == 1));
                        self.fins[operand].push((faces[operand], Fin { side: Side::new(edge, is_backward), location }));
                    }
                });
            }
        }
        skeleton.edges.append(&mut new_edges);
    }
}

/// Emits the segments that are inside both faces, between the junctions on both. `line` has room for their order.
fn crossing_segments(
    pair: &Pair,
    skeleton: &CommonSkeleton,
    faces: [u32; 2],
    line: &mut [(f64, u32)],
    linked: &[u64],
    mut emit: impl FnMut([u32; 2]),
) {
    let junction = |&(_, index): &(f64, u32)| skeleton.junctions[index as usize];
    let crossings = line.iter().filter(|at| junction(at).cells.is_some_and(Contact::is_crossing)).count();
    if crossings == 0 && pair.are_coplanar(faces) {
        return;
    }
    let direction = pair.near[0].face(faces[0]).plane.normal.cross(pair.near[1].face(faces[1]).plane.normal);
    let origin = skeleton.position(junction(&line[0]).vertex);
    line.iter_mut().for_each(|at| at.0 = (skeleton.position(junction(at).vertex) - origin).dot(direction));
    line.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    // Clean crossings go in and out by turns, and each is the end of some segment.
    let is_clean = crossings == line.len() && crossings.is_multiple_of(2) || crossings == 1 && line.len() == 2;
    for ends in line.windows(2).step_by(if is_clean { 2 } else { 1 }) {
        let ends @ [from, to] = [junction(&ends[0]).vertex, junction(&ends[1]).vertex];
        let middle = skeleton.position(from).midpoint(skeleton.position(to));
        let is_inside = |operand: usize| pair.near[operand].polygon(faces[operand]).contains(middle);
        if from != to && (is_clean || linked.binary_search(&key(ends)).is_err() && is_inside(0) && is_inside(1)) {
            emit(ends);
        }
    }
}

/// Where a half-plane around a unit `axis` is among the fins of a solid, none of which it lies in.
///
/// Each half-plane is given by its normal on the counter-clockwise side, and a fin also by whether it runs backwards.
pub(super) fn locate_in_wedges(axis: DVec3, normal: DVec3, fins: impl Iterator<Item = (DVec3, bool)>) -> Location {
    // Grows with the counter-clockwise angle, and resolves small angles as well as large ones.
    let turn = |fin: DVec3| {
        let (sine, cosine) = (normal.cross(fin).dot(axis), normal.dot(fin));
        let share = sine / (sine.abs() + cosine.abs());
        if cosine < 0.0 {
            2.0 - share
        } else if sine < 0.0 {
            4.0 + share
        } else {
            share
        }
    };
    let next = fins.map(|(fin, is_backward)| (turn(fin), is_backward)).min_by(|a, b| a.0.total_cmp(&b.0));
    // The solid is clockwise of a fin that runs forwards.
    Location::inside_if(next.is_some_and(|(_, is_backward)| !is_backward))
}
