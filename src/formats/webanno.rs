//! `webanno`: WebAnno TSV 3 for INCEpTION, counted in UTF-16 units over the whole document.

use std::fmt::Write;

use anyhow::{Context, Result, anyhow, ensure};

use super::json;
use super::reading::Sink;
use super::standoff::{self, Span};
use super::writing::Record;
use crate::corpus::{Layer, Sentence};
use crate::text::{Input, Offsets, Utf16};

pub const HEADER: &str = "#FORMAT=WebAnno TSV 3.3\n\
    #T_SP=de.tudarmstadt.ukp.dkpro.core.api.lexmorph.type.pos.POS|PosValue\n\
    #T_SP=webanno.custom.SemanticClass|value\n\
    #T_SP=webanno.custom.SymbolSense|value\n\n";

const ESCAPES: [(&str, &str); 11] = [
    ("\\", "\\\\"),
    ("[", "\\["),
    ("]", "\\]"),
    ("|", "\\|"),
    ("_", "\\_"),
    ("->", "\\->"),
    (";", "\\;"),
    ("\t", "\\t"),
    ("\n", "\\n"),
    ("\r", "\\r"),
    ("*", "\\*"),
];

fn escape(text: &str) -> String {
    ESCAPES.iter().fold(text.to_owned(), |text, (plain, escaped)| text.replace(plain, escaped))
}

/// With `is_cell`, stops where a stacked annotation or its `[id]` begins.
fn unescape(text: &str, is_cell: bool) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(c) = rest.chars().next().filter(|c| !is_cell || !matches!(c, '[' | '|')) {
        let (piece, written) = ESCAPES
            .into_iter()
            .find(|(_, escaped)| rest.starts_with(escaped))
            .unwrap_or((&rest[..c.len_utf8()], &rest[..c.len_utf8()]));
        plain.push_str(piece);
        rest = &rest[written.len()..];
    }
    plain
}

/// The layer that each of a declared type's columns holds, where Zhupi has one for it.
fn declared(declaration: &str) -> Vec<Option<Layer>> {
    let (name, features) = declaration.split_once('|').unwrap_or((declaration, ""));
    let layer = |feature: &str| match (name.rsplit('.').next(), feature) {
        (Some("POS"), "PosValue") => Some(Layer::Pos),
        (Some("SemanticClass"), "value") => Some(Layer::Sem),
        (Some("SymbolSense"), "value") => Some(Layer::Sense),
        _ => None,
    };
    features.split('|').map(layer).collect()
}

pub fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let (mut layers, mut text, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let line = input.next_line()?;
        let content = line.as_deref().unwrap_or("");
        if let Some(declaration) = content.strip_prefix("#T_").and_then(|rest| rest.split_once('=')) {
            layers.extend(declared(declaration.1));
        } else if let Some(part) = content.strip_prefix("#Text=") {
            text.push(unescape(part, false));
        } else if !content.trim().is_empty() {
            rows.extend((!content.starts_with('#')).then(|| (input.line, content.to_owned())));
        } else if let Some(mut at_fault) = rows.first().map(|row| row.0) {
            let parsed =
                parse(&std::mem::take(&mut text).join("\n"), &std::mem::take(&mut rows), &layers, &mut at_fault, sink);
            sink.emit(parsed, |cause| anyhow!("{}, line {at_fault}: {cause:#}", input.name))?;
        }
        if line.is_none() {
            return Ok(());
        }
    }
}

fn parse(
    text: &str,
    rows: &[(usize, String)],
    layers: &[Option<Layer>],
    at_fault: &mut usize,
    sink: &mut Sink<'_>,
) -> Result<Sentence> {
    let offsets = Offsets::new(text);
    let indent = offsets.to_utf16(text.chars().take_while(|c| c.is_whitespace()).count()).0;
    let (mut first, mut spans) = (None, Vec::new());
    for (line, row) in rows {
        *at_fault = *line;
        let columns: Vec<&str> = row.split('\t').collect();
        ensure!(columns.len() >= 3, "expected an id, offsets and a token, separated by tabs");
        let units = columns[1]
            .split_once('-')
            .and_then(|(start, end)| Some((start.parse::<usize>().ok()?, end.parse::<usize>().ok()?)));
        let (start, end) = units.with_context(|| format!("`{}` is not start-end", json::excerpt(columns[1])))?;
        let first = *first.get_or_insert(start);
        let place = |units: usize| {
            let inside =
                units.checked_sub(first).and_then(|units| offsets.at_utf16(Utf16(units.saturating_add(indent))));
            inside.with_context(|| format!("offset {units} is outside the sentence or inside a character"))
        };
        let (range, is_token) = (place(start)?..place(end)?, !columns[0].contains('.'));
        spans.extend(is_token.then(|| Span { range: range.clone(), layer: Layer::Word, label: String::new() }));
        for (layer, cell) in layers.iter().zip(&columns[3..]).filter(|(_, cell)| !cell.starts_with(['_', '*'])) {
            let layer = layer.filter(|&layer| is_token || layer == Layer::Sense);
            spans.extend(layer.map(|layer| Span { range: range.clone(), layer, label: unescape(cell, true) }));
        }
    }
    standoff::sentence(text, spans, sink)
}

pub fn write(record: &Record<'_>, out: &mut String) {
    record.sentence.text.split('\n').for_each(|line| {
        _ = write!(out, "\n#Text={}", line.replace('\\', "\\\\").replace('\r', "\\r").replace('\t', "\\t"))
    });
    out.push('\n');
    let units = |at: usize| record.place.units_before.0 + record.text.to_utf16(at).0;
    let mut row = |id: String, span: std::ops::Range<usize>, cells: [Option<&str>; 3]| {
        let cells = cells.map(|cell| cell.map_or("_".to_owned(), escape)).join("\t");
        _ = writeln!(
            out,
            "{id}\t{}-{}\t{}\t{cells}\t",
            units(span.start),
            units(span.end),
            escape(record.text.slice(span.clone()))
        );
    };
    for (number, token) in (1..).zip(&record.sentence.tokens) {
        let id = format!("{}-{number}", record.place.number);
        let is_symbol = token.span().len() == 1;
        let own_sense = record.senses(token.span()).next().filter(|_| is_symbol).map(|(_, _, sense)| sense);
        row(id.clone(), token.span(), [record.label(token, Layer::Pos), record.label(token, Layer::Sem), own_sense]);
        for (part, (symbol, _, sense)) in (1..).zip(record.senses(token.span()).filter(|_| !is_symbol)) {
            row(format!("{id}.{part}"), symbol.at..symbol.at + 1, [None, None, Some(sense)]);
        }
    }
}
