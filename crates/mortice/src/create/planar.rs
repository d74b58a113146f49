//! Makes a B-rep of a polyhedron, with one face for the triangles that share a plane.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;
use mortice_brep::{Coedge, VertexId};
use mortice_geom::{Bounds, Frame, Surface};
use mortice_mesh::Mesh;

use crate::create::builder::Builder;
use crate::{Error, Options, Solid};

/// Corners this near to a plane, as a fraction of the size, are in it: far above rounding, and below any tolerance.
const FLAT: f64 = 1e-9;

/// The most sides of one face. Checking it costs their square: this many take some seconds.
const MAX_SIDES: usize = 5000;

/// Triangles that share a plane.
pub(crate) struct Facet {
    pub normal: DVec3,
    /// The vertices at which its outlines turn or meet others.
    pub loops: Vec<Vec<u32>>,
}

/// The solid within a manifold mesh whose triangles do not cross.
pub(crate) fn solid(mesh: &Mesh) -> Result<Solid, Error> {
    let mut builder = Builder::new();
    let vertices: Vec<VertexId> = mesh.positions().iter().map(|&position| builder.vertex(position)).collect();
    let mut unpaired = HashMap::<[u32; 2], Coedge>::new();
    for Facet { normal, loops } in facets(mesh)? {
        if loops.iter().map(Vec::len).sum::<usize>() > MAX_SIDES {
            return Err(Error::Argument(format!("a face has more than {MAX_SIDES} sides")));
        }
        let mut side = |[from, to]: [u32; 2]| match unpaired.remove(&[to, from]) {
            Some(twin) => twin.opposite(),
            None => *unpaired.entry([from, to]).or_insert(builder.line(vertices[from as usize], vertices[to as usize])),
        };
        let chains = loops.iter().map(|corners| sides(corners).map(&mut side).collect()).collect();
        let [from, to] = [0, 1].map(|corner| mesh.positions()[loops[0][corner] as usize]);
        builder.face(Surface::Plane { frame: Frame::new(from, normal, to - from) }, chains);
    }
    builder.build(&Options::new())
}

pub(crate) fn sides(corners: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..corners.len()).map(|at| [corners[at], corners[(at + 1) % corners.len()]])
}

pub(crate) fn facets(mesh: &Mesh) -> Result<Vec<Facet>, Error> {
    let degenerate = || Error::Argument("its facets are too thin".into());
    let triangles = mesh.triangles();
    let owners: HashMap<[u32; 2], usize> = triangles
        .iter()
        .enumerate()
        .flat_map(|(index, corners)| sides(corners).map(move |side| (side, index)))
        .collect();
    if owners.len() != 3 * triangles.len() || owners.keys().any(|&[from, to]| !owners.contains_key(&[to, from])) {
        return Err(degenerate());
    }
    let (normals, facet_of) = grouped(mesh, &owners).ok_or_else(degenerate)?;
    let is_border = |&[from, to]: &[u32; 2]| facet_of[owners[&[from, to]]] != facet_of[owners[&[to, from]]];
    let mut borders: BTreeMap<[u32; 2], usize> = owners
        .iter()
        .filter(|(side, _)| is_border(side))
        .map(|(&side, &triangle)| (side, facet_of[triangle]))
        .collect();
    let mut valences = vec![0; mesh.positions().len()];
    borders.keys().for_each(|side| valences[side[0] as usize] += 1);
    let after = |side: [u32; 2]| sides(&triangles[owners[&side]]).find(|next| next[0] == side[1]);
    let next_border =
        |side: [u32; 2]| std::iter::successors(after(side), |&[from, to]| after([to, from])).find(is_border);

    let mut facets: Vec<Facet> = normals.into_iter().map(|normal| Facet { normal, loops: Vec::new() }).collect();
    while let Some((first, facet)) = borders.pop_first() {
        let chain =
            std::iter::successors(Some(first), |&side| next_border(side).filter(|next| borders.remove(next).is_some()));
        // Where only two planes meet, the edge goes straight on.
        facets[facet].loops.push(chain.map(|side| side[0]).filter(|&corner| valences[corner as usize] > 2).collect());
    }
    let is_sound = |facet: &Facet| !facet.loops.is_empty() && facet.loops.iter().all(|corners| corners.len() > 2);
    if facets.iter().all(is_sound) { Ok(facets) } else { Err(degenerate()) }
}

/// The normal of each facet, and the facet of each triangle. Facets grow from large triangles, whose planes are sure.
fn grouped(mesh: &Mesh, owners: &HashMap<[u32; 2], usize>) -> Option<(Vec<DVec3>, Vec<usize>)> {
    let size = Bounds::of(mesh.positions().iter().copied()).diagonal();
    let count = mesh.triangles().len();
    let areas: Vec<DVec3> = (0..count).map(|index| mesh.corners(index)).map(|[a, b, c]| (b - a).cross(c - a)).collect();
    let mut seeds: Vec<usize> = (0..count).collect();
    seeds.sort_by(|&a, &b| areas[b].length_squared().total_cmp(&areas[a].length_squared()));
    let (mut normals, mut facet_of) = (Vec::new(), vec![None; count]);
    for seed in seeds {
        if facet_of[seed].is_some() {
            continue;
        }
        let (origin, normal) = (mesh.corners(seed)[0], areas[seed].try_normalize()?);
        let is_in_plane = |triangle: usize| {
            areas[triangle].dot(normal) >= -FLAT * size * size
                && mesh.corners(triangle).iter().all(|&corner| (corner - origin).dot(normal).abs() <= FLAT * size)
        };
        let mut pending = vec![seed];
        while let Some(triangle) = pending.pop() {
            if facet_of[triangle].is_none() && (triangle == seed || is_in_plane(triangle)) {
                facet_of[triangle] = Some(normals.len());
                pending.extend(sides(&mesh.triangles()[triangle]).map(|[from, to]| owners[&[to, from]]));
            }
        }
        normals.push(normal);
    }
    Some((normals, facet_of.into_iter().flatten().collect()))
}
