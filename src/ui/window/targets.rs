//! An exercise on the picture: large, calm shapes and few words.

use std::f32::consts::TAU;

use egui::{Align2, Color32, FontId, Painter, Rect, Shape, Stroke, StrokeKind, Ui, vec2};

use super::wording::sentence;
use super::{areas, stage, theme};
use crate::rehab::{Guidance, Score};

const REWARD_S: f32 = 0.6;
const MISS_SHOWN_S: f32 = 1.5;
const GAUGE_WIDTH: f32 = 44.0;
/// A small range makes small targets, which are drawn no smaller than this.
const LEAST_RADIUS: f32 = 10.0;

/// What lies under the markers.
pub fn draw(painter: &Painter, rect: Rect, guidance: &Guidance) {
    let painter = painter.with_clip_rect(rect);
    let place = |[x, y]: [f32; 2]| rect.lerp_inside(vec2(x, y));
    let radius = (guidance.radius * rect.height()).max(LEAST_RADIUS);
    painter.rect_filled(rect, 0.0, Color32::from_black_alpha(70));
    if let Some(covered) = guidance.covered {
        painter.rect(
            areas::on_screen(rect, covered),
            6.0,
            theme::ACCENT.gamma_multiply(0.2),
            Stroke::new(3.0, theme::ACCENT),
            StrokeKind::Middle,
        );
    }
    let ink = if guidance.astray { theme::WARNING } else { theme::ACCENT };
    let line: Vec<_> = guidance.line.iter().copied().map(place).collect();
    painter.add(Shape::line(line.clone(), Stroke::new(2.0 * radius, ink.gamma_multiply(0.16))));
    painter.add(Shape::line(line, Stroke::new(4.0, ink)));
    if let Some((at, since_s)) = guidance.hit.filter(|(_, since_s)| *since_s < REWARD_S) {
        let share = since_s / REWARD_S;
        painter.circle_filled(
            place(at),
            radius * (1.0 + 0.6 * share),
            theme::ACCENT.gamma_multiply(0.8 * (1.0 - share)),
        );
    }
    if let Some((at, held)) = guidance.target {
        let radius = if guidance.line.is_empty() { radius } else { 0.5 * radius };
        painter.circle(
            place(at),
            radius,
            theme::ACCENT.gamma_multiply(0.3 + 0.3 * held),
            Stroke::new(4.0, Color32::WHITE),
        );
        // The ring closes while the hand holds.
        let arc = (0..=48u8)
            .map(|step| (TAU * held * f32::from(step) / 48.0).sin_cos())
            .map(|(sin, cos)| place(at) + (radius + 9.0) * vec2(sin, -cos));
        painter.add(Shape::line(arc.collect(), Stroke::new(if held > 0.0 { 9.0 } else { 0.0 }, theme::ACCENT)));
    }
    if let Some((at, _)) = recent_miss(guidance) {
        for arm in [vec2(0.7, 0.7), vec2(0.7, -0.7)] {
            painter.line_segment([place(at) - radius * arm, place(at) + radius * arm], Stroke::new(8.0, theme::MISS));
        }
    }
}

fn recent_miss(guidance: &Guidance) -> Option<([f32; 2], f32)> {
    guidance.miss.filter(|(_, since_s)| *since_s < MISS_SHOWN_S)
}

/// What lies over the markers.
pub fn draw_words(ui: &Ui, rect: Rect, guidance: &Guidance) {
    let words = |at, anchor, text: &str, size, ink| {
        if !text.is_empty() {
            stage::caption(ui, rect, at, anchor, text, size, ink);
        }
    };
    if let Some(left_s) = guidance.countdown {
        let radius = 0.17 * rect.height();
        let below = rect.center() + vec2(0.0, radius + 24.0);
        ui.painter().circle_filled(rect.center(), radius, theme::PLATE);
        ui.painter().text(
            rect.center(),
            Align2::CENTER_CENTER,
            left_s,
            FontId::proportional(1.4 * radius),
            theme::ACCENT,
        );
        return words(below, Align2::CENTER_TOP, &guidance.instruction, 28.0, theme::TEXT);
    }
    let bottom = rect.center_bottom() - vec2(0.0, 56.0);
    // A fit has no instruction but its caption.
    if guidance.instruction.is_empty() {
        return words(bottom, Align2::CENTER_BOTTOM, &guidance.caption, 24.0, theme::TEXT);
    }
    words(rect.right_top() + vec2(-20.0, 18.0), Align2::RIGHT_TOP, &sentence(&guidance.caption), 22.0, theme::TEXT);
    if recent_miss(guidance).is_some() {
        words(bottom, Align2::CENTER_BOTTOM, "Missed", 30.0, theme::MISS);
    }
    if let Some((word, share)) = guidance.gauge {
        let bar = Rect::from_center_size(rect.right_center() - vec2(64.0, 0.0), vec2(GAUGE_WIDTH, 0.6 * rect.height()));
        ui.painter().rect(bar, 8.0, theme::PLATE, Stroke::new(2.0, theme::TEXT), StrokeKind::Outside);
        ui.painter().rect_filled(bar.with_min_y(bar.bottom() - share * bar.height()), 8.0, theme::ACCENT);
        words(bar.center_bottom() + vec2(0.0, 16.0), Align2::CENTER_TOP, word, 20.0, theme::TEXT);
    }
}

pub fn draw_score(ui: &Ui, rect: Rect, score: &Score) {
    let ending = if score.is_complete() { "" } else { "\nStopped early" };
    let text = sentence(&format!("{score}{ending}"));
    stage::caption(ui, rect, rect.center(), Align2::CENTER_CENTER, &text, 44.0, theme::ACCENT);
}
