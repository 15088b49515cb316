//! Stretches that are one word by their form: numbers, dates, Latin words and addresses.

use crate::text::{Folded, Kind};

/// No unit runs further, which keeps the work linear in a text of nothing but digits and points.
const LONGEST: usize = 500;

fn run(text: &Folded, at: usize, belongs: impl Fn(usize) -> bool) -> usize {
    let limit = text.len().min(at + LONGEST);
    (at..limit).find(|&index| !belongs(index)).unwrap_or(limit)
}

fn is(text: &Folded, at: usize, kind: Kind) -> bool {
    text.kinds.get(at) == Some(&kind)
}

fn starts_with(text: &Folded, at: usize, prefix: &str) -> bool {
    prefix.chars().enumerate().all(|(offset, c)| text.chars.get(at + offset) == Some(&c))
}

/// The end of the number that starts at `at`, in digits or numerals; `at` itself if none does.
pub fn number_end(text: &Folded, at: usize) -> usize {
    let (digit, numeral) =
        (|index| is(text, index, Kind::Digit), |index| is(text, index, Kind::Numeral));
    let start = at
        + usize::from(text.chars[at] == '第')
        + if starts_with(text, at, "百分之") { 3 } else { 0 };
    let end = if digit(start) {
        let is_group = |index: usize| {
            text.chars[index] == ',' && (1..=3).all(|k| digit(index + k)) && !digit(index + 4)
        };
        let is_inner = |index: usize| {
            (matches!(text.chars[index], '.' | '·') && digit(index + 1))
                || (is_group(index)
                    && (text.written[index] == ',' || !text.written[index + 1].is_ascii()))
        };
        let digits = run(text, start, |index| digit(index) || is_inner(index));
        run(text, digits, |index| matches!(text.chars[index], '万' | '亿' | '%' | '‰'))
    } else {
        let is_point = |index: usize| {
            matches!(text.chars[index], '点' | '·') && index > start && numeral(index + 1)
        };
        let is_over =
            |index: usize| index > start && starts_with(text, index, "分之") && numeral(index + 2);
        run(text, start, |index| {
            numeral(index) || is_point(index) || is_over(index) || is_over(index.saturating_sub(1))
        })
    };
    if end == start { at } else { end }
}

/// The end of the 年, 月 or 日 that makes the number in `start..end` a date; otherwise `end`.
pub fn date_end(text: &Folded, start: usize, end: usize) -> usize {
    let number = &text.chars[start..end];
    let is_plain =
        number.iter().all(|&c| c.is_ascii_digit() || "〇○零一二三四五六七八九十廿卅".contains(c));
    let after_month = start > 0 && text.chars[start - 1] == '月';
    let is_date = match text.chars.get(end) {
        Some('年') => {
            (number.len() == 4 || starts_with(text, start.saturating_sub(2), "民国"))
                && !starts_with(text, end, "年代")
        }
        Some('月') => number.len() <= 2,
        Some('日') => after_month || (number.len() <= 2 && number[0].is_ascii_digit()),
        _ => false,
    };
    end + usize::from(is_plain && is_date)
}

pub fn letters_end(text: &Folded, at: usize) -> usize {
    run(text, at, |index| is(text, index, Kind::Letter))
}

/// The end of the run of Latin letters and digits at `at`.
fn latin_end(text: &Folded, at: usize) -> usize {
    run(text, at, |index| text.kinds[index].is_alphanumeric())
}

/// The end of the whole word that starts with the letter or digit at `at`: `F-16`, `7:30`, `3.5万`, an address.
pub fn unit_end(text: &Folded, at: usize) -> usize {
    let is_numeric_host = || {
        is(text, at, Kind::Digit)
            && text.chars[at..number_end(text, at)].iter().filter(|&&c| c == '.').count() == 3
    };
    if ["http://", "https://", "ftp://", "www."].iter().any(|scheme| starts_with(text, at, scheme))
        || is_numeric_host()
    {
        let in_address = |index: usize| {
            let c = text.chars[index];
            c.is_ascii_graphic()
                && !"()<>\"',;!".contains(c)
                && (c != '?' || text.written[index] == '?')
        };
        let end = run(text, at, in_address);
        return end - text.chars[at..end].iter().rev().take_while(|c| ".:?".contains(**c)).count();
    }

    let mut end = at;
    loop {
        let part = end;
        end = if is(text, at, Kind::Digit) && is(text, part, Kind::Digit) {
            number_end(text, part)
        } else {
            latin_end(text, part)
        };

        let is_number = is(text, at, Kind::Digit);
        let goes_on = match text.chars.get(end) {
            Some('/' | ':') if is_number => is(text, end + 1, Kind::Digit),
            // Two numbers round a dash are a range, unless they look like a date or a telephone number.
            Some('-') if is_number => {
                let next = run(text, end + 1, |index| is(text, index, Kind::Digit));
                let is_chain = text.chars.get(next) == Some(&'-')
                    || (part > at && text.chars[part - 1] == '-');
                let all_digits =
                    text.chars[at..end].iter().all(|&c| c.is_ascii_digit() || c == '-');
                next > end + 1
                    && all_digits
                    && (is_chain || next - end > 6 || (text.chars[at] == '0' && next - end > 3))
            }
            Some('-' | '.' | '_' | '@' | '&' | '\'' | '/') if !is_number => {
                text.kinds.get(end + 1).is_some_and(|kind| kind.is_alphanumeric())
            }
            _ => false,
        };

        if !goes_on || end - at >= LONGEST {
            return end;
        }
        end += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_end_where_a_reader_would_end_them() {
        for (text, unit) in [
            ("F-16戰機", "F-16"),
            ("１／３的", "１／３"),
            ("6-9月", "6"),
            ("2024-11-06起", "2024-11-06"),
            ("1,200.5萬元", "1,200.5萬"),
            ("https://a.org/x?y=1。", "https://a.org/x?y=1"),
            ("me@a.org，", "me@a.org"),
            ("３８，５００元", "３８，５００"),
            ("38，500人", "38"),
            ("10.0.0.1:80/admin改", "10.0.0.1:80/admin"),
        ] {
            let folded = Folded::new(text);
            assert_eq!(folded.as_written(0..unit_end(&folded, 0)), unit);
        }
    }
}
