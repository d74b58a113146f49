//! Values of one kind at the corners of triangles.

use std::hash::{Hash, Hasher};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::subset::Renumbering;
use super::{AttributeError, NONE, Semantic};
use crate::Mesh;

/// A normal this near to unit length is left as it is, so that one which was rounded to `f32` reads back the same.
const UNIT_LENGTH: f64 = 4.0 * f32::EPSILON as f64;

/// A row of numbers at each corner of a mesh's triangles. A triangle has values at all three corners, or at none.
///
/// Corners may share a row, so values that are given for vertices or triangles take no more room than they did.
#[derive(Clone, Debug)]
pub struct Channel {
    width: usize,
    values: Vec<f64>,
    /// The row at each corner.
    indices: Vec<[u32; 3]>,
}

impl Channel {
    /// A row of `width` numbers for each vertex of `mesh`.
    pub fn per_vertex(mesh: &Mesh, width: usize, values: Vec<f64>) -> Result<Self, AttributeError> {
        AttributeError::expect("rows, one for each vertex", mesh.positions().len(), row_count(width, &values)?)?;
        Self::indexed(width, values, mesh.triangles().iter().copied().map(Some))
    }

    /// A row of `width` numbers for each triangle of `mesh`.
    pub fn per_triangle(mesh: &Mesh, width: usize, values: Vec<f64>) -> Result<Self, AttributeError> {
        let count = mesh.triangles().len();
        AttributeError::expect("rows, one for each triangle", count, row_count(width, &values)?)?;
        Self::indexed(width, values, (0..count as u32).map(|row| Some([row; 3])))
    }

    /// Three rows of `width` numbers for each triangle of `mesh`, in the order of its corners.
    pub fn per_corner(mesh: &Mesh, width: usize, values: Vec<f64>) -> Result<Self, AttributeError> {
        let count = mesh.triangles().len();
        AttributeError::expect("rows, three for each triangle", 3 * count, row_count(width, &values)?)?;
        Self::indexed(width, values, (0..count as u32).map(|triangle| Some([0, 1, 2].map(|at| 3 * triangle + at))))
    }

    /// Rows of `width` numbers, and for each triangle the rows at its corners or none.
    pub fn indexed(
        width: usize,
        values: Vec<f64>,
        indices: impl IntoIterator<Item = Option<[u32; 3]>>,
    ) -> Result<Self, AttributeError> {
        let count = row_count(width, &values)?;
        let checked = indices.into_iter().map(|rows| match rows.map(|[a, b, c]| a.max(b).max(c)) {
            Some(index) if index as usize >= count => Err(AttributeError::Index { what: "row", index, count }),
            _ => Ok(rows.unwrap_or([NONE; 3])),
        });
        Ok(Self { width, values, indices: checked.collect::<Result<_, _>>()? })
    }

    pub(super) fn from_parts(width: usize, values: Vec<f64>, indices: Vec<[u32; 3]>) -> Self {
        Self { width, values, indices }
    }

    pub(super) fn absent(width: usize, triangle_count: usize) -> Self {
        Self::from_parts(width, Vec::new(), vec![[NONE; 3]; triangle_count])
    }

    /// The number of numbers in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of triangles that it is for.
    pub fn triangle_count(&self) -> usize {
        self.indices.len()
    }

    /// Whether every triangle has values.
    pub fn is_complete(&self) -> bool {
        self.indices.iter().all(|rows| rows[0] != NONE)
    }

    /// Whether each triangle has the same values at its three corners.
    pub fn is_constant_over_triangles(&self) -> bool {
        let are_same = |a: u32, b: u32| a == b || Row(self.row(a)) == Row(self.row(b));
        self.indices.iter().all(|&[a, b, c]| are_same(a, b) && are_same(a, c))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.indices.iter().all(|rows| rows[0] == NONE)
    }

    /// The values at the corners of a triangle.
    #[inline]
    pub fn corners(&self, triangle: usize) -> Option<[&[f64]; 3]> {
        Some(self.indices(triangle)?.map(|index| self.row(index)))
    }

    /// The places in [`Self::rows`] of the values at the corners of a triangle.
    #[inline]
    pub fn indices(&self, triangle: usize) -> Option<[u32; 3]> {
        Some(self.indices[triangle]).filter(|rows| rows[0] != NONE)
    }

    /// The rows that are stored. Some may be equal or unused, except in what [`Self::deduplicated`] gives.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.values.chunks_exact(self.width)
    }

    /// One of [`Self::rows`].
    #[inline]
    pub fn row(&self, index: u32) -> &[f64] {
        &self.values[index as usize * self.width..][..self.width]
    }

    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_exact_mut(self.width)
    }

    /// The same values with each distinct row stored once, in the order of their first use.
    #[must_use]
    pub fn deduplicated(&self) -> Self {
        let mut distinct = FxHashMap::default();
        self.renumbered(self.indices.clone(), |row, values| {
            *distinct.entry(Row(row)).or_insert_with(|| push_row(values, row))
        })
    }

    /// The values of these triangles, and no other rows.
    pub(super) fn subset(&self, triangles: &[u32]) -> Self {
        let indices = triangles.iter().map(|&triangle| self.indices[triangle as usize]).collect();
        self.renumbered(indices, |row, values| push_row(values, row))
    }

    /// `place` is asked once for each row that `indices` use, and adds it to the new values or finds it there.
    fn renumbered<'a>(
        &'a self,
        mut indices: Vec<[u32; 3]>,
        mut place: impl FnMut(&'a [f64], &mut Vec<f64>) -> u32,
    ) -> Self {
        let (mut values, mut places) = (Vec::new(), Renumbering::new(self.rows().len(), 3 * indices.len()));
        for index in indices.as_flattened_mut().iter_mut().filter(|index| **index != NONE) {
            *index = places.get_or_insert_with(*index, || place(self.row(*index), &mut values));
        }
        Self { width: self.width, values, indices }
    }

    /// The channel as its semantic needs it.
    pub(super) fn conformed(mut self, semantic: &Semantic) -> Result<Self, AttributeError> {
        let (what, width) = match semantic {
            Semantic::Colour => ("numbers in a colour", if self.width == 3 { 3 } else { 4 }),
            Semantic::Normal => ("numbers in a normal", 3),
            Semantic::TexCoord => ("texture coordinates at a corner", 2),
            Semantic::Property(_) => return Ok(self),
        };
        AttributeError::expect(what, width, self.width)?;
        let is_finite = |channel: &Self| channel.values.iter().all(|value| value.is_finite());
        if !is_finite(&self) {
            // A row that no triangle uses may hold anything.
            self = Some(self.deduplicated()).filter(is_finite).ok_or(AttributeError::NotFinite(semantic.clone()))?;
        }
        match semantic {
            Semantic::Colour => {
                self.widen(4, 1.0);
                self.values.iter_mut().for_each(|value| *value = value.clamp(0.0, 1.0));
            }
            Semantic::Normal => self.normalize(),
            _ => {}
        }
        Ok(self)
    }

    fn normalize(&mut self) {
        let mut has_zero = false;
        for row in self.rows_mut().filter(|row| (DVec3::from_slice(row).length() - 1.0).abs() > UNIT_LENGTH) {
            let unit = DVec3::from_slice(row).normalize_or_zero();
            has_zero |= unit == DVec3::ZERO;
            unit.write_to_slice(row);
        }
        for triangle in (0..self.indices.len()).filter(|_| has_zero) {
            if self.corners(triangle).is_some_and(|rows| rows.contains(&&[0.0; 3][..])) {
                self.indices[triangle] = [NONE; 3];
            }
        }
    }

    fn widen(&mut self, width: usize, padding: f64) {
        if width > self.width {
            self.values = self.rows().flat_map(|row| padded(row, width, padding)).collect();
            self.width = width;
        }
    }

    pub(super) fn reverse_corners(&mut self) {
        self.indices.iter_mut().for_each(|rows| rows.swap(1, 2));
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.widen(other.width, 0.0);
        let (offset, width) = (self.rows().len() as u32, self.width);
        self.values.extend(other.rows().flat_map(|row| padded(row, width, 0.0)));
        self.indices.extend(other.indices.iter().map(|rows| rows.map(|row| row.saturating_add(offset))));
    }

    /// Adds triangles without values, up to this many in all.
    pub(super) fn lengthen(&mut self, triangle_count: usize) {
        self.indices.resize(triangle_count, [NONE; 3]);
    }
}

/// Equal if each triangle has the same values, however they are stored. NaN equals itself.
impl PartialEq for Channel {
    fn eq(&self, other: &Self) -> bool {
        let rows = |triangle| [self, other].map(|channel| channel.corners(triangle).map(|rows| rows.map(Row)));
        self.indices.len() == other.indices.len() && (0..self.indices.len()).map(rows).all(|[a, b]| a == b)
    }
}

/// Values as a key: by their bits, but with −0 as 0.
#[derive(Clone, Copy)]
pub(super) struct Row<'a>(pub &'a [f64]);

impl Row<'_> {
    fn bits(self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|value| (value + 0.0).to_bits())
    }
}

impl PartialEq for Row<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bits().eq(other.bits())
    }
}

impl Eq for Row<'_> {}

impl Hash for Row<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Round numbers differ only in their high bits, so those are folded down.
        self.bits().for_each(|bits| state.write_u64(bits ^ bits >> 32));
    }
}

fn row_count(width: usize, values: &[f64]) -> Result<usize, AttributeError> {
    match values.len().checked_rem(width) {
        Some(0) => Ok(values.len() / width),
        _ => Err(AttributeError::Rows { numbers: values.len(), width }),
    }
}

pub(super) fn push_row(values: &mut Vec<f64>, row: &[f64]) -> u32 {
    values.extend_from_slice(row);
    (values.len() / row.len() - 1) as u32
}

fn padded(row: &[f64], width: usize, padding: f64) -> impl Iterator<Item = f64> {
    row.iter().copied().chain(std::iter::repeat_n(padding, width - row.len()))
}
