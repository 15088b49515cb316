//! Counts of tags.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::corpus::TagId;

/// What rounding may leave of a count that has been taken back.
const NOTHING: f32 = 1e-3;

/// How often each tag was seen, the most frequent first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally(SmallVec<[(TagId, f32); 2]>);

impl Tally {
    pub fn add(&mut self, tag: TagId, count: f32) {
        let mut at = self.0.iter().position(|entry| entry.0 == tag).unwrap_or_else(|| {
            self.0.push((tag, 0.0));
            self.0.len() - 1
        });
        self.0[at].1 += count;
        while at > 0 && self.0[at].1 > self.0[at - 1].1 {
            self.0.swap(at, at - 1);
            at -= 1;
        }
    }

    /// Takes back what was added.
    pub fn take(&mut self, tag: TagId, count: f32) {
        self.add(tag, -count);
        self.0.retain(|entry| entry.1 > NOTHING);
        self.0.sort_by(|a, b| b.1.total_cmp(&a.1));
    }

    pub fn add_all(&mut self, other: &Self) {
        for (tag, count) in other.iter() {
            self.add(tag, count);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (TagId, f32)> + Clone + '_ {
        self.0.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn count(&self, tag: TagId) -> f32 {
        self.iter().find(|entry| entry.0 == tag).map_or(0.0, |entry| entry.1)
    }

    pub fn total(&self) -> f32 {
        self.iter().map(|entry| entry.1).sum()
    }

    pub fn top(&self) -> Option<TagId> {
        self.0.first().map(|entry| entry.0)
    }

    /// The three likeliest tags, as if the observation `own` had not been made.
    /// A learner must see in training what it will see on new text, where a word cannot vouch for itself.
    pub fn shares(&self, own: Option<(TagId, f32)>) -> Shares {
        let mut shares = Shares::default();
        for (tag, count) in self.iter() {
            let count = count - own.filter(|own| own.0 == tag).map_or(0.0, |own| own.1);
            if count > NOTHING {
                shares.total += count;
                let at = shares
                    .best
                    .iter()
                    .position(|entry| entry.1 < count)
                    .unwrap_or(shares.best.len());
                if at < 3 {
                    shares.best.truncate(2);
                    shares.best.insert(at, (tag, count));
                }
            }
        }

        for entry in shares.best.iter_mut() {
            entry.1 /= shares.total;
        }
        shares
    }
}

#[derive(Clone, Debug, Default)]
pub struct Shares {
    pub best: SmallVec<[(TagId, f32); 3]>,
    pub total: f32,
}

impl Shares {
    /// Whether the word has been seen `enough` times, and always with one tag.
    /// Its context is then not looked at, until a correction gives it a second tag.
    pub fn is_settled(&self, enough: f32) -> bool {
        self.total >= enough && self.best[0].1 >= 1.0
    }

    /// The tag at this rank as part of a feature; 0 for none.
    pub fn key(&self, rank: usize) -> u64 {
        tag_key(self.best.get(rank).map(|entry| entry.0))
    }

    /// How much evidence there is, from 0 (none) to 5.
    pub fn support(&self) -> u64 {
        u64::from(((self.total + 0.99) as u32).checked_ilog2().map_or(0, |log| log + 1).min(5))
    }
}

pub fn tag_key(tag: Option<TagId>) -> u64 {
    tag.map_or(0, |tag| u64::from(tag.0) + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_leave_out_the_observation_itself() {
        let mut tally = Tally::default();
        for (tag, count) in [(1, 1.0), (2, 3.0), (3, 1.0)] {
            tally.add(TagId(tag), count);
        }
        assert_eq!(tally.top(), Some(TagId(2)));
        assert_eq!(
            tally.shares(Some((TagId(1), 1.0))).best.as_slice(),
            [(TagId(2), 0.75), (TagId(3), 0.25)]
        );
    }
}
