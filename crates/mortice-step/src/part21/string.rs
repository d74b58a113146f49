//! The characters of a string.

use std::borrow::Cow;

use super::code_pages::{iso_8859, windows_1252};

/// Stands for an apostrophe inside a compacted string, so that the next real one ends it.
pub(super) const INNER_APOSTROPHE: u8 = 0x7F;

/// Undoes the escapes of the standard. Programs also write UTF-8, or else what is taken for Windows-1252.
pub(super) fn decoded(raw: &[u8]) -> String {
    let text: Cow<str> = match std::str::from_utf8(raw) {
        Ok(text) => text.into(),
        Err(_) => raw.iter().copied().map(windows_1252).collect(),
    };
    let text = text.replace(char::from(INNER_APOSTROPHE), "'");
    let (mut rest, mut out, mut page) = (text.as_str(), String::new(), 1);
    while let Some(at) = rest.find('\\') {
        out.push_str(&rest[..at]);
        // A backslash that starts no escape is itself, as in a path.
        let length = escape(&rest.as_bytes()[at..], &mut page, &mut out).unwrap_or_else(|| {
            out.push('\\');
            1
        });
        rest = &rest[at + length..];
    }
    out + rest
}

/// Appends what the escape at the start of `text` stands for, and gives its length. `page` is a part of ISO 8859.
fn escape(text: &[u8], page: &mut u8, out: &mut String) -> Option<usize> {
    match *text {
        [_, b'\\', ..] => {
            out.push('\\');
            Some(2)
        }
        [_, b'S', b'\\', low @ b' '..=b'~', ..] => {
            out.push(iso_8859(*page, low + 128)?);
            Some(4)
        }
        [_, b'P', letter @ b'A'..=b'I', b'\\', ..] => {
            *page = letter - b'A' + 1;
            Some(4)
        }
        [_, b'X', b'\\', high, low, ..] => {
            out.push(char::from_u32(hexadecimal(&[high, low])?)?);
            Some(5)
        }
        [_, b'X', width @ (b'2' | b'4'), b'\\', ref rest @ ..] => {
            let (digits, end) = rest.split_at(rest.iter().position(|byte| !byte.is_ascii_hexdigit())?);
            end.strip_prefix(br"\X0\")?;
            let units = digits.chunks(if width == b'2' { 4 } else { 8 }).filter_map(hexadecimal);
            let or_unknown = |letter: Option<char>| letter.unwrap_or(char::REPLACEMENT_CHARACTER);
            match width {
                b'2' => out.extend(char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).map(or_unknown)),
                _ => out.extend(units.map(char::from_u32).map(or_unknown)),
            }
            Some(digits.len() + 8)
        }
        _ => None,
    }
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_letters() {
        let spellings: [&[u8]; 6] =
            ["Öl".as_bytes(), b"\xD6l", br"\X\D6l", br"\S\Vl", br"\X2\00D6006C\X0\", br"\X4\000000D6\X0\l"];
        assert_eq!(spellings.map(decoded), ["Öl"; 6]);
        assert_eq!(decoded(br"\PE\\S\6 \X2\D83DDD29\X0\"), "Ж 🔩");
        assert_eq!(decoded(br"C:\parts\X2\a \\ \"), r"C:\parts\X2\a \ \");
    }
}
