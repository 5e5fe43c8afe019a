//! The panel's choice of a way to hear the whole picture, and that way's controls.

mod stage;

use egui::{Button, RichText, Ui, vec2};

pub use stage::PictureStage;

use super::widgets::{Form, button, section};
use super::wording::sentence;
use super::{theme, worlds};
use crate::session::live::ScanControl;
use crate::settings::{PictureMode, Settings};

/// Each with its title, and what is heard in it.
const MODES: [(PictureMode, &str, &str); 3] = [
    (
        PictureMode::Scan,
        "Scan",
        "The picture is played from left to right, after a click. Higher is higher, and brighter is louder.",
    ),
    (
        PictureMode::Motiongram,
        "Motiongram",
        "Each row of the picture is a tone, as loud as the motion in it. Stillness is silent.",
    ),
    (
        PictureMode::Journey,
        "Journey",
        "Point the camera out of a moving window. The colours that pass its middle play the piano.",
    ),
];

/// Makes it no louder.
pub fn enter(settings: &mut Settings, mode: PictureMode) {
    let before = settings.clone();
    if mode != before.picture.mode {
        settings.picture.mode = mode;
        settings.keep_as_quiet_as(&before);
    }
}

/// A second click on the chosen one goes back to movers.
pub fn buttons(ui: &mut Ui, settings: &mut Settings) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.spacing_mut().button_padding.x = 6.0;
        ui.add_sized([98.0, 25.0], egui::Label::new(RichText::new("Whole picture").color(theme::FAINT)));
        for (mode, title, _) in MODES {
            let is_chosen = settings.picture.mode == mode;
            if button(ui, Button::new(RichText::new(title).size(13.5)).selected(is_chosen)) {
                enter(settings, if is_chosen { PictureMode::None } else { mode });
            }
        }
    });
}

pub fn controls(ui: &mut Ui, form: &mut Form) {
    let Some(&(mode, title, line)) = MODES.iter().find(|(mode, ..)| *mode == form.settings.picture.mode) else {
        return;
    };
    section(ui, title);
    ui.label(line);
    form.control(ui, "output.volume_db");
    match mode {
        PictureMode::Scan => {
            for (control, key, _) in ScanControl::ALL {
                let label = format!("{}  ({key})", sentence(&control.words(&form.settings.picture)));
                if button(ui, Button::new(label).min_size(vec2(ui.available_width(), 30.0))) {
                    control.step(&mut form.settings.picture);
                }
            }
            if form.settings.picture.colour {
                ui.label("White is a flute, red an organ, yellow strings, green a clarinet and blue brass.");
            }
        }
        PictureMode::Motiongram => {
            for key in ["tracking.sensitivity", "picture.low_hz", "picture.high_hz", "picture.mono"] {
                form.control(ui, key);
            }
        }
        _ => {
            form.control(ui, "picture.speed");
            worlds::instrument(ui, form.settings);
            form.control(ui, "music.room");
        }
    }
}
