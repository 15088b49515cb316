//! The models and methods of every layer, the ballot that explains them, and the pipeline over them.
//!
//! This file is the one place that says which model and which methods serve a layer.

mod ballot;
mod bounds;
pub mod context;
mod counts;
mod engine;
mod evidence;
mod example;
mod grown;
mod learner;
mod lessons;
mod model;
mod names;
mod packed;
mod perfect_hash;
pub mod pos;
mod probe;
mod regression;
mod request;
mod resources;
mod rows;
pub mod semantic;
mod sequence;
pub mod settings;
mod spans;
mod sum;
pub mod symbols;
mod tally;
#[cfg(test)]
mod tests;
mod verdict;
mod weights;
mod word;
mod word_tags;
pub mod words;

pub use ballot::{Ballot, Candidate, Voter};
pub use counts::Counts;
pub use engine::Engine;
pub use example::{Example, Origin, Seen};
pub use grown::{Grown, Thesauri};
pub use lessons::{Company, Lessons, LessonsByLayer};
pub use model::{Fitting, Kind, Model, Models, On, Proposal, Suggester};
pub use names::{Name, NameKind};
pub use request::{Keep, Request};
pub use resources::{Calibrations, Resources};
use serde::{Deserialize, Serialize};
pub use settings::Settings;
pub use tally::Tally;
pub use verdict::{Detail, Verdict};
pub use word::Word;

use crate::corpus::{GROWN_MODEL, Layer, Schema, Shape};

/// Which of a layer's methods to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// The linear learner, which takes the paper's evidence among its own.
    #[default]
    Learned,
    /// The published method.
    Paper,
}

impl Method {
    pub(crate) const ALL: [Self; 2] = [Self::Learned, Self::Paper];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Learned => "learned",
            Self::Paper => "paper",
        }
    }
}

/// A layer that lacks the method asked for uses its first.
static KINDS: [Kind; 7] = {
    use Method::{Learned, Paper};
    [
        Kind::of::<words::WordModel>(
            "words",
            &[(Learned, &words::Learned), (Paper, &words::ChenAndLiu)],
        ),
        Kind::of::<pos::PosModel>("pos", &[(Learned, &pos::Learned), (Paper, &pos::MostFrequent)]),
        Kind::of::<semantic::SemanticModel>(
            "classes",
            &[(Learned, &semantic::Learned), (Paper, &semantic::PickAndTag)],
        ),
        Kind::of::<semantic::SemanticModel>(GROWN_MODEL, &[(Learned, &semantic::Learned)]),
        Kind::of::<symbols::SenseModels>(
            "senses",
            &[(Learned, &symbols::Learned), (Paper, &symbols::Hwang)],
        ),
        Kind::of::<word_tags::TagModel>("tag", &[(Learned, &word_tags::Learned)]),
        Kind::of::<spans::SpanModel>("span", &[(Learned, &spans::Learned)]),
    ]
};

fn kind_named(name: &str) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| kind.name == name)
}

/// The kind that the layer names, or else the shared learner for its shape.
pub fn kind_of(schema: &Schema, layer: Layer) -> &'static Kind {
    let shared = if layer.shape == Shape::Span { "span" } else { "tag" };
    kind_named(&schema.layer(layer).model)
        .or_else(|| kind_named(shared))
        .expect("the shared learner is listed")
}
