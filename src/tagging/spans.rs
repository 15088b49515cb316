//! Labelled spans. Each stretch of a few words is judged on its own, so spans can nest and overlap, and a
//! sentence that is only partly reviewed still teaches.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::evidence::{Evidence, Source};
use super::learner::{Learner, Tuning};
use super::sequence::{self, neighbour};
use super::tally::tag_key;
use super::word::Shape as WordShape;
use super::{
    Ballot, Candidate, Detail, Example, Fitting, Model, On, Proposal, Request, Resources, Seen,
    Suggester, Tally, Verdict, Word,
};
use crate::corpus::{Layer, Sentence, SetId, Shape, Status, TagId, Target};
use crate::encoder::{Focus, Sight};
use crate::lexicon::{MORPHOLOGY, Trie};
use crate::progress::Cancelled;
use crate::text::hash;

const TUNING: Tuning = Tuning { rate: 0.2, hint_rate: 0.1, dropout: 0.15, binary: false };
/// The learner's first outcome is "no span", and each label follows one place later than in its tag set.
const NO_SPAN: TagId = TagId(0);
/// Longer stretches are proposed only where their very text has been accepted before.
const MOST_WORDS: usize = 10;
/// Most stretches are no span, which must hold before anything is learned. In log odds.
const NO_SPAN_PRIOR: f32 = 4.0;
/// Enough to outweigh that for a stretch whose text has been accepted as a span.
const ACCEPTED_PRIOR: f32 = 6.0;
/// Each word inside a stretch is a weaker sign than its ends.
const INSIDE: f32 = 0.5;
/// In training, a text counts as accepted before only from another of this many stretches of the examples,
/// since a name tends to recur within its article.
const FOLDS: usize = 16;

#[derive(Clone, Default, Serialize, Deserialize)]
struct Known {
    outcomes: Tally,
    folds: u16,
}

/// What the accepted spans are like.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Habits {
    forms: Trie<Known>,
    most_words: usize,
    holds_punctuation: bool,
    /// Whether spans have been seen to overlap with neither inside the other.
    crosses: bool,
    /// Whether a span has been seen inside another with the same label.
    nests_alike: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SpanModel {
    habits: Habits,
    learner: Learner,
}

fn outcome_of(label: TagId) -> TagId {
    TagId(label.0 + 1)
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

fn nest(a: &Range<usize>, b: &Range<usize>) -> bool {
    (a.start <= b.start && b.end <= a.end) || (b.start <= a.start && a.end <= b.end)
}

/// The indices of the words that a stretch touches.
fn words_in(words: &[Word], range: &Range<usize>) -> Range<usize> {
    let first = words.partition_point(|word| word.span().end <= range.start);
    first..words.partition_point(|word| word.start < range.end).max(first)
}

/// What a person has said of a stretch, if anything.
fn truth(sentence: &Sentence, layer: Layer, range: &Range<usize>) -> Option<TagId> {
    let accepted =
        sentence.decision(Target::over(range.clone(), layer)).and_then(|label| label.truth());
    accepted.map(outcome_of).or_else(|| sentence.rules_out(range, layer).then_some(NO_SPAN))
}

impl Habits {
    fn note(&mut self, example: &Example<'_>, target: Target, folds: u16) {
        let range = target.at..target.end;
        let Some(label) = example.sentence.decision(target).and_then(|label| label.truth()) else {
            return;
        };
        if let Some(known) = self.forms.entry(&example.text.chars[range.clone()], Known::default) {
            known.outcomes.add(outcome_of(label), 1.0);
            known.folds |= folds;
        }

        let words = &example.words[words_in(&example.words, &range)];
        self.most_words = self.most_words.max(words.len()).min(MOST_WORDS);
        self.holds_punctuation |= words.iter().any(|word| word.shape == WordShape::Punctuation);
        for other in
            example.sentence.spans_of(target.layer).filter(|other| other.label.is_reviewed())
        {
            if other.range() != range && overlap(&other.range(), &range) {
                self.crosses |= !nest(&other.range(), &range);
                self.nests_alike |= nest(&other.range(), &range) && other.label.tag == label;
            }
        }
    }

    /// The stretches worth judging: runs of words, and texts that have been accepted before.
    fn stretches(&self, seen: Seen<'_>) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        for (index, first) in seen.words.iter().enumerate() {
            let run = seen.words[index..].iter().take(self.most_words);
            for last in run
                .take_while(|word| self.holds_punctuation || word.shape != WordShape::Punctuation)
            {
                found.push(first.start..last.span().end);
            }
        }

        for start in 0..seen.text.len() {
            self.forms
                .prefixes(&seen.text.chars[start..], |length, _| found.push(start..start + length));
        }
        found.sort_by_key(|range| (range.start, range.end));
        found.dedup();
        found
    }

    fn allows_both(&self, a: (&Range<usize>, TagId), b: (&Range<usize>, TagId)) -> bool {
        match (overlap(a.0, b.0), nest(a.0, b.0)) {
            (false, _) => true,
            (true, true) => a.1 != b.1 || self.nests_alike,
            (true, false) => self.crosses,
        }
    }
}

struct SpanObserver<'a> {
    habits: &'a Habits,
    seen: Seen<'a>,
    /// The layers of tags that this one rests on.
    earlier: Vec<Layer>,
    /// The example's own fold while it is being learned from.
    fold: u16,
}

impl<'a> SpanObserver<'a> {
    fn new(habits: &'a Habits, resources: &Resources, layer: Layer, seen: Seen<'a>) -> Self {
        let mut earlier = resources.schema.layers_of(Shape::Tag);
        earlier.retain(|&other| layer.rests_on(other));
        Self { habits, seen, earlier, fold: 0 }
    }

    fn observe(&self, range: &Range<usize>, evidence: &mut Evidence) {
        let (words, chars) = (self.seen.words, &self.seen.text.chars[range.clone()]);
        let inside = words_in(words, range);
        let (first, last) = (neighbour(words, inside.start, 0), neighbour(words, inside.end, -1));
        let (before, after) = (neighbour(words, inside.start, -1), neighbour(words, inside.end, 0));
        let is_aligned = u64::from(first.start == range.start && last.span().end == range.end);
        let (count, length) = (inside.len().min(4) as u64, chars.len().min(6) as u64);
        let (opening, closing) = (chars[0], chars[chars.len() - 1]);

        evidence.clear();
        evidence.sight = Sight::of(self.seen.vectors, Focus::Stretch(range.clone()));
        evidence.add(Source::Shape, "size", [count, length, is_aligned]);
        evidence.add(Source::At(0), "text", [hash::of_chars(chars), is_aligned]);
        evidence.add(Source::At(0), "first", [first.key, count.min(2)]);
        evidence.add(Source::At(0), "last", [last.key, count.min(2)]);
        evidence.add(Source::At(-1), "before", [before.key]);
        evidence.add(Source::At(1), "after", [after.key]);
        for word in words[inside.clone()]
            .iter()
            .skip(1)
            .take(inside.len().saturating_sub(2).min(MOST_WORDS))
        {
            evidence.add_faint(Source::At(0), "inside", [word.key], INSIDE);
        }

        let roles = |c: char| u64::from(MORPHOLOGY.roles(c));
        evidence.add(Source::Characters, "opening", [opening.into(), length.min(4)]);
        evidence.add(Source::Characters, "closing", [closing.into(), length.min(3)]);
        evidence.add(Source::Characters, "roles", [roles(opening), roles(closing), length, count]);
        evidence.add(
            Source::Lexicon,
            "listed",
            [first.listed_pos, last.listed_pos, count, is_aligned],
        );
        evidence.add(Source::Lexicon, "listed left", [before.listed_pos, first.listed_pos]);
        evidence.add(Source::Lexicon, "listed right", [last.listed_pos, after.listed_pos]);

        for &layer in &self.earlier {
            let tag = |index: usize| {
                tag_key(self.seen.sentence.tokens.get(index).and_then(|token| token.tag(layer)))
            };
            let (id, run) = (layer.index() as u64, inside.clone().map(tag).fold(0, hash::mix));
            evidence.add(Source::OtherLayers, "run", [id, run, is_aligned]);
            evidence.add(
                Source::OtherLayers,
                "left",
                [id, tag(inside.start.wrapping_sub(1)), tag(inside.start)],
            );
            evidence.add(
                Source::OtherLayers,
                "right",
                [id, tag(inside.end.wrapping_sub(1)), tag(inside.end)],
            );
        }

        evidence.hint(Source::Prior, "no span", [], (NO_SPAN, 1.0), NO_SPAN_PRIOR);
        if let Some(known) =
            self.habits.forms.get(chars).filter(|known| known.folds & !self.fold != 0)
        {
            for &share in &known.outcomes.shares(None).best {
                evidence.hint(
                    Source::Accepted,
                    "form",
                    [is_aligned, length.min(2)],
                    share,
                    ACCEPTED_PRIOR,
                );
            }
        }
    }
}

impl SpanModel {
    /// `None` while there are no examples to go by.
    fn of(on: On<'_>) -> Option<&Self> {
        on.model::<Self>().filter(|model| model.habits.most_words > 0)
    }
}

impl Model for SpanModel {
    fn fit(
        fitting @ &Fitting { layer, examples, resources, progress, .. }: &Fitting<'_>,
    ) -> Result<Self, Cancelled> {
        let fold = |index: usize| 1 << (index * FOLDS / examples.len());
        let mut habits = Habits::default();
        for (index, example) in examples.iter().enumerate() {
            for target in example.sentence.targets(layer) {
                habits.note(example, target, fold(index));
            }
        }

        let mut learner = Learner::new(resources.schema.set(SetId::Of(layer)).size() + 1, TUNING);
        learner.fit_with_probe(
            examples.len(),
            sequence::passes(examples),
            progress,
            fitting.has_vectors(),
            |index, lesson| {
                let example = examples[index];
                let observer = SpanObserver {
                    fold: fold(index),
                    ..SpanObserver::new(&habits, resources, layer, example.seen())
                };
                let mut evidence = Evidence::default();
                for range in habits.stretches(example.seen()) {
                    if let Some(truth) = truth(example.sentence, layer, &range) {
                        observer.observe(&range, &mut evidence);
                        lesson(&evidence, truth, example.origin.weight());
                    }
                }
            },
        )?;
        Ok(Self { habits, learner: learner.packed() })
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        let (sentence, mut evidence) = (example.sentence, Evidence::default());
        for &target in targets {
            let Some(range) = sentence.span(target) else { continue };
            let Some(truth) = truth(sentence, target.layer, &range) else { continue };
            self.learner.grow(resources.schema.set(SetId::Of(target.layer)).size() + 1);
            self.habits.note(example, target, u16::MAX);

            SpanObserver::new(&self.habits, resources, target.layer, example.seen())
                .observe(&range, &mut evidence);
            let is_correction =
                sentence.decision(target).is_none_or(|label| label.status == Status::Corrected);
            self.learner.teach(&evidence, truth, is_correction);
        }
    }
}

pub struct Learned;

impl Suggester for Learned {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = SpanModel::of(on) else { return Proposal::Nothing };
        let observer = SpanObserver::new(&model.habits, on.resources, on.layer, seen);
        let (mut evidence, mut scores, mut found) = (Evidence::default(), Vec::new(), Vec::new());
        for range in model.habits.stretches(seen) {
            observer.observe(&range, &mut evidence);
            let verdict = model.learner.decide(&evidence, None, Detail::Confidence, &mut scores);
            if verdict.tag != NO_SPAN && !seen.sentence.rules_out(&range, on.layer) {
                found.push((range, Verdict { tag: TagId(verdict.tag.0 - 1), ..verdict }));
            }
        }

        // The surest go first, and a span that cannot stand beside them or beside a kept one is dropped.
        found.sort_by(|a, b| {
            b.1.confidence.unwrap_or(0.0).total_cmp(&a.1.confidence.unwrap_or(0.0))
        });
        let kept = seen.sentence.spans_of(on.layer).filter(|span| request.keep.holds(&span.label));
        let mut standing: Vec<(Range<usize>, TagId)> =
            kept.map(|span| (span.range(), span.label.tag)).collect();
        found.retain(|(range, verdict)| {
            let fits = standing
                .iter()
                .all(|other| model.habits.allows_both((range, verdict.tag), (&other.0, other.1)));
            if fits {
                standing.push((range.clone(), verdict.tag));
            }
            fits
        });
        Proposal::Spans(found)
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some((model, range)) = SpanModel::of(on).zip(example.sentence.span(target)) else {
            return Vec::new();
        };
        let mut evidence = Evidence::default();
        SpanObserver::new(&model.habits, on.resources, on.layer, example.seen())
            .observe(&range, &mut evidence);

        let (set, inside) =
            (on.resources.schema.set(SetId::Of(on.layer)), words_in(&example.words, &range));
        let span = |distance: i8| match distance {
            ..0 => neighbour(&example.words, inside.start, -1).span(),
            0 => range.clone(),
            1.. => neighbour(&example.words, inside.end, 0).span(),
        };
        let candidates =
            [Candidate::named("no span")].into_iter().chain(Candidate::all_of(set)).collect();
        let voters = model.learner.voters(&evidence, set.size() + 1, &example.text, span);
        let ballot = Ballot::count("learned", candidates, voters);
        let sharpness = model.learner.sharpness_on(&evidence);
        vec![ballot.with_chances(sharpness).best(sequence::SHOWN_CANDIDATES)]
    }
}
