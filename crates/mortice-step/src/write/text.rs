//! The syntax of ISO 10303-21: numbered entities and their values.

use std::io::{self, Write};

/// Text is handed on in pieces of this many bytes.
const PIECE: usize = 1 << 16;

/// A line is broken at the first comma after this many bytes, for readers with a fixed line buffer.
const LINE: usize = 100;

/// The standard allows no longer string, in bytes as written. A longer name is cut short.
const LONGEST_STRING: usize = 32_769;

const END_OF_RUN: &str = r"\X0\";

/// The number of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(u32);

/// A file being written. The first error is kept until the end.
pub(super) struct Text<'a> {
    out: &'a mut dyn Write,
    result: io::Result<()>,
    buffer: Vec<u8>,
    line_start: usize,
    count: u32,
}

/// Something that can be an attribute of an entity.
pub(super) trait Value {
    fn put(&self, text: &mut Text);
}

impl<'a> Text<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, result: Ok(()), buffer: Vec::with_capacity(2 * PIECE), line_start: 0, count: 0 }
    }

    /// Writes `template`, with the next of `values` in place of each `?`, and ends the line.
    pub fn line(&mut self, template: &str, values: &[&dyn Value]) {
        let mut values = values.iter();
        for piece in template.split('?') {
            self.raw(piece);
            values.next().inspect(|value| value.put(self));
        }
        self.raw(";\n");
        if self.buffer.len() >= PIECE {
            self.flush();
        }
        self.line_start = self.buffer.len();
    }

    /// Like [`Self::line`], for a new entity.
    pub fn add(&mut self, template: &str, values: &[&dyn Value]) -> Id {
        self.count += 1;
        Id(self.count).put(self);
        self.raw("=");
        self.line(template, values);
        Id(self.count)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        self.result
    }

    fn raw(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    fn flush(&mut self) {
        if self.result.is_ok() {
            self.result = self.out.write_all(&self.buffer);
        }
        self.buffer.clear();
    }
}

impl Value for Id {
    fn put(&self, text: &mut Text) {
        text.raw("#");
        text.raw(itoa::Buffer::new().format(self.0));
    }
}

impl Value for usize {
    fn put(&self, text: &mut Text) {
        text.raw(itoa::Buffer::new().format(*self));
    }
}

impl Value for bool {
    fn put(&self, text: &mut Text) {
        text.raw(if *self { ".T." } else { ".F." });
    }
}

/// The shortest digits that read back exactly. A real needs its point, and a capital E.
impl Value for f64 {
    fn put(&self, text: &mut Text) {
        if !self.is_finite() && text.result.is_ok() {
            text.result =
                Err(io::Error::new(io::ErrorKind::InvalidData, "the geometry holds a number that is not finite"));
        }
        let mut digits = zmij::Buffer::new();
        let digits = digits.format(self + 0.0);
        match digits.bytes().position(|byte| byte == b'e') {
            Some(at) => {
                text.raw(&digits[..at]);
                text.raw(if digits.contains('.') { "E" } else { ".E" });
                text.raw(&digits[at + 1..]);
            }
            None => text.raw(digits.strip_suffix('0').unwrap_or(digits)),
        }
    }
}

/// A quoted string, with all but printable ASCII escaped.
impl Value for &str {
    fn put(&self, text: &mut Text) {
        text.raw("'");
        let (start, mut open) = (text.buffer.len(), "");
        for letter in self.chars() {
            // Room is left for the widest escape, the ends of two runs and the apostrophes.
            if text.buffer.len() - start > LONGEST_STRING - 24 {
                break;
            }
            let (run, code) = match letter {
                '\'' => ("", "''".into()),
                '\\' => ("", r"\\".into()),
                ' '..='~' => ("", letter.to_string()),
                ..='\u{ffff}' => (r"\X2\", format!("{:04X}", u32::from(letter))),
                _ => (r"\X4\", format!("{:08X}", u32::from(letter))),
            };
            if run != open {
                text.raw(if open.is_empty() { "" } else { END_OF_RUN });
                text.raw(run);
                open = run;
            }
            text.raw(&code);
        }
        text.raw(if open.is_empty() { "" } else { END_OF_RUN });
        text.raw("'");
    }
}

impl<T: Value> Value for &[T] {
    fn put(&self, text: &mut Text) {
        text.raw("(");
        for (index, item) in self.iter().enumerate() {
            if index > 0 {
                text.raw(",");
            }
            if text.buffer.len() - text.line_start > LINE {
                text.raw("\n");
                text.line_start = text.buffer.len();
            }
            item.put(text);
        }
        text.raw(")");
    }
}

impl<T: Value> Value for Vec<T> {
    fn put(&self, text: &mut Text) {
        self.as_slice().put(text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_and_strings_follow_the_standard() {
        let mut out = Vec::new();
        let mut text = Text::new(&mut out);
        text.add("A(?,?)", &[&vec![100.0, -0.0, 0.25, 1e-7, -1.5e-30], &r"Ø'\"]);
        text.finish().unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "#1=A((100.,0.,0.25,1.E-7,-1.5E-30),'\\X2\\00D8\\X0\\''\\\\');\n");
    }

    #[test]
    fn letters_beyond_ascii_share_a_run_and_a_string_has_a_limit() {
        let written = |name: &str| {
            let mut out = Vec::new();
            let mut text = Text::new(&mut out);
            text.line("?", &[&name]);
            text.finish().unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(written("ÖÖ🔩a"), "'\\X2\\00D600D6\\X0\\\\X4\\0001F529\\X0\\a';\n");
        assert!(written(&"Ö".repeat(9000)).trim_end_matches(";\n").len() <= LONGEST_STRING);
    }
}
