//! From the objects of a model to compounds, whose locations are rigid.

use std::io;

use glam::{DAffine3, DMat3};
use mortice_brep::{Body, Complex};
use mortice_exchange::export::factored;
use mortice_io::{Content, Instance, Model};
use rustc_hash::FxHashMap;

use super::cells;
use super::document::{Document, Kind, ShapeId};

/// Adds what a model places, and gives the compound of its items.
pub(super) fn add(document: &mut Document, model: &Model<Body>) -> io::Result<ShapeId> {
    Compounds { document, model, written: FxHashMap::default() }.group(&model.items, DMat3::IDENTITY)
}

struct Compounds<'a> {
    document: &'a mut Document,
    model: &'a Model<Body>,
    /// By the object, and the bits of the part of its placement that is not rigid.
    written: FxHashMap<(usize, [u64; 9]), ShapeId>,
}

impl Compounds<'_> {
    fn group(&mut self, members: &[Instance], distortion: DMat3) -> io::Result<ShapeId> {
        let mut uses = Vec::with_capacity(members.len());
        for member in members {
            let (frame, distortion) = factored(DAffine3::from_mat3(distortion) * member.map);
            let shape = self.object(member.object, distortion)?;
            uses.push(self.document.located(shape, frame));
        }
        Ok(self.document.group(Kind::Compound, uses))
    }

    fn object(&mut self, object: usize, distortion: DMat3) -> io::Result<ShapeId> {
        let key = (object, distortion.to_cols_array().map(f64::to_bits));
        if let Some(&shape) = self.written.get(&key) {
            return Ok(shape);
        }
        let shape = match &self.model.objects[object].content {
            Content::Shape(body) => {
                let is_plain = distortion == DMat3::IDENTITY;
                let body = if is_plain { body.clone() } else { body.transformed(&DAffine3::from_mat3(distortion)) };
                cells::add(self.document, &Complex::from(body))?
            }
            Content::Combination(_, members) => self.group(members, distortion)?,
        };
        Ok(*self.written.entry(key).or_insert(shape))
    }
}
