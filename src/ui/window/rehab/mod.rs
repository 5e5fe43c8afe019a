//! The panel's page for a therapist: who, what is followed, the range, an exercise, the results.

mod exercises;
mod history;
mod records;
mod reports;

use std::path::PathBuf;

use anyhow::{Context, Result};
use egui::{Button, Id, Key, RichText, TextEdit, Ui, vec2};

use super::areas::{self, Purpose, Sketch};
use super::pages::Pages;
use super::widgets::{Form, button, choice, fold, row, section};
use super::{following, people, theme, worlds};
use crate::base::body::Part;
use crate::base::signal::Measure;
use crate::io::store::{MAX_NAME_CHARS, is_same_name};
use crate::rehab::exercise::Kind;
use crate::sensing::models;
use crate::session::live::{Controls, Status};
use crate::settings::{Area, PartRange, Reach, Settings};
use crate::sound::mapping::scale;
use exercises::ExerciseList;
use history::History;
use records::Records;

const NOBODY: &str = "(nobody)";
/// As high as the two rows of exercises whose place it takes.
const STOP_HEIGHT: f32 = 70.0;

/// The therapist's steps, from top to bottom.
#[derive(Default)]
pub struct RehabPage {
    typed_name: String,
    exercises: ExerciseList,
    records: Records,
    history: History,
    /// What had the keyboard before a fit, an exercise or the dialog took it away.
    last_focus: Option<Id>,
    was_interrupted: bool,
}

impl RehabPage {
    pub fn has_dialog(&self) -> bool {
        self.history.is_open
    }

    pub fn finish(&mut self) {
        self.history.finish();
    }

    /// For each frame, whether the page is shown or not: takes the results of slow work, and draws the dialog.
    pub fn update(&mut self, ui: &Ui, controls: &mut Controls, status: &Status, pages: &mut Pages) {
        if let Some(changed) = self.history.take_change() {
            choose(&changed.person, controls, pages);
            controls.tell(changed.news);
        }
        if let Some(news) = self.history.take_export() {
            controls.tell(news);
        }
        self.records.follow(&pages.people, &controls.settings.session.name, status);
        if let Some(written) = self.records.take_report() {
            controls.tell(self.history.tell(written.and_then(open_in_browser)));
        }
        if self.history.is_open
            && let Some(change) = self.history.draw(ui, &pages.people, &mut self.records, status.recording.is_some())
        {
            choose("", controls, pages);
            self.history.start(&pages.people, change);
        }
    }

    pub fn draw(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        status: &Status,
        pages: &mut Pages,
        sketch: &mut Option<Sketch>,
    ) {
        let is_busy = status.guidance.is_some();
        self.keep_focus(ui, is_busy);
        ui.add_enabled_ui(!is_busy, |ui| {
            section(ui, "1  Person");
            if let Some(name) = self.person(ui, &controls.settings.session.name, pages) {
                let news = if pages.has_profile(&name) { "the settings are back for" } else { "a new profile for" };
                *sketch = None;
                if choose(&name, controls, pages) && !name.is_empty() {
                    controls.tell(format!("{news} {}", controls.settings.session.name));
                }
            }
            section(ui, "2  Follow");
            let followed = controls.settings.tracking.only_part();
            following::buttons_for_a_person(ui, &mut controls.settings.tracking, sketch);
            if controls.settings.tracking.only_part() != followed {
                leave_the_range_to(followed, &mut controls.settings.mapping);
            }
            section(ui, "3  Range");
            range(ui, controls, sketch);
        });
        section(ui, "4  Exercise");
        ui.scope(|ui| self.exercise(ui, controls, is_busy, pages, sketch));
        let mut form = Form { settings: &mut controls.settings, complaint: None };
        self.records.follow(&pages.people, &form.settings.session.name, status);
        ui.add_enabled_ui(!is_busy, |ui| self.results(ui, &form.settings.session.name, pages));
        ui.add_space(4.0);
        adjustments(ui, &mut form, is_busy, sketch);
        if let Some(complaint) = form.complaint {
            controls.tell(complaint);
        }
        fold(ui, "Who is followed", |ui| {
            if is_busy {
                ui.disable();
            }
            people::controls(ui, controls, status);
        });
    }

    fn keep_focus(&mut self, ui: &Ui, is_busy: bool) {
        let is_interrupted = is_busy || self.history.is_open;
        if !is_interrupted && !self.was_interrupted {
            self.last_focus = ui.memory(|memory| memory.focused());
        } else if let Some(id) = self.last_focus.take_if(|_| !is_interrupted) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        self.was_interrupted = is_interrupted;
    }

    /// Gives another name than `current`, if one has been typed or chosen.
    fn person(&mut self, ui: &mut Ui, current: &str, pages: &Pages) -> Option<String> {
        let mut typed = None;
        row(ui, "Name", "The person's settings and sessions are kept under this name.", |ui| {
            let field = TextEdit::singleline(&mut self.typed_name).hint_text("type a name").char_limit(MAX_NAME_CHARS);
            let mut shown = field.desired_width(ui.available_width()).show(ui);
            let field = shown.response;
            if field.gained_focus() {
                // What is typed is another person, and so replaces the name.
                shown.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&shown.galley)));
                shown.state.store(ui.ctx(), field.id);
            }
            if field.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape)) {
                typed = Some(self.typed_name.trim().to_owned());
            }
            if !field.has_focus() {
                current.clone_into(&mut self.typed_name);
            }
            field
        });
        let names = || [NOBODY.into()].into_iter().chain(pages.people.names()).collect();
        let listed = choice(ui, "Or choose", "Somebody who has been here before.", "", names);
        let listed = listed.map(|(at, name)| if at == 0 { String::new() } else { name });
        typed.or(listed).filter(|name| !is_same_name(name, current))
    }

    fn exercise(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        is_busy: bool,
        pages: &Pages,
        sketch: &mut Option<Sketch>,
    ) {
        self.exercises.follow(&pages.people, &controls.settings.session.name);
        if is_busy {
            let stop = Button::new(RichText::new("Stop  (Esc)").size(18.0)).fill(theme::RECORDING);
            if ui.add_sized(vec2(ui.available_width(), STOP_HEIGHT), stop).clicked() {
                controls.stop_exercise();
            }
        } else if let Some(exercise) = self.exercises.draw(ui, &controls.settings.tracking) {
            *sketch = None;
            controls.start_exercise(exercise);
        }
    }

    fn results(&mut self, ui: &mut Ui, person: &str, pages: &Pages) {
        section(ui, "5  Results");
        let last = match (&self.records.score, self.records.last_exercise()) {
            _ if !ui.is_enabled() => RichText::new("Under way."),
            (Some(score), _) => RichText::new(score.to_string()),
            (None, Some(session)) => RichText::new(history::summary_of(session)).color(theme::FAINT),
            (None, None) if person.is_empty() => RichText::new("Type a name to keep a history.").color(theme::FAINT),
            (None, None) => RichText::new("No exercise yet.").color(theme::FAINT),
        };
        ui.label(last);
        ui.horizontal(|ui| {
            let track = self.records.last_track();
            let label = if self.records.is_writing() { "Writing the report" } else { "Open the report" };
            if ui.add_enabled_ui(track.is_some(), |ui| button(ui, Button::new(label))).inner
                && let Some(track) = track
            {
                self.records.write_report(&pages.people, track);
            }
            if ui.add_enabled_ui(!person.is_empty(), |ui| button(ui, Button::new("History\u{2026}"))).inner {
                self.records.list(&pages.people);
                self.history.open(person);
            }
        });
    }
}

/// Returns whether all went well.
fn choose(name: &str, controls: &mut Controls, pages: &mut Pages) -> bool {
    controls.leave_person();
    let chosen = pages.choose(name, &mut controls.settings);
    if let Err(error) = &chosen {
        controls.tell(format!("{error:#}"));
    }
    chosen.is_ok()
}

fn range(ui: &mut Ui, controls: &mut Controls, sketch: &mut Option<Sketch>) {
    ui.horizontal(|ui| {
        if button(ui, Button::new("Fit the range").fill(theme::ACCENT_FILL)) {
            *sketch = None;
            controls.fit_range();
        }
        drawn_range(ui, controls, sketch);
    });
    match fit_note(&controls.settings) {
        Some(note) => {
            ui.label(RichText::new(note).small().color(theme::FAINT));
        }
        // The controls below keep their ids, and with them the keyboard's focus.
        None => ui.skip_ahead_auto_ids(1),
    }
}

/// A range that is nobody's, as an older profile has it, belongs to the part that was followed with it.
fn leave_the_range_to(part: Option<Part>, reach: &mut Reach) {
    if reach.range != Area::WHOLE && !reach.goes_by_part() {
        reach.set_range(part, reach.range, PartRange::USUAL_MIDLINE);
    }
}

/// What is known of the one part that is followed.
fn fit_note(settings: &Settings) -> Option<String> {
    let part = settings.tracking.only_part().filter(|_| settings.mapping.goes_by_part())?;
    let name = settings.tracking.subject();
    let signal = part.hand_side().map(|side| Measure::ArmElevation.on(side));
    let arm = signal.and_then(|signal| settings.fit_of(Kind::Raise.name(), signal));
    Some(match (settings.mapping.own_range(part), arm) {
        (None, _) => format!("The {name} is not fitted yet."),
        (Some(own), _) if own.mirrored => format!("The {name} is not fitted yet, and mirrors the other."),
        (_, Some(arm)) => format!("The {name} is fitted. The arm went from {}\u{b0} to {}\u{b0}.", arm.rest, arm.best),
        (_, None) => format!("The {name} has its own range."),
    })
}

/// The buttons that draw the range by hand, and reset it.
pub fn drawn_range(ui: &mut Ui, controls: &mut Controls, sketch: &mut Option<Sketch>) {
    Sketch::button(ui, "Draw it", Purpose::Range, sketch);
    ui.add_enabled_ui(controls.settings.mapping.range != Area::WHOLE, |ui| {
        if button(ui, Button::new("Reset")) {
            controls.settings.mapping.range = Area::WHOLE;
            controls.settings.mapping.ranges.clear();
            controls.settings.exercise.fits.clear();
        }
    });
}

/// What is set once for a person, and so is folded away.
fn adjustments(ui: &mut Ui, form: &mut Form, is_busy: bool, sketch: &mut Option<Sketch>) {
    fold(ui, "Adjust the exercises", |ui| {
        if is_busy {
            ui.disable();
        }
        for key in ["exercise.radius", "exercise.hold_s", "exercise.repeats", "exercise.elevation"] {
            form.control(ui, key);
        }
    });
    fold(ui, "Posture", |ui| {
        let sees_the_body = models::are_wanted(&form.settings.tracking);
        let note = if sees_the_body {
            "A sound warns beyond so many degrees. 0 is off."
        } else {
            "This needs a hand or the head to be followed."
        };
        ui.label(RichText::new(note).small().color(theme::FAINT));
        if !sees_the_body {
            ui.disable();
        }
        for key in ["posture.max_lean", "posture.max_lean_forward", "posture.max_shoulder_lift"] {
            form.control(ui, key);
        }
    });
    fold(ui, "Sound and picture", |ui| {
        worlds::sound_for_a_person(ui, form.settings);
        form.list(ui, "pitch.scale", &scale::names());
        for key in
            ["pitch.low", "pitch.high", "voices.additive", "voices.pluck", "mapping.steady_hz", "tracking.sensitivity"]
        {
            form.control(ui, key);
        }
        areas::buttons(ui, &mut form.settings.tracking, sketch);
    });
}

fn open_in_browser(report: PathBuf) -> Result<String> {
    open::that_detached(&report)
        .ok()
        .with_context(|| format!("no browser would start, so open {} yourself", report.display()))?;
    Ok(format!("the report is {}", report.display()))
}
