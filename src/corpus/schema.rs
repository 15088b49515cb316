//! Everything that the ids in a sentence refer to: tag sets, symbols and people.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Sentence, Symbol, TagId, TagSet};

pub(super) const MAX_SYMBOLS: usize = 200;
const MAX_PEOPLE: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum SetId {
    Pos,
    Classes,
    Senses(usize),
}

/// A rule of Hwang's first layer. Its expressions see the folded context, with `‸` for the symbol.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rule {
    pub excludes: Vec<SmolStr>,
    /// Empty for always.
    pub when: String,
    /// Empty for never.
    pub unless: String,
    pub reason: String,
}

/// An entry of Hwang's pattern table: wherever this text stands, its symbols have this sense.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    pub text: String,
    pub sense: SmolStr,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SymbolKind {
    pub name: String,
    pub forms: String,
    /// Forms that count only when not doubled: `——` is ordinary punctuation.
    pub lone_forms: String,
    pub senses: TagSet,
    pub rules: Vec<Rule>,
    pub patterns: Vec<Pattern>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Schema {
    /// A blank project uses no starter examples and no starter thesaurus.
    pub blank: bool,
    pub pos: TagSet,
    pub classes: TagSet,
    pub symbols: Vec<SymbolKind>,
    people: Vec<SmolStr>,
}

impl SymbolKind {
    /// Replaces any pattern with the same text.
    pub fn set_pattern(&mut self, pattern: Pattern) {
        self.patterns.retain(|other| crate::text::fold(&other.text) != crate::text::fold(&pattern.text));
        self.patterns.push(pattern);
    }
}

static BUILT_IN: LazyLock<Schema> = LazyLock::new(|| {
    let mut schema = Schema {
        pos: ron::from_str(include_str!("../../assets/pos.ron")).expect("assets/pos.ron is valid"),
        classes: ron::from_str(include_str!("../../assets/classes.ron")).expect("assets/classes.ron is valid"),
        symbols: ron::from_str(include_str!("../../assets/symbols.ron")).expect("assets/symbols.ron is valid"),
        ..Schema::default()
    };
    for set in schema.set_ids() {
        schema.set_mut(set).mark_built_in();
    }
    schema
});

impl Schema {
    pub fn built_in() -> Self {
        BUILT_IN.clone()
    }

    pub fn blank() -> Self {
        let bare = |kind: &SymbolKind| SymbolKind {
            name: kind.name.clone(),
            forms: kind.forms.clone(),
            lone_forms: kind.lone_forms.clone(),
            ..SymbolKind::default()
        };
        Self { blank: true, symbols: BUILT_IN.symbols.iter().map(bare).collect(), ..Self::default() }
    }

    pub fn set_ids(&self) -> Vec<SetId> {
        [SetId::Pos, SetId::Classes].into_iter().chain((0..self.symbols.len()).map(SetId::Senses)).collect()
    }

    pub fn set(&self, id: SetId) -> &TagSet {
        static EMPTY: LazyLock<TagSet> = LazyLock::new(TagSet::default);
        match id {
            SetId::Pos => &self.pos,
            SetId::Classes => &self.classes,
            SetId::Senses(kind) => self.symbols.get(kind).map_or(&EMPTY, |symbol| &symbol.senses),
        }
    }

    pub fn set_mut(&mut self, id: SetId) -> &mut TagSet {
        match id {
            SetId::Pos => &mut self.pos,
            SetId::Classes => &mut self.classes,
            SetId::Senses(kind) => &mut self.symbols[kind].senses,
        }
    }

    pub fn set_name(&self, id: SetId) -> &str {
        match id {
            SetId::Pos => "POS",
            SetId::Classes => "class",
            SetId::Senses(kind) => self.symbols.get(kind).map_or("?", |symbol| &symbol.name),
        }
    }

    pub fn code(&self, set: SetId, tag: TagId) -> &str {
        self.set(set).code(tag)
    }

    pub fn symbol_kind(&self, c: char) -> Option<usize> {
        self.symbols.iter().position(|kind| kind.forms.contains(c) || kind.lone_forms.contains(c))
    }

    pub fn find_or_add_symbol(&mut self, c: char) -> Result<usize> {
        if let Some(kind) = self.symbol_kind(c) {
            return Ok(kind);
        }
        ensure!(!c.is_alphanumeric() && !c.is_whitespace(), "`{c}` is not a symbol");
        ensure!(self.symbols.len() < MAX_SYMBOLS, "a project may not have more than {MAX_SYMBOLS} symbols");
        let narrow = crate::text::fold_width(c);
        let wide = char::from_u32(narrow as u32 + 0xfee0).filter(|_| narrow.is_ascii_punctuation());
        let mut forms: Vec<char> = [narrow, c].into_iter().chain(wide).collect();
        forms.dedup();
        self.symbols.push(SymbolKind {
            name: narrow.into(),
            forms: forms.into_iter().collect(),
            ..SymbolKind::default()
        });
        Ok(self.symbols.len() - 1)
    }

    /// Adds an undecided symbol wherever the text has one that the sentence does not list.
    pub fn mark_symbols(&self, sentence: &mut Sentence, written: &[char]) {
        let mut found = Vec::new();
        for (at, &c) in written.iter().enumerate() {
            if matches!(c, '\u{4e00}'..='\u{9fff}' | '0'..='9' | 'a'..='z') {
                continue;
            }
            let Some(kind) = self.symbol_kind(c) else { continue };
            let lone_forms = &self.symbols[kind].lone_forms;
            let is_lone_form = |at: usize| written.get(at).is_some_and(|&c| lone_forms.contains(c));
            let doubled = is_lone_form(at) && (is_lone_form(at + 1) || is_lone_form(at.wrapping_sub(1)));
            if !doubled && sentence.symbol_at(at).is_none() {
                found.push(Symbol { at, kind, ..Symbol::default() });
            }
        }
        sentence.symbols.append(&mut found);
        sentence.symbols.sort_by_key(|symbol| symbol.at);
    }

    pub fn person(&self, who: u16) -> Option<&str> {
        self.people.get(usize::from(who).checked_sub(1)?).map(SmolStr::as_str)
    }

    pub fn find_or_add_person(&mut self, name: &str) -> Result<u16> {
        let index = self.people.iter().position(|known| known == name).unwrap_or(self.people.len());
        ensure!(index < MAX_PEOPLE, "a project may not have more than {MAX_PEOPLE} annotators");
        if index == self.people.len() {
            self.people.push(name.into());
        }
        Ok(index as u16 + 1)
    }

    /// Makes an older schema safe to go back to: every id that `later` gave out stays taken.
    pub fn reserve_ids_of(&mut self, later: &Self) {
        self.people.extend(later.people.iter().skip(self.people.len()).cloned());
        self.symbols.resize(self.symbols.len().max(later.symbols.len()), SymbolKind::default());
        for set in later.set_ids() {
            self.set_mut(set).reserve_ids_of(later.set(set));
        }
    }

    /// A line for each tag set that has gained tags since `earlier`.
    pub fn additions_since(&self, earlier: &Self) -> Vec<String> {
        let added = |set: SetId| {
            let newer = self.set(set).iter().filter(|(id, _)| id.index() >= earlier.set(set).size());
            let codes: Vec<&str> = newer.map(|(_, tag)| tag.code.as_str()).collect();
            (!codes.is_empty()).then(|| format!("added {} tags: {}", self.set_name(set), codes.join(" ")))
        };
        self.set_ids().into_iter().filter_map(added).collect()
    }

    /// Rewrites a sentence of another project in this schema's ids, adding what is missing.
    pub fn adopt(&mut self, sentence: &mut Sentence, from: &Self) -> Result<()> {
        let chars: Vec<char> = sentence.text.chars().collect();
        let adopt = |schema: &mut Self, decision: &mut super::Decision, sets: Option<(SetId, SetId)>| -> Result<()> {
            if let Some(name) = from.person(decision.stamp.who) {
                decision.stamp.who = schema.find_or_add_person(name)?;
            }
            let Some((theirs, ours)) = sets else { return Ok(()) };
            for tag in std::iter::once(&mut decision.tag).chain(&mut decision.machine) {
                *tag = schema.set_mut(ours).find_or_add(from.code(theirs, *tag))?;
            }
            Ok(())
        };
        for token in &mut sentence.tokens {
            adopt(self, &mut token.word, None)?;
            for (slot, set) in [(&mut token.pos, SetId::Pos), (&mut token.sem, SetId::Classes)] {
                slot.iter_mut().try_for_each(|decision| adopt(self, decision, Some((set, set))))?;
            }
        }
        for symbol in &mut sentence.symbols {
            let theirs = SetId::Senses(symbol.kind);
            symbol.kind = self.find_or_add_symbol(chars[symbol.at])?;
            let sets = Some((theirs, SetId::Senses(symbol.kind)));
            symbol.sense.iter_mut().try_for_each(|decision| adopt(self, decision, sets))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_tags_are_complete_and_described() {
        let schema = Schema::built_in();
        assert_eq!(schema.classes.size(), 100);
        assert_eq!(schema.symbols.iter().map(|kind| kind.senses.size()).collect::<Vec<_>>(), [8, 5, 10]);
        for (_, tag) in schema.classes.iter() {
            assert!(!tag.chinese.is_empty() && !tag.english.is_empty() && !tag.examples.is_empty(), "{}", tag.code);
        }
    }

    #[test]
    fn a_doubled_long_dash_is_no_symbol_but_each_short_one_is() {
        let mut sentence = Sentence::new("甲——乙—丙--丁");
        let written: Vec<char> = sentence.text.chars().collect();
        Schema::blank().mark_symbols(&mut sentence, &written);
        assert_eq!(sentence.symbols.iter().map(|symbol| symbol.at).collect::<Vec<_>>(), [4, 6, 7]);
    }
}
