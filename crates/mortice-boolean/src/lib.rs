#![doc = include_str!("../README.md")]

// What callers see.
mod error;
mod history;
mod operations;
mod options;
mod outcome;

// The stages. `operations::pipeline` gives their order.
mod amend;
mod assemble;
mod classify;
mod contacts;
mod curves;
mod imprint;
mod model;
mod repair;
mod split;
mod verify;

// What the stages share.
mod batch;
mod margins;
mod query;
mod sets;

pub use error::{BooleanError, BooleanErrorKind, Stage};
pub use glam::DVec3;
pub use history::{Change, Entity, History, Link};
pub use mortice_brep::{Body, FaceId, FaultKind};
pub use mortice_repair::{Repair, RepairKind};
pub use mortice_tree::{Operation, Tree};
pub use operations::{evaluate, evaluate_sheets, fragment};
pub use options::Options;
pub use outcome::{Fragment, Fragments, Origin, Outcome, Widening, WideningCause};
pub use query::Locator;
