//! Comparing with other people's projects, settling the disagreements, and merging.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::jobs::Finish;
use super::{JobKind, Workbench};
use crate::corpus::Shape;
use crate::learning::agreement;
use crate::project::{Change, Edit, Project, Slot};

impl Workbench {
    fn ensure_other(&self, path: &Path) -> Result<()> {
        ensure!(
            !crate::files::is_same(path, &self.project.path()),
            "{} is the open project",
            path.display()
        );
        Ok(())
    }

    pub(super) fn compare(&mut self, mut paths: Vec<PathBuf>) -> Result<()> {
        paths.iter().try_for_each(|path| self.ensure_other(path))?;
        paths.insert(0, self.project.path());
        self.start(JobKind::Compare, move |_, _| {
            let works: Vec<_> = paths
                .iter()
                .map(|path| Project::open_for_reading(path)?.work())
                .collect::<Result<_>>()?;
            let agreement = agreement::compare(&works);
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.agreement = Some(agreement);
                Ok(())
            }) as Finish)
        })
    }

    pub(super) fn settle_disagreement(&mut self, index: usize, person: usize) -> Result<()> {
        let dispute = self
            .agreement
            .as_ref()
            .and_then(|agreement| agreement.disagreements.get(index))
            .context("nothing is left to settle")?
            .clone();
        let answer = dispute
            .answers
            .get(person)
            .cloned()
            .flatten()
            .context("that person gave no answer here")?;
        let before = self.shown(dispute.key)?.sentence.clone();
        ensure!(
            before.slice(dispute.span.clone()) == dispute.form,
            "the sentence has changed since the comparison"
        );
        ensure!(
            before.reviewed_in(&dispute.span) == dispute.reviewed,
            "you have decided this since the comparison; compare again"
        );
        let (mut after, mut schema, stamp) =
            (before.clone(), self.project.schema.clone(), self.project.stamp());
        let target = dispute.target;
        if target.layer.shape == Shape::Cuts {
            let mut start = target.at;
            for word in answer.split(' ') {
                let end = start + word.chars().count();
                after.set_word(start..end, stamp);
                start = end;
            }
        } else if target.layer.shape == Shape::Span && answer == agreement::NO_SPAN {
            if after.decision(target).is_some() {
                after.reject_span(target, stamp)?;
            }
        } else {
            if target.layer.is_of_words() {
                after.set_word(dispute.span.clone(), stamp);
            }
            let set = after.tag_set(target).context("this project does not have that symbol")?;
            after.choose(target, schema.set_mut(set).find_or_add(&answer)?, stamp);
        }

        let changes = [
            self.project.change(Slot::Schema, &schema)?,
            Change::Sentence { key: dispute.key, before: Some(before), after: Some(after) },
        ];
        self.commit(&Edit::new("settle a disagreement", changes))?;
        // Settling one is no reason to refuse the others about the same words.
        let now = self.project.store.sentence(dispute.key)?.unwrap_or_default();
        for other in self
            .agreement
            .iter_mut()
            .flat_map(|found| &mut found.disagreements)
            .filter(|other| other.key == dispute.key)
        {
            if other.span.start < dispute.span.end && dispute.span.start < other.span.end {
                other.reviewed = now.reviewed_in(&other.span);
            }
        }

        for agreement in self.agreement.iter_mut() {
            agreement.disagreements.remove(index);
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, paths: &[PathBuf]) -> Result<()> {
        self.ensure_not_importing()?;
        let mut conflicts = 0;
        for path in paths {
            self.ensure_other(path)?;
            let other = Project::open_for_reading(path)?;
            let merged = self.writing(|project| project.merge(&other))?;
            self.absorb(&merged.edit)?;
            self.tell(merged.report);
            conflicts += merged.conflicts;
        }
        // The comparison lists the conflicts, and settles them.
        if conflicts > 0 { self.compare(paths.to_vec()) } else { Ok(()) }
    }
}
