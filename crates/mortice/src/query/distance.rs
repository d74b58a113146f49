//! The least distance between two solids.

mod breps;
mod feature;
mod meshes;
mod newton;
mod offsets;
mod piece;
mod triangles;

use std::cell::Cell;

use glam::DVec3;
use mortice_brep::FaceId;
use mortice_geom::{Bounds, BoxTree};

use crate::control::cancel::watched;
use crate::pipeline::validate;
use crate::query::classify::MeshLocator;
use crate::solid::Shape;
use crate::{Error, Location, Options, Solid};
use feature::Feature;

/// A generous bound on the rounding of one distance, as a share of the largest coordinate.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// How near two solids come, and where.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distance {
    /// The least distance. It is 0 if they touch or overlap, or if one holds the other.
    pub distance: f64,
    /// A point of the first and one of the second that are so far apart. At 0 they are one point, of both.
    pub points: [DVec3; 2],
    /// The true distance is within this of `distance`, as far as the edges of a B-rep lie on its faces.
    ///
    /// It is the tolerance, or for two meshes their rounding. It is more if the search ran out of steps, as it can
    /// between free-form faces that are equally far apart over a whole region.
    pub error_bound: f64,
}

impl Solid {
    /// The least distance to `other`, with the nearest points. Neither may be empty.
    ///
    /// A B-rep is measured on its true surfaces, even against a mesh. Solids within the options' tolerance touch.
    ///
    /// ```
    /// use mortice::{Options, Solid};
    ///
    /// let (ring, ball) = (Solid::torus(4.0, 1.0)?, Solid::sphere(2.0)?.translated([0.0, 0.0, 3.0])?);
    /// let found = ring.distance_to(&ball, &Options::new())?;
    /// assert!((found.distance - 2.0).abs() <= found.error_bound && found.error_bound < 1e-5);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn distance_to(&self, other: &Self, options: &Options) -> Result<Distance, Error> {
        if options.watch.is_set() {
            return watched([self.clone(), other.clone()], options, |[a, b], options| a.distance_to(b, options));
        }
        options.validate()?;
        let given = vec![self.resolved(options)?, other.resolved(options)?];
        let solids = validate::operands(&given)?.unwrap_or(given);
        if let Some(place) = solids.iter().position(Self::is_empty) {
            return Err(Error::Argument(format!("operand {} is empty, and so at no distance", place + 1)));
        }
        let (a, b) = (&solids[0], &solids[1]);
        let both = a.rough_bounds().union(b.rough_bounds());
        let rounding = ROUNDING * both.min.abs().max(both.max.abs()).max_element();
        let tolerance = match a.as_mesh().and(b.as_mesh()) {
            Some(_) => options.tolerance.unwrap_or(0.0).max(rounding),
            // The search spends the tolerance in eighths, each of which must be above rounding.
            None => a.tolerance(options).max(b.tolerance(options)).max(8.0 * rounding),
        };
        let contact = |point| Distance { distance: 0.0, points: [point; 2], error_bound: tolerance };
        for (inner, outer) in [(a, b), (b, a)] {
            if let Some(point) = inner.shell_within(outer, options)? {
                return Ok(contact(point));
            }
        }
        let found = match (&a.shape, &b.shape) {
            (Shape::Mesh(a), Shape::Mesh(b)) => meshes::between([a, b], tolerance),
            (Shape::Brep(a), Shape::Brep(b)) => breps::between([a, b], tolerance),
            (Shape::Brep(a), Shape::Mesh(b)) => breps::between([a, &meshes::faces_near(b, a)], tolerance),
            (Shape::Mesh(a), Shape::Brep(b)) => breps::between([&meshes::faces_near(a, b), b], tolerance),
        };
        Ok(if found.distance <= tolerance { contact(found.points[0].midpoint(found.points[1])) } else { found })
    }

    /// Tries one point of each shell. Unless boundaries meet, a shell is all inside `outer` or all outside.
    fn shell_within(&self, outer: &Self, options: &Options) -> Result<Option<DVec3>, Error> {
        let mut points: Vec<DVec3> = match &self.shape {
            Shape::Brep(body) => {
                let on = |&face: &FaceId| Feature::Face(&body.faces()[face], body.edges()).any_point();
                body.solids().iter().flat_map(|solid| &solid.shells).filter_map(|shell| shell.first().map(on)).collect()
            }
            Shape::Mesh(mesh) => {
                let shells = mesh.shells();
                let mut firsts: Vec<u32> = mesh.triangles().iter().map(|corners| shells[corners[0] as usize]).collect();
                firsts.sort_unstable();
                firsts.dedup();
                firsts.into_iter().map(|vertex| mesh.positions()[vertex as usize]).collect()
            }
        };
        let bounds = outer.rough_bounds();
        points.retain(|&point| bounds.contains(point));
        if let Some(locator) = outer.as_mesh().map(MeshLocator::new) {
            return Ok(points.into_iter().find(|&point| locator.encloses(point)));
        }
        let locations = outer.classify_all(&points, options)?;
        Ok(points.into_iter().zip(locations).find(|(_, location)| *location == Location::Inside).map(|found| found.0))
    }
}

/// The distance between two boxes.
fn gap(a: Bounds, b: Bounds) -> f64 {
    (a.min - b.max).max(b.min - a.max).max(DVec3::ZERO).length()
}

/// How far all of `to` is beyond all of `from` along a unit `direction`. Their convex hulls are at least so far apart.
fn separation(from: &[DVec3], to: &[DVec3], direction: DVec3) -> f64 {
    let height = |point: &DVec3| direction.dot(point - from[0]);
    to.iter().map(height).fold(f64::INFINITY, f64::min) - from.iter().map(height).fold(f64::NEG_INFINITY, f64::max)
}

/// The numbers below `count`, so that neighbours are far apart. A running minimum then falls early, and seldom.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let size = count.next_power_of_two().max(2);
    (0..size).map(move |place| place.reverse_bits() >> (usize::BITS - size.ilog2())).filter(move |&at| at < count)
}

/// One of each list that are nearest to each other. Neither may be empty.
fn nearest_points(first: &[DVec3], second: &[DVec3]) -> [DVec3; 2] {
    let tree = BoxTree::new(second.iter().map(|&point| Bounds::of([point])));
    let (least, mut nearest) = (Cell::new(f64::INFINITY), [first[0], second[0]]);
    for point in scattered(first.len()).map(|at| first[at]) {
        mortice_parallel::checkpoint();
        let visit = |item: usize| {
            nearest = [point, second[item]];
            least.set(point.distance(nearest[1]));
        };
        tree.search(|bounds| bounds.distance(point) < least.get(), visit);
    }
    nearest
}
