//! The grammar of `.csg`: nested calls, whose arguments are literals.

use crate::lexer::{Lexer, Token};
use crate::{MAX_DEPTH, ParseError, Place, error};

/// No argument needs more than lists of lists.
const MAX_LIST_DEPTH: usize = 8;

const EXPORT: &str = "if this is OpenSCAD source, export it first with `openscad -o model.csg model.scad`";

pub(crate) enum Value<'a> {
    Undefined,
    Flag(bool),
    Number(f64),
    Text(&'a [u8]),
    List(Vec<Self>),
}

#[derive(Default)]
pub(crate) struct Statement<'a> {
    pub name: &'a str,
    pub line: usize,
    /// Marked `!`.
    pub is_root: bool,
    /// Marked `%`.
    pub is_background: bool,
    /// Marked `*`.
    pub is_disabled: bool,
    pub arguments: Vec<(Option<&'a str>, Value<'a>)>,
    pub children: Vec<Self>,
}

/// The whole file, as a group.
pub(crate) fn statements(text: &[u8]) -> Result<Statement<'_>, ParseError> {
    if text.is_empty() {
        return Err(ParseError::new(Place::Whole, "the file is empty"));
    }
    let (mut lexer, mut top) = (Lexer::new(text), Statement { name: "group", line: 1, ..Statement::default() });
    // The statements that wait for children, and whether each has braces or takes just one.
    let mut open: Vec<(Statement<'_>, bool)> = Vec::new();
    loop {
        let mut done = match (lexer.next()?, open.last()) {
            (Token::End, None) => return Ok(top),
            (Token::End, Some((Statement { name, line, .. }, _))) => {
                return Err(error(*line, format!("the file is cut short: {} is never closed", Token::Name(name))));
            }
            (Token::Symbol(b';'), None | Some((_, true))) => continue,
            (Token::Symbol(b'}'), Some((_, true))) => open.pop().expect("one is open").0,
            (first, _) => {
                let statement = call(first, &mut lexer)?;
                if open.len() >= MAX_DEPTH {
                    return Err(error(statement.line, format!("nodes are nested more than {MAX_DEPTH} deep")));
                }
                if !lexer.accept(b';')? {
                    open.push((statement, lexer.accept(b'{')?));
                    continue;
                }
                statement
            }
        };
        while let Some((mut parent, _)) = open.pop_if(|(_, has_braces)| !*has_braces) {
            parent.children.push(done);
            done = parent;
        }
        open.last_mut().map_or(&mut top, |(parent, _)| parent).children.push(done);
    }
}

/// A statement without its children.
fn call<'a>(mut token: Token<'a>, lexer: &mut Lexer<'a>) -> Result<Statement<'a>, ParseError> {
    let mut statement = Statement::default();
    statement.name = loop {
        match token {
            Token::Name(name) => break name,
            Token::Symbol(b'!') => statement.is_root = true,
            Token::Symbol(b'%') => statement.is_background = true,
            Token::Symbol(b'*') => statement.is_disabled = true,
            // A highlight shows only in a preview.
            Token::Symbol(b'#') => {}
            other => return Err(unexpected(lexer, "a node", other)),
        }
        token = lexer.next()?;
    };
    statement.line = lexer.line;
    if !lexer.accept(b'(')? {
        return Err(match lexer.next()? {
            Token::End => unexpected(lexer, "`(`", Token::End),
            _ => error(statement.line, format!("expected `(` after {token}; {EXPORT}")),
        });
    }
    statement.arguments = items(lexer, b')', |lexer| {
        let mut ahead = lexer.clone();
        let name = match ahead.next()? {
            Token::Name(name) if ahead.accept(b'=')? => Some(name),
            _ => None,
        };
        if name.is_some() {
            *lexer = ahead;
        }
        Ok((name, value(lexer, 0)?))
    })?;
    Ok(statement)
}

/// What stands between commas, up to the symbol `close`.
fn items<'a, T>(
    lexer: &mut Lexer<'a>,
    close: u8,
    item: impl Fn(&mut Lexer<'a>) -> Result<T, ParseError>,
) -> Result<Vec<T>, ParseError> {
    let mut items = Vec::new();
    while !lexer.accept(close)? {
        items.push(item(lexer)?);
        match lexer.next()? {
            Token::Symbol(b',') => {}
            Token::Symbol(symbol) if symbol == close => break,
            other => return Err(unexpected(lexer, &format!("`,` or `{}`", char::from(close)), other)),
        }
    }
    Ok(items)
}

fn value<'a>(lexer: &mut Lexer<'a>, depth: usize) -> Result<Value<'a>, ParseError> {
    let sign = if lexer.accept(b'-')? { Some(-1.0) } else { lexer.accept(b'+')?.then_some(1.0) };
    let signed = |number: f64| Value::Number(sign.unwrap_or(1.0) * number);
    Ok(match lexer.next()? {
        Token::Number(number) => signed(number),
        Token::Name("inf") => signed(f64::INFINITY),
        Token::Name("nan") => signed(f64::NAN),
        other if sign.is_some() => return Err(unexpected(lexer, "a number", other)),
        Token::Name("true") => Value::Flag(true),
        Token::Name("false") => Value::Flag(false),
        Token::Name("undef") => Value::Undefined,
        name @ Token::Name(_) => return Err(error(lexer.line, format!("expected a value, found {name}; {EXPORT}"))),
        Token::Text(text) => Value::Text(text),
        Token::Symbol(b'[') if depth < MAX_LIST_DEPTH => Value::List(items(lexer, b']', |it| value(it, depth + 1))?),
        Token::Symbol(b'[') => {
            return Err(error(lexer.line, format!("lists are nested more than {MAX_LIST_DEPTH} deep")));
        }
        other => return Err(unexpected(lexer, "a value", other)),
    })
}

fn unexpected(lexer: &Lexer<'_>, expected: &str, found: Token<'_>) -> ParseError {
    match found {
        Token::End => error(lexer.line, format!("the file is cut short: expected {expected}")),
        _ => error(lexer.line, format!("expected {expected}, found {found}")),
    }
}
