//! Colours for formats that have them only at vertices or on whole faces.

use glam::DVec4;
use mortice_appearance::Colour;
use mortice_mesh::{Attributes, Channel, Mesh};

/// For what has no colour, in a file where all must have one: a light grey, as most viewers show such faces.
pub(crate) fn neutral() -> Colour {
    Colour::from_bytes([204, 204, 204, 255])
}

/// The number that stands for full brightness among these: 1, or 255 if they go beyond that.
pub(crate) fn full_scale(values: &[f64]) -> f64 {
    // A fraction may overshoot a little, and a byte that does not reach 2 is black either way.
    if values.iter().any(|&value| value >= 2.0) { 255.0 } else { 1.0 }
}

/// The channel of rows of four numbers on a common scale. An opacity that is NaN was not given.
pub(crate) fn colour_channel(
    mut values: Vec<f64>,
    indices: impl Iterator<Item = Option<[u32; 3]>>,
) -> Result<Channel, String> {
    let scale = full_scale(&values);
    for row in values.as_chunks_mut::<4>().0 {
        row[3] = if row[3].is_nan() { scale } else { row[3] };
        *row = row.map(|value| value / scale);
    }
    Channel::indexed(4, values, indices).map_err(|error| error.to_string())
}

/// One colour for each vertex.
pub(crate) struct VertexColours {
    /// The mean of its corners that have one.
    pub colours: Vec<Option<Colour>>,
    /// Whether the corners at some vertex have different colours, or only some have one.
    pub has_seams: bool,
}

impl VertexColours {
    /// From the colours at the corners of each triangle.
    pub fn new(mesh: &Mesh, corners: impl Fn(usize) -> Option<[Colour; 3]>) -> Self {
        let count = mesh.positions().len();
        // As offsets from the first, equal colours have exactly their own mean.
        let (mut firsts, mut offsets, mut has_seams) = (vec![None; count], vec![(DVec4::ZERO, 0.0); count], false);
        for (triangle, vertices) in mesh.triangles().iter().enumerate() {
            for (&vertex, colour) in vertices.iter().zip(corners(triangle).into_iter().flatten()) {
                let (colour, (sum, uses)) = (DVec4::from_array(colour.rgba()), &mut offsets[vertex as usize]);
                let offset = colour - *firsts[vertex as usize].get_or_insert(colour);
                (*sum, *uses, has_seams) = (*sum + offset, *uses + 1.0, has_seams || offset != DVec4::ZERO);
            }
        }
        let is_tinted = |(triangle, vertices): (usize, &[u32; 3])| {
            corners(triangle).is_none() && vertices.iter().any(|&vertex| firsts[vertex as usize].is_some())
        };
        has_seams = has_seams || mesh.triangles().iter().enumerate().any(is_tinted);
        let mean =
            |(first, (sum, uses)): (Option<DVec4>, (DVec4, f64))| Some(Colour::from_rgba((first? + sum / uses).into()));
        Self { colours: firsts.into_iter().zip(offsets).map(mean).collect(), has_seams }
    }

    /// The colours that a mesh shows, unless each triangle has just one.
    pub fn unless_flat(mesh: &Mesh, attributes: &Attributes) -> Option<Self> {
        let varies = attributes.colours().is_some_and(|colours| !colours.is_constant_over_triangles());
        varies.then(|| Self::new(mesh, |triangle| attributes.corner_colours(triangle)))
    }
}
