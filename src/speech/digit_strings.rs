//! The numbers that are read digit by digit: years and codes.

use super::reader::Reader;
use crate::text::Script;

const BEFORE_A_SPAN: &str =
    "历时 长达 持续 距今 已有 超过 将近 活了 用了 过了 花了 在了 续了 传了 历了";
const BEFORE_A_CALL: &str = "电话 拨 热线 专线 分机 手机 传真 致电";
const BEFORE_A_CODE: &str =
    "号码 邮编 编号 尾号 区号 账号 帐号 卡号 学号 单号 证号 工号 车牌 密码 证码 代码 编码 QQ";

impl Reader<'_> {
    pub(super) fn is_year(&self, start: usize, end: usize) -> bool {
        match self.sign(end - 1) {
            "" => self.looks_like_year(start, end),
            // A year of the Republic is counted.
            sense => sense == "year" && end - start != 3 && !self.follows(start, 3, "民国"),
        }
    }

    /// For a number that has no sense of its own, as in a range or in a blank project.
    fn looks_like_year(&self, start: usize, end: usize) -> bool {
        let looks_like_one = |start: usize, end: usize| {
            end - start == 4
                && self
                    .text
                    .slice(start..end)
                    .parse()
                    .is_ok_and(|year: u32| (1000..2200).contains(&year))
        };
        let names_years =
            |end: usize| self.word_at(self.skip_spaces(end), "年 赛季 学年 财年 球季 届").is_some();
        let is_span =
            self.follows(start, 3, BEFORE_A_SPAN) || self.word_at(end, "年历史 年的历史").is_some();
        let is_bare = |end: usize| !self.is_counted(end);
        let joint = self.previous(start);
        let ends_range = matches!(self.sense(joint), "interval" | "other")
            && joint >= 4
            && looks_like_one(joint - 4, joint);
        match self.range_end(end) {
            None if is_span => false,
            _ if ends_range => {
                (end - start == 2 || looks_like_one(start, end))
                    && (names_years(end) || is_bare(end))
            }
            Some((next, last)) => {
                looks_like_one(start, end)
                    && (names_years(last) || (looks_like_one(next, last) && is_bare(last)))
            }
            None => looks_like_one(start, end) && names_years(end),
        }
    }

    /// Whether the digits are a telephone number, or go on with one.
    pub(super) fn is_dialled(&self, start: usize, end: usize) -> bool {
        let goes_on = start > 0
            && self.dialled_to == Some(start - 1)
            && " -".contains(self.char(start - 1))
            && !self.is_counted(end);
        goes_on
            || self.sign(start.wrapping_sub(1)) == "code"
            || self.sign(end - 1) == "telephone"
            || self.sense(end) == "telephone" && self.char(end) == '-'
    }

    /// Whether the digits name something and count nothing.
    pub(super) fn is_code(&self, start: usize, end: usize) -> bool {
        match self.sign(end - 1) {
            _ if self.is_dialled(start, end) => true,
            "" => self.looks_like_code(start, end),
            sense => matches!(sense, "digits" | "date"),
        }
    }

    fn looks_like_code(&self, start: usize, end: usize) -> bool {
        let digits = &self.text.chars[start..end];
        if !digits.iter().all(char::is_ascii_digit) {
            return false;
        }
        let (before, after) = (self.sense(self.previous(start)), self.sense(self.skip_spaces(end)));
        let after_bracket = self.char(end) == ')' && digits[0] == '0';
        let is_counted = self.is_counted(end);
        let is_dialled = digits.len() >= 3
            && !is_counted
            && (self.follows(start, 8, BEFORE_A_CALL) || self.follows(start, 6, BEFORE_A_CODE));
        let is_port = self.char(start.wrapping_sub(1)) == ':'
            && self.text.chars[..start - 1]
                .iter()
                .rev()
                .take(15)
                .take_while(|c| c.is_ascii_digit() || **c == '.')
                .filter(|c| **c == '.')
                .count()
                == 3;
        let is_model = [before, after].contains(&"product")
            || (self.char(start.wrapping_sub(1)).is_ascii_alphabetic()
                && !self.is_times_sign(start - 1));
        // The mainland says 歼二零, and Taiwan F十六.
        let spelled_from =
            if before == "product" && self.script == Script::Simplified { 2 } else { 3 };
        [before, after].contains(&"telephone")
            || (digits.len() > 1
                && digits[0] == '0'
                && self.word_at(end, "月 日 号 时 点").is_none())
            || after_bracket
            || is_dialled
            || is_port
            || self.is_byword(start, end)
            || (is_model
                && digits.len() >= spelled_from
                && self.unit_at(end).is_none_or(|unit| unit.1.is_none()))
            || (digits.len() >= 10 && !is_counted)
            || (digits.len() >= 3 && self.word_at(end, "室 房 次列车 路公 号公车").is_some())
    }

    pub(super) fn is_counted(&self, end: usize) -> bool {
        self.unit_at(end).is_some() || self.word_at(end, "万 亿 多 余 %").is_some()
    }

    /// The short numbers that are known by their digits: 打119, +86, 985高校, 90后.
    fn is_byword(&self, start: usize, end: usize) -> bool {
        let (digits, before) = (self.text.slice(start..end), self.char(start.wrapping_sub(1)));
        match digits.as_str() {
            _ if before == '+' => self.follows(start, 8, BEFORE_A_CALL),
            "110" | "119" | "120" => {
                (before == '打' && !self.is_counted(end))
                    || self.word_at(end, "报警 报案 急救").is_some()
            }
            "985" | "211" => self.word_at(end, "高校 院校 大学 工程").is_some(),
            "60" | "70" | "80" | "85" | "90" | "95" => {
                self.char(end) == '后'
                    && !"到至过达于".contains(before)
                    && !matches!(self.sense(start.wrapping_sub(1)), "versus" | "interval")
            }
            _ => false,
        }
    }
}
