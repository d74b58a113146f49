//! How much a model may place. A few lines of a file can nest to billions of triangles.

use glam::{DAffine3, DVec3};
use mortice_mesh::{Bounds, Mesh};

use crate::{Content, Instance, MAX_COORDINATE, Material, MeshModel, Model, ParseError, Place, memory};

/// The deepest nesting of objects.
pub(crate) const MAX_DEPTH: usize = 256;
/// The most triangles, vertices and components after placing everything.
const MAX_PLACED: u64 = 100_000_000;
/// What one of those takes, in bytes, once it has been placed and searched for self-intersections.
const MEMORY_EACH: u64 = 120;
/// The most characters in a material's name, which is hashed for each use of the material.
const MAX_MATERIAL_NAME: usize = 1000;

/// A material that has only a name, cut short at the limit.
pub(crate) fn material_named(name: &str) -> Material {
    Material::new().with_name(name.char_indices().nth(MAX_MATERIAL_NAME).map_or(name, |(end, _)| &name[..end]))
}

/// Refuses so many triangles, vertices and components if they are past the limit, or past the system's memory.
pub(crate) fn check_size(size: u64) -> Result<(), String> {
    if size > MAX_PLACED {
        return Err(format!("the model has more than {MAX_PLACED} triangles, vertices and components"));
    }
    if !memory::has_room(size * MEMORY_EACH) {
        return Err(format!("there is not enough memory for its {size} triangles, vertices and components"));
    }
    Ok(())
}

/// Counts what is made from little: each piece may be small, and all of them together too much.
#[derive(Default)]
pub(crate) struct Budget {
    spent: u64,
    /// Up to here the system need not be asked again.
    granted: u64,
}

impl Budget {
    /// Counts bytes as the placed triangles that would take as many.
    pub fn spend_bytes(&mut self, bytes: usize) -> Result<(), String> {
        self.spend((bytes as u64).div_ceil(MEMORY_EACH))
    }

    pub fn spend(&mut self, size: u64) -> Result<(), String> {
        self.spent += size;
        if self.spent > self.granted {
            check_size(self.spent)?;
            self.granted = (self.spent + self.spent / 4).min(MAX_PLACED);
        }
        Ok(())
    }
}

/// What a mesh counts for in [`check_size`].
pub(crate) fn mesh_size(mesh: &Mesh) -> u64 {
    (mesh.positions().len() + mesh.triangles().len()) as u64
}

fn is_coordinate(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()
}

impl<S> Model<S> {
    /// A value for the whole model, from one for each shape. Each object is visited once, however often it is placed.
    fn fold<T: Copy>(&self, shape: impl Fn(&S) -> T, none: T, add: impl Fn(T, T, &DAffine3) -> T) -> T {
        let gather = |values: &[T], instances: &[Instance]| {
            instances.iter().fold(none, |sum, instance| add(sum, values[instance.object], &instance.map))
        };
        let mut values = Vec::with_capacity(self.objects.len());
        for object in &self.objects {
            values.push(match &object.content {
                Content::Shape(only) => shape(only),
                Content::Combination(_, members) => gather(&values, members),
            });
        }
        gather(&values, &self.items)
    }

    /// The instances after placing everything, and the `size` of each placed shape.
    pub(crate) fn placed_size(&self, size: impl Fn(&S) -> u64) -> u64 {
        self.fold(size, 0, |sum, more, _| sum.saturating_add(more).saturating_add(1))
    }

    /// The most levels of objects below an item.
    pub(crate) fn depth(&self) -> usize {
        self.fold(|_| 0, 0, |most: usize, below, _| most.max(below + 1)).saturating_sub(1)
    }
}

impl MeshModel {
    /// Refuses a model whose placed triangles are too many, or more than the system has memory for.
    ///
    /// Reading costs only by the distinct meshes and the instances, so ask this before placing each triangle.
    /// [`Self::into_file`] does.
    pub fn check_placed_size(&self) -> Result<(), ParseError> {
        check_size(self.placed_size(mesh_size)).map_err(|cause| ParseError::new(Place::Whole, cause))
    }

    /// What every reader of several objects asks last.
    pub(crate) fn checked(mut self) -> Result<Self, String> {
        check_size(self.placed_size(|_| 0))?;
        if !self.has_small_box() {
            // Boxes grow with each turn, so only the vertices can convict.
            check_size(self.placed_size(mesh_size))?;
            let fits = |(mesh, map): (&Mesh, DAffine3)| {
                mesh.positions().iter().all(|&point| is_coordinate(map.transform_point3(point)))
            };
            if !self.placed_shapes().all(fits) {
                return Err(format!("the model places a vertex that is not within ±{MAX_COORDINATE:e}"));
            }
        }
        self.warnings.sort();
        self.warnings.dedup();
        if !self.warnings.is_empty() && self.placed_shapes().next().is_none() {
            return Err(format!("the file holds no solid: {}", self.warnings.join("; ")));
        }
        Ok(self)
    }

    /// Whether the boxes of its objects, and the maps that place them, are sure to stay in range.
    fn has_small_box(&self) -> bool {
        // A box around all, and how far the maps above a shape can stretch it.
        let add = |sum: Option<(Bounds, f64)>, more: Option<(Bounds, f64)>, map: &DAffine3| {
            let ((sum, most), (more, stretch)) = (sum?, more?);
            if more.is_empty() {
                return Some((sum, most));
            }
            let (centre, half_extents) = (map.transform_point3(more.center()), map.matrix3.abs() * (0.5 * more.size()));
            let (min, max) = (centre - half_extents, centre + half_extents);
            let stretch = stretch * (map.matrix3.abs() * DVec3::ONE).max_element().max(1.0);
            (is_coordinate(min) && is_coordinate(max) && stretch <= MAX_COORDINATE)
                .then(|| (sum.union(&Bounds { min, max }), stretch.max(most)))
        };
        self.fold(|mesh| Some((mesh.bounds().unwrap_or(Bounds::EMPTY), 1.0)), Some((Bounds::EMPTY, 1.0)), add).is_some()
    }
}
