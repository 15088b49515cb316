//! The published methods in a row: chunks, then reduplication, then covering ambiguity.

use std::ops::Range;

use super::chunks::{Chunk, Lattice, Rule};
use super::{Gaps, WordModel, compounds, settled_gaps, units};
use crate::lexicon::Lengths;
use crate::tagging::{Ballot, Candidate, Example, Resources, Voter};
use crate::text::{Folded, hash};

const SHOWN_CHUNKS: usize = 7;

fn lattice<'a>(
    model: &'a WordModel,
    resources: &'a Resources,
    text: &'a Folded,
    gaps: &Gaps,
) -> Lattice<'a> {
    let mut listed = resources.lexicon.matches(text);
    // A replacement lexicon is a closed test: it alone says what is a word.
    if resources.lexicon.replacement().is_none() {
        for (all, known) in
            listed.iter_mut().zip(model.vocabulary.words.matches(&text.chars, |_| true))
        {
            *all |= known;
        }
    }
    Lattice::new(resources, &model.vocabulary, text, listed, gaps)
}

/// For each gap: whether it is cut, and how sure that is.
pub fn cut(
    model: &WordModel,
    resources: &Resources,
    text: &Folded,
    gaps: &Gaps,
) -> Vec<(bool, f32)> {
    let lattice = lattice(model, resources, text, gaps);
    let mut decided = vec![(false, 1.0); text.len() + 1];
    decided[0].0 = true;
    lattice.walk(|word, rule| {
        decided[word.end] = (true, rule.published_success());
        for seam in seams(model, resources, &lattice, text, &word) {
            decided[word.start + seam].0 = true;
        }
    });

    for (gap, kinds) in decided[1..].iter_mut().zip(text.kinds.windows(2)) {
        // A run of digits or letters may be longer than any word that the lattice can hold.
        gap.0 &= !(kinds[0].is_alphanumeric() && kinds[0] == kinds[1]);
    }
    let is_stem = |stem: &[char]| {
        let entry = resources.lexicon.entry(stem, hash::of_chars(stem));
        entry.is_some_and(|entry| stem.len() > 1 || matches!(entry.pos, "v" | "a" | "q" | ""))
    };

    for word in compounds::reduplications(text, |at| decided[at].0, is_stem) {
        decided[word.start + 1..word.end].fill((false, 1.0));
    }
    for (gap, settled) in decided.iter_mut().zip(gaps) {
        gap.0 = settled.unwrap_or(gap.0);
    }

    if resources.lexicon.replacement().is_none() {
        model.covering.resolve(resources, text, &mut decided);
    }
    decided
}

/// Where a chosen word is written out as several.
fn seams(
    model: &WordModel,
    resources: &Resources,
    lattice: &Lattice<'_>,
    text: &Folded,
    word: &Range<usize>,
) -> Lengths {
    let (chars, mut found) = (&text.chars[word.clone()], Lengths::default());
    if word.len() == 1 {
        return found;
    }

    if !lattice.is_by_rule(word) {
        let seams = resources
            .lexicon
            .entry(chars, hash::of_chars(chars))
            .map_or(found, |entry| entry.seams);
        return if seams.is_empty() || model.vocabulary.frequency(chars) > 0 {
            found
        } else {
            seams
        };
    }
    let is_date = units::date_end(text, word.start, word.end - 1) == word.end;
    if !resources.settings.words.keep_compounds && !is_date {
        compounds::determinative_measures(text, word.start, &mut |length, seams| {
            found = if length == word.len() { seams } else { found };
        });
    }
    found
}

pub fn rulings(
    model: &WordModel,
    resources: &Resources,
    text: &Folded,
) -> Vec<(Range<usize>, Rule)> {
    let mut found = Vec::new();
    lattice(model, resources, text, &settled_gaps(text, [].iter()))
        .walk(|word, rule| found.push((word, rule)));
    found
}

pub fn explain(
    model: &WordModel,
    resources: &Resources,
    example: &Example<'_>,
    index: usize,
) -> Vec<Ballot> {
    let (text, start) = (&example.text, example.words[index].start);
    let lattice = lattice(model, resources, text, &settled_gaps(text, [].iter()));
    let mut from = 0;
    lattice.walk(|word, _| from = if word.contains(&start) { word.start } else { from });
    let (mut chunks, rule) = lattice.contest(from, 0);
    // The chunks that lasted longest come first.
    chunks.sort_by_key(|chunk| (chunk.lost_on.is_some(), std::cmp::Reverse(chunk.lost_on)));
    let candidate = |chunk: &Chunk| Candidate {
        excluded: chunk.lost_on.map(|rule| rule.name().to_owned()),
        ..Candidate::named(
            chunk
                .words
                .iter()
                .map(|word| text.as_written(word.clone()))
                .collect::<Vec<_>>()
                .join(" "),
        )
    };

    let voter = |(place, name): (usize, &str)| {
        Voter::named(
            name,
            chunks
                .iter()
                .map(|chunk| chunk.words.get(place).map_or(0.0, |word| word.len() as f32))
                .collect(),
        )
    };

    let voters =
        ["first word", "second word", "third word"].into_iter().enumerate().map(voter).collect();
    let mut ballot =
        Ballot::count("three-word chunks", chunks.iter().map(candidate).collect(), voters)
            .best(SHOWN_CHUNKS);
    ballot.remark = Some(rule.name().to_owned());
    let spans: Vec<Range<usize>> = example.words.iter().map(|word| word.span()).collect();
    std::iter::once(ballot).chain(model.covering.explain(resources, text, &spans, index)).collect()
}
