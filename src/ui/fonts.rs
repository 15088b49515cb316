//! Noticing that Chinese cannot be drawn, and loading a font that the user picks.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, Panel, Ui};

use super::dialogs::Files;
use super::request::{Request, Scene};
use super::theme::Palette;
use crate::workbench::Preferences;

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
    let family =
        InsertFontFamily { family: egui::FontFamily::Proportional, priority: FontPriority::Lowest };
    context.add_font(FontInsert::new(
        &path.to_string_lossy(),
        egui::FontData::from_owned(bytes),
        vec![family],
    ));
    Ok(())
}
