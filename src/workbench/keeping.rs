//! Keeping the project file whole by itself, and backed up, while the window is open.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::jobs::Finish;
use super::{JobKind, Workbench};
use crate::project::backup_folder;

/// People copy, mail and sync the one file, so no change stays only in the log for longer than this.
const WAIT: Duration = Duration::from_millis(1500);

#[derive(Default)]
pub struct Keeping {
    /// When the log first held something that the file lacks.
    behind_since: Option<Instant>,
    /// Whether there has been an edit since a backup was last considered.
    is_edited: bool,
}

impl Keeping {
    pub fn note_write(&mut self) {
        self.behind_since.get_or_insert_with(Instant::now);
    }

    pub fn note_edit(&mut self) {
        self.note_write();
        self.is_edited = true;
    }
}

impl Workbench {
    pub fn keeping_due_in(&self) -> Option<Duration> {
        let since = self.keeping.behind_since.filter(|_| !self.jobs.is_running(JobKind::Save))?;
        Some(WAIT.saturating_sub(since.elapsed()))
    }

    pub(super) fn keep_if_due(&mut self) -> Result<()> {
        if self.keeping_due_in() != Some(Duration::ZERO) {
            return Ok(());
        }

        self.keeping.behind_since = None;
        // Unit tests leave the user's folders alone.
        if !cfg!(test)
            && !self.jobs.is_running(JobKind::BackUp)
            && std::mem::take(&mut self.keeping.is_edited)
        {
            let folder = backup_folder(&self.project.path());
            self.start(JobKind::BackUp, move |store, _| {
                store.back_up(&folder).map(|()| Box::new(|_: &mut Self| Ok(())) as Finish)
            })?;
        }

        self.start(JobKind::Save, |store, _| {
            let is_whole = store.fold_in_log()?;
            Ok(Box::new(move |workbench: &mut Self| {
                if !is_whole {
                    workbench.keeping.note_write();
                }
                Ok(())
            }) as Finish)
        })
    }
}
