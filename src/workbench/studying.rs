//! Counting and measuring in the background, for Study, Errors and Tag sets.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::jobs::Finish;
use super::{JobKind, Workbench};
use crate::learning::evaluation::{self, Part};
use crate::project::study::{Question, Reading};

impl Workbench {
    pub(super) fn start_study(&mut self, question: Question) -> Result<()> {
        let (catalog, engine, method) =
            (self.project.catalog.clone(), self.engine.clone(), self.method());
        self.jobs.abandon(JobKind::Study);
        self.start(JobKind::Study, move |store, progress| {
            let findings = Reading { store, catalog: &catalog, engine: &engine, method, progress }
                .answer(&question)?;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.study = Some(Arc::new(findings));
                Ok(())
            }) as Finish)
        })
    }

    pub(super) fn evaluate(&mut self) -> Result<()> {
        let engine = self.engine.clone();
        let keys = self.training_keys();
        self.jobs.abandon(JobKind::Evaluate);
        self.start(JobKind::Evaluate, move |store, progress| {
            let evaluation = evaluation::evaluate(&engine, store.sentences(keys)?, progress)?;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.evaluation = Some(Arc::new(evaluation));
                Ok(())
            }) as Finish)
        })
    }

    pub(super) fn evaluate_further(&mut self, part: Part) -> Result<()> {
        let evaluation = self.evaluation.clone().context("nothing has been measured yet")?;
        let engine = self.engine.clone();
        self.start_apart(JobKind::Evaluate, move |progress| {
            evaluation.work_out(part, &engine, progress)?;
            Ok(Box::new(|_: &mut Self| Ok(())) as Finish)
        })
    }

    pub(super) fn count_tags(&mut self) -> Result<()> {
        let (catalog, engine, method) =
            (self.project.catalog.clone(), self.engine.clone(), self.method());
        self.jobs.abandon(JobKind::CountTags);
        self.start(JobKind::CountTags, move |store, progress| {
            let counts = Reading { store, catalog: &catalog, engine: &engine, method, progress }
                .count_tags()?;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.tag_counts = Some(counts);
                Ok(())
            }) as Finish)
        })
    }
}
