//! The list of pads, where each is given a sound.

use egui::{Button, Response, RichText, Ui};

use crate::settings::{MAX_PADS, Pad, PadSound};
use crate::ui::window::areas::{Purpose, Sketch};
use crate::ui::window::files::{FileChooser, FileUse};
use crate::ui::window::theme;
use crate::ui::window::widgets::{Form, button, fold, follow_focus, list};
use crate::ui::window::wording::{file_name, sentence};

const SOUND_WIDTH: f32 = 130.0;

fn name_of(sound: &PadSound) -> String {
    match sound {
        PadSound::File(path) => file_name(path),
        PadSound::Drum(_) => sentence(&sound.text()),
    }
}

pub fn draw(ui: &mut Ui, form: &mut Form, files: &mut FileChooser, sketch: &mut Option<Sketch>) {
    let pads = &mut form.settings.music.pads;
    ui.horizontal(|ui| {
        ui.add_enabled_ui(pads.len() < MAX_PADS, |ui| Sketch::button(ui, "Draw a pad", Purpose::Pad, sketch));
        if ui.add_enabled_ui(*pads != Pad::kit(), |ui| button(ui, Button::new("Back to the first six"))).inner {
            *pads = Pad::kit();
        }
    });
    fold(ui, "The pads' sounds", |ui| {
        ui.label(RichText::new("A sound file can also be dropped on a pad.").small().color(theme::FAINT));
        let mut removed = None;
        let can_remove = pads.len() > 1;
        for (at, pad) in pads.iter_mut().enumerate() {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 5.0;
                let number = ui.add_sized([16.0, 25.0], egui::Label::new((at + 1).to_string()));
                let response = ui.allocate_ui([SOUND_WIDTH, 25.0].into(), |ui| sounds(ui, at, pad, files)).inner;
                follow_focus(&response.labelled_by(number.id));
                let entry = ui.checkbox(&mut pad.on_entry, "On entry");
                follow_focus(&entry.on_hover_text("It sounds when a hand comes into it, with no stroke."));
                let remove = ui.add_enabled(can_remove, Button::new("\u{1f5d1}")).on_hover_text("Remove this pad.");
                remove.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, can_remove, "Remove"));
                if remove.clicked() {
                    removed = Some(at);
                }
            });
        }
        if let Some(at) = removed {
            pads.remove(at);
        }
    });
}

fn sounds(ui: &mut Ui, at: usize, pad: &mut Pad, files: &mut FileChooser) -> Response {
    let names =
        || ["a sound file\u{2026}"].into_iter().chain(PadSound::DRUMS.map(|(name, _)| name)).map(sentence).collect();
    let (response, chosen) = list(ui, &at.to_string(), &name_of(&pad.sound), names);
    match chosen {
        Some((0, _)) => files.open(FileUse::Pad(at)),
        Some((entry, _)) => pad.sound = PadSound::Drum(PadSound::DRUMS[entry - 1].1),
        None => {}
    }
    response
}
