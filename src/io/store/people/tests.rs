//! Renaming, exporting and deleting, among other people's and strangers' files, and killed at every step.

use std::collections::BTreeMap;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::steps::STEPS_UNTIL_KILLED;
use super::{People, StoredSession};
use crate::io::store::config::{ConfigFolder, ConfigKind};
use crate::io::store::{EVENTS_HEADER, Recording, RecordingFile, event_line, read_changes, read_events};
use crate::rehab::{Event, EventKind};
use crate::settings::Settings;

const COMPOSED: &str = "Zo\u{eb}";
const DECOMPOSED: &str = "Zoe\u{308}";
/// What a therapist may keep in a person's folder. The last two are named after a session.
const STRANGERS: [(&str, &str); 7] = [
    ("clinic-notes.toml", "diagnosis = 'stroke'"),
    ("emg-2026-01-05-093000.csv", "time,x,y\n0,1,2\n"),
    ("emg-2026-01-05-093000.events.csv", "time,event,target\n0,hit,1\n"),
    ("voice-2026-01-05-093000.wav", "RIFF"),
    ("voice-2026-01-05-093000.toml", "# Recorded 2026-01-05 09:30:00\nmicrophone = 2"),
    ("Reach-2026-02-03-040506.html", "<title>Movement report</title> by the therapist"),
    ("Reach-2026-02-03-040506.pdf", "%PDF"),
];

/// Files with their bytes, and folders with none.
type Contents = BTreeMap<PathBuf, Option<Vec<u8>>>;

struct Clinic {
    root: tempfile::TempDir,
    people: People,
}

fn named(name: &str) -> Settings {
    let mut settings = Settings::of("rehab", &[]);
    settings.session.name = name.into();
    settings
}

fn store_session(wav: &Path, person: &str) {
    fs::create_dir_all(wav.parent().unwrap()).unwrap();
    drop(Recording::create(wav, 8000, &named(person)).unwrap());
    let hit = Event { exercise: "Reach".into(), ..Event::of_fit(EventKind::Hit) };
    let change = format!(
        r#"{{"time":0.5,"change":"setting","key":"session.name","from":"","to":{}}}"#,
        serde_json::json!(person)
    );
    for (kind, text) in [
        (RecordingFile::Settings, named(person).to_toml()),
        (RecordingFile::Events, format!("{EVENTS_HEADER}{}", event_line(1.0, person, &hit))),
        (RecordingFile::Signals, crate::io::store::signal_rows::header(true)),
        (RecordingFile::Changes, format!("{change}\n")),
        (RecordingFile::Report, crate::base::page::Page::new(&format!("Movement report: {person}"), "").finish()),
    ] {
        fs::write(kind.beside(wav), text).unwrap();
    }
}

/// Returns whether `work` was killed before it had taken more than so many steps.
fn is_killed_after(steps: usize, work: impl FnOnce()) -> bool {
    STEPS_UNTIL_KILLED.set(steps);
    let ended = catch_unwind(AssertUnwindSafe(work));
    STEPS_UNTIL_KILLED.set(usize::MAX);
    assert!(ended.as_ref().err().is_none_or(|panic| panic.downcast_ref() == Some(&"killed")));
    ended.is_err()
}

impl Clinic {
    fn empty() -> Self {
        // In memory where that can be had, since each step waits for the disk.
        let root = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let config = ConfigFolder(root.path().join("config/kinetone"));
        let people = People::within(config, &root.path().join("music/Kinetone"));
        Self { root, people }
    }

    /// With Ann Lee, and files that look like those of an Ann.
    fn new() -> Self {
        let clinic = Self::empty();
        clinic.add("Ann Lee");
        fs::write(clinic.loose("Ann Reach-2020-01-01-000000.csv"), "a stranger's").unwrap();
        fs::write(clinic.loose("Ann.toml"), named("Ann").to_toml()).unwrap();
        clinic
    }

    fn with(contents: &Contents) -> Self {
        let clinic = Self::empty();
        for (path, bytes) in contents {
            let path = clinic.root.path().join(path);
            bytes.as_ref().map_or_else(|| fs::create_dir_all(&path), |bytes| fs::write(&path, bytes)).unwrap();
        }
        clinic
    }

    fn loose(&self, file: &str) -> PathBuf {
        self.people.loose.join(file)
    }

    /// With a session in their folder, and a loose one as the first release named it.
    fn add(&self, name: &str) {
        self.people.config.save(ConfigKind::Profiles, name, &named(name)).unwrap();
        store_session(&self.people.folder_of(name).join("Reach-2026-02-03-040506.wav"), name);
        store_session(&self.loose(&format!("{name} Reach-2026-01-02-030405.wav")), name);
    }

    /// Also an exercise of the therapist's, and a session that `--record` put beside the others.
    fn add_strangers(&self, name: &str) {
        for (file, text) in STRANGERS.into_iter().chain([("cup.toml", "kind = 'raise'")]) {
            fs::write(self.people.folder_of(name).join(file), text).unwrap();
        }
        store_session(&self.loose("monday.wav"), name);
    }

    /// All but the locks, which are empty, and the folder of the journals. An export has its date taken from its name.
    fn contents(&self) -> Contents {
        let mut contents = Contents::new();
        let mut paths = vec![self.root.path().to_owned()];
        while let Some(path) = paths.pop() {
            let without_date = |part: &std::ffi::OsStr| match part.to_str().unwrap() {
                name if name.starts_with("Kinetone Ann-") => {
                    format!("export{}", &name["Kinetone Ann-2026-01-01-000000".len()..])
                }
                name => name.to_owned(),
            };
            let name: PathBuf = path.strip_prefix(self.root.path()).unwrap().iter().map(without_date).collect();
            if path.is_file() {
                contents.insert(name, Some(fs::read(path).unwrap()));
            } else if !path.ends_with("locks") {
                if path != self.people.journals() {
                    contents.insert(name, None);
                }
                paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        contents
    }

    fn assert_holds(&self, expected: &Contents) {
        let found = self.contents();
        let differing: Vec<_> =
            found.keys().chain(expected.keys()).filter(|path| found.get(*path) != expected.get(*path)).collect();
        assert!(differing.is_empty(), "{differing:#?}");
    }

    fn export(&self, name: &str) -> PathBuf {
        let add_reports = |sessions: Vec<super::StoredSession>| {
            for session in sessions.iter().filter(|session| !session.has(RecordingFile::Report)) {
                super::steps::write_new(&session.file(RecordingFile::Report), &b"a report"[..])?;
            }
            Ok(())
        };
        self.people.export(name, add_reports).unwrap().0
    }
}

/// Kills `change` after each number of steps, and then each next start a step later than the one before.
/// All must then be as before the change, or as after it.
fn assert_survives_every_kill(change: impl Fn(&Clinic)) {
    let clinic = Clinic::new();
    clinic.add("Ann");
    clinic.add_strangers("Ann");
    let before = clinic.contents();
    change(&clinic);
    let after = clinic.contents();
    let (mut undone, mut finished) = (0, 0);
    for steps in 0.. {
        let clinic = Clinic::with(&before);
        if !is_killed_after(steps, || change(&clinic)) {
            break;
        }
        for path in clinic.contents().keys() {
            assert!(!path.iter().any(|part| part.to_string_lossy().starts_with('.')), "{path:?} is hidden");
        }
        let mut news = Vec::new();
        let mut recovery_steps = 0;
        while is_killed_after(recovery_steps, || news = clinic.people.recover()) {
            recovery_steps = 2 * recovery_steps + 1;
        }
        if news.iter().any(|news| news.contains("has now been finished")) {
            finished += 1;
        } else {
            clinic.assert_holds(&before);
            undone += 1;
            change(&clinic);
        }
        clinic.assert_holds(&after);
    }
    println!("killed at {} points: {undone} undone, {finished} finished", undone + finished);
    assert!(undone > 15 && finished > 1 && before != after);
}

#[test]
fn a_deletion_that_is_killed_anywhere_is_finished_or_undone() {
    assert_survives_every_kill(|clinic| drop(clinic.people.delete("Ann").unwrap()));
}

#[test]
fn a_rename_that_is_killed_anywhere_is_finished_or_undone() {
    assert_survives_every_kill(|clinic| drop(clinic.people.rename("Ann", "Bea").unwrap()));
}

#[test]
fn a_change_of_case_that_is_killed_anywhere_is_finished_or_undone() {
    assert_survives_every_kill(|clinic| drop(clinic.people.rename("Ann", "ANN").unwrap()));
}

#[test]
fn an_export_that_is_killed_anywhere_is_finished_or_undone() {
    assert_survives_every_kill(|clinic| drop(clinic.export("Ann")));
}

#[test]
fn a_change_on_a_drive_that_is_away_waits_for_it() {
    let clinic = Clinic::new();
    clinic.add("Ann");
    let before = clinic.contents();
    assert!(is_killed_after(10, || drop(clinic.people.delete("Ann"))));
    let (music, away) = (clinic.root.path().join("music"), clinic.root.path().join("away"));
    fs::rename(&music, &away).unwrap();
    assert!(clinic.people.recover()[0].contains("is back"));
    fs::rename(&away, &music).unwrap();
    assert!(clinic.people.recover()[0].contains("has been undone"));
    clinic.assert_holds(&before);
}

#[test]
fn a_start_leaves_a_change_that_is_under_way_alone() {
    let clinic = Clinic::new();
    let (folder, news) = clinic.people.export("Ann Lee", |_| Ok(clinic.people.recover())).unwrap();
    assert_eq!((news.len(), fs::read_dir(folder).unwrap().count()), (0, 15));
}

#[test]
fn deleting_takes_all_that_kinetone_wrote_for_a_person_and_nothing_else() {
    let clinic = Clinic::new();
    let folder = clinic.people.folder_of("Ann");
    store_session(&folder.join("kinetone-2026-03-01-000000.wav"), "");
    store_session(&clinic.loose("monday-2026-03-02-000000.wav"), "Ann");
    clinic.add_strangers("Ann");
    let before = clinic.contents();
    clinic.add("Ann");
    fs::write(folder.join(STRANGERS[5].0), STRANGERS[5].1).unwrap();
    // One has lost its sound, one was cut short by a crash, and a crash has left a draft of each kind.
    fs::remove_file(folder.join("Reach-2026-02-03-040506.wav")).unwrap();
    drop(Recording::create(&folder.join("Reach-2026-02-04-000000.wav"), 8000, &named("Ann")).unwrap());
    fs::write(folder.join("Reach-2026-02-04-000000.toml"), "").unwrap();
    fs::write(folder.join(".kinetone-a1B2c3.html"), "<!doctype").unwrap();
    fs::write(clinic.people.config.path().join("profiles/.kinetone-a1B2c3.toml"), named("Ann").to_toml()).unwrap();

    let files = clinic.people.files_of("ann").unwrap();
    assert_eq!(
        (files.sessions.len(), files.deleted_sessions(), files.staying.len()),
        (6, 3, STRANGERS.len() + 1 + 3 * 7)
    );
    assert_eq!(clinic.people.delete("Ann").unwrap(), Some(folder));
    clinic.assert_holds(&before);
    assert_eq!(clinic.people.names(), ["Ann Lee"]);
}

#[test]
fn an_export_has_the_sessions_the_profile_and_the_exercises_and_no_strangers_files() {
    let clinic = Clinic::new();
    clinic.add("Ann");
    clinic.add_strangers("Ann");
    let folder = clinic.export("Ann");
    let texts: Vec<Vec<u8>> =
        fs::read_dir(&folder).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
    assert_eq!(texts.len(), 3 * 7 + 2);
    assert!(
        folder.join("cup.toml").exists()
            && STRANGERS.iter().all(|(_, text)| !texts.contains(&text.as_bytes().to_vec()))
    );
}

#[test]
fn the_sessions_of_both_releases_are_listed_and_deleted() {
    let clinic = Clinic::empty();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    let copied =
        std::process::Command::new("cp").arg("-r").arg(samples.join("version-2/.")).arg(clinic.root.path()).status();
    assert!(copied.unwrap().success());
    let mut expected = clinic.contents();
    for (from, to) in [
        ("session.csv", "csv"),
        ("session.events.csv", "events.csv"),
        ("recording.wav", "wav"),
        ("profile.toml", "toml"),
    ] {
        fs::copy(samples.join(from), clinic.loose(&format!("Sample Up and higher-2026-01-02-030405.{to}"))).unwrap();
    }
    let summary = |name| {
        let sessions = clinic.people.files_of(name).unwrap().sessions.into_iter();
        let score = |session: &StoredSession| session.attempts.first().map_or((0, 0), |one| (one.hits, one.done));
        sessions.map(|session| (session.exercise.clone(), score(&session))).collect::<Vec<_>>()
    };
    assert_eq!(summary("Sample"), [("Up and higher".into(), (2, 2))]);
    assert_eq!(summary("Ann B."), [("Two cups".into(), (1, 2)), (String::new(), (0, 0))]);
    assert_eq!(clinic.people.exercises_for("Ann B.").len(), 1);
    assert_eq!(clinic.people.config.recall().unwrap().output.volume_db, -3.0);
    for name in ["Sample", "Ann B."] {
        clinic.people.delete(name).unwrap();
    }
    expected.retain(|path, bytes| {
        bytes.is_none() || path.ends_with("cups.toml") || !path.to_string_lossy().contains("Ann B")
    });
    clinic.assert_holds(&expected);
}

#[test]
fn what_a_release_left_hidden_comes_back() {
    let clinic = Clinic::new();
    clinic.add("Ann");
    clinic.add_strangers("Ann");
    let mut expected = clinic.contents();
    let (folder, profile) = (clinic.people.folder_of("Ann"), clinic.people.config.path_of(ConfigKind::Profiles, "Ann"));
    let session = folder.join("Reach-2026-02-03-040506.csv");
    for file in [session, folder.join("clinic-notes.toml"), clinic.loose("monday.wav"), profile] {
        let hidden = file.with_file_name(".kinetone-removed-Ab12Cd");
        fs::create_dir_all(&hidden).unwrap();
        fs::rename(&file, hidden.join(file.file_name().unwrap())).unwrap();
    }
    // The name of the one has been taken since, and the other is half an export.
    for (hidden, shown) in [
        (".kinetone-removed-Ef34Gh", "Kinetone files that were not deleted"),
        (".kinetone-Ij56Kl", "Kinetone export (not finished)"),
    ] {
        fs::create_dir(clinic.loose(hidden)).unwrap();
        fs::write(clinic.loose(hidden).join("Ann.toml"), "older").unwrap();
        let shown = Path::new("music/Kinetone").join(shown);
        expected.extend([(shown.join("Ann.toml"), Some(b"older".into())), (shown, None)]);
    }
    assert_eq!(clinic.people.uncover().len(), 5);
    clinic.assert_holds(&expected);
    assert!(clinic.people.uncover().is_empty());
}

#[test]
fn two_encodings_of_an_accent_are_one_person_even_if_both_were_stored() {
    let clinic = Clinic::new();
    let before = clinic.contents();
    for name in [COMPOSED, DECOMPOSED] {
        fs::write(clinic.people.config.path().join(format!("profiles/{name}.toml")), named(name).to_toml()).unwrap();
        store_session(&clinic.people.folders.join(name).join(format!("{}-2026-01-01-000000.wav", name.len())), name);
    }
    assert_eq!(clinic.people.names().len(), 2);
    for name in [COMPOSED, DECOMPOSED, "ZOE\u{308}"] {
        assert_eq!(clinic.people.files_of(name).unwrap().sessions.len(), 2);
    }
    let profiles = clinic.people.files_of(COMPOSED).unwrap().profiles.len();
    let renamed = Clinic::with(&clinic.contents());
    assert_eq!(renamed.people.rename(DECOMPOSED, "Bea").unwrap(), None);
    let files = renamed.people.files_of("Bea").unwrap();
    assert_eq!((files.sessions.len(), files.profiles.len()), (2, profiles));
    assert!(renamed.people.exercises_for("Bea").is_empty());
    for (clinic, name) in [(clinic, DECOMPOSED), (renamed, "Bea")] {
        assert_eq!(clinic.people.delete(name).unwrap(), None);
        clinic.assert_holds(&before);
    }
}

#[test]
fn any_name_can_be_given_and_the_old_one_is_then_nowhere() {
    let clinic = Clinic::new();
    clinic.add("Quentin");
    store_session(&clinic.loose("monday.wav"), "Quentin");
    fs::write(clinic.people.folder_of("Quentin").join("cup.toml"), "kind = 'raise'").unwrap();
    let mut old = "Quentin";
    let longest = "\u{1f3b5}".repeat(60);
    for new in ["../..", "..", "NUL", "=a;\"b\", 'c'\\", "zo\u{eb}.", "ZO\u{cb}.", &longest] {
        assert_eq!(clinic.people.rename(old, new).unwrap(), None);
        let files = clinic.people.files_of(new).unwrap();
        assert_eq!((files.sessions.len(), files.deleted().len(), files.exercises.len()), (3, 13, 1), "{new}");
        assert!(clinic.people.folder_of(new).ends_with(crate::io::store::file_stem(new)));
        for session in &files.sessions {
            assert_eq!(session.folder == clinic.people.folder_of(new), session.stem != "monday");
            assert_eq!(read_events(&session.file(RecordingFile::Events)).unwrap().0, new);
            assert_eq!(read_changes(&session.track()).unwrap().len(), 1);
        }
        assert!(files.sessions.iter().any(|session| session.date.unwrap().to_string() == "2026-01-02T03:04:05"));
        let mut stored = Settings::default();
        stored.apply_file(&files.profiles[0]).unwrap();
        assert_eq!(stored, named(new));
        for (path, bytes) in clinic.contents() {
            let text = format!("{path:?}{}", String::from_utf8_lossy(&bytes.unwrap_or_default()));
            assert!(!text.contains("Quentin"), "{path:?}");
        }
        old = new;
    }
}

#[test]
fn a_refusal_or_a_failure_midway_changes_nothing() {
    let clinic = Clinic::new();
    clinic.add("Ann");
    store_session(&clinic.loose("Cy Reach-2026-01-01-000000.wav"), "Cy");
    let changes = clinic.people.files_of("Ann").unwrap().sessions.pop().unwrap().file(RecordingFile::Changes);
    fs::write(&changes, [fs::read(&changes).unwrap(), vec![0xff]].concat()).unwrap();
    let before = clinic.contents();
    let refusal = |new: &str| format!("{:#}", clinic.people.rename("Ann", new).unwrap_err());
    assert!(refusal("ann lee").contains("already somebody") && refusal("Cy").contains("already somebody"));
    assert!(refusal(" ").contains("1 to 60") && refusal("Bea").contains("nothing was changed"));
    let recording = clinic.people.lock_for_recording("ANN");
    assert!(refusal("Bea").contains("being recorded") && clinic.people.delete("Ann").is_err());
    drop(recording);
    assert!(clinic.people.export::<()>("Ann", |_| anyhow::bail!("the disk is full")).is_err());
    clinic.assert_holds(&before);
}

#[cfg(unix)]
#[test]
fn a_link_is_not_followed_and_what_is_not_theirs_stays_in_their_folder() {
    use std::os::unix::fs::symlink;
    let clinic = Clinic::new();
    let folder = clinic.people.folder_of("Ann");
    let elsewhere = clinic.root.path().join("elsewhere");
    store_session(&elsewhere.join("Reach-2026-01-01-000000.wav"), "Bob");
    store_session(&folder.join("Reach-2026-01-01-000000.wav"), "Ann Lee");
    symlink(&elsewhere, folder.join("more")).unwrap();
    symlink(&elsewhere, clinic.people.folder_of("Bob")).unwrap();
    let before = clinic.contents();
    clinic.add("Ann");
    assert_eq!(clinic.people.delete("Ann").unwrap(), Some(folder));
    assert!(format!("{:#}", clinic.people.delete("Bob").unwrap_err()).contains("is a link"));
    clinic.assert_holds(&before);
}
