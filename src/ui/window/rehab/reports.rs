//! Writes a session's report, with the trend of its exercise up to then.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::base::interrupt;
use crate::io::store::{Output, People, RecordingFile, StoredSession};
use crate::session::report::{self, Session};
use crate::settings::Settings;

/// With the session itself.
const MOST_IN_A_TREND: usize = 12;

fn read(track: &Path) -> Result<Session> {
    Session::read(track, &Settings::default(), &Default::default())
}

fn write_beside(track: &Path, sessions: &[Session]) -> Result<PathBuf> {
    let page = report::to_html(sessions)?;
    ensure!(track.exists(), "{} is no longer there", track.display());
    let path = RecordingFile::Report.beside(track);
    Output::create(&path)?.commit_text(&page)?;
    Ok(path)
}

/// The tracks of the same exercise that came before `latest`, oldest first. False starts are left out.
fn trend_before(latest: &StoredSession, all: &[StoredSession]) -> Vec<PathBuf> {
    let is_earlier = |other: &&StoredSession| {
        other.exercise == latest.exercise && other.date < latest.date && !other.is_a_false_start()
    };
    let mut tracks: Vec<PathBuf> = all.iter().filter(is_earlier).map(StoredSession::track).collect();
    tracks.split_off(tracks.len().saturating_sub(MOST_IN_A_TREND - 1))
}

/// Nobody has no trend. An earlier session that cannot be read is left out.
pub fn write(people: &People, person: &str, track: &Path) -> Result<PathBuf> {
    let stored = StoredSession::at(track);
    let page = RecordingFile::Report.beside(track);
    ensure!(!stored.has_foreign_page(), "{} is not a report of Kinetone's, and is left as it is", page.display());
    let latest = read(track)?;
    let all = people.files_of(person).map(|files| files.sessions).unwrap_or_default();
    let earlier = trend_before(&stored, &all);
    let sessions: Vec<Session> = earlier.iter().filter_map(|track| read(track).ok()).chain([latest]).collect();
    write_beside(track, &sessions)
}

/// Exports the person's files, with a report for each session that can be read. Gives what to tell the user.
pub fn export(people: &People, person: &str) -> Result<String> {
    let (folder, unreadable) = people.export(person, write_all)?;
    let lacking = if unreadable == 0 { String::new() } else { format!(", with no report for {unreadable} of them") };
    Ok(format!("the sessions of {person} are exported to {}{lacking}", folder.display()))
}

/// Gives how many of the sessions cannot be read.
fn write_all(mut stored: Vec<StoredSession>) -> Result<usize> {
    stored.sort_by(|a, b| a.exercise.cmp(&b.exercise));
    let mut unreadable = 0;
    for exercise in stored.chunk_by(|a, b| a.exercise == b.exercise) {
        let mut trend = Vec::new();
        for stored in exercise {
            let track = stored.track();
            let Ok(session) = read(&track) else {
                // Reading gives up when the program is told to stop, and the export must then not pass for whole.
                interrupt::check()?;
                unreadable += 1;
                continue;
            };
            if trend.len() == MOST_IN_A_TREND {
                trend.remove(0);
            }
            trend.push(session);
            write_beside(&track, &trend)?;
            if stored.is_a_false_start() {
                trend.pop();
            }
        }
    }
    Ok(unreadable)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::io::store::ConfigFolder;

    #[test]
    fn a_trend_has_only_that_persons_earlier_sessions_of_that_exercise_and_an_export_has_reports() {
        let folder = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(folder.path().join("config")), folder.path());
        let store = |person: &str, title: &str, day: u8| {
            let track = folder.path().join(format!("{person} {title}-2026-01-0{day}-120000.csv"));
            let events = include_str!("../../../../tests/samples/session.events.csv");
            fs::write(&track, include_str!("../../../../tests/samples/session.csv")).unwrap();
            fs::write(
                track.with_extension("events.csv"),
                events.replace("Sample,Up and higher", &format!("{person},{title}")),
            )
            .unwrap();
            track
        };
        let first = store("Ann", "Reach", 1);
        store("Ann Lee", "Reach", 2);
        store("Ann", "Trace", 3);
        let false_start =
            "time,person,exercise,event,target,x,y,radius\n0,Ann,Reach,start,1,0,0,0\n1,Ann,Reach,end,1,0,0,0\n";
        fs::write(store("Ann", "Reach", 2).with_extension("events.csv"), false_start).unwrap();
        let opened = store("Ann", "Reach", 4);
        store("Ann", "Reach", 5);
        assert_eq!(trend_before(&StoredSession::at(&opened), &people.files_of("Ann").unwrap().sessions), [first]);
        assert!(fs::read_to_string(write(&people, "Ann", &opened).unwrap()).unwrap().contains("Ann"));

        let news = export(&people, "Ann").unwrap();
        let exported = news.split_once("exported to ").unwrap().1;
        let names: Vec<String> =
            fs::read_dir(exported).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        assert_eq!((names.len(), names.iter().filter(|name| name.ends_with(".html")).count()), (15, 5));

        fs::write(opened.with_extension("html"), "<p>the therapist's own</p>").unwrap();
        assert!(write(&people, "Ann", &opened).unwrap_err().to_string().contains("is left as it is"));
    }
}
