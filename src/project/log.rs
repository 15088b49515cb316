//! Keeping the project file whole on its own, and telling whether a log that a crash left is really its log.
//!
//! Each time the log is folded in, the file gets a new mark, and `NAME-mark` says which marks it may have. A backup
//! that was put in the file's place has an older one, and the log's pages would ruin it.

use std::path::Path;

use anyhow::Result;

use super::{Store, file};
use crate::files::{self, with_suffix};

const MARK: &str = "mark";

impl Store {
    /// Moves what is in the log into the file. Returns `false` if a reader kept some of it back.
    pub fn fold_in_log(&self) -> Result<bool> {
        let (marks, mark) =
            (with_suffix(&self.path, "-mark"), format!("{:016x}\n", fastrand::u64(..)));
        // With no list, any mark will do until this one is known to be in the file.
        if let Ok(earlier) = std::fs::read_to_string(&marks) {
            write_marks(&marks, &(earlier + &mark))?;
        }
        self.set_value(MARK, mark.as_bytes())?;

        let (_, logged, moved): (i64, i64, i64) =
            self.connection
                .query_row("PRAGMA wal_checkpoint(PASSIVE)", [], |row| row.try_into())?;
        let is_whole = logged >= 0 && logged == moved;
        if is_whole {
            write_marks(&marks, &mark)?;
        }
        Ok(is_whole)
    }
}

/// A list that is cut short by a crash lacks its last line end, and is then not believed.
fn write_marks(path: &Path, marks: &str) -> std::io::Result<()> {
    let mut file = std::fs::File::create(path)?;
    std::io::Write::write_all(&mut file, format!("{marks}.\n").as_bytes())?;
    file.sync_all()
}

/// Renames a log that belongs to another state of the file, and says so. Call it before the file is opened.
pub fn set_aside_if_foreign(path: &Path) -> Option<String> {
    let (log, marks) = (with_suffix(path, "-wal"), with_suffix(path, "-mark"));
    if files::is_held(path) || !marks.exists() {
        return None;
    }

    // While a writer lives, the log is its own.
    let _lock = file::Lock::take(path).ok()?;
    let allowed = std::fs::read_to_string(&marks).ok().filter(|marks| marks.ends_with(".\n"));
    let is_foreign = log.exists()
        && allowed
            .is_some_and(|allowed| own_mark(path).is_some_and(|mark| !allowed.contains(&mark)));

    let kept = with_suffix(path, "-wal.set-aside");
    if is_foreign {
        std::fs::rename(&log, &kept).ok()?;
        _ = std::fs::remove_file(with_suffix(path, "-shm"));
    }
    if !log.exists() {
        _ = std::fs::remove_file(marks);
    }
    is_foreign.then(|| {
        format!(
            "{} was replaced by another copy after a crash, so the crashed session's log was set aside as {}",
            path.display(),
            kept.display()
        )
    })
}

/// `None` if the file cannot be read alone, as after a crash while the log was being folded in.
fn own_mark(path: &Path) -> Option<String> {
    use rusqlite::OptionalExtension;
    let found = file::connect_alone(path)
        .ok()?
        .query_row("SELECT value FROM state WHERE name = ?1", [MARK], |row| {
            row.get::<_, Vec<u8>>(0)
        })
        .optional();
    let Some(sealed) = found.ok()? else { return Some("none".to_owned()) };
    String::from_utf8(super::checksum::opened(crate::text::hash::of_str(MARK), &sealed)?.to_vec())
        .ok()
}
