//! Checking a round: words drawn at random, and what a person's review of them says of the corpus.
//!
//! A round changes a few tags in a hundred, so a plain sample would hold hardly any of them. The
//! tags that it changed and those that it left are therefore two strata, drawn apart. The first
//! says whether the round helped. Each weighted by its size, the two say how good the corpus is.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::statistics::{Z, wilson};
use super::{Finding, Paired};
use crate::corpus::{Key, Layer, Sentence, TagId};

/// The share of a sample that is drawn from the changed tags, while there are enough of them.
const OF_CHANGED: f32 = 0.6;
/// A sample is drawn this much larger than was asked, so that more can be checked later.
const IN_RESERVE: usize = 250;

/// A word, and its class.
pub type Tagged = (Range<usize>, TagId);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Outcome {
    #[default]
    Waiting,
    /// Also a word whose sentence has since been mended or removed.
    Skipped,
    Checked {
        is_right: bool,
        was_right: bool,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drawn {
    pub key: Key,
    pub word: SmolStr,
    /// What the machine said when the sample was drawn, whatever it has learned since.
    pub said: Tagged,
    /// The learned method's, before any calibration.
    pub confidence: Option<f32>,
    /// What stood at its start when the round began.
    pub before: Option<Tagged>,
    pub is_skipped: bool,
    /// Worked out from the decisions as they stand, so that an undo takes a check back.
    #[serde(skip)]
    pub outcome: Outcome,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    /// In the order in which they are asked.
    drawn: Vec<Drawn>,
    asked: usize,
    /// How many words it was drawn from: of those that the round left, and of those that it changed.
    sizes: [usize; 2],
    pub is_of_content: bool,
    /// How many answers there were when it was drawn.
    pub answers: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stratum {
    size: usize,
    pub right: usize,
    was_right: usize,
    pub paired: Paired,
    pub skipped: usize,
    waiting: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    pub left: Stratum,
    pub changed: Stratum,
}

/// A share from 0 to 1, with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Drawn {
    pub fn is_changed(&self) -> bool {
        self.before.as_ref() != Some(&self.said)
    }

    /// A word that a person has cut otherwise was wrong, whatever its class.
    pub fn judge(&mut self, layer: Layer, sentence: Option<&Sentence>) {
        let span = self.said.0.clone();
        let Some(sentence) = sentence.filter(|sentence| sentence.slice(span.clone()) == self.word)
        else {
            self.outcome = Outcome::Skipped;
            return;
        };

        let reviewed = sentence.token_at(span.start).filter(|token| match token.span() == span {
            true => token.truth(layer).is_some(),
            false => token.word.is_reviewed(),
        });
        self.outcome = match reviewed {
            Some(token) => {
                let truth = token.tag(layer).map(|class| (token.span(), class));
                Outcome::Checked {
                    is_right: truth.as_ref() == Some(&self.said),
                    was_right: truth.is_some() && truth == self.before,
                }
            }
            None if self.is_skipped => Outcome::Skipped,
            None => Outcome::Waiting,
        };
    }
}

impl Sample {
    /// The strata take turns, so that a sample which is left half done is still a sound one.
    pub fn draw(words: Vec<Drawn>, size: usize, random: &mut fastrand::Rng) -> Self {
        let (mut changed, mut left): (Vec<_>, Vec<_>) =
            words.into_iter().partition(Drawn::is_changed);
        let sizes = [left.len(), changed.len()];
        random.shuffle(&mut changed);
        random.shuffle(&mut left);

        let mut drawn: Vec<Drawn> = Vec::new();
        while drawn.len() < size + IN_RESERVE {
            let taken = sizes[1] - changed.len();
            let is_due = (taken as f32) < OF_CHANGED * (drawn.len() as f32 + 0.5);
            let next = if is_due {
                changed.pop().or_else(|| left.pop())
            } else {
                left.pop().or_else(|| changed.pop())
            };
            let Some(next) = next else { break };
            drawn.push(next);
        }
        Self { asked: size.min(drawn.len()), drawn, sizes, ..Self::default() }
    }

    pub fn asked(&self) -> &[Drawn] {
        &self.drawn[..self.asked.min(self.drawn.len())]
    }

    pub fn asked_mut(&mut self) -> impl Iterator<Item = &mut Drawn> {
        self.drawn.iter_mut().take(self.asked)
    }

    pub fn has_reserve(&self) -> bool {
        self.asked < self.drawn.len()
    }

    pub fn ask_more(&mut self, count: usize) {
        self.asked = (self.asked + count).min(self.drawn.len());
    }

    pub fn next(&self) -> Option<&Drawn> {
        self.asked().iter().find(|drawn| drawn.outcome == Outcome::Waiting)
    }

    pub fn estimate(&self) -> Estimate {
        let mut strata = self.sizes.map(|size| Stratum { size, ..Stratum::default() });
        for drawn in self.asked() {
            let stratum = &mut strata[usize::from(drawn.is_changed())];
            match drawn.outcome {
                Outcome::Waiting => stratum.waiting += 1,
                Outcome::Skipped => stratum.skipped += 1,
                Outcome::Checked { is_right, was_right } => {
                    stratum.paired.checked += 1;
                    stratum.right += usize::from(is_right);
                    stratum.was_right += usize::from(was_right);
                    stratum.paired.mended += usize::from(is_right && !was_right);
                    stratum.paired.broken += usize::from(was_right && !is_right);
                }
            }
        }
        Estimate { left: strata[0], changed: strata[1] }
    }
}

impl Estimate {
    fn sum(&self, count: impl Fn(&Stratum) -> usize) -> usize {
        count(&self.left) + count(&self.changed)
    }

    pub fn checked(&self) -> usize {
        self.sum(|stratum| stratum.paired.checked)
    }

    pub fn skipped(&self) -> usize {
        self.sum(|stratum| stratum.skipped)
    }

    pub fn waiting(&self) -> usize {
        self.sum(|stratum| stratum.waiting)
    }

    fn weight(&self, stratum: &Stratum) -> f64 {
        stratum.size as f64 / self.sum(|stratum| stratum.size) as f64
    }

    /// The weighted share of hits, and Kish's number of plain cases that would tell as much.
    /// `count` gives a stratum's hits and cases. `None` while a stratum has no case.
    fn weighted(&self, count: impl Fn(&Stratum) -> [usize; 2]) -> Option<(f64, f64)> {
        let mut share = 0.0;
        let mut spread = 0.0;
        for stratum in [&self.left, &self.changed].into_iter().filter(|stratum| stratum.size > 0) {
            let [hits, cases] = count(stratum);
            if cases == 0 {
                return None;
            }
            share += self.weight(stratum) * hits as f64 / cases as f64;
            spread += self.weight(stratum).powi(2) / cases as f64;
        }
        (spread > 0.0).then(|| (share, spread.recip()))
    }

    /// The share with every skipped word wrong, and with every one right.
    fn extremes(&self, hits: fn(&Stratum) -> usize) -> Option<[(f64, f64); 2]> {
        let with = |are_right: bool| {
            self.weighted(|stratum| {
                let granted = if are_right { stratum.skipped } else { 0 };
                [hits(stratum) + granted, stratum.paired.checked + stratum.skipped]
            })
        };
        Some([with(false)?, with(true)?])
    }

    /// People skip the hard words, so the interval reaches as far as those could take it.
    fn interval(&self, hits: fn(&Stratum) -> usize) -> Option<Interval> {
        let [least, most] = self.extremes(hits).filter(|_| self.checked() > 0)?;
        Some(Interval {
            value: (least.0 + most.0) / 2.0,
            low: wilson(least.0, least.1).0,
            high: wilson(most.0, most.1).1,
        })
    }

    /// The share of the corpus that is right. With skips, its value is the middle of [`Self::left_open`].
    pub fn right(&self) -> Option<Interval> {
        self.interval(|stratum| stratum.right)
    }

    pub fn was_right(&self) -> Option<Interval> {
        self.interval(|stratum| stratum.was_right)
    }

    /// How low and how high the skipped words could put the share. `None` if none was skipped.
    pub fn left_open(&self) -> Option<[f64; 2]> {
        let extremes = self.extremes(|stratum| stratum.right).filter(|_| self.skipped() > 0)?;
        Some(extremes.map(|extreme| extreme.0))
    }

    /// What the round added to the share. The interval is Agresti and Min's for paired proportions,
    /// widened by what the skipped words could do.
    pub fn gain(&self) -> Option<Interval> {
        let Stratum { paired, skipped, .. } = self.changed;
        let weight = self.weight(&self.changed);
        let cases = (paired.checked + skipped) as f64;

        let bound = |mended: usize, broken: usize, side: f64| {
            let n = cases + 2.0;
            let difference = (mended as f64 - broken as f64) / n;
            let variance = (((mended + broken) as f64 + 1.0) / n - difference.powi(2)) / n;
            weight * (difference + side * Z * variance.sqrt()).clamp(-1.0, 1.0)
        };
        (paired.checked > 0).then(|| {
            let value = weight * (paired.mended as f64 - paired.broken as f64) / cases;
            Interval {
                value,
                low: bound(paired.mended, paired.broken + skipped, -1.0).min(value),
                high: bound(paired.mended + skipped, paired.broken, 1.0).max(value),
            }
        })
    }

    /// There is no verdict that the skipped words could turn round.
    pub fn finding(&self) -> Finding {
        let Stratum { paired, skipped, .. } = self.changed;
        if paired.mended.abs_diff(paired.broken) > skipped {
            paired.finding()
        } else {
            Finding::TooFew
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MENDED: Outcome = Outcome::Checked { is_right: true, was_right: false };
    const BROKEN: Outcome = Outcome::Checked { is_right: false, was_right: true };
    const RIGHT: Outcome = Outcome::Checked { is_right: true, was_right: true };
    const WRONG: Outcome = Outcome::Checked { is_right: false, was_right: false };

    /// Of 900 words that the round left and 100 that it changed.
    fn sample(size: usize) -> Sample {
        let word = |key: Key| Drawn {
            key,
            word: "字".into(),
            said: (0..1, TagId(0)),
            confidence: None,
            before: Some((0..1, TagId(u16::from(key < 100)))),
            is_skipped: false,
            outcome: Outcome::Waiting,
        };
        Sample::draw((0..1000).map(word).collect(), size, &mut fastrand::Rng::with_seed(1))
    }

    /// Of fifty checks, given the outcomes of each stratum in turn.
    fn estimate(left: &[(Outcome, usize)], changed: &[(Outcome, usize)]) -> Estimate {
        let mut outcomes = [left, changed]
            .map(|runs| runs.iter().flat_map(|&(outcome, count)| vec![outcome; count]));
        let mut sample = sample(50);
        for drawn in sample.asked_mut() {
            drawn.outcome = outcomes[usize::from(drawn.is_changed())].next().unwrap();
        }
        sample.estimate()
    }

    fn points(share: f64) -> f64 {
        (share * 1000.0).round() / 10.0
    }

    #[test]
    fn three_in_five_are_drawn_from_the_changed_tags_until_they_run_out() {
        let changed = |size| sample(size).asked().iter().filter(|drawn| drawn.is_changed()).count();
        assert_eq!([10, 50, 500].map(changed), [6, 30, 100]);
    }

    #[test]
    fn each_stratum_counts_by_its_size_and_not_by_how_many_were_checked() {
        let found = estimate(&[(RIGHT, 18), (WRONG, 2)], &[(MENDED, 18), (BROKEN, 3), (WRONG, 9)]);

        // 0.9 × 18/20 + 0.1 × 18/30, and before the round 0.9 × 18/20 + 0.1 × 3/30.
        let shares =
            [found.right(), found.was_right(), found.gain()].map(|own| points(own.unwrap().value));
        assert_eq!(shares, [87.0, 82.0, 5.0]);
        assert_eq!((found.finding(), found.left_open()), (Finding::Better, None));

        // 15/32 ± 1.96 √((22/32 − (15/32)²) / 32), of a tenth of the corpus.
        let gain = found.gain().unwrap();
        assert_eq!([gain.low, gain.high].map(points), [2.3, 7.1]);
    }

    #[test]
    fn skipped_words_leave_the_share_and_the_verdict_open() {
        let skipped = Outcome::Skipped;
        let found = estimate(&[(RIGHT, 2), (skipped, 18)], &[(MENDED, 6), (skipped, 24)]);

        assert_eq!(found.left_open().unwrap().map(points), [11.0, 100.0]);
        assert_eq!(
            (found.changed.paired.finding(), found.finding()),
            (Finding::Better, Finding::TooFew)
        );
    }
}
