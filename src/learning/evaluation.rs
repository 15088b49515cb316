//! Every method measured on a project's accepted sentences, inside and outside its training text.
//!
//! The scores take one fit. Each further part takes several more, and is worked out when it is wanted.

use std::sync::OnceLock;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use strum::VariantArray;

use super::trial::{Cause, Judged, Trial};
use super::{Cell, Table, Training, folds, paper_tables};
use crate::corpus::{Key, Layer, Schema, Sentence, Shape};
use crate::progress::Progress;
use crate::tagging::{Engine, Method};

/// Past this many accepted words, slips are sought in the held-out fifth alone.
const MOST_WORDS_FOR_ALL_FOLDS: usize = 100_000;
const MOST_INSIDE_SENTENCES: usize = 4000;
/// A model must be this sure of another answer before an accepted one is called a slip.
const SLIP_CONFIDENCE: f32 = 0.85;

type Entry = (Key, Sentence);
/// A number of training sentences, and the learned method's outside figure for each layer.
type Point = (usize, Vec<Option<f64>>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Curve,
    Slips,
    PaperTables,
}

pub struct Evaluation {
    /// By method: on the fifth of the sentences that training left out.
    pub outside: [Trial; Method::ALL.len()],
    /// By method: on the sentences that it was trained on.
    pub inside: [Trial; Method::ALL.len()],
    /// The layers that were measured, each with its name.
    pub layers: Vec<(Layer, String)>,
    /// The models of the outside figures.
    pub engine: Engine,

    pub curve: OnceLock<Vec<Point>>,
    /// Accepted decisions that a model fitted without them strongly doubts, the surest first.
    pub slips: OnceLock<Vec<Judged>>,
    pub paper_tables: OnceLock<Vec<(Layer, Table)>>,
    folds: Folds,
}

/// The accepted sentences, each with its fold. The last fold is the one that is held out.
struct Folds {
    sentences: Vec<(usize, Entry)>,
    last: usize,
}

impl Folds {
    /// Those to train on, and those of the fold.
    fn split(&self, fold: usize) -> [Vec<&Entry>; 2] {
        let side = |is_held: bool| {
            let own = self.sentences.iter().filter(move |(dealt, _)| (*dealt == fold) == is_held);
            own.map(|(_, entry)| entry).collect()
        };
        [side(false), side(true)]
    }
}

fn fit(like: &Engine, train: &[&Entry], progress: &Progress) -> Result<Engine> {
    Training::new(&like.resources, train.iter().map(|(_, sentence)| sentence)).fit(progress)
}

fn inside_sample<'a>(train: &[&'a Entry]) -> Vec<&'a Entry> {
    train.iter().copied().step_by(train.len().div_ceil(MOST_INSIDE_SENTENCES)).collect()
}

/// `current` is the project's engine.
pub fn evaluate(current: &Engine, accepted: Vec<Entry>, progress: &Progress) -> Result<Evaluation> {
    let dealt = folds::deal(accepted.iter().map(|(_, sentence)| sentence));
    let last = dealt.iter().copied().max().unwrap_or(0);
    ensure!(last > 0, "figures need several different sentences with accepted decisions");
    let folds = Folds { sentences: dealt.into_iter().zip(accepted).collect(), last };

    progress.begin("fitting");
    let [train, test] = folds.split(last);
    let engine = fit(current, &train, progress)?;
    let [outside, inside] = [test, inside_sample(&train)]
        .map(|sentences| Method::ALL.map(|method| Trial::of(&engine, method, &sentences)));

    let schema = &current.resources.schema;
    let named = |layer| (layer, schema.layer(layer).name.to_string());
    Ok(Evaluation {
        outside,
        inside,
        layers: schema.layers().into_iter().map(named).collect(),
        engine,
        curve: OnceLock::new(),
        slips: OnceLock::new(),
        paper_tables: OnceLock::new(),
        folds,
    })
}

impl Evaluation {
    /// `current` is the project's engine, from which Lua's distributions are read.
    pub fn work_out(&self, part: Part, current: &Engine, progress: &Progress) -> Result<()> {
        match part {
            Part::Curve => _ = self.curve.set(self.learning_curve(progress)?),
            Part::Slips => _ = self.slips.set(self.doubted(progress)?),
            Part::PaperTables => {
                progress.begin("the papers' tables");
                let [train, test] = self.folds.split(self.folds.last);
                let trial = &self.outside[Method::Paper as usize];
                let seen = inside_sample(&train);
                _ = self.paper_tables.set(paper_tables::all(
                    &self.engine,
                    current,
                    &train,
                    &seen,
                    &test,
                    trial,
                ));
            }
        }
        Ok(())
    }

    fn trial(&self, train: &[&Entry], test: &[&Entry], progress: &Progress) -> Result<Trial> {
        let engine = progress.step(|progress| fit(&self.engine, train, progress))?;
        Ok(Trial::of(&engine, Method::Learned, test))
    }

    fn learning_curve(&self, progress: &Progress) -> Result<Vec<Point>> {
        let [train, test] = self.folds.split(self.folds.last);
        let point = |size: usize, trial: &Trial| {
            (size, self.layers.iter().map(|(layer, _)| trial.score(*layer)).collect())
        };
        let steps: Vec<usize> = [8, 4, 2].into_iter().filter(|step| train.len() >= *step).collect();

        progress.begin("learning curve");
        progress.expect(steps.len());
        let smaller = steps.into_par_iter().map(|step| {
            let part: Vec<_> = train.iter().copied().step_by(step).collect();
            Ok(point(part.len(), &self.trial(&part, &test, progress)?))
        });
        let mut curve: Vec<_> = smaller.collect::<Result<_>>()?;
        curve.push(point(train.len(), &self.outside[0]));
        Ok(curve)
    }

    fn doubted(&self, progress: &Progress) -> Result<Vec<Judged>> {
        let sentences = self.folds.sentences.iter();
        let words: usize = sentences.map(|(_, (_, sentence))| sentence.tokens.len()).sum();
        let folds = if words <= MOST_WORDS_FOR_ALL_FOLDS { self.folds.last } else { 0 };

        progress.begin("looking for slips");
        progress.expect(folds);
        let other_folds = (0..folds).into_par_iter().map(|fold| {
            let [train, test] = self.folds.split(fold);
            Ok(self.trial(&train, &test, progress)?.judged)
        });
        let others: Vec<Vec<Judged>> = other_folds.collect::<Result<_>>()?;

        let is_slip = |judged: &&Judged| !judged.is_right() && judged.confidence >= SLIP_CONFIDENCE;
        let all = others.iter().flatten().chain(&self.outside[0].judged);
        let mut slips: Vec<Judged> = all.filter(is_slip).cloned().collect();
        slips.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
        Ok(slips)
    }

    pub fn summary(&self) -> Table {
        let row = |(layer, name): &(Layer, String)| {
            let trials = self
                .outside
                .iter()
                .chain(&self.inside)
                .map(|trial| Cell::percent(trial.score(*layer)));
            [name.as_str().into(), self.outside[0].truths(*layer).into()]
                .into_iter()
                .chain(trials)
                .collect()
        };

        let sides = ["outside", "inside"]
            .map(|side| Method::ALL.map(|method| format!("{} {side}", method.name())));
        let columns: Vec<&str> = ["layer", "held out"]
            .into_iter()
            .chain(sides.iter().flatten().map(String::as_str))
            .collect();
        Table::new(
            "summary",
            "F1 of words and spans, and accuracy of tags, 4:1",
            &columns,
            self.layers.iter().map(row),
        )
    }

    pub fn causes(&self, layer: Layer) -> Table {
        let row = |&cause: &Cause| {
            let count = |trial: &Trial| {
                trial.on(layer).filter(|judged| judged.cause == Some(cause)).count().into()
            };
            [cause.name().into()].into_iter().chain(self.outside.iter().map(count)).collect()
        };
        let columns: Vec<&str> =
            ["cause"].into_iter().chain(Method::ALL.map(Method::name)).collect();
        Table::new(
            "causes",
            "Wrong tags from raw text, by cause",
            &columns,
            Cause::VARIANTS.iter().map(row),
        )
    }

    pub fn curve_table(&self) -> Table {
        let row = |(size, scores): &Point| {
            [(*size).into()].into_iter().chain(scores.iter().copied().map(Cell::percent)).collect()
        };
        let columns: Vec<&str> = ["sentences"]
            .into_iter()
            .chain(self.layers.iter().map(|(_, name)| name.as_str()))
            .collect();
        Table::new(
            "learning_curve",
            "Learning curve",
            &columns,
            self.curve.get().into_iter().flatten().map(row),
        )
    }

    pub fn tables(&self, schema: &Schema) -> Vec<Table> {
        let mut tables = vec![self.summary(), self.causes(Layer::default()), self.curve_table()];
        tables
            .extend(self.paper_tables.get().into_iter().flatten().map(|(_, table)| table.clone()));
        for &(layer, _) in self.layers.iter().filter(|(layer, _)| layer.shape != Shape::Cuts) {
            tables.push(self.outside[0].by_class(layer, schema));
        }
        tables
    }
}
