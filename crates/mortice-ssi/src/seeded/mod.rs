//! Intersection curves traced from seeds that error-bounded meshes give.
//!
//! The method follows Yang, Jia, Wang, Yang, Xin and Yan, Boolean Operation for CAD Models Using a Hybrid
//! Representation, 2025. It has two stages. The `survey` finds seeds on closed loops, and the points where the
//! surfaces are tangent. Then `trace` marches from those, and from the caller's endpoints.

pub(crate) mod coincidence;
mod feet;
pub(crate) mod newton;
pub(crate) mod survey;
mod tangency;
pub(crate) mod trace;

use glam::DVec3;

use crate::cell_tree::CellTree;

/// The seeded method, on two pieces of surface: for a caller that trims them itself, and wants fitted curves.
///
/// [`Self::survey`] finds the closed loops. [`Self::trace`] follows those, and the open curves between the caller's
/// [`Endpoint`](crate::Endpoint)s. [`section`](crate::section()) does all of that, and gives polylines.
///
/// ```
/// use mortice_ssi::geometry::{Frame, Interval, Surface, UvBox};
/// use mortice_ssi::{CellTree, DVec2, DVec3, Seeded, TouchPolicy};
///
/// let ball = Surface::Sphere { frame: Frame::WORLD, radius: 5.0 };
/// let plane = Surface::Plane { frame: Frame::WORLD.at(3.0 * DVec3::Z) };
/// let ball = CellTree::new(ball.clone(), ball.domain());
/// let plane = CellTree::new(plane, UvBox([Interval::new(-9.0, 9.0); 2]));
///
/// let seeded = Seeded::new([&ball, &plane], 1e-7);
/// let everywhere = |_: DVec3, _: [DVec2; 2]| true;
/// let network = seeded.trace(seeded.survey(TouchPolicy::Refused)?, &[], &everywhere);
/// assert!(network.branches.len() == 1 && network.unsettled.is_empty());
/// let (curve, range) = network.branches[0].curve(None).unwrap();
/// assert!((curve.length(range) - 8.0 * std::f64::consts::PI).abs() < 1e-6);
/// # Ok::<(), mortice_ssi::SurveyError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Seeded<'a> {
    trees: [&'a CellTree; 2],
    tolerance: f64,
    precision: f64,
}

impl<'a> Seeded<'a> {
    /// Surfaces that are within `tolerance` of each other touch, and curves are fitted within a quarter of that.
    pub fn new(trees: [&'a CellTree; 2], tolerance: f64) -> Self {
        // Well inside the tolerance, so that a later search finds the fitted curve on both surfaces.
        Self { trees, tolerance, precision: 0.25 * tolerance }
    }

    /// Fits curves within `precision` of both surfaces.
    #[must_use]
    pub fn precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// The size of the smaller piece.
    fn size(&self) -> f64 {
        let [a, b] = self.trees.map(|tree| 2.0 * tree.root().size());
        a.min(b)
    }
}

/// Tips a heading towards no likely axis. It is small beside the cross product of normals that really differ.
const SKEW: DVec3 = DVec3::new(0.41e-3, -0.67e-3, 0.62e-3);

/// About the direction of the curves between surfaces with these mean normals, and some direction if they are parallel.
fn heading(a: DVec3, b: DVec3) -> DVec3 {
    (a.cross(b) + SKEW).normalize()
}
