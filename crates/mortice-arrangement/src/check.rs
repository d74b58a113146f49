//! Judging a mesh as it is.

use std::fmt;

use glam::DVec3;
use mortice_mesh::{Bounds, DisjointSets, Mesh, OpenEdge, SelfSearch};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;
use rustc_hash::FxHashMap;

use crate::classify::winding::Probe;
use crate::error::Place;
use crate::intersect::Arrangement;
use crate::operand::validate;
use crate::{Error, Operand, Source};

/// One connected defect of a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// A place on it.
    pub position: DVec3,
    /// How many edges, triangles or pairs of triangles it has.
    pub count: usize,
}

/// The ways in which a mesh can fail to be a valid solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// Edges that lack a triangle on one side.
    Hole,
    /// Edges between triangles that face opposite ways.
    FlippedTriangles,
    /// Triangles without area.
    DegenerateTriangles,
    /// Pairs of triangles that meet other than in a whole edge or a corner.
    SelfIntersection,
    /// A shell that faces inwards and is not a void in a solid.
    FlippedShell,
    /// A shell with solid on both of its sides.
    BuriedShell,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} near {}", self.description(), Place(self.position))
    }
}

impl Fault {
    /// What is wrong, without the position.
    pub fn description(&self) -> String {
        let (count, s) = (self.count, if self.count == 1 { "" } else { "s" });
        match self.kind {
            FaultKind::Hole => format!("a hole with {count} open edge{s}"),
            FaultKind::FlippedTriangles => format!("flipped triangles along {count} edge{s}"),
            FaultKind::DegenerateTriangles => format!("{count} degenerate triangle{s}"),
            FaultKind::SelfIntersection => format!("a self-intersection of {count} pair{s} of triangles"),
            FaultKind::FlippedShell => format!("a flipped (inside-out) shell of {count} triangle{s}"),
            FaultKind::BuriedShell => format!("a shell of {count} triangle{s} inside another solid"),
        }
    }
}

/// All that keeps a mesh from being a valid solid. Vertices at equal positions are one, and solids may touch.
///
/// Shells are judged only if nothing else is wrong, since inside and outside have no meaning until then.
pub fn check(mesh: &Mesh) -> Result<Vec<Fault>, Error> {
    validate(mesh)?;
    let mesh = &mesh.welded();
    let (mut faults, search, open) = (Vec::new(), SelfSearch::new(mesh), mesh.open_edges());
    let edges = |is_hole: bool| {
        let edges = open.iter().filter(move |edge| (edge.excess % 2 == 1) == is_hole);
        edges.map(|&OpenEdge { vertices, position, .. }| (vertices, position))
    };
    faults.extend(grouped(FaultKind::Hole, mesh, edges(true)));
    faults.extend(grouped(FaultKind::FlippedTriangles, mesh, edges(false)));

    let degenerate = (0..mesh.triangles().len()).filter(|&triangle| search.is_degenerate[triangle]);
    let degenerate = degenerate.map(|triangle| (mesh.triangles()[triangle], centroid(mesh.corners(triangle))));
    faults.extend(grouped(FaultKind::DegenerateTriangles, mesh, degenerate));

    let clashes = search.clashes(mesh);
    let clashes = clashes.iter().map(|pair| {
        let [[a, b, c], [d, e, f]] = pair.map(|triangle| mesh.triangles()[triangle as usize]);
        ([a, b, c, d, e, f], clash_position(pair.map(|triangle| mesh.corners(triangle as usize))))
    });
    faults.extend(grouped(FaultKind::SelfIntersection, mesh, clashes));
    if faults.is_empty() {
        faults = misplaced_shells(&Operand::new(mesh)?);
    }
    Ok(faults)
}

/// One fault for each set of defects that are connected through their vertices.
fn grouped<const N: usize>(
    kind: FaultKind,
    mesh: &Mesh,
    defects: impl Iterator<Item = ([u32; N], DVec3)> + Clone,
) -> Vec<Fault> {
    let mut sets = DisjointSets::new(mesh.positions().len());
    defects.clone().for_each(|(vertices, _)| vertices.into_iter().for_each(|vertex| sets.join(vertices[0], vertex)));
    let (mut faults, mut indices) = (Vec::new(), FxHashMap::default());
    for (vertices, position) in defects {
        let index = *indices.entry(sets.find(vertices[0])).or_insert(faults.len());
        if index == faults.len() {
            faults.push(Fault { kind, position, count: 0 });
        }
        faults[index].count += 1;
    }
    faults
}

fn centroid([a, b, c]: [DVec3; 3]) -> DVec3 {
    (a + b + c) / 3.0
}

/// Roughly where an edge of one triangle passes through the other, or else the middle of their common box.
fn clash_position([first, second]: [[DVec3; 3]; 2]) -> DVec3 {
    let piercings = |edges: [DVec3; 3], [a, b, c]: [DVec3; 3]| {
        let normal = (b - a).cross(c - a);
        (0..3).filter_map(move |edge| {
            let (from, to) = (edges[edge], edges[(edge + 1) % 3]);
            let along = normal.dot(a - from) / normal.dot(to - from);
            let point = from.lerp(to, along);
            let is_inside =
                [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0);
            (along > 0.0 && along < 1.0 && is_inside).then_some(point)
        })
    };
    let (one, other) = (Bounds::of(first), Bounds::of(second));
    let common = Bounds { min: one.min.max(other.min), max: one.max.min(other.max) };
    piercings(first, second).chain(piercings(second, first)).next().unwrap_or(common.center())
}

/// The shells that do not have empty space in front. A shell is connected through edges with just two triangles.
fn misplaced_shells(operand: &Operand) -> Vec<Fault> {
    let (mesh, operands) = (operand.mesh(), [operand]);
    let sides = (0..).zip(mesh.triangles()).flat_map(|(triangle, &[a, b, c])| {
        [(a, b), (b, c), (c, a)].map(|(from, to)| (from.min(to), from.max(to), triangle))
    });
    let mut sides: Vec<(u32, u32, u32)> = sides.collect();
    sides.par_sort_unstable();
    let mut shells = DisjointSets::new(mesh.triangles().len());
    for edge in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|edge| edge.len() == 2) {
        shells.join(edge[0].2, edge[1].2);
    }
    let mut sizes = vec![0; mesh.triangles().len()];
    shells.into_roots().into_iter().for_each(|root| sizes[root as usize] += 1);
    let arrangement = Arrangement::new(&operands);
    let faults = sizes.into_par_iter().enumerate().filter(|&(_, count)| count > 0).filter_map(|(triangle, count)| {
        let (corners, source) = (mesh.corners(triangle), Source { operand: 0, triangle: triangle as u32 });
        let winding = Probe { source, corners, view: Projection::facing(corners)? }.winding(&arrangement);
        let kind = match winding.counts().first()?.front {
            0 => return None,
            ..0 => FaultKind::FlippedShell,
            _ => FaultKind::BuriedShell,
        };
        Some(Fault { kind, position: centroid(corners), count })
    });
    faults.collect()
}
