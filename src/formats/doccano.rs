//! `doccano`: JSON Lines with `[start, end, label]` spans, counted in UTF-16 units.

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::reading::Sink;
use super::standoff::{self, Span};
use super::writing::Record;
use crate::corpus::Sentence;
use crate::text::{Offsets, Utf16};

pub fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut record = super::json::parse_line(line)?;
    let text = super::json::take_string(&mut record, "text")?.context("the record has no `text`")?;
    let offsets = Offsets::new(&text);
    let mut spans = Vec::new();
    for key in ["label", "labels", "entities"] {
        for item in super::json::take_list(&mut record, key)? {
            let part = |index: usize, name: &str| item.get(index).or(item.get(name));
            let place = |index, name| {
                let units = super::json::offset(part(index, name), name)?;
                offsets
                    .at_utf16(Utf16(units))
                    .with_context(|| format!("offset {units} is out of range or inside a character"))
            };
            let label = part(2, "label").and_then(Value::as_str).context("a span needs a label")?;
            spans.push(Span::from_prefixed(place(0, "start_offset")?..place(1, "end_offset")?, label));
        }
    }
    Ok(Sentence { extra: super::json::pack(record), ..standoff::sentence(&text, spans, sink)? })
}

pub fn write(record: &Record<'_>, out: &mut String) {
    let triple = |span: &Span| {
        json!([record.text.to_utf16(span.range.start).0, record.text.to_utf16(span.range.end).0, span.prefixed()])
    };
    let labels: Vec<Value> = standoff::spans(record).iter().map(triple).collect();
    *out += &format!("{}\n", json!({"text": record.sentence.text, "label": labels}));
}
