//! Finding a model in Hugging Face's cache, and downloading one into it when the user asks.
//!
//! Only a model's name is ever sent.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use ureq::tls::{RootCerts, TlsConfig, TlsProvider};

use super::{pieces, weights};
use crate::progress::Progress;

pub struct Known {
    pub name: &'static str,
    pub megabytes: usize,
    /// On two cores.
    pub chars_a_second: usize,
}

pub const KNOWN: [Known; 2] = [
    Known {
        name: "google-bert/bert-base-multilingual-cased",
        megabytes: 716,
        chars_a_second: 1000,
    },
    Known {
        name: "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
        megabytes: 480,
        chars_a_second: 4000,
    },
];

const PATIENCE: Duration = Duration::from_secs(300);

pub struct Hub {
    pub cache: PathBuf,
    pub endpoint: String,
    pub token: Option<String>,
    pub is_offline: bool,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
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
    Hub::from_environment().snapshot(name).context("it is not on this machine")
}

/// Downloads the model unless it is here, and returns the name to know it by from any working folder.
pub fn obtain(name: &str, progress: &Progress) -> Result<String> {
    if Path::new(name).is_dir() {
        return Ok(std::path::absolute(name)?.to_string_lossy().into_owned());
    }
    ensure!(
        is_model_name(name),
        "`{name}` is neither a folder nor the name of a model, such as {}",
        KNOWN[0].name
    );

    let hub = Hub::from_environment();
    if hub.snapshot(name).is_none() {
        hub.download(name, progress)?;
    }
    Ok(name.to_owned())
}

impl Hub {
    fn from_environment() -> Self {
        let caches = || {
            variable("XDG_CACHE_HOME")
                .map_or_else(|| dirs::home_dir().unwrap_or_default().join(".cache"), PathBuf::from)
        };

        let home = variable("HF_HOME").map_or_else(|| caches().join("huggingface"), PathBuf::from);
        Self {
            cache: variable("HF_HUB_CACHE").map_or_else(|| home.join("hub"), PathBuf::from),
            endpoint: variable("HF_ENDPOINT")
                .unwrap_or_else(|| "https://huggingface.co".to_owned()),
            token: variable("HF_TOKEN"),
            is_offline: variable("HF_HUB_OFFLINE").is_some_and(|value| {
                ["1", "true", "yes", "on"].contains(&value.to_lowercase().as_str())
            }),
        }
    }

    fn folder(&self, name: &str) -> PathBuf {
        self.cache.join(format!("models--{}", name.replace('/', "--")))
    }

    pub fn snapshot(&self, name: &str) -> Option<PathBuf> {
        let commit = std::fs::read_to_string(self.folder(name).join("refs/main")).ok()?;
        let folder = self.folder(name).join("snapshots").join(commit.trim());
        let has = |file: &&str| folder.join(file).is_file();
        (["config.json", weights::FILE].iter().all(has) && pieces::FILES.iter().any(has))
            .then_some(folder)
    }

    pub fn download(&self, name: &str, progress: &Progress) -> Result<()> {
        ensure!(
            !self.is_offline,
            "{name} is not on this machine, and HF_HUB_OFFLINE forbids downloading it"
        );
        progress.begin("downloading the encoder");
        self.fetch_all(name, progress).map_err(|error| {
            match error.is::<crate::progress::Cancelled>() {
                true => error,
                false => error.context(format!("cannot download {name}")),
            }
        })
    }

    fn fetch_all(&self, name: &str, progress: &Progress) -> Result<()> {
        #[expect(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but its successor needs minutes of C to build"
        )]
        let crypto = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .provider(TlsProvider::Rustls)
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(crypto);
        let config =
            ureq::Agent::config_builder().tls_config(tls.build()).http_status_as_error(false);
        let agent: ureq::Agent = config
            .timeout_connect(Some(Duration::from_secs(20)))
            .timeout_recv_response(Some(PATIENCE))
            .build()
            .into();

        let get = |revision: &str, file: &str, redirects: u32| {
            let mut request = agent.get(format!(
                "{}/{name}/resolve/{revision}/{file}",
                self.endpoint.trim_end_matches('/')
            ));
            if let Some(token) = &self.token {
                request = request.header("Authorization", format!("Bearer {token}"));
            }
            request
                .config()
                .max_redirects(redirects)
                .build()
                .call()
                .context("the server cannot be reached; check the network, or give a folder")
        };

        // Every file is then taken from this one commit.
        let first = get("main", "config.json", 0)?;
        let commit = first.headers().get("x-repo-commit").and_then(|value| value.to_str().ok());
        let commit = commit
            .filter(|commit| !commit.is_empty() && commit.chars().all(|c| c.is_ascii_hexdigit()))
            .unwrap_or("main");
        let folder = self.folder(name).join("snapshots").join(commit);

        let fetch = |file: &str| -> Result<bool> {
            let response = get(commit, file, 10)?;
            match response.status().as_u16() {
                200 => save(response.into_body(), &folder.join(file), progress).map(|()| true),
                401 | 403 | 404 => Ok(false),
                status => bail!("the server answered {status} for {file}"),
            }
        };
        ensure!(fetch("config.json")?, "there is no such model, or it needs HF_TOKEN");
        super::bert::Config::read(&folder)?;
        ensure!(fetch(pieces::FILES[0])? || fetch(pieces::FILES[1])?, "it has no tokenizer");
        ensure!(fetch(weights::FILE)?, "it has no {}", weights::FILE);

        std::fs::create_dir_all(self.folder(name).join("refs"))?;
        crate::files::replace_with(&self.folder(name).join("refs/main"), commit.as_bytes())
    }
}

/// A download that fails or is cancelled leaves no file.
fn save(body: ureq::Body, path: &Path, progress: &Progress) -> Result<()> {
    progress.expect(body.content_length().unwrap_or(0) as usize);
    std::fs::create_dir_all(path.parent().unwrap_or(path))?;

    let (mut source, mut buffer) = (body.into_reader(), vec![0; 1 << 16]);
    crate::files::replace(path, |out| {
        loop {
            let count = source.read(&mut buffer).context("the connection broke")?;
            if count == 0 {
                return Ok(());
            }
            out.write_all(&buffer[..count])?;
            progress.advance(count)?;
        }
    })
}
