//! Zhupi tags Mandarin text with words, parts of speech, semantic classes and the senses of `/ : -`.
//!
//! Most of it is reached through the `zhupi` program. The library offers tagging and reading aloud, with the
//! starter models or those of a project:
//!
//! ```
//! let tagger = zhupi::Tagger::starter()?;
//! let tagged = tagger.tag("水箱裡還剩3/8的水。");
//! assert_eq!(tagged.symbols[0].sense.as_deref(), Some("fraction"));
//! assert_eq!(tagger.speak("水箱裡還剩3/8的水。"), "水箱裡還剩八分之三的水。");
//! # Ok::<(), zhupi::Error>(())
//! ```

// Much of the workbench has no caller but the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod cli;
mod corpus;
mod encoder;
mod files;
mod formats;
mod learning;
mod lexicon;
mod matrix;
mod progress;
mod project;
mod speech;
mod tagger;
mod tagging;
#[cfg(test)]
mod testing;
mod text;
#[cfg(feature = "gui")]
mod ui;
mod workbench;

pub use cli::run;
pub use tagger::{Error, Symbol, Tagged, Tagger, Word};
pub use tagging::Method;
