//! The evidence that the learned semantic tagger goes by.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::SemanticModel;
use super::dictionary::Dictionary;
use super::estimates::Estimates;
use super::row::{Facts, Row, WithPos};
use crate::corpus::{Layer, Ranking, TagId};
use crate::tagging::context::Grounds;
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::rows::Rows;
use crate::tagging::sequence::{Observer, neighbour, tag_at};
use crate::tagging::sum::Sum;
use crate::tagging::tally::{Shares, tag_key};
use crate::tagging::word::Shape;
use crate::tagging::{Example, Grown, Origin, Seen, Word};

/// A word seen this often with one class is tagged without its context. Second senses are rarer than second POS.
const SETTLED_AFTER: f32 = 40.0;

/// In log odds, for a word that has always had one class. With the dictionary's votes, it is still less than a removal.
const SETTLED_PRIOR: f32 = 6.0;
/// Beside a thesaurus, what holds for words in general counts for this much for a word never seen.
/// At full strength it would pull the word toward the classes that are common in the few examples.
const GENERAL_WHEN_UNSEEN: f32 = 0.2;

/// A word two places away says half as much as a neighbour.
const FAR: f32 = 0.5;
/// A character anywhere in a word says less than in its own place.
const ANYWHERE: f32 = 0.7;
/// The words of the clause are many, so each counts for little, and for half of that at the distance given.
const IN_CLAUSE: f32 = 0.6;
const HALVING_DISTANCE: f32 = 6.0;

#[derive(Clone, Copy)]
pub enum Occasion<'a> {
    /// On this example, with guesses for the user's words that were made without them.
    Training(&'a Example<'a>, &'a FxHashMap<u64, Ranking>),
    Tagging(&'a Rows<Row>),
    /// Teaching or explaining, for which all the evidence is observed afresh.
    Showing,
}

pub struct SemanticObserver<'a> {
    pub(super) model: &'a SemanticModel,
    pub(super) grown: Grown<'a>,
    pub(super) seen: Seen<'a>,
    pub(super) occasion: Occasion<'a>,
    pub(super) dictionary: &'a Dictionary,
    pub(super) estimates: &'a Estimates,
    pub(super) words: &'a [Word],
    pub(super) pos: &'a [Option<TagId>],
    pub(super) facts: Vec<Cow<'a, Facts>>,
    /// Lets a word mean one thing in the starter examples and another in the user's text.
    is_users: bool,
    /// Whether the example that is being learned from is the user's own.
    is_reviewed_by_user: bool,
    pub(super) has_thesaurus: bool,
}

impl<'a> Occasion<'a> {
    pub(super) fn row(self, word: &Word) -> Option<&'a Row> {
        if let Self::Tagging(rows) = self { rows.of(word.id) } else { None }
    }
}

impl<'a> SemanticObserver<'a> {
    pub fn new(
        model: &'a SemanticModel,
        grown: Grown<'a>,
        seen: Seen<'a>,
        pos: &'a [Option<TagId>],
        occasion: Occasion<'a>,
    ) -> Self {
        let words = seen.words;
        let training =
            if let Occasion::Training(example, _) = occasion { Some(example) } else { None };
        let dictionary = &**grown.dictionary;
        let is_users =
            !grown.is_bare() && training.is_none_or(|example| example.origin != Origin::Starter);
        let work_out = |index: usize, word: &Word| {
            let own = training.and_then(|example| example.own_count(index, grown.layer));
            let is_held_back = model.holds_back(grown, word.key);
            let shares = match (model.accepted.classes_of(word.key), model.own.get(&word.key)) {
                (Some(all), Some(users)) if is_held_back => {
                    let mut starters = all.clone();
                    users.iter().for_each(|(class, count)| starters.take(class, count));
                    starters.shares(own)
                }
                (all, _) => all.map(|tally| tally.shares(own)).unwrap_or_default(),
            };
            let listings = dictionary.listings(word.key);
            let listed = || Some(listings?.classes.first()?.class);
            let answered = grown.answered(word.key);
            let accepted = shares
                .best
                .iter()
                .map(|best| best.0)
                .find(|class| answered.is_empty() || answered.contains(class));
            let users = model
                .own
                .get(&word.key)
                .filter(|_| is_users && model.rests_on_starter && !is_held_back);
            let users_shares = users.map(|tally| tally.shares(own)).unwrap_or_default();
            Facts {
                is_held_back,
                likeliest: accepted.or(answered.first().copied()).or_else(listed),
                shares,
                users_shares,
                is_met: !model.lessons.examples.is_empty()
                    || model.accepted.classes_of(word.key).is_some(),
            }
        };

        let facts = |(index, word): (usize, &Word)| match occasion.row(word) {
            Some(row) => Cow::Borrowed(row.facts.get_or_init(|| work_out(index, word))),
            None => Cow::Owned(work_out(index, word)),
        };
        let facts = words.iter().enumerate().map(facts).collect();
        Self {
            model,
            grown,
            seen,
            occasion,
            dictionary,
            estimates: model.lua(grown).estimates,
            words,
            pos,
            facts,
            is_users,
            is_reviewed_by_user: training.is_none_or(|example| example.origin == Origin::User),
            has_thesaurus: grown.thesauri().next().is_some(),
        }
    }

    pub(super) fn guess(&self, word: &Word) -> Arc<Ranking> {
        if let Occasion::Training(_, held_out) = self.occasion
            && let Some(guess) = held_out.get(&word.key)
        {
            return Arc::new(guess.clone());
        }

        let known = self.occasion.row(word).and_then(|row| row.guess.get().cloned());
        let chars = &self.seen.text.chars[word.span()];
        known.unwrap_or_else(|| self.model.guess(self.grown, word.key, chars))
    }

    /// `None` for a word that has no row.
    #[inline]
    pub(super) fn with_pos(&self, index: usize) -> Option<&'a WithPos> {
        let work_out = || {
            let mut evidence = Evidence::default();
            self.observe_word(index, &mut evidence);
            self.observe_form(index, &mut evidence);
            self.hint(index, &mut evidence);
            self.limit(index, &mut evidence);

            let meanings = self.meanings(index);
            WithPos {
                sum: Sum::of(&self.model.learner, &evidence),
                is_contested: self.grounds_with(index, meanings.clone()).is_open(),
                meanings,
            }
        };
        Some(self.occasion.row(&self.words[index])?.with_pos(self.pos[index], work_out))
    }

    fn limit(&self, index: usize, evidence: &mut Evidence) {
        let word = &self.words[index];
        self.model.limit(self.grown, word.key, evidence);
        if self.grown.refines().is_some() {
            return self.limit_by_above(index, evidence);
        }

        // A mark that has never been anything else leaves nothing to be unsure of.
        let seen = &self.facts[index].shares.best;
        if word.shape == Shape::Punctuation
            && evidence.allowed.is_empty()
            && let Some(mark) = self.dictionary.defined_class(word, None)
            && seen.iter().all(|share| share.0 == mark)
            && (self.model.rests_on_starter || !seen.is_empty())
        {
            evidence.allowed.push(mark);
            evidence.limit = "it is a mark";
            return;
        }

        // What is said of a common word does not speak of the surname or the measure word that is written like it.
        let is_answered = self.grown.answers.get(word.key).is_some();
        if !evidence.allowed.is_empty()
            && (word.length == 1 || (!is_answered && self.dictionary.has_cilin()))
        {
            evidence.allowed.extend(self.dictionary.defined_class(word, self.pos[index]));
        }
    }

    /// Where the word is not known under its tag above, a person may choose any class that is under it.
    fn limit_by_above(&self, index: usize, evidence: &mut Evidence) {
        evidence.limit = "the word does not have it under its class";
        evidence.allowed.retain(|&class| self.fits_above(index, class));
        if evidence.allowed.is_empty() {
            let all = self.grown.classes().iter().map(|(class, _)| class);
            evidence.allowed.extend(all.filter(|&class| self.fits_above(index, class)));
        }
    }

    /// What the word is made of, which is most of what is known of a rare one.
    fn observe_characters(&self, index: usize, evidence: &mut Evidence) {
        let (word, pos) = (&self.words[index], tag_key(self.pos[index]));
        evidence.add(Source::Characters, "last, pos", [word.last.into(), pos]);
        if word.length > 2 {
            evidence.add(Source::Characters, "tail", [word.tail]);
            evidence.add(Source::Characters, "head", [word.head]);
        }

        if word.length > 1 {
            // A character speaks for the same classes wherever it stands.
            evidence.add_faint(Source::Characters, "holds", [word.first.into()], ANYWHERE);
            evidence.add_faint(Source::Characters, "holds", [word.last.into()], ANYWHERE);
        }
    }

    /// A word with several classes may be settled by any word of its clause, as 在 is by a later 時.
    fn observe_clause(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        let word = &self.words[index];
        if self.facts[index].shares.best.len() < 2 {
            return;
        }

        for (step, reach) in [(1, 7), (-1, 3)] {
            for distance in (1..=reach).map(|count| count * step) {
                let Some(other) = self.words.get(index.wrapping_add_signed(distance)) else {
                    break;
                };
                let (place, side) = (index.wrapping_add_signed(distance), step as u64);
                let (source, value) = (
                    Source::At(distance as i8),
                    IN_CLAUSE / (1.0 + distance.abs() as f32 / HALVING_DISTANCE),
                );
                let class = if step < 0 { tags[place] } else { self.facts[place].likeliest };
                evidence.add_faint(
                    source,
                    "clause last",
                    [word.key, side, other.last.into()],
                    value,
                );
                evidence.add_faint(
                    source,
                    "clause pos",
                    [word.key, side, tag_key(self.pos[place])],
                    value,
                );
                evidence.add_faint(source, "clause class", [word.key, side, tag_key(class)], value);
                if other.shape == Shape::Punctuation {
                    break;
                }
            }
        }
    }
}

impl Observer for SemanticObserver<'_> {
    fn observe(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        self.observe_word(index, evidence);
        self.observe_neighbours(index, tags, evidence);
        self.observe_form(index, evidence);
        self.observe_clause(index, tags, evidence);
        self.hint(index, evidence);
        self.limit(index, evidence);
    }

    fn sum(&self, index: usize) -> Option<&Sum> {
        self.with_pos(index).map(|own| &own.sum)
    }

    fn observe_context(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        self.observe_neighbours(index, tags, evidence);
        self.observe_clause(index, tags, evidence);
    }

    fn is_contested(&self, index: usize) -> bool {
        self.with_pos(index).map_or_else(|| self.grounds(index).is_open(), |own| own.is_contested)
    }

    fn grounds(&self, index: usize) -> Grounds<'_> {
        let kept = self.with_pos(index).map(|own| own.meanings.clone());
        self.grounds_with(index, kept.unwrap_or_else(|| self.meanings(index)))
    }

    fn is_learned(&self, index: usize) -> bool {
        !(self.is_reviewed_by_user && self.facts[index].is_held_back)
    }
}

impl SemanticObserver<'_> {
    fn is_settled(&self, index: usize) -> bool {
        self.facts[index].shares.is_settled(SETTLED_AFTER)
    }

    /// Weakens the features from `start` on, which hold for words in general, if this one is unseen.
    fn temper(&self, index: usize, start: usize, evidence: &mut Evidence) {
        if self.has_thesaurus && self.facts[index].shares.total == 0.0 {
            for feature in &mut evidence.features[start..] {
                feature.value *= GENERAL_WHEN_UNSEEN;
            }
        }
    }

    fn observe_word(&self, index: usize, evidence: &mut Evidence) {
        let word = &self.words[index];
        if self.is_settled(index) {
            let only = self.facts[index].shares.best[0];
            evidence.hint(Source::Accepted, "settled", [], only, SETTLED_PRIOR);
            return evidence.add(Source::At(0), "word", [word.key]);
        }

        let pos = tag_key(self.pos[index]);
        evidence.add(Source::Pos, "pos", [pos]);
        evidence.add(Source::At(0), "word", [word.key]);
        evidence.add(Source::At(0), "word, pos", [word.key, pos]);
        if self.is_users {
            evidence.add(Source::At(0), "user's word", [word.key]);
        }
    }

    fn observe_neighbours(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        if self.is_settled(index) {
            return;
        }
        let [before2, before, word, after, after2] =
            [-2, -1, 0, 1, 2].map(|distance| neighbour(self.words, index, distance));
        let [pos_before, pos, pos_after, pos_after2] =
            [-1, 0, 1, 2].map(|distance| tag_at(self.pos, index, distance));
        let class_before = tag_at(tags, index, -1);
        let class_after = tag_key(self.facts.get(index + 1).and_then(|next| next.likeliest));

        if self.facts[index].is_met {
            evidence.add(Source::At(-1), "left pair", [before.key, word.key]);
            evidence.add(Source::At(1), "right pair", [word.key, after.key]);
            evidence.add(Source::At(-1), "pos, word", [pos_before, word.key]);
            evidence.add(Source::At(1), "word, next pos", [word.key, pos_after]);
            evidence.add(Source::Neighbours, "class, word", [class_before, word.key]);
            evidence.add(Source::Neighbours, "word, class", [word.key, class_after]);
        }

        let general = evidence.features.len();
        evidence.add(Source::At(-1), "before", [before.key, pos]);
        evidence.add(Source::At(1), "after", [after.key, pos]);
        evidence.add_faint(Source::At(-2), "before2", [before2.key, pos], FAR);
        evidence.add_faint(Source::At(2), "after2", [after2.key, pos], FAR);
        evidence.add(Source::Neighbours, "class before", [class_before, pos]);
        evidence.add(Source::Neighbours, "class after", [class_after, pos]);
        evidence.add(Source::Pos, "pos round", [pos_before, pos, pos_after]);
        evidence.add(Source::Pos, "pos ahead", [pos, pos_after, pos_after2]);
        self.temper(index, general, evidence);

        // A user's layer also goes by the layers of tags between the POS and itself.
        for (layer, decision) in self.seen.sentence.tokens[index].tags() {
            if layer > Layer::POS && layer < self.grown.layer {
                let parts = [layer.index() as u64, decision.tag.0.into()];
                evidence.add(Source::OtherLayers, "own", parts);
            }
        }
    }

    fn observe_form(&self, index: usize, evidence: &mut Evidence) {
        if self.is_settled(index) {
            return;
        }
        let word = &self.words[index];
        let pos = tag_key(self.pos[index]);
        let is_seen = self.facts[index].shares.support().min(1);

        let general = evidence.features.len();
        evidence.add(Source::Characters, "last", [word.last.into()]);
        evidence.add(Source::Characters, "first", [word.first.into()]);
        evidence.add(Source::Characters, "outline", [word.outline(), pos, is_seen]);
        evidence.add(Source::Lexicon, "listed", [word.listed_pos, pos]);
        let code = self.dictionary.listings(word.key).map(|listings| listings.code);
        if let Some(code) = code.filter(|&code| code != 0) {
            evidence.add(Source::Dictionary, "code", [code]);
        }

        let profile = self.model.lessons.profiles.get(&word.key);
        for (place, tally) in profile.into_iter().flatten().enumerate() {
            let Shares { best, total } = tally.shares(None);
            for (other, share) in best {
                let parts = [place as u64, other.0.into(), pos];
                evidence.add_faint(
                    Source::Induced,
                    "usual pos",
                    parts,
                    share * total / (total + 1.0),
                );
            }
        }
        self.observe_characters(index, evidence);
        self.temper(index, general, evidence);
    }
}
