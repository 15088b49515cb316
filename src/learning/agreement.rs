//! How far several people's reviewed decisions on the same text agree.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::statistics::{alpha, f1, kappa};
use super::{Cell, Proportion, Table};
use crate::corpus::{Key, Layer, Schema, Sentence, Shape, Target};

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
    pub target: Target,
    pub span: Range<usize>,
    pub form: String,
    /// One for each person. On the word layer, the stretch with a space at each cut.
    pub answers: Vec<Option<String>>,
    /// What [`Sentence::reviewed_in`] gave for it in the first project.
    pub reviewed: u64,
}

#[derive(Default)]
pub struct Agreement {
    pub names: Vec<String>,
    pub table: Table,
    pub disagreements: Vec<Disagreement>,
    /// The sentences of the other projects that the first does not have.
    pub unmatched: usize,
}

/// Whether a person has left anything in the sentence.
pub fn has_work(sentence: &Sentence) -> bool {
    sentence.has_reviewed()
        || sentence.note.is_some()
        || !sentence.word_notes.is_empty()
        || sentence.reading.is_some()
}

/// For each of `theirs`, the index in `ours` of the same text. Repeats are matched in order, but where
/// ours are too few, those that hold work go first.
pub fn align(ours: &[(Key, Sentence)], theirs: &[(Key, Sentence)]) -> Vec<Option<usize>> {
    let mut places: FxHashMap<&str, [Vec<usize>; 2]> = FxHashMap::default();
    for (side, sentences) in [ours, theirs].into_iter().enumerate() {
        for (index, (_, sentence)) in sentences.iter().enumerate() {
            places.entry(&sentence.text).or_default()[side].push(index);
        }
    }

    let mut aligned = vec![None; theirs.len()];
    for [own, mut other] in places.into_values() {
        if own.len() < other.len() {
            other.sort_by_key(|&index| !has_work(&theirs[index].1));
        }
        for (own, other) in own.into_iter().zip(other) {
            aligned[other] = Some(own);
        }
    }
    aligned
}

const CUT: &str = "cut";
/// The answer of a person who says that a stretch is no span.
pub const NO_SPAN: &str = "–";

/// One answer for each person, or none.
type Answers = Vec<Option<String>>;

/// Whether the gap before `at` is cut, if a reviewed word says.
fn gap(sentence: &Sentence, at: usize) -> Option<bool> {
    let reviewed = |at: usize| sentence.token_at(at).filter(|token| token.word.is_reviewed());
    reviewed(at).map(|token| token.start == at).or(reviewed(at.wrapping_sub(1)).map(|_| true))
}

pub fn compare(works: &[Work]) -> Agreement {
    let mut agreement = Agreement {
        names: works.iter().map(|work| work.name.clone()).collect(),
        ..Agreement::default()
    };
    let Some(first) = works.first() else { return agreement };
    let mut copies: Vec<Vec<Option<&Sentence>>> =
        vec![vec![None; works.len()]; first.sentences.len()];
    for (person, work) in works.iter().enumerate() {
        for (place, (_, sentence)) in
            align(&first.sentences, &work.sentences).into_iter().zip(&work.sentences)
        {
            match place {
                Some(place) => copies[place][person] = Some(sentence),
                None => agreement.unmatched += 1,
            }
        }
    }

    let mut units: BTreeMap<Layer, Vec<Answers>> =
        first.schema.layers().into_iter().map(|layer| (layer, Vec::new())).collect();
    for ((key, sentence), copies) in first.sentences.iter().zip(&copies) {
        let chars: Vec<char> = sentence.text.chars().collect();
        let mut disputes = compare_cuts(&chars, copies, units.entry(Layer::WORD).or_default());
        for ((target, end), answers) in tag_answers(works, copies) {
            if answers
                .iter()
                .flatten()
                .any(|answer| Some(answer) != answers.iter().flatten().next())
            {
                disputes.push((target, end, answers.clone()));
            }
            units.entry(target.layer).or_default().push(answers);
        }

        for (target, end, answers) in disputes {
            let (span, form) = (target.at..end, chars[target.at..end].iter().collect());
            agreement.disagreements.push(Disagreement {
                reviewed: sentence.reviewed_in(&span),
                key: *key,
                target,
                span,
                form,
                answers,
            });
        }
    }

    let columns = [
        "layer",
        "compared",
        "agreement %",
        "boundary F1",
        "Cohen's kappa",
        "Krippendorff's alpha",
    ];
    let rows = units.iter().map(|(&layer, units)| row(&first.schema, layer, units, works.len()));
    agreement.table = Table::new("agreement", "Agreement", &columns, rows);
    agreement
}

/// Adds each gap to `units`, and returns the disputed stretches with their ends.
fn compare_cuts(
    chars: &[char],
    copies: &[Option<&Sentence>],
    units: &mut Vec<Answers>,
) -> Vec<(Target, usize, Answers)> {
    let (mut disputes, mut start, mut differs) = (Vec::new(), 0, false);
    for at in 1..=chars.len() {
        let gaps: Vec<Option<bool>> = copies.iter().map(|copy| gap((*copy)?, at)).collect();
        let is_free =
            at < chars.len() && !chars[at].is_whitespace() && !chars[at - 1].is_whitespace();
        if is_free {
            units.push(
                gaps.iter()
                    .map(|gap| gap.map(|is_cut| if is_cut { CUT } else { "joined" }.to_owned()))
                    .collect(),
            );
        }
        differs |= is_free && gaps.contains(&Some(true)) && gaps.contains(&Some(false));

        // A dispute runs between two gaps that nobody joins.
        if !is_free || !gaps.contains(&Some(false)) {
            if differs {
                let letter = |copy: &Sentence, at: usize| {
                    Some(format!(
                        "{}{}",
                        if at > start && gap(copy, at)? { " " } else { "" },
                        chars[at]
                    ))
                };
                let answers =
                    copies.iter().map(|copy| (start..at).map(|at| letter((*copy)?, at)).collect());
                disputes.push((Target::new(start, Layer::WORD), at, answers.collect()));
            }
            (start, differs) = (at, false);
        }
    }
    disputes
}

/// Each person's reviewed tags by place and end, in the layers and codes of the first project.
fn tag_answers(works: &[Work], copies: &[Option<&Sentence>]) -> BTreeMap<(Target, usize), Answers> {
    let own = &works[0].schema;
    let translated = |layer: Layer, from: &Schema, to: &Schema| {
        to.find_layer(&from.layer(layer).name).filter(|found| found.shape == layer.shape)
    };
    let people = || {
        works
            .iter()
            .zip(copies)
            .enumerate()
            .filter_map(|(person, (work, copy))| Some((person, work, (*copy)?)))
    };

    let mut tags: BTreeMap<(Target, usize), Answers> = BTreeMap::new();
    for (person, work, copy) in people() {
        for (theirs, decision) in copy.decisions().filter(|(_, decision)| decision.is_reviewed()) {
            let Some((set, span)) = copy.tag_set(theirs).zip(copy.span(theirs)) else { continue };
            let Some(layer) = translated(theirs.layer, &work.schema, own) else { continue };
            let Some(tag) = work.schema.set(set).get(decision.tag) else { continue };

            let target = Target { layer, ..theirs };
            let own_set =
                copies[0].and_then(|sentence| sentence.tag_set(target)).map(|set| own.set(set));
            let code =
                own_set.and_then(|set| Some(set.code(set.counterpart(tag)?))).unwrap_or(&tag.code);
            tags.entry((target, span.end)).or_insert_with(|| vec![None; works.len()])[person] =
                Some(code.to_owned());
        }
    }

    for ((target, _), answers) in
        tags.iter_mut().filter(|((target, _), _)| target.layer.shape == Shape::Span)
    {
        for (person, work, copy) in people() {
            let layer = translated(target.layer, own, &work.schema);
            if layer.is_some_and(|layer| copy.rules_out(&(target.at..target.end), layer)) {
                answers[person] = Some(NO_SPAN.to_owned());
            }
        }
    }
    tags
}

/// With more than two people, kappa is the mean over their pairs.
fn row(schema: &Schema, layer: Layer, units: &[Answers], people: usize) -> Vec<Cell> {
    let both = |(a, b): (usize, usize)| -> Vec<(&str, &str)> {
        units.iter().filter_map(|unit| Some((unit[a].as_deref()?, unit[b].as_deref()?))).collect()
    };
    let pairs: Vec<_> =
        (0..people).flat_map(|a| (a + 1..people).map(move |b| (a, b))).map(both).collect();
    let kappas: Vec<f64> = pairs.iter().filter_map(|pair| kappa(pair)).collect();

    // F1 is of the cuts on the word layer, and of the labelled spans on a span layer.
    let is_found = |answer: &str| match layer.shape {
        Shape::Cuts => answer == CUT,
        Shape::Span => answer != NO_SPAN,
        Shape::Tag | Shape::Symbol => false,
    };
    let count = |test: &dyn Fn(&str, &str) -> bool| {
        pairs.iter().flatten().filter(|pair| test(pair.0, pair.1)).count()
    };
    let found = f1(
        count(&|a, b| a == b && is_found(a)),
        count(&|a, _| is_found(a)),
        count(&|_, b| is_found(b)),
    );

    let answers: Vec<Vec<&String>> =
        units.iter().map(|unit| unit.iter().flatten().collect()).collect();
    let coefficient =
        |value: Option<f64>| value.map_or(Cell::Empty, |value| Cell::Number(value, 3));
    vec![
        schema.layer(layer).name.as_str().into(),
        answers.iter().filter(|unit| unit.len() > 1).count().into(),
        pairs.iter().flatten().map(|(a, b)| a == b).collect::<Proportion>().into(),
        Cell::percent(found),
        coefficient((!kappas.is_empty()).then(|| kappas.iter().sum::<f64>() / kappas.len() as f64)),
        coefficient(alpha(&answers)),
    ]
}
