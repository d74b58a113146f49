#![doc = include_str!("../README.md")]

// A module uses only those of its own group and the groups above.

// What is asked and answered, and the tools that know nothing of sections.
mod cell_tree;
mod options;
mod polynomial;
mod result;

// Curves against curves and surfaces, and the forms that an operand takes.
mod crossing;
mod implicit;
mod sheet;

// What every method hands over: pieces of curves, clipped to both sheets.
mod findings;

// The three methods.
mod algebraic;
mod closed_form;
mod seeded;

// Joining the findings into curves.
mod join;

// The choice of method for each pair of sheets.
mod section;

pub use cell_tree::CellTree;
pub use closed_form::ClosedForm;
pub use crossing::curve_curve::curve_intersections;
pub use crossing::curve_surface::{Contact, surface_contacts};
pub use glam::{DVec2, DVec3};
pub use implicit::dixon::{Implicit, ImplicitError};
pub use mortice_geom as geometry;
pub use options::{Method, SectionOptions};
pub use result::{ContactKind, Section, SectionCurve, SectionPoint, Unsettled, UnsettledKind};
pub use section::{section, section_all};
pub use seeded::Seeded;
pub use seeded::coincidence::{Coincidence, EXACT_SHARE, Overlap, SpanMap};
pub use seeded::newton::TracePoint;
pub use seeded::survey::outcome::{CoincidenceSign, Survey, SurveyError, TouchPolicy};
pub use seeded::trace::Network;
pub use seeded::trace::branch::Branch;
pub use seeded::trace::endpoint::{Endpoint, Region, Role};
pub use sheet::Sheet;
pub use sheet::boundary::BoundaryEdge;
/// The earlier name of [`BoundaryEdge`].
pub use sheet::boundary::BoundaryEdge as RimEdge;
