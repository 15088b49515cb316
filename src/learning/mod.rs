//! Training, induction, evaluation, the review order and agreement.

pub mod agreement;
pub mod evaluation;
pub mod induction;
mod lessons;
pub mod paper_tables;
pub mod queue;
mod starter;
mod statistics;
mod table;
#[cfg(test)]
mod tests;
mod training;

pub use starter::engine as starter_engine;
pub use statistics::Proportion;
pub use table::{Cell, Table};
pub use training::{Training, decode_models, encode_models};
