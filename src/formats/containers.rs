//! Getting at the text inside gzip, zip, Word and Excel files, within limits on size and depth.

use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use anyhow::{Context, Result, bail, ensure};
use regex::bytes::Regex;
use zip::ZipArchive;

use super::office;

const MOST_UNPACKED_BYTES: u64 = 2 << 30;
/// What must be held in memory: a zip file, and one member at a time.
const MOST_HELD_BYTES: u64 = 1 << 30;
/// Real text packs to no less than a tenth, so a far greater growth is refused as soon as it is large.
const MOST_GROWTH: u64 = 200;
const HARMLESS_BYTES: u64 = 64 << 20;
const MOST_DEPTH: usize = 3;
const MOST_MEMBERS: usize = 50_000;
const PEEKED_BYTES: u64 = 1 << 16;
const TAR_MARK_PLACE: usize = 257;

type Stream = Box<dyn Read + Send>;
type Zip = ZipArchive<Cursor<Vec<u8>>>;

/// One stream of text.
pub struct Part {
    pub name: String,
    pub bytes: Stream,
    /// The text that a brat file annotates, when both are in an archive.
    pub companion: Option<Vec<u8>>,
    /// Whether it was made here, and so is UTF-8 whatever the user has said.
    pub is_converted: bool,
    pub is_sheet: bool,
    depth: usize,
}

enum Waiting {
    Part(Part),
    Members { name: String, zip: Zip, members: Vec<(String, usize)>, next: usize, depth: usize },
}

/// The parts of one file, each unpacked when its turn comes.
pub struct Parts {
    waiting: Vec<Waiting>,
    meter: Arc<Meter>,
    /// The kinds of container met so far.
    pub wrappings: Vec<&'static str>,
}

#[derive(Default)]
struct Meter {
    packed: AtomicU64,
    unpacked: AtomicU64,
}

impl Meter {
    fn check(&self, coming: u64) -> io::Result<()> {
        let unpacked = self.unpacked.load(Ordering::Relaxed).saturating_add(coming);
        if unpacked > MOST_UNPACKED_BYTES {
            return Err(io::Error::other(format!(
                "it unpacks to over {} GB; unpack it first",
                MOST_UNPACKED_BYTES >> 30
            )));
        }

        if unpacked > HARMLESS_BYTES.max(self.packed.load(Ordering::Relaxed) * MOST_GROWTH) {
            return Err(io::Error::other(format!(
                "it unpacks to over {MOST_GROWTH} times its size; unpack it first"
            )));
        }
        Ok(())
    }
}

struct Metered<R> {
    inner: R,
    meter: Arc<Meter>,
    is_packed: bool,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(out)?;
        let total = if self.is_packed { &self.meter.packed } else { &self.meter.unpacked };
        total.fetch_add(count as u64, Ordering::Relaxed);
        self.meter.check(0).map(|()| count)
    }
}

impl Part {
    fn new(name: String, bytes: impl Read + Send + 'static, depth: usize) -> Self {
        Self {
            name,
            bytes: Box::new(bytes),
            companion: None,
            is_converted: false,
            is_sheet: false,
            depth,
        }
    }

    fn converted(name: String, text: String, is_sheet: bool) -> Self {
        Self { is_converted: true, is_sheet, ..Self::new(name, Cursor::new(text), 0) }
    }
}

fn held(stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MOST_HELD_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= MOST_HELD_BYTES,
        "it is over {} GB; unpack it first",
        MOST_HELD_BYTES >> 30
    );
    Ok(bytes)
}

impl Parts {
    pub fn new(name: &str, bytes: impl Read + Send + 'static) -> Self {
        let meter = Arc::<Meter>::default();
        let whole = Part::new(
            name.to_owned(),
            Metered { inner: bytes, meter: meter.clone(), is_packed: true },
            0,
        );
        Self { waiting: vec![Waiting::Part(whole)], meter, wrappings: Vec::new() }
    }

    pub fn none() -> Self {
        Self { waiting: Vec::new(), meter: Arc::default(), wrappings: Vec::new() }
    }

    pub fn is_archive(&self) -> bool {
        self.wrappings.contains(&"zip")
    }

    pub fn next_part(&mut self) -> Result<Option<Part>> {
        while let Some(waiting) = self.waiting.pop() {
            match waiting {
                Waiting::Part(part) if part.is_converted => return Ok(Some(part)),
                Waiting::Part(part) => {
                    let name = part.name.clone();
                    if let Some(text) =
                        self.unwrap_once(part).with_context(|| format!("cannot read {name}"))?
                    {
                        return Ok(Some(text));
                    }
                }
                Waiting::Members { name, mut zip, members, next, depth } => {
                    let Some((member, _)) = members.get(next) else { continue };
                    let full_name = format!("{name}/{member}");
                    let part = self.member(&mut zip, &members, next, &full_name, depth);
                    let part = part.with_context(|| format!("cannot read {full_name}"))?;
                    self.waiting.push(Waiting::Members {
                        name,
                        zip,
                        members,
                        next: next + 1,
                        depth,
                    });
                    self.waiting.extend(part.map(Waiting::Part));
                }
            }
        }
        Ok(None)
    }

    fn note(&mut self, wrapping: &'static str) {
        if !self.wrappings.contains(&wrapping) {
            self.wrappings.push(wrapping);
        }
    }

    /// Returns the part if it is text. Otherwise what it holds is put in line.
    fn unwrap_once(&mut self, mut part: Part) -> Result<Option<Part>> {
        static COLOUR: LazyLock<Regex> =
            LazyLock::new(|| crate::text::byte_pattern(r"\x1b\[[0-9;]*m"));
        static ESCAPE: LazyLock<Regex> =
            LazyLock::new(|| crate::text::byte_pattern(r"\x1b\[[0-9;?]*[A-Za-z]"));

        let mut head = Vec::new();
        part.bytes.by_ref().take(PEEKED_BYTES).read_to_end(&mut head)?;
        part.bytes = Box::new(Cursor::new(head.clone()).chain(part.bytes));

        let (is_gzip, is_zip) = (head.starts_with(b"\x1f\x8b"), head.starts_with(b"PK\x03\x04"));
        ensure!(
            part.depth < MOST_DEPTH || !(is_gzip || is_zip),
            "archives may not nest deeper than {MOST_DEPTH}"
        );
        if head
            .get(TAR_MARK_PLACE..)
            .is_some_and(|rest| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0"))
        {
            bail!("this is a tar archive; unpack it, and import the folder");
        }

        if is_gzip {
            self.note("gzip");
            let inner = flate2::read::MultiGzDecoder::new(part.bytes);
            let unpacked = Metered { inner, meter: self.meter.clone(), is_packed: false };
            self.waiting.push(Waiting::Part(Part::new(part.name, unpacked, part.depth + 1)));
            return Ok(None);
        }
        if is_zip {
            return self.open_zip(part).map(|()| None);
        }

        // Bulletin boards change colour between the two bytes of one character, so this comes before decoding.
        if COLOUR.is_match(&head) && !head.contains(&0) {
            self.note("colour codes");
            part.bytes = Box::new(Cursor::new(
                ESCAPE.replace_all(&held(part.bytes)?, &b""[..]).into_owned(),
            ));
        }
        Ok(Some(part))
    }

    fn open_zip(&mut self, Part { name, bytes, depth, .. }: Part) -> Result<()> {
        let mut zip = ZipArchive::new(Cursor::new(held(bytes)?))?;
        ensure!(
            zip.len() <= MOST_MEMBERS,
            "an archive may not hold more than {MOST_MEMBERS} files"
        );

        let (mut members, mut declared) = (Vec::new(), 0u64);
        for place in 0..zip.len() {
            let file = zip.by_index_raw(place)?;
            let member = String::from_utf8_lossy(file.name_raw()).into_owned();
            declared = declared.saturating_add(file.size());
            if !file.is_dir()
                && !member.split('/').any(|step| step.starts_with('.') || step == "__MACOSX")
            {
                members.push((member, place));
            }
        }
        self.meter.check(declared)?;
        members.sort();

        if let Some(place) = place_of(&members, "word/document.xml") {
            self.note("docx");
            let text = office::paragraphs(&String::from_utf8(self.unpacked(&mut zip, place)?)?)?;
            self.waiting.push(Waiting::Part(Part::converted(name, text, false)));
        } else if place_of(&members, "xl/workbook.xml").is_some() {
            self.note("xlsx");
            // The sizes that an archive declares may be false, and the workbook's reader does not check them.
            for (_, place) in members {
                self.unpacked(&mut zip, place)?;
            }
            for (sheet, text) in office::sheets(zip.into_inner())?.into_iter().rev() {
                self.waiting.push(Waiting::Part(Part::converted(
                    format!("{name}/{sheet}"),
                    text,
                    true,
                )));
            }
        } else {
            let is_other_document =
                ["mimetype", "[Content_Types].xml"].map(|mark| place_of(&members, mark).is_some());
            ensure!(
                is_other_document == [false; 2],
                "of documents, only docx and xlsx are read; save it as one of those"
            );
            self.note("zip");
            self.waiting.push(Waiting::Members { name, zip, members, next: 0, depth: depth + 1 });
        }
        Ok(())
    }

    fn unpacked(&self, zip: &mut Zip, place: usize) -> Result<Vec<u8>> {
        held(Metered { inner: zip.by_index(place)?, meter: self.meter.clone(), is_packed: false })
    }

    /// `None` for the text of a brat pair, which is read through its `.ann` file.
    fn member(
        &self,
        zip: &mut Zip,
        members: &[(String, usize)],
        next: usize,
        name: &str,
        depth: usize,
    ) -> Result<Option<Part>> {
        let (member, place) = &members[next];
        let twin = |own: &str, other: &str| {
            place_of(members, &format!("{}{other}", member.strip_suffix(own)?))
        };
        if twin(".txt", ".ann").is_some() {
            return Ok(None);
        }

        let companion = twin(".ann", ".txt").map(|place| self.unpacked(zip, place)).transpose()?;
        Ok(Some(Part {
            companion,
            ..Part::new(name.to_owned(), Cursor::new(self.unpacked(zip, *place)?), depth)
        }))
    }
}

/// `members` are sorted by name.
fn place_of(members: &[(String, usize)], name: &str) -> Option<usize> {
    members
        .binary_search_by(|member| member.0.as_str().cmp(name))
        .ok()
        .map(|found| members[found].1)
}
