//! Sorting a word's uses into groups that are used alike.
//!
//! What all the uses share is taken off, since that is the word and not its sense. The rest is
//! grouped by k-means on directions. The centres are found on an even sample, so that the work
//! hardly grows with the number of uses.

use rustc_hash::FxHashMap;

use super::Place;
use super::surroundings::Surroundings;
use crate::matrix::{add_scaled, dot, product, rows_of};
use crate::tagging::verdict::{arg_max, highest};

const MOST_FOR_CENTRES: usize = 600;
const MOST_FOR_CHOOSING: usize = 200;
const STARTS: u64 = 6;
const MOST_ROUNDS: usize = 20;
/// With no encoder, a use is described by this many of the commonest features.
const MOST_FEATURES: usize = 400;

/// When no number is given: the most groups, and the fewest uses that there are for each.
const MOST_GROUPS: usize = 6;
const USES_FOR_A_GROUP: usize = 3;
/// Two groups nearly always separate best, and hide a third sense. So the most are taken that do this nearly as well.
const NEARLY_AS_WELL: f32 = 0.9;

/// One use, in the form that it is grouped by.
pub enum Described {
    Vector(Vec<f32>),
    Surroundings(Surroundings),
}

impl Described {
    pub fn of(place: Place<'_>) -> Self {
        match place.vector() {
            Some((_, vector)) => Self::Vector(vector),
            None => Self::Surroundings(place.surroundings()),
        }
    }
}

/// A row for each use, of length 1 or 0.
struct Points {
    numbers: Vec<f32>,
    width: usize,
}

/// The column of each feature that is worth one. A feature of a single use tells no group.
fn columns(uses: &[Described]) -> FxHashMap<u32, usize> {
    let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
    for described in uses {
        let Described::Surroundings(surroundings) = described else { continue };
        for (feature, _) in surroundings.features() {
            *counts.entry(*feature).or_default() += 1;
        }
    }

    let mut shared: Vec<(u32, usize)> = counts.into_iter().filter(|entry| entry.1 > 1).collect();
    shared.sort_unstable_by_key(|&(feature, count)| (std::cmp::Reverse(count), feature));
    shared.into_iter().take(MOST_FEATURES).enumerate().map(|(at, entry)| (entry.0, at)).collect()
}

fn normalise(row: &mut [f32]) {
    /// What is left of identical uses is only rounding.
    const NOTHING: f32 = 1e-3;

    let length = dot(row, row).sqrt();
    let scale = if length < NOTHING { 0.0 } else { length.recip() };
    for value in row {
        *value *= scale;
    }
}

impl Points {
    fn new(uses: &[Described]) -> Self {
        let columns = columns(uses);
        let width = |described: &Described| match described {
            Described::Vector(vector) => vector.len(),
            Described::Surroundings(_) => 0,
        };
        let vector_width = uses.iter().map(width).max().unwrap_or(0);
        let width = (vector_width + columns.len()).max(1);

        let mut numbers = vec![0.0; uses.len() * width];
        let mut mean = vec![0.0; width];
        for (row, described) in numbers.chunks_mut(width).zip(uses) {
            match described {
                Described::Vector(vector) => row[..vector.len()].copy_from_slice(vector),
                Described::Surroundings(surroundings) => {
                    for (feature, value) in surroundings.features() {
                        if let Some(column) = columns.get(feature) {
                            row[vector_width + column] = *value;
                        }
                    }
                }
            }
            add_scaled(&mut mean, row, (uses.len() as f32).recip());
        }

        for row in numbers.chunks_mut(width) {
            add_scaled(row, &mean, -1.0);
            normalise(row);
        }
        Self { numbers, width }
    }

    fn len(&self) -> usize {
        self.numbers.len() / self.width
    }

    fn row(&self, index: usize) -> &[f32] {
        &self.numbers[index * self.width..][..self.width]
    }

    fn sample(&self, most: usize) -> Self {
        let count = self.len().min(most);
        let rows = (0..count).flat_map(|nth| self.row(nth * self.len() / count));
        Self { numbers: rows.copied().collect(), width: self.width }
    }

    /// For each point: its nearest centre, and the cosine with that.
    fn nearest(&self, centres: &[f32]) -> Vec<(usize, f32)> {
        let cosines =
            product(rows_of(&self.numbers, self.width), rows_of(centres, self.width).transposed());
        cosines.chunks(centres.len() / self.width).map(|row| (arg_max(row), highest(row))).collect()
    }

    /// k-means++: each further centre is a point, drawn by its distance from those so far.
    fn first_centres(&self, count: usize, seed: u64) -> Vec<f32> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut centres = self.row(random.usize(..self.len())).to_vec();
        for _ in 1..count {
            let distances: Vec<f32> =
                self.nearest(&centres).iter().map(|near| (1.0 - near.1).max(0.0)).collect();
            let mut left = random.f32() * distances.iter().sum::<f32>();
            let is_reached = |distance: &f32| {
                left -= distance;
                left <= 0.0
            };
            centres.extend(self.row(distances.iter().position(is_reached).unwrap_or(0)));
        }
        centres
    }

    /// Moves the centres until they rest. Returns how close the points then are to them.
    fn settle(&self, centres: &mut [f32]) -> f32 {
        let mut closeness = f32::NEG_INFINITY;
        for _ in 0..MOST_ROUNDS {
            let nearest = self.nearest(centres);
            let before = std::mem::replace(&mut closeness, nearest.iter().map(|n| n.1).sum());
            if closeness <= before {
                break;
            }

            centres.fill(0.0);
            for (index, (centre, _)) in nearest.into_iter().enumerate() {
                add_scaled(&mut centres[centre * self.width..][..self.width], self.row(index), 1.0);
            }
            centres.chunks_mut(self.width).for_each(normalise);
        }
        closeness
    }

    fn centres(&self, count: usize) -> Vec<f32> {
        let attempt = |seed| {
            let mut centres = self.first_centres(count, seed);
            (self.settle(&mut centres), centres)
        };
        (0..STARTS).map(attempt).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
    }

    /// The mean silhouette: how much nearer a point is to its own group than to the next one.
    fn separation(&self, count: usize, cosines: &[f32]) -> f32 {
        let nearest = self.nearest(&self.centres(count));
        let silhouette = |(index, cosines): (usize, &[f32])| {
            let mut sums = vec![(0.0, 0.0); count];
            for (other, cosine) in cosines.iter().enumerate().filter(|(other, _)| *other != index) {
                let (distance, size) = &mut sums[nearest[other].0];
                *distance += 1.0 - cosine;
                *size += 1.0;
            }

            // An empty group gives no number, which `min` passes over.
            let mut means: Vec<f32> = sums.iter().map(|(distance, size)| distance / size).collect();
            let own = means.swap_remove(nearest[index].0);
            let next = means.into_iter().fold(f32::NAN, f32::min);
            Some((next - own) / next.max(own)).filter(|value| value.is_finite()).unwrap_or(0.0)
        };
        cosines.chunks(self.len()).enumerate().map(silhouette).sum::<f32>() / self.len() as f32
    }

    fn best_count(&self) -> usize {
        let points = rows_of(&self.numbers, self.width);
        let cosines = product(points, points.transposed());

        let counts = 2..=MOST_GROUPS.min(self.len() / USES_FOR_A_GROUP);
        let separations: Vec<f32> = counts.map(|count| self.separation(count, &cosines)).collect();
        let enough = NEARLY_AS_WELL * highest(&separations);
        let last = separations.iter().rposition(|&own| own > 0.0 && own >= enough);
        last.map_or(1, |place| place + 2)
    }
}

/// At most `most` groups, or as many as suit the uses. The largest comes first, and in each the
/// most typical use does.
pub fn group(uses: &[Described], most: Option<usize>) -> Vec<Vec<usize>> {
    if uses.is_empty() {
        return Vec::new();
    }
    let points = Points::new(uses);
    let sample = points.sample(MOST_FOR_CENTRES);
    let count = most.unwrap_or_else(|| points.sample(MOST_FOR_CHOOSING).best_count());
    let count = count.clamp(1, sample.len());

    let nearest = points.nearest(&sample.centres(count));
    let mut order: Vec<usize> = (0..uses.len()).collect();
    order.sort_by(|&a, &b| nearest[b].1.total_cmp(&nearest[a].1));

    let mut groups = vec![Vec::new(); count];
    for index in order {
        groups[nearest[index].0].push(index);
    }
    groups.retain(|group| !group.is_empty());
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    /// So many points round each of some far corners, the first of them on the corner itself.
    fn blobs(sizes: &[usize]) -> Vec<Described> {
        let mut random = fastrand::Rng::with_seed(5);
        let mut points = Vec::new();
        for (corner, &size) in sizes.iter().enumerate() {
            for nth in 0..size {
                let spread = if nth == 0 { 0.0 } else { 1.0 };
                let mut vector: Vec<f32> =
                    (0..30).map(|_| 50.0 + spread * (random.f32() - 0.5)).collect();
                vector[corner] += 9.0;
                points.push(Described::Vector(vector));
            }
        }
        points
    }

    fn sizes(groups: &[Vec<usize>]) -> Vec<usize> {
        groups.iter().map(Vec::len).collect()
    }

    #[test]
    fn the_number_of_groups_is_found_and_each_starts_with_its_most_typical_use() {
        let groups = group(&blobs(&[300, 900, 500]), None);
        assert_eq!(sizes(&groups), [900, 500, 300]);
        assert_eq!(groups.iter().map(|group| group[0]).collect::<Vec<_>>(), [300, 1200, 0]);
    }

    #[test]
    fn there_are_never_more_groups_than_asked_for_or_than_different_uses() {
        assert_eq!(group(&blobs(&[5, 5, 5]), Some(2)).len(), 2);
        assert_eq!(sizes(&group(&blobs(&[1, 1]), Some(6))), [1, 1]);
        assert!(group(&[], Some(6)).is_empty());

        let copies: Vec<Described> = (0..20).map(|_| Described::Vector(vec![0.3, 7.0])).collect();
        assert_eq!(sizes(&group(&copies, Some(6))), [20]);
        assert_eq!(sizes(&group(&copies, None)), [20]);
    }
}
