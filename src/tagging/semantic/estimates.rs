//! The probabilities that are estimated from Lua's tables.

use std::sync::atomic::{AtomicU64, Ordering};

use super::column::PICKED;
use crate::corpus::TagId;
use crate::tagging::{Counts, Grown, Tally};

/// P(S|P) for one POS.
#[derive(Clone, Default)]
pub struct GivenPos {
    probabilities: Vec<f32>,
    /// The only classes that can reach PICK's list without the dictionary.
    pub likeliest: Vec<TagId>,
}

impl GivenPos {
    fn new(tally: &Tally, classes: usize) -> Self {
        let mut probabilities = vec![0.0; classes];
        let known = || tally.iter().filter(|(class, _)| class.index() < classes);
        for (class, count) in known() {
            probabilities[class.index()] = count / tally.total();
        }
        Self { probabilities, likeliest: known().take(PICKED).map(|(class, _)| class).collect() }
    }

    pub fn of(&self, class: TagId) -> f32 {
        self.probabilities.get(class.index()).copied().unwrap_or(0.0)
    }
}

/// The tables as flat arrays of probabilities.
#[derive(Clone)]
pub struct Estimates {
    /// Differs between any two estimates in the process, so that answers remembered for one never serve another.
    pub serial: u64,
    classes: usize,
    /// The probability of an event that was never seen.
    pub unseen: f32,
    given_pos: Vec<Option<GivenPos>>,
    /// P(S), which stands in for a missing or unseen POS.
    overall: GivenPos,
    /// For each pair of neighbours: P(second | first) and P(first | second).
    pairs: Vec<[f32; 2]>,
}

impl Estimates {
    pub fn new(parts: &[&Counts], grown: Grown<'_>) -> Self {
        let classes = grown.classes().size();
        let unseen = grown.settings.semantic.unseen_count
            / parts.iter().map(|part| part.total).sum::<f32>().max(1.0);
        let (mut by_pos, mut overall) =
            (vec![Tally::default(); grown.schema.pos().size()], Tally::default());
        for (pos, tally) in parts.iter().flat_map(|part| &part.class_by_pos) {
            overall.add_all(tally);
            if let Some(sum) = pos.and_then(|pos| by_pos.get_mut(pos.index())) {
                sum.add_all(tally);
            }
        }

        let (mut pairs, mut totals) = (vec![[0.0; 2]; classes * classes], vec![[0.0; 2]; classes]);
        for (first, tally) in parts.iter().flat_map(|part| &part.class_after_class) {
            for (second, count) in
                tally.iter().filter(|(second, _)| first.index().max(second.index()) < classes)
            {
                pairs[first.index() * classes + second.index()][0] += count;
                totals[first.index()][0] += count;
                totals[second.index()][1] += count;
            }
        }

        for (place, pair) in pairs.iter_mut().enumerate() {
            let count = pair[0];
            *pair = if count > 0.0 {
                [count / totals[place / classes][0], count / totals[place % classes][1]]
            } else {
                [unseen; 2]
            };
        }

        let given_pos =
            by_pos.iter().map(|tally| tally.top().map(|_| GivenPos::new(tally, classes))).collect();
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self {
            serial: MADE.fetch_add(1, Ordering::Relaxed),
            classes,
            unseen,
            given_pos,
            overall: GivenPos::new(&overall, classes),
            pairs,
        }
    }

    pub fn given_pos(&self, pos: Option<TagId>) -> &GivenPos {
        pos.and_then(|pos| self.given_pos.get(pos.index())?.as_ref()).unwrap_or(&self.overall)
    }

    #[inline]
    fn pair(&self, first: TagId, second: TagId) -> [f32; 2] {
        let place =
            (second.index() < self.classes).then(|| first.index() * self.classes + second.index());
        place.and_then(|place| self.pairs.get(place)).copied().unwrap_or([self.unseen; 2])
    }

    /// P(class | the class of the word before).
    pub fn after(&self, before: TagId, class: TagId) -> f32 {
        self.pair(before, class)[0]
    }

    /// P(class | the class of the word after).
    pub fn before(&self, after: TagId, class: TagId) -> f32 {
        self.pair(class, after)[1]
    }
}
