//! Intersection of curves and surfaces.

mod algebraic;
mod closed_form;
mod crossing;
mod patches;
mod section;
mod seeded;

pub use algebraic::{Implicit, ImplicitError};
pub use closed_form::ClosedForm;
pub use crossing::{Contact, curve_meetings, surface_contacts};
pub use patches::Patches;
pub use section::{
    ContactKind, Method, RimEdge, Section, SectionCurve, SectionOptions, SectionPoint, Sheet, Unsettled, section,
    section_all,
};
pub use seeded::{Branch, Network, Role, Seeded, Spot, Stop};
