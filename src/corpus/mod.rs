//! Sentences, tokens, symbols and tag sets: plain data.

mod adoption;
mod answer;
mod catalog;
pub mod cql;
mod decision;
mod editing;
mod growth;
mod layer;
mod lineage;
mod mending;
mod schema;
mod scope;
mod sentence;
mod span;
mod stored;
mod symbol_kind;
mod tag_set;
mod token;

pub use answer::{Answer, AnswerBook, Answers, Asked};
pub use catalog::{Catalog, Document, Key};
pub use decision::{Decision, Stamp, Status, Target};
pub use growth::GROWN_MODEL;
pub use layer::{Layer, LayerInfo, LayerSet, Shape};
pub use schema::{DEFAULT_SPAN_LAYER, Schema};
pub use scope::{NONE_CODE, Scope};
pub use sentence::{Ranking, Rankings, Sentence, SetId};
pub use span::Span;
pub use symbol_kind::{Pattern, Rule, SymbolKind};
pub use tag_set::{Tag, TagId, TagSet};
pub use token::{Extra, Symbol, Token};
