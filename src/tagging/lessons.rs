//! What induction has taught one layer, in the form in which any model is given it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::context::Induced;
use super::{Counts, Tally};
use crate::corpus::{Layer, Sentence, TagId};

pub type LessonsByLayer = BTreeMap<Layer, Arc<Lessons>>;

/// For each word: how much likelier its company makes each class, in log odds.
pub type Company = FxHashMap<u64, Vec<(TagId, f32)>>;

/// What induction took from the unreviewed corpora. It outlives refits, and never counts as truth.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Lessons {
    /// Lua's tables, estimated from the machine's tags.
    pub counts: Counts,
    /// The classes that repairing added to the dictionary.
    pub repairs: FxHashMap<u64, Vec<TagId>>,
    /// For the learned method: the parts of speech before, of and after each word, over the whole corpus.
    pub profiles: FxHashMap<u64, [Tally; 3]>,
    /// For the learned method: sentences whose confident suggestions are marked as accepted.
    pub examples: Vec<Sentence>,
    /// For the learned method: what each word's company says of its class.
    pub company: Company,
    /// For the learned method: how the words of each class are used in raw text.
    pub induced: Arc<Induced>,
}

impl Lessons {
    pub fn is_empty(&self) -> bool {
        self.counts.total == 0.0
            && self.repairs.is_empty()
            && self.profiles.is_empty()
            && self.examples.is_empty()
            && self.company.is_empty()
            && self.induced.is_empty()
    }

    /// Whether the learner must be fitted again before these count.
    pub fn need_a_fit(&self) -> bool {
        !(self.profiles.is_empty() && self.examples.is_empty())
    }
}
