//! The sessions and the reports of the person who is chosen now, and of nobody else.

use std::path::PathBuf;

use anyhow::Result;

use super::reports;
use crate::io::store::{People, PersonFiles, StoredSession};
use crate::rehab::Score;
use crate::session::live::Status;
use crate::ui::window::job::Job;

/// What is known of one person's sessions. They are listed and reported on other threads.
#[derive(Default)]
pub struct Records {
    person: String,
    pub files: PersonFiles,
    /// Why they cannot be listed.
    pub fault: Option<String>,
    listing: Job<PersonFiles>,
    /// Of the exercise that they have just done.
    pub score: Option<Score>,
    last_recording: Option<PathBuf>,
    report: Job<PathBuf>,
}

impl Records {
    /// For each frame. `status` may still be that of the last person.
    pub fn follow(&mut self, people: &People, person: &str, status: &Status) {
        if self.person != person {
            *self = Self { person: person.into(), ..Self::default() };
            self.list(people);
        }
        let is_theirs = status.patch.settings().session.name == person;
        self.score = status.last_score.clone().filter(|_| is_theirs).map(|(score, _)| score);
        let last_recording = status.last_exercise.clone().filter(|_| is_theirs);
        if self.last_recording != last_recording {
            self.last_recording = last_recording;
            self.list(people);
        }
        if let Some(listed) = self.listing.take() {
            self.fault = listed.as_ref().err().map(|error| format!("{error:#}"));
            self.files = listed.unwrap_or_default();
        }
    }

    pub fn list(&mut self, people: &People) {
        if !self.person.is_empty() {
            let people = people.clone();
            let person = self.person.clone();
            self.listing = Job::start(move || people.files_of(&person));
        }
    }

    pub fn is_listing(&self) -> bool {
        self.listing.is_running()
    }

    pub fn last_exercise(&self) -> Option<&StoredSession> {
        self.files
            .sessions
            .iter()
            .rfind(|session| session.has_track() && !session.exercise.is_empty() && !session.is_a_false_start())
    }

    /// The track of their last exercise. There is none while that is still being recorded.
    pub fn last_track(&self) -> Option<PathBuf> {
        match &self.last_recording {
            Some(recording) => Some(recording.with_extension("csv")),
            None if self.score.is_some() => None,
            None => self.last_exercise().map(StoredSession::track),
        }
    }

    pub fn write_report(&mut self, people: &People, track: PathBuf) {
        if !self.is_writing() {
            let people = people.clone();
            let person = self.person.clone();
            self.report = Job::start(move || reports::write(&people, &person, &track));
        }
    }

    pub fn is_writing(&self) -> bool {
        self.report.is_running()
    }

    /// One that was asked for before the person changed never comes.
    pub fn take_report(&mut self) -> Option<Result<PathBuf>> {
        self.report.take()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;
    use crate::io::store::ConfigFolder;
    use crate::settings::Settings;
    use crate::sound::engine::Patch;

    #[test]
    fn nothing_of_the_last_person_is_offered_for_the_next() {
        let folder = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(folder.path().into()), folder.path());
        let mut status = Status::new(Patch::new(&Settings::of("rehab", &["session.name=Ann"])).unwrap(), 1);
        status.last_exercise = Some(folder.path().join("ann.wav"));
        status.last_score = Some((Score::default(), Instant::now()));
        let mut records = Records::default();
        records.follow(&people, "Ann", &status);
        assert!(records.score.is_some());
        records.write_report(&people, records.last_track().unwrap());
        records.follow(&people, "Bob", &status);
        assert!(records.last_track().is_none() && records.score.is_none() && !records.is_writing());
    }
}
