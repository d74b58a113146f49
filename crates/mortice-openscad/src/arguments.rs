//! The arguments of a statement, by name and type.

use mortice_io::MAX_COORDINATE;

use crate::lexer::{Token, unescaped};
use crate::syntax::{Statement, Value};
use crate::{ParseError, Resolution, error};

pub(crate) struct Arguments<'a> {
    statement: &'a Statement<'a>,
    /// The names of the first parameters, which may be given by position.
    positional: &'a [&'a str],
}

impl<'a> Arguments<'a> {
    /// Refuses an argument that is not known, since it might change the shape.
    pub fn new(statement: &'a Statement<'a>, positional: &'a [&'a str], named: &[&str]) -> Result<Self, ParseError> {
        let arguments = Self { statement, positional };
        let is_known =
            |name: &str| name.starts_with('$') || name == "convexity" || [positional, named].concat().contains(&name);
        for (index, (name, _)) in statement.arguments.iter().enumerate() {
            match name {
                Some(name) if !is_known(name) => {
                    return Err(arguments.error(format!("the argument {} is not supported", Token::Name(name))));
                }
                None if statement.arguments[..index].iter().any(|(name, _)| name.is_some()) => {
                    return Err(arguments.error("an argument has no name; write decimals with a point, not a comma"));
                }
                None if index >= positional.len() => return Err(arguments.error("there are too many arguments")),
                _ => {}
            }
        }
        Ok(arguments)
    }

    pub fn error(&self, cause: impl AsRef<str>) -> ParseError {
        error(self.statement.line, format!("`{}`: {}", self.statement.name, cause.as_ref()))
    }

    /// The argument as `convert` reads it, unless it is missing or `undef`.
    pub fn get<T>(
        &self,
        name: &str,
        expected: &str,
        convert: impl Fn(&Value<'_>) -> Option<T>,
    ) -> Result<Option<T>, ParseError> {
        let mut arguments = self.statement.arguments.iter().enumerate();
        match arguments.rfind(|(index, (own, _))| own.unwrap_or_else(|| self.positional[*index]) == name) {
            None | Some((_, (_, Value::Undefined))) => Ok(None),
            Some((_, (_, value))) => {
                convert(value).map(Some).ok_or_else(|| self.error(format!("`{name}` must be {expected}")))
            }
        }
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>, ParseError> {
        self.get(name, "a number within ±1e39", number)
    }

    pub fn flag(&self, name: &str) -> Result<bool, ParseError> {
        let flag = |value: &Value<'_>| if let Value::Flag(flag) = value { Some(*flag) } else { None };
        Ok(self.get(name, "true or false", flag)?.unwrap_or(false))
    }

    pub fn text(&self, name: &str) -> Result<Option<String>, ParseError> {
        self.get(name, "a string in UTF-8", |value| if let Value::Text(text) = value { unescaped(text) } else { None })
    }

    /// A number for each axis, or one for all. The default is 1.
    pub fn factors<const N: usize>(&self, name: &str) -> Result<[f64; N], ParseError> {
        let factors = |value: &Value<'_>| vector(value).or_else(|| Some([number(value)?; N]));
        Ok(self.get(name, &format!("one number or {N}, within ±1e39"), factors)?.unwrap_or([1.0; N]))
    }

    pub fn radius(&self, radius: &str, diameter: &str) -> Result<Option<f64>, ParseError> {
        Ok(self.number(diameter)?.map(|diameter| 0.5 * diameter).or(self.number(radius)?))
    }

    pub fn points<const N: usize>(&self) -> Result<Vec<[f64; N]>, ParseError> {
        let expected = format!("a list of points, each of {N} numbers within ±1e39");
        Ok(self.get("points", &expected, |value| list(value, vector))?.unwrap_or_default())
    }

    /// Lists of indices among `count` points.
    pub fn indices(&self, name: &str, count: usize) -> Result<Option<Vec<Vec<u32>>>, ParseError> {
        let index = |value: &Value<'_>| number(value).filter(|&index| index >= 0.0).map(|index| index as u32);
        let lists = self.get(name, "lists of indices", |value| list(value, |indices| list(indices, index)))?;
        match lists.iter().flatten().flatten().find(|&&index| index as usize >= count) {
            Some(index) => Err(self.error(format!("`{name}` names point {index}, but there are only {count}"))),
            None => Ok(lists),
        }
    }

    pub fn resolution(&self) -> Result<Resolution, ParseError> {
        let any = |value: &Value<'_>| if let Value::Number(number) = value { Some(*number) } else { None };
        let special = |name, default| self.get(name, "a number", any).map(|value| value.unwrap_or(default));
        Ok(Resolution::new(special("$fn", 0.0)?, special("$fa", 12.0)?, special("$fs", 2.0)?))
    }
}

pub(crate) fn number(value: &Value<'_>) -> Option<f64> {
    match *value {
        Value::Number(number) if number.abs() <= MAX_COORDINATE => Some(number),
        _ => None,
    }
}

pub(crate) fn list<T>(value: &Value<'_>, item: impl Fn(&Value<'_>) -> Option<T>) -> Option<Vec<T>> {
    if let Value::List(items) = value { items.iter().map(item).collect() } else { None }
}

pub(crate) fn vector<const N: usize>(value: &Value<'_>) -> Option<[f64; N]> {
    list(value, number)?.try_into().ok()
}
