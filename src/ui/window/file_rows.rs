//! Controls for the settings that name a file, which open the file dialog.

use egui::{Button, Ui, vec2};

use super::files::{FileChooser, FileUse};
use super::widgets::{Form, choice, row};
use super::wording::file_name;
use crate::settings::Settings;
use crate::sound::sample::Sound;

/// A built-in sound, or a file.
pub fn sample(ui: &mut Ui, form: &mut Form, files: &mut FileChooser) {
    let built_in = Sound::built_in_names();
    let names = || built_in.iter().copied().chain(["a file\u{2026}"]).map(String::from).collect();
    let current = file_name(&form.settings.sample.sound);
    if let Some((at, _)) = choice(ui, "Sound", "A file may last 20 seconds.", &current, names) {
        match built_in.get(at) {
            Some(&name) => form.set("sample.sound", name),
            None => files.open(FileUse::Sample),
        }
    }
}

pub fn sofa(ui: &mut Ui, settings: &Settings, files: &mut FileChooser) {
    let path = &settings.space.sofa;
    let name = if path.is_empty() { "Choose".into() } else { file_name(path) };
    button_row(ui, "SOFA file", "The measured responses of a real head.", &name, FileUse::Sofa, files);
}

/// A label, and a button with the `name` of what is in use.
fn button_row(ui: &mut Ui, label: &str, help: &str, name: &str, file_use: FileUse, files: &mut FileChooser) {
    row(ui, label, help, |ui| {
        let button = Button::new(format!("{name}\u{2026}")).truncate();
        let response = ui.add_sized(vec2(ui.available_width(), 25.0), button);
        if response.clicked() {
            files.open(file_use);
        }
        response
    });
}
