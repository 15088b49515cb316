//! A ballot as bars: its candidates, and the voters for and against its winner.

use egui::{Align, Rect, pos2, vec2};

use super::charts::{legend, starred};
use super::{Figure, Mark, ems};
use crate::corpus::TagId;
use crate::tagging::{Ballot, Candidate, Voter};
use crate::ui::kit;
use crate::ui::strings::{tr, trf};
use crate::ui::theme::Palette;

/// How far the bars of all but the winner are faded.
const FADED: f32 = 0.45;
/// A candidate with less chance than this gets no bar.
const LEAST_CHANCE: f32 = 0.01;
const SHOWN_VOTERS: usize = 5;

const ROW: f32 = 22.0;
const THICKNESS: f32 = 12.0;
const LABEL_SIZE: f32 = 13.0;
/// Where a label starts, after its digit.
const INDENT: f32 = 22.0;
const ROOM_FOR_A_FIGURE: f32 = 46.0;

/// What the inspector adds to a candidate's bar.
#[derive(Default)]
pub struct Caption {
    /// The digit that picks it.
    pub key: String,
    pub name: String,
    pub is_current: bool,
    /// Whether it keeps its row however slight its chance.
    pub is_kept: bool,
}

/// Rounded down, so that nothing short of certainty is called 100%.
pub fn percent(chance: f32) -> String {
    // A stored confidence has four decimals.
    format!("{}%", ((chance * 1e4).round() / 100.0).floor())
}

pub fn voter_name(voter: &Voter) -> &str {
    if voter.span.is_some() { &voter.name } else { tr(&voter.name) }
}

fn figure_of(ballot: &Ballot, candidate: &Candidate) -> String {
    let is_tiny =
        ballot.candidates.iter().all(|other| other.total.abs() < 0.1) && candidate.total != 0.0;
    match candidate.chance {
        Some(chance) => percent(chance),
        None if is_tiny => format!("{:.0e}", candidate.total),
        None => format!("{:.2}", candidate.total),
    }
}

/// Whether a few voters make up each of a paper's totals, as in PICK, so that the bars can show their parts.
fn is_stacked(ballot: &Ballot) -> bool {
    ballot.chance_of_none().is_none()
        && (2..=3).contains(&ballot.voters.len())
        && ballot.voters.iter().all(|voter| voter.scores.iter().all(|&score| score >= 0.0))
}

/// A figure that grows downwards, a row at a time.
struct Rows {
    figure: Figure,
    /// Where the bars start, and how long a full one is.
    left: f32,
    full: f32,
}

impl Rows {
    fn middle(&self) -> f32 {
        self.figure.size.y + ROW / 2.0
    }

    fn bar(&mut self, from: f32, length: f32, color: egui::Color32) {
        let corner = pos2(self.left + self.full * from, self.middle() - THICKNESS / 2.0);
        let bar = Rect::from_min_size(corner, vec2(self.full * length, THICKNESS));
        self.figure.marks.push(Mark::Box(bar, color));
    }

    /// Ends the row with its label and its figure.
    fn label(&mut self, label: &str, figure: &str, color: egui::Color32) {
        let middle = self.middle();
        let end = pos2(self.figure.size.x - 2.0, middle);
        self.figure.text(pos2(INDENT, middle), Align::Min, label, LABEL_SIZE, color);
        self.figure.fit(self.left - INDENT - 4.0);
        self.figure.text(end, Align::Max, figure, kit::SMALL, color);
        self.figure.size.y += ROW;
    }

    /// Returns the place that it takes.
    fn candidate(&mut self, ballot: &Ballot, index: usize, caption: &Caption) -> Rect {
        let palette = self.figure.palette;
        let candidate = &ballot.candidates[index];
        let is_out = candidate.excluded.is_some();
        let top = self.figure.size.y;

        if caption.is_current {
            let mark = Rect::from_min_size(pos2(0.0, top + 3.0), vec2(3.0, ROW - 6.0));
            self.figure.marks.push(Mark::Box(mark, palette.accent));
        }
        let digit = pos2(8.0, self.middle());
        self.figure.text(digit, Align::Min, &caption.key, kit::SMALL, palette.accent);

        let length = ballot.bar_lengths()[index];
        let part = |voter: &Voter| voter.scores[index] / candidate.total.max(f32::MIN_POSITIVE);
        let parts =
            if is_stacked(ballot) { ballot.voters.iter().map(part).collect() } else { vec![1.0] };
        let mut reached = 0.0;
        for (part, color) in parts.into_iter().zip(palette.series) {
            let faded = color.lerp_to_gamma(palette.panel, if index == 0 { 0.0 } else { FADED });
            self.bar(reached, length * part, if is_out { palette.rule } else { faded });
            reached += length * part;
        }

        let label = format!("{}  {}", starred(candidate), caption.name);
        let color = if is_out { palette.pencil } else { palette.ink };
        self.label(label.trim_end(), &figure_of(ballot, candidate), color);
        if let Some(reason) = &candidate.excluded {
            let under = pos2(INDENT, self.figure.size.y + 4.0);
            self.figure.text(under, Align::Min, tr(reason), 11.5, palette.pencil);
            self.figure.fit(self.figure.size.x - INDENT);
            self.figure.size.y += 14.0;
        }
        Rect::from_min_max(pos2(0.0, top), self.figure.size.to_pos2())
    }

    /// The unlikely candidates run on in a line, each still with its digit. Returns their places.
    fn tail(&mut self, folded: &[(&Candidate, &Caption)]) -> Vec<Rect> {
        const LINE: f32 = 19.0;
        let palette = self.figure.palette;
        let mut at = pos2(8.0, self.figure.size.y + LINE / 2.0 + 2.0);
        self.figure.text(at, Align::Min, tr("under 1%:"), kit::SMALL, palette.pencil);
        at.x += (ems(tr("under 1%:")) + 1.0) * kit::SMALL;

        let mut places = Vec::new();
        for (candidate, caption) in folded {
            let label = format!("{} {}", starred(candidate), caption.name);
            let label = super::shortened(label.trim_end(), 9.0);
            let width = (ems(&label) + 2.0) * kit::SMALL;
            if at.x + width > self.figure.size.x {
                at = pos2(8.0, at.y + LINE);
            }

            self.figure.text(at, Align::Min, &caption.key, kit::SMALL, palette.accent);
            self.figure.text(at + vec2(11.0, 0.0), Align::Min, label, kit::SMALL, palette.pencil);
            places.push(Rect::from_min_size(at - vec2(3.0, LINE / 2.0), vec2(width, LINE)));
            at.x += width;
        }
        self.figure.size.y = at.y + LINE / 2.0;
        places
    }
}

/// A bar for each candidate: its chance from zero, or a paper's score. Each candidate is a spot.
pub fn bars(
    ballot: &Ballot,
    caption: impl Fn(&Candidate) -> Caption,
    width: f32,
    palette: Palette,
) -> Figure {
    let left = width * 0.52;
    let figure = Figure::new(vec2(width, 0.0), palette);
    let mut rows = Rows { figure, left, full: width - ROOM_FOR_A_FIGURE - left };

    let captions: Vec<Caption> = ballot.candidates.iter().map(caption).collect();
    let is_folded = |&index: &usize| {
        let Caption { is_current, is_kept, .. } = captions[index];
        let is_slight = ballot.candidates[index].chance.is_some_and(|chance| chance < LEAST_CHANCE);
        is_slight && !is_current && !is_kept
    };
    let (folded, shown): (Vec<usize>, Vec<usize>) = (0..captions.len()).partition(is_folded);

    let mut places = vec![Rect::NOTHING; captions.len()];
    for index in shown {
        places[index] = rows.candidate(ballot, index, &captions[index]);
    }
    if let Some(chance) = ballot.chance_of_none().filter(|&chance| chance >= LEAST_CHANCE) {
        rows.bar(0.0, chance, palette.rule);
        rows.label(tr("none of these"), &percent(chance), palette.pencil);
    }
    if !folded.is_empty() {
        let tail: Vec<_> =
            folded.iter().map(|&at| (&ballot.candidates[at], &captions[at])).collect();
        for (&index, place) in folded.iter().zip(rows.tail(&tail)) {
            places[index] = place;
        }
    }

    let mut figure = rows.figure;
    for ((candidate, caption), place) in ballot.candidates.iter().zip(&captions).zip(places) {
        let name =
            format!("{} {} {}", starred(candidate), caption.name, figure_of(ballot, candidate));
        figure.spots.push((place, name));
    }
    if is_stacked(ballot) {
        let start = pos2(INDENT, figure.size.y + 10.0);
        figure.size.y = legend(&mut figure, ballot.voters.iter().map(voter_name), start);
    }
    figure
}

/// The voters that most part the winner from the runner-up: those for it to the right, and those
/// against it to the left. `names` are those of the two candidates.
pub fn reasons(ballot: &Ballot, names: [&str; 2], width: f32, palette: Palette) -> Figure {
    let voters = ballot.strongest_voters(SHOWN_VOTERS);
    let longest = voters.first().map_or(1.0, |(_, margin)| margin.abs());
    let left = width * 0.38;
    let full = width - ROOM_FOR_A_FIGURE - left;
    let axis = left + full / 2.0;

    let mut figure = Figure::new(vec2(width, ROW), palette);
    let heads = [(6.0, Align::Min, palette.accent), (-6.0, Align::Max, palette.doubt)];
    for (name, (offset, align, color)) in names.into_iter().zip(heads) {
        figure.text(
            pos2(axis + offset, ROW / 2.0),
            align,
            trf("for {}", &[&name]),
            kit::SMALL,
            color,
        );
        figure.fit(if offset > 0.0 { width - axis - offset } else { axis + offset });
    }

    let mut rows = Rows { figure, left, full };
    for (voter, margin) in voters {
        let length = margin.abs() / longest / 2.0;
        let is_for = margin > 0.0;
        let top = rows.figure.size.y;
        rows.bar(
            if is_for { 0.5 } else { 0.5 - length },
            length,
            palette.series[usize::from(!is_for)],
        );

        let name = match voter.span {
            Some(_) => format!("「{}」", voter.name),
            None => voter_name(voter).to_owned(),
        };
        rows.label(&name, &format!("{margin:+.1}"), palette.ink);
        let side = trf("for {}", &[&names[usize::from(!is_for)]]);
        let place = Rect::from_min_size(pos2(0.0, top), vec2(width, ROW));
        rows.figure.spots.push((place, format!("{name} {side}")));
    }

    let bottom = rows.figure.size.y;
    rows.figure.line([pos2(axis, 4.0), pos2(axis, bottom)], 1.0, palette.pencil);
    rows.figure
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

        let total = figure_of(ballot, candidate);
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
