//! A sentence with its words, symbols and spans.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use smol_str::SmolStr;

use super::{Decision, Extra, Layer, Shape, Span, Symbol, TagId, Target, Token};

const MAX_UNIT_CHARS: usize = 1 << 24;
pub(super) const MAX_SYMBOLS: usize = 200;

/// The tag set that a decision draws on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SetId {
    Of(Layer),
    /// Of one kind of symbol.
    Senses(usize),
}

impl SetId {
    pub const POS: Self = Self::Of(Layer::POS);
    pub const CLASSES: Self = Self::Of(Layer::SEM);

    pub fn layer(self) -> Layer {
        match self {
            Self::Of(layer) => layer,
            Self::Senses(_) => Layer::SENSE,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sentence {
    pub text: String,
    /// The white space between this sentence and the next.
    pub after: SmolStr,
    /// In order, never overlapping.
    pub tokens: Vec<Token>,
    /// In order.
    pub symbols: Vec<Symbol>,
    /// In order of start, an outer one first.
    pub spans: Vec<Span>,
    /// The spans that a person removed, which are never suggested again.
    pub rejected: Vec<Span>,
    /// The span layers on which a person has said that no span is missing. In order.
    pub complete: Vec<Layer>,
    /// Set when the sentence is flagged.
    pub note: Option<String>,
    /// Each at a character of its word. In order.
    pub word_notes: Vec<(usize, String)>,
    /// How a person says that it is read aloud.
    pub reading: Option<String>,
    /// Where it starts in the file that it came from, or 0.
    pub line: u32,
    pub extra: Extra,
    /// What a later release stored, by field number.
    pub unknown_fields: Vec<(u32, Vec<u8>)>,
}

/// The best candidates for a decision with their probabilities, best first.
pub type Ranking = Vec<(TagId, f32)>;

/// Rankings beside a sentence. A layer has one for each token or symbol, or none at all.
pub type Rankings = BTreeMap<Layer, Vec<Ranking>>;

impl Sentence {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), after: SmolStr::new_static("\n"), ..Self::default() }
    }

    pub fn slice(&self, range: Range<usize>) -> String {
        self.text.chars().skip(range.start).take(range.len()).collect()
    }

    /// The index of the token that holds this character.
    pub fn token_index(&self, at: usize) -> Option<usize> {
        let index = self.tokens.partition_point(|token| token.end <= at);
        self.tokens.get(index).filter(|token| token.start <= at).map(|_| index)
    }

    pub fn token_at(&self, at: usize) -> Option<&Token> {
        self.token_index(at).map(|index| &self.tokens[index])
    }

    pub fn symbol_index(&self, at: usize) -> Option<usize> {
        self.symbols.binary_search_by_key(&at, |symbol| symbol.at).ok()
    }

    pub fn symbol_at(&self, at: usize) -> Option<&Symbol> {
        self.symbol_index(at).map(|index| &self.symbols[index])
    }

    /// Where the labelled span at this address is in [`Self::spans`].
    pub fn span_index(&self, target: Target) -> Option<usize> {
        let first = self.spans.partition_point(|span| span.start < target.at);
        let starting_here =
            (first..self.spans.len()).take_while(|&index| self.spans[index].start == target.at);
        let range = target.at..target.end;
        starting_here
            .filter(|&index| self.spans[index].covers_exactly(&range, target.layer))
            .nth(target.nth)
    }

    /// Each span with its address.
    pub fn addressed_spans(&self) -> impl Iterator<Item = (Target, &Span)> {
        let stacks = self.spans.chunk_by(|a, b| a.order() == b.order());
        stacks.flat_map(|stack| {
            stack
                .iter()
                .enumerate()
                .map(|(nth, span)| (Target { nth, ..Target::over(span.range(), span.layer) }, span))
        })
    }

    pub fn spans_of(&self, layer: Layer) -> impl Iterator<Item = &Span> {
        self.spans.iter().filter(move |span| span.layer == layer)
    }

    /// The text that a decision is about.
    pub fn span(&self, target: Target) -> Option<Range<usize>> {
        match target.layer.shape {
            Shape::Cuts | Shape::Tag => self.token_at(target.at).map(Token::span),
            Shape::Symbol => self.symbol_at(target.at).map(|symbol| symbol.at..symbol.at + 1),
            Shape::Span => {
                let is_inside =
                    target.at < target.end && self.text.chars().nth(target.end - 1).is_some();
                is_inside.then_some(target.at..target.end)
            }
        }
    }

    /// The address on a layer of what holds this character. On a span layer, the innermost span, or else the word.
    pub fn target_at(&self, at: usize, layer: Layer) -> Option<Target> {
        if layer.shape != Shape::Span {
            return self.span(Target::new(at, layer)).map(|span| Target::new(span.start, layer));
        }
        let holding = self
            .addressed_spans()
            .filter(|(_, span)| span.layer == layer && span.range().contains(&at));
        let innermost =
            holding.min_by_key(|(_, span)| span.range().len()).map(|(target, _)| target);
        innermost.or_else(|| Some(Target::over(self.token_at(at)?.span(), layer)))
    }

    /// The address of each place on a layer that has a decision or lacks one.
    pub fn targets(&self, layer: Layer) -> Vec<Target> {
        match layer.shape {
            Shape::Cuts | Shape::Tag => {
                self.tokens.iter().map(|token| Target::new(token.start, layer)).collect()
            }
            Shape::Symbol => {
                self.symbols.iter().map(|symbol| Target::new(symbol.at, layer)).collect()
            }
            Shape::Span => self
                .addressed_spans()
                .map(|(target, _)| target)
                .filter(|t| t.layer == layer)
                .collect(),
        }
    }

    pub fn decision(&self, target: Target) -> Option<&Decision> {
        match target.layer.shape {
            Shape::Cuts | Shape::Tag => self.token_at(target.at)?.decision(target.layer),
            Shape::Symbol => self.symbol_at(target.at)?.sense.as_ref(),
            Shape::Span => self.span_index(target).map(|index| &self.spans[index].label),
        }
    }

    /// The tag set that the target's decision draws on; none for a word boundary.
    pub fn tag_set(&self, target: Target) -> Option<SetId> {
        match target.layer.shape {
            Shape::Cuts => None,
            Shape::Tag | Shape::Span => Some(SetId::Of(target.layer)),
            Shape::Symbol => self.symbol_at(target.at).map(|symbol| SetId::Senses(symbol.kind)),
        }
    }

    /// Every decision made so far: the tokens' in order, then the symbols', then the spans'.
    pub fn decisions(&self) -> impl Iterator<Item = (Target, &Decision)> {
        let of_tokens = self.tokens.iter().flat_map(|token| {
            token.decisions().map(|(layer, decision)| (Target::new(token.start, layer), decision))
        });
        let of_symbols = self.symbols.iter().filter_map(|symbol| {
            Some((Target::new(symbol.at, Layer::SENSE), symbol.sense.as_ref()?))
        });
        let of_spans = self.addressed_spans().map(|(target, span)| (target, &span.label));
        of_tokens.chain(of_symbols).chain(of_spans)
    }

    /// Keeps the tags, senses and spans that `keep` lets through, which may also change them.
    pub fn retain_tags(&mut self, mut keep: impl FnMut(SetId, &mut Decision) -> bool) {
        for token in &mut self.tokens {
            token.retain_tags(|layer, decision| keep(SetId::Of(layer), decision));
        }
        for symbol in &mut self.symbols {
            symbol.sense.take_if(|decision| !keep(SetId::Senses(symbol.kind), decision));
        }
        self.spans.retain_mut(|span| keep(SetId::Of(span.layer), &mut span.label));
    }

    /// Drops all that was decided on a layer of tags, senses or spans.
    pub fn clear_layer(&mut self, layer: Layer) {
        self.retain_tags(|set, _| set.layer() != layer);
        self.rejected.retain(|span| span.layer != layer);
        self.complete.retain(|&other| other != layer);
    }

    /// The layers on which a person has decided something, each as often as they did.
    pub fn reviewed_layers(&self) -> impl Iterator<Item = Layer> {
        let reviewed = self.decisions().filter(|(_, decision)| decision.is_reviewed());
        let absences =
            self.rejected.iter().map(|span| span.layer).chain(self.complete.iter().copied());
        reviewed.map(|(target, _)| target.layer).chain(absences)
    }

    /// A hash of the reviewed decisions that touch a stretch.
    pub fn reviewed_in(&self, range: &Range<usize>) -> u64 {
        let mut sum = 0;
        for (target, decision) in self.decisions().filter(|(_, decision)| decision.is_reviewed()) {
            if let Some(span) =
                self.span(target).filter(|span| span.start < range.end && range.start < span.end)
            {
                let parts = [span.start, span.end, target.layer.index(), decision.tag.index()];
                sum = parts
                    .into_iter()
                    .fold(sum, |sum, part| crate::text::hash::mix(sum, part as u64));
            }
        }
        self.rejected
            .iter()
            .filter(|span| span.range() == *range)
            .fold(sum, |sum, _| crate::text::hash::mix(sum, 1))
    }

    pub fn has_truth(&self, layer: Layer) -> bool {
        self.reviewed_layers().any(|reviewed| reviewed == layer)
    }

    /// Whether a person has said that this stretch is no span of the layer.
    pub fn rules_out(&self, range: &Range<usize>, layer: Layer) -> bool {
        let is_accepted =
            |span: &Span| span.covers_exactly(range, layer) && span.label.is_reviewed();
        let is_rejected = self.rejected.iter().any(|span| span.covers_exactly(range, layer));
        (is_rejected || self.complete.contains(&layer)) && !self.spans.iter().any(is_accepted)
    }

    /// Whether every offset is in order and inside the text, as code everywhere assumes.
    pub fn is_sound(&self) -> bool {
        let length = self.text.chars().count();
        let reached = self.tokens.iter().try_fold(0, |reached, token| {
            (reached <= token.start && token.start < token.end).then_some(token.end)
        });
        reached.is_some_and(|end| end <= length)
            && self.symbols.iter().all(|symbol| symbol.at < length && symbol.kind < MAX_SYMBOLS)
            && self
                .spans
                .iter()
                .chain(&self.rejected)
                .all(|span| span.start < span.end && span.end <= length)
    }

    /// Whether every character but white space is in a token.
    pub fn is_cut(&self) -> bool {
        let covered: usize = self.tokens.iter().map(|token| token.span().len()).sum();
        covered == self.text.chars().count()
            || self
                .text
                .chars()
                .enumerate()
                .all(|(at, c)| c.is_whitespace() || self.token_index(at).is_some())
    }

    pub fn notes_on<'a>(&'a self, token: &'a Token) -> impl Iterator<Item = &'a str> {
        self.word_notes
            .iter()
            .filter(|(at, _)| token.span().contains(at))
            .map(|(_, note)| note.as_str())
    }

    /// The flag's note, then each word's, on one line.
    pub fn all_notes(&self) -> Option<String> {
        let word = |at: usize| self.slice(self.token_at(at).map_or(at..at + 1, Token::span));
        let of_words = self.word_notes.iter().map(|(at, note)| format!("{}: {note}", word(*at)));
        self.note
            .clone()
            .into_iter()
            .chain(of_words)
            .reduce(|all, note| format!("{all}  ·  {note}"))
    }

    pub fn has_reviewed(&self) -> bool {
        self.reviewed_layers().next().is_some()
    }

    /// The sentence without its suggestions.
    pub fn reviewed_only(&self) -> Self {
        let mut kept = self.clone();
        kept.retain_tags(|_, decision| decision.is_reviewed());
        kept.tokens.retain(Token::has_reviewed);
        kept.symbols.retain(|symbol| symbol.sense.is_some());
        kept
    }

    /// Puts what a file gave in order, takes white space off the ends of tokens, and refuses impossible offsets.
    pub fn normalise(&mut self) -> Result<()> {
        ensure!(
            self.text.len() <= MAX_UNIT_CHARS || self.text.chars().count() <= MAX_UNIT_CHARS,
            "a record may not exceed {MAX_UNIT_CHARS} characters"
        );
        if self.tokens.is_empty() && self.symbols.is_empty() && self.spans.is_empty() {
            return Ok(());
        }

        let chars: Vec<char> = self.text.chars().collect();
        self.tokens.sort_by_key(|token| token.start);
        let mut reached = 0;
        for token in &mut self.tokens {
            let Range { start, end } = token.span();
            ensure!(start < end, "token {start}..{end} is empty or reversed");
            ensure!(
                end <= chars.len(),
                "token {start}..{end} is out of range: the text has {} characters",
                chars.len()
            );
            ensure!(start >= reached, "token {start}..{end} overlaps the one before it");
            reached = end;
            token.start += chars[start..end].iter().take_while(|c| c.is_whitespace()).count();
            token.end -= chars[token.span()].iter().rev().take_while(|c| c.is_whitespace()).count();
            let broken = chars[token.span()].iter().any(|c| matches!(c, '\t' | '\n' | '\r'));
            ensure!(!broken, "token {start}..{end} holds a tab or a line break");
        }
        self.tokens.retain(|token| token.start < token.end);
        self.symbols.sort_by_key(|symbol| symbol.at);
        if let Some(pair) = self.symbols.windows(2).find(|pair| pair[0].at == pair[1].at) {
            bail!("the symbol at {} is given twice", pair[0].at);
        }

        for Span { start, end, .. } in &self.spans {
            ensure!(start < end, "span {start}..{end} is empty or reversed");
            ensure!(
                *end <= chars.len(),
                "span {start}..{end} is out of range: the text has {} characters",
                chars.len()
            );
        }
        self.spans.sort_by_key(Span::order);
        Ok(())
    }
}
