//! How often each word, POS and tag has had each tag of a layer. These are Lua's tables.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Example, Tally};
use crate::corpus::{Layer, TagId};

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
    pub fn add_reviewed(&mut self, example: &Example<'_>, index: usize, layer: Layer) {
        if let Some((class, count)) = example.own_count(index, layer) {
            let before = index
                .checked_sub(1)
                .and_then(|before| example.sentence.tokens[before].truth(layer));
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
