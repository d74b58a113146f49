//! Decoded textures.

use std::io::Cursor;

use glam::{DVec2, DVec3, U8Vec3};
use mortice_mesh::{Texture, Wrap};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// The pixels of all the textures of one picture: two of 8192 by 8192. A small file can claim any number.
pub(crate) const MOST_PIXELS: usize = 1 << 27;

/// An image in rows from the top.
pub(crate) struct Texels {
    size: [usize; 2],
    /// Grey or red, green and blue, either of which may have opacity too.
    channels: usize,
    bytes: Vec<u8>,
    wrap: [Wrap; 2],
}

impl Texels {
    /// `None` unless it is a sound PNG or JPEG within the `budget` of pixels, from which it takes its own.
    pub fn decode(texture: &Texture, budget: &mut usize) -> Option<Self> {
        let mut spend = |[width, height]: [usize; 2]| {
            *budget = budget.checked_sub(width.checked_mul(height).filter(|&pixels| pixels > 0)?)?;
            Some([width, height])
        };
        let (size, bytes) = match texture.media_type() {
            Texture::PNG => {
                let mut decoder = png::Decoder::new(Cursor::new(texture.bytes()));
                decoder.set_transformations(png::Transformations::normalize_to_color8());
                let mut reader = decoder.read_info().ok()?;
                spend([reader.info().width, reader.info().height].map(|side| side as usize))?;
                let mut bytes = vec![0; reader.output_buffer_size()?];
                let frame = reader.next_frame(&mut bytes).ok()?;
                bytes.truncate(frame.buffer_size());
                ([frame.width, frame.height].map(|side| side as usize), bytes)
            }
            Texture::JPEG => {
                let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
                let mut decoder = JpegDecoder::new_with_options(Cursor::new(texture.bytes()), options);
                decoder.decode_headers().ok()?;
                (spend(decoder.dimensions()?.into())?, decoder.decode().ok()?)
            }
            _ => return None,
        };
        let channels = bytes.len().checked_div(size[0] * size[1]).filter(|&channels| channels > 0)?;
        Some(Self { size, channels, bytes, wrap: texture.wrap() })
    }

    /// The colour of the nearest pixel, from 0 to 1. The canvas has several samples to a pixel, which smooths it.
    pub fn at(&self, place: DVec2) -> DVec3 {
        let [column, row] = [(0, place.x), (1, 1.0 - place.y)].map(|(axis, along)| {
            let within = match self.wrap[axis] {
                Wrap::Clamp => along,
                Wrap::Mirror => 1.0 - (along.rem_euclid(2.0) - 1.0).abs(),
                _ => along.rem_euclid(1.0),
            };
            ((within * self.size[axis] as f64) as usize).min(self.size[axis] - 1)
        });
        let pixel = &self.bytes[(row * self.size[0] + column) * self.channels..];
        let colour = if self.channels < 3 { U8Vec3::splat(pixel[0]) } else { U8Vec3::from_slice(pixel) };
        colour.as_dvec3() / 255.0
    }
}
