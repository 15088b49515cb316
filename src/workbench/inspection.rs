//! What is worked out for display: a sentence's strips and reading, and the ballots under the cursor.

use std::cell::OnceCell;
use std::rc::Rc;

use anyhow::Result;

use super::{Cursor, Workbench};
use crate::corpus::{Key, Layer, Sentence, SetId, Shape, TagId, Target};
use crate::speech::Reading;
use crate::tagging::{Ballot, Candidate, Engine, Keep, Method, Request, Voter};
use crate::text::{Script, fold, hash};

const SYNONYMS: usize = 5;
const OPEN_TAGS: usize = 3;
const USAGES: usize = 4;
const DIGITS: usize = 9;

pub struct Shown {
    pub sentence: Sentence,
    /// That of its file, for a sentence that does not show its own.
    script: Script,
    strips: OnceCell<Vec<Vec<f32>>>,
    ballots: OnceCell<Vec<(Target, Ballot)>>,
    reading: OnceCell<Option<String>>,
}

/// As much of a ballot as is worth its room among the words.
fn in_the_text(ballot: Ballot, is_symbol: bool) -> Ballot {
    const LEAST_CHANCE: f32 = 0.01;

    let is_likely = |candidate: &&Candidate| candidate.chance.is_none_or(|own| own >= LEAST_CHANCE);
    let likely = ballot.candidates.iter().take_while(is_likely).count().max(1);
    ballot.best(if is_symbol { likely } else { likely.min(OPEN_TAGS) })
}

impl Shown {
    pub fn new(sentence: Sentence) -> Self {
        Self {
            sentence,
            script: Script::default(),
            strips: OnceCell::new(),
            ballots: OnceCell::new(),
            reading: OnceCell::new(),
        }
    }

    /// The ballots of its symbols and its doubtful classes, in order.
    pub fn ballots(&self, engine: &Engine, method: Method) -> &[(Target, Ballot)] {
        self.ballots.get_or_init(|| {
            let mut open = Vec::new();
            for (target, decision) in self.sentence.decisions() {
                let is_symbol = target.layer.shape == Shape::Symbol;
                if is_symbol
                    || (target.layer.shape == Shape::Tag
                        && crate::learning::queue::is_doubtful(decision))
                {
                    let ballot = engine.explain(&self.sentence, target, method).pop();
                    open.extend(ballot.map(|ballot| (target, in_the_text(ballot, is_symbol))));
                }
            }
            open.sort_by_key(|open| open.0);
            open
        })
    }

    /// For each symbol: its senses' scores in the tag set's order, from 0 to 1.
    pub fn strips(&self, engine: &Engine, method: Method) -> &[Vec<f32>] {
        let strip = |at: usize| {
            let ballot = engine
                .explain(&self.sentence, Target::new(at, Layer::SENSE), method)
                .pop()
                .unwrap_or_default();
            let lengths = ballot.candidates.iter().zip(ballot.bar_lengths());
            let mut bars: Vec<_> = lengths
                .map(|(c, length)| (c.tag, if c.excluded.is_some() { 0.0 } else { length }))
                .collect();
            bars.sort_by_key(|bar| bar.0);
            bars.into_iter().map(|bar| bar.1).collect()
        };
        self.strips
            .get_or_init(|| self.sentence.symbols.iter().map(|symbol| strip(symbol.at)).collect())
    }

    /// `None` for a sentence with no number or symbol, which is read as it is written.
    pub fn reading(&self, engine: &Engine) -> Option<&str> {
        let read = || {
            let has_any = self.sentence.reading.is_some()
                || !self.sentence.symbols.is_empty()
                || fold(&self.sentence.text)
                    .contains(|c: char| c.is_ascii_digit() || crate::speech::is_spoken_sign(c));
            has_any.then(|| {
                let mut sentence = self.sentence.clone();
                engine.suggest_senses(
                    &mut sentence,
                    Request { keep: Keep::All, ..Request::new(engine.resources.settings.method) },
                );
                Reading::of(&sentence, &engine.resources.schema, self.script).plain()
            })
        };
        self.reading.get_or_init(read).as_deref()
    }
}

/// Made once for each place, so that a digit picks the candidate that was on screen.
pub struct Inspection {
    pub cursor: Cursor,
    pub shown: Rc<Shown>,
    pub ballots: Vec<Ballot>,
    /// What the digits pick, in order.
    pub choices: Vec<TagId>,
    /// The accepted cases that the encoder finds nearest.
    pub usages: Vec<crate::learning::usage::Usage>,
}

impl Inspection {
    /// The other words of the sentence that voted most, and whether each was for the winner.
    pub fn voting_words(&self) -> Vec<(std::ops::Range<usize>, bool)> {
        const MARKED: usize = 3;
        /// In log odds.
        const LEAST_MARGIN: f32 = 0.2;

        let Some(ballot) =
            self.ballots.last().filter(|_| self.cursor.target.layer.shape != Shape::Cuts)
        else {
            return Vec::new();
        };
        let marked = |(voter, margin): (&Voter, f32)| {
            let span = voter.span.clone().filter(|span| !span.contains(&self.cursor.target.at))?;
            (margin.abs() >= LEAST_MARGIN).then_some((span, margin > 0.0))
        };
        ballot.strongest_voters(usize::MAX).into_iter().filter_map(marked).take(MARKED).collect()
    }
}

impl Workbench {
    pub(super) fn for_display(&self, key: Key, sentence: Sentence) -> Rc<Shown> {
        let script =
            self.project.catalog.document_of(key).and_then(|document| document.encoding.script());
        Rc::new(Shown { script: script.unwrap_or_default(), ..Shown::new(sentence) })
    }

    /// Where a sentence that is on screen starts in its file.
    pub fn line_of(&self, key: Key) -> Option<u32> {
        self.shown.get(&key).map(|shown| shown.sentence.line).filter(|&line| line > 0)
    }

    pub fn inspection(&mut self) -> Result<Option<Rc<Inspection>>> {
        let Some(cursor) = self.cursor else { return Ok(None) };
        let shown = self.shown(cursor.key)?;
        if !self
            .inspection
            .as_ref()
            .is_some_and(|made| made.cursor == cursor && Rc::ptr_eq(&made.shown, &shown))
        {
            let ballots = self.engine.explain(&shown.sentence, cursor.target, self.method());
            let mut choices: Vec<TagId> = ballots
                .first()
                .iter()
                .flat_map(|ballot| &ballot.candidates)
                .filter_map(|c| c.tag)
                .collect();
            // While the cursor stays on a decision, each candidate keeps its digit.
            let is_same = |made: &&Rc<Inspection>| {
                made.cursor == cursor
                    && made.shown.sentence.span(cursor.target) == shown.sentence.span(cursor.target)
            };

            if let Some(earlier) = self.inspection.as_ref().filter(is_same) {
                choices.retain(|tag| !earlier.choices.contains(tag));
                choices.splice(..0, earlier.choices.iter().copied());
            }

            // With few examples, the tags that no model knows yet still need a digit.
            if let Some(set) =
                shown.sentence.tag_set(cursor.target).map(|set| self.project.schema.set(set))
            {
                choices.retain(|&tag| set.resolve(tag) == Some(tag));
                let unranked: Vec<TagId> =
                    set.iter().map(|(id, _)| id).filter(|id| !choices.contains(id)).collect();
                choices.extend(
                    unranked
                        .into_iter()
                        .filter(|_| ballots.is_empty() || set.size() <= 10)
                        .take(10),
                );
            }

            let usages = self.encoding.usages.nearest(
                &self.engine.resources,
                cursor.key,
                &shown.sentence,
                cursor.target,
                USAGES,
            );
            self.inspection = Some(Rc::new(Inspection { cursor, shown, ballots, choices, usages }));
        }
        Ok(self.inspection.clone())
    }

    /// The tags for the digits where many uses are tagged in turn: all of a small set in its own
    /// order, and otherwise those in use, then those that the word might have.
    pub(super) fn tags_for_digits(
        &self,
        set: SetId,
        word: &str,
        in_use: impl Iterator<Item = TagId>,
    ) -> Vec<TagId> {
        let all: Vec<TagId> = self.project.schema.set(set).iter().map(|(id, _)| id).collect();
        if all.len() <= DIGITS {
            return all;
        }

        let entry = self
            .project
            .schema
            .is_grown(set.layer())
            .then(|| self.engine.entry_ballot(set.layer(), word, None, &[]));
        let likely = entry.iter().flat_map(|ballot| &ballot.candidates).filter_map(|own| own.tag);
        let mut tags = Vec::new();
        for tag in in_use.chain(likely).chain(all.iter().copied()) {
            if tags.len() < DIGITS && all.contains(&tag) && !tags.contains(&tag) {
                tags.push(tag);
            }
        }
        tags
    }

    /// The words that share a class with this one, which tell its senses apart. They come in the word's own script.
    pub fn synonyms(&self, layer: Layer, word: &str, class: TagId, script: Script) -> String {
        let key = hash::of_str(&fold(word));
        let grown = self.engine.resources.grown(layer);
        let classes = grown.classes();
        let mut found = Vec::new();
        for thesaurus in grown.thesauri() {
            let groups = thesaurus
                .groups_of(key)
                .filter(|group| classes.find_origin(thesaurus.class(group)) == Some(class));
            for (other, _) in
                groups.flat_map(|group| &group.words).filter(|(_, other)| *other != key)
            {
                if found.len() < SYNONYMS && !found.contains(&other.as_str()) {
                    found.push(other.as_str());
                }
            }
        }
        script.write(&fold(&found.join(" ")))
    }

    /// A use of the word in this class, one of the user's or else of the starter's, in the script given.
    pub fn example(
        &self,
        layer: Layer,
        word: &str,
        class: TagId,
        script: Script,
    ) -> Option<String> {
        let precedent = self.engine.semantic(layer).example(hash::of_str(&fold(word)), class)?;
        let [before, word, after] = &precedent.excerpt;
        Some(script.write(&fold(&format!("{before}[{word}]{after}"))))
    }

    pub fn is_listed(&self, layer: Layer, word: &str, class: TagId) -> bool {
        let listings =
            self.engine.resources.grown(layer).dictionary.listings(hash::of_str(&fold(word)));
        listings
            .is_some_and(|listings| listings.classes.iter().any(|listing| listing.class == class))
    }
}
