//! A distribution over classes for any word, learned from the words whose classes are known.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::dictionary::{Listing, Listings};
use super::signs;
use crate::corpus::{Layer, Ranking, TagId};
use crate::lexicon::Part;
use crate::progress::{Cancelled, Progress};
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::learner::{Learner, Tuning};
use crate::tagging::{Detail, Grown, Lessons};
use crate::text::{fold, hash};

const TUNING: Tuning = Tuning { rate: 0.35, hint_rate: 0.05, dropout: 0.2, binary: false };
const LISTED_PASSES: usize = 4;
const OWN_PASSES: usize = 5;
const FOLDS: usize = 4;
/// The starter thesaurus gives a word's likeliest class first, and the others count this much beside it.
const FURTHER_CLASS: f32 = 0.5;
/// A ranked lexicon's later classes are many and seldom right, and would only slow the fit.
const LEAST_WEIGHT: f32 = 0.3;
/// A word's company is a second opinion, at equal weight with its form and gloss.
const COMPANY_PRIOR: f32 = 1.0;

/// A folded word, with the weight of each of its classes.
pub struct Known {
    pub word: Vec<char>,
    pub classes: Vec<(TagId, f32)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Guesser {
    pub learner: Learner,
}

impl Known {
    pub fn evenly(word: &str, classes: &[TagId]) -> Self {
        let share = (classes.len() as f32).recip();
        Self {
            word: fold(word).chars().collect(),
            classes: classes.iter().map(|&class| (class, share)).collect(),
        }
    }

    fn listed(listings: &Listings) -> Self {
        let weight = |listing: &Listing| match listing.starter_rank {
            _ if listings.is_ranked() => listings.rank_weight(listing.class, Part::Unknown),
            2.. if !listings.is_loaded() => FURTHER_CLASS,
            _ => 1.0,
        };
        let mut classes: Vec<_> =
            listings.classes.iter().map(|one| (one.class, weight(one))).collect();
        classes.retain(|class| class.1 >= LEAST_WEIGHT);

        let total: f32 = classes.iter().map(|class| class.1).sum();
        let classes = classes.into_iter().map(|(class, weight)| (class, weight / total));
        Self { word: fold(&listings.written).chars().collect(), classes: classes.collect() }
    }
}

fn observed(grown: Grown<'_>, words: &[Known]) -> Vec<Evidence> {
    let observe = |known: &Known| {
        let mut evidence = Evidence::default();
        signs::observe(grown, &known.word, &mut evidence);
        evidence
    };
    words.par_iter().map(observe).collect()
}

impl Guesser {
    /// Fits on the thesauri, then on the user's `own` words.
    ///
    /// Also returns a guess for each of those that was made without it, as it will be for a new word.
    pub fn fit(
        grown: Grown<'_>,
        lessons: &Lessons,
        own: &[Known],
        progress: &Progress,
    ) -> Result<(Self, FxHashMap<u64, Ranking>), Cancelled> {
        let listed = Self::of_thesauri(grown, progress)?;
        let evidence = observed(grown, own);
        let fit_without = |fold: usize| {
            let (mut guesser, kept): (_, Vec<usize>) =
                (listed.clone(), (0..own.len()).filter(|index| index % FOLDS != fold).collect());
            guesser.learner.refine(kept.len(), OWN_PASSES, progress, |place, lesson| {
                for &(class, weight) in &own[kept[place]].classes {
                    lesson(&evidence[kept[place]], class, weight);
                }
            })?;
            Ok(guesser)
        };
        let mut fitted: Vec<Self> =
            (0..=FOLDS).into_par_iter().map(fit_without).collect::<Result<_, _>>()?;

        let guess = |(index, (known, evidence)): (usize, (&Known, Evidence))| {
            let key = hash::of_chars(&known.word);
            (key, fitted[index % FOLDS].rank(lessons, key, evidence))
        };
        let held_out = own.iter().zip(evidence).enumerate().map(guess).collect();
        Ok((fitted.swap_remove(FOLDS), held_out))
    }

    /// Thesauri seldom change between refits, so each layer's last fit on them is remembered.
    fn of_thesauri(grown: Grown<'_>, progress: &Progress) -> Result<Self, Cancelled> {
        static LAST: Mutex<BTreeMap<Layer, (u64, Guesser)>> = Mutex::new(BTreeMap::new());
        let (dictionary, tags) = (&grown.dictionary, grown.classes().size());
        // A finer tag is never guessed at, and there are too many to learn in passing.
        if grown.refines().is_some() {
            return Ok(Self { learner: Learner::new(tags, TUNING) });
        }

        // Beside CILIN itself, the starter's guesses at its filing would only blur it.
        let teaches = |listings: &Listings| {
            let is_beyond = |listing: &Listing| dictionary.is_beyond_cilin(listing.class);
            listings.is_loaded()
                || !dictionary.has_cilin()
                || listings.classes.iter().any(is_beyond)
        };
        let listed = dictionary
            .all()
            .into_iter()
            .filter(|(_, listings)| teaches(listings) && !listings.written.is_empty());
        let words: Vec<Known> = listed.map(|(_, listings)| Known::listed(listings)).collect();

        let mut fingerprint = hash::of_pair(tags as u64, grown.lexicon.size() as u64);
        for Known { word, classes } in &words {
            fingerprint =
                classes.iter().fold(hash::mix(fingerprint, hash::of_chars(word)), |sum, class| {
                    hash::mix(sum, class.0.0.into())
                });
        }

        let last = LAST.lock().ok().and_then(|last| last.get(&grown.layer).cloned());
        if let Some((_, guesser)) = last.filter(|last| last.0 == fingerprint) {
            return Ok(guesser);
        }

        let (mut learner, evidence) = (Learner::new(tags, TUNING), observed(grown, &words));
        learner.fit(words.len(), LISTED_PASSES, progress, |index, lesson| {
            for &(class, weight) in &words[index].classes {
                lesson(&evidence[index], class, weight);
            }
        })?;

        let guesser = Self { learner: learner.packed() };
        if let (Ok(mut last), false) = (LAST.lock(), words.is_empty()) {
            last.insert(grown.layer, (fingerprint, guesser.clone()));
        }
        Ok(guesser)
    }

    fn rank(&self, lessons: &Lessons, word: u64, mut evidence: Evidence) -> Ranking {
        add_company(lessons, word, &mut evidence);
        self.learner.decide(&evidence, None, Detail::Ranking, &mut Vec::new()).ranking
    }

    pub fn guess(&self, grown: Grown<'_>, lessons: &Lessons, word: &[char]) -> Ranking {
        let mut evidence = Evidence::default();
        signs::observe(grown, word, &mut evidence);
        self.rank(lessons, hash::of_chars(word), evidence)
    }

    /// One step, so that an answer tells at once on the words that are like it.
    pub fn teach(&mut self, grown: Grown<'_>, word: &[char], classes: &[TagId]) {
        let mut evidence = Evidence::default();
        signs::observe(grown, word, &mut evidence);
        self.learner.grow(grown.classes().size());
        for &class in classes {
            self.learner.teach(&evidence, class, false);
        }
    }
}

pub fn add_company(lessons: &Lessons, word: u64, evidence: &mut Evidence) {
    for &vote in lessons.company.get(&word).into_iter().flatten() {
        evidence.hint(Source::Company, "company", [], vote, COMPANY_PRIOR);
    }
}
