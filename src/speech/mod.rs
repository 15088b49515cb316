//! A sentence as it is read aloud, with every number spelled out and each symbol read by its sense.

mod chains;
mod digit_strings;
mod money;
mod numbers;
mod quantities;
mod reader;
mod shorthand;
mod signs;
#[cfg(test)]
mod tests;

pub use self::signs::is_spoken_sign;
use crate::corpus::{Schema, Sentence};
use crate::text::Script;

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    /// Text of the sentence, unchanged.
    Written(String),
    /// Words that stand for it, in Simplified characters.
    Spoken(String),
    Pause {
        is_long: bool,
    },
}

pub struct Reading {
    pieces: Vec<Piece>,
    script: Script,
}

impl Reading {
    /// `script` serves where the sentence itself does not show which it is in.
    pub fn of(sentence: &Sentence, schema: &Schema, script: Script) -> Self {
        let script = Script::of(&sentence.text).unwrap_or(script);
        let Some(corrected) = &sentence.reading else {
            return Self { pieces: reader::Reader::new(sentence, schema, script).read(), script };
        };

        // A space is a pause, except between Latin words.
        let mut pieces = Vec::new();
        for part in corrected.split(' ') {
            let is_latin = |c: char| c.is_ascii_alphabetic();
            match pieces.last_mut() {
                Some(Piece::Written(last))
                    if last.ends_with(is_latin) && part.starts_with(is_latin) =>
                {
                    last.extend([" ", part])
                }
                Some(_) => pieces
                    .extend([Piece::Pause { is_long: false }, Piece::Written(part.to_owned())]),
                None => pieces.push(Piece::Written(part.to_owned())),
            }
        }
        Self { pieces, script }
    }

    fn render(
        &self,
        text: impl Fn(&str) -> String,
        pause: impl Fn(bool) -> &'static str,
    ) -> String {
        let mut out = String::new();
        for piece in &self.pieces {
            match piece {
                Piece::Written(written) => out += &text(written),
                Piece::Spoken(spoken) => out += &text(&self.script.write(spoken)),
                Piece::Pause { is_long } => out += pause(*is_long),
            }
        }
        out
    }

    /// Silence is a space.
    pub fn plain(&self) -> String {
        self.render(str::to_owned, |_| " ")
    }

    /// The content of a `<speak>` element.
    pub fn ssml(&self) -> String {
        self.render(crate::text::escape_xml, |is_long| {
            if is_long { "<break strength=\"strong\"/>" } else { "<break strength=\"weak\"/>" }
        })
    }
}
