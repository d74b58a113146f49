//! Attributes for triangles that were cut from those of other meshes.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;

use super::channel::push_row;
use super::{Attributes, CHUNK, Channel, NONE, Semantic};
use crate::Mesh;

/// Both triangles at an edge interpolate for a vertex on it, and get values that differ by rounding. Within this
/// fraction of the values that they started from, those are made one, so that a cut opens no seam.
const SAME_VALUE: f64 = 1e-9;

/// Gives triangles the attributes of the ones that they were cut from, as after a Boolean or a repair.
///
/// Materials are copied. Channels are interpolated at new vertices, and normals are negated on a triangle that was
/// turned over.
#[derive(Clone, Copy, Debug)]
pub struct AttributeTransfer<'a> {
    /// The meshes that they came from, in their places.
    pub donors: &'a [&'a Mesh],
    /// A vertex this near to a corner of its triangle is that corner.
    pub slack: f64,
    /// Whether a triangle that was turned over had the wrong winding, so that its normals may be right as they are.
    pub is_repair: bool,
}

/// A triangle's place in the one that it came from.
#[derive(Clone, Copy)]
struct Provenance {
    /// `NONE` if it gets nothing.
    donor: u32,
    triangle: u32,
    /// The corner there that each of its own is at.
    corners: [Option<u8>; 3],
    is_turned: bool,
}

impl AttributeTransfer<'_> {
    /// Replaces the attributes of `mesh`. For each of its triangles, `source` gives an index into [`Self::donors`] and
    /// the triangle there, or `None` to leave it bare.
    ///
    /// # Panics
    ///
    /// If there is no such donor, or it has channels and no such triangle.
    pub fn apply(&self, mesh: Mesh, source: impl Fn(usize) -> Option<[u32; 2]> + Sync) -> Mesh {
        let triangles = (0..mesh.triangles().len()).into_par_iter().with_min_len(CHUNK);
        let provenances: Vec<Provenance> =
            triangles.map(|triangle| self.provenance(&mesh, triangle, source(triangle))).collect();
        let mut widths = BTreeMap::new();
        for (semantic, channel) in
            self.donors.iter().filter_map(|donor| donor.attributes()).flat_map(Attributes::channels)
        {
            let width = widths.entry(semantic).or_insert(0);
            *width = channel.width().max(*width);
        }
        let widths: Vec<_> = widths.into_iter().collect();
        let channels = widths.par_iter().map(|&(semantic, width)| self.channel(&mesh, &provenances, semantic, width));
        let mut attributes = self.materials(&provenances);
        for ((semantic, _), channel) in widths.iter().zip(channels.collect::<Vec<_>>()) {
            attributes.set_channel((*semantic).clone(), channel);
        }
        mesh.carrying(attributes)
    }

    fn provenance(&self, mesh: &Mesh, own: usize, source: Option<[u32; 2]>) -> Provenance {
        let mut provenance = Provenance { donor: NONE, triangle: 0, corners: [None; 3], is_turned: false };
        let Some([index, triangle]) = source else { return provenance };
        let donor = self.donors[index as usize];
        let Some(attributes) = donor.attributes() else { return provenance };
        (provenance.donor, provenance.triangle) = (index, triangle);
        if attributes.channels.is_empty() {
            return provenance;
        }
        let (points, corners) = (mesh.corners(own), donor.corners(triangle as usize));
        provenance.corners = points.map(|point| {
            let distances = DVec3::from_array(corners.map(|corner| corner.distance_squared(point)));
            (distances.min_element() <= self.slack * self.slack).then(|| distances.min_position() as u8)
        });
        provenance.is_turned = match provenance.corners {
            [Some(a), Some(b), Some(c)] if a != b && b != c && c != a => b != (a + 1) % 3,
            _ => normal(points).dot(normal(corners)) < 0.0,
        };
        provenance
    }

    fn materials(&self, provenances: &[Provenance]) -> Attributes {
        let (mut attributes, mut materials, mut starts) = (Attributes::new(provenances.len()), Vec::new(), Vec::new());
        for donor in self.donors {
            starts.push(materials.len() as u32);
            materials.extend_from_slice(donor.attributes().map_or(&[], Attributes::materials));
        }
        let index = |provenance: &Provenance| {
            let own = self
                .donors
                .get(provenance.donor as usize)?
                .attributes()?
                .material_index(provenance.triangle as usize)?;
            Some(starts[provenance.donor as usize] + own)
        };
        if !materials.is_empty() {
            attributes.set_materials(
                &materials,
                provenances.iter().map(|provenance| index(provenance).unwrap_or(NONE)).collect(),
            );
        }
        attributes
    }

    fn channel(&self, mesh: &Mesh, provenances: &[Provenance], semantic: &Semantic, width: usize) -> Channel {
        let channels: Vec<_> = self.donors.iter().map(|donor| donor.attributes()?.channel(semantic)).collect();
        // For each donor's rows, where they are now: as they were, and negated.
        let mut copies: Vec<[Vec<u32>; 2]> = vec![Default::default(); channels.len()];
        let mut rows = Rows { semantic, width, values: Vec::new(), at_vertices: FxHashMap::default(), row: Vec::new() };
        let indices = provenances.iter().zip(mesh.triangles()).map(|(provenance, vertices)| {
            let channel = (*channels.get(provenance.donor as usize)?)?;
            let indices = channel.indices(provenance.triangle as usize)?;
            let given = || indices.map(|index| channel.row(index));
            let corners = || self.donors[provenance.donor as usize].corners(provenance.triangle as usize);
            let faced_back = || given().map(DVec3::from_slice).iter().sum::<DVec3>().dot(normal(corners())) < 0.0;
            let is_negated = provenance.is_turned && *semantic == Semantic::Normal && !(self.is_repair && faced_back());
            let copies = &mut copies[provenance.donor as usize][usize::from(is_negated)];
            if copies.is_empty() {
                copies.resize(channel.rows().len(), NONE);
            }
            let mut row = |corner: usize| {
                let is_constant = || given().iter().all(|&row| row == channel.row(indices[0]));
                let Some(at) = provenance.corners[corner].or_else(|| is_constant().then_some(0)) else {
                    let weights = weights(corners(), mesh.positions()[vertices[corner] as usize]);
                    return rows.interpolated(vertices[corner], given(), weights, is_negated);
                };
                let index = indices[at as usize];
                if copies[index as usize] == NONE {
                    copies[index as usize] = rows.copied(channel.row(index), is_negated);
                }
                copies[index as usize]
            };
            Some([row(0), row(1), row(2)])
        });
        let indices = indices.map(|indices| indices.unwrap_or([NONE; 3])).collect();
        Channel::from_parts(width, rows.values, indices)
    }
}

/// The values of a channel that is being made.
struct Rows<'a> {
    semantic: &'a Semantic,
    width: usize,
    values: Vec<f64>,
    /// The rows that were interpolated for each vertex.
    at_vertices: FxHashMap<u32, smallvec::SmallVec<[u32; 4]>>,
    /// Room for the one being worked out.
    row: Vec<f64>,
}

impl Rows<'_> {
    fn set_row(&mut self, values: impl Iterator<Item = f64>, is_negated: bool) {
        self.row.clear();
        self.row.extend(values.map(|value| if is_negated { 0.0 - value } else { value }));
        self.row.resize(self.width, 0.0);
    }

    fn copied(&mut self, given: &[f64], is_negated: bool) -> u32 {
        self.set_row(given.iter().copied(), is_negated);
        push_row(&mut self.values, &self.row)
    }

    fn interpolated(&mut self, vertex: u32, [a, b, c]: [&[f64]; 3], weights: DVec2, is_negated: bool) -> u32 {
        // In this form, a number that is the same at all three corners stays exactly what it is.
        let step = |from: f64, to: f64| if from == to { 0.0 } else { to - from };
        let blend = |at: usize| a[at] + weights.x * step(a[at], b[at]) + weights.y * step(a[at], c[at]);
        self.set_row((0..a.len()).map(blend), is_negated);
        match self.semantic {
            Semantic::Colour => self.row.iter_mut().for_each(|value| *value = value.clamp(0.0, 1.0)),
            Semantic::Normal => {
                DVec3::from_slice(&self.row).normalize_or(DVec3::from_slice(a)).write_to_slice(&mut self.row)
            }
            // Values near the largest float can overflow.
            Semantic::TexCoord if !self.row.iter().all(|value| value.is_finite()) => self.row.copy_from_slice(a),
            _ => {}
        }
        let spread = |at: usize| a.get(at).map_or(0.0, |first| (b[at] - first).abs().max((c[at] - first).abs()));
        // Values that hardly vary over the triangle have no spread, but still the few roundings of the blend.
        let is_same = |&earlier: &u32| {
            let pairs = self.values[earlier as usize * self.width..].iter().zip(&self.row).enumerate();
            pairs
                .into_iter()
                .all(|(at, (old, new))| (old - new).abs() <= SAME_VALUE * spread(at) + 4.0 * f64::EPSILON * new.abs())
        };
        let earlier = self.at_vertices.entry(vertex).or_default();
        earlier.iter().copied().find(is_same).unwrap_or_else(|| {
            earlier.push(push_row(&mut self.values, &self.row));
            earlier[earlier.len() - 1]
        })
    }
}

pub(super) fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// The barycentric weights of a triangle's second and third corners at a point.
///
/// They are found along the longest side and across it, and held to the triangle's extent in each. So however thin it
/// is, they stay small, and the point that they give is within rounding of the one asked for.
fn weights(corners: [DVec3; 3], point: DVec3) -> DVec2 {
    let lengths = DVec3::from_array([0, 1, 2].map(|side| corners[side].distance_squared(corners[(side + 1) % 3])));
    let order = [0, 1, 2].map(|step| (lengths.max_position() + step) % 3);
    let [start, end, apex] = order.map(|corner| corners[corner]);
    let fraction = |offset: DVec3, of: DVec3| {
        let fraction = offset.dot(of) / of.length_squared();
        if fraction > 0.0 { fraction.min(1.0) } else { 0.0 }
    };
    let [(apex_along, apex_across), (along, across)] = [apex, point].map(|point| {
        let along = fraction(point - start, end - start);
        (along, point - start - along * (end - start))
    });
    let of_apex = fraction(across, apex_across);
    let of_end = along - of_apex * apex_along;
    let mut weights = [0.0; 3];
    (weights[order[0]], weights[order[1]], weights[order[2]]) = (1.0 - of_end - of_apex, of_end, of_apex);
    DVec2::new(weights[1], weights[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_give_the_point_back_in_a_triangle_of_any_thinness() {
        let (along, across) = (DVec3::new(0.3, 0.7, -0.2), DVec3::new(0.7, -0.3, 0.0));
        for height in [1.0, 1e-4, 1e-8, 1e-12, 1e-16, 0.0] {
            for apex in [0.0, 0.4, 1.0, 1.3] {
                let [a, b, c] = [DVec3::ZERO, along, apex * along + height * across].map(|corner| corner + 5.0);
                for [s, t] in [[0.2, 0.3], [0.0, 0.6], [0.5, 0.5], [0.9, 0.0]] {
                    let point = a + s * (b - a) + t * (c - a);
                    let found = weights([a, b, c], point);
                    assert!(point.distance(a + found.x * (b - a) + found.y * (c - a)) < 1e-14, "{height} {apex}");
                    assert!(found.abs().max_element() <= 1.0);
                }
            }
        }
    }
}
