//! One exact evaluation, rounded once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::DVec3;
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use tracing::debug_span;

use crate::arrangement::{Arrangement, Cut};
use crate::copies::Copies;
use crate::ears::clip_ears;
use crate::face::{Cutter, Judge, Outline};
use crate::patch::{Finish, Patch};
use crate::queue::share_out;
use crate::regions::Regions;
use crate::stitch::{Piece, Search, stitch};
use crate::trace::{Intricate, Tracer};
use crate::triangulation::triangulate;
use crate::vertices::Vertices;
use crate::{Error, Operand, Rule};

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

impl Boundary {
    /// A surface that was made and checked by other means.
    pub fn new(mesh: Mesh, sources: Vec<Source>) -> Self {
        Self { mesh, sources, intricate: 0 }
    }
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
    Ok(Rounded { boundary: Boundary { intricate, ..copies.join(arrangement, &regions, &patch) }, spoilt })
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
    let outlines = share_out(
        &arrangement.touched(),
        |&source| source,
        tools,
        |(tracer, cutter), batch, outlines| {
            let mut rest = &cuts[cuts.partition_point(|cut| cut.source < batch[0])..];
            for &source in batch {
                let own;
                (own, rest) = rest.split_at(rest.iter().take_while(|cut| cut.source == source).count());
                outlines.extend(tracer.trace(own).unwrap_or_else(|Intricate| {
                    intricate.fetch_add(1, Relaxed);
                    cutter.cut(source)
                }));
            }
        },
    );
    (outlines, intricate.into_inner())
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
    let triangles = triangulated(arrangement, &vertices, &pieces)?;
    Ok(Patch::new(&vertices, pieces.iter().map(|piece| piece.source).zip(triangles), finish))
}

/// The triangles of each piece.
pub(crate) fn triangulated(
    arrangement: &Arrangement,
    vertices: &Vertices,
    pieces: &[Piece],
) -> Result<Vec<Vec<[u32; 3]>>, Error> {
    let _span = debug_span!("triangulate").entered();
    let triangulated = |piece: &Piece| {
        clip_ears(piece, &vertices.points).map(Ok).unwrap_or_else(|| {
            let corners =
                arrangement.operands[piece.source.operand as usize].mesh.corners(piece.source.triangle as usize);
            triangulate(piece, corners, &vertices.points).ok_or(Error::Assembly { position: corners[0] })
        })
    };
    let triangles =
        share_out(pieces, |piece| piece.source, || (), |(), batch, all| all.extend(batch.iter().map(triangulated)));
    triangles.into_iter().collect()
}
