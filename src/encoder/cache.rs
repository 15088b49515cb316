//! Vectors that have been worked out: the latest in memory, and the rest in the user's cache folder.
//!
//! The cache only saves time, so a disk that fails is no error: the text is encoded again.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::{Connection, OptionalExtension};
use rustc_hash::FxHashMap;

use super::Vectors;

const MOST_BYTES_IN_MEMORY: usize = 32 << 20;
/// With no disk to fall back on, memory must hold all that a fit or a batch of `tag` looks at.
const MOST_BYTES_WITHOUT_DISK: usize = 256 << 20;
/// Past this, the oldest are dropped. With 768 numbers a character, it holds about 2.7 million characters.
const MOST_BYTES_ON_DISK: i64 = 2 << 30;

pub struct Cache(Mutex<Inner>);

struct Inner {
    memory: FxHashMap<u64, Arc<Vectors>>,
    /// The keys in memory, the oldest first.
    order: VecDeque<u64>,
    bytes: usize,
    disk: Option<Disk>,
    /// Whether the disk has taken everything so far.
    is_on_disk: bool,
}

pub(super) struct Disk {
    connection: Connection,
    most_bytes: i64,
}

impl Disk {
    pub(super) fn open(path: &std::path::Path, most_bytes: i64) -> rusqlite::Result<Self> {
        let connection = Connection::open(path)?;
        connection.busy_timeout(std::time::Duration::from_secs(1))?;
        connection.execute_batch(
            "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
             CREATE TABLE IF NOT EXISTS vectors (id INTEGER PRIMARY KEY, key INTEGER UNIQUE, body BLOB)",
        )?;
        Ok(Self { connection, most_bytes })
    }

    pub(super) fn has(&self, key: u64) -> rusqlite::Result<bool> {
        self.connection.prepare_cached("SELECT 1 FROM vectors WHERE key = ?1")?.exists([key as i64])
    }

    fn get(&self, key: u64) -> rusqlite::Result<Option<Vectors>> {
        let mut query =
            self.connection.prepare_cached("SELECT body FROM vectors WHERE key = ?1")?;
        let Some(body): Option<Vec<u8>> =
            query.query_row([key as i64], |row| row.get(0)).optional()?
        else {
            return Ok(None);
        };

        let vectors = postcard::from_bytes(&body).ok().filter(Vectors::is_sound);
        if vectors.is_none() {
            self.connection.execute("DELETE FROM vectors WHERE key = ?1", [key as i64])?;
        }
        Ok(vectors)
    }

    pub(super) fn put(&self, key: u64, body: &[u8]) -> rusqlite::Result<()> {
        self.connection
            .prepare_cached("INSERT OR REPLACE INTO vectors (key, body) VALUES (?1, ?2)")?
            .execute((key as i64, body))?;

        let used = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
        while self.connection.prepare_cached(used)?.query_row([], |row| row.get::<_, i64>(0))?
            > self.most_bytes
        {
            if self
                .connection
                .execute("DELETE FROM vectors WHERE id = (SELECT min(id) FROM vectors)", [])?
                == 0
            {
                break;
            }
        }
        Ok(())
    }
}

impl Cache {
    pub fn new() -> Self {
        // Unit tests leave the user's folders alone.
        let folder = Some(crate::files::cache_folder())
            .filter(|folder| !cfg!(test) && std::fs::create_dir_all(folder).is_ok());
        let disk = folder
            .and_then(|folder| Disk::open(&folder.join("vectors.sqlite"), MOST_BYTES_ON_DISK).ok());
        Self(Mutex::new(Inner {
            memory: FxHashMap::default(),
            order: VecDeque::new(),
            bytes: 0,
            is_on_disk: disk.is_some(),
            disk,
        }))
    }

    fn inner(&self) -> std::sync::MutexGuard<'_, Inner> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has(&self, key: u64) -> bool {
        let inner = self.inner();
        inner.memory.contains_key(&key)
            || inner.disk.as_ref().is_some_and(|disk| disk.has(key).unwrap_or(false))
    }

    pub fn get(&self, key: u64) -> Option<Arc<Vectors>> {
        let mut inner = self.inner();
        if let Some(vectors) = inner.memory.get(&key) {
            return Some(vectors.clone());
        }
        let vectors = inner.disk.as_ref()?.get(key).ok()??;
        Some(inner.remember(key, vectors))
    }

    pub fn put(&self, key: u64, vectors: Vectors) {
        let body = postcard::to_stdvec(&vectors);
        let mut inner = self.inner();
        if let (Some(disk), Ok(body)) = (&inner.disk, body) {
            inner.is_on_disk &= disk.put(key, &body).is_ok();
        }
        inner.remember(key, vectors);
    }
}

impl Inner {
    fn remember(&mut self, key: u64, vectors: Vectors) -> Arc<Vectors> {
        let most = if self.is_on_disk { MOST_BYTES_IN_MEMORY } else { MOST_BYTES_WITHOUT_DISK };
        while self.bytes > most
            && let Some(oldest) = self.order.pop_front()
        {
            self.bytes -= self.memory.remove(&oldest).map_or(0, |vectors| vectors.bytes());
        }

        let vectors = Arc::new(vectors);
        if self.memory.insert(key, vectors.clone()).is_none() {
            self.bytes += vectors.bytes();
            self.order.push_back(key);
        }
        vectors
    }
}
