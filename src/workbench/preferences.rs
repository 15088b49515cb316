//! What belongs to the person and not to a project.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::files;

const MOST_RECENT: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    English,
    Traditional,
    Simplified,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Theme {
    Light,
    Dark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ClassLabels {
    Chinese,
    English,
    Code,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// `None` follows the system, here and for the theme.
    pub language: Option<Language>,
    pub theme: Option<Theme>,
    pub text_size: f32,
    pub class_labels: ClassLabels,
    /// Whether labelled bars stand under the symbols and doubtful words of the text.
    pub opens_bars: bool,
    /// `None` shows it where there is room.
    pub shows_corpora: Option<bool>,
    pub shows_inspector: bool,
    /// The window's last size, in the system's points.
    pub window: Option<[f32; 2]>,
    pub zoom: f32,
    pub font: Option<PathBuf>,
    /// Empty for the login name.
    pub annotator: String,
    /// Where encoders are downloaded from. Empty for Hugging Face itself.
    pub mirror: String,
    /// The latest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            language: None,
            theme: None,
            text_size: 22.0,
            class_labels: ClassLabels::Chinese,
            opens_bars: false,
            shows_corpora: None,
            shows_inspector: true,
            window: None,
            zoom: 1.0,
            font: None,
            annotator: String::new(),
            mirror: String::new(),
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    pub fn path() -> PathBuf {
        files::data_folder().join("preferences.ron")
    }

    /// A missing or unreadable file gives the defaults: nothing in it is worth refusing to start for.
    pub fn load() -> Self {
        std::fs::read_to_string(Self::path())
            .ok()
            .and_then(|text| ron::from_str(&text).ok())
            .unwrap_or_default()
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        path.parent().into_iter().try_for_each(std::fs::create_dir_all)?;
        files::replace_with(
            path,
            ron::ser::to_string_pretty(self, ron::ser::PrettyConfig::default())?.as_bytes(),
        )
    }

    pub fn remember(&mut self, project: &Path) {
        let project = std::path::absolute(project).unwrap_or_else(|_| project.to_owned());
        self.recent.retain(|other| *other != project && other.exists());
        self.recent.insert(0, project);
        self.recent.truncate(MOST_RECENT);
    }

    pub fn mirror(&self) -> Option<String> {
        Some(self.mirror.trim().to_owned()).filter(|address| !address.is_empty())
    }

    pub fn annotator(&self) -> String {
        let login =
            ["USER", "USERNAME", "LOGNAME"].into_iter().filter_map(|name| std::env::var(name).ok());
        [self.annotator.trim().to_owned()]
            .into_iter()
            .chain(login)
            .find(|name| !name.is_empty())
            .unwrap_or_else(|| "anonymous".to_owned())
    }
}
