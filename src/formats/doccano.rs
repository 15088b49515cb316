//! `doccano`: JSON Lines with `[start, end, label]` spans, counted in UTF-16 units.

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::record::Record;
use super::sink::Sink;
use super::spec::{Spec, Start};
use super::standoff::{self, Mark};
use crate::corpus::{DEFAULT_SPAN_LAYER, Schema, Sentence, Shape};
use crate::text::{Offsets, Utf16};

pub const SPEC: Spec = Spec {
    name: "doccano",
    extension: "jsonl",
    detect,
    read: |input, sink| sink.each_line(input, parse),
    write,
    leaves_out: Some("review status"),
    ..Spec::USUAL
};

const KEYS: [&str; 3] = ["label", "labels", "entities"];

fn detect(start: &Start<'_>) -> bool {
    let is_doccano = |line: &&str| {
        let record: Value = serde_json::from_str(line).unwrap_or_default();
        let has_spans = |key| {
            record[key]
                .get(0)
                .is_some_and(|span| span.is_array() || span.get("start_offset").is_some())
        };
        record.get("tokens").is_none() && KEYS.into_iter().any(has_spans)
    };
    super::jsonl::is_json_lines(start) && start.lines.iter().any(is_doccano)
}

/// From a label such as `pos:n`, `word` or `tag:mood:glad`. Any other label is the user's own.
fn mark(range: std::ops::Range<usize>, written: &str, schema: &mut Schema) -> Result<Mark> {
    let (field, label) = match written.splitn(3, ':').collect::<Vec<_>>()[..] {
        [shape @ ("tag" | "span"), name, label] => {
            (&written[..shape.len() + 1 + name.len()], label)
        }
        _ => written.split_once(':').unwrap_or((written, "")),
    };
    let layer = standoff::field_layer(schema, field)?
        .filter(|layer| label.is_empty() == (layer.shape == Shape::Cuts));
    Ok(Mark { range, layer, label: if layer.is_some() { label } else { written }.to_owned() })
}

fn prefixed(record: &Record<'_>, mark: &Mark) -> String {
    let Some(layer) = mark.layer else { return mark.label.clone() };
    let field = standoff::field_name(record.schema, layer);
    // Beside another span layer, a bare label would not say which it is on.
    let is_plain = !mark.label.contains(':')
        && mark.label != "word"
        && record.added_of(Shape::Span).count() == 1;
    match layer.shape {
        Shape::Cuts => field,
        Shape::Span if is_plain && record.layer_name(layer) == DEFAULT_SPAN_LAYER => {
            mark.label.clone()
        }
        _ => format!("{field}:{}", mark.label),
    }
}

fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut record = super::json::parse_line(line)?;
    let text =
        super::json::take_string(&mut record, "text")?.context("the record has no `text`")?;
    let offsets = Offsets::new(&text);
    let mut spans = Vec::new();
    for key in KEYS {
        for item in super::json::take_list(&mut record, key)? {
            let part = |index: usize, name: &str| item.get(index).or(item.get(name));
            let place = |index, name| {
                let units = super::json::offset(part(index, name), name)?;
                offsets.at_utf16(Utf16(units)).with_context(|| {
                    format!("offset {units} is out of range or inside a character")
                })
            };
            let label = part(2, "label").and_then(Value::as_str).context("a span needs a label")?;
            spans.push(mark(
                place(0, "start_offset")?..place(1, "end_offset")?,
                label,
                sink.schema,
            )?);
        }
    }
    Ok(Sentence { extra: super::json::pack(record), ..standoff::sentence(&text, spans, sink)? })
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let units = |at: usize| record.text.to_utf16(at).0;
    let triple = |mark: &Mark| {
        json!([units(mark.range.start), units(mark.range.end), prefixed(record, mark)])
    };
    let labels: Vec<Value> = standoff::marks(record).iter().map(triple).collect();
    *out += &format!("{}\n", json!({"text": record.sentence.text, "label": labels}));
    Ok(())
}
