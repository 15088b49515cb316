//! An annotator played against a gold file, through the same actions as the window sends.

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;

use super::{Action, Cursor, GroupAction, JobKind, Order, Review, WordAction, Workbench};
use crate::corpus::{Key, Layer, Schema, Sentence, Shape};
use crate::learning::trial::hidden_from;
use crate::learning::{Cell, Proportion, Table};
use crate::progress::Progress;
use crate::project::Project;
use crate::tagging::Tally;
use crate::text::{fold, hash};

/// The models are refitted, and the corpus scored, each time the decisions looked at have grown by this share.
const GROWTH: f64 = 0.08;
const SMALLEST_STEP: usize = 10;
const DIGITS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, strum::VariantArray)]
pub enum Plan {
    LeastSure,
    Random,
    Reading,
    /// Answers about words for as long as the Induction view advises it, then the least sure tokens.
    WordsFirst,
}

impl Plan {
    fn order(self) -> Order {
        match self {
            Self::LeastSure | Self::WordsFirst => Order::LeastSure,
            Self::Random => Order::Random,
            Self::Reading => Order::Reading,
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::WordsFirst { "words first" } else { self.order().name() }
    }
}

pub struct Simulation<'a> {
    /// Starts as the project's schema, with the gold file's labels added.
    pub schema: &'a Schema,
    pub gold: &'a [Sentence],
    /// The layers before this one are given.
    pub layer: Layer,
    /// A run stops when this share of the corpus is right.
    pub target: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub looked_at: usize,
    pub keys: usize,
    pub right: Proportion,
}

fn next_scoring(looked_at: usize) -> usize {
    looked_at + SMALLEST_STEP.max((looked_at as f64 * GROWTH) as usize)
}

impl Simulation<'_> {
    pub fn run(&self, plan: Plan, progress: &Progress) -> Result<Vec<Point>> {
        let folder = tempfile::tempdir()?;
        let mut project = Project::create(
            &folder.path().join("simulated.zhupi"),
            self.schema.blank,
            "simulated",
        )?;
        let given: Vec<Sentence> =
            self.gold.iter().map(|sentence| hidden_from(sentence, self.layer)).collect();
        let staged = project.store.stage_sentences("gold", "A", &given)?;
        let mut schema = self.schema.clone();
        if schema.has_scope(self.layer) {
            // The gold file may tag any word, and the annotator must be led to them all.
            schema.set_scope(self.layer, crate::corpus::Scope::All)?;
        }
        project.admit(vec![staged], &schema, None)?;
        let mut workbench = Workbench::open(project)?;
        workbench.reviewing.random = fastrand::Rng::with_seed(1);
        let gold: FxHashMap<Key, &Sentence> =
            workbench.outline.rows.iter().copied().zip(self.gold).collect();
        let mut points =
            vec![Point { looked_at: 0, keys: 0, right: self.score(&mut workbench, &gold)? }];
        progress.expect(points[0].right.total);
        if plan == Plan::WordsFirst {
            self.answer_words(&mut workbench, &gold, &mut points)?;
        }

        let (Point { mut looked_at, mut keys, .. }, order) =
            (points[points.len() - 1], plan.order());
        let review = Review { order, layer: Some(self.layer) };
        workbench.reviewing.active = Some(review);
        // Reading starts with the decision under the cursor, which a review would pass over.
        workbench.perform(if order == Order::Reading && self.layer.shape != Shape::Symbol {
            Action::Layer(self.layer)
        } else {
            Action::Review(Some(review))
        })?;

        while workbench.reviewing.active.is_some()
            && points
                .last()
                .and_then(|point| point.right.share())
                .is_some_and(|share| share < self.target)
        {
            let goal = next_scoring(looked_at);
            while looked_at < goal && workbench.reviewing.active.is_some() {
                let cursor = workbench.here()?;
                if let Some(pressed) = self.decide(&mut workbench, cursor, gold[&cursor.key])? {
                    (looked_at, keys) = (looked_at + 1, keys + pressed);
                    progress.advance(1)?;
                }
            }
            points.push(Point { looked_at, keys, right: self.score(&mut workbench, &gold)? });
        }
        Ok(points)
    }

    /// The annotator knows every class that the gold file gives a word, and ticks the commonest first.
    fn answer_words(
        &self,
        workbench: &mut Workbench,
        gold: &FxHashMap<Key, &Sentence>,
        points: &mut Vec<Point>,
    ) -> Result<()> {
        let mut known: FxHashMap<u64, Tally> = FxHashMap::default();
        for sentence in self.gold {
            for (token, class) in
                sentence.tokens.iter().filter_map(|token| Some((token, token.truth(self.layer)?)))
            {
                known
                    .entry(hash::of_str(&fold(&sentence.slice(token.span()))))
                    .or_default()
                    .add(class, 1.0);
            }
        }

        let Point { mut looked_at, mut keys, mut right } = points[0];
        while right.share().is_some_and(|share| share < self.target) {
            workbench.words.awaits_count = true;
            workbench.count_words(false)?;
            workbench.wait();
            if workbench.standing(None).is_none_or(|standing| standing.should_stop_answering()) {
                break;
            }

            for _ in 0..(next_scoring(looked_at) - looked_at).min(workbench.words.rows.len()) {
                if workbench.words.wants_groups {
                    let groups = self.answer_groups(workbench, gold)?;
                    looked_at += groups;
                    keys += groups;
                    continue;
                }

                let word = workbench.words.detail.as_ref().context("no word is listed")?.row.key;
                let classes = known.get(&word).cloned().unwrap_or_default();
                for (class, _) in classes.iter() {
                    workbench.perform(Action::Words(WordAction::Tick(class)))?;
                }
                workbench.perform(Action::Words(if classes.len() == 0 {
                    WordAction::NotKnown
                } else {
                    WordAction::Answer
                }))?;
                (looked_at, keys) = (looked_at + 1, keys + classes.len() + 1);
            }
            right = self.score(workbench, gold)?;
            points.push(Point { looked_at, keys, right });
        }
        Ok(())
    }

    /// Gives the typical use of each group of the word in hand its gold tag. Returns how many there were.
    fn answer_groups(
        &self,
        workbench: &mut Workbench,
        gold: &FxHashMap<Key, &Sentence>,
    ) -> Result<usize> {
        workbench.perform(Action::Words(WordAction::ShowGroups(true)))?;
        workbench.wait();
        let groups = workbench.grouped.iter().flat_map(|grouped| grouped.groups.iter().flatten());
        let typical: Vec<_> = groups.map(|group| group.uses[0].clone()).collect();

        for (key, span) in &typical {
            let truth = gold[key].token_at(span.start).and_then(|token| token.truth(self.layer));
            let action = truth.map_or(GroupAction::Step(true), GroupAction::Give);
            workbench.perform(Action::Groups(action))?;
        }
        Ok(typical.len().max(1))
    }

    /// Gives the gold answer and returns the keys that took, or skips a place that the gold file leaves undecided.
    fn decide(
        &self,
        workbench: &mut Workbench,
        cursor: Cursor,
        gold: &Sentence,
    ) -> Result<Option<usize>> {
        let (Some(truth), Some(span)) = (
            gold.decision(cursor.target).and_then(|decision| decision.truth()),
            gold.span(cursor.target),
        ) else {
            return workbench.perform(Action::Skip).map(|()| None);
        };

        let inspection = workbench.inspection()?.context("the cursor is lost")?;
        let sentence = &inspection.shown.sentence;
        let is_right = sentence.span(cursor.target) == Some(span.clone())
            && sentence.decision(cursor.target).is_some_and(|said| said.tag == truth);
        let keys = match sentence.tag_set(cursor.target) {
            _ if is_right => workbench.perform(Action::Accept).map(|()| 1)?,
            // Outside the digits: open the picker, type the code, press Enter.
            Some(set) => {
                let typed = 2 + self.schema.code(set, truth).chars().count();
                workbench.perform(Action::Choose(truth))?;
                if inspection.choices.iter().take(DIGITS).any(|&choice| choice == truth) {
                    1
                } else {
                    typed
                }
            }
            // A key for each join and two for each split, and one to go on.
            None => {
                let is_cut =
                    |at: usize| sentence.token_at(at).is_none_or(|token| token.start == at);
                let joins = (span.start + 1..span.end).filter(|&at| is_cut(at)).count();
                let splits = [span.start, span.end].into_iter().filter(|&at| !is_cut(at)).count();
                workbench.perform(Action::SetWord(span))?;
                workbench.perform(Action::Skip).map(|()| joins + 2 * splits + 1)?
            }
        };
        workbench.jobs.abandon(JobKind::Alike);
        Ok(Some(keys))
    }

    /// Refits as the window would in the background, and scores what the project then holds.
    fn score(
        &self,
        workbench: &mut Workbench,
        gold: &FxHashMap<Key, &Sentence>,
    ) -> Result<Proportion> {
        workbench.refit(false)?;
        workbench.wait();
        if let Some(error) = workbench.notices.iter().find(|notice| notice.is_error) {
            bail!("{}", error.text);
        }

        let mut right = Proportion::default();
        for (key, sentence) in
            workbench.project.store.all(&workbench.project.catalog.ranges(None))?
        {
            for (target, truth) in gold[&key]
                .decisions()
                .filter(|(target, truth)| target.layer == self.layer && truth.is_reviewed())
            {
                right.add(
                    sentence.span(target) == gold[&key].span(target)
                        && sentence.decision(target).is_some_and(|said| said.tag == truth.tag),
                );
            }
        }
        Ok(right)
    }

    /// The effort at which each order reached the target, read off between two scorings, and the curves.
    pub fn tables(&self, runs: &[(Plan, Vec<Point>)]) -> [Table; 2] {
        let share = |point: &Point| point.right.share().unwrap_or(0.0);
        let reached = |(order, points): &(Plan, Vec<Point>)| {
            let crossing = points
                .iter()
                .position(|point| share(point) >= self.target)
                .map(|index| (points[index.saturating_sub(1)], points[index]));
            let effort = |count: fn(&Point) -> usize| {
                crossing.map_or(Cell::Empty, |(before, after)| {
                    let part = if before.looked_at == after.looked_at {
                        0.0
                    } else {
                        (self.target - share(&before)) / (share(&after) - share(&before))
                    };
                    Cell::Count(
                        count(&before)
                            + ((count(&after) - count(&before)) as f64 * part).round() as usize,
                    )
                })
            };
            vec![
                order.name().into(),
                effort(|point| point.looked_at),
                effort(|point| point.keys),
                points[0].right.total.into(),
            ]
        };

        let curves = runs.iter().flat_map(|(order, points)| {
            points.iter().map(|point| {
                vec![
                    order.name().into(),
                    point.looked_at.into(),
                    point.keys.into(),
                    point.right.into(),
                ]
            })
        });
        [
            Table::new(
                "curves",
                "Accuracy of the whole corpus",
                &["order", "looked at", "keys", "right %"],
                curves,
            ),
            Table::new(
                "effort",
                &format!("Effort to reach {}%", self.target * 100.0),
                &["order", "looked at", "keys", "decisions"],
                runs.iter().map(reached),
            ),
        ]
    }
}
