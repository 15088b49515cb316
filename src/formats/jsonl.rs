//! `jsonl`: Zhupi's own record, one a line.

use std::fmt::Write;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::json::{self, Object, push_number, push_string};
use super::json_spans::{self, SPANS, SPANS_ASIDE};
use super::record::{COLUMN_LAYERS, Record};
use super::sink::Sink;
use super::spec::{Spec, Start};
use crate::corpus::{
    Decision, Extra, Layer, Rankings, Sentence, SetId, Shape, Status, Symbol, TagSet, Token,
};

const READING: &str = "zhupi_reading";
const WORD_NOTES: &str = "zhupi_notes";
const TAGS: &str = "tags";
/// Used where the token came with a `tags` key of another shape, which is kept.
const TAGS_ASIDE: &str = "zhupi_tags";

pub const SPEC: Spec = Spec {
    name: "jsonl",
    extension: "jsonl",
    detect: is_json_lines,
    read: |input, sink| sink.each_line(input, parse),
    write,
    ..Spec::USUAL
};

pub fn is_json_lines(start: &Start<'_>) -> bool {
    let first = start.first_line().strip_prefix('{');
    first.is_some_and(|rest| rest.trim_start().starts_with('"')) || start.has_extension(".jsonl")
}

fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut record = json::parse_line(line)?;
    let mut sentence =
        Sentence::new(json::take_string(&mut record, "text")?.context("the record has no `text`")?);

    // Prodigy keeps the labels of a task that its annotator turned down.
    let unmarked = sink.options.unmarked;
    if record.get("answer").is_some_and(|answer| answer == "reject" || answer == "ignore")
        && record.contains_key("_task_hash")
    {
        sink.warn("the labels of rejected and ignored tasks are read as suggestions".to_owned());
        sink.options.unmarked = Status::Suggested;
    }

    let decided = take_decisions(&mut record, &mut sentence, sink);
    sink.options.unmarked = unmarked;
    decided?;
    sentence.reading = json::take_string(&mut record, READING)?;
    for note in json::take_list(&mut record, WORD_NOTES)? {
        let at = json::offset(note.get("at"), "at")?;
        anyhow::ensure!(at < sentence.text.chars().count(), "the note at {at} is out of range");
        sentence
            .word_notes
            .push((at, note["note"].as_str().context("a note needs its `note`")?.to_owned()));
    }
    sentence.word_notes.sort();
    if record.get("flag").is_some_and(Value::is_string) {
        sentence.note = json::take_string(&mut record, "flag")?;
    }
    Ok(Sentence { extra: json::pack(record), ..sentence })
}

fn take_decisions(record: &mut Object, sentence: &mut Sentence, sink: &mut Sink<'_>) -> Result<()> {
    let chars: Vec<char> = sentence.text.chars().collect();
    for (number, token) in (1..).zip(json::take_list(record, "tokens")?) {
        sentence
            .tokens
            .push(parse_token(token, &chars, sink).with_context(|| format!("token {number}"))?);
    }
    for (number, symbol) in (1..).zip(json::take_list(record, "symbols")?) {
        sentence
            .symbols
            .push(parse_symbol(symbol, &chars, sink).with_context(|| format!("symbol {number}"))?);
    }
    json_spans::take(record, sentence, sink)
}

/// What a key says of one layer: its one string, or that layer's entry.
fn of_layer<'a>(value: &'a Option<Value>, layer: &str) -> Option<&'a Value> {
    let value = value.as_ref()?;
    if value.is_object() { value.get(layer) } else { Some(value) }.filter(|entry| !entry.is_null())
}

fn status(value: &Option<Value>, layer: &str) -> Result<Option<Status>> {
    match of_layer(value, layer) {
        None => Ok(None),
        Some(Value::String(name)) => Status::parse(name).map(Some),
        Some(_) => bail!("`status` must be suggested, accepted or corrected"),
    }
}

/// Takes the keys that are written for readers or worked out afresh, and returns the status and annotator.
fn take_marks(object: &mut Object) -> [Option<Value>; 2] {
    for key in ["form", "symbol", "confidence", "candidates"] {
        _ = json::take(object, key);
    }
    ["status", "annotator"].map(|key| json::take(object, key))
}

fn parse_token(value: Value, chars: &[char], sink: &mut Sink<'_>) -> Result<Token> {
    let mut object = json::object(value)?;
    let [start, end] =
        ["start", "end"].map(|key| json::offset(json::take(&mut object, key).as_ref(), key));
    let span = start?..end?;
    if let Some(form) = object.get("form").and_then(Value::as_str) {
        sink.check_form(form, chars, span.clone());
    }
    let [statuses, annotators] = take_marks(&mut object);
    let annotator =
        |layer: &str| of_layer(&annotators, layer).and_then(Value::as_str).unwrap_or("");

    let mut token = Token::new(span, sink.word(status(&statuses, "word")?));
    sink.credit(&mut token.word, annotator("word"))?;
    for (layer, name) in [(Layer::POS, "pos"), (Layer::SEM, "sem")] {
        let label = json::take_string(&mut object, name)?.unwrap_or_default();
        sink.tag(&mut token, layer, &label, status(&statuses, name)?, annotator(name))?;
    }

    for (name, label) in take_tags(&mut object) {
        let layer = sink.schema.find_or_add_layer(&name, Shape::Tag)?;
        sink.tag(
            &mut token,
            layer,
            label.as_str().unwrap_or(""),
            status(&statuses, &name)?,
            annotator(&name),
        )?;
    }
    token.extra = json::pack(object);
    Ok(token)
}

/// The token's tags on added layers. A key of another shape stays where it is.
fn take_tags(object: &mut Object) -> Object {
    let is_tags = |value: &Value| {
        value
            .as_object()
            .is_some_and(|tags| !tags.is_empty() && tags.values().all(Value::is_string))
    };
    let key = [TAGS_ASIDE, TAGS].into_iter().find(|key| object.get(*key).is_some_and(is_tags));
    match key.and_then(|key| json::take(object, key)) {
        Some(Value::Object(tags)) => tags,
        _ => Object::new(),
    }
}

fn parse_symbol(value: Value, chars: &[char], sink: &mut Sink<'_>) -> Result<Symbol> {
    let mut object = json::object(value)?;
    let at = json::offset(json::take(&mut object, "at").as_ref(), "at")?;
    let [statuses, annotator] = take_marks(&mut object);
    let sense = json::take_string(&mut object, "sense")?.unwrap_or_default();
    let mut symbol = sink.symbol(chars, at, &sense, status(&statuses, "sense")?)?;
    let annotator = annotator.as_ref().and_then(Value::as_str).unwrap_or("");
    symbol.sense.iter_mut().try_for_each(|decision| sink.credit(decision, annotator))?;
    Ok(Symbol { extra: json::pack(object), ..symbol })
}

/// Written by hand, since building a JSON tree for each token would take longer than tagging it.
fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let sentence = record.sentence;
    out.push_str("{\"text\":");
    push_string(out, &sentence.text);
    out.push_str(",\"tokens\":[");
    for (index, token) in sentence.tokens.iter().enumerate() {
        out.push_str(if index == 0 { "{\"start\":" } else { ",{\"start\":" });
        write_token(record, index, token, out);
    }
    out.push_str("],\"symbols\":[");
    for (count, (symbol, decision, sense)) in record.senses(0..record.text.end()).enumerate() {
        out.push_str(if count == 0 { "{\"at\":" } else { ",{\"at\":" });
        push_number(out, symbol.at);
        field(out, "symbol", Some(record.text.slice(symbol.at..symbol.at + 1)));
        field(out, "sense", Some(sense));
        field(out, "status", record.statuses.then(|| decision.status.name()));
        field(out, "annotator", record.annotator(decision));
        if let (Some(rankings), Some(index)) = (record.rankings, sentence.symbol_index(symbol.at)) {
            _ = write!(
                out,
                ",\"confidence\":{},\"candidates\":",
                decision.confidence().unwrap_or(1.0)
            );
            out.push_str(&ranked(
                rankings,
                Layer::SENSE,
                index,
                record.schema.set(SetId::Senses(symbol.kind)),
            ));
        }
        close(out, &symbol.extra);
    }
    out.push(']');
    let extra = write_spans(record, out);
    field(out, "flag", sentence.note.as_deref());
    field(out, READING, sentence.reading.as_deref());
    if !sentence.word_notes.is_empty() {
        let notes: Value = sentence
            .word_notes
            .iter()
            .map(|(at, note)| serde_json::json!({"at": at, "note": note}))
            .collect();
        _ = write!(out, ",\"{WORD_NOTES}\":{notes}");
    }
    close(out, &extra);
    out.push('\n');
    Ok(())
}

/// Returns the unknown keys that are still to be written.
fn write_spans(record: &Record<'_>, out: &mut String) -> Extra {
    if record.added_of(Shape::Span).next().is_none() {
        return record.sentence.extra.clone();
    }
    let mut unknown = json::unpack(&record.sentence.extra);
    unknown.retain(|key, value| key != SPANS || *value != Value::Array(Vec::new()));
    for (key, value) in
        json_spans::keys(record, if unknown.contains_key(SPANS) { SPANS_ASIDE } else { SPANS })
    {
        unknown.shift_remove(&key);
        _ = write!(out, ",\"{key}\":{value}");
    }
    json::pack(unknown)
}

fn write_token(record: &Record<'_>, index: usize, token: &Token, out: &mut String) {
    push_number(out, token.start);
    out.push_str(",\"end\":");
    push_number(out, token.end);
    field(out, "form", Some(record.form(token)));
    field(out, "pos", record.label(token, Layer::POS));
    field(out, "sem", record.label(token, Layer::SEM));
    let mut by_layer = |key: &str, value: &dyn Fn(Layer, &Decision) -> Option<String>| {
        let entry = |(layer, decision)| {
            Some(format!("{}:{}", quoted(record.layer_name(layer)), value(layer, decision)?))
        };
        let entries: Vec<String> = token.decisions().filter_map(entry).collect();
        if !entries.is_empty() {
            _ = write!(out, ",\"{key}\":{{{}}}", entries.join(","));
        }
    };

    if !record.added.is_empty() {
        let key = if json::unpack(&token.extra).contains_key(TAGS) { TAGS_ASIDE } else { TAGS };
        by_layer(key, &|layer, _| {
            record.label(token, layer).filter(|_| !COLUMN_LAYERS.contains(&layer)).map(quoted)
        });
    }
    if record.statuses {
        by_layer("status", &|_, decision| Some(quoted(decision.status.name())));
        by_layer("annotator", &|_, decision| record.annotator(decision).map(quoted));
    }

    if let Some(rankings) = record.rankings {
        by_layer("confidence", &|_, decision| {
            Some(decision.confidence().unwrap_or(1.0).to_string())
        });
        by_layer("candidates", &|layer, _| {
            (layer.shape == Shape::Tag)
                .then(|| ranked(rankings, layer, index, record.schema.set(SetId::Of(layer))))
        });
    }
    close(out, &token.extra);
}

fn quoted(text: &str) -> String {
    let mut out = String::new();
    push_string(&mut out, text);
    out
}

fn field(out: &mut String, key: &str, value: Option<&str>) {
    if let Some(value) = value {
        out.extend([",\"", key, "\":"]);
        push_string(out, value);
    }
}

/// Ends an object, with the unknown keys that it came with.
fn close(out: &mut String, extra: &Extra) {
    match extra.as_deref().and_then(|object| object.strip_prefix('{')) {
        Some(rest) => out.extend([",", rest]),
        None => out.push('}'),
    }
}

fn ranked(rankings: &Rankings, layer: Layer, index: usize, set: &TagSet) -> String {
    let ranking = rankings.get(&layer).and_then(|rankings| rankings.get(index));
    let pair = |&(tag, share): &(_, f32)| {
        format!("[{},{}]", quoted(set.code(tag)), (share * 1e4).round() / 1e4)
    };
    format!("[{}]", ranking.into_iter().flatten().map(pair).collect::<Vec<_>>().join(","))
}
