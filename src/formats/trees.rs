//! `trees`: the Penn and Sinica treebanks, for their words and parts of speech.

use std::sync::LazyLock;

use anyhow::{Context, Result, anyhow, ensure};
use regex::Regex;

use super::json::excerpt;
use super::sink::Sink;
use super::spec::{Spec, Start, is_markup};
use crate::corpus::Sentence;
use crate::text::{Input, pattern};

pub const SPEC: Spec = Spec { name: "trees", extension: "mrg", detect, read, ..Spec::READ_ONLY };

static PENN_OPENING: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\s*\(\s*(\(\s*)?[A-Z][A-Za-z0-9=-]*\s*\("));
/// A bracket, or a whole leaf with its tag and word.
static PENN_PIECE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\(\s*([^\s()]+)\s+([^\s()]+|[()])\s*\)|[()]"));
static SINICA_TREE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:#\S*\s+)?([^\s(]+\(\w+:.*?\))(?:#(.*))?$"));

/// The words that Penn trees spell out.
const BRACKETS: [(&str, &str); 6] = [
    ("-LRB-", "("),
    ("-RRB-", ")"),
    ("-LSB-", "["),
    ("-RSB-", "]"),
    ("-LCB-", "{"),
    ("-RCB-", "}"),
];

fn detect(start: &Start<'_>) -> bool {
    let opening: Vec<&str> = start.content().take(3).collect();
    PENN_OPENING.is_match(&opening.join(" ")) || is_sinica(start)
}

fn is_sinica(start: &Start<'_>) -> bool {
    start
        .content()
        .next()
        .is_some_and(|line| SINICA_TREE.is_match(line.trim()) && line.contains("ead:"))
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    sink.warn(
        "the trees' phrases are left out; their words and parts of speech are read".to_owned(),
    );
    if is_sinica(&Start::new(input.head(), "")) {
        sink.each_line(input, parse_sinica)
    } else {
        read_penn(input, sink)
    }
}

fn read_penn(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let (mut tree, mut depth) = (String::new(), 0);
    while let Some(line) = input.next_filled_line()? {
        if tree.is_empty()
            && (is_markup(&line) || line.starts_with("# ") || line.starts_with("*x*"))
        {
            continue;
        }

        if tree.is_empty() {
            sink.line = input.line;
            ensure!(
                line.trim_start().starts_with('('),
                input.fault(format!("`{}` is not a tree", excerpt(&line)))
            );
        }

        // A bracket that is a word opens and closes nothing.
        let bare = line.replace(" ()", " x)").replace("PU ))", "PU x)");
        depth += bare.matches('(').count() as isize - bare.matches(')').count() as isize;
        tree.extend([&line, " "]);
        if depth <= 0 {
            emit_penn(&std::mem::take(&mut tree), std::mem::take(&mut depth), &input.name, sink)?;
        }
    }
    ensure!(tree.is_empty(), "{}, line {}: this tree is never closed", input.name, sink.line);
    Ok(())
}

/// `trees` is one tree, or several that share a line.
fn emit_penn(trees: &str, balance: isize, name: &str, sink: &mut Sink<'_>) -> Result<()> {
    let line = sink.line;
    let place = |cause: anyhow::Error| anyhow!("{name}, line {line}: {cause:#}");
    if balance < 0 {
        return sink.emit(Err(anyhow!("this tree closes more brackets than it opens")), place);
    }

    let (mut sentence, mut depth) = (Sentence::new(""), 0);
    for piece in PENN_PIECE.captures_iter(trees) {
        match piece.get(1).zip(piece.get(2)).map(|(tag, word)| (tag.as_str(), word.as_str())) {
            Some(("-NONE-", _)) => {}
            Some((tag, word)) => {
                let word = BRACKETS
                    .iter()
                    .find(|bracket| bracket.0 == word)
                    .map_or(word, |bracket| bracket.1);
                sink.push_word(&mut sentence, word, tag, "").map_err(place)?;
            }
            None => depth += if &piece[0] == "(" { 1 } else { -1 },
        }
        if depth == 0 && !sentence.tokens.is_empty() {
            sink.emit(Ok(std::mem::replace(&mut sentence, Sentence::new(""))), place)?;
        }
    }
    Ok(())
}

fn parse_sinica(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let parts = SINICA_TREE
        .captures(line.trim())
        .with_context(|| format!("`{}` is not a tree", excerpt(line)))?;
    let mut sentence = Sentence::new("");

    // What stands before an opening bracket names a phrase. The rest are leaves.
    for piece in parts[1]
        .split_inclusive(['(', ')', '|'])
        .filter(|piece| !piece.ends_with('(') && piece.len() > 1)
    {
        let leaf = piece.trim_end_matches([')', '|']);
        let (rest, word) = leaf
            .strip_suffix("::")
            .map(|rest| (rest, ":"))
            .or(leaf.rsplit_once(':'))
            .with_context(|| format!("`{}` is not role:POS:word", excerpt(leaf)))?;
        let tag = rest.rsplit(':').next().unwrap_or("");
        sink.push_word(&mut sentence, word, tag.split('[').next().unwrap_or(tag), "")?;
    }

    for closing in parts.get(2).map_or("", |tail| tail.as_str()).split_whitespace() {
        let (mark, tag) = closing
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once('('))
            .unwrap_or((closing, ""));
        if !mark.is_empty() {
            sink.push_word(&mut sentence, mark, tag, "")?;
        }
    }
    Ok(sentence)
}
