//! What a person does to a sentence.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use smol_str::SmolStr;

use super::{Decision, Layer, Sentence, Shape, Span, Stamp, Status, TagId, Target, Token};
use crate::text::Folded;

impl Sentence {
    /// A corrected reading, if kept, would go on saying the old text; if dropped, a person's work would be lost.
    pub(super) fn check_text_may_change(&self) -> Result<()> {
        ensure!(self.reading.is_none(), "the sentence has a corrected reading; remove it first");
        Ok(())
    }

    /// Sets a tag. Tagging a word also accepts its boundaries, or re-cutting could erase the tag.
    pub fn choose(&mut self, target: Target, tag: TagId, stamp: Stamp) {
        let earlier = self.decision(target).copied();
        let unchanged = earlier.filter(|decision| decision.truth() == Some(tag));
        let chosen = unchanged.unwrap_or_else(|| Decision::chosen(earlier, tag, stamp));

        match target.layer.shape {
            Shape::Cuts => {}
            Shape::Tag => {
                let Some(index) = self.token_index(target.at) else { return };
                self.tokens[index].word.accept(stamp);
                self.tokens[index].set(target.layer, Some(chosen));
            }
            Shape::Symbol => {
                let Some(index) = self.symbol_index(target.at) else { return };
                self.symbols[index].sense = Some(chosen);
            }
            Shape::Span => match (self.span_index(target), self.span(target)) {
                (Some(index), _) => self.spans[index].label = chosen,
                (None, Some(range)) => self.add_span(Span::new(range, target.layer, chosen)),
                (None, None) => {}
            },
        }
    }

    pub fn add_span(&mut self, span: Span) {
        self.rejected.retain(|rejected| !rejected.covers_exactly(&span.range(), span.layer));
        let place = self.spans.partition_point(|other| other.order() <= span.order());
        self.spans.insert(place, span);
    }

    /// Removes a span, and remembers that a person did.
    pub fn reject_span(&mut self, target: Target, stamp: Stamp) -> Result<()> {
        let mut span = self.spans.remove(self.span_index(target).context("there is no span here")?);
        span.label = Decision { status: Status::Corrected, from_file: false, stamp, ..span.label };
        self.rejected.push(span);
        Ok(())
    }

    /// Notes that no span of this layer is missing.
    pub fn mark_complete(&mut self, layer: Layer) {
        if let Err(place) = self.complete.binary_search(&layer) {
            self.complete.insert(place, layer);
        }
    }

    pub fn accept(&mut self, target: Target, stamp: Stamp) {
        match (target.layer.shape, self.token_index(target.at), self.decision(target)) {
            (Shape::Cuts, Some(index), _) => self.tokens[index].word.accept(stamp),
            (_, _, Some(decision)) => self.choose(target, decision.tag, stamp),
            _ => {}
        }
    }

    /// Makes a reviewed decision a suggestion again: the one that the machine had made.
    pub fn take_back(&mut self, target: Target) {
        let reopened = |decision: &Decision| {
            Decision::suggested(decision.machine.unwrap_or(decision.tag), decision.confidence())
        };
        let Some(decision) = self.decision(target).map(reopened) else { return };

        match (
            target.layer.shape,
            self.token_index(target.at),
            self.symbol_index(target.at),
            self.span_index(target),
        ) {
            (Shape::Cuts, Some(token), ..) => self.tokens[token].word = decision,
            (Shape::Tag, Some(token), ..) => self.tokens[token].set(target.layer, Some(decision)),
            (Shape::Symbol, _, Some(symbol), _) => self.symbols[symbol].sense = Some(decision),
            (Shape::Span, .., Some(span)) => self.spans[span].label = decision,
            _ => {}
        }
        self.complete.retain(|&layer| layer != target.layer);
    }

    /// Accepts all that stands on these layers. On a span layer that includes what does not stand there.
    pub fn accept_all(&mut self, layers: &[Layer], stamp: Stamp) {
        for &layer in layers {
            for target in self.targets(layer) {
                self.accept(target, stamp);
            }
            if layer.shape == Shape::Span {
                self.mark_complete(layer);
            }
        }
    }

    /// The places inside a token where it may be split.
    pub fn split_points(&self, token: &Token) -> Vec<usize> {
        let folded = Folded::new(&self.text);
        (token.start + 1..token.end).filter(|&at| !folded.glued[at]).collect()
    }

    /// Cuts the word that holds the gap before `at`. The halves have no tags yet.
    pub fn split_word(&mut self, at: usize, stamp: Stamp) -> Result<()> {
        let index = self
            .token_index(at)
            .filter(|&index| self.split_points(&self.tokens[index]).contains(&at));
        let index = index.context("this word cannot be split there")?;
        let whole = self.tokens[index].span();
        self.tokens
            .splice(index..=index, [whole.start..at, at..whole.end].map(|span| recut(span, stamp)));
        self.normalise()
    }

    /// Joins the word that holds `at` with the next. The new word has no tags yet.
    pub fn join_words(&mut self, at: usize, stamp: Stamp) -> Result<()> {
        let index = self.token_index(at).context("there is no word here")?;
        let next = self.tokens.get(index + 1).context("there is no next word in this sentence")?;
        ensure!(
            next.start == self.tokens[index].end,
            "words with white space between them cannot be joined"
        );
        let span = self.tokens[index].start..next.end;
        self.tokens.splice(index..=index + 1, [recut(span, stamp)]);
        Ok(())
    }

    pub fn join_with_previous(&mut self, at: usize, stamp: Stamp) -> Result<()> {
        let before = self.token_index(at).and_then(|index| index.checked_sub(1));
        self.join_words(
            self.tokens[before.context("there is no word before this one")?].start,
            stamp,
        )
    }

    /// Makes the span one word, whatever stood there.
    pub fn set_word(&mut self, span: Range<usize>, stamp: Stamp) {
        if self.token_at(span.start).is_some_and(|token| token.span() == span) {
            return self.accept(Target::new(span.start, Layer::WORD), stamp);
        }
        self.tokens.retain(|token| token.end <= span.start || token.start >= span.end);
        let index = self.tokens.partition_point(|token| token.end <= span.start);
        self.tokens.insert(index, recut(span, stamp));
    }

    /// Ends the sentence before the word that starts at `at`, and returns the rest.
    pub fn split_off(&mut self, at: usize) -> Result<Self> {
        let index =
            self.token_index(at).filter(|&index| index > 0 && self.tokens[index].start == at);
        let index = index.context("a sentence can be split only before one of its later words")?;
        self.check_text_may_change()?;
        let kept = self.tokens[index - 1].end;
        let straddles = |span: &Span| span.start < at && span.end > kept;
        let is_work = |span: &Span| span.label.is_reviewed() || span.label.from_file;
        ensure!(
            !self.spans.iter().any(|span| straddles(span) && is_work(span)),
            "a span runs across this place"
        );
        self.spans.retain(|span| !straddles(span));
        self.rejected.retain(|span| !straddles(span));

        let byte = self.text.char_indices().nth(at).map_or(self.text.len(), |(byte, _)| byte);
        let mut rest = Self::new(self.text.split_off(byte));
        let gap = self.text.split_off(self.text.trim_end().len());
        rest.after = std::mem::replace(&mut self.after, SmolStr::new(gap));
        rest.tokens = self.tokens.split_off(index);
        rest.symbols =
            self.symbols.split_off(self.symbols.partition_point(|symbol| symbol.at < at));
        rest.spans = self.spans.extract_if(.., |span| span.start >= at).collect();
        rest.rejected = self.rejected.extract_if(.., |span| span.start >= at).collect();
        rest.complete.clone_from(&self.complete);
        rest.line = self.line;
        rest.word_notes = self.word_notes.extract_if(.., |note| note.0 >= at).collect();
        rest.move_positions(|from| Some(from.start - at..from.end - at));
        Ok(rest)
    }

    pub fn append(&mut self, mut next: Self) {
        self.text.push_str(&self.after);
        let length = self.text.chars().count();
        next.move_positions(|from| Some(from.start + length..from.end + length));
        self.text.push_str(&next.text);
        self.after = next.after;
        self.tokens.append(&mut next.tokens);
        self.symbols.append(&mut next.symbols);
        self.spans.append(&mut next.spans);
        self.word_notes.append(&mut next.word_notes);
        self.reading = self.reading.take().zip(next.reading).map(|(first, second)| first + &second);
        self.rejected.append(&mut next.rejected);
        self.complete.retain(|layer| next.complete.contains(layer));
        self.note = [self.note.take(), next.note]
            .into_iter()
            .flatten()
            .reduce(|first, second| first + "; " + &second);
        self.extra = self.extra.take().or(next.extra);
    }

    /// Carries every position through a change to the text. `moved` gives a stretch's new place, or
    /// `None` if what stood there is lost.
    pub fn move_positions(&mut self, moved: impl Fn(Range<usize>) -> Option<Range<usize>>) {
        let carry = |start: &mut usize, end: &mut usize| {
            moved(*start..*end).map(|to| (*start, *end) = (to.start, to.end)).is_some()
        };
        let character = |at: usize| moved(at..at + 1).map(|to| to.start);

        self.tokens.retain_mut(|token| carry(&mut token.start, &mut token.end));
        for spans in [&mut self.spans, &mut self.rejected] {
            spans.retain_mut(|span| carry(&mut span.start, &mut span.end));
        }
        self.symbols.retain_mut(|symbol| character(symbol.at).map(|at| symbol.at = at).is_some());

        // A note is never lost: it goes to the nearest character before it.
        for (at, _) in &mut self.word_notes {
            *at = (0..=*at).rev().find_map(character).unwrap_or(0);
        }
    }
}

fn recut(span: Range<usize>, stamp: Stamp) -> Token {
    Token::new(span, Decision::given(TagId::default(), Status::Corrected, stamp))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str, spans: &[Range<usize>]) -> Sentence {
        let tokens =
            spans.iter().map(|span| Token::new(span.clone(), Decision::default())).collect();
        Sentence { tokens, ..Sentence::new(text) }
    }

    #[test]
    fn splitting_and_joining_sentences_keeps_the_text() {
        let whole = cut("你好 世界", &[0..2, 3..5]);
        let mut first = whole.clone();
        let second = first.split_off(3).unwrap();
        assert_eq!(
            (first.text.as_str(), second.text.as_str(), second.tokens[0].span()),
            ("你好", "世界", 0..2)
        );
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
