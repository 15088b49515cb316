//! Lua's section 5.4: whole paths chosen with no PICK, over all the classes, or over classes and parts of speech at
//! once.

use super::decoders::{self, Lattice};
use crate::corpus::TagId;
use crate::tagging::settings::Decoder;
use crate::tagging::{Counts, Tally, Word};

/// A part of speech and a class.
pub type State = (Option<TagId>, TagId);

/// One sentence, with every state open to each of its words.
pub struct Pool {
    states: Vec<Vec<State>>,
    /// log P(P|W) + log P(S|P) + log P(S|W), for each state of each word.
    own: Vec<Vec<f32>>,
    /// log P(P|P) and log P(S|S), by the earlier tag and then the later.
    pos_pairs: Vec<Vec<f32>>,
    class_pairs: Vec<Vec<f32>>,
}

impl Pool {
    /// With `pos`, only the classes are open. `sizes` are those of the two tag sets.
    pub fn new(
        counts: &Counts,
        unseen_count: f32,
        sizes: [usize; 2],
        words: &[Word],
        pos: Option<&[Option<TagId>]>,
    ) -> Self {
        let log = |tally: Option<&Tally>, tag: TagId| {
            let seen =
                tally.map(|tally| tally.count(tag) / tally.total()).filter(|&share| share > 0.0);
            seen.unwrap_or(unseen_count / counts.total).max(f32::MIN_POSITIVE).ln()
        };

        let pairs = |table: &rustc_hash::FxHashMap<TagId, Tally>, size: usize| {
            let row = |before: usize| {
                (0..size).map(|tag| log(table.get(&TagId::at(before)), TagId::at(tag))).collect()
            };
            (0..size).map(row).collect()
        };

        // A pair that was never seen could hardly win, and all pairs together are thousands.
        let mut seen: Vec<State> = counts
            .class_by_pos
            .iter()
            .flat_map(|(&pos, tally)| tally.iter().map(move |(class, _)| (pos, class)))
            .collect();
        seen.sort_unstable();
        let open = |index: usize| {
            pos.map_or_else(
                || seen.clone(),
                |pos| (0..sizes[1]).map(|class| (pos[index], TagId::at(class))).collect(),
            )
        };
        let states: Vec<Vec<State>> = (0..words.len()).map(open).collect();

        let own = |(word, states): (&Word, &Vec<State>)| {
            let known = counts.by_word.get(&word.key);
            let score = |&(pos, class): &State| {
                let of_pos = pos.map_or(0.0, |pos| log(known.map(|known| &known.pos), pos));
                of_pos
                    + log(counts.class_by_pos.get(&pos), class)
                    + log(known.map(|known| &known.classes), class)
            };
            states.iter().map(score).collect()
        };

        let own = words.iter().zip(&states).map(own).collect();
        Self {
            states,
            own,
            pos_pairs: pairs(&counts.pos_after_pos, sizes[0]),
            class_pairs: pairs(&counts.class_after_class, sizes[1]),
        }
    }

    /// TAG cannot choose among so many, so anything but the genetic decoder is Viterbi.
    pub fn decode(&self, decoder: Decoder, seed: u64) -> Vec<State> {
        let path = if decoder == Decoder::Genetic {
            decoders::genetic(self, seed)
        } else {
            decoders::viterbi(self)
        };
        path.into_iter().zip(&self.states).map(|(choice, states)| states[choice]).collect()
    }
}

impl Lattice for Pool {
    const GENERATIONS: usize = 400;

    fn words(&self) -> usize {
        self.states.len()
    }

    fn choices(&self, index: usize) -> usize {
        self.states[index].len()
    }

    fn gain(&self, index: usize, before: usize, choice: usize) -> f32 {
        let pair = |table: &[Vec<f32>], earlier: TagId, later: TagId| {
            table.get(earlier.index()).and_then(|row| row.get(later.index())).copied()
        };
        let (pos, class) = self.states[index][choice];
        let transition = index.checked_sub(1).map_or(0.0, |earlier| {
            let (pos_before, class_before) = self.states[earlier][before];
            let of_pos = pos_before
                .zip(pos)
                .and_then(|(earlier, later)| pair(&self.pos_pairs, earlier, later));
            of_pos.unwrap_or(0.0) + pair(&self.class_pairs, class_before, class).unwrap_or(0.0)
        });
        self.own[index][choice] + transition
    }

    /// In proportion to the word's own probabilities. An even draw among hundreds would seldom be of use.
    fn draw(&self, index: usize, random: &mut fastrand::Rng) -> usize {
        let shares = || self.own[index].iter().map(|score| score.exp());
        let mut left = random.f32() * shares().sum::<f32>();
        let is_reached = |share: f32| {
            left -= share;
            left <= 0.0
        };
        shares().position(is_reached).unwrap_or(0)
    }
}
