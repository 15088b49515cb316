//! The three kinds of name, each of which is both a part of speech and a class.

use super::{Resources, Word};
use crate::corpus::{Schema, TagId};
use crate::tagging::semantic::Dictionary;
use crate::text::{Folded, hash};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Person,
    Place,
    /// Its class is that of common words such as 學校 too.
    Organisation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub kind: NameKind,
    pub pos: TagId,
    pub class: TagId,
}

impl Name {
    /// Those that the project's tag sets have.
    pub(super) fn all(schema: &Schema, dictionary: &Dictionary) -> Vec<Self> {
        let codes =
            [(NameKind::Person, "nr"), (NameKind::Place, "ns"), (NameKind::Organisation, "nt")];
        let name = |(kind, code)| {
            let pos = schema.pos().find_origin(code)?;
            Some(Self { kind, pos, class: dictionary.class_of_pos(Some(pos))? })
        };
        codes.into_iter().filter_map(name).collect()
    }

    /// Whether a word that has only this class must be a name.
    pub fn follows_from_class(&self) -> bool {
        self.kind != NameKind::Organisation
    }
}

impl Resources {
    /// The part of speech that the user has given the word for all its uses: by answering that it
    /// is a name and nothing else, or in their word list.
    pub fn given_pos(&self, word: &Word, text: &Folded) -> Option<TagId> {
        let grown = self.first_grown();
        if grown.answers.is_empty() && self.lexicon.user().len() == 0 {
            return None;
        }

        let answered = grown.answered(word.key);
        let is_answer = |name: &&Name| name.follows_from_class() && answered == [name.class];
        if let Some(name) = grown.names.iter().find(is_answer) {
            return Some(name.pos);
        }

        let listed = self.lexicon.user().entry(&text.chars[word.span()])?;
        let pos = self.pos_with_code(hash::of_str(listed.pos))?;
        let is_denied =
            |name: &Name| name.pos == pos && !answered.is_empty() && answered != [name.class];
        (!grown.names.iter().any(is_denied)).then_some(pos)
    }
}
