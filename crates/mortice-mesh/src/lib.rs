#![doc = include_str!("../README.md")]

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
#[doc(hidden)]
pub use fans::Fan;
pub use glam::DVec3;
#[doc(hidden)]
pub use groups::Groups;
pub use mesh::Mesh;
#[doc(hidden)]
pub use self_search::SelfSearch;
#[doc(hidden)]
pub use sets::DisjointSets;
