//! Following a round from its first answer, and leading the user through the words that check it.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::jobs::Finish;
use super::{Cursor, JobKind, Order, Review, Workbench};
use crate::corpus::{Key, Target};
use crate::learning::checks::{Outcome, Sample};
use crate::project::Project;
use crate::project::checks::{Checks, Course, EarlierCurve};
use crate::tagging::Resources;

#[derive(Clone, Copy, Debug)]
pub enum CheckAction {
    /// A new sample of the growing corpus.
    Draw {
        size: usize,
        only_content: bool,
    },
    /// Goes on with the latest sample, and asks so many more of it.
    GoOn(usize),
    ReturnToSkipped,
    /// Ends the corpus's round, so that the next is measured from here.
    NewRound,
}

pub struct Checking {
    checks: Checks,
    pub earlier_curves: Vec<EarlierCurve>,
    /// The corpus whose sample says what comes next.
    pub active: Option<String>,
    /// Set when its last word has been checked, until the result has been shown.
    pub has_ended: bool,
    /// How many unreviewed tags differ from the round's start, in the corpus that was last counted.
    pub(super) changed: Option<(Vec<Range<Key>>, usize)>,
}

impl Checking {
    pub(super) fn new(project: &Project) -> Result<Self> {
        Ok(Self {
            checks: project.store.checks()?,
            earlier_curves: project.store.earlier_curves()?,
            active: None,
            has_ended: false,
            changed: None,
        })
    }
}

impl Workbench {
    /// The round that the corpus is in.
    pub fn course(&self, corpus: &str) -> Option<&Course> {
        self.checking.checks.of(self.grown, &self.project.catalog.ranges(Some(corpus)))
    }

    /// The sample that speaks for the corpus: its latest.
    pub fn sample(&self, corpus: &str) -> Option<&Sample> {
        self.course(corpus)?.samples.last()
    }

    pub fn changed_in(&self, corpus: &str) -> Option<usize> {
        let (ranges, count) = self.checking.changed.as_ref()?;
        (*ranges == self.course(corpus)?.ranges).then_some(*count)
    }

    pub(super) fn perform_on_checks(&mut self, action: CheckAction) -> Result<()> {
        let corpus = self.growing().context("there is no text to check")?;
        match action {
            CheckAction::Draw { size, only_content } => {
                return self.draw_sample(corpus, size, only_content);
            }
            CheckAction::NewRound => {
                self.checking.changed = None;
                return self.change_course(&corpus, |course| course.is_closed = true);
            }
            CheckAction::GoOn(more) => {
                self.change_sample(&corpus, |sample| sample.ask_more(more))?
            }
            CheckAction::ReturnToSkipped => self.change_sample(&corpus, |sample| {
                sample.asked_mut().for_each(|drawn| drawn.is_skipped = false)
            })?,
        }
        self.start_checking(corpus)
    }

    fn change_course(&mut self, corpus: &str, change: impl FnOnce(&mut Course)) -> Result<()> {
        let mut checks = self.checking.checks.clone();
        let course = checks.of_mut(self.grown, &self.project.catalog.ranges(Some(corpus)));
        change(course.context("this corpus's round is over")?);
        checks.judge(&self.project.store, |_| true);
        self.writing(|project| project.store.save_checks(&checks))?;
        self.checking.checks = checks;
        Ok(())
    }

    fn change_sample(&mut self, corpus: &str, change: impl FnOnce(&mut Sample)) -> Result<()> {
        self.change_course(corpus, |course| course.samples.last_mut().map_or((), change))
    }

    /// Notes the tags of each corpus that is in no round. It comes before whatever is to change them.
    pub(super) fn begin_round(&mut self) -> Result<()> {
        let catalog = &self.project.catalog;
        let corpora = catalog.corpora.iter().map(|name| catalog.ranges(Some(name)));
        let is_new = |ranges: &Vec<_>| {
            !ranges.is_empty() && self.checking.checks.of(self.grown, ranges).is_none()
        };
        let new: Vec<Vec<Range<Key>>> = corpora.filter(is_new).collect();
        if new.is_empty() || self.jobs.is_running(JobKind::Baseline) {
            return Ok(());
        }

        let layer = self.grown;
        let engine = self.engine.clone();
        let request = self.request();
        let answers = self.answers().len();
        self.start(JobKind::Baseline, move |store, _| {
            for ranges in &new {
                store.save_baseline(
                    ranges,
                    &store.take_baseline(layer, ranges, &engine, request)?,
                )?;
            }
            Ok(Box::new(move |workbench: &mut Self| {
                for ranges in new {
                    workbench.checking.checks.begin(Course {
                        layer,
                        ranges,
                        answers,
                        ..Course::default()
                    });
                }
                workbench.project.store.save_checks(&workbench.checking.checks)
            }) as Finish)
        })
    }

    /// Counts the tags that the round has changed in the growing corpus.
    pub(super) fn count_changes(&mut self) -> Result<()> {
        let Some(course) = self.growing().and_then(|corpus| self.course(&corpus)) else {
            return Ok(());
        };
        let ranges = course.ranges.clone();
        let layer = self.grown;
        let engine = self.engine.clone();
        let request = self.request();

        self.jobs.abandon(JobKind::CountChanges);
        self.start(JobKind::CountChanges, move |store, progress| {
            let baseline = store.baseline(layer, &ranges)?;
            let words = store.words_to_check(&baseline, &engine, request, false, progress)?;
            let changed = words.iter().filter(|word| word.is_changed()).count() * baseline.step;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.checking.changed = Some((ranges, changed));
                Ok(())
            }) as Finish)
        })
    }

    fn draw_sample(&mut self, corpus: String, size: usize, only_content: bool) -> Result<()> {
        ensure!(!self.jobs.is_running(JobKind::Induce), "wait for the retraining to end");
        self.begin_round()?;
        self.wait_for(JobKind::Baseline);

        let ranges = self.project.catalog.ranges(Some(&corpus));
        let layer = self.grown;
        let engine = self.engine.clone();
        let request = self.request();
        let answers = self.answers().len();
        let mut random = self.reviewing.random.fork();

        self.start(JobKind::Draw, move |store, progress| {
            let baseline = store.baseline(layer, &ranges)?;
            let words =
                store.words_to_check(&baseline, &engine, request, only_content, progress)?;
            ensure!(!words.is_empty(), "there are no suggested classes to check");

            let mut sample = Sample::draw(words, size, &mut random);
            sample.is_of_content = only_content;
            sample.answers = answers;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.change_course(&corpus, |course| course.samples.push(sample))?;
                workbench.start_checking(corpus)
            }) as Finish)
        })
    }

    fn start_checking(&mut self, corpus: String) -> Result<()> {
        self.reviewing.active = Some(Review { order: Order::Random, layer: Some(self.grown) });
        self.checking.active = Some(corpus);
        self.refresh_all()?;
        self.advance_check()
    }

    /// Goes to the first word that is still to be checked.
    pub(super) fn advance_check(&mut self) -> Result<()> {
        let sample = self.checking.active.as_ref().and_then(|corpus| self.sample(corpus));
        match sample.and_then(Sample::next) {
            Some(next) => self
                .go(Cursor { key: next.key, target: Target::new(next.said.0.start, self.grown) }),
            None => {
                self.reviewing.active = None;
                self.checking.active = None;
                self.checking.has_ended = true;
                Ok(())
            }
        }
    }

    /// Marks the word that is being asked about as skipped, if the cursor is on it.
    pub(super) fn skip_check(&mut self) -> Result<()> {
        let Some(corpus) = self.checking.active.clone() else { return Ok(()) };
        let Cursor { key, target } = self.here()?;
        let span = self.shown(key)?.sentence.span(target).unwrap_or_default();

        self.change_sample(&corpus, |sample| {
            let asked = sample.asked_mut().find(|drawn| drawn.outcome == Outcome::Waiting);
            if let Some(asked) =
                asked.filter(|own| own.key == key && span.contains(&own.said.0.start))
            {
                asked.is_skipped = true;
            }
        })
    }

    /// Lets the estimates and the confidences follow an edit to these sentences.
    pub(super) fn follow_checks(&mut self, keys: &rustc_hash::FxHashSet<Key>) {
        if self.checking.checks.judge(&self.project.store, |key| keys.contains(&key)) {
            let resources = Resources::clone(&self.engine.resources);
            let calibrations = self.checking.checks.calibrations();
            self.engine.set_resources(resources.with_calibrations(calibrations).into());
        }
    }
}
