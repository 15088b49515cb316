//! `jsonl`: Zhupi's own record, one a line.

use std::fmt::Write;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::json::{self, Object, push_number, push_string};
use super::reading::Sink;
use super::writing::Record;
use crate::corpus::{Decision, Extra, Layer, Ranking, Sentence, SetId, Status, Symbol, TagSet, Token};

pub fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut record = json::parse_line(line)?;
    let mut sentence = Sentence::new(json::take_string(&mut record, "text")?.context("the record has no `text`")?);
    let chars: Vec<char> = sentence.text.chars().collect();
    for (number, token) in (1..).zip(json::take_list(&mut record, "tokens")?) {
        sentence.tokens.push(parse_token(token, &chars, sink).with_context(|| format!("token {number}"))?);
    }
    for (number, symbol) in (1..).zip(json::take_list(&mut record, "symbols")?) {
        sentence.symbols.push(parse_symbol(symbol, &chars, sink).with_context(|| format!("symbol {number}"))?);
    }
    if record.get("flag").is_some_and(Value::is_string) {
        sentence.note = json::take_string(&mut record, "flag")?;
    }
    Ok(Sentence { extra: json::pack(record), ..sentence })
}

/// What a key says of one layer: its one string, or that layer's entry.
fn of_layer(value: &Option<Value>, layer: Layer) -> Option<&Value> {
    value
        .as_ref()
        .and_then(|value| if value.is_object() { value.get(layer.name()) } else { Some(value) })
        .filter(|v| !v.is_null())
}

fn status(value: &Option<Value>, layer: Layer) -> Result<Option<Status>> {
    match of_layer(value, layer) {
        None => Ok(None),
        Some(Value::String(name)) => Status::parse(name).map(Some),
        Some(_) => bail!("`status` must be suggested, accepted or corrected"),
    }
}

/// Takes the keys that are written for readers or worked out afresh, and returns the status and annotator.
fn take_marks(object: &mut Object) -> [Option<Value>; 2] {
    ["form", "symbol", "confidence", "candidates"].into_iter().for_each(|key| _ = json::take(object, key));
    ["status", "annotator"].map(|key| json::take(object, key))
}

fn parse_token(value: Value, chars: &[char], sink: &mut Sink<'_>) -> Result<Token> {
    let mut object = json::object(value)?;
    let [start, end] = ["start", "end"].map(|key| json::offset(json::take(&mut object, key).as_ref(), key));
    let span = start?..end?;
    object.get("form").and_then(Value::as_str).into_iter().for_each(|form| sink.check_form(form, chars, span.clone()));
    let [statuses, annotators] = take_marks(&mut object);
    let annotator = |layer| of_layer(&annotators, layer).and_then(Value::as_str).unwrap_or("");
    let mut token = Token::new(span, sink.word(status(&statuses, Layer::Word)?));
    sink.credit(&mut token.word, annotator(Layer::Word))?;
    for (layer, set) in [(Layer::Pos, SetId::Pos), (Layer::Sem, SetId::Classes)] {
        let label = json::take_string(&mut object, layer.name())?.unwrap_or_default();
        *token.slot(layer) = sink.decision(set, &label, status(&statuses, layer)?)?;
        token.slot(layer).iter_mut().try_for_each(|decision| sink.credit(decision, annotator(layer)))?;
    }
    Ok(Token { extra: json::pack(object), ..token })
}

fn parse_symbol(value: Value, chars: &[char], sink: &mut Sink<'_>) -> Result<Symbol> {
    let mut object = json::object(value)?;
    let at = json::offset(json::take(&mut object, "at").as_ref(), "at")?;
    let [statuses, annotator] = take_marks(&mut object);
    let sense = json::take_string(&mut object, "sense")?.unwrap_or_default();
    let mut symbol = sink.symbol(chars, at, &sense, status(&statuses, Layer::Sense)?)?;
    let annotator = annotator.as_ref().and_then(Value::as_str).unwrap_or("");
    symbol.sense.iter_mut().try_for_each(|decision| sink.credit(decision, annotator))?;
    Ok(Symbol { extra: json::pack(object), ..symbol })
}

/// Written by hand, since building a JSON tree for each token would take longer than tagging it.
pub fn write(record: &Record<'_>, out: &mut String) {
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
            _ = write!(out, ",\"confidence\":{},\"candidates\":", decision.confidence().unwrap_or(1.0));
            out.push_str(&ranked(rankings.senses.get(index), record.schema.set(SetId::Senses(symbol.kind))));
        }
        close(out, &symbol.extra);
    }
    out.push(']');
    field(out, "flag", sentence.note.as_deref());
    close(out, &sentence.extra);
    out.push('\n');
}

fn write_token(record: &Record<'_>, index: usize, token: &Token, out: &mut String) {
    push_number(out, token.start);
    out.push_str(",\"end\":");
    push_number(out, token.end);
    field(out, "form", Some(record.form(token)));
    field(out, "pos", record.label(token, Layer::Pos));
    field(out, "sem", record.label(token, Layer::Sem));
    let mut by_layer = |key: &str, value: &dyn Fn(Layer, &Decision) -> Option<String>| {
        let entry = |layer: Layer| Some(format!("\"{}\":{}", layer.name(), value(layer, token.decision(layer)?)?));
        let entries: Vec<String> = Layer::OF_TOKENS.into_iter().filter_map(entry).collect();
        if !entries.is_empty() {
            _ = write!(out, ",\"{key}\":{{{}}}", entries.join(","));
        }
    };
    if record.statuses {
        by_layer("status", &|_, decision| Some(quoted(decision.status.name())));
        by_layer("annotator", &|_, decision| record.annotator(decision).map(quoted));
    }
    if let Some(rankings) = record.rankings {
        by_layer("confidence", &|_, decision| Some(decision.confidence().unwrap_or(1.0).to_string()));
        by_layer("candidates", &|layer, _| match layer {
            Layer::Pos => Some(ranked(rankings.pos.get(index), &record.schema.pos)),
            Layer::Sem => Some(ranked(rankings.sem.get(index), &record.schema.classes)),
            _ => None,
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

fn ranked(ranking: Option<&Ranking>, set: &TagSet) -> String {
    let pair = |&(tag, share): &(_, f32)| format!("[{},{}]", quoted(set.code(tag)), (share * 1e4).round() / 1e4);
    format!("[{}]", ranking.into_iter().flatten().map(pair).collect::<Vec<_>>().join(","))
}
