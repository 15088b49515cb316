//! A paragraph of running text, from any format, cut into sentences.

use anyhow::{Result, anyhow};
use unicode_width::UnicodeWidthChar;

use super::sink::Sink;
use crate::corpus::Sentence;
use crate::text::sentences;

/// `name` is the file's, for an error.
pub fn emit(paragraph: &str, name: &str, sink: &mut Sink<'_>) -> Result<()> {
    let closed = sink.options.drop_spaces.then(|| closed_up(paragraph));
    let (found, line) = (sentences(closed.as_deref().unwrap_or(paragraph)), sink.line);

    for (index, &(text, gap)) in found.iter().enumerate() {
        let after = if index + 1 == found.len() { "\n" } else { gap };
        let sentence = Sentence { after: after.into(), ..Sentence::new(text) };
        sink.emit(Ok(sentence), |cause| anyhow!("{name}, line {line}: {cause:#}"))?;
    }
    Ok(())
}

fn is_wide(c: char) -> bool {
    c.width() == Some(2)
}

/// Without the runs of white space that have a Chinese character or mark on both sides.
fn closed_up(text: &str) -> String {
    let mut closed = String::with_capacity(text.len());
    for piece in text.split_inclusive(char::is_whitespace) {
        if piece.trim_start().starts_with(is_wide) && closed.trim_end().ends_with(is_wide) {
            closed.truncate(closed.trim_end().len());
        }
        closed.push_str(piece);
    }
    closed
}

/// As a browser shows it: each run of spaces is one, and a line break between Chinese characters is none.
pub fn collapsed(text: &str) -> String {
    let mut shown = String::new();
    for line in text.lines().map(str::trim_ascii).filter(|line| !line.is_empty()) {
        if !(shown.is_empty() || (shown.ends_with(is_wide) && line.starts_with(is_wide))) {
            shown.push(' ');
        }
        shown += &line.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    }
    shown
}
