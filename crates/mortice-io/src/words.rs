//! Splits decoded text into lines, words and numbers.

use glam::DVec3;

use crate::text::{line_at, quoted};
use crate::{ParseError, Place};

/// A cursor over words. A `#` starts a comment, and a backslash at the end of a line continues it.
///
/// ```
/// let mut words = mortice_io::words::Words::new(b"v 1 2 3.5D+1 # Fortran's exponent");
/// assert_eq!(words.on_line(), Some(&b"v"[..]));
/// assert_eq!(words.point()?.z, 35.0);
/// assert_eq!(words.anywhere(), None);
/// # Ok::<(), mortice_io::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Words<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Words<'a> {
    /// A cursor at the start of `text`, which has been [decoded](crate::text::decode).
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    /// What has not been read yet.
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// The next word of this line.
    pub fn on_line(&mut self) -> Option<&'a [u8]> {
        loop {
            match *self.text.get(self.at)? {
                b'\n' | b'\r' | b'#' => return None,
                0..=b' ' => self.at += 1,
                b'\\' if self.continue_line() => {}
                // A no-break space, as in text pasted from a web page.
                0xC2 if self.rest().starts_with(&[0xC2, 0xA0]) => self.at += 2,
                // A byte-order mark, as in files joined end to end.
                0xEF if self.rest().starts_with(&[0xEF, 0xBB, 0xBF]) => self.at += 3,
                _ => break,
            }
        }
        let rest = self.rest();
        let ends_word = |&byte: &u8| byte <= b' ' || matches!(byte, b'#' | b'\\' | 0xC2);
        let length = rest[1..].iter().position(ends_word).map_or(rest.len(), |index| index + 1);
        self.at += length;
        Some(&rest[..length])
    }

    /// Steps over a backslash and the line ending after it, if there is one.
    fn continue_line(&mut self) -> bool {
        let blanks = self.rest()[1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let ending = match self.rest()[1 + blanks..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            [b'\r' | b'\n', ..] => 1,
            _ => return false,
        };
        self.at += 1 + blanks + ending;
        true
    }

    /// The next word, on this line or a later one.
    #[inline]
    pub fn anywhere(&mut self) -> Option<&'a [u8]> {
        while self.at < self.text.len() {
            if let Some(word) = self.on_line() {
                return Some(word);
            }
            self.skip_line();
            self.at = (self.at + 1).min(self.text.len());
        }
        None
    }

    /// Moves to the end of this line.
    pub fn skip_line(&mut self) {
        self.at += self.rest().iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
    }

    /// The rest of this line, as a name that may have spaces in it.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let start = self.at;
        self.skip_line();
        self.text[start..self.at].trim_ascii()
    }

    /// Reads numbers of this line until `values` is full, and gives their count. It stops before any other word, and
    /// then gives `None`.
    #[inline]
    pub fn numbers(&mut self, values: &mut [f64]) -> Option<usize> {
        for (count, value) in values.iter_mut().enumerate() {
            let start = self.at;
            let Some(word) = self.on_line() else { return Some(count) };
            *value = real(word).or_else(|| {
                self.at = start;
                None
            })?;
        }
        Some(values.len())
    }

    /// The next number, on this line or a later one.
    pub fn next_number(&mut self) -> Result<f64, ParseError> {
        let word = self.anywhere();
        self.number(word)
    }

    /// Three numbers of this line.
    pub fn point(&mut self) -> Result<DVec3, ParseError> {
        let mut point = DVec3::ZERO;
        for axis in 0..3 {
            let word = self.on_line();
            point[axis] = self.number(word)?;
        }
        Ok(point)
    }

    /// The number that `word` spells. If there is none, the error names the current line.
    pub fn number(&self, word: Option<&[u8]>) -> Result<f64, ParseError> {
        let word = word.ok_or_else(|| self.missing("a number"))?;
        real(word).ok_or_else(|| {
            let hint = if word.contains(&b',') { ": write decimals with a point, not a comma" } else { "" };
            self.error(format!("{} is not a number{hint}", quoted(word)))
        })
    }

    /// Like [`Self::number`], for a whole number, which may be written as `2.0`.
    pub fn integer(&self, word: Option<&[u8]>) -> Result<i64, ParseError> {
        let word = word.ok_or_else(|| self.missing("a whole number"))?;
        if let Some(value) = plain_integer(word) {
            return Ok(value);
        }
        match fast_float2::parse::<f64, _>(word) {
            Ok(value) if value.fract() == 0.0 => Ok(value as i64),
            _ => Err(self.error(format!("{} is not a whole number", quoted(word)))),
        }
    }

    /// The next count or index, on this line or a later one.
    pub fn next_count(&mut self) -> Result<usize, ParseError> {
        let word = self.anywhere();
        self.count(word)
    }

    /// Like [`Self::integer`], for one that is not negative.
    pub fn count(&self, word: Option<&[u8]>) -> Result<usize, ParseError> {
        let value = self.integer(word)?;
        usize::try_from(value).map_err(|_| self.error(format!("a count or an index cannot be {value}")))
    }

    /// The error for a line or a file that ends where `what`, such as `a number`, is expected.
    #[cold]
    pub fn missing(&self, what: &str) -> ParseError {
        let how = if self.rest().is_empty() { "the file is cut short" } else { "the line ends" };
        self.error(format!("{how} where {what} is expected"))
    }

    /// An error on the current line.
    #[cold]
    pub fn error(&self, cause: impl Into<String>) -> ParseError {
        ParseError::new(Place::Line(line_at(self.text, self.at)), cause)
    }
}

#[inline]
pub(crate) fn real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| unusual_real(word))
}

/// Fortran's `1.5D+02`, and a typographic minus sign.
#[cold]
fn unusual_real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(String::from_utf8_lossy(word).replace(['D', 'd'], "e").replace('−', "-")).ok()
}

/// A sign and digits, and nothing else.
#[inline]
pub(crate) fn plain_integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    ((1..=18).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit))
        .then(|| sign * digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')))
}

/// A short word in lower case, to be matched against keywords. A longer word gives the empty keyword.
pub(crate) fn keyword<'a>(word: &[u8], buffer: &'a mut [u8; 24]) -> &'a [u8] {
    let Some(keyword) = buffer.get_mut(..word.len()) else { return b"" };
    keyword.copy_from_slice(word);
    keyword.make_ascii_lowercase();
    keyword
}
