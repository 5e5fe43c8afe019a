//! The panel's first page: a choice of worlds, and under it what the chosen one can be given.

mod pads;

use egui::{Align2, Button, FontId, RichText, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, vec2};

use super::areas::Sketch;
use super::files::{FileChooser, FileUse};
use super::widgets::{Form, button, choice, follow_focus, section};
use super::wording::{file_name, sentence};
use super::{file_rows, theme};
use crate::base::units::note_name;
use crate::settings::{Program, Settings, World, presets};
use crate::sound::mapping::scale;

const CARD_HEIGHT: f32 = 39.0;
const CARD_GAP: f32 = 3.0;
const OWN_INSTRUMENT: &str = "The world's own";

/// Each with its title, and what to do in it.
pub const WORLDS: [(World, &str, &str); 7] = [
    (World::Piano, "Piano", "Raise and lower a hand to strike the chord."),
    (World::Strings, "Strings", "Move slowly, and a long note follows you."),
    (World::Drums, "Drums", "Strike down in the air, over a pad."),
    (World::Band, "Band", "Keep moving, and a band joins your tune."),
    (World::Water, "Water", "Stir it: drops, then wading, then waves."),
    (World::Song, "Song", "Each movement plays your song on."),
    (World::None, "Tone", "A plain sound that tells just where a hand is."),
];

pub fn title_of(world: World) -> &'static str {
    WORLDS.iter().find(|(known, ..)| *known == world).map_or("", |(_, title, _)| title)
}

pub fn draw(ui: &mut Ui, form: &mut Form, files: &mut FileChooser, sketch: &mut Option<Sketch>) {
    section(ui, "World");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = CARD_GAP;
        for (world, title, line) in WORLDS {
            if card(ui, title, line, form.settings.music.world == world) {
                *sketch = None;
                form.complaint = presets::enter_world(form.settings, world).err().map(|error| format!("{error:#}"));
            }
        }
    });
    form.control(ui, "output.volume_db");
    let world = form.settings.music.world;
    ui.push_id(world.name(), |ui| {
        match world {
            World::Song => song(ui, form, files),
            World::Drums => pads::draw(ui, form, files, sketch),
            World::Band => form.control(ui, "music.tempo"),
            _ => {}
        }
        if [World::Piano, World::Strings, World::Band, World::Song].contains(&world) {
            instrument(ui, form.settings);
        }
        if [World::Piano, World::Strings, World::Band, World::None].contains(&world) {
            key(ui, form);
            form.list(ui, "pitch.scale", &scale::names());
        }
        form.control(ui, "music.room");
    });
}

/// Returns whether it was clicked.
fn card(ui: &mut Ui, title: &str, line: &str, is_chosen: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), CARD_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(WidgetType::RadioButton, true, is_chosen, format!("{title}. {line}")));
    follow_focus(&response);
    let fill = if is_chosen { theme::ACCENT_FILL } else { ui.style().interact(&response).bg_fill };
    let rim = if response.has_focus() { Stroke::new(2.0, theme::ACCENT) } else { Stroke::NONE };
    let painter = ui.painter();
    painter.rect(rect, 6.0, fill, rim, StrokeKind::Inside);
    painter.text(rect.left_top() + vec2(10.0, 3.0), Align2::LEFT_TOP, title, FontId::proportional(15.5), theme::TEXT);
    let ink = if is_chosen { theme::TEXT } else { theme::FAINT };
    painter.text(rect.left_bottom() + vec2(10.0, -4.0), Align2::LEFT_BOTTOM, line, FontId::proportional(12.5), ink);
    response.clicked()
}

fn song(ui: &mut Ui, form: &mut Form, files: &mut FileChooser) {
    let song = &mut form.settings.music.song;
    let name = if song.is_empty() { "Ode to Joy".into() } else { file_name(&*song) };
    let help = "A MIDI file or a sound file. It can also be dropped on the window.";
    file_rows::button_row(ui, "Song", help, &name, FileUse::Song, files);
    if song.is_empty() {
        ui.label(RichText::new("Click to choose your own, or drop it on the window.").small().color(theme::FAINT));
    } else if button(ui, Button::new("Back to Ode to Joy")) {
        song.clear();
    }
}

pub fn instrument(ui: &mut Ui, settings: &mut Settings) {
    let current = settings.music.instrument.map_or(OWN_INSTRUMENT.into(), |program| sentence(program.name()));
    let names = || [OWN_INSTRUMENT].into_iter().chain(Program::NAMES).map(sentence).collect();
    if let Some((at, _)) = choice(ui, "Instrument", "What a hand plays.", &current, names) {
        settings.music.instrument = at.checked_sub(1).map(|number| Program(number as u8));
    }
}

fn key(ui: &mut Ui, form: &mut Form) {
    let name = |root: u32| note_name((60 + root % 12) as f32).replace('4', "");
    let current = name(form.settings.pitch.root);
    if let Some((at, _)) = choice(ui, "Key", "The note that is home.", &current, || (0..12).map(name).collect()) {
        form.settings.pitch.root = 60 + at as u32;
    }
}

/// For the Rehabilitation page, where the person's own range of notes stays.
pub fn sound_for_a_person(ui: &mut Ui, settings: &mut Settings) {
    const OFFERED: [World; 4] = [World::None, World::Piano, World::Strings, World::Water];
    let titles = || OFFERED.map(|world| title_of(world).to_owned()).into();
    if let Some((at, _)) = choice(ui, "Sound", "What the hand sounds like.", title_of(settings.music.world), titles) {
        let pitch = settings.pitch.clone();
        if presets::enter_world(settings, OFFERED[at]).is_ok() {
            settings.pitch = pitch;
        }
    }
}
