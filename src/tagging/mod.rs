//! The taggers of all four layers, the ballot that explains them, and the pipeline over them.

mod ballot;
mod engine;
mod evidence;
mod example;
mod explain;
mod learner;
mod packed;
mod perfect_hash;
pub mod pos;
mod resources;
pub mod semantic;
mod sequence;
pub mod settings;
pub mod symbols;
mod tally;
#[cfg(test)]
mod tests;
mod verdict;
mod weights;
mod word;
pub mod words;

pub use ballot::{Ballot, Candidate, Voter};
pub use engine::{Engine, Keep, Models, Request};
pub use example::{Example, Origin};
pub use resources::Resources;
pub use settings::{Method, Settings};
pub use tally::Tally;
pub use verdict::{Detail, Verdict};
pub use word::Word;
