//! Sorts faces into connected shells, turns each the right way out, and nests them into solids.

use std::collections::BTreeMap;

use mortice_brep::{Body, Face, FaceId, Solid, faces_outwards};
use mortice_geom::Bounds;
use mortice_mesh::DisjointSets;

use super::loops::is_closed;
use super::mends::{Mends, counted};
use super::orient::with_other_sense;
use super::soup::{FaceSoup, Role};

/// The share of a shell's size to which it is meshed, to tell what it holds.
const THINNEST_WALL: f64 = 1e-4;

struct Shell {
    faces: Vec<Face>,
    role: Role,
    is_closed: bool,
    /// The places of the faces whose sense the file leaves open.
    undecided: Vec<usize>,
}

impl Shell {
    fn flip(&mut self) {
        self.faces = std::mem::take(&mut self.faces).into_iter().map(Face::flipped).collect();
    }
}

impl FaceSoup {
    pub(super) fn into_bodies(mut self, mends: &mut Mends) -> Vec<Body> {
        let (mut shells, skipped): (Vec<_>, Vec<_>) =
            self.take_shells().into_iter().partition(|shell| shell.is_closed || shell.role != Role::Loose);
        if !skipped.is_empty() {
            let faces: usize = skipped.iter().map(|shell| shell.faces.len()).sum();
            mends.note(format!("skipped {} in open shells, which enclose no volume", counted(faces, "face")));
        }
        shells.iter_mut().for_each(|shell| self.decide_senses(shell, mends));
        let all_closed = shells.iter().all(|shell| shell.is_closed);
        let solids = match &mut shells[..] {
            [] => Vec::new(),
            [only] => {
                if only.is_closed && !self.faces_out(only) {
                    only.flip();
                    if only.role != Role::Loose {
                        mends.defect("the solid was inside out".into(), "flipped it");
                    }
                }
                vec![shells]
            }
            _ if all_closed => self.nested(shells, mends),
            _ => vec![shells],
        };
        solids.into_iter().map(|shells| self.body(shells)).collect()
    }

    fn take_shells(&mut self) -> Vec<Shell> {
        let mut connected = DisjointSets::new(self.faces.len());
        // For each edge, its first face and how many more times it is used forwards than backwards.
        let mut uses = vec![(None, 0); self.edges.len()];
        for (index, face) in (0..).zip(&self.faces) {
            for coedge in face.coedges() {
                let (first, balance) = &mut uses[coedge.edge.index()];
                connected.join(index, *first.get_or_insert(index));
                *balance += if coedge.reversed { -1 } else { 1 };
            }
        }
        let mut shells = BTreeMap::new();
        for (index, (face, root)) in self.faces.drain(..).zip(connected.into_roots()).enumerate() {
            let role = self.roles[index];
            let shell =
                shells.entry(root).or_insert(Shell { faces: Vec::new(), role, is_closed: true, undecided: Vec::new() });
            shell.is_closed &= face.coedges().all(|coedge| uses[coedge.edge.index()].1 == 0)
                && (!face.loops().is_empty() || is_closed(face.surface()));
            shell.undecided.extend((!self.evidence[index].is_sense_known).then_some(shell.faces.len()));
            shell.faces.push(face);
        }
        shells.into_values().collect()
    }

    /// Where the file can be read in two ways, takes the one in which an outer shell is not inside out.
    fn decide_senses(&self, shell: &mut Shell, mends: &mut Mends) {
        if shell.undecided.is_empty() || !shell.is_closed || shell.role == Role::Void || self.faces_out(shell) {
            return;
        }
        let first_reading = shell.faces.clone();
        shell.undecided.iter().for_each(|&place| shell.faces[place] = with_other_sense(&shell.faces[place]));
        if self.faces_out(shell) {
            let faces = counted(shell.undecided.len(), "face");
            mends.note(format!(
                "{faces} could lie on either side of a revolved surface; took the side that gives a solid"
            ));
        } else {
            shell.faces = first_reading;
        }
    }

    fn faces_out(&self, shell: &Shell) -> bool {
        faces_outwards(&shell.faces, &self.edges, self.bounds(shell).centre())
    }

    fn bounds(&self, shell: &Shell) -> Bounds {
        shell.faces.iter().fold(Bounds::EMPTY, |all, face| all.union(face.bounds(&self.edges)))
    }

    /// Groups closed shells into solids, each with its outer shell first.
    fn nested(&self, shells: Vec<Shell>, mends: &mut Mends) -> Vec<Vec<Shell>> {
        let mut shells: Vec<(Bounds, Shell)> = shells.into_iter().map(|shell| (self.bounds(&shell), shell)).collect();
        shells.sort_by(|a, b| b.0.diagonal().total_cmp(&a.0.diagonal()));
        let largest_faces_out = self.faces_out(&shells[0].1);
        let mut solids: Vec<(Bounds, Vec<Shell>)> = Vec::new();
        for (bounds, mut shell) in shells {
            let faces_out = if solids.is_empty() { largest_faces_out } else { self.faces_out(&shell) };
            // One shell of the file may be in pieces. A piece that faces against the largest is then a void.
            let is_void = shell.role == Role::Void || (shell.role == Role::Outer && faces_out != largest_faces_out);
            // A surface model does not say what its shells are, so one that faces against another must also be in it.
            let may_be_void = shell.role == Role::Loose && faces_out != largest_faces_out;
            let host = solids.iter_mut().rev().find(|(outer, shells)| {
                outer.contains(bounds.centre()) && (is_void || may_be_void && self.encloses(&shells[0], &shell))
            });
            if faces_out == host.is_some() {
                shell.flip();
                // Exporters disagree on which way a void is written, and a surface model need not face any way.
                if host.is_none() && shell.role == Role::Outer {
                    mends.defect("a shell was inside out".into(), "flipped it");
                }
            }
            match host {
                Some((_, shells)) => shells.push(shell),
                None => solids.push((bounds, vec![shell])),
            }
        }
        solids.into_iter().map(|(_, shells)| shells).collect()
    }

    /// Whether a point of `inner` is within `outer`, which faces outwards.
    fn encloses(&self, outer: &Shell, inner: &Shell) -> bool {
        let mesh = |shell: &Shell| {
            let solid = Solid::new(vec![(0..shell.faces.len()).map(FaceId::new).collect()]);
            let body = Body::from_used(&self.vertices, &self.edges, shell.faces.clone(), vec![solid]);
            body.with_measured_tolerances().tessellate(THINNEST_WALL * self.bounds(outer).diagonal()).ok()
        };
        let Some((outer, point)) = mesh(outer).zip(mesh(inner).and_then(|mesh| mesh.positions().first().copied()))
        else {
            return false;
        };
        // Van Oosterom and Strackee, "The solid angle of a plane triangle", 1983. These halves add up to 2π inside.
        let half_angles = (0..outer.triangles().len()).map(|triangle| {
            let [a, b, c] = outer.corners(triangle).map(|corner| (corner - point).normalize_or_zero());
            a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        });
        half_angles.sum::<f64>() > std::f64::consts::PI
    }

    fn body(&self, shells: Vec<Shell>) -> Body {
        let mut faces = Vec::new();
        let ids = shells.into_iter().map(|shell| {
            let first = faces.len();
            faces.extend(shell.faces);
            (first..faces.len()).map(FaceId::new).collect()
        });
        let solid = Solid::new(ids.collect());
        let _span = tracing::debug_span!("tolerances").entered();
        Body::from_used(&self.vertices, &self.edges, faces, vec![solid]).with_measured_tolerances()
    }
}
