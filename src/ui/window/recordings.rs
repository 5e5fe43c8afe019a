//! The panel's page of recordings.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Button, RichText, Ui, vec2};
use jiff::civil::DateTime;

use super::job::Job;
use super::take_tools::{Take, TakeTools};
use super::theme;
use super::widgets::{button, choice, follow_focus, section};
use super::wording::file_name;
use super::worlds::{WORLDS, title_of};
use crate::base::units::clock_text;
use crate::hearing::audio_file::AudioFile;
use crate::io::store::{People, StoredSession, is_same_name, name_of_stem, session_date};
use crate::session::live::{Controls, Status};
use crate::settings::World;

/// Files may come and go while the window is open.
const LOOK_EVERY: Duration = Duration::from_secs(3);
const MOST_LISTED: usize = 200;

/// One line of the list.
struct Entry {
    sound: PathBuf,
    date: Option<DateTime>,
    duration_s: Option<f64>,
    has_track: bool,
    /// Whose it is. Empty for nobody.
    person: String,
}

impl Entry {
    fn is_shown_to(&self, person: &str) -> bool {
        self.person.is_empty() || is_same_name(&self.person, person)
    }

    /// Whose it is, and what.
    fn label(&self) -> String {
        let words = [self.person.clone(), title(&self.sound)];
        words.into_iter().filter(|words| !words.is_empty()).collect::<Vec<_>>().join(": ")
    }
}

/// The newest first. Those of anybody but this person are left out.
fn list(mut sounds: Vec<PathBuf>, person: &str) -> Vec<Entry> {
    sounds =
        sounds.iter().filter(|sound| sound.is_file()).filter_map(|sound| std::path::absolute(sound).ok()).collect();
    sounds.sort();
    sounds.dedup();
    let entry = |sound: PathBuf| {
        let track = sound.with_extension("csv");
        Entry { date: session_date(&track), has_track: track.is_file(), duration_s: None, person: String::new(), sound }
    };
    let mut entries: Vec<Entry> = sounds.into_iter().map(entry).collect();
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.date));
    let named = entries.into_iter().map(|entry| {
        let person = StoredSession::at(&entry.sound).person().unwrap_or_default().to_owned();
        Entry { person, ..entry }
    });
    let mut entries: Vec<Entry> = named.filter(|entry| entry.is_shown_to(person)).take(MOST_LISTED).collect();
    for entry in &mut entries {
        entry.duration_s = AudioFile::open(&entry.sound).ok().and_then(|file| file.duration_s());
    }
    entries
}

/// Those that are nobody's, and those of the person who was last chosen.
#[derive(Default)]
pub struct RecordingsPage {
    entries: Vec<Entry>,
    listing: Job<Vec<Entry>>,
    /// When the list was last asked for, and how many the session had made by then.
    looked: Option<(Instant, usize)>,
    /// With none, it is the newest.
    chosen: Option<PathBuf>,
    /// The world in which one was last played.
    world: Option<World>,
    tools: TakeTools,
    /// What the tools have made or renamed, which may lie in any folder.
    made: Vec<PathBuf>,
}

impl RecordingsPage {
    pub fn draw(&mut self, ui: &mut Ui, controls: &Controls, status: &Status, people: &People, person: &str) {
        if let Some(made) = self.tools.take_result(controls) {
            self.chosen = made.clone().or(self.chosen.take());
            self.made.extend(made);
            self.entries.retain(|entry| entry.sound.is_file());
            self.look(status, people, person);
        }
        self.follow(status, people, person);
        let chosen = self.entries.iter().position(|entry| Some(&entry.sound) == self.chosen.as_ref()).unwrap_or(0);
        let Some(entry) = self.entries.get(chosen) else {
            section(ui, "Recordings");
            ui.label(RichText::new("There are none yet. Press Record, play, and press it again.").color(theme::FAINT));
            return;
        };
        section(ui, "Chosen");
        ui.add(egui::Label::new(file_name(&entry.sound)).truncate());
        let is_free = status.recording.is_none();
        ui.horizontal(|ui| {
            let is_playing = status.playing.is_some();
            let play = Button::new(if is_playing { "\u{23f9} Stop" } else { "\u{25b6} Play" }).fill(theme::ACCENT_FILL);
            if ui.add_enabled_ui(is_free, |ui| button(ui, play.min_size(vec2(104.0, 25.0)))).inner {
                self.world = None;
                if is_playing { controls.stop_playing() } else { controls.play(&entry.sound, None) }
            }
            if button(ui, Button::new("Show its folder")) {
                controls.tell(show_folder(&entry.sound));
            }
        });
        ui.add_enabled_ui(is_free && entry.has_track, |ui| {
            let current = self.world.filter(|_| status.playing.is_some()).map_or("Another world", title_of);
            let titles = || WORLDS.iter().map(|(_, title, _)| title.to_string()).collect();
            if let Some((at, _)) = choice(ui, "Play it in", "The same movements, in another world.", current, titles) {
                self.world = Some(WORLDS[at].0);
                controls.play(&entry.sound, self.world);
            }
        });
        let take = Take { sound: &entry.sound, duration_s: entry.duration_s, has_track: entry.has_track };
        self.tools.draw(ui, &take, controls, status, people);
        let folder = entry.sound.parent().unwrap_or(Path::new("")).display().to_string();
        ui.add(egui::Label::new(RichText::new(folder).small().color(theme::FAINT)).truncate());
        section(ui, "Newest first");
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.draw_list(ui, chosen, controls));
    }

    fn draw_list(&mut self, ui: &mut Ui, chosen: usize, controls: &Controls) {
        ui.spacing_mut().item_spacing.y = 2.0;
        for (at, entry) in self.entries.iter().enumerate() {
            let date = entry.date.map_or(String::new(), |date| date.strftime("%Y-%m-%d  %H:%M   ").to_string());
            let line = Button::selectable(at == chosen, format!("{date}{}", entry.label()))
                .right_text(entry.duration_s.map_or(String::new(), |seconds| clock_text(seconds + 0.5)))
                .truncate()
                .min_size(vec2(ui.available_width(), 25.0));
            let response = ui.add(line);
            follow_focus(&response);
            if response.clicked() {
                self.chosen = Some(entry.sound.clone());
            }
            if response.double_clicked() {
                self.world = None;
                controls.play(&entry.sound, None);
            }
        }
    }

    fn follow(&mut self, status: &Status, people: &People, person: &str) {
        if let Some(Ok(entries)) = self.listing.take() {
            self.entries = entries;
        }
        // The list may have been made for the last person.
        self.entries.retain(|entry| entry.is_shown_to(person));
        let has_more = self.looked.is_none_or(|(_, made)| made != status.recorded.len());
        if !self.listing.is_running() && (has_more || self.looked.is_some_and(|(when, _)| when.elapsed() > LOOK_EVERY))
        {
            if has_more {
                self.chosen = None;
            }
            self.look(status, people, person);
        }
    }

    fn look(&mut self, status: &Status, people: &People, person: &str) {
        let people = people.clone();
        let person = person.to_owned();
        let made = [&status.recorded[..], &self.made].concat();
        let open = status.recording.as_ref().map(|(path, _)| path.clone());
        self.looked = Some((Instant::now(), status.recorded.len()));
        self.listing = Job::start(move || {
            let closed = people.sounds_of(&person).into_iter().filter(|sound| Some(sound) != open.as_ref());
            Ok(list(closed.chain(made).collect(), &person))
        });
    }
}

/// Its name without the date, and without the word that every plain recording has.
fn title(sound: &Path) -> String {
    let stem = sound.file_stem().unwrap_or_default().to_string_lossy();
    let title = stem.split_once("-20").map_or(&*stem, |(title, _)| title);
    if title == "kinetone" { String::new() } else { name_of_stem(title) }
}

/// Gives what to tell the user.
fn show_folder(sound: &Path) -> String {
    let folder = sound.parent().unwrap_or(Path::new("."));
    match open::that_detached(folder) {
        Ok(()) => format!("it is in {}", folder.display()),
        Err(_) => format!("no file manager would start; it is in {}", folder.display()),
    }
}
