//! Tagging a sentence's words from left to right with the learner, as every layer of word tags is.
//!
//! Training and the inspector see a word's whole evidence. Tagging starts from the [`Sum`] of what the
//! word itself gives, and reads the sentence only if the word can have more than one tag.

use super::context::{Contest, Grounds, Place};
use super::evidence::Evidence;
use super::learner::{Learner, Lesson};
use super::sum::Sum;
use super::verdict::{Detail, Verdict, softmax};
use super::{Ballot, Example, On, Resources, Seen, Word};
use crate::corpus::{Layer, SetId, Status, TagId, Target};
use crate::matrix::add_scaled;

pub const SHOWN_CANDIDATES: usize = 9;

/// A layer's view of one sentence.
pub trait Observer {
    /// The evidence for the word at `index`. Only the `tags` before it may be looked at.
    fn observe(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence);

    /// The sum of all the evidence that does not depend on the sentence. With `None`, it is observed afresh.
    fn sum(&self, _index: usize) -> Option<&Sum> {
        None
    }

    /// The rest of the evidence, for a word that has a sum.
    fn observe_context(&self, _index: usize, _tags: &[Option<TagId>], _evidence: &mut Evidence) {}

    /// What the words round it add, where that too has been summed and is left out of its context.
    fn neighbours(&self, _index: usize) -> [Option<&[f32]>; 4] {
        [None; 4]
    }

    /// Whether the word's tags go to a contest.
    fn is_contested(&self, index: usize) -> bool {
        self.grounds(index).is_open()
    }

    /// What there is to choose among the word's tags by, beyond the learner.
    fn grounds(&self, _index: usize) -> Grounds<'_> {
        Grounds::default()
    }

    /// Whether the learner is to learn from the reviewed decision at `index`.
    fn is_learned(&self, _index: usize) -> bool {
        true
    }
}

/// The word at a distance, or a blank one past either end.
#[inline]
pub fn neighbour(words: &[Word], index: usize, distance: isize) -> &Word {
    words.get(index.wrapping_add_signed(distance)).unwrap_or(&Word::BLANK)
}

#[inline]
pub fn tag_at(tags: &[Option<TagId>], index: usize, distance: isize) -> u64 {
    super::tally::tag_key(tags.get(index.wrapping_add_signed(distance)).copied().flatten())
}

pub fn decode(
    learner: &Learner,
    observer: &impl Observer,
    On { layer, resources, .. }: On<'_>,
    seen: Seen<'_>,
    given: &[Option<TagId>],
    detail: Detail,
) -> Vec<Verdict> {
    let mut evidence = Evidence::default();
    let mut scores = Vec::new();
    let mut tags = given.to_vec();

    let decide = |index: usize| {
        if let (Some(tag), true) = (given[index], detail < Detail::Ranking) {
            return Verdict::bare(tag);
        }
        evidence.clear();
        let sum = observer.sum(index);
        let is_contested = observer.is_contested(index);

        // Only the winner is wanted, and no other voter is to be heard.
        let only = sum.and_then(Sum::only).filter(|_| detail == Detail::Winner && !is_contested);
        if let Some(only) = only {
            tags[index] = Some(only);
            return Verdict::bare(only);
        }

        evidence.sight = seen.sight_of_word(index, layer);
        if let Some(sum) = sum {
            observer.observe_context(index, &tags, &mut evidence);
            sum.start(learner.tags(), &mut scores, &mut evidence);
            for row in observer.neighbours(index).into_iter().flatten() {
                add_scaled(&mut scores, row, 1.0);
            }
        } else {
            observer.observe(index, &tags, &mut evidence);
            scores.clear();
            scores.resize(learner.tags(), 0.0);
        }

        let sharpness = learner.finish(&evidence, &mut scores);
        let verdict = if is_contested {
            softmax(&mut scores, sharpness);
            let place = Place { resources, seen, index };
            match Contest::hold(place, &observer.grounds(index), &evidence, &scores, detail) {
                Some(contest) => contest.verdict(given[index], detail),
                None => Verdict::of_shares(&scores, given[index], detail),
            }
        } else {
            Verdict::of_scores(&mut scores, sharpness, given[index], detail)
        };
        tags[index] = Some(verdict.tag);
        verdict
    };
    (0..given.len()).map(decide).collect()
}

/// Shows each reviewed decision of the example.
pub fn present(observer: &impl Observer, example: &Example<'_>, layer: Layer, lesson: Lesson<'_>) {
    let tags = example.tags(layer);
    let mut evidence = Evidence::default();
    for (index, token) in example.sentence.tokens.iter().enumerate() {
        if let Some(truth) = token.truth(layer).filter(|_| observer.is_learned(index)) {
            evidence.clear();
            observer.observe(index, &tags, &mut evidence);
            evidence.sight = example.seen().sight_of_word(index, layer);
            lesson(&evidence, truth, example.origin.weight());
        }
    }
}

/// The evidence and truth of each of these reviewed decisions, and whether to press it on the learner.
///
/// A correction that the word's uses will carry is not pressed, since that would move all the others too.
pub fn reviewed(
    observer: &impl Observer,
    example: &Example<'_>,
    layer: Layer,
    indices: &[usize],
) -> Vec<(Evidence, TagId, bool)> {
    let tags = example.tags(layer);
    let lesson = |&index: &usize| {
        let decision = example.sentence.tokens[index].decision(layer)?;
        let mut evidence = Evidence::default();
        observer.observe(index, &tags, &mut evidence);
        evidence.sight = example.seen().sight_of_word(index, layer);

        let is_pressed =
            decision.status == Status::Corrected && !observer.grounds(index).is_left_to_uses;
        Some((evidence, decision.truth()?, is_pressed))
    };
    indices.iter().filter(|&&index| observer.is_learned(index)).filter_map(lesson).collect()
}

/// One ballot, or none where no word stands at the target.
pub fn ballots(
    learner: &Learner,
    observer: &impl Observer,
    example: &Example<'_>,
    target: Target,
    resources: &Resources,
) -> Vec<Ballot> {
    let Some(index) = example.sentence.token_index(target.at) else { return Vec::new() };
    let mut evidence = Evidence::default();
    observer.observe(index, &example.tags(target.layer), &mut evidence);
    evidence.sight = example.seen().sight_of_word(index, target.layer);

    let span = |distance: i8| neighbour(&example.words, index, distance.into()).span();
    let set = resources.schema.set(SetId::Of(target.layer));
    let ballot = learner.ballot("learned", &evidence, set, &example.text, span);

    let grounds = observer.grounds(index);
    let mut shares = Vec::new();
    let sharpness = learner.shares(&evidence, &mut shares);
    let place = Place { resources, seen: example.seen(), index };
    if grounds.is_open()
        && let Some(contest) = Contest::hold(place, &grounds, &evidence, &shares, Detail::Ranking)
    {
        return vec![contest.ballot(&ballot, sharpness).best(SHOWN_CANDIDATES)];
    }

    // Tags that nothing speaks for would only be listed in the tag set's order.
    let supported = ballot
        .candidates
        .iter()
        .take_while(|candidate| candidate.total > 0.0 && candidate.excluded.is_none())
        .count();
    vec![ballot.best(supported.clamp(2, SHOWN_CANDIDATES))]
}

/// Small sets need more passes to settle, and large ones cannot afford them.
pub fn passes(examples: &[&Example<'_>]) -> usize {
    match examples.iter().map(|example| example.words.len()).sum::<usize>() {
        ..10_000 => 12,
        10_000..300_000 => 6,
        _ => 4,
    }
}
