//! Noticing markup in what is about to be read as running text.

use std::sync::LazyLock;

use regex::RegexSet;

use super::json::excerpt;

const LINES_LOOKED_AT: usize = 400;

const MARKUP: [&str; 9] = [
    r"</?[A-Za-z][^<>]*>",
    r"(\p{Han}[/_#|\\][A-Za-z0-9]+.*){2}",
    r"(\p{Han} ?[(\[{][A-Za-z]{1,4}[)\]}].*){3}",
    r"\{\{.*\}\}|\[\[.*\]\]",
    r"\[[@$][^\]]+#\w+",
    r"\S\t+\S",
    r#"^\s*[\[{]?\s*"\w+"\s*:"#,
    r"^\[[0-9]+:[0-9]+|^Dialogue:",
    r"^[^,]*,([^,]*,)*[0-9A-Za-z_.-]+$|^[0-9A-Za-z_.-]+,\D",
];

/// A warning, if at least a third of the lines have markup of one kind.
pub fn warning(head: &str) -> Option<String> {
    static KINDS: LazyLock<Option<RegexSet>> = LazyLock::new(|| RegexSet::new(MARKUP).ok());
    let lines: Vec<(usize, &str)> = (1..)
        .zip(head.lines())
        .filter(|(_, line)| !line.trim().is_empty())
        .take(LINES_LOOKED_AT)
        .collect();
    if lines.len() < 2 {
        return None;
    }

    let mut found: [Vec<usize>; MARKUP.len()] = Default::default();
    for (place, (_, line)) in lines.iter().enumerate() {
        for kind in KINDS.as_ref()?.matches(line) {
            found[kind].push(place);
        }
    }

    let places =
        found.iter().find(|places| places.len() >= 2 && places.len() * 3 >= lines.len())?;
    let (number, line) = lines[places[0]];
    Some(format!(
        "line {number}, `{}`, and others like it seem to hold markup, which was read as text; --from names a format",
        excerpt(line)
    ))
}
