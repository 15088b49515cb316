//! Scrolling by row index, so that the cost and the precision are the same for any number of sentences.

use std::rc::Rc;

use egui::{Color32, FontId, Rect, Sense, Ui, WidgetInfo, pos2, vec2};

use super::layout::Metrics;
use super::picture::Setting;
use super::sentence::SentenceView;
use crate::corpus::{Key, Sentence};
use crate::ui::request::Scene;
use crate::ui::strings::tr;
use crate::ui::theme::Palette;
use crate::workbench::{Cursor, Shown};

const BAR_WIDTH: f32 = 12.0;
/// A cursor further than this many rows below the top is jumped to, not scrolled to.
const NEAR_ROWS: usize = 14;

#[derive(Default)]
pub struct Scroller {
    /// The sentence at the top, and how far it has gone past the edge.
    top: Option<Key>,
    offset: f32,
    followed: Option<Cursor>,
    /// Whether the user has scrolled that out of sight.
    is_away: bool,
}

struct Rows<'a, 'b> {
    ui: &'a Ui,
    scene: &'a mut Scene<'b>,
    metrics: Metrics,
}

impl Rows<'_, '_> {
    fn get(&mut self, row: usize) -> (Rc<Shown>, Setting) {
        let shown = self.scene.bench.shown(self.scene.bench.outline.rows[row]);
        // A sentence that cannot be read shows why, where it would have stood.
        let shown = shown.unwrap_or_else(|error| {
            Rc::new(Shown::new(Sentence {
                note: Some(format!("{error:#}")),
                ..Sentence::default()
            }))
        });

        let measure = |text: &str| {
            self.ui
                .painter()
                .layout_no_wrap(
                    text.to_owned(),
                    FontId::proportional(self.metrics.text),
                    Color32::PLACEHOLDER,
                )
                .size()
                .x
        };
        let open = self.scene.preferences.opens_bars.then(|| Palette::of(self.ui));
        let setting = Setting::new(&shown, self.scene.bench, self.metrics, open, &measure);
        (shown, setting)
    }

    fn height(&mut self, row: usize) -> f32 {
        self.get(row).1.layout.height
    }
}

impl Scroller {
    /// If it does not, it will at the next frame.
    pub fn shows(&mut self, cursor: Option<Cursor>) -> bool {
        let is_hidden = self.is_away && cursor.is_some() && self.followed == cursor;
        if is_hidden {
            self.followed = None;
        }
        !is_hidden
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let (view, count) = (ui.available_rect_before_wrap(), scene.bench.outline.rows.len());
        ui.set_clip_rect(view);
        let metrics =
            Metrics::new(scene.preferences.text_size.clamp(14.0, 48.0), view.width() - BAR_WIDTH);
        let mut top =
            self.top.and_then(|key| scene.bench.outline.row_of(key)).unwrap_or_else(|| {
                self.followed = None;
                0
            });

        if ui.rect_contains_pointer(view) {
            self.offset -= ui.input(|input| input.smooth_scroll_delta().y);
        }
        if let Some(dragged_to) = scroll_bar(ui, view, top, count) {
            (top, self.offset) = (dragged_to, 0.0);
        }

        let mut rows = Rows { ui, scene, metrics };
        if rows.scene.bench.cursor != self.followed {
            self.followed = rows.scene.bench.cursor;
            self.follow(&mut rows, &mut top, view.height());
        }
        while self.offset < 0.0 && top > 0 {
            top -= 1;
            self.offset += rows.height(top);
        }

        while top + 1 < count && self.offset >= rows.height(top) {
            self.offset -= rows.height(top);
            top += 1;
        }
        let most = if top + 1 == count { rows.height(top) - view.height() } else { f32::MAX };
        self.offset = self.offset.min(most).max(0.0);
        self.top = Some(scene.bench.outline.rows[top]);

        let mut y = (view.top() - self.offset).round();
        self.is_away = true;
        for row in top..count {
            let (shown, setting) = Rows { ui, scene, metrics }.get(row);
            let layout = &setting.layout;
            let (key, origin) = (scene.bench.outline.rows[row], pos2(view.left(), y));
            SentenceView {
                key,
                shown: &shown,
                setting: &setting,
                layout,
                origin,
                metrics,
                palette: Palette::of(ui),
            }
            .show(ui, scene);
            if let Some(cursor) = scene.bench.cursor.filter(|cursor| cursor.key == key) {
                let (about, _) = layout.rects_of(&shown.sentence, cursor.target);
                self.is_away = !about.is_empty()
                    && !about.iter().any(|rect| view.intersects(rect.translate(origin.to_vec2())));
            }
            y += layout.height;
            if y > view.bottom() {
                break;
            }
        }
    }

    /// Scrolls as little as shows the cursor's sentence, or the cursor itself if the sentence is too tall.
    fn follow(&mut self, rows: &mut Rows<'_, '_>, top: &mut usize, height: f32) {
        let Some((cursor, row)) = self
            .followed
            .and_then(|cursor| Some((cursor, rows.scene.bench.outline.row_of(cursor.key)?)))
        else {
            return;
        };

        let (shown, Setting { layout, .. }) = rows.get(row);
        let (about, own) = layout.rects_of(&shown.sentence, cursor.target);
        let at_cursor = about
            .into_iter()
            .chain(own)
            .reduce(Rect::union)
            .filter(|_| layout.height > height * 0.8);
        let (from, to) = at_cursor
            .map_or((0.0, layout.height), |rect| (rect.top() - 40.0, rect.bottom() + 40.0));
        if row + 1 < *top || row > *top + NEAR_ROWS {
            (*top, self.offset) = (row, from - (height - (to - from)) / 3.0);
            return;
        }

        let y = if row < *top {
            -layout.height
        } else {
            (*top..row).map(|earlier| rows.height(earlier)).sum()
        } - self.offset;
        if y + from < 0.0 {
            self.offset += y + from;
        } else if y + to > height {
            // Some of the next sentence comes into view too, for the eye to read ahead.
            self.offset += (y + to - height + 90.0).min(y + from);
        }
    }
}

/// Returns the row that the bar has been dragged to.
fn scroll_bar(ui: &mut Ui, view: Rect, top: usize, count: usize) -> Option<usize> {
    let track = Rect::from_min_max(pos2(view.right() - BAR_WIDTH, view.top()), view.max);
    let response = ui.interact(track, ui.scope_id().with("scroll bar"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| {
        WidgetInfo::labeled(egui::Role::ScrollBar, true, tr("Position in the text"))
    });
    let length = (track.height() * 5.0 / (count + 4) as f32).max(28.0);
    let (travel, last) = (f64::from(track.height() - length).max(1.0), (count - 1) as f64);
    let thumb = Rect::from_min_size(
        track.min + vec2(3.0, (travel * top as f64 / last.max(1.0)) as f32),
        vec2(BAR_WIDTH - 6.0, length),
    );
    let palette = Palette::of(ui);
    ui.painter().rect_filled(
        thumb,
        3.0,
        if response.hovered() || response.dragged() { palette.pencil } else { palette.rule },
    );
    let pointer = response.interact_pointer_pos()?;
    Some(
        ((f64::from(pointer.y - track.top() - length / 2.0) / travel).clamp(0.0, 1.0) * last)
            .round() as usize,
    )
}
