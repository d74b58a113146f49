//! Reading a large text on all cores.
//!
//! Each piece goes through the format's own parser. If any fails, the whole text is read again from its start, since
//! only that can tell a fault from a bad cut, and give its line.

use std::ops::Range;

use mortice_parallel::prelude::*;

use crate::builder::{MeshBuilder, Numbering};
use crate::values::{Finish, whole};
use crate::words::Words;
use crate::{MeshFile, ParseError};

/// About a millisecond of parsing.
const PIECE: usize = 1 << 18;

/// The text in pieces, each of which ends with a line that `may_end` one. `None` if there would be only one.
pub(crate) fn cut(mut text: &[u8], may_end: impl Fn(&[u8]) -> bool) -> Option<Vec<&[u8]>> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let end = (PIECE..text.len()).find(|&at| text[at] == b'\n' && may_end(text[at - 64..at].trim_ascii_end()));
        pieces.push(text.split_off(..end.map_or(text.len(), |at| at + 1))?);
    }
    (pieces.len() > 1).then_some(pieces)
}

/// Whether a line is not continued on the next.
pub(crate) fn is_whole(line: &[u8]) -> bool {
    !line.is_empty() && !line.ends_with(b"\\")
}

/// Reads `count` records, which usually have a line each. `read` takes those in a range from where `words` stands.
pub(crate) fn records(
    words: Words<'_>,
    count: usize,
    finish: Finish<'_>,
    read: impl Fn(&mut Words<'_>, Range<usize>, &mut MeshBuilder) -> Result<(), ParseError> + Sync,
) -> Result<MeshFile, ParseError> {
    let in_pieces = || {
        let pieces = cut(words.rest().trim_ascii(), is_whole)?;
        let lines = pieces.par_iter().map(|piece| piece.iter().filter(|&&byte| byte == b'\n').count());
        let mut starts: Vec<usize> = lines.collect();
        starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
        starts.push(count);
        if !starts.is_sorted() {
            return None;
        }
        let builders = pieces.par_iter().enumerate().map(|(index, piece)| {
            let (mut words, mut builder) = (Words::new(piece), MeshBuilder::default());
            read(&mut words, starts[index]..starts[index + 1], &mut builder).ok()?;
            words.anywhere().is_none().then_some(builder)
        });
        finish(MeshBuilder::joined(builders.collect::<Option<_>>()?, Numbering::Whole)).ok()
    };
    in_pieces().map_or_else(|| whole(words, finish, |words, builder| read(words, 0..count, builder)), Ok)
}
