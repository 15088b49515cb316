//! `html`: the text that a page shows, a block at a time.

use anyhow::Result;
use html5gum::{DefaultEmitter, Token, Tokenizer};

use super::paragraph;
use super::sink::Sink;
use super::spec::{Spec, Start};
use crate::text::Input;

pub const SPEC: Spec = Spec { name: "html", extension: "html", detect, read, ..Spec::READ_ONLY };

const UNSHOWN: [&str; 9] =
    ["script", "style", "title", "noscript", "template", "svg", "select", "iframe", "textarea"];
/// Pronunciation guides, whose end tags may be left out.
const GUIDES: [&str; 2] = ["rt", "rp"];
/// These stand inside a line of text. Any other element begins a new paragraph.
const INLINE: [&str; 34] = [
    "a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i",
    "img", "ins", "kbd", "label", "mark", "nobr", "q", "rb", "ruby", "s", "samp", "small", "span",
    "strong", "sub", "sup", "time", "tt", "u", "wbr",
];

fn detect(start: &Start<'_>) -> bool {
    let opening: String =
        start.head.trim_start().chars().take(1000).collect::<String>().to_lowercase();
    let is_page = ["<!doctype html", "<html", "<div", "<br", "<h1", "<meta "]
        .iter()
        .any(|mark| opening.contains(mark));
    let is_corpus =
        ["<tei", "<w ", "<w>", "<sentence", "<text"].iter().any(|mark| opening.contains(mark));
    let is_named = start.has_extension(".html") || start.has_extension(".htm");
    opening.starts_with('<')
        && (is_named || ((is_page || opening.starts_with("<p>")) && !is_corpus))
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let page = input.rest()?;
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);

    let (mut block, mut unshown) = (String::new(), None);
    let (mut in_guide, mut keeps_lines) = (false, false);
    for Ok(token) in Tokenizer::new_with_emitter(page.as_str(), emitter) {
        let (name, is_start, is_empty) = match &token {
            Token::StartTag(tag) => {
                (String::from_utf8_lossy(&tag.name).into_owned(), true, tag.self_closing)
            }
            Token::EndTag(tag) => (String::from_utf8_lossy(&tag.name).into_owned(), false, false),
            Token::String(text) if unshown.is_none() && !in_guide => {
                block += &String::from_utf8_lossy(text);
                continue;
            }
            _ => continue,
        };

        in_guide = is_start && GUIDES.contains(&name.as_str());
        if unshown.is_some() {
            unshown.take_if(|open| *open == name && !is_start);
        } else if UNSHOWN.contains(&name.as_str()) {
            unshown = (is_start && !is_empty).then_some(name);
        } else if !INLINE.contains(&name.as_str()) && !GUIDES.contains(&name.as_str()) {
            flush(&mut block, keeps_lines, &input.name, sink)?;
            keeps_lines = if name == "pre" { is_start } else { keeps_lines };
        }
    }
    flush(&mut block, keeps_lines, &input.name, sink)
}

fn flush(block: &mut String, keeps_lines: bool, name: &str, sink: &mut Sink<'_>) -> Result<()> {
    let block = std::mem::take(block);
    for line in block.split(|c| keeps_lines && c == '\n') {
        paragraph::emit(&paragraph::collapsed(line), name, sink)?;
    }
    Ok(())
}
