//! Turns scene files into one tree, then reads and places its operands in parallel.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::DAffine3;
use mortice_csg::Expression;
use mortice_io::memory::check_room_to_place;
use mortice_parallel::try_map;
use mortice_tree::Operation;

use super::Scene;
use super::json::{MAX_DEPTH, error_at, too_deep};
use super::placement::{Pattern, too_many_copies};
use super::tree::{Node, Primitive};
use crate::formats::files::{Contents, read_bytes};
use crate::formats::openscad;
use crate::{Error, Format, Options, Solid, Task};

/// The most nodes in a scene, counting each copy in a pattern and each use of a scene file: a few lines can name billions.
pub(crate) const MAX_NODES: usize = 200_000;

/// A tree over the loader's leaves, in their order.
type Tree = Expression<()>;

pub(super) struct Loader<'a> {
    options: &'a Options,
    sources: Vec<Source>,
    leaves: Vec<Leaf>,
    /// The most leaves that one pattern has, with its scene and its key.
    largest_pattern: Option<(usize, PathBuf, String)>,
    nodes: usize,
    /// The distinct files of solids, and each one's index by its canonical path.
    files: Vec<(PathBuf, Format)>,
    file_indices: HashMap<PathBuf, usize>,
    scenes: HashMap<PathBuf, Rc<Node>>,
    /// The scene files being expanded, outermost first.
    open_scenes: Vec<PathBuf>,
    warnings: Vec<String>,
}

/// A source in its place. The copies in a pattern share their source.
#[derive(Clone, Copy)]
struct Leaf {
    source: usize,
    map: DAffine3,
}

struct Source {
    shape: Shape,
    scene: PathBuf,
    key: String,
}

enum Shape {
    File(usize),
    Primitive(Primitive),
}

/// Where a node stands.
#[derive(Clone, Copy)]
struct Context<'a> {
    scene: &'a Path,
    folder: &'a Path,
    map: &'a DAffine3,
    depth: usize,
}

impl<'a> Context<'a> {
    fn root(scene: &'a Path) -> Self {
        Self { scene, folder: Path::new(""), map: &DAffine3::IDENTITY, depth: 0 }
    }
}

fn refusal(scene: &Path, key: &str, cause: impl Into<String>) -> Error {
    Error::Parse { path: scene.into(), source: error_at(key, cause) }
}

impl<'a> Loader<'a> {
    pub fn new(options: &'a Options) -> Self {
        let (sources, leaves, largest_pattern, files, file_indices, scenes, open_scenes, warnings) = Default::default();
        Self { options, sources, leaves, largest_pattern, nodes: 0, files, file_indices, scenes, open_scenes, warnings }
    }

    pub fn files<'p>(mut self, operation: Operation, paths: impl Iterator<Item = &'p Path>) -> Result<Scene, Error> {
        let children = paths.map(|path| self.file(path, "", Context::root(path))).collect::<Result<_, _>>()?;
        self.finish(Tree::Node(operation, children))
    }

    pub fn text(mut self, text: &[u8], scene: &Path, folder: &Path) -> Result<Scene, Error> {
        let node = Node::parse(text).map_err(|source| Error::Parse { path: scene.into(), source })?;
        let tree = self.expand(&node, Context { folder, ..Context::root(scene) })?;
        self.finish(tree)
    }

    pub fn node(mut self, node: &Node, scene: &Path) -> Result<Scene, Error> {
        let tree = self.expand(node, Context::root(scene))?;
        self.finish(tree)
    }

    fn expand(&mut self, node: &Node, context: Context<'_>) -> Result<Tree, Error> {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Err(refusal(context.scene, "", format!("the scene has more than {MAX_NODES} nodes")));
        }
        if context.depth > MAX_DEPTH {
            return Err(refusal(context.scene, "", too_deep()));
        }
        let context = Context { depth: context.depth + 1, ..context };
        match node {
            Node::File { name, key } => self.file(&resolve(context.folder, name), key, context),
            Node::Primitive { shape, key } => Ok(self.leaf(Shape::Primitive(shape.clone()), key, context)),
            Node::Transform(parts) => {
                let inner = self.expand(&parts.1, Context { map: &(*context.map * parts.0), ..context })?;
                Ok(inner.transformed(parts.0))
            }
            Node::Pattern(parts) => {
                let (nodes, leaves) = (self.nodes, self.leaves.len());
                let original = self.expand(&parts.1, Context { map: &DAffine3::IDENTITY, ..context })?;
                self.repeat(&parts.0, &original, self.nodes - nodes, leaves, context)
            }
            Node::Boolean(operation, nodes) => {
                let mut children = Vec::with_capacity(nodes.len());
                for node in nodes {
                    children.push(self.expand(node, context)?);
                }
                Ok(Tree::Node(*operation, children))
            }
        }
    }

    /// The union of the copies of `original`, which has so many `nodes`, and all the leaves from `first_leaf` on.
    #[inline(never)]
    fn repeat(
        &mut self,
        pattern: &Pattern,
        original: &Tree,
        nodes: usize,
        first_leaf: usize,
        context: Context<'_>,
    ) -> Result<Tree, Error> {
        self.nodes = self.nodes.saturating_add(nodes.saturating_mul(pattern.count() - 1));
        if self.nodes > MAX_NODES {
            return Err(refusal(context.scene, &pattern.key, too_many_copies()));
        }
        let (leaves, mut copies) = (self.leaves.split_off(first_leaf), Vec::new());
        for map in (0..pattern.count()).map(|copy| pattern.map(copy)) {
            let whole = *context.map * map;
            self.leaves.extend(leaves.iter().map(|&leaf| Leaf { map: whole * leaf.map, ..leaf }));
            // Unlike `clone`, this does not recurse.
            copies.push(original.substituted(|()| Tree::Leaf(())).transformed(map));
        }
        let this = (self.leaves.len() - first_leaf, context.scene.into(), pattern.key.clone());
        self.largest_pattern = self.largest_pattern.take().max(Some(this));
        Ok(Tree::Node(Operation::Union, copies))
    }

    #[inline(never)]
    fn file(&mut self, path: &Path, key: &str, context: Context<'_>) -> Result<Tree, Error> {
        let canonical = path.canonicalize().map_err(|source| Error::Read { path: path.into(), source })?;
        let format = Format::of(path)?;
        if !format.is_tree() {
            let index = *self.file_indices.entry(canonical).or_insert_with(|| {
                self.files.push((path.into(), format));
                self.files.len() - 1
            });
            return Ok(self.leaf(Shape::File(index), key, context));
        }
        if self.open_scenes.contains(&canonical) {
            return Err(refusal(context.scene, key, "the scene includes itself through this file"));
        }
        if !self.scenes.contains_key(&canonical) {
            let node = self.parse(path, format)?;
            self.scenes.insert(canonical.clone(), Rc::new(node));
        }
        let node = Rc::clone(&self.scenes[&canonical]);
        self.open_scenes.push(canonical);
        let tree = self.expand(&node, Context { scene: path, folder: path.parent().unwrap_or(path), ..context });
        self.open_scenes.pop();
        tree
    }

    #[inline(never)]
    fn parse(&mut self, path: &Path, format: Format) -> Result<Node, Error> {
        let bytes = read_bytes(path)?;
        if format == Format::Scene {
            return Node::parse(&bytes).map_err(|source| Error::Parse { path: path.into(), source });
        }
        let (node, warnings) = openscad::read(&bytes, path, path.parent(), self.options)?;
        self.warnings.extend(warnings);
        Ok(node)
    }

    fn leaf(&mut self, shape: Shape, key: &str, context: Context<'_>) -> Tree {
        self.leaves.push(Leaf { source: self.sources.len(), map: *context.map });
        self.sources.push(Source { shape, scene: context.scene.into(), key: key.into() });
        Tree::Leaf(())
    }

    fn finish(self, tree: Tree) -> Result<Scene, Error> {
        let options = self.options;
        options.validate()?;
        let steps = options.progress.begin(Task::Reading, self.files.len());
        let contents = try_map(&self.files, |(path, format)| steps.count(Contents::read(path, *format, options)))?;
        let solids = try_map(&self.sources, |source| source.solids(&contents))?;
        self.check_room(&solids)?;
        let place = |&Leaf { source, map }: &Leaf| {
            try_map(&solids[source], |solid| solid.transformed(&map).map_err(|error| self.sources[source].blame(error)))
        };
        let mut leaves = self.leaves.iter().map(|leaf| solids[leaf.source].clone()).zip(try_map(&self.leaves, place)?);
        let mut operands = Vec::new();
        let expression = tree.substituted(|()| {
            let (solids, mut placed) = leaves.next().unwrap_or_default();
            operands.append(&mut placed);
            union_of(solids)
        });
        let warnings = self.warnings.into_iter().chain(contents.into_iter().flat_map(|file| file.warnings)).collect();
        Ok(Scene { operands, expression, warnings })
    }

    /// Refuses patterns whose copies would not fit in memory, which is known only once their files are read.
    fn check_room(&self, solids: &[Vec<Solid>]) -> Result<(), Error> {
        let Some((_, scene, key)) = &self.largest_pattern else { return Ok(()) };
        let total = |size: fn(&Solid) -> Option<usize>| {
            let sizes: Vec<usize> = solids.iter().map(|solids| solids.iter().filter_map(size).sum()).collect();
            self.leaves.iter().map(|leaf| sizes[leaf.source] as u64).sum()
        };
        let faces = total(|solid| Some(solid.as_brep()?.faces().len()));
        let triangles = total(|solid| Some(solid.as_mesh()?.triangles().len()));
        check_room_to_place(faces, triangles).map_err(|_| {
            let all = faces + triangles;
            refusal(scene, key, format!("with so many copies the scene has {all} faces, which is too many to place"))
        })
    }
}

impl Source {
    fn solids(&self, contents: &[Contents]) -> Result<Vec<Solid>, Error> {
        match &self.shape {
            Shape::File(index) => Ok(contents[*index].solids.clone()),
            Shape::Primitive(shape) => shape.build().map(|solid| vec![solid]).map_err(|error| self.blame(error)),
        }
    }

    /// Gives an error about its numbers their place in the scene.
    fn blame(&self, error: Error) -> Error {
        match error {
            Error::Argument(_) | Error::Invalid { .. } => refusal(&self.scene, &self.key, error.to_string()),
            other => other,
        }
    }
}

/// A scene saved on Windows may part its folders with backslashes.
pub(crate) fn resolve(folder: &Path, name: &str) -> PathBuf {
    let path = folder.join(name);
    if name.contains('\\') && !path.exists() { folder.join(name.replace('\\', "/")) } else { path }
}

/// What a leaf stands for: its one solid, or the union of its several.
fn union_of(solids: Vec<Solid>) -> Expression<Solid> {
    match <[Solid; 1]>::try_from(solids) {
        Ok([solid]) => Expression::Leaf(solid),
        Err(solids) => Expression::Node(Operation::Union, solids.into_iter().map(Expression::Leaf).collect()),
    }
}
