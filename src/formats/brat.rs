//! `brat`: a `.txt` with a sentence a line, and a `.ann` of spans over it, counted in code points.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use rustc_hash::FxHashMap;

use super::json;
use super::reading::Sink;
use super::senses::{escape, unescape};
use super::standoff::{self, Span};
use super::writing::Record;
use crate::corpus::Layer;
use crate::text::Input;

const ATTRIBUTES: [(&str, Layer); 3] = [("POS", Layer::Pos), ("Class", Layer::Sem), ("Sense", Layer::Sense)];

pub fn read(input: &mut Input, path: &Path, sink: &mut Sink<'_>) -> Result<()> {
    let text = Input::open(&path.with_extension("txt"), sink.options.encoding)?.rest()?;
    let length = text.chars().count();
    let (mut ranges, mut spans) = (FxHashMap::default(), Vec::new());
    while let Some(line) = input.next_filled_line()? {
        let span = parse(&line, length, &mut ranges).map_err(|cause| input.fault(cause))?;
        spans.extend(span.map(|span| (input.line, span)));
    }
    spans.sort_by_key(|(_, span)| span.range.start);
    let (mut spans, mut start) = (spans.into_iter().peekable(), 0);
    for line in text.split('\n') {
        let end = start + line.chars().count();
        let inside: Vec<(usize, Span)> =
            std::iter::from_fn(|| spans.next_if(|(_, span)| span.range.start <= end)).collect();
        let first_line = inside.first().map_or(1, |(line, _)| *line);
        if !line.trim().is_empty() || !inside.is_empty() {
            let shifted = inside
                .into_iter()
                .map(|(_, span)| Span { range: span.range.start - start..span.range.end - start, ..span });
            let parsed = standoff::sentence(line.trim_end_matches('\r'), shifted, sink);
            sink.emit(parsed, |cause| anyhow!("{}, line {first_line} or after: {cause:#}", input.name))?;
        }
        start = end + 1;
    }
    Ok(())
}

/// Relations, events and notes have no layer here, and give `None`.
fn parse(line: &str, length: usize, ranges: &mut FxHashMap<String, Range<usize>>) -> Result<Option<Span>> {
    let mut columns = line.split('\t');
    let (id, body) = (columns.next().unwrap_or(""), columns.next().context("expected a tab after the id")?);
    match (id.chars().next(), body.split(' ').collect::<Vec<_>>().as_slice()) {
        (Some('T'), &[kind, start, end]) => {
            let number = |text: &str| {
                text.parse::<usize>().with_context(|| format!("`{}` is not an offset", json::excerpt(text)))
            };
            let range = number(start)?..number(end)?;
            ensure!(
                range.start < range.end && range.end <= length,
                "the span {range:?} is out of range: the text has {length} characters"
            );
            ranges.insert(id.to_owned(), range.clone());
            Ok(match kind {
                "Symbol" => None,
                "Word" => Some(Span { range, layer: Layer::Word, label: String::new() }),
                _ => Some(Span { range, layer: Layer::Sem, label: kind.to_owned() }),
            })
        }
        (Some('T'), _) => Err(anyhow!("expected a type and one unbroken span")),
        (Some('A' | 'M'), &[name, target, value]) => {
            let Some(&(_, layer)) = ATTRIBUTES.iter().find(|attribute| attribute.0 == name) else { return Ok(None) };
            let range =
                ranges.get(target).with_context(|| format!("{} is not defined above", json::excerpt(target)))?.clone();
            Ok(Some(Span { range, layer, label: unescape(value) }))
        }
        _ => Ok(None),
    }
}

/// Ids are made from offsets, so that each sentence can be written without knowing the others.
pub fn write(record: &Record<'_>, out: &mut String) {
    let mut last_id = 0;
    for Span { range, layer, label } in standoff::spans(record) {
        let (start, end) = (record.place.chars_before + range.start, record.place.chars_before + range.end);
        let (id, kind) = if layer == Layer::Sense { (start * 2 + 2, "Symbol") } else { (start * 2 + 1, "Word") };
        if std::mem::replace(&mut last_id, id) != id {
            _ = writeln!(out, "T{id}\t{kind} {start} {end}\t{}", record.text.slice(range));
        }
        if let Some((name, _)) = ATTRIBUTES.iter().find(|attribute| attribute.1 == layer) {
            _ = writeln!(out, "A{}\t{name} T{id} {}", start * 3 + layer as usize, escape(&label));
        }
    }
}
