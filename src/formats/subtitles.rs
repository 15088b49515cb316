//! `subtitles`: SubRip and WebVTT, for the words of their cues.

use std::sync::LazyLock;

use anyhow::Result;
use regex::Regex;

use super::paragraph;
use super::sink::Sink;
use super::spec::{Spec, Start};
use crate::text::{Input, pattern};

pub const SPEC: Spec =
    Spec { name: "subtitles", extension: "srt", detect, read, ..Spec::READ_ONLY };

static TIMES: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\s*[0-9:]+[.,:][0-9]+\s*-->\s*[0-9]"));
/// Styles, voices and pronunciation guides.
static STYLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"<rt>[^<]*|</?[A-Za-z][^<>]*>|<[0-9:.]+>|\{\\[^{}]*\}"));

fn detect(start: &Start<'_>) -> bool {
    start.first_line().starts_with("WEBVTT")
        || start.lines.iter().take(2).any(|line| TIMES.is_match(line))
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let mut cue: Option<Vec<String>> = None;
    loop {
        let line = input.next_line()?;
        let content = line.as_deref().unwrap_or("").trim();
        let is_times = TIMES.is_match(content);

        if !content.is_empty() && !is_times {
            // What stands outside a cue is its number, a note or a style.
            if let Some(cue) = &mut cue {
                cue.push(plain(content));
            }
            continue;
        }

        let mut lines = cue.take().unwrap_or_default();
        // Where the blank line is missing, the next cue's number has been taken for text.
        lines.pop_if(|last| is_times && last.parse::<u32>().is_ok());
        for text in if sink.options.join_lines {
            vec![paragraph::collapsed(&lines.join("\n"))]
        } else {
            lines
        } {
            paragraph::emit(&text, &input.name, sink)?;
        }

        (cue, sink.line) = (is_times.then(Vec::new), input.line + 1);
        if line.is_none() {
            return Ok(());
        }
    }
}

fn plain(line: &str) -> String {
    const ENTITIES: [(&str, &str); 6] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&nbsp;", "\u{a0}"),
        ("&lrm;", ""),
        ("&rlm;", ""),
        ("&amp;", "&"),
    ];
    ENTITIES
        .iter()
        .fold(STYLE.replace_all(line, "").into_owned(), |text, (entity, c)| text.replace(entity, c))
}
