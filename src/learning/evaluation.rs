//! Every method measured on a project's accepted sentences, inside and outside its training text.

use std::sync::Arc;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use strum::VariantArray;

use super::trial::{Cause, Judged, Trial};
use super::{Cell, Table, Training, paper_tables};
use crate::corpus::{Key, Layer, Schema, Sentence, Shape};
use crate::progress::Progress;
use crate::tagging::semantic::Lessons;
use crate::tagging::{Engine, Method, Resources};

use super::folds;
/// Past this many accepted words, slips are sought in the held-out fifth alone.
const MOST_WORDS_FOR_ALL_FOLDS: usize = 100_000;
const MOST_INSIDE_SENTENCES: usize = 4000;
/// A model must be this sure of another answer before an accepted one is called a slip.
const SLIP_CONFIDENCE: f32 = 0.85;

#[derive(Default)]
pub struct Evaluation {
    /// By method: on the fifth of the sentences that training left out.
    pub outside: [Trial; Method::ALL.len()],
    /// By method: on the sentences that it was trained on.
    pub inside: [Trial; Method::ALL.len()],
    /// The layers that were measured, each with its name.
    pub layers: Vec<(Layer, String)>,
    /// The learned method's outside figure for each layer, by the number of training sentences.
    pub curve: Vec<(usize, Vec<Option<f64>>)>,
    /// Accepted decisions that a model fitted without them strongly doubts, the surest first.
    pub slips: Vec<Judged>,
    pub paper_tables: Vec<(Layer, Table)>,
    /// The models of the outside figures.
    pub engine: Option<Engine>,
}

/// `current` is the project's engine, from which Lua's distributions are read.
pub fn evaluate(
    current: &Engine,
    accepted: &[(Key, Sentence)],
    progress: &Progress,
) -> Result<Evaluation> {
    let dealt = folds::deal(accepted.iter().map(|(_, sentence)| sentence));
    let last_fold = dealt.iter().copied().max().unwrap_or(0);
    ensure!(last_fold > 0, "figures need several different sentences with accepted decisions");
    let resources: &Arc<Resources> = &current.resources;
    let split = |fold: usize| -> (Vec<_>, Vec<_>) {
        let (test, train): (Vec<_>, Vec<_>) =
            accepted.iter().enumerate().partition(|(index, _)| dealt[*index] == fold);
        (
            train.into_iter().map(|(_, entry)| entry).collect(),
            test.into_iter().map(|(_, entry)| entry).collect(),
        )
    };

    let fit = |train: &[&(Key, Sentence)], progress: &Progress| {
        Training::new(resources, train.iter().map(|(_, sentence)| sentence)).fit(progress)
    };
    let fit_as_step = |train: &[&(Key, Sentence)]| progress.step(|progress| fit(train, progress));
    let (train, test) = split(last_fold);
    progress.begin("fitting");
    let engine = fit(&train, progress)?;
    let seen: Vec<_> =
        train.iter().copied().step_by(train.len().div_ceil(MOST_INSIDE_SENTENCES)).collect();
    let [outside, inside] = [&test, &seen]
        .map(|sentences| Method::ALL.map(|method| Trial::of(&engine, method, sentences)));

    progress.begin("learning curve");
    let schema = &resources.schema;
    let layers: Vec<_> = schema
        .layers()
        .into_iter()
        .map(|layer| (layer, schema.layer(layer).name.to_string()))
        .collect();
    let point = |size: usize, trial: &Trial| {
        (size, layers.iter().map(|(layer, _)| trial.score(*layer)).collect())
    };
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
    let folds = if words <= MOST_WORDS_FOR_ALL_FOLDS { last_fold } else { 0 };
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
    let paper_tables =
        paper_tables::all(&engine, current, &train, &seen, &test, &outside[Method::Paper as usize]);
    Ok(Evaluation { outside, inside, layers, curve, slips, paper_tables, engine: Some(engine) })
}

impl Evaluation {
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
        let row = |(size, scores): &(usize, Vec<Option<f64>>)| {
            [(*size).into()].into_iter().chain(scores.iter().copied().map(Cell::percent)).collect()
        };
        let columns: Vec<&str> = ["sentences"]
            .into_iter()
            .chain(self.layers.iter().map(|(_, name)| name.as_str()))
            .collect();
        Table::new("learning_curve", "Learning curve", &columns, self.curve.iter().map(row))
    }

    pub fn tables(&self, schema: &Schema) -> Vec<Table> {
        let mut tables = vec![self.summary(), self.causes(Lessons::LAYER), self.curve_table()];
        tables.extend(self.paper_tables.iter().map(|(_, table)| table.clone()));
        for &(layer, _) in self.layers.iter().filter(|(layer, _)| layer.shape != Shape::Cuts) {
            tables.push(self.outside[0].by_class(layer, schema));
        }
        tables
    }
}
