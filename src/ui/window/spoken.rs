//! Words on the picture, as a screen reader gets them.

use egui::{Rect, Ui, Vec2};

pub fn label(ui: &Ui, rect: Rect, id: egui::Id, text: &str) {
    ui.interact(rect, id, egui::Sense::hover())
        .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, text));
}

/// Words that are not drawn, and that a screen reader says at once. They are said again for another `occasion`.
pub fn announce(ui: &Ui, occasion: impl std::hash::Hash, text: &str) {
    let id = ui.id().with(("announcement", occasion));
    label(ui, Rect::from_min_size(ui.min_rect().min, Vec2::ZERO), id, text);
    ui.ctx().accesskit_node_builder(id, |node| node.set_live(egui::accesskit::Live::Polite));
}
