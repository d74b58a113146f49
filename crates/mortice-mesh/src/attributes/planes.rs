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

/// Which coplanar triangles of some meshes are sure to have the same attributes all over, so that merging them smears
/// nothing. It errs towards [`Self::Never`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CoplanarMatch {
    /// Any two.
    Always,
    /// Any two of one mesh.
    WithinMeshes,
    /// Not even those of one mesh.
    Never,
}

/// All that a triangle carries, if that is constant over it. Normals that are its own count as none.
type Look<'a> = (Option<&'a Material>, SmallVec<[(&'a Semantic, Row<'a>); 4]>);

/// A triangle's look, and the range in which its plane's distance from the probe lies.
struct Span {
    mesh: u32,
    look: u32,
    range: [f64; 2],
}

impl CoplanarMatch {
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
        let mut spans: Vec<Span> = Vec::with_capacity(meshes.iter().map(|mesh| mesh.triangles().len()).sum());
        for ((index, mesh), looks) in (0..).zip(meshes).zip(&looks) {
            spans.extend((0..mesh.triangles().len()).map(|triangle| Span {
                mesh: index,
                look: looks[triangle.min(looks.len() - 1)],
                range: distance_range(mesh.corners(triangle), probe, flatness),
            }));
        }
        // Floats that are not negative are in the order of their bits.
        spans.sort_unstable_by_key(|span| span.range[0].to_bits());
        let (mut of_all, mut of_meshes, mut verdict) = (Sweep::START, vec![Sweep::START; meshes.len()], Self::Always);
        for span in &spans {
            if of_meshes[span.mesh as usize].clashes(span) {
                return Self::Never;
            }
            if of_all.clashes(span) {
                verdict = Self::WithinMeshes;
            }
        }
        verdict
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
#[inline]
fn distance_range([a, b, c]: [DVec3; 3], probe: DVec3, flatness: f64) -> [f64; 2] {
    // These sums are no less than the lengths, and take no root.
    let [lever, longest] = [(probe - a).abs(), (b - a).abs() + (c - a).abs()].map(DVec3::element_sum);
    let normal = normal([a, b, c]);
    let scale = normal.length_recip();
    // The plane may tilt by twice the flatness over the triangle's height, each way.
    let (distance, doubt) = (normal.dot(probe - a).abs() * scale, flatness * (1.0 + 4.0 * lever * longest * scale));
    // A triangle with no area gives NaN, and lies in any plane.
    [if distance > doubt { distance - doubt } else { 0.0 }, (distance + doubt).min(f64::INFINITY)]
}

/// The spans that are open, as they are met in the order of their starts. Until two clash, they have one look.
#[derive(Clone, Copy)]
struct Sweep {
    look: u32,
    end: f64,
}

impl Sweep {
    const START: Self = Self { look: 0, end: f64::NEG_INFINITY };

    /// Adds a span, and tells whether it overlaps one of another look.
    fn clashes(&mut self, span: &Span) -> bool {
        let clashes = span.range[0] <= self.end && span.look != self.look;
        *self = Self { look: span.look, end: self.end.max(span.range[1]) };
        clashes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;

    #[test]
    fn only_different_looks_in_one_plane_clash() {
        let cube = |from: [f64; 3], red: f64| {
            Mesh::cuboid(from.into(), DVec3::from(from) + 1.0).painted(Colour::new(red, 0.0, 0.0))
        };
        let (first, apart, flush) = (cube([0.0; 3], 0.0), cube([0.5; 3], 1.0), cube([0.5, 0.5, 1e-7], 1.0));
        let together = |other| {
            let mut both = first.clone();
            both.append(other);
            both
        };
        assert_eq!(CoplanarMatch::of(&[&first, &first], 1e-6), CoplanarMatch::Always);
        assert_eq!(
            [&apart, &flush].map(|it| CoplanarMatch::of(&[&first, it], 1e-6)),
            [CoplanarMatch::Always, CoplanarMatch::WithinMeshes]
        );
        assert_eq!(
            [&apart, &flush].map(|it| CoplanarMatch::of(&[&together(it)], 1e-6)),
            [CoplanarMatch::Always, CoplanarMatch::Never]
        );
        assert_eq!(CoplanarMatch::of(&[&first, &flush], 1e-12), CoplanarMatch::Always);
        let line = Mesh::new(vec![DVec3::ZERO, DVec3::X, 2.0 * DVec3::X], vec![[0, 1, 2]]);
        assert_eq!(CoplanarMatch::of(&[&first, &line], 1e-12), CoplanarMatch::WithinMeshes);
    }
}
