//! The charts: line plots, the confusion matrix, and the rounds of induction.

use std::collections::BTreeMap;

use egui::{Align, Pos2, Rect, pos2, vec2};

use super::{Figure, Mark, ems};
use crate::learning::checks::Interval;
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

/// Round values that take in `low` and `high`, in at most five steps of 1, 2 or 5 times a power of ten.
fn round_ticks(low: f32, high: f32) -> Vec<f32> {
    const MOST_STEPS: f32 = 4.0;
    const LEAST_RANGE: f32 = 0.1;

    let least_step = (high - low).max(LEAST_RANGE) / MOST_STEPS;
    let power = 10f32.powf(least_step.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    let step = steps.find(|&step| step >= least_step).unwrap_or(10.0 * power);

    let first = (low / step).floor() as i32;
    let last = ((high / step).ceil() as i32).max(first + 1);
    (first..=last).map(|count| count as f32 * step).collect()
}

/// Rules the plot at round values, and returns the height of any value.
fn value_axis(
    figure: &mut Figure,
    plot: Rect,
    values: &mut dyn Iterator<Item = f32>,
) -> impl Fn(f32) -> f32 + use<> {
    let widen = |(low, high): (f32, f32), value: f32| (low.min(value), high.max(value));
    let (low, high) = values.fold((f32::MAX, f32::MIN), widen);
    let ticks = if low > high { vec![0.0, 1.0] } else { round_ticks(low, high) };

    let range = ticks[0]..=ticks[ticks.len() - 1];
    let y = move |value: f32| egui::remap(value, range.clone(), plot.bottom()..=plot.top());
    let palette = figure.palette;
    for tick in ticks {
        let label = ((tick * 100.0).round() / 100.0).to_string();
        figure.line([pos2(plot.left(), y(tick)), pos2(plot.right(), y(tick))], 1.0, palette.rule);
        figure.text(pos2(plot.left() - 5.0, y(tick)), Align::Max, label, 11.5, palette.pencil);
    }
    y
}

/// A line through shares, in percent, inside the band of their intervals.
pub fn band(points: &[(String, Interval)], width: f32, palette: Palette) -> Figure {
    const INSET: f32 = 44.0;
    let plot = Rect::from_min_max(pos2(34.0, 8.0), pos2(width - 12.0, 138.0));
    let percent = |share: f64| share as f32 * 100.0;
    let x = |step: usize| {
        let share = step as f32 / (points.len().max(2) - 1) as f32;
        egui::lerp(plot.left() + INSET..=plot.right() - INSET, share)
    };

    let mut rules = Figure::new(vec2(width, 0.0), palette);
    let ends = points.iter().flat_map(|(_, own)| [own.low, own.high]);
    let y = value_axis(&mut rules, plot, &mut ends.map(percent));
    let at = |step: usize, share: f64| pos2(x(step), y(percent(share)));

    let mut figure = Figure::new(vec2(width, plot.bottom() + 24.0), palette);
    for (step, pair) in points.windows(2).enumerate() {
        let [from, to] = [pair[0].1, pair[1].1];
        let corners =
            [at(step, from.high), at(step + 1, to.high), at(step + 1, to.low), at(step, from.low)];
        figure.marks.push(Mark::Area(corners.to_vec(), palette.selection));
    }
    figure.include(rules, egui::Vec2::ZERO);

    let mut line = Vec::new();
    for (step, (name, own)) in points.iter().enumerate() {
        let point = at(step, own.value);
        figure.marks.push(Mark::Box(Rect::from_center_size(point, vec2(7.0, 7.0)), palette.accent));
        figure.text(pos2(point.x, plot.bottom() + 13.0), Align::Center, name, 11.5, palette.pencil);
        line.push(point);
    }
    figure.line(line, 2.4, palette.accent);
    figure
}

/// A line for each series over named steps. A series may lack a value at a step.
pub fn lines(
    steps: &[String],
    series: &[(String, Vec<Option<f32>>)],
    width: f32,
    palette: Palette,
) -> Figure {
    let mut figure = Figure::new(vec2(width, 0.0), palette);
    let plot = Rect::from_min_max(pos2(34.0, 8.0), pos2(width - 12.0, 128.0));
    let y = value_axis(
        &mut figure,
        plot,
        &mut series.iter().flat_map(|(_, values)| values).flatten().copied(),
    );
    let x =
        |step: usize| plot.left() + plot.width() * step as f32 / (steps.len().max(2) - 1) as f32;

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

/// A → B → C → Z, with what each round changed.
pub fn flow(rounds: &[Round], selected: usize, width: f32, palette: Palette) -> Figure {
    const ARROW: f32 = 36.0;
    const HEIGHT: f32 = 84.0;
    let mut figure = Figure::new(vec2(width, HEIGHT + 4.0), palette);
    let size =
        vec2(((width + ARROW) / rounds.len().max(1) as f32 - ARROW).clamp(60.0, 260.0), HEIGHT);
    let room = size.x - 20.0;

    for (index, round) in rounds.iter().enumerate() {
        let card = Rect::from_min_size(pos2(index as f32 * (size.x + ARROW), 2.0), size);
        let fill = if index == selected { palette.selection } else { palette.panel };
        figure.marks.push(Mark::Box(card.shrink(2.0), fill));
        figure.text(card.min + vec2(12.0, 20.0), Align::Min, &round.corpus, 18.0, palette.ink);
        figure.fit(room * 0.6);
        figure.spots.push((card, trf("round {}", &[&round.corpus])));
        if index > 0 {
            let tip = card.left_center() - vec2(5.0, 0.0);
            figure.line([tip - vec2(ARROW - 10.0, 0.0), tip], 1.6, palette.pencil);
            figure.line([tip - vec2(7.0, 5.0), tip, tip - vec2(7.0, -5.0)], 1.6, palette.pencil);
        }

        let (outcome, color) = match index {
            0 => (tr("the seed"), palette.pencil),
            _ if round.rolled_back => (tr("rolled back"), palette.vermilion),
            _ => (tr("kept"), palette.pencil),
        };
        figure.text(pos2(card.right() - 12.0, card.top() + 20.0), Align::Max, outcome, 12.5, color);

        let changed = round.agreement.total - round.agreement.hits;
        let listed = round.coverage.share().map(|share| super::percent(share as f32));
        let facts = [
            (index > 0).then(|| trf("{} changed by induction", &[&changed])),
            listed.map(|listed| trf("in the dictionary {}", &[&listed])),
        ];
        for (line, fact) in facts.into_iter().flatten().enumerate() {
            let at = card.min + vec2(12.0, 46.0 + line as f32 * 20.0);
            figure.text(at, Align::Min, fact, 12.5, palette.ink);
            figure.fit(room);
        }
    }
    figure
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_round_ticks_that_take_in_every_value() {
        assert_eq!(round_ticks(82.6, 95.1), [80.0, 85.0, 90.0, 95.0, 100.0]);
        assert_eq!(round_ticks(-0.3, 2.9), [-1.0, 0.0, 1.0, 2.0, 3.0]);
        assert_eq!(round_ticks(100.0, 100.0).len(), 2);
    }
}
