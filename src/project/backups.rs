//! Dated copies of a project, and the folders in which a project is at risk.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;

use super::{Store, file};
use crate::text::hash;

const KEPT: usize = 5;
const LEAST_GAP: Duration = Duration::from_secs(3600);

const SYNCED_FOLDERS: [&str; 9] = [
    "dropbox",
    "onedrive",
    "google drive",
    "googledrive",
    "mobile documents",
    "cloudstorage",
    "icloud",
    "nutstore",
    "坚果云",
];
const NETWORK_SYSTEMS: [&str; 5] = ["nfs", "cifs", "smb", "fuse.sshfs", "fuse.rclone"];

/// Away from the project, so that losing its folder does not lose them.
pub fn backup_folder(project: &Path) -> PathBuf {
    let whole = project.canonicalize().unwrap_or_else(|_| project.to_owned());
    let name = format!(
        "{}-{:08x}",
        whole.file_stem().unwrap_or_default().display(),
        hash::of_str(&whole.to_string_lossy()) as u32
    );
    crate::files::data_folder().join("backups").join(name)
}

/// The latest first.
pub fn backups_in(folder: &Path) -> Vec<PathBuf> {
    let mut found: Vec<PathBuf> = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    found.retain(|path| path.extension().is_some_and(|end| end == "zhupi"));
    found.sort_by(|a, b| b.cmp(a));
    found
}

impl Store {
    /// Makes a backup unless there is a recent one, and drops the oldest.
    /// A damaged project never pushes out a sound backup.
    pub fn back_up(&self, folder: &Path) -> Result<()> {
        let age = |path: &PathBuf| path.metadata().ok()?.modified().ok()?.elapsed().ok();
        if backups_in(folder).first().and_then(age).is_some_and(|age| age < LEAST_GAP) {
            return Ok(());
        }
        self.for_each_batch(std::slice::from_ref(&(0..i64::MAX)), &Default::default(), |_| {
            Ok(std::ops::ControlFlow::Continue(()))
        })?;

        let now: String = self.connection.query_row(
            "SELECT strftime('%Y-%m-%d %H.%M', 'now', 'localtime')",
            [],
            |row| row.get(0),
        )?;
        std::fs::create_dir_all(folder)?;
        file::copy(&self.connection, &folder.join(format!("{now}.zhupi")))?;
        for old in backups_in(folder).iter().skip(KEPT) {
            std::fs::remove_file(old)?;
        }
        Ok(())
    }

    /// A warning if the project is in a synced or network folder, the first time that it is opened there.
    pub(super) fn folder_warning(&self) -> Result<Option<String>> {
        const WARNED: &str = "warned of folder";
        let path = self.path.canonicalize()?;
        let mounts = std::fs::read_to_string("/proc/mounts").unwrap_or_default();
        let name = path.as_os_str().as_encoded_bytes();
        if !is_risky(&path, &mounts) || self.value(WARNED)?.is_some_and(|warned| warned == name) {
            return Ok(None);
        }

        self.set_value(WARNED, name)?;
        Ok(Some("This project is in a synced or network folder. If two machines open it at once, or it is synced in the middle of a change, it can be damaged. Work on a local copy if you can.".to_owned()))
    }
}

pub(super) fn is_risky(path: &Path, mounts: &str) -> bool {
    let folder = path.parent().unwrap_or(path).to_string_lossy().to_lowercase();
    let mount = |line: &str| {
        let mut fields = line.split(' ').skip(1);
        Some((fields.next()?.replace("\\040", " "), fields.next()?.to_owned()))
    };

    let nearest = mounts
        .lines()
        .filter_map(mount)
        .filter(|(point, _)| path.starts_with(point))
        .max_by_key(|(point, _)| point.len());

    SYNCED_FOLDERS.iter().any(|name| folder.contains(name))
        || folder.starts_with(r"\\?\unc\")
        || nearest
            .is_some_and(|(_, system)| NETWORK_SYSTEMS.iter().any(|name| system.starts_with(name)))
}
