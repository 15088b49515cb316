//! A sentence with its words and symbols.
//!
//! These types are stored field by field in project files: changing one needs a migration.

use std::ops::Range;

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Decision, Layer, SetId, TagId, Target};

const MAX_UNIT_CHARS: usize = 1 << 24;

/// What a file said that Zhupi has no field for, as the text of a JSON object.
pub type Extra = Option<Box<str>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Token {
    pub start: usize,
    pub end: usize,
    pub word: Decision,
    pub pos: Option<Decision>,
    pub sem: Option<Decision>,
    pub extra: Extra,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    pub at: usize,
    /// A place in the schema's list of symbols.
    pub kind: usize,
    pub sense: Option<Decision>,
    pub extra: Extra,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sentence {
    pub text: String,
    /// The white space between this sentence and the next.
    pub after: SmolStr,
    /// In order, never overlapping.
    pub tokens: Vec<Token>,
    /// In order.
    pub symbols: Vec<Symbol>,
    /// Set when the sentence is flagged.
    pub note: Option<String>,
    pub extra: Extra,
}

/// The best candidates for a decision with their probabilities, best first.
pub type Ranking = Vec<(TagId, f32)>;

/// Rankings beside a sentence: one for each token or symbol, or none at all.
#[derive(Debug, Default)]
pub struct Rankings {
    pub pos: Vec<Ranking>,
    pub sem: Vec<Ranking>,
    pub senses: Vec<Ranking>,
}

impl Token {
    pub fn new(span: Range<usize>, word: Decision) -> Self {
        Self { start: span.start, end: span.end, word, ..Self::default() }
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn decision(&self, layer: Layer) -> Option<&Decision> {
        match layer {
            Layer::Word => Some(&self.word),
            Layer::Pos => self.pos.as_ref(),
            Layer::Sem => self.sem.as_ref(),
            Layer::Sense => None,
        }
    }

    /// The POS decision for that layer, and the semantic one otherwise.
    pub fn slot(&mut self, layer: Layer) -> &mut Option<Decision> {
        if layer == Layer::Pos { &mut self.pos } else { &mut self.sem }
    }

    pub fn tag(&self, layer: Layer) -> Option<TagId> {
        self.decision(layer).map(|decision| decision.tag)
    }

    pub fn truth(&self, layer: Layer) -> Option<TagId> {
        self.decision(layer)?.truth()
    }

    pub fn decisions(&self) -> impl Iterator<Item = &Decision> {
        Layer::OF_TOKENS.into_iter().filter_map(|layer| self.decision(layer))
    }
}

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

    pub fn span(&self, target: Target) -> Option<Range<usize>> {
        match target.layer {
            Layer::Sense => self.symbol_at(target.at).map(|symbol| symbol.at..symbol.at + 1),
            _ => self.token_at(target.at).map(Token::span),
        }
    }

    pub fn decision(&self, target: Target) -> Option<&Decision> {
        match target.layer {
            Layer::Sense => self.symbol_at(target.at)?.sense.as_ref(),
            layer => self.token_at(target.at)?.decision(layer),
        }
    }

    /// The tag set that the target's decision draws on; none for a word boundary.
    pub fn tag_set(&self, target: Target) -> Option<SetId> {
        match target.layer {
            Layer::Word => None,
            Layer::Pos => Some(SetId::Pos),
            Layer::Sem => Some(SetId::Classes),
            Layer::Sense => self.symbol_at(target.at).map(|symbol| SetId::Senses(symbol.kind)),
        }
    }

    /// Every decision made so far: the tokens' in order, then the symbols'.
    pub fn decisions(&self) -> impl Iterator<Item = (Target, &Decision)> {
        let of_tokens = self.tokens.iter().flat_map(|token| {
            Layer::OF_TOKENS
                .into_iter()
                .filter_map(|layer| Some((Target { at: token.start, layer }, token.decision(layer)?)))
        });
        let of_symbols = self.symbols.iter();
        of_tokens.chain(of_symbols.filter_map(|s| Some((Target { at: s.at, layer: Layer::Sense }, s.sense.as_ref()?))))
    }

    /// Visits each place for a tag, with its tag set.
    pub fn for_each_slot(&mut self, mut visit: impl FnMut(SetId, &mut Option<Decision>)) {
        for token in &mut self.tokens {
            visit(SetId::Pos, &mut token.pos);
            visit(SetId::Classes, &mut token.sem);
        }
        for symbol in &mut self.symbols {
            visit(SetId::Senses(symbol.kind), &mut symbol.sense);
        }
    }

    pub fn has_truth(&self, layer: Layer) -> bool {
        self.decisions().any(|(target, decision)| target.layer == layer && decision.is_reviewed())
    }

    /// Whether every offset is in order and inside the text, as code everywhere assumes.
    pub fn is_sound(&self) -> bool {
        let length = self.text.chars().count();
        let reached = self
            .tokens
            .iter()
            .try_fold(0, |reached, token| (reached <= token.start && token.start < token.end).then_some(token.end));
        reached.is_some_and(|end| end <= length)
            && self.symbols.iter().all(|symbol| symbol.at < length && symbol.kind < super::schema::MAX_SYMBOLS)
    }

    /// Whether every character but white space is in a token.
    pub fn is_cut(&self) -> bool {
        let covered: usize = self.tokens.iter().map(|token| token.span().len()).sum();
        covered == self.text.chars().count()
            || self.text.chars().enumerate().all(|(at, c)| c.is_whitespace() || self.token_index(at).is_some())
    }

    pub fn has_reviewed(&self) -> bool {
        self.decisions().any(|(_, decision)| decision.is_reviewed())
    }

    /// The sentence without its suggestions.
    pub fn reviewed_only(&self) -> Self {
        let mut kept = self.clone();
        kept.for_each_slot(|_, slot| *slot = slot.filter(Decision::is_reviewed));
        kept.tokens.retain(|token| token.decisions().any(Decision::is_reviewed));
        kept.symbols.retain(|symbol| symbol.sense.is_some());
        kept
    }

    /// Puts what a file gave in order, takes white space off the ends of tokens, and refuses impossible offsets.
    pub fn normalise(&mut self) -> Result<()> {
        ensure!(
            self.text.len() <= MAX_UNIT_CHARS || self.text.chars().count() <= MAX_UNIT_CHARS,
            "a record may not exceed {MAX_UNIT_CHARS} characters"
        );
        if self.tokens.is_empty() && self.symbols.is_empty() {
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
        Ok(())
    }
}
