//! One Boolean of two polyhedra, in which whatever is within a tolerance is in contact.
//!
//! Each contact is decided once, lowest dimension first, and shared by all the faces around it. The result is then
//! chosen side by side, so a wrong decision leaves a face open, and that is checked.

mod assemble;
mod classify;
mod contacts;
mod links;
mod near;
mod polygon;
mod ray;
mod simplify;
mod skeleton;

use glam::DVec3;
use mortice_mesh::Bounds;
use mortice_tree::Operation;
use tracing::trace_span;

use self::near::Near;
use self::skeleton::CommonSkeleton;
use crate::plane::are_coplanar;
use crate::{Ambiguous, Facet, Polyhedron};

/// What a Boolean may do with two faces that it finds in one plane.
pub trait Rules: Sync {
    /// Whether they may be taken to coincide where they overlap. If not, the Boolean gives up.
    fn may_coincide(&self, first: Facet, second: Facet) -> bool;

    /// Whether they may become one face where they are neighbours.
    fn may_merge(&self, first: Facet, second: Facet) -> bool;
}

/// Allows everything.
impl Rules for () {
    fn may_coincide(&self, _: Facet, _: Facet) -> bool {
        true
    }

    fn may_merge(&self, _: Facet, _: Facet) -> bool {
        true
    }
}

/// The two operands, as far as each is near the other.
struct Pair<'a> {
    near: [Near<'a>; 2],
    tolerance: f64,
    /// The diagonal of the box that they share.
    size: f64,
}

impl Pair<'_> {
    /// Whether a face of the first operand and one of the second, which meet, are in one plane.
    fn are_coplanar(&self, faces: [u32; 2]) -> bool {
        let faces = [0, 1].map(|operand| {
            let (solid, face) = (self.near[operand].solid, self.near[operand].face(faces[operand]));
            (face.plane, solid.corners_of(face))
        });
        are_coplanar(faces, self.size, self.tolerance)
    }
}

/// Where a piece of one operand's boundary is, as to the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Location {
    #[default]
    Outside,
    Inside,
    /// On a face that looks the same way.
    Along,
    /// On a face that looks the other way.
    Against,
    /// On a face of an earlier operand, which stands for both.
    Covered,
}

impl Location {
    fn inside_if(is_inside: bool) -> Self {
        if is_inside { Self::Inside } else { Self::Outside }
    }
}

impl Polyhedron {
    /// One regularized Boolean, and the widest gap that it closed.
    ///
    /// Vertices, edges and faces within `tolerance` of each other are in contact, so no film or crack that thin is
    /// made. It must exceed the distance of any vertex from the planes of its faces, which is a few roundings.
    pub fn combine(
        &self,
        other: &Self,
        operation: Operation,
        tolerance: f64,
        rules: &dyn Rules,
    ) -> Result<(Self, f64), Ambiguous> {
        let margin = DVec3::splat(near::MARGIN * tolerance);
        let (min, max) = (self.bounds.min.max(other.bounds.min), self.bounds.max.min(other.bounds.max));
        let shared = Bounds { min: min - margin, max: max + margin };
        let near = trace_span!("near").in_scope(|| Near::both([self, other], &shared, tolerance));
        let pair = &Pair { near, tolerance, size: shared.size().length() };
        let contacts = trace_span!("contacts").in_scope(|| contacts::find(pair));
        let gap = contacts.iter().fold(0.0, |gap, contact| contact.gap.max(gap));
        let mut skeleton = trace_span!("skeleton").in_scope(|| CommonSkeleton::new(pair, contacts))?;
        let links = trace_span!("links").in_scope(|| links::find(pair, &mut skeleton, rules))?;
        let locations = trace_span!("classify").in_scope(|| classify::pieces(pair, &skeleton, &links))?;
        let draft =
            trace_span!("assemble").in_scope(|| assemble::draft(pair, skeleton, &links, &locations, operation))?;
        Ok((trace_span!("simplify").in_scope(|| draft.simplified(tolerance, rules))?, gap))
    }
}
