//! Creating, checking, locking and migrating the file itself.

use std::fs::{File, TryLockError};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::files::{self, with_suffix as beside};
use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, OpenFlags};

use super::{checksum, format_1};
use crate::text::hash;

pub(super) type Migration = fn(&Connection) -> Result<()>;

pub(super) const RESCUE: &str =
    "`zhupi rescue` saves the rest, and File > Restore lists the backups";

/// "ZHPI".
const APPLICATION_ID: i32 = 0x5a48_5049;
/// Entry n takes a file from format n + 1 to format n + 2.
pub(super) const MIGRATIONS: &[Migration] = &[format_1::migrate, format_2];
const FIRST_WITH_CHECKSUMS: usize = 2;
/// Larger files are checked as they are read, since a full check would slow every start.
const MOST_BYTES_CHECKED: u64 = 64 << 20;

const TABLES: &str = "
    CREATE TABLE state (name TEXT PRIMARY KEY, value BLOB NOT NULL);
    CREATE TABLE sentences (key INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE summaries (key INTEGER PRIMARY KEY, counts BLOB NOT NULL, words TEXT NOT NULL);
    CREATE TABLE history (
        id INTEGER PRIMARY KEY, state TEXT NOT NULL, who TEXT NOT NULL, at INTEGER NOT NULL, label TEXT NOT NULL,
        edit BLOB NOT NULL
    );
    CREATE INDEX history_by_state ON history (state, id);
";

/// Format 3 only adds kinds of rows and edits, which an older program would misread.
fn format_2(_: &Connection) -> Result<()> {
    Ok(())
}

/// The system releases the lock when a process dies, so a leftover file blocks nobody.
pub struct Lock {
    project: PathBuf,
    path: PathBuf,
    _file: File,
}

impl Drop for Lock {
    fn drop(&mut self) {
        // With the log folded in and gone, the list of marks has nothing to guard.
        if !beside(&self.project, "-wal").exists() {
            _ = std::fs::remove_file(beside(&self.project, "-mark"));
        }
        _ = std::fs::remove_file(&self.path);
    }
}

impl Lock {
    pub(super) fn take(project: &Path) -> Result<Self> {
        let path = beside(project, "-lock");
        let cannot = || {
            format!(
                "cannot write beside {}; copy the project to a folder that you may write in",
                project.display()
            )
        };

        // Windows refuses to lock a file that is open only for appending.
        let file = File::options()
            .create(true)
            .read(true)
            .append(true)
            .open(&path)
            .with_context(cannot)?;
        match file.try_lock() {
            Ok(()) => Ok(Self { project: project.to_owned(), path, _file: file }),
            Err(TryLockError::WouldBlock) => {
                bail!("{} is open in another Zhupi; close that first", project.display())
            }
            Err(TryLockError::Error(error)) => Err(error).with_context(cannot),
        }
    }
}

pub fn is_sqlite(path: &Path) -> bool {
    let mut magic = [0; 16];
    let mut read = || {
        files::open(path).is_ok_and(|mut file| {
            file.read_exact(&mut magic).is_ok() && magic == *b"SQLite format 3\0"
        })
    };
    files::is_held(path) || (path.is_file() && read())
}

/// Builds a database under another name and moves it into place, so that no half-made project is ever seen.
fn build(
    path: &Path,
    may_replace: bool,
    fill: impl FnOnce(&mut Connection) -> Result<()>,
) -> Result<()> {
    ensure!(may_replace || !path.exists(), "{} already exists", path.display());
    ensure!(!files::is_held(path), "{} is open", path.display());
    let _lock = path.exists().then(|| Lock::take(path)).transpose()?;

    let (draft, _listed) = files::draft_beside(path)?;
    let draft = draft.into_temp_path();
    let mut connection = Connection::open(&draft)?;
    fill(&mut connection)?;
    connection.pragma_update(None, "journal_mode", "WAL")?;
    connection.close().map_err(|(_, error)| error)?;
    // A log left by a deleted project of this name must not be played into the new one.
    for suffix in ["-wal", "-shm", "-mark"] {
        _ = std::fs::remove_file(beside(path, suffix));
    }
    Ok(if may_replace { draft.persist(path) } else { draft.persist_noclobber(path) }?)
}

pub fn create(path: &Path, values: &[(&str, Vec<u8>)]) -> Result<()> {
    let fill = |connection: &mut Connection| {
        let version = MIGRATIONS.len() + 1;
        connection.execute_batch(&format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}; BEGIN; {TABLES}"
        ))?;
        for (name, value) in values {
            let sealed = checksum::sealed(hash::of_str(name), value.clone());
            connection.execute("INSERT INTO state VALUES (?1, ?2)", (name, sealed))?;
        }
        Ok(connection.execute_batch("COMMIT")?)
    };
    build(path, false, fill).with_context(|| format!("cannot create {}", path.display()))
}

/// Replaces whatever is at `path`.
pub fn copy(source: &Connection, path: &Path) -> Result<()> {
    build(path, true, |copy| {
        Ok(rusqlite::backup::Backup::new(source, copy)?.run_to_completion(
            i32::MAX,
            Duration::ZERO,
            None,
        )?)
    })
}

pub fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_timeout(Duration::from_secs(20))?;
    connection
        .execute_batch("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON; PRAGMA trusted_schema = OFF; PRAGMA wal_autocheckpoint = 4000")?;
    Ok(connection)
}

/// The file's format version, if it is a sound project that this program can read.
fn check(connection: &Connection, path: &Path, migrations: &[Migration]) -> Result<usize> {
    let number = |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    ensure!(number("application_id")? == APPLICATION_ID, "it is not a Zhupi project");
    let (version, current) = (number("user_version")? as usize, migrations.len() + 1);
    ensure!(
        version <= current,
        "it has format {version} and this Zhupi reads up to {current}; install a newer Zhupi"
    );
    let verdict: String = match path.metadata()?.len() {
        0..=MOST_BYTES_CHECKED => {
            verdict(connection, (FIRST_WITH_CHECKSUMS..=MIGRATIONS.len() + 1).contains(&version))?
        }
        _ => connection.query_row("SELECT 'ok' FROM state", [], |row| row.get(0))?,
    };
    ensure!(
        verdict == "ok" && version > 0,
        "it is damaged ({}); {RESCUE}",
        verdict.replace('\n', " ")
    );
    Ok(version)
}

/// "ok", or what is wrong. A row whose key or name is damaged would otherwise just be missing.
fn verdict(connection: &Connection, has_checksums: bool) -> Result<String> {
    let structure: String =
        connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    if structure != "ok" {
        return Ok(structure);
    }
    if connection
        .prepare("SELECT key FROM summaries EXCEPT SELECT key FROM sentences")?
        .exists([])?
    {
        return Ok("a sentence is missing".to_owned());
    }

    let mut query = connection.prepare("SELECT name, value FROM state WHERE name != 'models'")?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()?.filter(|_| has_checksums) {
        let name: String = row.get(0)?;
        if checksum::opened(hash::of_str(&name), row.get_ref(1)?.as_bytes()?).is_none() {
            return Ok(format!("its {name} cannot be read"));
        }
    }
    Ok(structure)
}

fn open_checked(
    path: &Path,
    migrations: &[Migration],
    connect: impl Fn(&Path) -> Result<Connection>,
) -> Result<(Connection, usize)> {
    let open = || {
        ensure!(path.exists(), "there is no such project; `zhupi new` makes one");
        let connection = connect(path).map_err(explain)?;
        let version = check(&connection, path, migrations).map_err(explain)?;
        Ok((connection, version))
    };
    open().with_context(|| format!("cannot open {}", path.display()))
}

fn explain(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref::<rusqlite::Error>().and_then(rusqlite::Error::sqlite_error_code) {
        Some(rusqlite::ErrorCode::NotADatabase) => {
            anyhow::anyhow!("it is not a Zhupi project, or its start is damaged")
        }
        Some(rusqlite::ErrorCode::DatabaseCorrupt) => anyhow::anyhow!("it is damaged; {RESCUE}"),
        _ => error,
    }
}

pub fn open_for_writing(path: &Path) -> Result<(Connection, Lock)> {
    open_migrating(path, MIGRATIONS)
}

pub(super) fn open_migrating(path: &Path, migrations: &[Migration]) -> Result<(Connection, Lock)> {
    ensure!(!is_read_only(path), "{} is read-only", path.display());
    let (mut connection, version) = open_checked(path, migrations, connect)?;
    ensure!(!connection.is_readonly(rusqlite::MAIN_DB)?, "{} is read-only", path.display());
    let lock = Lock::take(path)?;
    if version <= migrations.len() {
        let backup = (1..)
            .map(|n| beside(path, &format!(".format-{version}-backup-{n}")))
            .find(|backup| !backup.exists());
        copy(&connection, &backup.unwrap_or_default())
            .with_context(|| format!("cannot back up {} to migrate it", path.display()))?;
        upgrade(&mut connection, version, migrations)
            .with_context(|| format!("cannot migrate {}", path.display()))?;
    }
    Ok((connection, lock))
}

fn upgrade(connection: &mut Connection, version: usize, migrations: &[Migration]) -> Result<()> {
    let transaction = connection.transaction()?;
    for migrate in &migrations[version - 1..] {
        migrate(&transaction)?;
    }
    transaction.pragma_update(None, "user_version", migrations.len() as i32 + 1)?;
    Ok(transaction.commit()?)
}

fn is_read_only(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().readonly())
}

/// The file alone, as if it had no log. This takes no locks and makes no side files.
pub(super) fn connect_alone(path: &Path) -> Result<Connection> {
    // Closing such a connection drops the locks of any other that this process has.
    ensure!(!files::is_held(path), "it is in use");
    let escaped =
        path.to_string_lossy().replace('%', "%25").replace('?', "%3F").replace('#', "%23");
    Ok(Connection::open_with_flags(
        format!("file:{escaped}?immutable=1"),
        OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI,
    )?)
}

/// Side files that a reader of a read-only project made would be read-only too, and would block later writing.
fn connect_for_reading(path: &Path) -> Result<Connection> {
    let has_log = beside(path, "-wal").exists();
    if is_read_only(path) && !has_log {
        return connect_alone(path).or_else(|_| connect(path));
    }

    match connect(path) {
        Ok(connection) if has_log || !connection.is_readonly(rusqlite::MAIN_DB)? => Ok(connection),
        // In a read-only folder SQLite cannot make its side files. With no log there, it needs none.
        failed if has_log => failed,
        failed => {
            drop(failed);
            remove_empty_log(path);
            connect_alone(path)
        }
    }
}

/// Takes away the side files of a connection that could not write.
fn remove_empty_log(path: &Path) {
    if beside(path, "-wal").metadata().is_ok_and(|log| log.len() == 0)
        && !beside(path, "-lock").exists()
        && !files::is_held(path)
    {
        for suffix in ["-wal", "-shm"] {
            _ = std::fs::remove_file(beside(path, suffix));
        }
    }
}

pub fn open_for_reading(path: &Path) -> Result<Connection> {
    let (mut connection, version) = open_checked(path, MIGRATIONS, connect_for_reading)?;
    if version <= MIGRATIONS.len() {
        // The file may be someone else's, who still needs it in its old format.
        // SQLite deletes a nameless copy on closing.
        let mut copy = Connection::open("")?;
        rusqlite::backup::Backup::new(&connection, &mut copy)?.run_to_completion(
            i32::MAX,
            Duration::ZERO,
            None,
        )?;
        upgrade(&mut copy, version, MIGRATIONS)
            .with_context(|| format!("cannot read {}", path.display()))?;
        connection = copy;
    }
    // One read transaction, so that everything read belongs to one moment.
    connection.execute_batch("PRAGMA query_only = ON; BEGIN")?;
    Ok(connection)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lock_file_is_open_for_reading_as_windows_requires() {
        let folder = tempfile::tempdir().unwrap();
        let lock = Lock::take(&folder.path().join("p.zhupi")).unwrap();
        assert_eq!((&lock._file).read(&mut [0]).unwrap(), 0);
    }
}
