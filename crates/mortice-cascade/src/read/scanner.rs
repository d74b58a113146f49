//! The words and numbers of a file. Where its lines end has no meaning.

use glam::DVec3;
use mortice_io::text::quoted;
use mortice_io::words::Words;
use mortice_io::{MAX_COORDINATE, ParseError};

use super::Result;

pub(super) struct Scanner<'a> {
    words: Words<'a>,
    length: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { words: Words::new(text), length: text.len() }
    }

    /// How many bytes have been read.
    pub fn offset(&self) -> usize {
        self.length - self.words.rest().len()
    }

    /// An error on the current line.
    pub fn error(&self, cause: impl Into<String>) -> ParseError {
        self.words.error(cause)
    }

    /// `word` has just been read in place of `what`.
    pub fn unexpected(&self, word: &[u8], what: &str) -> ParseError {
        self.error(format!("found {} where {what} is expected", quoted(word)))
    }

    /// The next word, which messages call `what`.
    pub fn word(&mut self, what: &str) -> Result<&'a [u8]> {
        self.words.anywhere().ok_or_else(|| self.words.missing(what))
    }

    pub fn peek(&self) -> Option<&'a [u8]> {
        self.words.clone().anywhere()
    }

    /// Passes over everything up to and with `title`.
    pub fn skip_to(&mut self, title: &str) -> Result<()> {
        let what = format!("the section `{title}`");
        while !self.word(&what)?.eq_ignore_ascii_case(title.as_bytes()) {}
        Ok(())
    }

    pub fn expect(&mut self, title: &str) -> Result<()> {
        let what = format!("the section `{title}`");
        let word = self.word(&what)?;
        if word.eq_ignore_ascii_case(title.as_bytes()) { Ok(()) } else { Err(self.unexpected(word, &what)) }
    }

    /// So many items. The count is not trusted, so memory follows what is really there.
    pub fn repeat<T>(&mut self, count: usize, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| item(self)).collect()
    }

    /// A count, and then so many items.
    pub fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        self.repeat(count, item)
    }

    pub fn count(&mut self) -> Result<usize> {
        self.words.next_count()
    }

    pub fn count_in(&self, word: &[u8]) -> Result<usize> {
        self.words.count(Some(word))
    }

    pub fn integer(&mut self) -> Result<i64> {
        let word = self.words.anywhere();
        self.words.integer(word)
    }

    pub fn flag(&mut self) -> Result<bool> {
        match self.count()? {
            value @ (0 | 1) => Ok(value == 1),
            value => Err(self.error(format!("a flag is {value}, and must be 0 or 1"))),
        }
    }

    /// The place of the record with this `number` among `count` of its `kind`. The number 0 stands for none.
    pub fn place(&self, number: usize, count: usize, kind: &str) -> Result<Option<usize>> {
        match number <= count {
            true => Ok(number.checked_sub(1)),
            false => Err(self.error(format!("there is no {kind} {number}: {count} came before"))),
        }
    }

    /// Reads a number, and gives its [place](Self::place).
    pub fn reference(&mut self, count: usize, kind: &str) -> Result<Option<usize>> {
        let number = self.count()?;
        self.place(number, count, kind)
    }

    /// Passes over so many numbers, whatever they are.
    pub fn skip(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.words.next_number().map(drop))
    }

    /// An end of a range. Files give a huge number for one that is infinite.
    pub fn bound(&mut self) -> Result<f64> {
        match self.words.next_number()? {
            value if value.is_nan() => Err(self.error("a parameter is not a number")),
            value if value.abs() > MAX_COORDINATE => Ok(f64::INFINITY.copysign(value)),
            value => Ok(value),
        }
    }

    pub fn real(&mut self) -> Result<f64> {
        match self.words.next_number()? {
            value if value.abs() <= MAX_COORDINATE => Ok(value),
            value => Err(self.error(format!("{value:e} is not a number within ±{MAX_COORDINATE:e}"))),
        }
    }

    /// A length that may be zero.
    pub fn size(&mut self) -> Result<f64> {
        let value = self.real()?;
        if value >= 0.0 { Ok(value) } else { Err(self.error(format!("a radius cannot be {value}"))) }
    }

    /// A point in space, or in the plane of x and y if it has two `dimensions`.
    pub fn point(&mut self, dimensions: usize) -> Result<DVec3> {
        Ok(DVec3::new(self.real()?, self.real()?, if dimensions == 3 { self.real()? } else { 0.0 }))
    }

    pub fn direction(&mut self, dimensions: usize) -> Result<DVec3> {
        let vector = self.point(dimensions)?;
        // So short that its square has lost digits, a vector would not come out of unit length.
        (vector.length_squared().is_normal().then(|| vector.normalize()))
            .ok_or_else(|| self.error("a direction has no length"))
    }
}
