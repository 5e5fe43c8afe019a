//! The dialog of a person's past sessions, where they are also renamed, exported and deleted.

use std::path::PathBuf;

use anyhow::Result;
use egui::{Align, Button, Frame, Key, Label, Layout, Modal, RichText, ScrollArea, TextEdit, Ui};

use super::records::Records;
use super::reports;
use crate::base::console::say;
use crate::io::store::{MAX_NAME_CHARS, People, PersonFiles, StoredSession, checked_name};
use crate::rehab::Attempt;
use crate::ui::window::job::Job;
use crate::ui::window::theme;
use crate::ui::window::widgets::{button, follow_focus, section};
use crate::ui::window::wording::sentence;

const WIDTH: f32 = 720.0;
const LIST_HEIGHT: f32 = 280.0;
const FIELD_WIDTH: f32 = 220.0;
/// Of the files that a deletion leaves. The rest are counted.
const MOST_NAMED: usize = 6;

/// A change for which the person has to be left first, so that nothing is saved for them meanwhile.
pub enum Change {
    Rename(String),
    Delete,
}

/// What has come of a change.
pub struct Changed {
    /// Who is to be chosen now. Empty for nobody.
    pub person: String,
    pub news: String,
}

/// The dialog's state. It is about the person for whom it was opened.
#[derive(Default)]
pub struct History {
    pub is_open: bool,
    person: String,
    typed_name: String,
    is_confirming: bool,
    shows_false_starts: bool,
    /// A button that is about to appear takes the keyboard from the one that has gone.
    moves_focus: bool,
    /// With whether it tells of a failure.
    message: Option<(String, bool)>,
    export: Job<String>,
    /// Gives the person's new name, and their folder if it is left.
    change: Job<(String, Option<PathBuf>)>,
}

impl History {
    pub fn open(&mut self, person: &str) {
        self.is_open = true;
        self.shows_false_starts = false;
        self.is_confirming = false;
        self.moves_focus = true;
        self.message = None;
        self.person = person.into();
        self.typed_name = person.into();
    }

    pub fn start(&mut self, people: &People, change: Change) {
        let people = people.clone();
        let person = self.person.clone();
        self.message = None;
        self.is_confirming = false;
        self.change = Job::start(move || match change {
            Change::Rename(name) => people.rename(&person, &name).map(|left| (name, left)),
            Change::Delete => people.delete(&person).map(|left| (String::new(), left)),
        });
    }

    /// A change or an export is not left half done when the window closes.
    pub fn finish(&mut self) {
        if self.export.is_running() {
            say("finishing the export before quitting");
        }
        let changed = self.change.wait().map(|result| self.conclude(result));
        for result in [changed, self.export.wait()].into_iter().flatten() {
            say(&self.tell(result));
        }
    }

    /// Shows it in the dialog, and gives its text.
    pub fn tell(&mut self, result: Result<String>) -> String {
        let has_failed = result.is_err();
        let text = result.unwrap_or_else(|error| format!("{error:#}"));
        self.message = Some((text.clone(), has_failed));
        text
    }

    pub fn take_export(&mut self) -> Option<String> {
        let result = self.export.take()?;
        Some(self.tell(result))
    }

    pub fn take_change(&mut self) -> Option<Changed> {
        let result = self.change.take()?;
        let result = self.conclude(result);
        self.moves_focus = true;
        Some(Changed { news: self.tell(result), person: self.person.clone() })
    }

    /// Takes on the new name, and gives what to tell the user.
    fn conclude(&mut self, change: Result<(String, Option<PathBuf>)>) -> Result<String> {
        let (name, left) = change?;
        let old = std::mem::replace(&mut self.person, name);
        let done = match self.person.as_str() {
            "" => format!("{old} is deleted"),
            new => format!("{old} is now called {new}"),
        };
        Ok(left.map_or(done.clone(), |folder| format!("{done}. Other files are left in {}", folder.display())))
    }

    pub fn draw(&mut self, ui: &Ui, people: &People, records: &mut Records, is_recording: bool) -> Option<Change> {
        let modal = Modal::new("history".into()).frame(Frame::popup(ui.style()).inner_margin(22));
        let shown = modal.show(ui.ctx(), |ui| {
            ui.set_width(WIDTH.min(ui.ctx().content_rect().width() - 60.0).max(FIELD_WIDTH));
            let mut change = None;
            if self.change.is_running() {
                ui.heading("One moment");
            } else if self.is_confirming {
                change = self.confirmation(ui, records);
            } else {
                if !self.person.is_empty() {
                    ui.heading(&self.person);
                    ui.scope(|ui| sessions(ui, people, records, &mut self.shows_false_starts));
                    let is_free =
                        !(is_recording || records.is_writing() || records.is_listing() || self.export.is_running());
                    change = ui.add_enabled_ui(is_free, |ui| self.actions(ui, people, records)).inner;
                }
                self.ending(ui, is_recording);
            }
            change
        });
        if shown.should_close() && !self.change.is_running() && shown.inner.is_none() {
            self.is_open = false;
        }
        shown.inner
    }

    fn actions(&mut self, ui: &mut Ui, people: &People, records: &mut Records) -> Option<Change> {
        let mut change = None;
        section(ui, "This person");
        ui.horizontal_wrapped(|ui| {
            let field =
                TextEdit::singleline(&mut self.typed_name).char_limit(MAX_NAME_CHARS).desired_width(FIELD_WIDTH);
            let field = ui.add(field);
            ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("New name"));
            let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if button(ui, Button::new("Rename")) || entered {
                match checked_name(&self.typed_name) {
                    Ok(name) if name == self.person => self.message = Some(("type the new name first".into(), true)),
                    Ok(name) => change = Some(Change::Rename(name.into())),
                    Err(error) => self.message = Some((format!("{error:#}"), true)),
                }
            }
            if button(ui, Button::new("Export")) {
                let people = people.clone();
                let person = self.person.clone();
                self.message = Some(("exporting".into(), false));
                self.export = Job::start(move || reports::export(&people, &person));
            }
            if button(ui, Button::new("Delete\u{2026}")) {
                // The confirmation counts what is there now.
                records.list(people);
                self.is_confirming = true;
                self.moves_focus = true;
            }
        });
        let folder = format!("Their folder is {}", people.folder_of(&self.person).display());
        ui.add(Label::new(RichText::new(folder).small().color(theme::FAINT)).wrap());
        change
    }

    fn ending(&mut self, ui: &mut Ui, is_recording: bool) {
        if is_recording {
            ui.colored_label(theme::WARNING, "Stop the recording to rename, export or delete.");
        }
        if let Some((text, has_failed)) = &self.message {
            ui.colored_label(if *has_failed { theme::WARNING } else { theme::ACCENT }, sentence(text));
        }
        ui.add_space(6.0);
        if self.focused_button(ui, "Close") {
            ui.close();
        }
    }

    fn confirmation(&mut self, ui: &mut Ui, records: &Records) -> Option<Change> {
        ui.heading(format!("Delete {}?", self.person));
        if let Some(fault) = &records.fault {
            ui.colored_label(theme::WARNING, sentence(fault));
        } else {
            for text in consequences(&records.files) {
                ui.label(text);
            }
        }
        let is_counted = !records.is_listing() && records.fault.is_none();
        ui.add_space(6.0);
        let row = ui.horizontal(|ui| {
            if self.focused_button(ui, "Keep them") {
                self.is_confirming = false;
                self.moves_focus = true;
            }
            ui.add_enabled_ui(is_counted, |ui| button(ui, Button::new("Delete for good").fill(theme::RECORDING))).inner
        });
        row.inner.then_some(Change::Delete)
    }

    /// The harmless button, which has the keyboard first.
    fn focused_button(&mut self, ui: &mut Ui, label: &str) -> bool {
        let response = ui.button(label);
        let is_unfocused = ui.memory(|memory| memory.focused().is_none());
        if !ui.is_sizing_pass() && (std::mem::take(&mut self.moves_focus) || is_unfocused) {
            response.request_focus();
        }
        response.clicked()
    }
}

/// Newest first.
fn sessions(ui: &mut Ui, people: &People, records: &mut Records, shows_false_starts: &mut bool) {
    section(ui, "Sessions");
    if let Some(fault) = &records.fault {
        ui.colored_label(theme::WARNING, sentence(fault));
    } else if records.files.sessions.is_empty() {
        ui.colored_label(theme::FAINT, if records.is_listing() { "Looking" } else { "None yet." });
    }
    let false_starts = records.files.sessions.iter().filter(|session| session.is_a_false_start()).count();
    if false_starts > 0 {
        ui.checkbox(shows_false_starts, format!("Show false starts ({false_starts})"))
            .on_hover_text("Exercises that were stopped within a few seconds. They are in no trend.");
    }
    let is_shown = |session: &&StoredSession| *shows_false_starts || !session.is_a_false_start();
    let mut opened = None;
    let label = if records.is_writing() { "Writing" } else { "Open the report" };
    ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT).show(ui, |ui| {
        for session in records.files.sessions.iter().rev().filter(is_shown) {
            ui.horizontal(|ui| {
                ui.colored_label(theme::FAINT, date_of(session));
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let response = ui.add_enabled(session.has_track(), Button::new(label));
                    follow_focus(&response);
                    if response.clicked() {
                        opened = Some(session.track());
                    }
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.add(Label::new(summary_of(session)).truncate());
                    });
                });
            });
        }
    });
    if let Some(track) = opened {
        records.write_report(people, track);
    }
}

/// What deleting the person would take, and what it would leave.
fn consequences(files: &PersonFiles) -> [String; 2] {
    let sessions = match files.deleted_sessions() {
        0 => ". They have no sessions to delete".into(),
        1 => " and 1 session, with its sound and its report".into(),
        count => format!(" and {count} sessions, with their sound and their reports"),
    };
    let names =
        files.staying.iter().take(MOST_NAMED).map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    let names = names.collect::<Vec<_>>().join(", ");
    let staying = match files.staying.len() {
        0 => String::new(),
        1 => format!(" So does your own file {names}."),
        2..=MOST_NAMED => format!(" So do your own files: {names}."),
        count => format!(" So do your own files: {names} and {} more.", count - MOST_NAMED),
    };
    [
        format!("This deletes their settings{sessions}. It cannot be undone."),
        format!("Copies that you have exported stay.{staying}"),
    ]
}

fn date_of(session: &StoredSession) -> String {
    session.date.map_or("No date".into(), |date| date.strftime("%Y-%m-%d  %H:%M").to_string())
}

pub fn summary_of(session: &StoredSession) -> String {
    if session.attempts.is_empty() {
        return "Free playing".into();
    }
    let told = |attempt: &Attempt| sentence(&format!("{}; goal {}", attempt.summary(), attempt.goal_text()));
    session.attempts.iter().map(told).collect::<Vec<_>>().join(". ")
}
