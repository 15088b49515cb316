//! The user's folders, and writing a file so that no reader sees half of it.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};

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

/// What SQLite and Zhupi keep beside an open project.
const SIDE_FILES: [&str; 5] = ["-wal", "-shm", "-journal", "-lock", "-mark"];

/// The projects that this process has open, each as often as it has.
static HELD: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// The drafts that are being written.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Keeps a path in one of those lists for as long as it lives.
pub struct Listed(&'static Mutex<Vec<PathBuf>>, PathBuf);

fn locked(list: &Mutex<Vec<PathBuf>>) -> MutexGuard<'_, Vec<PathBuf>> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Listed {
    fn new(list: &'static Mutex<Vec<PathBuf>>, path: &Path) -> Self {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        locked(list).push(path.clone());
        Self(list, path)
    }

    pub fn as_open_project(path: &Path) -> Self {
        Self::new(&HELD, path)
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        let mut list = locked(self.0);
        if let Some(place) = list.iter().position(|path| *path == self.1) {
            list.swap_remove(place);
        }
    }
}

/// For Ctrl+C: removes the drafts, and ends the process before another can be begun.
pub fn abandon_drafts_and_exit(status: i32) -> ! {
    let drafts = locked(&DRAFTS);
    for draft in drafts.iter() {
        _ = std::fs::remove_file(draft);
    }
    std::process::exit(status)
}

/// An empty file in the folder of `target`, which goes if it is dropped or the user presses Ctrl+C.
pub fn draft_beside(target: &Path) -> std::io::Result<(tempfile::NamedTempFile, Listed)> {
    let folder =
        target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut drafts = locked(&DRAFTS);
    let file =
        tempfile::Builder::new().prefix(".zhupi").make_in(folder, |name| File::create_new(name))?;
    drafts.push(file.path().to_owned());
    let listed = Listed(&DRAFTS, file.path().to_owned());
    Ok((file, listed))
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.canonicalize().unwrap_or_else(|_| path.to_owned()).into_os_string();
    name.push(suffix);
    name.into()
}

/// Whether two paths lead to one file, by whatever links. Neither is opened.
pub fn is_same(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();

    identity(a).is_some_and(|own| Some(own) == identity(b))
}

/// Whether the path is a project that this process has open, or one of its side files.
pub fn is_held(path: &Path) -> bool {
    locked(&HELD).iter().any(|held| {
        is_same(path, held)
            || SIDE_FILES.iter().any(|suffix| is_same(path, &with_suffix(held, suffix)))
    })
}

/// The one way to open a user's file for reading.
/// Closing any handle on an open project would drop SQLite's locks on it.
pub fn open(path: &Path) -> Result<File> {
    ensure!(!is_held(path), "{} is part of the open project, and is no text", path.display());
    File::open(path).with_context(|| format!("cannot open {}", path.display()))
}

/// Writes beside `path` and renames over it, so a failure leaves the old file whole.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let cannot = || format!("cannot write {}", path.display());
    // Follow a link, so that the link survives.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    ensure!(!is_held(&target), "{} is part of the open project", path.display());
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or pipe cannot be renamed over.
        return write(
            &mut std::fs::File::options().write(true).open(&target).with_context(cannot)?,
        );
    }

    let (file, _listed) = draft_beside(&target).with_context(cannot)?;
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
    replace(path, |out| {
        out.write_all(bytes).with_context(|| format!("cannot write {}", path.display()))
    })
}

/// The files at these paths, with folders opened in name order and hidden entries and projects left out.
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
            .filter(|file| !is_held(file) && !is_of_a_project(file))
            // A brat pair is read through its `.ann` file.
            .filter(|file| {
                !(file.extension().is_some_and(|end| end == "txt")
                    && file.with_extension("ann").exists())
            })
            .collect();
        inside.sort();
        found.extend(expand(&inside));
    }
    found
}

fn is_of_a_project(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let after = name.rsplit_once(".zhupi").map(|(_, after)| after);
    after.is_some_and(|after| after.is_empty() || after.starts_with(['-', '.']))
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
