//! What a round has changed, and what the checks say of it.

use egui::Ui;

use crate::learning::checks::{Estimate, Interval, Sample};
use crate::learning::{Cell, Finding, Table};
use crate::ui::request::Scene;
use crate::ui::strings::{count, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::{figure, kit};
use crate::workbench::{Action, CheckAction, Workbench};

/// From this width, the plot stands beside the figures and not under them.
const ROOM_FOR_TWO_COLUMNS: f32 = 760.0;

fn percent(share: f64) -> String {
    format!("{:.0}%", share * 100.0)
}

/// With a wider interval than this, one figure would say more than the checks do.
const WIDEST_FOR_ONE_FIGURE: f64 = 0.6;

fn points(share: f64) -> String {
    // Adding zero turns a rounded -0.0 into 0.0.
    format!("{:+.1}", (share * 1000.0).round() / 10.0 + 0.0)
}

/// `None` until the round has begun and its changes have been counted.
pub fn changes(bench: &Workbench, corpus: &str) -> Option<String> {
    let answers = bench.answers().len().saturating_sub(bench.course(corpus)?.answers);
    let changed = count(bench.changed_in(corpus)?);
    Some(trf(
        "Words answered in this round: {}. Tags changed: {} in {}.",
        &[&answers, &changed, &corpus],
    ))
}

pub fn show(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str) {
    let sample = scene.bench.sample(corpus).cloned();
    let sample =
        sample.filter(|sample| sample.estimate().checked() + sample.estimate().skipped() > 0);
    let curve = curve(scene.bench, corpus);
    let changes = changes(scene.bench, corpus);
    if changes.is_none() && sample.is_none() && curve.is_empty() {
        return;
    }

    let figures = |ui: &mut Ui, scene: &mut Scene<'_>| {
        if let Some(changes) = &changes {
            ui.label(changes);
        }
        match &sample {
            Some(sample) => findings(ui, scene, corpus, sample),
            None => kit::note(ui, tr("Only a check can tell whether they changed for the better.")),
        }
    };
    ui.add_space(kit::GAP);
    kit::card(ui, |ui| match curve.len() {
        0 | 1 => figures(ui, scene),
        _ if ui.available_width() < ROOM_FOR_TWO_COLUMNS => {
            figures(ui, scene);
            plot(ui, scene, &curve);
        }
        _ => ui.columns(2, |columns| {
            columns[0].vertical(|ui| figures(ui, scene));
            plot(&mut columns[1], scene, &curve);
        }),
    });
}

fn findings(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str, sample: &Sample) {
    let estimate = sample.estimate();
    verdict(ui, &estimate);

    let of_what = match sample.is_of_content {
        true => trf("of the unreviewed content words of {} are right", &[&corpus]),
        false => trf("of the unreviewed words of {} are right", &[&corpus]),
    };
    let ink = Palette::of(ui).ink;
    match (estimate.left_open(), estimate.right()) {
        (Some([least, most]), _) => {
            kit::headline(ui, &format!("{}–{}", percent(least), percent(most)), ink, &of_what);
            kit::note(
                ui,
                &trf(
                    "{} words were checked and {} skipped. The range is what the skipped ones leave open.",
                    &[&estimate.checked(), &estimate.skipped()],
                ),
            );
        }
        (None, Some(right)) => {
            let figure = match right.high - right.low > WIDEST_FOR_ONE_FIGURE {
                true => format!("{}–{}", percent(right.low), percent(right.high)),
                false => percent(right.value),
            };
            kit::headline(ui, &figure, ink, &of_what);
            kit::note(
                ui,
                &trf(
                    "From {} checks. The 95% interval is {} to {}.",
                    &[&estimate.checked(), &percent(right.low), &percent(right.high)],
                ),
            );
        }
        (None, None) => {}
    }

    kit::note(ui, tr("The checks judge the tags as they stood when the sample was drawn."));
    if sample.answers != scene.bench.answers().len() {
        kit::note(
            ui,
            tr("The answers have changed since this sample was drawn. A new one would count them."),
        );
    }
    ui.horizontal_wrapped(|ui| {
        if sample.asked().iter().any(|drawn| drawn.is_skipped)
            && ui.link(tr("Go back to the skipped words")).clicked()
        {
            super::guide::check(scene, CheckAction::ReturnToSkipped);
        }
        if ui.link(tr("Measure a new round from here")).clicked() {
            scene.act(Action::Check(CheckAction::NewRound));
        }
    });
}

fn verdict(ui: &mut Ui, estimate: &Estimate) {
    let Some(gain) = estimate.gain() else { return };
    let palette = Palette::of(ui);
    let finding = estimate.finding();
    let paired = estimate.changed.paired;

    let counted = trf(
        "Of {} changed tags that were checked, {} were mended and {} broken.",
        &[&paired.checked, &paired.mended, &paired.broken],
    );
    match finding {
        Finding::Better => kit::headline(ui, tr(finding.into()), palette.accent, &counted),
        Finding::Worse => kit::headline(ui, tr(finding.into()), palette.vermilion, &counted),
        Finding::TooFew => {
            kit::title(ui, tr(finding.into()));
            ui.label(counted);
        }
    }
    kit::note(
        ui,
        &trf(
            "That is {} points. The 95% interval is {} to {}.",
            &[&points(gain.value), &points(gain.low), &points(gain.high)],
        ),
    );
}

/// The share that is right, by the number of answers: at the round's start, and at each sample.
fn curve(bench: &Workbench, corpus: &str) -> Vec<(usize, Interval)> {
    let Some((course, latest)) = bench.course(corpus).zip(bench.sample(corpus)) else {
        let earlier = bench.checking.earlier_curves.iter().filter(|own| own.corpus == corpus);
        let point = |&(answers, right): &(usize, crate::learning::Proportion)| {
            let (low, high) = right.interval()?;
            Some((answers, Interval { value: right.share()?, low, high }))
        };
        return earlier.flat_map(|own| &own.curve).filter_map(point).collect();
    };

    let start = latest.estimate().was_right().map(|share| (course.answers, share));
    let comparable = course.samples.iter().filter(|own| own.is_of_content == latest.is_of_content);
    let later = comparable.filter_map(|own| Some((own.answers, own.estimate().right()?)));
    start.into_iter().chain(later).collect()
}

fn plot(ui: &mut Ui, scene: &mut Scene<'_>, curve: &[(usize, Interval)]) {
    let named = |&(answers, share): &(usize, Interval)| (trf("{} answers", &[&answers]), share);
    let points: Vec<_> = curve.iter().map(named).collect();
    let figure = figure::band(&points, ui.available_width().min(520.0), Palette::of(ui));

    let row = |&(answers, share): &(usize, Interval)| {
        let shares = [share.value, share.low, share.high].map(|own| Cell::percent(Some(own)));
        [answers.into()].into_iter().chain(shares).collect()
    };
    let columns = ["answers", "right %", "lower bound %", "upper bound %"];
    let table = || Table::new("growth", "What the answers bought", &columns, curve.iter().map(row));
    figure.show(ui, scene, tr("% right, with its 95% interval"), table);
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_loss_too_small_to_show_has_no_minus_sign() {
        assert_eq!([-0.0001, -0.012].map(super::points), ["+0.0", "-1.2"]);
    }
}
