//! Coarse classes of folded characters.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Han,
    /// A Chinese numeral.
    Numeral,
    Digit,
    Letter,
    Space,
    Punctuation,
}

impl Kind {
    pub fn of(c: char) -> Self {
        match c {
            '一' | '二' | '三' | '四' | '五' | '六' | '七' | '八' | '九' | '十' | '百' | '千'
            | '万' | '亿' | '零' | '两' | '〇' | '○' | '廿' | '卅' => Self::Numeral,
            '\u{3400}'..='\u{9fff}'
            | '\u{e000}'..='\u{faff}'
            | '\u{20000}'..='\u{3ffff}'
            | '々' => Self::Han,
            '0'..='9' => Self::Digit,
            // Accents that are written apart from their letters, as in decomposed pinyin.
            '\u{300}'..='\u{36f}' => Self::Letter,
            _ if c.is_whitespace() => Self::Space,
            _ if c.is_alphabetic() => Self::Letter,
            _ => Self::Punctuation,
        }
    }

    pub fn is_han(self) -> bool {
        matches!(self, Self::Han | Self::Numeral)
    }

    pub fn is_alphanumeric(self) -> bool {
        matches!(self, Self::Digit | Self::Letter)
    }
}

/// Punctuation that must not start a line.
pub fn is_closing(c: char) -> bool {
    "，。、；：！？）」』】》〉〕］｝”’…％,.;:!?)]}%".contains(c)
}

/// Punctuation that must not end a line.
pub fn is_opening(c: char) -> bool {
    "（「『【《〈〔［｛“‘([{".contains(c)
}
