//! Counts, numbers and names as a person reads them.

use std::path::Path;

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Nine significant digits, without trailing zeros.
pub fn rounded(value: f64) -> String {
    let value = format!("{value:.8e}").parse().unwrap_or(value) + 0.0;
    if value == 0.0 || value.abs() >= 1e-4 { value.to_string() } else { format!("{value:e}") }
}

pub fn point([x, y, z]: [f64; 3]) -> String {
    format!("({}, {}, {})", rounded(x), rounded(y), rounded(z))
}

/// A path with its control characters escaped.
pub fn shown(path: &Path) -> String {
    escaped(&path.to_string_lossy())
}

/// Text with its control characters escaped, since a terminal would obey them.
pub fn escaped(text: &str) -> String {
    let safe = |letter: char| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() };
    text.chars().map(safe).collect()
}
