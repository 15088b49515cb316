//! Guessing an encoding from how plausible the decoded text is.

use std::sync::LazyLock;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::{Encoding, Kind, fold_char};

pub struct Guess {
    pub encoding: Encoding,
    /// Another encoding that reads about as well.
    pub rival: Option<Encoding>,
}

const NOT_TEXT: [(&[u8], &str); 8] = [
    (b"%PDF-", "a PDF file"),
    (b"PK\x03\x04", "a Word, Excel or ZIP file"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old Word or Excel file"),
    (b"{\\rtf", "an RTF file"),
    (b"\x1f\x8b", "a gzip file"),
    (b"\x89PNG", "a picture"),
    (b"SQLite format 3", "a project or another database"),
    (b"\xff\xfe\0\0", "UTF-32"),
];

pub fn refuse_known_binary(head: &[u8]) -> Result<()> {
    if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
        bail!("this is {what}, which cannot be read as text; save it as plain text in UTF-8 first");
    }
    Ok(())
}

pub fn guess(head: &[u8]) -> Result<Guess> {
    if is_clean_utf8(head) {
        return Ok(Guess { encoding: Encoding::Utf8, rival: None });
    }
    if is_short_western_utf8(head) {
        let is_also_chinese =
            plausibility(head, Encoding::Gbk) > plausibility(head, Encoding::Utf8);
        return Ok(Guess {
            encoding: Encoding::Utf8,
            rival: is_also_chinese.then_some(Encoding::Gbk),
        });
    }

    // Judge where the encodings differ, keeping the parity that UTF-16 needs.
    let start =
        head.iter().position(|&byte| !byte.is_ascii() || is_stray_control(byte)).unwrap_or(0) & !1;
    let sample = &head[start..head.len().min(start + (1 << 15))];
    let mut ranked =
        [Encoding::Utf8, Encoding::Big5, Encoding::Gbk, Encoding::Utf16Le, Encoding::Utf16Be]
            .map(|encoding| (plausibility(sample, encoding), encoding));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [(best, mut encoding), (second, mut rival), ..] = ranked;
    if best < 0.2 * sample.len() as f32 && (sample.len() > 64 || best < 0.0) {
        bail!("this is not text in UTF-8, Big5, GBK or UTF-16; if it is, name its encoding");
    }

    if best - second > 2.0 {
        return Ok(Guess { encoding, rival: None });
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    if detector.guess(None, chardetng::Utf8Detection::Deny) == rival.codec() {
        std::mem::swap(&mut encoding, &mut rival);
    }
    Ok(Guess { encoding, rival: Some(rival) })
}

fn is_stray_control(byte: u8) -> bool {
    byte < 0x20 && !b"\t\n\r\x0c\x1a".contains(&byte)
}

/// Valid UTF-8 proves little when it has control bytes, or is so short that GBK could be it by chance.
fn is_clean_utf8(head: &[u8]) -> bool {
    let valid = match std::str::from_utf8(head) {
        Ok(_) => head,
        Err(error) if error.error_len().is_none() => &head[..error.valid_up_to()],
        Err(_) => return false,
    };
    let convincing = head.is_ascii() || valid.iter().any(|&byte| byte >= 0xe0) || valid.len() > 64;
    convincing && valid.iter().filter(|&&byte| is_stray_control(byte)).count() * 100 <= valid.len()
}

/// As `38°C` and `café` are: Latin or Greek beside ASCII. JSON is UTF-8 by definition.
fn is_short_western_utf8(head: &[u8]) -> bool {
    let Ok(text) = std::str::from_utf8(head) else { return false };
    let is_western = |c: char| {
        matches!(c, '\t'..='~' | '\u{a0}'..='\u{1dc}' | 'Α'..='ω')
            && !is_stray_control(c.min('~') as u8)
    };
    text.starts_with("{\"")
        || (text.chars().all(is_western) && text.contains(|c: char| c.is_ascii_alphanumeric()))
}

/// About the number of bytes that read as everyday text.
fn plausibility(sample: &[u8], encoding: Encoding) -> f32 {
    // The first level of GB 2312: the 3,755 commonest characters.
    static COMMON: LazyLock<FxHashSet<char>> = LazyLock::new(|| {
        let codes: Vec<u8> = (0xb0..=0xd7)
            .flat_map(|lead| (0xa1..=0xfe).flat_map(move |trail| [lead, trail]))
            .collect();
        encoding_rs::GBK.decode(&codes).0.chars().filter(|c| *c <= '\u{9fff}').collect()
    });

    let (text, _) = encoding.codec().decode_without_bom_handling(sample);
    let worth = |c: char| match c {
        '\t' | '\n' | '\r' | ' '..='~' => 0.9,
        '\u{fffd}' | '\0'..='\u{9f}' => -2.0,
        '\u{2010}'..='\u{2027}' | '\u{3000}'..='\u{301f}' | '\u{ff01}'..='\u{ff5e}' => 1.0,
        '\u{e000}'..='\u{f8ff}' => -0.5,
        _ if COMMON.contains(&fold_char(c)) => 1.0,
        _ if Kind::of(c).is_han() => 0.1,
        // Other scripts are seldom valid UTF-8 by accident.
        _ if encoding == Encoding::Utf8 => 0.7,
        _ => 0.0,
    };

    let bytes = |c: char| match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => 2.0,
        _ if c.is_ascii() || c == '\u{fffd}' => 1.0,
        Encoding::Utf8 => c.len_utf8() as f32,
        _ => 2.0,
    };
    // A file may be cut in the middle of its last character.
    text.trim_end_matches('\u{fffd}').chars().map(|c| worth(c) * bytes(c)).sum()
}
