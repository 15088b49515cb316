//! What has been taught to the models since they were fitted, so that an undo can take it out again.

use std::sync::Arc;

use super::{JobKind, Workbench};
use crate::corpus::{Asked, Sentence, Target};
use crate::tagging::{Engine, Models};

/// Each keeps a fit's models in memory. An undo from further back waits for the refit that it starts.
const MOST_FITS_KEPT: usize = 4;

/// What one edit taught.
#[derive(Default)]
pub struct Step {
    pub sentences: Vec<(Sentence, Vec<Target>)>,
    pub answered: Vec<Asked>,
}

/// Fits, the oldest first, each with the steps that came after it.
pub struct Taught {
    fits: Vec<(Models, Vec<Step>)>,
    /// How many of the last fit's steps the running fit has seen.
    seen_by_next: usize,
}

impl Step {
    fn apply(&self, engine: &mut Engine) {
        for (sentence, targets) in &self.sentences {
            engine.teach(sentence, targets);
        }
        if !self.answered.is_empty() {
            engine.set_answers(Arc::clone(&engine.resources.answer_book), &self.answered);
        }
    }
}

impl Taught {
    pub fn new(models: Models) -> Self {
        Self { fits: vec![(models, Vec::new())], seen_by_next: 0 }
    }

    fn steps(&mut self) -> &mut Vec<Step> {
        let last = self.fits.len() - 1;
        &mut self.fits[last].1
    }

    pub fn begin_fit(&mut self) {
        self.seen_by_next = self.steps().len();
    }

    /// Teaches newly fitted models what was decided while they were being fitted.
    pub fn catch_up(&mut self, fitted: &mut Engine) {
        let seen = self.seen_by_next.min(self.steps().len());
        let (models, later) = (fitted.models.clone(), self.steps().split_off(seen));
        for step in &later {
            step.apply(fitted);
        }

        let old: Vec<_> = self.fits.extract_if(.., |(_, steps)| steps.is_empty()).collect();
        self.fits.push((models, later));
        let oldest: Vec<_> =
            self.fits.drain(..self.fits.len().saturating_sub(MOST_FITS_KEPT)).collect();
        // Freeing a large model takes longer than a frame.
        std::thread::spawn(move || drop((old, oldest)));
    }
}

impl Workbench {
    /// Every edit is a step, even one that teaches nothing, so that each undo takes back exactly one.
    pub(super) fn learn(&mut self, step: Step) {
        step.apply(&mut self.engine);
        if !step.sentences.is_empty() {
            self.learning.count_edit();
        }
        self.taught.steps().push(step);
    }

    /// Goes back to the models as they were before the last step.
    pub(super) fn unlearn(&mut self) {
        // A fit that is running may have read the decision.
        self.jobs.stop(JobKind::Refit);
        self.learning.owe_pass();

        let Some(place) = self.taught.fits.iter().rposition(|(_, steps)| !steps.is_empty()) else {
            return self.learning.hurry();
        };
        self.taught.fits.truncate(place + 1);
        self.taught.steps().pop();
        self.taught.seen_by_next = self.taught.seen_by_next.min(self.taught.steps().len());

        let (models, steps) = &self.taught.fits[place];
        self.engine.models = models.clone();
        self.engine.set_resources(self.resources());
        for step in steps {
            step.apply(&mut self.engine);
        }
        // Those models lack whatever a later fit had found.
        self.learning.note(self.project.schema.layers());
    }
}
