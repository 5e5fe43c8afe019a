//! Finding, checking and fetching the body's models.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Folder, MODEL_FILES, eventually, models_folder};
use crate::mirror::{Answer, Mirror};

const IN_M: &str = "--set tracking.models=m";

/// The folder `m` has the real models, but the first and the face's are missing, and the fifth is damaged.
fn folder_with_two_faults() -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("m")).unwrap();
    for name in &MODEL_FILES[1..4] {
        fs::copy(models_folder().join(name), folder.path("m").join(name)).unwrap();
    }
    folder.write("m/hand_recrop.tflite", "not a model");
    folder
}

fn states(listing: &Value) -> Vec<&str> {
    listing["models"].as_array().unwrap().iter().map(|model| model["state"].as_str().unwrap()).collect()
}

#[test]
fn the_installed_models_are_found_unasked() {
    let listing = Folder::new().json("$K models --json");
    assert_eq!((&listing["ready"], &listing["folders"][0]), (&json!(true), &json!(models_folder())));
    assert_eq!(listing["models"][4]["path"], json!(models_folder().join(MODEL_FILES[4])));
}

#[test]
fn only_what_is_missing_or_damaged_is_fetched_and_only_when_asked() {
    let folder = folder_with_two_faults();
    let mirror = Mirror::start(Answer::Whole);
    let models = format!("{} $K models {IN_M}", mirror.environment());
    let before = folder.json(&format!("{models} --json"));
    assert_eq!(states(&before), ["missing", "whole", "whole", "whole", "damaged", "missing"]);
    assert_eq!((&before["ready"], &before["folders"]), (&json!(false), &json!(["m"])));
    assert!(folder.run(&models).0.contains("damaged  m/hand_recrop.tflite"));
    folder.run(&format!("{} $K track demo -o t.csv --preset hands --set tracking.models=none", mirror.environment()));
    assert!(mirror.asked().is_empty());

    let after = folder.json(&format!("{models} --get --json"));
    assert!(after["ready"] == true && after["fetched"].as_array().unwrap().len() == 3);
    folder.run(&format!("{models} --get"));
    assert_eq!(mirror.asked(), [MODEL_FILES[0], MODEL_FILES[4], MODEL_FILES[5]]);
    for name in MODEL_FILES {
        assert!(folder.bytes(&format!("m/{name}")) == fs::read(models_folder().join(name)).unwrap());
    }
}

#[test]
fn a_fetch_that_fails_says_why_and_leaves_no_file() {
    let folder = Folder::new();
    let mirror = Mirror::start(Answer::Whole);
    for (answer, cause) in [
        (Answer::WrongBytes, "its SHA-256 is not that of the publisher's file"),
        (Answer::CutShort, "it was cut short after 1479523 of 2959046 bytes"),
        (Answer::Endless, "it is larger than the publisher's file"),
        (Answer::NotFound, "status 404"),
    ] {
        mirror.answer(answer);
        let (left, message) = folder.run(&format!("{} fails $K models --get {IN_M}; ls -A m", mirror.environment()));
        assert!(message.contains("cannot fetch pose_detection.tflite") && message.contains(cause), "{message}");
        assert_eq!(left, "");
    }
    folder.refuses(&format!("models --get {IN_M}"), 1, "not an http or https address");
    folder.write("file", "");
    folder.refuses("models --get --set tracking.models=file/m", 1, "cannot make the folder");
}

#[test]
fn an_interrupted_fetch_leaves_no_file() {
    let folder = Folder::new();
    let mirror = Mirror::start(Answer::Stalled);
    let mut fetching = folder.start(&format!("env {} $K models --get {IN_M}", mirror.environment()));
    eventually("it has asked", || !mirror.asked().is_empty());
    fetching.signal("INT");
    assert_eq!(fetching.status(), Some(1));
    assert!(folder.text("log").contains("interrupted") && folder.run("ls -A m").0.is_empty());
}

#[test]
fn a_body_without_its_models_is_refused_before_anything_starts() {
    let folder = folder_with_two_faults();
    let body = format!("--set tracking.follow=body {IN_M}");
    for command in
        ["track demo -o t.csv", "render demo -o s.wav", "--source demo --no-window --duration 1 --record s.wav"]
    {
        folder.refuses(&format!("{command} {body}"), 1, "no pose_detection.tflite in m. Run `kinetone models --get`");
    }
    folder.refuses(&format!("track demo -o t.csv --preset hands {IN_M}"), 1, "hand_recrop.tflite: it is damaged");

    // None of these needs a model.
    folder.write("path.csv", "time,x,y\n0,0.5,0.5\n0.1,0.6,0.5\n");
    folder.run(&format!("$K render path.csv -o a.wav {body}"));
    folder.run(&format!(
        "$K --source demo --no-window --duration 0.3 --record b.wav {body} --set tracking.colour=ff0000"
    ));
    folder.run(&format!("rm m/hand_recrop.tflite; $K track demo -o t.csv --preset hands {IN_M}"));
    assert!(!folder.movers("t.csv").is_empty());
}

#[test]
fn the_scripts_know_the_programs_folder_and_hashes() {
    let folder = Folder::new();
    let listing = folder.json("$K models --json");
    let line = |model: &Value| format!("{}\t{}\n", model["name"].as_str().unwrap(), model["sha256"].as_str().unwrap());
    let lines: String = listing["models"].as_array().unwrap().iter().map(line).collect();
    let printed = folder.run("source \"$PROJECT/scripts/needs\"; model_list; models_folder").0;
    assert_eq!(printed, format!("{lines}{}\n", listing["folders"][0].as_str().unwrap()));
}
