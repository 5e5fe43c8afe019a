//! An exercise's few words, and its gauge. Its targets are the stage's.

use egui::{Align2, FontId, Rect, Stroke, StrokeKind, Ui, vec2};

use super::wording::sentence;
use super::{stage, theme};
use crate::rehab::{Guidance, Score};

const GAUGE_WIDTH: f32 = 44.0;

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
    if guidance.recent_miss().is_some() {
        words(bottom, Align2::CENTER_BOTTOM, "Not quite", 30.0, theme::TEXT);
    } else {
        words(bottom, Align2::CENTER_BOTTOM, guidance.advice, 24.0, theme::TEXT);
    }
    if let Some((word, share)) = guidance.gauge {
        let bar = Rect::from_center_size(rect.right_center() - vec2(64.0, 0.0), vec2(GAUGE_WIDTH, 0.6 * rect.height()));
        ui.painter().rect(bar, 8.0, theme::PLATE, Stroke::new(2.0, theme::TEXT), StrokeKind::Outside);
        ui.painter().rect_filled(bar.with_min_y(bar.bottom() - share * bar.height()), 8.0, theme::ACCENT);
        words(bar.center_top() - vec2(0.0, 12.0), Align2::CENTER_BOTTOM, &guidance.gauge_top, 20.0, theme::TEXT);
        words(bar.center_bottom() + vec2(0.0, 16.0), Align2::CENTER_TOP, word, 20.0, theme::TEXT);
    }
}

pub fn draw_score(ui: &Ui, rect: Rect, score: &Score) {
    let ending = if score.is_complete() { "" } else { "\nStopped early" };
    let text = sentence(&format!("{score}{ending}"));
    stage::caption(ui, rect, rect.center(), Align2::CENTER_CENTER, &text, 44.0, theme::ACCENT);
}
