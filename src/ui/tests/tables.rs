//! The command table and the translations, checked against themselves, the source and the docs.

use std::path::Path;

use strum::VariantArray;

use crate::ui::command::{Command, DIGITS, Menu};
use crate::ui::strings::{TRANSLATIONS, language_of_locale};
use crate::ui::views::commands;
use crate::workbench::Language;

#[test]
fn no_two_commands_share_a_key() {
    for entry in commands() {
        assert_eq!(entry.command.entry(commands()).unwrap().label, entry.label);
        for keys in entry.keys {
            assert_eq!(
                Command::for_keys(keys.logical_key, keys.modifiers, commands()),
                Some(entry.command),
                "{}",
                entry.label
            );
            assert!(
                keys.modifiers.command || !DIGITS.contains(&keys.logical_key),
                "{}",
                entry.label
            );
        }
    }
}

#[test]
fn the_key_reference_is_up_to_date() {
    let mut page = "# Keys\n\n<!-- Generated from src/ui/command.rs: ZHUPI_UPDATE=1 cargo test key_reference -->\n\n\
        The digits 1 to 9 and 0 pick the inspector's candidates. On a word boundary, a digit splits the word after that many\n\
        characters. Keys without Ctrl work in the Annotate view, and are off while a text field, another control or an input\n\
        method has the keyboard. On macOS, Ctrl is ⌘. Every command is also in its menu and in the command palette.\n"
        .to_owned();
    for &menu in Menu::VARIANTS {
        page += &format!("\n## {}\n\n| keys | command |\n|---|---|\n", menu.name());
        let entries =
            commands().iter().filter(|entry| entry.menu == menu && !entry.keys.is_empty());
        for entry in entries {
            page +=
                &format!("| {} | {} |\n", entry.keys_text().replace("Cmd", "Ctrl"), entry.label);
        }
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/keys.md");
    if std::env::var_os("ZHUPI_UPDATE").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), page);
}

#[test]
fn every_label_has_both_translations_with_the_same_blanks() {
    let call = regex::Regex::new(r#"\btrf?\(\s*"([^"]+)""#).unwrap();
    let files = crate::files::expand(&[Path::new(env!("CARGO_MANIFEST_DIR")).join("src/ui")]);
    let source: String = files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let labels: Vec<&str> = call
        .captures_iter(&source)
        .map(|found| found.extract::<1>().1[0])
        .chain(commands().iter().map(|entry| entry.label))
        .collect();
    assert!(labels.len() > 200);
    assert_eq!(
        labels.into_iter().filter(|label| !TRANSLATIONS.contains_key(*label)).collect::<Vec<_>>(),
        [""; 0]
    );
    for (english, (traditional, simplified)) in TRANSLATIONS.iter() {
        assert!(
            [traditional, simplified]
                .iter()
                .all(|text| text.matches("{}").count() == english.matches("{}").count()),
            "{english}"
        );
    }
}

#[test]
fn the_language_follows_the_locale() {
    let languages = ["zh-TW", "zh-Hant-CN", "zh_CN", "zh-Hans-HK", "en-HK"].map(language_of_locale);
    assert_eq!(
        languages,
        [
            Language::Traditional,
            Language::Traditional,
            Language::Simplified,
            Language::Simplified,
            Language::English
        ]
    );
}
