//! The material libraries and images that OBJ and PLY files name, and that lie beside them.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use mortice_appearance::Texture;
use mortice_mesh::Mesh;
use rustc_hash::FxHashMap;

use crate::text::quoted;

/// No material library or texture comes near this size. A larger file was named by mistake.
const LARGEST: u64 = 1 << 28;

/// A file that belongs in the folder of a mesh file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SideFile {
    /// Its name, as the mesh file gives it.
    pub name: String,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// The name of a side file. It has nothing that would end a line or start a comment.
pub(crate) fn name(stem: &str, ending: &str) -> String {
    stem.trim_start().replace(|letter: char| letter.is_control() || matches!(letter, '#' | '\\' | '/'), "_") + ending
}

/// The distinct textures of a mesh.
pub(crate) struct Images<'a> {
    textures: Vec<&'a Texture>,
    places: FxHashMap<&'a Texture, usize>,
}

impl<'a> Images<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        let (mut textures, mut places) = (Vec::new(), FxHashMap::default());
        for texture in mesh.attributes().into_iter().flat_map(|all| all.materials()).filter_map(|it| it.texture()) {
            places.entry(texture).or_insert_with(|| {
                textures.push(texture);
                textures.len() - 1
            });
        }
        Self { textures, places }
    }

    pub fn len(&self) -> usize {
        self.textures.len()
    }

    pub fn place(&self, texture: &Texture) -> usize {
        self.places[texture]
    }

    pub fn name(&self, place: usize, stem: &str) -> String {
        let extension = match self.textures[place].media_type().strip_prefix("image/") {
            Some("jpeg") => "jpg",
            Some(other) if other.bytes().all(|letter| letter.is_ascii_alphanumeric()) => other,
            _ => "bin",
        };
        name(stem, &format!("-texture{}.{extension}", place + 1))
    }

    pub fn files(&self, stem: &str) -> impl Iterator<Item = SideFile> {
        let textures = self.textures.iter().enumerate();
        textures.map(move |(place, texture)| SideFile { name: self.name(place, stem), bytes: texture.bytes().into() })
    }
}

/// The folder of a file that is being read, if it has one. Errors are causes that name the side file.
pub(crate) struct Folder {
    root: Option<PathBuf>,
    textures: FxHashMap<PathBuf, Result<Texture, String>>,
}

impl Folder {
    pub fn new(path: Option<&Path>) -> Self {
        Self { root: path.and_then(|path| Path::new(".").join(path).canonicalize().ok()), textures: Default::default() }
    }

    /// The real path of the file that one in the folder `within` calls `name`.
    pub fn find(&self, within: Option<&Path>, name: &[u8]) -> Result<PathBuf, String> {
        let root = self.root.as_deref().ok_or_else(|| format!("{} was not read", quoted(name)))?;
        let elsewhere = || format!("{} is not under this file's folder", quoted(name));
        let relative = PathBuf::from(String::from_utf8_lossy(name).replace('\\', "/"));
        // The disk is asked nothing about a path that leaves the folder.
        let mut path = within.unwrap_or(root).to_owned();
        for part in relative.components() {
            match part {
                Component::Normal(part) => path.push(part),
                Component::CurDir => {}
                Component::ParentDir if path != root => _ = path.pop(),
                _ => return Err(elsewhere()),
            }
        }
        let path = path.canonicalize().ok().filter(|path| path.is_file());
        let path = path.ok_or_else(|| format!("{} is missing", quoted(name)))?;
        if path.starts_with(root) { Ok(path) } else { Err(elsewhere()) }
    }

    pub fn texture(&mut self, within: Option<&Path>, name: &[u8]) -> Result<Texture, String> {
        let decoded = |path: &PathBuf| {
            Texture::from_bytes(read(path, name)?).ok_or_else(|| format!("{} is no PNG or JPEG image", quoted(name)))
        };
        let path = self.find(within, name)?;
        self.textures.entry(path).or_insert_with_key(decoded).clone()
    }
}

pub(crate) fn read(path: &Path, name: &[u8]) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match std::fs::File::open(path).and_then(|file| file.take(LARGEST).read_to_end(&mut bytes)) {
        Ok(length) if (length as u64) < LARGEST => Ok(bytes),
        Ok(_) => Err(format!("{} has {} MiB or more", quoted(name), LARGEST >> 20)),
        Err(error) => Err(format!("{} cannot be read: {error}", quoted(name))),
    }
}
