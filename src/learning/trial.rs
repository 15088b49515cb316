//! One method judged against accepted decisions. Suggestions never count as truth.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use strum::{IntoStaticStr, VariantArray};

use super::statistics::f1;
use super::{Cell, Proportion, Table};
use crate::corpus::{Key, Layer, Schema, Sentence, SetId, Shape, TagId, Target};
use crate::tagging::{Engine, Example, Method, Origin, Request};

/// Why a decision is wrong when the machine starts from raw text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray)]
pub enum Cause {
    #[strum(serialize = "wrong word boundary")]
    Boundary,
    #[strum(serialize = "wrong POS")]
    Pos,
    #[strum(serialize = "dictionary wrong or lacking")]
    Dictionary,
    #[strum(serialize = "tagger wrong")]
    Tagger,
}

impl Cause {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// How a word came out. On the word layer these stand in for tags.
#[derive(Clone, Copy, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
enum Outcome {
    Whole,
    Split,
    Joined,
    Crossed,
}

/// Stands for no tag, and for no span.
const NOTHING: &str = "–";

#[derive(Clone, Debug)]
pub struct Judged {
    pub key: Key,
    pub target: Target,
    pub span: Range<usize>,
    pub set: Option<SetId>,
    /// `None` where the machine found a span and a person says that there is none.
    pub truth: Option<TagId>,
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

impl Judged {
    pub fn is_right(&self) -> bool {
        self.said == self.truth
    }

    pub fn label(&self, tag: Option<TagId>, schema: &Schema) -> String {
        match (tag, self.set) {
            (None, _) => NOTHING.to_owned(),
            (Some(tag), Some(set)) => schema.code(set, tag).to_owned(),
            (Some(tag), None) => <&str>::from(Outcome::VARIANTS[tag.index()]).to_owned(),
        }
    }
}

/// The sentence as the machine sees it when it is to decide `layer`: with only the reviewed layers before that.
pub fn hidden_from(sentence: &Sentence, layer: Layer) -> Sentence {
    let mut hidden = sentence.reviewed_only();
    hidden.retain_tags(|set, _| layer.rests_on(set.layer()));
    hidden.rejected.clear();
    hidden.complete.clear();

    hidden.tokens.retain(|_| layer.shape != Shape::Cuts);
    for token in &mut hidden.tokens {
        token.word.accept(token.word.stamp);
    }
    hidden
}

/// What became of the word at `span` when the machine cut the text.
fn outcome(raw: &Sentence, span: &Range<usize>) -> Outcome {
    let found = raw.token_at(span.start).map(|token| token.span()).unwrap_or_default();
    let ends_alike = raw.token_at(span.end - 1).is_some_and(|last| last.end == span.end);
    match found {
        _ if found == *span => Outcome::Whole,
        _ if found.start == span.start && ends_alike => Outcome::Split,
        _ if found.end >= span.end => Outcome::Joined,
        _ => Outcome::Crossed,
    }
}

/// One accepted sentence, and what the machine makes of it.
struct Case<'a> {
    engine: &'a Engine,
    method: Method,
    gold: Example<'a>,
    /// Tagged from its bare text.
    raw: Sentence,
}

impl Case<'_> {
    /// `said` is the answer when the earlier layers were right.
    fn cause(&self, target: Target, truth: TagId, said: Option<TagId>) -> Option<Cause> {
        let Self { engine, method, gold, raw } = self;
        if raw.span(target) != gold.sentence.span(target) {
            return Some(Cause::Boundary);
        }
        if raw.decision(target).is_some_and(|answer| answer.tag == truth) {
            return None;
        }

        let layer = target.layer;
        let rests_on_tags = engine
            .resources
            .schema
            .layers_of(Shape::Tag)
            .iter()
            .any(|&other| layer.rests_on(other));
        let is_listed = |index| {
            engine.suggester(layer, *method).lists(engine.on(layer), gold.seen(), index, truth)
        };
        Some(match gold.sentence.token_index(target.at) {
            _ if rests_on_tags && said == Some(truth) => Cause::Pos,
            Some(index) if !is_listed(index) => Cause::Dictionary,
            _ => Cause::Tagger,
        })
    }
}

fn judge(engine: &Engine, method: Method, key: Key, sentence: &Sentence) -> Trial {
    let run = |layer| {
        let mut hidden = hidden_from(sentence, layer);
        engine.suggest(&mut hidden, Request::new(method));
        hidden
    };

    let case = Case {
        engine,
        method,
        gold: Example::new(sentence, Origin::User, &engine.resources),
        raw: run(Layer::WORD),
    };
    let mut layers = engine.resources.schema.layers();
    layers.retain(|&layer| layer.rests_on(Layer::WORD) && sentence.has_truth(layer));
    let given: BTreeMap<Layer, Sentence> =
        layers.into_iter().map(|layer| (layer, run(layer))).collect();

    let mut trial = Trial::default();
    for (target, decision) in sentence.decisions().filter(|(_, decision)| decision.is_reviewed()) {
        let Some(span) = sentence.span(target) else { continue };
        let answer = given.get(&target.layer).unwrap_or(&case.raw).decision(target);
        let said = match target.layer.shape {
            Shape::Cuts => Some(TagId(outcome(&case.raw, &span) as u16)),
            _ => answer.map(|answer| answer.tag),
        };
        let confidence = answer.and_then(|answer| answer.confidence()).unwrap_or(0.0);
        let (set, cause) = (sentence.tag_set(target), case.cause(target, decision.tag, said));
        trial.judged.push(Judged {
            key,
            target,
            span,
            set,
            truth: Some(decision.tag),
            said,
            confidence,
            cause,
        });
    }

    for (&layer, tagged) in &given {
        for span in tagged.spans_of(layer).filter(|span| sentence.rules_out(&span.range(), layer)) {
            trial.judged.push(Judged {
                key,
                target: Target::over(span.range(), layer),
                span: span.range(),
                set: Some(SetId::Of(layer)),
                truth: None,
                said: Some(span.label.tag),
                confidence: span.label.confidence().unwrap_or(0.0),
                cause: Some(Cause::Tagger),
            });
        }
    }

    trial.words_said = case
        .raw
        .tokens
        .iter()
        .filter(|token| sentence.token_at(token.start).is_some_and(|gold| gold.word.is_reviewed()))
        .count();
    trial
}

impl Trial {
    pub(super) fn of(engine: &Engine, method: Method, sentences: &[&(Key, Sentence)]) -> Self {
        let parts: Vec<Self> = sentences
            .par_iter()
            .map(|(key, sentence)| judge(engine, method, *key, sentence))
            .collect();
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

    /// F1 for words and spans, and accuracy for the rest.
    pub fn score(&self, layer: Layer) -> Option<f64> {
        let hits = self.hits(layer);
        match layer.shape {
            Shape::Cuts => f1(hits.hits, self.words_said, hits.total),
            Shape::Tag | Shape::Symbol => hits.share(),
            Shape::Span => f1(
                hits.hits,
                self.on(layer).filter(|judged| judged.said.is_some()).count(),
                self.truths(layer),
            ),
        }
    }

    /// How many accepted decisions were judged.
    pub fn truths(&self, layer: Layer) -> usize {
        self.on(layer).filter(|judged| judged.truth.is_some()).count()
    }

    /// Counts by true label, then by the label said.
    pub fn confusion(&self, layer: Layer, schema: &Schema) -> BTreeMap<(String, String), usize> {
        let mut counts = BTreeMap::new();
        for judged in self.on(layer) {
            *counts
                .entry((judged.label(judged.truth, schema), judged.label(judged.said, schema)))
                .or_default() += 1
        }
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
        if layer.shape == Shape::Span {
            counts.remove(NOTHING);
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

        let name = &schema.layer(layer).name;
        Table::new(
            &format!("{name}_by_class"),
            &format!("By tag: {name}"),
            &["tag", "count", "precision %", "recall %", "F1"],
            counts.into_iter().map(row),
        )
    }
}
