//! The starter models, fitted on first use and kept in the user's cache folder.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Result, anyhow};

use super::model_file::{decode_models, encode_models};
use super::starter::FILES;
use crate::files;
use crate::tagging::Models;
use crate::text::hash;

/// A few are kept, so that two installed versions do not evict each other.
const CACHED_VERSIONS: usize = 5;

pub fn models(fit: impl FnOnce() -> Result<Models>) -> Result<Models> {
    static LOADED: Mutex<Option<Models>> = Mutex::new(None);
    if let Some(models) =
        LOADED.lock().map_err(|_| anyhow!("fitting the starter models failed earlier"))?.clone()
    {
        return Ok(models);
    }
    let models = stored_or(0, fit)?;
    if let Ok(mut loaded) = LOADED.lock() {
        *loaded = Some(models.clone());
    }
    Ok(models)
}

/// `encoder` is the fingerprint of the encoder that they are fitted with, or 0.
pub fn stored_or(encoder: u64, fit: impl FnOnce() -> Result<Models>) -> Result<Models> {
    let path =
        files::cache_folder().join(format!("starter-{:016x}.models", inputs_hash() ^ encoder));
    if let Some(models) = std::fs::read(&path).ok().and_then(|bytes| decode_models(&bytes)) {
        return Ok(models);
    }

    // The cache only saves time, so a folder that cannot be written is no error. Unit tests leave it alone.
    let models = fit()?;
    if !cfg!(test) {
        _ = store(&path, &models);
    }
    Ok(models)
}

/// The program is an input too: it holds the other assets and the code that makes the features.
fn inputs_hash() -> u64 {
    let program = std::env::current_exe()
        .and_then(std::fs::metadata)
        .map(|file| format!("{:?}", (file.len(), file.modified().ok())));
    let inputs = FILES
        .iter()
        .chain(&super::starter_senses::FILES)
        .chain(crate::lexicon::Thesaurus::starter_source())
        .copied()
        .chain([env!("CARGO_PKG_VERSION")]);
    inputs.fold(hash::of_str(&program.unwrap_or_default()), |sum, text| {
        hash::mix(sum, hash::of_str(text))
    })
}

fn store(path: &Path, models: &Models) -> Result<()> {
    let folder = files::cache_folder();
    std::fs::create_dir_all(&folder)?;
    files::replace_with(path, &encode_models(models)?)?;
    let is_ours =
        |entry: &std::fs::DirEntry| entry.file_name().to_string_lossy().starts_with("starter-");
    let mut cached: Vec<_> = std::fs::read_dir(folder)?.flatten().filter(is_ours).collect();
    cached.sort_by_key(|entry| {
        std::cmp::Reverse(entry.metadata().and_then(|file| file.modified()).ok())
    });
    Ok(cached
        .iter()
        .skip(CACHED_VERSIONS)
        .try_for_each(|entry| std::fs::remove_file(entry.path()))?)
}
