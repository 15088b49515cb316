//! What the learner is shown for one decision.

use crate::corpus::TagId;
use crate::text::hash::mix;

/// The voter that a piece of evidence speaks for on a ballot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Prior,
    Shape,
    Numbers,
    Characters,
    Pos,
    Lexicon,
    UserWords,
    Dictionary,
    Entry,
    Gloss,
    Parts,
    Company,
    Accepted,
    Induced,
    Neighbours,
    ShortWords,
    Chunks,
    Votes,
    Rules,
    Cues,
    OtherLayers,
    /// The token or character at this distance.
    At(i8),
}

impl Source {
    /// `None` for a token, which goes by its own text.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::Prior => "prior",
            Self::Shape => "pattern",
            Self::Numbers => "numbers",
            Self::Characters => "characters",
            Self::Pos => "POS",
            Self::Lexicon => "lexicon",
            Self::UserWords => "your words",
            Self::Dictionary => "dictionary",
            Self::Entry => "the word's entry",
            Self::Gloss => "gloss",
            Self::Parts => "its parts",
            Self::Company => "company",
            Self::Accepted => "accepted text",
            Self::Induced => "induction",
            Self::Neighbours => "neighbouring tags",
            Self::ShortWords => "short words",
            Self::Chunks => "chunks",
            Self::Votes => "paper's votes",
            Self::Rules => "rules",
            Self::Cues => "cue words",
            Self::OtherLayers => "other layers",
            Self::At(_) => return None,
        })
    }
}

/// A fact with a weight of its own for each tag.
#[derive(Clone, Copy, Debug)]
pub struct Feature {
    pub key: u64,
    pub value: f32,
    pub source: Source,
}

/// A vote for one tag, whose weight is shared by all tags. It therefore works for tags with no examples,
/// and counts for `prior` before anything is learned.
#[derive(Clone, Copy, Debug)]
pub struct Hint {
    pub key: u64,
    pub tag: TagId,
    pub value: f32,
    pub prior: f32,
    pub source: Source,
}

#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub features: Vec<Feature>,
    pub hints: Vec<Hint>,
    /// If there are any, only these tags can win. Training pays no heed to them.
    pub allowed: Vec<TagId>,
    /// Why the others cannot.
    pub limit: &'static str,
    /// What the encoder sees, if there is one and it has read the sentence.
    pub sight: Option<crate::encoder::Sight>,
}

/// Inlined, so that the hash of the template's name is worked out at compile time.
#[inline(always)]
fn key<const N: usize>(template: &str, parts: [u64; N]) -> u64 {
    let name = template
        .bytes()
        .fold(0u64, |hash, byte| hash.wrapping_mul(0x100_0000_01b3) ^ u64::from(byte));
    parts.into_iter().fold(mix(name, 0), mix)
}

impl Evidence {
    pub fn allows(&self, tag: TagId) -> bool {
        self.allowed.is_empty() || self.allowed.contains(&tag)
    }

    pub fn clear(&mut self) {
        self.features.clear();
        self.hints.clear();
        self.allowed.clear();
        self.sight = None;
    }

    #[inline(always)]
    pub fn add<const N: usize>(&mut self, source: Source, template: &str, parts: [u64; N]) {
        self.add_faint(source, template, parts, 1.0);
    }

    #[inline(always)]
    pub fn add_faint<const N: usize>(
        &mut self,
        source: Source,
        template: &str,
        parts: [u64; N],
        value: f32,
    ) {
        self.features.push(Feature { key: key(template, parts), value, source });
    }

    #[inline(always)]
    pub fn hint<const N: usize>(
        &mut self,
        source: Source,
        template: &str,
        parts: [u64; N],
        vote: (TagId, f32),
        prior: f32,
    ) {
        self.hints.push(Hint {
            key: key(template, parts),
            tag: vote.0,
            value: vote.1,
            prior,
            source,
        });
    }
}
