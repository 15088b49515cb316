//! One feature's weights while they are being learned, stored as densely as its number of tags deserves.

use serde::{Deserialize, Serialize};

/// Keeps a first, tiny gradient from making a full-sized step.
const DAMPING: f32 = 0.1;
/// A tag gets a weight in a sparse row only for a gradient this large, which keeps rows short.
const WORTH_A_CELL: f32 = 0.04;
const MOST_SPARSE_CELLS: usize = 10;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Cell {
    pub tag: u16,
    pub weight: f32,
    /// The sum of squared gradients, which slows a weight as it settles (AdaGrad).
    squares: f32,
}

impl Cell {
    pub fn step(&mut self, gradient: f32, rate: f32) {
        step(&mut self.weight, &mut self.squares, gradient, rate);
    }
}

fn step(weight: &mut f32, squares: &mut f32, gradient: f32, rate: f32) {
    *squares += gradient * gradient;
    *weight += rate * gradient / (*squares + DAMPING).sqrt();
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Row {
    One(Cell),
    Few(Box<[Cell]>),
    /// The weights of all tags, then their sums of squares.
    Dense(Box<[f32]>),
}

impl Row {
    pub fn new(tag: u16) -> Self {
        Self::One(Cell { tag, ..Cell::default() })
    }

    pub fn weights(&self) -> Vec<(u16, f32)> {
        match self {
            Self::One(cell) => vec![(cell.tag, cell.weight)],
            Self::Few(cells) => cells.iter().map(|cell| (cell.tag, cell.weight)).collect(),
            Self::Dense(both) => (0..).zip(both[..both.len() / 2].iter().copied()).collect(),
        }
    }

    /// The sum of squared gradients, which grows with how often the feature has mattered.
    pub fn stiffness(&self) -> f32 {
        match self {
            Self::One(cell) => cell.squares,
            Self::Few(cells) => cells.iter().map(|cell| cell.squares).sum(),
            Self::Dense(both) => both[both.len() / 2..].iter().sum(),
        }
    }

    #[inline]
    pub fn add_to(&self, scores: &mut [f32], value: f32) {
        let mut add = |cell: &Cell| {
            if let Some(s) = scores.get_mut(usize::from(cell.tag)) {
                *s += cell.weight * value;
            }
        };

        match self {
            Self::One(cell) => add(cell),
            Self::Few(cells) => {
                for cell in cells {
                    add(cell);
                }
            }
            Self::Dense(both) => {
                for (s, weight) in scores.iter_mut().zip(&both[..both.len() / 2]) {
                    *s += weight * value;
                }
            }
        }
    }

    pub fn step(&mut self, tag: u16, gradient: f32, rate: f32, tags: usize) {
        let cells = match self {
            Self::One(cell) => std::slice::from_mut(cell),
            Self::Few(cells) => cells,
            Self::Dense(both) => {
                let (weights, squares) = both.split_at_mut(both.len() / 2);
                if let (Some(weight), Some(squares)) =
                    (weights.get_mut(usize::from(tag)), squares.get_mut(usize::from(tag)))
                {
                    return step(weight, squares, gradient, rate);
                }
                // The tag set has grown since the row was made.
                let widened = |half: &[f32]| {
                    half.iter()
                        .copied()
                        .chain(std::iter::repeat(0.0))
                        .take(tags)
                        .collect::<Vec<_>>()
                };
                *self = Self::Dense([widened(weights), widened(squares)].concat().into());
                return self.step(tag, gradient, rate, tags);
            }
        };

        if let Some(cell) = cells.iter_mut().find(|cell| cell.tag == tag) {
            return cell.step(gradient, rate);
        }
        if gradient.abs() < WORTH_A_CELL {
            return;
        }

        let cells: Vec<Cell> =
            cells.iter().copied().chain([Cell { tag, ..Cell::default() }]).collect();
        *self = if cells.len() <= MOST_SPARSE_CELLS.max(tags / 12) {
            Self::Few(cells.into())
        } else {
            let mut both = vec![0.0; tags * 2];
            for cell in cells {
                (both[usize::from(cell.tag)], both[tags + usize::from(cell.tag)]) =
                    (cell.weight, cell.squares);
            }
            Self::Dense(both.into())
        };
        self.step(tag, gradient, rate, tags);
    }
}
