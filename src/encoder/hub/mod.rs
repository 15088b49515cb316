//! Finding a model in Hugging Face's cache, and downloading one into it when the user asks.
//!
//! Files go where `huggingface_hub` keeps them, so each finds what the other has fetched.
//! Only a model's name is ever sent, with the user's token if they have logged in.

mod proxies;
mod request;
#[cfg(test)]
mod tests;
mod transfer;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use self::request::Client;
use self::transfer::{Patience, Transfer};
use super::config::Config;
use super::{pieces, weights};
use crate::progress::{Cancelled, Progress};

pub struct Known {
    pub name: &'static str,
    pub megabytes: usize,
    /// On two cores without VNNI.
    pub chars_a_second: usize,
}

pub const RECOMMENDED: Known =
    Known { name: "google-bert/bert-base-chinese", megabytes: 412, chars_a_second: 1200 };

pub const KNOWN: [Known; 3] = [
    RECOMMENDED,
    Known {
        name: "google-bert/bert-base-multilingual-cased",
        megabytes: 716,
        chars_a_second: 1200,
    },
    Known {
        name: "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
        megabytes: 480,
        chars_a_second: 4000,
    },
];

const CONFIG: &str = "config.json";

/// Looks up an environment variable. An empty one counts as unset.
type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

struct Hub {
    cache: PathBuf,
    endpoint: String,
    token: Option<String>,
    is_offline: bool,
    patience: Patience,
}

fn is_model_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    name.split('/').count() <= 2 && name.split('/').all(is_part)
}

/// The folder of a model that is on this machine.
pub fn locate(name: &str) -> Result<PathBuf> {
    if Path::new(name).is_dir() {
        return Ok(name.into());
    }
    ensure!(is_model_name(name), "there is no such folder");
    Hub::new(&variable).snapshot(name).context("it is not on this machine")
}

/// Downloads the model unless it is here, and returns the name to know it by from any folder.
pub fn obtain(name: &str, mirror: Option<&str>, progress: &Progress) -> Result<String> {
    if Path::new(name).is_dir() {
        return Ok(std::path::absolute(name)?.to_string_lossy().into_owned());
    }
    ensure!(
        is_model_name(name),
        "`{name}` is neither a folder nor the name of a model, such as {}",
        RECOMMENDED.name
    );

    let mut hub = Hub::new(&variable);
    if hub.snapshot(name).is_none() {
        if let Some(mirror) = mirror {
            hub.use_mirror(mirror);
        }
        hub.download(name, &variable, progress)?;
    }
    Ok(name.to_owned())
}

impl Hub {
    fn new(variable: Variables<'_>) -> Self {
        let path = |name| variable(name).map(PathBuf::from);
        let caches = path("XDG_CACHE_HOME")
            .unwrap_or_else(|| dirs::home_dir().unwrap_or_default().join(".cache"));
        let home = path("HF_HOME").unwrap_or_else(|| caches.join("huggingface"));

        let token_file = path("HF_TOKEN_PATH").unwrap_or_else(|| home.join("token"));
        let token = variable("HF_TOKEN").or_else(|| std::fs::read_to_string(token_file).ok());
        let is_on = |value: String| ["1", "true", "yes", "on"].contains(&&*value.to_lowercase());
        Self {
            cache: path("HF_HUB_CACHE").unwrap_or_else(|| home.join("hub")),
            endpoint: variable("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".into()),
            token: token.map(|token| token.trim().to_owned()).filter(|token| !token.is_empty()),
            is_offline: variable("HF_HUB_OFFLINE").is_some_and(is_on),
            patience: Patience::USUAL,
        }
    }

    /// The token is for the hub, and a mirror is somebody else's server.
    fn use_mirror(&mut self, address: &str) {
        let scheme = if address.contains("://") { "" } else { "https://" };
        self.endpoint = format!("{scheme}{address}");
        self.token = None;
    }

    fn folder(&self, name: &str) -> PathBuf {
        self.cache.join(format!("models--{}", name.replace('/', "--")))
    }

    fn snapshot(&self, name: &str) -> Option<PathBuf> {
        let commit = std::fs::read_to_string(self.folder(name).join("refs/main")).ok()?;
        let folder = self.folder(name).join("snapshots").join(commit.trim());
        let has = |file: &&str| folder.join(file).is_file();
        ([CONFIG, weights::FILE].iter().all(has) && pieces::FILES.iter().any(has)).then_some(folder)
    }

    fn download(&self, name: &str, variable: Variables<'_>, progress: &Progress) -> Result<()> {
        ensure!(
            !self.is_offline,
            "{name} is not on this machine, and HF_HUB_OFFLINE forbids downloading it"
        );
        progress.begin("downloading the encoder");
        self.fetch_all(name, variable, progress).map_err(|error| match error.is::<Cancelled>() {
            true => error,
            false => error.context(format!("cannot download {name}")),
        })
    }

    fn fetch_all(&self, name: &str, variable: Variables<'_>, progress: &Progress) -> Result<()> {
        let client = Client::new(&self.endpoint, self.token.clone(), variable, self.patience)?;
        let transfer = Transfer::new(client, self.patience, progress);
        let path = |revision: &str, file: &str| format!("{name}/resolve/{revision}/{file}");

        // Every file is then taken from this one commit. A renamed model tells it after a redirect.
        let first = transfer.ask(&path("main", CONFIG))?.context("there is no such model")?;
        let commit = first.commit.unwrap_or_else(|| "main".to_owned());
        let folder = self.folder(name).join("snapshots").join(&commit);
        let _lock = transfer.lock(&self.folder(name))?;
        let fetch = |file: &str| transfer.fetch(&path(&commit, file), &folder.join(file));

        ensure!(fetch(CONFIG)?, "it has no {CONFIG}");
        Config::read(&folder)?;

        let has_tokenizer = fetch(pieces::FILES[0])?;
        let has_vocabulary = match fetch(pieces::FILES[1]) {
            // It is then only a fallback.
            Err(error) if has_tokenizer && !error.is::<Cancelled>() => false,
            fetched => fetched?,
        };
        ensure!(has_tokenizer || has_vocabulary, "it has no tokenizer");

        if !fetch(weights::FILE)? {
            let has = |form: &&str| matches!(transfer.ask(&path(&commit, form)), Ok(Some(_)));
            bail!(weights::refusal(weights::OTHER_FORMS.into_iter().find(has)));
        }
        std::fs::create_dir_all(self.folder(name).join("refs"))?;
        crate::files::replace_with(&self.folder(name).join("refs/main"), commit.as_bytes())
    }
}
