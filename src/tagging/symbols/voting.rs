//! Hwang's second layer: the feature database, and each token's vote.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::tokens::{Context, REACH, Token};
use crate::corpus::TagId;
use crate::tagging::Tally;
use crate::tagging::settings::{Location, Scoring, SymbolModelKind, Unit, Variant};
use crate::text::hash::mix;

/// The location under which all of one side is counted together.
const CHUNK: i8 = i8::MAX;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Database {
    /// C(s, w) by unit, token and location. Location 0 counts a token anywhere.
    counts: FxHashMap<u64, Tally>,
    symbols: Tally,
    /// By unit: the tokens counted under each sense, and how many distinct ones there are.
    tokens: [(Tally, u32); 2],
}

fn key(unit: Unit, token: u64, location: i8) -> u64 {
    mix(token, (location as u8 as u64) << 1 | unit as u64)
}

fn pair(before: &Token, token: &Token) -> u64 {
    mix(before.key.rotate_left(1), token.key)
}

impl Database {
    pub fn is_empty(&self) -> bool {
        self.symbols.top().is_none()
    }

    pub fn add(&mut self, context: &Context, sense: TagId) {
        self.symbols.add(sense, 1.0);
        for unit in [Unit::Character, Unit::Word] {
            let (tokens, (by_sense, distinct)) =
                (context.tokens(unit), &mut self.tokens[unit as usize]);
            by_sense.add(sense, tokens.len() as f32);
            for token in tokens {
                *distinct += u32::from(!self.counts.contains_key(&key(unit, token.key, 0)));
                for location in [token.location, token.location.signum() * CHUNK, 0] {
                    self.counts.entry(key(unit, token.key, location)).or_default().add(sense, 1.0);
                }
            }
            for neighbours in tokens.windows(2) {
                self.counts
                    .entry(key(unit, pair(&neighbours[0], &neighbours[1]), 0))
                    .or_default()
                    .add(sense, 1.0);
            }
        }
    }

    /// By chunk, the locations are -1 for before the symbol and 1 for after it.
    pub fn rows(&self, token: u64, unit: Unit, location: Location) -> Vec<(i8, &Tally)> {
        let (reach, scale) =
            if location == Location::Chunk { (1, CHUNK) } else { (REACH as i8, 1) };
        let row =
            |location: i8| Some((location, self.counts.get(&key(unit, token, location * scale))?));
        (-reach..=reach).filter(|&location| location != 0).filter_map(row).collect()
    }

    /// Each sense's share of the symbols counted.
    pub fn priors(&self, senses: usize) -> Vec<f32> {
        (0..senses)
            .map(|sense| self.symbols.count(TagId::at(sense)) / self.symbols.total().max(1.0))
            .collect()
    }

    /// What the token at `index` gives each sense, before any weight for its location.
    pub fn vote(
        &self,
        tokens: &[Token],
        index: usize,
        variant: &Variant,
        possible: &[bool],
    ) -> Vec<f32> {
        if variant.model != SymbolModelKind::Voting {
            return self.log_likelihoods(tokens, index, variant, possible.len());
        }
        let token = &tokens[index];
        let location = if variant.location == Location::Chunk {
            token.location.signum() * CHUNK
        } else {
            token.location
        };
        let mut scores = vec![0.0; possible.len()];
        match self.counts.get(&key(variant.unit, token.key, location)) {
            Some(tally) => {
                for (sense, count) in tally.iter() {
                    if let Some(s) = scores.get_mut(sense.index()) {
                        *s = count;
                    }
                }
            }
            None => scores.fill(variant.unknown_count),
        }

        if variant.scoring == Scoring::WinnerTakeAll {
            let best = scores.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
            for (score, &possible) in scores.iter_mut().zip(possible) {
                *score = f32::from(possible && *score == best);
            }
        }

        let total = scores.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        for score in scores.iter_mut() {
            *score /= total;
        }
        scores
    }

    /// log P(token | sense), or log P(token | token before, sense), raised so that the least is zero.
    fn log_likelihoods(
        &self,
        tokens: &[Token],
        index: usize,
        variant: &Variant,
        senses: usize,
    ) -> Vec<f32> {
        let (by_sense, distinct) = &self.tokens[variant.unit as usize];
        let count = |token: u64, sense| {
            self.counts.get(&key(variant.unit, token, 0)).map_or(0.0, |tally| tally.count(sense))
        };
        let added = variant.unknown_count.max(1e-3);
        let likelihood = |sense: TagId| {
            let (seen, among) =
                match index.checked_sub(1).filter(|_| variant.model == SymbolModelKind::Bigram) {
                    Some(before) => (
                        count(pair(&tokens[before], &tokens[index]), sense),
                        count(tokens[before].key, sense),
                    ),
                    None => (count(tokens[index].key, sense), by_sense.count(sense)),
                };
            ((seen + added) / (among + added * (*distinct + 1) as f32)).ln()
        };
        raised((0..senses).map(|sense| likelihood(TagId::at(sense))).collect())
    }
}

/// The same differences with no score below zero, so that they can be drawn as bars.
pub fn raised(mut scores: Vec<f32>) -> Vec<f32> {
    let least = scores.iter().copied().fold(f32::INFINITY, f32::min);
    for score in scores.iter_mut() {
        *score -= least;
    }
    scores
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tagging::Settings;
    use crate::text::Folded;

    fn context(text: &str) -> Context {
        Context::new(&Folded::new(text), text.chars().position(|c| c == '/').unwrap(), None)
    }

    /// 甲 stands just before the symbol twice with sense 0 and once with sense 1, and two before it once with sense 1.
    fn vote(text: &str, change: impl Fn(&mut Variant)) -> Vec<f32> {
        let mut database = Database::default();
        for (text, sense) in [("甲/", 0), ("甲/", 0), ("甲/", 1), ("甲乙/", 1)] {
            database.add(&context(text), TagId(sense));
        }
        let mut variant = Settings::default().symbols;
        change(&mut variant);
        database.vote(context(text).tokens(Unit::Character), 0, &variant, &[true, true])
    }

    #[test]
    fn preference_is_the_relative_frequency_at_the_location() {
        assert_eq!(vote("甲/", |_| ()), [2.0 / 3.0, 1.0 / 3.0]);
        assert_eq!(vote("甲/", |variant| variant.location = Location::Chunk), [0.5, 0.5]);
    }

    #[test]
    fn the_winner_takes_all_and_ties_share() {
        assert_eq!(vote("甲/", |variant| variant.scoring = Scoring::WinnerTakeAll), [1.0, 0.0]);
        assert_eq!(
            vote("甲/", |v| (v.scoring, v.location) = (Scoring::WinnerTakeAll, Location::Chunk)),
            [0.5, 0.5]
        );
    }

    #[test]
    fn an_unknown_token_votes_evenly_or_not_at_all() {
        assert_eq!(vote("丙/", |_| ()), [0.5, 0.5]);
        assert_eq!(vote("丙/", |variant| variant.unknown_count = 0.0), [0.0, 0.0]);
    }

    #[test]
    fn the_unigram_model_adds_a_half_to_each_count() {
        // 2.5 / (2 + 1.5) against 2.5 / (3 + 1.5).
        let scores = vote("甲/", |variant| variant.model = SymbolModelKind::Unigram);
        assert!((scores[0] - (4.5f32 / 3.5).ln()).abs() < 1e-6 && scores[1] == 0.0, "{scores:?}");
    }

    #[test]
    fn the_bigram_model_goes_by_the_token_before() {
        let mut database = Database::default();
        for (text, sense) in [("甲乙/", 0), ("甲乙/", 0), ("甲丙/", 1)] {
            database.add(&context(text), TagId(sense));
        }

        // With three tokens and room for a fourth, P(乙|甲) is 2.5 / (2 + 2) against 0.5 / (1 + 2).
        let variant = Variant { model: SymbolModelKind::Bigram, ..Settings::default().symbols };
        let scores =
            database.vote(context("甲乙/").tokens(Unit::Character), 1, &variant, &[true, true]);
        assert!((scores[0] - 3.75f32.ln()).abs() < 1e-6 && scores[1] == 0.0, "{scores:?}");
    }

    #[test]
    fn a_foreign_word_is_one_token() {
        let locations: Vec<i8> =
            context("用 VAX/VMS 12").tokens(Unit::Character).iter().map(|t| t.location).collect();
        assert_eq!(locations, [-2, -1, 1, 2, 3]);
    }
}
