#![doc = include_str!("../README.md")]

mod atomic;
mod builder;
mod capacity;
mod colouring;
mod dispatch;
mod distinct;
mod error;
mod format;
mod glb;
mod indexed;
mod limits;
mod linear;
pub mod memory;
mod mend;
mod model;
mod obj;
mod off;
pub mod packing;
mod pieces;
mod ply;
mod polygon;
mod print;
mod sharing;
mod side_files;
#[doc(hidden)]
pub mod slim;
mod stl;
pub mod text;
mod three_mf;
mod values;
mod variants;
pub mod words;

pub use mortice_appearance::{Colour, Label, Material, Texture, Wrap};
pub use mortice_mesh::{AttributeError, Attributes, Channel, Mesh, Semantic};

pub use atomic::write_atomically;
pub use dispatch::{read_mesh, read_model, read_model_in, side_files, write_mesh, write_mesh_as, write_model};
pub use error::{ParseError, Place};
pub use format::{Encoding, MAX_COORDINATE, MeshFile, MeshFormat};
pub use mend::{Hole, Holes, mend};
pub use model::{Content, Instance, MeshModel, Model, Object};
pub use mortice_tree::Operation;
pub use side_files::SideFile;
