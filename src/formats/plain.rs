//! `text`: running text, cut into sentences.

use anyhow::Result;
use unicode_width::UnicodeWidthStr;

use super::paragraph;
use super::sink::Sink;
use super::spec::Spec;
use crate::text::{Input, ends_sentence};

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
        if line.trim().is_empty() || line.starts_with(['\u{3000}', '\t']) || line.starts_with("  ")
        {
            flush(&mut paragraph, input, sink)?;
        }

        let is_latin = |c: char| c.is_ascii_alphanumeric();
        if paragraph.ends_with(is_latin) && line.starts_with(is_latin) {
            paragraph.push(' ');
        }
        if paragraph.is_empty() {
            sink.line = input.line;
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

fn flush(text: &mut String, input: &Input, sink: &mut Sink<'_>) -> Result<()> {
    paragraph::emit(text, &input.name, sink)?;
    text.clear();
    Ok(())
}

const NARROWEST_WRAP: usize = 24;

fn width(line: &str) -> usize {
    line.trim_end().width_cjk()
}

/// Whether many lines run to one width and stop in the middle of a sentence.
pub fn looks_wrapped(head: &str) -> bool {
    let lines: Vec<&str> =
        head.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(200).collect();
    let widest = lines.iter().map(|line| width(line)).max().unwrap_or(0);
    let broken =
        lines.iter().filter(|line| width(line) + 4 >= widest && !ends_sentence(line)).count();
    (NARROWEST_WRAP..=200).contains(&widest) && broken >= 3 && broken * 3 >= lines.len()
}
