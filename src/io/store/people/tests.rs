//! Renaming and deleting, among other people's and strangers' files.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::People;
use super::removal::SetAside;
use crate::io::store::config::{ConfigFolder, ConfigKind};
use crate::io::store::{EVENTS_HEADER, event_line, read_changes, read_events};
use crate::rehab::{Event, EventKind};
use crate::settings::Settings;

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
    let hit = Event { exercise: "Reach".into(), ..Event::of_fit(EventKind::Hit) };
    let change = serde_json::json!({"time": 0.5, "change": "setting", "key": "session.name", "from": "", "to": person});
    for (ending, text) in [
        ("wav", "sound".into()),
        ("csv", "time,x,y\n".into()),
        ("toml", named(person).to_toml()),
        ("events.csv", format!("{EVENTS_HEADER}{}", event_line(1.0, person, &hit))),
        ("changes.jsonl", format!("{change}\n")),
        ("html", format!("<h1>{person}</h1>")),
    ] {
        fs::write(wav.with_extension(ending), text).unwrap();
    }
}

impl Clinic {
    /// With Ann Lee, and files that look like those of an Ann.
    fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(root.path().join("config")), &root.path().join("music"));
        let clinic = Self { root, people };
        clinic.add("Ann Lee");
        fs::write(clinic.loose("Ann Reach-2020-01-01-000000.csv"), "a stranger's").unwrap();
        fs::write(clinic.loose("Ann.toml"), named("Ann").to_toml()).unwrap();
        clinic
    }

    fn loose(&self, file: &str) -> PathBuf {
        self.people.loose.join(file)
    }

    /// With a session in their folder, a loose one, and an exercise.
    fn add(&self, name: &str) {
        self.people.config.save(ConfigKind::Profiles, name, &named(name)).unwrap();
        store_session(&self.people.new_recording_path(name, "Reach"), name);
        store_session(&self.loose(&format!("{name} Reach-2026-01-02-030405.wav")), name);
        fs::write(self.people.folder_of(name).join("cup.toml"), "kind = 'raise'").unwrap();
    }

    /// Every file but the locks, which are empty.
    fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let mut files = BTreeMap::new();
        let mut paths = vec![self.root.path().to_owned()];
        while let Some(path) = paths.pop() {
            if path.is_file() {
                files.insert(path.clone(), fs::read(path).unwrap());
            } else if !path.ends_with("locks") {
                paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        files
    }
}

#[test]
fn deleting_takes_all_of_a_persons_files_and_no_others() {
    let clinic = Clinic::new();
    let before = clinic.contents();
    clinic.add("Ann");
    assert_eq!(clinic.people.files_of("ann").unwrap().all().len(), 14);
    assert_eq!(clinic.people.delete("Ann").unwrap(), None);
    assert_eq!((clinic.contents(), clinic.people.names()), (before, vec!["Ann Lee".into()]));
}

#[test]
fn any_name_can_be_given_and_the_old_one_is_then_nowhere() {
    let clinic = Clinic::new();
    let before = clinic.contents();
    clinic.add("Quentin");
    let mut old = "Quentin";
    let longest = "\u{1f3b5}".repeat(60);
    for new in ["../..", "..", "NUL", "=a;\"b\", 'c'\\", "zo\u{eb}.", "ZO\u{cb}.", &longest] {
        assert_eq!(clinic.people.rename(old, new).unwrap(), None);
        let files = clinic.people.files_of(new).unwrap();
        assert_eq!((files.sessions.len(), files.all().len()), (2, 12), "{new}");
        for session in &files.sessions {
            assert_eq!(session.track().parent().unwrap().parent().unwrap(), clinic.people.folders);
            assert_eq!(read_events(&session.file(".events.csv")).unwrap().0, new);
            assert_eq!(read_changes(&session.track()).unwrap().len(), 1);
        }
        assert_eq!(files.sessions[0].date.unwrap().to_string(), "2026-01-02T03:04:05");
        let mut stored = Settings::default();
        stored.apply_file(&files.profile.unwrap()).unwrap();
        assert_eq!(stored, named(new));
        for (path, bytes) in clinic.contents() {
            assert!(!format!("{path:?}{}", String::from_utf8_lossy(&bytes)).contains("Quentin"), "{path:?}");
        }
        old = new;
    }
    clinic.people.delete(old).unwrap();
    assert_eq!(clinic.contents(), before);
}

#[test]
fn a_refusal_or_a_failure_midway_changes_nothing() {
    let clinic = Clinic::new();
    clinic.add("Ann");
    store_session(&clinic.loose("Cy Reach-2026-01-01-000000.wav"), "Cy");
    let last = clinic.people.files_of("Ann").unwrap().sessions.pop().unwrap();
    fs::write(last.file(".changes.jsonl"), [0xff]).unwrap();
    let before = clinic.contents();
    let refusal = |new: &str| format!("{:#}", clinic.people.rename("Ann", new).unwrap_err());
    assert!(refusal("ann lee").contains("already somebody") && refusal("Cy").contains("already somebody"));
    assert!(refusal(" ").contains("1 to 60") && refusal("Bea").contains("nothing was renamed"));
    let recording = clinic.people.lock_for_recording("ANN");
    assert!(refusal("Bea").contains("being recorded") && clinic.people.delete("Ann").is_err());
    drop(recording);
    assert!(SetAside::of(&[last.track(), clinic.loose("absent")]).is_err());
    assert_eq!(clinic.contents(), before);
}

#[cfg(unix)]
#[test]
fn a_link_is_not_followed_and_what_is_not_theirs_stays_in_their_folder() {
    use std::os::unix::fs::symlink;
    let clinic = Clinic::new();
    let folder = clinic.people.folder_of("Ann");
    let elsewhere = clinic.root.path().join("elsewhere");
    fs::create_dir(&folder).unwrap();
    fs::create_dir(&elsewhere).unwrap();
    store_session(&elsewhere.join("Reach-2026-01-01-000000.wav"), "Bob");
    store_session(&folder.join("Reach-2026-01-01-000000.wav"), "Ann Lee");
    fs::write(folder.join("notes.csv"), "a stranger's").unwrap();
    symlink(&elsewhere, folder.join("more")).unwrap();
    symlink(&elsewhere, clinic.people.folder_of("Bob")).unwrap();
    let before = clinic.contents();
    clinic.add("Ann");
    assert_eq!(clinic.people.delete("Ann").unwrap(), Some(folder));
    assert!(format!("{:#}", clinic.people.delete("Bob").unwrap_err()).contains("is a link"));
    assert_eq!(clinic.contents(), before);
}
