#![doc = include_str!("../README.md")]

mod algebraic;
mod closed_form;
mod crossing;
mod patches;
mod polynomial;
mod section;
mod seeded;

pub use algebraic::{Implicit, ImplicitError};
#[doc(hidden)]
pub use closed_form::ClosedForm;
#[doc(hidden)]
pub use crossing::{Contact, curve_meetings, surface_contacts};
pub use glam::{DVec2, DVec3};
pub use mortice_geom as geometry;
#[doc(hidden)]
pub use patches::Patches;
pub use section::{
    ContactKind, Method, RimEdge, Section, SectionCurve, SectionOptions, SectionPoint, Sheet, Unsettled, section,
    section_all,
};
#[doc(hidden)]
pub use seeded::{
    Branch, Coincidence, Doubt, EXACT_SHARE, Endpoint, Likeness, Network, Overlap, Region, Role, Seeded, SpanMap, Spot,
    Survey, Touches,
};
