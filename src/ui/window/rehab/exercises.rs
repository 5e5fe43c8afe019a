//! The exercises that can be started: those built in, the person's own, and those that everybody shares.

use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Button, RichText, Ui, vec2};

use crate::base::text;
use crate::io::store::People;
use crate::rehab::exercise::{self, Exercise, Kind};
use crate::sensing::models;
use crate::settings::Tracking;
use crate::ui::window::job::Job;
use crate::ui::window::theme;
use crate::ui::window::widgets::follow_focus;
use crate::ui::window::wording::sentence;

/// A file may be edited while the window is open.
const LOOK_EVERY: Duration = Duration::from_secs(2);
const IN_A_ROW: usize = 3;
/// Their titles are longer.
const OWN_IN_A_ROW: usize = 2;
const BUTTON_HEIGHT: f32 = 32.0;

/// An exercise, or what is wrong with its file.
type Entry = Result<Exercise, String>;

/// The exercises for one person. Their files are read on another thread.
pub struct ExerciseList {
    built_in: Vec<Exercise>,
    person: String,
    own: Vec<Entry>,
    reading: Job<Vec<Entry>>,
    looked: Option<Instant>,
}

impl Default for ExerciseList {
    fn default() -> Self {
        let built_in = exercise::BUILT_IN.iter().filter_map(|(_, toml)| Exercise::parse(toml).ok()).collect();
        Self { built_in, person: String::new(), own: Vec::new(), reading: Job::default(), looked: None }
    }
}

impl ExerciseList {
    pub fn follow(&mut self, people: &People, person: &str) {
        if self.person != person {
            *self = Self { person: person.into(), ..Self::default() };
        }
        if let Some(Ok(own)) = self.reading.take() {
            self.own = own;
        }
        if !self.reading.is_running() && self.looked.is_none_or(|looked| looked.elapsed() > LOOK_EVERY) {
            let people = people.clone();
            let person = self.person.clone();
            self.reading =
                Job::start(move || Ok(people.exercises_for(&person).iter().map(|path| read(path)).collect()));
            self.looked = Some(Instant::now());
        }
    }

    /// Gives the one that was clicked.
    pub fn draw(&self, ui: &mut Ui, tracking: &Tracking) -> Option<Exercise> {
        let mut clicked = None;
        let built_in: Vec<&Exercise> = self.built_in.iter().collect();
        let own: Vec<&Exercise> = self.own.iter().flatten().collect();
        for row in built_in.chunks(IN_A_ROW).chain(own.chunks(OWN_IN_A_ROW)) {
            let gaps = ui.spacing().item_spacing.x * (row.len() - 1) as f32;
            let size = vec2((ui.available_width() - gaps) / row.len() as f32, BUTTON_HEIGHT);
            ui.horizontal(|ui| {
                for &exercise in row {
                    let button = Button::new(sentence(&exercise.title)).truncate().fill(theme::ACCENT_FILL);
                    let is_possible = exercise.kind != Kind::Both || models::are_wanted(tracking);
                    let response = ui.add_enabled_ui(is_possible, |ui| ui.add_sized(size, button)).inner;
                    follow_focus(&response);
                    let response = response.on_disabled_hover_text("Follow a hand for this one.");
                    if response.on_hover_text(exercise.instruction(tracking.only_part())).clicked() {
                        clicked = Some(exercise.clone());
                    }
                }
            });
        }
        for fault in self.own.iter().filter_map(|entry| entry.as_ref().err()) {
            ui.label(RichText::new(fault).small().color(theme::WARNING));
        }
        clicked
    }
}

fn read(path: &Path) -> Entry {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    text::read(path).and_then(|toml| Exercise::parse(&toml)).map_err(|error| format!("{name}: {error:#}"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::io::store::ConfigFolder;

    #[test]
    fn own_and_shared_files_are_listed_and_a_broken_one_with_its_error() {
        let folder = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(folder.path().into()), folder.path());
        for (place, file, toml) in [
            (people.folder_of("Ann"), "cup.toml", "title = 'Cup'\ntargets = [[0.5, 0.5]]"),
            (people.folder_of("Ann"), "Reach-2026-01-01-120000.toml", "pitch.low = 40"),
            (people.folder_of("Bob"), "his.toml", "kind = 'raise'"),
            (folder.path().join("exercises"), "bad.toml", "radios = 1"),
        ] {
            fs::create_dir_all(&place).unwrap();
            fs::write(place.join(file), toml).unwrap();
        }
        let mut list = ExerciseList::default();
        list.follow(&people, "Ann");
        let [Ok(own), Err(fault)] = &list.reading.wait().unwrap().unwrap()[..] else { panic!("not those two") };
        assert!(own.title == "Cup" && fault.starts_with("bad.toml: line 1"), "{fault}");
    }
}
