//! A stream of bytes in any supported encoding, read as lines of text.

use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use encoding_rs::DecoderResult;

use super::{Encoding, big5, detect};

const MAX_LINE_BYTES: usize = 256 << 20;
/// Formats that cannot be streamed are read whole, up to this size.
const MAX_WHOLE_BYTES: u64 = 1 << 30;
const HEAD_BYTES: u64 = 1 << 20;
const CHUNK_BYTES: u64 = 1 << 16;
const MAX_REPORTED_LINES: usize = 20;

pub struct Input {
    pub name: String,
    pub encoding: Encoding,
    /// Set when the encoding was a close call.
    pub rival: Option<Encoding>,
    /// The number of the line that `next_line` gave last.
    pub line: usize,
    source: Box<dyn Read + Send>,
    decoder: encoding_rs::Decoder,
    undecoded: Vec<u8>,
    text: String,
    consumed: usize,
    ended: bool,
    lines_decoded: usize,
    after_return: bool,
    damaged_lines: Vec<usize>,
}

impl Input {
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        Self::new(&path.display().to_string(), crate::files::open(path)?, encoding)
    }

    pub fn from_bytes(
        name: &str,
        bytes: impl Into<Vec<u8>>,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        Self::new(name, Cursor::new(bytes.into()), encoding)
    }

    pub fn new(
        name: &str,
        mut source: impl Read + Send + 'static,
        asked: Option<Encoding>,
    ) -> Result<Self> {
        let mut head = Vec::new();
        source
            .by_ref()
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .with_context(|| format!("cannot read {name}"))?;
        detect::refuse_known_binary(&head).with_context(|| name.to_owned())?;
        let mark = encoding_rs::Encoding::for_bom(&head);
        let (encoding, rival) =
            match mark.and_then(|(codec, _)| Encoding::from_codec(codec)).or(asked) {
                Some(encoding) => (encoding, None),
                None => detect::guess(&head)
                    .map(|guess| (guess.encoding, guess.rival))
                    .with_context(|| name.to_owned())?,
            };
        head.drain(..mark.map_or(0, |(_, length)| length));
        let mut input = Self {
            name: name.to_owned(),
            encoding,
            rival,
            line: 0,
            source: Box::new(source),
            decoder: encoding.codec().new_decoder_without_bom_handling(),
            undecoded: head,
            text: String::new(),
            consumed: 0,
            ended: false,
            lines_decoded: 0,
            after_return: false,
            damaged_lines: Vec::new(),
        };
        input.refill().with_context(|| format!("cannot read {name}"))?;
        input.consumed = input.text.len() - input.text.trim_start_matches('\u{feff}').len();
        Ok(input)
    }

    /// The start of the unread text: about a megabyte of a fresh input.
    pub fn head(&self) -> &str {
        &self.text[self.text.ceil_char_boundary(self.consumed)..]
    }

    /// The next line without its LF, CRLF or CR.
    pub fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = String::new();
        while self.has_more()? {
            let rest = self.head();
            let end = rest.bytes().position(|byte| byte == b'\n' || byte == b'\r');
            line.push_str(&rest[..end.unwrap_or(rest.len())]);
            if line.len() > MAX_LINE_BYTES {
                bail!(
                    "{}, line {}: a line may not exceed {} MB",
                    self.name,
                    self.line + 1,
                    MAX_LINE_BYTES >> 20
                );
            }

            let Some(end) = end else {
                self.consumed = self.text.len();
                continue;
            };
            let was_return = rest.as_bytes()[end] == b'\r';
            self.consumed += end + 1;
            if was_return && self.has_more()? && self.head().starts_with('\n') {
                self.consumed += 1;
            }
            return Ok(Some(self.count(line)));
        }
        Ok((!line.is_empty()).then(|| self.count(line)))
    }

    fn count(&mut self, line: String) -> String {
        self.line += 1;
        // Files that were joined end to end have a byte-order mark at the start of each part.
        line.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(line)
    }

    /// The next line that is not blank.
    pub fn next_filled_line(&mut self) -> Result<Option<String>> {
        loop {
            match self.next_line()? {
                Some(line) if line.trim().is_empty() => {}
                other => return Ok(other),
            }
        }
    }

    /// All the unread text, with its line ends as they are.
    pub fn rest(&mut self) -> Result<String> {
        let mut text = String::new();
        let read = self.by_ref().take(MAX_WHOLE_BYTES + 1).read_to_string(&mut text);
        if read.with_context(|| format!("cannot read {}", self.name))? as u64 > MAX_WHOLE_BYTES {
            bail!(
                "{}: a file in this format may not exceed {} MB",
                self.name,
                MAX_WHOLE_BYTES >> 20
            );
        }
        Ok(text)
    }

    /// All the unread text, with LF for every line end.
    pub fn rest_as_lines(&mut self) -> Result<String> {
        Ok(self.rest()?.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', ""))
    }

    /// An error that names the file and the current line.
    pub fn fault(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        anyhow!("{}, line {}: {cause:#}", self.name, self.line)
    }

    /// What the user should know about the text read so far.
    pub fn warnings(&self) -> Vec<String> {
        let Self { name, encoding, .. } = self;
        let doubt = self.rival.map(|rival| {
            format!("{name}: the encoding is ambiguous; read as {encoding}, but it may be {rival} (see --encoding)")
        });

        let damage = self.damaged_lines.iter().take(MAX_REPORTED_LINES);
        let damage = damage.map(|line| {
            format!("{name}, line {line}: bytes that are not {encoding} were read as \u{fffd}")
        });
        let unlisted = self.damaged_lines.len().saturating_sub(MAX_REPORTED_LINES);
        let more = (unlisted > 0).then(|| format!("{name}: {unlisted} more lines have such bytes"));
        doubt.into_iter().chain(damage).chain(more).collect()
    }

    fn has_more(&mut self) -> Result<bool> {
        let filled = self.fill_buf().map(|text| !text.is_empty());
        filled.with_context(|| format!("cannot read {}", self.name))
    }

    fn refill(&mut self) -> io::Result<()> {
        self.text.clear();
        self.consumed = 0;
        while self.text.is_empty() && !self.ended {
            let held = self.undecoded.len();
            self.ended = self.source.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.undecoded)?
                < CHUNK_BYTES as usize;
            // Big5's user-defined characters need both bytes in one piece, so stop after a byte that is no trail.
            let ready = if self.ended || self.encoding != Encoding::Big5 || held > MAX_LINE_BYTES {
                self.undecoded.len()
            } else {
                self.undecoded[held..]
                    .iter()
                    .rposition(|&byte| byte < 0x40)
                    .map_or(0, |at| held + at + 1)
            };
            let bytes: Vec<u8> = self.undecoded.drain(..ready).collect();
            self.decode(&bytes);
        }

        if self.ended {
            self.text.truncate(self.text.trim_end_matches('\x1a').len());
        }
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8]) {
        let mut at = 0;
        let mut piece = String::with_capacity(1 << 12);
        loop {
            piece.clear();
            let (result, read) = self.decoder.decode_to_string_without_replacement(
                &bytes[at..],
                &mut piece,
                self.ended,
            );
            at += read;
            for byte in piece.bytes() {
                self.lines_decoded +=
                    usize::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
                self.after_return = byte == b'\r';
            }
            self.text.push_str(&piece);
            match result {
                DecoderResult::InputEmpty => return,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(length, _) => {
                    let start = at.saturating_sub(length.into());
                    let pair =
                        bytes.get(start..start + 2).filter(|_| self.encoding == Encoding::Big5);
                    if let Some(c) = pair.and_then(|pair| big5::user_defined(pair[0], pair[1])) {
                        self.text.push(c);
                        at = start + 2;
                    } else {
                        self.text.push('\u{fffd}');
                        if self.damaged_lines.last() != Some(&(self.lines_decoded + 1)) {
                            self.damaged_lines.push(self.lines_decoded + 1);
                        }
                    }
                }
            }
        }
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.text.len() {
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(text: &str, encoding: Encoding) -> Vec<u8> {
        let mut bytes = Vec::new();
        encoding.encode(text, &mut bytes).unwrap();
        bytes
    }

    fn lines(input: &mut Input) -> Vec<String> {
        std::iter::from_fn(|| input.next_line().unwrap()).collect()
    }

    #[test]
    fn each_encoding_is_detected_with_no_mark_and_no_ascii() {
        let text = "許先生的功課很好，會議在下午舉行。";
        for encoding in
            [Encoding::Utf8, Encoding::Big5, Encoding::Gbk, Encoding::Utf16Le, Encoding::Utf16Be]
        {
            let mut input = Input::from_bytes("f", encoded(text, encoding), None).unwrap();
            assert_eq!((input.encoding, input.rival), (encoding, None));
            assert_eq!(lines(&mut input), [text]);
        }
    }

    #[test]
    fn marks_line_ends_and_a_final_control_z_leave_no_trace() {
        let mut input = Input::from_bytes("f", "\u{feff}一\r\n二\r三\n\n四\x1a", None).unwrap();
        assert_eq!(lines(&mut input), ["一", "二", "三", "", "四"]);
    }

    #[test]
    fn hkscs_and_user_defined_characters_come_back_as_the_same_bytes() {
        let bytes =
            [encoded("我們今天去嘅地方", Encoding::Big5), vec![0x81, 0x40, 0x88, 0x62]].concat();
        let text =
            Input::from_bytes("f", bytes.clone(), Some(Encoding::Big5)).unwrap().rest().unwrap();
        assert_eq!(text, "我們今天去嘅地方\u{eeb8}Ê\u{304}");
        assert_eq!(encoded(&text, Encoding::Big5), bytes);
    }

    #[test]
    fn a_character_cut_in_half_is_reported_with_its_line() {
        let mut bytes = encoded("第一行的文字\r\n第二行的文字", Encoding::Big5);
        bytes.pop();
        let mut input = Input::from_bytes("f", bytes, None).unwrap();
        assert_eq!(lines(&mut input)[1], "第二行的文\u{fffd}");
        assert!(input.warnings()[0].starts_with("f, line 2: bytes that are not Big5"));
    }

    #[test]
    fn a_long_stream_survives_its_chunk_edges() {
        let text = "許功蓋的會議\r\n".repeat(100_000);
        for encoding in [Encoding::Big5, Encoding::Utf8, Encoding::Utf16Le] {
            let read = lines(&mut Input::from_bytes("f", encoded(&text, encoding), None).unwrap());
            assert_eq!(read.len(), 100_000);
            assert!(read.iter().all(|line| line == "許功蓋的會議"));
        }
    }

    #[test]
    fn two_bytes_that_read_well_both_ways_are_called_ambiguous() {
        assert!(
            Input::from_bytes("f", [0xb7, 0xbd], None).unwrap().warnings()[0].contains("ambiguous")
        );
    }

    #[test]
    fn binary_files_are_refused() {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<u8> = (0..4000).map(|_| random.u8(..)).collect();
        for (bytes, cause) in
            [(b"%PDF-1.7".to_vec(), "PDF"), (noise, "not text"), (vec![0; 500], "not text")]
        {
            let error = Input::from_bytes("f", bytes, None).err().unwrap();
            assert!(format!("{error:#}").contains(cause), "{error:#}");
        }
    }
}
