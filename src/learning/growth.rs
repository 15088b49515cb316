//! What a person's answers have bought, measured on words that they checked at random.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::induction::outcomes;
use super::{Cell, Paired, Proportion, Table, Training, folds};
use crate::corpus::{Answers, Key, Layer, Sentence};
use crate::progress::Progress;
use crate::tagging::{Detail, Engine, Example, Keep, Method, Origin, Request, Resources};

/// The curve is measured with none of the answers, with these shares of them, and with all.
const STEPS: usize = 3;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Growth {
    pub corpus: String,
    /// By the number of answers that the model had: how many of the checked words it got right.
    pub curve: Vec<(usize, Proportion)>,
    /// With no answers and no induction, against with both.
    pub paired: Paired,
    /// The unreviewed uses of answered words, and of those, how many had a class that the answer rules out.
    pub put_right: Proportion,
}

pub struct Grown<'a> {
    pub corpus: &'a str,
    pub sentences: &'a [(Key, Sentence)],
    /// The starts of the words that were drawn at random.
    pub drawn: &'a [(Key, usize)],
}

/// Each model is fitted without the checked sentences, so that they say what the unreviewed ones are like.
pub fn measure(
    engine: &Engine,
    accepted: &[(Key, Sentence)],
    grown: &Grown<'_>,
    method: Method,
    progress: &Progress,
) -> Result<Growth> {
    let resources = &engine.resources;
    let is_drawn = |key: Key| grown.drawn.iter().any(|drawn| drawn.0 == key);
    let checked: Vec<(Key, Example<'_>)> = accepted
        .iter()
        .filter(|(key, _)| is_drawn(*key))
        .map(|(key, sentence)| (*key, Example::new(sentence, Origin::User, resources)))
        .collect();
    let hidden: FxHashSet<String> =
        checked.iter().map(|(_, example)| folds::text_of(example.sentence)).collect();
    let seen: Vec<&Sentence> = accepted
        .iter()
        .map(|(_, sentence)| sentence)
        .filter(|sentence| !hidden.contains(&folds::text_of(sentence)))
        .collect();

    let answers = resources.answers.in_order();
    let mut sizes: Vec<usize> = (0..=STEPS).map(|step| answers.len() * step / STEPS).collect();
    if checked.is_empty() {
        sizes.truncate(1);
    }
    sizes.dedup();

    progress.begin("measuring the gain");
    progress.expect(sizes.len());
    let mut growth = Growth { corpus: grown.corpus.to_owned(), ..Growth::default() };
    let mut at_first = Vec::new();
    for size in sizes {
        let given: Answers = answers[..size].iter().map(|&answer| answer.clone()).collect();
        let with_given = Arc::new(Resources::clone(resources).with_answers(Arc::new(given)));
        let lessons =
            if size == 0 { Arc::default() } else { engine.models.semantic().lessons().clone() };
        let training = Training::new(&with_given, seen.iter().copied())
            .with_lessons(lessons)
            .updating(&engine.models, &[Layer::SEM]);
        let fitted = progress.step(|progress| training.fit(progress))?;

        let right = judge(&fitted, method, &checked, grown.drawn);
        if size == 0 {
            (at_first, growth.put_right) =
                (right.clone(), put_right(&fitted, resources, method, grown.sentences));
        }
        growth.paired = Paired::of(&at_first, &right);
        growth.curve.extend((!right.is_empty()).then(|| (size, right.into_iter().collect())));
    }
    Ok(growth)
}

fn judge(
    engine: &Engine,
    method: Method,
    checked: &[(Key, Example<'_>)],
    drawn: &[(Key, usize)],
) -> Vec<bool> {
    let mut right = Vec::new();
    for (key, example) in checked {
        let all = outcomes(engine, method, example);
        let indices = drawn
            .iter()
            .filter(|drawn| drawn.0 == *key)
            .filter_map(|drawn| example.sentence.token_index(drawn.1));
        right.extend(indices.filter_map(|index| all[index]));
    }
    right
}

/// `unaided` has had none of the answers that `resources` holds.
fn put_right(
    unaided: &Engine,
    resources: &Resources,
    method: Method,
    sentences: &[(Key, Sentence)],
) -> Proportion {
    let request = Request { method, keep: Keep::Reviewed, detail: Detail::Winner };
    let mut uses = Proportion::default();
    for (_, sentence) in sentences {
        let example = Example::new(sentence, Origin::User, resources);
        let said = unaided.propose(Layer::SEM, example.seen(), request).into_tags();
        for ((word, token), verdict) in example.words.iter().zip(&sentence.tokens).zip(said) {
            let answered = resources.answered(word.key);
            if !answered.is_empty() && token.truth(Layer::SEM).is_none() {
                uses.add(
                    !answered.contains(&verdict.tag) && token.tag(Layer::SEM) != Some(verdict.tag),
                );
            }
        }
    }
    uses
}

impl Growth {
    pub fn table(&self) -> Table {
        let row = |&(answers, right): &(usize, Proportion)| {
            let (low, high) = right.interval().unzip();
            vec![
                answers.into(),
                right.total.into(),
                right.into(),
                Cell::percent(low),
                Cell::percent(high),
            ]
        };
        let columns = ["answers", "checked", "right %", "lower bound %", "upper bound %"];
        Table::new("growth", "What the answers bought", &columns, self.curve.iter().map(row))
    }
}
