//! Where a picture is seen from.

use glam::{DMat3, DVec2, DVec3};

/// The fraction of the picture's width or height that the subject fills.
const FILL: f64 = 0.9;

/// A parallel projection with z upwards, which frames whatever is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub(crate) size: [u32; 2],
    direction: DVec3,
}

impl Default for View {
    fn default() -> Self {
        Self { size: [1200, 900], direction: DVec3::new(0.6, -1.0, 0.7) }
    }
}

impl View {
    /// The most pixels along a side.
    pub const MAX_SIDE: u32 = 4096;

    /// 1200 by 900 pixels, from the front (−y), above and to the right.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the size in pixels. Each side is kept between 1 and [`Self::MAX_SIDE`].
    #[must_use]
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: [width, height].map(|side| side.clamp(1, Self::MAX_SIDE)), ..self }
    }

    /// Sets the direction from the subject to the eye. One that is zero or not finite changes nothing.
    #[must_use]
    pub fn eye(self, direction: impl Into<DVec3>) -> Self {
        Self { direction: direction.into().try_normalize().unwrap_or(self.direction), ..self }
    }
}

/// Maps space to a canvas: x to the right, y downwards and z towards the eye, all in samples.
pub(crate) struct Camera {
    pub turn: DMat3,
    centre: DVec3,
    scale: f64,
    middle: DVec3,
}

impl Camera {
    pub fn framing(points: impl Iterator<Item = DVec3>, view: &View, canvas: DVec2) -> Self {
        let towards = view.direction.normalize();
        let right = DVec3::Z.cross(towards).normalize_or(DVec3::X);
        let turn = DMat3::from_cols(right, right.cross(towards), towards).transpose();
        let (min, max) = points
            .map(|point| turn * point)
            .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), point| (min.min(point), max.max(point)));
        let scale = FILL * (canvas / (max - min).truncate()).min_element();
        Self {
            turn,
            centre: min.midpoint(max),
            scale: if scale.is_finite() { scale } else { 1.0 },
            middle: canvas.extend(0.0) / 2.0,
        }
    }

    pub fn project(&self, point: DVec3) -> DVec3 {
        (self.turn * point - self.centre) * self.scale + self.middle
    }
}
