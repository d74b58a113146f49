//! A finished picture.

/// Rows of sRGB pixels, from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub(crate) size: [u32; 2],
    pub(crate) pixels: Vec<[u8; 3]>,
}

impl Image {
    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The red, green and blue of each pixel.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// The bytes of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        let written = encoder.write_header().and_then(|mut out| out.write_image_data(self.pixels.as_flattened()));
        written.expect("the pixels fit the size, and memory takes any write");
        bytes
    }
}
