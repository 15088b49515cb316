//! Fitting the encoder's probe beside the learner, and weighing the one against the other.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Learner, Lesson};
use crate::progress::{Cancelled, Progress};
use crate::tagging::probe::{self, Opinions, Probe};
use crate::tagging::regression::Case;

/// The encoder's vote is weighed on fifths of the sentences, as many as give this many decisions.
const FOLDS: usize = 5;
const ENOUGH_HELD_OUT: usize = 5000;
/// The probe is fitted on an even sample of the decisions that holds at most this many numbers.
const MOST_PROBE_NUMBERS: usize = 40_000_000;

impl Learner {
    /// As [`Self::fit`], and then the encoder's probe, where the evidence has its vectors.
    pub fn fit_with_probe(
        &mut self,
        sentences: usize,
        passes: usize,
        progress: &Progress,
        has_vectors: bool,
        present: impl Fn(usize, Lesson<'_>) + Sync,
    ) -> Result<(), Cancelled> {
        if !has_vectors {
            return self.fit(sentences, passes, progress, present);
        }

        let untrained = self.clone();
        let (fitted, probe) = rayon::join(
            || self.fit(sentences, passes, progress, &present),
            || untrained.probe_for(sentences, passes, progress, &present),
        );
        self.probe = probe?.map(Arc::new);
        fitted
    }

    /// Fits the probe, and weighs it against copies of this learner on sentences that neither has seen.
    fn probe_for(
        &self,
        sentences: usize,
        passes: usize,
        progress: &Progress,
        present: &(impl Fn(usize, Lesson<'_>) + Sync),
    ) -> Result<Option<Probe>, Cancelled> {
        let mut sights = Vec::new();
        for sentence in 0..sentences {
            present(sentence, &mut |evidence, truth, weight| {
                sights.extend(
                    evidence.sight.clone().map(|sight| (sentence % FOLDS, sight, truth, weight)),
                )
            });
        }

        let Some((_, first, ..)) = sights.first() else { return Ok(None) };
        let encoder = first.vectors.encoder;
        let width = first.numbers().len();
        let sample = sights.iter().step_by((sights.len() * width).div_ceil(MOST_PROBE_NUMBERS));
        let cases: Vec<(usize, Case)> = sample
            .map(|(fold, sight, truth, weight)| {
                let truths = smallvec::smallvec![(truth.index(), 1.0)];
                (*fold, Case { numbers: sight.numbers(), truths, weight: *weight })
            })
            .collect();
        let fit_without = |fold: usize| {
            probe::fit(
                &cases.iter().filter(|case| case.0 != fold).map(|case| &case.1).collect::<Vec<_>>(),
                self.tags,
                first.flags(),
                progress,
            )
        };

        let judge = |fold: usize| {
            let (mut learner, kept): (_, Vec<usize>) = (
                self.clone(),
                (0..sentences).filter(|sentence| sentence % FOLDS != fold).collect(),
            );
            learner
                .fit(kept.len(), passes, progress, |place, lesson| present(kept[place], lesson))?;

            let (regression, mut held) = (fit_without(fold)?, Vec::new());
            for sentence in (fold..sentences).step_by(FOLDS) {
                present(sentence, &mut |evidence, truth, _| {
                    let Some((regression, sight)) = regression
                        .as_ref()
                        .zip(evidence.sight.as_ref())
                        .filter(|_| held.len() < 2 * ENOUGH_HELD_OUT)
                    else {
                        return;
                    };
                    let mut scores = Vec::new();
                    learner.score(evidence, &mut scores);
                    held.push(Opinions {
                        learner: scores,
                        probe: probe::votes(regression, &sight.numbers()),
                        truth: truth.index(),
                    });
                });
            }
            Ok(held)
        };

        let folds = (FOLDS * ENOUGH_HELD_OUT).div_ceil(sights.len()).min(FOLDS);
        let held: Vec<Vec<Opinions>> =
            (0..folds).into_par_iter().map(judge).collect::<Result<_, _>>()?;
        Ok(fit_without(FOLDS)?.and_then(|regression| {
            Probe::weighed(encoder, regression, &held.into_iter().flatten().collect::<Vec<_>>())
        }))
    }
}
