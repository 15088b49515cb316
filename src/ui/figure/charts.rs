//! The charts: score bars, line plots, the confusion matrix, and the rounds of induction.

use std::collections::BTreeMap;

use egui::{Align, Pos2, Rect, pos2, vec2};

use super::{Figure, Mark};
use crate::learning::induction::Round;
use crate::tagging::{Ballot, Candidate};
use crate::ui::strings::{tr, trf};
use crate::ui::theme::Palette;

/// Roughly how wide a text is, in multiples of its size. A saved figure has no fonts to ask.
pub fn ems(text: &str) -> f32 {
    const EMS_IN_A_COLUMN: f32 = 0.52;
    unicode_width::UnicodeWidthStr::width(text) as f32 * EMS_IN_A_COLUMN
}

fn shortened(text: &str, room: f32) -> String {
    if ems(text) <= room {
        return text.to_owned();
    }
    let mut used = 0.8;
    let fits = |c: &char| {
        used += ems(&c.to_string());
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// What the inspector adds to a candidate's bar.
#[derive(Default)]
pub struct Caption {
    /// The digit that picks it.
    pub key: String,
    pub name: String,
    pub is_current: bool,
}

/// A bar for each candidate. Where a few voters make up the total, as in PICK, the bar shows their parts.
pub fn bars(ballot: &Ballot, caption: impl Fn(&Candidate) -> Caption, width: f32, palette: Palette) -> Figure {
    let mut figure = Figure::new(vec2(width, 0.0), palette);
    let (low, high) =
        ballot.candidates.iter().fold((0f32, 1e-9f32), |(low, high), c| (low.min(c.total), high.max(c.total)));
    let (left, right) = (width * 0.52, width - 44.0);
    let x = |value: f32| left + (right - left) * (value - low) / (high - low);
    let is_stacked = (2..=3).contains(&ballot.voters.len())
        && ballot.voters.iter().all(|voter| voter.scores.iter().all(|&score| score >= 0.0));
    let mut top = 0.0;
    for (index, candidate) in ballot.candidates.iter().enumerate() {
        let Caption { key, name, is_current } = caption(candidate);
        let (middle, is_out) = (top + 11.0, candidate.excluded.is_some());
        let height = if is_out { 34.0 } else { 22.0 };
        let color = if is_out { palette.pencil } else { palette.ink };
        let label = starred(candidate);
        if is_current {
            figure.marks.push(Mark::Box(Rect::from_min_size(pos2(0.0, top + 3.0), vec2(3.0, 16.0)), palette.accent));
        }
        figure.text(pos2(8.0, middle), Align::Min, key, 12.0, palette.accent);
        let label = shortened(&label, (left - 26.0) / 14.0);
        let name_at = 22.0 + (ems(&label) * 14.0).max(18.0) + 8.0;
        figure.text(
            pos2(name_at, middle),
            Align::Min,
            shortened(&name, (left - name_at - 2.0) / 12.0),
            12.0,
            palette.pencil,
        );
        figure.spots.push((
            Rect::from_min_size(pos2(0.0, top), vec2(width, height)),
            format!("{label} {name} {:.2}", candidate.total),
        ));
        figure.text(pos2(22.0, middle), Align::Min, label, 14.0, color);
        let parts = if is_stacked {
            ballot.voters.iter().map(|voter| voter.scores[index]).collect()
        } else {
            vec![candidate.total]
        };
        let mut reached = 0.0;
        for (part, value) in parts.into_iter().enumerate() {
            let faded = if index == 0 { 0.0 } else { 0.45 };
            let fill = if is_out { palette.rule } else { palette.series[part].lerp_to_gamma(palette.panel, faded) };
            figure.marks.push(Mark::Box(
                Rect::from_two_pos(pos2(x(reached), middle - 6.0), pos2(x(reached + value), middle + 6.0)),
                fill,
            ));
            reached += value;
        }
        let total = if high < 0.1 && candidate.total != 0.0 {
            format!("{:.0e}", candidate.total)
        } else {
            format!("{:.2}", candidate.total)
        };
        figure.text(pos2(width - 2.0, middle), Align::Max, total, 12.0, color);
        if let Some(reason) = &candidate.excluded {
            figure.text(
                pos2(22.0, middle + 14.0),
                Align::Min,
                shortened(tr(reason), (width - 24.0) / 11.0),
                11.0,
                palette.pencil,
            );
        }
        top += height;
    }
    if is_stacked {
        let names =
            ballot.voters.iter().map(|voter| if voter.is_token { voter.name.as_str() } else { tr(&voter.name) });
        top = legend(&mut figure, names, pos2(22.0, top + 10.0));
    }
    figure.size.y = top;
    figure
}

/// Returns the height reached.
fn legend<'a>(figure: &mut Figure, names: impl Iterator<Item = &'a str>, start: Pos2) -> f32 {
    let mut at = start;
    for (name, color) in names.zip(figure.palette.series) {
        let width = 26.0 + ems(name) * 11.5;
        if at.x + width > figure.size.x && at.x > start.x {
            at = pos2(start.x, at.y + 16.0);
        }
        figure.marks.push(Mark::Box(Rect::from_center_size(at + vec2(5.0, 0.0), vec2(10.0, 5.0)), color));
        figure.text(at + vec2(14.0, 0.0), Align::Min, name, 11.5, figure.palette.ink);
        at.x += width;
    }
    at.y + 10.0
}

/// A line for each series over named steps. A series may lack a value at a step.
pub fn lines(steps: &[String], series: &[(String, Vec<Option<f32>>)], width: f32, palette: Palette) -> Figure {
    let mut figure = Figure::new(vec2(width, 0.0), palette);
    let plot = Rect::from_min_max(pos2(34.0, 8.0), pos2(width - 12.0, 128.0));
    let (low, high) = series
        .iter()
        .flat_map(|(_, values)| values)
        .flatten()
        .fold((f32::MAX, f32::MIN), |(low, high), &v| (low.min(v), high.max(v)));
    let (low, high) = if low > high { (0.0, 1.0) } else { (low, high.max(low + 0.1)) };
    let x = |step: usize| plot.left() + plot.width() * step as f32 / (steps.len().max(2) - 1) as f32;
    let y = |value: f32| plot.bottom() - plot.height() * (value - low) / (high - low);
    for value in [low, (low + high) / 2.0, high] {
        figure.line([pos2(plot.left(), y(value)), pos2(plot.right(), y(value))], 1.0, palette.rule);
        figure.text(pos2(plot.left() - 5.0, y(value)), Align::Max, format!("{value:.1}"), 11.0, palette.pencil);
    }
    // Names go on whichever of three rows has room, and are left out where none has.
    let (mut free_from, mut rows_used) = ([f32::MIN; 3], 1);
    for (step, name) in steps.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let name = shortened(name, 5.5);
        let half = ems(&name) * 5.5;
        let centre = x(step).min(width - half);
        if let Some(row) = free_from.iter().position(|&free| free <= centre - half) {
            (free_from[row], rows_used) = (centre + half + 1.0, rows_used.max(row + 1));
            figure.line(
                [pos2(x(step), plot.bottom()), pos2(x(step), plot.bottom() + 4.0 + row as f32 * 13.0)],
                1.0,
                palette.rule,
            );
            figure.text(
                pos2(centre, plot.bottom() + 11.0 + row as f32 * 13.0),
                Align::Center,
                name,
                11.0,
                palette.pencil,
            );
        }
    }
    for (index, ((_, values), color)) in series.iter().zip(palette.series).enumerate().rev() {
        let points: Vec<Pos2> =
            values.iter().enumerate().filter_map(|(step, value)| Some(pos2(x(step), y((*value)?)))).collect();
        figure.marks.extend(
            points
                .iter()
                .filter(|_| steps.len() <= 8)
                .map(|&point| Mark::Box(Rect::from_center_size(point, vec2(5.0, 5.0)), color)),
        );
        figure.line(points, if index == 0 { 2.4 } else { 1.4 }, color);
    }
    let start = pos2(plot.left(), plot.bottom() + 16.0 + rows_used as f32 * 13.0);
    figure.size.y = legend(&mut figure, series.iter().map(|(name, _)| name.as_str()), start);
    figure
}

/// Hwang's Figure 1: each candidate's score as the voters are counted one by one.
pub fn accumulated(ballot: &Ballot, width: f32, palette: Palette) -> Figure {
    let names =
        ballot.voters.iter().map(|voter| if voter.is_token { voter.name.clone() } else { tr(&voter.name).to_owned() });
    let steps: Vec<String> = [String::new()].into_iter().chain(names).collect();
    // An excluded candidate that would have won is the one that the plot should show.
    let mut shown: Vec<usize> = (0..ballot.candidates.len()).collect();
    shown[1.min(ballot.candidates.len())..]
        .sort_by(|&a, &b| ballot.candidates[b].total.total_cmp(&ballot.candidates[a].total));
    let line = |index: usize| {
        let (candidate, mut sum) = (&ballot.candidates[index], 0.0);
        let sums = [0.0].into_iter().chain(ballot.voters.iter().map(|voter| voter.scores[index])).map(|score| {
            sum += score;
            Some(sum)
        });
        (starred(candidate), sums.collect())
    };
    lines(&steps, &shown.into_iter().take(palette.series.len()).map(line).collect::<Vec<_>>(), width, palette)
}

/// A candidate's label, with a star if it is excluded.
fn starred(candidate: &Candidate) -> String {
    let label = if candidate.tag.is_some() { &candidate.label } else { tr(&candidate.label) };
    format!("{label}{}", if candidate.excluded.is_some() { "*" } else { "" })
}

/// The labels with the most errors, true ones down the side. Also returns the pair of labels behind each spot.
pub fn matrix(
    counts: &BTreeMap<(String, String), usize>,
    width: f32,
    palette: Palette,
) -> (Figure, Vec<(String, String)>) {
    let mut errors: BTreeMap<&str, usize> = BTreeMap::new();
    for ((truth, said), &count) in counts {
        for label in [truth, said] {
            *errors.entry(label).or_default() += if truth == said { 0 } else { count };
        }
    }
    let mut labels: Vec<&str> = errors.keys().copied().collect();
    labels.sort_by_key(|label| std::cmp::Reverse(errors[label]));
    let longest = labels.iter().map(|label| ems(label)).fold(0.0, f32::max).min(6.0);
    let (left, cell) = (longest * 14.0 + 14.0, vec2((longest * 11.0 + 4.0).clamp(28.0, 50.0), 22.0));
    labels.truncate((((width - left) / cell.x) as usize).min(20));
    let mut figure =
        Figure::new(vec2(left + cell.x * labels.len() as f32, cell.y * (labels.len() + 1) as f32), palette);
    let worst =
        counts.iter().filter(|((truth, said), _)| truth != said).map(|(_, &count)| count).max().unwrap_or(1) as f32;
    let mut pairs = Vec::new();
    for (row, truth) in labels.iter().enumerate() {
        figure.text(
            pos2(left - 6.0, cell.y * (row as f32 + 1.5)),
            Align::Max,
            shortened(truth, 6.0),
            12.0,
            palette.ink,
        );
        figure.text(
            pos2(left + cell.x * (row as f32 + 0.5), cell.y / 2.0),
            Align::Center,
            shortened(truth, cell.x / 11.0),
            11.0,
            palette.ink,
        );
        for (column, said) in labels.iter().enumerate() {
            let place = Rect::from_min_size(pos2(left + cell.x * column as f32, cell.y * (row + 1) as f32), cell);
            let pair = (truth.to_string(), said.to_string());
            let count = counts.get(&pair).copied().unwrap_or(0);
            let fill = match count {
                0 => palette.current,
                _ if row == column => palette.selection,
                _ => palette.paper.lerp_to_gamma(palette.vermilion, 0.15 + 0.45 * count as f32 / worst),
            };
            figure.marks.push(Mark::Box(place.shrink(1.0), fill));
            if count > 0 {
                figure.text(place.center(), Align::Center, count.to_string(), 11.0, palette.ink);
                figure.spots.push((place, trf("{} taken for {}: {}", &[truth, said, &count])));
                pairs.push(pair);
            }
        }
    }
    (figure, pairs)
}

/// A → B → C → Z, with each round's figures. `names` has the corpora, some of which may have no round yet.
pub fn flow(names: &[&str], rounds: &[Round], selected: usize, width: f32, palette: Palette) -> Figure {
    const ARROW: f32 = 36.0;
    let mut figure = Figure::new(vec2(width, 136.0), palette);
    let size = vec2(((width + ARROW) / names.len().max(1) as f32 - ARROW).clamp(60.0, 230.0), 132.0);
    for (index, name) in names.iter().enumerate() {
        let card = Rect::from_min_size(pos2(index as f32 * (size.x + ARROW), 2.0), size);
        let (round, room) = (rounds.get(index), (size.x - 20.0) / 12.5);
        figure.marks.push(Mark::Box(
            card.shrink(2.0),
            if index == selected && round.is_some() { palette.selection } else { palette.panel },
        ));
        figure.text(card.min + vec2(12.0, 22.0), Align::Min, shortened(name, room / 2.5), 22.0, palette.ink);
        figure.spots.push((card, trf("round {}", &[name])));
        if index > 0 {
            let tip = card.left_center() - vec2(5.0, 0.0);
            figure.line([tip - vec2(ARROW - 10.0, 0.0), tip], 1.6, palette.pencil);
            figure.line([tip - vec2(7.0, 5.0), tip, tip - vec2(7.0, -5.0)], 1.6, palette.pencil);
        }
        let Some(round) = round else { continue };
        let percent = |part: crate::learning::Proportion| {
            part.share().map_or("–".to_owned(), |share| format!("{:.1}%", share * 100.0))
        };
        let (outcome, color) = match index {
            0 => (tr("the seed"), palette.pencil),
            _ if round.rolled_back => (tr("rolled back"), palette.vermilion),
            _ => (tr("kept"), palette.pencil),
        };
        figure.text(pos2(card.right() - 12.0, card.top() + 22.0), Align::Max, outcome, 12.5, color);
        let facts = match index {
            0 => vec![trf("held out {}", &[&round.held_out]), trf("in the dictionary {}", &[&percent(round.coverage)])],
            _ => vec![
                tr(round.paired.finding().into()).to_owned(),
                trf("{} checked: +{} −{}", &[&round.paired.checked, &round.paired.mended, &round.paired.broken]),
                trf("in the dictionary {}", &[&percent(round.coverage)]),
                trf("{} tags changed", &[&(round.agreement.total - round.agreement.hits)]),
            ],
        };
        for (line, fact) in facts.iter().enumerate() {
            figure.text(
                card.min + vec2(12.0, 54.0 + line as f32 * 20.0),
                Align::Min,
                shortened(fact, room),
                12.5,
                palette.ink,
            );
        }
    }
    figure
}
