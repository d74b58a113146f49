//! Files of several objects, which place and combine each other.

use glam::{DAffine3, DVec3};
use mortice_mesh::Mesh;
use mortice_tree::Operation;

use crate::{MeshFile, ParseError, Place};

/// What a mesh file holds, with its objects apart. Each stands for a solid of its own, and the file for their union.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeshModel {
    /// Each comes after those that it uses.
    pub objects: Vec<Object>,
    /// What the file places.
    pub items: Vec<Instance>,
    /// What was odd about the file, or left out.
    pub warnings: Vec<String>,
}

/// A solid that a model can place any number of times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Object {
    /// Triangles, with vertices at equal positions made one.
    Mesh(Mesh),
    /// An operation on other objects.
    Combination(Operation, Vec<Instance>),
}

/// One use of an object.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// Its index in [`MeshModel::objects`].
    pub object: usize,
    /// From its coordinates to those of its user, which for an item are millimetres.
    pub map: DAffine3,
}

impl From<MeshFile> for MeshModel {
    fn from(MeshFile { mesh, warnings }: MeshFile) -> Self {
        Self {
            objects: vec![Object::Mesh(mesh)],
            items: vec![Instance { object: 0, map: DAffine3::IDENTITY }],
            warnings,
        }
    }
}

impl MeshModel {
    /// Whether it only puts objects together, and takes nothing away.
    pub fn is_union(&self) -> bool {
        self.objects.iter().all(|object| matches!(object, Object::Mesh(_) | Object::Combination(Operation::Union, _)))
    }

    /// Each mesh that it places, with its map to millimetres.
    pub fn placed_meshes(&self) -> impl Iterator<Item = (&Mesh, DAffine3)> {
        let mut stack: Vec<Instance> = self.items.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            loop {
                let Instance { object, map } = stack.pop()?;
                match &self.objects[object] {
                    Object::Mesh(mesh) => return Some((mesh, map)),
                    Object::Combination(_, parts) => {
                        stack.extend(parts.iter().rev().map(|part| Instance { map: map * part.map, ..*part }))
                    }
                }
            }
        })
    }

    /// All its triangles in their places, as one mesh. That needs it to be [a union](Self::is_union).
    pub fn into_file(mut self) -> Result<MeshFile, ParseError> {
        if !self.is_union() {
            return Err(ParseError::new(Place::Whole, "some objects are cut from others, so the file is no one mesh"));
        }
        if let ([item], [Object::Mesh(only)]) = (&self.items[..], &mut self.objects[..])
            && item.map == DAffine3::IDENTITY
        {
            return Ok(MeshFile { mesh: std::mem::take(only), warnings: self.warnings });
        }
        let mut all = Mesh::default();
        self.placed_meshes().for_each(|(mesh, map)| all.append(&mesh.transformed(&map)));
        let (positions, mut triangles) = all.welded().into_arrays();
        // A map may have flattened a triangle to nothing.
        triangles.retain(|[a, b, c]| a != b && b != c && c != a);
        Ok(MeshFile { mesh: Mesh::compact(&positions, triangles), warnings: self.warnings })
    }

    /// Whether every placed coordinate is within this magnitude.
    pub(crate) fn is_within(&self, limit: f64) -> bool {
        let fits = |point: DVec3| point.abs().cmple(DVec3::splat(limit)).all();
        self.placed_meshes().all(|(mesh, map)| mesh.positions().iter().all(|&point| fits(map.transform_point3(point))))
    }
}
