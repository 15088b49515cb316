//! Numbers joined by symbols of one sense, which are read as a whole: dates, times, fractions, telephone numbers.

use super::Piece;
use super::numbers::{digit_by_digit, quantity};
use super::reader::Reader;

impl Reader<'_> {
    /// Reads the chain that starts at `start` and returns its end, or `None` if there is none.
    pub(super) fn read_chain(&mut self, start: usize) -> Option<usize> {
        let mut end = self.number_end(start);
        let sense = self.sense(self.skip_spaces(end));
        if !matches!(sense, "date" | "time" | "fraction" | "meter") {
            return None;
        }

        let mut parts = vec![self.text.slice(start..end)];
        while self.sense(self.skip_spaces(end)) == sense
            && parts.len() < if matches!(sense, "date" | "time") { 3 } else { 2 }
        {
            let next = self.skip_spaces(self.skip_spaces(end) + 1);
            if !self.is_digit(next) {
                break;
            }
            end = self.number_end(next);
            parts.push(self.text.slice(next..end));
        }

        match (sense, parts.as_slice()) {
            (_, [_]) => None,
            // Whatever its sense, a number that can be no month or day is not read as one.
            ("date", _) if parts.iter().filter(|part| part.len() > 2).count() > 1 => None,
            ("date", _) => Some(self.read_date(start, end, &parts)),
            ("time", _) => Some(self.read_time(start, end, &parts)),
            (_, [above, below, ..]) => {
                let back = |distance: usize| start.wrapping_sub(distance);
                let follows_whole =
                    self.char(back(1)) == ' ' && self.is_digit(back(2)) && !self.is_digit(back(3));
                let is_mixed = follows_whole
                    && self.sense(back(3)).is_empty()
                    && below.len() == 1
                    && above < below;
                if is_mixed && sense == "fraction" {
                    self.say("又");
                }
                self.say(format!("{}分之{}", quantity(below), quantity(above)));
                if sense == "meter" && self.char(self.skip_spaces(end)) != '拍' {
                    self.say("拍");
                }
                Some(end)
            }
            _ => None,
        }
    }

    /// 2024.12.25, or a day that names an event, such as 3·15.
    pub(super) fn read_dotted_date(&mut self, start: usize) -> Option<usize> {
        let is_within = |part: &str, most: u32| {
            part.len() <= 2 && part.parse().is_ok_and(|n: u32| (1..=most).contains(&n))
        };
        let end = self.number_end(start);
        let parts: Vec<String> =
            self.text.slice(start..end).split('.').map(str::to_owned).collect();
        match parts.as_slice() {
            [first, _] | [first, _, _] if !self.sign(start + first.len()).is_empty() => {
                let is_possible = parts.iter().filter(|part| part.len() > 2).count() <= 1;
                (self.sign(start + first.len()) == "date" && is_possible)
                    .then(|| self.read_date(start, end, &parts))
            }
            [year, month, day] => {
                let is_version = self.follows(start, 4, "版 v V") || self.char(end) == '版';
                let is_year = year.len() == 4 && ("1".."22").contains(&year.as_str());
                (is_year && is_within(month, 12) && is_within(day, 31) && !is_version)
                    .then(|| self.read_date(start, end, &parts))
            }
            [month] if self.char(end) == '·' && is_within(month, 12) => {
                let last = self.number_end(end + 1);
                // Older print also has this dot for a decimal point.
                let is_day = last == end + 3
                    && is_within(&self.text.slice(end + 1..last), 31)
                    && self.word_at(last, "万 亿 千 % 元 公 米 吨 克 倍 个 秒 平方").is_none();
                is_day
                    .then(|| self.say(digit_by_digit(&self.text.slice(start..last))))
                    .map(|()| last)
            }
            _ => None,
        }
    }

    /// 20241225, 1131225 or 1225.
    pub(super) fn read_digit_date(&mut self, start: usize) -> Option<usize> {
        let end = self.number_end(start);
        let digits = Some(self.text.slice(start..end))
            .filter(|digits| self.sign(end - 1) == "date" && [4, 7, 8].contains(&digits.len()))?;

        let (rest, day) = digits.split_at(digits.len() - 2);
        let (year, month) = rest.split_at(rest.len() - 2);
        let parts: Vec<String> = [year, month, day]
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(str::to_owned)
            .collect();
        Some(self.read_date(start, end, &parts))
    }

    fn read_date(&mut self, start: usize, end: usize, parts: &[String]) -> usize {
        let value = |part: &String| part.parse::<u32>().unwrap_or(0);
        let is_republic = self.follows(start, 3, "民国");
        let (year, mut rest) = match parts {
            [rest @ .., last] if last.len() == 4 && parts[0].len() < 4 => {
                (Some(last), rest.to_vec())
            }
            [first, rest @ ..] if rest.len() == 2 || value(first) > 31 || is_republic => {
                (Some(first), rest.to_vec())
            }
            _ => (None, parts.to_vec()),
        };

        if rest.len() == 2 && value(&rest[0]) > 12 {
            rest.swap(0, 1);
        }
        if let Some(year) = year {
            // A year of the Republic is counted, and a Western one is spelled.
            let is_counted = is_republic
                || year.len() == 3
                || (year.len() == 2
                    && value(year) > 31
                    && self.script == crate::text::Script::Traditional);
            self.say(if is_counted { quantity(year) } else { digit_by_digit(year) } + "年");
        }

        let mut last_unit = "";
        for (part, unit) in rest.iter().zip(["月", "日"]) {
            self.say(quantity(part));
            last_unit = if unit == "日" && self.char(end) == '号' { "号" } else { unit };
            self.say(last_unit);
        }

        // The unit may be written as well, as in 3/4日, but 日本 starts a new word.
        end + usize::from(
            self.word_at(end, last_unit).is_some()
                && self.word_at(end, "日本 日圆 日元 日报 月底 月初").is_none(),
        )
    }

    fn read_time(&mut self, start: usize, mut end: usize, parts: &[String]) -> usize {
        let is_duration =
            self.follows(start, 8, "成绩 用时 耗时 片长 时长 全长 纪录 跑出 游出 配速")
                || self.word_at(end, "的成绩").is_some();
        let marker = self.skip_spaces(end);
        for (forms, half) in [("a.m. A.M. AM am", "上午"), ("p.m. P.M. PM pm", "下午")] {
            if let Some(length) = self
                .word_at(marker, forms)
                .filter(|length| !self.char(marker + length).is_ascii_alphabetic())
            {
                end = marker + length;
                if !self.follows(start, 3, "午 晚 早 晨") {
                    self.say(half);
                }
            }
        }

        let has_fraction = parts.last().is_some_and(|last| last.contains('.'));
        let units: &[&str] = match (is_duration || has_fraction, parts.len()) {
            (true, 2) => &["分", "秒"],
            (true, _) => &["小时", "分", "秒"],
            _ => &["点", "分", "秒"],
        };

        let is_zero = |part: &String| part.chars().all(|c| c == '0');
        let spoken = parts.len() - parts[1..].iter().rev().take_while(|part| is_zero(part)).count();
        for (index, (part, unit)) in parts.iter().zip(units).take(spoken).enumerate() {
            let number = match quantity(part) {
                two if index == 0 && two == "二" => "两".to_owned(),
                small if index > 0 && part.starts_with('0') && !small.starts_with('零') => {
                    format!("零{small}")
                }
                other => other,
            };
            self.pieces.push(Piece::Spoken(number + unit));
        }
        end + usize::from(
            self.word_at(end, units[spoken - 1]).is_some()
                && self.word_at(end, "分别 分批 分组 分开 点名 点燃").is_none()
                && units[spoken - 1].chars().count() == 1,
        )
    }
}
