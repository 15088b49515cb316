//! Leading the user from one open decision to the next: by the queue, at random, or in reading order.

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::{Cursor, Workbench};
use crate::corpus::{Decision, Layer, Shape, Target};
use crate::learning::queue::{self, Item};

/// How many items at the head of the queue are scored again by the live model before one is chosen.
const RESCORED: usize = 10;
/// A word's boundaries or POS that are this doubtful are asked about before the tags that rest on them.
const SHAKY: f32 = 0.25;
const MOST_DRAWS: usize = 3000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
pub enum Order {
    #[strum(serialize = "least sure")]
    LeastSure,
    #[strum(serialize = "random")]
    Random,
    #[strum(serialize = "reading order")]
    Reading,
}

impl Order {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Review {
    pub order: Order,
    /// `None` for all layers.
    pub layer: Option<Layer>,
}

#[derive(Default)]
pub struct Reviewing {
    pub active: Option<Review>,
    /// The layer of the last review, which the next one starts with.
    pub layer: Option<Layer>,
    pub(super) queue: Vec<Item>,
    /// How many questions this review has moved on from.
    pub done: usize,
    passed: FxHashSet<Cursor>,
    /// The decision that the review last led to.
    asked: Option<Cursor>,
    last_group: u64,
    pub(super) random: fastrand::Rng,
}

impl Workbench {
    pub(super) fn start_review(&mut self, review: Option<Review>) -> Result<()> {
        self.reviewing.active = review;
        self.checking.active = None;
        self.reviewing.layer = review.map_or(self.reviewing.layer, |review| review.layer);
        self.reviewing.passed.clear();
        self.reviewing.asked = None;
        self.advance_review()?;
        self.reviewing.done = 0;
        Ok(())
    }

    /// How many of the queued suggestions are expected to be wrong.
    pub fn errors_queued(&self) -> usize {
        let wanted = self
            .reviewing
            .queue
            .iter()
            .filter(|item| self.reviewing.layer.is_none_or(|layer| layer == item.target.layer));
        wanted.map(|item| item.doubt).sum::<f32>().round() as usize
    }

    pub(super) fn skip(&mut self) -> Result<()> {
        self.reviewing
            .active
            .get_or_insert(Review { order: Order::LeastSure, layer: self.reviewing.layer });
        self.leave_open()
    }

    /// Moves a review on without an answer.
    pub(super) fn leave_open(&mut self) -> Result<()> {
        self.skip_check()?;
        self.reviewing.passed.extend(self.reviewing.asked.take());
        self.advance_review().map(drop)
    }

    /// Goes to the next item if a review is on, and says whether one was.
    pub(super) fn advance_review(&mut self) -> Result<bool> {
        let Some(Review { order, layer }) = self.reviewing.active.filter(|_| self.cursor.is_some())
        else {
            return Ok(false);
        };
        if self.checking.active.is_some() {
            return self.advance_check().map(|()| true);
        }

        self.reviewing.passed.extend(self.cursor);
        // Mending a neighbour or another layer on the way leaves the question standing.
        if let Some(asked) = self
            .reviewing
            .asked
            .filter(|asked| self.cursor.is_some_and(|here| here.key == asked.key))
            && self.open_decision(asked)?.is_some()
        {
            return self.go(asked).map(|()| true);
        }
        self.reviewing.done += 1;
        let next = match order {
            Order::LeastSure => self.next_of_queue(layer)?,
            Order::Random => self.draw(layer)?,
            Order::Reading => None,
        };

        let is_wanted = |_: &_, target: Target| layer.is_none_or(|layer| layer == target.layer);
        match next {
            Some(cursor) => self.go(cursor)?,
            // The queue holds only what is in doubt, and a draw may miss the last few.
            None if self.seek(true, usize::MAX, is_wanted)? => {}
            None if order != Order::Reading && self.seek(false, usize::MAX, is_wanted)? => {}
            None => {
                self.tell("Nothing is left to review here.");
                self.reviewing.active = None;
            }
        }
        self.reviewing.asked = self.cursor;
        Ok(true)
    }

    /// The decision at a place, if the place still exists and is open.
    fn open_decision(&mut self, cursor: Cursor) -> Result<Option<Option<Decision>>> {
        if self.reviewing.passed.contains(&cursor) || self.outline.summary(cursor.key).is_none() {
            return Ok(None);
        }
        let (sentence, target) = (&self.shown(cursor.key)?.sentence, cursor.target);
        let decision = sentence.decision(target).copied();
        let exists = match target.layer.shape {
            _ if !self.outline.layers.contains(target.layer) => false,
            Shape::Span => decision.is_some(),
            _ => sentence.span(target).is_some_and(|span| span.start == target.at),
        };
        Ok((exists && !decision.is_some_and(|decision| decision.is_reviewed())).then_some(decision))
    }

    fn next_of_queue(&mut self, layer: Option<Layer>) -> Result<Option<Cursor>> {
        let ranges = self.project.catalog.ranges(self.outline.corpus.as_deref());
        let is_wanted = |item: &Item| {
            layer.is_none_or(|layer| layer == item.target.layer)
                && ranges.iter().any(|keys| keys.contains(&item.key))
        };
        let mut head: Vec<(usize, f32)> = Vec::new();
        let mut place = 0;
        while head.len() < RESCORED
            && let Some(&item) = self.reviewing.queue.get(place)
        {
            if !is_wanted(&item) {
                place += 1;
                continue;
            }

            let cursor = Cursor { key: item.key, target: item.target };
            // What a correction has settled since the queue was made drops out of it.
            match self
                .open_decision(cursor)?
                .map(|decision| queue::doubt(decision.as_ref()))
                .filter(|&doubt| doubt * 3.0 > item.doubt)
            {
                Some(doubt) => {
                    head.push((
                        place,
                        doubt
                            * item.weight
                            * if item.group == self.reviewing.last_group { 0.5 } else { 1.0 },
                    ));
                    place += 1;
                }
                None => _ = self.reviewing.queue.remove(place),
            }
        }

        let Some((place, _)) = head.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };
        let item = self.reviewing.queue[place];
        for earlier in self
            .layers()
            .into_iter()
            .filter(|&earlier| layer.is_none() && item.target.layer.rests_on(earlier))
        {
            let cursor = Cursor { key: item.key, target: Target::new(item.target.at, earlier) };
            if self
                .open_decision(cursor)?
                .flatten()
                .is_some_and(|decision| queue::doubt(Some(&decision)) > SHAKY)
            {
                return Ok(Some(cursor));
            }
        }
        self.reviewing.queue.remove(place);
        self.reviewing.last_group = item.group;
        Ok(Some(Cursor { key: item.key, target: item.target }))
    }

    /// An open decision, each as likely as any other: a character is drawn, and kept if a decision starts there.
    fn draw(&mut self, layer: Option<Layer>) -> Result<Option<Cursor>> {
        let open = self
            .outline
            .of_corpus(&self.project.catalog, self.outline.corpus.as_deref())
            .filter(|summary| summary.is_open(self.outline.layers));
        let layers = self.layers();
        let (mut total, mut ends) = (0, Vec::new());
        for summary in open {
            total += summary.length as usize;
            ends.push((total, summary.key));
        }

        for _ in 0..if total == 0 { 0 } else { MOST_DRAWS } {
            let drawn = self.reviewing.random.usize(..total);
            let row = ends.partition_point(|entry| entry.0 <= drawn);
            let at = drawn - row.checked_sub(1).map_or(0, |before| ends[before].0);
            let (key, layer) =
                (ends[row].1, layer.unwrap_or(layers[self.reviewing.random.usize(..layers.len())]));
            let shown = self.shown(key)?;
            let targets = self.engine.targets_in_scope(&shown.sentence, layer);
            let starting_here = targets.into_iter().find(|target| target.at == at);
            let Some(cursor) = starting_here.map(|target| Cursor { key, target }) else { continue };
            if self.open_decision(cursor)?.is_some() {
                return Ok(Some(cursor));
            }
        }
        Ok(None)
    }
}
