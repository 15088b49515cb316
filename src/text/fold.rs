//! The copy of a text that models look at: Simplified, half width, and of the same length.

use std::ops::Range;
use std::sync::LazyLock;

use ferrous_opencc::{OpenCC, config::BuiltinConfig};
use unicode_segmentation::UnicodeSegmentation;

use super::{Kind, big5};

const HAN: Range<u32> = 0x4e00..0xa000;

fn converter(config: BuiltinConfig) -> OpenCC {
    OpenCC::from_config(config).expect("the OpenCC tables are compiled in")
}

static TAIWAN: LazyLock<OpenCC> = LazyLock::new(|| converter(BuiltinConfig::Tw2s));

static SIMPLIFIED: LazyLock<Vec<char>> = LazyLock::new(|| {
    let mut table: Vec<char> = HAN.filter_map(char::from_u32).collect();
    let listed: String = table.iter().flat_map(|&c| [c, '\n']).collect();
    for converted in [converter(BuiltinConfig::Hk2s).convert(&listed), TAIWAN.convert(&listed)] {
        for ((slot, line), code) in table.iter_mut().zip(converted.lines()).zip(HAN) {
            if *slot as u32 == code {
                *slot = line.chars().next().unwrap_or(*slot);
            }
        }
    }

    // Taiwan's table reads the common Simplified 么 as a variant of 幺.
    for (from, to) in [('么', '么'), ('妳', '你'), ('牠', '它')] {
        table[(from as u32 - HAN.start) as usize] = to;
    }
    table
});

pub fn fold_width(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        '\u{3000}' => ' ',
        '﹐' => ',',
        '﹒' => '.',
        '﹪' => '%',
        '﹕' | '︰' | '∶' => ':',
        '﹣' | '−' | '–' => '-',
        '╱' => '/',
        '‧' | '・' | '•' => '·',
        _ => c,
    }
}

pub fn fold_char(c: char) -> char {
    if HAN.contains(&(c as u32)) {
        SIMPLIFIED[(c as u32 - HAN.start) as usize]
    } else {
        fold_width(c)
    }
}

/// A few characters fold by the word they stand in: 著名 keeps its 著, 看著 does not.
fn fold_at(written: &[char], at: usize) -> char {
    let c = written[at];
    if !matches!(c, '著' | '乾' | '藉' | '瞭' | '徵') {
        return fold_char(c);
    }

    let window = at.saturating_sub(2)..(at + 3).min(written.len());
    let converted: Vec<char> =
        TAIWAN.convert(&written[window.clone()].iter().collect::<String>()).chars().collect();
    match c {
        // The phrase table knows these words only in their Traditional spelling.
        '著' if at > 0 && "显论专编译遗巨".contains(written[at - 1]) => c,
        '著' if written.get(at + 1).is_some_and(|next| "称书".contains(*next)) => c,
        _ if converted.len() == window.len() => converted[at - window.start],
        _ => fold_char(c),
    }
}

pub fn fold(text: &str) -> String {
    let written: Vec<char> = text.chars().collect();
    (0..written.len()).map(|at| fold_at(&written, at)).collect()
}

/// A text prepared for the models. Every list has an entry for each code point.
pub struct Folded {
    pub written: Vec<char>,
    pub chars: Vec<char>,
    pub kinds: Vec<Kind>,
    /// Whether the character continues a grapheme cluster, so that no boundary may precede it.
    pub glued: Vec<bool>,
}

impl Folded {
    pub fn new(text: &str) -> Self {
        let mut written = Vec::with_capacity(text.len() / 2);
        written.extend(text.chars());
        let chars: Vec<char> = (0..written.len()).map(|at| fold_at(&written, at)).collect();
        let kinds = chars.iter().map(|&c| Kind::of(c)).collect();
        let mut glued = vec![false; written.len()];
        if !written.iter().all(|&c| stands_alone(c)) {
            let mut at = 0;
            for cluster in text.graphemes(true) {
                let length = cluster.chars().count();
                glued[at + 1..at + length].fill(true);
                at += length;
            }
        }
        Self { written, chars, kinds, glued }
    }

    pub fn len(&self) -> usize {
        self.chars.len()
    }

    pub fn slice(&self, range: Range<usize>) -> String {
        self.chars[range].iter().collect()
    }

    pub fn as_written(&self, range: Range<usize>) -> String {
        self.written[range].iter().collect()
    }
}

/// The ranges of ordinary Chinese text, none of which combine with a neighbour.
fn stands_alone(c: char) -> bool {
    matches!(c, '\u{4e00}'..='\u{9fff}' | ' '..='\u{2ff}' | '\u{2010}'..='\u{2027}' | '\u{3000}'..='\u{3029}' | '\u{ff01}'..='\u{ff5e}')
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Script {
    #[default]
    Simplified,
    Traditional,
}

impl Script {
    /// Simplified text in this script.
    pub fn write(self, simplified: &str) -> String {
        static TRADITIONAL: LazyLock<OpenCC> = LazyLock::new(|| converter(BuiltinConfig::S2tw));
        if self == Self::Traditional {
            TRADITIONAL.convert(simplified)
        } else {
            simplified.to_owned()
        }
    }

    /// `None` when the text would be written the same in both.
    pub fn of(text: &str) -> Option<Self> {
        let balance: isize = text
            .chars()
            .filter(|&c| HAN.contains(&(c as u32)) && c != '著')
            .map(|c| if fold_char(c) != c { 1 } else { -isize::from(!big5::is_everyday(c)) })
            .sum();
        match balance.signum() {
            1 => Some(Self::Traditional),
            -1 => Some(Self::Simplified),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_scripts_and_widths_fold_alike() {
        assert_eq!(fold("什麼是臺灣裡的３／４？"), "什么是台湾里的3/4?");
        assert_eq!(fold("什么是台湾里的3/4?"), "什么是台湾里的3/4?");
    }

    #[test]
    fn the_word_decides_a_doubtful_character() {
        assert_eq!(fold("看著著名的乾隆喝乾杯"), "看着著名的乾隆喝干杯");
        assert_eq!(fold("显著"), fold("顯著"));
    }

    #[test]
    fn a_compound_emoji_is_glued() {
        assert_eq!(Folded::new("好👩‍💻好").glued, [false, false, true, true, false]);
    }

    #[test]
    fn the_script_is_known_only_from_characters_that_differ() {
        assert_eq!(Script::of("時間"), Some(Script::Traditional));
        assert_eq!(Script::of("时间"), Some(Script::Simplified));
        assert_eq!(Script::of("中文"), None);
    }
}
