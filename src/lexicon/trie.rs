//! A map from words to values that finds every word starting at a place.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A set of word lengths from 1 to 31.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lengths(u32);

impl Lengths {
    pub const MAX: usize = 31;

    /// Longer words are left out.
    pub fn insert(&mut self, length: usize) {
        if (1..=Self::MAX).contains(&length) {
            self.0 |= 1 << length;
        }
    }

    pub fn contains(self, length: usize) -> bool {
        length <= Self::MAX && self.0 >> length & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// 0 when empty.
    pub fn longest(self) -> usize {
        self.0.checked_ilog2().unwrap_or(0) as usize
    }

    pub fn up_to(self, length: usize) -> Self {
        if length >= Self::MAX { self } else { Self(self.0 & ((2 << length) - 1)) }
    }
}

impl std::ops::BitOrAssign for Lengths {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl IntoIterator for Lengths {
    type Item = usize;
    type IntoIter = Ascending;

    fn into_iter(self) -> Ascending {
        Ascending(self.0)
    }
}

pub struct Ascending(u32);

impl Iterator for Ascending {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let length = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        length
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Edge {
    node: u32,
    /// A 32-bit filter of the characters that go on from here, which saves most failing look-ups.
    onward: u32,
    /// One more than the place of the value; 0 where no word ends.
    value: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Trie<T> {
    edges: FxHashMap<u64, Edge>,
    values: Vec<T>,
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Self { edges: FxHashMap::default(), values: Vec::new() }
    }
}

fn edge_key(node: u32, c: char) -> u64 {
    u64::from(node) << 32 | c as u64
}

fn filter_bit(c: char) -> u32 {
    1 << (c as u32 % 32)
}

impl<T> Trie<T> {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The word's value, made by `new` if the word is new. `None` for the empty word.
    pub fn entry(&mut self, word: &[char], new: impl FnOnce() -> T) -> Option<&mut T> {
        let (mut node, mut key) = (0, None);
        for (at, &c) in word.iter().enumerate() {
            let fresh = self.edges.len() as u32 + 1;
            let edge = self
                .edges
                .entry(*key.insert(edge_key(node, c)))
                .or_insert(Edge { node: fresh, ..Edge::default() });
            edge.onward |= word.get(at + 1).map_or(0, |&next| filter_bit(next));
            node = edge.node;
        }

        let edge = self.edges.get_mut(&key?)?;
        if edge.value == 0 {
            self.values.push(new());
            edge.value = self.values.len() as u32;
        }
        self.values.get_mut(edge.value as usize - 1)
    }

    fn place(&self, word: &[char]) -> Option<usize> {
        if self.values.is_empty() {
            return None;
        }
        let last = word.iter().try_fold(Edge::default(), |edge, &c| {
            self.edges.get(&edge_key(edge.node, c)).copied()
        })?;
        (last.value as usize).checked_sub(1)
    }

    pub fn get(&self, word: &[char]) -> Option<&T> {
        self.values.get(self.place(word)?)
    }

    pub fn get_mut(&mut self, word: &[char]) -> Option<&mut T> {
        self.place(word).and_then(|place| self.values.get_mut(place))
    }

    /// Visits the length and value of each word that `text` starts with, shortest first.
    #[inline]
    pub fn prefixes<'a>(&'a self, text: &[char], mut visit: impl FnMut(usize, &'a T)) {
        let mut edge =
            Edge { onward: if self.values.is_empty() { 0 } else { u32::MAX }, ..Edge::default() };
        for (at, &c) in text.iter().take(Lengths::MAX).enumerate() {
            if edge.onward & filter_bit(c) == 0 {
                return;
            }

            let Some(&next) = self.edges.get(&edge_key(edge.node, c)) else { return };
            edge = next;
            if let Some(value) = self.values.get((edge.value as usize).wrapping_sub(1)) {
                visit(at + 1, value);
            }
        }
    }

    /// For each character, the lengths of the words starting there that `counts` lets through.
    pub fn matches(&self, text: &[char], counts: impl Fn(&T) -> bool) -> Vec<Lengths> {
        let mut found = vec![Lengths::default(); text.len()];
        if !self.values.is_empty() {
            for (at, lengths) in found.iter_mut().enumerate() {
                self.prefixes(&text[at..], |length, value| {
                    lengths.insert(if counts(value) { length } else { 0 })
                });
            }
        }
        found
    }
}
