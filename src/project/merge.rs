//! Taking another person's reviewed decisions into a project.

use anyhow::Result;

use super::{Change, Edit, Project, Slot};
use crate::corpus::{Decision, Layer, Sentence, Token};
use crate::learning::agreement::{Work, align};

impl Project {
    /// All of the project, for comparing with others. It goes by its file's name.
    pub fn work(&self) -> Result<Work> {
        let name = self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Work { name, schema: self.schema.clone(), sentences: self.store.all(&self.catalog.ranges(None))? })
    }

    /// Fills what is unreviewed here from `other`, adds the reviewed sentences that only it has, and copies its history.
    /// Where both have decided, this project's decision stays. Returns the edit and a report.
    pub fn merge(&mut self, other: &Self) -> Result<(Edit, String)> {
        let (ours, theirs) = (self.work()?, other.work()?);
        let (mut schema, mut catalog) = (self.schema.clone(), self.catalog.clone());
        let (mut changes, mut new) = (Vec::new(), Vec::new());
        for (place, (_, mut sentence)) in align(&ours.sentences, &theirs.sentences).into_iter().zip(theirs.sentences) {
            if !sentence.has_reviewed() {
                continue;
            }
            schema.adopt(&mut sentence, &theirs.schema)?;
            match place.map(|place| &ours.sentences[place]) {
                Some((key, own)) => changes.push(Change::Sentence {
                    key: *key,
                    before: Some(own.clone()),
                    after: Some(filled(own, sentence)),
                }),
                None => new.push(sentence),
            }
        }
        let mut edit = Edit::new(format!("merge {}", theirs.name), changes);
        let report = format!(
            "{}: decisions taken into {} sentences, and {} sentences added",
            theirs.name,
            edit.changes.len(),
            new.len()
        );
        if !new.is_empty() {
            let corpus = catalog.corpora.first().cloned().unwrap_or_else(|| "A".to_owned());
            catalog.add_document(self.store.stage_sentences(&theirs.name, &corpus, &new)?.document)?;
        }
        edit.changes.extend(
            Edit::new("", [self.change(Slot::Schema, &schema)?, self.change(Slot::Catalog, &catalog)?]).changes,
        );
        self.copy_history(other)?;
        self.commit(&edit)?;
        Ok((edit, report))
    }

    /// The copied steps are a record only: their keys and ids are the other project's, so they cannot be undone here.
    fn copy_history(&self, other: &Self) -> Result<()> {
        type Step = (String, i64, String, Vec<u8>);
        let steps = |project: &Self, states: &str| -> Result<Vec<Step>> {
            let mut query = project
                .store
                .connection
                .prepare(&format!("SELECT who, at, label, edit FROM history WHERE state IN ({states}) ORDER BY id"))?;
            Ok(query.query_map([], |row| Step::try_from(row))?.collect::<Result<_, _>>()?)
        };
        let known: std::collections::HashSet<Step> =
            steps(self, "'done', 'undone', 'abandoned', 'merged'")?.into_iter().collect();
        let insert = "INSERT INTO history (state, who, at, label, edit) VALUES ('merged', ?1, ?2, ?3, ?4)";
        let new = steps(other, "'done', 'merged'")?.into_iter().filter(|step| !known.contains(step));
        self.store
            .write(|| new.into_iter().try_for_each(|step| Ok(self.store.connection.execute(insert, step).map(drop)?)))
    }
}

fn filled(own: &Sentence, theirs: Sentence) -> Sentence {
    let mut merged = own.clone();
    let is_reviewed = |token: &Token| token.decisions().any(Decision::is_reviewed);
    let fill = |ours: &mut Option<Decision>, theirs: Option<Decision>| {
        if !ours.is_some_and(|decision| decision.is_reviewed()) && theirs.is_some_and(|decision| decision.is_reviewed())
        {
            *ours = theirs;
        }
    };
    for token in theirs.tokens.into_iter().filter(is_reviewed) {
        let overlapping = merged.tokens.partition_point(|own| own.end <= token.start)
            ..merged.tokens.partition_point(|own| own.start < token.end);
        match &mut merged.tokens[overlapping.clone()] {
            [same] if same.span() == token.span() => {
                same.word = if same.word.is_reviewed() { same.word } else { token.word };
                [(Layer::Pos, token.pos), (Layer::Sem, token.sem)]
                    .into_iter()
                    .for_each(|(layer, theirs)| fill(same.slot(layer), theirs));
            }
            others if others.iter().any(is_reviewed) => {}
            _ => drop(merged.tokens.splice(overlapping, [token])),
        }
    }
    for symbol in theirs.symbols {
        match merged.symbols.binary_search_by_key(&symbol.at, |own| own.at) {
            Ok(index) => fill(&mut merged.symbols[index].sense, symbol.sense),
            Err(index) => merged.symbols.insert(index, symbol),
        }
    }
    merged.note = merged.note.or(theirs.note);
    merged
}
