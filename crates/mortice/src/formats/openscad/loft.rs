//! Linear extrusions that taper or twist, on true surfaces.

use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3, DVec4, Vec4Swizzles};
use mortice_brep::{Loop, VertexId};
use mortice_geom::{Curve, Frame, Knots, NurbsCurve, NurbsSurface, SplineError, Surface};
use mortice_openscad::LinearExtrusion;

use super::faceted::layer;
use super::outline::{self, Patch, Stroke};
use crate::create::builder::Builder;
use crate::{Error, Options, Solid};

/// No spline is a helix. A quintic through points this many degrees apart is within 1e-8 of its radius from one.
const TWIST_STEP: f64 = 5.0;
const TWIST_DEGREE: usize = 5;

/// A wall is cut into bands of at most this many degrees, since checking a face costs the square of its turns.
const BAND_TWIST: f64 = 180.0;

/// The number of patches from the bottom of a wall to its top.
pub(super) fn spans(extrusion: &LinearExtrusion) -> usize {
    let least = if extrusion.twist == 0.0 { 1 } else { 2 * TWIST_DEGREE };
    ((extrusion.twist.abs() / TWIST_STEP).ceil() as usize).max(least)
}

/// The upright extrusion from z = 0.
pub(super) fn solid(patches: &[Patch], extrusion: &LinearExtrusion) -> Result<Solid, Error> {
    let LinearExtrusion { rise, twist, scale, .. } = *extrusion;
    if scale.min_element() == 0.0 && scale != DVec2::ZERO {
        return Err(Error::Argument("its curved walls meet in a ridge".into()));
    }
    let count = ((twist.abs() / BAND_TWIST).ceil() as usize).max(1);
    let each = spans(extrusion).div_ceil(count);
    let level = |index: usize| index as f64 / (count * each) as f64;
    let band = |band: usize| {
        let levels = (band * each..=(band + 1) * each).map(level);
        Band::through(&levels.map(|level| (layer(extrusion, level), level * rise.z)).collect::<Vec<_>>())
    };
    let bands = (0..count).map(band).collect::<Result<_, _>>()?;
    Loft { bands, scale, height: rise.z, is_twisted: twist != 0.0 }.solid(patches)
}

/// The patches raised straight up.
pub(super) fn prism(patches: &[Patch], height: f64) -> Result<Solid, Error> {
    let bands = vec![Band::through(&[0.0, height].map(|z| (DMat2::IDENTITY, z)))?];
    Loft { bands, scale: DVec2::ONE, height, is_twisted: false }.solid(patches)
}

struct Loft {
    bands: Vec<Band>,
    scale: DVec2,
    height: f64,
    is_twisted: bool,
}

/// A spline of maps, which takes each point of the floor up its rail. A wall is its product with a side's spline.
struct Band {
    knots: Knots,
    /// The control points of that spline.
    maps: Vec<DAffine3>,
}

/// A chain at one height. At an apex it has no edges.
struct Ring {
    corners: Vec<VertexId>,
    edges: Loop,
}

fn unfit(error: SplineError) -> Error {
    Error::Argument(error.to_string())
}

impl Ring {
    fn new(builder: &mut Builder, chain: &[Stroke], map: &DAffine3) -> Self {
        let corners: Vec<VertexId> =
            chain.iter().map(|stroke| builder.vertex(map.transform_point3(stroke.ends[0].extend(0.0)))).collect();
        let edge = |(index, stroke): (usize, &Stroke)| {
            let (curve, range) = stroke.curve.transformed(map, stroke.range);
            builder.edge(curve, range, [corners[index], corners[(index + 1) % chain.len()]])
        };
        Self { edges: chain.iter().enumerate().map(edge).collect(), corners }
    }
}

impl Band {
    /// The band through these maps of the plane, each at its height.
    fn through(layers: &[(DMat2, f64)]) -> Result<Self, Error> {
        let heights: Vec<f64> = layers.iter().map(|layer| layer.1).collect();
        let rail = |axis: usize| {
            let points: Vec<DVec3> = layers.iter().map(|(layer, z)| layer.col(axis).extend(*z)).collect();
            NurbsCurve::interpolate(TWIST_DEGREE, &heights, &points).map_err(unfit)
        };
        let (x, y) = (rail(0)?, rail(1)?);
        let map = |(x, y): (&DVec4, &DVec4)| {
            DAffine3::from_mat3_translation(DMat3::from_mat2(DMat2::from_cols(x.xy(), y.xy())), x.z * DVec3::Z)
        };
        let maps = x.homogeneous_points().iter().zip(y.homogeneous_points()).map(map).collect();
        Ok(Self { knots: x.knots().clone(), maps })
    }

    fn spline_rail(&self, foot: DVec2) -> Result<Curve, Error> {
        let points = self.maps.iter().map(|map| map.transform_point3(foot.extend(0.0)).extend(1.0)).collect();
        NurbsCurve::new(self.knots.clone(), points).map(Curve::Nurbs).map_err(unfit)
    }

    fn spline_wall(&self, stroke: &Stroke) -> Result<Surface, Error> {
        let side = stroke.curve.to_nurbs(stroke.range);
        let rail = |&point: &DVec4| {
            self.maps.iter().map(move |map| map.transform_point3(point.xyz() / point.w).extend(point.w))
        };
        let points = side.homogeneous_points().iter().flat_map(rail).collect();
        NurbsSurface::new([side.knots().clone(), self.knots.clone()], points).map(Surface::Nurbs).map_err(unfit)
    }
}

impl Loft {
    fn solid(&self, patches: &[Patch]) -> Result<Solid, Error> {
        let (mut builder, tolerance) = (Builder::new(), outline::tolerance(patches));
        for patch in patches {
            let ends = patch.iter().map(|chain| self.walls(&mut builder, chain, tolerance));
            let (floor, roof): (Vec<Loop>, Vec<Loop>) = ends.collect::<Result<_, _>>()?;
            builder.reversed_face(Surface::Plane { frame: Frame::WORLD }, floor);
            if self.scale != DVec2::ZERO {
                builder.face(Surface::Plane { frame: Frame::WORLD.at(self.height * DVec3::Z) }, roof);
            }
        }
        builder.build(&Options::new())
    }

    /// Adds the walls of a chain, and returns its loops in the floor and the roof.
    fn walls(&self, builder: &mut Builder, chain: &[Stroke], tolerance: f64) -> Result<(Loop, Loop), Error> {
        let (chain, bands) = match chain {
            // A spline wall that closes would need a seam.
            [closed] if self.simple_wall(closed, tolerance).is_none() => (&closed.halves()[..], &self.bands[..]),
            // Twisting does nothing to a circle around the axis, so one band spans the whole height.
            [_] => (chain, &self.bands[self.bands.len() - 1..]),
            _ => (chain, &self.bands[..]),
        };
        let mut low = Ring::new(builder, chain, &DAffine3::IDENTITY);
        let floor = low.edges.iter().rev().map(|edge| edge.opposite()).collect();
        for (index, band) in bands.iter().enumerate() {
            let high = match self.scale == DVec2::ZERO && index + 1 == bands.len() {
                true => Ring { corners: vec![builder.vertex(self.height * DVec3::Z); chain.len()], edges: Vec::new() },
                false => Ring::new(builder, chain, &band.maps[band.maps.len() - 1]),
            };
            self.join(builder, chain, band, [&low, &high], tolerance)?;
            low = high;
        }
        Ok((floor, low.edges))
    }

    /// Adds the rails and walls between two rings.
    fn join(
        &self,
        builder: &mut Builder,
        chain: &[Stroke],
        band: &Band,
        [low, high]: [&Ring; 2],
        tolerance: f64,
    ) -> Result<(), Error> {
        let mut rails = Vec::new();
        for (index, stroke) in chain.iter().enumerate() {
            let (foot, ends) = (stroke.ends[0], [low.corners[index], high.corners[index]]);
            rails.push(match self.is_twisted && foot.length() > tolerance {
                true => builder.edge(band.spline_rail(foot)?, band.knots.domain(), ends),
                false => builder.line(ends[0], ends[1]),
            });
        }
        for (index, stroke) in chain.iter().enumerate() {
            let (rail, next_rail) = (rails[index].opposite(), rails[(index + 1) % chain.len()]);
            let outline = [
                Some(low.edges[index]),
                Some(next_rail),
                high.edges.get(index).map(|edge| edge.opposite()),
                Some(rail),
            ];
            let (surface, reversed) = match self.simple_wall(stroke, tolerance) {
                Some(wall) => wall,
                None => (band.spline_wall(stroke)?, false),
            };
            builder.add_face(surface, reversed, vec![outline.into_iter().flatten().collect()]);
        }
        Ok(())
    }

    /// The plane, cylinder or cone that a stroke sweeps, if it does, and whether its normal points into the solid.
    fn simple_wall(&self, stroke: &Stroke, tolerance: f64) -> Option<(Surface, bool)> {
        let ([from, to], scale) = (stroke.ends, self.scale.x);
        let is_straight_up = !self.is_twisted && self.scale == DVec2::ONE;
        match stroke.curve {
            Curve::Line { direction, .. } if !self.is_twisted => {
                let rail = (from * self.scale - from).extend(self.height);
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
}
