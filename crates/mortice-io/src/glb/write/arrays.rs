//! The one buffer of a written file, with its views and accessors.

use gltf_json::accessor::{ComponentType, GenericComponentType, Type};
use gltf_json::buffer::{Target, View};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Index};

use crate::glb::container::ALIGNMENT;
use crate::glb::document::Lenient;

#[derive(Default)]
pub(super) struct Arrays {
    pub binary: Vec<u8>,
    pub views: Vec<Lenient<View>>,
    pub accessors: Vec<Lenient<Accessor>>,
}

impl Arrays {
    pub fn view(&mut self, bytes: impl Iterator<Item = u8>, target: Option<Target>) -> Index<View> {
        let start = self.binary.len();
        self.binary.extend(bytes);
        let view = View {
            buffer: Index::new(0),
            byte_length: (self.binary.len() - start).into(),
            byte_offset: Some(start.into()),
            byte_stride: None,
            name: None,
            target: target.map(Valid),
            extensions: None,
            extras: None,
        };
        self.binary.resize(self.binary.len().next_multiple_of(ALIGNMENT), 0);
        Lenient::push(&mut self.views, view)
    }

    pub fn indices(&mut self, indices: &[u32]) -> Index<Accessor> {
        let view = self.view(indices.iter().flat_map(|index| index.to_le_bytes()), Some(Target::ElementArrayBuffer));
        Lenient::push(&mut self.accessors, accessor(view, indices.len(), Type::Scalar, ComponentType::U32))
    }

    /// Rows of one to four finite numbers. Positions must state their bounds.
    pub fn rows(&mut self, width: usize, numbers: &[f32], is_bounded: bool) -> Index<Accessor> {
        let view = self.view(numbers.iter().flat_map(|number| number.to_le_bytes()), Some(Target::ArrayBuffer));
        let bound = |pick: fn(f32, f32) -> f32| {
            let column = |at: usize| numbers.iter().skip(at).step_by(width).copied().reduce(pick);
            is_bounded.then(|| (0..width).filter_map(column).collect())
        };
        let kind = [Type::Scalar, Type::Vec2, Type::Vec3, Type::Vec4][width - 1];
        let rows = accessor(view, numbers.len() / width, kind, ComponentType::F32);
        Lenient::push(&mut self.accessors, Accessor { min: bound(f32::min), max: bound(f32::max), ..rows })
    }
}

fn accessor(view: Index<View>, count: usize, kind: Type, component: ComponentType) -> Accessor {
    Accessor {
        buffer_view: Some(view),
        byte_offset: None,
        count: count.into(),
        component_type: Valid(GenericComponentType(component)),
        type_: Valid(kind),
        min: None,
        max: None,
        name: None,
        normalized: false,
        sparse: None,
        extensions: None,
        extras: None,
    }
}
