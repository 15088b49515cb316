//! Choosing among a word's tags by its sentence, on any layer of word tags.
//!
//! The learner mostly knows which tag a word usually has. Where the word can have several, its
//! verdict goes to a [`Contest`], in which three more voters read the sentence:
//!
//! - [`Induced`] has learned from raw text how each tag's words are used;
//! - the starter's examples of the word's senses vote by their nearness;
//! - and so, last and most strongly, do the word's own reviewed [`Uses`].
//!
//! Each goes by the encoder's vector where there is one, and otherwise by the `surroundings`.

mod contest;
pub mod doubt;
pub mod groups;
mod induced;
mod neighbour_weights;
mod surroundings;
#[cfg(test)]
mod tests;
mod uses;

pub use contest::{Contest, Grounds, Senses};
pub use induced::{Induced, RawUse};
pub use surroundings::Place;
pub use uses::{Precedent, Uses, WordUses};
