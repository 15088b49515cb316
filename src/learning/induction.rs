//! The A → B → C → Z loop, with each round judged on accepted sentences that it has not seen.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::lessons::{self, Texts, each_open, tag_all, teacher};
use super::training::even_sample;
use super::{Cell, Finding, Paired, Proportion, Table, Training, folds};
use crate::corpus::{Key, Layer, Sentence, TagId};
use crate::progress::Progress;
use crate::tagging::{
    Detail, Engine, Example, Keep, Lessons, LessonsByLayer, Method, Origin, Request, Resources,
    Verdict,
};

const MOST_LISTED_CHANGES: usize = 2000;
/// Up to this many checked classes of a later corpus are all kept from the judge. Past it, a fifth are enough.
const MOST_HELD_WHOLE: usize = 3000;
/// The encoder reads an even sample of the open text, of at most about this many characters.
const MOST_READ_CHARS: usize = 200_000;
const SENTENCES_BETWEEN_REPORTS: usize = 2000;

pub struct Corpus {
    pub name: String,
    pub keys: Vec<Range<Key>>,
    /// Those that the machine still has a say in.
    pub sentences: Vec<(Key, Sentence)>,
}

/// What an induction is for.
#[derive(Default)]
pub struct Goal {
    pub layer: Layer,
    pub method: Method,
    /// What earlier inductions taught. The other layers keep theirs.
    pub earlier: LessonsByLayer,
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
    #[serde(with = "format_2")]
    pub lessons: Arc<Lessons>,
    /// On the checked classes of the corpus that the round grew.
    pub paired: Paired,
}

/// The lessons that a file of format 2 has room for inside a round.
mod format_2 {
    use serde::{Deserializer, Serializer};

    use super::{Arc, Deserialize, Lessons, Serialize};

    pub fn serialize<S: Serializer>(lessons: &Arc<Lessons>, out: S) -> Result<S::Ok, S::Error> {
        let Lessons { counts, repairs, profiles, examples, company, .. } = &**lessons;
        (counts, repairs, profiles, examples, company).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Arc<Lessons>, D::Error> {
        let (counts, repairs, profiles, examples, company) = Deserialize::deserialize(input)?;
        Ok(Arc::new(Lessons { counts, repairs, profiles, examples, company, ..Lessons::default() }))
    }
}

/// The models that are kept, or the judge: the same, fitted without the sentences that rounds are judged on.
#[derive(Clone)]
struct Track {
    is_judge: bool,
    /// Its lessons come from the corpora before this one.
    taught_to: usize,
    engine: Engine,
}

struct Loop<'a> {
    layer: Layer,
    method: Method,
    resources: &'a Arc<Resources>,
    accepted: &'a [(Key, Sentence)],
    /// The texts that the judge never sees.
    held_texts: FxHashSet<String>,
    /// One copy of each of those, with its corpus.
    held: Vec<(usize, Example<'a>)>,
    /// The sentences with a class still open: their corpus, key and preparation.
    open: Vec<(usize, Key, Example<'a>)>,
    is_read: &'a (dyn Fn(&Sentence) -> bool + Sync),
    progress: &'a Progress,
}

/// Returns the models fitted on everything, and the rounds. The first round is the seed alone.
pub fn induce(
    resources: &Arc<Resources>,
    accepted: &[(Key, Sentence)],
    mut corpora: Vec<Corpus>,
    Goal { layer, method, mut earlier }: Goal,
    progress: &Progress,
) -> Result<(Engine, Vec<Round>)> {
    progress.begin("fitting");
    earlier.remove(&layer);
    let training = Training::new(resources, accepted.iter().map(|(_, sentence)| sentence));
    let engine = training.with_lessons(earlier).fit(progress)?;
    corpora.retain(|corpus| !corpus.keys.is_empty());

    // A user's layer has no method of a paper's.
    let method = if resources.schema.layer(layer).built_in { method } else { Method::Learned };
    let grown = resources.grown(layer);
    let has_listed_words =
        method == Method::Learned && (grown.thesaurus.is_some() || !grown.answered_nothing());
    if !(engine.semantic(layer).has_examples() || has_listed_words) || corpora.is_empty() {
        return Ok((engine, Vec::new()));
    }

    let sentences: Vec<&Sentence> =
        corpora.iter().flat_map(|corpus| &corpus.sentences).map(|(_, sentence)| sentence).collect();
    let is_read = &even_sample(&sentences, MOST_READ_CHARS);
    if method == Method::Learned && resources.encoder.is_some() {
        progress.begin("encoding");
        resources.encode(sentences.into_iter().filter(|sentence| is_read(sentence)), progress)?;
    }

    progress.begin("tagging");
    let request = Request { method, keep: Keep::Given, detail: Detail::Winner };
    progress.expect(corpora.iter().map(|corpus| corpus.sentences.len()).sum());
    for batch in
        corpora.iter_mut().flat_map(|corpus| corpus.sentences.chunks_mut(SENTENCES_BETWEEN_REPORTS))
    {
        engine.suggest_all(batch.iter_mut().map(|(_, sentence)| sentence), request);
        progress.advance(batch.len())?;
    }

    let all = corpora
        .iter()
        .enumerate()
        .flat_map(|(place, corpus)| corpus.sentences.iter().map(move |(key, s)| (place, *key, s)));
    let open: Vec<_> =
        all.filter(|(_, _, s)| s.tokens.iter().any(|token| token.truth(layer).is_none())).collect();
    let open = open
        .into_par_iter()
        .map(|(place, key, sentence)| {
            (place, key, Example::without_vectors(sentence, Origin::User, resources))
        })
        .collect();

    let (held_texts, held) = hold_out(layer, accepted, &corpora);
    let mut held: Vec<(usize, Sentence)> =
        held.into_iter().map(|(place, sentence)| (place, sentence.clone())).collect();
    engine.fill_before(layer, held.iter_mut().map(|(_, sentence)| sentence));
    let held = held
        .iter()
        .map(|(place, sentence)| (*place, Example::new(sentence, Origin::User, resources)))
        .collect();

    let names: Vec<&str> = corpora.iter().map(|corpus| corpus.name.as_str()).collect();
    Loop { layer, method, resources, accepted, held_texts, held, open, is_read, progress }
        .run(engine, &names)
}

/// A fifth of the seed, and what has been checked in each later corpus.
fn hold_out<'a>(
    layer: Layer,
    accepted: &'a [(Key, Sentence)],
    corpora: &[Corpus],
) -> (FxHashSet<String>, Vec<(usize, &'a Sentence)>) {
    let (mut texts, mut held) = (FxHashSet::default(), Vec::new());

    // Later corpora go first, so that a sentence that the seed has too still counts for them.
    for (place, corpus) in corpora.iter().enumerate().rev() {
        let inside =
            accepted.iter().filter(|(key, _)| corpus.keys.iter().any(|keys| keys.contains(key)));
        let checked: Vec<&Sentence> = inside
            .map(|(_, sentence)| sentence)
            .filter(|sentence| sentence.has_truth(layer))
            .collect();
        let classes = checked
            .iter()
            .flat_map(|sentence| &sentence.tokens)
            .filter(|token| token.truth(layer).is_some());
        let is_whole = place > 0 && classes.count() <= MOST_HELD_WHOLE;

        for (&sentence, fold) in checked.iter().zip(folds::deal(checked.iter().copied())) {
            if (is_whole || fold == 0) && texts.insert(folds::text_of(sentence)) {
                held.push((place, sentence));
            }
        }
    }
    (texts, held)
}

/// For each reviewed class of the example, whether the machine would have said the same.
fn outcomes(
    engine: &Engine,
    layer: Layer,
    method: Method,
    example: &Example<'_>,
) -> Vec<Option<bool>> {
    let request = Request { method, keep: Keep::Nothing, detail: Detail::Winner };
    let said = engine.propose(layer, example.seen(), request).into_tags();
    let is_right = |(index, truth): (usize, Option<TagId>)| {
        let truth =
            truth.filter(|&truth| !engine.resources.grown(layer).dictionary.is_set_aside(truth));
        truth.map(|truth| said.get(index).is_some_and(|verdict| verdict.tag == truth))
    };
    example.truths(layer).into_iter().enumerate().map(is_right).collect()
}

impl<'a> Loop<'a> {
    /// Each later corpus that has something open, then all of them together. A lone corpus is its own later one.
    fn steps<'n>(&self, names: &[&'n str]) -> Vec<(&'n str, Range<usize>)> {
        let first = usize::from(names.len() > 1);
        let places =
            (first..names.len()).filter(|place| self.open.iter().any(|open| open.0 == *place));
        let mut steps: Vec<_> = places.map(|place| (names[place], place..place + 1)).collect();
        if steps.len() > 1 {
            steps.push(("Z", first..names.len()));
        }
        steps
    }

    fn run(&'a self, engine: Engine, names: &[&str]) -> Result<(Engine, Vec<Round>)> {
        self.progress.begin("holding out");
        self.progress.expect(1);
        let mut main = Track { is_judge: false, taught_to: 0, engine };
        // With nothing to judge on, a second set of models would only double the work.
        let has_judge = !self.held.is_empty();
        let mut judge = Track { is_judge: true, ..main.clone() };
        if has_judge {
            judge = self.refitted(&judge, Arc::default())?;
        }

        let all = 0..names.len();
        let everything = self.corpus(all.clone());
        let mut tags = self.tag(&main, &everything);
        let held_out = self.judged(&judge, all.clone()).into_iter().collect();
        let mut rounds = vec![Round {
            corpus: names[0].to_owned(),
            coverage: self.coverage(&main, 0..1),
            held_out,
            ..Round::default()
        }];

        let (first, steps) = (usize::from(names.len() > 1), self.steps(names));
        let mut previous = 0..first;
        self.progress.begin("inducing");
        self.progress.expect(steps.len() * (2 + usize::from(has_judge)));
        for (name, places) in steps {
            let advance =
                |track: &Track| self.advance(track, previous.clone(), places.clone(), first);
            let advance_judge = || if has_judge { advance(&judge) } else { Ok((judge.clone(), 0)) };
            let (next, next_judge) = rayon::join(|| advance(&main), advance_judge);
            let ((next, passes), (next_judge, _)) = (next?, next_judge?);

            let paired = Paired::of(
                &self.judged(&judge, places.clone()),
                &self.judged(&next_judge, places.clone()),
            );
            let next_tags = self.tag(&next, &everything);
            let mut round = Round {
                corpus: name.to_owned(),
                coverage: self.coverage(&next, places.clone()),
                agreement: lessons::agreement(self.layer, &everything, &tags, &next_tags),
                // Lua's loop keeps every round.
                rolled_back: teacher(self.method).can_be_rolled_back
                    && paired.finding() == Finding::Worse,
                changes: self.changes(&everything, &tags, &next_tags),
                held_out: self.judged(&next_judge, all.clone()).into_iter().collect(),
                passes,
                paired,
                ..Round::default()
            };
            if !round.rolled_back {
                (main, judge, tags) = (next, next_judge, next_tags);
            }

            round.lessons = main.engine.semantic(self.layer).lessons().clone();
            rounds.push(round);
            previous = places;
            self.progress.advance(1)?;
        }
        Ok((main.engine, rounds))
    }

    fn corpus(&'a self, places: Range<usize>) -> Vec<&'a Example<'a>> {
        self.open
            .iter()
            .filter(|(place, ..)| places.contains(place))
            .map(|(_, _, example)| example)
            .collect()
    }

    fn is_seen_by(&self, track: &Track, sentence: &Sentence) -> bool {
        !track.is_judge || !self.held_texts.contains(&folds::text_of(sentence))
    }

    fn tag(&self, track: &Track, corpus: &[&Example<'_>]) -> Vec<Vec<Verdict>> {
        tag_all(&track.engine, self.layer, corpus, self.method, Detail::Winner)
    }

    fn refitted(&self, track: &Track, lessons: Arc<Lessons>) -> Result<Track> {
        let seen = self
            .accepted
            .iter()
            .map(|(_, sentence)| sentence)
            .filter(|sentence| self.is_seen_by(track, sentence));
        let training = Training::new(self.resources, seen)
            .with_lessons([(self.layer, lessons)].into())
            .updating(&track.engine.models, std::slice::from_ref(&self.layer));
        Ok(Track { engine: self.progress.step(|progress| training.fit(progress))?, ..*track })
    }

    /// One round on one track, and how many times TAG ran in it.
    fn advance(
        &'a self,
        track: &Track,
        previous: Range<usize>,
        places: Range<usize>,
        first: usize,
    ) -> Result<(Track, usize)> {
        let seen = |places| {
            self.corpus(places)
                .into_iter()
                .filter(|example| self.is_seen_by(track, example.sentence))
                .collect()
        };

        let taught_to = places.end;
        let texts = Texts {
            layer: self.layer,
            previous: seen(previous),
            so_far: seen(first..taught_to),
            own: seen(places),
            is_repeat: track.taught_to == taught_to,
            is_read: self.is_read,
        };
        let teacher = teacher(self.method);
        let (lessons, passes) =
            self.progress.aside(|progress| (teacher.teach)(&track.engine, &texts, progress))?;
        if lessons.need_a_fit() {
            return Ok((Track { taught_to, ..self.refitted(track, Arc::new(lessons))? }, passes));
        }

        let mut engine = track.engine.clone();
        engine.set_lessons(self.layer, Arc::new(lessons));
        self.progress.advance(1)?;
        Ok((Track { is_judge: track.is_judge, taught_to, engine }, passes))
    }

    /// Whether the judge is right about each held-out class of these corpora.
    fn judged(&self, judge: &Track, places: Range<usize>) -> Vec<bool> {
        let held = self.held.par_iter().filter(|(place, _)| places.contains(place));
        held.flat_map_iter(|(_, example)| {
            outcomes(&judge.engine, self.layer, self.method, example).into_iter().flatten()
        })
        .collect()
    }

    fn coverage(&'a self, track: &Track, places: Range<usize>) -> Proportion {
        let lua = track.engine.semantic(self.layer).lua(self.resources.grown(self.layer));
        let words = self
            .corpus(places)
            .into_iter()
            .flat_map(|example| example.words.iter().zip(&example.sentence.tokens));
        words
            .map(|(word, token)| {
                lua.pick(word, token.tag(Layer::POS), 1)
                    .first()
                    .is_some_and(|pick| pick.in_dictionary)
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
        each_open(self.layer, everything, later, |place, example, index, verdicts| {
            let (from, to, word) =
                (earlier[place][index].tag, verdicts[index].tag, example.words[index]);
            if from != to
                && !earlier[place][index].is_blank()
                && changes.len() < MOST_LISTED_CHANGES
            {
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
    let row = |(index, round): (usize, &Round)| {
        let Paired { checked, mended, broken } = round.paired;
        let verdict: &str = if index == 0 { "" } else { round.paired.finding().into() };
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
            checked.into(),
            mended.into(),
            broken.into(),
            verdict.into(),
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
        "checked",
        "mended",
        "broken",
        "verdict",
    ];
    Table::new("rounds", "Rounds of induction", &columns, rounds.iter().enumerate().map(row))
}
