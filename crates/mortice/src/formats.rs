//! The way in from files, and the way out to files and pictures.

pub(crate) mod files;
pub(crate) mod format;
pub(crate) mod in_memory;
pub(crate) mod native;
pub(crate) mod objects;
pub(crate) mod openscad;
pub(crate) mod picture;
