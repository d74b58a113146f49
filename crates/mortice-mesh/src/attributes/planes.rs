//! Whether coplanar triangles can be merged without smearing their attributes.

use glam::DVec3;
use mortice_appearance::Material;
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::channel::Row;
use super::transfer::normal;
use super::{Attributes, CHUNK, Channel, Semantic};
use crate::{Bounds, Mesh};

/// A normal within this angle of its triangle's is that one, written with three or four digits.
const FACET_ANGLE: f64 = 2e-3;

/// Planes are compared by their signed distance from one point, given here as a fraction of the meshes' box. It is in
/// no special position, so that different planes seldom have the same.
const PROBE: DVec3 = DVec3::new(1.318_309_886, 1.577_215_665, 1.707_106_781);

/// Which coplanar triangles are sure to have the same attributes, all over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alike {
    /// All.
    Always,
    /// Those of one mesh.
    WithinMeshes,
    /// None.
    Never,
}

/// All that a triangle carries, if that is constant over it. Normals that are its own count as none.
type Look<'a> = (Option<&'a Material>, SmallVec<[(&'a Semantic, Row<'a>); 4]>);

/// A triangle's look, and the range in which its plane's distance from the probe lies.
struct Span {
    look: u32,
    range: [f64; 2],
}

impl Alike {
    /// Judges these meshes, in which a corner within `flatness` of a plane may be taken to lie in it.
    pub fn of(meshes: &[&Mesh], flatness: f64) -> Self {
        let mut known = FxHashMap::default();
        let Some(looks) = meshes.iter().map(|mesh| looks(mesh, &mut known)).collect::<Option<Vec<_>>>() else {
            return Self::Never;
        };
        if known.len() <= 1 {
            return Self::Always;
        }
        let bounds = meshes.iter().filter_map(|mesh| mesh.bounds()).fold(Bounds::EMPTY, |all, one| all.union(&one));
        let probe = bounds.min + bounds.size() * PROBE;
        let spans = |index: usize| {
            let (mesh, looks) = (meshes[index], &looks[index]);
            (0..mesh.triangles().len()).map(move |triangle| Span {
                look: looks[triangle.min(looks.len() - 1)],
                range: distance_range(mesh.corners(triangle), probe, flatness),
            })
        };
        if (0..meshes.len()).any(|index| looks[index].len() > 1 && clash(spans(index).collect())) {
            Self::Never
        } else if clash((0..meshes.len()).flat_map(spans).collect()) {
            Self::WithinMeshes
        } else {
            Self::Always
        }
    }
}

/// The number of each triangle's look, or just one if they are all the same. `None` if values vary over a triangle.
fn looks<'a>(mesh: &'a Mesh, known: &mut FxHashMap<Look<'a>, u32>) -> Option<Vec<u32>> {
    let mut number = |look| {
        let next = known.len() as u32;
        *known.entry(look).or_insert(next)
    };
    let triangles = || (0..mesh.triangles().len()).into_par_iter().with_min_len(CHUNK);
    let Some(attributes) = mesh.attributes() else {
        return Some(if mesh.is_empty() { Vec::new() } else { vec![number(Look::default())] });
    };
    let mut channels = Vec::new();
    for (semantic, channel) in attributes.channels() {
        if *semantic == Semantic::Normal && triangles().all(|triangle| is_facet_normal(mesh, channel, triangle)) {
            continue;
        }
        if !channel.is_constant_over_triangles() {
            return None;
        }
        channels.push((semantic, channel));
    }
    let look = |triangle| look(attributes, &channels, triangle);
    let is_as_before = |triangle: usize| {
        let rows = |channel: &'a Channel, triangle| channel.corners(triangle).map(|rows| Row(rows[0]));
        triangle > 0
            && attributes.material_index(triangle) == attributes.material_index(triangle - 1)
            && channels.iter().all(|(_, channel)| rows(channel, triangle) == rows(channel, triangle - 1))
    };
    if triangles().all(|triangle| triangle == 0 || is_as_before(triangle)) {
        return Some(vec![number(look(0))]);
    }
    let mut numbers = Vec::with_capacity(mesh.triangles().len());
    for triangle in 0..mesh.triangles().len() {
        numbers.push(if is_as_before(triangle) { numbers[triangle - 1] } else { number(look(triangle)) });
    }
    Some(numbers)
}

fn look<'a>(attributes: &'a Attributes, channels: &[(&'a Semantic, &'a Channel)], triangle: usize) -> Look<'a> {
    let rows = channels.iter().filter_map(|&(semantic, channel)| Some((semantic, Row(channel.corners(triangle)?[0]))));
    (attributes.material(triangle), rows.collect())
}

fn is_facet_normal(mesh: &Mesh, normals: &Channel, triangle: usize) -> bool {
    let own = normal(mesh.corners(triangle)).normalize_or_zero();
    let is_near = |row: &[f64]| DVec3::from_slice(row).distance_squared(own) <= FACET_ANGLE * FACET_ANGLE;
    normals.corners(triangle).is_none_or(|rows| rows.into_iter().all(is_near))
}

/// The distances from `probe` of all planes that pass within `flatness` of the corners, whichever way they face.
fn distance_range([a, b, c]: [DVec3; 3], probe: DVec3, flatness: f64) -> [f64; 2] {
    let (normal, longest) = (normal([a, b, c]), a.distance(b).max(b.distance(c)).max(c.distance(a)));
    let distance = normal.normalize_or_zero().dot(probe - a).abs();
    // The plane may tilt by twice the flatness over the triangle's height, each way.
    let doubt = flatness * (1.0 + 4.0 * probe.distance(a) * longest / normal.length());
    if doubt.is_finite() { [distance - doubt, distance + doubt] } else { [0.0, f64::INFINITY] }
}

/// Whether the ranges of two different looks overlap.
fn clash(mut spans: Vec<Span>) -> bool {
    spans.sort_unstable_by(|a, b| a.range[0].total_cmp(&b.range[0]));
    // Until there is a clash, all the ranges that are open have one look.
    let (mut look, mut reach) = (0, f64::NEG_INFINITY);
    spans.iter().any(|span| {
        let clashes = span.range[0] <= reach && span.look != look;
        (look, reach) = (span.look, reach.max(span.range[1]));
        clashes
    })
}
