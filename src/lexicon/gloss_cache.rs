//! The glosses that have been looked up, kept in the user's cache folder.
//!
//! CC-CEDICT takes 190 MB once it is loaded, and can only be loaded whole. With this, a run loads it
//! only on meeting a word that no earlier run has met.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};

use crate::files;
use crate::text::hash;

/// Rename it when the dictionary's version or the stored form of a gloss changes.
const FILE: &str = "glosses-1";

/// Sorted by the hash of the word. Glosses borrow from these bytes for the life of the process.
type Stored = Vec<(u64, &'static [u8])>;

static STORED: LazyLock<Stored> = LazyLock::new(|| {
    // Unit tests leave the user's folder alone.
    let bytes = if cfg!(test) { Vec::new() } else { std::fs::read(path()).unwrap_or_default() };
    decode(bytes.leak()).unwrap_or_default()
});
static NEW: Mutex<BTreeMap<u64, Vec<u8>>> = Mutex::new(BTreeMap::new());

fn path() -> PathBuf {
    files::cache_folder().join(FILE)
}

/// `None` if they are damaged.
fn decode(bytes: &'static [u8]) -> Option<Stored> {
    let (body, sum) = bytes.split_last_chunk()?;
    postcard::from_bytes(body).ok().filter(|_| hash::of_bytes(body).to_le_bytes() == *sum)
}

fn encode(glosses: &BTreeMap<u64, &[u8]>) -> Option<Vec<u8>> {
    let mut bytes = postcard::to_stdvec(glosses).ok()?;
    bytes.extend(hash::of_bytes(&bytes).to_le_bytes());
    Some(bytes)
}

pub fn get(word: u64) -> Option<&'static [u8]> {
    STORED.binary_search_by_key(&word, |stored| stored.0).ok().map(|place| STORED[place].1)
}

pub fn add(word: u64, gloss: impl FnOnce() -> Option<Vec<u8>>) {
    if let Ok(mut new) = NEW.lock()
        && !new.contains_key(&word)
    {
        new.extend(gloss().map(|gloss| (word, gloss)));
    }
}

/// The cache only saves time and memory, so a folder that cannot be written is no error.
pub fn save() {
    let Some(new) = NEW.lock().ok().filter(|new| !new.is_empty() && !cfg!(test)) else { return };
    let all = STORED.iter().copied().chain(new.iter().map(|(word, gloss)| (*word, &gloss[..])));
    if let Some(bytes) = encode(&all.collect()) {
        _ = std::fs::create_dir_all(files::cache_folder());
        _ = files::replace_with(&path(), &bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cache_comes_back_sorted_and_a_damaged_one_is_passed_over() {
        let mut bytes = encode(&[(9, &b"nine"[..]), (2, b"two")].into()).unwrap();
        assert_eq!(decode(bytes.clone().leak()).unwrap(), [(2, &b"two"[..]), (9, b"nine")]);

        bytes[4] ^= 1;
        assert_eq!(decode(bytes.leak()), None);
    }
}
