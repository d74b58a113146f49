//! The one place where the bytes of a text file are decoded, for every format.

use std::borrow::Cow;

/// The longest piece of a file that a message quotes, in characters.
const QUOTED_LENGTH: usize = 40;

/// Gives text in which ASCII characters are single bytes: drops a byte-order mark, and turns UTF-16 and UTF-32 into
/// UTF-8. Other bytes stay as they are, since a legacy code page can only affect names and comments.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode(rest),
        [0xFF, 0xFE, 0, 0, rest @ ..] => from_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => from_utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [1..=127, 0, 1..=127, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => Cow::Borrowed(bytes),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    to_utf8(char::decode_utf16(units).map(Result::ok))
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, [u8]> {
    to_utf8(bytes.as_chunks().0.iter().copied().map(unit).map(char::from_u32))
}

fn to_utf8(characters: impl Iterator<Item = Option<char>>) -> Cow<'static, [u8]> {
    let text: String = characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    Cow::Owned(text.into_bytes())
}

/// The offset of the last byte of each line ending: LF, CR LF or CR.
pub fn line_ends(text: &[u8]) -> impl Iterator<Item = usize> {
    (0..text.len()).filter(|&at| text[at] == b'\n' || (text[at] == b'\r' && text.get(at + 1) != Some(&b'\n')))
}

/// The number, from 1, of the line that holds `offset`.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    1 + line_ends(text).take_while(|&end| end < offset).count()
}

/// A piece of a file in backticks, shortened and with its control characters escaped, fit for a message.
pub fn quoted(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(8 * QUOTED_LENGTH)]);
    let start: String = text.chars().take(QUOTED_LENGTH).collect();
    format!("`{}{}`", printable(&start), if start.len() < text.len() { "…" } else { "" })
}

/// The text with its control characters escaped, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown
}
