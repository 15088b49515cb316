//! Searching, and changing many hits in one step.

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashSet;

use super::jobs::Finish;
use super::{Bulk, Cursor, JobKind, Workbench};
use crate::corpus::{Layer, Sentence, SetId, Shape, Stamp, Status, TagId, Target};
use crate::project::search::{Hit, Query};
use crate::project::{Change, Edit};
use crate::tagging::Tally;
use crate::text::fold;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SortBy {
    #[default]
    Place,
    Left,
    Word,
    Right,
    Tags,
}

#[derive(Clone, Default)]
pub struct Concordance {
    /// `None` until there has been a search.
    pub query: Option<Query>,
    /// Each with whether it is ticked.
    pub hits: Vec<(Hit, bool)>,
    pub sort: SortBy,
    /// The correction that these hits are like.
    pub proposal: Option<Bulk>,
    /// The tags that the digits give. They stay the same until the next search.
    pub digits: Option<(SetId, Vec<TagId>)>,
    /// The row that the keys act on.
    pub selected: usize,
}

impl Concordance {
    pub fn sort_by(&mut self, sort: SortBy) {
        self.sort = sort;
        self.hits.sort_by_cached_key(|(hit, _)| {
            let text = match sort {
                SortBy::Place | SortBy::Tags => String::new(),
                SortBy::Left => fold(&hit.left).chars().rev().collect(),
                SortBy::Word => fold(&hit.form),
                SortBy::Right => fold(&hit.right),
            };
            let own = hit.tags.iter().find(|(set, _)| set.layer() == hit.target.layer);
            let tag = own.filter(|_| sort == SortBy::Tags).map(|(_, tag)| *tag);
            (text, tag, hit.key, hit.span.start)
        });
    }

    /// Takes the same search's newer hits, and keeps the ticks and the place.
    fn renew(&mut self, hits: Vec<(Hit, bool)>) {
        let place = |hit: &Hit| (hit.key, hit.target);
        let ticked: FxHashSet<_> = self.ticked().map(place).collect();
        self.hits = hits;
        for (hit, is_ticked) in &mut self.hits {
            *is_ticked = ticked.contains(&place(hit));
        }
        self.sort_by(self.sort);
    }

    pub fn ticked(&self) -> impl Iterator<Item = &Hit> {
        self.hits.iter().filter(|(_, is_ticked)| *is_ticked).map(|(hit, _)| hit)
    }
}

impl Workbench {
    fn start_search(
        &mut self,
        kind: JobKind,
        query: Query,
        done: impl FnOnce(&mut Self, Concordance) + Send + 'static,
    ) -> Result<()> {
        self.jobs.abandon(kind);
        let corpus = self.outline.corpus.as_deref().filter(|_| kind == JobKind::Search);
        let file = self
            .outline
            .file
            .and_then(|key| self.project.catalog.document_of(key))
            .filter(|_| kind == JobKind::Search);
        let ranges = file.map_or_else(
            || self.project.catalog.ranges(corpus),
            |document| vec![document.keys.clone()],
        );
        let method = self.method();
        // While a job shares the models, teaching has to copy them. The search after each correction does without.
        let engine = (kind == JobKind::Search).then(|| self.engine.clone());
        self.start(kind, move |store, progress| {
            let hits = store
                .search(&ranges, &query, engine.as_ref().map(|engine| (engine, method)), progress)?
                .into_iter()
                .map(|hit| (hit, true))
                .collect();
            Ok(Box::new(move |workbench: &mut Self| {
                let mut found = Concordance { query: Some(query), hits, ..Concordance::default() };
                found.digits = workbench.digits_for(&found);
                done(workbench, found);
                Ok(())
            }) as Finish)
        })
    }

    pub(super) fn search(&mut self, query: Query) -> Result<()> {
        self.start_search(JobKind::Search, query, |workbench, mut found| {
            found.sort_by(workbench.concordance.sort);
            workbench.concordance = found;
        })
    }

    pub(super) fn search_again(&mut self) -> Result<()> {
        let Some(query) = self.concordance.query.clone() else { return Ok(()) };
        self.start_search(JobKind::Search, query, |workbench, found| {
            workbench.concordance.renew(found.hits)
        })
    }

    /// Shows the suggestions that a refit has stored. No row comes, goes or moves.
    pub(super) fn follow_hits(&mut self) -> Result<()> {
        const MOST_ROWS: usize = 1000;
        let first = self.concordance.selected.saturating_sub(MOST_ROWS / 2);
        for (hit, _) in self.concordance.hits.iter_mut().skip(first).take(MOST_ROWS) {
            if let Some(sentence) = self.project.store.sentence(hit.key)? {
                hit.renew(&sentence);
            }
        }
        Ok(())
    }

    /// A small tag set in its own order, and otherwise the tags that the hits most often have.
    fn digits_for(&self, found: &Concordance) -> Option<(SetId, Vec<TagId>)> {
        let layer = found.query.as_ref()?.layer;
        let all = found.hits.iter().flat_map(|(hit, _)| &hit.tags);
        let own = all.filter(|(set, _)| set.layer() == layer);
        let set = match layer.shape {
            Shape::Cuts => return None,
            Shape::Symbol => own.clone().next()?.0,
            Shape::Tag | Shape::Span => SetId::Of(layer),
        };

        let mut used = Tally::default();
        for &(_, tag) in own.filter(|(of, _)| *of == set) {
            used.add(tag, 1.0);
        }
        let word = found.hits.first().map_or("", |(hit, _)| &hit.form);
        Some((set, self.tags_for_digits(set, word, used.iter().map(|(tag, _)| tag))))
    }

    /// Tags one row and moves on. The list is left as it is, so that nothing moves under the hand.
    pub(super) fn tag_hit(&mut self, row: usize, tag: Option<TagId>) -> Result<()> {
        let (set, _) = self.concordance.digits.clone().context("choose a layer of tags first")?;
        let hit = self.concordance.hits.get(row).context("there is no such row")?.0.clone();
        let tag = tag.map_or_else(|| self.none_tag(set.layer()), Ok)?;

        let changed = self.change_hits(vec![hit.clone()], Bulk::Tag(set, tag))?;
        ensure!(changed == 1, "this row has changed, or is not one word; search again");
        self.deed = Some(super::Deed::Tagged(set, tag, hit.form));

        let sentence = self.project.store.sentence(hit.key)?.context("the sentence is gone")?;
        let (hit, is_ticked) = &mut self.concordance.hits[row];
        hit.renew(&sentence);
        *is_ticked = false;
        self.concordance.selected = (row + 1).min(self.concordance.hits.len() - 1);
        Ok(())
    }

    /// Looks for the unreviewed cases that the correction at `cursor` would also change.
    pub(super) fn find_alike(&mut self, cursor: Cursor) -> Result<()> {
        self.seek_alike(cursor, false)
    }

    fn seek_alike(&mut self, cursor: Cursor, is_asked_for: bool) -> Result<()> {
        self.alike = None;
        let (shown, layer) = (self.shown(cursor.key)?, cursor.target.layer);
        let sentence = &shown.sentence;
        let Some(token) = sentence.token_at(cursor.target.at) else { return Ok(()) };
        let mut query = Query {
            text: sentence.slice(token.span()),
            layer,
            status: Some(Status::Suggested),
            ..Query::default()
        };
        if layer.shape == Shape::Span {
            query.text = sentence.slice(cursor.target.at..cursor.target.end);
        }
        let form = fold(&query.text);

        let proposal = match (sentence.tag_set(cursor.target), sentence.decision(cursor.target)) {
            // The word was made by hand, so elsewhere it may still be in pieces.
            (Some(set), Some(decision))
                if layer.is_of_words()
                    && token.word.status == Status::Corrected
                    && token.span().len() > 1 =>
            {
                Bulk::JoinAndTag(set, decision.tag)
            }
            (Some(set), Some(decision)) => {
                query.other_than = Some(decision.tag);
                Bulk::Tag(set, decision.tag)
            }
            // The two halves of a split are corrected together, and a joined word alone.
            _ => match sentence.token_at(token.end).filter(|next| {
                next.word.status == Status::Corrected && next.word.stamp == token.word.stamp
            }) {
                Some(next) => {
                    query.text = sentence.slice(token.start..next.end);
                    Bulk::Split(token.span().len())
                }
                None => Bulk::Join,
            },
        };
        self.start_search(JobKind::Alike, query, move |workbench, mut found| {
            found.hits.retain(|(hit, _)| match proposal {
                _ if layer.shape == Shape::Span => fold(&hit.form) == form,
                Bulk::JoinAndTag(..) => true,
                _ => hit.form.contains(' ') == (proposal == Bulk::Join),
            });

            let found = Concordance { proposal: Some(proposal), ..found };
            if is_asked_for {
                workbench.concordance = found;
            } else {
                workbench.alike = (!found.hits.is_empty()).then_some(found);
            }
        })
    }

    /// With no correction waiting, it goes by the decision under the cursor.
    pub(super) fn show_alike(&mut self) -> Result<()> {
        let Some(alike) = self.alike.clone() else { return self.seek_alike(self.here()?, true) };
        self.concordance = alike;
        Ok(())
    }

    /// Changes every hit that stands as one word, without showing them first.
    pub(super) fn change_everywhere(&mut self, query: Query, bulk: Bulk) -> Result<()> {
        self.start_search(JobKind::Alike, query, move |workbench, found| {
            let whole = found.ticked().filter(|hit| !hit.form.contains(' ')).cloned().collect();
            let changed = workbench.change_hits(whole, bulk);
            if let Err(error) = changed.and_then(|_| workbench.search_again()) {
                workbench.report(&error);
            }
        })
    }

    pub(super) fn bulk(&mut self, bulk: Bulk) -> Result<()> {
        let hits: Vec<Hit> = self.concordance.ticked().cloned().collect();
        ensure!(!hits.is_empty(), "no hit is ticked");
        self.change_hits(hits, bulk)?;

        // Left ticked, they would be overwritten by the next pass.
        for (_, is_ticked) in &mut self.concordance.hits {
            *is_ticked = false;
        }
        self.concordance.proposal = None;
        self.search_again()
    }

    /// Returns how many could be changed.
    fn change_hits(&mut self, mut hits: Vec<Hit>, bulk: Bulk) -> Result<usize> {
        hits.sort_by_key(|hit| (hit.key, hit.span.start));
        let (mut changes, mut count, stamp) = (Vec::new(), 0, self.project.stamp());
        for hits in hits.chunk_by(|a, b| a.key == b.key) {
            let key = hits[0].key;
            let Some(before) = self.project.store.sentence(key)? else { continue };
            let mut after = before.clone();
            if !after.is_cut() || hits[0].target.layer.shape == Shape::Span {
                self.fill(&mut after);
            }

            // A hit may be older than a split of its sentence, or than a decision that it must not overwrite.
            let still_there = |hit: &&Hit| {
                before.slice(hit.span.clone()).replace(' ', "") == hit.form.replace(' ', "")
                    && before.reviewed_in(&hit.span) == hit.reviewed
            };
            count += hits
                .iter()
                .filter(still_there)
                .filter(|hit| apply(bulk, hit, &mut after, stamp))
                .count();
            changes.push(Change::Sentence { key, before: Some(before), after: Some(after) });
        }
        self.commit(&Edit::new(format!("change {count} hits"), changes))?;
        (self.deed, self.alike) = (Some(super::Deed::Bulk(bulk, count)), None);
        if count < hits.len() && hits.len() > 1 {
            self.tell(format!("{count} / {} ✓", hits.len()));
        }
        Ok(count)
    }
}

/// Whether the change could be made to this hit.
fn apply(bulk: Bulk, hit: &Hit, sentence: &mut Sentence, stamp: Stamp) -> bool {
    let of_words = hit.target.layer.is_of_words();
    // A refit may have cut the sentence differently since the search. What was ticked is what was shown.
    let tag = |sentence: &mut Sentence, set: SetId, tag| {
        let target = match set.layer() {
            layer if of_words && layer.shape == Shape::Span => {
                Target::over(hit.span.clone(), layer)
            }
            layer if of_words && layer.shape == Shape::Tag => {
                if hit.form.contains(' ') && !matches!(bulk, Bulk::JoinAndTag(..)) {
                    return false;
                }
                sentence.set_word(hit.span.clone(), stamp);
                Target::new(hit.span.start, layer)
            }
            _ => hit.target,
        };

        let fits = sentence.tag_set(target) == Some(set);
        if fits {
            sentence.choose(target, tag, stamp);
        }
        fits
    };

    match bulk {
        Bulk::Tag(set, chosen) | Bulk::JoinAndTag(set, chosen) => tag(sentence, set, chosen),
        Bulk::Accept if hit.target.layer.shape == Shape::Cuts => {
            for at in hit.span.clone() {
                sentence.accept(Target::new(at, Layer::WORD), stamp);
            }
            true
        }
        Bulk::Accept => hit
            .tags
            .iter()
            .any(|&(set, shown)| set.layer() == hit.target.layer && tag(sentence, set, shown)),
        _ if !of_words => false,
        Bulk::Split(length) => {
            length < hit.span.len() && sentence.split_word(hit.span.start + length, stamp).is_ok()
        }
        Bulk::Join => {
            sentence.set_word(hit.span.clone(), stamp);
            true
        }
    }
}
