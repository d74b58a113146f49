//! The body of a PLY or OFF file: a stream of numbers, as text or as binary.

use crate::builder::MeshBuilder;
use crate::words::{Words, real};
use crate::{MeshFile, ParseError, Place};

/// The type of a binary number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

pub(crate) trait Values {
    fn real(&mut self, scalar: Scalar) -> Result<f64, ParseError>;
    fn count(&mut self, scalar: Scalar) -> Result<usize, ParseError>;
    fn skip(&mut self, scalar: Scalar) -> Result<(), ParseError>;
    /// A number that the mesh can do without. It is NaN if it is malformed.
    fn extra(&mut self, scalar: Scalar) -> Result<f64, ParseError> {
        self.real(scalar)
    }
    /// An error at the current place.
    fn fault(&self, cause: String) -> ParseError;
    /// A warning, if the file goes on after all that its header announced.
    fn leftovers(&mut self) -> Option<String>;

    /// Reads a number of corners, then that many indices below `vertices`.
    fn face(
        &mut self,
        size: Scalar,
        index: Scalar,
        vertices: usize,
        builder: &mut MeshBuilder,
    ) -> Result<(), ParseError> {
        for _ in 0..self.count(size)? {
            builder.corner_below(self.count(index)?, vertices).map_err(|cause| self.fault(cause))?;
        }
        builder.end_face().map_err(|cause| self.fault(cause))
    }
}

/// Makes the mesh of all the records.
pub(crate) type Finish<'a> = &'a dyn Fn(MeshBuilder) -> Result<MeshFile, ParseError>;

/// The mesh of all the records, which `read` takes in one go.
pub(crate) fn whole<V: Values>(
    mut values: V,
    finish: Finish<'_>,
    read: impl FnOnce(&mut V, &mut MeshBuilder) -> Result<(), ParseError>,
) -> Result<MeshFile, ParseError> {
    let mut builder = MeshBuilder::default();
    read(&mut values, &mut builder)?;
    builder.warnings.extend(values.leftovers());
    finish(builder)
}

const LEFTOVERS: &str = "the file holds more than its header says; skipped the rest";

impl Values for Words<'_> {
    fn real(&mut self, _: Scalar) -> Result<f64, ParseError> {
        self.next_number()
    }

    fn count(&mut self, _: Scalar) -> Result<usize, ParseError> {
        self.next_count()
    }

    fn skip(&mut self, _: Scalar) -> Result<(), ParseError> {
        self.anywhere().map(drop).ok_or_else(|| self.missing("a number"))
    }

    fn extra(&mut self, _: Scalar) -> Result<f64, ParseError> {
        self.anywhere().map(|word| real(word).unwrap_or(f64::NAN)).ok_or_else(|| self.missing("a number"))
    }

    fn fault(&self, cause: String) -> ParseError {
        self.error(cause)
    }

    fn leftovers(&mut self) -> Option<String> {
        self.anywhere().map(|_| self.error(LEFTOVERS).to_string())
    }
}

pub(crate) struct Binary<'a> {
    file_length: usize,
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Binary<'a> {
    /// The data that start after the current line of `header`, a cursor in `file`.
    pub fn after_line(file: &[u8], mut header: Words<'a>, big_endian: bool) -> Self {
        header.skip_line();
        // The data may start with the byte of a line feed, which matters if lines end with CR alone.
        let uses_line_feeds = file[..file.len() - header.rest().len()].contains(&b'\n');
        let rest = match header.rest() {
            [b'\r', b'\n', rest @ ..] if uses_line_feeds || file.get(3) != Some(&b'\r') => rest,
            [_, rest @ ..] | rest => rest,
        };
        Self { file_length: file.len(), rest, big_endian }
    }

    /// The next bytes, least significant first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N], ParseError> {
        let Some((&(mut bytes), rest)) = self.rest.split_first_chunk::<N>() else {
            return Err(self.fault("the file is cut short: it holds less than its header says".into()));
        };
        self.rest = rest;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl Values for Binary<'_> {
    #[inline(always)]
    fn real(&mut self, scalar: Scalar) -> Result<f64, ParseError> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    #[inline(always)]
    fn count(&mut self, scalar: Scalar) -> Result<usize, ParseError> {
        let value = self.real(scalar)?;
        let count = value as u32;
        if f64::from(count) == value {
            Ok(count as usize)
        } else {
            Err(self.fault(format!("a count or an index cannot be {value}")))
        }
    }

    fn skip(&mut self, scalar: Scalar) -> Result<(), ParseError> {
        self.real(scalar).map(drop)
    }

    #[cold]
    fn fault(&self, cause: String) -> ParseError {
        ParseError::new(Place::Byte(self.file_length - self.rest.len()), cause)
    }

    fn leftovers(&mut self) -> Option<String> {
        self.rest.iter().any(|&byte| byte > b' ').then(|| self.fault(LEFTOVERS.into()).to_string())
    }
}
