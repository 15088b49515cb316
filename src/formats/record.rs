//! What a format is given to write.

use std::ops::Range;

use crate::corpus::{Decision, Layer, Rankings, Schema, Sentence, SetId, Shape, Symbol, Token};
use crate::text::{Offsets, Utf16};

/// The layers of words that the formats have always had columns or keys for.
pub const COLUMN_LAYERS: [Layer; 3] = [Layer::WORD, Layer::POS, Layer::SEM];

/// Whether a layer came after those and the senses, and so goes by its name in files.
pub fn is_added(layer: Layer) -> bool {
    layer > Layer::SENSE
}

/// One sentence with all that a format needs to write it.
pub struct Record<'a> {
    pub sentence: &'a Sentence,
    pub text: Offsets<'a>,
    pub schema: &'a Schema,
    pub rankings: Option<&'a Rankings>,
    pub statuses: bool,
    pub predictions: bool,
    /// The layers that the format has a place for, besides those that every project has.
    pub added: &'a [Layer],
    pub place: Place,
}

/// Where a sentence stands in a document that has a sentence a line.
#[derive(Clone, Copy)]
pub struct Place {
    /// From 1.
    pub number: usize,
    pub chars_before: usize,
    pub units_before: Utf16,
    /// How many spans and tags on added layers stand in the sentences before, for numbering them.
    pub added_before: usize,
}

impl Record<'_> {
    pub fn form(&self, token: &Token) -> &str {
        self.text.slice(token.span())
    }

    pub fn label(&self, token: &Token, layer: Layer) -> Option<&str> {
        let tag = token.tag(layer).filter(|_| layer.shape == Shape::Tag)?;
        Some(self.schema.code(SetId::Of(layer), tag))
    }

    pub fn layer_name(&self, layer: Layer) -> &str {
        &self.schema.layer(layer).name
    }

    pub fn added_of(&self, shape: Shape) -> impl Iterator<Item = Layer> {
        self.added.iter().copied().filter(move |layer| layer.shape == shape)
    }

    /// Each span with its label.
    pub fn spans(&self) -> impl Iterator<Item = (&crate::corpus::Span, &str)> {
        let held = self.sentence.spans.iter().filter(|span| self.added.contains(&span.layer));
        held.map(|span| (span, self.schema.code(SetId::Of(span.layer), span.label.tag)))
    }

    /// The symbols in a span that have a sense, each with its decision and label.
    pub fn senses(&self, span: Range<usize>) -> impl Iterator<Item = (&Symbol, &Decision, &str)> {
        let symbols = &self.sentence.symbols;
        let inside = symbols[symbols.partition_point(|symbol| symbol.at < span.start)..].iter();
        inside.take_while(move |symbol| symbol.at < span.end).filter_map(|symbol| {
            let sense = symbol.sense.as_ref()?;
            Some((symbol, sense, self.schema.code(SetId::Senses(symbol.kind), sense.tag)))
        })
    }

    pub fn annotator(&self, decision: &Decision) -> Option<&str> {
        self.schema.person(decision.stamp.who).filter(|_| self.statuses)
    }

    /// The tokens in order, with each undecided stretch between them as a span with no token.
    pub fn rows(&self) -> Vec<(Range<usize>, Option<&Token>)> {
        let mut rows = Vec::new();
        let mut reached = 0;
        for token in self.sentence.tokens.iter().map(Some).chain([None]) {
            let mut start = reached;
            for stretch in self
                .text
                .slice(reached..token.map_or(self.text.end(), |token| token.start))
                .split(char::is_whitespace)
            {
                let end = start + stretch.chars().count();
                rows.extend((end > start).then_some((start..end, None)));
                start = end + 1;
            }
            rows.extend(token.map(|token| (token.span(), Some(token))));
            reached = token.map_or(reached, |token| token.end);
        }
        rows
    }
}
