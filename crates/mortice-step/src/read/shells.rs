//! Sorts faces into connected shells, turns each the right way out, and nests them into solids.

use std::collections::BTreeMap;

use glam::DVec3;
use mortice_brep::{Body, Face, FaceId, Solid};
use mortice_geom::Bounds;
use mortice_mesh::DisjointSets;
use mortice_parallel::prelude::*;

use super::loops::is_closed;
use super::patchwork::{Patchwork, Role};

/// Edges that enclose less than this fraction of the cube on their extent say nothing of the faces between them.
const FLAT: f64 = 1e-5;

struct Shell {
    faces: Vec<Face>,
    role: Role,
    is_closed: bool,
}

impl Shell {
    fn flip(&mut self) {
        self.faces = std::mem::take(&mut self.faces).into_iter().map(Face::flipped).collect();
    }
}

impl Patchwork {
    pub fn into_bodies(mut self, warnings: &mut Vec<String>) -> Vec<Body> {
        let (mut shells, skipped): (Vec<_>, Vec<_>) =
            self.take_shells().into_iter().partition(|shell| shell.is_closed || shell.role != Role::Loose);
        if !skipped.is_empty() {
            let faces: usize = skipped.iter().map(|shell| shell.faces.len()).sum();
            warnings.push(format!("skipped {faces} faces in open shells, which enclose no volume"));
        }
        let all_closed = shells.iter().all(|shell| shell.is_closed);
        let solids = match &mut shells[..] {
            [] => Vec::new(),
            [only] => {
                if only.is_closed && !self.faces_out(only) {
                    only.flip();
                    warnings.extend((only.role != Role::Loose).then(|| "the solid was inside out; flipped it".into()));
                }
                vec![shells]
            }
            _ if all_closed => self.nested(shells),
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
        for ((face, root), &role) in self.faces.drain(..).zip(connected.into_roots()).zip(&self.roles) {
            let shell = shells.entry(root).or_insert(Shell { faces: Vec::new(), role, is_closed: true });
            shell.is_closed &= face.coedges().all(|coedge| uses[coedge.edge.index()].1 == 0)
                && (!face.loops().is_empty() || is_closed(face.surface()));
            shell.faces.push(face);
        }
        shells.into_values().collect()
    }

    /// For an outer shell. It is seldom wrong, so where a rough volume agrees, the file is taken at its word.
    fn faces_out(&self, shell: &Shell) -> bool {
        self.rough_volume(shell) > 0.0 || self.volume(shell) >= 0.0
    }

    /// The volume if each face were a fan of triangles, or zero if that is too flat to have a sign.
    fn rough_volume(&self, shell: &Shell) -> f64 {
        let origin = self.vertices.first().map_or(DVec3::ZERO, |vertex| vertex.point);
        let of_face = |face: &Face| {
            let (mut apex, mut area, mut count) = (DVec3::ZERO, DVec3::ZERO, 0.0);
            for coedge in face.coedges() {
                let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| self.edges[coedge.edge].point_at(at) - origin);
                let swept: DVec3 = points.windows(2).map(|step| step[0].cross(step[1])).sum();
                (apex, area, count) =
                    (apex + points[2], area + if coedge.reversed { -swept } else { swept }, count + 1.0);
            }
            apex.dot(area) / (6.0 * f64::max(count, 1.0))
        };
        let volume: f64 = shell.faces.iter().map(of_face).sum();
        let rim =
            Bounds::of(shell.faces.iter().flat_map(Face::coedges).map(|coedge| self.edges[coedge.edge].point_at(0.5)));
        if volume.abs() > FLAT * rim.diagonal().powi(3) { volume } else { 0.0 }
    }

    fn volume(&self, shell: &Shell) -> f64 {
        let apex = self.bounds(shell).centre();
        // A face keeps the domain that measuring gives it, and the edges' tolerances are not yet known: use copies.
        let parts: Vec<f64> =
            shell.faces.par_iter().map(|face| face.clone().measures(&self.edges, apex).volume).collect();
        parts.iter().sum()
    }

    fn bounds(&self, shell: &Shell) -> Bounds {
        shell.faces.iter().fold(Bounds::EMPTY, |all, face| all.union(face.clone().bounds(&self.edges)))
    }

    /// Groups closed shells into solids, each with its outer shell first.
    fn nested(&self, shells: Vec<Shell>) -> Vec<Vec<Shell>> {
        let mut shells: Vec<(Bounds, Shell)> = shells.into_iter().map(|shell| (self.bounds(&shell), shell)).collect();
        shells.sort_by(|a, b| b.0.diagonal().total_cmp(&a.0.diagonal()));
        let largest_faces_out = self.faces_out(&shells[0].1);
        let mut solids: Vec<(Bounds, Vec<Shell>)> = Vec::new();
        for (bounds, mut shell) in shells {
            let faces_out = if solids.is_empty() { largest_faces_out } else { self.volume(&shell) >= 0.0 };
            // One shell of the file may be in pieces. A piece that faces against the largest is then a void.
            let is_void = shell.role == Role::Void || (shell.role == Role::Outer && faces_out != largest_faces_out);
            let host = solids.iter_mut().rev().find(|(outer, _)| is_void && outer.contains(bounds.centre()));
            if faces_out == host.is_some() {
                shell.flip();
            }
            match host {
                Some((_, shells)) => shells.push(shell),
                None => solids.push((bounds, vec![shell])),
            }
        }
        solids.into_iter().map(|(_, shells)| shells).collect()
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
