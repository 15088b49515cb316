//! A thesaurus: groups of words under class codes. Reads CILIN in its usual forms, or a plain table.

use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashMap;
use serde_json::Value;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::ranked::{self, Part, Rank};
use super::table::{self, Header};
use crate::text::{fold, hash};

const CLASS_NAMES: [&str; 16] = [
    "class",
    "classes",
    "sem",
    "code",
    "category",
    "label",
    "tag",
    "semantic_class",
    "cilin",
    "类",
    "类别",
    "分类",
    "义类",
    "语义类",
    "编码",
    "代码",
];

/// A column with one of these names holds several classes, the likeliest first.
const RANKED_NAMES: [&str; 3] = ["semantic_tags", "semantic_tag", "usas"];
const POS_NAMES: [&str; 3] = ["pos", "upos", "词性"];

const STARTER: [&str; 10] = [
    include_str!("../../assets/starter/thesaurus/k-l-function-words.txt"),
    include_str!("../../assets/starter/thesaurus/numerals-places.txt"),
    include_str!("../../assets/starter/thesaurus/i-j-states-relations.txt"),
    include_str!("../../assets/starter/thesaurus/c-time-space.txt"),
    include_str!("../../assets/starter/thesaurus/a-people.txt"),
    include_str!("../../assets/starter/thesaurus/d-abstract.txt"),
    include_str!("../../assets/starter/thesaurus/h-activities.txt"),
    include_str!("../../assets/starter/thesaurus/e-qualities.txt"),
    include_str!("../../assets/starter/thesaurus/f-g-body-mind.txt"),
    include_str!("../../assets/starter/thesaurus/b-things.txt"),
];

pub struct Group {
    /// The full code, such as `Di02A01=`, or a label of the user's own.
    pub code: SmolStr,
    /// Each as written, with the hash of its folded form.
    pub words: Vec<(SmolStr, u64)>,
}

#[derive(Default)]
pub struct Thesaurus {
    groups: Vec<Group>,
    /// The groups of each word, by the hash of its folded form, in the order given.
    index: FxHashMap<u64, SmallVec<[u32; 2]>>,
    /// Whether the codes are CILIN's, whose first two letters are the class.
    pub is_cilin: bool,
    /// Whether its words are tagged at CILIN's third level, and not with the class above it.
    pub is_fine: bool,
    /// Empty unless it is a ranked lexicon.
    pub ranks: Vec<Rank>,
}

impl Thesaurus {
    pub fn starter() -> &'static Self {
        static THESAURUS: LazyLock<Thesaurus> = LazyLock::new(|| {
            let mut thesaurus = Thesaurus { is_cilin: true, ..Thesaurus::default() };
            let mut further = Vec::new();
            for line in
                STARTER.iter().flat_map(|file| file.lines()).filter(|line| !line.starts_with('#'))
            {
                let mut fields = line.split_whitespace();
                let Some(code) = fields.next() else { continue };
                let words = fields.filter_map(|field| {
                    let mut parts = field.split('/');
                    let word = parts.next()?;
                    further.extend(parts.map(|class| (class, word)));
                    Some(word)
                });
                thesaurus.add(code, words);
            }

            // Added last, so that each word's likeliest class comes first.
            for (class, word) in further {
                thesaurus.add(class, [word]);
            }
            thesaurus
        });
        &THESAURUS
    }

    pub fn starter_source() -> &'static [&'static str] {
        &STARTER
    }

    /// Reads any supported form, and reports the lines that it had to leave out.
    pub fn parse(text: &str) -> Result<(Self, Vec<String>)> {
        let (mut thesaurus, mut problems) = (Self::default(), Vec::new());
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let coded = lines()
            .filter(|line| {
                cilin_code_length(line) >= 2
                    && !line[cilin_code_length(line)..].starts_with([',', ';'])
            })
            .count();
        let first_row = lines().find(|line| !line.starts_with('#')).and_then(table::cells);
        if let Some(header) = first_row.and_then(|cells| Header::read(&cells, &RANKED_NAMES)) {
            thesaurus.add_ranked(text, &header, &mut problems);
        } else if text.trim_start().starts_with('{') {
            thesaurus.is_cilin = true;
            thesaurus.add_tree(
                "",
                &serde_json::from_str(text).context("the thesaurus is not valid JSON")?,
            );
        } else if coded * 2 > lines().count() {
            thesaurus.is_cilin = true;
            thesaurus.add_cilin_lines(text, &mut problems);
        } else {
            thesaurus.add_table(text, &mut problems);
        }
        ensure!(
            thesaurus.len() >= problems.len().max(1),
            "expected CILIN or a `word, class` table"
        );
        Ok((thesaurus, problems))
    }

    fn add_cilin_lines(&mut self, text: &str, problems: &mut Vec<String>) {
        // Where full entries exist, the shorter codes are headings.
        let has_entries = text.lines().any(|line| cilin_code_length(line.trim()) == 7);
        for (number, line) in
            (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
        {
            let length = cilin_code_length(line);
            let rest = &line[length..];
            if length == 7 && rest.starts_with(['=', '#', '@']) {
                self.add(&line[..8], rest[1..].split_whitespace());
            } else if length > 0 && (rest.is_empty() || rest.starts_with(char::is_whitespace)) {
                if length == 7 || (!has_entries && length >= 2) {
                    self.add(&line[..length], rest.split_whitespace());
                }
            } else {
                let code: String =
                    line.chars().take_while(|c| !c.is_whitespace()).take(20).collect();
                problems.push(format!("line {number}: `{code}` is not a CILIN code"));
            }
        }
    }

    fn add_tree(&mut self, code: &str, node: &Value) {
        match node {
            Value::Array(words) if cilin_code_length(code) >= 2 => {
                self.add(code, words.iter().filter_map(Value::as_str))
            }
            Value::Object(fields) => match fields.get("sub") {
                Some(children) => self.add_tree(code, children),
                None => {
                    for (part, child) in fields.iter() {
                        self.add_tree(&format!("{code}{part}"), child);
                    }
                }
            },
            _ => {}
        }
    }

    fn add_table(&mut self, text: &str, problems: &mut Vec<String>) {
        let (mut places, mut header): (FxHashMap<String, usize>, Option<Header>) =
            Default::default();
        let is_delimited = text.lines().filter_map(table::cells).count() * 2 > text.lines().count();

        for (number, line) in
            (1..).zip(text.lines()).filter(|(_, line)| !line.trim().starts_with('#'))
        {
            let is_title = is_delimited && self.groups.is_empty() && table::cells(line).is_none();
            let cells = table::cells(line)
                .unwrap_or_else(|| line.split_whitespace().map(str::to_owned).collect());
            if is_title || cells.iter().all(String::is_empty) {
                continue;
            }

            if self.groups.is_empty() && header.is_none() {
                header = Header::read(&cells, &CLASS_NAMES);
                if header.is_some() || cells[0].eq_ignore_ascii_case("word") {
                    continue;
                }
            }

            let Some((word, classes)) = entry(&cells, header.as_ref()) else {
                problems.push(format!("line {number}: expected a word and its class"));
                continue;
            };
            for class in classes {
                let place = *places.entry(class.to_owned()).or_insert(self.groups.len());
                if place == self.groups.len() {
                    self.add(class, []);
                }
                self.add_word(place, word);
            }
        }
    }

    fn add_ranked(&mut self, text: &str, header: &Header, problems: &mut Vec<String>) {
        let mut groups: FxHashMap<String, usize> = FxHashMap::default();
        let is_row = |line: &str| !line.trim().is_empty() && !line.trim().starts_with('#');

        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| is_row(line)).skip(1) {
            let cells = table::cells(line).unwrap_or_default();
            let cell = |place: Option<usize>| place.and_then(|at| cells.get(at)).map_or("", |c| c);
            let word = cell(Some(header.word));
            let classes = ranked::classes(cell(header.places(&RANKED_NAMES).next()));
            if word.is_empty() || classes.is_empty() {
                if cells.is_empty() || cells.iter().any(|cell| !cell.is_empty()) {
                    problems.push(format!("line {number}: expected a word and its tags"));
                }
                continue;
            }

            let key = hash::of_str(&fold(word));
            let part = Part::named(cell(header.places(&POS_NAMES).next()));
            for (place, class) in (1..).zip(classes) {
                let group = *groups.entry(class.to_owned()).or_insert(self.groups.len());
                if group == self.groups.len() {
                    self.add(class, []);
                }
                if !self.index.get(&key).is_some_and(|own| own.contains(&(group as u32))) {
                    self.add_word(group, word);
                }
                self.ranks.push(Rank { word: key, group, part, place });
            }
        }
    }

    fn add<'a>(&mut self, code: &str, words: impl IntoIterator<Item = &'a str>) {
        self.groups.push(Group { code: code.into(), words: Vec::new() });
        for word in words {
            self.add_word(self.groups.len() - 1, word.trim());
        }
    }

    fn add_word(&mut self, group: usize, word: &str) {
        let key = hash::of_str(&fold(word));
        self.groups[group].words.push((word.into(), key));
        self.index.entry(key).or_default().push(group as u32);
    }

    /// The number of distinct words.
    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The groups of a word, given the hash of its folded form.
    pub fn groups_of(&self, word: u64) -> impl Iterator<Item = &Group> {
        self.index.get(&word).into_iter().flatten().map(|&place| &self.groups[place as usize])
    }

    /// The class that a group's words are tagged with.
    pub fn class<'a>(&self, group: &'a Group) -> &'a str {
        if self.is_fine { self.fine_class(group) } else { self.level(group, 2) }
    }

    /// The third-level code, such as `Di02`, that Luo's model uses.
    pub fn fine_class<'a>(&self, group: &'a Group) -> &'a str {
        self.level(group, 4)
    }

    fn level<'a>(&self, group: &'a Group, length: usize) -> &'a str {
        group.code.get(..length).filter(|_| self.is_cilin).unwrap_or(&group.code)
    }
}

/// A row's word and its classes.
fn entry<'a>(cells: &'a [String], header: Option<&Header>) -> Option<(&'a str, Vec<&'a str>)> {
    let is_code = |cell: &str| matches!(cell.as_bytes(), [b'A'..=b'U', b'a'..=b'r']);
    let split = |cell: &'a str| {
        let parts: Vec<&str> =
            cell.split([' ', '/', '|', ';', ',', '、']).filter(|part| !part.is_empty()).collect();
        if parts.iter().all(|part| is_code(part)) { parts } else { vec![cell] }
    };

    let (word, mut classes): (&str, Vec<&str>) = match header {
        Some(header) => {
            let given = header.places(&CLASS_NAMES).filter_map(|place| cells.get(place));
            (cells.get(header.word)?, given.flat_map(|cell| split(cell)).collect())
        }
        None => match cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()[..]
        {
            [class, word, ..] if is_code(class) && !word.is_ascii() => (word, vec![class]),
            [word, ref rest @ ..] => (word, rest.iter().flat_map(|cell| split(cell)).collect()),
            [] => return None,
        },
    };

    // With no header, what follows a code and is Chinese or has spaces can only be a note.
    if header.is_none() && classes.first().is_some_and(|class| is_code(class)) {
        classes.retain(|class| class.is_ascii() && !class.contains(' '));
    }
    (!word.is_empty() && !classes.is_empty()).then_some((word, classes))
}

/// How much of the line's start is a CILIN code: `A`, `Aa`, `Aa01`, `Aa01A` or `Aa01A01`.
fn cilin_code_length(line: &str) -> usize {
    let shape =
        [b'A'..=b'L', b'a'..=b'r', b'0'..=b'9', b'0'..=b'9', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9'];
    line.bytes().zip(shape).take_while(|(byte, allowed)| allowed.contains(byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classes(thesaurus: &Thesaurus, word: &str) -> Vec<String> {
        thesaurus
            .groups_of(hash::of_str(&fold(word)))
            .map(|group| thesaurus.fine_class(group).to_owned())
            .collect()
    }

    #[test]
    fn headings_are_skipped_and_malformed_codes_reported() {
        let text =
            "B 物\nBo 機具\nBo01 機器\nBo01A01= 機器\u{3000}機械\nBo01A02$ 農機\nDm01A01# 机器\n";
        let (thesaurus, problems) = Thesaurus::parse(text).unwrap();
        assert_eq!(classes(&thesaurus, "机器"), ["Bo01", "Dm01"]);
        assert!(classes(&thesaurus, "機具").is_empty());
        assert_eq!(problems, ["line 5: `Bo01A02$` is not a CILIN code"]);
    }

    #[test]
    fn the_tree_form_gives_the_same_codes() {
        let text = r#"{"B": {"tag": "物", "sub": {"o": {"sub": {"01": {"sub": {"A": {"sub": {"01=": ["机器"]}}}}}}}}}"#;
        assert_eq!(classes(&Thesaurus::parse(text).unwrap().0, "機器"), ["Bo01"]);
    }

    #[test]
    fn a_table_keeps_its_own_labels() {
        let (thesaurus, _) = Thesaurus::parse("word,class\n蘋果, FRUIT\n蘋果\tCOMPANY\n").unwrap();
        assert_eq!(classes(&thesaurus, "苹果"), ["FRUIT", "COMPANY"]);
        assert_eq!(thesaurus.len(), 1);
    }

    #[test]
    fn a_ranked_lexicon_keeps_each_rows_order_and_part_of_speech() {
        let text = "pos\tlemma\tsemantic_tags\nnoun\t花\tL3 O2/L3\nverb\t花\tI1.2- L3\nnoun\t草\n";
        let (thesaurus, problems) = Thesaurus::parse(text).unwrap();
        assert_eq!(classes(&thesaurus, "花"), ["L3", "O2", "I1.2"]);
        let ranks: Vec<_> = thesaurus.ranks.iter().map(|r| (r.group, r.part, r.place)).collect();
        let (noun, verb) = (Part::Noun, Part::Verb);
        assert_eq!(ranks, [(0, noun, 1), (1, noun, 2), (2, verb, 1), (0, verb, 2)]);
        assert_eq!(problems, ["line 4: expected a word and its tags"]);
    }

    #[test]
    fn a_header_decides_the_columns_and_notes_are_no_classes() {
        for text in [
            "植物 分類表\n備註,類別,詞\n\"誤歸 Bo, Bp\",Bh Br,銀鈴\n",
            "銀鈴,Bh,Br,花名\n",
            "Bh,銀鈴\nBr,銀鈴\n",
        ] {
            let (thesaurus, problems) = Thesaurus::parse(text).unwrap();
            assert_eq!(classes(&thesaurus, "銀鈴"), ["Bh", "Br"], "{text}");
            assert_eq!((thesaurus.len(), problems.len()), (1, 0));
        }
    }

    #[test]
    fn the_starter_is_large_and_uses_only_built_in_classes() {
        let (starter, schema) = (Thesaurus::starter(), crate::corpus::Schema::built_in());
        assert!(starter.len() >= 6000);
        assert!(starter.groups().iter().all(|group| schema.classes().find(&group.code).is_some()));
    }
}
