//! A word's entry: all that is known of it apart from its context, with a ballot of its own.

use super::guesser::add_company;
use super::{SemanticModel, signs};
use crate::corpus::{AnswerBook, Asked, Layer, Ranking, TagId};
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::{Ballot, Detail, Engine, Grown, Model, Resources};
use crate::text::{fold, hash};

// What each listing counts for beside the word's form and gloss, in log odds.
const FIRST_STARTER_PRIOR: f32 = 3.0;
const FURTHER_STARTER_PRIOR: f32 = 2.0;
/// Multiplied by the class's share of the word's accepted uses.
const ACCEPTED_PRIOR: f32 = 5.0;
/// A class fits the word's usual POS fully once it is one in this many of the words that have it.
const FULL_FIT: f32 = 50.0;
const FITS_POS_PRIOR: f32 = 2.0;

/// How often a class that rests on the starter data alone is right when the word's form and gloss speak wholly
/// against it, and wholly for it.
const STARTER_RELIABILITY: [f32; 2] = [0.68, 0.9];
/// Once a person has accepted a word's class, an answer about it can remove only this share of errors.
const DOUBT_WHEN_ACCEPTED: f32 = 0.08;
const DOUBT_WHEN_LISTED: f32 = 0.03;
const SHOWN_CLASSES: usize = 9;

/// Where a word's classes come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
pub enum Basis {
    #[strum(serialize = "answered")]
    Answer,
    #[strum(serialize = "accepted text")]
    Accepted,
    #[strum(serialize = "your thesaurus")]
    Thesaurus,
    #[strum(serialize = "starter thesaurus")]
    Starter,
    #[default]
    #[strum(serialize = "guessed")]
    Guess,
}

#[derive(Clone, Debug, Default)]
pub struct Entry {
    /// The likeliest first.
    pub classes: Vec<TagId>,
    pub basis: Basis,
    /// That a suggestion for the word is among the classes that a person would give it.
    pub confidence: f32,
    /// How many of its uses the examples have, one of the starter's counting for less.
    pub support: f32,
}

/// How far a class can be trusted when only starter data speaks for it.
pub(super) fn starter_reliability(guess: &Ranking, class: TagId) -> f32 {
    let share = guess.iter().find(|ranked| ranked.0 == class).map_or(0.0, |ranked| ranked.1);
    STARTER_RELIABILITY[0] + (STARTER_RELIABILITY[1] - STARTER_RELIABILITY[0]) * share
}

impl SemanticModel {
    pub(super) fn basis(&self, grown: Grown<'_>, word: u64) -> Basis {
        match grown.dictionary.listings(word).filter(|listings| !listings.classes.is_empty()) {
            _ if !grown.answered(word).is_empty() => Basis::Answer,
            _ if self.own.contains_key(&word) => Basis::Accepted,
            Some(listings)
                if listings.classes.iter().any(|listing| listing.groups > 0 || listing.added) =>
            {
                Basis::Thesaurus
            }
            Some(_) => Basis::Starter,
            None => Basis::Guess,
        }
    }

    /// The word's classes by the best source that has any. Empty for a word that can only be guessed at.
    pub fn known_classes(&self, grown: Grown<'_>, word: u64) -> Vec<TagId> {
        match (self.basis(grown, word), self.own.get(&word), grown.dictionary.listings(word)) {
            (Basis::Answer, ..) => grown.answered(word),
            (_, Some(tally), _) => tally.iter().map(|(class, _)| class).collect(),
            (_, _, Some(listings)) => {
                listings.classes.iter().map(|listing| listing.class).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What the user has said outranks what was shipped: an answer, or their own thesaurus, limits a word's classes.
    pub(super) fn limit(&self, grown: Grown<'_>, word: u64, evidence: &mut Evidence) {
        if grown.answers.get(word).is_some() {
            (evidence.allowed, evidence.limit) =
                (grown.answered(word), "not in the answer about this word");
        }

        if evidence.allowed.is_empty()
            && grown.thesaurus.is_some()
            && let Some(listings) =
                grown.dictionary.listings(word).filter(|listings| listings.is_loaded())
        {
            evidence.allowed.extend(listings.classes.iter().map(|listing| listing.class));
            evidence.allowed.extend(
                self.own
                    .get(&word)
                    .into_iter()
                    .flat_map(|tally| tally.iter().map(|(class, _)| class)),
            );
            evidence.limit = "not in your thesaurus";
        }
    }

    fn observe_word(&self, grown: Grown<'_>, word: &[char], pos: Option<TagId>) -> Evidence {
        let (mut evidence, key) = (Evidence::default(), hash::of_chars(word));
        signs::observe(grown, word, &mut evidence);
        add_company(&self.lessons, key, &mut evidence);

        for listing in
            grown.dictionary.listings(key).into_iter().flat_map(|listings| &listings.classes)
        {
            let prior =
                if listing.starter_rank == 1 { FIRST_STARTER_PRIOR } else { FURTHER_STARTER_PRIOR };
            evidence.hint(Source::Dictionary, "listed", [], (listing.class, 1.0), prior);
        }
        for share in
            self.accepted.classes_of(key).into_iter().flat_map(|tally| tally.shares(None).best)
        {
            evidence.hint(Source::Accepted, "accepted", [], share, ACCEPTED_PRIOR);
        }

        if pos.is_some() {
            let given_pos = self.lua(grown).estimates.given_pos(pos);
            for (class, _) in grown.classes().iter() {
                evidence.hint(
                    Source::Pos,
                    "fits",
                    [],
                    (class, (given_pos.of(class) * FULL_FIT).min(1.0)),
                    FITS_POS_PRIOR,
                );
            }
        }
        evidence
    }
}

impl Engine {
    /// `pos` is the word's usual part of speech, if that is known.
    pub fn entry(&self, layer: Layer, word: &str, pos: Option<TagId>) -> Entry {
        let grown = self.resources.grown(layer);
        let model = self.semantic(layer);
        let chars: Vec<char> = fold(word).chars().collect();
        let (key, basis) = (hash::of_chars(&chars), model.basis(grown, hash::of_chars(&chars)));
        let mut classes = model.known_classes(grown, key);

        let confidence = match basis {
            Basis::Answer => 1.0,
            Basis::Accepted => 1.0 - DOUBT_WHEN_ACCEPTED / model.own[&key].total().max(1.0).sqrt(),
            Basis::Thesaurus => 1.0 - DOUBT_WHEN_LISTED,
            _ if chars.is_empty()
                || !model.guesser.learner.has_tags()
                || grown.refines().is_some()
                || (!model.has_examples()
                    && grown.answered_nothing()
                    && !grown.dictionary.is_whole_tag_set()) =>
            {
                0.0
            }
            Basis::Starter | Basis::Guess => {
                let evidence = model.observe_word(grown, &chars, pos);
                let verdict = model.guesser.learner.decide(
                    &evidence,
                    None,
                    Detail::Confidence,
                    &mut Vec::new(),
                );
                classes.retain(|&class| class != verdict.tag);
                classes.insert(0, verdict.tag);

                let guess = || model.guess(grown, key, &chars);
                let reliability = if model.rests_on_starter {
                    starter_reliability(&guess(), verdict.tag)
                } else {
                    1.0
                };
                // A choice among a word's listed classes is not one that an answer would mend.
                if basis == Basis::Starter {
                    reliability
                } else {
                    verdict.confidence.unwrap_or(0.0).sqrt() * reliability
                }
            }
        };
        let support = model.accepted.classes_of(key).map_or(0.0, |tally| tally.total());
        Entry { classes, basis, confidence, support }
    }

    /// An answer is left out of it, so that the person can see what speaks for the other classes.
    ///
    /// The classes `in_use` are sure to be among the candidates. Each comes with the share of the
    /// word's uses that have it by their POS, as a name does, of which the entry knows nothing.
    pub fn entry_ballot(
        &self,
        layer: Layer,
        word: &str,
        pos: Option<TagId>,
        in_use: &[(TagId, f32)],
    ) -> Ballot {
        let chars: Vec<char> = fold(word).chars().collect();
        if chars.is_empty() || !self.semantic(layer).guesser.learner.has_tags() {
            return Ballot::default();
        }

        let grown = self.resources.grown(layer);
        let model = self.semantic(layer);
        let evidence = model.observe_word(grown, &chars, pos);
        let mut ballot = model.guesser.learner.ballot(
            "the word's entry",
            &evidence,
            grown.classes(),
            &crate::text::Folded::new(""),
            |_| 0..0,
        );

        let key = hash::of_chars(&chars);
        if model.rests_on_starter && model.basis(grown, key) >= Basis::Starter {
            let winner = ballot.winner().and_then(|winner| winner.tag).unwrap_or_default();
            ballot.discount(starter_reliability(&model.guess(grown, key, &chars), winner));
        }

        ballot.discount(1.0 - in_use.iter().map(|class| class.1).sum::<f32>());
        for candidate in &mut ballot.candidates {
            let own = in_use.iter().find(|class| Some(class.0) == candidate.tag);
            candidate.chance = candidate.chance.map(|chance| chance + own.map_or(0.0, |own| own.1));
        }

        let mut kept = model.known_classes(grown, key);
        kept.truncate(SHOWN_CLASSES.saturating_sub(in_use.len()));
        kept.extend(in_use.iter().map(|class| class.0));
        ballot.likeliest_with(SHOWN_CLASSES, &kept)
    }

    /// Takes in answers that were just given or taken back, about these words.
    pub fn set_answers(&mut self, answers: std::sync::Arc<AnswerBook>, words: &[Asked]) {
        self.set_resources(Resources::clone(&self.resources).with_answers(answers).into());

        for asked in words {
            let grown = self.resources.grown(asked.layer);
            let chars: Vec<char> = asked.word.chars().collect();
            if let Some(model) = self.models.get_mut::<SemanticModel>(asked.layer) {
                model.guesser.teach(grown, &chars, &grown.answered(asked.key()));
                model.forget_derived();
            }
        }
    }
}
