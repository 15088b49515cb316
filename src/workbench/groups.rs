//! One word's unreviewed uses in groups, and answering for a group by reviewing its most typical use.
//!
//! The groups stay as they were found, so that nothing moves under the hand. Only their tags follow.

use anyhow::{Context, Result, ensure};

use super::jobs::Finish;
use super::{Deed, JobKind, Workbench};
use crate::corpus::{Decision, Layer, SetId, Shape, TagId, Target};
use crate::project::uses::{Grouping, Use};
use crate::project::{Change, Edit};
use crate::tagging::Tally;

/// More would keep a person waiting for the encoder, and show no other groups.
const MOST_SENTENCES: usize = 300;

#[derive(Clone, Copy, Debug)]
pub enum GroupAction {
    /// Groups the uses of the word under the cursor, on the cursor's layer.
    AtCursor,
    Select(usize),
    /// Shows the selected group's uses with this one in hand, or with `None` closes it.
    Open(Option<usize>),
    /// Down, or with `false` up.
    Step(bool),
    Give(TagId),
    GiveNone,
    Agree,
}

pub struct Group {
    /// The most typical first.
    pub uses: Vec<Use>,
    /// The tags that they have now.
    pub now: Tally,
}

pub struct Grouped {
    pub word: String,
    pub layer: Layer,
    /// Whether it was reached from the text, and not from the list of words.
    pub is_alone: bool,
    /// The tags that the digits give.
    pub digits: Vec<TagId>,
    /// `None` until they have been found.
    pub groups: Option<Vec<Group>>,
    pub is_sample: bool,
    pub selected: usize,
    /// The use in hand, while the selected group is open.
    pub opened: Option<usize>,
}

impl Grouped {
    fn groups(&self) -> &[Group] {
        self.groups.as_deref().unwrap_or_default()
    }

    /// The use that a key reviews.
    pub fn in_hand(&self) -> Option<&Use> {
        self.groups().get(self.selected)?.uses.get(self.opened.unwrap_or(0))
    }

    /// Returns whether there was a further use or group to go to.
    fn step(&mut self, is_down: bool) -> bool {
        let count = match self.opened {
            Some(_) => self.groups().get(self.selected).map_or(0, |group| group.uses.len()),
            None => self.groups().len(),
        };
        let place = self.opened.as_mut().unwrap_or(&mut self.selected);
        let next = if is_down { *place + 1 } else { place.wrapping_sub(1) };
        if next < count {
            *place = next;
        }
        next < count
    }
}

impl Workbench {
    pub(super) fn perform_on_groups(&mut self, action: GroupAction) -> Result<()> {
        if matches!(action, GroupAction::AtCursor) {
            return self.group_at_cursor();
        }

        let grouped = self.grouped.as_mut().context("no word's uses are shown")?;
        let layer = grouped.layer;
        match action {
            GroupAction::AtCursor => {}
            GroupAction::Select(group) => (grouped.selected, grouped.opened) = (group, None),
            GroupAction::Open(place) => grouped.opened = place,
            GroupAction::Step(is_down) => self.step_groups(is_down)?,
            GroupAction::Give(tag) => self.review_in_hand(Some(tag))?,
            GroupAction::Agree => self.review_in_hand(None)?,
            GroupAction::GiveNone => {
                let none = self.none_tag(layer)?;
                self.review_in_hand(Some(none))?;
            }
        }
        Ok(())
    }

    fn group_at_cursor(&mut self) -> Result<()> {
        let cursor = self.here()?;
        let last_of_tags = self.layers().into_iter().rfind(|layer| layer.shape == Shape::Tag);
        let own = Some(cursor.target.layer).filter(|layer| layer.shape == Shape::Tag);
        let layer = own.or(last_of_tags).context("no layer of word tags is shown")?;

        let shown = self.shown(cursor.key)?;
        let token = shown.sentence.token_at(cursor.target.at).context("there is no word here")?;
        let word = shown.sentence.slice(token.span());
        let digits = self.tags_for_digits(SetId::Of(layer), &word, token.tag(layer).into_iter());
        self.start_grouping(word, layer, digits, true)
    }

    pub(super) fn start_grouping(
        &mut self,
        word: String,
        layer: Layer,
        digits: Vec<TagId>,
        is_alone: bool,
    ) -> Result<()> {
        self.stop_grouping();
        self.grouped = Some(Grouped {
            word: word.clone(),
            layer,
            is_alone,
            digits,
            groups: None,
            is_sample: false,
            selected: 0,
            opened: None,
        });

        let ranges = self.project.catalog.ranges(self.outline.corpus.as_deref());
        let engine = self.engine.clone();
        let request = self.request();
        self.start(JobKind::Group, move |store, progress| {
            let grouping =
                Grouping { most_sentences: MOST_SENTENCES, ..Grouping::new(&word, layer, &ranges) };
            let found = store.groups(&engine, request, &grouping, progress)?;
            let with_tags = |uses: Vec<Use>| {
                Ok(Group { now: store.tags_now(&engine, request, layer, &uses)?, uses })
            };
            let groups = found.groups.into_iter().map(|group| with_tags(group.uses));
            let groups: Vec<Group> = groups.collect::<Result<_>>()?;

            Ok(Box::new(move |workbench: &mut Self| {
                if let Some(grouped) = &mut workbench.grouped {
                    grouped.groups = Some(groups);
                    grouped.is_sample = found.is_sample;
                }
                // The encoder may only now have read them.
                workbench.refresh_all()
            }) as Finish)
        })
    }

    pub(super) fn stop_grouping(&mut self) {
        self.jobs.abandon(JobKind::Group);
        self.jobs.abandon(JobKind::FollowGroups);
        self.grouped = None;
    }

    /// Counts the groups' tags again, after the models have changed.
    pub(super) fn follow_groups(&mut self) -> Result<()> {
        let Some(grouped) = self.grouped.as_ref().filter(|own| own.groups.is_some()) else {
            return Ok(());
        };
        let groups: Vec<Vec<Use>> = grouped.groups().iter().map(|own| own.uses.clone()).collect();
        let layer = grouped.layer;
        let engine = self.engine.clone();
        let request = self.request();

        self.jobs.abandon(JobKind::FollowGroups);
        self.start(JobKind::FollowGroups, move |store, _| {
            let count = |uses: &Vec<Use>| store.tags_now(&engine, request, layer, uses);
            let tallies: Vec<Tally> = groups.iter().map(count).collect::<Result<_>>()?;
            Ok(Box::new(move |workbench: &mut Self| {
                let groups =
                    workbench.grouped.iter_mut().flat_map(|own| own.groups.iter_mut().flatten());
                for (group, now) in groups.zip(tallies) {
                    group.now = now;
                }
                Ok(())
            }) as Finish)
        })
    }

    /// The decision on one of the grouped uses, as the live model has it.
    pub fn decision_on(&mut self, (key, span): &Use, layer: Layer) -> Option<Decision> {
        let shown = self.shown(*key).ok()?;
        let token = shown.sentence.token_at(span.start).filter(|token| token.span() == *span)?;
        token.decision(layer).copied()
    }

    /// Past either end of a listed word's groups lies the next word.
    fn step_groups(&mut self, is_down: bool) -> Result<()> {
        let Some(grouped) = &mut self.grouped else { return Ok(()) };
        if grouped.step(is_down) || grouped.is_alone || grouped.opened.is_some() {
            return Ok(());
        }

        let next = self.words.selected.wrapping_add_signed(if is_down { 1 } else { -1 });
        if next < self.words.rows.len() { self.select_word(next) } else { Ok(()) }
    }

    /// With no tag, the suggestion is accepted.
    fn review_in_hand(&mut self, tag: Option<TagId>) -> Result<()> {
        let grouped = self.grouped.as_ref().context("no word's uses are shown")?;
        let in_hand = grouped.in_hand().context("there is no use here yet")?.clone();
        let layer = grouped.layer;
        let word = grouped.word.clone();

        let suggested = self.decision_on(&in_hand, layer).map(|decision| decision.tag);
        let tag = tag.or(suggested).context("nothing is suggested here, so press a digit")?;
        let (key, span) = in_hand;
        let before = self.shown(key)?.sentence.clone();
        let is_there = crate::text::fold(&before.slice(span.clone())) == crate::text::fold(&word);
        ensure!(is_there, "this sentence has changed since its words were grouped");

        let mut after = before.clone();
        let stamp = self.project.stamp();
        after.set_word(span.clone(), stamp);
        after.choose(Target::new(span.start, layer), tag, stamp);

        self.begin_round()?;
        let change = Change::Sentence { key, before: Some(before), after: Some(after) };
        self.commit(&Edit::new("choose a tag", [change]))?;
        self.deed = Some(Deed::Tagged(SetId::Of(layer), tag, word));
        self.words.awaits_count = false;
        // The sentence under the cursor is not on screen as such, and must follow too.
        self.refresh_all()?;
        self.follow_groups()?;
        self.step_groups(true)
    }
}
