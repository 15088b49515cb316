//! The library's public face. It is small on purpose, since every later release must keep it.

use std::ops::Range;
use std::path::Path;

use crate::corpus::{Layer, Sentence, SetId};
use crate::learning::starter_engine;
use crate::progress::Progress;
use crate::project::{Overrides, Project};
use crate::speech::Reading;
use crate::tagging::{Detail, Engine, Keep, Method, Request, Resources};
use crate::text::Script;

/// Why models could not be loaded. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0:#}")]
pub struct Error(anyhow::Error);

/// Fitted models for all four layers. It is cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Tagger {
    engine: Engine,
    method: Method,
}

/// A tagged sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tagged {
    /// In order. White space belongs to none.
    pub words: Vec<Word>,
    /// In order. A symbol may stand inside a word.
    pub symbols: Vec<Symbol>,
}

/// A word and its tags. A tag is `None` where the models have no examples for its layer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Word {
    /// Where it stands in the text, in code points.
    pub span: Range<usize>,
    /// Its part of speech.
    pub pos: Option<String>,
    /// Its semantic class.
    pub class: Option<String>,
}

/// A slash, colon or dash, or a symbol that the project added.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symbol {
    /// Where it stands in the text, in code points.
    pub at: usize,
    /// `None` where the models have no examples for this symbol.
    pub sense: Option<String>,
}

impl Tagger {
    /// The starter models. The first call on a machine fits them, which takes a few seconds, and caches them.
    pub fn starter() -> Result<Self, Error> {
        Self::of(
            Resources::built_in()
                .and_then(|resources| starter_engine(resources, &Progress::default())),
        )
    }

    /// The models stored in a project, or models fitted from its accepted decisions if it has none.
    pub fn open(project: impl AsRef<Path>) -> Result<Self, Error> {
        let load = |project: Project| {
            project.engine(project.resources(&Overrides::default())?, &Progress::default())
        };
        Self::of(Project::open_for_reading(project.as_ref()).and_then(load))
    }

    fn of(engine: anyhow::Result<Engine>) -> Result<Self, Error> {
        engine.map(|engine| Self { engine, method: Method::default() }).map_err(Error)
    }

    /// The same models, used by another method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// If the project's encoder fails, the sentence is tagged without its vote.
    fn encode(&self, sentence: &Sentence) {
        _ = self.engine.resources.encode([sentence], &Progress::default());
    }

    fn request(&self) -> Request {
        Request { method: self.method, keep: Keep::Reviewed, detail: Detail::Winner }
    }

    /// Tags the text as one sentence.
    pub fn tag(&self, text: &str) -> Tagged {
        let mut sentence = Sentence::new(text);
        self.encode(&sentence);
        self.engine.suggest(&mut sentence, self.request());
        let code = |set, tag: Option<_>| {
            tag.map(|tag| self.engine.resources.schema.code(set, tag).to_owned())
        };
        let words = sentence.tokens.iter().map(|token| Word {
            span: token.span(),
            pos: code(SetId::POS, token.tag(Layer::POS)),
            class: code(SetId::CLASSES, token.tag(Layer::SEM)),
        });

        let symbols = sentence.symbols.iter().map(|symbol| Symbol {
            at: symbol.at,
            sense: code(SetId::Senses(symbol.kind), symbol.sense.map(|sense| sense.tag)),
        });
        Tagged { words: words.collect(), symbols: symbols.collect() }
    }

    /// The text as it is read aloud, in its own script. Silence is a space.
    pub fn speak(&self, text: &str) -> String {
        let mut sentence = Sentence::new(text);
        self.encode(&sentence);
        self.engine.suggest_senses(&mut sentence, self.request());
        Reading::of(&sentence, &self.engine.resources.schema, Script::default()).plain()
    }
}
