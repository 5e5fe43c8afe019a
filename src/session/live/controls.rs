//! What a window or a terminal can ask of a session, and the keys that both share.

use std::sync::Arc;

use crossbeam_channel::Sender;

use super::event::{Command, Event};
use super::scan_keys::{self, ScanControl};
use super::wanted::Wanted;
use super::{SharedStatus, Status};
use crate::settings::{PictureMode, Settings, presets};
use crate::sound::mapping::scale;

const VOLUME_STEP_DB: f32 = 3.0;
/// So many changes of preset can be undone. Beyond that the first is still kept.
const MOST_UNDONE: usize = 100;

/// What a key or a button asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Mute,
    /// Mutes, and never the reverse.
    Silence,
    Record,
    Louder,
    Softer,
    NextScale,
    NextPreset,
    /// Back to the settings before the last preset or file.
    Undo,
    FullScreen,
    Help,
    Quit,
    Scan(ScanControl),
    DescribeScan,
}

/// The first character of each row is the one that help shows.
const KEYS: &[(&str, Action, &str)] = &[
    ("M", Action::Mute, "mute the speakers, or hear them again"),
    ("R", Action::Record, "start or stop recording"),
    ("+=", Action::Louder, "louder"),
    ("-", Action::Softer, "softer"),
    ("S", Action::NextScale, "next scale"),
    ("P", Action::NextPreset, "next preset"),
    ("U", Action::Undo, "undo a change of preset"),
    ("F", Action::FullScreen, "full screen, with no controls"),
    ("H?", Action::Help, "help"),
    ("Q", Action::Quit, "quit"),
];

/// A window's or a terminal's end of a session.
pub struct Controls {
    /// The settings as they are wanted. Change them, then call [`Controls::apply`].
    pub settings: Settings,
    wanted: Wanted,
    refusals: u64,
    /// Something else has changed the settings since the last [`Controls::apply`].
    has_news: bool,
    /// The settings that presets and files have replaced, each with what took its place. The latest are last.
    replaced: Vec<[Settings; 2]>,
    /// A fit or an exercise that waits for the settings with which it was asked for.
    waiting: Option<Command>,
    pub shared: Arc<SharedStatus>,
    events: Sender<Event>,
}

impl Controls {
    pub(super) fn new(wanted: Wanted, shared: Arc<SharedStatus>, events: Sender<Event>) -> Self {
        let settings = wanted.agreed().clone();
        Self { settings, wanted, refusals: 0, has_news: false, replaced: Vec::new(), waiting: None, shared, events }
    }

    /// After a refusal the settings become those in force. They also get a fit's range, and what has come by OSC.
    pub fn status(&mut self) -> Arc<Status> {
        let status = self.shared.status.load_full();
        if self.refusals != status.refusals {
            self.refusals = status.refusals;
            self.waiting = None;
        }
        self.has_news |= self.wanted.catch_up(&mut self.settings, &status);
        // A file that was refused has left nothing to undo.
        self.replaced.pop_if(|[replaced, _]| *replaced == self.settings);
        status
    }

    /// Returns whether anything had changed.
    pub fn apply(&mut self) -> bool {
        let changed = self.wanted.send_from_the_machine(&mut self.settings) | std::mem::take(&mut self.has_news);
        if let Some(command) = self.waiting.take_if(|_| *self.shared.status.load().patch.settings() == self.settings) {
            self.send(command);
        }
        changed
    }

    /// For a preset or a file, which makes it no louder, and does not change whose session it is. It can be undone.
    pub fn load(&mut self, settings: Settings) {
        let replaced = self.replace(settings);
        if replaced != self.settings {
            self.replaced.push([replaced, self.settings.clone()]);
        }
        if self.replaced.len() > MOST_UNDONE {
            // The first two become one step.
            let [_, loaded] = self.replaced.remove(1);
            self.replaced[0][1] = loaded;
        }
    }

    fn replace(&mut self, mut settings: Settings) -> Settings {
        settings.keep_as_quiet_as(&self.settings);
        settings.session.clone_from(&self.settings.session);
        std::mem::replace(&mut self.settings, settings)
    }

    #[cfg(feature = "window")]
    pub fn can_undo(&self) -> bool {
        !self.replaced.is_empty()
    }

    fn undo(&mut self) {
        let Some([mut settings, mut loaded]) = self.replaced.pop() else {
            return self.tell("there is no change of preset to undo");
        };
        // A device that has been chosen since then stays.
        let as_loaded = loaded.clone();
        loaded.take_devices(&self.settings);
        if loaded != as_loaded {
            settings.take_devices(&self.settings);
        }
        self.replace(settings);
        self.tell("the settings are back as they were");
    }

    /// Ends what was under way for the person whose settings are being replaced.
    #[cfg(feature = "window")]
    pub fn leave_person(&mut self) {
        self.wanted.set_takes_fit(false);
        self.replaced.clear();
        self.stop_exercise();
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
    pub fn replay(&self) {
        self.send(Command::Replay);
    }

    /// With no `connection` the outlet is closed.
    #[cfg(feature = "window")]
    pub fn connect(&self, outlet: crate::io::send::Outlet, connection: Option<crate::io::send::Connection>) {
        self.send(Command::Connect(outlet, connection));
    }

    /// Every frame from now on, however seldom the window draws. It ends an earlier call's.
    #[cfg(feature = "window")]
    pub fn frames(&self) -> crossbeam_channel::Receiver<crate::base::mover::Movers> {
        const MOST_UNREAD: usize = 1000;
        let (sender, frames) = crossbeam_channel::bounded(MOST_UNREAD);
        self.send(Command::SendFrames(sender));
        frames
    }

    #[cfg(feature = "window")]
    pub fn fit_range(&mut self) {
        self.wanted.set_takes_fit(true);
        self.waiting = Some(Command::Fit);
    }

    #[cfg(feature = "window")]
    pub fn start_exercise(&mut self, exercise: crate::rehab::Exercise) {
        self.waiting = Some(Command::Exercise(exercise));
    }

    #[cfg(feature = "window")]
    pub fn stop_exercise(&mut self) {
        self.waiting = None;
        self.send(Command::StopExercise);
    }

    /// The person at this place in the picture. With none, the choice is left to `tracking.choose` again.
    #[cfg(feature = "window")]
    pub fn choose_person(&self, place: Option<[f32; 2]>) {
        self.send(Command::ChoosePerson(place));
    }

    /// Call it in each frame of the window that shows or learns signals, so that all their models run.
    #[cfg(feature = "window")]
    pub fn watch_signals(&self) {
        self.send(Command::WatchSignals);
    }

    /// A recording as it was heard, or its movements in this world.
    #[cfg(feature = "window")]
    pub fn play(&self, recording: &std::path::Path, world: Option<crate::settings::World>) {
        self.send(Command::Play(recording.into(), world));
    }

    #[cfg(feature = "window")]
    pub fn stop_playing(&self) {
        self.send(Command::StopPlaying);
    }

    pub fn is_scanning(&self) -> bool {
        self.settings.picture.mode == PictureMode::Scan
    }

    /// Those that work now, each with what it does. A scan has no scale, and takes that key for its speed.
    pub fn keys(&self) -> Vec<(char, Action, &'static str)> {
        let mut keys = Vec::new();
        if self.is_scanning() {
            keys.extend(ScanControl::ALL.map(|(control, key, what)| (key, Action::Scan(control), what)));
            keys.push(('I', Action::DescribeScan, "tell how all those stand"));
        }
        let usual = KEYS.iter().filter(|(_, action, _)| *action != Action::NextScale || !self.is_scanning());
        keys.extend(usual.filter_map(|&(keys, action, what)| Some((keys.chars().next()?, action, what))));
        keys
    }

    pub fn action_of(&self, key: char) -> Option<Action> {
        let key = key.to_ascii_uppercase();
        let shown = self.keys().into_iter().find(|(known, ..)| *known == key).map(|(_, action, _)| action);
        shown.or_else(|| KEYS.iter().find(|(keys, ..)| keys.contains(key)).map(|&(_, action, _)| action))
    }

    pub fn there_is_no_window(&self) {
        self.send(Command::Unwatched);
    }

    /// Help and full screen are the caller's to show.
    pub fn act(&mut self, action: Action) {
        match action {
            Action::Mute => self.send(Command::ToggleMute),
            Action::Silence => self.send(Command::Mute),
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
                let mut settings = self.settings.clone();
                let result = presets::apply_built_in(&mut settings, next);
                self.load(settings);
                self.tell(
                    result.map_or_else(|error| format!("{error:#}"), |()| format!("preset: {next}. U undoes it")),
                );
            }
            Action::Undo => self.undo(),
            Action::Scan(control) => control.step(&mut self.settings.picture),
            Action::DescribeScan => self.tell(scan_keys::describe(&self.settings.picture)),
            Action::Help | Action::FullScreen => {}
        }
    }
}

fn after<'a>(names: &[&'a str], current: Option<&str>) -> &'a str {
    names[names.iter().position(|name| Some(*name) == current).map_or(0, |at| (at + 1) % names.len())]
}

#[cfg(test)]
mod tests {
    use crossbeam_channel::{Receiver, unbounded};

    use super::*;
    use crate::sound::engine::Patch;

    fn controls_of(settings: &Settings) -> (Controls, Receiver<Event>) {
        let shared = Arc::new(SharedStatus::new(Status::new(Patch::new(settings).unwrap(), 1)));
        let (events, sent) = unbounded();
        (Controls::new(Wanted::new(settings.clone(), unbounded().0), shared, events), sent)
    }

    #[test]
    fn the_key_goes_through_every_preset_at_the_volume_that_was_set() {
        let (mut controls, _) = controls_of(&Settings::of("default", &["output.volume_db=-33"]));
        for (name, _) in presets::BUILT_IN.iter().skip(1) {
            controls.act(Action::NextPreset);
            assert_eq!(
                (presets::name_of(&controls.settings), controls.settings.output.volume_db),
                (Some(*name), -33.0)
            );
        }
    }

    #[test]
    fn any_number_of_presets_can_be_undone_and_that_is_no_louder() {
        let own = ["pitch.low=50", "music.instrument=marimba"];
        let (mut controls, _) = controls_of(&Settings::of("piano", &own));
        for _ in 0..2 * MOST_UNDONE {
            controls.act(Action::NextPreset);
        }
        controls.settings.output.volume_db = -33.0;
        for _ in 0..=MOST_UNDONE {
            controls.act(Action::Undo);
        }
        assert_eq!(controls.settings, Settings::of("piano", &[own[0], own[1], "output.volume_db=-33"]));
    }

    #[test]
    fn a_file_brings_neither_its_volume_nor_its_person() {
        let (mut controls, _) = controls_of(&Settings::of("default", &["output.volume_db=-33"]));
        controls.load(Settings::of("rehab", &["output.volume_db=12", "session.name=Ann"]));
        assert_eq!(controls.settings, Settings::of("rehab", &["output.volume_db=-33"]));
    }

    #[cfg(feature = "window")]
    #[test]
    fn a_fit_brings_only_its_range_and_only_to_its_own_person() {
        let range = crate::settings::Area { left: 0.2, top: 0.2, right: 0.4, bottom: 0.4 };
        for has_left in [false, true] {
            let (mut controls, _) = controls_of(&Settings::default());
            let fitted = crate::settings::Fitted { range, part: None, midline: 0.5, signals: Vec::new() };
            let status =
                Status { fitted: Some((fitted, std::time::Instant::now())), ..Status::clone(&controls.status()) };
            controls.act(Action::Softer);
            if has_left {
                controls.leave_person();
            }
            controls.shared.status.store(Arc::new(status));
            controls.status();
            assert_eq!(
                (controls.settings.mapping.range != range, controls.settings.output.volume_db),
                (has_left, -3.0)
            );
        }
    }

    #[cfg(feature = "window")]
    #[test]
    fn an_exercise_waits_until_its_person_is_in_force() {
        let (mut controls, sent) = controls_of(&Settings::default());
        controls.settings.session.name = "Ann".into();
        controls.start_exercise(crate::rehab::Exercise::load("reach").unwrap());
        controls.apply();
        assert!(sent.is_empty());
        controls.shared.status.store(Arc::new(Status::new(Patch::new(&controls.settings).unwrap(), 1)));
        controls.apply();
        assert!(matches!(sent.try_recv(), Ok(Event::Command(Command::Exercise(_)))));
    }
}
