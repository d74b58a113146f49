//! Makes the loops of each face agree with each other, with its sense flag and with its neighbours.

use glam::{DVec2, DVec3};
use mortice_brep::{Coedge, Domain, Edge, EdgeId, Face, Loop, TrimLoop};
use mortice_parallel::prelude::*;

use super::loops::{is_closed, with_tips};
use super::mends::{Mends, counted};
use super::soup::FaceSoup;

/// The sign of an area is noise below this fraction of its perimeter, squared.
const SLIVER: f64 = 1e-5;

/// A face that is within this share of half its surface is exactly half, but for the coarseness of its trim loops.
const ABOUT_HALF: f64 = 1e-3;

/// A seam's end is at a pole if it is within this share of the seam's length, the widest that a tip may be.
const AT_POLE: f64 = 1e-3;

impl FaceSoup {
    /// Orients every face. A shell as a whole may still be inside out.
    pub(super) fn orient(&mut self, mends: &mut Mends) {
        let flags: Vec<bool> = self.faces.iter().map(Face::is_reversed).collect();
        let edges = &self.edges;
        let loops: usize = self.faces.par_iter_mut().with_min_len(8).map(|face| settle(face, edges)).sum();
        let mut is_turned = vec![false; self.faces.len()];
        for face in self.disagreeing_faces() {
            self.faces[face] = turned(&self.faces[face], edges);
            is_turned[face] = true;
        }
        let (mut wholly, mut partly) = (0, 0);
        for (index, (face, evidence)) in self.faces.iter_mut().zip(&mut self.evidence).enumerate() {
            if let Some(inside) = inner_point(face, &evidence.seams, edges) {
                if !face.domain(edges).contains(face.surface().project(inside)) {
                    *face = with_other_sense(face);
                }
                evidence.is_sense_known = true;
            }
            match (is_turned[index], face.is_reversed() != flags[index]) {
                (true, true) => wholly += 1,
                (false, false) => {}
                _ => partly += 1,
            }
        }
        if loops > 0 {
            mends.defect(format!("{} ran against the rest of a face", counted(loops, "loop")), "corrected");
        }
        if wholly > 0 {
            mends.defect(format!("{} faced the wrong way", counted(wholly, "face")), "corrected");
        }
        if partly > 0 {
            mends.note(format!("corrected a contradictory sense flag on {}", counted(partly, "face")));
        }
    }

    /// The fewest faces to turn over so that neighbours run along their edge in opposite directions.
    fn disagreeing_faces(&self) -> Vec<usize> {
        let mut users = vec![Vec::new(); self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            face.coedges().for_each(|coedge| users[coedge.edge.index()].push((index, coedge.reversed)));
        }
        let (mut seen, mut wrong) = (vec![false; self.faces.len()], Vec::new());
        for seed in 0..self.faces.len() {
            if std::mem::replace(&mut seen[seed], true) {
                continue;
            }
            let (mut component, mut next) = (vec![(seed, false)], 0);
            while let Some(&(face, turned)) = component.get(next) {
                next += 1;
                for coedge in self.faces[face].coedges() {
                    let [(first, first_sense), (second, second_sense)] = users[coedge.edge.index()][..] else {
                        continue;
                    };
                    let other = first + second - face;
                    if !std::mem::replace(&mut seen[other], true) {
                        component.push((other, turned != (first_sense == second_sense)));
                    }
                }
            }
            // A face on a closed surface cannot show that its loops are right, so it loses a tie.
            let votes = |side: bool| {
                let faces = || component.iter().filter(|(_, turned)| *turned == side);
                (faces().count(), faces().filter(|(face, _)| !is_closed(self.faces[*face].surface())).count())
            };
            let most_are_turned = votes(true) > votes(false);
            wrong.extend(component.into_iter().filter(|&(_, turned)| turned != most_are_turned).map(|(face, _)| face));
        }
        wrong
    }
}

/// The same loops with the opposite sense flag. On a closed surface that is the rest of the surface.
pub(super) fn with_other_sense(face: &Face) -> Face {
    Face::new(face.surface().clone(), !face.is_reversed(), face.loops().to_vec()).replacing(face)
}

/// Makes a face bound a region, taking its outer loop as right. Gives the number of loops that it reversed.
pub(super) fn settle(face: &mut Face, edges: &[Edge]) -> usize {
    let partner = parallel_loop(face.domain(edges));
    reverse_loops(face, partner.as_slice());
    if let Some(surface) = with_tips(face, edges) {
        *face = Face::new(surface, face.is_reversed(), face.loops().to_vec()).replacing(face);
    }
    if has_area(face, -face.domain(edges).area(), face.loops(), edges) {
        *face = with_other_sense(face);
    }
    let holes = filled_holes(face, edges);
    reverse_loops(face, &holes);
    usize::from(partner.is_some()) + holes.len()
}

fn reverse_loops(face: &mut Face, places: &[usize]) {
    if !places.is_empty() {
        let mut loops = face.loops().to_vec();
        for &place in places {
            loops[place] = loops[place].iter().rev().copied().map(Coedge::opposite).collect();
        }
        *face = face.with_loops(loops, None);
    }
}

/// Whether `area` in uv is clearly positive for a region within `loops`.
fn has_area(face: &Face, area: f64, loops: &[Loop], edges: &[Edge]) -> bool {
    area > 0.0 && {
        let jet = face.surface().jet(face.domain(edges).uv_box().middle());
        let perimeter: f64 = loops.iter().flatten().map(|coedge| edges[coedge.edge].rough_length()).sum();
        area * jet.du.cross(jet.dv).length() > SLIVER * perimeter * perimeter
    }
}

fn winds(trim_loop: &TrimLoop) -> bool {
    trim_loop.shift() != DVec2::ZERO
}

/// The second of a band's two loops, if it goes round the surface the same way as the first.
fn parallel_loop(domain: &Domain) -> Option<usize> {
    let mut winding = domain.trim_loops().iter().enumerate().filter(|(_, trim_loop)| winds(trim_loop));
    let ((_, first), (place, second)) = (winding.next()?, winding.next()?);
    (winding.next().is_none() && first.shift() == second.shift()).then_some(place)
}

/// The loops that lie within the outer boundary and run the same way.
fn filled_holes(face: &Face, edges: &[Edge]) -> Vec<usize> {
    let trim_loops = face.domain(edges).trim_loops();
    let area = |place: &usize| trim_loops[*place].signed_area();
    let is_filled = |place: &usize| has_area(face, area(place), &face.loops()[*place..=*place], edges);
    let mut filled: Vec<usize> = (0..trim_loops.len()).filter(|_| trim_loops.len() > 1).filter(is_filled).collect();
    let mut outer: Vec<TrimLoop> = trim_loops.iter().filter(|trim_loop| winds(trim_loop)).cloned().collect();
    if outer.is_empty() {
        filled.sort_by(|a, b| area(a).total_cmp(&area(b)));
        outer.extend(filled.pop().map(|largest| trim_loops[largest].clone()));
    }
    if !filled.is_empty() {
        let outer = Domain::new(face.surface(), outer, 0.0);
        filled.retain(|&place| {
            let mut middles = face.loops()[place].iter().map(|coedge| edges[coedge.edge].point_at(0.5));
            middles.all(|point| outer.contains(face.surface().project(point)))
        });
    }
    filled
}

/// The face with its loops reversed.
///
/// On a closed surface the loops bound two regions, and the flag may have been right or wrong. A torus is likelier to
/// carry a patch than to be whole but for a hole. Otherwise the smaller region is taken, or on a tie the file's flag.
fn turned(face: &Face, edges: &[Edge]) -> Face {
    let (face, surface) = (face.clone().flipped(), face.surface());
    if !is_closed(surface) {
        return face;
    }
    let domain = face.domain(edges);
    let is_rest = if surface.poles().is_empty() && !domain.trim_loops().iter().any(winds) {
        domain.trim_loops().iter().map(TrimLoop::signed_area).sum::<f64>() < 0.0
    } else {
        domain.area() > (0.5 - ABOUT_HALF) * surface.domain().size().element_product()
    };
    if is_rest { with_other_sense(&face) } else { face }
}

/// A point that the file puts within a face on a closed surface, by running a seam through it.
fn inner_point(face: &Face, seams: &[EdgeId], edges: &[Edge]) -> Option<DVec3> {
    if seams.is_empty() || face.loops().is_empty() || !is_closed(face.surface()) {
        return None;
    }
    // An edge that is used twice may also be a stray spike, which opens nothing up and may lie outside.
    let is_band = face.domain(edges).trim_loops().iter().any(winds);
    let opens = |seam: &&Edge| {
        let at_pole = |end: f64| {
            let mut poles = face.surface().poles().into_iter();
            poles.any(|pole| pole.point.distance(seam.point_at(end)) <= AT_POLE * seam.rough_length())
        };
        is_band || seam.vertices[0] == seam.vertices[1] || at_pole(0.0) || at_pole(1.0)
    };
    let seams = seams.iter().map(|&seam| &edges[seam]).filter(opens);
    seams.max_by(|a, b| a.rough_length().total_cmp(&b.rough_length())).map(|seam| seam.point_at(0.5))
}
