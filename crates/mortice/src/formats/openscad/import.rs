//! The files that a model imports.

use std::path::Path;

use glam::DVec3;
use mortice_geom::Bounds;
use mortice_io::text::quoted;
use mortice_openscad as scad;

use super::translate::{Outcome, Space, Translator, boolean, moved, no_true_form};
use crate::formats::files::Contents;
use crate::scene::{Node, resolve};
use crate::{Error, Format, Kind, Operation, Solid};

impl Translator<'_> {
    pub(super) fn import(
        &mut self,
        node: &scad::Node,
        file: &str,
        is_centred: bool,
        space: Space,
    ) -> Outcome<Option<Node>> {
        let Some(format) = Format::of(file).ok().filter(|format| !format.is_tree()) else {
            let cause = "is in no format that can be imported: use STL, OFF, OBJ, PLY, 3MF, GLB, STEP or .mortice";
            return Err(self.refusal(node, format!("{} {cause}", quoted(file.as_bytes()))));
        };
        if space != Space::Solids {
            self.skip(node, space);
            return Ok(None);
        }
        let folder = self.folder.ok_or_else(|| self.refusal(node, "a model in memory has no folder to import from"))?;
        let (mut trees, mut bounds) = (Vec::new(), Bounds::EMPTY);
        for solid in self.imported(node, &resolve(folder, file), format)? {
            if is_centred {
                bounds = solid.measure().bounds.into_iter().flatten().fold(bounds, Bounds::including);
            }
            if let Some(body) = solid.as_brep() {
                self.spend_faces(node, if self.form.kind == Kind::Brep { body.faces().len() } else { 0 })?;
                trees.push(self.leaf(node, solid));
            } else if self.form.most_sides.is_some() {
                return Err(no_true_form(node, "the file is a mesh, with no true surfaces"));
            } else {
                self.spend(node, solid.as_mesh().map_or(0, |mesh| mesh.triangles().len()))?;
                trees.extend(self.faceted_leaf(node, solid)?);
            }
        }
        let offset = if bounds.is_empty() { DVec3::ZERO } else { -bounds.centre() };
        Ok(boolean(Operation::Union, trees).map(|tree| moved(offset, tree)))
    }

    /// However often a file is imported, it is read once.
    fn imported(&mut self, node: &scad::Node, path: &Path, format: Format) -> Outcome<Vec<Solid>> {
        if !self.imports.contains_key(path) {
            let contents = Contents::read(path, format, &self.options).map_err(|error| match error {
                Error::Read { .. } => self.refusal(node, error),
                other => other.into(),
            })?;
            contents.warnings.iter().for_each(|warning| self.warn(node, warning));
            self.imports.insert(path.into(), contents.solids);
        }
        Ok(self.imports[path].clone())
    }
}
