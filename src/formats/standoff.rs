//! Labelled stretches, which is how other annotation tools see a sentence.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::cells::{escape, unescape};
use super::record::{Record, is_added};
use super::sink::Sink;
use crate::corpus::{Layer, Schema, Sentence, SetId, Shape, Token};

#[derive(Clone)]
pub struct Mark {
    pub range: Range<usize>,
    /// `None` for a label of another tool's own.
    pub layer: Option<Layer>,
    /// Empty on the word layer.
    pub label: String,
}

/// A layer's name for other tools: `pos`, or for an added one `tag:NAME` or `span:NAME`.
pub fn field_name(schema: &Schema, layer: Layer) -> String {
    let (name, shape): (_, &str) = (&schema.layer(layer).name, layer.shape.into());
    if is_added(layer) { format!("{shape}:{}", escape(name)) } else { name.to_string() }
}

/// The layer that [`field_name`] gives this name, added if it is missing.
pub fn field_layer(schema: &mut Schema, name: &str) -> Result<Option<Layer>> {
    match name.split_once(':') {
        Some(("tag", name)) => schema.find_or_add_layer(&unescape(name), Shape::Tag).map(Some),
        Some(("span", name)) => schema.find_or_add_layer(&unescape(name), Shape::Span).map(Some),
        _ => Ok(schema.find_layer(name).filter(|&layer| !is_added(layer))),
    }
}

/// A mark for each tag, sense and span, and one for each word that has no tag.
pub fn marks(record: &Record<'_>) -> Vec<Mark> {
    let mut marks = Vec::new();
    let mut add = |range, layer, label: &str| {
        marks.push(Mark { range, layer: Some(layer), label: label.to_owned() })
    };
    for token in &record.sentence.tokens {
        if token.tags().next().is_none() {
            add(token.span(), Layer::WORD, "");
        }
        for (layer, _) in token.tags() {
            add(token.span(), layer, record.label(token, layer).unwrap_or(""));
        }
    }

    for (symbol, _, sense) in record.senses(0..record.text.end()) {
        add(symbol.at..symbol.at + 1, Layer::SENSE, sense);
    }
    for (span, label) in record.spans() {
        add(span.range(), span.layer, label);
    }
    marks
}

/// Whether the other tool's labels can also be words with a class: nothing overlaps, and no word gets two classes.
pub fn can_be_words<'a>(marks: impl IntoIterator<Item = &'a Mark>) -> bool {
    let mut of_words: Vec<&Mark> =
        marks.into_iter().filter(|mark| mark.layer.is_none_or(Layer::is_of_words)).collect();
    let is_class = |mark: &Mark| mark.layer.is_none_or(|layer| layer == Layer::SEM);
    of_words.sort_by_key(|mark| (mark.range.start, mark.range.end, is_class(mark)));
    of_words.windows(2).all(|pair| match pair[0].range == pair[1].range {
        true => !is_class(pair[0]) || pair[0].label == pair[1].label,
        false => pair[0].range.end <= pair[1].range.start,
    })
}

/// Marks of words with the same range are one token.
pub fn sentence(text: &str, marks: Vec<Mark>, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (mut sentence, chars) = (Sentence::new(text), text.chars().collect::<Vec<_>>());
    let is_unbroken = |mark: &Mark| {
        chars.get(mark.range.clone()).is_some_and(|inside| !inside.iter().any(|c| c.is_control()))
    };
    let makes_classes =
        !sink.options.spans_only && can_be_words(&marks) && marks.iter().all(is_unbroken);

    let mut tokens: BTreeMap<(usize, usize), Token> = BTreeMap::new();
    for Mark { range, layer, label } in marks {
        if layer.is_none_or(|layer| layer.shape == Shape::Span) {
            sentence.spans.push(sink.span(range.clone(), layer, &label, None)?);
        }
        let Some(layer) = layer.or(makes_classes.then_some(Layer::SEM)) else { continue };
        if layer.shape == Shape::Symbol {
            sentence.symbols.push(sink.symbol(&chars, range.start, &label, None)?);
        }
        if !layer.is_of_words() {
            continue;
        }

        let token = tokens
            .entry((range.start, range.end))
            .or_insert_with(|| Token::new(range.clone(), sink.word(None)));
        if layer.shape == Shape::Tag {
            let decision = sink.decision(SetId::Of(layer), &label, None)?;
            let is_first = token.decision(layer).is_none_or(|earlier| Some(*earlier) == decision);
            ensure!(
                is_first,
                "the span {range:?} has two {} labels",
                sink.schema.layer(layer).name
            );
            token.set(layer, decision);
        }
    }
    sentence.tokens = tokens.into_values().collect();
    sink.close_spans(&mut sentence);
    Ok(sentence)
}
