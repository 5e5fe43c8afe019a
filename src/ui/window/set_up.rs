//! The panel's page of devices and presets, with every other setting folded away.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use egui::{Button, RichText, TextEdit, Ui};

use super::areas::{self, Sketch};
use super::files::{FileChooser, FileUse};
use super::outlets::Outlets;
use super::widgets::{Form, button, choice, fold, row, section};
use super::wording::sentence;
use super::{file_rows, people, signals, theme};
use crate::io::speakers::Side;
use crate::io::store::{ConfigFolder, ConfigKind, apply_saved};
use crate::sensing::source::camera::{self, Camera, Wanted};
use crate::session::live::{Controls, Source, Status};
use crate::settings::{SETTINGS, Setting, Timbre, World, presets};
use crate::sound::mapping::scale;

const LOOK_EVERY: Duration = Duration::from_secs(2);

/// The cameras and sound devices that there are. Looking may hang, so it is done on another thread.
#[derive(Default)]
struct Devices {
    cameras: Vec<Camera>,
    outputs: Vec<String>,
    looking: Option<JoinHandle<(Vec<Camera>, Vec<String>)>>,
    looked: Option<Instant>,
}

impl Devices {
    fn fresh(&mut self) -> &Self {
        if let Some(looking) = self.looking.take_if(|looking| looking.is_finished())
            && let Ok((cameras, outputs)) = looking.join()
        {
            self.cameras = cameras;
            self.outputs = outputs;
        }
        if self.looking.is_none() && self.looked.is_none_or(|looked| looked.elapsed() > LOOK_EVERY) {
            self.looking = Some(thread::spawn(|| (camera::offered(), Side::Output.names())));
            self.looked = Some(Instant::now());
        }
        self
    }
}

pub struct SetUpPage {
    devices: Devices,
    name_to_save: String,
    pub outlets: Outlets,
}

impl SetUpPage {
    pub fn new(outlets: Outlets) -> Self {
        let mut devices = Devices::default();
        devices.fresh();
        Self { devices, name_to_save: String::new(), outlets }
    }

    pub fn draw(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        status: &Status,
        config: &ConfigFolder,
        files: &mut FileChooser,
        sketch: &mut Option<Sketch>,
    ) {
        section(ui, "Devices");
        self.sources(ui, controls, status, files);
        section(ui, "People");
        people::controls(ui, controls, status);
        fold(ui, "Signals", |ui| signals::list(ui, controls, status));
        self.preset(ui, controls, config);
        let mut form = Form { settings: &mut controls.settings, complaint: None };
        form.control(ui, "output.volume_db");
        fold(ui, "Notes and voices", |ui| {
            form.list(ui, "pitch.scale", &scale::names());
            for key in ["pitch.low", "pitch.high"] {
                form.control(ui, key);
            }
            if form.settings.music.world != World::None {
                ui.disable();
            }
            for key in ["voices.additive", "voices.pluck"] {
                form.control(ui, key);
            }
        });
        section(ui, "Movement");
        form.control(ui, "tracking.sensitivity");
        areas::buttons(ui, &mut form.settings.tracking, sketch);
        ui.add_space(6.0);
        let complaint = form.complaint;
        fold(ui, "Other programs: MIDI, OSC and TUIO", |ui| self.outlets.draw(ui, controls, config));
        let mut form = Form { settings: &mut controls.settings, complaint };
        fold(ui, "Save these settings", |ui| self.save(ui, &mut form, config));
        fold(ui, "More settings", |ui| self.more(ui, &mut form, status, files));
        if let Some(complaint) = form.complaint {
            controls.tell(complaint);
        }
    }

    fn sources(&mut self, ui: &mut Ui, controls: &mut Controls, status: &Status, files: &mut FileChooser) {
        for (source, showing) in status.sources.iter().map(|source| &source.showing).enumerate() {
            let label = if status.sources.len() == 1 { "Camera" } else { ["Left camera", "Right camera"][source % 2] };
            let current =
                showing.rsplit_once(", ").map_or(if showing.is_empty() { "None" } else { showing }, |(name, _)| name);
            let names = || {
                let others = ["Demo", "A film\u{2026}"].into_iter().take(if source == 0 { 2 } else { 1 });
                self.devices
                    .fresh()
                    .cameras
                    .iter()
                    .map(|camera| camera.name.clone())
                    .chain(others.map(String::from))
                    .collect()
            };
            let Some((at, _)) = choice(ui, label, showing, current, names) else { continue };
            let Some(camera) = self.devices.cameras.get(at) else {
                if at == self.devices.cameras.len() {
                    controls.switch(source, Source::Demo);
                } else {
                    files.open(FileUse::Film);
                }
                continue;
            };
            let has_twin = self.devices.cameras.iter().filter(|other| other.name == camera.name).count() > 1;
            controls.settings.camera.device = if has_twin { camera.index.to_string() } else { camera.name.clone() };
            controls.settings.camera.mode = "auto".into();
            controls.switch(source, Source::Camera(Wanted::parse(&controls.settings.camera.device)));
        }
        let names =
            || ["System default".into()].into_iter().chain(self.devices.fresh().outputs.iter().cloned()).collect();
        if let Some((at, name)) = choice(
            ui,
            "Sound device",
            "Where the sound is played.",
            status.sound_device.as_deref().unwrap_or("None"),
            names,
        ) {
            controls.settings.output.device = if at == 0 { String::new() } else { name };
        }
    }

    fn preset(&mut self, ui: &mut Ui, controls: &mut Controls, config: &ConfigFolder) {
        section(ui, "Sound");
        let current = presets::name_of(&controls.settings).unwrap_or("your own");
        let names = || {
            presets::BUILT_IN
                .iter()
                .map(|(name, _)| name.to_string())
                .chain(config.names(ConfigKind::Presets))
                .collect()
        };
        let Some((at, name)) =
            choice(ui, "Preset", "A built-in sound, or settings that you have saved.", current, names)
        else {
            return;
        };
        let mut settings = controls.settings.clone();
        let loaded = match config.find(ConfigKind::Presets, &name).filter(|_| at >= presets::BUILT_IN.len()) {
            Some(path) => apply_saved(&mut settings, &path).map(|()| self.name_to_save.clone_from(&name)),
            None => presets::apply_built_in(&mut settings, &name),
        };
        match loaded {
            Ok(()) => controls.load(settings),
            Err(error) => controls.tell(format!("{error:#}")),
        }
    }

    fn save(&mut self, ui: &mut Ui, form: &mut Form, config: &ConfigFolder) {
        let mut entered = false;
        row(ui, "Name", "Saved settings appear in the list of presets.", |ui| {
            let field = ui.add(TextEdit::singleline(&mut self.name_to_save).desired_width(ui.available_width()));
            entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            field
        });
        let name = self.name_to_save.trim();
        if button(ui, Button::new(if config.find(ConfigKind::Presets, name).is_some() { "Replace" } else { "Save" }))
            || entered
        {
            form.complaint = Some(match crate::base::text::look_up(name, presets::BUILT_IN) {
                Some(_) => format!("{name} is a built-in preset; choose another name"),
                None => config
                    .save(ConfigKind::Presets, name, form.settings)
                    .map_or_else(|error| format!("{error:#}"), |()| format!("saved as the preset {name}")),
            });
        }
    }

    fn more(&mut self, ui: &mut Ui, form: &mut Form, status: &Status, files: &mut FileChooser) {
        for settings in
            SETTINGS.chunk_by(|a, b| a.path().0 == b.path().0).filter(|settings| !is_a_persons(&settings[0]))
        {
            fold(ui, &sentence(&settings[0].path().0.replace("midi", "MIDI")), |ui| {
                for setting in settings {
                    match setting.key {
                        "voices.timbre" => form.list(ui, setting.key, &Timbre::NAMED.map(|(name, _)| name)),
                        "space.sofa" => file_rows::sofa(ui, form.settings, files),
                        "sample.sound" => {
                            file_rows::sample(ui, form, files);
                            let about = status
                                .patch
                                .bank
                                .as_ref()
                                .map_or("Turn up Sample under Voices to hear it.", |(bank, _)| &bank.description);
                            ui.label(RichText::new(about).small().color(theme::FAINT));
                        }
                        "music.soundfont" => {
                            form.control(ui, setting.key);
                            if button(ui, Button::new("Choose a SoundFont\u{2026}")) {
                                files.open(FileUse::SoundFont);
                            }
                        }
                        "camera.mode" => {
                            let in_use = self
                                .devices
                                .fresh()
                                .cameras
                                .iter()
                                .find(|camera| status.sources[0].showing.starts_with(&camera.name));
                            let modes: Vec<String> =
                                in_use.iter().flat_map(|camera| &camera.modes).map(ToString::to_string).collect();
                            form.list(
                                ui,
                                setting.key,
                                &["auto"].into_iter().chain(modes.iter().map(String::as_str)).collect::<Vec<_>>(),
                            );
                        }
                        key => form.control(ui, key),
                    }
                }
            });
        }
    }
}

/// Those are set on the Rehabilitation page.
fn is_a_persons(setting: &Setting) -> bool {
    ["session", "exercise"].contains(&setting.path().0)
}
