//! Training, induction, evaluation, the review order and agreement.

pub mod agreement;
pub mod census;
pub mod checks;
pub mod evaluation;
mod folds;
mod hmm;
pub mod induction;
mod lessons;
mod luo_tables;
mod model_file;
pub mod model_tables;
mod new_words;
mod paper_tables;
pub mod questions;
pub mod queue;
mod starter;
mod starter_cache;
mod starter_senses;
mod statistics;
mod table;
#[cfg(test)]
mod table_tests;
#[cfg(test)]
mod tests;
mod training;
pub mod trial;
pub mod usage;
pub mod word_row;

pub use model_file::{MODEL_FORMAT, decode_models, encode_models};
pub use statistics::{Finding, Paired, Proportion};
pub use table::{Cell, Table};
pub use training::{Training, encode_for_training, starter_engine, to_encode};
