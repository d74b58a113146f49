//! The ways to ask for a scene from files or text.

use std::path::Path;

use mortice_tree::Operation;

use super::load::Loader;
use super::{Node, Scene};
use crate::control::cancel::watched;
use crate::{Error, Options};

impl Scene {
    /// Reads a scene file with all that it refers to, or a file of any other format as a scene of its solids.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Self::read_all(Operation::Union, &[path], options).map(Self::without_single_root)
    }

    /// One operation on files. They are read in parallel, and a file that is named twice is read once.
    pub fn read_all(operation: Operation, paths: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            let paths: Vec<_> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
            return watched((operation, paths), options, |(operation, paths), options| {
                Self::read_all(*operation, paths, options)
            });
        }
        Loader::new(options).files(operation, paths.iter().map(AsRef::as_ref))
    }

    /// Reads a scene from its JSON text. Relative paths start at `folder`.
    pub fn from_json(text: &str, folder: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            let input = (text.to_owned(), folder.as_ref().to_owned());
            return watched(input, options, |(text, folder), options| Self::from_json(text, folder, options));
        }
        Loader::new(options).text(text.as_bytes(), Path::new("scene"), folder.as_ref())
    }

    /// Reads JSON in any encoding, as if a scene file at `path` held it. Messages name that file, which need not exist,
    /// and relative paths start at its folder.
    pub fn from_json_bytes(bytes: &[u8], path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let path = path.as_ref();
        if options.watch.is_set() {
            let input = (bytes.to_vec(), path.to_owned());
            return watched(input, options, |(bytes, path), options| Self::from_json_bytes(bytes, path, options));
        }
        Loader::new(options).text(bytes, path, path.parent().unwrap_or(path))
    }

    /// The scene of a tree that names no files. `path` is for messages.
    pub(crate) fn from_node(node: &Node, path: &Path, options: &Options) -> Result<Self, Error> {
        Loader::new(options).node(node, path)
    }
}
