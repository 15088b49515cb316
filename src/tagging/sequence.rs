//! Tagging a sentence's words from left to right with the learner, as POS and classes both are.

use super::evidence::Evidence;
use super::learner::{Learner, Lesson};
use super::verdict::{Detail, Verdict};
use super::{Ballot, Example, Resources, Seen, Word};
use crate::corpus::{Layer, SetId, Status, TagId, Target};

pub const SHOWN_CANDIDATES: usize = 9;

/// A layer's view of one sentence.
pub trait Observer {
    /// The evidence for the word at `index`. Only the `tags` before it may be looked at.
    fn observe(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence);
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
    seen: Seen<'_>,
    given: &[Option<TagId>],
    detail: Detail,
) -> Vec<Verdict> {
    let (mut evidence, mut scores) = (Evidence::default(), Vec::new());
    let mut tags = given.to_vec();
    let decide = |index: usize| {
        if let (Some(tag), true) = (given[index], detail < Detail::Ranking) {
            return Verdict::bare(tag);
        }
        evidence.clear();
        observer.observe(index, &tags, &mut evidence);
        evidence.sight = seen.sight_of_word(index);
        let verdict = learner.decide(&evidence, given[index], detail, &mut scores);
        tags[index] = Some(verdict.tag);
        verdict
    };
    (0..given.len()).map(decide).collect()
}

/// Shows each reviewed decision of the example.
pub fn present(observer: &impl Observer, example: &Example<'_>, layer: Layer, lesson: Lesson<'_>) {
    let (tags, mut evidence) = (example.tags(layer), Evidence::default());
    for (index, token) in example.sentence.tokens.iter().enumerate() {
        if let Some(truth) = token.truth(layer) {
            evidence.clear();
            observer.observe(index, &tags, &mut evidence);
            evidence.sight = example.seen().sight_of_word(index);
            lesson(&evidence, truth, example.origin.weight());
        }
    }
}

/// The evidence, truth and kind of each of these reviewed decisions, to be taught at once.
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
        evidence.sight = example.seen().sight_of_word(index);
        Some((evidence, decision.truth()?, decision.status == Status::Corrected))
    };
    indices.iter().filter_map(lesson).collect()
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
    let (layer, set) = (target.layer, resources.schema.set(SetId::Of(target.layer)));
    let mut evidence = Evidence::default();
    observer.observe(index, &example.tags(layer), &mut evidence);
    evidence.sight = example.seen().sight_of_word(index);
    let name = |distance: i8| {
        example.text.as_written(neighbour(&example.words, index, distance.into()).span())
    };
    let ballot = learner.ballot("learned", &evidence, set, name);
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
