//! Typed arrays in a buffer. Each is checked as it is opened, and then read where it lies.

use gltf_json::accessor::sparse::Sparse;
use gltf_json::accessor::{ComponentType, Type};
use gltf_json::validation::Checked::Valid;

use super::buffer::{Buffers, slice};
use super::document::Lenient;
use crate::limits::Budget;

/// Rows of up to four numbers.
pub(super) struct Accessor<'a> {
    pub count: u32,
    pub width: usize,
    component: ComponentType,
    is_normalized: bool,
    /// With none, every row is zero.
    dense: Option<Rows<'a>>,
    /// The rows that are replaced, in order, and what replaces them.
    sparse: Option<(Vec<u32>, Rows<'a>)>,
}

#[derive(Clone, Copy)]
struct Rows<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Rows<'a> {
    /// `count` rows of `size` bytes, from `offset` in a view.
    fn open(buffers: &'a Buffers<'_>, view: usize, offset: u64, count: u32, size: usize) -> Result<Self, String> {
        let (bytes, stride) = buffers.view(view)?;
        let stride = stride.filter(|&stride| stride != 0).unwrap_or(size);
        if stride < size {
            return Err(format!("its rows have {size} bytes, but the stride of buffer view {view} is {stride}"));
        }
        let to_last = |last: u32| u64::from(last).saturating_mul(stride as u64).saturating_add(size as u64);
        let bytes = slice(bytes, offset, count.checked_sub(1).map_or(0, to_last));
        Ok(Self { bytes: bytes.ok_or_else(|| format!("its {count} rows reach past buffer view {view}"))?, stride })
    }

    fn number(&self, row: usize, column: usize, component: ComponentType) -> f64 {
        let at = &self.bytes[row * self.stride + column * component.size()..];
        match component {
            ComponentType::I8 => (at[0] as i8).into(),
            ComponentType::U8 => at[0].into(),
            ComponentType::I16 => i16::from_le_bytes([at[0], at[1]]).into(),
            ComponentType::U16 => u16::from_le_bytes([at[0], at[1]]).into(),
            ComponentType::U32 => u32::from_le_bytes([at[0], at[1], at[2], at[3]]).into(),
            ComponentType::F32 => f32::from_le_bytes([at[0], at[1], at[2], at[3]]).into(),
        }
    }
}

impl<'a> Accessor<'a> {
    /// Its width must be one of `widths`.
    pub fn open(buffers: &'a Buffers<'_>, index: usize, widths: &[usize], budget: &mut Budget) -> Result<Self, String> {
        let json = Lenient::get(&buffers.document.accessors, index, "accessor")?;
        Self::checked(buffers, json, widths, budget).map_err(|cause| format!("accessor {index}: {cause}"))
    }

    fn checked(
        buffers: &'a Buffers<'_>,
        json: &gltf_json::Accessor,
        widths: &[usize],
        budget: &mut Budget,
    ) -> Result<Self, String> {
        let (Valid(kind @ (Type::Scalar | Type::Vec2 | Type::Vec3 | Type::Vec4)), Valid(component)) =
            (json.type_, json.component_type)
        else {
            return Err("it holds neither numbers nor vectors".into());
        };
        let (width, component) = (kind.multiplicity(), component.0);
        if !widths.contains(&width) {
            return Err(format!("its rows have {width} numbers, not {}", widths[0]));
        }
        // Zeros take no bytes, so no view limits their count.
        let count = u32::try_from(json.count.0).ok().filter(|&count| count as usize <= buffers.file_length);
        let count = count.ok_or_else(|| format!("it claims {} rows, more than the file can hold", json.count.0))?;
        let (size, offset) = (width * component.size(), json.byte_offset.unwrap_or_default().0);
        let dense = json.buffer_view.map(|view| Rows::open(buffers, view.value(), offset, count, size)).transpose()?;
        let sparse = json.sparse.as_ref().map(|sparse| replaced(buffers, sparse, count, size, budget)).transpose()?;
        Ok(Self { count, width, component, is_normalized: json.normalized, dense, sparse })
    }

    /// Whether it can hold indices.
    pub fn is_unsigned(&self) -> bool {
        !self.is_normalized && matches!(self.component, ComponentType::U8 | ComponentType::U16 | ComponentType::U32)
    }

    /// The start of a row below [`Self::count`], with ones past its width.
    pub fn row<const N: usize>(&self, row: u32) -> [f64; N] {
        let replacement =
            self.sparse.as_ref().and_then(|(rows, values)| Some((*values, rows.binary_search(&row).ok()?)));
        let source = replacement.or(self.dense.map(|rows| (rows, row as usize)));
        std::array::from_fn(|column| match source {
            _ if column >= self.width => 1.0,
            Some((rows, row)) => self.scaled(rows.number(row, column, self.component)),
            None => 0.0,
        })
    }

    fn scaled(&self, number: f64) -> f64 {
        let one: f64 = match self.component {
            _ if !self.is_normalized => return number,
            ComponentType::I8 => i8::MAX.into(),
            ComponentType::U8 => u8::MAX.into(),
            ComponentType::I16 => i16::MAX.into(),
            ComponentType::U16 => u16::MAX.into(),
            ComponentType::U32 | ComponentType::F32 => return number,
        };
        (number / one).max(-1.0)
    }
}

fn replaced<'a>(
    buffers: &'a Buffers<'_>,
    Sparse { count, indices, values, .. }: &Sparse,
    total: u32,
    size: usize,
    budget: &mut Budget,
) -> Result<(Vec<u32>, Rows<'a>), String> {
    let count =
        u32::try_from(count.0).ok().filter(|&count| count <= total).ok_or("it replaces more rows than it has")?;
    let Valid(component) = indices.component_type else { return Err("its sparse indices are not integers".into()) };
    let values = Rows::open(buffers, values.buffer_view.value(), values.byte_offset.0, count, size)?;
    let places = Rows::open(buffers, indices.buffer_view.value(), indices.byte_offset.0, count, component.0.size())?;
    budget.spend(count.into())?;
    let rows: Vec<u32> = (0..count as usize).map(|row| places.number(row, 0, component.0) as u32).collect();
    if !rows.iter().chain([&total]).is_sorted_by(|a, b| a < b) {
        return Err("its sparse indices are out of order or out of range".into());
    }
    Ok((rows, values))
}
