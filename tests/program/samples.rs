//! Files that a release has stored must open in every later one. Never change those in `tests/samples`; add to them.

use crate::harness::{Folder, project};

#[test]
fn a_recording_and_its_settings_still_play_and_are_still_protected() {
    let folder = Folder::new();
    folder.run("cp \"$PROJECT\"/tests/samples/recording.* .; $K render recording.csv --preset recording.toml -o again.wav --track again.csv");
    let (stored, again) = (folder.movers("recording.csv"), folder.movers("again.csv"));
    assert!(!stored.is_empty() && stored == again);
    assert!((folder.wav("again.wav")[0].duration_s() - folder.wav("recording.wav")[0].duration_s()).abs() < 0.1);
    folder.refuses("render recording.csv -o recording.wav", 1, "part of a recording");
}

#[test]
fn every_stored_setting_keeps_its_value() {
    for name in ["recording.toml"] {
        let path = project(&format!("tests/samples/{name}"));
        let stored =
            serde_json::to_value(toml::from_str::<toml::Table>(&std::fs::read_to_string(&path).unwrap()).unwrap())
                .unwrap();
        let read = Folder::new().json(&format!("$K settings --json --preset '{path}'"));
        for (section, values) in stored.as_object().unwrap() {
            values
                .as_object()
                .unwrap()
                .iter()
                .for_each(|(key, value)| assert_eq!(&read[section][key], value, "{section}.{key}"));
        }
    }
}
