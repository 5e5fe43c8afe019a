//! A finished test's summary, drawn: each measure, its bars by group, and the answers against the truth.

use egui::{Align2, FontId, Rect, RichText, ScrollArea, Sense, Stroke, Ui, WidgetInfo, WidgetType, pos2, vec2};

use super::chart::{Chart, Scale};
use crate::session::listen::{Score, Summary};
use crate::ui::window::theme;
use crate::ui::window::wording::sentence;

const COLUMN_WIDTH: f32 = 600.0;
const ROW_HEIGHT: f32 = 21.0;
const BAR_HEIGHT: f32 = 13.0;
const NAME_WIDTH: f32 = 90.0;
const VALUE_WIDTH: f32 = 44.0;
/// Of a chart's title and labels.
const FRAME_HEIGHT: f32 = 40.0;
const SCATTER_HEIGHT: f32 = 270.0;

pub fn draw(ui: &mut Ui, summary: &Summary) {
    let measures = summary.task.measures();
    let width = ui.available_width().min(COLUMN_WIDTH * measures.len() as f32);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.vertical_centered(|ui| {
            ui.set_max_width(width);
            ui.add_space(8.0);
            ui.columns(measures.len(), |columns| {
                for (question, column) in columns.iter_mut().enumerate() {
                    column.vertical_centered(|ui| draw_measure(ui, summary, question));
                }
            });
            for note in summary.notes() {
                ui.label(RichText::new(note).color(theme::FAINT));
            }
        });
    });
}

fn draw_measure(ui: &mut Ui, summary: &Summary, question: usize) {
    let measure = summary.task.measures()[question];
    let scores: Vec<&Score> = summary.scores.iter().filter(|score| score.measure == measure).collect();
    let Some(whole) = scores.first() else { return };
    ui.label(RichText::new(headline(whole)).size(26.0).color(theme::ACCENT));
    ui.label(RichText::new(comparison(summary, whole)).color(theme::FAINT));
    draw_bars(ui, &scores, summary.task.is_graded());
    if summary.task.is_graded() {
        draw_answers(ui, &summary.truths_and_answers(question));
    }
}

fn amount(score: &Score, value: f64) -> String {
    match Score::unit(score.measure) {
        Some("%") => format!("{value:.0} %"),
        Some(_) => format!("{value:.1}\u{b0}"),
        None => format!("{value:.2}"),
    }
}

fn headline(score: &Score) -> String {
    sentence(&format!("{}: {}", score.measure, amount(score, score.estimate.value)))
}

fn group_name(score: &Score) -> String {
    match score.by {
        "block" => sentence(&score.of_what()),
        _ if score.group.starts_with(char::is_alphabetic) => sentence(&score.group.replace('-', " ")),
        _ => score.group.replace(" deg", "\u{b0}"),
    }
}

/// What the headline is to be read against.
fn comparison(summary: &Summary, whole: &Score) -> String {
    let mut parts = Vec::new();
    if let Some((low, high)) = whole.estimate.low.zip(whole.estimate.high) {
        parts.push(format!("95 % interval {} to {}", amount(whole, low.max(0.0)), amount(whole, high)));
    }
    parts.extend(whole.published.map(|value| format!("published {}", amount(whole, value))));
    parts.extend(summary.task.guessed_percent().map(|percent| format!("guessing gives {percent:.0} %")));
    let others = summary.scores.iter().filter(|score| !summary.task.measures().contains(&score.measure));
    for score in others.filter(|score| score.by == "all") {
        parts.push(format!("{} {}", score.measure, amount(score, score.estimate.value)));
    }
    parts.join("; ")
}

fn draw_bars(ui: &mut Ui, scores: &[&Score], is_error: bool) {
    let size = vec2(ui.available_width(), ROW_HEIGHT * scores.len() as f32 + FRAME_HEIGHT);
    let (space, response) = ui.allocate_exact_size(size, Sense::hover());
    let ends = scores.iter().flat_map(|score| [Some(score.estimate.value), score.estimate.high, score.published]);
    let most = if is_error { 1.05 * ends.flatten().fold(1.0, f64::max) as f32 } else { 100.0 };
    let rows = Scale { from: 0.0, to: 1.0, ticks: Vec::new() };
    let mut title = format!("{} is better. Line: 95 % interval.", if is_error { "Shorter" } else { "Longer" });
    if scores.iter().any(|score| score.published.is_some()) {
        title += " Yellow: published.";
    }
    let painter = ui.painter();
    let inner = Rect::from_min_max(space.min + vec2(NAME_WIDTH, 0.0), space.max - vec2(VALUE_WIDTH, 0.0));
    let chart = Chart::draw(painter, inner, &title, [Scale::round(0.0, most, 5), rows]);
    let font = FontId::proportional(13.0);
    let mut spoken = Vec::new();
    for (row, score) in scores.iter().enumerate() {
        let y = chart.area.top() + (row as f32 + 0.5) * chart.area.height() / scores.len() as f32;
        let x = |value: f64| chart.place(value as f32, 0.0).x;
        let bar = Rect::from_x_y_ranges(x(0.0)..=x(score.estimate.value), y - BAR_HEIGHT / 2.0..=y + BAR_HEIGHT / 2.0);
        painter.rect_filled(bar, 0.0, theme::ACCENT_FILL);
        if let Some((low, high)) = score.estimate.low.zip(score.estimate.high) {
            painter.hline(x(low)..=x(high), y, Stroke::new(1.5, theme::TEXT));
        }
        if let Some(published) = score.published {
            painter.vline(x(published), bar.y_range().expand(3.0), Stroke::new(3.0, theme::WARNING));
        }
        let name = group_name(score);
        let value = amount(score, score.estimate.value);
        painter.text(pos2(chart.area.left() - 8.0, y), Align2::RIGHT_CENTER, &name, font.clone(), theme::FAINT);
        painter.text(pos2(chart.area.right() + 8.0, y), Align2::LEFT_CENTER, &value, font.clone(), theme::TEXT);
        spoken.push(format!("{name}: {value}."));
    }
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, spoken.join(" ")));
}

fn draw_answers(ui: &mut Ui, pairs: &[[f64; 2]]) {
    let (space, _) = ui.allocate_exact_size(vec2(ui.available_width(), SCATTER_HEIGHT), Sense::hover());
    let values = pairs.as_flattened().iter().map(|&value| value as f32);
    let (low, high) = values.fold((f32::MAX, f32::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = (0.05 * (high - low)).max(0.5);
    let scale = Scale::round(low - margin, high + margin, 6);
    let painter = ui.painter();
    let inner = Rect::from_min_max(space.min + vec2(NAME_WIDTH, 0.0), space.max - vec2(VALUE_WIDTH, 0.0));
    let title = "Your answers (up) against the truth (across). The line is no error.";
    let chart = Chart::draw(painter, inner, title, [scale.clone(), scale]);
    painter.line_segment([chart.area.left_bottom(), chart.area.right_top()], Stroke::new(1.0, theme::FAINT));
    for &[truth, answer] in pairs {
        painter.circle_filled(chart.place(truth as f32, answer as f32), 3.5, theme::ACCENT);
    }
}
