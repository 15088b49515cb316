//! Taking another person's reviewed decisions into a project.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::corpus::{Layer, Schema, SetId};

use super::{Change, Edit, Project, Slot};
use crate::corpus::{Decision, Sentence, Span, Target, Token};
use crate::learning::agreement::{Work, align, compare, has_work};

const FLAG_SEPARATOR: &str = "; ";

pub struct Merged {
    pub edit: Edit,
    /// How many decisions the two people made differently.
    pub conflicts: usize,
    pub report: String,
}

impl Project {
    /// All of the project, for comparing with others. It goes by its file's name.
    pub fn work(&self) -> Result<Work> {
        let name = self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Work {
            name,
            schema: self.schema.clone(),
            sentences: self.store.all(&self.catalog.ranges(None))?,
        })
    }

    /// Fills what is unreviewed here from `other`, adds the sentences with work that only it has, and copies its
    /// history.
    /// Where both have decided, this project's decision stays.
    pub fn merge(&mut self, other: &Self) -> Result<Merged> {
        let works = [self.work()?, other.work()?];
        let conflicts = compare(&works).disagreements.len();
        let [ours, theirs] = works;

        let (mut schema, mut catalog) = (self.schema.clone(), self.catalog.clone());
        let (mut changes, mut new) = (Vec::new(), BTreeMap::<&str, Vec<Sentence>>::new());
        for (place, (their_key, mut sentence)) in
            align(&ours.sentences, &theirs.sentences).into_iter().zip(theirs.sentences)
        {
            theirs.schema.drop_removed(&mut sentence);
            if !has_work(&sentence) {
                continue;
            }
            schema.adopt(&mut sentence, &theirs.schema)?;
            if let Some((key, own)) = place.map(|place| &ours.sentences[place]) {
                let mut after = filled(own, sentence);
                // Where a finer tag and the one above it disagree, neither is newer, and the finer goes.
                schema.reconcile(Some(&after.clone()), &mut after);
                changes.push(Change::Sentence {
                    key: *key,
                    before: Some(own.clone()),
                    after: Some(after),
                });
            } else if let Some(document) = other.catalog.document_of(their_key) {
                new.entry(&document.corpus).or_default().push(sentence);
            }
        }

        let mut edit = Edit::new(format!("merge {}", theirs.name), changes);
        let taken = edit.changes.len();
        for layer in other.schema.grown_layers() {
            edit.changes.extend(self.answers_only_in(other, layer, &mut schema)?);
        }
        let (answers, added) =
            (edit.changes.len() - taken, new.values().map(Vec::len).sum::<usize>());
        let mut report = format!(
            "{}: decisions taken into {taken} sentences, and {added} sentences added",
            theirs.name
        );
        if answers > 0 {
            report += &format!(", with {answers} answers about words");
        }

        if conflicts > 0 {
            report += &format!(
                "\n{conflicts} decisions conflict; this project's were kept, and comparing the projects lists them"
            );
        }

        for corpus in &other.catalog.corpora {
            if let Some(sentences) = new.get(corpus.as_str()) {
                catalog.add_document(
                    self.store.stage_sentences(&theirs.name, corpus, sentences)?.document,
                )?;
            }
        }
        edit.changes.extend(
            Edit::new(
                "",
                [self.change(Slot::Schema, &schema)?, self.change(Slot::Catalog, &catalog)?],
            )
            .changes,
        );
        self.copy_history(other)?;
        self.commit(&edit)?;
        Ok(Merged { edit, conflicts, report })
    }

    /// Takes in their answers, on one of their layers, about the words that have none here.
    fn answers_only_in(
        &self,
        other: &Self,
        layer: Layer,
        schema: &mut Schema,
    ) -> Result<Vec<Change>> {
        let answers = other.answers.on(layer);
        if answers.is_empty() {
            return Ok(Vec::new());
        }
        let ours = schema.adopt_layer(layer, &other.schema)?;
        schema.grow(ours)?;

        let theirs = other.schema.set(SetId::Of(layer));
        let mut found = Vec::new();
        for answer in answers.in_order() {
            if self.answers.on(ours).get(answer.key()).is_some_and(|own| !own.classes.is_empty()) {
                continue;
            }

            let tags = answer.classes_in(theirs).filter_map(|class| theirs.get(class));
            let classes = tags.map(|tag| schema.set_mut(SetId::Of(ours)).adopt(tag));
            found.push((answer.word.to_string(), classes.collect::<Result<_>>()?));
        }
        Ok(self.answer_changes(ours, found))
    }

    /// The copied steps are a record only: their keys and ids are the other project's, so they cannot be undone here.
    fn copy_history(&self, other: &Self) -> Result<()> {
        type Step = (String, i64, String, Vec<u8>);
        let steps = |project: &Self, states: &str| -> Result<Vec<Step>> {
            let mut query = project.store.connection.prepare(&format!(
                "SELECT who, at, label, edit FROM history WHERE state IN ({states}) ORDER BY id"
            ))?;
            Ok(query.query_map([], |row| Step::try_from(row))?.collect::<Result<_, _>>()?)
        };

        let known: std::collections::HashSet<Step> =
            steps(self, "'done', 'undone', 'abandoned', 'merged'")?.into_iter().collect();
        let insert =
            "INSERT INTO history (state, who, at, label, edit) VALUES ('merged', ?1, ?2, ?3, ?4)";
        let new =
            steps(other, "'done', 'merged'")?.into_iter().filter(|step| !known.contains(step));
        self.store.write(|| {
            new.into_iter()
                .try_for_each(|step| Ok(self.store.connection.execute(insert, step).map(drop)?))
        })
    }
}

/// Theirs, if it is reviewed and ours is not.
fn preferred(ours: Option<Decision>, theirs: Option<Decision>) -> Option<Decision> {
    ours.filter(Decision::is_reviewed).or(theirs.filter(Decision::is_reviewed)).or(ours)
}

fn filled(own: &Sentence, theirs: Sentence) -> Sentence {
    let mut merged = own.clone();
    fill_spans(&mut merged, own, &theirs);
    for token in theirs.tokens.into_iter().filter(Token::has_reviewed) {
        fill_word(&mut merged.tokens, token);
    }

    for symbol in theirs.symbols {
        match merged.symbols.binary_search_by_key(&symbol.at, |own| own.at) {
            Ok(index) => {
                merged.symbols[index].sense = preferred(merged.symbols[index].sense, symbol.sense)
            }
            Err(index) => merged.symbols.insert(index, symbol),
        }
    }
    merged.note = both_flags(merged.note, theirs.note);
    merged.reading = merged.reading.or(theirs.reading);
    merged.word_notes.extend(theirs.word_notes);
    merged.word_notes.sort();
    merged.word_notes.dedup();
    merged
}

fn fill_word(tokens: &mut Vec<Token>, theirs: Token) {
    let overlapping = tokens.partition_point(|own| own.end <= theirs.start)
        ..tokens.partition_point(|own| own.start < theirs.end);
    match &mut tokens[overlapping.clone()] {
        [same] if same.span() == theirs.span() => {
            same.word = if same.word.is_reviewed() { same.word } else { theirs.word };
            for (layer, decision) in theirs.tags() {
                same.set(layer, preferred(same.decision(layer).copied(), Some(*decision)));
            }
        }
        others if others.iter().any(Token::has_reviewed) => {}
        _ => drop(tokens.splice(overlapping, [theirs])),
    }
}

fn fill_spans(merged: &mut Sentence, own: &Sentence, theirs: &Sentence) {
    let is_open = |span: &Span| {
        let decided =
            own.decision(Target::over(span.range(), span.layer)).is_some_and(Decision::is_reviewed);
        !decided && !own.rules_out(&span.range(), span.layer)
    };
    let taken: Vec<&Span> =
        theirs.spans.iter().filter(|span| span.label.is_reviewed() && is_open(span)).collect();
    merged.spans.retain(|span| {
        let is_replaced = taken.iter().any(|other| other.covers_exactly(&span.range(), span.layer));
        span.label.is_reviewed() || !(is_replaced || theirs.rules_out(&span.range(), span.layer))
    });

    for span in taken {
        merged.add_span(span.clone());
    }
    merged.rejected.extend(theirs.rejected.iter().filter(|span| is_open(span)).cloned());
    for &layer in &theirs.complete {
        merged.mark_complete(layer);
    }
}

/// Ours, followed by whatever of theirs it does not say already.
fn both_flags(ours: Option<String>, theirs: Option<String>) -> Option<String> {
    let (Some(own), Some(other)) = (&ours, &theirs) else { return ours.or(theirs) };
    let mut parts: Vec<&str> = own.split(FLAG_SEPARATOR).filter(|part| !part.is_empty()).collect();
    for part in other.split(FLAG_SEPARATOR) {
        if !part.is_empty() && !parts.contains(&part) {
            parts.push(part);
        }
    }
    Some(parts.join(FLAG_SEPARATOR))
}
