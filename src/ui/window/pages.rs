//! Play has its own settings, and so has each person. This swaps them, and saves each where it belongs.

use anyhow::{Context, Result};

use crate::io::store::{ConfigKind, People, checked_name};
use crate::settings::{Settings, presets};

/// Whose the settings in force are. Each method is given those as `now`, and none makes them louder.
pub struct Pages {
    pub people: People,
    on_rehab_page: bool,
    /// Empty for nobody. It is kept under Play, to come back to.
    person: String,
    /// As they were when Play was left.
    play: Settings,
    /// Those of the Rehabilitation page with nobody named, while Play is shown.
    unnamed: Option<Settings>,
    /// The settings in force at the last save. Only what differs from these was done for the person.
    saved: Settings,
    /// Play's settings at the start, with what the command line has laid over them.
    first_play: Settings,
    /// The set-up that was remembered at the start. It stays while Play's settings are the first.
    first_set_up: Settings,
    /// The set-up that is remembered now.
    remembered: Settings,
}

impl Pages {
    pub fn new(people: People, set_up: Settings, now: &Settings, on_rehab_page: bool) -> Self {
        let person = now.session.name.clone();
        let on_rehab_page = on_rehab_page || !person.is_empty();
        let play = if on_rehab_page { set_up.clone() } else { now.clone() };
        Self {
            people,
            on_rehab_page,
            person,
            first_play: play.clone(),
            first_set_up: set_up.clone(),
            remembered: set_up,
            play,
            unnamed: None,
            saved: now.clone(),
        }
    }

    /// Who was last chosen. Empty for nobody.
    pub fn person(&self) -> &str {
        &self.person
    }

    pub fn on_rehab_page(&self) -> bool {
        self.on_rehab_page
    }

    /// The session refuses settings that it cannot use, and the last person's then stay in force.
    pub fn follow_refusal(&mut self, now: &Settings) {
        if now.session.name != self.saved.session.name {
            self.on_rehab_page = true;
            self.person.clone_from(&now.session.name);
            self.saved = now.clone();
        }
    }

    pub fn save(&mut self, now: &Settings) -> Result<()> {
        self.follow_refusal(now);
        let profile = self.save_profile(now);
        if !self.on_rehab_page {
            self.play = now.clone();
        }
        let mut set_up = if self.play == self.first_play { self.first_set_up.clone() } else { self.play.clone() };
        set_up.keep_as_quiet_as(now);
        if set_up != self.remembered {
            self.people.config.remember(&set_up).context("the set-up is not remembered")?;
            self.remembered = set_up;
        }
        profile
    }

    fn save_profile(&mut self, now: &Settings) -> Result<()> {
        if !now.session.name.is_empty() && *now != self.saved {
            self.people
                .change_profile(&now.moved_out_of(&self.play), |stored| stored.take_changes(&self.saved, now))
                .with_context(|| format!("the settings of {} are not saved", now.session.name))?;
        }
        self.saved = now.clone();
        Ok(())
    }

    /// The page changes even if there is an error.
    pub fn show_play(&mut self, now: &mut Settings) -> Result<()> {
        let saved = self.save(now);
        self.unnamed = Some(now.clone()).filter(|_| self.on_rehab_page && self.person.is_empty());
        self.on_rehab_page = false;
        self.bring(self.play.clone(), now);
        saved
    }

    /// With the person who was there last, or with nobody if their profile cannot be read.
    pub fn show_rehab(&mut self, now: &mut Settings) -> Result<()> {
        let unnamed = self.unnamed.take();
        let chosen = self.choose(&self.person.clone(), now);
        if !self.on_rehab_page {
            self.choose("", now)?;
        } else if let Some(mut unnamed) = unnamed {
            unnamed.move_into(&self.play);
            self.bring(unnamed, now);
        }
        chosen
    }

    /// A known name brings back that person's settings. A new one, or none, starts from the rehab preset.
    pub fn choose(&mut self, name: &str, now: &mut Settings) -> Result<()> {
        let saved = self.save(now);
        let mut settings = presets::for_a_person()?;
        if !name.trim().is_empty() {
            self.people.apply_profile(&mut settings, checked_name(name)?)?;
        }
        settings.move_into(&self.play);
        self.on_rehab_page = true;
        self.person.clone_from(&settings.session.name);
        self.bring(settings, now);
        if !self.person.is_empty() && !self.has_profile(name) {
            self.people.change_profile(&now.moved_out_of(&self.play), |_| {})?;
        }
        saved
    }

    pub fn has_profile(&self, name: &str) -> bool {
        self.people.config.find(ConfigKind::Profiles, name).is_some()
    }

    fn bring(&mut self, mut settings: Settings, now: &mut Settings) {
        settings.take_devices(now);
        settings.keep_as_quiet_as(now);
        self.saved = settings.clone();
        *now = settings;
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::io::store::ConfigFolder;

    const ANNS: [&str; 4] =
        ["mapping.range=0.1,0.1,0.4,0.4", "tracking.colour=#ff0000", "tracking.parts=left_hand", "posture.max_lean=9"];

    fn under_play(now: &Settings) -> (tempfile::TempDir, Pages) {
        let folder = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(folder.path().into()), folder.path());
        (folder, Pages::new(people, now.clone(), now, false))
    }

    fn profile(pages: &Pages, name: &str) -> Settings {
        let mut settings = Settings::default();
        pages.people.apply_profile(&mut settings, name).unwrap();
        settings
    }

    #[test]
    fn play_and_each_person_keep_their_own_even_before_the_delayed_save() {
        let play = Settings::of("theremin", &["output.volume_db=-4"]);
        let mut now = play.clone();
        let (_folder, mut pages) = under_play(&now);
        pages.show_rehab(&mut now).unwrap();
        assert_eq!(now, Settings::of("rehab", &[]));
        pages.choose("Ann", &mut now).unwrap();
        for assignment in ANNS {
            now.assign(assignment).unwrap();
        }
        let ann = now.clone();
        pages.show_play(&mut now).unwrap();
        assert_eq!(now, play);
        now.assign("pitch.low=30").unwrap();
        pages.show_rehab(&mut now).unwrap();
        assert_eq!((&now, &profile(&pages, "Ann")), (&ann, &ann));
        pages.choose("Bob", &mut now).unwrap();
        assert_eq!(now, Settings::of("rehab", &["session.name=Bob"]));
        assert_eq!(pages.people.config.recall().unwrap().pitch.low, 30);
    }

    #[test]
    fn no_change_of_person_or_page_is_louder_nor_is_the_next_start() {
        let mut now = Settings::default();
        let (_folder, mut pages) = under_play(&now);
        pages.choose("Ann", &mut now).unwrap();
        now.output.volume_db = 6.0;
        pages.choose("Bob", &mut now).unwrap();
        now.output.volume_db = -34.0;
        pages.save(&now).unwrap();
        assert_eq!(pages.people.config.recall().unwrap().output.volume_db, -34.0);
        for name in ["", "Cy", "Ann"] {
            pages.choose(name, &mut now).unwrap();
            assert_eq!(now.output.volume_db, -34.0);
        }
        now.assign("exercise.repeats=3").unwrap();
        pages.show_play(&mut now).unwrap();
        assert_eq!((now.output.volume_db, profile(&pages, "Ann").output.volume_db), (-34.0, 6.0));
    }

    #[test]
    fn what_the_command_line_lays_over_a_profile_is_saved_nowhere() {
        let mut now = Settings::default();
        let (_folder, mut pages) = under_play(&now);
        pages.choose("Ann", &mut now).unwrap();
        now.assign("pitch.low=30").unwrap();
        let mut pages = Pages::new(pages.people, Settings::default(), &now, true);
        now.assign("exercise.repeats=3").unwrap();
        pages.show_play(&mut now).unwrap();
        assert_eq!(profile(&pages, "Ann"), Settings::of("rehab", &["session.name=Ann", "exercise.repeats=3"]));
        assert_eq!(now, Settings::of("default", &["output.volume_db=-4"]));
    }

    #[test]
    fn of_a_start_that_is_left_as_it_was_only_the_quietness_is_remembered() {
        let (_folder, pages) = under_play(&Settings::default());
        let now = Settings::of("theremin", &["output.volume_db=-30"]);
        let mut pages = Pages::new(pages.people, Settings::default(), &now, false);
        pages.save(&now).unwrap();
        assert_eq!(pages.people.config.recall().unwrap(), Settings::of("default", &["output.volume_db=-30"]));
    }

    #[test]
    fn an_older_profile_follows_the_hand_and_a_broken_or_refused_one_changes_nothing() {
        let mut now = Settings::default();
        let (folder, mut pages) = under_play(&now);
        let old = include_str!("../../../tests/samples/profile.toml");
        fs::create_dir(folder.path().join("profiles")).unwrap();
        fs::write(folder.path().join("profiles/Sample.toml"), old).unwrap();
        fs::write(folder.path().join("profiles/Broken.toml"), "pitch.low = 'x'").unwrap();
        pages.choose("sample", &mut now).unwrap();
        assert_eq!(now.tracking, Settings::of("rehab", &[]).tracking);
        assert_eq!((now.session.name.as_str(), now.mapping.range.left), ("Sample", 0.285));
        let sample = now.clone();
        assert!(pages.choose("Broken", &mut now).is_err() && now == sample);
        pages.choose("Bob", &mut now).unwrap();
        pages.save(&sample).unwrap();
        assert_eq!(profile(&pages, "Bob"), Settings::of("rehab", &["session.name=Bob"]));
        assert_eq!(fs::read_to_string(folder.path().join("profiles/Sample.toml")).unwrap(), old);
    }
}
