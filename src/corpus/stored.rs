//! How a sentence is stored: as a list of numbered fields, of which empty ones are left out.
//!
//! A later field takes the next number and needs no new format. A reader keeps the fields that it does not know, and
//! writes them back. A number is never used again for something else.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::Sentence;

const TEXT: u32 = 1;
const AFTER: u32 = 2;
const TOKENS: u32 = 3;
const SYMBOLS: u32 = 4;
const FLAG: u32 = 5;
const EXTRA: u32 = 6;
const SPANS: u32 = 7;
const REJECTED: u32 = 8;
const COMPLETE: u32 = 9;
const LINE: u32 = 10;
const WORD_NOTES: u32 = 11;
const READING: u32 = 12;

/// Written as one run of bytes, where a plain slice would go byte by byte.
struct Bytes<'a>(&'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

#[derive(Default)]
struct Fields(Vec<(u32, Vec<u8>)>);

impl Fields {
    fn add<T: Serialize + Default + PartialEq>(
        &mut self,
        number: u32,
        value: &T,
    ) -> postcard::Result<()> {
        if *value != T::default() {
            self.0.push((number, postcard::to_stdvec(value)?));
        }
        Ok(())
    }

    fn of(sentence: &Sentence) -> postcard::Result<Self> {
        let mut fields = Self::default();
        fields.add(TEXT, &sentence.text)?;
        fields.add(AFTER, &sentence.after)?;
        fields.add(TOKENS, &sentence.tokens)?;
        fields.add(SYMBOLS, &sentence.symbols)?;
        fields.add(FLAG, &sentence.note)?;
        fields.add(EXTRA, &sentence.extra)?;
        fields.add(SPANS, &sentence.spans)?;
        fields.add(REJECTED, &sentence.rejected)?;
        fields.add(COMPLETE, &sentence.complete)?;
        fields.add(LINE, &sentence.line)?;
        fields.add(WORD_NOTES, &sentence.word_notes)?;
        fields.add(READING, &sentence.reading)?;
        fields.0.extend(sentence.unknown_fields.iter().cloned());
        Ok(fields)
    }
}

fn read_field(sentence: &mut Sentence, number: u32, bytes: &[u8]) -> postcard::Result<()> {
    match number {
        TEXT => sentence.text = postcard::from_bytes(bytes)?,
        AFTER => sentence.after = postcard::from_bytes(bytes)?,
        TOKENS => sentence.tokens = postcard::from_bytes(bytes)?,
        SYMBOLS => sentence.symbols = postcard::from_bytes(bytes)?,
        FLAG => sentence.note = postcard::from_bytes(bytes)?,
        EXTRA => sentence.extra = postcard::from_bytes(bytes)?,
        SPANS => sentence.spans = postcard::from_bytes(bytes)?,
        REJECTED => sentence.rejected = postcard::from_bytes(bytes)?,
        COMPLETE => sentence.complete = postcard::from_bytes(bytes)?,
        LINE => sentence.line = postcard::from_bytes(bytes)?,
        WORD_NOTES => sentence.word_notes = postcard::from_bytes(bytes)?,
        READING => sentence.reading = postcard::from_bytes(bytes)?,
        _ => sentence.unknown_fields.push((number, bytes.to_vec())),
    }
    Ok(())
}

impl Serialize for Sentence {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = Fields::of(self).map_err(ser::Error::custom)?;
        serializer.collect_seq(fields.0.iter().map(|(number, bytes)| (number, Bytes(bytes))))
    }
}

impl<'de> Deserialize<'de> for Sentence {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut sentence = Self::default();
        for (number, bytes) in Vec::<(u32, &[u8])>::deserialize(deserializer)? {
            read_field(&mut sentence, number, bytes).map_err(de::Error::custom)?;
        }
        Ok(sentence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_of_a_later_release_is_kept() {
        let text = postcard::to_stdvec("好").unwrap();
        let stored = postcard::to_stdvec(&vec![(TEXT, text), (400, vec![1, 2, 3])]).unwrap();
        let sentence: Sentence = postcard::from_bytes(&stored).unwrap();
        assert_eq!(sentence.text, "好");
        assert_eq!(postcard::to_stdvec(&sentence).unwrap(), stored);
    }
}
