//! Numbered records of words.

use std::io::{self, Write};

use glam::{DVec2, DVec3};

/// Words, each with a space after it.
#[derive(Default)]
pub(crate) struct Text(pub Vec<u8>);

impl Text {
    /// Adds characters as they are.
    pub fn raw(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    pub fn integers<const N: usize>(&mut self, values: [usize; N]) -> &mut Self {
        values.into_iter().fold(self, |text, value| text.raw(itoa::Buffer::new().format(value)).raw(" "))
    }

    /// Each in the shortest form that reads back exactly.
    pub fn reals<const N: usize>(&mut self, values: [f64; N]) -> &mut Self {
        for value in values {
            let mut buffer = zmij::Buffer::new();
            let digits = buffer.format(value + 0.0);
            self.raw(digits.strip_suffix(".0").unwrap_or(digits)).raw(" ");
        }
        self
    }

    pub fn vector(&mut self, vector: DVec3) -> &mut Self {
        self.reals(vector.to_array())
    }

    pub fn uv(&mut self, uv: DVec2) -> &mut Self {
        self.reals(uv.to_array())
    }

    pub fn end_line(&mut self) -> &mut Self {
        self.0.pop_if(|last| *last == b' ');
        self.raw("\n")
    }
}

/// A list of records, which others refer to by their numbers from 1.
#[derive(Default)]
pub(crate) struct Section {
    text: Text,
    count: usize,
}

impl Section {
    /// Adds the record that `put` writes, and gives its number.
    pub fn add(&mut self, put: impl FnOnce(&mut Text)) -> usize {
        put(&mut self.text);
        self.text.end_line();
        self.count += 1;
        self.count
    }

    /// What [`Self::print`] writes, or nothing if there is no record.
    pub fn text(&self, title: &str) -> Vec<u8> {
        let header = format!("{title} {}\n", self.count);
        if self.count == 0 { Vec::new() } else { [header.as_bytes(), &self.text.0].concat() }
    }

    pub fn print(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{title} {}", self.count)?;
        out.write_all(&self.text.0)
    }
}
