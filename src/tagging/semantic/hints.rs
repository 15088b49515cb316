//! The votes for particular classes that come from what is known of a word: its dictionary, answer,
//! accepted uses and entry.

use super::learned::SemanticObserver;
use crate::tagging::Word;
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::tally::tag_key;
use crate::tagging::word::Shape;

// What each hint counts for before anything is learned, in log odds.
/// P(S|W) of a word seen at most once.
const ACCEPTED_PRIOR: f32 = 1.5;
/// P(S|W) in the user's own decisions, which must outweigh the starter thesaurus.
const USERS_PRIOR: f32 = 5.0;
/// The starter thesaurus gives a word's likeliest class first.
const FIRST_STARTER_PRIOR: f32 = 3.0;
const FURTHER_STARTER_PRIOR: f32 = 2.0;
/// A loaded thesaurus has no order, so its vote is split: being listed, the share of the word's groups, heading one.
const LOADED_PRIOR: f32 = 2.5;
const GROUPS_PRIOR: f32 = 2.0;
const HEADS_PRIOR: f32 = 1.5;
/// Multiplied by 1/k for the k-th class in a ranked lexicon.
const RANKED_PRIOR: f32 = 4.0;
/// What the user gave to a word or took from it must outweigh all of those.
const ADDED_PRIOR: f32 = 7.0;
const REMOVED_PRIOR: f32 = -12.0;
/// A listed class that the POS is known to have.
const FITS_POS_PRIOR: f32 = 1.0;
/// A numeral, name or mark has its class by definition.
const DEFINITION_PRIOR: f32 = 3.0;
/// With no examples to bear that out, it must outweigh the word's entry by itself.
const DEFINITION_ALONE_PRIOR: f32 = 15.0;
/// The word's entry, for each step by which a class is likelier than `UNLIKELY`.
const ENTRY_PRIOR: f32 = 2.5;
/// For a word that is listed, from which the entry may have learned.
const KNOWN_ENTRY_PRIOR: f32 = 1.0;
const KNOWN_ENTRY_ALONE_PRIOR: f32 = 0.4;
/// With no thesaurus, the entry has few words to go by.
const UNAIDED_ENTRY_SHARE: f32 = 0.15;

/// An answer gives a word's likeliest class first.
const FIRST_ANSWERED_PRIOR: f32 = 2.0;
const UNLIKELY: f32 = 0.004;
/// A class fits a POS fully once it is one in this many of its words.
const FULL_FIT: f32 = 50.0;

impl SemanticObserver<'_> {
    /// PICK's and TAG's evidence, as votes for particular classes.
    pub(super) fn hint(&self, index: usize, evidence: &mut Evidence) {
        let word = &self.words[index];
        let shares = &self.facts[index].shares;
        let listings = self.dictionary.listings(word.key);
        let (pos, seen) = (self.pos[index], shares.support().min(1));
        let given_pos = self.estimates.given_pos(pos);
        // A word that has been seen more often has weights of its own, and P(S|W) would count it twice.
        for &share in shares.best.iter().filter(|_| shares.total <= 1.0) {
            evidence.hint(Source::Accepted, "share", [shares.support()], share, ACCEPTED_PRIOR);
        }

        for &share in &self.facts[index].users_shares.best {
            evidence.hint(Source::Accepted, "user's share", [], share, USERS_PRIOR);
        }
        if let [first, _, ..] = self.grown.answered(word.key)[..] {
            evidence.hint(
                Source::UserWords,
                "answered first",
                [],
                (first, 1.0),
                FIRST_ANSWERED_PRIOR,
            );
        }

        let listed = listings.map_or(&[][..], |listings| &listings.classes);
        let loaded: f32 = listed.iter().map(|listing| f32::from(listing.groups)).sum();
        for listing in listed {
            let class = listing.class;
            if listing.starter_rank > 0 {
                let prior = if listing.starter_rank == 1 {
                    FIRST_STARTER_PRIOR
                } else {
                    FURTHER_STARTER_PRIOR
                };
                evidence.hint(
                    Source::Dictionary,
                    "starter",
                    [listing.starter_rank.min(3).into(), seen],
                    (class, 1.0),
                    prior,
                );
            }

            if let Some(ranked) = listings.filter(|listings| listings.is_ranked()) {
                let weight = ranked.rank_weight(class, self.dictionary.part(word, pos));
                evidence.hint(Source::Dictionary, "loaded", [seen], (class, 1.0), LOADED_PRIOR);
                evidence.hint(Source::Dictionary, "ranked", [], (class, weight), RANKED_PRIOR);
            } else if listing.groups > 0 {
                evidence.hint(Source::Dictionary, "loaded", [seen], (class, 1.0), LOADED_PRIOR);
                evidence.hint(
                    Source::Dictionary,
                    "groups",
                    [seen],
                    (class, f32::from(listing.groups) / loaded),
                    GROUPS_PRIOR,
                );
                evidence.hint(
                    Source::Dictionary,
                    "heads",
                    [seen],
                    (class, listing.heads.into()),
                    HEADS_PRIOR,
                );
            }

            if listing.added {
                evidence.hint(Source::UserWords, "added", [], (class, 1.0), ADDED_PRIOR);
            }
            evidence.hint(
                Source::Pos,
                "major",
                [tag_key(pos), self.dictionary.major(class)],
                (class, 1.0),
                0.0,
            );
            evidence.hint(
                Source::Pos,
                "fits",
                [],
                (class, (given_pos.of(class) * FULL_FIT).min(1.0)),
                FITS_POS_PRIOR,
            );
        }

        for &class in listings.iter().flat_map(|listings| &listings.removed) {
            evidence.hint(Source::UserWords, "removed", [], (class, 1.0), REMOVED_PRIOR);
        }
        if let Some(class) = self.dictionary.defined_class(word, pos) {
            evidence.hint(
                Source::Dictionary,
                "by definition",
                [word.shape as u64],
                (class, 1.0),
                if self.model.has_examples() { DEFINITION_PRIOR } else { DEFINITION_ALONE_PRIOR },
            );
        }
        if shares.total == 0.0 && word.shape != Shape::Punctuation {
            self.hint_entry(
                word,
                !listed.is_empty() && (loaded > 0.0 || !self.dictionary.has_cilin()),
                evidence,
            );
        }
    }

    /// A word that has been seen has weights of its own, and its entry would add nothing to them.
    fn hint_entry(&self, word: &Word, is_listed: bool, evidence: &mut Evidence) {
        // With only the accepted words to go by, it knows nothing that the tagger does not.
        let is_unaided = !self.has_thesaurus && self.grown.answered_nothing();
        if is_unaided || self.grown.refines().is_some() {
            return;
        }

        let mut prior = if is_listed { KNOWN_ENTRY_PRIOR } else { ENTRY_PRIOR };
        if !self.has_thesaurus {
            prior *= UNAIDED_ENTRY_SHARE;
        }

        // With no examples nothing would temper it, and it would be sure of every guess.
        if !self.model.has_examples() && self.has_thesaurus {
            prior = if is_listed { KNOWN_ENTRY_ALONE_PRIOR } else { 1.0 };
        }

        for &(class, share) in self.guess(word).iter().filter(|guess| guess.1 > UNLIKELY) {
            evidence.hint(
                Source::Entry,
                "entry",
                [is_listed.into()],
                (class, (share / UNLIKELY).ln()),
                prior,
            );
        }
    }
}
