//! Which words a user's layer of word tags is about.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::cql::Cql;
use super::{Layer, Schema, Shape};

/// The tag by which a person says that a word has none on the layer. It is learned like any other.
pub const NONE_CODE: &str = "none";

/// The machine suggests tags only inside it. A person may tag any word.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Scope {
    /// The words that the layer has been used on, until whole sentences show that it is for all.
    #[default]
    Used,
    All,
    Words(Vec<String>),
    /// Every word of each match of a query in CQL.
    Query(String),
}

impl Scope {
    /// From words with spaces or commas between them.
    pub fn of_words(list: &str) -> Self {
        let words = list.split(|c: char| c.is_whitespace() || ",，、".contains(c));
        Self::Words(words.filter(|word| !word.is_empty()).map(str::to_owned).collect())
    }

    fn check(&self, layer: Layer, schema: &Schema) -> Result<()> {
        match self {
            Self::Used | Self::All => {}
            Self::Words(words) => ensure!(!words.is_empty(), "name at least one word"),
            Self::Query(query) => {
                ensure!(!query.trim().is_empty(), "the query is empty");
                ensure!(
                    Cql::parse(query, schema)?.layers().all(|tested| layer.rests_on(tested)),
                    "the query may test only the words and the layers before this one"
                );
            }
        }
        Ok(())
    }
}

impl std::fmt::Display for Scope {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Used => out.write_str("the words it is used on"),
            Self::All => out.write_str("all words"),
            Self::Words(words) => out.write_str(&words.join(" ")),
            Self::Query(query) => out.write_str(query),
        }
    }
}

impl Schema {
    pub fn has_scope(&self, layer: Layer) -> bool {
        layer.shape == Shape::Tag && !self.layer(layer).built_in
    }

    pub fn set_scope(&mut self, layer: Layer, scope: Scope) -> Result<()> {
        ensure!(self.has_scope(layer), "only a layer of word tags that you added has a scope");
        self.layer_mut(layer).scope = scope;
        Ok(())
    }

    /// A query names layers, so renaming or removing one can spoil another's scope.
    pub fn check_scopes(&self) -> Result<()> {
        self.layers().into_iter().try_for_each(|layer| {
            let info = self.layer(layer);
            info.scope.check(layer, self).with_context(|| format!("the scope of {}", info.name))
        })
    }
}
