//! Gives each key of a fixed set a place of its own, found with no search and no branch.

use serde::{Deserialize, Serialize};

use crate::text::hash::mix;

const KEYS_IN_A_GROUP: usize = 3;

/// Keys fall into small groups, and each group has a pilot that steers all its keys to free places.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PerfectHash {
    pilots: Vec<u16>,
    places: usize,
}

/// The top half of a hash, scaled to lie below `limit`.
#[inline(always)]
fn below(hash: u64, limit: usize) -> usize {
    (((hash >> 32) * limit as u64) >> 32) as usize
}

#[inline(always)]
fn steer(key: u64, pilot: u16, places: usize) -> usize {
    below(mix(key, pilot.into()), places)
}

impl PerfectHash {
    /// The keys must be hashes, and all different.
    pub fn new(mut keys: Vec<u64>) -> Self {
        // With a tenth of the places left free, even the last group finds a pilot within a few tries.
        let (groups, places) = (keys.len() / KEYS_IN_A_GROUP + 1, keys.len() + keys.len() / 9 + 16);
        keys.sort_unstable();
        let mut largest_first: Vec<&[u64]> =
            keys.chunk_by(|&a, &b| below(a, groups) == below(b, groups)).collect();
        largest_first.sort_by_key(|group| std::cmp::Reverse(group.len()));
        let (mut pilots, mut is_taken, mut wanted) =
            (vec![0; groups], vec![false; places], Vec::new());
        for group in largest_first {
            let fits = |&pilot: &u16| {
                wanted.clear();
                group.iter().map(|&key| steer(key, pilot, places)).all(|place| {
                    let is_free = !is_taken[place] && !wanted.contains(&place);
                    wanted.push(place);
                    is_free
                })
            };
            pilots[below(group[0], groups)] = (0..=u16::MAX).find(fits).unwrap_or_default();
            for &place in wanted.iter() {
                is_taken[place] = true;
            }
        }
        Self { pilots, places }
    }

    pub fn places(&self) -> usize {
        self.places
    }

    /// A key from outside the set gets some place too.
    #[inline(always)]
    pub fn place(&self, key: u64) -> usize {
        steer(
            key,
            self.pilots.get(below(key, self.pilots.len())).copied().unwrap_or(0),
            self.places,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_keys_share_a_place() {
        for count in (0..60).chain([1000, 50_000]) {
            let keys: Vec<u64> = (0..count).map(|number| mix(mix(count, 0), number)).collect();
            let hash = PerfectHash::new(keys.clone());
            let places: std::collections::HashSet<usize> =
                keys.iter().map(|&key| hash.place(key)).collect();
            assert_eq!(places.len(), keys.len());
            assert!(places.iter().all(|&place| place < hash.places()));
        }
    }
}
