//! Lua's tables: counts, and the probabilities estimated from them.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::column::PICKED;
use crate::corpus::{Layer, TagId};
use crate::tagging::{Example, Resources, Tally};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct WordCounts {
    /// Folded.
    pub form: SmolStr,
    pub classes: Tally,
    pub pos: Tally,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Counts {
    pub by_word: FxHashMap<u64, WordCounts>,
    /// `None` collects the words that have no POS.
    pub class_by_pos: FxHashMap<Option<TagId>, Tally>,
    pub class_after_class: FxHashMap<TagId, Tally>,
    pub pos_after_pos: FxHashMap<TagId, Tally>,
    pub total: f32,
}

impl Counts {
    pub fn add_reviewed(&mut self, example: &Example<'_>, index: usize) {
        if let Some((class, count)) = example.own_count(index, Layer::SEM) {
            let before = index
                .checked_sub(1)
                .and_then(|before| example.sentence.tokens[before].truth(Layer::SEM));
            self.add(example, index, class, before, count);
        }
    }

    /// Counts the word at `index` as `class`, after a word of class `before`.
    pub fn add(
        &mut self,
        example: &Example<'_>,
        index: usize,
        class: TagId,
        before: Option<TagId>,
        count: f32,
    ) {
        let (word, tokens) = (example.words[index], &example.sentence.tokens);
        let pos = tokens[index].tag(Layer::POS);
        let new = || WordCounts {
            form: example.text.chars[word.span()].iter().copied().collect(),
            ..WordCounts::default()
        };
        let counts = self.by_word.entry(word.key).or_insert_with(new);
        counts.classes.add(class, count);
        self.class_by_pos.entry(pos).or_default().add(class, count);
        if let Some(before) = before {
            self.class_after_class.entry(before).or_default().add(class, count);
        }

        if let Some(pos) = pos {
            counts.pos.add(pos, count);
            if let Some(before) =
                index.checked_sub(1).and_then(|before| tokens[before].tag(Layer::POS))
            {
                self.pos_after_pos.entry(before).or_default().add(pos, count);
            }
        }
        self.total += count;
    }

    pub fn plus(&self, other: &Self) -> Self {
        fn merge<K: Copy + Eq + std::hash::Hash>(
            into: &mut FxHashMap<K, Tally>,
            from: &FxHashMap<K, Tally>,
        ) {
            for (key, tally) in from.iter() {
                into.entry(*key).or_default().add_all(tally);
            }
        }

        let mut sum = self.clone();
        for (key, word) in &other.by_word {
            let counts = sum
                .by_word
                .entry(*key)
                .or_insert_with(|| WordCounts { form: word.form.clone(), ..WordCounts::default() });
            counts.classes.add_all(&word.classes);
            counts.pos.add_all(&word.pos);
        }
        merge(&mut sum.class_by_pos, &other.class_by_pos);
        merge(&mut sum.class_after_class, &other.class_after_class);
        merge(&mut sum.pos_after_pos, &other.pos_after_pos);
        sum.total += other.total;
        sum
    }

    pub fn classes_of(&self, word: u64) -> Option<&Tally> {
        self.by_word.get(&word).map(|counts| &counts.classes)
    }
}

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
    pub fn new(parts: &[&Counts], resources: &Resources) -> Self {
        let classes = resources.schema.classes().size();
        let unseen = resources.settings.semantic.unseen_count
            / parts.iter().map(|part| part.total).sum::<f32>().max(1.0);
        let (mut by_pos, mut overall) =
            (vec![Tally::default(); resources.schema.pos().size()], Tally::default());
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
