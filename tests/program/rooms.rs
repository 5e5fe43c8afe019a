//! The right person in a real room, with the real models. What is true in each clip is model-labelled.

use std::collections::BTreeSet;

use crate::harness::{Folder, Row, models_folder, number, refilm};

/// The rows that have a mover, for these seconds of a clip. Times count from the first of them.
fn track(clip: &str, [from_s, to_s]: [u32; 2], filter: &str, options: &str) -> Vec<Row> {
    models_folder();
    let folder = Folder::new();
    let filter = format!("trim=start={from_s},setpts=PTS-STARTPTS,{filter}");
    let clip = refilm(&folder, &format!("rooms/{clip}.mp4"), to_s, &filter);
    folder.run(&format!("$K track {clip} -o t.csv --preset hands {options}"));
    folder.movers("t.csv")
}

fn distinct<'a>(rows: &'a [Row], column: &str) -> BTreeSet<&'a str> {
    rows.iter().filter_map(|row| row.get(column)).map(String::as_str).collect()
}

fn sounding(rows: &[Row]) -> Vec<&Row> {
    rows.iter().filter(|row| number(row, "motion") > 0.0).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn a_patient_keeps_her_number_when_a_helper_walks_in_front() {
    let rows = track("helper_passes", [8, 12], "null", "--set tracking.parts=left_hand");
    assert_eq!(distinct(&rows, "person"), ["1"].into());
    assert!(rows.iter().all(|row| number(row, "x") > 0.5));
    assert!(rows.iter().filter(|row| number(row, "time") > 3.2).count() > 15);
}

#[test]
#[ignore = "needs the corpus"]
fn a_poster_gives_way_to_the_player() {
    let rows = track("poster_first", [1, 4], "null", "");
    let heard = sounding(&rows);
    assert!(heard.len() > 20 && heard.iter().all(|row| number(row, "x") > 0.24), "{} rows sound", heard.len());
}

#[test]
#[ignore = "needs the corpus"]
fn either_of_two_at_a_table_can_be_chosen_and_a_guided_hand_does_not_jump() {
    let patient = track("therapist_table", [4, 7], "null", "--set tracking.choose=0.43,0.4");
    let guided: Vec<f64> =
        patient.iter().filter(|row| row["part"] == "left_hand").map(|row| number(row, "x")).collect();
    assert!(guided.len() > 80 && guided.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.02), "{guided:?}");

    let therapist =
        track("therapist_table", [4, 5], "null", "--set tracking.choose=0.62,0.4 --set tracking.parts=head");
    assert!(therapist.len() > 20 && therapist.iter().all(|row| number(row, "x") > 0.55));
}

#[test]
#[ignore = "needs the corpus"]
fn dancers_who_change_places_keep_their_numbers() {
    let rows = track("dancers_cross", [3, 8], "null", "--set tracking.people=2 --set tracking.parts=head");
    assert_eq!(distinct(&rows, "person"), ["1", "2"].into());
    let leftmost = |from_s: f64| {
        let near = rows.iter().filter(|row| (from_s..from_s + 0.5).contains(&number(row, "time")));
        near.min_by(|a, b| number(a, "x").total_cmp(&number(b, "x"))).unwrap()["person"].clone()
    };
    assert_ne!(leftmost(0.8), leftmost(4.0));
}

#[test]
#[ignore = "needs the corpus"]
fn from_the_side_only_the_seen_hand_sounds_and_a_selfie_gets_its_sides_back() {
    for (filter, options) in [("null", ""), ("hflip", "--set tracking.was_mirrored=true")] {
        let rows = track("curl_side", [0, 2], filter, options);
        assert_eq!(distinct(&rows, "part"), ["left_hand"].into(), "{filter}");
        assert!(rows.iter().all(|row| number(row, "x") < 0.55 && (0.3..0.5).contains(&number(row, "body_size"))));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_drummer_in_the_dark_and_hands_with_no_face_are_heard() {
    assert!(sounding(&track("drummer_dim", [0, 2], "null", "")).len() > 30);
    let rows = track("cups_no_face", [0, 3], "null", "");
    assert!(rows.iter().filter(|row| row.contains_key("part")).count() > 40);
    assert!(distinct(&rows, "trunk_lean").is_empty());
}
