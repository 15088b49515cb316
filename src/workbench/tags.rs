//! Changing the layers, the tag sets, the pattern table and the lexicons.

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};

use super::{JobKind, Workbench};
use crate::corpus::{Key, Layer, NONE_CODE, Pattern, Schema, Sentence, SetId, TagId, Target};
use crate::progress::Progress;
use crate::project::{Change, Edit, LayerChange, Slot};
use crate::tagging::symbols::Guide;
use crate::text::{Folded, Kind, fold};

impl Workbench {
    pub(super) fn set_schema(&mut self, label: &str, schema: &Schema) -> Result<()> {
        // A rule that does not compile must never reach the file, or the project would not open.
        schema.symbols.iter().try_for_each(|kind| Guide::new(kind).map(drop))?;
        self.set_value(label, Slot::Schema, schema)
    }

    pub(super) fn change_layer(&mut self, change: &LayerChange) -> Result<()> {
        // A refit would go on writing suggestions for the layers as they were.
        self.jobs.stop(JobKind::Refit);
        self.learning.owe_pass();
        self.commit(&self.project.layer_edit(change)?)
    }

    /// The tag that says "none" on a layer, which is added when it is first needed.
    pub(super) fn none_tag(&mut self, layer: Layer) -> Result<TagId> {
        let mut schema = self.project.schema.clone();
        ensure!(schema.has_scope(layer), "only on a layer that you added can a word have no tag");
        let tag = schema.set_mut(SetId::Of(layer)).find_or_add(NONE_CODE)?;
        self.set_schema("add a tag", &schema).map(|()| tag)
    }

    /// Visits the sentences that have the tag, with how many reviewed and suggested uses.
    fn each_use(
        &self,
        set: SetId,
        tag: TagId,
        mut visit: impl FnMut(Key, Sentence, [usize; 2]),
    ) -> Result<()> {
        self.project.store.for_each_batch(
            &self.project.catalog.ranges(None),
            &Progress::default(),
            |batch| {
                for (key, sentence) in batch {
                    let mut uses = [0, 0];
                    let found = sentence.decisions().filter(|(target, decision)| {
                        decision.tag == tag && sentence.tag_set(*target) == Some(set)
                    });
                    for (_, decision) in found {
                        uses[usize::from(!decision.is_reviewed())] += 1;
                    }
                    if uses != [0, 0] {
                        visit(key, sentence, uses);
                    }
                }
                Ok(ControlFlow::Continue(()))
            },
        )
    }

    /// How many reviewed decisions and how many suggestions have the tag.
    pub fn uses_of(&self, set: SetId, tag: TagId) -> Result<[usize; 2]> {
        let mut total = [0, 0];
        self.each_use(set, tag, |_, _, uses| total = [total[0] + uses[0], total[1] + uses[1]])?;
        Ok(total)
    }

    pub(super) fn remove_tag(
        &mut self,
        set: SetId,
        tag: TagId,
        successor: Option<TagId>,
    ) -> Result<()> {
        ensure!(successor != Some(tag), "a tag cannot be merged into itself");
        let mut schema = self.project.schema.clone();
        schema.set_mut(set).remove(tag, successor);
        let mut changes = vec![self.project.change(Slot::Schema, &schema)?];
        self.each_use(set, tag, |key, before, _| {
            let mut after = before.clone();
            after.retain_tags(|of, decision| {
                if of != set || decision.tag != tag {
                    return true;
                }
                decision.tag = successor.unwrap_or(tag);
                successor.is_some()
            });
            changes.push(Change::Sentence { key, before: Some(before), after: Some(after) });
        })?;
        self.commit(&Edit::new(format!("remove the tag {}", schema.code(set, tag)), changes))
    }

    fn word_here(&mut self) -> Result<String> {
        let cursor = self.here()?;
        let sentence = &self.shown(cursor.key)?.sentence;
        Ok(sentence
            .slice(sentence.token_at(cursor.target.at).context("there is no word here")?.span()))
    }

    pub(super) fn add_to_lexicon(&mut self) -> Result<()> {
        let word = self.word_here()?;
        self.add_word(&word)
    }

    pub(super) fn add_word(&mut self, word: &str) -> Result<()> {
        let (changes, _) = self.project.resource_changes(Slot::Words, word, word)?;
        self.commit(&Edit::new("add to the lexicon", changes))?;
        self.tell(format!("{word} ✓"));
        Ok(())
    }

    pub(super) fn set_word_class(&mut self, class: TagId, is_added: bool) -> Result<()> {
        let mut settings = self.project.settings.clone();
        let changes = settings.word_classes.entry(fold(&self.word_here()?)).or_default();
        changes.retain(|change| change.0 != class);
        changes.push((class, is_added));
        self.set_value("change a word's classes", Slot::Settings, &settings)
    }

    /// Puts the symbol under the cursor, with what stands on each side of it, in the pattern table.
    pub(super) fn always_read_so(&mut self) -> Result<()> {
        let cursor = self.here()?;
        let (shown, at) = (self.shown(cursor.key)?, cursor.target.at);
        let symbol = shown.sentence.symbol_at(at).context("the cursor is not on a symbol")?;
        let sense = shown
            .sentence
            .decision(Target::new(at, Layer::SENSE))
            .context("choose a sense first")?
            .tag;
        let text = Folded::new(&shown.sentence.text);
        // A number or Latin word is taken whole, and anything else as the word that it is in.
        let edge = |near: usize, step: isize| {
            let run =
                std::iter::successors(Some(near), |index| Some(index.wrapping_add_signed(step)));
            let in_run = run
                .take_while(|&index| {
                    text.kinds.get(index).is_some_and(|kind: &Kind| kind.is_alphanumeric())
                })
                .last();
            let in_word = shown
                .sentence
                .token_at(near)
                .map(|token| if step < 0 { token.start } else { token.end - 1 });
            in_run.or(in_word).unwrap_or(at)
        };

        let pattern = text.as_written(edge(at.wrapping_sub(1), -1)..edge(at + 1, 1) + 1);
        let mut schema = self.project.schema.clone();
        let kind = schema.symbols.get_mut(symbol.kind).context("this symbol has been removed")?;
        kind.set_pattern(Pattern { text: pattern.clone(), sense: kind.senses.code(sense).into() });
        self.tell(format!("{pattern} → {} ✓", kind.senses.code(sense)));
        self.set_schema("add a pattern", &schema)
    }
}
