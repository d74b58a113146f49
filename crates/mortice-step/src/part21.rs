//! The exchange structure of ISO 10303-21. It knows nothing of what entities mean.
//!
//! One pass strips the text of blanks and comments and finds where each entity lies. Attributes are parsed only when
//! they are asked for, so most of a file (annotations, uv curves) never is.

mod attributes;
mod code_pages;
mod scan;
mod simple;
mod string;

use std::ops::Range;
use std::sync::OnceLock;

use mortice_io::text::line_ends;
use mortice_io::{ParseError, Place};
use rustc_hash::FxHashMap;

pub(crate) use attributes::Attributes;

pub(crate) type Result<T> = std::result::Result<T, ParseError>;

/// The number after an entity's `#`.
pub(crate) type Id = u64;

pub(crate) struct Exchange<'a> {
    source: &'a [u8],
    /// The entities' text in upper case, without blanks or comments. No string holds an apostrophe.
    compact: Vec<u8>,
    records: Vec<Record>,
    index_of_id: FxHashMap<Id, usize>,
    /// Where each line of `source` ends. It is made for the first error, since every entity may have one.
    line_ends: OnceLock<Vec<usize>>,
}

struct Record {
    id: Id,
    /// In `compact`, from after the `=` to before the `;`.
    text: Range<usize>,
    /// The length of the type's name: 0 for a complex entity.
    name_length: usize,
    /// In `source`.
    offset: usize,
}

impl<'a> Exchange<'a> {
    pub fn entities(&'a self) -> impl Iterator<Item = Entity<'a>> {
        self.records.iter().map(|record| Entity { file: self, record })
    }

    pub fn get(&'a self, id: Id) -> Option<Entity<'a>> {
        self.index_of_id.get(&id).map(|&index| Entity { file: self, record: &self.records[index] })
    }
}

/// An instance: simple, as `A(…)`, or complex, as `(A(…)B(…))` with a part for each of its types.
#[derive(Clone, Copy)]
pub(crate) struct Entity<'a> {
    file: &'a Exchange<'a>,
    record: &'a Record,
}

impl<'a> Entity<'a> {
    pub fn id(self) -> Id {
        self.record.id
    }

    fn text(self) -> &'a [u8] {
        &self.file.compact[self.record.text.clone()]
    }

    /// The name of its type, which is empty for a complex entity.
    pub fn kind(self) -> &'a str {
        std::str::from_utf8(&self.text()[..self.record.name_length]).unwrap_or("?")
    }

    /// All the attributes of a simple entity.
    pub fn attributes(self) -> Attributes<'a> {
        Attributes::new(self, &self.text()[self.record.name_length + 1..])
    }

    /// The attributes of a simple entity from the one numbered `first`, counting from 0.
    pub fn attributes_from(self, first: usize) -> Attributes<'a> {
        self.attributes().after(first)
    }

    /// Each type of a complex entity with the attributes that it declares, or a simple entity whole.
    pub fn parts(self) -> impl Iterator<Item = (&'a str, Attributes<'a>)> {
        let mut rest = self.text().strip_prefix(b"(").unwrap_or(self.text());
        std::iter::from_fn(move || {
            let (name, list) = rest.split_at(rest.iter().position(|&byte| byte == b'(')?);
            rest = &list[attributes::value_length(list)..];
            let name = std::str::from_utf8(name).unwrap_or("?").trim_start_matches(',');
            Some((name, Attributes::new(self, &list[1..])))
        })
    }

    /// Whether it is a simple entity of just this type.
    #[inline]
    pub fn is_simple(self, kind: &str) -> bool {
        self.record.name_length == kind.len() && self.text().starts_with(kind.as_bytes())
    }

    pub fn is(self, kind: &str) -> bool {
        self.own(kind, 0).is_some()
    }

    /// The attributes that the type `kind` declares. In a simple entity they follow `inherited` others.
    pub fn own(self, kind: &str, inherited: usize) -> Option<Attributes<'a>> {
        if self.record.name_length > 0 {
            return self.is_simple(kind).then(|| self.attributes_from(inherited));
        }
        self.parts().find(|(name, _)| *name == kind).map(|(_, attributes)| attributes)
    }

    #[cold]
    pub fn error(self, cause: impl Into<String>) -> ParseError {
        let line = 1 + self
            .file
            .line_ends
            .get_or_init(|| line_ends(self.file.source).collect())
            .partition_point(|&end| end < self.record.offset);
        ParseError::new(Place::Named(format!("line {line}, #{}", self.id())), cause)
    }

    /// The error for an entity of a type that cannot stand where it is used.
    #[cold]
    pub fn unexpected(self, expected: &str) -> ParseError {
        let kinds: Vec<_> = self.parts().map(|(name, _)| name).collect();
        self.error(format!(
            "{} is not {expected} that can be read",
            mortice_io::text::quoted(kinds.join(" ").as_bytes())
        ))
    }
}
