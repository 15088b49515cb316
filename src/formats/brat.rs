//! `brat`: a `.txt` with a sentence a line, and a `.ann` of spans over it, counted in code points.

use std::fmt::Write;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustc_hash::FxHashMap;

use super::cells::{escape, unescape};
use super::json;
use super::record::{Record, is_added};
use super::sink::Sink;
use super::spec::Spec;
use super::standoff::{self, Mark};
use crate::corpus::{Layer, Schema, Shape};
use crate::text::Input;

/// It is known by its extension, before the file is opened.
pub const SPEC: Spec = Spec {
    name: "brat",
    extension: "ann",
    read,
    write,
    leaves_out: Some("review status"),
    counts_through: true,
    ..Spec::USUAL
};

const ATTRIBUTES: [(&str, Layer); 3] =
    [("POS", Layer::POS), ("Class", Layer::SEM), ("Sense", Layer::SENSE)];
/// Before the name of an added layer, as an attribute of a word.
const TAG_PREFIX: &str = "Tag_";
/// The attribute that names an entity's span layer.
const LAYER: &str = "Layer";
/// The ids of words and symbols are made from offsets. Those on added layers are counted from here.
const FIRST_ADDED_ID: usize = 1_000_000_000;

/// The marks of a file, each with the number of its line.
#[derive(Default)]
struct Annotations {
    marks: Vec<(usize, Mark)>,
    /// The place in `marks` of each entity, by its id.
    entities: FxHashMap<String, usize>,
    /// Each entity's offsets, with the text that it quotes.
    quotes: Vec<(Range<usize>, String)>,
    has_relations: bool,
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let mut annotations = Annotations::default();
    while let Some(line) = input.next_filled_line()? {
        annotations.add(input.line, &line, sink.schema).map_err(|cause| input.fault(cause))?;
    }
    if annotations.has_relations {
        sink.warn("relations, events and notes are left out".to_owned());
    }

    let text = counted_as_quoted(annotated_text(&input.name, sink)?, &annotations.quotes);
    let chars: Vec<char> = text.chars().collect();
    for (range, quote) in annotations.quotes.iter().filter(|quote| !is_quoted(&chars, quote)) {
        sink.check_form(quote, &chars, range.clone());
    }

    let mut marks = annotations.marks;
    if let Some((line, Mark { range, .. })) =
        marks.iter().find(|(_, mark)| mark.range.end > chars.len())
    {
        bail!(
            "{}, line {line}: the span {range:?} is out of range: the text has {} characters",
            input.name,
            chars.len()
        );
    }

    // A `Symbol` entity only stands for its `Sense` attribute.
    marks.retain(|(_, mark)| mark.layer != Some(Layer::SENSE) || !mark.label.is_empty());
    marks.sort_by_key(|(_, mark)| mark.range.start);
    sink.options.spans_only |= !standoff::can_be_words(marks.iter().map(|(_, mark)| mark));

    let (mut marks, mut start) = (marks.into_iter().peekable(), 0);
    for (number, line) in (1..).zip(text.split('\n')) {
        sink.line = number;
        let end = start + line.chars().count();
        let inside: Vec<(usize, Mark)> =
            std::iter::from_fn(|| marks.next_if(|(_, mark)| mark.range.start <= end)).collect();
        let first_line = inside.first().map_or(1, |(line, _)| *line);
        if !line.trim().is_empty() || !inside.is_empty() {
            let shift = |(_, mark): (usize, Mark)| Mark {
                range: mark.range.start - start..mark.range.end - start,
                ..mark
            };
            let parsed = standoff::sentence(
                line.trim_end_matches('\r'),
                inside.into_iter().map(shift).collect(),
                sink,
            );
            sink.emit(parsed, |cause| {
                anyhow!("{}, line {first_line} or after: {cause:#}", input.name)
            })?;
        }
        start = end + 1;
    }
    Ok(())
}

fn annotated_text(name: &str, sink: &mut Sink<'_>) -> Result<String> {
    match (sink.options.companion.take(), &sink.options.path) {
        (Some(bytes), _) => Input::from_bytes(name, bytes, sink.options.encoding)?.rest(),
        (_, Some(path)) => Input::open(&path.with_extension("txt"), sink.options.encoding)?.rest(),
        _ => bail!("brat needs a file, with its .txt beside it"),
    }
}

fn is_quoted(chars: &[char], (range, quote): &(Range<usize>, String)) -> bool {
    let is_shown = |c: &char| !c.is_whitespace();
    chars.get(range.clone()).is_some_and(|found| {
        found.iter().copied().filter(is_shown).eq(quote.chars().filter(is_shown))
    })
}

/// Tools count a line's end as one character or two, and files change their line ends in transit. The quotes tell.
fn counted_as_quoted(text: String, quotes: &[(Range<usize>, String)]) -> String {
    let misfits = |text: &String| {
        let chars: Vec<char> = text.chars().collect();
        quotes.iter().filter(|quote| !is_quoted(&chars, quote)).count()
    };
    let short = text.replace("\r\n", "\n");
    let long = short.replace('\n', "\r\n");
    [text, short, long].into_iter().min_by_key(misfits).unwrap_or_default()
}

impl Annotations {
    /// Relations, events and notes have no layer here, and are passed over.
    fn add(&mut self, number: usize, line: &str, schema: &mut Schema) -> Result<()> {
        let mut columns = line.split('\t');
        let (id, body) =
            (columns.next().unwrap_or(""), columns.next().context("expected a tab after the id")?);
        match (id.chars().next(), body.split(' ').collect::<Vec<_>>().as_slice()) {
            (Some('T'), &[kind, start, end]) => {
                let offset = |text: &str| {
                    text.parse::<usize>()
                        .with_context(|| format!("`{}` is not an offset", json::excerpt(text)))
                };
                let range = offset(start)?..offset(end)?;
                ensure!(range.start < range.end, "the span {range:?} is empty or reversed");
                self.quotes.extend(
                    columns
                        .next()
                        .filter(|quote| !quote.is_empty())
                        .map(|quote| (range.clone(), quote.to_owned())),
                );
                let (layer, label) = match kind {
                    "Symbol" => (Some(Layer::SENSE), ""),
                    "Word" => (Some(Layer::WORD), ""),
                    _ => (None, kind),
                };
                self.entities.insert(id.to_owned(), self.marks.len());
                self.marks.push((number, Mark { range, layer, label: label.to_owned() }));
                Ok(())
            }
            // Each fragment of a broken entity becomes a span.
            (Some('T'), &[kind, _, _, _, ..]) if body.contains(';') => {
                let mut fragments = body[kind.len() + 1..].split(';');
                fragments.try_for_each(|fragment| {
                    self.add(number, &format!("{id}\t{kind} {fragment}"), schema)
                })
            }
            (Some('T'), _) => bail!("expected a type and the offsets of a span"),
            (Some('R' | 'E' | '*' | '#' | 'N'), _) => {
                self.has_relations = true;
                Ok(())
            }
            (Some('A' | 'M'), &[name, entity, value]) => {
                self.add_attribute(number, name, entity, &unescape(value), schema)
            }
            _ => Ok(()),
        }
    }

    fn add_attribute(
        &mut self,
        number: usize,
        name: &str,
        entity: &str,
        value: &str,
        schema: &mut Schema,
    ) -> Result<()> {
        let layer = match (
            ATTRIBUTES.iter().find(|attribute| attribute.0 == name),
            name.strip_prefix(TAG_PREFIX),
        ) {
            (Some(&(_, layer)), _) => layer,
            (_, Some(added)) => schema.find_or_add_layer(&unescape(added), Shape::Tag)?,
            _ if name == LAYER => schema.find_or_add_layer(value, Shape::Span)?,
            _ => return Ok(()),
        };

        let place = self
            .entities
            .get(entity)
            .with_context(|| format!("{} is not defined above", json::excerpt(entity)))?;
        let mark = &mut self.marks[*place].1;
        if layer.shape == Shape::Span {
            (mark.layer, mark.label) = (Some(layer), unescape(&mark.label));
        } else {
            let tag =
                Mark { range: mark.range.clone(), layer: Some(layer), label: value.to_owned() };
            self.marks.push((number, tag));
        }
        Ok(())
    }
}

/// Ids follow from the sentence's place, so that each can be written without knowing the others.
fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let (mut last_id, mut added_id) = (0, FIRST_ADDED_ID + record.place.added_before);
    for Mark { range, layer, label } in standoff::marks(record) {
        let Some(layer) = layer else { continue };
        let (start, end) =
            (record.place.chars_before + range.start, record.place.chars_before + range.end);
        added_id += usize::from(is_added(layer));

        let (id, kind) = match layer.shape {
            Shape::Cuts | Shape::Tag => (start * 2 + 1, "Word".to_owned()),
            Shape::Symbol => (start * 2 + 2, "Symbol".to_owned()),
            // A label that is also one of our own types has its first letter escaped.
            Shape::Span if matches!(label.as_str(), "Word" | "Symbol") => {
                (added_id, format!("%{:02X}{}", label.as_bytes()[0], &label[1..]))
            }
            Shape::Span => (added_id, escape(&label)),
        };
        if std::mem::replace(&mut last_id, id) != id {
            writeln!(
                out,
                "T{id}\t{kind} {start} {end}\t{}",
                record.text.slice(range).replace(['\n', '\r'], " ")
            )?;
        }

        let name = escape(record.layer_name(layer));
        match ATTRIBUTES.iter().find(|attribute| attribute.1 == layer) {
            Some((name, _)) => {
                writeln!(out, "A{}\t{name} T{id} {}", start * 3 + layer.index(), escape(&label))?
            }
            None if layer.shape == Shape::Tag => {
                writeln!(out, "A{added_id}\t{TAG_PREFIX}{name} T{id} {}", escape(&label))?
            }
            None if layer.shape == Shape::Span => {
                writeln!(out, "A{added_id}\t{LAYER} T{id} {name}")?
            }
            None => {}
        }
    }
    Ok(())
}
