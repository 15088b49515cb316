//! A pretrained encoder: a vector for each character of a sentence, in its context.

mod bert;
mod cache;
mod config;
pub mod hub;
mod linear;
mod pieces;
#[cfg(test)]
pub mod tests;
mod vectors;
mod weights;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
pub use vectors::{Focus, Sight, Vectors};

use self::bert::Bert;
use self::cache::Cache;
use self::config::Config;
use self::pieces::Splitter;
use self::weights::WeightFile;
use crate::progress::Progress;
use crate::text::hash;

/// Short sentences go through the network together, about this many characters at a time.
const CHARS_IN_A_BATCH: usize = 400;
/// Raise this when the same model would give other vectors, so that cached ones are not used.
const VECTOR_FORMAT: u64 = 2;

pub struct Encoder {
    folder: std::path::PathBuf,
    config: Config,
    /// Tells this model's vectors, and what was fitted on them, from any other's.
    pub fingerprint: u64,
    /// Loaded when there is first something to encode.
    network: OnceLock<Result<(Splitter, Bert), String>>,
    cache: Cache,
    encoded: AtomicUsize,
}

impl Encoder {
    /// `name` is a folder, or a model that has been downloaded. Nothing is fetched.
    pub fn open(name: &str) -> Result<Arc<Self>> {
        // Resources are built anew after many kinds of edit, and the network should be loaded only once.
        static LAST: Mutex<Option<Arc<Encoder>>> = Mutex::new(None);

        let fresh = hub::locate(name)
            .and_then(|folder| Self::at(&folder))
            .with_context(|| format!("cannot use the encoder {name}"))?;
        let mut last = LAST.lock().map_err(|_| anyhow!("opening an encoder failed earlier"))?;
        last.take_if(|last| last.fingerprint != fresh.fingerprint || last.folder != fresh.folder);
        Ok(last.get_or_insert_with(|| Arc::new(fresh)).clone())
    }

    fn at(folder: &Path) -> Result<Self> {
        let config = Config::read(folder)?;
        let file = WeightFile::open(folder)?;
        Bert::check(&config, &file)?;
        Splitter::check(folder)?;

        let fingerprint = hash::mix(file.fingerprint()?, VECTOR_FORMAT);
        Ok(Self {
            folder: folder.to_owned(),
            config,
            fingerprint,
            network: OnceLock::new(),
            cache: Cache::new(),
            encoded: AtomicUsize::new(0),
        })
    }

    /// The text's vectors, if it has been encoded. This never waits for the network.
    pub fn cached(&self, text: &str) -> Option<Arc<Vectors>> {
        let vectors = self.cache.get(self.key(text))?;
        (vectors.encoder == self.fingerprint && vectors.len() == text.chars().count())
            .then_some(vectors)
    }

    pub fn has(&self, text: &str) -> bool {
        self.cache.has(self.key(text))
    }

    /// How many sentences this process has encoded.
    pub fn encoded(&self) -> usize {
        self.encoded.load(Ordering::Relaxed)
    }

    fn key(&self, text: &str) -> u64 {
        hash::mix(hash::of_str(text), self.fingerprint)
    }

    /// Loads the network, and so finds whatever is wrong with its files.
    pub fn verify(&self) -> Result<()> {
        self.network().map(drop)
    }

    fn network(&self) -> Result<&(Splitter, Bert)> {
        let load = || -> Result<_> {
            let file = WeightFile::open(&self.folder)?;
            let bert = Bert::load(&self.config, file, linear::most_steps_here())?;
            Ok((Splitter::read(&self.folder)?, bert))
        };
        let loaded = self.network.get_or_init(|| load().map_err(|error| format!("{error:#}")));
        loaded.as_ref().map_err(|cause| {
            anyhow!("cannot load the encoder in {}: {cause}", self.folder.display())
        })
    }

    /// Encodes and caches those of the texts that are not cached yet.
    pub fn encode<'a>(
        &self,
        texts: impl IntoIterator<Item = &'a str>,
        progress: &Progress,
    ) -> Result<()> {
        let (mut batches, mut room, mut seen) = (Vec::<Vec<&str>>::new(), 0, FxHashSet::default());
        for text in texts.into_iter().filter(|text| seen.insert(*text) && !self.has(text)) {
            if room == 0 {
                batches.push(Vec::new());
                room = CHARS_IN_A_BATCH;
            }
            room = room.saturating_sub(text.chars().count() + 2);
            if let Some(batch) = batches.last_mut() {
                batch.push(text);
            }
        }
        if batches.is_empty() {
            return Ok(());
        }

        let (splitter, bert) = self.network()?;
        progress.expect(batches.len());
        batches.par_iter().with_max_len(1).try_for_each(|batch| {
            for (text, rows) in batch.iter().zip(pieces::encode(splitter, bert, batch)?) {
                self.cache.put(
                    self.key(text),
                    Vectors::new(self.fingerprint, self.config.hidden_size, &rows),
                );
            }
            self.encoded.fetch_add(batch.len(), Ordering::Relaxed);
            Ok(progress.advance(1)?)
        })
    }
}

/// What the settings should hold for a name that the user gave, once the model is here and is known to load.
pub fn chosen(name: &str, mirror: Option<&str>, progress: &Progress) -> Result<Option<String>> {
    if name == "none" {
        return Ok(None);
    }
    let name = hub::obtain(name, mirror, progress)?;
    Encoder::open(&name)?.verify()?;
    Ok(Some(name))
}
