//! Hwang's segmentation: the one that holds the longest word, and among those the one with the fewest words.

use std::ops::Range;

use crate::lexicon::Lengths;

/// Cuts `stretch`, given the words that start at each of its characters.
pub fn longest_then_fewest(matches: &[Lengths], stretch: Range<usize>) -> Vec<Range<usize>> {
    let words = |at: usize| {
        let mut lengths = matches[at].up_to(stretch.end - at);
        lengths.insert(1);
        lengths
    };

    let longest = stretch.clone().map(|at| words(at).longest()).max().unwrap_or(0);
    // From each place: the fewest words and the first one's length, without and with a longest word still owed.
    let mut best = vec![[(usize::MAX, 0); 2]; stretch.len() + 1];
    best[stretch.len()][0].0 = 0;
    for offset in (0..stretch.len()).rev() {
        for (length, owed) in words(stretch.start + offset)
            .into_iter()
            .flat_map(|length| [(length, false), (length, true)])
        {
            let count =
                best[offset + length][usize::from(owed && length < longest)].0.saturating_add(1);
            if count <= best[offset][usize::from(owed)].0 {
                best[offset][usize::from(owed)] = (count, length);
            }
        }
    }

    let (mut found, mut at, mut owed) = (Vec::new(), stretch.start, true);
    while at < stretch.end {
        let length = best[at - stretch.start][usize::from(owed)].1;
        found.push(at..at + length);
        (at, owed) = (at + length, owed && length < longest);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lexicon::WordList;

    #[test]
    fn the_longest_word_wins_even_at_the_cost_of_more_words() {
        let matches =
            WordList::parse("ab\ncde\nfg\nbcdef").0.matches(&['a', 'b', 'c', 'd', 'e', 'f', 'g']);
        assert_eq!(longest_then_fewest(&matches, 0..7), [0..1, 1..6, 6..7]);
        assert_eq!(longest_then_fewest(&matches, 0..5), [0..2, 2..5]);
    }
}
