//! One exact evaluation, rounded once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::DVec3;
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use tracing::debug_span;

use crate::arrangement::{Arrangement, Cut};
use crate::ears::clip_ears;
use crate::face::{Cutter, Fate, Judge, Outline};
use crate::patch::{Finish, Patch};
use crate::regions::Regions;
use crate::stitch::{Search, stitch};
use crate::trace::{Intricate, Tracer};
use crate::triangulation::triangulate;
use crate::{Error, NONE, Operand, Rule};

/// A triangle of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Source {
    /// The index of the operand.
    pub operand: u32,
    /// The index of the triangle in it.
    pub triangle: u32,
}

/// The surface of a result.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// Closed, with two triangles at each edge. Triangles meet only in whole edges and in corners.
    pub mesh: Mesh,
    /// For each triangle, the input triangle that it was cut from.
    pub sources: Vec<Source>,
    /// How many input triangles the rays could not settle, and left to exact cutting.
    pub intricate: usize,
}

/// A closed surface, and the triangles of it that rounding has spoilt.
pub(crate) struct Rounded {
    pub boundary: Boundary,
    pub spoilt: Vec<[DVec3; 3]>,
}

pub(crate) fn run(operands: &[&Operand], rule: &dyn Rule, finish: Finish) -> Result<Rounded, Error> {
    let arrangement = &Arrangement::new(operands);
    let cuts = debug_span!("rays").in_scope(|| arrangement.find_contacts());
    let regions: Vec<Regions> = debug_span!("regions").in_scope(|| {
        (0..operands.len() as u32).into_par_iter().map(|operand| Regions::find(arrangement, operand, rule)).collect()
    });
    let (outlines, intricate) = debug_span!("cut").in_scope(|| outlines(arrangement, &regions, rule, cuts));
    let patched = || finished_patch(arrangement, &regions, outlines, finish);
    let (patched, copies) = mortice_parallel::join(patched, || Copies::of(arrangement, &regions));
    let (patch, spoilt) = patched?;
    Ok(Rounded { boundary: Boundary { intricate, ..copies.join(&patch) }, spoilt })
}

/// What is kept of each touched triangle, and how many of them were intricate.
fn outlines<'a>(
    arrangement: &Arrangement<'a>,
    regions: &[Regions],
    rule: &dyn Rule,
    cuts: Vec<Cut>,
) -> (Vec<Outline<'a>>, usize) {
    let intricate = AtomicUsize::new(0);
    let tools = || (Tracer::new(arrangement, regions, Judge::new(rule)), Cutter::new(arrangement, regions, rule));
    let outlines = arrangement.touched().into_par_iter().map_init(tools, |(tracer, cutter), source| {
        let rest = &cuts[cuts.partition_point(|cut| cut.source < source)..];
        tracer.trace(&rest[..rest.iter().take_while(|cut| cut.source == source).count()]).unwrap_or_else(|Intricate| {
            intricate.fetch_add(1, Relaxed);
            cutter.cut(source)
        })
    });
    (outlines.flatten_iter().collect(), intricate.into_inner())
}

fn finished_patch<'a>(
    arrangement: &Arrangement<'a>,
    regions: &[Regions],
    outlines: Vec<Outline<'a>>,
    finish: Finish,
) -> Result<(Patch, Vec<[DVec3; 3]>), Error> {
    let attempt = |search| {
        let mut patch = patch(arrangement, &outlines, search, finish)?;
        patch.finish(arrangement, regions).map(|spoilt| (patch, spoilt))
    };
    // Sheets of a result seldom touch, and the check notices when they do.
    let has_contact = outlines.iter().any(|outline| outline.has_contact);
    let (patch, spoilt) = match attempt(if finish.is_repair { Search::Everything } else { Search::LooseEdges }) {
        Ok((patch, spoilt)) if spoilt.is_empty() || !has_contact || finish.is_repair => (patch, spoilt),
        _ => attempt(Search::Everything)?,
    };
    if !spoilt.is_empty() {
        let mut zipped = debug_span!("zip").in_scope(|| patch.zipped());
        let still_spoilt = zipped.finish(arrangement, regions)?;
        if still_spoilt.len() < spoilt.len() {
            return Ok((zipped, still_spoilt));
        }
    }
    Ok((patch, spoilt))
}

fn patch<'a>(
    arrangement: &Arrangement<'a>,
    outlines: &[Outline<'a>],
    search: Search,
    finish: Finish,
) -> Result<Patch, Error> {
    let (vertices, pieces) = debug_span!("stitch").in_scope(|| stitch(arrangement, outlines, search));
    let _span = debug_span!("triangulate").entered();
    let triangles = pieces.par_iter().map(|piece| {
        clip_ears(piece, &vertices.points).map(Ok).unwrap_or_else(|| {
            let corners =
                arrangement.operands[piece.source.operand as usize].mesh.corners(piece.source.triangle as usize);
            triangulate(piece, corners, &vertices.points).ok_or(Error::Assembly { position: corners[0] })
        })
    });
    let triangles = triangles.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(Patch::new(&vertices, pieces.iter().map(|piece| piece.source).zip(triangles), finish))
}

/// The untouched triangles that are kept.
#[derive(Default)]
struct Copies {
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    sources: Vec<Source>,
    /// For each operand, where its vertices went.
    new_vertices: Vec<Vec<u32>>,
}

impl Copies {
    fn of(arrangement: &Arrangement, regions: &[Regions]) -> Self {
        let _span = debug_span!("copy").entered();
        let mut copies = Self::default();
        // Memory that is reserved and never written costs nothing, and growing would copy it all.
        let meshes = arrangement.operands.iter().map(|operand| operand.mesh());
        let room: usize = meshes.map(|mesh| mesh.triangles().len()).sum();
        copies.positions.reserve(room);
        copies.triangles.reserve(2 * room);
        copies.sources.reserve(2 * room);
        for (operand, regions) in (0..).zip(regions) {
            let new_vertices = if regions.keeps_any() { copies.add(arrangement, operand, regions) } else { Vec::new() };
            copies.new_vertices.push(new_vertices);
        }
        copies
    }

    fn add(&mut self, arrangement: &Arrangement, operand: u32, regions: &Regions) -> Vec<u32> {
        let positions = arrangement.operands[operand as usize].mesh().positions();
        let new_vertices = (0..).zip(positions).map(|(vertex, &position)| match regions.fate_at(vertex) {
            Fate::Dropped => NONE,
            _ => {
                self.positions.push(position);
                self.positions.len() as u32 - 1
            }
        });
        let new_vertices: Vec<u32> = new_vertices.collect();
        for (triangle, [a, b, c]) in arrangement.untouched(operand) {
            let corners = match regions.fate_at(a) {
                Fate::Dropped => continue,
                Fate::Kept => [a, b, c],
                Fate::Flipped => [a, c, b],
            };
            self.triangles.push(corners.map(|vertex| new_vertices[vertex as usize]));
            self.sources.push(Source { operand, triangle });
        }
        new_vertices
    }

    fn join(mut self, patch: &Patch) -> Boundary {
        let new_vertices = patch.vertices().map(|vertex| match vertex {
            None => NONE,
            Some((_, Some(pin))) => self.new_vertices[pin.operand as usize][pin.vertex as usize],
            Some((position, None)) => {
                self.positions.push(position);
                self.positions.len() as u32 - 1
            }
        });
        let new_vertices: Vec<u32> = new_vertices.collect();
        for (corners, source) in patch.triangles() {
            self.triangles.push(corners.map(|vertex| new_vertices[vertex as usize]));
            self.sources.push(source);
        }
        self.positions.shrink_to_fit();
        self.triangles.shrink_to_fit();
        self.sources.shrink_to_fit();
        Boundary { mesh: Mesh::new(self.positions, self.triangles), sources: self.sources, intricate: 0 }
    }
}
