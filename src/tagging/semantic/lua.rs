//! Lua's PICK and TAG.

use std::cell::RefCell;

use super::column::{Column, PICKED, Pick, Picks};

use super::estimates::Estimates;
use super::{Lessons, decoders};
use crate::corpus::{Layer, TagId, TagSet};
use crate::tagging::Counts;
use crate::tagging::settings::{Decoder, SemanticSettings};
use crate::tagging::tally::tag_key;
use crate::tagging::verdict::{Detail, Verdict, arg_max};
use crate::tagging::{Ballot, Candidate, Example, Grown, Keep, Voter, Word};
use crate::text::hash;

const REMEMBERED_WORDS: usize = 1 << 15;

pub struct Lua<'a> {
    pub(super) grown: Grown<'a>,
    /// The class that stands in for the dictionary's, for some words that it lacks.
    pub(super) guesses: Vec<(u64, TagId)>,
    pub(super) accepted: &'a Counts,
    pub(super) lessons: &'a Lessons,
    pub(super) estimates: &'a Estimates,
    pub settings: SemanticSettings,
}

impl Lua<'_> {
    /// The best classes by dictionary membership plus P(S|P), best first.
    pub fn pick(&self, word: &Word, pos: Option<TagId>, count: usize) -> Picks {
        let given_pos = self.estimates.given_pos(pos);
        let (listings, accepted) =
            (self.grown.dictionary.listings(word.key), self.accepted.classes_of(word.key));
        let mut picks = Picks::new();
        let answered = self.grown.answered(word.key);
        let mut offer = |class: TagId, in_dictionary: bool| {
            let is_allowed = answered.is_empty() || answered.contains(&class);
            if is_allowed
                && picks.iter().all(|pick| pick.class != class)
                && listings.is_none_or(|l| !l.removed.contains(&class))
            {
                let pick = Pick {
                    class,
                    in_dictionary,
                    given_pos: given_pos.of(class),
                    given_word: self.estimates.unseen,
                };
                let beats = |other: &Pick| in_dictionary && pick.given_pos > other.given_pos;
                picks.insert(picks.iter().position(beats).unwrap_or(picks.len()), pick);
                picks.truncate(count);
            }
            picks.len() < count
        };

        let overriding = self.grown.dictionary.overriding_class(word, pos);
        let listed = listings
            .filter(|_| overriding.is_none())
            .into_iter()
            .flat_map(|l| &l.classes)
            .map(|listing| listing.class);
        let repaired = self.lessons.repairs.get(&word.key).into_iter().flatten().copied();
        let guessed = self.guesses.iter().filter(|guess| guess.0 == word.key).map(|guess| guess.1);
        let seen = accepted.into_iter().flat_map(|tally| tally.iter().map(|(class, _)| class));
        for class in overriding
            .into_iter()
            .chain(seen)
            .chain(listed)
            .chain(repaired)
            .chain(answered.iter().copied())
            .chain(guessed)
        {
            _ = offer(class, true);
        }
        // A POS that has had few classes leaves places open, which the commonest classes fill.
        given_pos
            .likeliest
            .iter()
            .chain(&self.estimates.given_pos(None).likeliest)
            .all(|&class| offer(class, false));

        // The machine's own tags never outvote accepted ones. A word with neither counts as its first choice,
        // which is how Lua starts on a new corpus.
        match accepted.or_else(|| self.lessons.counts.classes_of(word.key)) {
            Some(tally) => {
                let total = tally.total();
                for pick in &mut picks {
                    pick.given_word = Some(tally.count(pick.class) / total)
                        .filter(|&p| p > 0.0)
                        .unwrap_or(pick.given_word);
                }
            }
            None => {
                for first in picks.iter_mut().take(1) {
                    first.given_word = 1.0;
                }
            }
        }
        picks
    }

    pub fn usual_class(&self, pos: Option<TagId>) -> Option<TagId> {
        self.estimates.given_pos(pos).likeliest.first().copied()
    }

    pub fn has_seen(&self, word: &Word) -> bool {
        self.accepted.classes_of(word.key).is_some()
    }

    /// The candidates that go on to TAG. A word whose class is given has that one alone.
    fn columns(
        &self,
        words: &[Word],
        pos: &[Option<TagId>],
        given: &[Option<TagId>],
    ) -> Vec<Column> {
        // PICK's answer depends only on the word and its POS, so each thread remembers its latest answers.
        thread_local!(static REMEMBERED: RefCell<Vec<(u64, Column)>> = RefCell::new(vec![Default::default(); REMEMBERED_WORDS]));
        let count = self.settings.candidates.clamp(1, PICKED);
        REMEMBERED.with_borrow_mut(|remembered| {
            let column = |index: usize| {
                if let Some(class) = given[index] {
                    return Column::of(&[Pick { class, given_word: 1.0, ..Pick::default() }]);
                }
                let key = hash::mix(
                    words[index].key,
                    self.estimates.serial << 24 | tag_key(pos[index]) << 4 | count as u64,
                );
                let slot = &mut remembered[key as usize % REMEMBERED_WORDS];
                if slot.0 != key {
                    *slot = (key, Column::of(&self.pick(&words[index], pos[index], count)));
                }
                slot.1
            };
            (0..words.len()).map(column).collect()
        })
    }

    /// Figure 1: what the word before and the word after each add to a candidate's score.
    #[inline]
    fn sides(&self, columns: &[Column], index: usize, choice: usize) -> [f32; 2] {
        let (class, given_word) =
            (columns[index].classes[choice], columns[index].given_word[choice]);
        let neighbours = |index: usize| columns.get(index).map_or(&[][..], Column::classes).iter();
        let before: f32 = neighbours(index.wrapping_sub(1))
            .map(|&other| self.estimates.after(other, class))
            .sum();
        let after: f32 =
            neighbours(index + 1).map(|&other| self.estimates.before(other, class)).sum();
        // A word that stands alone would otherwise score nothing for any class.
        if columns.len() == 1 {
            [given_word, 0.0]
        } else {
            [given_word * before, given_word * after]
        }
    }

    /// The chosen candidate of each word, for the decoders that choose a whole path.
    fn path(&self, columns: &[Column], words: &[Word]) -> Option<Vec<usize>> {
        match self.settings.decoder {
            Decoder::Tag => None,
            Decoder::Viterbi => Some(decoders::viterbi(&decoders::Picked(columns, self.estimates))),
            Decoder::Genetic => {
                // Seeded by the sentence, so that the result does not depend on the order of tagging.
                let seed =
                    words.iter().fold(self.settings.seed, |seed, word| hash::mix(seed, word.key));
                Some(decoders::genetic(&decoders::Picked(columns, self.estimates), seed))
            }
        }
    }

    pub fn tag(
        &self,
        words: &[Word],
        pos: &[Option<TagId>],
        given: &[Option<TagId>],
        detail: Detail,
    ) -> Vec<Verdict> {
        let columns = self.columns(words, pos, given);
        let path = self.path(&columns, words);
        let verdict = |(index, column): (usize, &Column)| {
            let mut scores = [0.0; PICKED];
            for (choice, score) in scores.iter_mut().enumerate().take(column.count()) {
                *score = self.sides(&columns, index, choice).iter().sum();
            }
            let chosen = path
                .as_ref()
                .map_or_else(|| arg_max(&scores[..column.count()]), |path| path[index]);
            Verdict::among(
                column.classes[chosen],
                column.classes().iter().copied().zip(scores),
                detail,
            )
        };
        columns.iter().enumerate().map(verdict).collect()
    }

    /// PICK's ballot, then TAG's.
    pub fn explain(&self, example: &Example<'_>, index: usize, set: &TagSet) -> Vec<Ballot> {
        let (words, pos) = (&example.words, example.tags(Layer::POS));
        let candidates = |column: &Column| {
            column.classes().iter().map(|&class| Candidate::of_tag(set, class)).collect()
        };
        let picks = self.pick(&words[index], pos[index], PICKED);
        let parts = vec![
            Voter::named(
                "dictionary",
                picks.iter().map(|pick| f32::from(pick.in_dictionary)).collect(),
            ),
            Voter::named("P(S|P)", picks.iter().map(|pick| pick.given_pos).collect()),
        ];
        let picked = Ballot::count("PICK", candidates(&Column::of(&picks)), parts);

        let mut given = example.seen().kept(self.grown.layer, Keep::Given);
        given[index] = None;
        let columns = self.columns(words, &pos, &given);
        let side = |(side, neighbour): (usize, usize)| {
            let word = words
                .get(neighbour)
                .or(words.get(index).filter(|_| words.len() == 1 && side == 0))?;
            let scores = (0..columns[index].count())
                .map(|choice| self.sides(&columns, index, choice)[side])
                .collect();
            Some(Voter::token(&example.text, word.span(), scores))
        };

        let sides =
            [(0, index.wrapping_sub(1)), (1, index + 1)].into_iter().filter_map(side).collect();
        let mut tagged = Ballot::count("TAG", candidates(&columns[index]), sides);
        if let Some(path) = self.path(&columns, words) {
            tagged = tagged.decided_for(
                columns[index].classes[path[index]],
                "chosen as part of the likeliest path",
            );
        }
        vec![picked, tagged]
    }
}
