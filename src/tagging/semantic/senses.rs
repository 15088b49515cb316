//! What the class layer brings to a contest: a word's possible classes, and how far to trust them.

use super::entry::starter_reliability;
use super::learned::SemanticObserver;
use super::row::Meanings;
use super::{Basis, SemanticModel};
use crate::corpus::{Layer, TagId};
use crate::lexicon::Part;
use crate::lexicon::gloss::Gloss;
use crate::tagging::context::{Grounds, Place, Precedent, RawUse, Senses, WordUses, doubt};
use crate::tagging::word::Shape;
use crate::tagging::{Example, Grown, Word};

/// A class fits a POS fully once it is one in this many of its words, and never less than so much.
const FULL_FIT: f32 = 200.0;
const LEAST_FIT: f32 = 0.1;

// How far to believe in a word's further senses, beside those of an answer or a loaded thesaurus.
const IN_THE_EXAMPLES: f32 = 0.3;
/// Many of its further classes are only a second guess at the filing of one sense.
const IN_THE_STARTER_THESAURUS: f32 = 0.1;
const ONLY_REVIEWED: f32 = 0.3;

// How often the right class is none of those that are known for the word.
const LACKING_FROM_AN_ANSWER: f32 = 0.02;
const LACKING_FROM_A_THESAURUS: f32 = 0.05;
/// The use is most like a starter example of a sense that the thesaurus does not have.
const LACKING_BY_THE_EXAMPLES: f32 = 0.45;
/// A ranked lexicon lists what a tagger might try, and much of it is translated by machine.
const LACKING_FROM_A_RANKED_LEXICON: f32 = 0.25;
/// After one reviewed use. It falls with each further one.
const LACKING_FROM_ACCEPTED_TEXT: f32 = 0.1;

// How often a word that was given a common class is really a name, or a piece of one.
const NAME_BY_ITS_POS: f32 = 0.5;
const ALSO_A_NAME: f32 = 0.3;
const CHARACTER_AFTER_A_NAME: f32 = 0.3;
/// A character with this many examples is only half as likely to be such a piece.
const COMMON_AFTER: f32 = 10.0;

impl SemanticModel {
    /// The classes that the word is said to have, by an answer or else by a dictionary or an example.
    fn listed_classes(&self, grown: Grown<'_>, word: u64) -> impl Iterator<Item = TagId> {
        let mut classes = grown.answered(word);
        if classes.is_empty() {
            let listings = grown.dictionary.listings(word);
            classes.extend(listings.iter().flat_map(|all| &all.classes).map(|one| one.class));

            let examples =
                self.examples.get(word).filter(|_| !listings.is_some_and(|all| all.is_loaded()));
            let shown = examples.into_iter().flat_map(|uses| uses.tally().iter());
            for (class, _) in shown {
                let is_removed = listings.is_some_and(|all| all.removed.contains(&class));
                if !classes.contains(&class) && !is_removed {
                    classes.push(class);
                }
            }
        }
        classes.into_iter()
    }

    /// A word with several senses is left to its uses while they are few. The learner would take
    /// one of them for the rule.
    pub(super) fn holds_back(&self, grown: Grown<'_>, word: u64) -> bool {
        self.reviewed.get(word).is_some_and(WordUses::is_few)
            && self.listed_classes(grown, word).nth(1).is_some()
    }

    fn belief(&self, grown: Grown<'_>, word: u64) -> f32 {
        let listings = grown.dictionary.listings(word);
        match listings {
            _ if !grown.answered(word).is_empty() => 1.0,
            Some(listings) if listings.is_loaded() => 1.0,
            _ if self.examples.get(word).is_some() => IN_THE_EXAMPLES,
            Some(_) => IN_THE_STARTER_THESAURUS,
            None => ONLY_REVIEWED,
        }
    }

    /// Those classes and the reviewed ones, each with how well it fits the part of speech.
    fn senses(&self, grown: Grown<'_>, word: &Word, pos: Option<TagId>) -> Senses {
        let dictionary = &grown.dictionary;
        let listings = dictionary.listings(word.key);
        let given_pos = self.lua(grown).estimates.given_pos(pos);
        let fit = |class: TagId| match listings.filter(|listings| listings.is_ranked()) {
            Some(listings) => listings.rank_weight(class, dictionary.part(word, pos)),
            None if pos.is_none() => 1.0,
            None => (given_pos.of(class) * FULL_FIT).min(1.0),
        };

        let mut senses = Senses::new();
        let reviewed = self.own.get(&word.key).into_iter().flat_map(|tally| tally.iter());
        for class in self.listed_classes(grown, word.key).chain(reviewed.map(|own| own.0)) {
            if senses.iter().all(|sense| sense.0 != class) {
                senses.push((class, fit(class).max(LEAST_FIT)));
            }
        }
        senses
    }

    /// The latest reviewed use of the word in this class, or else one of the starter's.
    pub fn example(&self, word: u64, class: TagId) -> Option<&Precedent> {
        let sources = [self.reviewed.get(word), self.examples.get(word)].into_iter().flatten();
        sources.filter_map(|uses| uses.precedents().filter(|one| one.tag == class).last()).next()
    }

    /// The uses of listed words in raw text, for induction to learn from.
    pub fn raw_uses(&self, grown: Grown<'_>, corpus: &[&Example<'_>]) -> Vec<RawUse> {
        let mut uses = Vec::new();
        for (sentence, example) in corpus.iter().enumerate() {
            for (index, word) in example.words.iter().enumerate() {
                let pos = example.sentence.tokens[index].tag(Layer::POS);
                // A name or a numeral is no use of the common word that is written like it.
                let is_common = grown.dictionary.overriding_class(word, pos).is_none();
                if !is_common || word.shape == Shape::Punctuation {
                    continue;
                }

                // Only a ranked lexicon says which sense is likelier. The model is to find that out.
                let mut senses = self.senses(grown, word, pos);
                for sense in senses.iter_mut().filter(|_| !grown.dictionary.is_ranked()) {
                    sense.1 = 1.0;
                }
                uses.extend((!senses.is_empty()).then_some(RawUse { sentence, index, senses }));
            }
        }
        uses
    }
}

impl<'a> SemanticObserver<'a> {
    pub(super) fn meanings(&self, index: usize) -> Meanings {
        let model = self.model;
        let word = &self.words[index];

        // The class of a particle, a name or a numeral goes by what it is, and not by its sentence.
        let defined = self.dictionary.defined_class(word, self.pos[index]);
        if word.shape == Shape::Punctuation
            || (defined.is_some() && !self.facts[index].is_held_back)
        {
            return Meanings::default();
        }

        let mut senses = model.senses(self.grown, word, self.pos[index]);
        senses.retain(|sense| self.fits_above(index, sense.0));
        Meanings {
            senses,
            belief: model.belief(self.grown, word.key),
            is_listed: defined.is_none()
                && model.listed_classes(self.grown, word.key).next().is_some(),
            hears_others: defined.is_none(),
        }
    }

    /// Whether the class belongs under the word's tag on the layer that this one refines, if any.
    pub(super) fn fits_above(&self, index: usize, class: TagId) -> bool {
        self.grown.refines().is_none_or(|coarse| {
            let above = self.seen.sentence.tokens[index].tag(coarse);
            above.is_some() && above == self.dictionary.above(class)
        })
    }

    pub(super) fn grounds_with(&self, index: usize, meanings: Meanings) -> Grounds<'a> {
        let Meanings { senses, belief, is_listed, hears_others } = meanings;
        let model = self.model;
        let word = self.words[index].key;
        let reviewed = model.reviewed.get(word);

        Grounds {
            senses,
            belief,
            is_listed,
            support: self.facts[index].shares.total,
            reviewed,
            is_left_to_uses: self.facts[index].is_held_back
                || reviewed.is_some_and(WordUses::has_fresh_correction),
            induced: Some(&*model.lessons.induced)
                .filter(|induced| hears_others && !induced.is_empty()),
            examples: model.examples.get(word).filter(|_| hears_others),
        }
    }

    /// Whether CC-CEDICT has a name that is written so.
    fn is_also_a_name(&self, word: &Word) -> bool {
        let look_up = || Gloss::of(&self.seen.text.slice(word.span())).has_name();
        self.occasion.row(word).map_or_else(look_up, |row| *row.is_also_a_name.get_or_init(look_up))
    }

    /// The chance that all that the choice rested on is sound.
    pub fn soundness(&self, index: usize, class: TagId) -> f32 {
        doubt::footing(&self.seen.sentence.tokens[index], self.grown.layer)
            * self.reliability(index, class)
    }

    /// The chance that the dictionary is, and that the word is no name.
    fn reliability(&self, index: usize, class: TagId) -> f32 {
        let word = &self.words[index];
        if self.dictionary.defined_class(word, self.pos[index]) == Some(class) {
            return 1.0;
        }

        let reviews = self.model.own.get(&word.key).map_or(0.0, |tally| tally.total());
        let sources = match self.model.basis(self.grown, word.key) {
            Basis::Answer => 1.0 - LACKING_FROM_AN_ANSWER,
            // With no thesaurus, the learner has been calibrated on just such words.
            _ if !self.has_thesaurus => return 1.0,
            Basis::Accepted => 1.0 - LACKING_FROM_ACCEPTED_TEXT / reviews.max(1.0),
            Basis::Thesaurus if self.dictionary.is_ranked() => 1.0 - LACKING_FROM_A_RANKED_LEXICON,
            Basis::Thesaurus if self.seems_unlisted(index) => 1.0 - LACKING_BY_THE_EXAMPLES,
            Basis::Thesaurus => 1.0 - LACKING_FROM_A_THESAURUS,
            _ if self.model.rests_on_starter || !self.model.has_examples() => {
                starter_reliability(&self.guess(word), class)
            }
            _ => 1.0,
        };
        sources * (1.0 - self.name_doubt(index, class) / (1.0 + reviews))
    }

    fn seems_unlisted(&self, index: usize) -> bool {
        let word = self.words[index].key;
        let is_unlisted =
            |class| self.model.listed_classes(self.grown, word).all(|own| own != class);
        let place = Place { resources: self.grown.resources, seen: self.seen, index };
        self.model.examples.get(word).is_some_and(|examples| {
            examples.tally().iter().any(|(class, _)| is_unlisted(class))
                && examples.nearest(place).is_some_and(is_unlisted)
        })
    }

    fn name_doubt(&self, index: usize, class: TagId) -> f32 {
        let word = &self.words[index];
        let is_tagged_as_name =
            |at: usize| self.dictionary.part(&self.words[at], self.pos[at]) == Part::Name;

        if word.shape != Shape::Han || self.dictionary.is_class_of_names(class) {
            0.0
        } else if is_tagged_as_name(index) {
            NAME_BY_ITS_POS
        } else if word.length > 1 && self.is_also_a_name(word) {
            ALSO_A_NAME
        } else if word.length == 1 && index > 0 && is_tagged_as_name(index - 1) {
            // 在 or 說 follows a name all the time.
            CHARACTER_AFTER_A_NAME / (1.0 + self.facts[index].shares.total / COMMON_AFTER)
        } else {
            0.0
        }
    }

    /// Whether to give the word no class at all, since nothing that the user has given speaks for one.
    pub fn leaves_blank(&self, index: usize, class: TagId) -> bool {
        let word = &self.words[index];
        if self.grown.refines().is_some() {
            return !self.meanings(index).senses.iter().any(|sense| sense.0 == class);
        }

        let dictionary = self.dictionary;
        let is_known = || self.model.basis(self.grown, word.key) < Basis::Starter;
        let has_only_thesaurus = !self.model.has_examples() && self.grown.answered_nothing();
        let can_be_guessed = match word.shape {
            Shape::Punctuation if dictionary.is_whole_tag_set() => self.model.has_tagged_marks,
            // A Chinese lexicon has too few such words to guess from.
            Shape::Latin if has_only_thesaurus => false,
            _ => dictionary.is_whole_tag_set() || !has_only_thesaurus,
        };
        (dictionary.is_set_aside(class) || !(can_be_guessed || is_known()))
            && !self.grown.answered(word.key).contains(&class)
    }
}
