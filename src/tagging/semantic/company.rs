//! A word's company in raw text, as a vote on its class.
//!
//! Many words share a character with it, and they are of many classes. Those among them that keep the same company
//! are the ones to go by. Company alone says too little about a word that occurs once or twice.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::corpus::{Layer, TagId};
use crate::progress::{Cancelled, Progress};
use crate::tagging::word::Shape;
use crate::tagging::{Company, Engine, Example};

/// The words this near count in their places. They tell how a word is used.
const NEAR: isize = 2;
/// The words this near count wherever they stand. They tell the topic.
const TOPIC: isize = 5;
const PLACES: u32 = 2 * NEAR as u32 + 1;
/// What any but the next word counts for.
const FAR: f32 = 0.5;
/// Raising the counts of contexts to this power keeps rare ones from seeming too telling.
const CONTEXT_SMOOTHING: f32 = 0.75;
/// More occurrences than this add time and little else.
const MOST_OCCURRENCES: usize = 60;
const NEIGHBOURS: usize = 10;
/// Each task needs a scratch table as large as the vocabulary.
const WORDS_TO_A_TASK: usize = 1000;
/// Keeps a class that no neighbour has from drawing a large vote against it.
const FLOOR: f32 = 0.04;
const LEAST_VOTE: f32 = 0.1;

struct Profile<'a> {
    key: u64,
    chars: &'a [char],
    classes: Vec<TagId>,
    occurrences: usize,
    /// Each is a word and its place, with a weight.
    contexts: Vec<(u32, f32)>,
}

pub fn company(
    engine: &Engine,
    layer: Layer,
    corpus: &[&Example<'_>],
    progress: &Progress,
) -> Result<Company, Cancelled> {
    let grown = engine.resources.grown(layer);
    // It serves only guesses, and a finer tag is never guessed at.
    if grown.refines().is_some() {
        return Ok(Company::default());
    }

    let mut profiles = profiles(engine, layer, corpus);
    weigh(&mut profiles);
    progress.advance(0)?;

    let mut known_with: FxHashMap<char, Vec<usize>> = FxHashMap::default();
    let mut usual = vec![0.0; grown.classes().size()];
    let known = profiles.iter().filter(|profile| !profile.classes.is_empty()).count();
    for (place, profile) in
        profiles.iter().enumerate().filter(|(_, profile)| !profile.classes.is_empty())
    {
        for &c in profile.chars {
            known_with.entry(c).or_default().push(place);
        }
        for class in &profile.classes {
            usual[class.index()] += ((profile.classes.len() * known) as f32).recip();
        }
    }

    let is_open =
        |profile: &&Profile<'_>| grown.dictionary.loaded_classes(profile.key).next().is_none();
    let open: Vec<&Profile<'_>> = profiles.iter().filter(is_open).collect();
    let scratch = || vec![0.0; profiles.len() * PLACES as usize];
    let found: Vec<(u64, Vec<(usize, f32)>)> = open
        .par_iter()
        .with_min_len(WORDS_TO_A_TASK)
        .map_init(scratch, |scratch, profile| {
            (profile.key, neighbours(profile, &profiles, &known_with, scratch))
        })
        .collect();

    let all_likeness: f32 =
        found.iter().flat_map(|(_, neighbours)| neighbours).map(|neighbour| neighbour.1).sum();
    let usual_likeness = all_likeness / found.len().max(1) as f32;
    let voted = found.iter().filter(|(_, neighbours)| !neighbours.is_empty());
    Ok(voted
        .map(|(key, neighbours)| (*key, votes(neighbours, &profiles, &usual, usual_likeness)))
        .collect())
}

/// Each word of the corpus, with the contexts that it was seen in.
fn profiles<'a>(engine: &Engine, layer: Layer, corpus: &[&'a Example<'a>]) -> Vec<Profile<'a>> {
    let grown = engine.resources.grown(layer);
    let (mut profiles, mut places) = (Vec::new(), FxHashMap::default());
    for example in corpus {
        let mut ids = Vec::new();
        for word in &example.words {
            ids.push(*places.entry(word.key).or_insert_with(|| {
                let classes = engine.semantic(layer).known_classes(grown, word.key);
                let chars = if word.shape == Shape::Punctuation {
                    &[]
                } else {
                    &example.text.chars[word.span()]
                };
                profiles.push(Profile {
                    key: word.key,
                    chars,
                    classes,
                    occurrences: 0,
                    contexts: Vec::new(),
                });
                profiles.len() as u32 - 1
            }));
        }

        for (index, &id) in ids.iter().enumerate() {
            let profile = &mut profiles[id as usize];
            profile.occurrences += 1;
            if profile.occurrences <= MOST_OCCURRENCES {
                observe(&ids, index, &mut profile.contexts);
            }
        }
    }
    profiles
}

fn observe(ids: &[u32], index: usize, contexts: &mut Vec<(u32, f32)>) {
    for distance in (-TOPIC..=TOPIC).filter(|&distance| distance != 0) {
        let Some(other) = ids.get(index.wrapping_add_signed(distance)) else { continue };
        let in_place = |distance: isize| other * PLACES + (distance + NEAR) as u32;

        // No word stands at distance 0, so that place holds the topic.
        contexts.push((in_place(0), FAR));
        if distance.abs() <= NEAR {
            contexts.push((in_place(distance), if distance.abs() == 1 { 1.0 } else { FAR }));
        }
    }
}

/// Turns counts into positive pointwise mutual information, scaled so that a dot product is a cosine.
fn weigh(profiles: &mut [Profile<'_>]) {
    let mut overall = vec![0.0f32; profiles.len() * PLACES as usize];
    for &(context, count) in profiles.iter().flat_map(|profile| &profile.contexts) {
        overall[context as usize] += count;
    }

    for count in &mut overall {
        *count = count.powf(CONTEXT_SMOOTHING);
    }
    let total: f32 = overall.iter().sum();

    profiles.par_iter_mut().for_each(|Profile { contexts, .. }| {
        contexts.sort_unstable_by_key(|context| context.0);
        let own_total: f32 = contexts.iter().map(|context| context.1).sum();

        let mut weighed = Vec::new();
        for same in contexts.chunk_by(|a, b| a.0 == b.0) {
            let (context, count) = (same[0].0, same.iter().map(|context| context.1).sum::<f32>());
            let information = (count / own_total / (overall[context as usize] / total)).ln();
            weighed.extend((information > 0.0).then_some((context, information * count.min(1.0))));
        }

        let length = weighed.iter().map(|context| context.1 * context.1).sum::<f32>().sqrt();
        *contexts =
            weighed.into_iter().map(|(context, weight)| (context, weight / length)).collect();
    });
}

/// The known words that share a character with this one and keep the most like company, each with its cosine.
fn neighbours(
    profile: &Profile<'_>,
    profiles: &[Profile<'_>],
    known_with: &FxHashMap<char, Vec<usize>>,
    scratch: &mut [f32],
) -> Vec<(usize, f32)> {
    let mut related: Vec<usize> =
        profile.chars.iter().filter_map(|c| known_with.get(c)).flatten().copied().collect();

    related.sort_unstable();
    related.dedup();

    for &(context, weight) in &profile.contexts {
        scratch[context as usize] = weight;
    }
    let mut found = Vec::new();
    for place in related.into_iter().filter(|&place| profiles[place].key != profile.key) {
        let shared = profiles[place]
            .contexts
            .iter()
            .map(|&(context, weight)| scratch[context as usize] * weight);
        found.push((place, shared.sum::<f32>()));
    }
    for &(context, _) in &profile.contexts {
        scratch[context as usize] = 0.0;
    }

    found.retain(|neighbour| neighbour.1 > 0.0);
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    found.truncate(NEIGHBOURS);
    found
}

/// Each class's share among the neighbours, against its `usual` share. Neighbours that are barely alike say little.
fn votes(
    neighbours: &[(usize, f32)],
    profiles: &[Profile<'_>],
    usual: &[f32],
    usual_likeness: f32,
) -> Vec<(TagId, f32)> {
    let likeness: f32 = neighbours.iter().map(|neighbour| neighbour.1).sum();
    let whole = likeness + usual_likeness;

    let mut shares = vec![0.0; usual.len()];
    for &(place, cosine) in neighbours {
        for class in &profiles[place].classes {
            shares[class.index()] += cosine / whole / profiles[place].classes.len() as f32;
        }
    }

    let vote =
        |class: usize| ((shares[class] + FLOOR) / (usual[class] * likeness / whole + FLOOR)).ln();
    (0..usual.len())
        .map(|class| (TagId::at(class), vote(class)))
        .filter(|vote| vote.1.abs() >= LEAST_VOTE)
        .collect()
}
