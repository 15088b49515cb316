//! A ballot as bars.

use egui::{Align, Rect, pos2, vec2};

use super::charts::{legend, starred};
use super::{Figure, Mark, ems};
use crate::corpus::TagId;
use crate::tagging::{Ballot, Candidate};
use crate::ui::strings::tr;
use crate::ui::theme::Palette;

/// How far the bars of all but the winner are faded.
const FADED: f32 = 0.45;

/// What the inspector adds to a candidate's bar.
#[derive(Default)]
pub struct Caption {
    /// The digit that picks it.
    pub key: String,
    pub name: String,
    pub is_current: bool,
}

fn total_text(ballot: &Ballot, candidate: &Candidate) -> String {
    let is_tiny =
        ballot.candidates.iter().all(|other| other.total.abs() < 0.1) && candidate.total != 0.0;
    if is_tiny { format!("{:.0e}", candidate.total) } else { format!("{:.2}", candidate.total) }
}

/// A bar for each candidate. Where a few voters make up the total, as in PICK, the bar shows their parts.
pub fn bars(
    ballot: &Ballot,
    caption: impl Fn(&Candidate) -> Caption,
    width: f32,
    palette: Palette,
) -> Figure {
    let mut figure = Figure::new(vec2(width, 0.0), palette);
    let (left, right) = (width * 0.52, width - 44.0);
    let is_stacked = (2..=3).contains(&ballot.voters.len())
        && ballot.voters.iter().all(|voter| voter.scores.iter().all(|&score| score >= 0.0));

    let mut top = 0.0;
    for (index, (candidate, length)) in
        ballot.candidates.iter().zip(ballot.bar_lengths()).enumerate()
    {
        let Caption { key, name, is_current } = caption(candidate);
        let (middle, is_out, label) =
            (top + 11.0, candidate.excluded.is_some(), starred(candidate));
        let (height, color) = if is_out { (34.0, palette.pencil) } else { (22.0, palette.ink) };
        figure.spots.push((
            Rect::from_min_size(pos2(0.0, top), vec2(width, height)),
            format!("{label} {name} {:.2}", candidate.total),
        ));

        if is_current {
            figure.marks.push(Mark::Box(
                Rect::from_min_size(pos2(0.0, top + 3.0), vec2(3.0, 16.0)),
                palette.accent,
            ));
        }
        figure.text(pos2(8.0, middle), Align::Min, key, 12.0, palette.accent);
        figure.text(
            pos2(22.0, middle),
            Align::Min,
            format!("{label}  {name}").trim_end(),
            13.0,
            color,
        );
        figure.fit(left - 26.0);

        let share = |voter: &crate::tagging::Voter| {
            voter.scores[index] / candidate.total.max(f32::MIN_POSITIVE)
        };
        let mut reached = left;
        for (part, share) in
            if is_stacked { ballot.voters.iter().map(share).collect() } else { vec![1.0] }
                .into_iter()
                .enumerate()
        {
            let faded = palette.series[part]
                .lerp_to_gamma(palette.panel, if index == 0 { 0.0 } else { FADED });
            let bar = Rect::from_min_size(
                pos2(reached, middle - 6.0),
                vec2((right - left) * length * share, 12.0),
            );
            figure.marks.push(Mark::Box(bar, if is_out { palette.rule } else { faded }));
            reached = bar.right();
        }
        figure.text(
            pos2(width - 2.0, middle),
            Align::Max,
            total_text(ballot, candidate),
            12.0,
            color,
        );

        if let Some(reason) = &candidate.excluded {
            figure.text(pos2(22.0, middle + 14.0), Align::Min, tr(reason), 11.0, palette.pencil);
            figure.fit(width - 24.0);
        }
        top += height;
    }

    if is_stacked {
        let names = ballot
            .voters
            .iter()
            .map(|voter| if voter.is_token { voter.name.as_str() } else { tr(&voter.name) });
        top = legend(&mut figure, names, pos2(22.0, top + 10.0));
    }
    figure.size.y = top;
    figure
}

/// Bars that stand in the text, as in Hwang's examples.
pub fn small_bars(
    about: &str,
    ballot: &Ballot,
    name: impl Fn(TagId) -> String,
    palette: Palette,
) -> Figure {
    const SIZE: f32 = 11.5;
    const ROW: f32 = 15.0;
    const BAR: f32 = 56.0;
    const MARGIN: f32 = 6.0;

    let label = |candidate: &Candidate| {
        candidate.tag.map_or(candidate.label.clone(), &name)
            + if candidate.excluded.is_some() { "*" } else { "" }
    };
    let labels: Vec<String> = ballot.candidates.iter().map(label).collect();
    let left = labels.iter().map(|label| ems(label)).fold(2.0, f32::max) * SIZE + 2.0 * MARGIN;
    let size = vec2(left + BAR + 3.4 * SIZE + MARGIN, (labels.len() + 1) as f32 * ROW + MARGIN);

    let mut figure = Figure::new(size, palette);
    figure.marks.push(Mark::Box(Rect::from_min_size(pos2(0.0, 0.0), size), palette.panel));
    figure.text(
        pos2(MARGIN, ROW * 0.6),
        Align::Min,
        about.replace('\n', " "),
        SIZE,
        palette.accent,
    );
    figure.fit(size.x - MARGIN);

    for (index, ((candidate, label), length)) in
        ballot.candidates.iter().zip(labels).zip(ballot.bar_lengths()).enumerate()
    {
        let middle = (index as f32 + 1.65) * ROW;
        let (color, fill) = match index {
            _ if candidate.excluded.is_some() => (palette.pencil, palette.rule),
            0 => (palette.ink, palette.accent),
            _ => (palette.pencil, palette.accent.lerp_to_gamma(palette.panel, FADED)),
        };

        let total = total_text(ballot, candidate);
        figure.spots.push((
            Rect::from_center_size(pos2(size.x / 2.0, middle), vec2(size.x, ROW)),
            format!("{about}: {label} {total}"),
        ));
        figure.text(pos2(MARGIN, middle), Align::Min, label, SIZE, color);
        figure.marks.push(Mark::Box(
            Rect::from_min_size(pos2(left, middle - 4.0), vec2(BAR * length, 8.0)),
            fill,
        ));
        figure.text(pos2(size.x - MARGIN, middle), Align::Max, total, SIZE - 1.0, color);
    }
    figure
}
