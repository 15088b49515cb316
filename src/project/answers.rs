//! Answers about words: storing them, reading them from a file, and writing them as a thesaurus.

use anyhow::{Context, Result, bail, ensure};

use super::{Change, Edit, Project, Slot, Store};
use crate::corpus::{Answer, AnswerBook, Asked, Layer, SetId, TagId, TagSet};
use crate::formats::guard_cell;
use crate::text::fold;

/// Each answer is a row of `state`, named with this and what it is about.
const PREFIX: &str = "answer ";
const NOT_KNOWN: &str = "?";
/// The lengths of their codes.
const CILIN_LEVELS: [usize; 2] = [4, 2];
const MOST_LISTED_FAULTS: usize = 5;

impl Store {
    pub(super) fn answers(&self) -> Result<AnswerBook> {
        let mut query = self.connection.prepare("SELECT name FROM state WHERE name GLOB ?1")?;
        let names: Vec<String> =
            query.query_map([format!("{PREFIX}*")], |row| row.get(0))?.collect::<Result<_, _>>()?;

        let read = |name: &String| {
            let asked = Asked::from(name[PREFIX.len()..].to_owned());
            let answer = serde_json::from_slice(&self.value(name)?.unwrap_or_default());
            Ok((asked.layer, answer.with_context(|| self.damaged(name))?))
        };
        names.iter().map(read).collect::<Result<_>>()
    }

    pub(super) fn put_answer(&self, asked: &Asked, answer: Option<&Answer>) -> Result<()> {
        let name = format!("{PREFIX}{}", String::from(asked.clone()));
        match answer {
            Some(answer) => self.set_value(&name, &serde_json::to_vec(answer)?),
            None => Ok(self
                .connection
                .execute("DELETE FROM state WHERE name = ?1", [name])
                .map(drop)?),
        }
    }
}

impl Project {
    /// With no classes, the word was asked and is not known.
    pub fn answer_changes(
        &self,
        layer: Layer,
        answers: impl IntoIterator<Item = (String, Vec<TagId>)>,
    ) -> Vec<Change> {
        let earlier = self.answers.on(layer);
        let change = |(order, (word, classes)): (usize, (String, Vec<TagId>))| {
            let asked = Asked { layer, word: fold(word.trim_start()) };
            let answer = Answer { word: word.into(), classes, stamp: self.stamp(), order };
            let before = earlier.get(asked.key()).cloned();
            let is_same = before.as_ref().is_some_and(|before| before.classes == answer.classes);
            (!is_same).then_some(Change::Answer { word: asked, before, after: Some(answer) })
        };
        (earlier.next_order()..).zip(answers).filter_map(change).collect()
    }

    /// The edit that takes in `word<TAB>classes` lines, and the report on it. One bad line refuses them all.
    pub fn teaching(&self, layer: Layer, name: &str, text: &str) -> Result<(Edit, Vec<String>)> {
        let (mut schema, mut faults) = (self.schema.clone(), Vec::new());
        schema.grow(layer)?;
        // Beside a thesaurus, an unknown code is more likely a slip than a new tag.
        let takes_new_tags = match schema.layer(layer).built_in {
            true => schema.blank,
            false => self.store.text(Slot::thesaurus(layer))?.is_empty(),
        };

        let mut answers: Vec<(String, Vec<TagId>)> = Vec::new();
        let mut places = rustc_hash::FxHashMap::default();

        let lines = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with("# "));
        for (count, (number, line)) in lines.enumerate() {
            if count == 0
                && line.to_lowercase().split_whitespace().next() == Some("word")
                && line.to_lowercase().contains("class")
            {
                continue;
            }

            match parse_line(line, schema.set_mut(SetId::Of(layer)), takes_new_tags) {
                // A word on several lines has the classes of them all.
                Ok((word, classes)) => {
                    let place = *places.entry(fold(&word)).or_insert(answers.len());
                    answers.extend((place == answers.len()).then(|| (word, Vec::new())));
                    for class in classes {
                        if !answers[place].1.contains(&class) {
                            answers[place].1.push(class);
                        }
                    }
                }
                Err(cause) => faults.push(format!("{name}, line {number}: {cause}")),
            }
        }
        ensure!(
            faults.is_empty(),
            "{}\nnothing was taught",
            faults[..faults.len().min(MOST_LISTED_FAULTS)].join("\n")
        );

        let mut notes = schema.additions_since(&self.schema);
        let unknown = answers.iter().filter(|answer| answer.1.is_empty()).count();
        notes.push(format!(
            "{name}: {} words answered, and {unknown} not known",
            answers.len() - unknown
        ));

        let changes = [self.change(Slot::Schema, &schema)?]
            .into_iter()
            .chain(self.answer_changes(layer, answers));
        Ok((Edit::new(format!("teach {name}"), changes), notes))
    }

    /// A table that `teach` reads, and that another project can load as a thesaurus.
    pub fn answers_as_thesaurus(&self, layer: Layer) -> String {
        let (mut text, set) = ("word\tclasses\n".to_owned(), self.schema.set(SetId::Of(layer)));
        for answer in self.answers.on(layer).in_order() {
            let codes: Vec<&str> = answer.classes_in(set).map(|class| set.code(class)).collect();
            if !codes.is_empty() {
                text += &format!("{}\t{}\n", guard_cell(&answer.word), codes.join(" "));
            }
        }
        text
    }
}

fn parse_line(line: &str, set: &mut TagSet, takes_new_tags: bool) -> Result<(String, Vec<TagId>)> {
    let Some((word, codes)) =
        line.trim().split_once('\t').or_else(|| line.trim().split_once([',', ' ', '\u{3000}']))
    else {
        bail!("expected a word, a tab, and its classes or `{NOT_KNOWN}`");
    };
    let word = crate::formats::unguard_cell(word.trim().trim_matches('"'));
    ensure!(!word.is_empty(), "the word is missing");

    let mut classes = Vec::new();
    for code in codes
        .split(|c: char| c.is_whitespace() || ",\"".contains(c))
        .filter(|code| !["", NOT_KNOWN, "？"].contains(code))
    {
        classes.push(match set.find_origin(code) {
            Some(class) => class,
            None if takes_new_tags => set.find_or_add(code)?,
            None => stood_for(code, set)
                .with_context(|| format!("`{code}` is not one of the project's classes"))?,
        });
    }
    Ok((word.to_owned(), classes))
}

/// A full CILIN code, such as Di02A01, stands for its third level or its class, and a USAS tag
/// for the one without its marks.
fn stood_for(code: &str, set: &TagSet) -> Option<TagId> {
    let is_full = code.get(2..).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let levels = CILIN_LEVELS.iter().filter(|_| is_full).filter_map(|&length| code.get(..length));
    levels.chain([code.trim_end_matches(['+', '-'])]).find_map(|shorter| set.find_origin(shorter))
}
