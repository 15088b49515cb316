//! Everything the window does, without egui: the open project, the cursor, actions and background jobs.

mod action;
mod checking;
mod concordance;
mod corpora;
mod cursor;
mod decisions;
mod downloads;
mod edits;
mod encoding;
mod groups;
mod growing;
mod inspection;
mod jobs;
mod keeping;
mod lessons;
mod like_words;
#[cfg(test)]
mod model_test;
mod outline;
mod preferences;
mod refit;
mod review;
mod revising;
pub mod sample;
pub mod simulate;
mod studying;
mod tags;
mod team;
#[cfg(test)]
pub mod tests;
mod words;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

pub use action::{Action, Bulk, Deed, Move};
use anyhow::{Context, Result};
pub use checking::CheckAction;
pub use concordance::{Concordance, SortBy};
pub use corpora::{ExportRequest, ImportRequest};
pub use cursor::Cursor;
pub use groups::{GroupAction, Grouped};
pub use growing::Standing;
pub use inspection::{Inspection, Shown};
pub use jobs::JobKind;
pub use outline::Filter;
pub use preferences::{ClassLabels, Language, Preferences, Theme};
pub use review::{Order, Review};
use rustc_hash::FxHashMap;
pub use words::{WordAction, WordDetail, WordOrder};

use crate::corpus::{Key, Layer};
use crate::learning::agreement::Agreement;
use crate::learning::evaluation::Evaluation;
use crate::learning::induction::Round;
use crate::learning::{Proportion, Training};
use crate::progress::Progress;
use crate::project::study::{Finding, TagCounts};
use crate::project::{Overrides, Project};
use crate::tagging::semantic::Likeness;
use crate::tagging::{Engine, Method, Request};

const MOST_CACHED_SENTENCES: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
}

pub struct Workbench {
    pub project: Project,
    pub engine: Engine,
    pub outline: outline::Outline,
    pub cursor: Option<Cursor>,
    /// The layer that the cursor takes as it moves along the words.
    pub word_layer: Layer,
    /// While a digit is awaited to say where to split: the layer to go back to.
    pub split_from: Option<Layer>,
    /// The words of the cursor's sentence that have been dragged over.
    pub selection: Option<std::ops::Range<usize>>,
    /// Whether the cursor has only just come to its sentence, so that Tab must not pass the first word.
    is_at_start: bool,
    /// What the last action did.
    pub deed: Option<Deed>,
    /// The findings of the last study, and the last count of tags.
    pub study: Option<Arc<Vec<Finding>>>,
    pub tag_counts: Option<TagCounts>,
    pub reviewing: review::Reviewing,
    pub concordance: Concordance,
    /// The unreviewed cases like the last correction.
    pub alike: Option<Concordance>,
    pub evaluation: Option<Arc<Evaluation>>,
    rounds: std::collections::BTreeMap<Layer, Vec<Round>>,
    /// The layer that Words, Induction and the checks are about.
    pub grown: Layer,
    pub checking: checking::Checking,
    pub words: words::Wordbook,
    /// The word whose uses are shown in groups.
    pub grouped: Option<Grouped>,
    likeness: Option<Likeness>,
    encoding: encoding::Encoding,
    pub cilin: downloads::CilinSource,
    /// Set when a thesaurus with a tag set of its own has been loaded, until the user has been asked about it.
    pub asks_about_classes: bool,
    pub agreement: Option<Agreement>,
    pub jobs: jobs::Jobs,
    /// Waiting to be shown.
    pub notices: Vec<Notice>,
    /// Why the last write failed, until one succeeds.
    pub unsaved: Option<String>,
    /// Sentences as they are on screen, with the live model's suggestions.
    shown: FxHashMap<Key, Rc<Shown>>,
    /// The sentence that kept its suggestions through a refresh, because the cursor was on it.
    behind: Option<Key>,
    inspection: Option<Rc<Inspection>>,
    learning: refit::Learning,
    taught: lessons::Taught,
    keeping: keeping::Keeping,
    /// Whether each of the latest suggestions to be reviewed was kept.
    outcomes: VecDeque<bool>,
    saved_cursor: Option<Cursor>,
}

impl Workbench {
    /// Ready at once with the stored or the starter models. A refit follows if they are behind.
    pub fn open(project: Project) -> Result<Self> {
        let resources = project.resources(&Overrides::default())?;
        let (engine, is_current) = match project.stored_models()? {
            Some((models, is_current)) => (Engine { resources, models }, is_current),
            None => {
                // The encoder's vote is left to the refit, which is in the background.
                let plain =
                    Arc::new(crate::tagging::Resources::clone(&resources).without_encoder());
                (
                    Engine {
                        models: Training::new(&plain, &[]).fit(&Progress::default())?.models,
                        resources,
                    },
                    false,
                )
            }
        };

        let mut workbench = Self {
            outline: outline::Outline::load(&project)?,
            rounds: project.rounds()?,
            checking: checking::Checking::new(&project)?,
            words: words::Wordbook::default(),
            grouped: None,
            likeness: None,
            encoding: encoding::Encoding::default(),
            learning: refit::Learning::new(if is_current {
                Vec::new()
            } else {
                project.schema.layers()
            }),
            taught: lessons::Taught::new(engine.models.clone()),
            keeping: keeping::Keeping::default(),
            reviewing: review::Reviewing::default(),
            project,
            engine,
            cursor: None,
            word_layer: Layer::default(),
            grown: Layer::default(),
            split_from: None,
            selection: None,
            is_at_start: true,
            deed: None,
            study: None,
            tag_counts: None,
            concordance: Concordance::default(),
            alike: None,
            evaluation: None,
            cilin: downloads::CilinSource::look(),
            asks_about_classes: false,
            agreement: None,
            jobs: jobs::Jobs::default(),
            notices: Vec::new(),
            unsaved: None,
            shown: FxHashMap::default(),
            behind: None,
            inspection: None,
            outcomes: VecDeque::new(),
            saved_cursor: None,
        };

        for warning in std::mem::take(&mut workbench.project.warnings) {
            workbench.tell(warning);
        }
        workbench.restart_encoding();
        workbench.restore_cursor()?;
        workbench.index_like_words()?;
        Ok(workbench)
    }

    /// Stops the jobs, and saves the place and the models.
    pub fn close(&mut self) -> Result<()> {
        self.jobs.stop_all();
        self.save_cursor()?;
        self.save_models()
    }

    pub fn set_annotator(&mut self, name: &str) -> Result<()> {
        self.ensure_not_importing()?;
        self.writing(|project| project.set_annotator(name))
    }

    pub fn method(&self) -> Method {
        self.project.settings.method
    }

    /// The layers that are shown and reviewed.
    pub fn layers(&self) -> Vec<Layer> {
        self.project.schema.shown_layers()
    }

    fn request(&self) -> Request {
        Request::new(self.method())
    }

    /// The sentence with the live model's suggestions. It stays the same until [`Self::refresh`].
    pub fn shown(&mut self, key: Key) -> Result<Rc<Shown>> {
        if let Some(shown) = self.shown.get(&key) {
            return Ok(shown.clone());
        }
        if self.shown.len() >= MOST_CACHED_SENTENCES {
            self.refresh();
        }

        let mut sentence = self
            .project
            .store
            .sentence(key)?
            .context("this sentence has been split, joined or removed")?;
        self.ask_to_encode(key, &sentence);
        self.engine.suggest(&mut sentence, self.request());
        let shown = self.for_display(key, sentence);
        self.shown.insert(key, shown.clone());
        Ok(shown)
    }

    /// Lets every sentence take new suggestions, except the one under the cursor: a key acts on what was seen.
    fn refresh(&mut self) {
        self.behind = self.cursor.map(|cursor| cursor.key);
        self.shown.retain(|key, _| Some(*key) == self.behind);
    }

    /// Lets that sentence catch up, once the cursor has come to another.
    fn release_all_but(&mut self, key: Key) {
        if let Some(left) = self.behind.take_if(|behind| *behind != key) {
            self.shown.remove(&left);
        }
    }

    /// For when the user has asked for new suggestions.
    fn refresh_all(&mut self) -> Result<()> {
        self.shown.clear();
        self.inspection = None;
        self.settle_cursor()
    }

    fn tell(&mut self, text: impl Into<String>) {
        self.notices.push(Notice { text: text.into(), is_error: false });
    }

    pub fn report(&mut self, error: &anyhow::Error) {
        self.notices.push(Notice { text: crate::project::in_plain_words(error), is_error: true });
    }

    pub fn suggestions_kept(&self) -> Proportion {
        self.outcomes.iter().copied().collect()
    }

    fn resources(&self) -> Arc<crate::tagging::Resources> {
        self.engine.resources.clone()
    }
}
