//! The window's frames while it scrolls: input, layout, painting and tessellation. Only the graphics card is left out.

use std::time::Duration;

use egui::{Event, MouseWheelSource, MouseWheelUnit, RawInput, Rect, pos2, vec2};

use crate::ui::App;
use crate::workbench::{Preferences, Workbench};

const FRAMES: usize = 1500;
/// The first frames lay out the font.
const WARM_UP: usize = 20;
/// A fast flick: about a sentence a frame.
const POINTS_A_FRAME: f32 = 120.0;

/// `ZHUPI_BENCH_FONT` names a Chinese font. Without one, every character is the same box.
pub fn scroll(bench: Workbench) -> Vec<Duration> {
    let font = std::env::var_os("ZHUPI_BENCH_FONT").map(Into::into);
    let mut app = App::new(
        bench,
        Preferences { font, ..Preferences::default() },
        None,
        "benchmark".to_owned(),
    );
    let context = egui::Context::default();

    let mut times = Vec::new();
    for frame in 0..WARM_UP + FRAMES {
        let (unit, delta, phase) =
            (MouseWheelUnit::Point, vec2(0.0, -POINTS_A_FRAME), egui::TouchPhase::Move);
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1360.0, 820.0))),
            time: Some(frame as f64 / 60.0),
            events: vec![
                Event::PointerMoved(pos2(190.0, 400.0)),
                Event::MouseWheel {
                    unit,
                    delta,
                    phase,
                    source: MouseWheelSource::Wheel,
                    modifiers: Default::default(),
                },
            ],
            ..RawInput::default()
        };

        let (_, time) = crate::timed(|| {
            let mut output = context.run_ui(input, |ui| app.show(ui));
            output.textures_delta.clear();
            context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point)
        });
        times.extend((frame >= WARM_UP).then_some(time));
    }
    times
}
