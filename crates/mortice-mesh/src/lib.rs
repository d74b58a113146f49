//! Indexed triangle meshes: measures, welding, closedness, exact contact and a wide BVH. Nothing here knows of Booleans.

mod bounds;
mod bvh;
mod contact;
mod edges;
mod fans;
mod groups;
mod measure;
mod mesh;
mod self_search;
mod sets;
mod sieve;
mod weld;

pub use bounds::Bounds;
pub use bvh::Bvh;
pub use contact::Contact;
pub use edges::OpenEdge;
pub use fans::Fan;
pub use groups::Groups;
pub use mesh::Mesh;
pub use self_search::SelfSearch;
pub use sets::DisjointSets;
