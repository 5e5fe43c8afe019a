//! What can be done to the chosen recording: rename it, trim it into a copy, delete it, or export it as a film.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use egui::{Button, DragValue, Key, ProgressBar, RichText, TextEdit, Ui};

use super::job::Job;
use super::theme;
use super::widgets::{button, name, row};
use super::wording::file_name;
use crate::io::store::{MAX_NAME_CHARS, People, name_of_stem};
use crate::session::live::{Controls, Status};
use crate::session::offline::export::{ExportProgress, export_film};

/// The recording that the tools are for.
pub struct Take<'a> {
    pub sound: &'a Path,
    pub duration_s: Option<f64>,
    pub has_track: bool,
}

/// What is being asked before anything is done.
enum Question {
    Name(String),
    /// The seconds at which the copy is to start and to end.
    Part([f64; 2]),
    Delete,
}

/// What to tell the user, and the sound of any recording that is new or has a new name.
type Done = (String, Option<PathBuf>);

#[derive(Default)]
pub struct TakeTools {
    /// With the recording that it is about. It is dropped when another is chosen.
    question: Option<(PathBuf, Question)>,
    job: Job<Done>,
    export: Option<Arc<ExportProgress>>,
}

/// No half of a film is left behind when the window closes.
impl Drop for TakeTools {
    fn drop(&mut self) {
        if let Some(progress) = &self.export {
            progress.cancel();
        }
        self.job.wait();
    }
}

impl TakeTools {
    /// Once, when a job has ended: the recording that is then to be chosen, if any.
    pub fn take_result(&mut self, controls: &Controls) -> Option<Option<PathBuf>> {
        let (news, sound) = self.job.take()?.unwrap_or_else(|error| (format!("{error:#}"), None));
        self.export = None;
        controls.tell(news);
        Some(sound)
    }

    pub fn draw(&mut self, ui: &mut Ui, take: &Take, controls: &Controls, status: &Status, people: &People) {
        self.question.take_if(|(sound, _)| sound != take.sound);
        if let Some(progress) = &self.export {
            ui.horizontal(|ui| {
                if button(ui, Button::new("Cancel")) {
                    progress.cancel();
                }
                let words = format!("Exporting the film, {:.0} %", 100.0 * progress.share());
                ui.add(ProgressBar::new(progress.share()).text(words));
            });
        } else if self.question.is_some() {
            self.ask(ui, take, controls, status, people);
        } else {
            ui.add_enabled_ui(!self.job.is_running(), |ui| {
                ui.horizontal(|ui| self.buttons(ui, take, controls, status))
            });
        }
    }

    fn buttons(&mut self, ui: &mut Ui, take: &Take, controls: &Controls, status: &Status) {
        ui.spacing_mut().item_spacing.x = 5.0;
        if ui.add_enabled_ui(take.has_track, |ui| button(ui, Button::new("Export film"))).inner {
            let progress = self.export.insert(Arc::default()).clone();
            let (sound, patch, view) = (take.sound.to_owned(), status.patch.clone(), controls.settings.view.clone());
            self.job = Job::start(move || {
                let film = export_film(&sound, &patch, &view, &progress)?;
                Ok((film.map_or("the export was cancelled".into(), |film| format!("wrote {}", film.display())), None))
            });
        }
        let stem = take.sound.file_stem().unwrap_or_default().to_string_lossy();
        for (title, question) in [
            ("Rename", Question::Name(name_of_stem(&stem))),
            ("Trim", Question::Part([0.0, take.duration_s.unwrap_or(0.0)])),
            ("Delete", Question::Delete),
        ] {
            if button(ui, Button::new(title)) {
                self.question = Some((take.sound.into(), question));
            }
        }
    }

    fn ask(&mut self, ui: &mut Ui, take: &Take, controls: &Controls, status: &Status, people: &People) {
        let Some((_, question)) = &mut self.question else { return };
        let mut is_agreed = false;
        let (yes, fill) = match question {
            Question::Name(typed) => {
                row(ui, "New name", "All of its files get this name.", |ui| {
                    let field = ui.add(TextEdit::singleline(typed).char_limit(MAX_NAME_CHARS));
                    is_agreed = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                    field
                });
                ("Rename it", theme::ACCENT_FILL)
            }
            Question::Part(ends_s) => {
                let played_s =
                    status.playing.as_ref().filter(|(sound, _)| sound == take.sound).map(|playing| playing.1);
                draw_ends(ui, ends_s, take.duration_s.unwrap_or(0.0), played_s);
                ("Save a copy", theme::ACCENT_FILL)
            }
            Question::Delete => {
                let words = format!("Delete {} for good, with its track and settings?", file_name(take.sound));
                ui.label(RichText::new(words).color(theme::WARNING));
                ("Delete for good", theme::RECORDING)
            }
        };
        // Cancel lies where the pointer may still be from a first click.
        let is_cancelled = ui.horizontal(|ui| {
            let is_cancelled = button(ui, Button::new("Cancel"));
            is_agreed |= button(ui, Button::new(yes).fill(fill));
            is_cancelled
        });
        let answered = self.question.take_if(|_| is_agreed || is_cancelled.inner);
        if let Some((sound, question)) = answered.filter(|_| is_agreed) {
            controls.stop_playing();
            let people = people.clone();
            self.job = Job::start(move || carry_out(question, &sound, &people));
        }
    }
}

/// While the recording plays, each end can be set to the moment that is heard.
fn draw_ends(ui: &mut Ui, ends_s: &mut [f64; 2], duration_s: f64, played_s: Option<f64>) {
    for (end_s, label) in ends_s.iter_mut().zip(["From (s)", "To (s)"]) {
        row(ui, label, "Type it, drag it, or play the recording and press Now.", |ui| {
            let field = DragValue::new(end_s).range(0.0..=duration_s).speed(0.1).fixed_decimals(1);
            let field = ui.add_sized([70.0, 25.0], field.custom_parser(crate::base::text::number));
            let now = ui.add_enabled(played_s.is_some(), Button::new("Now"));
            name(&now, &format!("Now, for {}", label.to_lowercase()));
            if let Some(played_s) = played_s.filter(|_| now.clicked()) {
                *end_s = played_s;
            }
            field
        });
    }
}

fn carry_out(question: Question, sound: &Path, people: &People) -> Result<Done> {
    let made = |what: &str, sound: PathBuf| (format!("{what} {}", file_name(&sound)), Some(sound));
    Ok(match question {
        Question::Name(name) => made("it is now called", people.rename_take(sound, &name)?),
        Question::Part([from_s, to_s]) => made("saved the copy", people.trim_take(sound, from_s..to_s)?),
        Question::Delete => people.delete_take(sound).map(|()| (format!("deleted {}", file_name(sound)), None))?,
    })
}
