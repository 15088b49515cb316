//! Getting a file whole over a poor network: retrying, resuming, checking, and stopping at once.
//!
//! A read from a socket cannot be interrupted, so each attempt has a thread of its own that only
//! reads. The caller's thread does all the writing, and can walk away from the reader at any time.

use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};

use super::request::{Client, Fault, Head, Refused};
use crate::progress::{Cancelled, Progress};

/// How often a wait looks for a cancel.
const TICK: Duration = Duration::from_millis(50);
const CHUNK_BYTES: usize = 1 << 16;
const CHUNKS_IN_FLIGHT: usize = 16;
/// Attempts in a row that bring no new byte.
const MOST_FAILURES: u32 = 5;
const LONGEST_PAUSE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy)]
pub struct Patience {
    /// A connection that is silent for this long is given up.
    pub silence: Duration,
    /// Before the first retry. It doubles with each one.
    pub pause: Duration,
}

impl Patience {
    pub const USUAL: Self =
        Self { silence: Duration::from_secs(30), pause: Duration::from_secs(1) };
}

enum Event {
    Head(Head),
    Bytes(Vec<u8>),
    End,
}

type Events = Receiver<Result<Event, Fault>>;

pub struct Transfer<'a> {
    client: Arc<Client>,
    patience: Patience,
    progress: &'a Progress,
    /// Counts the failures, so that a route is kept for as long as it works.
    route: AtomicUsize,
}

impl From<Cancelled> for Fault {
    fn from(cancelled: Cancelled) -> Self {
        Self::Final(cancelled.into())
    }
}

fn pass_on(
    opened: Result<(Head, ureq::Body), Fault>,
    events: &SyncSender<Result<Event, Fault>>,
) -> Result<Event, Fault> {
    let (head, body) = opened?;
    let mut source = body.into_reader();
    let mut event = Event::Head(head);

    while events.send(Ok(event)).is_ok() {
        let mut bytes = vec![0; CHUNK_BYTES];
        let broke = |cause| Fault::Passing(anyhow!("the connection broke: {cause}"), None);
        match source.read(&mut bytes).map_err(broke)? {
            0 => break,
            count => bytes.truncate(count),
        }
        event = Event::Bytes(bytes);
    }
    Ok(Event::End)
}

impl<'a> Transfer<'a> {
    pub fn new(client: Client, patience: Patience, progress: &'a Progress) -> Self {
        Self { client: Arc::new(client), patience, progress, route: AtomicUsize::new(0) }
    }

    /// Waits until no other process is downloading into this folder, and keeps them out.
    pub fn lock(&self, folder: &Path) -> Result<File> {
        let lock = std::fs::create_dir_all(folder)
            .and_then(|()| File::create(folder.join(".zhupi-lock")))
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        while let Err(TryLockError::WouldBlock) = lock.try_lock() {
            self.pause(TICK)?;
        }
        Ok(lock)
    }

    /// What the hub says of a file, or `None` if it has no such file.
    pub fn ask(&self, path: &str) -> Result<Option<Head>> {
        let head = |from| self.persist(|| 0, || self.open(path, from).map(|(head, _)| head));

        // Some mirrors tell the commit and the checksum only to HEAD, and some servers refuse it.
        match head(None) {
            Err(error) if error.is::<Refused>() => head(Some(0)),
            told => told,
        }
    }

    /// Returns whether the hub has the file. What came before a failure or a cancel is kept
    /// beside `target`, and the next fetch goes on from there.
    pub fn fetch(&self, path: &str, target: &Path) -> Result<bool> {
        let cannot = || format!("cannot write {}", target.display());
        std::fs::create_dir_all(target.parent().unwrap_or(target)).with_context(cannot)?;
        let part = target.with_added_extension("incomplete");
        let size = || part.metadata().map_or(0, |file| file.len());

        let Some(told) = self.ask(path)? else { return Ok(false) };
        let Some(head) = self.persist(size, || self.append(path, &part, size()))? else {
            return Ok(false);
        };
        if let Some(expected) = told.sha_256.or(head.sha_256)
            && self.sha_256(&part)? != expected
        {
            std::fs::remove_file(&part).with_context(cannot)?;
            let file = target.file_name().unwrap_or_default().display();
            bail!("{file} does not match the hub's checksum, and is discarded; try again");
        }
        std::fs::rename(&part, target).with_context(cannot)?;
        Ok(true)
    }

    /// Repeats an attempt for as long as it fails in a passing way and `size` keeps growing.
    fn persist<T>(
        &self,
        size: impl Fn() -> u64,
        attempt: impl Fn() -> Result<T, Fault>,
    ) -> Result<Option<T>> {
        let mut furthest = size();
        let mut failures = 0;
        loop {
            let (error, wait) = match attempt() {
                Ok(done) => return Ok(Some(done)),
                Err(Fault::Absent) => return Ok(None),
                Err(Fault::Final(error)) => return Err(error),
                Err(Fault::NothingLeft) => (anyhow!("the server will not send the file"), None),
                Err(Fault::Passing(error, wait)) => (error, wait),
            };

            failures = if size() > furthest { 0 } else { failures + 1 };
            furthest = furthest.max(size());
            if failures == MOST_FAILURES {
                return Err(error);
            }
            self.route.fetch_add(usize::from(failures > 0), Relaxed);
            let doubled = self.patience.pause * 2u32.pow(failures.saturating_sub(1));
            self.pause(wait.unwrap_or(doubled).min(LONGEST_PAUSE))?;
        }
    }

    /// One attempt at the rest of a file of which `size` bytes are in `part`.
    fn append(&self, path: &str, part: &Path, size: u64) -> Result<Head, Fault> {
        let cannot = |cause| Fault::Final(anyhow!("cannot write {}: {cause}", part.display()));
        let (head, events) = match self.open(path, Some(size)) {
            Err(Fault::NothingLeft) => self.open(path, Some(0)),
            opened => opened,
        }?;

        let mut options = File::options();
        options.create(true).write(true).truncate(head.start == 0).append(head.start > 0);
        let mut file = options.open(part).map_err(cannot)?;
        self.progress.begin(self.progress.stage());
        self.progress.expect((head.start + head.length.unwrap_or(0)) as usize);
        self.progress.advance(head.start as usize)?;

        while let Event::Bytes(bytes) = self.next(&events)? {
            file.write_all(&bytes).map_err(cannot)?;
            self.progress.advance(bytes.len())?;
        }
        file.sync_all().map_err(cannot)?;
        Ok(head)
    }

    fn open(&self, path: &str, from: Option<u64>) -> Result<(Head, Events), Fault> {
        let (sender, events) = sync_channel(CHUNKS_IN_FLIGHT);
        let client = self.client.clone();
        let path = path.to_owned();
        let route = self.route.load(Relaxed);
        std::thread::spawn(move || sender.send(pass_on(client.get(&path, from, route), &sender)));

        match self.next(&events)? {
            Event::Head(head) => Ok((head, events)),
            _ => Err(Fault::Final(anyhow!("the server sent no answer"))),
        }
    }

    fn next(&self, events: &Events) -> Result<Event, Fault> {
        loop {
            self.progress.advance(0)?;
            match events.recv_timeout(TICK) {
                Ok(event) => return event,
                Err(RecvTimeoutError::Timeout) => {}
                Err(error) => return Err(Fault::Final(error.into())),
            }
        }
    }

    fn pause(&self, length: Duration) -> Result<(), Cancelled> {
        let end = Instant::now() + length;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            self.progress.advance(0)?;
            std::thread::sleep(left.min(TICK));
        }
        Ok(())
    }

    fn sha_256(&self, path: &Path) -> Result<String> {
        let mut file = File::open(path)?;
        let mut digest = ring::digest::Context::new(&ring::digest::SHA256);
        let mut bytes = vec![0; CHUNK_BYTES];
        while let count @ 1.. = file.read(&mut bytes)? {
            digest.update(&bytes[..count]);
            self.progress.advance(0)?;
        }
        Ok(digest.finish().as_ref().iter().map(|byte| format!("{byte:02x}")).collect())
    }
}
