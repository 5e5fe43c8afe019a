//! The worlds, the recordings and the scan, in the window.

use crate::desktop::Desktop;
use crate::harness::{Folder, eventually};
use crate::measure::hz_of;

#[test]
#[ignore = "needs Xvfb"]
fn in_the_window_a_pad_is_drawn_and_a_song_is_chosen_and_a_damaged_one_changes_nothing() {
    let folder = Folder::new();
    folder.sound("mine.wav", 1, 2.0, |_, time_s| 0.3 * (2000.0 * time_s).sin());
    folder.write("bad.mid", "no");
    let desktop = Desktop::open(folder, "$K --source demo");
    desktop.turn_on("Drums");
    desktop.click("Draw a pad");
    desktop.draw_area([0.3, 0.25], [0.55, 0.65]);
    desktop.turn_on("Song");
    desktop.choose("Tune", "Twinkle");
    eventually("it is remembered", || desktop.folder.text("config/kinetone/last.toml").contains("\"twinkle\""));
    for next in ["mine.wav", "bad.mid"] {
        desktop.choose("Tune", "Your own file");
        desktop.click(next);
        desktop.click("Open");
        desktop.no_longer_shows("Cancel");
    }
    desktop.wait_for("not a MIDI file");
    let music = desktop.quit().json("$K settings --json --preset config/kinetone/last.toml")["music"].clone();
    assert!(music["world"] == "song" && music["song"].as_str().unwrap().ends_with("mine.wav"), "{music}");
    assert_eq!(music["pads"].as_array().unwrap().len(), 7);
}

#[test]
#[ignore = "needs Xvfb and PulseAudio"]
fn the_window_plays_a_recording_as_it_was_and_in_another_world() {
    let folder = Folder::new();
    folder.film("ball.y4m", 8.0, |time_s| [0.5 + 0.3 * (3.0 * time_s).sin(), 0.5]);
    folder.run("$K --source ball.y4m --no-window --record kinetone-1.wav");
    folder.film("still.y4m", 120.0, |_| [0.5, 0.5]);
    let (folder, tone) = middle_c_in_playback(folder, |desktop| desktop.click("Play"));
    let (_, water) = middle_c_in_playback(folder, |desktop| desktop.choose("Play it in", "Water"));
    assert!(tone > 5.0 * water, "{tone} and {water}");
}

/// The share of middle C in what the speakers play, once `start` has begun to play a recording.
fn middle_c_in_playback(folder: Folder, start: impl Fn(&Desktop)) -> (Folder, f64) {
    let desktop = Desktop::open(folder, "\"$RIGS/with-speakers\" heard.wav -- $K --source still.y4m");
    desktop.turn_on("Recordings");
    desktop.shows("kinetone-1.wav");
    start(&desktop);
    desktop.shows("Stop");
    desktop.no_longer_shows("Stop");
    let folder = desktop.quit();
    let heard = &folder.wav("heard.wav")[0];
    let from_s = 0.1 * heard.envelope(0.1).iter().position(|&level| level > 1e-3).unwrap() as f64;
    let part = heard.between(from_s + 0.2, from_s + 2.0);
    let share = part.component(hz_of(60.0)).norm() / part.rms();
    (folder, share)
}

#[test]
#[ignore = "needs Xvfb"]
fn a_screen_reader_is_told_each_change_and_finds_each_control() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --preset scan");
    assert_eq!(desktop.shows("The picture that is being scanned").role, "image");
    let presses =
        [("n", "negative on"), ("z", "zoom 2"), ("c", "contrast 2"), ("s", "speed 2"), ("b", "1000 to 8000 hertz")];
    let others =
        [("o", "mono on"), ("k", "colour on"), ("m", "muted"), ("f m", "sound on"), ("f minus", "volume -3 dB")];
    for (keys, words) in presses.into_iter().chain(others).chain([("h", "Help. F2: mute")]) {
        desktop.keys(keys);
        desktop.says(words);
    }
    desktop.keys("Escape");
    for name in ["Negative on  (N)", "Zoom 2  (Z)", "Contrast 2  (C)", "Speed 2  (S)", "Mono on  (O)", "Colour on  (K)"]
    {
        assert!(desktop.control(name).role.ends_with("button"));
    }
    assert_eq!(desktop.said().iter().filter(|said| said.starts_with("zoom 2")).count(), 1);
    desktop.quit();
}
