//! Cutting a solid in two.

use glam::{DAffine3, DVec3};
use mortice_geom::Frame;

use crate::operations::motion::{direction, finite};
use crate::{Error, Options, Solid};

impl Solid {
    /// The part inside `tool`, and the part outside it.
    pub fn split(&self, tool: &Self, options: &Options) -> Result<(Self, Self), Error> {
        let (inside, outside) =
            mortice_parallel::join(|| self.intersection(tool, options), || self.difference(tool, options));
        Ok((inside?, outside?))
    }

    /// The part on the side of a plane that its `normal` points to, and the rest. Either may be empty.
    ///
    /// In the provenance of both, operand 1 is the plane.
    ///
    /// ```
    /// use mortice::{DVec3, Options, Solid};
    ///
    /// let (cap, rest) = Solid::sphere(1.0)?.split_by_plane([0.0, 0.0, 0.5], DVec3::Z, &Options::new())?;
    /// assert!((rest.volume() / cap.volume() - 5.4).abs() < 1e-6);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn split_by_plane(
        &self,
        point: impl Into<DVec3>,
        normal: impl Into<DVec3>,
        options: &Options,
    ) -> Result<(Self, Self), Error> {
        self.split(&self.half_space(&plane(point.into(), normal.into())?)?, options)
    }

    /// A box that holds all of the solid that is above `plane`, and nothing below it.
    pub(crate) fn half_space(&self, plane: &Frame) -> Result<Self, Error> {
        let bounds = self.rough_bounds();
        if bounds.is_empty() {
            return Ok(Self::empty());
        }
        // The ball of this radius holds the solid with room to spare.
        let (centre, radius) = (plane.local(bounds.centre()), 0.6 * bounds.diagonal());
        if centre.z < -radius {
            return Ok(Self::empty());
        }
        let corner = (centre - radius).with_z((centre.z - radius).max(0.0));
        let place = DAffine3::from_cols(plane.x, plane.y, plane.z, plane.point(corner));
        Self::cuboid(centre + radius - corner + radius * DVec3::Z)?.transformed(&place)
    }
}

pub(crate) fn plane(point: DVec3, normal: DVec3) -> Result<Frame, Error> {
    Ok(Frame::new(finite("point", point)?, direction("normal", normal)?, DVec3::X))
}
