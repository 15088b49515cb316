//! The window's fonts: a regular weight for letters, and each script's own forms for Chinese.
//!
//! Left to the system, an English locale draws 直, 骨 and 令 in their Japanese forms. So a font is
//! looked for by name for each script. The system's choice serves only for what those lack.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context as _, Result, ensure};
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontId, Panel, Ui};
use resvg::usvg::fontdb;

use super::dialogs::Files;
use super::request::{Request, Scene};
use super::theme::Palette;
use crate::text::Script;
use crate::workbench::{Language, Preferences};

const LETTERS: &str = "Noto Sans";
const SCRIPTS: [Script; 2] = [Script::Traditional, Script::Simplified];

/// The installed font of each script that has one.
static CHINESE: OnceLock<Vec<(Script, Arc<FontData>)>> = OnceLock::new();

fn name_of(script: Script) -> &'static str {
    if script == Script::Simplified { "Simplified" } else { "Traditional" }
}

/// Those of Linux, macOS and Windows.
fn known_fonts(script: Script) -> [&'static str; 6] {
    match script {
        Script::Simplified => [
            "Noto Sans CJK SC",
            "Noto Sans SC",
            "Source Han Sans SC",
            "PingFang SC",
            "Heiti SC",
            "Microsoft YaHei",
        ],
        _ => [
            "Noto Sans CJK TC",
            "Noto Sans TC",
            "Source Han Sans TC",
            "PingFang TC",
            "Heiti TC",
            "Microsoft JhengHei",
        ],
    }
}

/// Comes before the window opens, since it reads the disk.
pub fn find_chinese() {
    let mut installed = fontdb::Database::new();
    installed.load_system_fonts();

    // One file often holds both scripts.
    let mut files: HashMap<PathBuf, Arc<Vec<u8>>> = HashMap::new();
    let mut load = |script: Script| {
        let families = known_fonts(script).map(fontdb::Family::Name);
        let id = installed.query(&fontdb::Query { families: &families, ..Default::default() })?;
        let (fontdb::Source::File(path), index) = installed.face_source(id)? else { return None };
        if !files.contains_key(&path) {
            files.insert(path.clone(), Arc::new(std::fs::read(&path).ok()?));
        }
        Some((script, Arc::new(FontData::from_blob(files[&path].clone(), index))))
    };
    CHINESE.get_or_init(|| SCRIPTS.into_iter().filter_map(&mut load).collect());
}

/// Each script has a family in which its font comes first. The interface's own follows its language.
fn definitions(chinese: &[(Script, Arc<FontData>)], language: Language) -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let letters = Arc::new(FontData::from_static(notosans::REGULAR_TTF));
    fonts.font_data.insert(LETTERS.to_owned(), letters);
    for (script, font) in chinese {
        fonts.font_data.insert(name_of(*script).to_owned(), font.clone());
    }

    let built_in = fonts.families.remove(&FontFamily::Proportional).unwrap_or_default();
    let chain = |first: Script| {
        let mut scripts: Vec<Script> = chinese.iter().map(|font| font.0).collect();
        scripts.sort_by_key(|&script| script != first);
        let names = [LETTERS].into_iter().chain(scripts.into_iter().map(name_of));
        names.map(str::to_owned).chain(built_in.clone()).collect()
    };

    for script in SCRIPTS {
        fonts.families.insert(family(Some(script)), chain(script));
    }
    let own =
        if language == Language::Simplified { Script::Simplified } else { Script::Traditional };
    fonts.families.insert(FontFamily::Proportional, chain(own));
    fonts
}

/// They are there from the next frame on.
pub fn install(context: &Context, language: Language) {
    context.set_fonts(definitions(CHINESE.get().map_or(&[], Vec::as_slice), language));
}

fn family(script: Option<Script>) -> FontFamily {
    script.map_or(FontFamily::Proportional, |script| FontFamily::Name(name_of(script).into()))
}

/// The font for a piece of the user's text.
pub fn for_text(text: &str, size: f32) -> FontId {
    FontId::new(size, family(Script::of(text)))
}

/// Returns whether Chinese can be drawn. The warning is in English, which always can.
pub fn font_warning(ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
    if ui.ctx().fonts_mut(|fonts| fonts.has_glyphs(&egui::FontId::proportional(14.0), "中文")) {
        return true;
    }
    Panel::top("font").show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            let advice = "No Chinese font was found. Install Noto Sans CJK (Debian and Ubuntu: fonts-noto-cjk; \
                Fedora: google-noto-sans-cjk-fonts) and start again.";
            ui.colored_label(Palette::of(ui).vermilion, advice);
            if ui.button("Pick a font file…").clicked() {
                let preferences = scene.preferences.clone();
                scene.open(Files::open("Pick a font file", move |mut paths| {
                    Request::Prefer(Preferences { font: paths.pop(), ..preferences })
                }));
            }
        });
    });
    false
}

pub fn add_font(context: &Context, path: &Path) -> Result<()> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut crate::files::open(path)?, &mut bytes)
        .with_context(|| format!("cannot read {}", path.display()))?;
    // egui panics on a file that is no font, so another parser looks first.
    let mut check = resvg::usvg::fontdb::Database::new();
    check.load_font_data(bytes.clone());
    ensure!(!check.is_empty(), "{} is not a TrueType or OpenType font", path.display());
    let insert = |family| InsertFontFamily { family, priority: FontPriority::Lowest };
    let families = [None].into_iter().chain(SCRIPTS.map(Some)).map(family).map(insert);
    let name = path.to_string_lossy();
    context.add_font(FontInsert::new(&name, FontData::from_owned(bytes), families.collect()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_gets_its_own_scripts_font_first_and_letters_a_regular_weight() {
        let font = Arc::new(FontData::from_static(notosans::REGULAR_TTF));
        let fonts = definitions(&SCRIPTS.map(|script| (script, font.clone())), Language::English);
        let first_two = |text: &str| fonts.families[&for_text(text, 14.0).family][..2].to_vec();

        assert_eq!(first_two("骨头"), [LETTERS, "Simplified"]);
        assert_eq!(first_two("骨頭"), [LETTERS, "Traditional"]);
        assert_eq!(first_two("直"), [LETTERS, "Traditional"]);
    }
}
