//! Intersection of curves and surfaces.

mod closed_form;
mod crossing;
mod patches;
mod seeded;

pub use closed_form::ClosedForm;
pub use crossing::{Contact, curve_meetings, surface_contacts};
pub use patches::Patches;
pub use seeded::{Branch, Network, Role, Seeded, Spot, Stop};
