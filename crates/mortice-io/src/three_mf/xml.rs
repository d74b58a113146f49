//! Attributes and their values.

use std::borrow::Cow;

use quick_xml::events::BytesStart;
use quick_xml::name::{NamespaceResolver, ResolveResult};

use crate::words::Words;

/// The namespace of what we write that 3MF has no place for.
pub(super) const OURS: &str = "urn:mortice:3mf";

/// The name of a namespace. A prefix that was never declared has one that nothing else has.
pub(super) fn namespace<'a>(resolved: ResolveResult<'a>) -> &'a str {
    match resolved {
        ResolveResult::Bound(namespace) => namespace.0,
        ResolveResult::Unbound => "",
        ResolveResult::Unknown(_) => UNDECLARED,
    }
}

pub(super) const UNDECLARED: &str = "an undeclared prefix";

/// The values of the attributes with these names. One with a prefix belongs to an extension, and is another.
pub(super) fn attributes<'a, const N: usize>(
    element: &'a BytesStart<'_>,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N], String> {
    let mut values = [const { None }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        if let Some(index) = names.iter().position(|&name| name == attribute.key.as_ref()) {
            values[index] = Some(unescaped(attribute.value));
        }
    }
    Ok(values)
}

/// The value of an extension's attribute.
pub(super) fn foreign<'a>(
    element: &'a BytesStart<'_>,
    names: &NamespaceResolver,
    name: &str,
    is_its_space: impl Fn(&str) -> bool,
) -> Option<Cow<'a, str>> {
    let found = element.attributes().with_checks(false).flatten().find(|attribute| {
        let (space, local) = names.resolve_attribute(attribute.key);
        local.as_ref() == name && is_its_space(namespace(space))
    });
    found.map(|attribute| unescaped(attribute.value))
}

/// The value of an attribute in [our namespace](OURS).
pub(super) fn ours<'a>(element: &'a BytesStart<'_>, names: &NamespaceResolver, name: &str) -> Option<Cow<'a, str>> {
    foreign(element, names, name, |space| space == OURS)
}

fn unescaped(text: Cow<'_, str>) -> Cow<'_, str> {
    match text.contains('&').then(|| quick_xml::escape::unescape(&text).map(Cow::into_owned)) {
        Some(Ok(plain)) => plain.into(),
        _ => text,
    }
}

fn word(text: Option<&str>) -> Result<Option<&[u8]>, String> {
    text.map(|text| Some(text.trim().as_bytes())).ok_or_else(|| "the element lacks an attribute that it needs".into())
}

pub(super) fn real(text: Option<&str>) -> Result<f64, String> {
    Words::new(b"").number(word(text)?).map_err(|error| error.cause)
}

pub(super) fn integer(text: Option<&str>) -> Result<i64, String> {
    Words::new(b"").integer(word(text)?).map_err(|error| error.cause)
}

/// An id, or a place in a list.
pub(super) fn index(text: Option<&str>) -> Result<u32, String> {
    let number = integer(text)?;
    u32::try_from(number).map_err(|_| format!("{number} is not an index"))
}

/// Text as the value of an attribute. Tabs and line ends stay as they are, since lib3mf refuses numeric references.
pub(super) fn escaped(text: &str) -> String {
    let mut value = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => value.push_str("&amp;"),
            '<' => value.push_str("&lt;"),
            '>' => value.push_str("&gt;"),
            '"' => value.push_str("&quot;"),
            '\t' | '\n' | '\r' => value.push(character),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => value.push(char::REPLACEMENT_CHARACTER),
            _ => value.push(character),
        }
    }
    value
}
