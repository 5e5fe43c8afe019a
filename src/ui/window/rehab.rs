//! The panel's page for a therapist: who, the hand, the range, an exercise, the report.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
use egui::{Button, Color32, RichText, TextEdit, Ui, vec2};

use super::areas::{Purpose, Sketch};
use super::theme;
use super::widgets::{Form, button, choice, row, section};
use super::wording::sentence;
use crate::io::store::{ConfigFolder, ConfigKind, Output, apply_saved, earlier_sessions};
use crate::rehab::{Exercise, exercise};
use crate::session::live::{Controls, Status};
use crate::session::report::{self, Session};
use crate::settings::{Area, Settings, presets};

/// The therapist's steps, from top to bottom.
#[derive(Default)]
pub struct RehabPage {
    typed_name: String,
    /// The name field takes the keyboard when the page opens.
    pub just_opened: bool,
    writing: Option<JoinHandle<Result<PathBuf>>>,
}

impl RehabPage {
    pub fn draw(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        status: &Status,
        config: &ConfigFolder,
        sketch: &mut Option<Sketch>,
    ) {
        let busy = status.guidance.is_some();
        ui.add_enabled_ui(!busy, |ui| {
            section(ui, "1  Person");
            self.person(ui, controls, config);
            section(ui, "2  Hand");
            hand(ui, &mut controls.settings, sketch);
            section(ui, "3  Range");
            ui.horizontal(|ui| {
                if button(ui, Button::new("Fit the range").fill(theme::ACCENT_FILL)) {
                    controls.fit_range();
                }
                Sketch::button(ui, "Draw it", Purpose::Range, sketch);
                if controls.settings.mapping.range != Area::WHOLE && button(ui, Button::new("Reset")) {
                    controls.settings.mapping.range = Area::WHOLE;
                }
            });
        });
        section(ui, "4  Exercise");
        ui.horizontal(|ui| {
            let large = |text: &str, share: f32| {
                Button::new(RichText::new(text).size(16.0)).min_size(vec2(share * 320.0 - 8.0, 38.0))
            };
            if busy && button(ui, large("Stop", 1.0).fill(theme::RECORDING)) {
                controls.stop_exercise();
            }
            for (name, _) in exercise::BUILT_IN.iter().filter(|_| !busy) {
                if button(ui, large(&sentence(name), 1.0 / 3.0).fill(theme::ACCENT_FILL)) {
                    match Exercise::load(name) {
                        Ok(exercise) => controls.start_exercise(exercise),
                        Err(error) => controls.tell(format!("{error:#}")),
                    }
                }
            }
        });
        Form { settings: &mut controls.settings, complaint: None }.control(ui, "output.volume_db");
        if let Some(session) = status.last_exercise.as_ref().filter(|_| !busy) {
            section(ui, "5  Report");
            self.report(ui, controls, session);
        }
    }

    /// A known name brings back that person's settings. A new one starts from the rehab preset.
    fn person(&mut self, ui: &mut Ui, controls: &mut Controls, config: &ConfigFolder) {
        let mut chosen = None;
        row(ui, "Name", "The person's range and settings are saved under this name.", |ui| {
            let field = ui.add(
                TextEdit::singleline(&mut self.typed_name)
                    .hint_text("type a name")
                    .char_limit(60)
                    .desired_width(ui.available_width()),
            );
            if std::mem::take(&mut self.just_opened) && controls.settings.session.name.is_empty() {
                field.request_focus();
            }
            if field.lost_focus() {
                chosen = Some(self.typed_name.trim().to_owned());
            }
            if !field.has_focus() && chosen.is_none() {
                self.typed_name.clone_from(&controls.settings.session.name);
            }
            field
        });
        let known =
            choice(ui, "Or choose", "Somebody who has been here before.", "", || config.names(ConfigKind::Profiles));
        let Some(name) = chosen.or(known.map(|(_, name)| name)).filter(|name| *name != controls.settings.session.name)
        else {
            return;
        };
        let mut settings = controls.settings.without_person();
        let loaded = match config.find(ConfigKind::Profiles, &name) {
            Some(path) => apply_saved(&mut settings, &path).map(|()| format!("the settings of {name} are back")),
            None => presets::apply_built_in(&mut settings, "rehab").map(|()| format!("a new profile for {name}")),
        };
        match loaded {
            Ok(news) => {
                // The devices are today's, whatever they were last time.
                settings.camera.clone_from(&controls.settings.camera);
                settings.output.device.clone_from(&controls.settings.output.device);
                settings.session.name.clone_from(&name);
                controls.settings = settings;
                if !name.is_empty() {
                    controls.tell(news);
                }
            }
            Err(error) => controls.tell(format!("{error:#}")),
        }
    }

    fn report(&mut self, ui: &mut Ui, controls: &Controls, session: &Path) {
        let label =
            RichText::new(if self.writing.is_some() { "Writing the report" } else { "Open the report" }).size(16.0);
        if button(ui, Button::new(label).min_size(vec2(312.0, 38.0)).fill(theme::ACCENT_FILL)) && self.writing.is_none()
        {
            let track = session.with_extension("csv");
            self.writing = Some(thread::spawn(move || write_and_open(&track)));
        }
        if let Some(Ok(result)) = self.writing.take_if(|writing| writing.is_finished()).map(JoinHandle::join) {
            controls.tell(
                result.map_or_else(|error| format!("{error:#}"), |path| format!("the report is {}", path.display())),
            );
        }
    }
}

fn hand(ui: &mut Ui, settings: &mut Settings, sketch: &mut Option<Sketch>) {
    ui.horizontal(|ui| {
        if button(ui, Button::new("What moves").selected(settings.tracking.colour.is_none())) {
            settings.tracking.colour = None;
        }
        Sketch::button(ui, "Pick a colour", Purpose::Colour, sketch);
        if let Some([r, g, b]) = settings.tracking.colour {
            let (swatch, _) = ui.allocate_exact_size(vec2(40.0, 24.0), egui::Sense::hover());
            ui.painter().rect(
                swatch,
                6.0,
                Color32::from_rgb(r, g, b),
                egui::Stroke::new(1.5, theme::TEXT),
                egui::StrokeKind::Inside,
            );
        }
    });
}

/// With the trend over this person's earlier sessions of the same exercise. One that cannot be read is left out.
fn write_and_open(track: &Path) -> Result<PathBuf> {
    let read = |track: &Path| Session::read(track, &Settings::default());
    let latest = read(track)?;
    let earlier = earlier_sessions(track).into_iter().filter_map(|track| read(&track).ok());
    let mut sessions: Vec<Session> =
        earlier.filter(|session| !session.person.is_empty() && session.person == latest.person).collect();
    sessions.push(latest);
    let path = track.with_extension("html");
    Output::create(&path)?.commit_text(&report::to_html(&sessions)?)?;
    open::that_detached(&path)
        .ok()
        .with_context(|| format!("no browser would start, so open {} yourself", path.display()))?;
    Ok(path)
}
