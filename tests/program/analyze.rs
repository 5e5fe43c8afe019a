//! `analyze`, and the comfort of a session.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::harness::{Folder, corpus, number};

/// At 60 dB when full scale is 94.
fn modulated(carrier_hz: f64, modulation_hz: f64, time_s: f64) -> f64 {
    let size = 10f64.powf(-34.0 / 20.0) / if modulation_hz > 0.0 { 1.5f64.sqrt() } else { 1.0 };
    size * (1.0 + (TAU * modulation_hz * time_s).sin()) * (TAU * carrier_hz * time_s).sin()
}

fn value(of: &Value, key: &str) -> f64 {
    of[key].as_f64().unwrap()
}

#[test]
fn each_channel_and_segment_is_measured_and_files_are_ranked() {
    let folder = Folder::new();
    folder.sound("<b>rough.wav", 1, 1.0, |_, time_s| modulated(1000.0, 70.0, time_s));
    folder.sound(
        "half.wav",
        2,
        4.0,
        |ear, time_s| if ear == 0 || time_s < 2.0 { modulated(1000.0, 0.0, time_s) } else { 0.0 },
    );
    let files = &folder.json("$K analyze '<b>rough.wav' half.wav --json -o page.html")["files"];
    assert_eq!([&files[0]["rank"], &files[1]["rank"]], [2, 1]);
    let left = &files[1]["channels"][0];
    let right = &files[1]["channels"][1];
    assert!((value(left, "spl") - 60.0).abs() < 0.02 && (value(right, "spl") - 57.0).abs() < 0.02);
    let heard: Vec<bool> =
        right["segments"].as_array().unwrap().iter().map(|own| value(own, "loudness") > 0.0).collect();
    assert_eq!(heard, [true, true, false, false]);
    let page = folder.text("page.html");
    assert!(page.matches("<svg").count() == 28 && !page.contains("<b>") && !page.contains("NaN"));

    let stated = folder.json("$K analyze '<b>rough.wav' --spl 80 --json");
    assert!((value(&stated["files"][0], "full_scale_db") - 114.0).abs() < 0.02);
    let text = folder.run("$K analyze half.wav --segment 0.5 -o table.csv").0;
    assert!(text.contains("94 dB SPL") && text.contains("Loudness (sone)") && folder.csv("table.csv").len() == 16);
}

#[test]
fn a_spectrum_ends_where_the_files_frequencies_do() {
    let folder = Folder::new();
    folder.sound("wide.wav", 1, 0.5, |_, time_s| modulated(500.0, 0.0, time_s));
    folder.run("ffmpeg -v error -i wide.wav -ar 11025 narrow.wav; for name in wide narrow; do $K analyze $name.wav -o $name.html; done");
    let labels = |page: &str| ["\n4k\n", "\n8k\n"].map(|label| folder.text(page).contains(label));
    assert_eq!([labels("wide.html"), labels("narrow.html")], [[true, true], [true, false]]);
}

#[test]
fn silence_has_a_result_and_what_cannot_be_measured_a_message() {
    let folder = Folder::new();
    folder.sound("silent.wav", 1, 0.3, |_, _| 0.0);
    folder.sound("short.wav", 1, 0.05, |_, time_s| modulated(500.0, 0.0, time_s));
    assert_eq!(folder.json("$K analyze silent.wav --json -o silent.html")["files"][0]["channels"][0]["loudness"], 0.0);
    assert!(!folder.run("$K analyze silent.wav --json").0.contains("null"));
    folder.refuses("analyze silent.wav --spl 60 -o page.html", 1, "it is silent");
    folder.refuses("analyze short.wav -o page.html", 1, "too short");
    folder.refuses("analyze silent.wav missing.wav", 1, "missing.wav");
    folder.refuses("analyze silent.wav -o silent.wav", 1, "silent.wav");
}

#[test]
fn a_report_gives_the_same_comfort_from_the_recording_and_from_the_track() {
    let folder = Folder::new();
    let comfort = || folder.json("$K report s.csv --json -o s.html")["sessions"][0]["comfort"].clone();
    folder.run("$K track demo -o s.csv");
    let replayed = comfort();
    folder.run("$K render s.csv -o s.wav");
    let recorded = comfort();
    assert_eq!([&replayed["recorded"], &recorded["recorded"]], [false, true]);
    assert!((value(&replayed, "loudness") / value(&recorded, "loudness") - 1.0).abs() < 0.1);
    assert!(folder.text("s.html").contains("Comfort"));
}

#[test]
#[ignore = "needs the corpus"]
fn the_standards_signals_have_their_values() {
    let folder = Folder::new();
    for row in folder.csv(&corpus("psycho/expected.csv")) {
        let path = corpus(&format!("psycho/{}", row["file"]));
        let key = &row["key"];
        let expected = number(&row, "expected");
        let result = folder.json(&format!("$K analyze '{path}' --full-scale {} --json", row["full_scale_db"]));
        let found = value(&result["files"][0]["channels"][0], key);
        println!("{}: {key} {found} for {expected}", row["file"]);
        let allowed = match key.as_str() {
            "loudness" => (0.05 * expected).max(0.1),
            "sharpness" => (0.05 * expected).max(0.05),
            _ => 0.1,
        };
        assert!((found - expected).abs() <= allowed);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn modulated_tones_mostly_agree_with_listeners() {
    let folder = Folder::new();
    let rows = folder.csv(&corpus("psycho/modulated-tones.csv"));
    // MoSQITo has 68 of the 96.
    for (key, least) in [("roughness", 68), ("fluctuation", 4)] {
        let rows: Vec<_> = rows.iter().filter(|row| row["key"] == key).collect();
        let agrees = |row: &&&crate::harness::Row| {
            let carrier_hz = number(row, "carrier_hz");
            let modulation_hz = number(row, "modulation_hz");
            folder.sound("tone.wav", 1, 2.0, |_, time_s| modulated(carrier_hz, modulation_hz, time_s));
            let result = folder.json(&format!("$K analyze tone.wav --spl {} --json", row["level_db"]));
            (value(&result["files"][0]["channels"][0], key) / number(row, "expected") - 1.0).abs() <= 0.17
        };
        let count = rows.iter().filter(agrees).count();
        println!("{key}: {count} of {} within 17 %", rows.len());
        assert!(count >= least);
    }
}
