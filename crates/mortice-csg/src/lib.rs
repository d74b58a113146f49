#![doc = include_str!("../README.md")]

mod choice;
mod error;
mod expression;
mod one_pass;
mod rounding;
mod rule;
mod stepwise;

pub use choice::{is_quicker_in_one_pass, may_leave_film};
pub use error::Error;
pub use expression::Expression;
pub use glam::DAffine3;
pub use mortice_arrangement::{Boundary, Merging, Operand, Options, Precision, Source};
pub use mortice_mesh::{DVec3, Mesh};
pub use mortice_tree::{Operation, Tree};
pub use one_pass::{Trusted, evaluate, evaluate_prepared, evaluate_trusting};
pub use rounding::Rounding;
pub use stepwise::{Input, Stepwise, evaluate_stepwise};
