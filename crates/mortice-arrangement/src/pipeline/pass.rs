//! One exact evaluation, rounded once: stages 2 to 7 in order.

use glam::DVec3;
use mortice_parallel::prelude::*;
use tracing::debug_span;

use super::copies::Copies;
use crate::classify::regions::Regions;
use crate::cut::{TriangleOutline, outlines};
use crate::intersect::Arrangement;
use crate::output::Rounded;
use crate::patch::{Finish, Patch};
use crate::stitch::{Search, stitch};
use crate::triangulate::triangulated;
use crate::{Boundary, Error, Operand, Rule};

pub(crate) fn run(operands: &[&Operand], rule: &dyn Rule, finish: Finish) -> Result<Rounded, Error> {
    let arrangement = &Arrangement::new(operands);
    let cuts = debug_span!("rays").in_scope(|| arrangement.find_contacts());
    let regions: Vec<Regions> = debug_span!("regions").in_scope(|| {
        (0..operands.len() as u32).into_par_iter().map(|operand| Regions::find(arrangement, operand, rule)).collect()
    });
    let (outlines, exactly_cut) = debug_span!("cut").in_scope(|| outlines(arrangement, &regions, rule, cuts));
    let patched = || finished_patch(arrangement, &regions, outlines, finish);
    let (patched, copies) = mortice_parallel::join(patched, || Copies::of(arrangement, &regions));
    let (patch, self_intersecting) = patched?;
    Ok(Rounded {
        boundary: Boundary { intricate: exactly_cut, ..copies.join(arrangement, &regions, &patch) },
        self_intersecting,
    })
}

fn finished_patch<'a>(
    arrangement: &Arrangement<'a>,
    regions: &[Regions],
    outlines: Vec<TriangleOutline<'a>>,
    finish: Finish,
) -> Result<(Patch, Vec<[DVec3; 3]>), Error> {
    let attempt = |search| {
        let mut patch = patch(arrangement, &outlines, search, finish)?;
        patch.finish(arrangement, regions).map(|self_intersecting| (patch, self_intersecting))
    };
    // Sheets of a result seldom touch, and the check notices when they do.
    let has_contact = outlines.iter().any(|outline| outline.has_contact);
    let (patch, self_intersecting) =
        match attempt(if finish.is_repair { Search::Everything } else { Search::LooseEdges }) {
            Ok((patch, self_intersecting)) if self_intersecting.is_empty() || !has_contact || finish.is_repair => {
                (patch, self_intersecting)
            }
            _ => attempt(Search::Everything)?,
        };
    if !self_intersecting.is_empty() {
        let mut zipped = debug_span!("zip").in_scope(|| patch.zipped());
        let remaining = zipped.finish(arrangement, regions)?;
        if remaining.len() < self_intersecting.len() {
            return Ok((zipped, remaining));
        }
    }
    Ok((patch, self_intersecting))
}

fn patch<'a>(
    arrangement: &Arrangement<'a>,
    outlines: &[TriangleOutline<'a>],
    search: Search,
    finish: Finish,
) -> Result<Patch, Error> {
    let (vertices, polygons) = debug_span!("stitch").in_scope(|| stitch(arrangement, outlines, search));
    let triangles = triangulated(arrangement, &vertices, &polygons)?;
    Ok(Patch::new(&vertices, polygons.iter().map(|polygon| polygon.source).zip(triangles), finish))
}
