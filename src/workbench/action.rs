//! What the user can ask of the workbench, and the one place that carries it out.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;

use super::{
    CheckAction, Cursor, ExportRequest, Filter, GroupAction, ImportRequest, JobKind, Review,
    WordAction, Workbench,
};
use crate::corpus::{Catalog, Key, Layer, Schema, SetId, Shape, TagId};
use crate::project::search::Query;
use crate::project::{LayerChange, Slot};
use crate::tagging::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// By words and symbols.
    Stops(isize),
    Sentences(isize),
    /// To the sentence that has this number in the margin.
    Number(usize),
    /// Through the layers that are shown.
    Layers(isize),
    /// Moves the end of the selection on a span layer by so many words.
    SpanEnd(isize),
    /// To the next doubtful decision, or with `false` the one before.
    Doubtful(bool),
}

/// What to do to every ticked hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bulk {
    Tag(SetId, TagId),
    /// Also takes the hits that stand as several words.
    JoinAndTag(SetId, TagId),
    Accept,
    /// After this many characters.
    Split(usize),
    Join,
}

/// What an action did, for the window to put into words.
#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    /// With the edit's label.
    Edit(String),
    Undone(String),
    Redone(String),
    /// With the word.
    Tagged(SetId, TagId, String),
    /// With the number of hits that were changed.
    Bulk(Bulk, usize),
    Copied(usize),
    /// Tab has left the sentence of this number, which is still open.
    Left(usize),
}

#[derive(Clone, Debug)]
pub enum Action {
    Go(Cursor),
    Move(Move),
    Layer(Layer),
    Show(Option<String>, Filter),

    /// Only the file that holds this sentence.
    ShowFile(Key),
    Select(Key, Range<usize>),
    /// The sentence's new text.
    Mend(String),
    /// An empty one removes the note or the correction.
    NoteWord(String),
    CorrectReading(String),
    /// With `true`, all the decisions of the sentence.
    TakeBack(bool),
    Study(crate::project::study::Question),
    CountTags,
    Choose(TagId),
    /// The inspector's candidate of this rank, from 0.
    ChooseRank(usize),
    Accept,
    AcceptSentence,
    /// Before the character at this offset of the sentence.
    Split(usize),
    /// Turns the digits to the word's gaps for one key.
    AskWhereToSplit,
    Join,
    JoinWithPrevious,
    SetWord(Range<usize>),
    RemoveSpan,
    SplitSentence,
    JoinSentences,
    Flag(Option<String>),
    Undo,
    Redo,

    Review(Option<Review>),
    Skip,
    Check(CheckAction),

    Search(Query),
    ShowAlike,
    Bulk(Bulk),
    /// Tags the hit in this row. `None` says that the word has no tag.
    TagHit(usize, Option<TagId>),

    Import(ImportRequest),
    Export(ExportRequest),
    SetCatalog(&'static str, Catalog),
    Use(Slot, PathBuf),

    SetSchema(&'static str, Box<Schema>),
    ChangeLayer(LayerChange),
    /// Its decisions go to the second tag, or are cleared.
    RemoveTag(SetId, TagId, Option<TagId>),
    SetSettings(Box<Settings>),
    AddToLexicon,
    AlwaysReadSo,
    /// Gives the class to the word under the cursor, or with `false` takes it away.
    SetWordClass(TagId, bool),

    Words(WordAction),
    Groups(GroupAction),
    /// Takes in a file of answers.
    Teach(PathBuf),
    UseEncoder {
        /// A model's name, a folder, or `none`.
        name: String,
        /// The address to download from, in place of the hub's.
        mirror: Option<String>,
    },
    FetchCilin,
    Retrain,
    Induce,
    /// Undoes this round of induction and those after it.
    UndoRound(usize),
    Evaluate,
    EvaluateFurther(crate::learning::evaluation::Part),
    Cancel(JobKind),

    Compare(Vec<PathBuf>),
    /// Settles a disagreement with one person's answer.
    Settle(usize, usize),
    Merge(Vec<PathBuf>),
}

impl Action {
    pub fn go(key: Key, target: crate::corpus::Target) -> Self {
        Self::Go(Cursor { key, target })
    }
}

impl Workbench {
    pub fn perform(&mut self, mut action: Action) -> Result<()> {
        if let (Action::ChooseRank(rank), Some(cursor)) = (&action, self.cursor)
            && cursor.target.layer.shape == Shape::Cuts
        {
            action = Action::Split(cursor.target.at + rank + 1);
        }
        if let Some(layer) = self.split_from.take() {
            self.set_layer(layer)?;
        }

        self.deed = None;
        match action {
            Action::AskWhereToSplit => {
                self.split_from = Some(self.word_layer);
                self.set_layer(Layer::WORD)
            }
            Action::Go(cursor) => self.go(cursor),
            Action::Move(step) => self.step(step),
            Action::Layer(layer) => self.set_layer(layer),
            Action::Show(corpus, filter) => self.show(corpus, filter),

            Action::ShowFile(key) => self.show_file(key),
            Action::Select(key, range) => self.select(key, range),
            Action::Mend(text) => self.mend(&text),
            Action::NoteWord(note) => self.note_word(note),
            Action::CorrectReading(reading) => self.correct_reading(reading),
            Action::TakeBack(is_whole) => self.take_back(is_whole),
            Action::Study(question) => self.start_study(question),
            Action::CountTags => self.count_tags(),
            Action::Choose(tag) => self.choose(tag),
            Action::ChooseRank(rank) => self.choose_rank(rank),
            Action::Accept => self.accept(),
            Action::AcceptSentence => self.accept_sentence(),
            Action::Split(at) => {
                self.recut("split a word", |sentence, _, stamp| sentence.split_word(at, stamp))
            }
            Action::Join => {
                self.recut("join words", |sentence, at, stamp| sentence.join_words(at, stamp))
            }
            Action::SetWord(span) => self.recut("set a word", |sentence, _, stamp| {
                sentence.set_word(span, stamp);
                Ok(())
            }),
            Action::JoinWithPrevious => self
                .recut("join words", |sentence, at, stamp| sentence.join_with_previous(at, stamp)),
            Action::Words(action) => self.perform_on_words(action),
            Action::Groups(action) => self.perform_on_groups(action),
            Action::UseEncoder { name, mirror } => self.use_encoder(name, mirror),
            Action::FetchCilin => self.fetch_cilin(),
            Action::Teach(path) => self.teach_file(&path),
            Action::RemoveSpan => self.remove(),
            Action::SplitSentence => self.split_sentence(),
            Action::JoinSentences => self.join_sentences(),
            Action::Flag(note) => self.flag(note),
            Action::Undo => self.replay(true),
            Action::Redo => self.replay(false),

            Action::Review(review) => self.start_review(review),
            Action::Skip => self.skip(),
            Action::Check(action) => self.perform_on_checks(action),

            Action::Search(query) => self.search(query),
            Action::ShowAlike => self.show_alike(),
            Action::Bulk(bulk) => self.bulk(bulk),
            Action::TagHit(row, tag) => self.tag_hit(row, tag),

            Action::Import(request) => self.import(request),
            Action::Export(request) => self.export(request),
            Action::SetCatalog(label, catalog) => self.set_value(label, Slot::Catalog, &catalog),
            Action::Use(slot, path) => self.use_resource(slot, &path),

            Action::SetSchema(label, schema) => self.set_schema(label, &schema),
            Action::ChangeLayer(change) => self.change_layer(&change),
            Action::RemoveTag(set, tag, successor) => self.remove_tag(set, tag, successor),
            Action::SetSettings(settings) => {
                // Another method has other candidates.
                self.inspection = None;
                self.set_value("change a setting", Slot::Settings, &settings)
            }
            Action::AddToLexicon => self.add_to_lexicon(),
            Action::AlwaysReadSo => self.always_read_so(),
            Action::SetWordClass(class, is_added) => self.set_word_class(class, is_added),

            Action::Retrain => self.retrain(),
            Action::Induce => self.induce(),
            Action::UndoRound(round) => self.undo_round(round),
            Action::Evaluate => self.evaluate(),
            Action::EvaluateFurther(part) => self.evaluate_further(part),
            Action::Cancel(kind) => {
                self.jobs.cancel(kind);
                Ok(())
            }

            Action::Compare(paths) => self.compare(paths),
            Action::Settle(disagreement, person) => self.settle_disagreement(disagreement, person),
            Action::Merge(paths) => self.merge(&paths),
        }
    }
}
