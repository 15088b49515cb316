//! Slow work, each kind on its own thread and never twice at once.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use anyhow::{Result, anyhow, ensure};

use super::Workbench;
use crate::progress::{Cancelled, Progress};
use crate::project::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
pub enum JobKind {
    #[strum(serialize = "retraining")]
    Refit,
    #[strum(serialize = "inducing")]
    Induce,
    #[strum(serialize = "importing")]
    Import,
    #[strum(serialize = "exporting")]
    Export,
    #[strum(serialize = "searching")]
    Search,
    #[strum(serialize = "searching")]
    Alike,
    #[strum(serialize = "evaluating")]
    Evaluate,
    #[strum(serialize = "comparing")]
    Compare,
    #[strum(serialize = "counting words")]
    Census,
    #[strum(serialize = "grouping")]
    Group,
    #[strum(serialize = "grouping")]
    FollowGroups,
    #[strum(serialize = "measuring")]
    Baseline,
    #[strum(serialize = "measuring")]
    CountChanges,
    #[strum(serialize = "drawing a sample")]
    Draw,
    #[strum(serialize = "counting")]
    Study,
    #[strum(serialize = "counting tags")]
    CountTags,
    #[strum(serialize = "indexing")]
    Index,
    #[strum(serialize = "downloading")]
    Download,
    #[strum(serialize = "fetching CILIN")]
    Pip,
    #[strum(serialize = "encoding")]
    Encode,
    #[strum(serialize = "saving")]
    Save,
    #[strum(serialize = "backing up")]
    BackUp,
}

impl JobKind {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// What a job leaves to be done on the workbench's own thread.
pub type Finish = Box<dyn FnOnce(&mut Workbench) -> Result<()> + Send>;

pub struct Job {
    pub kind: JobKind,
    pub progress: Arc<Progress>,
    outcome: Receiver<Result<Finish>>,
}

#[derive(Default)]
pub struct Jobs {
    pub running: Vec<Job>,
    /// Called from a job's thread when it ends, so that an idle window notices.
    pub wake: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Jobs {
    pub fn is_running(&self, kind: JobKind) -> bool {
        self.running.iter().any(|job| job.kind == kind)
    }

    pub fn cancel(&self, kind: JobKind) {
        for job in self.running.iter().filter(|job| job.kind == kind) {
            job.progress.cancel();
        }
    }

    /// Cancels a job that only reads, and forgets it without waiting.
    pub(super) fn abandon(&mut self, kind: JobKind) {
        self.cancel(kind);
        self.running.retain(|job| job.kind != kind);
    }

    /// Cancels a job and waits until it has stopped writing.
    pub(super) fn stop(&mut self, kind: JobKind) {
        self.cancel(kind);
        for job in self.running.extract_if(.., |job| job.kind == kind) {
            _ = job.outcome.recv();
        }
    }

    /// An export is let finish, since the user is waiting for its file.
    pub(super) fn stop_all(&mut self) {
        for job in self.running.iter().filter(|job| job.kind != JobKind::Export) {
            job.progress.cancel();
        }
        for job in self.running.drain(..) {
            _ = job.outcome.recv();
        }
    }
}

impl Workbench {
    pub(super) fn start(
        &mut self,
        kind: JobKind,
        work: impl FnOnce(&Store, &Progress) -> Result<Finish> + Send + 'static,
    ) -> Result<()> {
        let path = self.project.path();
        self.start_apart(kind, move |progress| work(&Store::beside(&path)?, progress))
    }

    /// The same for work that leaves the project's file alone.
    pub(super) fn start_apart(
        &mut self,
        kind: JobKind,
        work: impl FnOnce(&Progress) -> Result<Finish> + Send + 'static,
    ) -> Result<()> {
        ensure!(!self.jobs.is_running(kind), "already {}", kind.name());
        let progress = Arc::new(Progress::default());
        let wake = self.jobs.wake.clone();
        let (sender, outcome) = channel();
        self.jobs.running.push(Job { kind, progress: progress.clone(), outcome });
        std::thread::Builder::new().name(kind.name().to_owned()).spawn(move || {
            // Threads of its own, so that a search never queues behind a refit.
            let pool = rayon::ThreadPoolBuilder::new().build().map_err(anyhow::Error::from);
            let finish = pool.and_then(|pool| pool.install(move || work(&progress)));
            // Nobody listens to an abandoned job.
            _ = sender.send(finish);
            for wake in wake.iter() {
                wake();
            }
        })?;
        Ok(())
    }

    /// Takes in the results of the jobs that have ended, and starts a refit if one is due.
    pub fn poll(&mut self) {
        let ended = |(index, job): (usize, &Job)| match job.outcome.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some((index, outcome.ok())),
        };

        while let Some((index, outcome)) = self.jobs.running.iter().enumerate().find_map(ended) {
            let kind = self.jobs.running.remove(index).kind;
            self.finish(kind, outcome);
        }
        if let Err(error) = self
            .keep_if_due()
            .and_then(|()| self.refit_if_due())
            .and_then(|()| self.encode_if_due())
        {
            self.report(&error);
        }
    }

    /// Waits for every job, and for those that they start.
    pub fn wait(&mut self) {
        while let Some(job) = self.jobs.running.pop() {
            self.finish(job.kind, job.outcome.recv().ok());
        }
    }

    pub(super) fn wait_for(&mut self, kind: JobKind) {
        if let Some(place) = self.jobs.running.iter().position(|job| job.kind == kind) {
            let outcome = self.jobs.running.remove(place).outcome.recv().ok();
            self.finish(kind, outcome);
        }
    }

    fn finish(&mut self, kind: JobKind, outcome: Option<Result<Finish>>) {
        if matches!(kind, JobKind::Refit | JobKind::Induce | JobKind::Import | JobKind::Baseline) {
            self.keeping.note_write();
        }
        let outcome =
            outcome.unwrap_or_else(|| Err(anyhow!("{} stopped unexpectedly", kind.name())));
        match outcome.and_then(|finish| finish(self)) {
            Ok(()) => {}
            Err(error) if error.is::<Cancelled>() => self.tell("Cancelled."),
            Err(error) => self.report(&error),
        }
    }
}
