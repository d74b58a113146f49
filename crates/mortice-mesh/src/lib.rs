#![doc = include_str!("../README.md")]

mod attributes;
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
mod weld;

pub use attributes::{AttributeError, AttributeTransfer, Attributes, Channel, CoplanarMatch, Paint, Semantic};
pub use bounds::Bounds;
pub use bvh::Bvh;
pub use contact::Contact;
pub use edges::OpenEdge;
pub use fans::Fan;
pub use glam::DVec3;
pub use groups::Groups;
pub use mesh::Mesh;
pub use mortice_appearance::{Colour, Material, Texture, Wrap};
pub use self_search::SelfSearch;
pub use sets::DisjointSets;

/// The widest vector code that this processor runs.
fn vector_level() -> fearless_simd::Level {
    #[cfg(feature = "scalar")]
    return fearless_simd::Level::fallback();
    #[cfg(not(feature = "scalar"))]
    fearless_simd::Level::new()
}
