//! Groups faces into shells, and puts each void into the solid around it.

use mortice_brep::{Edge, Face, FaceId, Shell, Solid};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;

use super::Sources;
use crate::error::{BooleanError, BooleanErrorKind};
use crate::model::Model;
use crate::query::sample::samples;
use crate::query::{FaceIndex, Faces};
use crate::sets::Sets;

/// Rays are cast from only this many points of one face, since what makes one unclear is apt to do so all over it.
const POINTS_PER_FACE: usize = 2;

/// The first point of a shell nearly always settles a question. This many bound the work on a shell where none can.
const MAX_POINTS: usize = 8;

/// The faces, in sets that are connected by their edges.
pub(super) fn connected(faces: &[Face], edges: &[Edge]) -> Sets {
    let (mut sets, mut owners) = (Sets::new(faces.len()), vec![None; edges.len()]);
    for (index, face) in faces.iter().enumerate() {
        face.coedges().for_each(|coedge| sets.join(index, *owners[coedge.edge.index()].get_or_insert(index)));
    }
    sets
}

/// It is an error if a shell faces inwards with nothing around it.
pub(super) fn solids(
    model: &Model,
    faces: &[Face],
    edges: &[Edge],
    sources: &[Sources],
) -> Result<Vec<Solid>, BooleanError> {
    let sets = connected(faces, edges);
    // One shell must be an outer one, so no ray is needed. `verify` tests which way it faces.
    if (0..faces.len()).all(|face| sets.find(face) == 0) && !faces.is_empty() {
        return Ok(vec![Solid::new(vec![(0..faces.len()).map(FaceId::new).collect()])]);
    }
    let shells: Vec<Shell> =
        sets.groups().into_iter().map(|group| group.into_iter().map(FaceId::new).collect()).collect();
    let index = FaceIndex::new(faces, edges, model.tolerance());
    let indexed = Faces { faces, edges, index: &index };
    let bounds: Vec<Bounds> = shells
        .iter()
        .map(|shell| shell.iter().fold(Bounds::EMPTY, |all, id| all.union(index.bounds[id.index()])))
        .collect();
    let points = |shell: usize| {
        shells[shell]
            .iter()
            .flat_map(|&id| samples(&faces[id], edges).take(POINTS_PER_FACE))
            .take(MAX_POINTS)
            .map(|sample| sample.point)
    };
    let within = |shell: usize| {
        let (sets, root) = (&sets, shells[shell][0].index());
        move |id: FaceId| sets.find(id.index()) == root
    };
    let is_outer = |shell: usize| {
        let volume =
            || shells[shell].iter().map(|&id| faces[id].measures(edges, bounds[shell].centre()).volume).sum::<f64>();
        points(shell)
            .find_map(|point| indexed.faces_outwards(point, bounds[shell], within(shell)))
            .unwrap_or_else(|| volume() > 0.0)
    };
    let (outer, voids): (Vec<usize>, Vec<usize>) =
        (0..shells.len()).into_par_iter().partition(|&shell| is_outer(shell));

    let holds = |shell: usize, inner: usize| {
        points(inner).find_map(|point| indexed.enclose(point, bounds[shell], within(shell))) == Some(true)
    };
    let mut solids: Vec<Vec<Shell>> = outer.iter().map(|&shell| vec![shells[shell].clone()]).collect();
    for void in voids {
        let around =
            (0..outer.len()).filter(|&solid| bounds[outer[solid]].overlaps(bounds[void]) && holds(outer[solid], void));
        let innermost = around.reduce(|best, other| if holds(outer[best], outer[other]) { other } else { best });
        let inside_out =
            || model.error(BooleanErrorKind::StrayVoid, &sources[shells[void][0].index()], bounds[void].centre());
        solids[innermost.ok_or_else(inside_out)?].push(shells[void].clone());
    }
    Ok(solids.into_iter().map(Solid::new).collect())
}
