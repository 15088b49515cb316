//! Every command, with its label and keys. Menus, keys, the palette and the key sheet all read this one table.

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::corpus::Layer;
use crate::project::Slot;
use crate::workbench::{Filter, Move, Order};

/// A view, by its name in English. Those that a command leads to have a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ViewId(pub &'static str);

impl ViewId {
    pub const ANNOTATE: Self = Self("Annotate");
    pub const WORDS: Self = Self("Words");
    pub const CONCORDANCE: Self = Self("Concordance");
    pub const ERRORS: Self = Self("Errors");
    pub const INDUCTION: Self = Self("Induction");
    pub const AGREEMENT: Self = Self("Agreement");
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    NewProject {
        blank: bool,
    },
    Open,
    Import,
    Reread,
    Export,
    SaveAs,
    Restore,
    Use(Slot),
    Teach,
    ExportAnswers,
    NewCorpus,
    Compare,
    Merge,
    Quit,
    Undo,
    Redo,
    /// From 0.
    Candidate(usize),
    Pick,
    Accept,
    AcceptSentence,
    Split,
    Join,
    JoinWithPrevious,
    RemoveSpan,
    SplitSentence,
    JoinSentences,
    Flag,
    NoteWord,
    Mend,
    CorrectReading,
    /// With `true`, all the decisions of the sentence.
    TakeBack(bool),
    Copy,
    /// Back, or with `true` Forward.
    Retrace(bool),
    ToggleBars,
    ToggleSigns,
    ToggleCorpora,
    ToggleInspector,
    SaveFigure,
    Welcome,
    Legend,
    Glossary,
    About,
    AddToLexicon,
    AlwaysReadSo,
    Move(Move),
    /// Five words on or back, or on a span layer one word more or less in the selection.
    Stretch(isize),
    GoTo,
    Layer(Layer),
    Review(Order),
    Skip,
    StopReview,
    ShowAlike,
    ShowUses,
    ApplyToAlike,
    View(ViewId),
    Show(Filter),
    NextCorpus,
    TextSize(i8),
    Retrain,
    Induce,
    Evaluate,
    SwitchMethod,
    Settings,
    Encoder,
    LookUp,
    Annotator,
    Palette,
    Keys,
    FocusControls,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
pub enum Menu {
    File,
    Edit,
    Go,
    View,
    Train,
    Help,
}

impl Menu {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    /// In English.
    pub label: &'static str,
    pub keys: &'static [KeyboardShortcut],
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::SHIFT, key)
}

pub const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn alt(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::ALT, key)
}

const fn control_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

const fn entry(
    menu: Menu,
    command: Command,
    label: &'static str,
    keys: &'static [KeyboardShortcut],
) -> Entry {
    Entry { command, menu, label, keys }
}

pub const DIGITS: [Key; 10] = [
    Key::Num1,
    Key::Num2,
    Key::Num3,
    Key::Num4,
    Key::Num5,
    Key::Num6,
    Key::Num7,
    Key::Num8,
    Key::Num9,
    Key::Num0,
];
/// Far enough to reach either end of any corpus.
const ALL_THE_WAY: isize = isize::MAX / 2;

pub const COMMANDS: &[Entry] = {
    use Command as C;
    use Menu::{Edit, File, Go, Help, Train, View as Look};
    &[
        entry(File, C::NewProject { blank: false }, "New project…", &[control(Key::N)]),
        entry(File, C::NewProject { blank: true }, "New blank project…", &[]),
        entry(File, C::Open, "Open…", &[control(Key::O)]),
        entry(File, C::Import, "Import into this project…", &[control(Key::I)]),
        entry(File, C::Reread, "Read this file in another encoding…", &[]),
        entry(File, C::Export, "Export…", &[control(Key::E)]),
        entry(File, C::SaveAs, "Save as…", &[control_shift(Key::S)]),
        entry(File, C::SaveFigure, "Save the sentence as a figure…", &[]),
        entry(File, C::Restore, "Restore a backup…", &[]),
        entry(File, C::NewCorpus, "New corpus…", &[]),
        entry(File, C::Use(Slot::Thesaurus), "Load a thesaurus…", &[]),
        entry(File, C::Use(Slot::Words), "Add a word list…", &[]),
        entry(File, C::Use(Slot::Lexicon), "Replace the general lexicon…", &[]),
        entry(File, C::Teach, "Load answers about words…", &[]),
        entry(File, C::ExportAnswers, "Export the answers as a thesaurus…", &[]),
        entry(File, C::Compare, "Compare with other projects…", &[]),
        entry(File, C::Merge, "Merge other projects in…", &[]),
        entry(File, C::Quit, "Quit", &[control(Key::Q)]),
        entry(Edit, C::Undo, "Undo", &[control(Key::Z)]),
        entry(Edit, C::Redo, "Redo", &[control_shift(Key::Z), control(Key::Y)]),
        entry(Edit, C::AcceptSentence, "Accept the sentence", &[plain(Key::Enter)]),
        entry(Edit, C::Accept, "Accept this decision", &[plain(Key::Space)]),
        entry(Edit, C::Pick, "Find a tag…", &[plain(Key::T), plain(Key::Slash)]),
        entry(Edit, C::Split, "Split the word", &[plain(Key::S)]),
        entry(Edit, C::Join, "Join with the next word", &[plain(Key::J)]),
        entry(Edit, C::JoinWithPrevious, "Join with the word before", &[plain(Key::B)]),
        entry(
            Edit,
            C::RemoveSpan,
            "Remove the span, or say that the word has no tag",
            &[plain(Key::Delete), plain(Key::Backspace)],
        ),
        entry(Edit, C::SplitSentence, "Start a new sentence here", &[shift(Key::S)]),
        entry(Edit, C::JoinSentences, "Join with the next sentence", &[shift(Key::J)]),
        entry(Edit, C::Flag, "Flag with a note…", &[plain(Key::F)]),
        entry(Edit, C::NoteWord, "Note on the word…", &[shift(Key::F)]),
        entry(Edit, C::TakeBack(false), "Take back this decision", &[plain(Key::U)]),
        entry(Edit, C::TakeBack(true), "Take back the sentence's decisions", &[shift(Key::U)]),
        entry(Edit, C::Mend, "Mend the text…", &[plain(Key::E)]),
        entry(Edit, C::CorrectReading, "Correct the reading…", &[shift(Key::R)]),
        entry(Edit, C::Copy, "Copy the selection or the sentence", &[control(Key::C)]),
        entry(Edit, C::AddToLexicon, "Add the word to the lexicon", &[plain(Key::L)]),
        entry(Edit, C::AlwaysReadSo, "Always read this pattern so", &[plain(Key::A)]),
        entry(Edit, C::ShowAlike, "Show more like the last correction", &[plain(Key::M)]),
        entry(
            Edit,
            C::ApplyToAlike,
            "Correct the ticked hits the same way",
            &[control(Key::Enter)],
        ),
        entry(Edit, C::ShowUses, "Show the word's uses in groups", &[shift(Key::G)]),
        entry(Edit, C::Annotator, "Your name…", &[]),
        entry(Go, C::Retrace(false), "Back", &[alt(Key::ArrowLeft)]),
        entry(Go, C::Retrace(true), "Forward", &[alt(Key::ArrowRight)]),
        entry(Go, C::Move(Move::Stops(1)), "Next word or symbol", &[plain(Key::ArrowRight)]),
        entry(Go, C::Move(Move::Stops(-1)), "Previous word or symbol", &[plain(Key::ArrowLeft)]),
        entry(Go, C::Stretch(1), "Five words on, or select one more", &[shift(Key::ArrowRight)]),
        entry(Go, C::Stretch(-1), "Five words back, or select one less", &[shift(Key::ArrowLeft)]),
        entry(Go, C::Move(Move::Sentences(1)), "Next sentence", &[plain(Key::ArrowDown)]),
        entry(Go, C::Move(Move::Sentences(-1)), "Previous sentence", &[plain(Key::ArrowUp)]),
        entry(Go, C::Move(Move::Sentences(10)), "Ten sentences on", &[plain(Key::PageDown)]),
        entry(Go, C::Move(Move::Sentences(-10)), "Ten sentences back", &[plain(Key::PageUp)]),
        entry(Go, C::Move(Move::Sentences(-ALL_THE_WAY)), "First sentence", &[plain(Key::Home)]),
        entry(Go, C::Move(Move::Sentences(ALL_THE_WAY)), "Last sentence", &[plain(Key::End)]),
        entry(Go, C::GoTo, "Go to sentence…", &[plain(Key::G)]),
        entry(Go, C::Move(Move::Doubtful(true)), "Next doubtful item", &[plain(Key::Tab)]),
        entry(Go, C::Move(Move::Doubtful(false)), "Previous doubtful item", &[shift(Key::Tab)]),
        entry(Go, C::Layer(Layer::WORD), "Work on word boundaries", &[plain(Key::W)]),
        entry(Go, C::Layer(Layer::POS), "Work on parts of speech", &[plain(Key::P)]),
        entry(Go, C::Layer(Layer::SEM), "Work on classes", &[plain(Key::C)]),
        entry(Go, C::Move(Move::Layers(1)), "Next layer", &[plain(Key::V)]),
        entry(Go, C::Move(Move::Layers(-1)), "Previous layer", &[shift(Key::V)]),
        entry(Go, C::Review(Order::LeastSure), "Review, least sure first", &[plain(Key::Q)]),
        entry(Go, C::Review(Order::Random), "Review in random order", &[plain(Key::R)]),
        entry(Go, C::Skip, "Skip to the next in the queue", &[plain(Key::N)]),
        entry(Go, C::StopReview, "Stop reviewing", &[plain(Key::Escape)]),
        entry(Go, C::NextCorpus, "Next corpus", &[plain(Key::K)]),
        entry(Look, C::Show(Filter::All), "Show all sentences", &[]),
        entry(Look, C::Show(Filter::Unreviewed), "Show unreviewed sentences", &[]),
        entry(Look, C::Show(Filter::Flagged), "Show flagged sentences", &[]),
        entry(Look, C::ToggleBars, "Open or close the bars in the text", &[plain(Key::O)]),
        entry(
            Look,
            C::ToggleSigns,
            "Show or hide the senses of numbers and signs",
            &[plain(Key::D)],
        ),
        entry(Look, C::ToggleCorpora, "Show or hide the corpora", &[plain(Key::OpenBracket)]),
        entry(Look, C::ToggleInspector, "Show or hide the inspector", &[plain(Key::CloseBracket)]),
        entry(Look, C::TextSize(2), "Larger text", &[shift(Key::ArrowUp)]),
        entry(Look, C::TextSize(-2), "Smaller text", &[shift(Key::ArrowDown)]),
        entry(Train, C::Induce, "Induce", &[plain(Key::F5)]),
        entry(Train, C::Retrain, "Retrain and re-tag everything", &[shift(Key::F5)]),
        entry(Train, C::Evaluate, "Measure both methods", &[plain(Key::F7)]),
        entry(Train, C::SwitchMethod, "Switch between learned and paper", &[control(Key::M)]),
        entry(Train, C::Settings, "Settings of the papers' methods…", &[control(Key::Comma)]),
        entry(Train, C::Encoder, "Pretrained encoder…", &[]),
        entry(Train, C::LookUp, "Look up a token's votes…", &[]),
        entry(Help, C::Palette, "Command palette…", &[control(Key::K), control(Key::P)]),
        entry(Help, C::Keys, "Keys", &[plain(Key::F1)]),
        entry(Help, C::Welcome, "Welcome and tour…", &[]),
        entry(Help, C::Legend, "What the marks mean", &[]),
        entry(Help, C::Glossary, "Glossary", &[]),
        entry(Help, C::About, "About Zhupi", &[]),
        entry(
            Help,
            C::FocusControls,
            "Move the keyboard to the controls, or back",
            &[plain(Key::F6)],
        ),
    ]
};

impl Command {
    pub fn entry(self, commands: &[Entry]) -> Option<&Entry> {
        commands.iter().find(|entry| entry.command == self)
    }

    /// Whether it changes what is under the cursor.
    pub fn edits(self) -> bool {
        use Command as C;
        let of_words = matches!(
            self,
            C::Split
                | C::Join
                | C::JoinWithPrevious
                | C::AddToLexicon
                | C::AlwaysReadSo
                | C::RemoveSpan
        );
        of_words
            || matches!(self, C::NoteWord | C::Mend | C::CorrectReading | C::TakeBack(_))
            || matches!(
                self,
                C::Candidate(_)
                    | C::Pick
                    | C::Accept
                    | C::AcceptSentence
                    | C::SplitSentence
                    | C::JoinSentences
                    | C::Flag
            )
    }

    pub fn for_keys(key: Key, modifiers: Modifiers, commands: &[Entry]) -> Option<Self> {
        let is_pressed = |keys: &KeyboardShortcut| {
            keys.logical_key == key && modifiers.matches_exact(keys.modifiers)
        };
        let digit = || {
            DIGITS
                .iter()
                .position(|&digit| digit == key)
                .filter(|_| !modifiers.command && !modifiers.alt)
                .map(Self::Candidate)
        };
        commands
            .iter()
            .find(|entry| entry.keys.iter().any(is_pressed))
            .map(|entry| entry.command)
            .or_else(digit)
    }
}

impl Entry {
    pub fn keys_text(&self) -> String {
        let name = |keys: &KeyboardShortcut| {
            keys.format(&egui::ModifierNames::NAMES, cfg!(target_os = "macos"))
        };
        self.keys.iter().map(name).collect::<Vec<_>>().join(", ")
    }
}
