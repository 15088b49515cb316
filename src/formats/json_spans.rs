//! A sentence's spans as JSON, which `jsonl` has among its keys, and `conllu` and `csv` as one object.

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::json::{self, Object};
use super::record::Record;
use super::sink::Sink;
use crate::corpus::{DEFAULT_SPAN_LAYER, Sentence, Shape, Span, Status};

pub const SPANS: &str = "spans";
/// Used where the record came with a `spans` key of another shape, which is kept.
pub const SPANS_ASIDE: &str = "zhupi_spans";
const COMPLETE: &str = "spans_complete";

fn is_span_list(value: &Value) -> bool {
    let is_span = |item: &Value| {
        item["start"].is_number() && item["end"].is_number() && item["label"].is_string()
    };
    value.as_array().is_some_and(|items| items.iter().all(is_span))
}

/// Moves the record's spans into the sentence. A key of another shape stays where it is.
pub fn take(record: &mut Object, sentence: &mut Sentence, sink: &mut Sink<'_>) -> Result<()> {
    let Some(key) =
        [SPANS_ASIDE, SPANS].into_iter().find(|key| record.get(*key).is_some_and(is_span_list))
    else {
        return Ok(());
    };
    let says_nothing = record[key] == json!([]) && !record.contains_key(COMPLETE);
    if says_nothing && sink.schema.layers_of(Shape::Span).is_empty() {
        return Ok(());
    }
    for (number, span) in (1..).zip(json::take_list(record, key)?) {
        sentence.spans.push(parse_span(span, sink).with_context(|| format!("span {number}"))?);
    }

    if !record.contains_key(COMPLETE) {
        sink.close_spans(sentence);
    }
    for name in json::take_list(record, COMPLETE)? {
        let name =
            name.as_str().with_context(|| format!("`{COMPLETE}` must list the names of layers"))?;
        sentence.mark_complete(sink.schema.find_or_add_layer(name, Shape::Span)?);
    }
    Ok(())
}

/// The same from the text of one object. Returns whether it was such an object.
pub fn parse(text: &str, sentence: &mut Sentence, sink: &mut Sink<'_>) -> Result<bool> {
    match json::parse_line(text) {
        Ok(mut object) if object.get(SPANS).is_some_and(is_span_list) => {
            take(&mut object, sentence, sink).map(|()| true)
        }
        _ => Ok(false),
    }
}

fn parse_span(value: Value, sink: &mut Sink<'_>) -> Result<Span> {
    let mut object = json::object(value)?;
    let [start, end] =
        ["start", "end"].map(|key| json::offset(json::take(&mut object, key).as_ref(), key));
    let [label, layer, status, annotator] =
        ["label", "layer", "status", "annotator"].map(|key| json::take_string(&mut object, key));
    json::take(&mut object, "confidence");

    let layer = layer?.map(|name| sink.schema.find_or_add_layer(&name, Shape::Span)).transpose()?;
    let status = status?.map(|name| Status::parse(&name)).transpose()?;
    let mut span = sink.span(start?..end?, layer, &label?.unwrap_or_default(), status)?;
    sink.credit(&mut span.label, &annotator?.unwrap_or_default())?;
    Ok(Span { extra: json::pack(object), ..span })
}

/// Empty where the project has no span layer.
pub fn keys(record: &Record<'_>, spans_key: &str) -> Object {
    let mut keys = Object::new();
    if record.added_of(Shape::Span).next().is_none() {
        return keys;
    }
    keys.insert(
        spans_key.to_owned(),
        record.spans().map(|(span, label)| describe(record, span, label)).collect(),
    );
    if record.statuses {
        let names = record.sentence.complete.iter().map(|&layer| record.layer_name(layer));
        keys.insert(COMPLETE.to_owned(), names.collect());
    }
    keys
}

/// The text of one object, or `None` where there is nothing to say.
pub fn object(record: &Record<'_>) -> Option<String> {
    let keys = keys(record, SPANS);
    let has_any = keys.values().any(|list| *list != json!([]));
    has_any.then(|| Value::Object(keys).to_string())
}

fn describe(record: &Record<'_>, span: &Span, label: &str) -> Value {
    let layer = Some(record.layer_name(span.layer)).filter(|name| *name != DEFAULT_SPAN_LAYER);
    let confidence = record
        .rankings
        .map(|_| span.label.confidence.map_or(1.0, |scaled| f64::from(scaled) / 1e4));
    let own = [
        ("start", json!(span.start)),
        ("end", json!(span.end)),
        ("label", json!(label)),
        ("layer", json!(layer)),
        ("status", json!(record.statuses.then(|| span.label.status.name()))),
        ("annotator", json!(record.annotator(&span.label))),
        ("confidence", json!(confidence)),
    ];
    let own = own
        .into_iter()
        .filter(|(_, value)| !value.is_null())
        .map(|(key, value)| (key.to_owned(), value));
    Value::Object(own.chain(json::unpack(&span.extra)).collect())
}
