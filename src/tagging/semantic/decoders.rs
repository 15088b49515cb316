//! The two taggers that Lua compares TAG with. Both seek the path of highest Σ log P(S|W) + log P(S|S before).

use smallvec::SmallVec;

use super::column::Column;
use super::counts::Estimates;
use crate::tagging::verdict::arg_max;

const POPULATION: usize = 24;
const GENERATIONS: usize = 40;

/// What choosing `choice` at `index` adds to the path, after `before` at the word before.
fn gain(columns: &[Column], estimates: &Estimates, index: usize, before: usize, choice: usize) -> f32 {
    let (class, given_word) = (columns[index].classes[choice], columns[index].given_word[choice]);
    let transition =
        index.checked_sub(1).map_or(1.0, |earlier| estimates.after(columns[earlier].classes[before], class));
    (given_word * transition).max(f32::MIN_POSITIVE).ln()
}

pub fn viterbi(columns: &[Column], estimates: &Estimates) -> Vec<usize> {
    type Few<T> = SmallVec<[T; 8]>;
    let mut best: Few<f32> = smallvec::smallvec![0.0];
    let mut back: Vec<Few<usize>> = Vec::with_capacity(columns.len());
    for (index, column) in columns.iter().enumerate() {
        let arrive = |choice: usize| {
            let reach = |(before, score): (usize, &f32)| score + gain(columns, estimates, index, before, choice);
            let scores: Few<f32> = best.iter().enumerate().map(reach).collect();
            (scores[arg_max(&scores)], arg_max(&scores))
        };
        let (scores, sources) = (0..column.count()).map(arrive).unzip();
        best = scores;
        back.push(sources);
    }
    let (mut path, mut choice) = (vec![0; columns.len()], arg_max(&best));
    for index in (0..columns.len()).rev() {
        path[index] = choice;
        choice = back[index][choice];
    }
    path
}

/// Tournament selection, one-point crossover and one mutation a child. The best path always survives.
pub fn genetic(columns: &[Column], estimates: &Estimates, seed: u64) -> Vec<usize> {
    if columns.is_empty() {
        return Vec::new();
    }
    let mut random = fastrand::Rng::with_seed(seed);
    let fitness = |path: &Vec<usize>| -> f32 {
        (0..path.len()).map(|index| gain(columns, estimates, index, path[index.saturating_sub(1)], path[index])).sum()
    };
    let mut population = vec![vec![0; columns.len()]];
    population.resize_with(POPULATION, || columns.iter().map(|column| random.usize(..column.count())).collect());
    for _ in 0..GENERATIONS {
        let scores: Vec<f32> = population.iter().map(fitness).collect();
        let mut next = vec![population[arg_max(&scores)].clone()];
        while next.len() < POPULATION {
            let [mother, father] = [(); 2].map(|()| {
                let (a, b) = (random.usize(..POPULATION), random.usize(..POPULATION));
                &population[if scores[a] >= scores[b] { a } else { b }]
            });
            let (cut, mutated) = (random.usize(..=columns.len()), random.usize(..columns.len()));
            let mut child = [&mother[..cut], &father[cut..]].concat();
            child[mutated] = random.usize(..columns[mutated].count());
            next.push(child);
        }
        population = next;
    }
    let scores: Vec<f32> = population.iter().map(fitness).collect();
    population.swap_remove(arg_max(&scores))
}
