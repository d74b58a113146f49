//! The pass that compacts a file and indexes its entities.

use mortice_io::text::{line_at, quoted};
use mortice_io::{ParseError, Place};
use rustc_hash::FxHashMap;

use super::simple::simplified;
use super::string::INNER_APOSTROPHE;
use super::{Exchange, Record, Result};

/// Few files have fewer bytes to an entity than this.
const SHORT_ENTITY: usize = 40;

const BLANK: u8 = 0;
const SPECIAL: u8 = 1;

/// What each byte outside strings becomes. Line ends are blanks wherever they fall, even within a number.
const FOLDED: [u8; 256] = {
    let mut table = [BLANK; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] =
            if matches!(byte, b'\'' | b'/' | b'\\' | b';') { SPECIAL } else { byte.to_ascii_uppercase() };
        byte += 1;
    }
    // A typographic minus sign must not vanish with the other bytes beyond ASCII, which are no-break spaces and marks.
    table[0x88] = b'-';
    table
};

impl<'a> Exchange<'a> {
    pub fn parse(source: &'a [u8]) -> Result<Self> {
        let mut scanner = Scanner { source, at: 0, compact: vec![0; source.len() + 1], length: 0 };
        let error = |offset: usize, cause: &str| ParseError::new(Place::Line(line_at(source, offset)), cause);
        if !scanner.statement() || !scanner.compact[..scanner.length].ends_with(b"ISO-10303-21") {
            let cause = if source.is_empty() { "the file is empty" } else { "a STEP file starts with `ISO-10303-21;`" };
            return Err(ParseError::new(Place::Whole, cause));
        }
        let mut records = Vec::with_capacity(source.len() / SHORT_ENTITY);
        let mut in_data = false;
        loop {
            let (start, offset) = (scanner.length, source.len() - source[scanner.at..].trim_ascii_start().len());
            let complete = scanner.statement();
            scanner.simplify(start);
            match &scanner.compact[start..scanner.length] {
                b"END-ISO-10303-21" => break,
                // Some programs leave out the last line. The data are whole if their section has ended.
                b"" if !complete && !in_data && !records.is_empty() => break,
                _ if !complete => return Err(error(offset, "the file is cut short")),
                b"ENDSEC" => in_data = false,
                b"DATA" | [b'D', b'A', b'T', b'A', b'(', ..] => in_data = true,
                text if in_data && !text.is_empty() => records.push(record(text, start, offset).ok_or_else(|| {
                    error(offset, &format!("expected an entity such as `#1=NAME(…);`, found {}", quoted(text)))
                })?),
                _ => {}
            }
        }
        let mut index_of_id = FxHashMap::with_capacity_and_hasher(records.len(), Default::default());
        for (index, record) in records.iter().enumerate() {
            let differs = |&earlier: &usize| {
                scanner.compact[records[earlier].text.clone()] != scanner.compact[record.text.clone()]
            };
            if index_of_id.insert(record.id, index).filter(differs).is_some() {
                return Err(error(record.offset, &format!("#{} is defined twice", record.id)));
            }
        }
        Ok(Self { source, compact: scanner.compact, records, index_of_id, line_ends: Default::default() })
    }
}

fn record(text: &[u8], start: usize, offset: usize) -> Option<Record> {
    let equals = text.iter().position(|&byte| byte == b'=')?;
    let id = super::attributes::id(&text[..equals])?;
    let name_length = text[equals + 1..].iter().position(|&byte| byte == b'(')?;
    text.ends_with(b")").then_some(Record { id, text: start + equals + 1..start + text.len(), name_length, offset })
}

/// Copies `source` as [`FOLDED`] says, up to its first special byte. Gives how many bytes were read, and written.
#[inline]
fn fold(source: &[u8], compact: &mut [u8]) -> (usize, usize) {
    let (compact, mut length) = (&mut compact[..source.len()], 0);
    for (at, &byte) in source.iter().enumerate() {
        let folded = FOLDED[usize::from(byte)];
        if folded == SPECIAL {
            return (at, length);
        }
        compact[length] = folded;
        length += usize::from(folded != BLANK);
    }
    (source.len(), length)
}

struct Scanner<'a> {
    source: &'a [u8],
    at: usize,
    /// Never shorter than the source, so there is always room.
    compact: Vec<u8>,
    length: usize,
}

impl Scanner<'_> {
    /// Copies up to the next semicolon. False if the file ends first.
    fn statement(&mut self) -> bool {
        let start = self.length;
        loop {
            let (read, written) = fold(&self.source[self.at..], &mut self.compact[self.length..]);
            let at = self.at + read;
            (self.at, self.length) = ((at + 1).min(self.source.len()), self.length + written);
            match self.source[at..] {
                [] => return false,
                [b';', ..] => return true,
                [b'\'', ..] => self.string(self.compact[start] == b'<'),
                // Print directives mean nothing.
                [b'\\', b'N' | b'F', b'\\', ..] => self.at = at + 3,
                [b'/', b'*', ref rest @ ..] => {
                    self.at =
                        rest.windows(2).position(|pair| pair == b"*/").map_or(self.source.len(), |end| at + end + 4);
                }
                [other, ..] => self.push(other),
            }
        }
    }

    fn push(&mut self, byte: u8) {
        self.compact[self.length] = byte;
        self.length += 1;
    }

    /// Rewrites the statement from `start` on, if it is a complex entity that a simple one can stand for.
    fn simplify(&mut self, start: usize) {
        let text = &self.compact[start..self.length];
        if let Some(name_end) = text.iter().position(|&byte| byte == b'=').map(|equals| equals + 1)
            && let Some(simple) = simplified(&text[name_end..])
        {
            self.length = start + name_end + simple.len();
            self.compact[start + name_end..self.length].copy_from_slice(&simple);
        }
    }

    fn string(&mut self, is_in_anchor: bool) {
        // Some programs do not double an apostrophe, so one ends the string only where a value can end.
        let can_end = |rest: &[u8]| match rest.trim_ascii_start() {
            [b',' | b')' | 0xC2, ..] | [b'/', b'*', ..] | [b'\\', b'N' | b'F', b'\\', ..] => true,
            [b';' | b'{' | b'}', ..] => is_in_anchor,
            _ => false,
        };
        self.push(b'\'');
        while let Some((&byte, rest)) = self.source[self.at..].split_first() {
            self.at += 1;
            match byte {
                b'\r' | b'\n' => {}
                // An apostrophe that is shifted to the upper half of the code page need not be doubled.
                b'\''
                    if self.compact[..self.length].ends_with(br"\S\")
                        && rest.strip_prefix(b"'").is_some_and(can_end) =>
                {
                    self.push(INNER_APOSTROPHE);
                }
                b'\'' if rest.starts_with(b"'") => {
                    self.at += 1;
                    self.push(INNER_APOSTROPHE);
                }
                b'\'' if can_end(rest) => return self.push(byte),
                b'\'' => self.push(INNER_APOSTROPHE),
                _ => self.push(byte),
            }
        }
    }
}
