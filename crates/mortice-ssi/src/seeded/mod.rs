//! Intersection curves traced from seeds that error-bounded meshes give.
//!
//! The method follows Yang, Jia, Wang, Yang, Xin and Yan, Boolean Operation for CAD Models Using a Hybrid
//! Representation, 2025. The caller gives the points where curves leave the region of interest. The meshes give
//! seeds on closed loops, and the points where the surfaces are tangent.

mod branch;
mod coincidence;
mod feet;
mod glide;
mod height;
mod march;
mod network;
mod spot;
mod survey;
mod tangency;
mod tracer;
mod zeros;

pub use branch::Branch;
pub use coincidence::{Coincidence, EXACT_SHARE, Overlap, SpanMap};
use glam::DVec3;
pub use network::{Endpoint, Network, Region, Role};
pub use spot::Spot;
pub use survey::{Doubt, Likeness, Survey, Touches};

use crate::Patches;

/// Two pieces of surface to intersect.
#[derive(Clone, Copy, Debug)]
pub struct Seeded<'a> {
    patches: [&'a Patches; 2],
    tolerance: f64,
    precision: f64,
}

impl<'a> Seeded<'a> {
    /// Surfaces that are within `tolerance` of each other touch, and curves are fitted within a quarter of that.
    pub fn new(patches: [&'a Patches; 2], tolerance: f64) -> Self {
        Self { patches, tolerance, precision: 0.25 * tolerance }
    }

    /// Fits curves within `precision` of both surfaces.
    pub fn precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// The size of the smaller piece.
    fn size(&self) -> f64 {
        let [a, b] = self.patches.map(|patches| 2.0 * patches.root().size());
        a.min(b)
    }
}

/// Tips a heading towards no likely axis. It is small beside the cross product of normals that really differ.
const SKEW: DVec3 = DVec3::new(0.41e-3, -0.67e-3, 0.62e-3);

/// About the direction of the curves between surfaces with these mean normals, and some direction if they are parallel.
fn heading(a: DVec3, b: DVec3) -> DVec3 {
    (a.cross(b) + SKEW).normalize()
}
