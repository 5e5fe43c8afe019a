//! What the window's help says.

use egui::{Key, Label, RichText, Ui};

use super::{stage, theme};
use crate::session::live::Controls;

/// It types nothing, and so can work in a text field too.
pub const SILENCE_KEY: Key = Key::F2;

const OF_MOVERS: [(&str, &str); 6] = [
    ("Your hands", "a voice each, silent at rest; or choose what to follow"),
    ("Up and down", "pitch"),
    ("Left and right", "between the ears"),
    ("Faster", "louder, with more notes"),
    ("Lighter", "brighter, in Tone"),
    ("Drop a file here", "a song, a pad's sound, a SoundFont, a scale or a preset"),
];
const OF_A_SCAN: [(&str, &str); 3] = [
    ("Left to right", "time after the click, and from the left ear to the right"),
    ("Up and down", "pitch"),
    ("Lighter", "louder; black is silent"),
];
const OTHER_KEYS: [(&str, &str); 2] =
    [("Esc", "stop an exercise, or a recording that is being played"), ("Tab, arrows, Enter", "work the panel")];

pub fn help(ui: &mut Ui, controls: &Controls) {
    let owned = |&(cause, effect): &(&str, &'static str)| (cause.to_owned(), effect);
    let meanings = if controls.is_scanning() { &OF_A_SCAN[..] } else { &OF_MOVERS };
    let mut keys = vec![(SILENCE_KEY.name().to_owned(), "mute at any time, even while typing")];
    keys.extend(controls.keys().into_iter().map(|(key, _, what)| (key.to_string(), what)));
    let spoken: Vec<String> = keys.iter().map(|(key, what)| format!("{key}: {what}.")).collect();
    stage::announce(ui, "help", &format!("Help. {} Escape closes this.", spoken.join(" ")));
    keys.extend(OTHER_KEYS.iter().map(owned));
    for (title, rows) in [("What you hear", meanings.iter().map(owned).collect()), ("Keys", keys)] {
        ui.heading(title);
        egui::Grid::new(title).min_col_width(150.0).min_row_height(16.0).spacing([8.0, 4.0]).show(ui, |ui| {
            for (cause, effect) in rows {
                ui.add(Label::new(RichText::new(cause).color(theme::ACCENT)));
                ui.label(effect);
                ui.end_row();
            }
        });
        ui.add_space(8.0);
    }
    if ui.button("Close").clicked() {
        ui.close();
    }
}
