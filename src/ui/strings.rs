//! The interface's words. The English text is the key, and `assets/strings.ron` has the two Chinese ones.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Display;
use std::sync::LazyLock;

use crate::corpus::{Layer, Schema, Tag};
use crate::text::fold;
use crate::workbench::Language;

pub static TRANSLATIONS: LazyLock<HashMap<String, (String, String)>> = LazyLock::new(|| {
    ron::from_str(include_str!("../../assets/strings.ron")).expect("assets/strings.ron is valid")
});

thread_local!(static LANGUAGE: Cell<Language> = const { Cell::new(Language::English) });

pub fn set_language(language: Language) {
    LANGUAGE.set(language);
}

pub fn language() -> Language {
    LANGUAGE.get()
}

pub fn language_of_locale(locale: &str) -> Language {
    let locale = locale.to_lowercase();
    match locale.starts_with("zh") {
        true if !locale.contains("hans")
            && ["hant", "tw", "hk", "mo"].iter().any(|part| locale.contains(part)) =>
        {
            Language::Traditional
        }
        true => Language::Simplified,
        false => Language::English,
    }
}

/// Text with no translation comes back as it is.
pub fn tr(english: &str) -> &str {
    match (LANGUAGE.get(), TRANSLATIONS.get(english)) {
        (Language::Traditional, Some((text, _))) | (Language::Simplified, Some((_, text))) => text,
        _ => english,
    }
}

/// Translates, then puts the values in place of each `{}` in turn.
pub fn trf(english: &str, values: &[&dyn Display]) -> String {
    let values = values.iter().map(ToString::to_string).chain(std::iter::repeat(String::new()));
    tr(english).split("{}").zip(values).flat_map(|(text, value)| [text.to_owned(), value]).collect()
}

/// A name that the user gave is never translated.
pub fn layer_name(schema: &Schema, layer: Layer) -> String {
    let info = schema.layer(layer);
    if info.built_in { tr(&info.title) } else { &info.title }.to_owned()
}

/// The layers that are shown, each with its name.
pub fn layer_options(schema: &Schema) -> Vec<(Layer, String)> {
    schema.shown_layers().into_iter().map(|layer| (layer, layer_name(schema, layer))).collect()
}

/// The tag's name in the interface's language, or whichever name it has.
pub fn tag_name(tag: &Tag) -> String {
    match LANGUAGE.get() {
        Language::English if !tag.english.is_empty() => tag.english.clone(),
        _ if tag.chinese.is_empty() => tag.english.clone(),
        Language::Simplified => fold(&tag.chinese),
        _ => tag.chinese.clone(),
    }
}

pub fn count(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<&str> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .filter_map(|group| std::str::from_utf8(group).ok())
        .collect();
    groups.join(",")
}
