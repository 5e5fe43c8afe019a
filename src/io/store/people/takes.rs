//! Renaming one recording, deleting it, and copying a part of it. Each happens whole or not at all, and replaces nothing.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::journal::Plan;
use super::steps::{self, TakenStems};
use super::stored_session::StoredSession;
use super::{People, trim};
use crate::io::store::names::{self, file_stem};
use crate::io::store::recording::is_being_written;
use crate::io::store::recording_file::RecordingFile;

/// Those files beside this sound that Kinetone wrote. Anybody else's are left alone, whatever their names.
fn take_at(sound: &Path) -> Result<StoredSession> {
    ensure!(!is_being_written(sound), "{} is being recorded; stop that first", sound.display());
    let take = StoredSession::at(sound).examined().filter(StoredSession::has_recorded_sound);
    take.with_context(|| format!("{} is no longer there, or is not one of Kinetone's recordings", sound.display()))
}

fn named(take: &StoredSession, stem: &str) -> StoredSession {
    StoredSession { stem: stem.into(), ..take.clone() }
}

impl People {
    /// Gives the new path of its sound.
    pub fn rename_take(&self, sound: &Path, name: &str) -> Result<PathBuf> {
        let name = names::composed(names::checked(name)?);
        let stem = file_stem(&name);
        let is_plain = |kind: &RecordingFile| {
            let file_name = format!("{stem}.{}", kind.extension()).to_lowercase();
            RecordingFile::split(&file_name).is_some_and(|(_, found)| found == *kind)
        };
        ensure!(
            RecordingFile::ALL.iter().all(is_plain),
            "{name} ends as a recording's own files do; choose another name"
        );
        let _turn = self.begin_change(&[])?;
        let old = take_at(sound)?;
        let new = named(&old, &stem);
        let old_files: Vec<PathBuf> = old.files().collect();
        let mut taken = TakenStems::of(&old.folder, |file| old_files.iter().any(|own| own == file))?;
        if stem != old.stem {
            ensure!(taken.take(&stem) == stem, "there is already something called {name} in that folder");
            let plan = Plan::new(format!("renaming {} to {name}", old.stem)).changing(&old_files);
            plan.carry_out(&self.journals(), |plan| {
                for (from, to) in old_files.iter().zip(new.files()) {
                    steps::link_or_copy(from, &plan.stage_new(&to)?)?;
                    plan.stage_old(from)?;
                }
                Ok(())
            })?;
        }
        Ok(new.file(RecordingFile::Sound))
    }

    /// Its films, and its sound in other formats, stay.
    pub fn delete_take(&self, sound: &Path) -> Result<()> {
        let _turn = self.begin_change(&[])?;
        let take = take_at(sound)?;
        let files: Vec<PathBuf> = take.files().collect();
        Plan::new(format!("deleting {}", take.stem)).changing(&files).carry_out(&self.journals(), |plan| {
            for file in &files {
                plan.stage_old(file)?;
            }
            Ok(())
        })
    }

    /// Makes a recording of its own from these seconds, and gives the path of its sound.
    pub fn trim_take(&self, sound: &Path, kept_s: Range<f64>) -> Result<PathBuf> {
        ensure!(0.0 <= kept_s.start && kept_s.start < kept_s.end, "the end must come after the start");
        let _turn = self.begin_change(&[])?;
        let whole = take_at(sound)?;
        let part = named(&whole, &TakenStems::of(&whole.folder, |_| false)?.take(&format!("{} trimmed", whole.stem)));
        let files: Vec<PathBuf> = part.files().collect();
        Plan::new(format!("trimming {}", whole.stem)).changing(&files).carry_out(&self.journals(), |plan| {
            trim::write_part(&whole, &kept_s, |kind| plan.stage_new(&part.file(kind)))
        })?;
        Ok(part.file(RecordingFile::Sound))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fs;

    use super::*;
    use crate::base::mover::{Mover, Movers};
    use crate::io::store::{Change, ConfigFolder, Recording, read_changes};
    use crate::settings::Settings;
    use crate::sound::mapping::Cue;

    const RATE_HZ: u32 = 8000;

    /// Four seconds, in which the sound and the mover's x both rise with time, and the volume falls at each second.
    fn record(sound: &Path) -> Recording {
        let (mut recording, _) = Recording::create(sound, RATE_HZ, &Settings::default()).unwrap();
        let ramp: Vec<_> = (0..4 * RATE_HZ).map(|frame| [frame as f32 / 80_000.0; 2]).collect();
        recording.add_sound(0, &ramp).unwrap();
        for frame in 0..40u8 {
            let time_s = f64::from(frame) / 10.0;
            recording
                .add_movers(&Movers::of(time_s, &[Mover::at(f32::from(frame) / 100.0, 0.5)]), &[Cue::default()], &[])
                .unwrap();
            let settings = Settings::of("default", &[&format!("output.volume_db=-{}", frame / 10)]);
            recording.changes.as_mut().unwrap().set(time_s, &settings).unwrap();
        }
        recording.checkpoint().unwrap();
        recording
    }

    fn with_a_take() -> (tempfile::TempDir, People, PathBuf) {
        let home = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(home.path().join("config")), &home.path().join("music"));
        fs::create_dir(&people.loose).unwrap();
        let sound = people.loose.join("take.wav");
        record(&sound).close().unwrap();
        fs::write(sound.with_extension("html"), "somebody else's page").unwrap();
        (home, people, sound)
    }

    fn contents(people: &People) -> BTreeMap<String, Vec<u8>> {
        let read = |entry: fs::DirEntry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap());
        fs::read_dir(&people.loose).unwrap().flatten().map(read).collect()
    }

    #[test]
    fn a_take_is_renamed_and_deleted_whole_and_nothing_else_is_touched() {
        let (_home, people, sound) = with_a_take();
        fs::write(people.loose.join("Other.csv"), "precious").unwrap();
        let before = contents(&people);
        for (name, cause) in [("other", "already something"), ("a.events", "ends as"), (" ", "a name needs")] {
            assert!(people.rename_take(&sound, name).unwrap_err().to_string().contains(cause));
        }
        assert_eq!(contents(&people), before);
        let renamed = people.rename_take(&sound, "a/b 1.5").unwrap();
        let moved =
            |name: &String| if name.ends_with("html") { name.clone() } else { name.replace("take", "a%2Fb 1.5") };
        assert_eq!(contents(&people), before.iter().map(|(name, bytes)| (moved(name), bytes.clone())).collect());
        people.delete_take(&renamed).unwrap();
        assert_eq!(contents(&people).keys().collect::<Vec<_>>(), ["Other.csv", "take.html"]);
    }

    #[test]
    fn a_take_that_is_being_written_is_refused() {
        let (_home, people, _) = with_a_take();
        let sound = people.loose.join("open.wav");
        let _recording = record(&sound);
        let results = [
            people.delete_take(&sound),
            people.rename_take(&sound, "b").map(drop),
            people.trim_take(&sound, 0.0..1.0).map(drop),
        ];
        assert!(results.iter().all(|result| result.as_ref().unwrap_err().to_string().contains("is being recorded")));
    }

    #[test]
    fn a_trimmed_copy_has_the_sound_the_track_and_the_settings_of_its_seconds() {
        let (_home, people, sound) = with_a_take();
        let before = contents(&people);
        assert!(people.trim_take(&sound, 5.0..6.0).is_err() && contents(&people) == before);
        let part = people.trim_take(&sound, 1.5..2.5).unwrap();
        assert!(people.trim_take(&sound, 0.0..9.0).unwrap().ends_with("take trimmed-2.wav"));
        assert!(before.iter().all(|(name, bytes)| contents(&people)[name] == *bytes));

        let samples: Vec<i32> = hound::WavReader::open(&part).unwrap().samples().map(Result::unwrap).collect();
        assert_eq!((samples.len(), samples[0]), (2 * RATE_HZ as usize, 0));
        assert!((f64::from(samples[RATE_HZ as usize]) / 8_388_607.0 - 0.2).abs() < 1e-6);
        let track = fs::read_to_string(part.with_extension("csv")).unwrap();
        let rows: Vec<&str> = track.lines().collect();
        assert!(
            rows.len() == 11 && rows[1].starts_with("0.000000,0,1,0.15,") && rows[10].starts_with("0.900000,9,1,0.24,"),
            "{track}"
        );
        let mut settings = Settings::default();
        settings.apply_file(&part.with_extension("toml")).unwrap();
        let changes = read_changes(&part).unwrap();
        assert!(settings.output.volume_db == -2.0 && changes.len() == 1 && changes[0].time == 0.5);
        assert!(matches!(&changes[0].change, Change::Setting { from, .. } if from.as_float() == Some(-1.0)));
        assert!(people.sounds_of("").contains(&part));
    }

    #[test]
    fn a_rename_that_is_killed_at_any_step_loses_nothing() {
        for steps in 0.. {
            let (_home, people, sound) = with_a_take();
            let before = contents(&people);
            steps::STEPS_UNTIL_KILLED.set(steps);
            let ended = std::panic::catch_unwind(|| people.rename_take(&sound, "new").unwrap());
            steps::STEPS_UNTIL_KILLED.set(usize::MAX);
            people.recover();
            let after = contents(&people);
            let count = after.keys().filter(|name| name.starts_with("new.")).count();
            assert!(count == 0 || count == before.len() - 1, "{steps}: {:?}", after.keys());
            assert_eq!(
                after.into_iter().map(|(name, bytes)| (name.replace("new", "take"), bytes)).collect::<BTreeMap<_, _>>(),
                before
            );
            if ended.is_ok() {
                return assert!(count > 0);
            }
        }
    }
}
