//! What a tag is called on screen, and its tint.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::LazyLock;

use egui::Color32;

use super::strings::{language, tag_name, tr};
use crate::corpus::{Schema, SetId, Tag, TagId};
use crate::text::fold;
use crate::workbench::{ClassLabels, Language};

static ENGLISH: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    ron::from_str(include_str!("../../assets/class_names.ron"))
        .expect("assets/class_names.ron is valid")
});

/// Okabe and Ito's colours, which stay apart with colour blindness. Function words and marks have none.
const TINTS: [(&str, Color32); 7] = [
    ("AN", Color32::from_rgb(0xe6, 0x9f, 0x00)),
    ("B", Color32::from_rgb(0x00, 0x9e, 0x73)),
    ("C", Color32::from_rgb(0xf0, 0xe4, 0x42)),
    ("D", Color32::from_rgb(0x56, 0xb4, 0xe9)),
    ("E", Color32::from_rgb(0xcc, 0x79, 0xa7)),
    ("FGH", Color32::from_rgb(0xd5, 0x5e, 0x00)),
    ("IJ", Color32::from_rgb(0x00, 0x72, 0xb2)),
];
const TINT_STRENGTH: f32 = 0.2;

pub const MAJOR_CLASSES: [(&str, &str); 16] = [
    ("A", "people"),
    ("B", "things"),
    ("C", "time and space"),
    ("D", "abstract things"),
    ("E", "qualities"),
    ("F", "movements"),
    ("G", "mental acts"),
    ("H", "activities"),
    ("I", "states"),
    ("J", "relations"),
    ("K", "function words"),
    ("L", "courtesies"),
    ("M", "numerals"),
    ("N", "names"),
    ("P", "marks"),
    ("U", "the rest"),
];

thread_local!(static STYLE: Cell<ClassLabels> = const { Cell::new(ClassLabels::Chinese) });

pub fn set_style(style: ClassLabels) {
    STYLE.set(style);
}

fn name(tag: &Tag) -> Option<String> {
    let name = match STYLE.get() {
        ClassLabels::Code => return None,
        ClassLabels::English => {
            ENGLISH.get(tag.code.as_str()).filter(|_| tag.built_in).unwrap_or(&tag.english).clone()
        }
        ClassLabels::Chinese if language() == Language::Simplified => fold(&tag.chinese),
        ClassLabels::Chinese => tag.chinese.clone(),
    };
    (!name.is_empty()).then_some(name)
}

fn class_name(schema: &Schema, set: SetId, id: TagId) -> Option<String> {
    schema.set(set).get(id).filter(|_| schema.is_grown(set.layer())).and_then(name)
}

/// For under a word: a class's name, or any other tag's code.
pub fn short(schema: &Schema, set: SetId, id: TagId) -> String {
    class_name(schema, set, id).unwrap_or_else(|| schema.code(set, id).to_owned())
}

/// For a place that shows the code anyway: a class's short name, or any other tag's whole one.
pub fn beside_code(schema: &Schema, set: SetId, id: TagId) -> String {
    let name = class_name(schema, set, id).or_else(|| schema.set(set).get(id).map(tag_name));
    name.filter(|name| name != schema.code(set, id)).unwrap_or_default()
}

/// For a list: the code, and a class's name after it.
pub fn full(schema: &Schema, set: SetId, id: TagId) -> String {
    let code = schema.code(set, id);
    class_name(schema, set, id).map_or(code.to_owned(), |name| format!("{code} {name}"))
}

/// The same for a code in a table. Any other text comes back as it is.
pub fn of_code(schema: &Schema, set: SetId, code: &str) -> String {
    schema.set(set).find(code).map_or(code.to_owned(), |id| full(schema, set, id))
}

pub fn major_tint(major: &str) -> Option<Color32> {
    TINTS
        .iter()
        .find(|tint| tint.0.contains(major))
        .map(|tint| tint.1.gamma_multiply(TINT_STRENGTH))
}

fn is_of_cilin(schema: &Schema, set: SetId, tag: &Tag) -> bool {
    tag.built_in || schema.layer(set.layer()).refines.is_some()
}

/// What a group of tags is called beside its code: by CILIN's name for it, or that of a tag with that code.
pub fn group_name(schema: &Schema, set: SetId, code: &str) -> String {
    let tags = schema.set(set);
    let member = tags.iter().find(|(_, tag)| tag.parents.iter().any(|parent| parent == code));
    let is_cilins = member.is_some_and(|(_, tag)| is_of_cilin(schema, set, tag));
    if let Some((_, name)) = MAJOR_CLASSES.iter().find(|major| major.0 == code && is_cilins) {
        return tr(name).to_owned();
    }

    let holder = schema.layer(set.layer()).refines.map_or(set, SetId::Of);
    let own = schema.set(holder).find_origin(code);
    own.map(|id| beside_code(schema, holder, id)).unwrap_or_default()
}

/// By the tag's widest parent.
pub fn tint(schema: &Schema, set: SetId, id: TagId) -> Option<Color32> {
    let tag = schema.set(set).get(id)?;
    let widest = tag.parents.first()?;
    if is_of_cilin(schema, set, tag) {
        // A place's name is a place.
        return major_tint(if tag.origin == "Nd" { "C" } else { widest });
    }

    let place = widest.bytes().map(usize::from).sum::<usize>() % TINTS.len();
    Some(TINTS[place].1.gamma_multiply(TINT_STRENGTH))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_class_has_a_short_name_in_each_style() {
        let schema = Schema::built_in();
        assert!(schema.classes().iter().all(|(_, tag)| ENGLISH.contains_key(tag.code.as_str())));

        let shown = [ClassLabels::Chinese, ClassLabels::English, ClassLabels::Code].map(|style| {
            set_style(style);
            of_code(&schema, SetId::CLASSES, "Dk")
        });
        assert_eq!(shown, ["Dk 文教", "Dk culture", "Dk"]);
    }
}
