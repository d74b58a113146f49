//! The hull of balls of one radius: the hull of their centres, with a cylinder on each edge and a sphere at each vertex.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::TAU;

use glam::DVec3;
use mortice_brep::{Coedge, VertexId};
use mortice_geom::{Bounds, Curve, Frame, Interval, Surface};

use super::polytope;
use crate::create::builder::Builder;
use crate::create::planar::{self, Facet, sides};
use crate::create::profile::side::SAME_POINT;
use crate::{Error, Options, Solid};

/// The centres must not be on one line.
pub(super) fn solid(centres: &[DVec3], radius: f64) -> Result<Solid, Error> {
    let (centres, facets) = core(centres)?;
    let (mut builder, at) = (Builder::new(), |vertex: u32| centres[vertex as usize]);

    // Each side of the core is moved out with its facet.
    let mut moved = BTreeMap::<[u32; 2], (DVec3, [VertexId; 2], Coedge)>::new();
    for Facet { normal, loops } in &facets {
        let corners: HashMap<u32, VertexId> =
            loops[0].iter().map(|&corner| (corner, builder.vertex(at(corner) + radius * normal))).collect();
        let line = |side: [u32; 2]| {
            let ends = side.map(|end| corners[&end]);
            moved.entry(side).or_insert((*normal, ends, builder.line(ends[0], ends[1]))).2
        };
        let (outline, origin) = (sides(&loops[0]).map(line).collect(), at(loops[0][0]) + radius * normal);
        builder.face(Surface::Plane { frame: Frame::new(origin, *normal, DVec3::X) }, vec![outline]);
    }

    // The arcs around each vertex's patch, with their ends and the normal at their start.
    let mut patches = BTreeMap::<u32, Vec<([VertexId; 2], Coedge, DVec3)>>::new();
    for (&[from, to], &(normal, ends, line)) in moved.iter().filter(|([from, to], _)| from < to) {
        let &(other_normal, other_ends, other_line) = moved.get(&[to, from]).ok_or_else(too_thin)?;
        let frame = Frame::new(at(from), at(to) - at(from), normal);
        let turn = frame.local_vector(other_normal).truncate().to_angle().rem_euclid(TAU);
        let (near_ends, far_ends) = ([ends[0], other_ends[1]], [ends[1], other_ends[0]]);
        let [near, far] = [(from, near_ends), (to, far_ends)].map(|(end, ends)| {
            builder.edge(Curve::Circle { frame: frame.at(at(end)), radius }, Interval::new(0.0, turn), ends)
        });
        builder.face(
            Surface::Cylinder { frame, radius },
            vec![vec![line.opposite(), near, other_line.opposite(), far.opposite()]],
        );
        patches.entry(from).or_default().push(([near_ends[1], near_ends[0]], near.opposite(), other_normal));
        patches.entry(to).or_default().push((far_ends, far, normal));
    }
    for (vertex, arcs) in patches {
        let chain = std::iter::successors(arcs.first(), |last| arcs.iter().find(|next| next.0[0] == last.0[1]));
        let inside: DVec3 = arcs.iter().map(|arc| arc.2).sum();
        let frame = Frame::new(at(vertex), arcs[0].2, inside);
        builder.face(Surface::Sphere { frame, radius }, vec![chain.take(arcs.len()).map(|arc| arc.1).collect()]);
    }
    builder.build(&Options::new())
}

fn too_thin() -> Error {
    Error::Argument("the centres of its spheres are nearly, but not quite, on one line".into())
}

/// The vertices and facets of the hull of the centres. A flat one has two facets, back to back.
fn core(centres: &[DVec3]) -> Result<(Vec<DVec3>, Vec<Facet>), Error> {
    let longest = |vectors: &mut dyn Iterator<Item = DVec3>| vectors.max_by(|a, b| a.length().total_cmp(&b.length()));
    let offsets = || centres.iter().map(|&centre| centre - centres[0]);
    let along = longest(&mut offsets()).ok_or_else(too_thin)?;
    let normal = longest(&mut offsets().map(|offset| along.cross(offset)))
        .and_then(DVec3::try_normalize)
        .ok_or_else(too_thin)?;
    let tolerance = SAME_POINT * Bounds::of(offsets()).diagonal();
    if offsets().any(|offset| offset.dot(normal).abs() > tolerance) {
        let mesh = polytope::around(centres).ok_or_else(too_thin)?;
        return Ok((mesh.positions().into(), planar::facets(&mesh)?));
    }
    let frame = Frame::new(centres[0], normal, along);
    let corners = super::polygon(centres.iter().map(|&centre| frame.local(centre).truncate()));
    let (front, back) = ((0..corners.len() as u32).collect(), (0..corners.len() as u32).rev().collect());
    let facets = vec![Facet { normal, loops: vec![front] }, Facet { normal: -normal, loops: vec![back] }];
    let corners: Vec<DVec3> = corners.into_iter().map(|corner| frame.point(corner.extend(0.0))).collect();
    if corners.len() < 3 { Err(too_thin()) } else { Ok((corners, facets)) }
}
