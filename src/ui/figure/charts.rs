//! The charts: line plots, the confusion matrix, and the rounds of induction.

use std::collections::BTreeMap;

use egui::{Align, Pos2, Rect, pos2, vec2};

use super::{Figure, Mark, ems};
use crate::learning::induction::Round;
use crate::tagging::{Ballot, Candidate};
use crate::ui::strings::{tr, trf};
use crate::ui::theme::Palette;

/// Returns the height reached.
pub(super) fn legend<'a>(
    figure: &mut Figure,
    names: impl Iterator<Item = &'a str>,
    start: Pos2,
) -> f32 {
    let mut at = start;
    for (name, color) in names.zip(figure.palette.series) {
        let width = 26.0 + ems(name) * 11.5;
        if at.x + width > figure.size.x && at.x > start.x {
            at = pos2(start.x, at.y + 16.0);
        }
        figure
            .marks
            .push(Mark::Box(Rect::from_center_size(at + vec2(5.0, 0.0), vec2(10.0, 5.0)), color));
        figure.text(at + vec2(14.0, 0.0), Align::Min, name, 11.5, figure.palette.ink);
        at.x += width;
    }
    at.y + 10.0
}

/// In ems.
const LONGEST_STEP_NAME: f32 = 6.0;

/// A line for each series over named steps. A series may lack a value at a step.
pub fn lines(
    steps: &[String],
    series: &[(String, Vec<Option<f32>>)],
    width: f32,
    palette: Palette,
) -> Figure {
    let mut figure = Figure::new(vec2(width, 0.0), palette);
    let plot = Rect::from_min_max(pos2(34.0, 8.0), pos2(width - 12.0, 128.0));
    let (low, high) = series
        .iter()
        .flat_map(|(_, values)| values)
        .flatten()
        .fold((f32::MAX, f32::MIN), |(low, high), &v| (low.min(v), high.max(v)));
    let (low, high) = if low > high { (0.0, 1.0) } else { (low, high.max(low + 0.1)) };
    let x =
        |step: usize| plot.left() + plot.width() * step as f32 / (steps.len().max(2) - 1) as f32;
    let y = |value: f32| plot.bottom() - plot.height() * (value - low) / (high - low);
    for value in [low, (low + high) / 2.0, high] {
        figure.line([pos2(plot.left(), y(value)), pos2(plot.right(), y(value))], 1.0, palette.rule);
        figure.text(
            pos2(plot.left() - 5.0, y(value)),
            Align::Max,
            format!("{value:.1}"),
            11.0,
            palette.pencil,
        );
    }

    // Names go on whichever of three rows has room, and are left out where none has.
    let (mut free_from, mut rows_used) = ([f32::MIN; 3], 1);
    for (step, name) in steps.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let half = ems(name).min(LONGEST_STEP_NAME) * 5.5;
        let centre = x(step).min(width - half);
        if let Some(row) = free_from.iter().position(|&free| free <= centre - half) {
            (free_from[row], rows_used) = (centre + half + 1.0, rows_used.max(row + 1));
            figure.line(
                [
                    pos2(x(step), plot.bottom()),
                    pos2(x(step), plot.bottom() + 4.0 + row as f32 * 13.0),
                ],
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
            figure.fit(half * 2.0 + 0.5);
        }
    }

    for (index, ((_, values), color)) in series.iter().zip(palette.series).enumerate().rev() {
        let points: Vec<Pos2> = values
            .iter()
            .enumerate()
            .filter_map(|(step, value)| Some(pos2(x(step), y((*value)?))))
            .collect();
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
    let names = ballot.voters.iter().map(|voter| super::voter_name(voter).to_owned());
    let steps: Vec<String> = [String::new()].into_iter().chain(names).collect();
    // An excluded candidate that would have won is the one that the plot should show.
    let mut shown: Vec<usize> = (0..ballot.candidates.len()).collect();
    shown[1.min(ballot.candidates.len())..]
        .sort_by(|&a, &b| ballot.candidates[b].total.total_cmp(&ballot.candidates[a].total));
    let line = |index: usize| {
        let (candidate, mut sum) = (&ballot.candidates[index], 0.0);
        let sums = [0.0]
            .into_iter()
            .chain(ballot.voters.iter().map(|voter| voter.scores[index]))
            .map(|score| {
                sum += score;
                Some(sum)
            });
        (starred(candidate), sums.collect())
    };
    lines(
        &steps,
        &shown.into_iter().take(palette.series.len()).map(line).collect::<Vec<_>>(),
        width,
        palette,
    )
}

/// A candidate's label, with a star if it is excluded.
pub(super) fn starred(candidate: &Candidate) -> String {
    let label = if candidate.tag.is_some() { &candidate.label } else { tr(&candidate.label) };
    format!("{label}{}", if candidate.excluded.is_some() { "*" } else { "" })
}

/// The labels with the most errors, true ones down the side. Also returns the pair of labels behind each spot.
pub fn matrix(
    counts: &BTreeMap<(String, String), usize>,
    name: impl Fn(&str) -> String,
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
    labels.truncate(20);

    // Across the top, a name stands under its code.
    let lines = |label: &str| name(label).splitn(2, ' ').map(str::to_owned).collect::<Vec<_>>();
    let left = labels.iter().map(|label| ems(&name(label))).fold(0.0, f32::max) * 12.0 + 14.0;
    let widest =
        labels.iter().flat_map(|label| lines(label)).map(|line| ems(&line)).fold(0.0, f32::max);
    let cell = vec2((widest * 11.0 + 4.0).max(28.0), 22.0);
    let top = labels.iter().map(|label| lines(label).len()).max().unwrap_or(1) as f32 * 14.0 + 8.0;
    labels.truncate((((width - left) / cell.x) as usize).min(20));
    let mut figure = Figure::new(
        vec2(left + cell.x * labels.len() as f32, top + cell.y * labels.len() as f32),
        palette,
    );
    let worst = counts
        .iter()
        .filter(|((truth, said), _)| truth != said)
        .map(|(_, &count)| count)
        .max()
        .unwrap_or(1) as f32;
    let mut pairs = Vec::new();
    for (row, truth) in labels.iter().enumerate() {
        figure.text(
            pos2(left - 6.0, top + cell.y * (row as f32 + 0.5)),
            Align::Max,
            name(truth),
            12.0,
            palette.ink,
        );
        for (line, text) in lines(truth).into_iter().enumerate() {
            figure.text(
                pos2(left + cell.x * (row as f32 + 0.5), 11.0 + line as f32 * 14.0),
                Align::Center,
                text,
                11.0,
                palette.ink,
            );
        }

        for (column, said) in labels.iter().enumerate() {
            let place = Rect::from_min_size(
                pos2(left + cell.x * column as f32, top + cell.y * row as f32),
                cell,
            );
            let pair = (truth.to_string(), said.to_string());
            let count = counts.get(&pair).copied().unwrap_or(0);
            let fill = match count {
                0 => palette.current,
                _ if row == column => palette.selection,
                _ => palette
                    .paper
                    .lerp_to_gamma(palette.vermilion, 0.15 + 0.45 * count as f32 / worst),
            };
            figure.marks.push(Mark::Box(place.shrink(1.0), fill));
            if count > 0 {
                figure.text(place.center(), Align::Center, count.to_string(), 11.0, palette.ink);
                figure.spots.push((
                    place,
                    trf("{} taken for {}: {}", &[&name(truth), &name(said), &count]),
                ));
                pairs.push(pair);
            }
        }
    }
    (figure, pairs)
}

/// A → B → C → Z, with each round's figures. `names` has the corpora, some of which may have no round yet.
pub fn flow(
    names: &[&str],
    rounds: &[Round],
    selected: usize,
    width: f32,
    palette: Palette,
) -> Figure {
    const ARROW: f32 = 36.0;
    let mut figure = Figure::new(vec2(width, 136.0), palette);
    let size =
        vec2(((width + ARROW) / names.len().max(1) as f32 - ARROW).clamp(60.0, 230.0), 132.0);
    for (index, name) in names.iter().enumerate() {
        let card = Rect::from_min_size(pos2(index as f32 * (size.x + ARROW), 2.0), size);
        let (round, room) = (rounds.get(index), size.x - 20.0);
        figure.marks.push(Mark::Box(
            card.shrink(2.0),
            if index == selected && round.is_some() { palette.selection } else { palette.panel },
        ));
        figure.text(card.min + vec2(12.0, 22.0), Align::Min, *name, 22.0, palette.ink);
        figure.fit(room * 0.6);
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
            0 => vec![
                trf("held out {}", &[&round.held_out]),
                trf("in the dictionary {}", &[&percent(round.coverage)]),
            ],
            _ => vec![
                tr(round.paired.finding().into()).to_owned(),
                trf(
                    "{} checked: +{} −{}",
                    &[&round.paired.checked, &round.paired.mended, &round.paired.broken],
                ),
                trf("in the dictionary {}", &[&percent(round.coverage)]),
                trf("{} tags changed", &[&(round.agreement.total - round.agreement.hits)]),
            ],
        };

        for (line, fact) in facts.iter().enumerate() {
            figure.text(
                card.min + vec2(12.0, 54.0 + line as f32 * 20.0),
                Align::Min,
                fact,
                12.5,
                palette.ink,
            );
            figure.fit(room);
        }
    }
    figure
}
