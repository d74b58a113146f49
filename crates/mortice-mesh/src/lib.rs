//! Indexed triangle meshes: measures, welding, closedness and a wide BVH. Nothing here knows of Booleans.

mod bounds;
mod edges;
mod measure;
mod mesh;
mod sets;
mod weld;

pub use bounds::Bounds;
pub use edges::OpenEdge;
pub use mesh::Mesh;
pub use sets::DisjointSets;
