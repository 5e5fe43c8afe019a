//! What the window's help says: a sheet for each page, beside the keys.

use egui::{Button, Label, RichText, ScrollArea, Ui, vec2};

use super::panel::Tab;
use super::{spoken, theme};
use crate::session::live::Controls;
use crate::settings::PictureMode;

/// It types nothing, and so can work in a text field too.
pub const SILENCE_KEY: egui::Key = egui::Key::F2;

const WIDTH: f32 = 1000.0;
/// Every sheet has this, so that its tabs stay under the pointer.
const HEIGHT: f32 = 400.0;
/// What the frame, the tabs and the button take of the window.
const SURROUND: egui::Vec2 = vec2(70.0, 150.0);
const SHEET_SHARE: f32 = 0.6;
const NAME_WIDTH: f32 = 132.0;
const KEY_WIDTH: f32 = 34.0;

/// A thing on the screen or a movement, and what it does.
type Row = (&'static str, &'static str);

const OF_MOVERS: &[Row] = &[
    ("Your hands", "Each has a voice, and is silent at rest. Face the camera at first."),
    ("Moving", "Up is higher, faster is louder, and left and right go from ear to ear."),
    ("Follow", "Your hands, your head, anything that moves, or a colour that you click on."),
    ("Several people", "Click the one who is to play. They stay chosen while others pass."),
    ("World", "The music that a movement makes. Each says what to do in it."),
    ("Little or much", "A fitted range, a blink or a switch that plays, and silence for a tremor."),
    ("Players", "Click a hand in the picture to give it a sound of its own."),
    ("Movement to sound", "Click what is to change in the sound, and make the movement for it."),
    ("Whole picture", "Plays the picture itself, and follows nothing."),
    ("Drop a file", "A song, a sound, a film, a SoundFont, a scale or a preset."),
];
const OF_A_SCAN: &[Row] = &[
    ("Left to right", "Time after the click, and from the left ear to the right."),
    ("Up and down", "Higher and lower tones."),
    ("Lighter", "Louder. Black is silent."),
    TO_MOVERS,
];
const OF_A_MOTIONGRAM: &[Row] = &[
    ("Up and down", "Each row of the picture is a tone. Higher is higher."),
    ("More motion", "Louder. Stillness is silent."),
    ("Left and right", "From one ear to the other."),
    ("The strip", "The motion in each row, with the newest at the right."),
    TO_MOVERS,
];
const OF_A_JOURNEY: &[Row] = &[
    ("The line", "What passes it is played. Point the camera out of a moving window."),
    ("Up and down", "Four parts of the line, with an octave each."),
    ("Colour", "Chooses the note. Black is a rest."),
    ("The strip", "All that has passed, as a panorama."),
    TO_MOVERS,
];
const TO_MOVERS: Row = ("Follow", "Click any of its buttons to hear hands or movement again.");
const OF_SET_UP: &[Row] = &[
    ("Camera", "Which one is watched. Demo and a film need none."),
    ("Sound device", "Where it is heard. If that one is unplugged, Kinetone waits in silence."),
    ("Who plays", "The nearest person, or whoever holds a hand above their head."),
    ("Already mirrored", "Tick it for a selfie's film, or left and right are exchanged."),
    ("Preset", "A whole sound: built in, or one that you have saved."),
    ("Notes and voices", "What the picture's height is divided into, and the mix of the plain sound."),
    ("Sensitivity", "Higher hears fainter movement. Lower it if a still room sounds."),
    ("Draw region", "Drag over the only part of the picture that is to be heard."),
    ("Ignore area", "Drag over a screen, a window or a fan. Clear undoes both."),
    ("Other programs", "Where MIDI, OSC and TUIO are sent. They are remembered."),
    ("Save these settings", "Keeps them as a preset. The last set-up is remembered anyway."),
    ("More settings", "All the rest. Rest the pointer on a name to read what it does."),
];
const OF_RECORDINGS: &[Row] = &[
    ("Record", "Keeps the sound, the movement and the settings. No picture is stored."),
    (
        "The list",
        "Click a recording to choose it, or double-click to hear it. A person's are listed after you have chosen them under Rehabilitation.",
    ),
    ("Play", "Plays it as it was heard."),
    ("Play it in", "Plays the same movements in another world."),
    ("Show its folder", "To copy, rename or delete it. The sound is the WAV file."),
];
const OF_REHABILITATION: &[Row] = &[
    (
        "Before you start",
        "Seat the person facing the camera, with head, shoulders and hips in the picture. Set the volume low.",
    ),
    ("1  Person", "Type a name and press Enter. Their settings and sessions are kept under it."),
    ("2  Follow", "What is heard and measured. Left and right are the person's own."),
    ("Two in view", "Click the patient in the picture. A fit or an exercise asks, if you have not."),
    ("3  Range", "Click Fit the range, and have them move as far as is comfortable."),
    ("4  Exercise", "Click one. It counts down, is recorded, and ends with a score."),
    ("5  Results", "The report opens in your browser. History lists, exports and deletes."),
    ("Yellow frame", "The hand is out of sight, and is not measured."),
    ("Red frame", "The lean or the shoulder is beyond what Posture allows."),
    ("Limits", "This is not a medical device. Movement towards the camera is measured too small."),
];
const OTHER_KEYS: [Row; 4] = [
    ("1, 2", "choose the person with that number; 0 lets go"),
    ("F5", "to F8 are the switches, as are Space, Enter, Left and Right"),
    ("Esc", "stop an exercise or a playback; leave full screen"),
    ("Tab", "work the panel, with the arrows and Enter"),
];

fn sheet(tab: Tab, mode: PictureMode) -> &'static [Row] {
    match (tab, mode) {
        (Tab::Play, PictureMode::None) => OF_MOVERS,
        (Tab::Play, PictureMode::Scan) => OF_A_SCAN,
        (Tab::Play, PictureMode::Motiongram) => OF_A_MOTIONGRAM,
        (Tab::Play, PictureMode::Journey) => OF_A_JOURNEY,
        (Tab::SetUp, _) => OF_SET_UP,
        (Tab::Recordings, _) => OF_RECORDINGS,
        (Tab::Rehabilitation, _) => OF_REHABILITATION,
    }
}

/// `shown` is the page that is being read about.
pub fn help(ui: &mut Ui, controls: &Controls, shown: &mut Tab) {
    let size = (ui.ctx().content_rect().size() - SURROUND).clamp(vec2(400.0, 80.0), vec2(WIDTH, HEIGHT));
    ui.set_width(size.x);
    ui.horizontal(|ui| {
        ui.heading("Help");
        for (tab, title, _) in Tab::ALL {
            if ui.add(Button::selectable(*shown == tab, title)).clicked() {
                *shown = tab;
            }
        }
    });
    ui.separator();
    let sheet = sheet(*shown, controls.settings.picture.mode);
    let letters: Vec<(String, &str)> =
        controls.keys().into_iter().map(|(key, _, what)| (key.to_string(), what)).collect();
    let mut keys = vec![(SILENCE_KEY.name(), "mute at any time, even while typing")];
    keys.extend(letters.iter().map(|(key, what)| (key.as_str(), *what)));
    let spoken: Vec<String> = keys
        .iter()
        .chain(&OTHER_KEYS[..1])
        .chain(sheet)
        .map(|(name, what)| format!("{name}: {}.", what.trim_end_matches('.')))
        .collect();
    spoken::announce(ui, ("help", *shown), &format!("Help. {} Escape closes this.", spoken.join(" ")));
    keys.extend(OTHER_KEYS);
    ScrollArea::vertical().max_height(size.y).min_scrolled_height(size.y).auto_shrink(false).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| table(ui, sheet, [NAME_WIDTH, SHEET_SHARE * size.x - 24.0], 10.0));
            ui.add_space(28.0);
            ui.vertical(|ui| table(ui, &keys, [KEY_WIDTH, (1.0 - SHEET_SHARE) * size.x - 24.0], 3.0));
        });
    });
    if ui.button("Close").clicked() {
        ui.close();
    }
}

fn table(ui: &mut Ui, rows: &[(&str, &str)], [name_width, width]: [f32; 2], gap: f32) {
    ui.set_width(width);
    ui.spacing_mut().item_spacing.y = gap;
    ui.spacing_mut().interact_size.y = 0.0;
    for &(name, what) in rows {
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(name_width);
                ui.label(RichText::new(name).color(theme::ACCENT));
            });
            ui.add(Label::new(what).wrap());
        });
    }
}
