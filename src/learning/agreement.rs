//! How far several people's reviewed decisions on the same text agree.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::statistics::{alpha, f1, kappa};
use super::{Cell, Proportion, Table};
use crate::corpus::{Key, Layer, Schema, Sentence, Target};

/// One person's project.
pub struct Work {
    pub name: String,
    pub schema: Schema,
    pub sentences: Vec<(Key, Sentence)>,
}

#[derive(Clone, Debug)]
pub struct Disagreement {
    /// In the first project.
    pub key: Key,
    pub layer: Layer,
    pub span: Range<usize>,
    pub form: String,
    /// One for each person. On the word layer, the stretch with a space at each cut.
    pub answers: Vec<Option<String>>,
}

#[derive(Default)]
pub struct Agreement {
    pub names: Vec<String>,
    pub table: Table,
    pub disagreements: Vec<Disagreement>,
    /// The sentences of the other projects that the first does not have.
    pub unmatched: usize,
}

/// For each of `theirs`, the index in `ours` of the same text. Repeats are matched in order.
pub fn align(ours: &[(Key, Sentence)], theirs: &[(Key, Sentence)]) -> Vec<Option<usize>> {
    let mut places: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
    ours.iter()
        .enumerate()
        .for_each(|(index, (_, sentence))| places.entry(&sentence.text).or_default().push_back(index));
    theirs.iter().map(|(_, sentence)| places.get_mut(sentence.text.as_str())?.pop_front()).collect()
}

const CUT: &str = "cut";

/// Whether the gap before `at` is cut, if a reviewed word says.
fn gap(sentence: &Sentence, at: usize) -> Option<bool> {
    let reviewed = |at: usize| sentence.token_at(at).filter(|token| token.word.is_reviewed());
    reviewed(at).map(|token| token.start == at).or(reviewed(at.wrapping_sub(1)).map(|_| true))
}

pub fn compare(works: &[Work]) -> Agreement {
    let mut agreement =
        Agreement { names: works.iter().map(|work| work.name.clone()).collect(), ..Agreement::default() };
    let Some(first) = works.first() else { return agreement };
    let mut copies: Vec<Vec<Option<&Sentence>>> = vec![vec![None; works.len()]; first.sentences.len()];
    for (person, work) in works.iter().enumerate() {
        for (place, (_, sentence)) in align(&first.sentences, &work.sentences).into_iter().zip(&work.sentences) {
            match place {
                Some(place) => copies[place][person] = Some(sentence),
                None => agreement.unmatched += 1,
            }
        }
    }
    let mut units: [Vec<Vec<Option<String>>>; 4] = Default::default();
    for ((key, sentence), copies) in first.sentences.iter().zip(&copies) {
        let chars: Vec<char> = sentence.text.chars().collect();
        let mut dispute = |layer, span: Range<usize>, answers| {
            agreement.disagreements.push(Disagreement {
                key: *key,
                layer,
                form: chars[span.clone()].iter().collect(),
                span,
                answers,
            });
        };
        let (mut start, mut differs) = (0, false);
        for at in 1..=chars.len() {
            let gaps: Vec<Option<bool>> = copies.iter().map(|copy| gap((*copy)?, at)).collect();
            let is_free = at < chars.len() && !chars[at].is_whitespace() && !chars[at - 1].is_whitespace();
            if is_free {
                units[0].push(
                    gaps.iter().map(|gap| gap.map(|is_cut| if is_cut { CUT } else { "joined" }.to_owned())).collect(),
                );
            }
            differs |= is_free && gaps.contains(&Some(true)) && gaps.contains(&Some(false));
            // A dispute runs between two gaps that nobody joins.
            if !is_free || !gaps.contains(&Some(false)) {
                if differs {
                    let letter = |copy: &Sentence, at: usize| {
                        Some(format!("{}{}", if at > start && gap(copy, at)? { " " } else { "" }, chars[at]))
                    };
                    dispute(
                        Layer::Word,
                        start..at,
                        copies.iter().map(|copy| (start..at).map(|at| letter((*copy)?, at)).collect()).collect(),
                    );
                }
                (start, differs) = (at, false);
            }
        }
        let mut tags: BTreeMap<(Target, usize), Vec<Option<String>>> = BTreeMap::new();
        for (person, copy) in copies.iter().enumerate().filter_map(|(person, copy)| Some((person, (*copy)?))) {
            for (target, decision) in copy.decisions().filter(|(_, decision)| decision.is_reviewed()) {
                if let (Some(set), Some(span)) = (copy.tag_set(target), copy.span(target)) {
                    tags.entry((target, span.end)).or_insert_with(|| vec![None; works.len()])[person] =
                        Some(works[person].schema.code(set, decision.tag).to_owned());
                }
            }
        }
        for ((target, end), answers) in tags {
            if answers.iter().flatten().any(|answer| Some(answer) != answers.iter().flatten().next()) {
                dispute(target.layer, target.at..end, answers.clone());
            }
            units[target.layer as usize].push(answers);
        }
    }
    let columns = ["layer", "compared", "agreement %", "boundary F1", "Cohen's kappa", "Krippendorff's alpha"];
    agreement.table = Table::new(
        "agreement",
        "Agreement",
        &columns,
        Layer::ALL.map(|layer| row(layer, &units[layer as usize], works.len())),
    );
    agreement
}

/// With more than two people, kappa is the mean over their pairs.
fn row(layer: Layer, units: &[Vec<Option<String>>], people: usize) -> Vec<Cell> {
    let both = |(a, b): (usize, usize)| -> Vec<(&str, &str)> {
        units.iter().filter_map(|unit| Some((unit[a].as_deref()?, unit[b].as_deref()?))).collect()
    };
    let pairs: Vec<_> = (0..people).flat_map(|a| (a + 1..people).map(move |b| (a, b))).map(both).collect();
    let kappas: Vec<f64> = pairs.iter().filter_map(|pair| kappa(pair)).collect();
    let count = |test: fn(&(&str, &str)) -> bool| pairs.iter().flatten().filter(|pair| test(pair)).count();
    let boundary = f1(count(|pair| *pair == (CUT, CUT)), count(|pair| pair.0 == CUT), count(|pair| pair.1 == CUT));
    let answers: Vec<Vec<&String>> = units.iter().map(|unit| unit.iter().flatten().collect()).collect();
    let coefficient = |value: Option<f64>| value.map_or(Cell::Empty, |value| Cell::Number(value, 3));
    vec![
        layer.name().into(),
        answers.iter().filter(|unit| unit.len() > 1).count().into(),
        pairs.iter().flatten().map(|(a, b)| a == b).collect::<Proportion>().into(),
        Cell::percent(boundary.filter(|_| layer == Layer::Word)),
        coefficient((!kappas.is_empty()).then(|| kappas.iter().sum::<f64>() / kappas.len() as f64)),
        coefficient(alpha(&answers)),
    ]
}
