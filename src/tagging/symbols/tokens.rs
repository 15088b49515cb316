//! The tokens on each side of a symbol, in Hwang's two units.

use std::ops::Range;

use crate::lexicon::Lexicon;
use crate::tagging::settings::Unit;
use crate::tagging::words::longest_then_fewest;
use crate::text::{Folded, Kind, hash};

/// How many tokens on each side vote. The paper's sentences are clauses, which this covers.
pub const REACH: usize = 16;
/// How many characters on each side are looked at to find them.
const WINDOW: usize = 48;

#[derive(Clone, Debug)]
pub struct Token {
    /// From -REACH to REACH, never 0.
    pub location: i8,
    pub key: u64,
    pub span: Range<usize>,
}

/// In reading order.
#[derive(Default)]
pub struct Context {
    characters: Vec<Token>,
    words: Vec<Token>,
}

impl Context {
    /// Without a lexicon there are only character tokens.
    pub fn new(text: &Folded, at: usize, lexicon: Option<&Lexicon>) -> Self {
        let sides = [at.saturating_sub(WINDOW)..at, at + 1..text.len().min(at + 1 + WINDOW)];
        let characters =
            sides.clone().map(|side| join_letters(text, side.map(|index| index..index + 1)));
        let words = lexicon.map(|lexicon| {
            sides.map(|side| {
                let matches = lexicon.matches(&Folded::new(&text.slice(side.clone())));
                let words = longest_then_fewest(&matches, 0..side.len());
                join_letters(
                    text,
                    words.into_iter().map(|word| word.start + side.start..word.end + side.start),
                )
            })
        });
        Self {
            characters: locate(text, characters),
            words: words.map(|sides| locate(text, sides)).unwrap_or_default(),
        }
    }

    pub fn tokens(&self, unit: Unit) -> &[Token] {
        if unit == Unit::Character { &self.characters } else { &self.words }
    }
}

/// A foreign word is one token, and white space is none.
fn join_letters(text: &Folded, spans: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut joined: Vec<Range<usize>> = Vec::new();
    for span in spans.filter(|span| text.kinds[span.start] != Kind::Space) {
        match joined.last_mut() {
            Some(last)
                if last.end == span.start
                    && text.kinds[span.start - 1..=span.start] == [Kind::Letter; 2] =>
            {
                last.end = span.end
            }
            _ => joined.push(span),
        }
    }
    joined
}

fn locate(text: &Folded, [left, right]: [Vec<Range<usize>>; 2]) -> Vec<Token> {
    let left = &left[left.len().saturating_sub(REACH)..];
    let located = (-(left.len() as i8)..0).zip(left).chain((1..=REACH as i8).zip(&right));
    located
        .map(|(location, span)| Token {
            location,
            key: hash::of_chars(&text.chars[span.clone()]),
            span: span.clone(),
        })
        .collect()
}
