//! Labelled spans, which is how other annotation tools see a sentence.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::reading::Sink;
use super::writing::Record;
use crate::corpus::{Layer, Sentence, SetId, Token};

pub struct Span {
    pub range: Range<usize>,
    pub layer: Layer,
    /// Empty on the word layer.
    pub label: String,
}

impl Span {
    /// From a label such as `pos:n` or `word`. Any other label is the user's own, and is read as a class.
    pub fn from_prefixed(range: Range<usize>, label: &str) -> Self {
        let (prefix, rest) = label.split_once(':').unwrap_or((label, ""));
        match Layer::ALL.into_iter().find(|layer| layer.name() == prefix && rest.is_empty() == (*layer == Layer::Word))
        {
            Some(layer) => Self { range, layer, label: rest.to_owned() },
            None => Self { range, layer: Layer::Sem, label: label.to_owned() },
        }
    }

    pub fn prefixed(&self) -> String {
        if self.layer == Layer::Word {
            self.layer.name().to_owned()
        } else {
            format!("{}:{}", self.layer.name(), self.label)
        }
    }
}

/// A span for each tag and sense, and one for each word that has no tag.
pub fn spans(record: &Record<'_>) -> Vec<Span> {
    let mut spans = Vec::new();
    for token in &record.sentence.tokens {
        let tag = |layer| Some(Span { range: token.span(), layer, label: record.label(token, layer)?.to_owned() });
        let tags: Vec<Span> = [Layer::Pos, Layer::Sem].into_iter().filter_map(tag).collect();
        spans.extend(tags.is_empty().then(|| Span { range: token.span(), layer: Layer::Word, label: String::new() }));
        spans.extend(tags);
    }
    let senses = record.senses(0..record.text.end());
    spans.extend(senses.map(|(symbol, _, sense)| Span {
        range: symbol.at..symbol.at + 1,
        layer: Layer::Sense,
        label: sense.to_owned(),
    }));
    spans
}

/// Spans with the same range are one token.
pub fn sentence(text: &str, spans: impl IntoIterator<Item = Span>, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (mut sentence, chars) = (Sentence::new(text), text.chars().collect::<Vec<_>>());
    let mut tokens: BTreeMap<(usize, usize), Token> = BTreeMap::new();
    for Span { range, layer, label } in spans {
        if layer == Layer::Sense {
            sentence.symbols.push(sink.symbol(&chars, range.start, &label, None)?);
            continue;
        }
        let token =
            tokens.entry((range.start, range.end)).or_insert_with(|| Token::new(range.clone(), sink.word(None)));
        if layer != Layer::Word {
            let decision =
                sink.decision(if layer == Layer::Pos { SetId::Pos } else { SetId::Classes }, &label, None)?;
            ensure!(
                token.slot(layer).is_none_or(|earlier| Some(earlier) == decision),
                "the span {range:?} has two {} labels",
                layer.name()
            );
            *token.slot(layer) = decision;
        }
    }
    Ok(Sentence { tokens: tokens.into_values().collect(), ..sentence })
}
