//! The panel's first page: a choice of worlds, and under it what the chosen one can be given.

mod memory;
mod pads;
mod taps;

use egui::{Button, RichText, Ui, WidgetInfo, WidgetType, vec2};

use super::areas::Sketch;
use super::files::{FileChooser, FileUse};
use super::theme;
use super::widgets::{Form, choice, follow_focus, name, section};
use super::wording::{file_name, sentence};
use crate::base::units::note_name;
use crate::settings::{Program, Settings, TUNES, World, presets, tune_named};
use crate::sound::mapping::scale;
use memory::WorldMemory;
use taps::Taps;

const CARD_HEIGHT: f32 = 36.0;
const CARD_GAP: f32 = 4.0;
const CARDS_A_ROW: usize = 4;
const TAP_WIDTH: f32 = 44.0;
const OWN_INSTRUMENT: &str = "The world's own";

/// Each with its title, and what to do in it.
pub const WORLDS: [(World, &str, &str); 8] = [
    (World::Solo, "Solo", "A hand holds the note at its height. A fist is silent."),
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

pub fn has_an_instrument(world: World) -> bool {
    matches!(world, World::Solo | World::Piano | World::Strings | World::Band | World::Song)
}

/// What the choice of worlds keeps from frame to frame.
#[derive(Default)]
pub struct WorldChoice {
    pub memory: WorldMemory,
    taps: Taps,
}

impl WorldChoice {
    pub fn draw(&mut self, ui: &mut Ui, form: &mut Form, files: &mut FileChooser, sketch: &mut Option<Sketch>) {
        section(ui, "World");
        if let Some(world) = cards(ui, form.settings.music.world) {
            *sketch = None;
            form.complaint = self.memory.enter(form.settings, world).err().map(|error| format!("{error:#}"));
        }
        form.control(ui, "output.volume_db");
        let world = form.settings.music.world;
        ui.push_id(world.name(), |ui| {
            match world {
                World::Song => song(ui, form, files),
                World::Drums => pads::draw(ui, form, files, sketch),
                World::Band => self.tempo(ui, form),
                _ => {}
            }
            if has_an_instrument(world) {
                instrument(ui, form.settings);
            }
            if world.has_a_ladder() {
                key(ui, form);
                form.list(ui, "pitch.scale", &scale::names());
            }
            form.control(ui, "music.room");
        });
    }

    fn tempo(&mut self, ui: &mut Ui, form: &mut Form) {
        ui.horizontal(|ui| {
            let width = ui.available_width() - TAP_WIDTH - ui.spacing().item_spacing.x;
            ui.allocate_ui(vec2(width, ui.spacing().interact_size.y), |ui| form.control(ui, "music.tempo"));
            let response = ui.add_sized(vec2(TAP_WIDTH, ui.spacing().interact_size.y), Button::new("Tap"));
            name(&response, "Tap the tempo");
            follow_focus(&response);
            if response.on_hover_text("Click it a few times, in time.").clicked()
                && let Some(tempo) = self.taps.tap(ui.input(|input| input.time))
            {
                form.settings.music.tempo = tempo;
            }
        });
    }
}

/// Gives the one that was clicked. Under them is what to do in the one that is pointed at, or else in the chosen one.
fn cards(ui: &mut Ui, chosen: World) -> Option<World> {
    let mut clicked = None;
    let mut described = chosen;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(CARD_GAP, CARD_GAP);
        let width = (ui.available_width() + CARD_GAP) / CARDS_A_ROW as f32 - CARD_GAP;
        for row in WORLDS.chunks(CARDS_A_ROW) {
            ui.horizontal(|ui| {
                for &(world, title, line) in row {
                    let button = Button::new(RichText::new(title).size(15.5)).selected(world == chosen);
                    let response = ui.add_sized(vec2(width, CARD_HEIGHT), button);
                    let name = format!("{title}. {line}");
                    response
                        .widget_info(|| WidgetInfo::selected(WidgetType::RadioButton, true, world == chosen, &name));
                    follow_focus(&response);
                    if response.hovered() || response.has_focus() {
                        described = world;
                    }
                    if response.clicked() {
                        clicked = Some(world);
                    }
                }
            });
        }
    });
    let line = WORLDS.iter().find(|(world, ..)| *world == described).map_or("", |(.., line)| line);
    ui.label(RichText::new(line).size(13.0).color(if described == chosen { theme::TEXT } else { theme::FAINT }));
    clicked
}

fn song(ui: &mut Ui, form: &mut Form, files: &mut FileChooser) {
    let song = &mut form.settings.music.song;
    let current = tune_named(song).map_or_else(|| file_name(&*song), |at| TUNES[at].1.into());
    let titles =
        || ["Your own file\u{2026}"].into_iter().chain(TUNES.map(|(_, title)| title)).map(String::from).collect();
    let help = "A built-in tune, a MIDI file or a sound file. A file can also be dropped on the window.";
    match choice(ui, "Tune", help, &current, titles) {
        Some((0, _)) => files.open(FileUse::Song),
        Some((at, _)) => *song = TUNES[at - 1].0.into(),
        None => {}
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
