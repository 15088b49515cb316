//! The two taggers that Lua compares TAG with. Both seek the path of highest log probability.

use smallvec::SmallVec;

use super::column::Column;
use super::estimates::Estimates;
use crate::tagging::verdict::arg_max;

const POPULATION: usize = 24;

/// The choices for each word of a sentence.
pub trait Lattice {
    const GENERATIONS: usize;

    fn words(&self) -> usize;

    fn choices(&self, index: usize) -> usize;

    /// What choosing `choice` at `index` adds to the path, after `before` at the word before.
    fn gain(&self, index: usize, before: usize, choice: usize) -> f32;

    fn draw(&self, index: usize, random: &mut fastrand::Rng) -> usize {
        random.usize(..self.choices(index))
    }
}

/// PICK's candidates, scored by log P(S|W) + log P(S|S before).
pub struct Picked<'a>(pub &'a [Column], pub &'a Estimates);

impl Lattice for Picked<'_> {
    const GENERATIONS: usize = 40;

    fn words(&self) -> usize {
        self.0.len()
    }

    fn choices(&self, index: usize) -> usize {
        self.0[index].count()
    }

    fn gain(&self, index: usize, before: usize, choice: usize) -> f32 {
        let Self(columns, estimates) = self;
        let (class, given_word) =
            (columns[index].classes[choice], columns[index].given_word[choice]);
        let transition = index
            .checked_sub(1)
            .map_or(1.0, |earlier| estimates.after(columns[earlier].classes[before], class));
        (given_word * transition).max(f32::MIN_POSITIVE).ln()
    }
}

pub fn viterbi(lattice: &impl Lattice) -> Vec<usize> {
    type Few<T> = SmallVec<[T; 8]>;
    let mut best: Few<f32> = smallvec::smallvec![0.0];
    let mut back: Vec<Few<usize>> = Vec::with_capacity(lattice.words());
    for index in 0..lattice.words() {
        let arrive = |choice: usize| {
            let reach =
                |(before, score): (usize, &f32)| score + lattice.gain(index, before, choice);
            let scores: Few<f32> = best.iter().enumerate().map(reach).collect();
            (scores[arg_max(&scores)], arg_max(&scores))
        };
        let (scores, sources) = (0..lattice.choices(index)).map(arrive).unzip();
        best = scores;
        back.push(sources);
    }

    let (mut path, mut choice) = (vec![0; lattice.words()], arg_max(&best));
    for index in (0..lattice.words()).rev() {
        path[index] = choice;
        choice = back[index][choice];
    }
    path
}

/// Tournament selection, one-point crossover and one mutation a child. The best path always survives.
pub fn genetic<L: Lattice>(lattice: &L, seed: u64) -> Vec<usize> {
    if lattice.words() == 0 {
        return Vec::new();
    }
    let mut random = fastrand::Rng::with_seed(seed);
    let fitness = |path: &Vec<usize>| -> f32 {
        (0..path.len())
            .map(|index| lattice.gain(index, path[index.saturating_sub(1)], path[index]))
            .sum()
    };

    let mut population = vec![vec![0; lattice.words()]];
    population.resize_with(POPULATION, || {
        (0..lattice.words()).map(|index| lattice.draw(index, &mut random)).collect()
    });
    for _ in 0..L::GENERATIONS {
        let scores: Vec<f32> = population.iter().map(fitness).collect();
        let mut next = vec![population[arg_max(&scores)].clone()];
        while next.len() < POPULATION {
            let [mother, father] = [(); 2].map(|()| {
                let (a, b) = (random.usize(..POPULATION), random.usize(..POPULATION));
                &population[if scores[a] >= scores[b] { a } else { b }]
            });

            let (cut, mutated) =
                (random.usize(..=lattice.words()), random.usize(..lattice.words()));
            let mut child = [&mother[..cut], &father[cut..]].concat();
            child[mutated] = lattice.draw(mutated, &mut random);
            next.push(child);
        }
        population = next;
    }
    let scores: Vec<f32> = population.iter().map(fitness).collect();
    population.swap_remove(arg_max(&scores))
}
