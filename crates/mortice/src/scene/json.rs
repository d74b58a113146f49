//! JSON values that keep repeated keys and know their path, so that an error can name its place.

use std::fmt;

use mortice_io::text::{decode, line_at, printable, quoted};
use mortice_io::{MAX_COORDINATE, ParseError, Place};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// The deepest nesting of nodes, through all the files of a scene. Trees are walked by recursion, on stacks of 2 MB.
pub(super) const MAX_DEPTH: usize = 1000;

pub(super) enum Json {
    Number(f64),
    Text(String),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
    Other(&'static str),
}

impl Json {
    pub fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        let text = decode(bytes);
        limit_depth(&text)?;
        let mut parser = serde_json::Deserializer::from_slice(&text);
        parser.disable_recursion_limit();
        Self::deserialize(&mut parser).and_then(|value| parser.end().map(|()| value)).map_err(|error| {
            // The parser counts only line feeds.
            let before = text.split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
            let offset = before.map(<[u8]>::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = match message.split(" at line ").next().unwrap_or_default() {
                _ if text.trim_ascii().is_empty() => "the file is empty",
                _ if error.is_eof() => "the file is cut short",
                _ if is_decimal_comma(&text, offset) => "write decimals with a point, not a comma",
                "invalid unicode code point" => "this text is in a legacy code page: save the file as UTF-8",
                "invalid escape" => "a backslash must be doubled in JSON; in a path, write / instead",
                _ if matches!(text.get(offset), Some(b'/' | b'#')) => "JSON has no comments",
                cause @ ("expected value" | "expected ident" | "key must be a string") => {
                    let word = text.get(offset..).and_then(|rest| rest.split(u8::is_ascii_whitespace).next());
                    &format!("{cause}, found {}", quoted(word.unwrap_or_default()))
                }
                cause => cause,
            };
            ParseError::new(Place::Line(line_at(&text, offset)), cause)
        })
    }
}

fn is_decimal_comma(text: &[u8], offset: usize) -> bool {
    matches!(text.get(offset.saturating_sub(2)..=offset), Some([b'0'..=b'9', b',', b'0'..=b'9']))
}

fn limit_depth(text: &[u8]) -> Result<(), ParseError> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for (offset, byte) in text.iter().enumerate() {
        match byte {
            b'"' if !escaped => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = !escaped && *byte == b'\\';
        // A node opens two brackets, and a leaf's numbers two more.
        if depth > 2 * MAX_DEPTH + 2 {
            return Err(ParseError::new(Place::Line(line_at(text, offset)), too_deep()));
        }
    }
    Ok(())
}

pub(super) fn too_deep() -> String {
    format!("nodes are nested more than {MAX_DEPTH} deep: give one operation many operands instead")
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Other("null"))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json, E> {
        Ok(Json::Other(if value { "true" } else { "false" }))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Json, E> {
        Ok(Json::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Json, E> {
        Ok(Json::Number(value as f64))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Json, E> {
        Ok(Json::Number(value))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(Json::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose()).collect::<Result<_, _>>().map(Json::Object)
    }
}

/// A value and the keys that lead to it, such as `union[2].box.size`.
pub(super) struct Located<'a> {
    value: &'a Json,
    pub path: String,
}

impl<'a> Located<'a> {
    pub fn root(value: &'a Json) -> Self {
        Self { value, path: String::new() }
    }

    pub fn error(&self, cause: impl Into<String>) -> ParseError {
        error_at(&self.path, cause)
    }

    pub fn expected(&self, what: &str) -> ParseError {
        let found = match self.value {
            Json::Number(number) => number.to_string(),
            Json::Text(text) => format!("the text {}", quoted(text.as_bytes())),
            Json::List(items) => format!("a list of {}", items.len()),
            Json::Object(_) => "an object".into(),
            Json::Other(name) => (*name).into(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn number(&self) -> Result<f64, ParseError> {
        match *self.value {
            Json::Number(number) if number.abs() <= MAX_COORDINATE => Ok(number),
            Json::Number(number) => Err(self.error(format!("{number:e} is not within ±{MAX_COORDINATE:e}"))),
            _ => Err(self.expected("a number")),
        }
    }

    pub fn text(&self) -> Result<&'a str, ParseError> {
        if let Json::Text(text) = self.value { Ok(text) } else { Err(self.expected("text")) }
    }

    pub fn is_object(&self) -> bool {
        matches!(self.value, Json::Object(_))
    }

    pub fn list_length(&self) -> Option<usize> {
        if let Json::List(items) = self.value { Some(items.len()) } else { None }
    }

    pub fn items(&self) -> Result<Vec<Self>, ParseError> {
        let Json::List(items) = self.value else { return Err(self.expected("a list")) };
        Ok(items
            .iter()
            .enumerate()
            .map(|(index, value)| Self { value, path: format!("{}[{index}]", self.path) })
            .collect())
    }

    /// A list of exactly `N` things, each read by `read`.
    pub fn array<T, const N: usize>(
        &self,
        of: &str,
        read: impl Fn(&Self) -> Result<T, ParseError>,
    ) -> Result<[T; N], ParseError> {
        let mismatch = || self.expected(&format!("a list of {N} {of}"));
        let items = self.items().ok().filter(|items| items.len() == N).ok_or_else(mismatch)?;
        items.iter().map(read).collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| mismatch())
    }

    /// The entries of an object, each under its name among `known`.
    pub fn entries(&self, known: &[&'static str]) -> Result<Vec<(&'static str, Self)>, ParseError> {
        let Json::Object(entries) = self.value else { return Err(self.expected("an object")) };
        let mut found: Vec<(&str, Self)> = Vec::new();
        // Editors use `$schema` to find their help.
        for (key, value) in entries.iter().filter(|(key, _)| key != "$schema") {
            let dot = if self.path.is_empty() { "" } else { "." };
            let entry = Self { value, path: format!("{}{dot}{}", self.path, printable(key)) };
            let Some(name) = known.iter().find(|name| name.eq_ignore_ascii_case(key.trim())) else {
                return Err(entry.error(unknown_key(key, known)));
            };
            if found.iter().any(|(earlier, _)| earlier == name) {
                return Err(entry.error("this key is given twice"));
            }
            found.push((name, entry));
        }
        Ok(found)
    }

    /// The values of an object that has exactly these keys.
    pub fn fields<const N: usize>(&self, names: [&'static str; N]) -> Result<[Self; N], ParseError> {
        self.fields_and(names, []).map(|(values, [])| values)
    }

    /// The values of an object that has all the `required` keys, and no others but the `optional` ones.
    pub fn fields_and<const N: usize, const M: usize>(
        &self,
        required: [&'static str; N],
        optional: [&'static str; M],
    ) -> Result<([Self; N], [Option<Self>; M]), ParseError> {
        let mut entries = self.entries(&[&required[..], &optional[..]].concat())?;
        let missing = required.into_iter().find(|name| entries.iter().all(|(key, _)| key != name)).unwrap_or_default();
        let mut take = |name| entries.iter().position(|(key, _)| *key == name).map(|at| entries.swap_remove(at).1);
        let values: Vec<Self> = required.into_iter().filter_map(&mut take).collect();
        let values = values.try_into().map_err(|_| self.error(format!("the key `{missing}` is missing")))?;
        Ok((values, optional.map(take)))
    }
}

pub(super) fn error_at(path: &str, cause: impl Into<String>) -> ParseError {
    ParseError::new(if path.is_empty() { Place::Whole } else { Place::Named(path.into()) }, cause)
}

/// Words that other programs, and our own command line, use for our keys.
const SYNONYMS: &[(&str, &str)] = &[
    ("subtract", "difference"),
    ("cut", "difference"),
    ("fuse", "union"),
    ("common", "intersection"),
    ("cube", "box"),
    ("move", "translate"),
    ("multmatrix", "transform"),
    ("linear_extrude", "extrude"),
    ("rotate_extrude", "revolve"),
    ("pattern", "linear_pattern"),
    ("array", "linear_pattern"),
    ("grid", "grid_pattern"),
    ("polar_pattern", "circular_pattern"),
    ("offset", "by"),
    ("vector", "by"),
    ("factor", "by"),
    ("factors", "by"),
    ("angle", "degrees"),
    ("radians", "degrees"),
    ("spacing", "step"),
    ("pitch", "step"),
    ("polygon", "profile"),
    ("origin", "about"),
    ("centre", "about"),
    ("center", "about"),
];

fn unknown_key(key: &str, known: &[&str]) -> String {
    let key: String = key.to_lowercase().chars().take(64).collect();
    let synonym = SYNONYMS.iter().find(|(word, ours)| *word == key && known.contains(ours));
    let meant = synonym.map_or(key.as_str(), |(_, ours)| ours);
    let nearest = known.iter().map(|name| (strsim::damerau_levenshtein(meant, name), name)).min();
    match nearest.filter(|(distance, name)| *distance <= name.len().div_ceil(3)) {
        Some((_, name)) => format!("unknown key; did you mean `{name}`?"),
        None => format!("unknown key; expected `{}`", known.join("`, `")),
    }
}

pub(super) fn length(value: &Located<'_>) -> Result<f64, ParseError> {
    let length = value.number()?;
    if length > 0.0 { Ok(length) } else { Err(value.error(format!("a length must be positive, not {length}"))) }
}
