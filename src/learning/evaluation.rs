//! Judging both methods against accepted decisions. Suggestions never count as truth.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::statistics::f1;
use super::{Cell, Proportion, Table, Training, paper_tables};
use crate::corpus::{Key, Layer, Schema, Sentence, SetId, TagId, Target};
use crate::progress::Progress;
use crate::tagging::semantic::PICKED;
use crate::tagging::{Engine, Method, Request, Resources, Word};
use crate::text::Folded;

const FOLDS: usize = 5;
/// Past this many accepted words, slips are sought in the held-out fifth alone.
const MOST_WORDS_FOR_ALL_FOLDS: usize = 100_000;
const MOST_INSIDE_SENTENCES: usize = 4000;
/// A model must be this sure of another answer before an accepted one is called a slip.
const SLIP_CONFIDENCE: f32 = 0.85;

/// Why a decision is wrong when the machine starts from raw text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Boundary,
    Pos,
    Dictionary,
    Tagger,
}

impl Cause {
    pub const ALL: [Self; 4] = [Self::Boundary, Self::Pos, Self::Dictionary, Self::Tagger];

    pub fn name(self) -> &'static str {
        ["wrong word boundary", "wrong POS", "dictionary wrong or lacking", "tagger wrong"][self as usize]
    }
}

/// On the word layer a tag says how a word came out.
pub const WORD_OUTCOMES: [&str; 4] = ["whole", "split", "joined", "crossed"];

#[derive(Clone, Debug)]
pub struct Judged {
    pub key: Key,
    pub target: Target,
    pub span: Range<usize>,
    pub set: Option<SetId>,
    pub truth: TagId,
    /// What the machine said when the earlier layers were right.
    pub said: Option<TagId>,
    pub confidence: f32,
    pub cause: Option<Cause>,
}

#[derive(Default)]
pub struct Trial {
    pub judged: Vec<Judged>,
    /// How many words the machine found where the boundaries are reviewed.
    pub words_said: usize,
}

#[derive(Default)]
pub struct Evaluation {
    /// By method: on the fifth of the sentences that training left out.
    pub outside: [Trial; 2],
    /// By method: on the sentences that it was trained on.
    pub inside: [Trial; 2],
    /// The learned method's outside figure for each layer, by the number of training sentences.
    pub curve: Vec<(usize, [Option<f64>; 4])>,
    /// Accepted decisions that a model fitted without them strongly doubts, the surest first.
    pub slips: Vec<Judged>,
    pub paper_tables: Vec<Table>,
    /// The models of the outside figures.
    pub engine: Option<Engine>,
}

impl Judged {
    pub fn is_right(&self) -> bool {
        self.said == Some(self.truth)
    }

    pub fn label(&self, tag: Option<TagId>, schema: &Schema) -> String {
        match (tag, self.set) {
            (None, _) => "–".to_owned(),
            (Some(tag), Some(set)) => schema.code(set, tag).to_owned(),
            (Some(tag), None) => WORD_OUTCOMES[tag.index()].to_owned(),
        }
    }
}

/// The sentence as the machine sees it when it is to decide `layer`: with only the reviewed layers before that.
pub fn hidden_from(sentence: &Sentence, layer: Layer) -> Sentence {
    let mut hidden = sentence.reviewed_only();
    hidden.symbols.iter_mut().for_each(|symbol| symbol.sense = None);
    hidden.tokens.retain(|_| layer != Layer::Word);
    for token in &mut hidden.tokens {
        (token.pos, token.sem) = (token.pos.filter(|_| layer == Layer::Sem), None);
        token.word.accept(token.word.stamp);
    }
    hidden
}

fn judge(engine: &Engine, method: Method, key: Key, sentence: &Sentence) -> Trial {
    let run = |layer| {
        let mut hidden = hidden_from(sentence, layer);
        if layer == Layer::Word || sentence.has_truth(layer) {
            engine.suggest(&mut hidden, Request::new(method));
        }
        hidden
    };
    let [raw, given_words, given_pos] = Layer::OF_TOKENS.map(run);
    let words = Word::all(&Folded::new(&sentence.text), &sentence.tokens, &engine.resources.lexicon);
    let mut trial = Trial::default();
    for (target, decision) in sentence.decisions().filter(|(_, decision)| decision.is_reviewed()) {
        let (Some(span), truth) = (sentence.span(target), decision.tag) else { continue };
        let (answer, raw_span) = match target.layer {
            Layer::Pos => (given_words.decision(target), raw.span(target)),
            Layer::Sem => (given_pos.decision(target), raw.span(target)),
            _ => (raw.decision(target), raw.span(target)),
        };
        let raw_span = raw_span.unwrap_or_default();
        let mut said = answer.map(|answer| answer.tag);
        if target.layer == Layer::Word {
            let is_inside =
                raw_span.start == span.start && raw.token_at(span.end - 1).is_some_and(|last| last.end == span.end);
            said = Some(TagId(if raw_span == span {
                0
            } else if is_inside {
                1
            } else if raw_span.end >= span.end {
                2
            } else {
                3
            }));
        }
        let is_listed = || {
            let index = sentence.token_index(target.at)?;
            let picks = engine.models.semantic.lua(&engine.resources).pick(
                &words[index],
                sentence.tokens[index].tag(Layer::Pos),
                PICKED,
            );
            picks.iter().any(|pick| pick.in_dictionary && pick.class == truth).then_some(())
        };
        let cause = match target.layer {
            _ if raw_span != span => Some(Cause::Boundary),
            _ if raw.decision(target).is_some_and(|answer| answer.tag == truth) => None,
            Layer::Sem if said == Some(truth) => Some(Cause::Pos),
            Layer::Sem if is_listed().is_none() => Some(Cause::Dictionary),
            _ => Some(Cause::Tagger),
        };
        let confidence = answer.and_then(|answer| answer.confidence()).unwrap_or(0.0);
        trial.judged.push(Judged { key, target, span, set: sentence.tag_set(target), truth, said, confidence, cause });
    }
    trial.words_said = raw
        .tokens
        .iter()
        .filter(|token| sentence.token_at(token.start).is_some_and(|gold| gold.word.is_reviewed()))
        .count();
    trial
}

impl Trial {
    fn of(engine: &Engine, method: Method, sentences: &[&(Key, Sentence)]) -> Self {
        let parts: Vec<Self> =
            sentences.par_iter().map(|(key, sentence)| judge(engine, method, *key, sentence)).collect();
        Self {
            words_said: parts.iter().map(|part| part.words_said).sum(),
            judged: parts.into_iter().flat_map(|part| part.judged).collect(),
        }
    }

    pub fn on(&self, layer: Layer) -> impl Iterator<Item = &Judged> {
        self.judged.iter().filter(move |judged| judged.target.layer == layer)
    }

    pub fn hits(&self, layer: Layer) -> Proportion {
        self.on(layer).map(Judged::is_right).collect()
    }

    /// F1 for words, and accuracy for the rest.
    pub fn score(&self, layer: Layer) -> Option<f64> {
        let hits = self.hits(layer);
        if layer == Layer::Word { f1(hits.hits, self.words_said, hits.total) } else { hits.share() }
    }

    /// Counts by true label, then by the label said.
    pub fn confusion(&self, layer: Layer, schema: &Schema) -> BTreeMap<(String, String), usize> {
        let mut counts = BTreeMap::new();
        self.on(layer).for_each(|judged| {
            *counts.entry((judged.label(Some(judged.truth), schema), judged.label(judged.said, schema))).or_default() +=
                1
        });
        counts
    }

    pub fn by_class(&self, layer: Layer, schema: &Schema) -> Table {
        // Right, said and actual.
        let mut counts: BTreeMap<String, [usize; 3]> = BTreeMap::new();
        for ((truth, said), count) in self.confusion(layer, schema) {
            counts.entry(truth.clone()).or_default()[0] += if truth == said { count } else { 0 };
            counts.entry(said).or_default()[1] += count;
            counts.entry(truth).or_default()[2] += count;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|(_, [_, _, actual])| std::cmp::Reverse(*actual));
        let row = |(label, [hits, said, actual]): (String, [usize; 3])| {
            let shares = [said, actual].map(|total| Cell::from(Proportion { hits, total }));
            [Cell::Text(label), actual.into()]
                .into_iter()
                .chain(shares)
                .chain([Cell::percent(f1(hits, said, actual))])
                .collect()
        };
        let (id, title) = [
            ("", ""),
            ("pos_by_class", "POS by tag"),
            ("sem_by_class", "Classes by tag"),
            ("sense_by_class", "Senses by tag"),
        ][layer as usize];
        Table::new(id, title, &["tag", "count", "precision %", "recall %", "F1"], counts.into_iter().map(row))
    }
}

/// `current` is the project's engine, from which Lua's distributions are read.
pub fn evaluate(current: &Engine, accepted: &[(Key, Sentence)], progress: &Progress) -> Result<Evaluation> {
    ensure!(accepted.len() >= FOLDS, "figures need at least {FOLDS} sentences with accepted decisions");
    let resources: &Arc<Resources> = &current.resources;
    let split = |fold: usize| -> (Vec<_>, Vec<_>) {
        let (test, train): (Vec<_>, Vec<_>) = accepted.iter().enumerate().partition(|(index, _)| index % FOLDS == fold);
        (train.into_iter().map(|(_, entry)| entry).collect(), test.into_iter().map(|(_, entry)| entry).collect())
    };
    let fit = |train: &[&(Key, Sentence)], progress: &Progress| {
        Training::new(resources, train.iter().map(|(_, sentence)| sentence)).fit(progress)
    };
    let fit_as_step = |train: &[&(Key, Sentence)]| progress.step(|progress| fit(train, progress));
    let (train, test) = split(FOLDS - 1);
    progress.begin("fitting");
    let engine = fit(&train, progress)?;
    let seen: Vec<_> = train.iter().copied().step_by(train.len().div_ceil(MOST_INSIDE_SENTENCES)).collect();
    let [outside, inside] =
        [&test, &seen].map(|sentences| Method::ALL.map(|method| Trial::of(&engine, method, sentences)));

    progress.begin("learning curve");
    let point = |size: usize, trial: &Trial| (size, Layer::ALL.map(|layer| trial.score(layer)));
    let steps: Vec<usize> = [8, 4, 2].into_iter().filter(|step| train.len() >= *step).collect();
    progress.expect(steps.len());
    let smaller = steps.into_par_iter().map(|step| {
        let part: Vec<_> = train.iter().copied().step_by(step).collect();
        Ok(point(part.len(), &Trial::of(&fit_as_step(&part)?, Method::Learned, &test)))
    });
    let mut curve: Vec<_> = smaller.collect::<Result<_>>()?;
    curve.push(point(train.len(), &outside[0]));

    progress.begin("looking for slips");
    let words: usize = accepted.iter().map(|(_, sentence)| sentence.tokens.len()).sum();
    let folds = if words <= MOST_WORDS_FOR_ALL_FOLDS { FOLDS - 1 } else { 0 };
    progress.expect(folds);
    let other_folds = (0..folds).into_par_iter().map(|fold| {
        let (train, test) = split(fold);
        Ok(Trial::of(&fit_as_step(&train)?, Method::Learned, &test).judged)
    });
    let others: Vec<Vec<Judged>> = other_folds.collect::<Result<_>>()?;
    let doubted = others
        .iter()
        .flatten()
        .chain(&outside[0].judged)
        .filter(|judged| !judged.is_right() && judged.confidence >= SLIP_CONFIDENCE);
    let mut slips: Vec<Judged> = doubted.cloned().collect();
    slips.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));

    progress.begin("the papers' tables");
    let paper_tables = paper_tables::all(&engine, current, &seen, &test, &outside[Method::Paper as usize]);
    Ok(Evaluation { outside, inside, curve, slips, paper_tables, engine: Some(engine) })
}

impl Evaluation {
    pub fn summary(&self) -> Table {
        let row = |layer: Layer| {
            let trials = self.outside.iter().chain(&self.inside).map(|trial| Cell::percent(trial.score(layer)));
            [layer.name().into(), self.outside[0].hits(layer).total.into()].into_iter().chain(trials).collect()
        };
        let columns = ["layer", "held out", "learned outside", "paper outside", "learned inside", "paper inside"];
        Table::new("summary", "F1 of words and accuracy of tags, 4:1", &columns, Layer::ALL.map(row))
    }

    pub fn causes(&self) -> Table {
        let row = |cause: Cause| {
            let counts = self
                .outside
                .iter()
                .map(|trial| trial.on(Layer::Sem).filter(|judged| judged.cause == Some(cause)).count().into());
            [cause.name().into()].into_iter().chain(counts).collect()
        };
        Table::new(
            "causes",
            "Wrong classes from raw text, by cause",
            &["cause", "learned", "paper"],
            Cause::ALL.map(row),
        )
    }

    pub fn curve_table(&self) -> Table {
        let row = |(size, scores): &(usize, [Option<f64>; 4])| {
            [(*size).into()].into_iter().chain(scores.map(Cell::percent)).collect()
        };
        Table::new(
            "learning_curve",
            "Learning curve",
            &["sentences", "word", "pos", "sem", "sense"],
            self.curve.iter().map(row),
        )
    }

    pub fn tables(&self, schema: &Schema) -> Vec<Table> {
        let by_class = Layer::ALL[1..].iter().map(|&layer| self.outside[0].by_class(layer, schema));
        [self.summary(), self.causes(), self.curve_table()]
            .into_iter()
            .chain(self.paper_tables.clone())
            .chain(by_class)
            .collect()
    }
}
