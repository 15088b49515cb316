//! Sentences, tokens, symbols and tag sets: plain data.

mod catalog;
mod decision;
mod editing;
mod schema;
mod sentence;
mod tag_set;

pub use catalog::{Catalog, Document, Key};
pub use decision::{Decision, Layer, Stamp, Status, Target};
pub use schema::{Pattern, Rule, Schema, SetId, SymbolKind};
pub use sentence::{Extra, Ranking, Rankings, Sentence, Symbol, Token};
pub use tag_set::{Tag, TagId, TagSet};
