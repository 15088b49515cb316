//! Changing a sentence's text, and keeping what still holds of its decisions.

use anyhow::Result;
use similar::{Algorithm, DiffTag};

use super::Sentence;

impl Sentence {
    /// A word that is changed only inside keeps its tags. One that a change runs across is left to be cut again.
    pub fn mend(&mut self, text: &str) -> Result<()> {
        self.check_text_may_change()?;
        let (old, new): (Vec<char>, Vec<char>) =
            (self.text.chars().collect(), text.chars().collect());

        // Where each gap between characters goes, as the start of something and as its end.
        let (mut starts, mut ends) = (vec![None; old.len() + 1], vec![None; old.len() + 1]);
        for change in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
            let (kind, from, to) = change.as_tag_tuple();
            if kind == DiffTag::Equal || from.len() == to.len() {
                for (at, moved) in from.zip(to) {
                    (starts[at], ends[at + 1]) = (Some(moved), Some(moved + 1));
                }
            } else if !from.is_empty() {
                (starts[from.start], ends[from.end]) = (Some(to.start), Some(to.end));
            }
        }

        // A sense belongs to its symbol, and not to whatever takes that place.
        self.symbols.retain(|symbol| {
            starts[symbol.at].is_some_and(|at| new.get(at) == Some(&old[symbol.at]))
        });
        self.move_positions(|from| {
            let to = (*starts.get(from.start)?)?..(*ends.get(from.end)?)?;
            (!to.is_empty()).then_some(to)
        });

        text.clone_into(&mut self.text);
        self.normalise()
    }
}

#[cfg(test)]
mod tests {
    use crate::corpus::{Layer, Schema, Sentence, Stamp};

    #[test]
    fn a_typo_is_mended_and_the_tags_round_it_stay() {
        let (text, mut schema) = (
            "他/r/Aa 在/p/Kb 圖館/n/Dm 看看/v/Fc 3/‹fraction›4/m/Ma 本/q/Dn 署/n/Dk",
            Schema::built_in(),
        );
        let mut sentence =
            crate::formats::marked::parse(text, &mut schema, Stamp::default()).unwrap().remove(0);
        sentence.mend("在圖書館看看3/4本書").unwrap();

        let class =
            |token: &crate::corpus::Token| schema.classes().code(token.truth(Layer::SEM).unwrap());
        let words: Vec<String> = sentence
            .tokens
            .iter()
            .map(|token| sentence.slice(token.span()) + class(token))
            .collect();
        assert_eq!(words, ["在Kb", "圖書館Dm", "看看Fc", "3/4Ma", "本Dn", "書Dk"]);
        assert_eq!(sentence.symbols[0].at, 7);
    }

    #[test]
    fn text_is_not_changed_under_a_corrected_reading() {
        let mut sentence = Sentence::new("還剩3/8");
        sentence.reading = Some("還剩八分之三".into());

        let refusal = sentence.mend("還剩5/8").unwrap_err();
        assert_eq!(refusal.to_string(), "the sentence has a corrected reading; remove it first");
        assert_eq!(sentence.text, "還剩3/8");
    }
}
