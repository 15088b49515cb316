//! The starter examples, and the models fitted from them on first use.

use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex};

use anyhow::{Result, anyhow};

use super::training::{Training, decode_models, encode_models};
use crate::corpus::{Schema, Sentence, Stamp};
use crate::files;
use crate::formats::marked;
use crate::progress::Progress;
use crate::tagging::{Engine, Models, Resources};
use crate::text::hash;

const FILES: [&str; 6] = [
    include_str!("../../assets/starter/words/reference.txt"),
    include_str!("../../assets/starter/words/encyclopaedia.txt"),
    include_str!("../../assets/starter/words/news.txt"),
    include_str!("../../assets/starter/symbols/slash.txt"),
    include_str!("../../assets/starter/symbols/colon.txt"),
    include_str!("../../assets/starter/symbols/dash.txt"),
];
/// A few are kept, so that two installed versions do not evict each other.
const CACHED_VERSIONS: usize = 3;

/// In the ids of the built-in schema, which every project that is not blank starts from.
pub static EXAMPLES: LazyLock<Vec<Sentence>> = LazyLock::new(|| {
    marked::parse(&FILES.join("\n"), &mut Schema::built_in(), Stamp::default()).expect("the starter examples are valid")
});

/// The starter models, with the class layer fitted again if `resources` has a thesaurus.
pub fn engine(resources: Resources, progress: &Progress) -> Result<Engine> {
    Training::new(&Arc::new(resources), &[]).fit(progress)
}

pub fn models(progress: &Progress) -> Result<Models> {
    static LOADED: Mutex<Option<Models>> = Mutex::new(None);
    if let Some(models) = LOADED.lock().map_err(|_| anyhow!("fitting the starter models failed earlier"))?.clone() {
        return Ok(models);
    }
    let path = files::cache_folder().join(format!("starter-{:016x}.models", inputs_hash()));
    let models = match std::fs::read(&path).ok().and_then(|bytes| decode_models(&bytes)) {
        Some(models) => models,
        None => {
            let resources = Arc::new(Resources::built_in()?);
            let models = Training::new(&resources, &[]).fit_afresh(progress)?;
            // The cache only saves time, so a folder that cannot be written is no error. Unit tests leave it alone.
            if !cfg!(test) {
                _ = store(&path, &models);
            }
            models
        }
    };
    LOADED.lock().iter_mut().for_each(|loaded| **loaded = Some(models.clone()));
    Ok(models)
}

/// The program is an input too: it holds the other assets and the code that makes the features.
fn inputs_hash() -> u64 {
    let program = std::env::current_exe()
        .and_then(std::fs::metadata)
        .map(|file| format!("{:?}", (file.len(), file.modified().ok())));
    let inputs =
        FILES.iter().chain(crate::lexicon::Thesaurus::starter_source()).copied().chain([env!("CARGO_PKG_VERSION")]);
    inputs.fold(hash::of_str(&program.unwrap_or_default()), |sum, text| hash::mix(sum, hash::of_str(text)))
}

fn store(path: &Path, models: &Models) -> Result<()> {
    let folder = files::cache_folder();
    std::fs::create_dir_all(&folder)?;
    files::replace_with(path, &encode_models(models)?)?;
    let is_ours = |entry: &std::fs::DirEntry| entry.file_name().to_string_lossy().starts_with("starter-");
    let mut cached: Vec<_> = std::fs::read_dir(folder)?.flatten().filter(is_ours).collect();
    cached.sort_by_key(|entry| std::cmp::Reverse(entry.metadata().and_then(|file| file.modified()).ok()));
    Ok(cached.iter().skip(CACHED_VERSIONS).try_for_each(|entry| std::fs::remove_file(entry.path()))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_are_many_and_use_only_built_in_tags() {
        let mut schema = Schema::built_in();
        marked::parse(&FILES.join("\n"), &mut schema, Stamp::default()).unwrap();
        assert_eq!(schema.additions_since(&Schema::built_in()), [""; 0]);
        assert!(EXAMPLES.iter().map(|sentence| sentence.tokens.len()).sum::<usize>() >= 6000);
        assert!(EXAMPLES.iter().filter(|sentence| !sentence.symbols.is_empty()).count() >= 1200);
        for (kind, symbol) in schema.symbols.iter().enumerate() {
            for (sense, tag) in symbol.senses.iter() {
                let has_it = |s: &&Sentence| {
                    s.symbols.iter().any(|found| found.kind == kind && found.sense.unwrap().tag == sense)
                };
                assert!(EXAMPLES.iter().filter(has_it).count() >= 25, "{} {}", symbol.name, tag.code);
            }
        }
    }
}
