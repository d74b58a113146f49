//! Scenes whose files are in memory, for hosts that have no file system.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mortice_io::{ParseError, Place};

use crate::formats::files::Contents;
use crate::formats::openscad;
use crate::scene::{MAX_NODES, Node, Primitive};
use crate::{Error, Format, Operation, Options, Scene, Solid, Task};

/// The deepest nesting of nodes through all files, as for scenes on disk.
const MAX_DEPTH: usize = 1000;

impl Solid {
    /// Like [`Self::read`], where `root` and every file that a scene names are among these names and contents.
    ///
    /// What lies beside a mesh file, such as a material library, is not among them, nor what an OpenSCAD model imports.
    #[doc(hidden)]
    pub fn from_files<'a>(
        root: &str,
        files: impl IntoIterator<Item = (&'a str, &'a [u8])>,
        options: &Options,
    ) -> Result<Self, Error> {
        options.validate()?;
        let files = files.into_iter().map(|(name, bytes)| (joined(Path::new(""), name), bytes)).collect();
        let (solids, open_scenes, warnings) = Default::default();
        let mut linker = Linker { files, options, solids, open_scenes, nodes: 0, warnings };
        let path = joined(Path::new(""), root);
        let scene = Scene::from_node(&linker.file(&path, "", 0)?, &path, options)?;
        Ok(scene.evaluate(options)?.with_warnings(linker.warnings))
    }
}

/// Replaces each node that names a file by what the file holds.
struct Linker<'a> {
    files: HashMap<PathBuf, &'a [u8]>,
    options: &'a Options,
    /// Of each file that has been read, so that its uses share them.
    solids: HashMap<PathBuf, Vec<Arc<Solid>>>,
    /// The scene files being linked, outermost first.
    open_scenes: Vec<PathBuf>,
    nodes: usize,
    warnings: Vec<String>,
}

impl Linker<'_> {
    fn link(&mut self, node: &mut Node, scene: &Path, depth: usize) -> Result<(), Error> {
        self.nodes += 1;
        if self.nodes > MAX_NODES || depth > MAX_DEPTH {
            return Err(refusal(scene, format!("the scene has more than {MAX_NODES} nodes or {MAX_DEPTH} levels")));
        }
        match node {
            Node::File { name, key } => {
                *node = self.file(&joined(scene.parent().unwrap_or(scene), name), key, depth)?
            }
            Node::Primitive { .. } => {}
            Node::Transform(parts) => self.link(&mut parts.1, scene, depth + 1)?,
            Node::Pattern(parts) => self.link(&mut parts.1, scene, depth + 1)?,
            Node::Boolean(_, nodes) => nodes.iter_mut().try_for_each(|node| self.link(node, scene, depth + 1))?,
        }
        Ok(())
    }

    fn file(&mut self, path: &Path, key: &str, depth: usize) -> Result<Node, Error> {
        let source = || io::Error::new(io::ErrorKind::NotFound, "it is not among the files that were given");
        let bytes = *self.files.get(path).ok_or_else(|| Error::Read { path: path.into(), source: source() })?;
        let mut node = match Format::of(path)? {
            Format::Scene => Node::parse(bytes).map_err(|source| Error::Parse { path: path.into(), source })?,
            Format::OpenScad => {
                let (node, warnings) = openscad::read(bytes, path, None, self.options)?;
                self.warnings.extend(warnings);
                node
            }
            format => return self.solids(bytes, format, path, key),
        };
        if self.open_scenes.iter().any(|open| open == path) {
            return Err(refusal(path, "the scene includes itself".into()));
        }
        self.open_scenes.push(path.into());
        self.link(&mut node, path, depth + 1)?;
        self.open_scenes.pop();
        Ok(node)
    }

    /// A file's one solid, or the union of its several.
    fn solids(&mut self, bytes: &[u8], format: Format, path: &Path, key: &str) -> Result<Node, Error> {
        if !self.solids.contains_key(path) {
            let step = self.options.progress.begin(Task::Reading, 1);
            let contents = step.count(Contents::mended(bytes, format, path, self.options))?;
            self.warnings.extend(contents.warnings);
            self.solids.insert(path.into(), contents.solids.into_iter().map(Arc::new).collect());
        }
        let leaf = |solid: &Arc<Solid>| Node::Primitive { shape: Primitive::Built(solid.clone()), key: key.into() };
        Ok(match self.solids[path].as_slice() {
            [solid] => leaf(solid),
            solids => Node::Boolean(Operation::Union, solids.iter().map(leaf).collect()),
        })
    }
}

fn refusal(scene: &Path, cause: String) -> Error {
    Error::Parse { path: scene.into(), source: ParseError::new(Place::Whole, cause) }
}

/// The one spelling of `name` as seen from `folder`: parted by slashes, with `.` and `..` worked out.
fn joined(folder: &Path, name: &str) -> PathBuf {
    let mut path = if name.starts_with('/') { PathBuf::from("/") } else { folder.to_owned() };
    for part in name.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if path.file_name().is_some() => _ = path.pop(),
            _ => path.push(part),
        }
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evaluated(files: &[(&str, &str)]) -> Result<Solid, Error> {
        let contents = files.iter().map(|(name, text)| (*name, text.as_bytes()));
        Solid::from_files(files[0].0, contents, &Options::new())
    }

    #[test]
    fn names_start_at_the_folder_of_their_scene() {
        let solid = evaluated(&[
            ("top.json", r#"{"difference": [{"box": {"size": [2, 2, 2]}}, {"file": "tools\\a.json"}]}"#),
            ("tools/a.json", r#"{"file": "../cube.csg"}"#),
            ("./cube.csg", "cube(size = [1, 1, 1]);"),
        ]);
        assert!((solid.unwrap().volume() - 7.0).abs() < 1e-12);
    }

    #[test]
    fn a_missing_file_and_a_cycle_are_named() {
        let message = |files| evaluated(files).unwrap_err().to_string();
        assert!(message(&[("a.json", r#"{"file": "b.step"}"#)]).starts_with("b.step: cannot read it"));
        assert_eq!(message(&[("a.json", r#"{"file": "./a.json"}"#)]), "a.json: the scene includes itself");
    }
}
