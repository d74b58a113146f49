//! Linear extrusions that taper or twist, on true surfaces.

use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3, DVec4, Vec4Swizzles};
use mortice_brep::{Coedge, Loop, VertexId};
use mortice_geom::{Curve, Frame, Knots, NurbsCurve, NurbsSurface, SplineError, Surface};
use mortice_openscad::LinearExtrusion;

use super::faceted::layer;
use super::outline::{self, Patch, Stroke};
use crate::builder::Builder;
use crate::{Error, Options, Solid};

/// No spline is a helix. A quintic through points this many degrees apart is within 1e-8 of its radius from one.
const TWIST_STEP: f64 = 5.0;
const TWIST_DEGREE: usize = 5;

/// The number of patches from the bottom of a wall to its top.
pub(super) fn spans(extrusion: &LinearExtrusion) -> usize {
    if extrusion.twist == 0.0 {
        1
    } else {
        ((extrusion.twist.abs() / TWIST_STEP).ceil() as usize).max(2 * TWIST_DEGREE)
    }
}

/// The upright extrusion from z = 0.
pub(super) fn solid(patches: &[Patch], extrusion: &LinearExtrusion) -> Result<Solid, Error> {
    if extrusion.scale.min_element() == 0.0 && extrusion.scale != DVec2::ZERO {
        return Err(Error::Argument("its curved walls meet in a ridge".into()));
    }
    let count = spans(extrusion);
    let layers: Vec<DMat2> = (0..=count).map(|level| layer(extrusion, level as f64 / count as f64)).collect();
    Loft::new(&layers, extrusion.rise.z, extrusion.scale)?.solid(patches)
}

/// The patches raised straight up.
pub(super) fn prism(patches: &[Patch], height: f64) -> Result<Solid, Error> {
    Loft::new(&[DMat2::IDENTITY; 2], height, DVec2::ONE)?.solid(patches)
}

/// A spline of maps, which takes each point of the floor up its rail. A wall is its product with a side's spline.
struct Loft {
    knots: Knots,
    /// The control points of that spline. The last is the map onto the roof.
    maps: Vec<DAffine3>,
    scale: DVec2,
    height: f64,
}

fn unfit(error: SplineError) -> Error {
    Error::Argument(error.to_string())
}

impl Loft {
    fn new(layers: &[DMat2], height: f64, scale: DVec2) -> Result<Self, Error> {
        let levels: Vec<f64> =
            (0..layers.len()).map(|level| height * (level as f64 / (layers.len() - 1) as f64)).collect();
        let rail = |axis: usize| {
            let points: Vec<DVec3> = layers.iter().zip(&levels).map(|(layer, &z)| layer.col(axis).extend(z)).collect();
            NurbsCurve::interpolate(TWIST_DEGREE, &levels, &points).map_err(unfit)
        };
        let (x, y) = (rail(0)?, rail(1)?);
        let map = |(x, y): (&DVec4, &DVec4)| {
            DAffine3::from_mat3_translation(DMat3::from_mat2(DMat2::from_cols(x.xy(), y.xy())), x.z * DVec3::Z)
        };
        let maps = x.homogeneous_points().iter().zip(y.homogeneous_points()).map(map).collect();
        Ok(Self { knots: x.knots().clone(), maps, scale, height })
    }

    fn solid(&self, patches: &[Patch]) -> Result<Solid, Error> {
        let (mut builder, tolerance) = (Builder::new(), outline::tolerance(patches));
        for patch in patches {
            let rims = patch.iter().map(|chain| self.walls(&mut builder, chain, tolerance));
            let (floor, roof): (Vec<Loop>, Vec<Loop>) = rims.collect::<Result<_, _>>()?;
            builder.reversed_face(Surface::Plane { frame: Frame::WORLD }, floor);
            if !self.has_apex() {
                builder.face(Surface::Plane { frame: Frame::WORLD.at(self.height * DVec3::Z) }, roof);
            }
        }
        builder.build(&Options::new())
    }

    /// Adds the walls of a chain, and returns its loops in the floor and the roof.
    fn walls(&self, builder: &mut Builder, chain: &[Stroke], tolerance: f64) -> Result<(Loop, Loop), Error> {
        let chain = match chain {
            // A spline wall that closes would need a seam.
            [closed] if self.simple_wall(closed, tolerance).is_none() => &closed.halves(),
            chain => chain,
        };
        let apex = self.has_apex().then(|| builder.vertex(self.height * DVec3::Z));
        let (mut corners, mut rails) = (Vec::<[VertexId; 2]>::new(), Vec::new());
        for foot in chain.iter().map(|stroke| stroke.ends[0].extend(0.0)) {
            let ends =
                [builder.vertex(foot), apex.unwrap_or_else(|| builder.vertex(self.roof().transform_point3(foot)))];
            rails.push(self.rail(builder, foot, ends, tolerance)?);
            corners.push(ends);
        }
        let (mut floor, mut roof) = (Vec::new(), Vec::new());
        for (index, stroke) in chain.iter().enumerate() {
            let next = (index + 1) % chain.len();
            let low = builder.edge(stroke.curve.clone(), stroke.range, [corners[index][0], corners[next][0]]);
            let high = apex.is_none().then(|| {
                let (curve, range) = stroke.curve.transformed(self.roof(), stroke.range);
                builder.edge(curve, range, [corners[index][1], corners[next][1]])
            });
            let outline = [Some(low), Some(rails[next]), high.map(Coedge::opposite), Some(rails[index].opposite())];
            let (surface, reversed) = match self.simple_wall(stroke, tolerance) {
                Some(wall) => wall,
                None => (self.spline_wall(stroke)?, false),
            };
            builder.add_face(surface, reversed, vec![outline.into_iter().flatten().collect()]);
            floor.push(low.opposite());
            roof.extend(high);
        }
        floor.reverse();
        Ok((floor, roof))
    }

    fn rail(&self, builder: &mut Builder, foot: DVec3, ends: [VertexId; 2], tolerance: f64) -> Result<Coedge, Error> {
        if !self.is_twisted() || foot.length() <= tolerance {
            return Ok(builder.line(ends[0], ends[1]));
        }
        let points = self.maps.iter().map(|map| map.transform_point3(foot).extend(1.0)).collect();
        let spline = NurbsCurve::new(self.knots.clone(), points).map_err(unfit)?;
        Ok(builder.edge(Curve::Nurbs(spline), self.knots.domain(), ends))
    }

    /// The plane, cylinder or cone that a stroke sweeps, if it does, and whether its normal points into the solid.
    fn simple_wall(&self, stroke: &Stroke, tolerance: f64) -> Option<(Surface, bool)> {
        let ([from, to], scale) = (stroke.ends, self.scale.x);
        let is_straight_up = !self.is_twisted() && self.scale == DVec2::ONE;
        match stroke.curve {
            Curve::Line { direction, .. } if !self.is_twisted() => {
                let rail = self.roof().transform_point3(from.extend(0.0)) - from.extend(0.0);
                let is_flat = direction.truncate().perp_dot((to - from) * self.scale).abs() <= tolerance;
                is_flat.then(|| {
                    (Surface::Plane { frame: Frame::new(from.extend(0.0), direction.cross(rail), direction) }, false)
                })
            }
            Curve::Circle { frame, radius }
                if is_straight_up || (frame.origin.length() <= tolerance && scale == self.scale.y) =>
            {
                let axis = self.height / (1.0 - scale) * DVec3::Z;
                let surface = match scale {
                    1.0 => Surface::Cylinder { frame: Frame::WORLD.at(frame.origin), radius },
                    _ => Surface::Cone {
                        frame: Frame::new(axis, -axis, DVec3::X),
                        half_angle: radius.atan2(axis.z.abs()),
                    },
                };
                Some((surface, frame.z.z < 0.0))
            }
            _ => None,
        }
    }

    fn spline_wall(&self, stroke: &Stroke) -> Result<Surface, Error> {
        let side = stroke.curve.to_nurbs(stroke.range);
        let rail = |&point: &DVec4| {
            self.maps.iter().map(move |map| map.transform_point3(point.xyz() / point.w).extend(point.w))
        };
        let points = side.homogeneous_points().iter().flat_map(rail).collect();
        NurbsSurface::new([side.knots().clone(), self.knots.clone()], points).map(Surface::Nurbs).map_err(unfit)
    }

    fn roof(&self) -> &DAffine3 {
        &self.maps[self.maps.len() - 1]
    }

    fn is_twisted(&self) -> bool {
        self.maps.len() > 2
    }

    fn has_apex(&self) -> bool {
        self.scale == DVec2::ZERO
    }
}
