//! The senses of a row's symbols in one cell, as `conllu` and `csv` have them: `offset:sense[:status[:annotator]]`, comma-separated.

use std::ops::Range;

use anyhow::{Context, Result};

use super::json;
use super::reading::Sink;
use super::writing::Record;
use crate::corpus::{Sentence, Status};

/// Percent-encodes what would end a field, since a label may hold anything.
pub fn escape(label: &str) -> String {
    let encoded = |c: char| c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect();
    label
        .chars()
        .map(|c| if "%|,:=".contains(c) || c.is_whitespace() || c.is_control() { encoded(c) } else { c.to_string() })
        .collect()
}

pub fn unescape(field: &str) -> String {
    let mut parts = field.split('%');
    let mut bytes = parts.next().unwrap_or("").as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn write(record: &Record<'_>, span: Range<usize>) -> String {
    let start = span.start;
    let items = record.senses(span).map(|(symbol, decision, sense)| {
        let marks = record.statuses.then(|| decision.status.name()).into_iter().chain(record.annotator(decision));
        let fields: Vec<String> =
            [(symbol.at - start).to_string()].into_iter().chain([sense].into_iter().chain(marks).map(escape)).collect();
        fields.join(":")
    });
    items.collect::<Vec<_>>().join(",")
}

/// Adds the cell's symbols to the sentence. Their offsets count from `start`.
pub fn parse(cell: &str, start: usize, chars: &[char], sink: &mut Sink<'_>, sentence: &mut Sentence) -> Result<()> {
    for item in cell.split(',').filter(|item| !item.is_empty()) {
        let fields: Vec<String> = item.split(':').map(unescape).collect();
        let offset = fields[0].parse::<u32>().ok().filter(|_| fields.len() >= 2);
        let offset = offset.with_context(|| format!("`{}` is not offset:sense", json::excerpt(item)))?;
        let status = fields.get(2).map(|name| Status::parse(name)).transpose()?;
        let mut symbol = sink.symbol(chars, start.saturating_add(offset as usize), &fields[1], status)?;
        symbol
            .sense
            .iter_mut()
            .try_for_each(|decision| sink.credit(decision, fields.get(3).map_or("", String::as_str)))?;
        sentence.symbols.push(symbol);
    }
    Ok(())
}
