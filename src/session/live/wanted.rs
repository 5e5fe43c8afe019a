//! The settings that a session is to have, which both the machine's own controls and `--osc-in` change.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crossbeam_channel::Sender;

use super::Status;
use crate::settings::Settings;

struct State {
    /// The last that were sent to be put in force.
    settings: Settings,
    /// As they would be if nothing had come from outside.
    at_the_machine: Settings,
    refusals: u64,
    /// When the last fit that has been seen ended.
    fitted: Option<Instant>,
    /// False once the settings are those of another person than the one whose fit was asked for.
    takes_fit: bool,
    patcher: Sender<Settings>,
}

impl State {
    fn send(&mut self, settings: &Settings) {
        self.settings.clone_from(settings);
        let _ = self.patcher.send(settings.clone());
    }

    /// After a refusal the settings become those in force. After a fit they have its range.
    fn follow(&mut self, status: &Status) {
        if self.refusals < status.refusals {
            self.refusals = status.refusals;
            self.settings.clone_from(status.patch.settings());
        }
        if let Some((fitted, when)) = status.fitted.as_ref().filter(|(_, when)| Some(*when) > self.fitted) {
            self.fitted = Some(*when);
            if self.takes_fit {
                let mut settings = self.settings.clone();
                settings.take_fit(fitted);
                self.send(&settings);
            }
        }
    }

    fn note_change_at_the_machine(&mut self, after: &Settings) {
        let before = self.at_the_machine.clone();
        let own = &mut self.at_the_machine;
        own.take_changes(&self.settings, after);
        let has_other_sound = own.music.world != before.music.world || own.picture.mode != before.picture.mode;
        if has_other_sound && own.output.volume_db == before.output.volume_db {
            own.keep_as_quiet_as(&before);
        }
    }
}

/// One editor's end of the wanted settings. Each edits a copy of its own, and a clone is another editor's.
#[derive(Clone)]
pub struct Wanted {
    state: Arc<Mutex<State>>,
    /// As they were when this editor's copy last agreed with them.
    agreed: Settings,
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives an editor's `copy` what has changed since it was `agreed`. Returns whether anything has.
fn take_news(state: &State, agreed: &mut Settings, copy: &mut Settings) -> bool {
    let has_news = state.settings != *agreed;
    if has_news {
        copy.take_changes(agreed, &state.settings);
        agreed.clone_from(&state.settings);
    }
    has_news
}

impl Wanted {
    pub fn new(settings: Settings, patcher: Sender<Settings>) -> Self {
        let agreed = settings.clone();
        let at_the_machine = settings.clone();
        let state = State { settings, at_the_machine, refusals: 0, fitted: None, takes_fit: true, patcher };
        Self { state: Arc::new(Mutex::new(state)), agreed }
    }

    pub fn agreed(&self) -> &Settings {
        &self.agreed
    }

    #[cfg(feature = "window")]
    pub fn set_takes_fit(&self, takes_fit: bool) {
        lock(&self.state).takes_fit = takes_fit;
    }

    /// Gives the `copy` what the other editor, a fit or a refusal has changed. Returns whether there was anything.
    pub fn catch_up(&mut self, copy: &mut Settings, status: &Status) -> bool {
        let mut state = lock(&self.state);
        state.follow(status);
        take_news(&state, &mut self.agreed, copy)
    }

    /// Sends what has been changed in the `copy`. Returns whether anything had changed, there or elsewhere.
    pub fn send_from_the_machine(&mut self, copy: &mut Settings) -> bool {
        let mut state = lock(&self.state);
        let has_news = take_news(&state, &mut self.agreed, copy);
        if *copy == self.agreed {
            return has_news;
        }
        state.note_change_at_the_machine(copy);
        state.send(copy);
        self.agreed.clone_from(copy);
        true
    }

    /// The same for changes from outside. `limit` is first given the copy, and the settings that the machine has set.
    pub fn send_from_outside(&mut self, copy: &mut Settings, limit: impl FnOnce(&mut Settings, &Settings)) {
        let mut state = lock(&self.state);
        take_news(&state, &mut self.agreed, copy);
        limit(copy, &state.at_the_machine);
        if *copy != self.agreed {
            state.send(copy);
            self.agreed.clone_from(copy);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_editors_keep_each_others_changes_and_only_the_machines_volume_is_the_limit() {
        let (patcher, sent) = crossbeam_channel::unbounded();
        let mut machine = Wanted::new(Settings::default(), patcher);
        let mut outside = machine.clone();
        let (mut here, mut there) = (Settings::default(), Settings::default());
        there.assign("output.volume_db=-20").unwrap();
        outside.send_from_outside(&mut there, |_, _| {});
        here.assign("pitch.low=40").unwrap();
        assert!(machine.send_from_the_machine(&mut here));
        assert_eq!(sent.try_iter().last().unwrap(), Settings::of("default", &["output.volume_db=-20", "pitch.low=40"]));
        for (at_the_machine, heard) in [(None, 0.0), (Some(-6.0), -6.0)] {
            here.output.volume_db = at_the_machine.unwrap_or(here.output.volume_db);
            machine.send_from_the_machine(&mut here);
            there.output.volume_db = 12.0;
            outside.send_from_outside(&mut there, Settings::keep_as_quiet_as);
            let last = sent.try_iter().last().unwrap();
            assert_eq!((last.output.volume_db, last.pitch.low), (heard, 40));
            machine.send_from_the_machine(&mut here);
        }
    }
}
