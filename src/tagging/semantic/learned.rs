//! The evidence that the learned semantic tagger goes by.

use super::SemanticModel;
use super::counts::Estimates;
use super::dictionary::{Dictionary, End, Listings};
use crate::corpus::{Layer, TagId};
use crate::knob;
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::sequence::{Observer, neighbour, tag_at};
use crate::tagging::tally::{Shares, tag_key};
use crate::tagging::{Example, Origin, Resources, Word};

struct Facts<'a> {
    shares: Shares,
    listings: Option<&'a Listings>,
    /// The best guess without context, which stands in for a neighbour's class before it is decided.
    likeliest: Option<TagId>,
}

pub struct SemanticObserver<'a> {
    model: &'a SemanticModel,
    dictionary: &'a Dictionary,
    estimates: &'a Estimates,
    words: &'a [Word],
    pos: &'a [Option<TagId>],
    facts: Vec<Facts<'a>>,
    /// Lets a word mean one thing in the starter examples and another in the user's text.
    is_users: bool,
}

impl<'a> SemanticObserver<'a> {
    /// `training` is the example itself while it is being learned from.
    pub fn new(
        model: &'a SemanticModel,
        resources: &'a Resources,
        words: &'a [Word],
        pos: &'a [Option<TagId>],
        training: Option<&Example<'_>>,
    ) -> Self {
        let dictionary = &*resources.dictionary;
        let facts = |(index, word): (usize, &Word)| {
            let own = training.and_then(|example| example.own_count(index, Layer::Sem));
            let shares = model.accepted.classes_of(word.key).map(|tally| tally.shares(own)).unwrap_or_default();
            let listings = dictionary.listings(word.key);
            let listed = || Some(listings?.classes.first()?.class);
            Facts { likeliest: shares.best.first().map(|best| best.0).or_else(listed), shares, listings }
        };
        let is_users = !resources.schema.blank && training.is_none_or(|example| example.origin != Origin::Starter);
        let facts = words.iter().enumerate().map(facts).collect();
        Self { model, dictionary, estimates: model.lua(resources).estimates, words, pos, facts, is_users }
    }

    /// PICK's and TAG's evidence, as votes for particular classes.
    fn hint(&self, index: usize, evidence: &mut Evidence) {
        let (word, Facts { shares, listings, .. }) = (&self.words[index], &self.facts[index]);
        let (pos, seen) = (self.pos[index], shares.support().min(1));
        let given_pos = self.estimates.given_pos(pos);
        for &share in &shares.best {
            evidence.hint(Source::Accepted, "share", [shares.support()], share, knob!("SP", 3.0));
        }
        let listed = listings.map_or(&[][..], |listings| &listings.classes);
        let loaded: f32 = listed.iter().map(|listing| f32::from(listing.groups)).sum();
        for listing in listed {
            let class = listing.class;
            if listing.starter_rank > 0 {
                let prior = if listing.starter_rank == 1 { knob!("S1", 4.0) } else { knob!("S2", 3.0) };
                evidence.hint(
                    Source::Dictionary,
                    "starter",
                    [listing.starter_rank.min(3).into(), seen],
                    (class, 1.0),
                    prior,
                );
            }
            if listing.groups > 0 {
                evidence.hint(Source::Dictionary, "loaded", [seen], (class, 1.0), knob!("L1", 2.5));
                evidence.hint(
                    Source::Dictionary,
                    "groups",
                    [seen],
                    (class, f32::from(listing.groups) / loaded),
                    knob!("L2", 2.0),
                );
                evidence.hint(Source::Dictionary, "heads", [seen], (class, listing.heads.into()), knob!("L3", 0.5));
            }
            if listing.added {
                evidence.hint(Source::UserWords, "added", [], (class, 1.0), 7.0);
            }
            evidence.hint(Source::Pos, "major", [tag_key(pos), self.dictionary.major(class)], (class, 1.0), 0.0);
            evidence.hint(Source::Pos, "fits", [], (class, (given_pos.of(class) * 50.0).min(1.0)), 1.0);
        }
        for &class in listings.iter().flat_map(|listings| &listings.removed) {
            evidence.hint(Source::UserWords, "removed", [], (class, 1.0), -12.0);
        }
        if let Some(class) = self.dictionary.overriding_class(word, pos) {
            evidence.hint(Source::Dictionary, "by definition", [word.shape as u64], (class, 1.0), 3.0);
        }
        if listed.is_empty() && shares.best.is_empty() {
            for (end, c, prior) in [(End::Last, word.last, 3.0), (End::First, word.first, 2.0)] {
                let Some(alike) = self.dictionary.by_character(end, c) else { continue };
                let trust = alike.total / (alike.total + 1.0);
                for &(class, share) in &alike.best {
                    let fit = (given_pos.of(class) * 200.0).clamp(0.3, 1.0);
                    evidence.hint(
                        Source::Characters,
                        "alike",
                        [end as u64, word.length.min(3) as u64],
                        (class, share.sqrt() * trust * fit),
                        prior,
                    );
                }
            }
        }
    }
}

impl Observer for SemanticObserver<'_> {
    fn observe(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        let [before2, before, word, after, after2] =
            [-2, -1, 0, 1, 2].map(|distance| neighbour(self.words, index, distance));
        let [pos_before, pos, pos_after, pos_after2] = [-1, 0, 1, 2].map(|distance| tag_at(self.pos, index, distance));
        let facts = &self.facts[index];
        let class_before = tag_at(tags, index, -1);
        let class_after = tag_key(self.facts.get(index + 1).and_then(|next| next.likeliest));
        let context = knob!("SC", 0.6);

        evidence.add(Source::Pos, "pos", [pos]);
        evidence.add(Source::At(0), "word", [word.key]);
        evidence.add(Source::At(0), "word, pos", [word.key, pos]);
        if self.is_users {
            evidence.add(Source::At(0), "user's word", [word.key]);
        }
        evidence.add(Source::At(-1), "left pair", [before.key, word.key]);
        evidence.add(Source::At(1), "right pair", [word.key, after.key]);
        evidence.add(Source::At(-1), "pos, word", [pos_before, word.key]);
        evidence.add(Source::At(1), "word, next pos", [word.key, pos_after]);
        evidence.add(Source::Neighbours, "class, word", [class_before, word.key]);
        evidence.add(Source::Neighbours, "word, class", [word.key, class_after]);
        evidence.add_faint(Source::At(-1), "before", [before.key, pos], context);
        evidence.add_faint(Source::At(1), "after", [after.key, pos], context);
        evidence.add_faint(Source::At(-2), "before2", [before2.key, pos], context * 0.5);
        evidence.add_faint(Source::At(2), "after2", [after2.key, pos], context * 0.5);
        evidence.add_faint(Source::Neighbours, "class before", [class_before, pos], context);
        evidence.add_faint(Source::Neighbours, "class after", [class_after, pos], context);
        evidence.add_faint(Source::Pos, "pos round", [pos_before, pos, pos_after], context);
        evidence.add_faint(Source::Pos, "pos ahead", [pos, pos_after, pos_after2], context);
        evidence.add(Source::Characters, "last", [word.last.into()]);
        evidence.add(Source::Characters, "first", [word.first.into()]);
        evidence.add(Source::Characters, "outline", [word.outline(), pos, facts.shares.support().min(1)]);
        evidence.add(Source::Lexicon, "listed", [word.listed_pos, pos]);
        evidence.add_faint(Source::Accepted, "likeliest", [tag_key(facts.likeliest), pos], context);
        if let Some(code) = facts.listings.map(|listings| listings.code).filter(|&code| code != 0) {
            evidence.add(Source::Dictionary, "code", [code]);
        }
        for (pos, share) in
            self.model.lessons.word_pos.get(&word.key).into_iter().flat_map(|tally| tally.shares(None).best)
        {
            evidence.add_faint(Source::Induced, "usual pos", [pos.0.into()], share);
        }
        self.hint(index, evidence);
    }
}
