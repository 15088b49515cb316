//! Cutting a line into sentences.

use unicode_segmentation::UnicodeSegmentation;

/// Text with no full stop is cut here, so that a sentence always fits a screen or two.
const LONGEST: usize = 500;

fn is_stop(c: char) -> bool {
    matches!(c, '。' | '！' | '？' | '!' | '?' | '｡')
}

fn is_trailer(c: char) -> bool {
    is_stop(c) || "」』”’）)】》〉".contains(c)
}

pub fn ends_sentence(line: &str) -> bool {
    line.trim_end().chars().last().is_some_and(|c| is_trailer(c) || "…：:".contains(c))
}

/// The sentences of a line, each with the white space that follows it.
pub fn sentences(line: &str) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    let mut rest = line.trim();
    while !rest.is_empty() {
        let (head, tail) = rest.split_at(sentence_end(rest));
        let text = head.trim_end();
        let next = tail.trim_start();
        found.push((text, &rest[text.len()..rest.len() - next.len()]));
        rest = next;
    }
    found
}

fn sentence_end(text: &str) -> usize {
    let mut last_pause = None;
    let mut open_quotes = 0;
    let mut title_depth = 0usize;
    for (count, (at, c)) in text.char_indices().enumerate() {
        let after = at + c.len_utf8();
        if count >= LONGEST {
            return cluster_end(text, last_pause.unwrap_or(at));
        }

        match c {
            '"' => open_quotes ^= 1,
            '《' => title_depth += 1,
            '》' => title_depth = title_depth.saturating_sub(1),
            '，' | '；' | ',' | ';' | ' ' => last_pause = Some(after),
            _ => {}
        }

        // The `?` of a web address and the `！` of a title end nothing.
        let in_address =
            c.is_ascii() && text[after..].starts_with(|next: char| next.is_ascii_alphanumeric());
        if is_stop(c) && !in_address && (title_depth == 0 || c == '。') {
            let trailers = text[after..].chars().take(LONGEST);
            let trailers =
                trailers.take_while(|&c| is_trailer(c) || (c == '"' && open_quotes == 1));
            return cluster_end(text, after + trailers.map(char::len_utf8).sum::<usize>());
        }
    }
    text.len()
}

/// The first grapheme boundary at or after `at`.
fn cluster_end(text: &str, at: usize) -> usize {
    let plain = |c: char| matches!(c, '\u{4e00}'..='\u{9fff}');
    if at == text.len() || (text[at..].starts_with(plain) && text[..at].ends_with(is_trailer)) {
        return at;
    }
    text.grapheme_indices(true)
        .map(|(start, _)| start)
        .find(|&start| start >= at)
        .unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closing_quote_stays_with_its_sentence() {
        assert_eq!(
            sentences("　他說：「好！」 然後走了。"),
            [("他說：「好！」", " "), ("然後走了。", "")]
        );
    }

    #[test]
    fn addresses_and_titles_are_not_cut() {
        assert_eq!(sentences("見a.org/?q=1與《誰？》一書").len(), 1);
    }

    #[test]
    fn a_line_without_punctuation_is_cut_into_pieces_that_add_up() {
        let line = "字".repeat(1200);
        let lengths: Vec<usize> =
            sentences(&line).iter().map(|(text, _)| text.chars().count()).collect();
        assert_eq!(lengths, [500, 500, 200]);
    }
}
