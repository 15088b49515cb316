//! Finding words, symbols and spans across a project.

use std::ops::{ControlFlow, Range};

use anyhow::{Context, Result};
use rayon::prelude::*;
use regex::Regex;

use super::Store;
use crate::corpus::cql::{Cql, word_expression};
use crate::corpus::{Key, Layer, Sentence, SetId, Shape, Status, TagId, Target};
use crate::learning::trial::hidden_from;
use crate::progress::Progress;
use crate::tagging::{Engine, Keep, Method, Request};
use crate::text::{Folded, fold};

pub const MOST_HITS: usize = 5000;
const CONTEXT_CHARS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    /// A word, in either script. It is also found where it stands cut into several. Or a query in CQL.
    pub text: String,
    /// Whether `text` is instead a regular expression for whole words.
    pub is_expression: bool,
    /// Whether `text` may be any part of a word.
    pub is_part: bool,
    /// The layer that `status`, `other_than` and `disputed` speak of.
    /// Its shape says what is found: words, symbols or spans.
    pub layer: Layer,
    /// A hit has all of these.
    pub tags: Vec<(SetId, TagId)>,
    pub status: Option<Status>,
    pub other_than: Option<TagId>,
    /// Only where the two methods disagree.
    pub disputed: bool,
}

impl Default for Query {
    fn default() -> Self {
        let text = String::new();
        Self {
            text,
            is_expression: false,
            is_part: false,
            layer: Layer::SEM,
            tags: Vec::new(),
            status: None,
            other_than: None,
            disputed: false,
        }
    }
}

impl Query {
    pub fn for_tag(set: SetId, tag: TagId) -> Self {
        Self { layer: set.layer(), tags: vec![(set, tag)], ..Self::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Hit {
    pub key: Key,
    pub target: Target,
    pub span: Range<usize>,
    pub left: String,
    /// With a space between its words, if it is several.
    pub form: String,
    pub right: String,
    pub tags: Vec<(SetId, TagId)>,
    pub status: Status,
    /// What [`Sentence::reviewed_in`] gave for it, by which a later decision there is noticed.
    pub reviewed: u64,
}

impl Hit {
    /// Takes in what has been decided about it since the search.
    pub fn renew(&mut self, sentence: &Sentence) {
        self.tags = tags_at(sentence, self.target);
        self.status = sentence.decision(self.target).copied().unwrap_or_default().status;
        self.reviewed = sentence.reviewed_in(&self.span);
    }
}

/// All the tags of a word, or the one of a symbol or a span.
fn tags_at(sentence: &Sentence, target: Target) -> Vec<(SetId, TagId)> {
    if !target.layer.is_of_words() {
        let tag = sentence.decision(target).map(|decision| decision.tag);
        return sentence.tag_set(target).zip(tag).into_iter().collect();
    }
    let tags = sentence.token_at(target.at).into_iter().flat_map(|token| token.tags());
    tags.map(|(layer, decision)| (SetId::Of(layer), decision.tag)).collect()
}

struct Matcher<'a> {
    query: &'a Query,
    word: Vec<char>,
    expression: Option<Regex>,
    cql: Option<Cql>,
    tagger: Option<(&'a Engine, Method)>,
}

impl Store {
    /// At most [`MOST_HITS`], in reading order.
    /// With a tagger, what has no suggestion yet is searched as it would be tagged.
    pub fn search(
        &self,
        ranges: &[Range<Key>],
        query: &Query,
        tagger: Option<(&Engine, Method)>,
        progress: &Progress,
    ) -> Result<Vec<Hit>> {
        let matcher = Matcher::new(query, tagger)?;
        let mut hits = Vec::new();
        let mut gather = |batch: Vec<(Key, Sentence)>| {
            hits.par_extend(
                batch.into_par_iter().flat_map_iter(|(key, sentence)| matcher.hits(key, sentence)),
            );
            Ok(if hits.len() >= MOST_HITS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        };

        if matcher.word.is_empty() {
            self.for_each_batch(ranges, progress, gather)?;
        } else {
            // The list of words is a fraction of the size of the sentences, so it is searched first.
            let sieve = sieve(&matcher.word, if query.layer.is_of_words() { " " } else { "" })?;
            let mut keys = Vec::new();
            self.scan_words(ranges, |key, words| {
                keys.extend(sieve.is_match(words).then_some(key));
                if keys.len() < 500 {
                    return Ok(ControlFlow::Continue(()));
                }
                progress.advance(0)?;
                gather(self.sentences(keys.drain(..))?)
            })?;
            _ = gather(self.sentences(keys)?)?;
        }
        hits.truncate(MOST_HITS);
        Ok(hits)
    }

    /// The sentences that hold these folded characters, however they are cut.
    pub(super) fn keys_holding(
        &self,
        ranges: &[Range<Key>],
        word: &[char],
        progress: &Progress,
    ) -> Result<Vec<Key>> {
        let sieve = sieve(word, "")?;
        let mut keys = Vec::new();
        self.scan_words(ranges, |key, words| {
            keys.extend(sieve.is_match(words).then_some(key));
            Ok(progress.advance(0).map(ControlFlow::Continue)?)
        })?;
        Ok(keys)
    }
}

/// Finds the characters in a sentence's spaced words, with `edge` on each side.
fn sieve(word: &[char], edge: &str) -> Result<regex::bytes::Regex> {
    let spelled: Vec<String> = word.iter().map(|c| regex::escape(&c.to_string())).collect();
    regex::bytes::Regex::new(&format!("{edge}{}{edge}", spelled.join(" ?")))
        .context("the word is too long")
}

impl<'a> Matcher<'a> {
    fn new(query: &'a Query, tagger: Option<(&'a Engine, Method)>) -> Result<Self> {
        let text = query.text.trim();
        let mut matcher = Self { query, word: Vec::new(), expression: None, cql: None, tagger };
        match tagger {
            _ if text.is_empty() => {}
            _ if query.is_part && query.is_expression => {
                matcher.expression = Some(word_expression(&format!(".*(?:{text}).*"))?)
            }
            _ if query.is_expression => matcher.expression = Some(word_expression(text)?),
            Some((engine, _)) if Cql::is_meant(text) && query.layer.is_of_words() => {
                matcher.cql = Some(Cql::parse(text, &engine.resources.schema)?);
            }
            _ if query.is_part => {
                matcher.expression = Some(word_expression(&format!(".*{}.*", regex::escape(text)))?)
            }
            _ => matcher.word = fold(text).chars().filter(|c| !c.is_whitespace()).collect(),
        }
        Ok(matcher)
    }

    fn hits(&self, key: Key, mut sentence: Sentence) -> Vec<Hit> {
        let query = self.query;
        if let Some((engine, method)) = self.tagger
            && lacks_suggestions(&sentence, query.layer)
        {
            engine.suggest(&mut sentence, Request { keep: Keep::All, ..Request::new(method) });
        }

        let text = Folded::new(&sentence.text);
        let mut found: Vec<(Target, Range<usize>)> = Vec::new();
        if let Some((cql, (engine, _))) = self.cql.as_ref().zip(self.tagger) {
            for words in cql.matches(&sentence, &text, &engine.resources.schema) {
                let span = sentence.tokens[words.start].start..sentence.tokens[words.end - 1].end;
                found.push((Target::new(span.start, query.layer), span));
            }
        } else {
            for target in sentence.targets(query.layer) {
                found.extend(self.matched(&text, &sentence, target).map(|span| (target, span)));
            }
        }

        if let Some((engine, _)) = self.tagger.filter(|_| query.disputed && !found.is_empty()) {
            let answers = Method::ALL.map(|method| {
                let mut hidden = hidden_from(&sentence, query.layer);
                engine.suggest(&mut hidden, Request::new(method));
                hidden
            });
            found.retain(|&(target, _)| {
                let answer = |hidden: &Sentence| {
                    (hidden.span(target), hidden.decision(target).map(|decision| decision.tag))
                };
                answers.iter().any(|other| answer(other) != answer(&answers[0]))
            });
        }
        found
            .into_iter()
            .filter_map(|(target, span)| self.hit(key, &text, &sentence, target, span))
            .collect()
    }

    /// The stretch at the target that has the text sought.
    fn matched(&self, text: &Folded, sentence: &Sentence, target: Target) -> Option<Range<usize>> {
        let span = sentence.span(target)?;
        match target.layer.shape {
            Shape::Cuts | Shape::Tag => self.word_from(text, sentence, span),
            Shape::Symbol => self.has_symbol(text, sentence, target.at).then_some(span),
            Shape::Span => {
                let form = text.slice(span.clone());
                let holds_word =
                    form.replace(' ', "").contains(&self.word.iter().collect::<String>());
                (holds_word
                    && self.expression.as_ref().is_none_or(|expression| expression.is_match(&form)))
                .then_some(span)
            }
        }
    }

    /// `None` where its tags or its status are not those sought.
    fn hit(
        &self,
        key: Key,
        text: &Folded,
        sentence: &Sentence,
        target: Target,
        span: Range<usize>,
    ) -> Option<Hit> {
        let (query, decision) =
            (self.query, sentence.decision(target).copied().unwrap_or_default());
        let tags = tags_at(sentence, target);

        let fits = query.tags.iter().all(|wanted| tags.contains(wanted))
            && query.status.is_none_or(|status| status == decision.status)
            && query.other_than.is_none_or(|other| other != decision.tag);
        if !fits {
            return None;
        }

        let mut form = String::new();
        for at in span.clone() {
            let starts_word =
                at > span.start && sentence.token_at(at).is_some_and(|token| token.start == at);
            form.extend((starts_word && target.layer.is_of_words()).then_some(' '));
            form.push(text.written[at]);
        }

        let left = text.as_written(span.start.saturating_sub(CONTEXT_CHARS)..span.start);
        let right = text.as_written(span.end..text.len().min(span.end + CONTEXT_CHARS));
        Some(Hit {
            reviewed: sentence.reviewed_in(&span),
            key,
            target,
            span,
            left,
            form,
            right,
            tags,
            status: decision.status,
        })
    }

    /// The span of the match that starts with this token.
    fn word_from(
        &self,
        text: &Folded,
        sentence: &Sentence,
        token: Range<usize>,
    ) -> Option<Range<usize>> {
        if self.word.is_empty() {
            return self
                .expression
                .as_ref()
                .is_none_or(|expression| expression.is_match(&text.slice(token.clone())))
                .then_some(token);
        }
        let end = token.start + self.word.len();
        (text.chars[token.start..].starts_with(&self.word)
            && sentence.token_at(end - 1)?.end == end)
            .then_some(token.start..end)
    }

    /// A symbol is found by any text that holds it, such as `3/4`, or by an expression for the word that it is in.
    fn has_symbol(&self, text: &Folded, sentence: &Sentence, at: usize) -> bool {
        let word = || text.slice(sentence.token_at(at).map_or(at..at + 1, |token| token.span()));
        let holds_it = (0..self.word.len().min(at + 1))
            .any(|offset| text.chars[at - offset..].starts_with(&self.word));
        (self.word.is_empty() || holds_it)
            && self.expression.as_ref().is_none_or(|expression| expression.is_match(&word()))
    }
}

/// Whether the machine has yet to be asked about the sentence on this layer.
pub(super) fn lacks_suggestions(sentence: &Sentence, layer: Layer) -> bool {
    let is_untagged = |token: &crate::corpus::Token| token.tags().next().is_none();
    let lacks_own = match layer.shape {
        Shape::Span => !sentence.complete.contains(&layer),
        _ => sentence.targets(layer).into_iter().any(|target| sentence.decision(target).is_none()),
    };
    lacks_own || !sentence.is_cut() || sentence.tokens.iter().any(is_untagged)
}
