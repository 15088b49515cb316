//! The encodings that can be read and written.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::big5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Encoding {
    #[default]
    Utf8,
    Big5,
    Gbk,
    Gb18030,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    pub const ALL: [Self; 6] =
        [Self::Utf8, Self::Big5, Self::Gbk, Self::Gb18030, Self::Utf16Le, Self::Utf16Be];

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Big5 => "Big5",
            Self::Gbk => "GBK",
            Self::Gb18030 => "GB18030",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
        }
    }

    pub(super) fn codec(self) -> &'static encoding_rs::Encoding {
        match self {
            Self::Utf8 => encoding_rs::UTF_8,
            Self::Big5 => encoding_rs::BIG5,
            Self::Gbk => encoding_rs::GBK,
            Self::Gb18030 => encoding_rs::GB18030,
            Self::Utf16Le => encoding_rs::UTF_16LE,
            Self::Utf16Be => encoding_rs::UTF_16BE,
        }
    }

    pub(super) fn from_codec(codec: &'static encoding_rs::Encoding) -> Option<Self> {
        Self::ALL.into_iter().find(|encoding| encoding.codec() == codec)
    }

    /// The script that its text is in, where it can hold only one.
    pub fn script(self) -> Option<super::Script> {
        (self == Self::Big5).then_some(super::Script::Traditional)
    }

    pub fn is_utf16(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    /// Appends the encoded text, or returns the first character that this encoding lacks.
    pub fn encode(self, text: &str, out: &mut Vec<u8>) -> Result<(), char> {
        match self {
            Self::Utf8 => out.extend(text.as_bytes()),
            Self::Utf16Le => out.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Self::Utf16Be => out.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Self::Big5 => return encode_big5(text, out),
            Self::Gbk | Self::Gb18030 => {
                let mut encoder = self.codec().new_encoder();
                out.reserve(text.len() * 2 + 4);
                let (result, _) =
                    encoder.encode_from_utf8_to_vec_without_replacement(text, out, true);
                if let encoding_rs::EncoderResult::Unmappable(c) = result {
                    return Err(c);
                }
            }
        }
        Ok(())
    }
}

fn encode_big5(text: &str, out: &mut Vec<u8>) -> Result<(), char> {
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        if c.is_ascii() {
            out.push(c as u8);
        } else {
            if matches!(c, 'Ê' | 'ê') && rest[length..].starts_with(['\u{304}', '\u{30c}']) {
                length += 2;
            }
            out.extend(big5::encode(&rest[..length]).ok_or(c)?);
        }
        rest = &rest[length..];
    }
    Ok(())
}

impl fmt::Display for Encoding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_lowercase().replace(['-', '_', ' '], "").as_str() {
            "utf8" | "utf8sig" => Ok(Self::Utf8),
            "big5" | "big5hkscs" | "cp950" => Ok(Self::Big5),
            "gbk" | "gb2312" | "cp936" => Ok(Self::Gbk),
            "gb18030" => Ok(Self::Gb18030),
            "utf16" | "utf16le" => Ok(Self::Utf16Le),
            "utf16be" => Ok(Self::Utf16Be),
            _ => Err(format!("the encodings are {}", Self::ALL.map(Self::name).join(", "))),
        }
    }
}
