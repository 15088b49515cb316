//! How long work reports its advance and learns that it should stop.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// The error that work returns when it was asked to stop.
#[derive(Debug, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

#[derive(Debug, Default)]
pub struct Progress {
    stage: Mutex<&'static str>,
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// Starts a stage, whose steps are announced with [`Self::expect`].
    pub fn begin(&self, stage: &'static str) {
        if let Ok(mut current) = self.stage.lock() {
            *current = stage;
        }
        self.done.store(0, Relaxed);
        self.total.store(0, Relaxed);
    }

    pub fn expect(&self, steps: usize) {
        self.total.fetch_add(steps, Relaxed);
    }

    pub fn advance(&self, steps: usize) -> Result<(), Cancelled> {
        self.done.fetch_add(steps, Relaxed);
        if self.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Runs `work` as one step. Its own steps are announced too late to be counted, but it can be cancelled.
    pub fn step<T, E: From<Cancelled>>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let result = self.aside(work)?;
        self.advance(1)?;
        Ok(result)
    }

    /// The same, for work that counts for no step.
    pub fn aside<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        work(&Self { cancelled: self.cancelled.clone(), ..Self::default() })
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn stage(&self) -> &'static str {
        self.stage.lock().map_or("", |stage| *stage)
    }

    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f32 / self.total.load(Relaxed).max(1) as f32).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_counts_once_and_hears_a_cancel() {
        let progress = Progress::default();
        progress.expect(4);
        progress.step(|inner| inner.advance(100)).unwrap();
        assert_eq!(progress.fraction(), 0.25);
        progress.cancel();
        assert!(progress.step(|inner| inner.advance(1)).is_err());
        assert_eq!(progress.fraction(), 0.25);
    }
}
