//! Small JSON helpers that several formats share.

use std::fmt::Write;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Map, Value};

use crate::corpus::Extra;

pub type Object = Map<String, Value>;

pub fn pack(object: Object) -> Extra {
    (!object.is_empty()).then(|| Value::Object(object).to_string().into())
}

pub fn pack_one(key: &str, value: Value) -> Extra {
    pack(Object::from_iter([(key.to_owned(), value)]))
}

/// A table's cells that are only kept.
pub fn pack_columns(cells: Object) -> Extra {
    if cells.is_empty() { None } else { pack_one("columns", Value::Object(cells)) }
}

pub fn unpack(extra: &Extra) -> Object {
    extra.as_deref().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}

/// Parses one line. serde's own message would call every line "line 1".
pub fn parse_line(line: &str) -> Result<Object> {
    object(serde_json::from_str(line).map_err(|error| {
        let message = error.to_string();
        anyhow!(
            "invalid JSON at column {}: {}",
            error.column(),
            message.split(" at line").next().unwrap_or_default()
        )
    })?)
}

pub fn object(value: Value) -> Result<Object> {
    match value {
        Value::Object(object) => Ok(object),
        other => bail!("expected a JSON object, not `{}`", excerpt(&other.to_string())),
    }
}

/// Removes a key, taking `null` as absent.
pub fn take(object: &mut Object, key: &str) -> Option<Value> {
    object.shift_remove(key).filter(|value| !value.is_null())
}

pub fn take_string(object: &mut Object, key: &str) -> Result<Option<String>> {
    match take(object, key) {
        None => Ok(None),
        Some(Value::String(text)) => Ok(Some(text)),
        Some(_) => bail!("`{key}` must be a string"),
    }
}

pub fn take_list(object: &mut Object, key: &str) -> Result<Vec<Value>> {
    match take(object, key) {
        None => Ok(Vec::new()),
        Some(Value::Array(items)) => Ok(items),
        Some(_) => bail!("`{key}` must be a list"),
    }
}

/// A table library may have written the offset as `3.0`.
pub fn offset(value: Option<&Value>, key: &str) -> Result<usize> {
    let number =
        value.and_then(Value::as_f64).filter(|number| *number >= 0.0 && number.fract() == 0.0);
    number
        .map(|number| number as usize)
        .with_context(|| format!("`{key}` must be a whole number, 0 or more"))
}

pub fn push_string(out: &mut String, text: &str) {
    // Line separators are escaped too, because many tools split JSON Lines on them.
    let needs_escape =
        |c: char| c < ' ' || matches!(c, '"' | '\\' | '\u{85}' | '\u{2028}' | '\u{2029}');
    out.push('"');
    for c in text.chars() {
        match c {
            _ if !needs_escape(c) => out.push(c),
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ => _ = write!(out, "\\u{:04x}", c as u32),
        }
    }
    out.push('"');
}

pub fn push_number(out: &mut String, number: usize) {
    if number >= 10 {
        push_number(out, number / 10);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}

/// The start of a piece of bad input, for an error message.
pub fn excerpt(text: &str) -> String {
    let mut start: String = text.chars().take(30).flat_map(char::escape_debug).collect();
    start.extend(text.chars().nth(30).map(|_| '…'));
    start
}
