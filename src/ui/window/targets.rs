//! An exercise on the picture: large, calm shapes and one line of text.

use std::f32::consts::TAU;

use egui::text::LayoutJob;
use egui::{Align2, Color32, FontId, Painter, Rect, Shape, Stroke, StrokeKind, vec2};

use super::{areas, stage, theme};
use crate::rehab::Guidance;

const REWARD_S: f32 = 0.6;
/// A small range makes small targets, which are drawn no smaller than this.
const LEAST_RADIUS: f32 = 10.0;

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
    let caption =
        LayoutJob::simple(guidance.caption.clone(), FontId::proportional(22.0), theme::TEXT, rect.width() - 80.0);
    stage::plate(&painter, rect, rect.right_top() + vec2(-20.0, 16.0), Align2::RIGHT_TOP, caption);
}
