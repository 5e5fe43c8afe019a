//! The options of one question, drawn in a strip. Each gives the one that was clicked.

use egui::{Align2, Color32, FontId, Rect, Sense, Shape, Stroke, StrokeKind, Ui, vec2};

use crate::session::listen::{Question, shape_named};
use crate::ui::window::theme;

/// A row of options: paths are drawn, greys are shown, and anything else is its word.
pub fn cards(ui: &Ui, strip: Rect, question: &Question, chosen: usize, active: bool) -> Option<usize> {
    let count = question.options.len() as f32;
    let width = (strip.width() / count).min(strip.height() * 1.3).min(300.0);
    let mut clicked = None;
    for (at, option) in question.options.iter().enumerate() {
        let card = Rect::from_center_size(
            strip.center() + vec2((at as f32 + 0.5 - 0.5 * count) * width, 0.0),
            vec2(width - 14.0, width / 1.3 - 8.0),
        );
        let response = ui.interact(card, ui.id().with((question.name, at)), Sense::CLICK);
        response
            .widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::RadioButton, active, at == chosen, option));
        let grey =
            ["grey", "luminance"].contains(&question.name).then(|| (255.0 * at as f32 / (count - 1.0)).round() as u8);
        let rim = if active && (at == chosen || response.hovered()) {
            Stroke::new(3.0, theme::ACCENT)
        } else {
            Stroke::new(1.0, theme::FAINT)
        };
        ui.painter().rect(card, 10.0, grey.map_or(theme::CONTROL, Color32::from_gray), rim, StrokeKind::Outside);
        if let Some(shape) = shape_named(option) {
            let points: Vec<_> = shape.iter().map(|&[x, y]| card.lerp_inside(vec2(x, y))).collect();
            let stroke = Stroke::new(4.0, theme::TEXT);
            let before = points[points.len() - 2];
            let last = points[points.len() - 1];
            ui.painter().circle_filled(points[0], 7.0, theme::TEXT);
            ui.painter().arrow(last - 70.0 * (last - before).normalized(), 70.0 * (last - before).normalized(), stroke);
            ui.painter().add(Shape::line(points, stroke));
        } else {
            let ink = if grey.is_some_and(|grey| grey > 120) { Color32::BLACK } else { theme::TEXT };
            ui.painter().text(card.center(), Align2::CENTER_CENTER, option, FontId::proportional(24.0), ink);
        }
        if clicked.is_none() && response.clicked() {
            clicked = Some(at);
        }
    }
    clicked
}

/// An upright scale.
pub fn ruler(ui: &Ui, strip: Rect, question: &Question, chosen: usize) -> Option<usize> {
    let bar = Rect::from_center_size(strip.center(), vec2(160.0, strip.height() - 20.0));
    let last = (question.options.len() - 1).max(1);
    let response = ui.interact(bar.expand(10.0), ui.id().with("ruler"), Sense::CLICK);
    response.widget_info(|| {
        egui::WidgetInfo::labeled(
            egui::WidgetType::Label,
            true,
            format!("{} {}", question.name, question.options[chosen]),
        )
    });
    let y = |at: usize| bar.bottom() - bar.height() * at as f32 / last as f32;
    ui.painter().rect_filled(bar, 8.0, theme::CONTROL);
    for at in (0..=4).map(|quarter| quarter * (question.options.len() - 1) / 4) {
        ui.painter().hline(bar.x_range(), y(at), Stroke::new(1.0, theme::FAINT));
        ui.painter().text(
            egui::pos2(bar.left() - 12.0, y(at)),
            Align2::RIGHT_CENTER,
            format!("{}\u{b0}", question.options[at]),
            FontId::proportional(14.0),
            theme::FAINT,
        );
    }
    for (at, words) in [(0, "lowest note"), (last, "highest note")] {
        let beside = egui::pos2(bar.right() + 16.0, y(at));
        ui.painter().text(beside, Align2::LEFT_CENTER, words, FontId::proportional(14.0), theme::FAINT);
    }
    ui.painter().hline(bar.x_range().expand(8.0), y(chosen), Stroke::new(6.0, theme::ACCENT));
    let point = response.interact_pointer_pos().filter(|_| response.clicked())?;
    Some((((bar.bottom() - point.y) / bar.height() * last as f32).round() as usize).min(question.options.len() - 1))
}
