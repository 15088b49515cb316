//! `text`: running text, cut into sentences.

use anyhow::Result;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::sink::Sink;
use super::spec::Spec;
use crate::corpus::Sentence;
use crate::text::{Input, ends_sentence, sentences};

pub const SPEC: Spec = Spec {
    name: "text",
    read,
    write: |record, out| {
        out.extend([record.sentence.text.as_str(), record.sentence.after.as_str()]);
        Ok(())
    },
    leaves_out: Some("words, tags, senses and review status"),
    holds: &[],
    ..Spec::USUAL
};

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let mut paragraph = String::new();
    let mut widest = 0;
    while let Some(line) = input.next_line()? {
        if line.trim().is_empty() || line.starts_with(['\u{3000}', '\t']) || line.starts_with("  ") {
            flush(&mut paragraph, input, sink)?;
        }
        let is_latin = |c: char| c.is_ascii_alphanumeric();
        if paragraph.ends_with(is_latin) && line.starts_with(is_latin) {
            paragraph.push(' ');
        }
        paragraph.push_str(line.trim());
        // A heading is short, and a wrapped line is not.
        let goes_on = sink.options.join_lines && !ends_sentence(&line) && {
            widest = widest.max(width(&line));
            width(&line) * 4 >= widest * 3 && width(&line) >= NARROWEST_WRAP
        };
        if !goes_on {
            flush(&mut paragraph, input, sink)?;
        }
    }
    flush(&mut paragraph, input, sink)
}

fn flush(paragraph: &mut String, input: &Input, sink: &mut Sink<'_>) -> Result<()> {
    if sink.options.drop_spaces {
        *paragraph = closed_up(paragraph);
    }
    let found = sentences(paragraph);
    for (index, &(text, gap)) in found.iter().enumerate() {
        let after = if index + 1 == found.len() { "\n" } else { gap };
        sink.emit(Ok(Sentence { after: after.into(), ..Sentence::new(text) }), |cause| input.fault(cause))?;
    }
    paragraph.clear();
    Ok(())
}

/// Without the runs of white space that have a Chinese character or mark on both sides.
fn closed_up(text: &str) -> String {
    let is_wide = |c: char| c.width() == Some(2);
    let mut closed = String::with_capacity(text.len());
    for piece in text.split_inclusive(char::is_whitespace) {
        if piece.trim_start().starts_with(is_wide) && closed.trim_end().ends_with(is_wide) {
            closed.truncate(closed.trim_end().len());
        }
        closed.push_str(piece);
    }
    closed
}

const NARROWEST_WRAP: usize = 24;

fn width(line: &str) -> usize {
    line.trim_end().width_cjk()
}

/// Whether many lines run to one width and stop in the middle of a sentence.
pub fn looks_wrapped(head: &str) -> bool {
    let lines: Vec<&str> = head.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(200).collect();
    let widest = lines.iter().map(|line| width(line)).max().unwrap_or(0);
    let broken = lines.iter().filter(|line| width(line) + 4 >= widest && !ends_sentence(line)).count();
    (NARROWEST_WRAP..=200).contains(&widest) && broken >= 3 && broken * 3 >= lines.len()
}
