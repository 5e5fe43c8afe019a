//! The buttons that choose how the stage looks.

use egui::{Button, RichText, Ui};

use super::theme;
use super::widgets::toggle;
use crate::settings::{Look, View};

const LOOKS: [(Look, &str); 3] = [(Look::Camera, "Camera"), (Look::Shadow, "Shadow"), (Look::Light, "Light")];

/// The camera's picture comes with its labels, and the other looks without.
pub fn buttons(ui: &mut Ui, view: &mut View) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.spacing_mut().button_padding.x = 7.0;
        ui.label(RichText::new("Look").color(theme::FAINT));
        let button = |title| Button::new(RichText::new(title).size(13.5));
        for (look, title) in LOOKS {
            if toggle(ui, button(title), view.look == look) {
                *view = View { look, labels: look == Look::Camera };
            }
        }
        ui.add_space(8.0);
        if toggle(ui, button("Labels"), view.labels) {
            view.labels = !view.labels;
        }
    });
}
