//! Telling the formats apart by the start of a file.

use std::collections::BTreeSet;

use super::{Format, csv, sinica, slash};
use crate::text::Kind;

pub fn format(head: &str, name: &str) -> Format {
    let lines: Vec<&str> = head.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(200).collect();
    let first = lines.first().map_or("", |line| line.trim());
    let has_extension = |extension: &str| name.to_lowercase().ends_with(extension);
    let is_conllu_row = |line: &&str| line.split('\t').count() == 10 && line.starts_with(|c: char| c.is_ascii_digit());
    if first.starts_with("#FORMAT=WebAnno") {
        Format::Webanno
    } else if first.starts_with("<?xml") || first.starts_with("<!DOCTYPE") || first.starts_with("<corpus") {
        Format::Sinica
    } else if starts_with_pair(first, '{', '"') || has_extension(".jsonl") {
        let is_doccano = |line: &&str| {
            let record: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
            let has_spans =
                |key| record[key].get(0).is_some_and(|span| span.is_array() || span.get("start_offset").is_some());
            record.get("tokens").is_none() && ["label", "labels", "entities"].into_iter().any(has_spans)
        };
        if lines.iter().any(is_doccano) { Format::Doccano } else { Format::Jsonl }
    } else if starts_with_pair(head.trim_start(), '[', '{') || has_extension(".json") {
        Format::LabelStudio
    } else if has_extension(".conllu")
        || first.starts_with("# sent_id")
        || lines.iter().find(|line| !line.starts_with('#')).is_some_and(is_conllu_row)
    {
        Format::Conllu
    } else if has_extension(".csv") || csv::find_header(head).is_some_and(|header| header.is_unmistakable()) {
        Format::Csv
    } else if is_tagged(&lines, sinica::looks_tagged) {
        Format::Sinica
    } else if is_tagged(&lines, slash::looks_tagged) {
        Format::Slash
    } else if is_segmented(&lines) {
        Format::Segmented
    } else {
        Format::Text
    }
}

fn starts_with_pair(text: &str, first: char, second: char) -> bool {
    text.strip_prefix(first).is_some_and(|rest| rest.trim_start().starts_with(second))
}

/// Most words carry a tag. Where each stands alone on its line, the tags must also recur: 台北(Taipei) is text.
fn is_tagged(lines: &[&str], looks_tagged: fn(&str) -> bool) -> bool {
    let words = || lines.iter().flat_map(|line| line.split_whitespace().take(100));
    let tagged: Vec<&str> = words().filter(|word| looks_tagged(word)).collect();
    let has_pair = |line: &&str| line.split_whitespace().take(100).filter(|word| looks_tagged(word)).count() > 1;
    let endings: BTreeSet<_> = tagged.iter().map(|word| word.rsplit(|c: char| !c.is_ascii()).next()).collect();
    tagged.len() * 3 > words().count() * 2 && (lines.iter().any(has_pair) || endings.len() * 2 <= tagged.len())
}

/// Segmented text has short Chinese words, and punctuation that stands apart from them.
fn is_segmented(lines: &[&str]) -> bool {
    let is_chinese = |word: &&str| word.chars().any(|c| Kind::of(c).is_han());
    let words: Vec<&str> = lines.iter().flat_map(|line| line.split_whitespace().take(200)).filter(is_chinese).collect();
    let characters: usize = words.iter().map(|word| word.chars().take(100).count()).sum();
    let with_punctuation = words.iter().filter(|word| word.contains(['，', '。', '、', '！', '？', '：'])).count();
    let spaced_lines = lines.iter().filter(|line| line.split_whitespace().nth(1).is_some()).count();
    words.len() >= 2
        && characters <= words.len() * 3
        && with_punctuation * 50 <= words.len()
        && spaced_lines * 2 > lines.len()
}
