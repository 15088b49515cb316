//! The list of sentences on screen, kept as summaries so that its size does not matter.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::corpus::{Catalog, Key, LayerSet, Sentence};
use crate::learning::Proportion;
use crate::project::{Project, Summary};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Filter {
    #[default]
    All,
    Unreviewed,
    #[strum(serialize = "least sure")]
    LeastSure,
    Changed,
    Flagged,
}

impl Filter {
    pub fn name(self) -> &'static str {
        self.into()
    }

    fn admits(self, summary: &Summary, layers: LayerSet) -> bool {
        match self {
            Self::All => true,
            Self::Unreviewed | Self::LeastSure => !summary.is_done(layers),
            Self::Changed => summary.has_corrections,
            Self::Flagged => summary.is_flagged,
        }
    }
}

#[derive(Default)]
pub struct Outline {
    /// `None` for all corpora.
    pub corpus: Option<String>,
    pub filter: Filter,
    /// The first key of the one file that is shown.
    pub file: Option<Key>,
    /// The layers that are shown, and so must be reviewed for a sentence to be done.
    pub layers: LayerSet,
    /// A sentence stays listed when an edit would filter it out, so that nothing jumps.
    pub rows: Vec<Key>,
    /// Of every sentence in the project, by key.
    summaries: Vec<Summary>,
    /// The sentences of each corpus that are fully reviewed.
    done: BTreeMap<String, Proportion>,
}

impl Outline {
    pub fn load(project: &Project) -> Result<Self> {
        let mut outline = Self::default();
        outline.reload(project)?;
        Ok(outline)
    }

    pub fn reload(&mut self, project: &Project) -> Result<()> {
        let catalog = &project.catalog;
        self.layers = project.schema.shown_layers().into_iter().collect();
        self.summaries = project.store.summaries(&catalog.ranges(None))?;
        self.done = catalog
            .corpora
            .iter()
            .map(|name| {
                (
                    name.clone(),
                    self.of_corpus(catalog, Some(name))
                        .map(|summary| summary.is_done(self.layers))
                        .collect(),
                )
            })
            .collect();
        self.corpus.take_if(|name| !catalog.has_corpus(name));
        self.list(catalog);
        Ok(())
    }

    pub fn list(&mut self, catalog: &Catalog) {
        let file = self
            .file
            .and_then(|key| catalog.document_of(key))
            .map(|document| document.keys.clone());
        self.file = file.as_ref().map(|keys| keys.start);

        let mut listed: Vec<&Summary> = self
            .of_corpus(catalog, self.corpus.as_deref())
            .filter(|summary| {
                self.filter.admits(summary, self.layers)
                    && file.as_ref().is_none_or(|keys| keys.contains(&summary.key))
            })
            .collect();
        if self.filter == Filter::LeastSure {
            listed.sort_by(|a, b| b.doubt.total_cmp(&a.doubt));
        }
        self.rows = listed.into_iter().map(|summary| summary.key).collect();
    }

    pub fn of_corpus(
        &self,
        catalog: &Catalog,
        corpus: Option<&str>,
    ) -> impl Iterator<Item = &Summary> + use<'_> {
        catalog
            .ranges(corpus)
            .into_iter()
            .flat_map(|keys| &self.summaries[self.place(keys.start)..self.place(keys.end)])
    }

    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    /// How many sentences come before this key in the whole project.
    pub fn place(&self, key: Key) -> usize {
        self.summaries.partition_point(|summary| summary.key < key)
    }

    pub fn summary(&self, key: Key) -> Option<&Summary> {
        self.summaries.get(self.place(key)).filter(|summary| summary.key == key)
    }

    pub fn row_of(&self, key: Key) -> Option<usize> {
        if self.filter == Filter::LeastSure {
            self.rows.iter().position(|&row| row == key)
        } else {
            self.rows.binary_search(&key).ok()
        }
    }

    pub fn done(&self, corpus: Option<&str>) -> Proportion {
        let chosen =
            self.done.iter().filter(|(name, _)| corpus.is_none_or(|corpus| corpus == *name));
        chosen.fold(Proportion::default(), |sum, (_, part)| Proportion {
            hits: sum.hits + part.hits,
            total: sum.total + part.total,
        })
    }

    /// Follows one sentence being changed, made or removed.
    pub fn update(&mut self, catalog: &Catalog, key: Key, sentence: Option<&Sentence>) {
        self.set(catalog, key, sentence.map(|sentence| Summary::of(key, sentence)));
    }

    pub fn set(&mut self, catalog: &Catalog, key: Key, new: Option<Summary>) {
        let Some(document) = catalog.document_of(key) else { return };
        let (place, old) = (self.place(key), self.summary(key).copied());
        let done = self.done.entry(document.corpus.clone()).or_default();
        done.total = done.total + usize::from(new.is_some()) - usize::from(old.is_some());
        let is_done = |summary: Option<Summary>| {
            usize::from(summary.is_some_and(|summary| summary.is_done(self.layers)))
        };
        done.hits = done.hits + is_done(new) - is_done(old);
        match (old, new) {
            (Some(_), Some(new)) => self.summaries[place] = new,
            (Some(_), None) => {
                self.summaries.remove(place);
                self.rows.retain(|&row| row != key);
            }
            (None, Some(new)) => {
                let before =
                    place.checked_sub(1).and_then(|before| self.row_of(self.summaries[before].key));
                self.summaries.insert(place, new);
                if let Some(row) = before {
                    self.rows.insert(row + 1, key);
                }
            }
            (None, None) => {}
        }
    }
}
