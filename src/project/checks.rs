//! Each corpus's round as it is stored: what its tags were at the start, and the samples checked since.
//!
//! None of it is an edit. It stays with its project, and is neither merged nor exported.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Store;
use super::store::row_of;
use crate::corpus::{Key, Layer, Sentence, Token};
use crate::learning::Proportion;
use crate::learning::checks::{Drawn, Outcome, Sample, Tagged};
use crate::progress::Progress;
use crate::tagging::context::doubt::Calibration;
use crate::tagging::{Calibrations, Engine, Method, Request};
use crate::text::Kind;

const CHECKS: &str = "checks";
/// What release 2 measured, from samples of another kind.
const EARLIER_CURVES: &str = "growth";
/// Older checks speak of older models.
const MOST_CALIBRATING: usize = 300;
/// A larger corpus is followed in an even sample of its sentences.
const MOST_FOLLOWED_CHARS: usize = 100_000;

/// The classes that the machine gave a corpus when its round began.
#[derive(Default, Serialize, Deserialize)]
pub struct Baseline {
    #[serde(default)]
    layer: Layer,
    sentences: BTreeMap<Key, Vec<Tagged>>,
    /// One in this many of the corpus's sentences is among them.
    pub step: usize,
}

/// One round of work on one corpus.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Course {
    pub layer: Layer,
    /// The corpus's files. A renamed corpus is thus the same, and one with other files is not.
    pub ranges: Vec<Range<Key>>,
    pub is_closed: bool,
    /// How many answers there were when it began.
    pub answers: usize,
    /// The oldest first.
    pub samples: Vec<Sample>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Checks(Vec<Course>);

#[derive(Deserialize)]
pub struct EarlierCurve {
    pub corpus: String,
    /// By the number of answers.
    pub curve: Vec<(usize, Proportion)>,
}

impl Course {
    fn is_open_on(&self, layer: Layer, ranges: &[Range<Key>]) -> bool {
        !self.is_closed && self.layer == layer && self.ranges == ranges
    }
}

impl Checks {
    pub fn of(&self, layer: Layer, ranges: &[Range<Key>]) -> Option<&Course> {
        self.0.iter().find(|course| course.is_open_on(layer, ranges))
    }

    pub fn of_mut(&mut self, layer: Layer, ranges: &[Range<Key>]) -> Option<&mut Course> {
        self.0.iter_mut().find(|course| course.is_open_on(layer, ranges))
    }

    /// A round whose corpus has since had other files is over, since its baseline is replaced.
    pub fn begin(&mut self, course: Course) {
        let is_replaced = |own: &&mut Course| {
            own.layer == course.layer && own.ranges.first() == course.ranges.first()
        };
        for earlier in self.0.iter_mut().filter(is_replaced) {
            earlier.is_closed = true;
        }
        self.0.retain(|own| !own.is_closed || !own.samples.is_empty());
        self.0.push(course);
    }

    /// Judges again the drawn words of the sentences that `is_touched`. Returns whether there were any.
    pub fn judge(&mut self, store: &Store, is_touched: impl Fn(Key) -> bool) -> bool {
        let mut has_judged = false;
        for Course { layer, samples, .. } in &mut self.0 {
            let asked = samples.iter_mut().flat_map(Sample::asked_mut);
            for drawn in asked.filter(|drawn| is_touched(drawn.key)) {
                // A damaged sentence is reported where it is shown, and must not keep the project shut.
                drawn.judge(*layer, store.sentence(drawn.key).ok().flatten().as_ref());
                has_judged = true;
            }
        }
        has_judged
    }

    pub fn calibrations(&self) -> Calibrations {
        let outcome = |drawn: &Drawn| match drawn.outcome {
            Outcome::Checked { is_right, .. } => Some((drawn.confidence?, is_right)),
            _ => None,
        };
        let calibration = |layer: Layer| {
            let courses = self.0.iter().filter(|course| course.layer == layer);
            let asked = courses.flat_map(|course| &course.samples).flat_map(Sample::asked);
            let latest: Vec<_> = asked.rev().filter_map(outcome).take(MOST_CALIBRATING).collect();
            (!latest.is_empty()).then(|| (layer, Calibration::fit(&latest)))
        };

        let layers: BTreeSet<Layer> = self.0.iter().map(|course| course.layer).collect();
        layers.into_iter().filter_map(calibration).collect()
    }
}

fn baseline_name(layer: Layer, ranges: &[Range<Key>]) -> String {
    row_of(&format!("baseline {}", ranges.first().map_or(0, |keys| keys.start)), layer)
}

impl Store {
    /// With every drawn word judged.
    pub fn checks(&self) -> Result<Checks> {
        let mut checks: Checks = self.optional_json(CHECKS)?;
        checks.judge(self, |_| true);
        Ok(checks)
    }

    pub fn save_checks(&self, checks: &Checks) -> Result<()> {
        self.set_value(CHECKS, &serde_json::to_vec(checks)?)
    }

    pub fn earlier_curves(&self) -> Result<Vec<EarlierCurve>> {
        self.optional_json(EARLIER_CURVES)
    }

    pub fn baseline(&self, layer: Layer, ranges: &[Range<Key>]) -> Result<Baseline> {
        self.optional_json(&baseline_name(layer, ranges))
    }

    pub fn save_baseline(&self, ranges: &[Range<Key>], baseline: &Baseline) -> Result<()> {
        self.set_value(&baseline_name(baseline.layer, ranges), &serde_json::to_vec(baseline)?)
    }

    /// As the live models tag them, since the stored suggestions may be behind.
    fn retagged(
        &self,
        keys: impl Iterator<Item = Key>,
        engine: &Engine,
        request: Request,
    ) -> Result<Vec<(Key, Sentence)>> {
        let mut sentences = self.sentences(keys)?;
        engine.suggest_all(sentences.iter_mut().map(|(_, sentence)| sentence), request);
        Ok(sentences)
    }

    pub fn take_baseline(
        &self,
        layer: Layer,
        ranges: &[Range<Key>],
        engine: &Engine,
        request: Request,
    ) -> Result<Baseline> {
        let mut open = self.summaries(ranges)?;
        open.retain(|summary| summary.is_open([layer].into_iter().collect()));
        let chars: usize = open.iter().map(|summary| summary.length as usize).sum();
        let step = chars.div_ceil(MOST_FOLLOWED_CHARS).max(1);

        let keys = open.iter().step_by(step).map(|summary| summary.key);
        let tagged = |token: &Token| Some((token.span(), token.tag(layer)?));
        let classes = |(key, sentence): (Key, Sentence)| {
            (key, sentence.tokens.iter().filter_map(tagged).collect())
        };
        let sentences = self.retagged(keys, engine, request)?.into_iter().map(classes).collect();
        Ok(Baseline { layer, sentences, step })
    }

    /// The unreviewed Chinese words of the baseline's sentences, each with its class then and now.
    pub fn words_to_check(
        &self,
        baseline: &Baseline,
        engine: &Engine,
        request: Request,
        only_content: bool,
        progress: &Progress,
    ) -> Result<Vec<Drawn>> {
        let layer = baseline.layer;
        let calibration = engine.resources.calibration(layer, request.method);
        let is_content = |token: &Token| {
            engine.resources.grown(layer).dictionary.part_of(token.tag(Layer::POS)).is_content()
        };
        let keys = baseline.sentences.keys().copied();

        let mut words = Vec::new();
        for (key, sentence) in self.retagged(keys, engine, request)? {
            progress.advance(0)?;
            let earlier = &baseline.sentences[&key];

            for token in sentence.tokens.iter().filter(|token| is_content(token) || !only_content) {
                let Some(decision) = token.decision(layer).filter(|own| !own.is_reviewed()) else {
                    continue;
                };
                let word = sentence.slice(token.span());
                // Marks and numbers are nearly always right, and would flatter the estimate.
                if !word.starts_with(|first| Kind::of(first).is_han()) {
                    continue;
                }

                let confidence =
                    decision.confidence().filter(|_| request.method == Method::Learned);
                words.push(Drawn {
                    key,
                    word: word.into(),
                    said: (token.span(), decision.tag),
                    confidence: confidence.map(|shown| calibration.undo(shown)),
                    before: earlier.iter().find(|own| own.0.contains(&token.start)).cloned(),
                    is_skipped: false,
                    outcome: Outcome::Waiting,
                });
            }
        }
        Ok(words)
    }
}
