//! The window. Panels draw the workbench's state and send requests, and `app` handles them.

mod annotate;
mod app;
mod command;
mod dialogs;
mod figure;
mod fonts;
mod interpret;
mod keys;
mod kit;
mod labels;
mod menus;
mod offers;
mod opening;
mod request;
mod status_bar;
mod strings;
mod table;
#[cfg(test)]
mod tests;
mod theme;
mod toasts;
mod trail;
mod view;
mod views;
mod widgets;

use std::path::PathBuf;

use anyhow::{Result, anyhow};

pub use self::app::App;
use crate::workbench::Preferences;

const USUAL_SIZE: [f32; 2] = [1360.0, 820.0];
/// A screen of 1024×640 at 150%.
const LEAST_SIZE: [f32; 2] = [680.0, 420.0];

pub fn run(paths: &[PathBuf], annotator: Option<&str>) -> Result<()> {
    open_window(paths, annotator).inspect_err(show_failure)
}

/// A program that was started from an icon has no terminal to print to.
fn show_failure(error: &anyhow::Error) {
    let launcher_marks =
        ["DESKTOP_STARTUP_ID", "XDG_ACTIVATION_TOKEN", "GIO_LAUNCHED_DESKTOP_FILE"];
    let has_desktop = cfg!(any(windows, target_os = "macos"))
        || launcher_marks.iter().any(|mark| std::env::var_os(mark).is_some());

    if has_desktop && !std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        let dialog = rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("Zhupi cannot start");
        dialog.set_description(crate::project::in_plain_words(error)).show();
    }
}

fn open_window(paths: &[PathBuf], annotator: Option<&str>) -> Result<()> {
    let preferences = Preferences::load();
    let annotator = annotator.map_or_else(|| preferences.annotator(), str::to_owned);
    // The inspector shows readings, which are not in the cache.
    crate::lexicon::gloss::warm_up();
    let finding_fonts = std::thread::spawn(fonts::find_chinese);
    let workbench = opening::at_start(paths, &preferences, &annotator)?;
    // Without them, the system chooses the fonts.
    _ = finding_fonts.join();

    let (size, is_first_run) = (
        preferences.window.unwrap_or(USUAL_SIZE),
        preferences.recent.is_empty() && paths.is_empty(),
    );
    let mut app = App::new(workbench, preferences, Some(Preferences::path()), annotator);
    if is_first_run {
        app.dialog = Some(Box::new(dialogs::Welcome::default()));
    }

    let icon = figure::rasterise(include_str!("../../assets/zhupi.svg"), 0.5)?;
    let icon = egui::IconData { width: icon.width(), height: icon.height(), rgba: icon.take() };
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("zhupi")
        .with_icon(icon)
        .with_inner_size(size)
        .with_min_inner_size(LEAST_SIZE);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native("Zhupi", options, Box::new(|_| Ok(Box::new(app)))).map_err(explain_failure)
}

fn explain_failure(error: eframe::Error) -> anyhow::Error {
    let other = if cfg!(feature = "wgpu") {
        "without `--features wgpu`, to draw with OpenGL"
    } else {
        "with `--features wgpu`, to draw with Vulkan, Metal or DirectX"
    };
    anyhow!(
        "cannot open a window: {error}\n\
         Zhupi needs a display. If there is one and the graphics context failed, build it {other}."
    )
}
