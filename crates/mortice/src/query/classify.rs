//! Whether points are inside a solid.

use glam::{DVec2, DVec3};
use mortice_boolean::Locator;
use mortice_geom::{Bounds, LazyTree};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use mortice_predicates::{Sign, orient2d, orient3d};

use crate::operations::motion::finite;
use crate::solid::Shape;
use crate::{Error, Options, Solid};

/// Where a point is, with respect to a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// In the material.
    Inside,
    /// Within the tolerance of the boundary.
    Boundary,
    /// Outside, or in a void.
    Outside,
}

impl Solid {
    /// Where `point` is. A B-rep is asked on its true surfaces.
    ///
    /// ```
    /// use mortice::{Location, Options, Solid};
    ///
    /// let ring = Solid::torus(3.0, 1.0)?;
    /// assert_eq!(ring.classify([0.0, 0.0, 0.0], &Options::new())?, Location::Outside);
    /// assert_eq!(ring.classify([4.0, 0.0, 0.0], &Options::new())?, Location::Boundary);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn classify(&self, point: impl Into<DVec3>, options: &Options) -> Result<Location, Error> {
        Ok(self.classify_all(&[point.into()], options)?[0])
    }

    /// Where each of `points` is. They share one search tree, and are done in parallel.
    pub fn classify_all(&self, points: &[DVec3], options: &Options) -> Result<Vec<Location>, Error> {
        options.validate()?;
        points.iter().try_for_each(|&point| finite("point", point).map(drop))?;
        let solid = self.resolved(options)?;
        let tolerance = solid.tolerance(options);
        let all = |locate: &(dyn Fn(DVec3) -> Result<Location, Error> + Sync)| {
            let each =
                points.par_iter().with_min_len(16).map(|&point| options.watch.check().and_then(|()| locate(point)));
            each.collect::<Vec<_>>().into_iter().collect()
        };
        match &solid.shape {
            Shape::Brep(body) => {
                let locator = Locator::new(body, tolerance);
                all(&|point| in_body(&locator, point))
            }
            Shape::Mesh(mesh) => {
                let locator = MeshLocator::new(mesh);
                all(&|point| Ok(locator.locate(point, tolerance)))
            }
        }
    }
}

fn in_body(locator: &Locator<'_>, point: DVec3) -> Result<Location, Error> {
    if locator.face_at(point).is_some() {
        return Ok(Location::Boundary);
    }
    match locator.encloses(point) {
        Some(true) => Ok(Location::Inside),
        Some(false) => Ok(Location::Outside),
        None => Err(Error::failed("classification", "every ray grazes a face or an edge", Some(point))),
    }
}

/// Answers questions about points and one closed mesh.
pub(crate) struct MeshLocator<'a> {
    mesh: &'a Mesh,
    tree: LazyTree,
}

impl<'a> MeshLocator<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        Self { mesh, tree: LazyTree::default() }
    }

    /// Counts, exactly, the triangles above `point` that face up, less those that face down.
    pub fn encloses(&self, point: DVec3) -> bool {
        let mut winding = 0;
        self.search(Bounds::of([point, point.with_z(f64::MAX)]), |[a, b, c]| {
            let side = |from: DVec3, to: DVec3| nudged_side(from.truncate(), to.truncate(), point.truncate());
            let facing = side(a, b);
            if side(b, c) == facing && side(c, a) == facing && orient3d(a, c, b, point) == facing {
                winding += facing as i32;
            }
        });
        winding > 0
    }

    fn locate(&self, point: DVec3, tolerance: f64) -> Location {
        let mut is_on = false;
        self.search(Bounds::around(point, tolerance), |corners| is_on |= distance(point, corners) <= tolerance);
        match is_on {
            true => Location::Boundary,
            false if self.encloses(point) => Location::Inside,
            false => Location::Outside,
        }
    }

    fn search(&self, query: Bounds, mut visit: impl FnMut([DVec3; 3])) {
        let boxes = (0..self.mesh.triangles().len()).map(|triangle| Bounds::of(self.mesh.corners(triangle)));
        self.tree.search(boxes, query, |triangle| visit(self.mesh.corners(triangle)));
    }
}

/// The side of a line that `point` is on once moved by (ε, ε²), so that a ray through an edge meets one triangle.
fn nudged_side(from: DVec2, to: DVec2, point: DVec2) -> Sign {
    match orient2d(from, to, point) {
        Sign::Zero if from == to => Sign::Zero,
        Sign::Zero if (from.y, to.x) > (to.y, from.x) => Sign::Positive,
        Sign::Zero => Sign::Negative,
        side => side,
    }
}

fn distance(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    let to_side = |(from, to): (DVec3, DVec3)| {
        point.distance(from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)))
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}
