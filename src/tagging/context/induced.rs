//! What raw text teaches: how the words of each tag are used.
//!
//! Each use of a listed word is an example in which any of the word's tags is right. A tag's words
//! have their other senses in other tags, so what their uses have in common is that tag's. The first
//! pass shares each label evenly, and later ones by the model's own probabilities.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::neighbour_weights::NeighbourWeights;
use super::surroundings::{Query, Surroundings};
use super::{Place, Senses};
use crate::corpus::TagId;
use crate::progress::{Cancelled, Progress};
use crate::tagging::regression::{Case, Plan, Regression};
use crate::tagging::{Example, Resources, Seen};

/// A common word says no more of its tags after this many uses.
const MOST_USES_OF_A_WORD: usize = 30;
const MOST_BY_SURROUNDINGS: usize = 200_000;
/// Of 768 numbers each, these take 150 MB.
const MOST_BY_VECTORS: usize = 50_000;
/// With fewer uses, the voter would only be noise.
const FEWEST_USES: usize = 40;

const PASSES: usize = 6;
const FEWEST_STEPS: usize = 200;
const RATE: f32 = 0.0006;
const DROPOUT: f32 = 0.4;

/// A word's vector tells the word as well as its sense. This share of its usual vote is taken off.
const USUAL_TAKEN_OFF: f32 = 0.6;
/// A word's usual vote is drawn towards none as if by this many more uses.
const IMAGINED_USES: f32 = 3.0;

/// A use of a listed word.
pub struct RawUse {
    pub sentence: usize,
    pub index: usize,
    pub senses: Senses,
}

/// For each word with several senses: how its votes for them lean, on average.
type Leanings = FxHashMap<u64, Vec<(TagId, f32)>>;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Induced {
    by_surroundings: Option<(NeighbourWeights, Leanings)>,
    /// With the encoder's fingerprint.
    by_vectors: Option<(u64, Regression, Leanings)>,
}

/// A use that is learned from.
struct Drawn<'a> {
    raw: &'a RawUse,
    word: u64,
    /// A word counts as the square root of its uses.
    weight: f32,
}

/// At most `most` uses, evenly through the text, with as few of each word as it takes.
fn draw<'a>(
    corpus: &[&Example<'_>],
    uses: impl Iterator<Item = &'a RawUse>,
    most: usize,
) -> Vec<Drawn<'a>> {
    let mut by_word: FxHashMap<u64, Vec<&RawUse>> = FxHashMap::default();
    for raw in uses {
        by_word.entry(corpus[raw.sentence].words[raw.index].key).or_default().push(raw);
    }
    let total = |each: usize| by_word.values().map(|uses| uses.len().min(each)).sum::<usize>();
    let each = (1..=MOST_USES_OF_A_WORD).rev().find(|&each| total(each) <= most).unwrap_or(1);

    let mut drawn = Vec::new();
    for (word, uses) in by_word {
        let count = uses.len().min(each);
        let weight = (count as f32).sqrt().recip();
        let spread = (0..count).map(|nth| uses[nth * uses.len() / count]);
        drawn.extend(spread.map(|raw| Drawn { raw, word, weight }));
    }
    drawn.sort_unstable_by_key(|drawn| (drawn.raw.sentence, drawn.raw.index));

    let mean = drawn.iter().map(|drawn| drawn.weight).sum::<f32>() / drawn.len() as f32;
    let step = drawn.len().div_ceil(most).max(1);
    let evened = |drawn: Drawn<'a>| Drawn { weight: drawn.weight / mean, ..drawn };
    drawn.into_iter().step_by(step).map(evened).collect()
}

fn case<T>(drawn: &Drawn<'_>, numbers: T) -> Case<T> {
    let truths = drawn.raw.senses.iter().map(|&(tag, fit)| (tag.index(), fit)).collect();
    Case { numbers, truths, weight: drawn.weight }
}

/// `votes` gives those of the nth of the uses for these tags.
fn leanings(drawn: &[Drawn<'_>], votes: impl Fn(usize, &[TagId]) -> Vec<f32>) -> Leanings {
    let mut sums: FxHashMap<u64, (f32, Vec<(TagId, f32)>)> = FxHashMap::default();
    for (nth, drawn) in drawn.iter().enumerate().filter(|(_, drawn)| drawn.raw.senses.len() > 1) {
        let none = || (0.0, drawn.raw.senses.iter().map(|sense| (sense.0, 0.0)).collect());
        let (count, sums) = sums.entry(drawn.word).or_insert_with(none);
        let votes = votes(nth, &sums.iter().map(|sum| sum.0).collect::<Vec<_>>());
        let mean = votes.iter().sum::<f32>() / votes.len() as f32;

        *count += 1.0;
        for ((_, sum), vote) in sums.iter_mut().zip(votes) {
            *sum += vote - mean;
        }
    }

    let leaning = |(word, (count, sums)): (u64, (f32, Vec<(TagId, f32)>))| {
        (word, sums.into_iter().map(|(tag, sum)| (tag, sum / (count + IMAGINED_USES))).collect())
    };
    sums.into_iter().map(leaning).collect()
}

impl Induced {
    /// `is_read` says which sentences the encoder has read for the purpose.
    pub fn fit(
        resources: &Resources,
        corpus: &[&Example<'_>],
        uses: &[RawUse],
        tags: usize,
        is_read: impl Fn(&Example<'_>) -> bool,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let is_read: Vec<bool> = corpus.iter().map(|example| is_read(example)).collect();
        let read = uses.iter().filter(|raw| is_read[raw.sentence] && resources.encoder.is_some());
        let read = draw(corpus, read, MOST_BY_VECTORS);
        let all = draw(corpus, uses.iter(), MOST_BY_SURROUNDINGS);

        let (by_surroundings, by_vectors) = rayon::join(
            || fit_by_surroundings(resources, corpus, &all, tags, progress),
            || fit_by_vectors(resources, corpus, &read, tags, progress),
        );
        Ok(Self { by_surroundings: by_surroundings?, by_vectors: by_vectors? })
    }

    pub fn is_empty(&self) -> bool {
        self.by_surroundings.is_none() && self.by_vectors.is_none()
    }

    /// Log odds for each of the tags, and whether they went by the vector.
    pub(super) fn votes(&self, query: &Query<'_>, tags: &[TagId]) -> (Vec<f32>, bool) {
        let (mut votes, leanings, by_vector) =
            match (self.by_vectors.as_ref().zip(query.vector.as_ref()), &self.by_surroundings) {
                (Some(((own, regression, leanings), (encoder, vector))), _) if own == encoder => {
                    (scores(regression, vector, tags), leanings, true)
                }
                (_, Some((weights, leanings))) => {
                    (weights.votes(query.surroundings(), tags), leanings, false)
                }
                _ => return (vec![0.0; tags.len()], false),
            };

        for (tag, leaning) in leanings.get(&query.word()).into_iter().flatten() {
            if let Some(place) = tags.iter().position(|own| own == tag) {
                votes[place] -= USUAL_TAKEN_OFF * leaning;
            }
        }
        (votes, by_vector)
    }
}

fn scores(regression: &Regression, vector: &[f32], tags: &[TagId]) -> Vec<f32> {
    tags.iter().map(|tag| regression.score(vector, tag.index())).collect()
}

fn fit_by_surroundings(
    resources: &Resources,
    corpus: &[&Example<'_>],
    drawn: &[Drawn<'_>],
    tags: usize,
    progress: &Progress,
) -> Result<Option<(NeighbourWeights, Leanings)>, Cancelled> {
    if drawn.len() < FEWEST_USES {
        return Ok(None);
    }
    let observe = |drawn: &Drawn<'_>| {
        let seen = corpus[drawn.raw.sentence].seen();
        case(drawn, Place { resources, seen, index: drawn.raw.index }.surroundings())
    };
    let cases: Vec<Case<Surroundings>> = drawn.par_iter().map(observe).collect();

    let weights = NeighbourWeights::fit(&cases, tags, progress)?;
    let leanings = leanings(drawn, |nth, tags| weights.votes(&cases[nth].numbers, tags));
    Ok(Some((weights, leanings)))
}

fn fit_by_vectors(
    resources: &Resources,
    corpus: &[&Example<'_>],
    drawn: &[Drawn<'_>],
    tags: usize,
    progress: &Progress,
) -> Result<Option<(u64, Regression, Leanings)>, Cancelled> {
    let Some(encoder) = &resources.encoder else { return Ok(None) };

    // A sentence's vectors are large, so they are held only while its uses are taken from them.
    let mut cases = Vec::new();
    let mut read = Vec::new();
    for of_sentence in drawn.chunk_by(|a, b| a.raw.sentence == b.raw.sentence) {
        progress.advance(0)?;
        let example = corpus[of_sentence[0].raw.sentence];
        let vectors = resources.vectors(&example.sentence.text);
        let seen = Seen { vectors: vectors.as_ref(), ..example.seen() };
        for drawn in of_sentence {
            if let Some((_, vector)) = (Place { resources, seen, index: drawn.raw.index }).vector()
            {
                cases.push(case(drawn, vector));
                read.push(Drawn { ..*drawn });
            }
        }
    }
    if cases.len() < FEWEST_USES {
        return Ok(None);
    }

    let steps = Plan::steps_for(PASSES, cases.len()).max(FEWEST_STEPS);
    let plan = Plan {
        steps,
        even_steps: steps / PASSES,
        flags: 0,
        rate: RATE,
        decay: 0.0,
        dropout: DROPOUT,
    };
    let regression = Regression::fit(&cases.iter().collect::<Vec<_>>(), tags, plan, progress)?;
    let leanings = leanings(&read, |nth, tags| scores(&regression, &cases[nth].numbers, tags));
    Ok(Some((encoder.fingerprint, regression, leanings)))
}
