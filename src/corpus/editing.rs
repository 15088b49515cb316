//! What a person does to a sentence.

use anyhow::{Context, Result, ensure};
use smol_str::SmolStr;

use super::{Decision, Layer, Sentence, Stamp, Status, TagId, Target, Token};
use crate::text::Folded;

impl Sentence {
    /// Sets a tag. Tagging a word also accepts its boundaries, or re-cutting could erase the tag.
    pub fn choose(&mut self, target: Target, tag: TagId, stamp: Stamp) {
        let slot = match target.layer {
            Layer::Word => None,
            Layer::Sense => self.symbol_index(target.at).map(|index| &mut self.symbols[index].sense),
            layer => self.token_index(target.at).map(|index| {
                self.tokens[index].word.accept(stamp);
                self.tokens[index].slot(layer)
            }),
        };
        if let Some(slot) = slot.filter(|slot| slot.and_then(|decision| decision.truth()) != Some(tag)) {
            *slot = Some(Decision::chosen(*slot, tag, stamp));
        }
    }

    pub fn accept(&mut self, target: Target, stamp: Stamp) {
        match (target.layer, self.token_index(target.at), self.decision(target)) {
            (Layer::Word, Some(index), _) => self.tokens[index].word.accept(stamp),
            (_, _, Some(decision)) => self.choose(target, decision.tag, stamp),
            _ => {}
        }
    }

    pub fn accept_all(&mut self, stamp: Stamp) {
        self.tokens.iter_mut().for_each(|token| token.word.accept(stamp));
        self.for_each_slot(|_, slot| slot.iter_mut().for_each(|decision| decision.accept(stamp)));
    }

    /// The places inside a token where it may be split.
    pub fn split_points(&self, token: &Token) -> Vec<usize> {
        let folded = Folded::new(&self.text);
        (token.start + 1..token.end).filter(|&at| !folded.glued[at]).collect()
    }

    /// Cuts the word that holds the gap before `at`. The halves have no tags yet.
    pub fn split_word(&mut self, at: usize, stamp: Stamp) -> Result<()> {
        let index = self.token_index(at).filter(|&index| self.split_points(&self.tokens[index]).contains(&at));
        let index = index.context("this word cannot be split there")?;
        let whole = self.tokens[index].span();
        self.tokens.splice(index..=index, [whole.start..at, at..whole.end].map(|span| recut(span, stamp)));
        self.normalise()
    }

    /// Joins the word that holds `at` with the next. The new word has no tags yet.
    pub fn join_words(&mut self, at: usize, stamp: Stamp) -> Result<()> {
        let index = self.token_index(at).context("there is no word here")?;
        let next = self.tokens.get(index + 1).context("there is no next word in this sentence")?;
        ensure!(next.start == self.tokens[index].end, "words with white space between them cannot be joined");
        let span = self.tokens[index].start..next.end;
        self.tokens.splice(index..=index + 1, [recut(span, stamp)]);
        Ok(())
    }

    /// Makes the span one word, whatever stood there.
    pub fn set_word(&mut self, span: std::ops::Range<usize>, stamp: Stamp) {
        if self.token_at(span.start).is_some_and(|token| token.span() == span) {
            return self.accept(Target { at: span.start, layer: Layer::Word }, stamp);
        }
        self.tokens.retain(|token| token.end <= span.start || token.start >= span.end);
        let index = self.tokens.partition_point(|token| token.end <= span.start);
        self.tokens.insert(index, recut(span, stamp));
    }

    /// Ends the sentence before the word that starts at `at`, and returns the rest.
    pub fn split_off(&mut self, at: usize) -> Result<Self> {
        let index = self.token_index(at).filter(|&index| index > 0 && self.tokens[index].start == at);
        let index = index.context("a sentence can be split only before one of its later words")?;
        let byte = self.text.char_indices().nth(at).map_or(self.text.len(), |(byte, _)| byte);
        let mut rest = Self::new(self.text.split_off(byte));
        let gap = self.text.split_off(self.text.trim_end().len());
        rest.after = std::mem::replace(&mut self.after, SmolStr::new(gap));
        rest.tokens = self.tokens.split_off(index);
        rest.symbols = self.symbols.split_off(self.symbols.partition_point(|symbol| symbol.at < at));
        rest.shift(|offset| offset - at);
        Ok(rest)
    }

    pub fn append(&mut self, mut next: Self) {
        self.text.push_str(&self.after);
        let length = self.text.chars().count();
        next.shift(|offset| offset + length);
        self.text.push_str(&next.text);
        self.after = next.after;
        self.tokens.append(&mut next.tokens);
        self.symbols.append(&mut next.symbols);
        self.note = [self.note.take(), next.note].into_iter().flatten().reduce(|first, second| first + "; " + &second);
        self.extra = self.extra.take().or(next.extra);
    }

    fn shift(&mut self, moved: impl Fn(usize) -> usize) {
        self.tokens.iter_mut().for_each(|token| (token.start, token.end) = (moved(token.start), moved(token.end)));
        self.symbols.iter_mut().for_each(|symbol| symbol.at = moved(symbol.at));
    }
}

fn recut(span: std::ops::Range<usize>, stamp: Stamp) -> Token {
    Token::new(span, Decision::given(TagId::default(), Status::Corrected, stamp))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str, spans: &[std::ops::Range<usize>]) -> Sentence {
        let tokens = spans.iter().map(|span| Token::new(span.clone(), Decision::default())).collect();
        Sentence { tokens, ..Sentence::new(text) }
    }

    #[test]
    fn splitting_and_joining_sentences_keeps_the_text() {
        let whole = cut("你好 世界", &[0..2, 3..5]);
        let mut first = whole.clone();
        let second = first.split_off(3).unwrap();
        assert_eq!((first.text.as_str(), second.text.as_str(), second.tokens[0].span()), ("你好", "世界", 0..2));
        first.append(second);
        assert_eq!(first, whole);
    }

    #[test]
    fn no_split_falls_inside_a_cluster_and_no_join_crosses_a_space() {
        let mut sentence = cut("👩‍💻 好", &[0..3, 4..5]);
        assert!(sentence.split_word(1, Stamp::default()).is_err());
        assert!(sentence.join_words(0, Stamp::default()).is_err());
    }
}
