//! Files that a release has stored must open in every later one. Never change those in `tests/samples`; add to them.

use crate::harness::{Folder, number};

fn folder_of_samples() -> Folder {
    let folder = Folder::new();
    folder.run("cp -r \"$PROJECT\"/tests/samples/* .");
    folder
}

/// A user's config and music folders as the second version of the formats has them.
fn folder_of_version_2() -> Folder {
    let folder = Folder::new();
    folder.run("cp -r \"$PROJECT\"/tests/samples/version-2/* .");
    folder
}

const EXERCISE_SESSION: &str = "music/Kinetone/People/Ann B%2E/Two cups-2026-12-24-223132";
const FREE_SESSION: &str = "music/Kinetone/People/Ann B%2E/kinetone-2026-12-24-223139";
const PIANO_TAKE: &str = "music/Kinetone/kinetone-2026-12-24-223103";

/// `settings` with these `options` gives each value that `file` stores.
fn assert_values_are_kept(folder: &Folder, file: &str, options: &str) {
    let stored = serde_json::to_value(toml::from_str::<toml::Table>(&folder.text(file)).unwrap()).unwrap();
    let stored = stored.as_object().unwrap();
    assert!(stored.contains_key("pitch"), "{file}");
    let read = folder.json(&format!("$K settings --json {options}"));
    for (section, values) in stored {
        for (key, value) in values.as_object().unwrap() {
            assert_eq!(&read[section][key], value, "{file}: {section}.{key}");
        }
    }
}

#[test]
fn a_recording_and_its_settings_still_play_and_are_still_protected() {
    let folder = folder_of_samples();
    folder.run("$K render recording.csv --preset recording.toml -o again.wav --track again.csv");
    let stored = folder.movers("recording.csv");
    let again = folder.movers("again.csv");
    assert!(!stored.is_empty() && stored == again);
    assert!((folder.wav("again.wav")[0].duration_s() - folder.wav("recording.wav")[0].duration_s()).abs() < 0.1);
    folder.refuses("render recording.csv -o recording.wav", 1, "part of a recording");
}

#[test]
fn every_stored_setting_keeps_its_value() {
    let folder = folder_of_samples();
    for name in ["recording.toml", "profile.toml", "changed.toml"] {
        assert_values_are_kept(&folder, name, &format!("--preset {name}"));
    }
}

#[test]
fn a_profile_is_still_found_under_its_name() {
    let install = "mkdir -p config/kinetone/profiles; cp profile.toml config/kinetone/profiles/Sample.toml";
    let settings = folder_of_samples().json(&format!("{install}; $K settings --profile sample --json"));
    assert_eq!(settings["mapping"]["range"], serde_json::json!([0.285, 0.553, 0.315, 0.647]));
}

#[test]
fn a_session_is_still_reported_and_its_exercise_still_runs() {
    let folder = folder_of_samples();
    let stored = &folder.json("$K report session.csv --json")["sessions"][0];
    assert!(
        stored["person"] == "Sample" && stored["targets_hit"] == 2 && stored["targets"][1]["time_to_target"] == 1.0
    );
    folder.run("$K render session.csv --preset rehab --exercise exercise.toml -o again.wav --track again.csv");
    let hits = |name| {
        let hits = folder.csv(name).into_iter().filter(|row| row["event"] == "hit");
        hits.map(|row| ["exercise", "x", "y", "radius"].map(|column| row[column].clone())).collect::<Vec<_>>()
    };
    assert_eq!(hits("again.events.csv"), hits("session.events.csv"));
}

#[test]
fn results_are_still_summarised_and_their_test_still_resumes_with_the_same_trials() {
    let folder = folder_of_samples();
    let summary = &folder.json("$K listen results.csv --json")["summaries"][0];
    assert!(summary["trials"] == 4 && summary["scores"][0]["value"] == 48.75);
    folder.run("head -n 2 results.csv >again.csv; yes '0 0' | $K listen protocol.toml --listener script --no-window -o again.csv");
    let truths =
        |name| folder.csv(name).iter().map(|row| [number(row, "truth"), number(row, "truth_2")]).collect::<Vec<_>>();
    assert_eq!(truths("again.csv"), truths("results.csv"));
}

#[test]
fn a_scale_and_an_array_still_mean_the_same() {
    let folder = folder_of_samples();
    folder.write("high.csv", "time,x,y\n0,0.5,0.6\n0.1,0.6,0.6\n");
    folder.run(
        "$K render high.csv -o a.wav --track t.csv --set pitch.scale=scale.scl --set pitch.low=60 --set pitch.high=72",
    );
    assert!((number(&folder.movers("t.csv")[0], "note") - 63.863).abs() < 0.002);
    // A click that reaches the two microphones on the right first.
    folder.sound("click.wav", 4, 0.3, |channel, time_s| {
        f64::from((48_000.0 * time_s).round() as u16 == 7000 - 14 * (channel % 2))
    });
    assert!(
        (folder.json("$K locate click.wav --array array.txt --json")["azimuth"].as_f64().unwrap() - 90.0).abs() < 1.0
    );
}

#[test]
fn a_recordings_changes_are_still_followed() {
    let folder = folder_of_samples();
    folder.run("$K render changed.csv --preset changed.toml -o again.wav --track again.csv");
    assert!(folder.movers("changed.csv").len() > 50 && folder.movers("changed.csv") == folder.movers("again.csv"));
    let hits = |name| folder.csv(name).into_iter().filter(|row| row["event"] == "hit").collect::<Vec<_>>();
    assert!(hits("changed.events.csv").len() == 2 && hits("again.events.csv") == hits("changed.events.csv"));
}

#[test]
fn a_bodys_track_still_plays_and_is_still_reported() {
    let folder = folder_of_samples();
    folder.run("$K render body.csv --preset hands -o again.wav --track again.csv");
    assert_eq!(folder.movers("again.csv"), folder.movers("body.csv"));
    let session = &folder.json("$K report body.csv --json")["sessions"][0];
    assert!(session["repetitions"] == 1 && (session["arm_elevation"]["max"].as_f64().unwrap() - 90.0).abs() < 2.0);
}

#[test]
fn version_2s_profile_preset_set_up_and_recorded_settings_keep_their_values() {
    let folder = folder_of_version_2();
    assert_values_are_kept(&folder, "config/kinetone/profiles/Ann B%2E.toml", "--profile 'ann b.'");
    assert_values_are_kept(&folder, "config/kinetone/presets/Evening.toml", "--preset evening");
    for stem in ["config/kinetone/last", EXERCISE_SESSION, FREE_SESSION, PIANO_TAKE] {
        assert_values_are_kept(&folder, &format!("{stem}.toml"), &format!("--preset '{stem}.toml'"));
    }
}

#[test]
fn version_2s_sessions_are_still_reported_and_its_exercise_still_scores_the_same() {
    let folder = folder_of_version_2();
    let sessions = &folder.json(&format!("$K report '{EXERCISE_SESSION}.csv' '{FREE_SESSION}.csv' --json"))["sessions"];
    let (exercise, free) = (&sessions[0], &sessions[1]);
    assert!(exercise["person"] == "Ann B." && exercise["date"] == "2026-12-24T22:31:32", "{exercise}");
    assert!(exercise["exercises"][0] == "Two cups" && exercise["targets_hit"] == 1, "{exercise}");
    assert!(exercise["targets"][1]["hit"] == false && exercise["comfort"]["recorded"] == true, "{exercise}");
    assert!(free["person"] == "Ann B." && free["date"] == "2026-12-24T22:31:39", "{free}");

    let stem = EXERCISE_SESSION;
    folder.run(&format!("$K render '{stem}.csv' --preset '{stem}.toml' -o again.wav --track again.csv"));
    let hits = |name: &str| folder.csv(name).into_iter().filter(|row| row["event"] == "hit").collect::<Vec<_>>();
    assert_eq!(hits("again.events.csv"), hits(&format!("{stem}.events.csv")));
    folder.refuses(&format!("render again.csv -o '{stem}.wav'"), 1, "part of a recording");
}

#[test]
fn version_2s_take_in_a_world_still_plays_with_its_changes() {
    let folder = folder_of_version_2();
    let render = format!("$K render {PIANO_TAKE}.csv --preset {PIANO_TAKE}.toml");
    folder.run(&format!("{render} -o again.wav --track again.csv"));
    let path = |name: &str| {
        let place = |row: &crate::harness::Row| ["time", "id", "x", "y", "motion"].map(|column| number(row, column));
        folder.movers(name).iter().map(place).collect::<Vec<_>>()
    };
    assert!(path("again.csv").len() > 50 && path("again.csv") == path(&format!("{PIANO_TAKE}.csv")));
    // The volume was lowered by 3 dB after 0.88 s. Without its changes, the take is that soft from the start.
    folder.run(&format!("rm {PIANO_TAKE}.changes.jsonl; {render} -o unchanged.wav"));
    let [again, unchanged] = ["again.wav", "unchanged.wav"].map(|name| folder.wav(name)[0].between(0.0, 0.8).peak());
    assert!((20.0 * (again / unchanged).log10() - 3.0).abs() < 0.5, "{again} against {unchanged}");
}

#[test]
fn version_2s_body_is_still_read_and_a_pose_file_still_has_its_columns() {
    let folder = folder_of_version_2();
    folder.run("$K render figure.csv --preset hands -o again.wav --track again.csv");
    let (stored, again) = (folder.movers("figure.csv"), folder.movers("again.csv"));
    assert!(stored.len() == 6 && again.len() == 6);
    for (stored, again) in stored.iter().zip(&again) {
        assert!(stored.iter().all(|(column, cell)| again.get(column) == Some(cell)), "{stored:?} became {again:?}");
    }
    folder.film("ball.y4m", 0.1, |_| [0.5, 0.5]);
    folder.run("$K track ball.y4m -o ball.csv --pose today.csv");
    assert!(folder.text("today.csv").starts_with(folder.text("pose.csv").lines().next().unwrap()));
}
