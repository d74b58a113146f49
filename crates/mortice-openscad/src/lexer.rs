//! Cuts text into tokens.

use std::fmt;

use mortice_io::text::quoted;

use crate::{ParseError, error};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Name(&'a str),
    /// Without its sign.
    Number(f64),
    /// What is between the quotes, with its escapes.
    Text(&'a [u8]),
    Symbol(u8),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&quoted(name.as_bytes())),
            Self::Number(_) => f.write_str("a number"),
            Self::Text(_) => f.write_str("a string"),
            Self::Symbol(symbol) if symbol.is_ascii() => f.write_str(&quoted(&[*symbol])),
            Self::Symbol(_) => f.write_str("a character that is not ASCII"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    rest: &'a [u8],
    /// The line on which the last token ended.
    pub line: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, line: 1 }
    }

    pub fn next(&mut self) -> Result<Token<'a>, ParseError> {
        self.skip_blanks()?;
        match self.rest {
            [] => Ok(Token::End),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'"', ..] => self.text(),
            [first, ..] if is_in_name(*first) => {
                Ok(Token::Name(ascii(self.take(self.rest.iter().take_while(|&&byte| is_in_name(byte)).count()))))
            }
            _ => Ok(Token::Symbol(self.take(1)[0])),
        }
    }

    /// Passes the next token if it is this symbol.
    pub fn accept(&mut self, symbol: u8) -> Result<bool, ParseError> {
        self.skip_blanks()?;
        Ok(self.rest.first() == Some(&symbol) && !self.take(1).is_empty())
    }

    fn take(&mut self, count: usize) -> &'a [u8] {
        let ends_line = |&at: &usize| match self.rest[at] {
            b'\r' => self.rest.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        self.line += (0..count).filter(ends_line).count();
        let taken;
        (taken, self.rest) = self.rest.split_at(count);
        taken
    }

    fn skip_blanks(&mut self) -> Result<(), ParseError> {
        loop {
            let length = match self.rest {
                // OpenSCAD takes a no-break space, which text from the web has. DOS ends a file with 0x1a.
                [0xc2, 0xa0, ..] => 2,
                [byte, ..] if byte.is_ascii_whitespace() || *byte == 0x1a => 1,
                [b'/', b'/', ..] => self.rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
                [b'/', b'*', comment @ ..] => {
                    let end = comment.windows(2).position(|pair| pair == b"*/");
                    4 + end.ok_or_else(|| error(self.line, "this comment is never closed"))?
                }
                _ => return Ok(()),
            };
            self.take(length);
        }
    }

    fn number(&mut self) -> Result<Token<'a>, ParseError> {
        let belongs = |&at: &usize| match self.rest[at] {
            b'+' | b'-' => self.rest[at - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte == b'.' || byte.is_ascii_alphanumeric(),
        };
        let digits = self.take((0..self.rest.len()).take_while(belongs).count());
        ascii(digits)
            .parse()
            .map(Token::Number)
            .map_err(|_| error(self.line, format!("{} is no number", quoted(digits))))
    }

    fn text(&mut self) -> Result<Token<'a>, ParseError> {
        let mut end = 1;
        loop {
            match self.rest.get(end) {
                None => return Err(error(self.line, "this string is never closed")),
                Some(b'"') => return Ok(Token::Text(&self.take(end + 1)[1..end])),
                Some(b'\\') => end += 2,
                Some(_) => end += 1,
            }
        }
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

fn ascii(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect("names and numbers are cut from ASCII bytes")
}

/// The string that a [`Token::Text`] stands for, if it is UTF-8.
pub(crate) fn unescaped(text: &[u8]) -> Option<String> {
    let (mut bytes, mut plain) = (text.iter().copied().peekable(), Vec::new());
    while let Some(byte) = bytes.next() {
        plain.push(match bytes.next_if(|next| byte == b'\\' && b"\\\"tnr".contains(next)) {
            Some(b't') => b'\t',
            Some(b'n') => b'\n',
            Some(b'r') => b'\r',
            escaped => escaped.unwrap_or(byte),
        });
    }
    String::from_utf8(plain).ok()
}
