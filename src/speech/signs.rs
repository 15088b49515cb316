//! Signs other than the three symbols: ranges, sums, comparisons, powers, and numerals that are not digits.

use super::numbers::quantity;
use super::reader::Reader;
use crate::text::{Kind, Script};

const ROMAN: [&str; 2] = ["ⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩⅪⅫ", "ⅰⅱⅲⅳⅴⅵⅶⅷⅸⅹⅺⅻ"];
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const FRACTIONS: [(char, u8, u8); 18] = [
    ('½', 1, 2),
    ('⅓', 1, 3),
    ('⅔', 2, 3),
    ('¼', 1, 4),
    ('¾', 3, 4),
    ('⅕', 1, 5),
    ('⅖', 2, 5),
    ('⅗', 3, 5),
    ('⅘', 4, 5),
    ('⅙', 1, 6),
    ('⅚', 5, 6),
    ('⅐', 1, 7),
    ('⅛', 1, 8),
    ('⅜', 3, 8),
    ('⅝', 5, 8),
    ('⅞', 7, 8),
    ('⅑', 1, 9),
    ('⅒', 1, 10),
];
const COMPARISONS: [(&str, &str); 4] =
    [("≥ ≧ ⩾ >=", "大于等于"), ("≤ ≦ ⩽ <=", "小于等于"), ("≠", "不等于"), ("≈ ≒", "约等于")];

pub fn is_spoken_sign(c: char) -> bool {
    ROMAN.iter().any(|list| list.contains(c)) || FRACTIONS.iter().any(|fraction| fraction.0 == c)
}

impl Reader<'_> {
    /// As in 1920x1080, and not in 0x1F.
    pub(super) fn is_times_sign(&self, at: usize) -> bool {
        let before = |distance: usize| at.wrapping_sub(distance);
        match self.sign(at) {
            "" => {
                "xX*".contains(self.char(at))
                    && self.is_digit(before(1))
                    && self.is_digit(at + 1)
                    && (self.char(before(1)) != '0' || self.is_digit(before(2)))
            }
            sense => sense == "times",
        }
    }

    /// Reads or copies what stands at `at`, and returns its end.
    pub(super) fn read_other(&mut self, at: usize) -> usize {
        if let Some(end) = self.read_power(at).or_else(|| self.read_numeral(at)) {
            return end;
        }
        if let Some((length, words)) =
            COMPARISONS.iter().find_map(|(forms, words)| Some((self.word_at(at, forms)?, words)))
        {
            self.say(*words);
            return at + length;
        }

        match self.words_by_sense(at).or_else(|| self.words_by_form(at)) {
            Some("") | None => self.copy(at..at + 1),
            Some(words) => self.say(words),
        }
        at + 1
    }

    /// Empty where the sense is a silent one.
    fn words_by_sense(&self, at: usize) -> Option<&'static str> {
        Some(match self.sign(at) {
            "" => return None,
            "range"
                if self.script == Script::Traditional
                    && !self.is_digit(self.skip_spaces(at + 1)) =>
            {
                "至"
            }
            "range" => "到",
            "about" if !self.follows(at, 2, "约") => "约",
            "more" if self.unit_at(at + 1).is_some() || self.char(at + 1) == '人' => "多",
            "plus" | "code" | "more" => "加",
            "positive" => "正",
            "times" => "乘",
            "compare" if self.char(at) == '<' => "小于",
            "compare" => "大于",
            _ => "",
        })
    }

    fn words_by_form(&self, at: usize) -> Option<&'static str> {
        let is_term = |index: usize| {
            self.text.kinds.get(index).is_some_and(|kind| kind.is_alphanumeric())
                || "()%²³".contains(self.char(index))
        };
        let (before, after) = (self.previous(at), self.skip_spaces(at + 1));
        let in_formula = is_term(before) && (is_term(after) || self.char(after) == '-');
        let opens_range = self.text.kinds.get(before).is_some_and(|&kind| kind != Kind::Space);

        Some(match self.char(at) {
            '=' if in_formula && !self.follows(at, 40, "? &") => "等于",
            '+' if in_formula || (self.is_digit(after) && self.follows(at, 8, "电话 拨 传真")) => {
                "加"
            }
            '+' if self.is_digit(after) => "正",
            '×' if in_formula => "乘",
            'x' | 'X' | '*' if self.is_times_sign(at) => "乘",
            '÷' if in_formula => "除以",
            '±' if self.is_digit(after) => "正负",
            '√' if is_term(after) => "根号",
            '~' | '〜' if opens_range && (self.is_digit(after) || self.char(after) == '-') => "到",
            _ => return None,
        })
    }

    /// 10^3 and 10⁻³. The 2 of m² has been read with its unit.
    fn read_power(&mut self, at: usize) -> Option<usize> {
        let base = self.char(at.checked_sub(1)?);
        if !base.is_ascii_alphanumeric() && base != ')' {
            return None;
        }

        let (is_negative, digits, end) = if self.char(at) == '^' {
            let start = at + 1 + usize::from("-−".contains(self.char(at + 1)));
            let end = self.number_end(start);
            (start > at + 1, self.text.slice(start..end), end)
        } else {
            let start = at + usize::from(self.char(at) == '⁻');
            let digit = |index: usize| {
                char::from_digit(RAISED.chars().position(|c| c == self.char(index))? as u32, 10)
            };
            let digits: String = (start..).map_while(digit).collect();
            (start > at, digits.clone(), start + digits.len())
        };

        let is_named = self.word_at(end, "次方 次幂").is_some();
        match (is_negative, digits.as_str()) {
            (_, "") => return None,
            (false, "2") if !is_named && base.is_ascii_alphabetic() => self.say("的平方"),
            _ => self.say(format!(
                "的{}{}{}",
                if is_negative { "负" } else { "" },
                quantity(&digits),
                if is_named { "" } else { "次方" }
            )),
        }
        Some(end)
    }

    /// A Roman numeral or a fraction that is one character.
    fn read_numeral(&mut self, at: usize) -> Option<usize> {
        let c = self.text.written[at];
        if let Some(place) =
            ROMAN.iter().find_map(|list| list.chars().position(|numeral| numeral == c))
        {
            self.say(quantity(&(place + 1).to_string()));
            return Some(at + 1);
        }

        let (_, above, below) = FRACTIONS.into_iter().find(|fraction| fraction.0 == c)?;
        let whole = if self.is_digit(self.previous(at)) { "又" } else { "" };
        self.say(format!(
            "{whole}{}分之{}",
            quantity(&below.to_string()),
            quantity(&above.to_string())
        ));
        Some(at + 1)
    }
}
