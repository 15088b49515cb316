//! Numbers in words.

const DIGITS: [char; 10] = ['零', '一', '二', '三', '四', '五', '六', '七', '八', '九'];

/// One word for each digit, and 点 for a point.
pub fn digit_by_digit(digits: &str) -> String {
    digits
        .chars()
        .filter_map(|c| {
            c.to_digit(10).map(|digit| DIGITS[digit as usize]).or((c == '.').then_some('点'))
        })
        .collect()
}

/// A quantity, which may have commas and a decimal part. Several points make a version or an address.
pub fn quantity(written: &str) -> String {
    let written = written.replace(',', "");
    match written.split('.').collect::<Vec<_>>().as_slice() {
        [whole] => integer(whole),
        [whole, fraction] => format!("{}点{}", integer(whole), digit_by_digit(fraction)),
        [_, _, _] => written.split('.').map(integer).collect::<Vec<_>>().join("点"),
        _ => digit_by_digit(&written),
    }
}

fn integer(digits: &str) -> String {
    match digits.parse::<u64>() {
        Ok(0) => "零".to_owned(),
        Ok(number) if number < 10u64.pow(16) => {
            let words = spell(number, true);
            words.strip_prefix("一十").map_or(words.clone(), |rest| format!("十{rest}"))
        }
        _ => digit_by_digit(digits),
    }
}

/// `leads` is true for the first digits of the number, where 2 is 两 before 百, 千, 万 and 亿.
fn spell(number: u64, leads: bool) -> String {
    let units = [(100_000_000, '亿'), (10_000, '万'), (1000, '千'), (100, '百'), (10, '十')];
    let Some((size, unit)) = units.into_iter().find(|unit| number >= unit.0) else {
        return DIGITS[number as usize].into();
    };

    let (count, rest) = (number / size, number % size);
    let head = if count == 2 && (size >= 1000 || (leads && size == 100)) {
        "两".to_owned()
    } else {
        spell(count, leads)
    };
    match rest {
        0 => format!("{head}{unit}"),
        _ if rest * 10 < size => format!("{head}{unit}零{}", spell(rest, false)),
        _ => format!("{head}{unit}{}", spell(rest, false)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_spelled_with_their_zeros() {
        for (written, spoken) in [
            ("10", "十"),
            ("110", "一百一十"),
            ("1005", "一千零五"),
            ("2,200", "两千二百"),
            ("100010", "十万零一十"),
            ("20003000", "两千万三千"),
            ("1200000005", "十二亿零五"),
            ("0.50", "零点五零"),
        ] {
            assert_eq!(quantity(written), spoken);
        }
    }
}
