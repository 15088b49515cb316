//! The user's folders, and writing a file so that no reader sees half of it.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// `ZHUPI_HOME` puts the data and the cache in one place, for portable installs and tests.
fn folder(system: Option<PathBuf>, name: &str) -> PathBuf {
    match std::env::var_os("ZHUPI_HOME") {
        Some(home) => Path::new(&home).join(name),
        None => system.unwrap_or_else(std::env::temp_dir).join("zhupi"),
    }
}

pub fn data_folder() -> PathBuf {
    folder(dirs::data_dir(), "data")
}

pub fn cache_folder() -> PathBuf {
    folder(dirs::cache_dir(), "cache")
}

/// Writes beside `path` and renames over it, so a failure leaves the old file whole.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let cannot = || format!("cannot write {}", path.display());
    // Follow a link, so that the link survives.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or pipe cannot be renamed over.
        return write(&mut std::fs::File::options().write(true).open(&target).with_context(cannot)?);
    }
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = tempfile::Builder::new()
        .prefix(".zhupi")
        .make_in(folder, |name| std::fs::File::create_new(name))
        .with_context(cannot)?;
    let mut out = BufWriter::new(file.as_file());
    write(&mut out)?;
    out.flush().with_context(cannot)?;
    drop(out);
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions()).with_context(cannot)?;
    }
    file.as_file().sync_all().with_context(cannot)?;
    file.persist(&target).map_err(|failure| failure.error).with_context(cannot)?;
    Ok(())
}

pub fn replace_with(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |out| out.write_all(bytes).with_context(|| format!("cannot write {}", path.display())))
}

/// The files at these paths, with folders opened in name order and hidden entries left out.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in paths {
        let Ok(entries) = std::fs::read_dir(path) else {
            found.push(path.clone());
            continue;
        };
        let mut inside: Vec<PathBuf> = entries
            .flatten()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
            // A linked folder may contain its own parent.
            .filter(|entry| !(entry.path().is_symlink() && entry.path().is_dir()))
            .map(|entry| entry.path())
            // A brat pair is read through its `.ann` file.
            .filter(|file| !(file.extension().is_some_and(|end| end == "txt") && file.with_extension("ann").exists()))
            .collect();
        inside.sort();
        found.extend(expand(&inside));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        replace_with(&path, b"old").unwrap();
        let failed = replace(&path, |out| {
            out.write_all(b"half")?;
            anyhow::bail!("disk full")
        });
        assert!(failed.is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
