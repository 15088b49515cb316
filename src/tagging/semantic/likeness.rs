//! Finding the listed words that are most like a word, by the senses and characters that they share.

use rustc_hash::FxHashMap;

use super::Dictionary;
use crate::lexicon::gloss::{Gloss, without_brackets};
use crate::text::{fold, hash};

// What each thing in common counts for, before its rarity is allowed for.
const SAME_SENSE: f32 = 3.0;
const SAME_LAST_CHARACTER: f32 = 1.3;
const SAME_CHARACTER: f32 = 1.0;
const MOST_SENSES: usize = 6;

// The kinds of trait that a character gives.
const HOLDS: u64 = 1;
const ENDS_IN: u64 = 2;

/// The listed words that have each trait.
#[derive(Default)]
pub struct Likeness(FxHashMap<u64, Vec<u64>>);

fn traits(folded: &str) -> Vec<(u64, f32)> {
    let gloss = Gloss::of(folded);
    let senses =
        gloss.senses().take(MOST_SENSES).map(without_brackets).filter(|sense| !sense.is_empty());
    let mut traits: Vec<(u64, f32)> =
        senses.map(|sense| (hash::of_str(&sense), SAME_SENSE)).collect();
    traits.extend(folded.chars().map(|c| (hash::of_pair(HOLDS, c.into()), SAME_CHARACTER)));
    traits.extend(
        folded.chars().last().map(|c| (hash::of_pair(ENDS_IN, c.into()), SAME_LAST_CHARACTER)),
    );

    traits.sort_by_key(|found| found.0);
    traits.dedup_by_key(|found| found.0);
    traits
}

impl Likeness {
    pub fn new(dictionary: &Dictionary) -> Self {
        let mut index = Self::default();
        for (key, listings) in
            dictionary.all().into_iter().filter(|(_, listings)| !listings.classes.is_empty())
        {
            for (found, _) in traits(&fold(&listings.written)) {
                index.0.entry(found).or_default().push(key);
            }
        }
        index
    }

    /// The keys of the words, the most alike first.
    pub fn nearest(&self, word: &str, count: usize) -> Vec<u64> {
        let (folded, mut scores) = (fold(word), FxHashMap::<u64, f32>::default());
        for (found, worth) in traits(&folded) {
            let Some(others) = self.0.get(&found) else { continue };
            for &other in others {
                *scores.entry(other).or_default() += worth / (others.len() as f32 + 1.0).ln_1p();
            }
        }
        scores.remove(&hash::of_str(&folded));

        let mut ranked: Vec<(u64, f32)> = scores.into_iter().collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        ranked.into_iter().take(count).map(|(key, _)| key).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_with_no_character_or_sense_in_common_share_no_trait() {
        let others = traits("国家");
        assert!(traits("地图").iter().all(|own| others.iter().all(|other| other.0 != own.0)));
    }
}
