//! Finding again the one object of which a file had to hold several copies.

use glam::DAffine3;
use rustc_hash::FxHashMap;

use crate::variants::bits;
use crate::{Colour, Content, Instance, Label, MeshModel, Operation};

type LabelKey = (Option<String>, Option<[u64; 4]>);
type InstanceKey = (usize, [u64; 12], LabelKey);

/// A use of an object that shows it in this colour. There is none that takes its colour away.
pub(crate) fn recoloured(model: &MeshModel, object: usize, colour: Option<Colour>) -> Option<Instance> {
    let is_own = model.objects[object].label.colour() == colour;
    let label = if is_own { Label::new() } else { Label::new().with_colour(colour?) };
    Some(Instance { object, map: DAffine3::IDENTITY, label })
}

/// The groups of a model, by what they hold.
#[derive(Default)]
pub(crate) struct Groups(FxHashMap<(LabelKey, Vec<InstanceKey>), usize>);

impl Groups {
    /// The index of the group with this label and these members, which is added if it is new.
    pub fn add(&mut self, model: &mut MeshModel, label: Label, members: Vec<Instance>) -> usize {
        let of_label = |label: &Label| (label.name().map(String::from), label.colour().map(bits));
        // Adding zero drops the sign of a zero.
        let of_member = |member: &Instance| {
            (member.object, member.map.to_cols_array().map(|number| (number + 0.0).to_bits()), of_label(&member.label))
        };
        let key = (of_label(&label), members.iter().map(of_member).collect());
        *self.0.entry(key).or_insert_with(|| model.add(label, Content::Combination(Operation::Union, members)))
    }
}
