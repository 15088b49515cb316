//! `webanno`: WebAnno TSV 3 for INCEpTION, counted in UTF-16 units over the whole document.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};

use super::record::Record;
use super::sink::Sink;
use super::spec::Spec;
use super::standoff::{self, Mark};
use super::{cells, json};
use crate::corpus::{DEFAULT_SPAN_LAYER, Layer, Schema, Sentence, Shape, Token};
use crate::text::{Input, Offsets, Utf16};

pub const SPEC: Spec = Spec {
    name: "webanno",
    extension: "tsv",
    detect: |start| start.first_line().starts_with("#FORMAT=WebAnno"),
    read,
    write,
    header,
    leaves_out: Some("review status"),
    declares_layers: true,
    needs_every_word: true,
    counts_through: true,
    ..Spec::USUAL
};

const HEADER: &str = "#FORMAT=WebAnno TSV 3.3\n\
    #T_SP=de.tudarmstadt.ukp.dkpro.core.api.lexmorph.type.pos.POS|PosValue\n\
    #T_SP=webanno.custom.SemanticClass|value\n\
    #T_SP=webanno.custom.SymbolSense|value\n";
const NAMED_ENTITY: &str = "de.tudarmstadt.ukp.dkpro.core.api.ner.type.NamedEntity";
const CUSTOM: &str = "webanno.custom.";
/// Before the name of an added layer of tags. Any other custom type is a span layer.
const TAG_PREFIX: &str = "Tag_";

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

fn unescape(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(c) = rest.chars().next() {
        let (piece, written) = ESCAPES
            .into_iter()
            .find(|(_, escaped)| rest.starts_with(escaped))
            .unwrap_or((&rest[..c.len_utf8()], &rest[..c.len_utf8()]));
        plain.push_str(piece);
        rest = &rest[written.len()..];
    }
    plain
}

/// The pieces between the separators that no backslash escapes.
fn split_unescaped(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_escaped = false;
    text.split(move |c: char| {
        let is_separator = c == separator && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_separator
    })
}

/// The layer that a column holds. An added one is made only once the column has something in it.
enum Column {
    Unread,
    BuiltIn(Layer),
    Named(String, Shape),
    Entities,
}

/// The columns of a type, from its line in the header less the `#T_`.
fn declared(line: &str) -> Vec<Column> {
    let (kind, declaration) = line.split_once('=').unwrap_or((line, ""));
    let (name, features) = declaration.split_once('|').unwrap_or((declaration, ""));
    let custom = name.strip_prefix(CUSTOM).filter(|_| kind == "SP").map(cells::unescape);
    let is_single = !features.contains('|');

    let column = |feature: &str| match (name.rsplit('.').next(), feature, &custom) {
        (Some("POS"), "PosValue", _) => Column::BuiltIn(Layer::POS),
        (Some("SemanticClass"), "value", _) => Column::BuiltIn(Layer::SEM),
        (Some("SymbolSense"), "value", _) => Column::BuiltIn(Layer::SENSE),
        (_, "value", _) if name == NAMED_ENTITY => Column::Entities,
        // A link to another annotation takes two columns, and is no label.
        _ if feature.starts_with("ROLE_") || feature.contains('.') => Column::Unread,
        (_, _, Some(custom)) => match custom.strip_prefix(TAG_PREFIX) {
            Some(name) => Column::Named(name.to_owned(), Shape::Tag),
            None if is_single || feature == "value" => Column::Named(custom.clone(), Shape::Span),
            None => Column::Named(format!("{custom}.{feature}"), Shape::Span),
        },
        _ => Column::Unread,
    };
    features.split('|').map(column).collect()
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let (mut columns, mut text, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let line = input.next_line()?;
        let content = line.as_deref().unwrap_or("");
        if let Some(declaration) = content.strip_prefix("#T_") {
            columns.extend(declared(declaration));
        } else if let Some(part) = content.strip_prefix("#Text=") {
            text.push(unescape(part));
        } else if !content.trim().is_empty() {
            rows.extend((!content.starts_with('#')).then(|| (input.line, content.to_owned())));
        } else if let Some(mut at_fault) = rows.first().map(|row| row.0) {
            sink.line = at_fault;
            let (text, rows) = (std::mem::take(&mut text).join("\n"), std::mem::take(&mut rows));
            let parsed = parse(&text, &rows, &columns, &mut at_fault, sink);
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
    columns: &[Column],
    at_fault: &mut usize,
    sink: &mut Sink<'_>,
) -> Result<Sentence> {
    let offsets = Offsets::new(text);
    let indent = offsets.to_utf16(text.chars().take_while(|c| c.is_whitespace()).count()).0;
    let (mut first, mut marks) = (None, Marks::default());
    for (line, row) in rows {
        *at_fault = *line;
        let fields: Vec<&str> = row.split('\t').collect();
        ensure!(fields.len() >= 3, "expected an id, offsets and a token, separated by tabs");
        let units = fields[1].split_once('-').and_then(|(start, end)| {
            Some((start.parse::<usize>().ok()?, end.parse::<usize>().ok()?))
        });
        let (start, end) =
            units.with_context(|| format!("`{}` is not start-end", json::excerpt(fields[1])))?;

        let first = *first.get_or_insert(start);
        let place = |units: usize| {
            let inside = units
                .checked_sub(first)
                .and_then(|units| offsets.at_utf16(Utf16(units.saturating_add(indent))));
            inside.with_context(|| {
                format!("offset {units} is outside the sentence or inside a character")
            })
        };

        let (range, is_token) = (place(start)?..place(end)?, !fields[0].contains('.'));
        if is_token {
            marks.all.push(Mark {
                range: range.clone(),
                layer: Some(Layer::WORD),
                label: String::new(),
            });
        }

        for (column, cell) in columns
            .iter()
            .zip(&fields[3..])
            .filter(|(_, cell)| !cell.is_empty() && !cell.starts_with('_'))
        {
            let layer = match column {
                Column::Unread => continue,
                Column::BuiltIn(layer) => *layer,
                Column::Named(name, shape) => sink.schema.find_or_add_layer(name, *shape)?,
                Column::Entities => sink.schema.default_span_layer()?,
            };
            if is_token || !layer.is_of_words() {
                marks.add_cell(cell, &range, layer, sink.schema);
            }
        }
    }
    standoff::sentence(text, marks.all, sink)
}

#[derive(Default)]
struct Marks {
    all: Vec<Mark>,
    /// Where the span with this layer and number is in `all`. Each of its tokens repeats the number.
    numbered: BTreeMap<(Layer, String), usize>,
}

impl Marks {
    fn add_cell(&mut self, cell: &str, range: &Range<usize>, layer: Layer, schema: &Schema) {
        let is_span = layer.shape == Shape::Span;
        for item in split_unescaped(cell, '|').take(if is_span { usize::MAX } else { 1 }) {
            let mut parts = split_unescaped(item, '[');
            let label = match parts.next().unwrap_or("") {
                "*" if is_span => schema.layer(layer).name.to_string(),
                "*" => continue,
                label => unescape(label),
            };

            let number = parts.next().filter(|_| is_span);
            let place = number.map(|number| {
                *self.numbered.entry((layer, number.to_owned())).or_insert(self.all.len())
            });
            match place.and_then(|place| self.all.get_mut(place)) {
                Some(begun) => {
                    begun.range = begun.range.start.min(range.start)..begun.range.end.max(range.end)
                }
                None => self.all.push(Mark { range: range.clone(), layer: Some(layer), label }),
            }
        }
    }
}

fn header(schema: &Schema, added: &[Layer]) -> String {
    let mut header = HEADER.to_owned();
    for &layer in added {
        let name = cells::escape(&schema.layer(layer).name).replace('.', "%2E");
        header += &match layer.shape {
            Shape::Span if name == DEFAULT_SPAN_LAYER => format!("#T_SP={NAMED_ENTITY}|value\n"),
            Shape::Span => format!("#T_SP={CUSTOM}{name}|value\n"),
            _ => format!("#T_SP={CUSTOM}{TAG_PREFIX}{name}|value\n"),
        };
    }
    header + "\n"
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    // The text of a sentence must start at its first token.
    for line in record.sentence.text.trim().split('\n') {
        write!(
            out,
            "\n#Text={}",
            line.replace('\\', "\\\\").replace('\r', "\\r").replace('\t', "\\t")
        )?;
    }
    out.push('\n');

    for (number, token) in (1..).zip(&record.sentence.tokens) {
        let id = format!("{}-{number}", record.place.number);
        write_row(record, &id, token, token.span(), out)?;

        // A symbol inside the word, and the part of it that a span takes in, have rows of their own.
        let symbols = record.senses(token.span()).map(|(symbol, ..)| symbol.at..symbol.at + 1);
        let mut parts: Vec<Range<usize>> =
            symbols.chain(record.spans().map(|(span, _)| part_in(token, span.range()))).collect();
        parts.retain(|part| !part.is_empty() && *part != token.span());
        parts.sort_by_key(|part| (part.start, part.end));
        parts.dedup();
        for (number, part) in (1..).zip(parts) {
            write_row(record, &format!("{id}.{number}"), token, part, out)?;
        }
    }
    Ok(())
}

fn part_in(token: &Token, range: Range<usize>) -> Range<usize> {
    range.start.max(token.start)..range.end.min(token.end)
}

/// `part` is the whole token, or a piece of it.
fn write_row(
    record: &Record<'_>,
    id: &str,
    token: &Token,
    part: Range<usize>,
    out: &mut String,
) -> Result<()> {
    let units = |at: usize| record.place.units_before.0 + record.text.to_utf16(at).0;
    write!(
        out,
        "{id}\t{}-{}\t{}\t",
        units(part.start),
        units(part.end),
        escape(record.text.slice(part.clone()))
    )?;

    for &layer in [Layer::POS, Layer::SEM, Layer::SENSE].iter().chain(record.added) {
        let labels: Vec<String> = match layer.shape {
            Shape::Cuts | Shape::Tag => record
                .label(token, layer)
                .filter(|_| part == token.span())
                .map(escape)
                .into_iter()
                .collect(),
            Shape::Symbol => record
                .senses(part.clone())
                .filter(|_| part.len() == 1)
                .map(|(.., sense)| escape(sense))
                .collect(),
            Shape::Span => (record.place.added_before + 1..)
                .zip(record.spans())
                .filter(|(_, (span, _))| {
                    span.layer == layer && part_in(token, span.range()) == part
                })
                .map(|(number, (_, label))| format!("{}[{number}]", escape(label)))
                .collect(),
        };
        write!(out, "{}\t", if labels.is_empty() { "_".to_owned() } else { labels.join("|") })?;
    }
    out.push('\n');
    Ok(())
}
