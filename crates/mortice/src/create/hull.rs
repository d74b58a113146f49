//! Convex hulls: of any polyhedra, and of those curved shapes whose hull is of planes, cylinders, cones and spheres.

pub(crate) mod curved;
mod envelope;
mod extremes;
pub(crate) mod polytope;
mod rounded;

use glam::{DAffine3, DVec2, DVec3};
use mortice_brep::Body;
use mortice_geom::{Bounds, Curve};
use mortice_mesh::Mesh;

use crate::control::cancel::watched;
use crate::create::planar;
use crate::create::profile::side::SAME_POINT;
use crate::pipeline::validate;
use crate::{Error, Options, Solid};
use envelope::Envelope;
pub(crate) use extremes::Extremes;

impl Solid {
    /// The least convex solid around it. See [`Self::convex_hull_of`].
    pub fn convex_hull(&self, options: &Options) -> Result<Self, Error> {
        Self::convex_hull_of([self], options)
    }

    /// The least convex solid around all of these. It has no names, colours or attributes.
    ///
    /// That of B-reps is a B-rep if it is a polyhedron, a prism, a solid of revolution or the hull of equal balls.
    /// Otherwise it is a mesh, the hull of their tessellations, and has a warning that says so.
    ///
    /// ```
    /// use mortice::{Kind, Options, Solid};
    ///
    /// let (options, post) = (Options::new(), Solid::cylinder(1.0, 2.0)?);
    /// let slot = Solid::convex_hull_of([&post, &post.translated([5.0, 0.0, 0.0])?], &options)?;
    /// assert_eq!((slot.kind(), slot.measure().faces), (Kind::Brep, 6));
    /// assert_eq!(Solid::torus(3.0, 1.0)?.convex_hull(&options)?.kind(), Kind::Mesh);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn convex_hull_of<'a>(solids: impl IntoIterator<Item = &'a Self>, options: &Options) -> Result<Self, Error> {
        let solids: Vec<Self> = solids.into_iter().cloned().collect();
        if options.watch.is_set() {
            return watched(solids, options, |solids, options| Self::convex_hull_of(solids, options));
        }
        options.validate()?;
        let solids = validate::operands(&solids)?.unwrap_or(solids);
        let mut warnings: Vec<String> = solids.iter().flat_map(Self::warnings).cloned().collect();
        if let Some(bodies) = solids.iter().map(Self::as_brep).collect::<Option<Vec<_>>>() {
            match with_true_surfaces(&bodies) {
                Ok(hull) => return Ok(hull.with_warnings(warnings)),
                Err(cause) => warnings.push(format!("the hull is a mesh, within the deflection: {cause}")),
            }
        }
        let mut points = Vec::new();
        for solid in &solids {
            let solid = solid.tessellated(options)?;
            let mesh = solid.as_mesh().expect("a tessellation is a mesh");
            let mut is_used = vec![false; mesh.positions().len()];
            mesh.triangles().as_flattened().iter().for_each(|&corner| is_used[corner as usize] = true);
            points.extend(mesh.positions().iter().zip(is_used).filter(|(_, is_used)| *is_used).map(|(&at, _)| at));
        }
        let rounding = solids.iter().map(|solid| solid.rounding).fold(Default::default(), mortice_csg::Rounding::max);
        Ok(Self::from(polytope::around(&points).unwrap_or_default()).with_rounding(rounding).with_warnings(warnings))
    }
}

/// The corners of the hull of points in the plane, counter-clockwise.
pub(crate) fn polygon(points: impl Iterator<Item = DVec2>) -> Vec<DVec2> {
    Envelope::around(points.map(Envelope::point).collect()).corners()
}

fn with_true_surfaces(bodies: &[&Body]) -> Result<Solid, Error> {
    // Holes and pockets lie within the hull of the straight edges, and then have no say.
    let corners: Vec<DVec3> = bodies.iter().flat_map(|body| ends_of_lines(body)).collect();
    let (core, slack) = (polytope::around(&corners), SAME_POINT * Bounds::of(corners).diagonal());
    let mut extremes = Extremes::default();
    for body in bodies {
        extremes.add_body(body, &DAffine3::IDENTITY, |points| {
            core.as_ref().is_some_and(|core| holds(core, &points(), slack))
        });
    }
    if let Some(name) = extremes.other {
        return Err(Error::Argument(format!("no true surface is known to wrap {name}")));
    }
    if extremes.arcs.is_empty() && extremes.balls.is_empty() {
        return polytope::around(&extremes.points).map_or_else(|| Ok(Solid::empty()), |mesh| planar::solid(&mesh));
    }
    curved::solid(&extremes)?.map_or_else(|| Ok(Solid::empty()), |(solid, map)| solid.transformed(&map))
}

fn ends_of_lines(body: &Body) -> impl Iterator<Item = DVec3> {
    let lines = body.edges().iter().filter(|edge| matches!(edge.curve(), Curve::Line { .. }));
    lines.flat_map(|edge| edge.vertices).map(|end| body.vertices()[end].point)
}

/// Whether no point is more than `slack` above the plane of any triangle of a `convex` mesh.
fn holds(convex: &Mesh, points: &[DVec3], slack: f64) -> bool {
    (0..convex.triangles().len()).all(|triangle| {
        let [a, b, c] = convex.corners(triangle);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        points.iter().all(|&point| normal.dot(point - a) <= slack)
    })
}
