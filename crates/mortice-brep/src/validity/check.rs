//! The validity check: closed shells, loops that bound their faces, and edges that lie on those.
//!
//! It assumes only that indices are in range. Topology is checked in full, and geometry at one point of each edge.

use glam::{DVec2, DVec3};
use mortice_geom::CurveJet;
use mortice_parallel::prelude::*;

use crate::body::MIN_BATCH;
use crate::domain::ODD_FRACTION;
use crate::{Body, Edge, EdgeId, Face, FaceId, Shell, TrimLoop};

/// A probe lies at least this share of an edge's length beside it, so that the edge's own rounding cannot hold it.
const LEAST_PROBE_OFFSET: f64 = 1e-4;

/// A gap above this share of the body's size leaves its shape unknown. The widest in real parts are a twentieth of
/// that.
const WIDEST_GAP: f64 = 0.05;

/// A loop may leave its vertex in uv by this share of the face's size, or by this many times the gaps around it.
/// A loop that leaps across its surface strays by about the whole size.
const WIDEST_JOIN: f64 = 0.05;
const JOIN_GAPS: f64 = 10.0;

/// So many loops of one face are worth another thread's time.
const MANY_LOOPS: usize = 16;

/// A measured tolerance equals its gap, so it is allowed this factor for the rounding of later transforms.
const VERTEX_SLACK: f64 = 1.001;

/// An edge's tolerance comes from samples, so at another point its gap is allowed to be this many times as wide.
const EDGE_SLACK: f64 = 2.0;

/// A probe lies this many of the face's widest gaps beside an edge: twice as far as the edge itself may be off.
const PROBE_GAPS: f64 = 4.0;

/// A probe proves nothing beside an edge under this many offsets long, or within this many of another edge, where it
/// may rightly be outside. Both are empirical: larger ones miss more tangled loops, and smaller ones refuse sound
/// slivers.
const SHORT_EDGE_OFFSETS: f64 = 10.0;
const NEIGHBOUR_OFFSETS: f64 = 3.0;

/// One thing that is wrong with a body.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{face_name} {kind} near ({:.6}, {:.6}, {:.6})", position.x, position.y, position.z)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// A face that shows it.
    pub face: FaceId,
    /// Where.
    pub position: DVec3,
    face_name: String,
}

/// The ways in which a body can be invalid.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// An edge is not used equally often in both directions.
    #[error("has no matching neighbour, so its shell is open")]
    OpenShell,
    /// A coedge does not start where the one before it ends.
    #[error("has a loop that does not close")]
    BrokenLoop,
    /// An edge ends this far from its vertex, which is beyond its tolerance.
    #[error("has a gap of {0:.2e} mm in its boundary")]
    Gap(f64),
    /// An edge is this far from its face, which is beyond its tolerance.
    #[error("has an edge {0:.2e} mm off its surface")]
    EdgeOffFace(f64),
    /// A face on an open surface lacks a loop.
    #[error("is not bounded")]
    Unbounded,
    /// Loops cross, or one runs the wrong way.
    #[error("has loops that cross or run the wrong way")]
    TangledLoops,
    /// An outer shell faces inwards, or a void outwards.
    #[error("is part of a shell that is inside out")]
    InsideOut,
    /// A loop closes in space, but not in the parameters of its surface.
    #[error("has a loop that does not close on its surface")]
    OpenInParameters,
    /// An edge or a vertex has this tolerance, which is too much of the body's size.
    #[error("has a gap of {0:.2e} mm, too wide for a solid of its size")]
    WideGap(f64),
    /// It passes through this face, which may be itself.
    #[error("crosses a face")]
    Crossing(FaceId),
}

impl Body {
    /// Everything that is wrong with it, where gaps under `tolerance` do not count.
    ///
    /// Shells must be closed and face the right way, loops must bound their faces, and edges must lie on them.
    /// This is quick, and does not look for faces that cross each other: `mortice::Solid::check` does.
    pub fn check(&self, tolerance: f64) -> Vec<Fault> {
        let mut faults = self.check_all_faces(tolerance);
        if faults.is_empty() {
            let shells = self.solids.iter().flat_map(|solid| solid.shells.iter().enumerate());
            faults.extend(shells.filter_map(|(index, shell)| self.facing_fault(shell, index == 0)));
        }
        faults
    }

    /// All of [`Self::check`] but which way the shells face.
    pub(crate) fn check_all_faces(&self, tolerance: f64) -> Vec<Fault> {
        let faces: Vec<FaceId> = (0..self.faces.len()).map(FaceId::new).collect();
        let faults = self.check_changes(&faces, |_| true, tolerance);
        if !faults.is_empty() {
            return faults;
        }
        let widest = (WIDEST_GAP * self.rough_bounds().diagonal()).max(tolerance);
        let face_fault = |&id: &FaceId| {
            let face = &self.faces[id];
            let fault = self.wide_gap(face, widest).or_else(|| self.closure_fault(face, tolerance));
            fault.map(|(kind, position)| self.fault(kind, id, position))
        };
        faces.par_iter().with_min_len(MIN_BATCH).filter_map(face_fault).collect()
    }

    /// Like [`Self::check`] for a body of which only these `faces` are new, as after an edit.
    ///
    /// Every shell must be closed, and these faces sound. It does not find which way a shell faces, nor the faults
    /// [`FaultKind::WideGap`] and [`FaultKind::OpenInParameters`].
    pub fn check_faces(&self, faces: &[FaceId], tolerance: f64) -> Vec<Fault> {
        self.check_changes(faces, |_| true, tolerance)
    }

    /// Like [`Self::check_faces`], trusting that edges that are not new lie on their faces and the right way round.
    pub fn check_changes(
        &self,
        faces: &[FaceId],
        is_new: impl Fn(EdgeId) -> bool + Sync,
        tolerance: f64,
    ) -> Vec<Fault> {
        let mut balance = vec![0; self.edges.len()];
        let shells = self.solids.iter().flat_map(|solid| &solid.shells);
        let mut faults: Vec<Fault> = shells.filter_map(|shell| self.opening(shell, &mut balance)).collect();
        let face_fault = |&id: &FaceId| {
            let face = &self.faces[id];
            let fault =
                self.chain_fault(face, &is_new, tolerance).or_else(|| self.domain_fault(face, &is_new, tolerance));
            fault.map(|(kind, position)| self.fault(kind, id, position))
        };
        // A face that needs its domain costs far more than a plain one, so batches are kept small.
        faults.extend(faces.par_iter().with_min_len(4).with_max_len(32).filter_map(face_fault).collect::<Vec<_>>());
        faults
    }

    pub(crate) fn fault(&self, kind: FaultKind, face: FaceId, position: DVec3) -> Fault {
        Fault { kind, face, position, face_name: self.faces[face].describe(face) }
    }

    /// `balance` is zero for every edge, and is left so.
    fn opening(&self, shell: &Shell, balance: &mut [i32]) -> Option<Fault> {
        let uses = || shell.iter().flat_map(|&face| self.faces[face].coedges().map(move |coedge| (face, coedge)));
        uses().for_each(|(_, coedge)| balance[coedge.edge.index()] += if coedge.reversed { -1 } else { 1 });
        let (face, coedge) = uses().find(|(_, coedge)| balance[coedge.edge.index()] != 0)?;
        uses().for_each(|(_, coedge)| balance[coedge.edge.index()] = 0);
        Some(self.fault(FaultKind::OpenShell, face, self.edges[coedge.edge].point_at(0.5)))
    }

    fn facing_fault(&self, shell: &Shell, outer: bool) -> Option<Fault> {
        let first = &self.faces[*shell.first()?];
        let position = first.surface().point(first.domain(&self.edges).uv_box().middle());
        let volumes: Vec<f64> =
            shell.par_iter().map(|&id| self.faces[id].measures(&self.edges, position).volume).collect();
        ((volumes.iter().sum::<f64>() > 0.0) != outer).then(|| self.fault(FaultKind::InsideOut, shell[0], position))
    }

    fn chain_fault(&self, face: &Face, is_new: impl Fn(EdgeId) -> bool, tolerance: f64) -> Option<(FaultKind, DVec3)> {
        for chain in face.loops() {
            for (coedge, next) in chain.iter().zip(chain.iter().cycle().skip(1)) {
                let edge = &self.edges[coedge.edge];
                if coedge.end(&self.edges) != next.start(&self.edges) {
                    return Some((FaultKind::BrokenLoop, self.vertices[coedge.end(&self.edges)].point));
                }
                for (id, fraction) in edge.vertices.into_iter().zip([0.0, 1.0]).filter(|_| is_new(coedge.edge)) {
                    let vertex = self.vertices[id];
                    let gap = edge.point_at(fraction).distance(vertex.point);
                    if gap > VERTEX_SLACK * vertex.tolerance + tolerance || gap.is_nan() {
                        return Some((FaultKind::Gap(gap), vertex.point));
                    }
                }
            }
        }
        None
    }

    /// The greatest tolerance of an edge and its vertices.
    fn local_tolerance(&self, edge: &Edge) -> f64 {
        edge.vertices.map(|id| self.vertices[id].tolerance).into_iter().fold(edge.tolerance, f64::max)
    }

    fn wide_gap(&self, face: &Face, widest: f64) -> Option<(FaultKind, DVec3)> {
        let edge =
            face.coedges().map(|coedge| &self.edges[coedge.edge]).find(|edge| self.local_tolerance(edge) > widest)?;
        Some((FaultKind::WideGap(self.local_tolerance(edge)), edge.point_at(0.5)))
    }

    /// In uv, each edge must start where the last one ended, and what winds around the surface must be capped.
    fn closure_fault(&self, face: &Face, tolerance: f64) -> Option<(FaultKind, DVec3)> {
        let (surface, trim_loops) = (face.surface(), face.domain(&self.edges).trim_loops());
        let gaps = face.coedges().map(|coedge| self.local_tolerance(&self.edges[coedge.edge]));
        let limit = (JOIN_GAPS * gaps.fold(tolerance, f64::max)).max(WIDEST_JOIN * face.bounds(&self.edges).diagonal());
        let leaps = |[from, to]: &[DVec2; 2]| surface.point(from.midpoint(*to)).distance(surface.point(*from)) > limit;
        if let Some([from, _]) = trim_loops.iter().flat_map(TrimLoop::joins).find(leaps) {
            return Some((FaultKind::OpenInParameters, surface.point(from)));
        }
        let periods = DVec2::from(surface.periods().map(|period| period.unwrap_or(f64::INFINITY)));
        let turns = (trim_loops.iter().map(TrimLoop::shift).sum::<DVec2>() / periods).round().abs().max_element();
        let first = face.coedges().next()?;
        // A pole can stand in for one loop that winds around the surface.
        (turns > f64::from(!surface.poles().is_empty()))
            .then(|| (FaultKind::Unbounded, self.edges[first.edge].point_at(0.5)))
    }

    fn domain_fault(
        &self,
        face: &Face,
        is_new: impl Fn(EdgeId) -> bool + Sync,
        tolerance: f64,
    ) -> Option<(FaultKind, DVec3)> {
        let (surface, count) = (face.surface(), face.loops().len());
        if count == 0 && surface.poles().len() < 2 && surface.periods().contains(&None) {
            return Some((FaultKind::Unbounded, surface.point(surface.domain().clamp(DVec2::ZERO))));
        }
        let gaps = face.coedges().map(|coedge| self.local_tolerance(&self.edges[coedge.edge]));
        let least_offset = PROBE_GAPS * gaps.fold(tolerance, f64::max);
        let loop_fault = |chain: usize| {
            face.borders(&self.edges, chain).filter(|border| is_new(border.edge)).find_map(|border| {
                let place = border.at(ODD_FRACTION, surface, &self.edges);
                self.edge_fault(face, border.edge, place, tolerance, least_offset)
            })
        };
        if count < 2 * MANY_LOOPS {
            return (0..count).find_map(loop_fault);
        }
        let faults: Vec<_> = (0..count).into_par_iter().with_min_len(MANY_LOOPS).filter_map(loop_fault).collect();
        faults.first().copied()
    }

    /// At this place the edge must lie on the face's surface, with the face on its left from `least_offset` on.
    fn edge_fault(
        &self,
        face: &Face,
        id: EdgeId,
        (uv, along): (DVec2, CurveJet),
        tolerance: f64,
        least_offset: f64,
    ) -> Option<(FaultKind, DVec3)> {
        let (edge, jet) = (&self.edges[id], face.surface().jet(uv));
        let gap = jet.point.distance(along.point);
        if gap > EDGE_SLACK * (edge.tolerance + tolerance) || gap.is_nan() {
            return Some((FaultKind::EdgeOffFace(gap), along.point));
        }
        // Just left of each edge the face must be, once, unless that is already beyond another edge.
        let offset = least_offset.max(LEAST_PROBE_OFFSET * edge.rough_length());
        let left = jet.normal().cross(along.first).normalize_or_zero() * offset;
        let crowded = || {
            let mut others = face.coedges().map(|coedge| coedge.edge).filter(|&other| other != id);
            edge.rough_length() < SHORT_EDGE_OFFSETS * offset
                || others.any(|other| self.edges[other].is_within(along.point, NEIGHBOUR_OFFSETS * offset))
        };
        let winding = face.winding(&self.edges, uv + jet.parameter_step(left));
        (winding != 1 && !crowded()).then_some((FaultKind::TangledLoops, along.point))
    }
}
