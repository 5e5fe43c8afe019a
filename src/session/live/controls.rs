//! What a window or a terminal can ask of a session, and the keys that both share.

use std::sync::Arc;

use crossbeam_channel::Sender;

use super::event::{Command, Event};
use super::{SharedStatus, Status};
use crate::settings::{Settings, presets};
use crate::sound::mapping::scale;

const VOLUME_STEP_DB: f32 = 3.0;

/// What a key or a button asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Mute,
    Record,
    Louder,
    Softer,
    NextScale,
    NextPreset,
    FullScreen,
    Help,
    Quit,
}

/// The first character of each row is the one that help shows.
pub const KEYS: &[(&str, Action, &str)] = &[
    ("M", Action::Mute, "mute the speakers, or hear them again"),
    ("R", Action::Record, "start or stop recording"),
    ("+=", Action::Louder, "louder"),
    ("-", Action::Softer, "softer"),
    ("S", Action::NextScale, "next scale"),
    ("P", Action::NextPreset, "next preset"),
    ("F", Action::FullScreen, "full screen, with no controls"),
    ("H?", Action::Help, "help"),
    ("Q", Action::Quit, "quit"),
];

impl Action {
    pub fn of_key(key: char) -> Option<Self> {
        KEYS.iter().find(|(keys, ..)| keys.contains(key.to_ascii_uppercase())).map(|&(_, action, _)| action)
    }
}

/// A window's or a terminal's end of a session.
pub struct Controls {
    /// The settings as they are wanted. Change them, then call [`Controls::apply`].
    pub settings: Settings,
    sent: Settings,
    overrules: u64,
    pub shared: Arc<SharedStatus>,
    events: Sender<Event>,
    patcher: Sender<Settings>,
}

impl Controls {
    pub(super) fn new(
        settings: Settings,
        shared: Arc<SharedStatus>,
        events: Sender<Event>,
        patcher: Sender<Settings>,
    ) -> Self {
        Self { sent: settings.clone(), settings, overrules: 0, shared, events, patcher }
    }

    /// When the session has had the last word, the settings become those in force.
    pub fn status(&mut self) -> Arc<Status> {
        let status = self.shared.status.load_full();
        if self.overrules != status.overrules {
            self.overrules = status.overrules;
            self.settings = status.patch.settings().clone();
            self.sent = self.settings.clone();
        }
        status
    }

    /// Returns whether anything had changed.
    pub fn apply(&mut self) -> bool {
        let changed = self.settings != self.sent;
        if changed {
            self.sent = self.settings.clone();
            let _ = self.patcher.send(self.settings.clone());
        }
        changed
    }

    fn send(&self, command: Command) {
        let _ = self.events.send(Event::Command(command));
    }

    pub fn tell(&self, news: impl Into<String>) {
        self.send(Command::Tell(news.into()));
    }

    #[cfg(feature = "window")]
    pub fn switch(&self, source: usize, to: super::Source) {
        self.send(Command::Switch(source, to));
    }

    #[cfg(feature = "window")]
    pub fn fit_range(&self) {
        self.send(Command::Fit);
    }

    #[cfg(feature = "window")]
    pub fn start_exercise(&self, exercise: crate::rehab::Exercise) {
        self.send(Command::Exercise(exercise));
    }

    #[cfg(feature = "window")]
    pub fn stop_exercise(&self) {
        self.send(Command::StopExercise);
    }

    pub fn there_is_no_window(&self) {
        self.send(Command::Unwatched);
    }

    /// Help and full screen are the caller's to show.
    pub fn act(&mut self, action: Action) {
        match action {
            Action::Mute => self.send(Command::ToggleMute),
            Action::Record => self.send(Command::ToggleRecording),
            Action::Quit => self.send(Command::Quit),
            Action::Louder | Action::Softer => {
                let wanted = self.settings.output.volume_db
                    + if action == Action::Louder { VOLUME_STEP_DB } else { -VOLUME_STEP_DB };
                // At the end of its range it stays as it is.
                let _ = self.settings.set("output.volume_db", &wanted.into());
                self.tell(format!("volume {:+} dB", self.settings.output.volume_db));
            }
            Action::NextScale => {
                self.settings.pitch.scale = after(&scale::names(), Some(&self.settings.pitch.scale)).into();
                self.tell(format!("scale: {}", self.settings.pitch.scale));
            }
            Action::NextPreset => {
                let names: Vec<&str> = presets::BUILT_IN.iter().map(|(name, _)| *name).collect();
                let next = after(&names, presets::name_of(&self.settings));
                let result = presets::apply_built_in(&mut self.settings, next);
                self.tell(result.map_or_else(|error| format!("{error:#}"), |()| format!("preset: {next}")));
            }
            Action::Help | Action::FullScreen => {}
        }
    }
}

fn after<'a>(names: &[&'a str], current: Option<&str>) -> &'a str {
    names[names.iter().position(|name| Some(*name) == current).map_or(0, |at| (at + 1) % names.len())]
}
