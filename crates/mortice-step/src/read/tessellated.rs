//! The tessellated shapes of AP242.

use glam::DVec3;
use mortice_mesh::Mesh;
use rustc_hash::FxHashMap;

use super::space::Space;
use crate::part21::{Attributes, Entity, Id, Result};

pub(super) fn is_tessellated(entity: Entity<'_>) -> bool {
    matches!(entity.kind(), "TESSELLATED_SOLID" | "TESSELLATED_SHELL") || is_patch(entity) || is_set_of_patches(entity)
}

/// A set may also hold only the curves of an annotation.
fn is_set_of_patches(entity: Entity<'_>) -> bool {
    entity.kind() == "TESSELLATED_GEOMETRIC_SET"
        && entity.attributes_from(1).entities().is_ok_and(|members| members.into_iter().any(is_patch))
}

fn is_patch(entity: Entity<'_>) -> bool {
    matches!(entity.kind().trim_start_matches("COMPLEX_"), "TRIANGULATED_FACE" | "TRIANGULATED_SURFACE_SET")
}

/// The triangles of a tessellated shape, with vertices at equal positions made one.
pub(super) fn mesh(shape: Entity<'_>, space: Space) -> Result<Mesh> {
    let mut collector = Collector { space, positions: Vec::new(), triangles: Vec::new(), lists: FxHashMap::default() };
    let members = if is_patch(shape) { vec![shape] } else { shape.attributes_from(1).entities()? };
    let lacks_area = ["_EDGE", "_VERTEX", "_CURVE_SET", "_POINT_SET"];
    for member in members.into_iter().filter(|member| !lacks_area.iter().any(|kind| member.kind().ends_with(kind))) {
        collector.add(member)?;
    }
    collector.triangles.retain(|&triangle| {
        let [a, b, c] = triangle.map(|corner| collector.positions[corner as usize]);
        a != b && b != c && c != a
    });
    Ok(Mesh::new(collector.positions, collector.triangles).welded())
}

struct Collector {
    space: Space,
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    /// Where each list of coordinates starts in `positions`, and its length. Faces often share one.
    lists: FxHashMap<Id, (usize, usize)>,
}

impl Collector {
    fn add(&mut self, patch: Entity<'_>) -> Result<()> {
        if !is_patch(patch) {
            return Err(patch.unexpected("a triangulated face"));
        }
        let mut attributes = patch.attributes_from(1);
        let (first, count) = self.coordinates(attributes.entity()?)?;
        // The count of points and the normals, and for a face the exact one that it stands for.
        let renumbering =
            attributes.skip(if patch.kind().ends_with("_FACE") { 3 } else { 2 }).list(Attributes::count)?;
        let corner = |item: &mut Attributes<'_>| {
            let number = item.count()?;
            let point =
                if renumbering.is_empty() { Some(number) } else { renumbering.get(number.wrapping_sub(1)).copied() };
            let point = point.filter(|point| (1..=count).contains(point));
            point
                .map(|point| (first + point - 1) as u32)
                .ok_or_else(|| patch.error(format!("it has no point {number}")))
        };
        // A lone triangle is a strip of one.
        for strip in attributes.list(|strip| strip.list(corner))? {
            let turn = |(index, run): (usize, &[u32])| [run[index % 2], run[1 - index % 2], run[2]];
            self.triangles.extend(strip.windows(3).enumerate().map(turn));
        }
        if patch.kind().starts_with("COMPLEX_") {
            for fan in attributes.list(|fan| fan.list(corner))? {
                self.triangles.extend(fan.windows(2).skip(1).map(|side| [fan[0], side[0], side[1]]));
            }
        }
        Ok(())
    }

    fn coordinates(&mut self, list: Entity<'_>) -> Result<(usize, usize)> {
        if let Some(&known) = self.lists.get(&list.id()) {
            return Ok(known);
        }
        let mut attributes = list.own("COORDINATES_LIST", 1).ok_or_else(|| list.unexpected("a list of coordinates"))?;
        let points = attributes.skip(1).list(|item| self.space.coordinates(item, list))?;
        let place = (self.positions.len(), points.len());
        self.positions.extend(points);
        self.lists.insert(list.id(), place);
        Ok(place)
    }
}

/// Whether a tessellated shape bounds a solid by itself. Others may close only together.
pub(super) fn is_whole_solid(entity: Entity<'_>) -> bool {
    entity.kind() == "TESSELLATED_SOLID"
}
