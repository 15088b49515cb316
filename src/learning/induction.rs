//! The A → B → C → Z loop, with each round judged on accepted sentences that it has not seen.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::lessons::{self, each_open, tag_all};
use super::{Cell, Proportion, Table, Training};
use crate::corpus::{Key, Layer, Sentence, TagId};
use crate::progress::Progress;
use crate::tagging::semantic::Lessons;
use crate::tagging::{Detail, Engine, Example, Keep, Method, Origin, Request, Resources, Verdict};

const MOST_LISTED_CHANGES: usize = 2000;
/// Up to this many accepted classes, every one is held out in turn; past it, or with the starter
/// examples to fit each time as well, one sentence in five has to do.
const SMALL_SEED: usize = 10_000;
const FOLDS: usize = 5;
const SENTENCES_BETWEEN_REPORTS: usize = 2000;

pub struct Corpus {
    pub name: String,
    pub sentences: Vec<(Key, Sentence)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Changed {
    pub key: Key,
    pub at: usize,
    pub form: String,
    pub from: TagId,
    pub to: TagId,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Round {
    pub corpus: String,
    /// The corpus's words that the dictionary had a class for.
    pub coverage: Proportion,
    /// The suggestions, in all corpora, that are the same as after the round before.
    pub agreement: Proportion,
    pub held_out: Proportion,
    pub rolled_back: bool,
    /// How many times TAG ran.
    pub passes: usize,
    pub changes: Vec<Changed>,
    /// What the models go by after this round.
    pub lessons: Arc<Lessons>,
}

/// A semantic model fitted without one fold of the accepted sentences, or with all of them.
struct Track {
    held_out: Option<usize>,
    engine: Engine,
}

struct Loop<'a> {
    method: Method,
    resources: &'a Arc<Resources>,
    accepted: &'a [(Key, Sentence)],
    /// The fold of each sentence that has an accepted class.
    folds: rustc_hash::FxHashMap<Key, usize>,
    /// The sentences with a class still open: their corpus, key and preparation.
    open: Vec<(usize, Key, Example<'a>)>,
    progress: &'a Progress,
}

/// Returns the models fitted on everything, and the rounds. The first round is the seed alone.
pub fn induce(
    resources: &Arc<Resources>,
    accepted: &[(Key, Sentence)],
    mut corpora: Vec<Corpus>,
    method: Method,
    progress: &Progress,
) -> Result<(Engine, Vec<Round>)> {
    progress.begin("fitting");
    let engine = Training::new(resources, accepted.iter().map(|(_, sentence)| sentence)).fit(progress)?;
    if !engine.models.semantic().has_examples() || corpora.is_empty() {
        return Ok((engine, Vec::new()));
    }
    progress.begin("tagging");
    let request = Request { method, keep: Keep::Reviewed, detail: Detail::Winner };
    corpora.iter_mut().try_for_each(|corpus| {
        progress.expect(corpus.sentences.len());
        corpus.sentences.chunks_mut(SENTENCES_BETWEEN_REPORTS).try_for_each(|batch| {
            engine.suggest_all(batch.iter_mut().map(|(_, sentence)| sentence), request);
            progress.advance(batch.len())
        })
    })?;
    let all = corpora
        .iter()
        .enumerate()
        .flat_map(|(place, corpus)| corpus.sentences.iter().map(move |(key, s)| (place, *key, s)));
    let open: Vec<_> = all.filter(|(_, _, s)| s.tokens.iter().any(|token| token.truth(Layer::SEM).is_none())).collect();
    let open = open
        .into_par_iter()
        .map(|(place, key, sentence)| (place, key, Example::new(sentence, Origin::User, resources)))
        .collect();
    let judged = accepted.iter().filter(|(_, sentence)| sentence.has_truth(Layer::SEM));
    let folds = judged.enumerate().map(|(index, (key, _))| (*key, index % FOLDS)).collect();
    let names: Vec<&str> = corpora.iter().map(|corpus| corpus.name.as_str()).collect();
    Loop { method, resources, accepted, folds, open, progress }.run(engine, &names)
}

impl<'a> Loop<'a> {
    fn run(&'a self, engine: Engine, names: &[&str]) -> Result<(Engine, Vec<Round>)> {
        let seed_size =
            self.accepted.iter().flat_map(|(_, s)| &s.tokens).filter(|token| token.truth(Layer::SEM).is_some()).count();
        let judges =
            if seed_size <= SMALL_SEED && self.resources.schema.blank { FOLDS } else { 1 }.min(self.folds.len());
        let mut main = Track { held_out: None, engine };
        self.progress.begin("holding out");
        self.progress.expect(judges);
        let judge = |fold| self.refitted(&Track { held_out: Some(fold), engine: main.engine.clone() }, Arc::default());
        let mut judges: Vec<Track> = (0..judges).into_par_iter().map(judge).collect::<Result<_>>()?;

        let everything = self.corpus(&main, 0..names.len());
        let mut tags = self.tag(&main, &everything);
        let seed = Round {
            corpus: names[0].to_owned(),
            coverage: self.coverage(&main, 0..1),
            held_out: self.hit_rate(&judges),
            ..Round::default()
        };
        let (mut best, mut rounds) = (seed.held_out.hits, vec![seed]);
        // Each later corpus in turn, then all of them together. A lone corpus is its own later one.
        let first = usize::from(names.len() > 1);
        let mut steps: Vec<(&str, std::ops::Range<usize>)> =
            (first..names.len()).map(|place| (names[place], place..place + 1)).collect();
        steps.extend((steps.len() > 1).then_some(("Z", first..names.len())));
        let mut previous = 0..first;
        self.progress.begin("inducing");
        self.progress.expect(steps.len() * (1 + judges.len()));
        for (name, places) in steps {
            let advance = |track: &Track| self.advance(track, previous.clone(), places.clone(), first);
            let (next, next_judges) = rayon::join(
                || advance(&main),
                || judges.par_iter().map(|track| Ok(advance(track)?.0)).collect::<Result<Vec<_>>>(),
            );
            let ((next, passes), next_judges) = (next?, next_judges?);
            let (held_out, next_tags) = (self.hit_rate(&next_judges), self.tag(&next, &everything));
            let mut round = Round {
                corpus: name.to_owned(),
                coverage: self.coverage(&next, places.clone()),
                agreement: lessons::agreement(&everything, &tags, &next_tags),
                rolled_back: self.method == Method::Learned && held_out.hits < best,
                changes: self.changes(&everything, &tags, &next_tags),
                held_out,
                passes,
                ..Round::default()
            };
            if !round.rolled_back {
                (main, judges, tags, best) = (next, next_judges, next_tags, held_out.hits);
            }
            round.lessons = main.engine.models.semantic().lessons().clone();
            rounds.push(round);
            previous = places;
        }
        Ok((main.engine, rounds))
    }

    fn is_held_out(&self, track: &Track, key: Key) -> bool {
        track.held_out.is_some() && self.folds.get(&key).copied() == track.held_out
    }

    fn corpus(&'a self, track: &Track, places: std::ops::Range<usize>) -> Vec<&'a Example<'a>> {
        let chosen =
            self.open.iter().filter(|(place, key, _)| places.contains(place) && !self.is_held_out(track, *key));
        chosen.map(|(_, _, example)| example).collect()
    }

    fn tag(&self, track: &Track, corpus: &[&Example<'_>]) -> Vec<Vec<Verdict>> {
        tag_all(&track.engine, corpus, self.method, Detail::Winner)
    }

    fn refitted(&self, track: &Track, lessons: Arc<Lessons>) -> Result<Track> {
        let seen = self.accepted.iter().filter(|(key, _)| !self.is_held_out(track, *key)).map(|(_, sentence)| sentence);
        let training =
            Training::new(self.resources, seen).with_lessons(lessons).updating(&track.engine.models, &[Layer::SEM]);
        Ok(Track { held_out: track.held_out, engine: self.progress.step(|progress| training.fit(progress))? })
    }

    /// One round on one track, and how many times TAG ran in it.
    fn advance(
        &'a self,
        track: &Track,
        previous: std::ops::Range<usize>,
        places: std::ops::Range<usize>,
        first: usize,
    ) -> Result<(Track, usize)> {
        if self.method == Method::Learned {
            // The learner keeps no counts of its own, so it takes from all the later corpora so far.
            let lessons = lessons::by_learning(&track.engine, &self.corpus(track, first..places.end));
            return Ok((self.refitted(track, Arc::new(lessons))?, 1));
        }
        let (previous, corpus) = (self.corpus(track, previous), self.corpus(track, places));
        let (lessons, passes) =
            self.progress.step(|progress| lessons::by_paper(&track.engine, &previous, &corpus, progress))?;
        let mut engine = track.engine.clone();
        engine.models.semantic_mut().set_lessons(Arc::new(lessons));
        Ok((Track { held_out: track.held_out, engine }, passes))
    }

    fn hit_rate(&self, judges: &[Track]) -> Proportion {
        let mut hits = Proportion::default();
        for track in judges {
            for (_, sentence) in self.accepted.iter().filter(|(key, _)| self.is_held_out(track, *key)) {
                let example = Example::new(sentence, Origin::User, self.resources);
                let request = Request { method: self.method, keep: Keep::Nothing, detail: Detail::Winner };
                let said = track.engine.propose(Layer::SEM, example.seen(), request).into_tags();
                for (index, truth) in
                    example.truths(Layer::SEM).into_iter().enumerate().filter(|(_, truth)| truth.is_some())
                {
                    hits.add(said.get(index).map(|verdict| verdict.tag) == truth);
                }
            }
        }
        hits
    }

    fn coverage(&'a self, track: &Track, places: std::ops::Range<usize>) -> Proportion {
        let lua = track.engine.models.semantic().lua(self.resources);
        let words = self
            .corpus(track, places)
            .into_iter()
            .flat_map(|example| example.words.iter().zip(&example.sentence.tokens));
        words
            .map(|(word, token)| {
                lua.pick(word, token.tag(Layer::POS), 1).first().is_some_and(|pick| pick.in_dictionary)
            })
            .collect()
    }

    /// `everything` is all of `self.open`, in order.
    fn changes(
        &self,
        everything: &[&'a Example<'a>],
        earlier: &[Vec<Verdict>],
        later: &[Vec<Verdict>],
    ) -> Vec<Changed> {
        let mut changes = Vec::new();
        each_open(everything, later, |place, example, index, verdicts| {
            let (from, to, word) = (earlier[place][index].tag, verdicts[index].tag, example.words[index]);
            if from != to && changes.len() < MOST_LISTED_CHANGES {
                changes.push(Changed {
                    key: self.open[place].1,
                    at: word.start,
                    form: example.text.as_written(word.span()),
                    from,
                    to,
                });
            }
        });
        changes
    }
}

pub fn table(rounds: &[Round]) -> Table {
    let row = |round: &Round| {
        let (low, high) = round.held_out.interval().unzip();
        let outcome = if round.rolled_back { "rolled back" } else { "kept" };
        let changed = round.agreement.total - round.agreement.hits;
        vec![
            round.corpus.as_str().into(),
            round.coverage.into(),
            round.agreement.into(),
            changed.into(),
            round.held_out.into(),
            Cell::percent(low),
            Cell::percent(high),
            outcome.into(),
        ]
    };
    let columns = [
        "corpus",
        "in dictionary %",
        "agreement %",
        "changed",
        "held-out hit rate %",
        "lower bound %",
        "upper bound %",
        "outcome",
    ];
    Table::new("rounds", "Rounds of induction", &columns, rounds.iter().map(row))
}
