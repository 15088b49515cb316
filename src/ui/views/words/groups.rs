//! Asking which sense a word has where: its uses in groups, each with the tag that it has now.

use egui::{Key, Ui};

use super::{heading, is_skipped, takes_letter};
use crate::corpus::{Decision, Layer, SetId, Target};
use crate::project::uses::Use;
use crate::ui::command::{Command, DIGITS, ViewId};
use crate::ui::dialogs::Picker;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, layer_name, tr, trf};
use crate::ui::table::{Cell, Column, Table, Width};
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, command_button, presses};
use crate::ui::{figure, kit, labels};
use crate::workbench::{Action, Cursor, GroupAction, Grouped, WordAction, Workbench};

/// A closed group shows this many of its uses.
const SHOWN_USES: usize = 3;
const CONTEXT_CHARS: usize = 24;

#[derive(Default)]
pub struct Groups {
    /// The line that the table last scrolled to.
    followed: Option<usize>,
}

/// A line of the table: a group, and one of its uses.
#[derive(Clone, Copy, PartialEq)]
struct Line {
    group: usize,
    place: usize,
}

fn act(scene: &mut Scene<'_>, action: GroupAction) {
    scene.act(Action::Groups(action));
}

fn lines(grouped: &Grouped) -> Vec<Line> {
    let mut lines = Vec::new();
    for (group, own) in grouped.groups.iter().flatten().enumerate() {
        let is_open = group == grouped.selected && grouped.opened.is_some();
        let shown = if is_open { own.uses.len() } else { own.uses.len().min(SHOWN_USES) };
        lines.extend((0..shown).map(|place| Line { group, place }));
    }
    lines
}

impl Groups {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some(grouped) = &scene.bench.grouped else { return };
        heading(ui, &grouped.word);
        ui.add(
            egui::Label::new(egui::RichText::new(size(scene.bench, grouped)).small().weak())
                .truncate(),
        );
        ui.add_space(kit::GAP);
        kit::title(ui, tr("Which sense does each group have?"));

        take_keys(ui, scene);
        buttons(ui, scene);
        kit::note(
            ui,
            tr(
                "A key reviews the marked use. The others stay suggestions, and follow it if they are like it.",
            ),
        );
        self.table(ui, scene);
    }

    fn table(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some(grouped) = &scene.bench.grouped else { return };
        let lines = lines(grouped);
        let in_hand = Line { group: grouped.selected, place: grouped.opened.unwrap_or(0) };
        let selected = lines.iter().position(|&line| line == in_hand);
        let word_width = (grouped.word.chars().count().min(6) as f32 + 0.6) * kit::TEXT;

        let table = Table {
            name: "groups",
            columns: vec![
                Column::right(tr("uses"), Width::Points(52.0)),
                Column::left(tr("now"), Width::Parts(0.85)),
                Column::right("", Width::Parts(1.0)),
                Column::centred("", Width::Points(word_width)),
                Column::left("", Width::Parts(1.0)),
            ],
            rows: lines.len(),
            selected,
            follows: std::mem::replace(&mut self.followed, selected) != selected,
            sections: lines.iter().map(|line| line.place == 0).collect(),
            ..Table::default()
        };
        let palette = Palette::of(ui);
        let clicked =
            table.show(ui, |row| line(scene.bench, lines[row], palette).unwrap_or_default());

        let Some(Line { group, place }) = clicked.row.map(|row| lines[row]) else { return };
        if clicked.is_double {
            return show_in_text(scene);
        }
        act(scene, GroupAction::Select(group));
        act(scene, GroupAction::Open((place > 0).then_some(place)));
    }
}

fn size(bench: &Workbench, grouped: &Grouped) -> String {
    let Some(groups) = &grouped.groups else { return tr("Grouping its uses…").to_owned() };
    let uses = count(groups.iter().map(|group| group.uses.len()).sum());
    let size = match grouped.is_sample {
        true => trf("a sample of {} uses to answer for", &[&uses]),
        false => trf("{} uses to answer for", &[&uses]),
    };
    let corpus = bench.outline.corpus.as_deref().unwrap_or(tr("all corpora"));
    format!("{}  ·  {corpus}  ·  {size}", layer_name(&bench.project.schema, grouped.layer))
}

fn show_in_text(scene: &mut Scene<'_>) {
    let Some(grouped) = &scene.bench.grouped else { return };
    if let Some((key, span)) = grouped.in_hand() {
        let cursor = Cursor { key: *key, target: Target::new(span.start, grouped.layer) };
        scene.requests.push(Request::Jump(cursor));
    }
}

fn find_tag(scene: &mut Scene<'_>) {
    if let Some(grouped) = &scene.bench.grouped {
        scene.open(Picker::for_group(&grouped.word, grouped.layer));
    }
}

fn skip(scene: &mut Scene<'_>) {
    if scene.bench.grouped.as_ref().is_some_and(|grouped| !grouped.is_alone) {
        super::act(scene, WordAction::Select(scene.bench.words.selected + 1));
    }
}

fn take_keys(ui: &Ui, scene: &mut Scene<'_>) {
    let Some(grouped) = &scene.bench.grouped else { return };
    let digits = DIGITS.into_iter().zip(grouped.digits.iter().map(|&tag| GroupAction::Give(tag)));
    let others = [
        (Key::Enter, GroupAction::Agree),
        (Key::Delete, GroupAction::GiveNone),
        (Key::ArrowDown, GroupAction::Step(true)),
        (Key::ArrowUp, GroupAction::Step(false)),
        (Key::ArrowRight, GroupAction::Open(Some(grouped.opened.unwrap_or(0)))),
        (Key::ArrowLeft, GroupAction::Open(None)),
    ];

    let pressed: Vec<_> = digits.chain(others).filter(|(key, _)| presses(ui, *key) > 0).collect();
    for (_, action) in pressed {
        act(scene, action);
    }
    if takes_letter(ui, Key::T) {
        find_tag(scene);
    }
    if is_skipped(ui) {
        skip(scene);
    }
}

fn buttons(ui: &mut Ui, scene: &mut Scene<'_>) {
    let Some(Grouped { layer, digits, is_alone, opened, .. }) = &scene.bench.grouped else {
        return;
    };
    let (layer, is_alone, is_open) = (*layer, *is_alone, opened.is_some());
    let digits = digits.clone();

    ui.horizontal_wrapped(|ui| {
        if kit::primary(ui, tr("Enter: agree")).clicked() {
            act(scene, GroupAction::Agree);
        }
        if ui
            .button(if is_open { tr("←: close the group") } else { tr("→: open the group") })
            .clicked()
        {
            act(scene, GroupAction::Open((!is_open).then_some(0)));
        }
        if ui.button(tr("T: another tag…")).clicked() {
            find_tag(scene);
        }
        if scene.bench.project.schema.has_scope(layer) && ui.button(tr("Delete: no tag")).clicked()
        {
            act(scene, GroupAction::GiveNone);
        }

        if is_alone {
            return command_button(
                ui,
                scene,
                tr("Esc: back to the text"),
                Command::View(ViewId::ANNOTATE),
            );
        }
        if ui.button(tr("G: its classes")).clicked() {
            super::act(scene, WordAction::ShowGroups(false));
        }
        if ui.button(tr("?: skip")).clicked() {
            skip(scene);
        }
    });

    ui.horizontal_wrapped(|ui| {
        let schema = &scene.bench.project.schema;
        if let Some(tag) = widgets::digit_buttons(ui, schema, SetId::Of(layer), &digits) {
            act(scene, GroupAction::Give(tag));
        }
    });
}

/// The use's tag, and how sure it is.
fn tag_cell(
    bench: &Workbench,
    layer: Layer,
    decision: Decision,
    palette: Palette,
) -> (String, Cell) {
    let schema = &bench.project.schema;
    let standing = match decision.confidence() {
        _ if decision.is_reviewed() => "✓".to_owned(),
        confidence => confidence.map(figure::percent).unwrap_or_default(),
    };

    let text = format!("{}  {standing}", labels::full(schema, SetId::Of(layer), decision.tag));
    let tint = labels::tint(schema, SetId::Of(layer), decision.tag);
    (text.clone(), Cell::new(text).color(palette.for_decision(&decision)).tint(tint))
}

fn line(bench: &mut Workbench, line: Line, palette: Palette) -> Option<(String, Vec<Cell>)> {
    let grouped = bench.grouped.as_ref()?;
    let group = grouped.groups.as_ref()?.get(line.group)?;
    let found: Use = group.uses.get(line.place)?.clone();
    let layer = grouped.layer;
    let size = group.uses.len();
    let now = group.now.clone();

    let decision = bench.decision_on(&found, layer);
    let (tag, tag_cell) =
        decision.map(|own| tag_cell(bench, layer, own, palette)).unwrap_or_default();
    let (key, span) = found;
    let sentence = &bench.shown(key).ok()?.sentence;
    let before = sentence.slice(span.start.saturating_sub(CONTEXT_CHARS)..span.start);
    let after = sentence.slice(span.end..span.end + CONTEXT_CHARS);
    let word = sentence.slice(span);

    let mut name = format!("{tag} {before}[{word}]{after}");
    let size_cell = match line.place {
        0 => {
            name = format!("{}: {name}", trf("group of {}", &[&size]));
            Cell::new(count(size))
        }
        1 if now.len() > 1 => Cell::new(tr("mixed")).color(palette.doubt),
        _ => Cell::default(),
    };

    let ink = if line.place == 0 { palette.ink } else { palette.pencil };
    let cells = vec![
        size_cell,
        tag_cell,
        Cell::text(before).color(ink),
        Cell::text(word).color(palette.accent),
        Cell::text(after).color(ink),
    ];
    Some((name, cells))
}
