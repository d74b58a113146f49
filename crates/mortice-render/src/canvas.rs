//! Triangles, lines and rings on a grid of samples with depths.

use glam::{DVec2, DVec3, U8Vec3, UVec3};

use crate::Image;
use crate::texels::Texels;

/// Pictures of up to this many pixels get three by three samples each. Larger ones get two by two, to save memory.
const SMALL_PICTURE: u32 = 1 << 21;

/// A triangle is pushed back by its slope, so that lines on it show, but by no more than this many line widths.
const STEEPEST: f64 = 4.0;

pub(crate) struct Canvas {
    /// Along each side of a pixel.
    samples: usize,
    size: [usize; 2],
    colours: Vec<[u8; 3]>,
    depths: Vec<f32>,
    /// The width of an ordinary line, in samples.
    pub stroke: f64,
}

impl Canvas {
    pub fn new([width, height]: [u32; 2], background: [u8; 3]) -> Self {
        let samples = if width * height <= SMALL_PICTURE { 3 } else { 2 };
        let size = [width, height].map(|side| side as usize * samples);
        let (colours, depths) = (vec![background; size[0] * size[1]], vec![f32::NEG_INFINITY; size[0] * size[1]]);
        Self {
            samples,
            size,
            colours,
            depths,
            stroke: samples as f64 * (f64::from(width.min(height)) / 700.0).max(1.0),
        }
    }

    pub fn size(&self) -> DVec2 {
        DVec2::from(self.size.map(|side| side as f64))
    }

    /// Fills a triangle whose corners have these colours, each from 0 to 255, and these places in a texture.
    pub fn triangle(&mut self, corners: [DVec3; 3], colours: [DVec3; 3], texture: Option<(&Texels, [DVec2; 3])>) {
        let [a, b, c] = corners;
        let normal = (b - a).cross(c - a);
        if normal.z == 0.0 {
            return;
        }
        let setback = self.stroke * (0.5 + (normal.truncate().length() / normal.z.abs()).min(STEEPEST));
        for row in self.span(1, a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y)) {
            let y = row as f64 + 0.5;
            let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
            for (p, q) in [(a, b), (b, c), (c, a)] {
                // Both triangles at an edge must find the same crossing, or samples would fall between them.
                let (top, bottom) = if p.y < q.y { (p, q) } else { (q, p) };
                if top.y <= y && y < bottom.y {
                    let x = top.x + (bottom.x - top.x) * (y - top.y) / (bottom.y - top.y);
                    (left, right) = (left.min(x), right.max(x));
                }
            }
            for column in self.span(0, left, right) {
                let offset = DVec2::new(column as f64 + 0.5, y) - a.truncate();
                let s = (offset.perp_dot((c - a).truncate()) / normal.z).clamp(0.0, 1.0);
                let t = ((b - a).truncate().perp_dot(offset) / normal.z).clamp(0.0, 1.0 - s);
                let (depth, place) =
                    ((a.z + s * (b.z - a.z) + t * (c.z - a.z) - setback) as f32, row * self.size[0] + column);
                if depth > self.depths[place] {
                    let colour = colours[0] + s * (colours[1] - colours[0]) + t * (colours[2] - colours[0]);
                    let colour =
                        texture.map_or(colour, |(image, [a, b, c])| colour * image.at(a + s * (b - a) + t * (c - a)));
                    (self.depths[place], self.colours[place]) = (depth, (colour + 0.5).as_u8vec3().into());
                }
            }
        }
    }

    /// Draws what no triangle hides of a line that is `weight` times as wide as an ordinary one.
    pub fn line(&mut self, [from, to]: [DVec3; 2], weight: f64, colour: [u8; 3]) {
        let steps = (to - from).truncate().length().ceil().max(1.0);
        for step in 0..=steps as u32 {
            let at = from.lerp(to, f64::from(step) / steps);
            let depth = (at.z + (weight - 1.0) * self.stroke) as f32;
            self.ring(at, [0.0, 0.5 * weight], colour, depth);
        }
    }

    /// Paints the samples between two radii, in line widths, that are no nearer than `depth`.
    pub fn ring(&mut self, centre: DVec3, radii: [f64; 2], colour: [u8; 3], depth: f32) {
        let [inner, outer] = radii.map(|radius| radius * self.stroke);
        for row in self.span(1, centre.y - outer, centre.y + outer) {
            for column in self.span(0, centre.x - outer, centre.x + outer) {
                let square = centre.truncate().distance_squared(DVec2::new(column as f64, row as f64) + 0.5);
                let place = row * self.size[0] + column;
                if (inner * inner..=outer * outer).contains(&square) && depth >= self.depths[place] {
                    self.colours[place] = colour;
                }
            }
        }
    }

    pub fn into_image(self) -> Image {
        let (samples, [width, height]) = (self.samples, self.size.map(|side| side / self.samples));
        let pixel = |index: usize| {
            let corner = samples * (index / width * self.size[0] + index % width);
            let block = (0..samples).flat_map(|row| &self.colours[corner + row * self.size[0]..][..samples]);
            let sum: UVec3 = block.map(|&colour| U8Vec3::from(colour).as_uvec3()).sum();
            (sum / (samples * samples) as u32).as_u8vec3().into()
        };
        Image { size: [width as u32, height as u32], pixels: (0..width * height).map(pixel).collect() }
    }

    /// The columns or rows whose middles are from `low` up to `high`.
    fn span(&self, axis: usize, low: f64, high: f64) -> std::ops::Range<usize> {
        (low - 0.5).ceil() as usize..((high - 0.5).ceil() as usize).min(self.size[axis])
    }
}
