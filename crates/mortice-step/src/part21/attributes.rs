//! A cursor that parses the attributes of an entity, in order.

use mortice_io::ParseError;
use mortice_io::text::quoted;

use super::{Entity, Id, Result};

#[derive(Clone, Copy)]
pub(crate) struct Attributes<'a> {
    owner: Entity<'a>,
    /// From the next value on; the list ends at the first unmatched `)`.
    rest: &'a [u8],
}

impl<'a> Attributes<'a> {
    pub(super) fn new(owner: Entity<'a>, rest: &'a [u8]) -> Self {
        Self { owner, rest }
    }

    pub fn is_at_end(&self) -> bool {
        matches!(self.rest, [] | [b')', ..])
    }

    /// The text of the next value, which is empty at the end of the list.
    fn value(&mut self) -> &'a [u8] {
        let (value, rest) = self.rest.split_at(value_length(self.rest));
        self.rest = rest.strip_prefix(b",").unwrap_or(rest);
        value
    }

    pub fn skip(&mut self, count: usize) -> &mut Self {
        for _ in 0..count {
            self.value();
        }
        self
    }

    pub(super) fn after(mut self, count: usize) -> Self {
        *self.skip(count)
    }

    pub fn is_at_reference(&self) -> bool {
        self.rest.starts_with(b"#")
    }

    /// The next value, a reference.
    pub fn entity(&mut self) -> Result<Entity<'a>> {
        let value = self.value();
        let id = id(value).ok_or_else(|| self.expected("a reference", value))?;
        self.owner.file.get(id).ok_or_else(|| self.owner.error(format!("it refers to #{id}, which is not in the file")))
    }

    /// The next value, if it refers to an entity that exists. Unlike an error, `None` costs nothing.
    pub fn known_entity(&mut self) -> Option<Entity<'a>> {
        self.owner.file.get(id(self.value())?)
    }

    /// The next value, a reference or `$`.
    pub fn optional_entity(&mut self) -> Result<Option<Entity<'a>>> {
        if self.is_at_reference() {
            return self.entity().map(Some);
        }
        self.value();
        Ok(None)
    }

    /// The next value, a number, which may be wrapped in the name of its type.
    pub fn real(&mut self) -> Result<f64> {
        // A plain number shows its own end, which saves a pass over most of a file.
        if let Ok((number, length)) = fast_float2::parse_partial::<f64, _>(self.rest)
            && let rest @ [b',' | b')', ..] = &self.rest[length..]
            && number.is_finite()
        {
            self.rest = rest.strip_prefix(b",").unwrap_or(rest);
            return Ok(number);
        }
        let value = self.value();
        let digits = match value {
            [b'A'..=b'Z', .., b')'] => value[..value.len() - 1].rsplit(|&byte| byte == b'(').next().unwrap_or(value),
            _ => value,
        };
        let fortran = || fast_float2::parse(String::from_utf8_lossy(digits).replace('D', "E"));
        let number = fast_float2::parse::<f64, _>(digits).or_else(|_| fortran()).ok();
        number.filter(|number| number.is_finite()).ok_or_else(|| self.expected("a number", value))
    }

    pub fn count(&mut self) -> Result<usize> {
        let number = self.real()?;
        let count = number as u32;
        if f64::from(count) == number {
            Ok(count as usize)
        } else {
            Err(self.owner.error(format!("{number} is not a count")))
        }
    }

    /// The next value as the word between dots or apostrophes, which is empty if the value is anything else.
    pub fn word(&mut self) -> &'a [u8] {
        match self.value() {
            [b'.', word @ .., b'.'] | [b'\'', word @ .., b'\''] => word,
            _ => b"",
        }
    }

    /// The characters of the next value, which are none unless it is a string.
    pub fn string(&mut self) -> String {
        match self.value() {
            [b'\'', raw @ .., b'\''] if !raw.is_empty() => super::string::decoded(raw),
            _ => String::new(),
        }
    }

    pub fn flag(&mut self) -> Result<bool> {
        match self.value() {
            b".T." | b".TRUE." | b".U." => Ok(true),
            b".F." | b".FALSE." => Ok(false),
            value => Err(self.expected("`.T.` or `.F.`", value)),
        }
    }

    /// A cursor on the items of the next value, a list. `$` is an empty one.
    pub fn items(&mut self) -> Result<Self> {
        match self.value() {
            [b'(', rest @ ..] => Ok(Self { rest, ..*self }),
            b"$" => Ok(Self { rest: b"", ..*self }),
            value => Err(self.expected("a list", value)),
        }
    }

    /// Like [`Self::items`] for a value after which nothing is wanted, so that its end need not be found.
    pub fn into_items(mut self) -> Result<Self> {
        match self.rest {
            [b'(', rest @ ..] => Ok(Self { rest, ..self }),
            _ => self.items(),
        }
    }

    /// The next value, a list, with each item read by `item`.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let (mut items, mut list) = (self.items()?, Vec::new());
        while !items.is_at_end() {
            list.push(item(&mut items)?);
        }
        Ok(list)
    }

    pub fn entities(&mut self) -> Result<Vec<Entity<'a>>> {
        self.list(Self::entity)
    }

    #[cold]
    fn expected(&self, what: &str, found: &[u8]) -> ParseError {
        let found = if found.is_empty() { "nothing".into() } else { quoted(found) };
        self.owner.error(format!("expected {what}, found {found}"))
    }
}

/// The length of the value that starts `text`: up to a comma or a closing bracket, or through its own.
pub(super) fn value_length(text: &[u8]) -> usize {
    let (mut depth, mut in_string) = (0_usize, false);
    for (at, byte) in text.iter().enumerate() {
        match byte {
            b'-'.. => {}
            b'\'' => in_string = !in_string,
            _ if in_string => {}
            b'(' => depth += 1,
            b',' | b')' if depth == 0 => return at,
            b')' if depth == 1 => return at + 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    text.len()
}

pub(super) fn id(text: &[u8]) -> Option<Id> {
    let digits = text.strip_prefix(b"#").filter(|digits| !digits.is_empty())?;
    digits.iter().try_fold(0, |id: Id, &digit| id.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into()))
}
