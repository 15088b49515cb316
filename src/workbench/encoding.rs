//! Feeding the encoder in the background, so that the window never waits for it.

use std::sync::{Arc, Mutex};

use anyhow::Result;

use super::jobs::Finish;
use super::{JobKind, Workbench};
use crate::corpus::{Key, Sentence};
use crate::encoder::Encoder;
use crate::learning::to_encode;
use crate::learning::usage::Usages;
use crate::progress::Progress;

/// Between this many sentences, the encoder looks for any that have come on screen.
const SENTENCES_AT_ONCE: usize = 24;
/// It reads this far ahead of the cursor.
const MOST_CHARS_AHEAD: usize = 50_000;

#[derive(Default)]
pub struct Encoding {
    /// The texts on screen that it has not read.
    wanted: Arc<Mutex<Vec<String>>>,
    /// The sentences that are shown without its vote.
    waiting: Vec<(Key, String)>,
    /// Whether the accepted sentences need another look.
    pub(super) is_owed: bool,
    /// After a failure it is left alone until the settings change.
    has_failed: bool,
    pub usages: Usages,
}

/// Encodes `texts` in order, but whatever comes on screen meanwhile goes first if `wanted` is given.
fn encode(
    encoder: &Encoder,
    texts: &[&str],
    wanted: Option<&Mutex<Vec<String>>>,
    progress: &Progress,
) -> Result<()> {
    progress.expect(texts.len());
    for part in texts.chunks(SENTENCES_AT_ONCE).chain([&[][..]]) {
        let urgent = wanted
            .and_then(|wanted| Some(std::mem::take(&mut *wanted.lock().ok()?)))
            .unwrap_or_default();
        progress.aside(|progress| {
            encoder.encode(urgent.iter().map(String::as_str).chain(part.iter().copied()), progress)
        })?;
        progress.advance(part.len())?;
    }
    Ok(())
}

impl Workbench {
    pub(super) fn restart_encoding(&mut self) {
        self.jobs.abandon(JobKind::Encode);
        self.encoding = Encoding { is_owed: true, ..Encoding::default() };
        if let Some(fault) = self.engine.resources.encoder_fault.clone() {
            self.tell(fault);
        }
    }

    /// Notes a sentence that has come on screen.
    pub(super) fn ask_to_encode(&mut self, key: Key, sentence: &Sentence) {
        let is_unread = self
            .engine
            .resources
            .encoder
            .as_ref()
            .is_some_and(|encoder| !encoder.has(&sentence.text));
        if is_unread
            && !self.encoding.has_failed
            && self.encoding.waiting.iter().all(|waiting| waiting.0 != key)
        {
            self.encoding.waiting.push((key, sentence.text.clone()));
            if let Ok(mut wanted) = self.encoding.wanted.lock() {
                wanted.push(sentence.text.clone());
            }
        }
    }

    /// Lets the sentences that have been read take new suggestions, and starts on what is still to read.
    pub(super) fn encode_if_due(&mut self) -> Result<()> {
        let Some(encoder) =
            self.engine.resources.encoder.clone().filter(|_| !self.encoding.has_failed)
        else {
            return Ok(());
        };
        let held = self.cursor.map(|cursor| cursor.key);
        for (key, _) in self.encoding.waiting.extract_if(.., |(_, text)| encoder.has(text)) {
            if Some(key) == held {
                self.behind = held;
            } else {
                self.shown.remove(&key);
            }
        }

        let is_wanted = self.encoding.wanted.lock().is_ok_and(|wanted| !wanted.is_empty());
        if self.jobs.is_running(JobKind::Encode) {
            Ok(())
        } else if std::mem::take(&mut self.encoding.is_owed) {
            self.encode_accepted(encoder)
        } else if is_wanted {
            self.encode_onward(encoder)
        } else {
            Ok(())
        }
    }

    fn start_encoding(
        &mut self,
        work: impl FnOnce(&crate::project::Store, &Progress) -> Result<Finish> + Send + 'static,
    ) -> Result<()> {
        self.start(JobKind::Encode, move |store, progress| match work(store, progress) {
            Err(error) => Ok(Box::new(move |workbench: &mut Self| {
                // What is on screen must not start it again at once.
                workbench.encoding.wanted = Arc::default();
                workbench.encoding.has_failed = !error.is::<crate::progress::Cancelled>();
                Err(error)
            }) as Finish),
            finish => finish,
        })
    }

    fn encode_accepted(&mut self, encoder: Arc<Encoder>) -> Result<()> {
        let (keys, resources) = (self.training_keys(), self.resources());
        self.start_encoding(move |store, progress| {
            let (accepted, before) = (store.sentences(keys)?, encoder.encoded());
            let sentences = to_encode(
                &resources,
                &accepted.iter().map(|(_, sentence)| sentence).collect::<Vec<_>>(),
            );
            encode(
                &encoder,
                &sentences.iter().map(|sentence| sentence.text.as_str()).collect::<Vec<_>>(),
                None,
                progress,
            )?;

            let (usages, has_news) =
                (Usages::new(&resources, &accepted), encoder.encoded() > before);
            Ok(Box::new(move |workbench: &mut Self| {
                (workbench.encoding.usages, workbench.inspection) =
                    (usages, workbench.inspection.take().filter(|made| !made.usages.is_empty()));
                if has_news {
                    workbench.learning.note(workbench.project.schema.layers());
                }
                workbench.encode_onward(encoder)
            }) as Finish)
        })
    }

    fn encode_onward(&mut self, encoder: Arc<Encoder>) -> Result<()> {
        let onward = &self.outline.summaries()
            [self.cursor.map_or(0, |cursor| self.outline.place(cursor.key))..];
        let (mut keys, mut room) = (Vec::new(), MOST_CHARS_AHEAD);
        for summary in onward {
            let Some(left) = room.checked_sub(summary.length as usize) else { break };
            keys.push(summary.key);
            room = left;
        }

        let wanted = self.encoding.wanted.clone();
        self.start_encoding(move |store, progress| {
            let (sentences, before) = (store.sentences(keys)?, encoder.encoded());
            encode(
                &encoder,
                &sentences.iter().map(|(_, sentence)| sentence.text.as_str()).collect::<Vec<_>>(),
                Some(&wanted),
                progress,
            )?;

            let has_news = encoder.encoded() > before;
            Ok(Box::new(move |workbench: &mut Self| {
                if has_news {
                    workbench.learning.owe_pass();
                }
                Ok(())
            }) as Finish)
        })
    }
}
