//! What to ask about a word, how many tags the answer should change, and what to offer.
//!
//! Each kind of question has a rate: the share of the word's uses that its answer is expected to
//! change. The kind with the highest rate is asked, and words are ranked by rate times uses.

use smallvec::SmallVec;

use super::queue::doubt;
use crate::corpus::{Layer, TagId, Token};
use crate::lexicon::Part;
use crate::tagging::semantic::{Basis, Entry};
use crate::tagging::{Grown, Name, Tally};

/// A word that the segmenter is less sure of than this, on average, is likely a fragment.
const LEAST_WHOLE: f32 = 0.6;
/// How often a recurring string that stands in pieces is a word.
const PIECES_ARE_A_WORD: f32 = 0.6;
/// A fragment belongs with different neighbours in different places, so one answer mends only some.
const FRAGMENTS_MENDED: f32 = 0.3;
/// A character that no thesaurus lists, and that the segmenter left alone, is more often a piece
/// of a name than a word.
const STRAY_IS_WORD: f32 = 0.15;

/// How often a word that is a name in most of its uses is one in the others too.
const NAME_THROUGHOUT: f32 = 0.8;
/// The share of a word's errors of sense that reviewing its groups removes: by surroundings, and
/// with the encoder. See "Classes in context" in docs/measured.md.
const SENSES_MENDED: [f32; 2] = [0.25, 0.45];
/// After this many reviewed uses, further ones gain half as much.
const USES_THAT_HALVE: f32 = 6.0;

/// After this many examples of a word, its classes are half as likely to be wrong.
const EXAMPLES_THAT_HALVE: f32 = 4.0;

/// A class that nothing lists for the word is credible if this share of its uses have it.
const CREDIBLE_SHARE: f32 = 1.0 / 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr)]
pub enum Question {
    #[default]
    #[strum(serialize = "its class")]
    Class,
    #[strum(serialize = "which sense")]
    Senses,
    #[strum(serialize = "a name?")]
    Name,
    #[strum(serialize = "a word?")]
    Word,
}

/// What the text says of one word, over all the corpora.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub pos: Tally,
    pub reviewed: Tally,
    /// The classes of its unreviewed uses.
    pub suggested: Tally,
    /// Those of them that follow from the POS, as a name's or a preposition's does.
    by_pos: Tally,
    /// Those of them that are names, by their POS.
    names: Tally,
    uses: f32,
    /// Sums of doubt: about its cuts, about the POS of those names, and about its other classes.
    cut_doubt: f32,
    name_doubt: f32,
    class_doubt: f32,
}

/// What is worked out from a word's usage and its entry.
#[derive(Clone, Debug, Default)]
pub struct Asking {
    pub question: Question,
    /// The share of its uses that the answer should change.
    pub rate: f32,
    /// The same for an answer that can only say which classes it has.
    pub class_rate: f32,
    /// The classes that are in credible use, the commonest first.
    pub classes: SmallVec<[TagId; 2]>,
    /// The kind of name that it is in most of its uses.
    pub name: Option<Name>,
}

/// A word apart from its uses.
pub struct Subject<'a> {
    pub entry: &'a Entry,
    pub key: u64,
    pub length: usize,
    pub is_in_pieces: bool,
}

/// Whether an answer on a layer other than the classes could do anything for this use.
fn has_a_say(token: &Token, grown: Grown<'_>) -> bool {
    let classes = grown.first_grown();
    if grown.layer == classes.layer {
        return true;
    }

    match (token.tag(grown.layer), grown.refines()) {
        // A particle or a name that has a tag has it by what it is.
        (Some(_), _) => classes.dictionary.class_of_pos(token.tag(Layer::POS)).is_none(),
        (None, Some(coarse)) => token.tag(coarse).is_some_and(|tag| grown.dictionary.refines(tag)),
        (None, None) => !grown.is_bounded(),
    }
}

impl Usage {
    /// Returns whether the use is open: unreviewed, and with a class that its POS does not settle.
    pub fn add(&mut self, token: &Token, grown: Grown<'_>) -> bool {
        let pos = token.tag(Layer::POS);
        self.uses += 1.0;
        self.cut_doubt += token.word.confidence().map_or(0.0, |_| doubt(Some(&token.word)));
        if let Some(pos) = pos {
            self.pos.add(pos, 1.0);
        }

        let decision = token.decision(grown.layer);
        if let Some(class) = token.truth(grown.layer) {
            self.reviewed.add(class, 1.0);
            return false;
        }
        let by_pos = grown.dictionary.class_of_pos(pos);
        if let Some(class) = token.tag(grown.layer) {
            self.suggested.add(class, 1.0);
            if by_pos == Some(class) {
                self.by_pos.add(class, 1.0);
            }
        }

        match grown.names.iter().find(|name| Some(name.pos) == pos) {
            Some(name) => {
                self.names.add(name.class, 1.0);
                self.name_doubt += doubt(token.decision(Layer::POS));
            }
            None if by_pos.is_none() => self.class_doubt += doubt(decision),
            None => {}
        }
        by_pos.is_none() && has_a_say(token, grown)
    }

    pub fn absorb(&mut self, later: &Self) {
        self.pos.add_all(&later.pos);
        self.reviewed.add_all(&later.reviewed);
        self.suggested.add_all(&later.suggested);
        self.by_pos.add_all(&later.by_pos);
        self.names.add_all(&later.names);

        self.uses += later.uses;
        self.cut_doubt += later.cut_doubt;
        self.name_doubt += later.name_doubt;
        self.class_doubt += later.class_doubt;
    }

    /// The share of the unreviewed uses that have this class by their POS.
    pub fn share_by_pos(&self, class: TagId) -> f32 {
        self.by_pos.count(class) / self.suggested.total().max(1.0)
    }

    /// How many suggestions an answer with these classes rules out.
    /// With `keeps_pos`, a use keeps the class that its POS gives it.
    pub fn ruled_out(&self, classes: &[TagId], keeps_pos: bool) -> usize {
        let others = self.suggested.iter().filter(|(class, _)| !classes.contains(class));
        let kept = |class| if keeps_pos { self.by_pos.count(class) } else { 0.0 };
        others.map(|(class, count)| count - kept(class)).sum::<f32>() as usize
    }

    /// A character that is a surname is nearly always a common word too.
    fn usual_name(&self, subject: &Subject<'_>, grown: Grown<'_>) -> Option<Name> {
        let count = |name: &Name| self.pos.count(name.pos);
        let named: f32 = grown.names.iter().map(count).sum();
        let commonest = grown.names.iter().max_by(|a, b| count(a).total_cmp(&count(b)));
        commonest.filter(|_| subject.length > 1 && named * 2.0 > self.uses).copied()
    }

    fn credible(&self, subject: &Subject<'_>, name: Option<Name>) -> SmallVec<[TagId; 2]> {
        let entry = subject.entry;
        let is_credible = |&(class, count): &(TagId, f32)| {
            let is_listed = entry.basis < Basis::Guess && entry.classes.contains(&class);
            is_listed
                || self.by_pos.count(class) > 0.0
                || count >= CREDIBLE_SHARE * self.suggested.total()
                || Some(class) == self.suggested.top()
        };

        let mut tally = self.reviewed.clone();
        match name {
            Some(name) => tally.add(name.class, self.uses),
            None => self.suggested.iter().filter(is_credible).for_each(|(c, n)| tally.add(c, n)),
        }
        let mut classes: SmallVec<_> = tally.iter().map(|(class, _)| class).collect();
        classes.extend(entry.classes.first().copied().filter(|_| tally.len() == 0));
        classes
    }

    /// The mean doubt about the classes that do not follow from a POS.
    fn mean_doubt(&self, open: usize) -> f32 {
        (self.class_doubt / open.max(1) as f32).min(1.0)
    }

    /// Of the open uses.
    fn class_rate(&self, entry: &Entry, open: usize) -> f32 {
        let doubt = 1.0 - entry.confidence;
        match entry.basis {
            Basis::Guess if self.suggested.len() > 0 => doubt.max(self.mean_doubt(open)),
            // A class that many examples agree on is seldom one that the word cannot have.
            _ => doubt / (1.0 + entry.support / EXAMPLES_THAT_HALVE),
        }
    }

    /// Of the open uses. What the entry itself is unsure of is no doubt about which sense.
    fn senses_rate(&self, entry: &Entry, open: usize, grown: Grown<'_>) -> f32 {
        let part = grown.dictionary.part_of(self.pos.top());
        let open_classes = self.suggested.iter().filter(|&(class, n)| n > self.by_pos.count(class));
        let has_several = entry.classes.len() > 1 || open_classes.count() > 1;
        if entry.basis == Basis::Guess || !has_several || !Part::is_content(part) || open < 2 {
            return 0.0;
        }

        let of_sense = (self.mean_doubt(open) - (1.0 - entry.confidence)).max(0.0);
        let known = self.reviewed.total().max(entry.support);
        SENSES_MENDED[usize::from(grown.encoder.is_some())] * of_sense
            / (1.0 + known / USES_THAT_HALVE)
    }

    /// `open` is the number of uses for which [`Self::add`] said so.
    pub fn asking(&self, subject: &Subject<'_>, open: usize, grown: Grown<'_>) -> Asking {
        let entry = subject.entry;
        let of_open = open as f32 / self.uses.max(1.0);
        let senses = of_open * self.senses_rate(entry, open, grown);

        if let Some(answer) = grown.answers.get(subject.key) {
            let has_several = answer.classes.len() > 1 && senses > 0.0;
            return Asking {
                question: if has_several { Question::Senses } else { Question::Class },
                rate: if has_several { senses } else { 0.0 },
                classes: entry.classes.iter().copied().collect(),
                ..Asking::default()
            };
        }

        let name = self.usual_name(subject, grown);
        let class = of_open * self.class_rate(entry, open);
        let cut_doubt = self.cut_doubt / self.uses.max(1.0);
        let is_guess = entry.basis == Basis::Guess;

        let (question, rate, class_rate) = if subject.is_in_pieces {
            (Question::Word, PIECES_ARE_A_WORD, 0.0)
        } else if 1.0 - cut_doubt < LEAST_WHOLE {
            (Question::Word, FRAGMENTS_MENDED * cut_doubt, 0.0)
        } else if is_guess && subject.length == 1 && cut_doubt > 0.0 {
            (Question::Word, STRAY_IS_WORD * class, STRAY_IS_WORD * class)
        } else if name.is_some() {
            let rate = NAME_THROUGHOUT * of_open + self.name_doubt / self.uses;
            (Question::Name, rate, class)
        } else if is_guess && self.names.len() > 0 {
            (Question::Name, class, class)
        } else if senses > class {
            (Question::Senses, senses, class)
        } else {
            (Question::Class, class, class)
        };
        Asking { question, rate, class_rate, classes: self.credible(subject, name), name }
    }
}
