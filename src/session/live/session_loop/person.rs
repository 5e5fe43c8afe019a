//! What the session's loop keeps apart for each person.

use std::time::Instant;

use anyhow::{Result, anyhow};

use super::SessionLoop;
use crate::io::store::People;
use crate::session::live::event::Event;
use crate::settings::Fitted;

impl SessionLoop {
    /// Empty if nobody is named.
    pub(super) fn person(&self) -> &str {
        &self.status.patch.settings().session.name
    }

    /// Their fit, exercise and recording end under their own name, and the next person sees nothing of them.
    pub(super) fn leave_person(&mut self) {
        self.end_exercise();
        if !self.person().is_empty() {
            self.threads.recorder.stop(&self.threads.renderer);
        }
        #[cfg(feature = "window")]
        self.stop_playback();
        self.exercise_recording = None;
        self.status.last_exercise = None;
        self.status.last_score = None;
    }

    /// The fit takes effect. It is saved, and nothing else with it, if the person has a name.
    pub(super) fn take_fit(&mut self, fitted: Fitted) {
        self.change_patch(self.status.patch.with_fit(&fitted));
        self.status.fitted = Some((fitted.clone(), Instant::now()));
        if self.person().is_empty() {
            return self.tell_of_the_fit(Ok(()));
        }
        // The sound must not wait for the disk.
        let patch = self.status.patch.clone();
        let events = self.threads.events.clone();
        self.savings.retain(|saving| !saving.is_finished());
        let saving = std::thread::Builder::new().name("saver".into()).spawn(move || {
            let saved = People::of_user().change_profile(patch.settings(), |stored| stored.take_fit(&fitted));
            let _ = events.send(Event::Fitted(saved));
        });
        match saving {
            Ok(saving) => self.savings.push(saving),
            Err(error) => self.tell_of_the_saving(Err(error.into())),
        }
    }

    pub(super) fn tell_of_the_saving(&mut self, saved: Result<()>) {
        if saved.is_err() {
            self.fail_with(anyhow!("a fitted range was not saved"));
        }
        self.tell_of_the_fit(saved.map_err(|error| error.context("the fitted range is in use, but is not saved")));
    }

    pub(super) fn tell_of_the_fit(&mut self, result: Result<()>) {
        match result {
            Ok(()) => self.tell("the range is fitted, and now spans the whole scale".into()),
            Err(error) => self.tell(format!("{error:#}")),
        }
    }
}
