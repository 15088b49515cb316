//! Colours: paper, ink, pencil grey and vermilion.

use egui::{Color32, FontId, Stroke, TextStyle, Theme, Ui, vec2};

use super::kit;
use crate::corpus::{Decision, Status};
use crate::learning::queue::is_doubtful;

#[derive(Clone, Copy)]
pub struct Palette {
    pub paper: Color32,
    pub panel: Color32,
    pub ink: Color32,
    pub pencil: Color32,
    pub rule: Color32,
    pub vermilion: Color32,
    pub doubt: Color32,
    pub accent: Color32,
    /// Behind the cursor.
    pub selection: Color32,
    /// Behind the cursor's sentence.
    pub current: Color32,
    /// For the lines of a plot, chosen to stay apart with colour blindness.
    pub series: [Color32; 6],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const LIGHT: Palette = Palette {
    paper: rgb(0xfdfbf6),
    panel: rgb(0xf3efe6),
    ink: rgb(0x23211e),
    pencil: rgb(0x544f48),
    rule: rgb(0xdcd6c9),
    vermilion: rgb(0xab2810),
    doubt: rgb(0x804a00),
    accent: rgb(0x235880),
    selection: rgb(0xd3e3f1),
    current: rgb(0xf7f2e4),
    series: [
        rgb(0x2f6690),
        rgb(0xd08700),
        rgb(0x1f9273),
        rgb(0xb4619a),
        rgb(0x58a9dc),
        rgb(0x7d7568),
    ],
};

const DARK: Palette = Palette {
    paper: rgb(0x1c1b1a),
    panel: rgb(0x252422),
    ink: rgb(0xe8e3d8),
    pencil: rgb(0xc2bcb1),
    rule: rgb(0x3e3b37),
    vermilion: rgb(0xffa58e),
    doubt: rgb(0xefbd66),
    accent: rgb(0x92c2e8),
    selection: rgb(0x263c4f),
    current: rgb(0x282623),
    series: [
        rgb(0x7fb4dd),
        rgb(0xe8b04f),
        rgb(0x4fc4a1),
        rgb(0xd992c2),
        rgb(0xc5d86d),
        rgb(0xa8a094),
    ],
};

impl Palette {
    pub fn of(ui: &Ui) -> Self {
        if ui.visuals().dark_mode { DARK } else { LIGHT }
    }

    pub fn for_decision(&self, decision: &Decision) -> Color32 {
        match decision.status {
            Status::Corrected => self.vermilion,
            Status::Accepted => self.ink,
            Status::Suggested if is_doubtful(decision) => self.doubt,
            Status::Suggested => self.pencil,
        }
    }
}

pub fn install(context: &egui::Context) {
    for (theme, palette) in [(Theme::Light, LIGHT), (Theme::Dark, DARK)] {
        context.style_mut_of(theme, |style| {
            for (text_style, size) in [
                (TextStyle::Body, kit::BODY),
                (TextStyle::Button, kit::BODY),
                (TextStyle::Small, kit::SMALL),
                (TextStyle::Heading, kit::TITLE),
            ] {
                style.text_styles.insert(text_style, FontId::proportional(size));
            }
            style.spacing.item_spacing = vec2(kit::GAP, 4.0);
            style.spacing.button_padding = vec2(7.0, 2.0);
            style.spacing.interact_size.y = 22.0;
            style.interaction.selectable_labels = false;
            let visuals = &mut style.visuals;
            (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
                (palette.panel, palette.panel, palette.paper);
            (visuals.faint_bg_color, visuals.weak_text_color) =
                (palette.current, Some(palette.pencil));
            (visuals.error_fg_color, visuals.warn_fg_color, visuals.hyperlink_color) =
                (palette.vermilion, palette.doubt, palette.accent);
            (visuals.selection.bg_fill, visuals.selection.stroke) =
                (palette.selection, Stroke::new(1.0, palette.ink));
            visuals.widgets.noninteractive.bg_stroke.color = palette.rule;
            visuals.widgets.noninteractive.fg_stroke.color = palette.ink;
            visuals.widgets.inactive.fg_stroke.color = palette.ink;
            visuals.widgets.inactive.weak_bg_fill = palette.rule.lerp_to_gamma(palette.panel, 0.3);
            visuals.widgets.inactive.bg_fill = palette.rule;
            // A blinking caret would repaint an idle window for ever.
            visuals.text_cursor.blink = false;
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::labels::{MAJOR_CLASSES, major_tint};

    /// As WCAG 2 defines it.
    fn contrast(a: Color32, b: Color32) -> f32 {
        let [a, b] = [a, b].map(|color| {
            let linear = egui::Rgba::from(color);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        });
        a.max(b) / a.min(b)
    }

    #[test]
    fn every_colour_of_text_has_a_contrast_of_four_and_a_half_on_every_ground() {
        assert!((contrast(Color32::BLACK, Color32::WHITE) - 21.0).abs() < 0.01);

        for palette in [LIGHT, DARK] {
            let mut grounds =
                vec![palette.paper, palette.panel, palette.current, palette.selection];
            for tint in MAJOR_CLASSES.iter().filter_map(|major| major_tint(major.0)) {
                grounds.extend([palette.paper.blend(tint), palette.current.blend(tint)]);
            }

            let Palette { ink, pencil, vermilion, doubt, accent, .. } = palette;
            for text in [ink, pencil, vermilion, doubt, accent] {
                for &ground in &grounds {
                    assert!(contrast(text, ground) >= 4.5, "{text:?} on {ground:?}");
                }
            }
        }
    }
}
