//! Counting in the background, for the Study view and Tag sets.

use std::sync::Arc;

use anyhow::Result;

use super::jobs::Finish;
use super::{JobKind, Workbench};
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
