//! What one round of induction takes from a corpus, by each method.

use std::sync::Arc;

use rayon::prelude::*;

use super::Proportion;
use crate::corpus::{Decision, Layer, Sentence, SetId, Stamp, Status, TagId};
use crate::progress::{Cancelled, Progress};
use crate::tagging::context::Induced;
use crate::tagging::semantic::company;
use crate::tagging::{
    Counts, Detail, Engine, Example, Keep, Lessons, Method, Request, Seen, Verdict,
};

/// The most words of the machine's own tagging that the learner is refitted on.
const MOST_EXAMPLE_WORDS: usize = 60_000;
/// Low for a threshold, but an unusual class for an unseen word seldom gets more, and is then usually right to lean to.
const LEAST_CONFIDENCE: f32 = 0.3;

/// The open sentences that a round can learn from.
pub struct Texts<'a> {
    pub layer: Layer,
    pub previous: Vec<&'a Example<'a>>,
    pub own: Vec<&'a Example<'a>>,
    /// Of all the later corpora up to this one.
    pub so_far: Vec<&'a Example<'a>>,
    /// Whether the engine has had a round on just those.
    pub is_repeat: bool,
    /// The sentences that the encoder has read for induction.
    pub is_read: &'a (dyn Fn(&Sentence) -> bool + Sync),
}

/// The lessons, and how many times TAG ran.
type Taught = Result<(Lessons, usize), Cancelled>;

/// How one method runs a round.
pub struct Teacher {
    pub teach: fn(&Engine, &Texts<'_>, &Progress) -> Taught,
    pub can_be_rolled_back: bool,
}

pub fn teacher(method: Method) -> Teacher {
    match method {
        Method::Paper => Teacher {
            teach: |engine, texts, progress| {
                by_paper(engine, texts.layer, &texts.previous, &texts.own, progress)
            },
            can_be_rolled_back: false,
        },
        // The learner keeps no counts of its own, so it takes from all the later corpora so far.
        _ => Teacher {
            teach: |engine, texts, progress| Ok((by_learning(engine, texts, progress)?, 1)),
            can_be_rolled_back: true,
        },
    }
}

/// The class of each word of each sentence. Accepted ones are fixed points.
pub fn tag_all(
    engine: &Engine,
    layer: Layer,
    corpus: &[&Example<'_>],
    method: Method,
    detail: Detail,
) -> Vec<Vec<Verdict>> {
    let request = Request { method, keep: Keep::Reviewed, detail };
    let tag = |example: &&Example<'_>| {
        // A corpus's vectors would not fit in memory together.
        let text = Some(&example.sentence.text).filter(|_| method == Method::Learned);
        let vectors = text.and_then(|text| engine.resources.vectors(text));
        let seen = Seen { vectors: vectors.as_ref(), ..example.seen() };
        engine.propose(layer, seen, request).into_tags()
    };
    corpus.par_iter().map(tag).collect()
}

/// Visits each word whose class is the machine's: its sentence, its index, and the verdicts of the sentence.
pub fn each_open<'a>(
    layer: Layer,
    corpus: &[&'a Example<'a>],
    tags: &[Vec<Verdict>],
    mut visit: impl FnMut(usize, &'a Example<'a>, usize, &[Verdict]),
) {
    for (place, (example, verdicts)) in corpus.iter().zip(tags).enumerate() {
        let is_open = |&index: &usize| {
            example.sentence.tokens[index].truth(layer).is_none() && !verdicts[index].is_blank()
        };
        for index in (0..verdicts.len()).filter(is_open) {
            visit(place, example, index, verdicts);
        }
    }
}

pub fn agreement(
    layer: Layer,
    corpus: &[&Example<'_>],
    earlier: &[Vec<Verdict>],
    later: &[Vec<Verdict>],
) -> Proportion {
    let mut same = Proportion::default();
    each_open(layer, corpus, later, |place, _, index, verdicts| {
        same.add(earlier[place].get(index).map(|v| v.tag) == Some(verdicts[index].tag))
    });
    same
}

fn count(layer: Layer, corpus: &[&Example<'_>], tags: &[Vec<Verdict>]) -> Counts {
    let mut counts = Counts::default();
    each_open(layer, corpus, tags, |_, example, index, verdicts| {
        let before: Option<TagId> = index.checked_sub(1).map(|before| verdicts[before].tag);
        counts.add(example, index, verdicts[index].tag, before, 1.0);
    });
    counts
}

/// Lua's section 4 on one corpus. Returns the lessons and how many times TAG ran.
pub fn by_paper(
    engine: &Engine,
    layer: Layer,
    previous: &[&Example<'_>],
    corpus: &[&Example<'_>],
    progress: &Progress,
) -> Result<(Lessons, usize), Cancelled> {
    let (mut engine, resources) = (engine.clone(), &engine.resources);
    let mut lessons = (**engine.semantic(layer).lessons()).clone();
    let tagged = tag_all(&engine, layer, previous, Method::Paper, Detail::Winner);
    each_open(layer, previous, &tagged, |_, example, index, verdicts| {
        let classes = lessons.repairs.entry(example.words[index].key).or_default();
        if !classes.contains(&verdicts[index].tag) {
            classes.push(verdicts[index].tag);
        }
    });
    engine.set_lessons(layer, Arc::new(lessons.clone()));
    let lua = engine.semantic(layer).lua(resources.grown(layer));
    let first_choices = |example: &&Example<'_>| {
        let choice = |(word, token): (_, &crate::corpus::Token)| {
            let picked = || lua.pick(word, token.tag(Layer::POS), 1).first().map(|pick| pick.class);
            Verdict::bare(token.truth(layer).or_else(picked).unwrap_or_default())
        };
        example.words.iter().zip(&example.sentence.tokens).map(choice).collect()
    };

    let mut tags: Vec<Vec<Verdict>> = corpus.par_iter().map(first_choices).collect();
    let (settings, mut passes) = (resources.settings.semantic, 0);
    loop {
        progress.advance(0)?;
        lessons.counts = count(layer, corpus, &tags);
        engine.set_lessons(layer, Arc::new(lessons.clone()));
        let retagged = tag_all(&engine, layer, corpus, Method::Paper, Detail::Winner);
        passes += 1;
        // The first comparison is with PICK, not with an earlier TAG.
        let has_settled = passes > 1
            && agreement(layer, corpus, &tags, &retagged)
                .share()
                .is_none_or(|share| share >= settings.agreement.into());
        tags = retagged;
        if has_settled || passes >= settings.most_passes {
            return Ok((Lessons { counts: count(layer, corpus, &tags), ..lessons }, passes));
        }
    }
}

fn induced(
    engine: &Engine,
    texts: &Texts<'_>,
    progress: &Progress,
) -> Result<Arc<Induced>, Cancelled> {
    let layer = texts.layer;
    let model = engine.semantic(layer);
    if texts.is_repeat {
        return Ok(model.lessons().induced.clone());
    }

    let resources = &engine.resources;
    let uses = model.raw_uses(resources.grown(layer), &texts.so_far);
    let tags = resources.schema.set(SetId::Of(layer)).size();
    let is_read = |example: &Example<'_>| (texts.is_read)(example.sentence);
    Induced::fit(resources, &texts.so_far, &uses, tags, is_read, progress).map(Arc::new)
}

/// For the learned method: how each class's words are used, every word's company and, with no thesaurus, a sample of confident
/// suggestions to learn from.
fn by_learning(
    engine: &Engine,
    texts: &Texts<'_>,
    progress: &Progress,
) -> Result<Lessons, Cancelled> {
    let layer = texts.layer;
    let corpus = &texts.so_far[..];
    let mut lessons = Lessons {
        induced: induced(engine, texts, progress)?,
        company: company(engine, layer, corpus, progress)?,
        ..Lessons::default()
    };

    // A thesaurus knows far more words than a seed, and the machine's own tags would only blur what it says.
    if engine.resources.grown(layer).thesauri().next().is_some() {
        return Ok(lessons);
    }

    for example in corpus {
        let pos = example.tags(Layer::POS);
        for (index, word) in example.words.iter().enumerate() {
            for (tally, place) in lessons.profiles.entry(word.key).or_default().iter_mut().zip([
                index.wrapping_sub(1),
                index,
                index + 1,
            ]) {
                for &pos in pos.get(place).into_iter().flatten() {
                    tally.add(pos, 1.0);
                }
            }
        }
    }

    let lua = engine.semantic(layer).lua(engine.resources.grown(layer));
    let words: usize = corpus.iter().map(|example| example.words.len()).sum();
    let sample: Vec<&Example<'_>> =
        corpus.iter().copied().step_by(words.div_ceil(MOST_EXAMPLE_WORDS).max(1)).collect();
    for (example, verdicts) in
        sample.iter().zip(tag_all(engine, layer, &sample, Method::Learned, Detail::Confidence))
    {
        let mut sentence = Sentence {
            tokens: example.sentence.tokens.clone(),
            ..Sentence::new(example.sentence.text.clone())
        };
        for ((token, verdict), word) in sentence.tokens.iter_mut().zip(verdicts).zip(&example.words)
        {
            // More of a known word, or of the class that a POS usually has, would teach what the model already
            // overdoes.
            let is_news =
                !lua.has_seen(word) && Some(verdict.tag) != lua.usual_class(token.tag(Layer::POS));
            let is_sure = is_news
                && verdict.confidence.is_some_and(|confidence| confidence >= LEAST_CONFIDENCE);
            let status = if is_sure { Status::Accepted } else { Status::Suggested };
            token.set(layer, Some(Decision::given(verdict.tag, status, Stamp::default())));
            token.extra = None;
        }
        lessons.examples.extend(sentence.has_truth(layer).then_some(sentence));
    }
    Ok(lessons)
}
