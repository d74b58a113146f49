//! Small random changes to a file. Most change a number or a word, so that the file gets past the first checks.

use std::ops::Range;

use fastrand::Rng;

const AWKWARD_NUMBERS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "2",
    "0.",
    "-0.",
    "1.E-9",
    "1.E-300",
    "1.E30",
    "1.E308",
    "255",
    "4294967295",
    "18446744073709551616",
    "1.5707963267949",
    "nan",
    "$",
];

pub fn mutated(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..=3) {
        if bytes.is_empty() {
            break;
        }
        let is_digit = |byte: u8| byte.is_ascii_digit();
        let is_numeral = |byte: u8| byte.is_ascii_digit() || byte == b'.';
        let is_letter = |byte: u8| byte.is_ascii_alphabetic() || byte == b'_';
        let is_in_line = |byte: u8| byte != b'\n';
        let at = random.usize(..bytes.len());
        let copy = |class: fn(u8) -> bool, random: &mut Rng| {
            (run(&bytes, at, class), bytes[run(&bytes, random.usize(..bytes.len()), class)].to_vec())
        };
        let (place, replacement) = match random.u8(..16) {
            0..4 => (run(&bytes, at, is_numeral), AWKWARD_NUMBERS[random.usize(..AWKWARD_NUMBERS.len())].into()),
            4..8 => copy(is_digit, random),
            8 => copy(is_letter, random),
            9 => copy(is_in_line, random),
            10 => (run(&bytes, at, is_in_line), Vec::new()),
            11 => (run(&bytes, at, |byte| matches!(byte, b'T' | b'F')), vec![if random.bool() { b'T' } else { b'F' }]),
            12 => (at..at + 1, vec![random.u8(..)]),
            13 => (at..at + 1, vec![b"(),'\"#-\\<>[]{};/\0\xFF"[random.usize(..18)]]),
            14 => (at..bytes.len().min(at + random.usize(1..20)), Vec::new()),
            _ => (at..bytes.len(), Vec::new()),
        };
        bytes.splice(place, replacement);
    }
    bytes
}

/// The run of bytes of a class that holds `at`, or else the next one.
fn run(bytes: &[u8], at: usize, class: fn(u8) -> bool) -> Range<usize> {
    let inside = (at..bytes.len()).find(|&index| class(bytes[index])).unwrap_or(at);
    let before = bytes[..inside].iter().rev().take_while(|&&byte| class(byte)).count();
    inside - before..inside + bytes[inside..].iter().take_while(|&&byte| class(byte)).count()
}
